//! The passes that only `-O2` runs, and the order in which it runs them all.

use super::{CLEAN_UP, Pass, Stage};

pub(super) const PASSES: &[&Pass] = &[];

pub(super) const PIPELINE: &[Stage<'_>] = &[Stage::Repeat(CLEAN_UP)];
