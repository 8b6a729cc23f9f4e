//! What Cranelift makes of a program.

use std::io;

use tercet_backend::{self as backend, Request};
use tercet_ir::Span;
use tercet_ir::view::View;

use crate::{Program, Stage, Target};

pub(super) fn write(program: &Program, stage: Stage, view: &mut View<'_>) -> io::Result<()> {
    let (sources, options) = (&program.unit.sources, &program.unit.options);
    // `File::line` searches for the line's end, which on a huge line would be slow each time.
    let last_line = std::cell::Cell::new(None);
    let source_line = |span: Span| {
        let file = sources.file_at(span.start);
        let key = (file.start, file.position(span.start).line);
        let known = last_line.get().filter(|&(known, _)| known == key);
        let text = known.map_or_else(|| file.line(key.1), |(_, text)| text);
        last_line.set(Some((key, text)));
        (key.1, text)
    };
    let (level, target) = (options.level.inner(), options.target.map(Target::inner));
    let request = Request { program: &program.code, level, target, source_line: &source_line };
    match stage {
        Stage::Clif => backend::show_cranelift(&request, view),
        _ => backend::show_assembly(&request, view),
    }
}
