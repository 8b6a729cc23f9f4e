//! Function definitions.

use rustc_hash::FxHashMap;
use tercet_ir::{Name, Span};

use super::declarator::{Heading, Naming};
use super::{Parser, aside};
use crate::c::check::{CType, Declared, Parameter};
use crate::c::lexer::Kind;
use crate::parsing::{Mark, Parsed};

impl Parser<'_> {
    pub(super) fn starts_definition(&mut self, heading: &Heading) -> bool {
        self.at(Kind::OpenBrace)
            || matches!(heading, Heading::Names(names) if !names.is_empty() && self.starts_type(0))
    }

    /// `function : specifiers declarator {declaration} block`, after its declarator
    pub(super) fn function(
        &mut self,
        declared: Declared,
        heading: Heading,
        mark: Mark,
    ) -> Parsed<()> {
        let definition = self.checker.begin_function(declared)?;
        let parameters = match heading {
            // Only now is it known that they need storage, and that their lengths must be computed.
            Heading::Typed(range) => {
                aside(&self.tokens[range], self.sources, self.checker, |parser| {
                    parser.parameters().map(drop)
                })
            }
            Heading::Names(names) => self.old_style_parameters(&names),
        };
        let prologue = self.checker.end_parameters(&definition, declared.span);
        let body = parameters.and_then(|()| self.nested(|this| this.block(prologue)));
        let span = self.cursor.reduce("function", mark);
        let statement = body.unwrap_or_else(|_| self.checker.block(Vec::new(), span));
        self.checker.end_function(definition, statement);
        body.map(drop)
    }

    /// The declarations between `f(a, b)` and its body. A parameter that has none is an `int`.
    fn old_style_parameters(&mut self, names: &[(Name, Span)]) -> Parsed<()> {
        let mut types: FxHashMap<_, _> =
            names.iter().map(|&(name, _)| (name, CType::INT)).collect();
        while self.starts_type(0) {
            let mark = self.cursor.mark();
            let base = self.parameter_specifiers()?;
            loop {
                let declarator = self.declarator(base, Naming::Required)?;
                let Some(ty) = declarator.name.and_then(|name| types.get_mut(&name)) else {
                    let message = "this is not one of the function's parameters";
                    return Err(self.error(declarator.span, message));
                };
                *ty = self.checker.parameter_type(declarator.ty, declarator.span)?;
                if !self.eat(Kind::Comma) {
                    break;
                }
            }
            self.semicolon()?;
            self.cursor.reduce("declaration", mark);
        }
        names.iter().try_for_each(|&(name, span)| {
            self.checker.declare_parameter(Parameter { name: Some(name), span, ty: types[&name] })
        })
    }
}
