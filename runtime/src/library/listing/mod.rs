//! The routines that only listings call.

use super::Table;

pub(super) const TABLES: &[Table] = &[];

#[derive(Default)]
pub struct State {}
