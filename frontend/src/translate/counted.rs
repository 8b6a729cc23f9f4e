//! `for variable := first to last`, which ends even where `last` is the end of its type.

use tercet_ir::{
    BinaryOperator, Instruction, Label, Operand, Relation, Span, Test, Type, Value, arithmetic,
};

use super::Translator;
use super::jumps::{Forward, Goal, Pending};
use super::place::Location;
use crate::tree::{Counted, Expression};

/// The variable of a loop, and the way that it goes.
#[derive(Clone, Copy)]
struct Counter {
    location: Location,
    ty: Type,
    last: Operand,
    step: Operand,
    is_downward: bool,
}

impl Counter {
    /// The relation that means for this loop what `upwards` means for one that counts up.
    fn relation(self, upwards: Relation) -> Relation {
        if self.is_downward { upwards.mirrored() } else { upwards }
    }

    fn forwards(self) -> BinaryOperator {
        if self.is_downward { BinaryOperator::Subtract } else { BinaryOperator::Add }
    }
}

impl Translator<'_> {
    pub(super) fn counted(
        &mut self,
        counted: &Counted,
        next: Option<Label>,
        span: Span,
    ) -> Pending {
        let ty = self.tree[counted.variable].ty;
        let (first, last) = self.bounds(counted, ty, span);
        let step = counted.step.map_or(Operand::ONE, |step| self.step(step));
        let location =
            self.locate(counted.variable).map_operands(|operand| self.code.keep(operand));
        let counter = Counter { location, ty, last, step, is_downward: counted.is_downward };
        let mut exit = self.exit(next);
        if !counted.skips_assignment {
            self.store(location, first, ty, span);
        }
        let beyond = counter.relation(Relation::Greater);
        let has_turn = match (first.constant(), last.constant()) {
            (Some(first), Some(last)) => !arithmetic::compare(beyond, ty, first, last),
            _ => false,
        };
        if !has_turn {
            self.jump_to(&mut exit, Some(Test::new(first, beyond, last, ty)), span);
        }
        if counted.skips_assignment {
            self.store(location, first, ty, span);
        }
        let top = self.here("begin", span);
        self.breakable(exit, Some(Forward::open()), |this| {
            this.body_before_test(counted.body, span);
            this.advance(counter, span);
            this.jump(Goal::To(top), span);
        })
    }

    /// The first bound has only to outlast the rest of the heading, and the last the whole loop.
    fn bounds(&mut self, counted: &Counted, ty: Type, span: Span) -> (Operand, Operand) {
        let first = self.value(counted.first);
        let mut first = self.code.fit(first, ty, span);
        for later in [counted.last].into_iter().chain(counted.step) {
            first = self.protect(first, later);
        }
        let first = self.code.keep(first);
        let last = self.value(counted.last);
        let last = self.code.fit(last, ty, span);
        (first, self.code.freeze(last, span))
    }

    /// Evaluates a step, and makes sure that it is at least 1.
    fn step(&mut self, step: Expression) -> Operand {
        let (ty, span) = (self.tree[step].ty, self.tree[step].span);
        if let Some(value @ 1..) = self.tree.literal(step) {
            return Operand::integer(value);
        }
        let value = self.value(step);
        let value = self.code.freeze(value, span);
        let is_good = Test::new(value, Relation::GreaterOrEqual, Operand::ONE, ty);
        self.skip_if(is_good, Instruction::Fail(self.tree.bad_step), span);
        value
    }

    /// Leaves the loop if a step would pass `last`, and takes the step if not.
    fn advance(&mut self, counter: Counter, span: Span) {
        let Counter { location, ty, last, step, .. } = counter;
        let current = self.load_from(location, ty, span);
        let current = self.code.keep(current);
        let stepped = if step == Operand::ONE {
            let reached = counter.relation(Relation::GreaterOrEqual);
            self.leave_if(Test::new(current, reached, last, ty), span);
            self.binary(counter.forwards(), current, step, ty, span)
        } else {
            self.long_step(counter, current, span)
        };
        self.store(location, stepped, ty, span);
    }

    /// A step of more than 1 may jump over `last`, and over the end of the type. So it is taken
    /// in 64 bits, and only after a test that it does not overflow even those.
    fn long_step(&mut self, counter: Counter, current: Operand, span: Span) -> Operand {
        let Counter { ty, last, step, is_downward, .. } = counter;
        let wide = if ty == Type::U64 { ty } else { Type::I64 };
        let beyond = counter.relation(Relation::Greater);
        if ty.size() == wide.size() || !self.code.function.fits(step, Type::I32) {
            let (least, greatest) = (wide.range().0 as Value, wide.range().1 as Value);
            let furthest = match (is_downward, step.constant()) {
                (true, Some(step)) => Operand::integer(least.wrapping_add(step)),
                (false, Some(step)) => Operand::integer(greatest.wrapping_sub(step)),
                (true, None) => {
                    self.binary(BinaryOperator::Add, Operand::integer(least), step, wide, span)
                }
                (false, None) => self.binary(
                    BinaryOperator::Subtract,
                    Operand::integer(greatest),
                    step,
                    wide,
                    span,
                ),
            };
            self.leave_if(Test::new(current, beyond, furthest, wide), span);
        }
        let stepped = self.binary(counter.forwards(), current, step, wide, span);
        let stepped = self.code.keep(stepped);
        self.leave_if(Test::new(stepped, beyond, last, wide), span);
        stepped
    }
}
