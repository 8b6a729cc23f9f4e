//! Procedures and functions.

use std::rc::Rc;

use tercet_ir::{Diagnostic, Span, Type};
use tercet_runtime::library::basic;

use super::declarations::opens_declaration;
use crate::parsing::{Parsed, Reported};
use crate::pascal::lexer::Kind;
use crate::pascal::operand::Operand;
use crate::pascal::parser::{Block, Parser, Reach};
use crate::pascal::scope::{
    Denoted, Entity, Heading, Parameter, Passing, Subprogram, Variable, key,
};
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
            let may_end = self.tree.is_fragment && self.cursor.at_end();
            if !may_end && !self.cursor.at_end() && self.semicolon().is_err() {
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
                denoted: self.denoted(ty),
                default: None,
            });
            self.cursor.reduce("parameters", mark);
            return Ok(());
        }
        let has_word = self.next_kind() == Kind::Name;
        let passing = if self.cursor.eat(Kind::Var) || (has_word && self.eat_word("out")) {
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

    /// The declarations and the body of a subprogram.
    fn definition(&mut self, name: Span, subprogram: &Subprogram, is_broken: bool) {
        let block = Block { function: Some(subprogram.function), is_broken, ..Block::default() };
        self.outer_blocks.push(std::mem::replace(&mut self.block, block));
        let outer = std::mem::replace(&mut self.tree.current, subprogram.function);
        self.scopes.open();
        let parameters: Vec<_> = subprogram
            .heading
            .parameters
            .iter()
            .map(|parameter| self.parameter(parameter))
            .collect();
        if subprogram.heading.result.ty != TypeId::NOTHING {
            self.result_variable(name, subprogram.heading.result);
        }
        self.declarations();
        let body = self.block_body();
        // A block parameter is used where the caller has it, unless that could ever show.
        for parameter in parameters {
            let is_dynamic = matches!(self.types[parameter.ty].shape, Shape::DynamicArray(_));
            let harmless = if is_dynamic { Reach::Contents } else { Reach::Nothing };
            let may_show = self.block.reach > harmless || self.written.contains(&parameter.symbol);
            if parameter.is_indirect && parameter.passing == Passing::Value && may_show {
                self.copy_parameter(parameter);
            }
        }
        self.reaches.insert(subprogram.function, self.block.reach);
        self.finish_block(body);
        self.scopes.close();
        self.tree.current = outer;
        self.block = self.outer_blocks.pop().unwrap_or_default();
    }

    fn parameter(&mut self, parameter: &Parameter) -> Variable {
        let Parameter { span, passing, denoted, .. } = *parameter;
        let is_indirect = self.is_passed_by_address(parameter);
        let kind = if passing == Passing::Reference {
            SymbolKind::ReferenceParameter
        } else {
            SymbolKind::Parameter
        };
        let declaration = if is_indirect {
            self.indirect_declaration(span, kind, denoted)
        } else {
            self.declaration(span, kind, denoted)
        };
        let symbol = self.tree.declare_local(declaration);
        if matches!(self.types[denoted.ty].shape, Shape::OpenArray(_)) {
            let (name, denoted) = (
                self.tree.names.intern(&format!("{}_length", self.quote(span))),
                self.denoted(TypeId::INT64),
            );
            let declaration =
                Declaration { name, ..self.declaration(span, SymbolKind::Parameter, denoted) };
            self.open_lengths.insert(symbol, self.tree.declare_local(declaration));
        }
        self.declare_variable(span, Variable { symbol, ty: denoted.ty, is_indirect, passing })
    }

    /// A scalar result is a local with the function's name. A block is where the caller says.
    fn result_variable(&mut self, name: Span, denoted: Denoted) {
        let is_indirect = self.types[denoted.ty].machine == Type::Block;
        let declaration = match is_indirect {
            true => self.indirect_declaration(name, SymbolKind::ReferenceParameter, denoted),
            false => self.declaration(name, SymbolKind::Result, denoted),
        };
        let symbol = self.tree.declare_local(declaration);
        let result = Variable { is_indirect, ..Variable::direct(symbol, denoted.ty) };
        self.block.result = Some(result);
        if self.switches().mode.is_modern() && key(self.text(name)) != "result" {
            if let Some((_, parameter)) = self.scopes.own("result") {
                self.error(parameter, "`result` is already the name of this function's result");
            }
            self.scopes.bind("result", Entity::Variable(result), name);
        }
        if !is_indirect {
            self.tree.functions[self.tree.current].result_variable = Some(symbol);
            return;
        }
        // The caller's temporary may have been used before, and a result starts at zero.
        let operand = self.variable_operand(result, name);
        let place = self.built(operand.clone());
        if self.is_owner(result.ty) {
            let released = self.release(place, result.ty, name);
            self.block.prologue.push(released);
        }
        let cleared = match self.types[result.ty].shape {
            Shape::LongString | Shape::DynamicArray(_) => return,
            Shape::ShortString { .. } => {
                let (length, zero) = (self.length(operand), self.integer(0, name));
                self.tree.assign(length, zero, name)
            }
            _ => {
                let size = self.integer(self.types[result.ty].layout.size.into(), name);
                let arguments = vec![self.address_of(place), size];
                self.tree.call_routine(&basic::CLEAR, arguments, name)
            }
        };
        self.block.prologue.push(cleared);
    }

    /// Makes a value parameter point to a copy of its own.
    fn copy_parameter(&mut self, parameter: Variable) {
        let span = self.tree[parameter.symbol].declaration.span;
        let original = self.variable_operand(parameter, span);
        self.block.free.clear();
        let copy = match self.types[parameter.ty].shape {
            Shape::OpenArray(element) => {
                let ty = self
                    .types
                    .add(Shape::DynamicArray(element), self.types[parameter.ty].name.clone());
                let copy = Operand::value(self.copied(original, ty), ty, span);
                self.identity(copy)
            }
            _ => {
                let copy = self.copied(original, parameter.ty);
                self.address_of(copy)
            }
        };
        let pointer = self.tree.variable(parameter.symbol, span);
        self.block.prologue.push(self.tree.assign(pointer, copy, span));
    }
}
