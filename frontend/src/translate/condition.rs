//! Conditions: as jumps, and as the values 0 and 1.

use tercet_ir::{BinaryOperator, Instruction, Operand, Relation, Span, Test, Type, UnaryOperator};

use super::journal::{Attribute, Moment, Nonterminal};
use super::jumps::{Forward, Goal, Pending};
use super::{Scheme, Translator};
use crate::deep;
use crate::tree::{Connective, Expression, ExpressionKind, ShortCircuit};

/// Something for each of a condition's two ways out.
#[derive(Clone, Copy)]
struct Exits<T> {
    when_true: T,
    when_false: T,
}

impl<T> Exits<T> {
    /// `that` when the condition is `truth`, and `other` when it is not.
    fn new(truth: bool, that: T, other: T) -> Exits<T> {
        if truth {
            Exits { when_true: that, when_false: other }
        } else {
            Exits { when_true: other, when_false: that }
        }
    }

    /// The inverse of [`Exits::new`].
    fn split(self, truth: bool) -> (T, T) {
        if truth { (self.when_true, self.when_false) } else { (self.when_false, self.when_true) }
    }

    fn swapped_if(self, swaps: bool) -> Exits<T> {
        Exits::new(!swaps, self.when_true, self.when_false)
    }
}

impl Translator<'_> {
    /// Translates a condition so that control goes on from here when it is `truth`, and goes to
    /// `otherwise` when it is not. Gives the jumps that are still pending for that second case.
    pub(super) fn continue_if(
        &mut self,
        condition: Expression,
        truth: bool,
        otherwise: Goal,
    ) -> Pending {
        let span = self.tree[condition].span;
        let near = self.nearby();
        let far = match otherwise {
            Goal::To(_) if !self.scheme.synthesises_exits() => Forward::new(otherwise),
            _ => self.forward(),
        };
        let far_goal = far.goal;
        let (staying, leaving) =
            self.condition(condition, Exits::new(truth, near.goal, far_goal)).split(truth);
        let mut leaving = far.with(leaving);
        if let (Goal::To(label), Goal::Open) = (otherwise, far_goal) {
            self.redirect(std::mem::take(&mut leaving), label, span);
        }
        self.place(near.with(staying), span);
        leaving
    }

    /// The condition of an `if` or a `while`, which a marker follows.
    pub(super) fn guard(&mut self, condition: Expression, otherwise: Goal) -> Pending {
        let leaving = self.continue_if(condition, true, otherwise);
        self.record(Moment::After, Nonterminal::Condition, self.tree[condition].span);
        leaving
    }

    fn condition(&mut self, condition: Expression, goals: Exits<Goal>) -> Exits<Pending> {
        let span = self.tree[condition].span;
        if self.scheme.hands_labels_down() {
            self.note(|| Attribute::Goal("cond.true", goals.when_true));
            self.note(|| Attribute::Goal("cond.false", goals.when_false));
        }
        // A scheme that computes truth sees an expression here, and then a jump on its value.
        if self.scheme.computes_truth() && !self.must_jump(condition) {
            let value = self.truth_operand(condition);
            return self.branch_on(
                Test::truth(value, self.code.function.type_of(value)),
                goals,
                span,
            );
        }
        self.record(Moment::Enter, Nonterminal::Condition, span);
        let exits = deep(|| self.jumping_code(condition, goals));
        if self.scheme.synthesises_exits() {
            self.note_pending("cond.true", &exits.when_true);
            self.note_pending("cond.false", &exits.when_false);
        }
        self.record(Moment::Leave, Nonterminal::Condition, span);
        exits
    }

    /// Whether computing both sides of this connective could do what skipping the right would not.
    fn must_jump(&self, condition: Expression) -> bool {
        matches!(self.tree[condition].kind, ExpressionKind::Logical(connective, _, right)
            if connective != Connective::Xor && !self.tree[right].is_safe)
    }

    fn jumping_code(&mut self, condition: Expression, goals: Exits<Goal>) -> Exits<Pending> {
        let data = &self.tree[condition];
        if let Some(value) = self.tree.literal(condition).filter(|_| data.ty.is_integer()) {
            let (goal, _) = goals.split(value != 0);
            return Exits::new(value != 0, self.jump(goal, data.span), Pending::new());
        }
        let test = match data.kind {
            ExpressionKind::Not(operand) => {
                return self.condition(operand, goals.swapped_if(true)).swapped_if(true);
            }
            ExpressionKind::Logical(connective, left, right) => match connective.short_circuit() {
                Some(rule) => return self.short_circuit(rule, left, right, goals, data.span),
                None => {
                    let (left, right) = (self.zero_or_one(left), self.zero_or_one(right));
                    Test::new(left, Relation::NotEqual, right, data.ty)
                }
            },
            ExpressionKind::Compare { relation, operands, left, right } => {
                self.comparison(relation, operands, left, right)
            }
            _ => Test::truth(self.value(condition), data.ty),
        };
        self.branch_on(test, goals, data.span)
    }

    #[inline]
    fn comparison(
        &mut self,
        relation: Relation,
        ty: Type,
        left: Expression,
        right: Expression,
    ) -> Test {
        let (left, right) = self.operands(left, right, ty);
        Test::new(left, relation, right, ty)
    }

    #[inline]
    fn branch_on(&mut self, mut test: Test, goals: Exits<Goal>, span: Span) -> Exits<Pending> {
        let truth = goals.when_true != Goal::Fall;
        let (taken, other) = goals.split(truth);
        let mut when = truth;
        // This scheme's chapter has no `if_false`, and writes `if t = 0`.
        if self.scheme == Scheme::Arithmetic {
            let relation = if truth { Relation::NotEqual } else { Relation::Equal };
            (test, when) = (Test::new(test.left, relation, test.right, test.ty), true);
        }
        Exits::new(truth, self.branch(when, test, taken, span), self.jump(other, span))
    }

    fn short_circuit(
        &mut self,
        rule: ShortCircuit,
        left: Expression,
        right: Expression,
        goals: Exits<Goal>,
        span: Span,
    ) -> Exits<Pending> {
        // The left side cannot fall into what follows the right side: it needs a jump to get there.
        let (decided_goal, _) = goals.split(rule.decided);
        let skip =
            if decided_goal == Goal::Fall { self.forward() } else { Forward::new(decided_goal) };
        let near = self.nearby();
        let (decided, undecided) = self
            .condition(left, Exits::new(rule.deciding, skip.goal, near.goal))
            .split(rule.deciding);
        self.place(near.with(undecided), span);
        let exits = self
            .condition(right, goals.swapped_if(rule.negates_right))
            .swapped_if(rule.negates_right);
        if decided_goal == Goal::Fall {
            self.place(skip.with(decided), span);
            return exits;
        }
        let (same, other) = exits.split(rule.decided);
        Exits::new(rule.decided, self.merge(decided, same, span), other)
    }

    /// The value, 0 or 1, of a comparison, a negation or a connective.
    pub(super) fn truth_value(&mut self, condition: Expression) -> Operand {
        let data = &self.tree[condition];
        let (ty, span) = (data.ty, data.span);
        let is_computed = self.scheme.computes_truth() && !self.must_jump(condition);
        match data.kind {
            ExpressionKind::Compare { relation, operands, left, right }
                if self.scheme.falls_through() =>
            {
                let test = self.comparison(relation, operands, left, right);
                self.test_value(test, ty, span)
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

    /// Emits an instruction, and before it a jump over it. The distance is known, so there is no hole.
    pub(super) fn skip_if(&mut self, test: Test, instruction: Instruction, span: Span) {
        let mut next = self.labelled();
        self.jump_to(&mut next, Some(test), span);
        self.code.emit(instruction, span);
        self.place(next.pending, span);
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
        self.code.compute(ty, span, |result| Instruction::Unary {
            result,
            operator: UnaryOperator::Not,
            operand,
        })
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

    /// An operand for `and`, `or` or `not` in type `ty`. Those take any integer that fits; `*` and `+` do not.
    fn logical_operand(&mut self, operand: Expression, ty: Type) -> Operand {
        let is_direct = self.scheme != Scheme::Arithmetic && self.tree[operand].ty.fits(ty);
        if is_direct { self.truth_operand(operand) } else { self.zero_or_one(operand) }
    }

    fn zero_or_one(&mut self, operand: Expression) -> Operand {
        let (data, value) = (&self.tree[operand], self.truth_operand(operand));
        if data.kind.is_condition() {
            return value;
        }
        let test = Test { is_bare: false, ..Test::truth(value, data.ty) };
        self.test_value(test, Type::I64, data.span)
    }

    /// A condition's value. The chapters give `true` and `false` a temporary like any other.
    fn truth_operand(&mut self, condition: Expression) -> Operand {
        let (data, value) = (&self.tree[condition], self.value(condition));
        if matches!(data.kind, ExpressionKind::Boolean(_)) && value.constant().is_some() {
            self.code.copy(value, data.ty, data.span)
        } else {
            value
        }
    }
}
