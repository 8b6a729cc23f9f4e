//! Expressions: the code of each leaves its value on the stack.

use tercet_ir::{BinaryOperator, Relation, Span, Type, UnaryOperator, Value, arithmetic};
use tercet_runtime::Routine;
use tercet_runtime::library::basic::READ;

use super::generator::{Dialect, Generator};
use super::instruction::{Instruction, Label};
use crate::deep;
use crate::tree::{Call, Callee, Connective, Element, Expression, ExpressionKind, Length, Tree};

impl<'a> Generator<'a> {
    pub(super) fn value(&mut self, expression: Expression) {
        self.evaluate(expression, true);
    }

    pub(super) fn effect(&mut self, expression: Expression) {
        self.evaluate(expression, false);
    }

    /// Pushes one value if it `is_used`, and none if not. A `Block` place gives its address.
    pub(super) fn evaluate(&mut self, expression: Expression, is_used: bool) {
        let data = &self.tree[expression];
        let is_series = !is_used && matches!(data.kind, ExpressionKind::Sequence(..));
        if self.dialect == Dialect::Outline && !is_series {
            return self.emit(Instruction::Evaluate { expression, is_used }, data.span);
        }
        match (deep(|| self.operation(expression, is_used)), is_used) {
            (true, false) => self.emit(Instruction::Discard, data.span),
            (false, true) => self.emit(Instruction::Constant(Type::I64, 0), data.span),
            _ => {}
        }
    }

    /// A value for an instruction that wraps it to `ty` itself, and so needs no `cvt` before it.
    pub(super) fn value_as(&mut self, expression: Expression, ty: Type) {
        self.value(self.tree.unconverted(expression, ty));
    }

    /// Tells whether it left a value.
    fn operation(&mut self, expression: Expression, is_used: bool) -> bool {
        let data = &self.tree[expression];
        let (ty, span) = (data.ty, data.span);
        match data.kind {
            ExpressionKind::Constant(value) => self.emit(Instruction::Constant(ty, value), span),
            ExpressionKind::Boolean(truth) => {
                self.emit(Instruction::Constant(ty, truth.into()), span)
            }
            ExpressionKind::Function(function) => self.emit(Instruction::Function(function), span),
            ExpressionKind::Variable(_)
            | ExpressionKind::Dereference(_)
            | ExpressionKind::Field { .. }
            | ExpressionKind::Element(_) => self.load(expression),
            ExpressionKind::AddressOf(place) => self.address(place),
            ExpressionKind::Current => self.current(),
            ExpressionKind::Unary(operator, operand) => {
                self.value(operand);
                self.emit(Instruction::Unary(operator, ty), span);
            }
            ExpressionKind::Binary(operator, left, right) => {
                self.value_as(left, ty);
                self.value_as(right, ty);
                self.emit(Instruction::Binary(operator, ty), span);
            }
            ExpressionKind::Convert(operand) if ty == Type::Void => {
                self.effect(operand);
                return false;
            }
            ExpressionKind::Convert(operand) => self.convert(operand, ty, span),
            ExpressionKind::Compare { relation, operands, left, right } => {
                self.value_as(left, operands);
                self.value_as(right, operands);
                self.emit(Instruction::Compare(relation, operands), span);
            }
            ExpressionKind::Not(operand) => {
                self.truth(operand);
                self.not(span);
            }
            ExpressionKind::Logical(..) if self.must_skip(expression) => {
                self.choose(expression, |this, truth| {
                    this.emit(Instruction::Constant(ty, truth.into()), span)
                });
            }
            ExpressionKind::Logical(connective, left, right) => {
                self.connective(connective, left, right, span);
            }
            ExpressionKind::Conditional { condition, when_true, when_false } => {
                let has_value = is_used && ty != Type::Void;
                self.choose(condition, |this, truth| {
                    let arm = if truth { when_true } else { when_false };
                    if has_value { this.convert(arm, ty, span) } else { this.effect(arm) }
                });
                return has_value;
            }
            ExpressionKind::Sequence(first, second) => {
                self.effect(first);
                self.evaluate(second, is_used);
                return is_used;
            }
            ExpressionKind::Assign { target, value } => {
                self.assign(target, value, is_used, span);
                return is_used;
            }
            ExpressionKind::Update { target, value, gives_old_value } => {
                self.update(target, value, is_used && gives_old_value, is_used, span);
                return is_used;
            }
            ExpressionKind::Copy { target, source, size } => {
                self.address(target);
                self.address(source);
                self.emit(Instruction::Move(size), span);
                return false;
            }
            ExpressionKind::Call(ref call) => return self.call(call, ty, span),
        }
        true
    }

    fn convert(&mut self, operand: Expression, ty: Type, span: Span) {
        self.value(operand);
        let from = self.tree[operand].ty;
        match arithmetic::conversion(from, ty) {
            Some(operator) => self.emit(Instruction::Unary(operator, ty), span),
            None => self.narrow(from, ty, span),
        }
    }

    fn narrow(&mut self, from: Type, to: Type, span: Span) {
        if to.is_scalar() && !from.fits(to) {
            self.emit(Instruction::Narrow(to), span);
        }
    }

    /// Pushes an integer that is zero just if the condition is false.
    fn truth(&mut self, condition: Expression) {
        let data = &self.tree[condition];
        self.value(condition);
        if data.ty.is_real() && self.dialect != Dialect::Outline {
            self.emit(Instruction::Constant(data.ty, 0), data.span);
            self.emit(Instruction::Compare(Relation::NotEqual, data.ty), data.span);
        }
    }

    fn not(&mut self, span: Span) {
        self.emit(Instruction::Unary(UnaryOperator::Not, Type::I64), span);
    }

    /// Whether a condition has a right side that may not be evaluated when the left side decides.
    fn must_skip(&self, condition: Expression) -> bool {
        self.dialect != Dialect::Outline
            && matches!(self.tree[condition].kind, ExpressionKind::Logical(connective, _, right)
                if connective.short_circuit().is_some() && !self.tree[right].is_safe)
    }

    fn connective(
        &mut self,
        connective: Connective,
        left: Expression,
        right: Expression,
        span: Span,
    ) {
        let (negates_left, operator, negates_result) = match connective {
            Connective::And => (false, BinaryOperator::And, false),
            Connective::Or => (false, BinaryOperator::Or, false),
            Connective::Xor => (false, BinaryOperator::Xor, false),
            Connective::Nand => (false, BinaryOperator::And, true),
            Connective::Nor => (false, BinaryOperator::Or, true),
            Connective::Implies => (true, BinaryOperator::Or, false),
        };
        self.truth(left);
        if negates_left {
            self.not(span);
        }
        self.truth(right);
        self.emit(Instruction::Binary(operator, Type::I64), span);
        if negates_result {
            self.not(span);
        }
    }

    /// Jumps to `target` if the condition is `truth`, and goes on if not.
    pub(super) fn jump_if(&mut self, condition: Expression, truth: bool, target: Label) {
        let data = &self.tree[condition];
        if let ExpressionKind::Logical(connective, left, right) = data.kind
            && let Some(rule) = connective.short_circuit().filter(|_| self.must_skip(condition))
        {
            let end = self.new_label();
            let decided = if rule.decided == truth { target } else { end };
            deep(|| {
                self.jump_if(left, rule.deciding, decided);
                self.jump_if(right, truth != rule.negates_right, target);
            });
            return self.place(end, data.span);
        }
        self.truth(condition);
        self.emit(Instruction::JumpIf(truth, target), data.span);
    }

    /// Runs the code that `arm` makes for the truth of the condition.
    pub(super) fn choose(&mut self, condition: Expression, mut arm: impl FnMut(&mut Self, bool)) {
        let span = self.tree[condition].span;
        let (otherwise, end) = (self.new_label(), self.new_label());
        self.jump_if(condition, false, otherwise);
        arm(self, true);
        self.jump(end, span);
        self.place(otherwise, span);
        arm(self, false);
        self.place(end, span);
    }

    fn load(&mut self, place: Expression) {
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

    fn address(&mut self, place: Expression) {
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
        let mut strides = vec![Value::from(element.size)];
        let mut variable_lengths = Vec::new();
        for (dimension, subscript) in element.subscripts.iter().enumerate().skip(1).rev() {
            let stride = strides[strides.len() - 1];
            strides.push(match subscript.length {
                Length::Fixed(length) => stride.wrapping_mul(length),
                _ => stride,
            });
            if let Length::Variable(symbol) = subscript.length {
                variable_lengths.push((dimension, self.cell(symbol)));
            }
        }
        self.value(element.array);
        for (dimension, (subscript, stride)) in
            element.subscripts.iter().zip(strides.into_iter().rev()).enumerate()
        {
            let (low, index_span) = (subscript.low, self.tree[subscript.index].span);
            self.value(subscript.index);
            match subscript.length {
                Length::Fixed(length) if subscript.is_checked => {
                    self.emit(
                        Instruction::Check(low, low.wrapping_add(length).wrapping_sub(1)),
                        index_span,
                    );
                }
                Length::Variable(symbol) if subscript.is_checked => {
                    self.emit(Instruction::Load(self.cell(symbol)), index_span);
                    self.emit(Instruction::CheckLength, index_span);
                }
                _ => {}
            }
            self.increase(low.wrapping_neg(), span);
            for &(_, length) in variable_lengths.iter().take_while(|&&(later, _)| later > dimension)
            {
                self.emit(Instruction::Load(length), span);
                self.emit(Instruction::Binary(BinaryOperator::Multiply, Type::I64), span);
            }
            self.emit(Instruction::Index(stride), span);
        }
    }

    fn assign(&mut self, target: Expression, value: Expression, is_used: bool, span: Span) {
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

    fn update(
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

    fn current(&mut self) {
        let &(target, pointer) = self.updated.last().expect("`Current` stands inside an `Update`");
        let Some(pointer) = pointer else { return self.load(target) };
        let data = &self.tree[target];
        self.emit(Instruction::Load(pointer), data.span);
        self.emit(Instruction::Indirect(data.ty, 0), data.span);
    }

    /// Tells whether it left a value.
    fn call(&mut self, call: &'a Call, ty: Type, span: Span) -> bool {
        let (instruction, result) = match call.callee {
            Callee::Function(function) => {
                (Instruction::Call(function), self.tree.functions[function].result)
            }
            Callee::Routine(routine) => {
                (Instruction::Routine(routine, call.arguments.len() as u32), routine.result)
            }
            Callee::Pointer { pointer, ref signature } => {
                self.value(pointer);
                (Instruction::CallIndirect(signature), signature.result)
            }
        };
        if !matches!(instruction, Instruction::Routine(..)) {
            self.emit(Instruction::Mark, span);
        }
        call.arguments.iter().for_each(|&argument| self.value(argument));
        self.emit(instruction, span);
        self.narrow(result, ty, span);
        result != Type::Void
    }
}

fn store_instruction(ty: Type, keeps_value: bool) -> Instruction<'static> {
    if keeps_value { Instruction::StoreAndKeep(ty) } else { Instruction::Store(ty) }
}

impl Tree {
    /// An expression less a conversion to `ty` that only wraps, for a reader that wraps anyway.
    pub(crate) fn unconverted(&self, expression: Expression, ty: Type) -> Expression {
        match self[expression].kind {
            ExpressionKind::Convert(operand)
                if self[expression].ty == ty && self[operand].ty.is_real() == ty.is_real() =>
            {
                operand
            }
            _ => expression,
        }
    }

    /// Whether an expression is a call of this very routine.
    pub(crate) fn calls(&self, expression: Expression, routine: &Routine) -> bool {
        matches!(&self[expression].kind, ExpressionKind::Call(call)
            if matches!(call.callee, Callee::Routine(called) if called == routine))
    }
}
