//! The optimiser: a table of passes, and the orders in which the levels run them.
//!
//! A pass never changes what a program does. Its output, the final values of its visible
//! variables, and the fault that it ends in, with that fault's place, all stay as they were.

mod algebra;
mod bounds;
mod changes;
mod copy;
mod cse;
mod dce;
mod driver;
mod duplicator;
mod edits;
mod fold;
mod induction;
mod jumps;
mod licm;
mod memory;
mod pack;
mod peel;
mod reason;
mod speed;
mod strength;
mod sums;
mod version;

use driver::Driver;
use edits::Edits;
use memory::{constants, localise, promote};
pub use reason::Rewrite;
use reason::{Log, Reason, because};

use crate::Program;
use crate::analysis::Analysis;

/// Every pass, in the order in which the manual lists them.
pub static PASSES: [&Pass; TEXTBOOK_PASSES.len() + STORAGE_PASSES.len() + speed::PASSES.len()] =
    joined(&[TEXTBOOK_PASSES, STORAGE_PASSES, speed::PASSES]);

const TEXTBOOK_PASSES: &[&Pass] = &[
    &fold::PASS,
    &algebra::PASS,
    &cse::PASS,
    &copy::PASS,
    &dce::PASS,
    &jumps::PASS,
    &licm::PASS,
    &induction::PASS,
    &strength::PASS,
    &pack::PASS,
];

/// What `-O2` adds to save loads, stores and checks.
const STORAGE_PASSES: &[&Pass] = &[
    &constants::PASS,
    &localise::PASS,
    &promote::PASS,
    &bounds::PASS,
    &peel::PASS,
    &version::PASS,
];

/// The passes that tidy up after any other.
const CLEAN_UP: &[&Pass] =
    &[&fold::PASS, &algebra::PASS, &cse::PASS, &copy::PASS, &dce::PASS, &jumps::PASS];

/// What `-O1` runs.
const TEXTBOOK_PIPELINE: &[Stage<'_>] = &[
    // The loop passes and `strength` are left only what is really needed.
    Stage::Repeat(CLEAN_UP),
    Stage::Repeat(TEXTBOOK_PASSES.split_at(TEXTBOOK_PASSES.len() - 1).0),
    // Last, because a shared temporary no longer keeps its value for other quads to use.
    Stage::Once(&[&pack::PASS]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    None,
    Textbook,
    Speed,
}

#[derive(Clone, Debug)]
pub enum Plan {
    Level(Level),
    /// Just these, once each, in this order.
    Passes(Vec<&'static Pass>),
}

#[derive(Debug)]
pub struct Pass {
    pub name: &'static str,
    /// What it does, in one line.
    pub summary: &'static str,
    run: Run,
}

type FunctionPass = fn(&Analysis<'_>, &mut Edits<'_>);

#[derive(Clone, Copy, Debug)]
enum Run {
    Function(FunctionPass),
    /// For a pass that changes storage or several functions. Every analysis starts afresh after it.
    Program(fn(&mut Program, &mut Log)),
}

enum Stage<'a> {
    Once(&'a [&'static Pass]),
    /// Until none of them changes anything.
    Repeat(&'a [&'static Pass]),
}

/// Is shown each pass that changed something, with the program as it left it.
pub type Watcher<'a> = &'a mut dyn FnMut(&'static Pass, &Program, &[Rewrite]);

impl Pass {
    pub fn named(name: &str) -> Option<&'static Pass> {
        PASSES.iter().copied().find(|pass| pass.name == name)
    }
}

pub fn optimise(program: &mut Program, plan: &Plan) {
    follow(program, plan, None);
}

/// Optimises, and tells `watcher` what each pass did and why.
pub fn optimise_watched<'a>(program: &'a mut Program, plan: &Plan, watcher: Watcher<'a>) {
    follow(program, plan, Some(watcher));
}

fn follow<'a>(program: &'a mut Program, plan: &Plan, watcher: Option<Watcher<'a>>) {
    let stages = match plan {
        Plan::Level(Level::None) => return,
        Plan::Level(Level::Textbook) => TEXTBOOK_PIPELINE,
        Plan::Level(Level::Speed) => speed::PIPELINE,
        Plan::Passes(passes) => &[Stage::Once(passes)],
    };
    let mut driver = Driver::new(program, watcher, matches!(plan, Plan::Level(Level::Speed)));
    stages.iter().for_each(|stage| driver.stage(stage));
}

const fn joined<T: Copy, const LENGTH: usize>(mut parts: &[&[T]]) -> [T; LENGTH] {
    let mut all = [parts[0][0]; LENGTH];
    let mut unfilled = all.as_mut_slice();
    while let [part, later @ ..] = parts {
        let (front, back) = unfilled.split_at_mut(part.len());
        front.copy_from_slice(part);
        (parts, unfilled) = (later, back);
    }
    all
}
