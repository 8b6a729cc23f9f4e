//! The typing rules. Each checks its operands, and builds the part of the tree that they mean.
//!
//! A rule says nothing about an operand that stands for an earlier mistake.

mod access;
mod arithmetic;
mod assignment;
mod calls;
mod casts;
mod comparison;
mod membership;
mod ownership;
mod sets;
mod strings;

pub use access::{Elements, unchecked};
pub use arithmetic::Operator;
pub use sets::Members;

use super::operand::{Form, Operand};
use super::parser::Parser;
use super::types::{Ordinal, TypeId};
use crate::parsing::{Parsed, Reported};

impl Parser<'_> {
    pub fn complain(&mut self, operand: &Operand, message: impl Into<String>) -> Reported {
        if operand.ty == TypeId::INVALID { Reported } else { self.error(operand.span, message) }
    }

    /// Reports that an operand is not what its place wants, which is described as in "a number".
    pub fn mismatch(&mut self, operand: &Operand, wanted: &str) -> Reported {
        self.mismatch_with_help(operand, wanted, None)
    }

    fn mismatch_with_help(
        &mut self,
        operand: &Operand,
        wanted: &str,
        help: Option<&str>,
    ) -> Reported {
        if operand.ty == TypeId::INVALID {
            return Reported;
        }
        let message = format!("type mismatch: expected {wanted}, found {}", self.describe(operand));
        self.error_with_help(operand.span, message, help)
    }

    /// An operand's type, without the widths that the programmer never chose.
    pub fn describe(&self, operand: &Operand) -> &str {
        let ty = match operand.ty {
            ty if matches!(operand.form, Form::Place(..)) => ty,
            ty if self.types.is_integer(ty) => TypeId::INTEGER,
            ty if self.types.is_real(ty) => TypeId::REAL,
            ty => ty,
        };
        &self.types[ty].name
    }

    pub fn require_ordinal(&mut self, operand: &Operand) -> Parsed<Ordinal> {
        self.types.ordinal(operand.ty).ok_or_else(|| self.mismatch(operand, "an ordinal value"))
    }

    pub fn require_number(&mut self, operand: &Operand) -> Parsed<()> {
        if self.types.is_number(operand.ty) {
            Ok(())
        } else {
            Err(self.mismatch(operand, "a number"))
        }
    }

    /// The number of an ordinal constant, as in the bound of an array.
    pub fn require_constant(&mut self, operand: &Operand) -> Parsed<i128> {
        self.require_ordinal(operand)?;
        self.constant_value(operand.clone())?;
        self.number(operand).ok_or(Reported)
    }
}

/// All the results, unless one is a mistake. Even then every item is checked, and so reported.
pub fn check_all<T>(items: impl Iterator<Item = Parsed<T>>) -> Parsed<Vec<T>> {
    items.collect::<Vec<_>>().into_iter().collect()
}
