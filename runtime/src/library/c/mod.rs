//! C's library.

use super::Table;

pub(super) const TABLES: &[Table] = &[];

#[derive(Default)]
pub struct State {}
