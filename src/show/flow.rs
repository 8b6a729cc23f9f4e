//! The stages that come from the flow graph and the optimiser.

use std::io;

use tercet_ir::flow::views;
use tercet_ir::optimise::{Level, PASSES, Pass, Plan, optimise};
use tercet_ir::view::View;

use crate::{Error, Options, Program, Stage};

/// The passes that the options ask for.
pub(crate) struct Optimiser(Plan);

impl Optimiser {
    pub fn new(options: &Options) -> Result<Optimiser, Error> {
        let Some(names) = &options.passes else {
            return Ok(Optimiser(Plan::Level(options.level.inner())));
        };
        let passes = names.iter().map(|name| {
            Pass::named(name)
                .ok_or_else(|| Error::not_one_of(name, PASSES.iter().map(|pass| pass.name)))
        });
        Ok(Optimiser(Plan::Passes(passes.collect::<Result<_, _>>()?)))
    }

    pub fn is_idle(&self) -> bool {
        matches!(self.0, Plan::Level(Level::None))
    }

    pub fn run(&self, code: &mut tercet_ir::Program) {
        optimise(code, &self.0);
    }

    /// Writes `show passes` for code that is not optimised yet. With no level or passes, that of `-O1`.
    pub fn explain(&self, code: tercet_ir::Program, view: &mut View<'_>) -> io::Result<()> {
        let usual = Plan::Level(Level::Textbook);
        views::write_passes(code, if self.is_idle() { &usual } else { &self.0 }, view)
    }
}

pub(super) fn write(program: &Program, stage: Stage, view: &mut View<'_>) -> io::Result<()> {
    match stage {
        Stage::Dataflow => views::write_dataflow(&program.code, view),
        Stage::Ssa => views::write_ssa(&program.code, view),
        _ => views::write_cfg(&program.code, view),
    }
}
