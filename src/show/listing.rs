//! The linear forms of three-address code.

use std::io;

use tercet_ir::view::View;
use tercet_ir::{Diagnostic, Span};

use crate::program::Unit;
use crate::{Program, Stage};

pub(super) fn write(program: &Program, _stage: Stage, view: &mut View<'_>) -> io::Result<()> {
    tercet_ir::listing::write_listing(&program.code, view.style, view.writer)
}

/// Reads a source that is a listing.
pub(crate) fn read(_unit: &Unit) -> (Option<tercet_ir::Program>, Vec<Diagnostic>) {
    (None, vec![Diagnostic::error(Span::default(), "listings cannot be read yet")])
}
