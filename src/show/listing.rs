//! The linear forms of three-address code.

use std::io;

use tercet_ir::Diagnostic;
use tercet_ir::listing::{self, Form, ReadOptions};
use tercet_ir::view::View;

use crate::program::Unit;
use crate::{Language, Notation, Options, Program, Stage};

pub(super) fn write(program: &Program, stage: Stage, view: &mut View<'_>) -> io::Result<()> {
    let form = match stage {
        Stage::Quads => Form::Quadruples,
        Stage::Triples => Form::Triples,
        Stage::Indirect => Form::IndirectTriples,
        _ => Form::Statements,
    };
    // Only C may call a function that it does not define.
    let hides_stubs =
        !view.style.is_typed && matches!(program.language(), Language::C | Language::CMinus);
    listing::write_form(&program.code, form, hides_stubs, view)
}

/// Reads a source that is a listing.
pub(crate) fn read(unit: &Unit) -> (Option<tercet_ir::Program>, Vec<Diagnostic>) {
    listing::read(&unit.sources.main().text, &read_options(&unit.options))
}

pub(crate) fn read_options(options: &Options) -> ReadOptions<'_> {
    ReadOptions {
        notation: options.notation.map(notation),
        first_number: options.numbered,
        temporary_prefix: options.temp_prefix.as_deref(),
        traps_overflow: options.trap_overflow,
        variables: None,
    }
}

pub(crate) fn notation(notation: Notation) -> listing::Notation {
    match notation {
        Notation::Symbols => listing::Notation::Symbols,
        Notation::Louden => listing::Notation::Louden,
        Notation::ResultFirst => listing::Notation::ResultFirst,
    }
}
