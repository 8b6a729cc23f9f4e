//! The body of a subprogram, and what its parameters and its result are inside it.

use tercet_ir::{Span, Type};
use tercet_runtime::library::basic;

use crate::pascal::operand::Operand;
use crate::pascal::parser::{Block, Parser, Reach};
use crate::pascal::scope::{
    Denoted, Entity, Heading, Parameter, Passing, Subprogram, Variable, key,
};
use crate::pascal::types::{Shape, TypeId};
use crate::tree::{Declaration, Expression, SymbolKind};

impl Parser<'_> {
    /// The declarations and the body of a subprogram.
    pub(super) fn definition(&mut self, name: Span, subprogram: &Subprogram, is_broken: bool) {
        let block = Block { function: Some(subprogram.function), is_broken, ..Block::default() };
        self.outer_blocks.push(std::mem::replace(&mut self.block, block));
        let outer = std::mem::replace(&mut self.tree.current, subprogram.function);
        self.scopes.open();
        let Heading { parameters, result } = &*subprogram.heading;
        let variables: Vec<_> = parameters.iter().map(|each| self.parameter(each)).collect();
        if result.ty != TypeId::NOTHING {
            self.result_variable(name, *result);
        }
        self.declarations();
        self.check_result_name(name);
        let body = self.block_body();
        // Emptying an `out` parameter is a change too, so it is noted before the copies are chosen.
        let outputs = parameters.iter().zip(&variables).filter(|(each, _)| each.is_output);
        let emptied: Vec<_> = outputs.filter_map(|(_, &output)| self.emptied(output)).collect();
        for variable in variables {
            if self.needs_copy(variable) {
                self.copy_parameter(variable);
            }
        }
        self.block.prologue.extend(emptied);
        self.reaches.insert(subprogram.function, self.block.reach);
        self.finish_block(body);
        self.scopes.close();
        self.tree.current = outer;
        self.block = self.outer_blocks.pop().unwrap_or_default();
    }

    /// Inside a function its name is its result, which no parameter or variable may hide.
    fn check_result_name(&mut self, name: Span) {
        if self.block.result.is_some()
            && !self.switches().mode.is_borland()
            && let Some((Entity::Variable(_), span)) = self.scopes.own(self.text(name))
        {
            self.declared_twice(span, name);
        }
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
            let name = self.tree.names.intern(&format!("{}_length", self.quote(span)));
            let denoted = self.denoted(TypeId::INT64);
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

    /// What releases the long strings and dynamic arrays of an `out` parameter, if it has any.
    fn emptied(&mut self, output: Variable) -> Option<Expression> {
        if !self.is_owner(output.ty) {
            return None;
        }
        let span = self.tree[output.symbol].declaration.span;
        let operand = self.variable_operand(output, span);
        let place = self.writable(&operand).ok()?;
        Some(self.release(place, output.ty, span))
    }

    /// A block that is passed by value is used where the caller has it, unless that could show.
    fn needs_copy(&self, parameter: Variable) -> bool {
        let is_dynamic = matches!(self.types[parameter.ty].shape, Shape::DynamicArray(_));
        let harmless = if is_dynamic { Reach::Contents } else { Reach::Nothing };
        let may_show = self.block.reach > harmless || self.written.contains(&parameter.symbol);
        parameter.is_indirect && parameter.passing == Passing::Value && may_show
    }

    /// Makes a value parameter point to a copy of its own.
    fn copy_parameter(&mut self, parameter: Variable) {
        let span = self.tree[parameter.symbol].declaration.span;
        let original = self.variable_operand(parameter, span);
        // The copy lasts for the whole call, so it cannot be a temporary that a statement uses.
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
