//! Cranelift IR and assembly language, each under the source line that it came from.

mod assembly;
mod cranelift;
mod jumps;

use std::io;

use tercet_ir::optimise::Level;
use tercet_ir::view::{View, json};
use tercet_ir::{Image, Program, Span};
use tercet_runtime::{Fault, Limits, memory};

use crate::Target;
use crate::compile::{Compiler, Workspace};
use crate::plan::{Environment, Plan};
use crate::symbol::Symbol;

/// What to show.
pub struct Request<'a> {
    pub program: &'a Program,
    pub level: Level,
    /// By default this computer, with all the extensions that it has.
    pub target: Option<Target>,
    /// The number and the text of the source line on which a span starts.
    pub source_line: &'a dyn Fn(Span) -> (u32, &'a str),
}

/// A line of a unit, and the index of its quad.
struct Line {
    text: String,
    quad: Option<usize>,
}

/// Gives the lines of a unit whose Cranelift IR is in the workspace.
type Describe = fn(&Compiler, &Plan<'_>, usize, &mut Workspace) -> Result<Vec<Line>, Fault>;

/// A comment quotes no more of a source line than this many characters.
const LONGEST_QUOTE: usize = 72;

/// Writes the Cranelift IR: as it is lowered at level 0, and as Cranelift improves it otherwise.
pub fn show_cranelift(request: &Request<'_>, view: &mut View<'_>) -> io::Result<()> {
    show(request, view, cranelift::describe)
}

pub fn show_assembly(request: &Request<'_>, view: &mut View<'_>) -> io::Result<()> {
    show(request, view, assembly::describe)
}

fn show(request: &Request<'_>, view: &mut View<'_>, describe: Describe) -> io::Result<()> {
    let to_error = |fault: Fault| io::Error::other(fault.to_string());
    let program = request.program;
    let image = Image::new(&program.globals);
    let plan = Plan::new(program, &image, usual_environment(), program.functions.keys().collect());
    let compiler = Compiler::new(request.target, request.level).map_err(to_error)?;
    let mut workspace = Workspace::new();
    view.member("target", |_| json!(compiler.isa().triple().architecture.to_string()));
    for unit in 0..plan.units.len() {
        compiler.prepare(&plan, unit, &mut workspace).map_err(to_error)?;
        let lines = describe(&compiler, &plan, unit, &mut workspace).map_err(to_error)?;
        if unit > 0 {
            view.line("", None)?;
        }
        write_unit(request, &plan, unit, &lines, view)?;
    }
    Ok(())
}

fn write_unit(
    request: &Request<'_>,
    plan: &Plan<'_>,
    unit: usize,
    lines: &[Line],
    view: &mut View<'_>,
) -> io::Result<()> {
    let function = &plan.program.functions[plan.units[unit].function];
    let name = plan.name_of(Symbol::Unit(unit));
    let fields = || json!({ "function": name });
    let mut quoted = None;
    for line in lines {
        let span = line.quad.map_or(function.span, |quad| function.code[quad].span);
        if line.quad.is_some() {
            let (number, text) = (request.source_line)(span);
            if quoted.replace(number) != Some(number) {
                view.line_with(&format!("    ; {number}: {}", shorten(text)), span, fields)?;
            }
        }
        view.line_with(&line.text, span, fields)?;
    }
    Ok(())
}

fn shorten(text: &str) -> String {
    let mut characters = text.trim_start().chars();
    let start: String = characters.by_ref().take(LONGEST_QUOTE).collect();
    format!("{}{}", start.trim_end(), if characters.next().is_some() { "…" } else { "" })
}

/// That of a run with the default limits and few globals, where guard pages are to be had.
fn usual_environment() -> Environment {
    let memory_size = memory::size_for(Limits::default().memory);
    Environment {
        memory_size,
        stack_limit: memory::stack_limit_for(memory::FIRST_ADDRESS, memory_size),
        is_guarded: true,
        is_timed: false,
    }
}
