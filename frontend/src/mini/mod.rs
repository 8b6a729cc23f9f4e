//! The two small languages, `ctl` and TINY.
//!
//! Both have only 64-bit integers and need no declarations, so their parsers build the typed
//! tree directly. They share their tokens and their expressions, and differ in their statements.

mod control;
mod expression;
mod hints;
mod lexer;
mod parser;
mod recovery;
mod tiny;

use lexer::{Kind, Lexer};
use parser::Parser;
use tercet_ir::Span;

use crate::parsing::{Log, Token, TokenKind};
use crate::source::Sources;
use crate::tree::{Piece, Sizes, Tree};
use crate::{Language, Options};

pub(crate) type PieceTaker<'a> = &'a dyn Fn(Piece);

/// Reads a program. Given a `taker`, it hands over statements as it goes and keeps only the
/// last piece, so that a huge program never has a huge tree.
pub(crate) fn read<'a>(
    sources: &'a Sources,
    options: &Options<'_>,
    log: &'a mut Log,
    taker: Option<PieceTaker<'a>>,
) -> Tree {
    let mut parser = Parser::new(sources, options, log, taker);
    parser.source();
    parser.finish()
}

/// Only the parser can tell a keyword from a name, so this reads the text, and drops the tree.
pub(crate) fn tokens(sources: &Sources, language: Language) -> Vec<(&'static str, Span)> {
    let options = Options {
        language,
        is_fragment: true,
        checks_indices: false,
        traps_overflow: false,
        sizes: Sizes::default(),
        include: None,
    };
    let mut log = Log::default();
    let mut parser = Parser::new(sources, &options, &mut log, Some(&drop));
    parser.source();
    let terminal = |token: Token<Kind>| {
        let is_name = parser.keywords_as_names.binary_search(&token.span).is_ok();
        (if is_name { Kind::Name } else { token.kind }.terminal(), token.span)
    };
    Lexer::new(&sources.main().text, language).map(terminal).collect()
}

/// Whether a text looks like either of the two languages.
pub(crate) fn recognises(text: &str) -> bool {
    Lexer::new(text, Language::Control)
        .any(|token| matches!(token.kind, Kind::Assign | Kind::Fin | Kind::Write))
}
