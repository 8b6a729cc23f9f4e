//! Expressions: each leaves its value in an operand, which textbooks call its `place`.

use tercet_ir::{
    self as ir, BinaryOperator, Home, Instruction, Operand, Span, Type, Variable, arithmetic,
};

use super::Translator;
use super::journal::{Attribute, Moment, Nonterminal};
use super::jumps::Goal;
use super::place::Location;
use crate::deep;
use crate::tree::{Call, Callee, Expression, ExpressionKind};

/// With more arguments than this that may write, an earlier variable is copied in any case.
const MOST_WRITERS: usize = 16;

impl Translator<'_> {
    #[inline]
    pub(super) fn value(&mut self, expression: Expression) -> Operand {
        self.visit(expression, true)
    }

    /// Translates an expression for its effects alone.
    #[inline]
    pub(super) fn effect(&mut self, expression: Expression) {
        let value = self.visit(expression, false);
        self.code.release(value);
    }

    /// The value of an expression for something that will wrap it to `ty` anyway.
    #[inline]
    pub(super) fn value_as(&mut self, expression: Expression, ty: Type) -> Operand {
        let data = &self.tree[expression];
        match data.kind {
            ExpressionKind::Convert(inner)
                if data.ty == ty && self.tree[inner].ty.is_real() == ty.is_real() =>
            {
                self.value(inner)
            }
            _ => self.value(expression),
        }
    }

    /// The two operands of an operation in type `ty`, from left to right.
    #[inline]
    pub(super) fn operands(
        &mut self,
        left: Expression,
        right: Expression,
        ty: Type,
    ) -> (Operand, Operand) {
        let left = self.value_as(left, ty);
        (self.protect(left, right), self.value_as(right, ty))
    }

    #[inline]
    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        ty: Type,
        span: Span,
    ) -> Operand {
        self.code.compute(ty, span, |result| Instruction::Binary { result, operator, left, right })
    }

    /// Copies a variable if evaluating `later` may change it before it is used.
    #[inline]
    pub(super) fn protect(&mut self, value: Operand, later: Expression) -> Operand {
        match value {
            Operand::Variable(variable)
                if self.tree[later].may_write && self.may_change(later, variable) =>
            {
                self.code.copy(value, self.code.function.type_of(value), self.tree[later].span)
            }
            _ => value,
        }
    }

    fn may_change(&self, expression: Expression, variable: Variable) -> bool {
        let own = self.code.function.variables[variable];
        let is_display = matches!(own.home, Home::Global(global) if self.tree.displays.values().any(|&entry| entry == global));
        if own.is_temporary || is_display {
            return false;
        }
        let mut pending = vec![expression];
        while let Some(next) = pending.pop() {
            let kind = &self.tree[next].kind;
            let changes = match *kind {
                ExpressionKind::Assign { target, .. } | ExpressionKind::Update { target, .. } => {
                    match self.tree[target].kind {
                        ExpressionKind::Variable(symbol) => {
                            self.code.stands_for(self.tree, variable, symbol)
                        }
                        _ => own.home != Home::Register,
                    }
                }
                _ => own.home != Home::Register && kind.writes(),
            };
            if changes {
                return true;
            }
            pending.extend(kind.children().into_iter().filter(|&child| self.tree[child].may_write));
        }
        false
    }

    #[inline]
    fn visit(&mut self, expression: Expression, is_used: bool) -> Operand {
        let data = &self.tree[expression];
        let nonterminal =
            if data.kind.is_condition() { Nonterminal::Condition } else { Nonterminal::Expression };
        self.record(Moment::Enter, nonterminal, data.span);
        let value = match data.kind {
            // Leaves are half of all nodes, and need no more stack.
            ExpressionKind::Constant(value) => {
                self.literal(Operand::of_type(data.ty, value), data.ty, data.span)
            }
            ExpressionKind::Variable(_) if data.ty.is_scalar() => self.load(expression),
            _ => deep(|| self.operation(expression, is_used)),
        };
        if is_used && data.ty.is_scalar() {
            self.note(|| Attribute::Place(nonterminal, value));
        }
        self.record(Moment::Leave, nonterminal, data.span);
        value
    }

    #[inline]
    fn literal(&mut self, constant: Operand, ty: Type, span: Span) -> Operand {
        if self.code.method.literals_in_temporaries {
            self.code.copy(constant, ty, span)
        } else {
            constant
        }
    }

    fn operation(&mut self, expression: Expression, is_used: bool) -> Operand {
        let data = &self.tree[expression];
        let (ty, span) = (data.ty, data.span);
        match data.kind {
            ExpressionKind::Constant(value) => Operand::of_type(ty, value),
            ExpressionKind::Boolean(truth) => {
                self.literal(Operand::integer(truth.into()), ty, span)
            }
            ExpressionKind::Variable(_)
            | ExpressionKind::Dereference(_)
            | ExpressionKind::Field { .. }
            | ExpressionKind::Element(_) => {
                if ty.is_scalar() {
                    self.load(expression)
                } else {
                    self.address_value(expression)
                }
            }
            ExpressionKind::AddressOf(place) => self.address_value(place),
            ExpressionKind::Function(function) => Operand::Function(function),
            ExpressionKind::Unary(operator, operand) => {
                let operand = self.value(operand);
                self.code.compute(ty, span, |result| Instruction::Unary {
                    result,
                    operator,
                    operand,
                })
            }
            ExpressionKind::Binary(operator, left, right) => {
                let (left, right) = self.operands(left, right, ty);
                self.binary(operator, left, right, ty, span)
            }
            ExpressionKind::Convert(operand) => self.convert(operand, ty, span),
            ExpressionKind::Compare { .. }
            | ExpressionKind::Not(_)
            | ExpressionKind::Logical(..) => self.truth_value(expression),
            // With nothing to do otherwise, it is an `if` without an `else`.
            ExpressionKind::Conditional { condition, when_true, when_false }
                if !is_used && self.tree.literal(when_false).is_some() =>
            {
                let skip = self.continue_if(condition, true, Goal::Open);
                self.effect(when_true);
                self.place(skip, span);
                Operand::ZERO
            }
            ExpressionKind::Conditional { condition, when_true, when_false } => {
                let ty = if is_used { ty } else { Type::Void };
                self.choose(condition, ty, |this, truth| {
                    this.visit(if truth { when_true } else { when_false }, is_used)
                })
            }
            ExpressionKind::Sequence(first, second) => {
                self.effect(first);
                self.visit(second, is_used)
            }
            ExpressionKind::Assign { target, value } => self.assign(target, value, is_used, span),
            ExpressionKind::Update { target, value, gives_old_value } => {
                self.update(target, value, is_used, gives_old_value, span)
            }
            ExpressionKind::Current => self.current(),
            ExpressionKind::Copy { target, source, size } => {
                let to = self.address_value(target);
                let (to, from) = (self.protect(to, source), self.address_value(source));
                self.code.emit(Instruction::Move { to, from, size }, span);
                Operand::ZERO
            }
            ExpressionKind::Call(ref call) => {
                let (callee, arguments) = self.prepare_call(call, span);
                if is_used && ty != Type::Void {
                    return self.code.compute(ty, span, |result| {
                        Instruction::call(Some(result), callee, arguments)
                    });
                }
                self.code.emit(Instruction::call(None, callee, arguments), span);
                Operand::ZERO
            }
        }
    }

    fn convert(&mut self, operand: Expression, ty: Type, span: Span) -> Operand {
        if ty == Type::Void {
            self.effect(operand);
            return Operand::ZERO;
        }
        let (from, operand) = (self.tree[operand].ty, self.value(operand));
        match arithmetic::conversion(from, ty) {
            Some(operator) => self.code.compute(ty, span, |result| Instruction::Unary {
                result,
                operator,
                operand,
            }),
            None => self.code.fit(operand, ty, span),
        }
    }

    #[inline]
    fn assign(
        &mut self,
        target: Expression,
        value: Expression,
        is_used: bool,
        span: Span,
    ) -> Operand {
        let ty = self.tree[target].ty;
        let location = self.locate(target);
        // The textbook's `read x` needs no temporary.
        if let (Location::Variable(variable), ExpressionKind::Call(call)) =
            (location, &self.tree[value].kind)
            && matches!(call.callee, Callee::Routine(routine) if *routine == tercet_runtime::library::basic::READ)
        {
            let (callee, arguments) = self.prepare_call(call, span);
            self.code
                .emit(Instruction::call(Some(variable), callee, arguments), self.tree[value].span);
            return variable.into();
        }
        let location = location.map_operands(|operand| self.protect(operand, value));
        let value = self.value_as(value, ty);
        self.store_and_give(location, value, ty, is_used, span)
    }

    fn update(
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
    fn current(&mut self) -> Operand {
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

    /// Evaluates the callee and the arguments.
    fn prepare_call(&mut self, call: &Call, span: Span) -> (ir::Callee, Vec<Operand>) {
        let writers: Vec<_> = call
            .arguments
            .iter()
            .enumerate()
            .filter(|&(_, &argument)| self.tree[argument].may_write)
            .collect();
        let protect = |this: &mut Self, value, from: usize| {
            let later = &writers[writers.partition_point(|&(index, _)| index < from)..];
            match later {
                // Looking through them all, for every argument, would be quadratic.
                _ if later.len() > MOST_WRITERS => this.code.freeze(value, span),
                _ => {
                    later.iter().fold(value, |value, &(_, &argument)| this.protect(value, argument))
                }
            }
        };
        let callee = match call.callee {
            Callee::Function(function) => ir::Callee::Function(function),
            Callee::Routine(routine) => ir::Callee::Routine(routine),
            Callee::Pointer { pointer, ref signature } => {
                let pointer = self.value(pointer);
                ir::Callee::Pointer {
                    pointer: protect(self, pointer, 0),
                    signature: signature.clone(),
                }
            }
        };
        let arguments = call.arguments.iter().enumerate().map(|(index, &argument)| {
            let value = self.value(argument);
            protect(self, value, index + 1)
        });
        (callee, arguments.collect())
    }
}
