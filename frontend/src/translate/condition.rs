//! Conditions as jumps.

use tercet_ir::{Relation, Span, Test, Type};

use super::journal::{Attribute, Moment, Nonterminal};
use super::jumps::{Forward, Goal, Pending};
use super::{Scheme, Translator};
use crate::deep;
use crate::tree::{Expression, ExpressionKind, ShortCircuit};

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
        if self.is_computed(condition) {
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
    pub(super) fn comparison(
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
}
