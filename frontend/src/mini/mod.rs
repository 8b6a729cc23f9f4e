//! The two small languages, `ctl` and TINY.
//!
//! Both have only 64-bit integers and need no declarations, so their parsers build the typed
//! tree directly. They share their tokens and their expressions, and differ in their statements.

mod control;
mod expression;
mod lexer;
mod parser;
mod tiny;

use lexer::{Kind, Lexer};
use parser::Parser;
use tercet_ir::Span;

use crate::parsing::{Log, TokenKind};
use crate::source::Sources;
use crate::tree::{Piece, Tree};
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
    if options.is_fragment && !parser.starts_statement() && !parser.cursor.at_end() {
        parser.bare_value();
    } else if options.language == Language::Tiny {
        parser.tiny_program();
    } else {
        parser.control_program();
    }
    parser.finish()
}

pub(crate) fn tokens(sources: &Sources, language: Language) -> Vec<(&'static str, Span)> {
    Lexer::new(&sources.main().text, language)
        .map(|token| (token.kind.terminal(), token.span))
        .collect()
}

/// Whether a text looks like either of the two languages.
pub(crate) fn recognises(text: &str) -> bool {
    Lexer::new(text, Language::Control)
        .any(|token| matches!(token.kind, Kind::Assign | Kind::Fin | Kind::Write))
}
