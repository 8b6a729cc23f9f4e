//! What Cranelift makes of a program.

use std::io;

use tercet_ir::view::View;
use tercet_ir::{Image, RunError};
use tercet_runtime::Machine;

use crate::{Program, Stage};

pub(super) fn write(_program: &Program, _stage: Stage, _view: &mut View<'_>) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(crate) fn run(
    program: &Program,
    image: &Image,
    machine: &mut Machine<'_>,
) -> Result<i32, RunError> {
    tercet_ir::interpreter::run(&program.code, image, machine)
}
