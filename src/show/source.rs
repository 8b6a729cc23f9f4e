//! The stages that come from the tokens and the tree.

use std::io;

use tercet_frontend::tree::Tree;
use tercet_ir::view::View;
use tercet_ir::{Image, RunError};
use tercet_runtime::{Fault, Machine};

use crate::program::Unit;
use crate::{Program, Stage};

pub(super) fn write_tokens(_unit: &Unit, _view: &mut View<'_>) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(super) fn write(
    _program: &Program,
    _tree: &Tree,
    _stage: Stage,
    _view: &mut View<'_>,
) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(crate) fn run(
    _tree: &Tree,
    _image: &Image,
    _machine: &mut Machine<'_>,
) -> Result<i32, RunError> {
    Err(RunError::new(Fault::message("there is no P-machine yet")))
}
