//! Expressions. The four levels of binary operators share one loop, which climbs by precedence.

use tercet_ir::{Relation, Span};

use crate::parsing::{Mark, Parsed, Reported};
use crate::pascal::lexer::{self, Kind};
use crate::pascal::operand::{Operand, Range};
use crate::pascal::parser::Parser;
use crate::pascal::scope::{Entity, Subprogram, Variable, key};
use crate::pascal::standard::{Standard, Unit, Use};
use crate::pascal::types::TypeId;
use crate::pascal::typing::Operator;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    /// Below every operator.
    Expression,
    Relation,
    Sum,
    Product,
    Power,
}

fn binary_operator(kind: Kind) -> Option<(Operator, Precedence)> {
    use Precedence::{Product, Sum};
    let relation = |relation| (Operator::Compare(relation), Precedence::Relation);
    Some(match kind {
        Kind::Equal => relation(Relation::Equal),
        Kind::NotEqual => relation(Relation::NotEqual),
        Kind::Less => relation(Relation::Less),
        Kind::LessOrEqual => relation(Relation::LessOrEqual),
        Kind::Greater => relation(Relation::Greater),
        Kind::GreaterOrEqual => relation(Relation::GreaterOrEqual),
        Kind::In => (Operator::In, Precedence::Relation),
        Kind::Plus => (Operator::Add, Sum),
        Kind::Minus => (Operator::Subtract, Sum),
        Kind::Or => (Operator::Or, Sum),
        Kind::Xor => (Operator::Xor, Sum),
        Kind::Star => (Operator::Multiply, Product),
        Kind::Slash => (Operator::Divide, Product),
        Kind::Div => (Operator::Quotient, Product),
        Kind::Mod => (Operator::Remainder, Product),
        Kind::And => (Operator::And, Product),
        Kind::ShiftLeft | Kind::Left => (Operator::ShiftLeft, Product),
        Kind::ShiftRight | Kind::Right => (Operator::ShiftRight, Product),
        Kind::SymmetricDifference => (Operator::SymmetricDifference, Product),
        Kind::Power => (Operator::Power, Precedence::Power),
        _ => return None,
    })
}

impl Parser<'_> {
    /// `expr : factor | expr operator expr`
    pub(super) fn expression(&mut self) -> Parsed<Operand> {
        self.operation_above(Precedence::Expression)
    }

    /// An expression that stops at `=`, as the bound in `const n: 1..9 = 5` must.
    pub(super) fn simple_expression(&mut self) -> Parsed<Operand> {
        self.operation_above(Precedence::Relation)
    }

    fn operation_above(&mut self, floor: Precedence) -> Parsed<Operand> {
        let (mark, mut chain) = (self.cursor.mark(), 0);
        let mut left = self.nested(Self::factor)?;
        while let Some((operator, precedence)) =
            binary_operator(self.cursor.kind()).filter(|&(_, precedence)| precedence > floor)
        {
            self.cursor.lengthen(&mut chain)?;
            self.cursor.advance();
            let right = self.operation_above(precedence)?;
            let span = self.cursor.reduce("expr", mark);
            let result = self.operate(operator, left, right, span);
            left = self.or_invalid(result, span);
        }
        Ok(left)
    }

    /// `factor : literal | list | designator | (NOT | - | +) factor | @ designator`
    fn factor(&mut self) -> Parsed<Operand> {
        let mark = self.cursor.mark();
        let operand = match self.cursor.kind() {
            Kind::Name | Kind::OpenParenthesis => self.designator(false)?,
            Kind::Integer | Kind::Real | Kind::Nil | Kind::String => {
                let literal = self.literal_token();
                self.selectors(literal, mark)?
            }
            Kind::OpenBracket => self.list()?,
            Kind::At => self.address_factor()?,
            Kind::Caret if let Some(character) = self.control_character() => character,
            sign @ (Kind::Not | Kind::Minus | Kind::Plus) => {
                self.cursor.advance();
                let operand = if sign == Kind::Not {
                    self.nested(Self::factor)?
                } else {
                    self.operation_above(Precedence::Product)?
                };
                let span = self.cursor.span_from(mark);
                let result = match sign {
                    Kind::Not => self.invert(operand, span),
                    Kind::Minus => self.negate(operand, span),
                    _ => self.require_number(&operand).map(|()| operand),
                };
                self.or_invalid(result, span)
            }
            _ => return Err(self.expected("an expression")),
        };
        Ok(Operand { span: self.cursor.reduce("expr", mark), ..operand })
    }

    fn literal_token(&mut self) -> Operand {
        let token = self.cursor.advance();
        let (span, text) = (token.span, self.text(token.span));
        let literal = match token.kind {
            Kind::Nil => Ok(self.literal(0, TypeId::NIL, span)),
            Kind::String => {
                match lexer::string_value(text, |quoted| self.file.encode(quoted).into_owned()) {
                    Some(characters) => Ok(self.text_literal(characters, span)),
                    None => Err(self.error(span, "a character's code must be from 0 to 255")),
                }
            }
            Kind::Integer if let Some(number) = lexer::integer_value(text) => {
                Ok(self.integer_literal(number, span))
            }
            // Digits that no integer can hold are a real.
            _ => match text.parse::<f64>() {
                Ok(real) if real.is_finite() => Ok(self.real_literal(real, span)),
                _ => Err(self.error(span, "this number is too large")),
            },
        };
        self.or_invalid(literal, span)
    }

    /// `^ LETTER`, as in `^M`: the character that is typed with Ctrl and that letter.
    fn control_character(&mut self) -> Option<Operand> {
        let next = self.cursor.peek(1).span;
        let &[letter] = self.text(next).as_bytes() else { return None };
        letter.is_ascii_alphabetic().then(|| {
            let span = self.cursor.advance().span.to(self.cursor.advance().span);
            self.text_literal(vec![letter.to_ascii_uppercase() - b'A' + 1], span)
        })
    }

    /// `list : [ [range {, range}] ]`
    fn list(&mut self) -> Parsed<Operand> {
        let start = self.cursor.advance().span;
        let items = if self.cursor.at(Kind::CloseBracket) {
            Vec::new()
        } else {
            self.separated(Self::range)?
        };
        self.expect(Kind::CloseBracket)?;
        Ok(Operand::list(items, start.to(self.cursor.previous())))
    }

    /// `range : expr [.. expr]`. A list here is a set, so that lists do not nest.
    pub(super) fn range(&mut self) -> Parsed<Range> {
        let end = |this: &mut Self| {
            let operand = this.expression()?;
            let (span, settled) = (operand.span, this.settled(operand));
            Ok(this.or_invalid(settled, span))
        };
        Ok((end(self)?, self.cursor.eat(Kind::Range).then(|| end(self)).transpose()?))
    }

    fn address_factor(&mut self) -> Parsed<Operand> {
        let start = self.cursor.advance().span;
        let named = self.cursor.at(Kind::Name).then(|| self.lookup(self.cursor.span())).flatten();
        let address = if let Some(Entity::Subprograms(overloads)) = named {
            let span = start.to(self.cursor.advance().span);
            self.subprogram_value(&overloads[0], span)
        } else {
            let variable = self.designator(false)?;
            self.take_address(variable, start.to(self.cursor.previous()))
        };
        Ok(self.or_invalid(address, start.to(self.cursor.previous())))
    }

    /// `designator : (NAME | call | cast | ( expr )) {selector}`
    pub(super) fn designator(&mut self, starts_statement: bool) -> Parsed<Operand> {
        let mark = self.cursor.mark();
        if !self.cursor.eat(Kind::OpenParenthesis) {
            let named = self.named(starts_statement)?;
            return self.selectors(named, mark);
        }
        let inner = self.expression()?;
        self.expect(Kind::CloseParenthesis)?;
        self.selectors(Operand { span: self.cursor.span_from(mark), ..inner }, mark)
    }

    /// `selector : [ expr {, expr} ] | . NAME | ^ | arguments`
    fn selectors(&mut self, mut operand: Operand, mark: Mark) -> Parsed<Operand> {
        let mut chain = 0;
        loop {
            let selected = match self.cursor.kind() {
                Kind::OpenBracket => {
                    self.cursor.advance();
                    let indices = self.separated(|this| {
                        this.cursor.lengthen(&mut chain).and_then(|()| this.expression())
                    })?;
                    self.expect(Kind::CloseBracket)?;
                    let span = self.cursor.span_from(mark);
                    indices
                        .into_iter()
                        .try_fold(operand, |array, index| self.index(array, index, span))
                }
                Kind::Dot if self.next_kind() != Kind::EndOfText => {
                    self.cursor.advance();
                    let name = self.name()?;
                    self.field(operand, name, self.cursor.span_from(mark))
                }
                Kind::Caret => {
                    self.cursor.advance();
                    self.dereference(operand, self.cursor.span_from(mark))
                }
                Kind::OpenParenthesis if operand.known().is_none() => {
                    let arguments = self.arguments()?;
                    self.last_call = self.cursor.span_from(mark);
                    self.call_through(operand, arguments, self.last_call)
                }
                _ => return Ok(operand),
            };
            self.cursor.lengthen(&mut chain)?;
            let span = self.cursor.reduce("variable", mark);
            operand = self.or_invalid(selected, span);
        }
    }

    /// A name, less the unit that may be written before it. Tells whether there was one.
    fn name_in_unit(&mut self) -> Parsed<(Span, bool)> {
        let name = self.name()?;
        let is_unit = self.cursor.at(Kind::Dot)
            && Unit::named(self.text(name)).is_some_and(|unit| self.units.contains(&unit))
            && self.lookup(name).is_none();
        if is_unit && self.cursor.eat(Kind::Dot) {
            Ok((self.name()?, true))
        } else {
            Ok((name, false))
        }
    }

    pub(super) fn qualified_name(&mut self) -> Parsed<Span> {
        Ok(self.name_in_unit()?.0)
    }

    /// A name, with the arguments of the call or the cast that it starts.
    fn named(&mut self, starts_statement: bool) -> Parsed<Operand> {
        let start = self.cursor.span();
        let (name, is_in_unit) = self.name_in_unit()?;
        let standard =
            is_in_unit.then(|| self.standard_entity(&key(self.text(name)), name)).flatten();
        let operand = match standard.unwrap_or_else(|| self.resolve(name)) {
            Entity::Constant(ty, constant) => Ok(self.constant_operand(ty, constant, name)),
            Entity::Variable(variable) => Ok(self.variable_operand(variable, name)),
            Entity::Field(field) => Ok(field),
            Entity::Subprograms(overloads) => {
                self.subprogram_use(&overloads, name, starts_statement)?
            }
            Entity::Standard(standard) => self.standard_use(standard, name, start)?,
            Entity::Type(ty) if self.cursor.eat(Kind::OpenParenthesis) => {
                let operand = self.expression()?;
                self.expect(Kind::CloseParenthesis)?;
                self.cast(operand, ty, start.to(self.cursor.previous()))
            }
            Entity::Type(_) if self.cursor.at(Kind::Dot) && self.next_kind() == Kind::Name => {
                Err(self.unsupported(name, "methods of types"))
            }
            Entity::Type(_) => Err(self.misused(name, "a type")),
            Entity::Label(..) => Err(self.misused(name, "a label")),
            Entity::Invalid | Entity::Program => Err(Reported),
        };
        Ok(self.or_invalid(operand, start.to(self.cursor.previous())))
    }

    fn misused(&mut self, name: Span, what: &str) -> Reported {
        self.error(name, format!("`{}` is {what}, not a variable or a value", self.quote(name)))
    }

    /// A call, or inside a function its result. The outer mistake is in the syntax, the
    /// inner in the types.
    fn subprogram_use(
        &mut self,
        overloads: &[Subprogram],
        name: Span,
        starts_statement: bool,
    ) -> Parsed<Parsed<Operand>> {
        if !self.cursor.at(Kind::OpenParenthesis) {
            let is_borland = self.switches().mode.is_borland();
            let is_call = if starts_statement {
                super::statements::ends_statement(self.cursor.kind())
            } else {
                is_borland
            };
            if let Some(result) = self.open_result(overloads).filter(|_| !is_call) {
                return Ok(Ok(self.variable_operand(result, name)));
            }
            let heading = &overloads[0].heading;
            if is_borland
                && !starts_statement
                && (!heading.parameters.is_empty() || heading.result.ty == TypeId::NOTHING)
            {
                return Ok(self.subprogram_value(&overloads[0], name));
            } else if self.cursor.at(Kind::Assign) {
                let message = format!(
                    "`{}` is not a variable: only a function's own body can set its result",
                    self.quote(name)
                );
                return Ok(Err(self.error(name, message)));
            }
        }
        let arguments = self.arguments()?;
        self.last_call = name.to(self.cursor.previous());
        Ok(self.call(overloads, name, arguments, self.last_call))
    }

    /// The result of the innermost of these functions whose body is being read.
    fn open_result(&self, overloads: &[Subprogram]) -> Option<Variable> {
        let level = self.tree.functions[overloads[0].function].level as usize;
        let block = self.outer_blocks.get(level).unwrap_or(&self.block);
        block.result.filter(|_| overloads.iter().any(|each| Some(each.function) == block.function))
    }

    fn standard_use(
        &mut self,
        standard: Standard,
        name: Span,
        start: Span,
    ) -> Parsed<Parsed<Operand>> {
        let (mut formats, mut has_type) = (Vec::new(), false);
        let arguments = self.arguments_by(|this| {
            let (argument, is_type) = if standard.takes_type() {
                this.expression_or_type()?
            } else {
                (this.expression()?, false)
            };
            let mut format = Vec::new();
            while standard.takes_formats() && format.len() < 2 && this.cursor.eat(Kind::Colon) {
                format.push(this.expression()?);
            }
            formats.push(format);
            has_type |= is_type;
            Ok(argument)
        })?;
        self.last_call = start.to(self.cursor.previous());
        Ok(self.use_standard(
            standard,
            Use { name, span: self.last_call, arguments, formats, has_type },
        ))
    }

    /// `arguments : [( [expr {, expr}] )]`
    pub(super) fn arguments(&mut self) -> Parsed<Vec<Operand>> {
        self.arguments_by(Self::expression)
    }

    fn arguments_by(
        &mut self,
        argument: impl FnMut(&mut Self) -> Parsed<Operand>,
    ) -> Parsed<Vec<Operand>> {
        if !self.cursor.eat(Kind::OpenParenthesis) || self.cursor.eat(Kind::CloseParenthesis) {
            return Ok(Vec::new());
        }
        let arguments = self.separated(argument)?;
        if !self.cursor.eat(Kind::CloseParenthesis) {
            return Err(self.expected("`,` or `)`"));
        }
        Ok(arguments)
    }

    /// An expression, or an operand that only carries the type that is named. Tells which.
    pub(super) fn expression_or_type(&mut self) -> Parsed<(Operand, bool)> {
        let span = self.cursor.span();
        let is_alone = self.cursor.at(Kind::Name)
            && matches!(self.next_kind(), Kind::CloseParenthesis | Kind::Do);
        let Some(Entity::Type(ty)) = is_alone.then(|| self.lookup(span)).flatten() else {
            return Ok((self.expression()?, false));
        };
        self.cursor.advance();
        Ok((Operand { ty, ..self.invalid(span) }, true))
    }
}
