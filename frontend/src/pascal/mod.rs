//! Pascal, as `fpc -Mobjfpc` understands it.
//!
//! Pascal declares every name before its use, so one pass is enough. Each rule in `grammar` parses
//! its part and hands the operands to a rule in `typing`, which checks them and builds the tree.
//! The routines that need no declaration are in `standard`.

mod build;
mod directives;
mod grammar;
mod lexer;
mod operand;
mod parser;
mod scope;
mod standard;
mod types;
mod typing;

use lexer::Kind;
use parser::Parser;
use tercet_ir::Span;

use crate::Options;
use crate::parsing::{Log, TokenKind};
use crate::source::Sources;
use crate::tree::Tree;

pub(crate) fn read(sources: &mut Sources, options: &Options<'_>, log: &mut Log) -> Tree {
    let mut parser = Parser::new(sources, options, log);
    parser.program();
    parser.tree
}

pub(crate) fn tokens(sources: &Sources) -> Vec<(&'static str, Span)> {
    let (tokens, _) = lexer::scan(&sources.main().text);
    tokens.iter().map(|token| (token.kind.terminal(), token.span)).collect()
}

/// Whether a text starts as only Pascal does: with a word that opens a program or a declaration.
pub(crate) fn recognises(text: &str) -> bool {
    use Kind::*;
    let kinds: Vec<_> = lexer::scan(text).0.iter().take(3).map(|token| token.kind).collect();
    match kinds[..] {
        [Const, Name, after] => matches!(after, Equal | Colon),
        [Label, Name | Integer, after] => matches!(after, Comma | Semicolon),
        [Function, Name, after] => matches!(after, OpenParenthesis | Colon),
        [Program | Unit | Uses | Type | Var | Procedure, Name, ..] => true,
        [Begin, after, ..] => !matches!(after, Assign | Equal | Colon),
        _ => false,
    }
}
