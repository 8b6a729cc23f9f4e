//! The state of the one pass, and what all its rules share: tokens, messages and recovery.

use rustc_hash::{FxHashMap, FxHashSet};
use tercet_ir::{Diagnostic, FunctionId, Span, abbreviate};

use super::directives::{SwitchHistory, Switches};
use super::lexer::{self, Kind};
use super::scope::{Scopes, Variable};
use super::standard::Unit;
use super::types::{TypeId, Types};
use crate::Options;
use crate::parsing::{Cursor, Log, Parsed, Reported, Token, TokenKind};
use crate::source::{File, Sources};
use crate::tree::{Expression, Symbol, Target, Tree};

pub struct Parser<'a> {
    pub cursor: Cursor<'a, Kind, std::vec::IntoIter<Token<Kind>>>,
    pub file: &'a File,
    pub tree: Tree,
    pub types: Types,
    pub scopes: Scopes,
    pub units: Vec<Unit>,
    switches: SwitchHistory,
    pub traps_overflow: bool,
    /// The innermost block, and those around it.
    pub block: Block,
    pub outer_blocks: Vec<Block>,
    pub type_section: Option<TypeSection>,
    /// The length that comes with each open array parameter.
    pub open_lengths: FxHashMap<Symbol, Symbol>,
    /// The character that each one-character part of a concatenation was made from.
    pub characters: FxHashMap<Expression, Expression>,
    /// The variables that some statement may change.
    pub written: FxHashSet<Symbol>,
    /// What each finished subprogram may change.
    pub reaches: FxHashMap<FunctionId, Reach>,
    /// Where the latest call ends that may change more than its callee's own.
    pub last_writing_call: u32,
    /// The call that was parsed last.
    pub last_call: Span,
    /// The variables that need no declaration, once the program has used them.
    pub standard_variables: FxHashMap<&'static str, Variable>,
}

/// A `type` section, while it is being read.
#[derive(Default)]
pub struct TypeSection {
    /// The name that is being declared.
    pub current: Span,
    /// The pointers and dynamic arrays whose targets may be yet to come, with the targets' names.
    pub unfinished: Vec<(TypeId, Span)>,
}

/// The main program or a subprogram, while it is being read.
#[derive(Default)]
pub struct Block {
    pub function: Option<FunctionId>,
    pub result: Option<Variable>,
    /// What runs before its statements.
    pub prologue: Vec<Expression>,
    /// Its variables that own memory, to be released when it ends.
    pub owners: Vec<(Symbol, TypeId)>,
    /// The temporaries that the open statements use, and those that are free again.
    pub busy: Vec<(Symbol, TypeId)>,
    pub free: FxHashMap<TypeId, Vec<Symbol>>,
    /// Whether a mistake has hidden some of its names, so that an unknown one is not another.
    pub is_broken: bool,
    pub loops: u32,
    /// The variables of the open `for` loops.
    pub counters: Vec<Symbol>,
    /// Where each label stands, and every `goto`.
    pub labels: FxHashMap<Target, Span>,
    pub jumps: Vec<(Target, Span)>,
    /// The subprograms that it has declared `forward`.
    pub forwards: Vec<FunctionId>,
    pub reach: Reach,
}

/// The most that a subprogram may change of what its caller could have passed to it as a block.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    #[default]
    Nothing,
    /// Elements, fields and characters that own no memory.
    Contents,
    /// Anything, even which block a dynamic array has.
    Everything,
}

impl<'a> Parser<'a> {
    pub fn new(sources: &'a Sources, options: &Options<'_>, log: &'a mut Log) -> Parser<'a> {
        let file = sources.main();
        let (tokens, switches) = lexer::scan(&file.text);
        Parser {
            cursor: Cursor::new(tokens.into_iter(), sources, log),
            file,
            tree: Tree::new(options),
            types: Types::new(options.sizes),
            scopes: Scopes::default(),
            units: vec![Unit::System],
            switches,
            traps_overflow: options.traps_overflow,
            block: Block::default(),
            outer_blocks: Vec::new(),
            type_section: None,
            open_lengths: FxHashMap::default(),
            characters: FxHashMap::default(),
            written: FxHashSet::default(),
            reaches: FxHashMap::default(),
            last_writing_call: 0,
            last_call: Span::default(),
            standard_variables: FxHashMap::default(),
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        &self.file.text[span.range()]
    }

    /// The source at `span`, short enough for a message.
    pub fn quote(&self, span: Span) -> String {
        abbreviate(self.text(span).lines().next().unwrap_or_default()).into_owned()
    }

    /// The switches in force at the token consumed last.
    pub fn switches(&self) -> Switches {
        self.switches.at(self.cursor.previous().start)
    }

    /// Whether the current token is a name that is spelt as `word`.
    pub fn at_word(&self, word: &str) -> bool {
        self.cursor.at(Kind::Name) && self.text(self.cursor.span()).eq_ignore_ascii_case(word)
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.at_word(word) && self.cursor.eat(Kind::Name)
    }

    pub fn next_kind(&mut self) -> Kind {
        self.cursor.peek(1).kind
    }

    pub fn name(&mut self) -> Parsed<Span> {
        if self.cursor.eat(Kind::Name) {
            return Ok(self.cursor.previous());
        }
        if !self.cursor.kind().is_keyword() {
            return Err(self.expected("a name"));
        }
        let diagnostic = self.cursor.expectation("a name").with_help("this word is reserved");
        Err(self.report(diagnostic))
    }

    /// `item {, item}`
    pub fn separated<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.cursor.eat(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses one more level of nesting.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let _level = self.cursor.descend()?;
        crate::deep(|| parse(self))
    }

    pub fn expect(&mut self, kind: Kind) -> Parsed<()> {
        if self.cursor.eat(kind) {
            return Ok(());
        }
        Err(self.expected(&format!("`{}`", kind.terminal().to_lowercase())))
    }

    /// Reports that the current token is not `what`, or that it is no token at all.
    #[cold]
    pub fn expected(&mut self, what: &str) -> Reported {
        let span = self.cursor.span();
        let diagnostic = self.cursor.expectation(what);
        let diagnostic = match (self.cursor.kind(), self.text(span)) {
            (Kind::Comment, _) => {
                let unclosed = Diagnostic::error(span, "this comment is never closed");
                let help = "comments nest, so each one opened inside it must be closed too";
                return self.cursor.give_up(unclosed.with_help(help));
            }
            (Kind::Directive, _) => {
                let message = format!("the directive `{}` is not supported here", self.quote(span));
                return self.cursor.give_up(Diagnostic::error(span, message));
            }
            (Kind::Condition, _) => {
                return self.cursor.give_up(Diagnostic::error(span, "this has no `{$ENDIF}`"));
            }
            (Kind::UnclosedString, _) => {
                Diagnostic::error(span, "this string is not closed on its line")
            }
            (Kind::Stray, "\"") => diagnostic.with_help("a string goes between single quotes"),
            (Kind::Stray, "!") => diagnostic.with_help("Pascal writes `<>` and `not`"),
            (Kind::Stray, "&" | "|") => diagnostic.with_help("Pascal writes `and` and `or`"),
            (Kind::Equal, _) if self.text(self.cursor.previous()) == "=" => {
                diagnostic.with_help("Pascal compares with one `=`")
            }
            (Kind::Name, _) if self.at_word("elseif") || self.at_word("elif") => {
                diagnostic.with_help("Pascal writes `else if`")
            }
            (Kind::Stray, "%") => diagnostic.with_help("Pascal writes `mod`"),
            (Kind::Stray, text) if !text.is_ascii() => {
                diagnostic.with_help("outside strings and comments, only ASCII is allowed")
            }
            _ => diagnostic,
        };
        self.report(diagnostic)
    }

    /// Consumes a `;`. One that is missing at the end of a line is reported, and
    /// nothing else is lost.
    pub fn semicolon(&mut self) -> Parsed<()> {
        let can_go_on = self.cursor.kind().is_keyword() || self.cursor.at(Kind::Name);
        if can_go_on && self.cursor.starts_line() {
            self.error(self.cursor.previous().after(), "expected `;` at the end of this line");
            return Ok(());
        }
        self.expect(Kind::Semicolon)
    }

    /// Skips to a token that `stops`, or to the end.
    pub fn skip_until(&mut self, stops: impl Fn(Kind) -> bool) {
        while !self.cursor.at_end() && !stops(self.cursor.kind()) {
            self.cursor.advance();
        }
    }

    pub fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        self.cursor.log.report(diagnostic)
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.cursor.log.error(span, message)
    }

    pub fn error_with_help(&mut self, span: Span, message: String, help: Option<&str>) -> Reported {
        self.report(Diagnostic {
            help: help.map(str::to_owned),
            ..Diagnostic::error(span, message)
        })
    }

    /// Ends the reading, because all that uses a missing feature would only be reported again.
    pub fn unsupported(&mut self, span: Span, feature: &str) -> Reported {
        self.cursor.give_up(Diagnostic::error(span, format!("{feature} are not supported")))
    }
}
