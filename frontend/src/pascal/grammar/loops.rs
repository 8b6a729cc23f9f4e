//! `while`, `repeat` and `for`.

use tercet_ir::{BinaryOperator, Span, Type, Value};

use crate::parsing::{Parsed, Reported};
use crate::pascal::directives::Mode;
use crate::pascal::lexer::Kind;
use crate::pascal::operand::{Form, Operand, Origin};
use crate::pascal::parser::Parser;
use crate::pascal::types::{Ordinal, Shape, TypeId};
use crate::pascal::typing::unchecked;
use crate::tree::{Counted, Expression, Statement, StatementKind};

/// The heading of a `for`, as a counted loop.
struct Turns {
    /// What is evaluated once, before the loop.
    setup: Option<Expression>,
    variable: Expression,
    bounds: [Expression; 2],
    step: Option<Expression>,
    is_downward: bool,
    /// For `in`: which turns run the body, and what gives the program's variable its value.
    filter: Option<Expression>,
    fetch: Option<Expression>,
}

impl Turns {
    fn upward(variable: Expression, bounds: [Expression; 2]) -> Turns {
        Turns {
            setup: None,
            variable,
            bounds,
            step: None,
            is_downward: false,
            filter: None,
            fetch: None,
        }
    }
}

impl Parser<'_> {
    fn in_loop<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.block.loops += 1;
        let body = parse(self);
        self.block.loops -= 1;
        body
    }

    /// `statement : WHILE expression DO statement`
    pub(super) fn while_statement(&mut self) -> StatementKind {
        self.cursor.advance();
        let condition = self.condition_before(Kind::Do);
        StatementKind::While { condition, body: self.in_loop(Self::statement) }
    }

    /// `statement : REPEAT statements UNTIL expression`
    pub(super) fn repeat_statement(&mut self) -> Parsed<StatementKind> {
        let opener = self.cursor.advance().span;
        let body = self.in_loop(Self::sequence);
        if !self.close(Kind::Until, opener) {
            return Err(Reported);
        }
        let condition = self.expression()?;
        Ok(StatementKind::Repeat {
            body,
            condition: self.scalar(condition, TypeId::BOOLEAN)?,
            until: true,
        })
    }

    /// `statement : FOR NAME := expression (TO | DOWNTO) expression [step expression] DO statement`
    /// `statement : FOR NAME IN (expression | type) DO statement`
    pub(super) fn for_statement(&mut self) -> StatementKind {
        let (mark, open) = (self.cursor.mark(), self.block.counters.len());
        self.cursor.advance();
        let turns = self.heading(Kind::Do, |this| {
            let variable = this.counter()?;
            let turns = if this.cursor.eat(Kind::In) {
                this.turns_in(&variable)
            } else {
                this.turns_between(&variable)
            };
            // Turbo Pascal lets the body change the variable.
            if let Form::Place(_, origin) = variable.form
                && this.switches().mode != Mode::Turbo
            {
                this.block.counters.extend(origin.variable);
            }
            turns
        });
        let mut body = self.in_loop(Self::statement);
        self.block.counters.truncate(open);
        let Ok(Turns { setup, variable, bounds: [first, last], step, is_downward, filter, fetch }) =
            turns
        else {
            return StatementKind::Block(Vec::new());
        };
        let inner = self.tree[body].span;
        if let Some(fetch) = fetch {
            body = self.preceded(fetch, body, inner);
        }
        if let Some(condition) = filter {
            body = self
                .tree
                .statement(StatementKind::If { condition, then: body, otherwise: None }, inner);
        }
        let counted =
            Counted { variable, first, last, step, is_downward, skips_assignment: true, body };
        let kind = StatementKind::Counted(Box::new(counted));
        match setup {
            Some(setup) => StatementKind::Block(vec![
                self.tree.evaluation(setup),
                self.tree.statement(kind, self.cursor.span_from(mark)),
            ]),
            None => kind,
        }
    }

    fn preceded(&mut self, effect: Expression, statement: Statement, span: Span) -> Statement {
        let statements = vec![self.tree.evaluation(effect), statement];
        self.tree.statement(StatementKind::Block(statements), span)
    }

    /// The variable of a `for`, which has to be a whole one.
    fn counter(&mut self) -> Parsed<Operand> {
        let start = self.cursor.span();
        if !self.cursor.at(Kind::Name) {
            return Err(self.expected("a variable"));
        }
        let variable = self.designator(true)?;
        let place = self.writable(&variable)?;
        let is_whole = matches!(variable.form, Form::Place(_, Origin { variable: Some(_), .. }))
            && variable.span == start;
        if !is_whole || self.pinned(place).0.is_some() {
            return Err(self
                .error(variable.span, "the variable of a `for` loop cannot be a part of another"));
        }
        Ok(variable)
    }

    fn turns_between(&mut self, variable: &Operand) -> Parsed<Turns> {
        self.expect(Kind::Assign)?;
        let first = self.expression()?;
        let is_downward = self.cursor.eat(Kind::DownTo);
        if !is_downward && !self.cursor.eat(Kind::To) {
            return Err(self.expected("`to` or `downto`"));
        }
        let last = self.expression()?;
        let step = self.eat_word("step").then(|| self.expression()).transpose()?;
        self.require_ordinal(variable)?;
        let [first, last] = [first, last].map(|bound| self.scalar(bound, variable.ty));
        let step = step.map(|step| self.scalar(step, TypeId::INT64)).transpose()?;
        Ok(Turns {
            step,
            is_downward,
            ..Turns::upward(self.built(variable.clone()), [first?, last?])
        })
    }

    fn turns_in(&mut self, variable: &Operand) -> Parsed<Turns> {
        let (whole, is_type) = self.expression_or_type()?;
        let span = whole.span;
        if is_type {
            let range = self.require_ordinal(&whole)?;
            self.require_ordinal(variable)?;
            self.require(&whole, variable.ty)?;
            return Ok(Turns::upward(self.built(variable.clone()), self.bounds(range, span)));
        }
        let is_set = match &whole.form {
            Form::List(items) => {
                items.iter().all(|(item, _)| self.types.ordinal(item.ty).is_some())
            }
            _ => self.types.is_set(whole.ty),
        };
        let counter = self.temporary(TypeId::INT64, span);
        let (turns, item) = if is_set {
            self.turns_in_set(whole, counter)?
        } else {
            self.turns_in_array(whole, variable.ty, counter)?
        };
        Ok(Turns {
            fetch: Some(self.assign(variable.clone(), item, variable.span.to(span))?),
            ..turns
        })
    }

    fn bounds(&mut self, range: Ordinal, span: Span) -> [Expression; 2] {
        [range.low, range.high].map(|bound| self.integer(bound as Value, span))
    }

    /// Tries every value that the set could have had when the loop began.
    fn turns_in_set(&mut self, set: Operand, counter: Expression) -> Parsed<(Turns, Operand)> {
        let set = self.settled(set)?;
        let (element, span) = (self.require_set(&set)?, set.span);
        let range = self.types.ordinal(element).ok_or(Reported)?;
        let (ty, copy) = (set.ty, self.temporary(set.ty, span));
        let setup = Some(self.store(copy, ty, set, span));
        let filter = Some(self.has_member(copy, counter));
        let turns = Turns { setup, filter, ..Turns::upward(counter, self.bounds(range, span)) };
        Ok((turns, Operand::value(counter, element, span)))
    }

    /// A string or a dynamic array is held until the loop ends, whatever happens to its variable.
    fn turns_in_array(
        &mut self,
        mut whole: Operand,
        wanted: TypeId,
        counter: Expression,
    ) -> Parsed<(Turns, Operand)> {
        let span = whole.span;
        if self.types.is_char(whole.ty) {
            whole = self.as_string(whole);
        }
        let is_string = self.types.is_string(whole.ty);
        let element = match self.shape(&whole) {
            Shape::List => {
                let ty = self.types.add(
                    Shape::OpenArray(wanted),
                    format!("a list of {}", self.types[wanted].name),
                );
                self.require(&whole, ty).map(|()| wanted)?
            }
            _ if is_string => TypeId::CHAR,
            _ => self
                .types
                .element(whole.ty)
                .ok_or_else(|| self.mismatch(&whole, "a set, an array, a string or a type"))?,
        };
        let mut setup = Vec::new();
        if is_string || matches!(self.shape(&whole), Shape::DynamicArray(_)) {
            let (ty, copy) = (whole.ty, self.temporary(whole.ty, span));
            setup.push(self.store(copy, ty, whole, span));
            whole = Operand::value(copy, ty, span);
        }
        let elements = self.elements_of(whole, element);
        let (found, address) = self.kept(elements.address);
        setup.extend(elements.setup.into_iter().chain([found]));
        let last = if is_string {
            elements.count
        } else {
            self.compute_with(BinaryOperator::Subtract, elements.count, 1, Type::I64)
        };
        let item = self.element(address, vec![unchecked(counter)], element, span);
        // The characters of a string start at its second byte.
        let first = self.integer(is_string.into(), span);
        let turns = Turns { setup: self.joined(setup), ..Turns::upward(counter, [first, last]) };
        Ok((turns, Operand::value(item, element, span)))
    }
}
