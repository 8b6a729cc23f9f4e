//! The routines that only listings call: their output statements, and their undeclared arrays.

pub mod output;
pub mod table;

use super::{Routine, Table};

pub(super) const TABLES: &[Table] = &[output::ROUTINES, table::ROUTINES];

#[derive(Default)]
pub struct State {
    cells: table::Cells,
}

/// Whether `routine` is one of these, and prints nothing.
pub fn is_silent(routine: &Routine) -> bool {
    *routine == output::READ_REAL || table::ROUTINES.contains(&routine)
}
