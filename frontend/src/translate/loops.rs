//! Loops, and the `break` and `continue` inside them.

use tercet_ir::{Label, Span, Test};

use super::Translator;
use super::journal::{Moment, Nonterminal};
use super::jumps::{Forward, Goal, Pending};
use crate::tree::{Expression, Statement};

/// A loop or a switch that is being translated.
pub struct Enclosure {
    pub exit: Forward,
    /// Where the next turn starts. A switch has none.
    again: Option<Forward>,
}

impl Translator<'_> {
    pub(super) fn while_loop(
        &mut self,
        condition: Expression,
        body: Statement,
        next: Option<Label>,
        span: Span,
    ) -> Pending {
        self.endless(next, span, |this, top| {
            this.leave_unless(condition);
            this.turn(body, top, span);
        })
    }

    /// The bodies stay in the order of the source, so the second test follows the first body.
    pub(super) fn while_except(
        &mut self,
        (condition, body): (Expression, Statement),
        (exception, replacement): (Expression, Statement),
        next: Option<Label>,
        span: Span,
    ) -> Pending {
        self.endless(next, span, |this, top| {
            this.leave_unless(condition);
            let mut second_test = Forward::open();
            this.jump_to(&mut second_test, None, span);
            let usual = this.here("body", span);
            this.turn(body, top, span);
            this.place(second_test.pending, span);
            this.guard(exception, Goal::To(usual));
            this.turn(replacement, top, span);
        })
    }

    pub(super) fn middle_test(
        &mut self,
        before: Statement,
        condition: Expression,
        after: Statement,
        next: Option<Label>,
        span: Span,
    ) -> Pending {
        self.endless(next, span, |this, top| {
            this.complete_statement(before);
            this.leave_unless(condition);
            this.turn(after, top, span);
        })
    }

    pub(super) fn guarded(
        &mut self,
        arms: &[(Expression, Statement)],
        otherwise: Statement,
        next: Option<Label>,
        span: Span,
    ) -> Pending {
        self.endless(next, span, |this, top| {
            for (index, &(condition, body)) in arms.iter().enumerate() {
                let when_false = this.guard(condition, Goal::Open);
                if index == 0 {
                    this.complete_statement(body);
                    this.break_statement(span);
                } else {
                    this.turn(body, top, span);
                }
                this.place(when_false, span);
            }
            this.turn(otherwise, top, span);
        })
    }

    pub(super) fn repeat(
        &mut self,
        body: Statement,
        condition: Expression,
        until: bool,
        next: Option<Label>,
        span: Span,
    ) -> Pending {
        let exit = self.exit(next);
        let top = self.here("begin", span);
        self.breakable(exit, Some(Forward::open()), |this| {
            this.body_before_test(body, span);
            this.continue_if(condition, until, Goal::To(top));
        })
    }

    pub(super) fn for_loop(
        &mut self,
        condition: Option<Expression>,
        step: Option<Expression>,
        body: Statement,
        next: Option<Label>,
        span: Span,
    ) -> Pending {
        self.endless(next, span, |this, top| {
            if let Some(condition) = condition {
                this.leave_unless(condition);
            }
            let Some(step) = step else { return this.turn(body, top, span) };
            if !this.scheme.synthesises_exits() && !this.scheme.leaves_holes() {
                this.innermost().again = Some(Forward::open());
                this.body_before_test(body, span);
                this.effect(step);
                this.jump(Goal::To(top), span);
                return;
            }
            // A one-pass translator meets the step before the body, and has to jump around it.
            let mut start = Forward::open();
            this.jump_to(&mut start, None, span);
            let increment = this.here("step", span);
            this.effect(step);
            this.jump(Goal::To(top), span);
            this.place(start.pending, span);
            this.innermost().again = Some(Forward::new(Goal::To(increment)));
            this.turn(body, increment, span);
        })
    }

    pub(super) fn break_statement(&mut self, span: Span) {
        self.jump_out(None, span);
    }

    pub(super) fn continue_statement(&mut self, span: Span) {
        let mut enclosures = std::mem::take(&mut self.enclosures);
        let again = enclosures.iter_mut().rev().find_map(|enclosure| enclosure.again.as_mut());
        self.jump_to(again.expect("a checker lets `continue` only into a loop"), None, span);
        self.enclosures = enclosures;
    }

    pub(super) fn leave_if(&mut self, test: Test, span: Span) {
        self.jump_out(Some(test), span);
    }

    fn jump_out(&mut self, test: Option<Test>, span: Span) {
        let mut exit = std::mem::replace(&mut self.innermost().exit, Forward::open());
        self.jump_to(&mut exit, test, span);
        self.innermost().exit = exit;
    }

    fn leave_unless(&mut self, condition: Expression) {
        // Where conditions make their own labels, they do not use the one that a `break` made.
        let goal =
            if self.scheme.hands_labels_down() { self.innermost().exit.goal } else { Goal::Open };
        let when_false = self.guard(condition, goal);
        self.innermost().exit.pending.extend(when_false);
    }

    /// A loop whose every turn starts at the label that `inside` is given.
    fn endless(
        &mut self,
        next: Option<Label>,
        span: Span,
        inside: impl FnOnce(&mut Self, Label),
    ) -> Pending {
        let exit = self.exit(next);
        let top = self.here("begin", span);
        self.breakable(exit, Some(Forward::new(Goal::To(top))), |this| inside(this, top))
    }

    /// Translates what a `break` leaves, and gives the jumps that lead out of it.
    pub(super) fn breakable(
        &mut self,
        exit: Forward,
        again: Option<Forward>,
        inside: impl FnOnce(&mut Self),
    ) -> Pending {
        self.enclosures.push(Enclosure { exit, again });
        inside(self);
        self.enclosures.pop().map(|enclosure| enclosure.exit.pending).unwrap_or_default()
    }

    pub(super) fn innermost(&mut self) -> &mut Enclosure {
        self.enclosures.last_mut().expect("a checker lets `break` only into a loop or a switch")
    }

    /// A body, and the jump back to `top`.
    fn turn(&mut self, body: Statement, top: Label, span: Span) {
        let pending = self.statement(body, self.scheme.hands_labels_down().then_some(top));
        self.redirect(pending, top, span);
        if self.needs_closing_jump() {
            self.jump(Goal::To(top), span);
        }
    }

    /// A body after which the loop still has work to do, where `continue` also leads.
    pub(super) fn body_before_test(&mut self, body: Statement, span: Span) {
        let pending = self.statement(body, None);
        let again = self.innermost().again.take().unwrap_or_else(Forward::open);
        self.place(again.with(pending), span);
        self.record(Moment::After, Nonterminal::Statement, self.tree[body].span);
    }
}
