//! The grammar, with a function for each rule. This file has the whole program and its blocks.

mod declarations;
mod definitions;
mod denoters;
mod expressions;
mod initialisers;
mod loops;
mod records;
mod selection;
mod statements;
mod subprograms;

use tercet_ir::Span;
use tercet_runtime::library::pascal::crt;

use super::lexer::Kind;

use super::parser::Parser;
use super::scope::Entity;
use super::standard::Unit;
use super::types::TypeId;
use crate::parsing::{Mark, Parsed, Reported};
use crate::tree::{Statement, StatementKind};

impl Parser<'_> {
    /// `program : [heading] [uses] declarations compound .`
    ///
    /// A fragment may have bare statements, or one expression, in place of the compound statement.
    pub fn program(&mut self) {
        let mark = self.cursor.mark();
        if self.cursor.at(Kind::Unit) || self.at_word("library") {
            self.unsupported(self.cursor.span(), "units of one's own");
        }
        if self.cursor.at(Kind::Program) && self.program_heading().is_err() {
            self.skip_declaration();
        }
        if self.cursor.at(Kind::Uses) && self.uses().is_err() {
            self.skip_declaration();
        }
        self.declarations();
        let body = if self.tree.is_fragment { self.fragment() } else { self.main_body() };
        let span = self.cursor.reduce("program", mark);
        self.tree.functions[self.tree.entry].span = span;
        self.finish_block(body);
    }

    /// `heading : PROGRAM NAME [( NAME {, NAME} )] ;`
    fn program_heading(&mut self) -> Parsed<()> {
        let mark = self.cursor.mark();
        self.cursor.advance();
        let name = self.name()?;
        self.declare(name, Entity::Program);
        while self.cursor.eat(Kind::Dot) {
            self.name()?;
        }
        if self.cursor.eat(Kind::OpenParenthesis) {
            self.separated(Self::name)?;
            self.expect(Kind::CloseParenthesis)?;
        }
        self.semicolon()?;
        self.cursor.reduce("heading", mark);
        Ok(())
    }

    /// `uses : USES NAME {, NAME} ;`
    fn uses(&mut self) -> Parsed<()> {
        let mark = self.cursor.mark();
        self.cursor.advance();
        for name in self.separated(Self::name)? {
            match Unit::named(self.text(name)) {
                Some(unit) => self.units.push(unit),
                None => {
                    let feature = format!(
                        "`{}` is not a built-in unit, and units of one's own",
                        self.quote(name)
                    );
                    return Err(self.unsupported(name, &feature));
                }
            }
        }
        self.semicolon()?;
        let span = self.cursor.reduce("uses", mark);
        if self.units.contains(&Unit::Crt) {
            self.block.prologue.push(self.tree.call_routine(&crt::START, Vec::new(), span));
        }
        Ok(())
    }

    /// Whatever follows the final `.` is not read.
    fn main_body(&mut self) -> Statement {
        let body = self.block_body();
        if !self.cursor.eat(Kind::Dot) && !self.cursor.log.has_errors() {
            let mut diagnostic = self.cursor.expectation("`.` after the program's last `end`");
            if self.cursor.at(Kind::Semicolon) && self.next_kind() != Kind::EndOfText {
                diagnostic =
                    diagnostic.with_help("there may be an `end` too many, or a `begin` too few");
            }
            self.report(diagnostic);
        }
        body
    }

    fn fragment(&mut self) -> Statement {
        let mark = self.cursor.mark();
        let statements =
            if self.at_bare_value() { self.bare_value() } else { self.statement_list() };
        if !self.cursor.eat(Kind::Dot) && !self.cursor.at_end() && !self.cursor.log.has_errors() {
            self.expected("the end of the text");
        }
        self.tree.statement(StatementKind::Block(statements), self.cursor.span_from(mark))
    }

    /// Whether the rest is one expression: it has no sign of a statement, and calls no procedure.
    fn at_bare_value(&mut self) -> bool {
        use Kind::*;
        for distance in 0.. {
            match self.cursor.peek(distance).kind {
                EndOfText if distance > 0 => break,
                Semicolon if distance > 0 && self.cursor.peek(distance + 1).kind == EndOfText => {
                    break;
                }
                Assign | AddAssign | SubtractAssign | MultiplyAssign | DivideAssign | Semicolon
                | EndOfText => return false,
                kind if statements::opens_statement(kind) => return false,
                _ => {}
            }
        }
        match self.cursor.at(Name).then(|| self.lookup(self.cursor.span())).flatten() {
            Some(Entity::Subprograms(overloads)) => {
                overloads[0].heading.result.ty != TypeId::NOTHING
            }
            Some(Entity::Standard(standard)) => standard.gives_value(),
            _ => true,
        }
    }

    fn bare_value(&mut self) -> Vec<Statement> {
        if let Ok(value) = self.expression() {
            self.tree.bare_value = Some(self.built(value));
        }
        self.cursor.eat(Kind::Semicolon);
        Vec::new()
    }

    /// The statements of a block. They are checked even if their `begin` is missing.
    fn block_body(&mut self) -> Statement {
        let mark = self.cursor.mark();
        let kind = self.compound();
        self.reduce_statement(Ok(kind), mark)
    }

    fn reduce_statement(&mut self, kind: Parsed<StatementKind>, mark: Mark) -> Statement {
        let span = self.cursor.reduce("statement", mark);
        self.tree.statement(kind.unwrap_or_else(|Reported| StatementKind::Block(Vec::new())), span)
    }

    /// Gives the current function its body, and checks what can be known only at its end.
    fn finish_block(&mut self, mut body: Statement) {
        self.check_promises();
        let span = self.tree[body].span;
        if !self.block.prologue.is_empty() {
            let prologue = self.block.prologue.drain(..).map(|effect| self.tree.evaluation(effect));
            let statements = prologue.chain([body]).collect();
            body = self.tree.statement(StatementKind::Block(statements), span);
        }
        // The main program's memory goes with the run.
        if self.block.function.is_some() && !self.block.owners.is_empty() {
            let end = Span { start: self.cursor.previous().start, end: span.end };
            self.tree.functions[self.tree.current].epilogue = Some(self.release_owners(end));
        }
        self.tree.functions[self.tree.current].body = Some(body);
    }

    /// Checks that every `goto` has found its statement, and every `forward` its body.
    fn check_promises(&mut self) {
        for (target, jump) in std::mem::take(&mut self.block.jumps) {
            if !self.block.labels.contains_key(&target) {
                self.error(jump, format!("the label `{}` marks no statement", self.quote(jump)));
            }
        }
        for function in std::mem::take(&mut self.block.forwards) {
            let function = &self.tree.functions[function];
            if function.body.is_none() {
                let (span, name) = (function.span, self.quote(function.span));
                self.error(
                    span,
                    format!("`{name}` is declared `forward`, but its body never comes"),
                );
            }
        }
    }

    fn release_owners(&mut self, span: Span) -> Statement {
        let mut releases = Vec::new();
        for (symbol, ty) in std::mem::take(&mut self.block.owners) {
            let owner = self.tree.variable(symbol, span);
            let release = self.release(owner, ty, span);
            releases.push(self.tree.evaluation(release));
        }
        self.tree.statement(StatementKind::Block(releases), span)
    }
}
