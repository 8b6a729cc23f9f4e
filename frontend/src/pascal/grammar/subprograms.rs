//! Procedures and functions: their headings, and `forward` and overloaded ones.

use std::rc::Rc;

use tercet_ir::{Diagnostic, Span};

use super::declarations::opens_declaration;
use crate::parsing::{Parsed, Reported};
use crate::pascal::lexer::Kind;
use crate::pascal::parser::Parser;
use crate::pascal::scope::{Denoted, Entity, Heading, Parameter, Passing, Subprogram};
use crate::pascal::types::{Shape, TypeId};
use crate::tree::{self, Declaration, SymbolKind};

/// Words after a heading that only matter to Free Pascal's own code.
const HINTS: &[&str] =
    &["overload", "inline", "far", "near", "register", "cdecl", "stdcall", "pascal", "noreturn"];

/// How many subprograms of one block may share a name.
const MOST_OVERLOADS: usize = 64;

impl Parser<'_> {
    /// `subprogram : heading ; (forward | declarations compound) ;`
    pub(super) fn subprogram(&mut self) -> Parsed<()> {
        let mark = self.cursor.mark();
        let is_function = self.cursor.advance().kind == Kind::Function;
        let name = self.name().unwrap_or_else(|Reported| {
            self.skip_until(|kind| {
                matches!(kind, Kind::OpenParenthesis | Kind::Colon | Kind::Semicolon)
            });
            self.cursor.previous()
        });
        if self.cursor.at(Kind::Dot) {
            return Err(self.unsupported(name, "classes"));
        }
        let (subprogram, is_broken) = self.subprogram_heading(name, is_function);
        let is_forward = self.hints()?;
        self.cursor.reduce("heading", mark);
        if is_forward {
            self.block.forwards.push(subprogram.function);
        } else {
            self.definition(name, &subprogram, is_broken);
            if !self.cursor.at_end() && self.semicolon().is_err() {
                self.skip_declaration();
            }
        }
        self.cursor.reduce("subprogram", mark);
        Ok(())
    }

    /// Declares a subprogram, or finds its `forward` declaration. Also tells if the
    /// heading was broken.
    fn subprogram_heading(&mut self, name: Span, is_function: bool) -> (Subprogram, bool) {
        let mut overloads = match self.scopes.own(self.text(name)) {
            Some((Entity::Subprograms(overloads), _)) => overloads.clone(),
            _ => Vec::new(),
        };
        let is_awaited = |this: &Self, earlier: &Subprogram| {
            this.tree.functions[earlier.function].body.is_none()
        };
        // The second heading of a forward subprogram may be its name alone.
        if let [only] = &overloads[..]
            && is_awaited(self, only)
            && self.cursor.eat(Kind::Semicolon)
        {
            return (only.clone(), false);
        }
        let (heading, is_broken) = match self.parameters_and_result(is_function) {
            Ok(heading) => (heading, false),
            Err(Reported) => {
                (Heading { parameters: Vec::new(), result: self.denoted(TypeId::INVALID) }, true)
            }
        };
        if is_broken || self.semicolon().is_err() {
            self.skip_declaration();
        }
        let heading = Rc::new(heading);
        if let Some(earlier) =
            overloads.iter().find(|earlier| self.are_same_parameters(&earlier.heading, &heading))
        {
            let first = self.tree.functions[earlier.function].span;
            if !is_awaited(self, earlier) || self.at_word("forward") {
                self.declared_twice(name, first);
            } else if !self.are_same_headings(&earlier.heading, &heading) {
                let differs =
                    Diagnostic::error(name, "this heading differs from its `forward` declaration");
                self.report(differs.with_related(first, "declared here"));
                self.block.forwards.retain(|&function| function != earlier.function);
            } else {
                return (Subprogram { function: earlier.function, heading }, is_broken);
            }
            return (self.new_subprogram(name, heading), is_broken);
        }
        let subprogram = self.new_subprogram(name, heading);
        overloads.push(subprogram.clone());
        match overloads.len() {
            1 => self.declare(
                name,
                if is_broken { Entity::Invalid } else { Entity::Subprograms(overloads) },
            ),
            ..=MOST_OVERLOADS => {
                self.scopes.bind(self.text(name), Entity::Subprograms(overloads), name)
            }
            _ => {
                _ = self
                    .error(name, format!("more than {MOST_OVERLOADS} subprograms have this name"))
            }
        }
        (subprogram, is_broken)
    }

    fn new_subprogram(&mut self, name: Span, heading: Rc<Heading>) -> Subprogram {
        let (kind, result) = match heading.result.ty {
            TypeId::NOTHING => (
                SymbolKind::Procedure,
                Denoted { spelling: self.tree.names.intern(""), ..heading.result },
            ),
            _ => (SymbolKind::Function, heading.result),
        };
        let declaration =
            Declaration { fields: Vec::new(), ..self.declaration(name, kind, result) };
        let (level, result) = (self.outer_blocks.len() as u32 + 1, self.signature(&heading).result);
        let function =
            self.tree.functions.push(tree::Subprogram::new(declaration.name, name, result, level));
        self.tree.declare_name(declaration);
        Subprogram { function, heading }
    }

    /// The words after a heading, each with its `;`. Tells whether `forward` is among them.
    fn hints(&mut self) -> Parsed<bool> {
        let mut is_forward = false;
        loop {
            if self.at_word("external") || self.at_word("assembler") {
                return Err(
                    self.unsupported(self.cursor.span(), "external and assembler subprograms")
                );
            } else if self.eat_word("forward") {
                is_forward = true;
            } else if self.next_kind() != Kind::Semicolon
                || !HINTS.iter().any(|hint| self.eat_word(hint))
            {
                return Ok(is_forward);
            }
            let _ = self.semicolon();
        }
    }

    /// `[( group {; group} )] [: type]`
    pub(super) fn parameters_and_result(&mut self, is_function: bool) -> Parsed<Heading> {
        let mut parameters = Vec::new();
        if self.cursor.eat(Kind::OpenParenthesis) && !self.cursor.eat(Kind::CloseParenthesis) {
            let mut outcome = Ok(());
            loop {
                if self.parameter_group(&mut parameters).is_err()
                    || !matches!(self.cursor.kind(), Kind::Semicolon | Kind::CloseParenthesis)
                {
                    outcome = Err(self.expected("`;` or `)`"));
                    self.skip_until(|kind| matches!(kind, Kind::CloseParenthesis | Kind::Begin));
                }
                if !self.cursor.eat(Kind::Semicolon) {
                    break;
                }
            }
            self.cursor.eat(Kind::CloseParenthesis);
            outcome?;
        }
        if !is_function {
            return Ok(Heading { parameters, result: self.denoted(TypeId::NOTHING) });
        } else if !self.cursor.eat(Kind::Colon) {
            return Err(self.expected("`:` and the function's type"));
        }
        Ok(Heading { parameters, result: self.named_type()? })
    }

    /// `group : [VAR | CONST | out | constref] NAME {, NAME} : type [= constant] | heading`
    fn parameter_group(&mut self, parameters: &mut Vec<Parameter>) -> Parsed<()> {
        let mark = self.cursor.mark();
        if matches!(self.cursor.kind(), Kind::Procedure | Kind::Function) {
            let is_function = self.cursor.advance().kind == Kind::Function;
            let span = self.name()?;
            let ty = self.nested(|this| this.procedural_type(is_function, mark))?;
            parameters.push(Parameter {
                span,
                passing: Passing::Value,
                is_output: false,
                denoted: self.denoted(ty),
                default: None,
            });
            self.cursor.reduce("parameters", mark);
            return Ok(());
        }
        let has_word = self.next_kind() == Kind::Name;
        let is_output = has_word && self.eat_word("out");
        let passing = if is_output || self.cursor.eat(Kind::Var) {
            Passing::Reference
        } else if self.cursor.eat(Kind::Const) || (has_word && self.eat_word("constref")) {
            Passing::Constant
        } else {
            Passing::Value
        };
        let names = self.separated(Self::name)?;
        if passing != Passing::Value
            && matches!(self.cursor.kind(), Kind::Semicolon | Kind::CloseParenthesis)
        {
            return Err(self.unsupported(self.cursor.previous(), "parameters without a type"));
        }
        self.expect(Kind::Colon)?;
        let denoted = self.parameter_type()?;
        let mut default = None;
        if self.cursor.eat(Kind::Equal) {
            let value = self.expression()?;
            default =
                self.require(&value, denoted.ty).and_then(|()| self.constant_value(value)).ok();
        } else if parameters.last().is_some_and(|last| last.default.is_some()) {
            self.error(names[0], "a parameter after one with a default value needs one too");
        }
        parameters.extend(names.into_iter().map(|span| Parameter {
            span,
            passing,
            is_output,
            denoted,
            default: default.clone(),
        }));
        self.cursor.reduce("parameters", mark);
        Ok(())
    }

    /// `NAME | ARRAY OF NAME`
    fn parameter_type(&mut self) -> Parsed<Denoted> {
        if !self.cursor.at(Kind::Array) || self.next_kind() != Kind::Of {
            return self.named_type();
        }
        self.cursor.advance();
        self.cursor.advance();
        if self.cursor.at(Kind::Const) {
            return Err(self.unsupported(self.cursor.span(), "`array of const` parameters"));
        }
        let element = self.named_type()?;
        let ty = self.types.add(
            Shape::OpenArray(element.ty),
            format!("array of {}", &self.tree.names[element.spelling]),
        );
        Ok(self.denoted(ty))
    }

    /// The type of a parameter or a result, which has to have a name.
    fn named_type(&mut self) -> Parsed<Denoted> {
        let (start, first_new) = (self.cursor.span(), self.types.next());
        if opens_declaration(self.cursor.kind()) {
            return Err(self.expected("the name of a type"));
        }
        let denoted = self.type_denoter()?;
        if denoted.ty >= first_new {
            let unnamed =
                Diagnostic::error(start.to(self.cursor.previous()), "expected the name of a type");
            self.report(
                unnamed.with_help("declare this type in a `type` section, and use its name here"),
            );
        }
        Ok(denoted)
    }
}
