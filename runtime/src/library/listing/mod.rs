//! The routines that only listings call: their output statements, and their undeclared arrays.

pub mod output;
pub mod table;

use super::Table;

pub(super) const TABLES: &[Table] = &[output::ROUTINES, table::ROUTINES];

#[derive(Default)]
pub struct State {
    cells: table::Cells,
}
