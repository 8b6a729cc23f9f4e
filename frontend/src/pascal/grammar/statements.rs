//! Lists of statements, the simple ones, and recovery from mistakes among them.

use tercet_ir::{Diagnostic, Span};

use super::declarations::opens_declaration;
use crate::parsing::{Parsed, Reported};
use crate::pascal::lexer::Kind;
use crate::pascal::operand::{Form, Operand};
use crate::pascal::parser::Parser;
use crate::pascal::scope::Entity;
use crate::pascal::types::{Shape, TypeId};
use crate::pascal::typing::Operator;
use crate::tree::{Expression, Statement, StatementKind, Target};

/// Whether a keyword starts a statement.
pub fn opens_statement(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, Begin | If | Case | While | Repeat | For | With | Goto)
}

/// Whether a token ends a list of statements, as it should or because an `end` is missing.
pub fn ends_list(kind: Kind) -> bool {
    matches!(kind, Kind::End | Kind::Until | Kind::EndOfText | Kind::Dot) || opens_declaration(kind)
}

pub fn ends_statement(kind: Kind) -> bool {
    matches!(kind, Kind::Semicolon | Kind::Else | Kind::Otherwise) || ends_list(kind)
}

impl Parser<'_> {
    /// `statement : BEGIN statements END`
    pub(super) fn compound(&mut self) -> StatementKind {
        let opener = self.cursor.span();
        let _ = self.expect(Kind::Begin);
        let statements = self.statement_list();
        self.close(Kind::End, opener);
        StatementKind::Block(statements)
    }

    /// Consumes the word that ends a statement. If it is missing, parsing goes on without it.
    pub(super) fn close(&mut self, closer: Kind, opener: Span) -> bool {
        let is_there = self.cursor.eat(closer);
        if !is_there {
            let word = if closer == Kind::End { "`end`" } else { "`until`" };
            let mut diagnostic = self.cursor.expectation(word).with_related(opener, "for this");
            if self.cursor.at(Kind::Var) {
                diagnostic =
                    diagnostic.with_help("variables are declared before a block's `begin`");
            }
            self.report(diagnostic);
        }
        is_there
    }

    /// Statements without a `begin` before them, as one.
    pub(super) fn sequence(&mut self) -> Statement {
        let mark = self.cursor.mark();
        let statements = self.statement_list();
        self.tree.statement(StatementKind::Block(statements), self.cursor.span_from(mark))
    }

    /// `statements : statement {; statement}`
    pub(super) fn statement_list(&mut self) -> Vec<Statement> {
        let (mark, mut statements) = (self.cursor.mark(), Vec::new());
        loop {
            let is_empty = ends_statement(self.cursor.kind());
            if !is_empty {
                statements.push(self.statement());
                self.cursor.reduce("statements", mark);
            }
            if ends_list(self.cursor.kind()) {
                return statements;
            } else if is_empty && matches!(self.cursor.kind(), Kind::Else | Kind::Otherwise) {
                let stray = self.cursor.expectation("a statement").with_help(
                    "a `;` before `else` ends the `if`: remove it, or add a missing `end`",
                );
                self.report(stray);
                self.cursor.advance();
            } else {
                self.separator();
            }
        }
    }

    /// The `;` after a statement. If it is missing, nothing is lost but what can start
    /// no statement.
    pub(super) fn separator(&mut self) {
        if self.semicolon().is_err() && !opens_statement(self.cursor.kind()) {
            self.cursor.advance();
            self.skip_statement();
        }
    }

    /// Skips the rest of a broken statement, as far as one inside it or after it.
    fn skip_statement(&mut self) {
        self.skip_until(|kind| {
            (ends_statement(kind) && kind != Kind::Dot) || opens_statement(kind)
        });
    }

    /// `statement : [label :] [simple | compound | if | case | while | repeat | for | with | goto]`
    pub(super) fn statement(&mut self) -> Statement {
        let (mark, busy) = (self.cursor.mark(), self.block.busy.len());
        let kind = self.nested(Self::any_statement);
        if kind.is_err() {
            self.skip_statement();
            if opens_statement(self.cursor.kind()) {
                let _ = self.nested(|this| Ok(this.statement()));
            }
        }
        for (symbol, ty) in self.block.busy.drain(busy..) {
            self.block.free.entry(ty).or_default().push(symbol);
        }
        self.reduce_statement(kind, mark)
    }

    fn any_statement(&mut self) -> Parsed<StatementKind> {
        match self.cursor.kind() {
            Kind::Begin => Ok(self.compound()),
            Kind::If => Ok(self.if_statement()),
            Kind::Case => self.case_statement(),
            Kind::While => Ok(self.while_statement()),
            Kind::Repeat => self.repeat_statement(),
            Kind::For => Ok(self.for_statement()),
            Kind::With => Ok(self.with_statement()),
            Kind::Goto => self.goto_statement(),
            Kind::Name | Kind::Integer if self.next_kind() == Kind::Colon && self.at_label() => {
                self.labelled_statement()
            }
            Kind::Name | Kind::OpenParenthesis => self.simple_statement(),
            kind if ends_statement(kind) => Ok(StatementKind::Block(Vec::new())),
            _ => Err(self.expected("a statement")),
        }
    }

    /// Parses what stands between a statement's first word and `closer`, and consumes that too.
    /// After a mistake it finds `closer` again, so that the body is still checked.
    pub(super) fn heading<T>(
        &mut self,
        closer: Kind,
        parse: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        parse(self).and_then(|heading| self.expect(closer).map(|()| heading)).inspect_err(
            |Reported| {
                let is_next_line = self.cursor.at(Kind::Name) && self.cursor.starts_line();
                if !is_next_line {
                    self.skip_until(|kind| {
                        matches!(
                            kind,
                            Kind::Then | Kind::Do | Kind::Of | Kind::Semicolon | Kind::End
                        ) || opens_statement(kind)
                    });
                }
                if matches!(self.cursor.kind(), Kind::Then | Kind::Do | Kind::Of) {
                    self.cursor.advance();
                }
            },
        )
    }

    /// An expression that has to be a boolean, and the word after it. One that is cut
    /// short is not checked.
    pub(super) fn condition_before(&mut self, closer: Kind) -> Expression {
        let condition = self.heading(closer, Self::expression);
        let condition = condition.and_then(|condition| self.scalar(condition, TypeId::BOOLEAN));
        condition.unwrap_or_else(|Reported| self.integer(0, self.cursor.previous()))
    }

    /// `statement : variable := expression | variable += expression | call`
    fn simple_statement(&mut self) -> Parsed<StatementKind> {
        if let Some(jump) = self.jump_statement()? {
            return Ok(jump);
        }
        let is_exception = ["try", "raise"].iter().any(|word| self.at_word(word));
        if is_exception && self.lookup(self.cursor.span()).is_none() {
            return Err(self.unsupported(self.cursor.span(), "exceptions"));
        }
        let target = self.designator(true)?;
        let operator = match self.cursor.kind() {
            Kind::Assign => None,
            Kind::AddAssign => Some(Operator::Add),
            Kind::SubtractAssign => Some(Operator::Subtract),
            Kind::MultiplyAssign => Some(Operator::Multiply),
            Kind::DivideAssign => Some(Operator::Divide),
            _ => return self.call_statement(target),
        };
        self.cursor.advance();
        let value = self.expression()?;
        let span = target.span.to(value.span);
        let effect = match operator {
            None => self.assign(target, value, span),
            Some(operator) => self.update(target, operator, value, span),
        };
        Ok(effect.map_or(StatementKind::Block(Vec::new()), StatementKind::Expression))
    }

    fn call_statement(&mut self, mut called: Operand) -> Parsed<StatementKind> {
        let span = called.span;
        if matches!(called.form, Form::Place(..)) && self.shape(&called) == Shape::Procedure {
            called = self.call_through(called, Vec::new(), span)?;
        } else if called.ty == TypeId::INVALID && !ends_statement(self.cursor.kind()) {
            return Err(Reported);
        } else if called.ty != TypeId::INVALID && self.last_call != span {
            return Err(self.expected("`:=`"));
        }
        Ok(StatementKind::Expression(self.built(called)))
    }

    /// `statement : break | continue | exit [( expression )]`, unless the program has
    /// its own such name.
    fn jump_statement(&mut self) -> Parsed<Option<StatementKind>> {
        let span = self.cursor.span();
        let word = ["break", "continue", "exit"].into_iter().find(|word| self.at_word(word));
        let Some(word) = word.filter(|_| self.lookup(span).is_none()) else { return Ok(None) };
        self.cursor.advance();
        let mut arguments = self.arguments()?;
        let most = usize::from(word == "exit" && self.block.result.is_some());
        self.check_arity(span, 0..=most, arguments.len(), None, span.to(self.cursor.previous()))?;
        Ok(Some(match (word, arguments.pop().zip(self.block.result)) {
            ("exit", None) => StatementKind::Return(None),
            (_, Some((value, result))) if result.is_indirect => {
                let (whole, result) =
                    (span.to(self.cursor.previous()), self.variable_operand(result, span));
                StatementKind::Return(Some(self.assign(result, value, whole)?))
            }
            (_, Some((value, result))) => {
                StatementKind::Return(Some(self.scalar(value, result.ty)?))
            }
            _ if self.block.loops == 0 => {
                return Err(self.error(span, format!("`{word}` is outside any loop")));
            }
            ("break", _) => StatementKind::Break,
            _ => StatementKind::Continue,
        }))
    }

    /// Whether a name before `:` may be a label. A variable there is more likely a `:=` mistyped.
    fn at_label(&mut self) -> bool {
        matches!(self.lookup(self.cursor.span()), None | Some(Entity::Label(..) | Entity::Invalid))
    }

    fn target(&mut self) -> Parsed<(Target, Span)> {
        let span = self.label()?;
        match self.lookup(span) {
            Some(Entity::Label(target, function)) if function == self.tree.current => {
                Ok((target, span))
            }
            Some(Entity::Label(..)) => Err(self.error(
                span,
                "this label belongs to another block, and `goto` cannot leave its own",
            )),
            _ => {
                Err(self.error(span, format!("`{}` is not declared as a label", self.quote(span))))
            }
        }
    }

    /// `statement : GOTO label`
    fn goto_statement(&mut self) -> Parsed<StatementKind> {
        self.cursor.advance();
        let (target, span) = self.target()?;
        self.block.jumps.push((target, span));
        Ok(StatementKind::Goto(target))
    }

    /// `statement : label : statement`
    fn labelled_statement(&mut self) -> Parsed<StatementKind> {
        let (target, span) = self.target()?;
        self.cursor.advance();
        if let Some(earlier) = self.block.labels.insert(target, span) {
            self.report(
                Diagnostic::error(span, "this label marks two statements")
                    .with_related(earlier, "the first is here"),
            );
        }
        Ok(StatementKind::Block(vec![
            self.tree.statement(StatementKind::Label(target), span),
            self.statement(),
        ]))
    }

    /// `statement : WITH expression {, expression} DO statement`
    fn with_statement(&mut self) -> StatementKind {
        self.cursor.advance();
        let (open, was_broken) = (self.scopes.records.len(), self.block.is_broken);
        let mut statements = Vec::new();
        let opened = self.heading(Kind::Do, |this| {
            this.separated(|this| {
                let record = this.expression()?;
                this.require_record(&record)?;
                let place = this.built(record.clone());
                let (found, place) = this.pinned(place);
                statements.extend(found.map(|found| this.tree.evaluation(found)));
                this.scopes.records.push(record.part(place, record.ty, record.span));
                // Each record nests the statement one level deeper, for as long as `opened` lives.
                this.cursor.descend()
            })
        });
        self.block.is_broken |= opened.is_err();
        statements.push(self.statement());
        self.scopes.records.truncate(open);
        self.block.is_broken = was_broken;
        StatementKind::Block(statements)
    }
}
