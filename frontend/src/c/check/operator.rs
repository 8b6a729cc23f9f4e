//! The operators that compute a value.

use tercet_ir::{BinaryOperator, Relation, Span, Type, UnaryOperator};

use super::operand::Form;
use super::{CType, Checker, Operand};
use crate::parsing::Parsed;
use crate::tree::{Connective, Expression, ExpressionKind};

#[derive(Clone, Copy)]
pub enum Infix {
    Arithmetic(BinaryOperator),
    Comparison(Relation),
    Logical(Connective),
}

impl Checker {
    pub fn plus(&mut self, operand: Operand) -> Parsed<Operand> {
        let value = self.value_that(operand, CType::is_arithmetic, "a number")?;
        Ok(Operand { ty: value.ty.promoted(), ..value })
    }

    pub fn negate(&mut self, operand: Operand, span: Span) -> Parsed<Operand> {
        let Operand { node, ty, .. } = self.plus(operand)?;
        Ok(Operand::value(self.tree.negate(node, ty.machine(), span), ty))
    }

    pub fn complement(&mut self, operand: Operand, span: Span) -> Parsed<Operand> {
        let Operand { node, ty, .. } = self.integer(operand)?;
        let kind = ExpressionKind::Unary(UnaryOperator::Complement, node);
        Ok(self.operand(kind, ty.promoted(), span))
    }

    pub fn not(&mut self, operand: Operand, span: Span) -> Parsed<Operand> {
        let condition = self.condition(operand)?;
        Ok(self.operand(ExpressionKind::Not(condition), CType::INT, span))
    }

    pub fn infix(
        &mut self,
        infix: Infix,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        match infix {
            Infix::Arithmetic(operator) => self.arithmetic(operator, left, right, span),
            Infix::Comparison(relation) => self.comparison(relation, left, right, span),
            Infix::Logical(connective) => {
                let (left, right) = (self.condition(left)?, self.condition(right)?);
                Ok(self.operand(ExpressionKind::Logical(connective, left, right), CType::INT, span))
            }
        }
    }

    pub(super) fn arithmetic(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        use BinaryOperator::*;
        let (left, right) = (self.value(left)?, self.value(right)?);
        let both = |suits: fn(CType) -> bool| suits(left.ty) && suits(right.ty);
        let steps = |pointer: Operand, count: Operand| {
            let target = self.types.pointee(pointer.ty);
            target.is_some_and(|target| !target.is_function()) && count.ty.is_integer()
        };
        let ty = match operator {
            Add | Subtract if steps(left, right) => {
                let kind =
                    ExpressionKind::Binary(operator, left.node, self.scaled(right, left.ty, span)?);
                return Ok(self.operand(kind, left.ty, span));
            }
            Add if steps(right, left) => {
                let kind =
                    ExpressionKind::Binary(Add, self.scaled(left, right.ty, span)?, right.node);
                return Ok(self.operand(kind, right.ty, span));
            }
            Subtract if self.point_alike(left.ty, right.ty) => {
                return self.distance(left, right, span);
            }
            Add | Subtract | Multiply | Divide if both(CType::is_arithmetic) => {
                left.ty.common(right.ty)
            }
            ShiftLeft | ShiftRight if both(CType::is_integer) => left.ty.promoted(),
            _ if both(CType::is_integer) => left.ty.common(right.ty),
            _ => return self.unsuitable(operator.symbol(), left, right, span),
        };
        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        Ok(Operand::value(self.tree.binary(operator, left, right, ty.machine(), span), ty))
    }

    fn unsuitable<T>(
        &mut self,
        symbol: &str,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<T> {
        let (left, right) = (self.shown(left.ty), self.shown_against(right.ty, left.ty));
        self.error(span, format!("`{symbol}` cannot take {left} and {right}"))
    }

    fn point_alike(&self, left: CType, right: CType) -> bool {
        let targets = self.types.pointee(left).zip(self.types.pointee(right));
        targets.is_some_and(|(left, right)| self.types.are_compatible(left, right))
    }

    fn comparison(
        &mut self,
        relation: Relation,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        let ty = self.meeting_type(relation.symbol(), left, right, span)?;
        let (left, right) = (self.convert(left, ty), self.convert(right, ty));
        let kind = ExpressionKind::Compare { relation, operands: ty.machine(), left, right };
        Ok(self.operand(kind, CType::INT, span))
    }

    /// The type in which two scalars are compared, or which a choice between them has.
    fn meeting_type(
        &mut self,
        symbol: &str,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<CType> {
        // As in `text[i] != NULL` or `node == -1`.
        let is_int = |operand: Operand| operand.ty.promoted() == CType::INT;
        let (ty, is_tolerated, problem) =
            match (self.types.pointee(left.ty), self.types.pointee(right.ty)) {
                _ if left.ty.is_arithmetic() && right.ty.is_arithmetic() => {
                    return Ok(left.ty.common(right.ty));
                }
                (Some(_), _) if self.is_null(right) => return Ok(left.ty),
                (_, Some(_)) if self.is_null(left) => return Ok(right.ty),
                (Some(first), Some(second)) if self.may_alias(first, second) => {
                    let target = if second.is_void() { second } else { first };
                    let is_const = first.is_const || second.is_const;
                    return Ok(self.types.pointer(CType { is_const, ..target }));
                }
                (Some(first), Some(second)) => {
                    let is_tolerated = (first.is_record() || first.is_function())
                        && self.is_harmless_mix(first, second);
                    (left.ty, is_tolerated, "incompatible pointers")
                }
                (Some(_), None) if right.ty.is_integer() => {
                    (left.ty, is_int(right), "a pointer and an integer")
                }
                (None, Some(_)) if left.ty.is_integer() => {
                    (right.ty, is_int(left), "an integer and a pointer")
                }
                _ => return self.unsuitable(symbol, left, right, span),
            };
        let (left, right) = (self.shown(left.ty), self.shown_against(right.ty, left.ty));
        let message = format!("`{symbol}` is given {problem}: {left} and {right}");
        self.complain(is_tolerated, span, message)?;
        Ok(ty)
    }

    pub fn conditional(
        &mut self,
        condition: Operand,
        first: Operand,
        second: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        let condition = self.condition(condition)?;
        let (first, second) = (self.decay(first)?, self.decay(second)?);
        let choice = |when_true, when_false| ExpressionKind::Conditional {
            condition,
            when_true,
            when_false,
        };
        if (first.ty.is_void() || second.ty.is_void())
            && !first.ty.is_record()
            && !second.ty.is_record()
        {
            let kind = choice(self.effect(first)?, self.effect(second)?);
            return Ok(self.operand(kind, CType::VOID, span));
        }
        if first.ty.is_record() && first.ty == second.ty {
            let kind = choice(self.address(first.node, span), self.address(second.node, span));
            let address = self.tree.expression(kind, Type::Address, span);
            return Ok(self.operand(ExpressionKind::Dereference(address), first.ty, span));
        }
        let ty = self.meeting_type("?:", first, second, span)?;
        let kind = choice(self.convert(first, ty), self.convert(second, ty));
        Ok(self.operand(kind, ty, span))
    }

    pub fn comma(&mut self, first: Operand, second: Operand, span: Span) -> Parsed<Operand> {
        let (effect, second) = (self.effect(first)?, self.decay(second)?);
        Ok(self.after(effect, second, span))
    }

    /// An operand that is evaluated after an effect.
    pub(super) fn after(&mut self, effect: Expression, operand: Operand, span: Span) -> Operand {
        if operand.form == Form::Value && operand.ty.machine() != Type::Block {
            return Operand::value(self.tree.sequence(effect, operand.node, span), operand.ty);
        }
        let address = self.address(operand.node, span);
        let address = self.tree.sequence(effect, address, span);
        Operand {
            form: operand.form,
            ..self.operand(ExpressionKind::Dereference(address), operand.ty, span)
        }
    }
}
