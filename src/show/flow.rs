//! The stages that come from the flow graph and the optimiser.

use std::io;

use tercet_ir::view::View;

use crate::{Error, Level, Options, Program, Stage};

/// The passes that the options ask for.
pub(crate) struct Optimiser(bool);

impl Optimiser {
    pub fn new(options: &Options) -> Result<Optimiser, Error> {
        Ok(Optimiser(options.level == Level::None && options.passes.is_none()))
    }

    pub fn is_idle(&self) -> bool {
        self.0
    }

    pub fn run(&self, _code: &mut tercet_ir::Program) {}

    /// Writes `show passes` for code that is not optimised yet. With no level or passes, that of `-O1`.
    pub fn explain(&self, _code: tercet_ir::Program, _view: &mut View<'_>) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

pub(super) fn write(_program: &Program, _stage: Stage, _view: &mut View<'_>) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
