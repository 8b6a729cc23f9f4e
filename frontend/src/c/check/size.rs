//! Sizes as expressions: `sizeof`, and the steps that arithmetic on pointers takes.

use tercet_ir::{BinaryOperator, Span, Type};

use super::{Bound, CType, Checker, Operand};
use crate::parsing::Parsed;
use crate::tree::{Expression, ExpressionKind, Layout};

impl Checker {
    pub fn size_of(&mut self, ty: CType, span: Span) -> Parsed<Operand> {
        let size = self.size(ty, span)?;
        Ok(Operand::value(self.tree.convert(size, Type::U64), CType::SIZE))
    }

    pub fn alignment_of(&mut self, ty: CType, span: Span) -> Parsed<Operand> {
        self.size(ty, span)?;
        let layout = self.types.layout(self.types.dimensions(ty).1).unwrap_or(Layout::NONE);
        Ok(self.constant(layout.alignment.into(), CType::SIZE, span))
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

    /// The bytes from one element to the next. As in gcc, `void *` counts bytes.
    fn stride(&mut self, pointer: CType, span: Span) -> Parsed<Expression> {
        let target = self.types.pointee(pointer).filter(|target| !target.is_void());
        self.size(target.unwrap_or(CType::CHAR), span)
    }

    /// The bytes that `count` elements take where `pointer` points.
    pub(super) fn scaled(
        &mut self,
        count: Operand,
        pointer: CType,
        span: Span,
    ) -> Parsed<Expression> {
        let stride = self.stride(pointer, span)?;
        Ok(self.product(count.node, stride, self.span_of(count)))
    }

    /// How many elements lie between two pointers.
    pub(super) fn distance(
        &mut self,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        let stride = self.stride(left.ty, span)?;
        let bytes = ExpressionKind::Binary(BinaryOperator::Subtract, left.node, right.node);
        let bytes = self.operand(bytes, CType::LONG, span);
        if self.tree.literal(stride) == Some(1) {
            return Ok(bytes);
        }
        let elements = ExpressionKind::Binary(BinaryOperator::Divide, bytes.node, stride);
        Ok(self.operand(elements, CType::LONG, span))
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
}
