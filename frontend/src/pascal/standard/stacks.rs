//! `stack [n] of T`, from the textbook's exercises: a height, and then an array of elements.

use tercet_ir::{BinaryOperator, Relation, Span, Type};
use tercet_runtime::library::pascal::checks;

use super::Use;
use crate::parsing::Parsed;
use crate::pascal::operand::Operand;
use crate::pascal::parser::Parser;
use crate::pascal::types::{Shape, TypeId};
use crate::pascal::typing::unchecked;
use crate::tree::Expression;

/// A stack whose place has been found.
struct Stack {
    setup: Option<Expression>,
    height: Expression,
    elements: Expression,
    capacity: u32,
    element: TypeId,
}

impl Parser<'_> {
    fn stack(&mut self, stack: Operand) -> Parsed<Stack> {
        let Shape::Stack { capacity, element } = self.shape(&stack) else {
            return Err(self.mismatch(&stack, "a stack"));
        };
        let place = self.built(stack);
        let ((setup, place), (_, offset)) =
            (self.pinned(place), self.types.stack_layout(capacity, element));
        let (height, elements) = (
            self.inside(place, "height", 0, Type::I32),
            self.inside(place, "elements", offset, Type::Block),
        );
        Ok(Stack { setup, height, elements, capacity, element })
    }

    /// The element at `index`, which counts from 0.
    fn stacked(&mut self, stack: &Stack, index: Expression, span: Span) -> Expression {
        let subscript = unchecked(index);
        self.element(stack.elements, vec![subscript], stack.element, span)
    }

    pub(super) fn stack_height(&mut self, stack: Operand) -> Parsed<Operand> {
        let (span, stack) = (stack.span, self.stack(stack)?);
        Ok(Operand::value(self.after(stack.setup, stack.height), TypeId::INTEGER, span))
    }

    pub(super) fn push(&mut self, mut call: Use) -> Parsed<Operand> {
        let ([stack, value], span) = (call.take(), call.span);
        self.writable(&stack)?;
        let stack = self.stack(stack)?;
        self.require(&value, stack.element)?;
        // The value comes first, because it may pop this very stack.
        let mut effects = Vec::from_iter(stack.setup);
        let mut value = value;
        if value.known().is_none() {
            let copy = self.temporary(stack.element, span);
            effects.push(self.store(copy, stack.element, value, span));
            value = Operand::value(copy, stack.element, span);
        }
        let (first, height) = self.kept(stack.height);
        let is_full = self.test_with(first, Relation::GreaterOrEqual, stack.capacity.into());
        let (place, higher) = (
            self.stacked(&stack, height, span),
            self.compute_with(BinaryOperator::Add, height, 1, Type::I32),
        );
        effects.push(self.fail_if(is_full, &checks::STACK_FULL, Vec::new(), span));
        effects.push(self.store(place, stack.element, value, span));
        effects.push(self.tree.assign(stack.height, higher, span));
        Ok(self.action(effects, span))
    }

    /// `top`, and `pop`, which also removes it.
    pub(super) fn top(&mut self, mut call: Use, removes: bool) -> Parsed<Operand> {
        let ([stack], span) = (call.take(), call.span);
        if removes {
            self.writable(&stack)?;
        }
        let stack = self.stack(stack)?;
        let lower = self.compute_with(BinaryOperator::Subtract, stack.height, 1, Type::I32);
        let (first, index) = self.kept(lower);
        let is_empty = self.test_with(first, Relation::Less, 0);
        let mut effects = Vec::from_iter(stack.setup);
        effects.push(self.fail_if(is_empty, &checks::STACK_EMPTY, Vec::new(), span));
        effects.extend(removes.then(|| self.tree.assign(stack.height, index, span)));
        let element = self.stacked(&stack, index, span);
        Ok(Operand::value(self.after(effects, element), stack.element, span))
    }
}
