//! The passes that only `-O2` runs, and the order in which it runs them all.

pub mod bounds;
pub mod bulk;
pub mod constants;
mod copier;
mod counted;
mod duplicator;
mod guard;
pub mod inline;
pub mod localise;
pub mod peel;
pub mod promote;
pub mod rotate;
pub mod select;
mod splice;
pub mod tail;
pub mod unroll;
pub mod version;

use super::Stage::{self, Once};
use super::{CLEAN_UP, copy, dce, licm, strength};

pub(super) const PIPELINE: &[Stage] = &[
    Once(&constants::PASS),
    // Sizes decide what is inlined, so they should be the real ones.
    CLEAN_UP,
    // A function that no longer recurs can be inlined.
    Once(&tail::PASS),
    Once(&inline::PASS),
    CLEAN_UP,
    Once(&localise::PASS),
    Once(&promote::PASS),
    CLEAN_UP,
    Once(&unroll::FLATTEN),
    CLEAN_UP,
    // Turns that are written out index their arrays by constants.
    Once(&localise::PASS),
    Once(&strength::PASS),
    // Selections hide the limits that branches put on values, so ranges are used first.
    Once(&bounds::PASS),
    Once(&select::PASS),
    Once(&rotate::PASS),
    CLEAN_UP,
    // After rotation, code that moves out of a loop runs only if the loop does.
    Once(&licm::PASS),
    Once(&peel::PASS),
    CLEAN_UP,
    Once(&licm::PASS),
    Once(&version::PASS),
    CLEAN_UP,
    // Without its checks, a loop has more places that are fixed and safe.
    Once(&licm::PASS),
    Once(&promote::PASS),
    Once(&licm::PASS),
    Once(&copy::PASS),
    Once(&dce::PASS),
    Once(&bulk::PASS),
    Once(&unroll::UNROLL),
    CLEAN_UP,
];
