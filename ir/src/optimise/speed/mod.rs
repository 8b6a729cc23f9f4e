//! The passes that only `-O2` runs, and the order in which it runs them all.

mod bulk;
mod copier;
mod counted;
mod guard;
mod inline;
mod rotate;
mod select;
mod splice;
mod tail;
mod unroll;

pub(super) use copier::Copier;

use super::{
    CLEAN_UP, Pass, Stage, bounds, constants, copy, dce, licm, localise, peel, promote, strength,
    version,
};

pub(super) const PASSES: &[&Pass] = &[
    &tail::PASS,
    &inline::PASS,
    &unroll::FLATTEN,
    &select::PASS,
    &rotate::PASS,
    &bulk::PASS,
    &unroll::UNROLL,
];

pub(super) const PIPELINE: &[Stage<'_>] = &[
    Stage::Once(&[&constants::PASS]),
    // Sizes decide what is inlined, so they should be the real ones.
    Stage::Repeat(CLEAN_UP),
    // A function that no longer recurs can be inlined.
    Stage::Once(&[&tail::PASS, &inline::PASS]),
    Stage::Repeat(CLEAN_UP),
    Stage::Once(&[&localise::PASS, &promote::PASS]),
    Stage::Repeat(CLEAN_UP),
    Stage::Once(&[&unroll::FLATTEN]),
    Stage::Repeat(CLEAN_UP),
    // Selections hide the limits that branches put on values, so ranges are used first.
    Stage::Once(&[&localise::PASS, &strength::PASS, &bounds::PASS, &select::PASS, &rotate::PASS]),
    Stage::Repeat(CLEAN_UP),
    // After rotation, code that moves out of a loop runs only if the loop does.
    Stage::Once(&[&licm::PASS, &peel::PASS]),
    Stage::Repeat(CLEAN_UP),
    Stage::Once(&[&licm::PASS, &version::PASS]),
    Stage::Repeat(CLEAN_UP),
    // Without its checks, a loop has more places that are fixed and safe.
    Stage::Once(&[
        &licm::PASS,
        &promote::PASS,
        &licm::PASS,
        &copy::PASS,
        &dce::PASS,
        &bulk::PASS,
        &unroll::UNROLL,
    ]),
    Stage::Repeat(CLEAN_UP),
];
