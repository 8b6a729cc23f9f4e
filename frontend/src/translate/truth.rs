//! Conditions as the values 0 and 1.

use tercet_ir::{BinaryOperator, Instruction, Operand, Relation, Span, Test, Type, UnaryOperator};

use super::jumps::{Forward, Goal};
use super::{Scheme, Translator};
use crate::tree::{Connective, Expression, ExpressionKind};

impl Translator<'_> {
    /// Whether a condition's value is computed from those of its operands, with no jump past one.
    pub(super) fn is_computed(&self, condition: Expression) -> bool {
        self.scheme.computes_truth() && !self.tree.must_short_circuit(condition)
    }

    /// The value, 0 or 1, of a comparison, a negation or a connective.
    pub(super) fn truth_value(&mut self, condition: Expression) -> Operand {
        let data = &self.tree[condition];
        let (ty, span) = (data.ty, data.span);
        let is_computed = self.is_computed(condition);
        match data.kind {
            ExpressionKind::Compare { relation, operands, left, right }
                if self.scheme.falls_through() =>
            {
                let test = self.comparison(relation, operands, left, right);
                self.test_value(test, ty, span)
            }
            ExpressionKind::Not(operand) if self.scheme == Scheme::Arithmetic => {
                let test = self.nonzero(operand);
                self.set_unless(test, false, ty, span)
            }
            ExpressionKind::Not(operand) if is_computed => {
                let operand = self.logical_operand(operand, ty);
                self.not(operand, ty, span)
            }
            ExpressionKind::Logical(connective, left, right) if is_computed => {
                self.connective_value(connective, left, right, ty, span)
            }
            _ => self.choose(condition, ty, |_, truth| Operand::integer(truth.into())),
        }
    }

    /// A temporary set to what `arm` gives for the truth of the condition, by jumping to one arm.
    pub(super) fn choose(
        &mut self,
        condition: Expression,
        ty: Type,
        mut arm: impl FnMut(&mut Self, bool) -> Operand,
    ) -> Operand {
        let span = self.tree[condition].span;
        let when_false = self.continue_if(condition, true, Goal::Open);
        let mut result = None;
        let mut set = |this: &mut Self, truth| {
            let value = arm(this, truth);
            if ty != Type::Void {
                let result = *result.get_or_insert_with(|| this.code.function.new_temporary(ty));
                this.code.emit(Instruction::Copy { result, value }, span);
            }
        };
        let mut end = Forward::open();
        set(self, true);
        self.jump_to(&mut end, None, span);
        self.place(when_false, span);
        set(self, false);
        self.place(end.pending, span);
        result.map_or(Operand::ZERO, Operand::from)
    }

    /// A test as the value 0 or 1.
    fn test_value(&mut self, test: Test, ty: Type, span: Span) -> Operand {
        match self.scheme {
            Scheme::NumericJumps => {
                let result = self.code.function.new_temporary(ty);
                let (mut holds, mut end) = (Forward::open(), Forward::open());
                self.jump_to(&mut holds, Some(test), span);
                self.code.emit(Instruction::Copy { result, value: Operand::ZERO }, span);
                self.jump_to(&mut end, None, span);
                self.place(holds.pending, span);
                self.code.emit(Instruction::Copy { result, value: Operand::ONE }, span);
                self.place(end.pending, span);
                result.into()
            }
            Scheme::Arithmetic => self.set_unless(test, true, ty, span),
            _ => self.code.compute(ty, span, |result| Instruction::Compare { result, test }),
        }
    }

    /// `t = truth; if test goto next; t = not truth`
    fn set_unless(&mut self, test: Test, truth: bool, ty: Type, span: Span) -> Operand {
        let result = self.code.function.new_temporary(ty);
        self.code.emit(Instruction::Copy { result, value: Operand::integer(truth.into()) }, span);
        self.skip_if(
            test,
            Instruction::Copy { result, value: Operand::integer((!truth).into()) },
            span,
        );
        result.into()
    }

    fn not(&mut self, operand: Operand, ty: Type, span: Span) -> Operand {
        if self.scheme == Scheme::Arithmetic {
            return self.set_unless(
                Test::new(operand, Relation::NotEqual, Operand::ZERO, ty),
                false,
                ty,
                span,
            );
        }
        self.unary(UnaryOperator::Not, operand, ty, span)
    }

    fn connective_value(
        &mut self,
        connective: Connective,
        left: Expression,
        right: Expression,
        ty: Type,
        span: Span,
    ) -> Operand {
        let mut first = self.logical_operand(left, ty);
        first = self.protect(first, right);
        if connective == Connective::Implies {
            first = self.not(first, ty, span);
        }
        let second = self.logical_operand(right, ty);
        let operator = match connective {
            Connective::And | Connective::Nand => BinaryOperator::And,
            Connective::Or | Connective::Nor | Connective::Implies => BinaryOperator::Or,
            Connective::Xor => BinaryOperator::Xor,
        };
        let value = match (self.scheme, operator) {
            (Scheme::Arithmetic, BinaryOperator::And) => {
                self.binary(BinaryOperator::Multiply, first, second, ty, span)
            }
            (Scheme::Arithmetic, BinaryOperator::Or) => self.clamped_sum(first, second, ty, span),
            (Scheme::Arithmetic, _) => {
                self.test_value(Test::new(first, Relation::NotEqual, second, ty), ty, span)
            }
            _ => self.binary(operator, first, second, ty, span),
        };
        if matches!(connective, Connective::Nand | Connective::Nor) {
            self.not(value, ty, span)
        } else {
            value
        }
    }

    /// `t = left + right; if t <= 1 goto next; t = 1`
    fn clamped_sum(&mut self, left: Operand, right: Operand, ty: Type, span: Span) -> Operand {
        let result = self.code.function.new_temporary(ty);
        self.code
            .emit(Instruction::Binary { result, operator: BinaryOperator::Add, left, right }, span);
        let is_in_range = Test::new(result.into(), Relation::LessOrEqual, Operand::ONE, ty);
        self.skip_if(is_in_range, Instruction::Copy { result, value: Operand::ONE }, span);
        result.into()
    }

    /// An operand for a connective in type `ty`. `and`, `or` and `not` take any integer that
    /// fits, but `*` and `+` take only 0 and 1.
    fn logical_operand(&mut self, operand: Expression, ty: Type) -> Operand {
        let is_direct = self.scheme != Scheme::Arithmetic && self.tree[operand].ty.fits(ty);
        if is_direct { self.truth_operand(operand) } else { self.zero_or_one(operand) }
    }

    pub(super) fn zero_or_one(&mut self, operand: Expression) -> Operand {
        let data = &self.tree[operand];
        if data.kind.is_condition() {
            return self.truth_operand(operand);
        }
        let test = self.nonzero(operand);
        self.test_value(test, Type::I64, data.span)
    }

    /// The test `operand != 0`.
    fn nonzero(&mut self, operand: Expression) -> Test {
        let ty = self.tree[operand].ty;
        Test::new(self.truth_operand(operand), Relation::NotEqual, Operand::of_type(ty, 0), ty)
    }

    /// A condition's value. The chapters give `true` and `false` a temporary like any other.
    pub(super) fn truth_operand(&mut self, condition: Expression) -> Operand {
        let (data, value) = (&self.tree[condition], self.value(condition));
        if matches!(data.kind, ExpressionKind::Boolean(_)) && value.constant().is_some() {
            self.code.copy(value, data.ty, data.span)
        } else {
            value
        }
    }
}
