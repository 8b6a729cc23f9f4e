//! What the parsers of `ctl` and TINY share: names, simple statements, and recovery.

use cranelift_entity::SecondaryMap;
use tercet_ir::{Name, Role, Span, Type};
use tercet_runtime::library::basic::{READ, WRITE};

use super::PieceTaker;
use super::lexer::{Kind, Lexer};
use crate::parsing::{Cursor, Log, Mark, Parsed, Reported, Token, TokenKind};
use crate::source::Sources;
use crate::tree::{
    Cutter, Declaration, Expression, Layout, Primitive, Statement, StatementKind, Symbol,
    SymbolKind, Tree,
};
use crate::{Language, Options};

/// How many statements of the main program make a piece.
const PIECE: usize = 512;

pub struct Parser<'a> {
    pub cursor: Cursor<'a, Kind, Lexer<'a>>,
    pub tree: Tree,
    text: &'a str,
    start: Mark,
    variables: SecondaryMap<Name, Option<Symbol>>,
    /// How many loops are open.
    pub loops: u32,
    /// Whether a mistake may have hidden the start of a statement, or ended one too soon.
    /// From then on a closing word that matches nothing is that mistake's echo, not a new one.
    pub is_out_of_step: bool,
    /// The main program's statements that are not handed over yet.
    piece: Vec<Statement>,
    cutter: Cutter,
    taker: Option<PieceTaker<'a>>,
}

impl<'a> Parser<'a> {
    pub fn new(
        sources: &'a Sources,
        options: &Options<'_>,
        log: &'a mut Log,
        taker: Option<PieceTaker<'a>>,
    ) -> Self {
        let text = &sources.main().text;
        let cursor = Cursor::new(Lexer::new(text, options.language), sources, log);
        Parser {
            start: cursor.mark(),
            cursor,
            tree: Tree::new(options),
            text,
            variables: SecondaryMap::new(),
            loops: 0,
            is_out_of_step: false,
            piece: Vec::new(),
            cutter: Cutter::default(),
            taker,
        }
    }

    pub fn is_tiny(&self) -> bool {
        self.tree.language == Language::Tiny
    }

    #[inline]
    pub fn text(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    pub fn add_to_program(&mut self, statement: Statement) {
        self.piece.push(statement);
        if let Some(taker) = self.taker.filter(|_| self.piece.len() == PIECE) {
            let body = self.close_piece();
            let piece = self.cutter.cut(&mut self.tree, body);
            if !self.cursor.log.has_errors() {
                taker(piece);
            }
        }
    }

    fn close_piece(&mut self) -> Statement {
        let statements = std::mem::take(&mut self.piece);
        self.tree.statement(StatementKind::Block(statements), self.cursor.span_from(self.start))
    }

    pub fn finish(mut self) -> Tree {
        let (body, entry) = (self.close_piece(), self.tree.entry);
        self.tree.functions[entry].span = self.tree[body].span;
        self.tree.functions[entry].body = Some(body);
        self.tree
    }

    /// `fragment : cond | expr`
    pub fn bare_value(&mut self) {
        self.tree.bare_value = self.formula().ok();
        self.cursor.eat(Kind::Semicolon);
        if self.tree.bare_value.is_some() && !self.cursor.at_end() {
            self.cursor.expected("an operator or `:=`");
        }
    }

    #[inline]
    pub fn is_name(&self, token: Token<Kind>) -> bool {
        token.kind == Kind::Name || (token.kind.is_keyword() && !self.is_reserved(token))
    }

    fn is_reserved(&self, keyword: Token<Kind>) -> bool {
        keyword.kind.is_reserved(self.text(keyword.span), self.tree.language)
    }

    #[inline]
    pub fn at_assignment(&mut self) -> bool {
        self.is_name(self.cursor.token()) && self.cursor.peek(1).kind == Kind::Assign
    }

    /// The token that leads a statement or ends a list of them, where a word is a name if `:=` follows.
    #[inline]
    pub fn leading(&mut self) -> Kind {
        if self.at_assignment() { Kind::Name } else { self.cursor.kind() }
    }

    pub fn starts_statement(&mut self) -> bool {
        use Kind::*;
        self.at_assignment()
            || match self.cursor.kind() {
                If | While | Repeat | Read | Write => true,
                Int => self.is_tiny(),
                For | Case | DoWhileDo | Loop | ExitLoop | OpenBrace => !self.is_tiny(),
                _ => false,
            }
    }

    /// Consumes a name. Its first appearance declares it.
    #[inline]
    pub fn variable(&mut self) -> Parsed<Expression> {
        if !self.is_name(self.cursor.token()) {
            return Err(self.expected("a name"));
        }
        let span = self.cursor.advance_as(Kind::Name).span;
        let name = self.tree.names.intern(&self.text[span.range()]);
        let symbol = self.variables[name].unwrap_or_else(|| self.declare(name, span));
        Ok(self.tree.variable(symbol, span))
    }

    fn declare(&mut self, name: Name, span: Span) -> Symbol {
        let (ty, type_name) = (Type::I64, self.tree.names.intern("integer"));
        let layout: Layout = self.tree.sizes.layout(ty, Some(Primitive::Integer));
        let declaration = Declaration {
            name,
            span,
            kind: SymbolKind::Variable,
            type_name,
            ty,
            layout,
            fields: Vec::new(),
        };
        let (symbol, _) = self.tree.declare_static(declaration, Role::Visible);
        self.variables[name] = Some(symbol);
        symbol
    }

    /// `assignment : NAME := expr`, and in `ctl` also `NAME := assignment`
    pub fn assignment(&mut self) -> Parsed<StatementKind> {
        let mut targets = smallvec::SmallVec::<[(Mark, Expression); 2]>::new();
        let mut chain = 0;
        while targets.is_empty() || (!self.is_tiny() && self.at_assignment()) {
            self.cursor.lengthen(&mut chain)?;
            targets.push((self.cursor.mark(), self.variable()?));
            self.expect(Kind::Assign)?;
        }
        let mut value = self.expression()?;
        while let Some((mark, target)) = targets.pop() {
            let span = if targets.is_empty() {
                self.cursor.span_from(mark)
            } else {
                self.cursor.reduce("assignment", mark)
            };
            value = self.tree.assign(target, value, span);
        }
        Ok(StatementKind::Expression(value))
    }

    /// `statement : READ NAME`
    pub fn read_statement(&mut self) -> Parsed<StatementKind> {
        let keyword = self.cursor.advance().span;
        let target = self.variable()?;
        let span = keyword.to(self.cursor.previous());
        let value = self.tree.call_routine(&READ, Vec::new(), span);
        Ok(StatementKind::Expression(self.tree.assign(target, value, span)))
    }

    /// `statement : WRITE expr`
    pub fn write_statement(&mut self) -> Parsed<StatementKind> {
        let keyword = self.cursor.advance().span;
        let value = self.expression()?;
        let span = keyword.to(self.cursor.previous());
        Ok(StatementKind::Expression(self.tree.call_routine(&WRITE, vec![value], span)))
    }

    /// Stands in for a statement that had a mistake.
    pub fn missing_statement(&mut self) -> Statement {
        self.tree.statement(StatementKind::Block(Vec::new()), self.cursor.previous())
    }

    /// Parses what stands between a statement's first word and `closer`, and consumes that too.
    /// After a mistake it finds `closer` again, so that the body is still checked.
    pub fn heading(
        &mut self,
        closer: Kind,
        parse: impl FnOnce(&mut Self) -> Parsed<Expression>,
    ) -> Expression {
        parse(self).and_then(|heading| self.expect(closer).map(|_| heading)).unwrap_or_else(
            |Reported| {
                while !self.cursor.at(closer) && !self.at_boundary() && !self.starts_statement() {
                    self.cursor.advance();
                }
                // Take a `:=` that stands for `=`, or a `;` typed too soon, as part of the same mistake.
                if let Some(distance) = self.distance_to(closer) {
                    (0..=distance).for_each(|_| _ = self.cursor.advance());
                }
                self.tree.constant(0, Type::I64, self.cursor.previous())
            },
        )
    }

    /// How far ahead `closer` is, if it is in this same heading.
    fn distance_to(&mut self, closer: Kind) -> Option<usize> {
        use Kind::*;
        for distance in 0..200 {
            match self.cursor.peek(distance).kind {
                kind if kind == closer => return Some(distance),
                Semicolon if self.cursor.peek(distance + 1).kind == closer => {}
                Semicolon | If | While | For | Case | Caso | Loop | OpenBrace | EndOfText => break,
                _ => {}
            }
        }
        None
    }

    /// Whether a statement cannot go on past the current token.
    pub fn at_boundary(&mut self) -> bool {
        matches!(self.cursor.kind(), Kind::Semicolon | Kind::EndOfText) || self.at_closer()
    }

    /// Whether the current token continues or ends an enclosing statement.
    pub fn at_closer(&mut self) -> bool {
        use Kind::*;
        match self.leading() {
            Else | Until => true,
            End | EndIf | EndWhile => self.is_tiny(),
            Fin | Caso | Otherwise | Except | ElseIf | CloseBrace => !self.is_tiny(),
            _ => false,
        }
    }

    /// Skips the rest of a broken statement, and its `;`.
    pub fn skip_statement(&mut self) {
        use Kind::*;
        // A closing word in the middle of a line is more likely a misused name.
        while !matches!(self.cursor.kind(), Semicolon | EndOfText) {
            let ends_here = self.at_closer()
                && (self.cursor.at(CloseBrace) || self.is_tiny() || self.cursor.starts_line());
            if ends_here || (self.cursor.at(OpenBrace) && !self.is_tiny()) {
                self.is_out_of_step |= !ends_here;
                return;
            }
            let skipped = self.cursor.advance().kind;
            self.is_out_of_step |= skipped.is_keyword();
            if matches!(skipped, Then | Do | Of) && (self.starts_statement() || self.at_closer()) {
                return;
            }
        }
        self.cursor.eat(Semicolon);
    }

    /// Skips a closing word that no open statement wants, and what belongs to it.
    pub fn skip_closer(&mut self) {
        if !self.is_out_of_step {
            self.expected("a statement");
            self.is_out_of_step = true;
        }
        if !matches!(self.cursor.advance().kind, Kind::Else | Kind::Otherwise) {
            self.skip_statement();
        }
    }

    /// Consumes a word that ends or continues a statement. If it is missing, parsing goes on without it.
    pub fn close(&mut self, closer: Kind, what: &str, opener: Span) -> bool {
        if self.leading() == closer {
            self.cursor.advance();
            return true;
        }
        if !std::mem::replace(&mut self.is_out_of_step, true)
            || (!self.at_closer() && !self.cursor.at_end())
        {
            let diagnostic =
                self.cursor.expectation(&format!("`{what}`")).with_related(opener, "for this");
            let has_more = self.starts_statement() && !self.is_tiny();
            let help = "a body of several statements goes between `{` and `};`";
            self.cursor.log.report(if has_more { diagnostic.with_help(help) } else { diagnostic });
        }
        false
    }

    #[inline]
    pub fn expect(&mut self, kind: Kind) -> Parsed<()> {
        if self.cursor.eat(kind) {
            return Ok(());
        }
        let word = if self.is_tiny() {
            kind.terminal().to_lowercase()
        } else {
            kind.terminal().to_owned()
        };
        Err(self.expected(&format!("`{word}`")))
    }

    #[cold]
    pub fn expected(&mut self, what: &str) -> Reported {
        if self.is_tiny() && self.cursor.at(Kind::OpenBrace) {
            let unclosed = tercet_ir::Diagnostic::error(
                self.cursor.span(),
                "this comment is never closed with `}`",
            );
            return self.cursor.give_up(unclosed);
        }
        self.cursor.expected(what)
    }

    /// Reports a missing `;`. If a statement follows, nothing else is lost.
    pub fn missing_semicolon(&mut self) {
        let can_go_on = self.starts_statement() || self.at_boundary();
        if can_go_on && self.cursor.starts_line() {
            self.cursor
                .log
                .error(self.cursor.previous().after(), "expected `;` after this statement");
        } else {
            self.expected("`;`");
        }
        if !can_go_on {
            self.skip_statement();
        }
    }
}
