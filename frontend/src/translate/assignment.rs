//! Assignments, and updates such as `x += e` and `x++`.

use tercet_ir::{Callee, Instruction, Operand, Span, Type};
use tercet_runtime::library::basic::READ;

use super::Translator;
use super::place::Location;
use crate::tree::Expression;

impl Translator<'_> {
    #[inline]
    pub(super) fn assign(
        &mut self,
        target: Expression,
        value: Expression,
        is_used: bool,
        span: Span,
    ) -> Operand {
        let ty = self.tree[target].ty;
        let location = self.locate(target);
        // The textbook's `read x` needs no temporary.
        if let Location::Variable(variable) = location
            && self.tree.calls(value, &READ)
        {
            let read = Instruction::call(Some(variable), Callee::Routine(&READ), Vec::new());
            self.code.emit(read, self.tree[value].span);
            return variable.into();
        }
        let location = location.map_operands(|operand| self.protect(operand, value));
        let value = self.value_as(value, ty);
        self.store_and_give(location, value, ty, is_used, span)
    }

    pub(super) fn update(
        &mut self,
        target: Expression,
        value: Expression,
        is_used: bool,
        gives_old_value: bool,
        span: Span,
    ) -> Operand {
        let ty = self.tree[target].ty;
        let location = self.locate(target).map_operands(|operand| {
            let operand = self.protect(operand, value);
            self.code.keep(operand)
        });
        if is_used && gives_old_value {
            let old = self.load_from(location, ty, self.tree[target].span);
            self.old_value = Some(self.code.freeze(old, span));
        }
        let old_value = self.old_value;
        self.updated.push((location, target));
        let value = self.value_as(value, ty);
        self.updated.pop();
        let new_value = self.store_and_give(location, value, ty, is_used && !gives_old_value, span);
        old_value.unwrap_or(new_value)
    }

    /// Nothing is evaluated between the start of an update's value and this.
    pub(super) fn current(&mut self) -> Operand {
        let &(location, target) = self.updated.last().expect("`Current` stands inside an `Update`");
        match (self.old_value.take(), location) {
            (Some(old), Location::Memory(_)) => old,
            _ => self.load_from(location, self.tree[target].ty, self.tree[target].span),
        }
    }

    #[inline]
    fn store_and_give(
        &mut self,
        location: Location,
        mut value: Operand,
        ty: Type,
        is_used: bool,
        span: Span,
    ) -> Operand {
        if is_used && matches!(location, Location::Memory(_)) {
            // The store may change the very variable that it stores, through a pointer.
            value = self.code.fit(value, ty, span);
            value = self.code.freeze(value, span);
        }
        self.store(location, value, ty, span);
        match location {
            Location::Variable(variable) => variable.into(),
            Location::Memory(_) if is_used => value,
            Location::Memory(_) => Operand::ZERO,
        }
    }
}
