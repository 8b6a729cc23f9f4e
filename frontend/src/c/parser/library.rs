//! Brings a declaration in from the standard headers when a program first needs it.

use rustc_hash::FxHashSet;
use tercet_ir::{Name, Span};

use super::{Parser, aside};
use crate::Language;
use crate::c::headers;
use crate::c::lexer::{self, Kind, Token};

impl Parser<'_> {
    /// Lets the library declare a name that nothing else has. As in gcc, its functions may be
    /// called without their header.
    pub(super) fn look_in_library(&mut self, name: Name, is_function: bool, span: Span) {
        let checker = &self.checker;
        let is_offered = is_function || checker.has_header || checker.is_in_library;
        if is_offered && !checker.is_declared(name) && !checker.is_programs_own(name) {
            self.import(name, "", span);
        }
    }

    pub(super) fn look_for_tag(&mut self, name: Name, span: Span) {
        if (self.checker.has_header || self.checker.is_in_library) && !self.checker.has_tag(name) {
            self.import(name, "struct ", span);
        }
    }

    /// Every token of the declaration is placed where the program mentions it.
    fn import(&mut self, name: Name, prefix: &str, span: Span) {
        let tree = &mut self.checker.tree;
        let wanted = [prefix, &tree.names[name]].concat();
        let Some(text) = headers::declaration(&wanted, tree.language == Language::CMinus) else {
            return;
        };
        let span = Span { end: span.start, ..span };
        let lexemes = lexer::lex(text, 0, &mut tree.names);
        let tokens: Vec<_> =
            lexemes.iter().map(|lexeme| Token { span, ..lexeme.token(&tree.names) }).collect();
        self.checker.import(name, |checker| {
            aside(&tokens, self.sources, checker, |parser| parser.program())
        });
    }
}

/// The functions that a text defines. A call may come before its callee's definition, and must
/// not be taken for a call of the library's function of that name.
pub fn defined_functions(tokens: &[Token]) -> FxHashSet<Name> {
    let mut defined = FxHashSet::default();
    let (mut depth, mut candidate) = (0u32, None);
    for pair in tokens.windows(2) {
        match (pair[0].kind, pair[1].kind) {
            (Kind::OpenBrace, _) => depth += 1,
            (Kind::CloseBrace, _) => depth = depth.saturating_sub(1),
            _ if depth > 0 => {}
            (Kind::Semicolon | Kind::Assign, _) => candidate = None,
            (Kind::Name(name), Kind::OpenParenthesis) => candidate = candidate.or(Some(name)),
            // After the parameters comes the body, or their declarations in the old style.
            (Kind::CloseParenthesis, next)
                if matches!(next, Kind::OpenBrace | Kind::Struct | Kind::Register)
                    || next.is_basic_type() =>
            {
                defined.extend(candidate.take());
            }
            _ => {}
        }
    }
    defined
}
