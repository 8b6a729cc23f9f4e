//! The operators that assign.

use tercet_ir::{BinaryOperator, Span, Type};

use super::operand::Form;
use super::{CType, Checker, Operand, Shape};
use crate::parsing::Parsed;
use crate::tree::{Expression, ExpressionKind, Layout};

/// Which value of its target an update has: `++x` gives the new one, and `x++` the old.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gives {
    NewValue,
    OldValue,
}

impl Checker {
    pub fn assign(&mut self, target: Operand, source: Operand, span: Span) -> Parsed<Operand> {
        let ty = self.modifiable(target)?;
        let value = self.assignable(source, ty)?;
        if ty.is_scalar() {
            return Ok(Operand::value(self.tree.assign(target.node, value, span), ty));
        }
        // The target is also the result, so one that effects may move is found once and remembered.
        let (mut place, mut finding) = (target.node, None);
        if self.may_move(place, value) {
            let pointer =
                self.tree.declare_temporary(Type::Address, Layout::of(Type::Address), span);
            let (pointer, address) = (self.tree.variable(pointer, span), self.address(place, span));
            finding = Some(self.tree.assign(pointer, address, span));
            place = self.tree.expression(ExpressionKind::Dereference(pointer), Type::Block, span);
        }
        let copy = self.store(place, value, ty, span);
        let effect = finding.map_or(copy, |finding| self.tree.sequence(finding, copy, span));
        Ok(self.after(effect, Operand::value(place, ty), span))
    }

    /// Whether `place` may name another object once `value` has been copied into it.
    fn may_move(&self, place: Expression, value: Expression) -> bool {
        if matches!(self.tree[place].kind, ExpressionKind::Variable(_)) {
            return false;
        }
        if self.tree[place].may_write || self.tree[value].may_write {
            return true;
        }
        // The copy itself may overwrite an index or a pointer, as in `v[v[0].next] = node`.
        let mut parts = self.tree[place].kind.children();
        while let Some(part) = parts.pop() {
            let kind = &self.tree[part].kind;
            let is_load = kind.is_place() && self.tree[part].ty != Type::Block;
            if is_load && !matches!(kind, ExpressionKind::Variable(_)) {
                return true;
            }
            parts.extend(kind.children());
        }
        false
    }

    /// Puts a value of a complete type in a place.
    pub(super) fn store(
        &mut self,
        target: Expression,
        source: Expression,
        ty: CType,
        span: Span,
    ) -> Expression {
        if ty.is_scalar() {
            return self.tree.assign(target, source, span);
        }
        let size = self.types.size(ty);
        self.tree.expression(ExpressionKind::Copy { target, source, size }, Type::Void, span)
    }

    /// `target operator= right`
    pub fn update(
        &mut self,
        operator: BinaryOperator,
        target: Operand,
        right: Operand,
        gives: Gives,
        span: Span,
    ) -> Parsed<Operand> {
        let ty = self.modifiable(target)?;
        let current = self.operand(ExpressionKind::Current, ty, self.span_of(target));
        let result = self.arithmetic(operator, current, right, span)?;
        let (value, gives_old_value) = (self.assignable(result, ty)?, gives == Gives::OldValue);
        let kind = ExpressionKind::Update { target: target.node, value, gives_old_value };
        Ok(self.operand(kind, ty, span))
    }

    /// `++` or `--`
    pub fn step(
        &mut self,
        operator: BinaryOperator,
        target: Operand,
        gives: Gives,
        span: Span,
    ) -> Parsed<Operand> {
        let one = self.constant(1, CType::INT, span.after());
        self.update(operator, target, one, gives, span)
    }

    /// The type of something that may be assigned to.
    fn modifiable(&mut self, target: Operand) -> Parsed<CType> {
        let problem = match target.ty.shape {
            Shape::Array(..) => "an array cannot be assigned to: copy its elements",
            Shape::Function(_) => "a function cannot be assigned to",
            _ if target.form != Form::Place => {
                "this cannot be assigned to: it is a value, not a variable"
            }
            Shape::Void => "this cannot be assigned to: it is `void`",
            _ if !self.types.is_complete(target.ty) => {
                "this cannot be assigned to: its type is incomplete"
            }
            _ if target.ty.is_const => "this cannot be assigned to: it is `const`",
            Shape::Record(record) if self.types.records[record].has_const_member => {
                "this cannot be assigned to: it has a `const` member"
            }
            _ => return Ok(target.ty),
        };
        self.error(self.span_of(target), problem)
    }
}
