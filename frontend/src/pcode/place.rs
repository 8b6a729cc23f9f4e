//! Variables, fields and array elements: their addresses, and loading and storing them.

use tercet_ir::{BinaryOperator, Span, Type, Value};
use tercet_runtime::library::basic::READ;

use super::generator::{Dialect, Generator};
use super::instruction::Instruction;
use crate::deep;
use crate::tree::{Element, Expression, ExpressionKind, Length, Subscript};

impl Generator<'_> {
    pub(super) fn load(&mut self, place: Expression) {
        let data = &self.tree[place];
        match data.kind {
            _ if !data.ty.is_scalar() => self.address(place),
            ExpressionKind::Variable(symbol) => {
                self.emit(Instruction::Load(self.cell(symbol)), data.span)
            }
            ExpressionKind::Field { record, offset, .. } => {
                self.address(record);
                self.emit(Instruction::Indirect(data.ty, offset), data.span);
            }
            _ => {
                self.address(place);
                self.emit(Instruction::Indirect(data.ty, 0), data.span);
            }
        }
    }

    pub(super) fn address(&mut self, place: Expression) {
        let data = &self.tree[place];
        deep(|| match data.kind {
            _ if self.dialect == Dialect::Outline => self.value(place),
            ExpressionKind::Variable(symbol) => {
                self.emit(Instruction::Address(self.cell(symbol)), data.span)
            }
            ExpressionKind::Dereference(pointer) => self.value(pointer),
            ExpressionKind::Field { record, offset, .. } => {
                self.address(record);
                self.increase(offset.into(), data.span);
            }
            ExpressionKind::Element(ref element) => self.element(element, data.span),
            _ => unreachable!("a checker takes the address only of a place"),
        });
    }

    fn increase(&mut self, amount: Value, span: Span) {
        if amount != 0 {
            self.emit(Instruction::Increase(amount), span);
        }
    }

    /// Steps to a row with each subscript in turn. Quads use the other formula, by Horner's rule.
    fn element(&mut self, element: &Element, span: Span) {
        // A dimension's stride is the element's size times the lengths of all later dimensions.
        // The fixed lengths are multiplied now, and the others when the code runs.
        let mut stride = Value::from(element.size);
        let (mut strides, mut variable_lengths) = (Vec::new(), Vec::new());
        for subscript in element.subscripts.iter().rev() {
            strides.push((stride, variable_lengths.len()));
            match subscript.length {
                Length::Fixed(length) => stride = stride.wrapping_mul(length),
                Length::Variable(symbol) => variable_lengths.push(self.cell(symbol)),
                Length::Unknown => {}
            }
        }
        self.value(element.array);
        for (subscript, &(stride, later)) in element.subscripts.iter().zip(strides.iter().rev()) {
            self.subscript(subscript);
            self.increase(subscript.low.wrapping_neg(), span);
            for &length in &variable_lengths[..later] {
                self.emit(Instruction::Load(length), span);
                self.emit(Instruction::Binary(BinaryOperator::Multiply, Type::I64), span);
            }
            self.emit(Instruction::Index(stride), span);
        }
    }

    /// Pushes an index, and checks it.
    fn subscript(&mut self, subscript: &Subscript) {
        let (low, span) = (subscript.low, self.tree[subscript.index].span);
        self.value(subscript.index);
        match subscript.length {
            Length::Fixed(length) if subscript.is_checked => {
                self.emit(Instruction::Check(low, low.wrapping_add(length).wrapping_sub(1)), span);
            }
            Length::Variable(symbol) if subscript.is_checked => {
                self.emit(Instruction::Load(self.cell(symbol)), span);
                self.emit(Instruction::CheckLength, span);
            }
            _ => {}
        }
    }

    pub(super) fn assign(
        &mut self,
        target: Expression,
        value: Expression,
        is_used: bool,
        span: Span,
    ) {
        let ty = self.tree[target].ty;
        if self.dialect == Dialect::PCode && !is_used && self.tree.calls(value, &READ) {
            self.address(target);
            return self.emit(Instruction::Read(ty), self.tree[value].span);
        }
        self.store(target, is_used, span, |this| this.value_as(value, ty));
    }

    /// Stores what `push` pushes, and leaves it on the stack if it `is_used`.
    pub(super) fn store(
        &mut self,
        target: Expression,
        is_used: bool,
        span: Span,
        push: impl FnOnce(&mut Self),
    ) {
        let data = &self.tree[target];
        if let (Dialect::Stack, ExpressionKind::Variable(symbol)) = (self.dialect, &data.kind) {
            self.store_in(self.cell(*symbol), span, push);
            if is_used {
                self.load(target);
            }
            return;
        }
        self.address(target);
        push(self);
        self.emit(store_instruction(data.ty, is_used), span);
    }

    pub(super) fn update(
        &mut self,
        target: Expression,
        value: Expression,
        gives_old: bool,
        is_used: bool,
        span: Span,
    ) {
        let ty = self.tree[target].ty;
        let is_variable = matches!(self.tree[target].kind, ExpressionKind::Variable(_));
        let pointer =
            (!is_variable).then(|| self.hold(Type::Address, span, |this| this.address(target)));
        self.updated.push((target, pointer));
        if gives_old {
            self.current();
        }
        let gives_new = is_used && !gives_old;
        if let Some(pointer) = pointer {
            self.emit(Instruction::Load(pointer), span);
            self.value_as(value, ty);
            self.emit(store_instruction(ty, gives_new), span);
        } else {
            self.store(target, gives_new, span, |this| this.value_as(value, ty));
        }
        self.updated.pop();
    }

    pub(super) fn current(&mut self) {
        let &(target, pointer) = self.updated.last().expect("`Current` stands inside an `Update`");
        let Some(pointer) = pointer else { return self.load(target) };
        let data = &self.tree[target];
        self.emit(Instruction::Load(pointer), data.span);
        self.emit(Instruction::Indirect(data.ty, 0), data.span);
    }
}

fn store_instruction(ty: Type, keeps_value: bool) -> Instruction<'static> {
    if keeps_value { Instruction::StoreAndKeep(ty) } else { Instruction::Store(ty) }
}
