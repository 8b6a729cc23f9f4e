//! The operators that compute and assign.

use tercet_ir::{BinaryOperator, Relation, Span, Type, UnaryOperator};

use super::operand::Form;
use super::{Bound, CType, Checker, Operand, Shape};
use crate::parsing::Parsed;
use crate::tree::{Connective, Expression, ExpressionKind, Layout};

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
        Ok(self.operand(
            ExpressionKind::Unary(UnaryOperator::Complement, node),
            ty.promoted(),
            span,
        ))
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

    fn arithmetic(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        use BinaryOperator::*;
        let (left, right) = (self.value(left)?, self.value(right)?);
        let both = |suits: fn(CType) -> bool| suits(left.ty) && suits(right.ty);
        let ty = match operator {
            Add | Subtract if left.ty.is_pointer() && right.ty.is_integer() => {
                let offset = self.scaled(right, left.ty, span)?;
                return Ok(self.operand(
                    ExpressionKind::Binary(operator, left.node, offset),
                    left.ty,
                    span,
                ));
            }
            Add if left.ty.is_integer() && right.ty.is_pointer() => {
                let offset = self.scaled(left, right.ty, span)?;
                return Ok(self.operand(
                    ExpressionKind::Binary(Add, offset, right.node),
                    right.ty,
                    span,
                ));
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
        let (left, right) = (self.shown(left.ty), self.shown(right.ty));
        self.error(span, format!("`{symbol}` cannot take {left} and {right}"))
    }

    fn point_alike(&self, left: CType, right: CType) -> bool {
        let targets = self.types.pointee(left).zip(self.types.pointee(right));
        targets.is_some_and(|(left, right)| self.types.are_compatible(left, right))
    }

    /// The bytes from one element to the next. As in gcc, `void *` counts bytes.
    fn stride(&mut self, pointer: CType, span: Span) -> Parsed<Expression> {
        let target = self.types.pointee(pointer).filter(|target| !target.is_void());
        self.size(target.unwrap_or(CType::CHAR), span)
    }

    fn scaled(&mut self, count: Operand, pointer: CType, span: Span) -> Parsed<Expression> {
        let stride = self.stride(pointer, span)?;
        Ok(self.product(count.node, stride, self.span_of(count)))
    }

    fn product(&mut self, left: Expression, right: Expression, span: Span) -> Expression {
        match (self.tree.literal(left), self.tree.literal(right)) {
            (Some(left), Some(right)) => {
                self.tree.constant(left.wrapping_mul(right), Type::I64, span)
            }
            (_, Some(1)) => left,
            _ => self.tree.expression(
                ExpressionKind::Binary(BinaryOperator::Multiply, left, right),
                Type::I64,
                span,
            ),
        }
    }

    fn distance(&mut self, left: Operand, right: Operand, span: Span) -> Parsed<Operand> {
        let stride = self.stride(left.ty, span)?;
        let bytes = ExpressionKind::Binary(BinaryOperator::Subtract, left.node, right.node);
        let bytes = self.operand(bytes, CType::LONG, span);
        if self.tree.literal(stride) == Some(1) {
            return Ok(bytes);
        }
        Ok(self.operand(
            ExpressionKind::Binary(BinaryOperator::Divide, bytes.node, stride),
            CType::LONG,
            span,
        ))
    }

    /// The size of a type in bytes, which for a variable-length array is computed.
    pub(super) fn size(&mut self, ty: CType, span: Span) -> Parsed<Expression> {
        let (bounds, bottom) = self.types.dimensions(ty);
        let Some(layout) = self.types.layout(bottom).filter(|_| !bounds.contains(&Bound::Unknown))
        else {
            let kind = if ty.is_function() { "a function" } else { "incomplete" };
            return self.error(span, format!("{} is {kind}, so it has no size", self.shown(ty)));
        };
        let (mut bytes, mut lengths) = (u64::from(layout.size), Vec::new());
        for bound in bounds {
            match bound {
                Bound::Fixed(length) => bytes = bytes.saturating_mul(length),
                Bound::Variable(length) => lengths.push(self.tree.variable(length, span)),
                Bound::Unknown | Bound::Unspecified => {}
            }
        }
        let Ok(bytes) = bytes.try_into() else {
            return self.error(span, format!("{} is too large for any machine", self.shown(ty)));
        };
        let fixed = self.tree.constant(bytes, Type::I64, span);
        Ok(lengths.into_iter().rfold(fixed, |size, length| self.product(length, size, span)))
    }

    pub fn size_of(&mut self, ty: CType, span: Span) -> Parsed<Operand> {
        let size = self.size(ty, span)?;
        Ok(Operand::value(self.tree.convert(size, Type::U64), CType::SIZE))
    }

    pub fn alignment_of(&mut self, ty: CType, span: Span) -> Parsed<Operand> {
        self.size(ty, span)?;
        let layout = self.types.layout(self.types.dimensions(ty).1).unwrap_or(Layout::NONE);
        Ok(self.constant(layout.alignment.into(), CType::SIZE, span))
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
        Ok(self.operand(
            ExpressionKind::Compare { relation, operands: ty.machine(), left, right },
            CType::INT,
            span,
        ))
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
                    let is_tolerated = first.is_record() && self.is_harmless_mix(first, second);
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
        let (left, right) = (self.shown(left.ty), self.shown(right.ty));
        self.object(
            is_tolerated,
            span,
            format!("`{symbol}` is given {problem}: {left} and {right}"),
        )?;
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

    pub fn assign(&mut self, target: Operand, source: Operand, span: Span) -> Parsed<Operand> {
        let ty = self.modifiable(target)?;
        let value = self.assignable(source, ty)?;
        if ty.is_scalar() {
            return Ok(Operand::value(self.tree.assign(target.node, value, span), ty));
        }
        // The target is also the result, so one with effects is found once and remembered.
        let (mut place, mut finding) = (target.node, None);
        if self.tree[place].may_write {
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
        let size = self.types.layout(ty).map_or(0, |layout| layout.size);
        self.tree.expression(ExpressionKind::Copy { target, source, size }, Type::Void, span)
    }

    /// `target operator= right`, or with no right side `++` or `--`.
    pub fn update(
        &mut self,
        operator: BinaryOperator,
        target: Operand,
        right: Option<Operand>,
        gives_old_value: bool,
        span: Span,
    ) -> Parsed<Operand> {
        let ty = self.modifiable(target)?;
        let current = self.operand(ExpressionKind::Current, ty, self.span_of(target));
        let right = right.unwrap_or_else(|| self.constant(1, CType::INT, span.after()));
        let result = self.arithmetic(operator, current, right, span)?;
        let value = self.assignable(result, ty)?;
        Ok(self.operand(
            ExpressionKind::Update { target: target.node, value, gives_old_value },
            ty,
            span,
        ))
    }

    /// The type of something that may be assigned to.
    fn modifiable(&mut self, target: Operand) -> Parsed<CType> {
        let problem = match target.ty.shape {
            Shape::Array(..) => "an array cannot be assigned to: copy its elements",
            Shape::Function(_) => "a function cannot be assigned to",
            _ if target.form != Form::Place => {
                "this cannot be assigned to: it is a value, not a variable"
            }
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
