//! Brings a declaration in from the standard headers when a program first needs it.

use tercet_ir::{Name, Span};

use super::{Parser, aside};
use crate::Language;
use crate::c::check::Checker;
use crate::c::headers;
use crate::c::lexer::{self, Token};

impl Parser<'_> {
    /// Lets the library declare a name that nothing else has.
    pub(super) fn look_in_library(&mut self, name: Name, is_function: bool, span: Span) {
        if !self.checker.is_declared(name) && !self.checker.is_programs_own(name) {
            self.import(name, "", is_function, span);
        }
    }

    pub(super) fn look_for_tag(&mut self, name: Name, span: Span) {
        if !self.checker.has_tag(name) {
            self.import(name, "struct ", false, span);
        }
    }

    /// As in gcc, a function may be called without its header. A type comes with any header,
    /// because real ones include each other. All else needs its own.
    fn offered(&self, name: &str, is_function: bool) -> Option<&'static str> {
        let Checker { headers: included, is_in_library, tree, .. } = &*self.checker;
        let needs_no_header = is_function || *is_in_library;
        if included.is_empty() && !needs_no_header {
            return None;
        }
        let found = headers::declaration(name, tree.language == Language::CMinus)?;
        let is_included = found.header.is_none_or(|header| included.contains(header));
        (needs_no_header || found.is_type() || is_included).then_some(found.text)
    }

    /// Every token of the declaration is placed where the program mentions it.
    fn import(&mut self, name: Name, prefix: &str, is_function: bool, span: Span) {
        let wanted = [prefix, &self.checker.tree.names[name]].concat();
        let Some(text) = self.offered(&wanted, is_function) else { return };
        let tree = &mut self.checker.tree;
        let span = Span { end: span.start, ..span };
        let lexemes = lexer::lex(text, 0, &mut tree.names);
        let tokens: Vec<_> =
            lexemes.iter().map(|lexeme| Token { span, ..lexeme.token(&tree.names) }).collect();
        self.checker.import(name, |checker| {
            aside(&tokens, self.sources, checker, |parser| parser.program())
        });
    }
}
