//! The passes that only `-O2` runs, and the order in which it runs them all.

mod copier;
mod inline;
mod rotate;
mod select;
mod splice;
mod tail;
mod unroll;

pub(super) use copier::Copier;

use super::{CLEAN_UP, Pass, Stage, licm, strength};

pub(super) const PASSES: &[&Pass] =
    &[&tail::PASS, &inline::PASS, &unroll::FLATTEN, &select::PASS, &rotate::PASS, &unroll::UNROLL];

pub(super) const PIPELINE: &[Stage<'_>] = &[
    // Sizes decide what is inlined, so they should be the real ones.
    Stage::Repeat(CLEAN_UP),
    // A function that no longer recurs can be inlined.
    Stage::Once(&[&tail::PASS, &inline::PASS]),
    Stage::Repeat(CLEAN_UP),
    Stage::Once(&[&unroll::FLATTEN]),
    Stage::Repeat(CLEAN_UP),
    // Selections hide the limits that branches put on values, so `strength` comes first.
    Stage::Once(&[&strength::PASS, &select::PASS, &rotate::PASS]),
    Stage::Repeat(CLEAN_UP),
    // After rotation, code that moves out of a loop runs only if the loop does.
    Stage::Once(&[&licm::PASS, &unroll::UNROLL]),
    Stage::Repeat(CLEAN_UP),
];
