//! Adds nodes to the tree, and works out on the way what schemes will ask about them.

use tercet_ir::{BinaryOperator, Relation, Span, Type, UnaryOperator, Value, arithmetic};
use tercet_runtime::{Effect, Routine};

use super::{
    Call, Callee, Declaration, Element, Expression, ExpressionData, ExpressionKind, Length,
    Statement, StatementData, StatementKind, Storage, Subscript, Symbol, Tree,
};

impl Tree {
    #[inline]
    pub fn statement(&mut self, kind: StatementKind, span: Span) -> Statement {
        self.statements.push(StatementData { kind, span })
    }

    /// Adds any expression. The methods below are shorthands, or say what they add to it.
    pub fn expression(&mut self, kind: ExpressionKind, ty: Type, span: Span) -> Expression {
        self.add(kind, ty, span)
    }

    /// The shorthands for the commonest nodes have this inlined, where little is left of it.
    #[inline(always)]
    fn add(&mut self, mut kind: ExpressionKind, ty: Type, span: Span) -> Expression {
        match &mut kind {
            &mut ExpressionKind::Variable(symbol) => self.note_use(symbol),
            &mut ExpressionKind::AddressOf(place) => self.note_address(place),
            ExpressionKind::Element(element) if !self.checks_indices => {
                element.subscripts.iter_mut().for_each(|subscript| subscript.is_checked = false);
            }
            _ => {}
        }
        let mut may_write = kind.writes();
        let mut is_safe = !may_write && self.is_harmless(&kind, ty);
        kind.for_each_child(|child| {
            may_write |= self[child].may_write;
            is_safe &= self[child].is_safe;
        });
        self.expressions.push(ExpressionData { kind, ty, span, may_write, is_safe })
    }

    pub fn constant(&mut self, value: Value, ty: Type, span: Span) -> Expression {
        self.add(ExpressionKind::Constant(ty.wrap(value)), ty, span)
    }

    pub fn variable(&mut self, symbol: Symbol, span: Span) -> Expression {
        self.add(ExpressionKind::Variable(symbol), self[symbol].declaration.ty, span)
    }

    pub fn address_of(&mut self, place: Expression, span: Span) -> Expression {
        self.expression(ExpressionKind::AddressOf(place), Type::Address, span)
    }

    /// An operation that the programmer wrote, which `--trap-overflow` makes a checked one.
    #[inline]
    pub fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Expression,
        right: Expression,
        ty: Type,
        span: Span,
    ) -> Expression {
        let operator =
            if self.traps_overflow && ty.is_signed() { operator.checked() } else { operator };
        self.add(ExpressionKind::Binary(operator, left, right), ty, span)
    }

    /// A negation that the programmer wrote, which `--trap-overflow` makes a checked one.
    pub fn negate(&mut self, operand: Expression, ty: Type, span: Span) -> Expression {
        let is_checked = self.traps_overflow && ty.is_signed();
        let operator =
            if is_checked { UnaryOperator::CheckedNegate } else { UnaryOperator::Negate };
        self.expression(ExpressionKind::Unary(operator, operand), ty, span)
    }

    /// Compares in the type of `left`. The result, 0 or 1, has type `ty`.
    pub fn compare(
        &mut self,
        relation: Relation,
        left: Expression,
        right: Expression,
        ty: Type,
        span: Span,
    ) -> Expression {
        self.expression(
            ExpressionKind::Compare { relation, operands: self[left].ty, left, right },
            ty,
            span,
        )
    }

    /// `operand` as type `ty`. A literal just changes its width, but a change to or from real
    /// stays visible.
    pub fn convert(&mut self, operand: Expression, ty: Type) -> Expression {
        let ExpressionData { ty: from, span, ref kind, .. } = self[operand];
        match *kind {
            _ if from == ty => operand,
            ExpressionKind::Constant(value) if from.is_real() == ty.is_real() => {
                self.constant(value, ty, span)
            }
            _ => self.expression(ExpressionKind::Convert(operand), ty, span),
        }
    }

    pub fn assign(&mut self, target: Expression, value: Expression, span: Span) -> Expression {
        self.add(ExpressionKind::Assign { target, value }, self[target].ty, span)
    }

    pub fn sequence(&mut self, first: Expression, second: Expression, span: Span) -> Expression {
        self.expression(ExpressionKind::Sequence(first, second), self[second].ty, span)
    }

    pub fn call(&mut self, callee: Callee, arguments: Vec<Expression>, span: Span) -> Expression {
        let ty = match &callee {
            Callee::Function(function) => self.functions[*function].result,
            Callee::Routine(routine) => routine.result,
            Callee::Pointer { signature, .. } => signature.result,
        };
        self.expression(ExpressionKind::Call(Box::new(Call { callee, arguments })), ty, span)
    }

    pub fn call_routine(
        &mut self,
        routine: &'static Routine,
        arguments: Vec<Expression>,
        span: Span,
    ) -> Expression {
        self.call(Callee::Routine(routine), arguments, span)
    }

    /// The statement that evaluates `expression`.
    #[inline]
    pub fn evaluation(&mut self, expression: Expression) -> Statement {
        self.statement(StatementKind::Expression(expression), self[expression].span)
    }

    /// Puts `settled` wherever `provisional` stands, for a call that was read before its callee.
    /// It must have the same type, and no effect that `provisional` was not thought to have.
    pub fn replace(&mut self, provisional: Expression, settled: Expression) {
        self.expressions[provisional] = self[settled].clone();
    }

    fn note_use(&mut self, symbol: Symbol) {
        let data = &mut self.symbols[symbol];
        if let Storage::Local { offset } = data.storage
            && data.owner != self.current
        {
            data.is_captured = true;
            let Declaration { layout, span, .. } = data.declaration;
            let owner = &mut self.functions[data.owner];
            let end = offset.saturating_add(layout.size);
            owner.displayed_size = owner.displayed_size.max(Some(end));
            let level = owner.level;
            self.extend_display(level, span);
        }
    }

    /// An array or a record is in memory anyway, so only a scalar variable needs marking.
    fn note_address(&mut self, place: Expression) {
        if let ExpressionKind::Variable(symbol) = self[place].kind {
            self.symbols[symbol].is_addressed = true;
        }
    }

    /// Whether the node itself, apart from its operands, neither faults nor has an effect.
    #[inline(always)]
    fn is_harmless(&self, kind: &ExpressionKind, ty: Type) -> bool {
        match *kind {
            ExpressionKind::Binary(operator, _, right) => {
                !arithmetic::may_fault(operator, ty, self.literal(right))
            }
            ExpressionKind::Unary(UnaryOperator::CheckedNegate, _)
            | ExpressionKind::Dereference(_) => false,
            ExpressionKind::Element(ref element) => self.is_surely_inside(element),
            ExpressionKind::Call(ref call) => {
                matches!(call.callee, Callee::Routine(routine) if routine.effect == Effect::Pure)
            }
            _ => true,
        }
    }

    fn is_surely_inside(&self, element: &Element) -> bool {
        let is_inside = |subscript: &Subscript| {
            let index = self.literal(subscript.index);
            match (index.and_then(|index| index.checked_sub(subscript.low)), subscript.length) {
                (Some(position), Length::Fixed(length)) => (0..length).contains(&position),
                _ => false,
            }
        };
        self[element.array].ty == Type::Block && element.subscripts.iter().all(is_inside)
    }
}
