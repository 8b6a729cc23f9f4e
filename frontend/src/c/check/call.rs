//! Calls.
//!
//! Quads pass only scalars. A record goes by its address, and the callee copies it. A function
//! that returns one takes a last argument, the address to put it at.

use tercet_ir::{Signature, Span, Type};

use super::link::LateCall;
use super::linkage::Entity;
use super::operand::Form;
use super::{CType, Checker, Operand};
use crate::parsing::Parsed;
use crate::tree::{Call, Callee, Expression, ExpressionKind, Layout};

pub fn wrong_count(callee: &str, wanted: usize, given: usize) -> String {
    let plural = if wanted == 1 { "" } else { "s" };
    format!("{callee} takes {wanted} argument{plural}, but is given {given}")
}

/// The machine type in which a parameter is passed.
fn passed_as(ty: CType) -> Type {
    if ty.is_record() { Type::Address } else { ty.machine() }
}

/// The machine type that a function returns.
pub fn returned_as(ty: CType) -> Type {
    if ty.is_record() { Type::Void } else { ty.machine() }
}

impl Checker {
    pub fn call(
        &mut self,
        callee: Operand,
        mut given: Vec<Operand>,
        span: Span,
    ) -> Parsed<Operand> {
        let ty = self.types.pointee(callee.ty).unwrap_or(callee.ty);
        let Some(prototype) = self.types.prototype(ty).cloned() else {
            let message = format!("this is {}, not a function", self.shown(callee.ty));
            return self.error(self.span_of(callee), message);
        };
        let named = if let Form::Function(external) = callee.form { Some(external) } else { None };
        let declared = prototype.parameters.as_deref().unwrap_or_default();
        let takes_more = prototype.is_variadic || prototype.parameters.is_none();
        if given.len() < declared.len() || (given.len() > declared.len() && !takes_more) {
            let name = named.map_or("this function".to_owned(), |named| {
                self.quoted(self.externals[named].name)
            });
            return self.error(span, wrong_count(&name, declared.len(), given.len()));
        }
        self.take_values(&mut given)?;
        let (mut arguments, mut parameters) = (Vec::new(), Vec::new());
        for (index, &argument) in given.iter().enumerate() {
            let ty = declared.get(index).copied().unwrap_or(argument.ty.promoted_argument());
            arguments.push(self.argument(argument, ty)?);
            parameters.push(passed_as(ty));
        }
        let record = self.result_record(prototype.result, span)?;
        let destination = record.map(|record| self.address(record.node, span));
        arguments.extend(destination);
        parameters.extend(destination.map(|_| Type::Address));

        let result = returned_as(prototype.result);
        let target = match named.map(|named| &self.externals[named].entity) {
            Some(&Entity::Function { id, .. }) => Callee::Function(id),
            Some(&Entity::Routine { routine, .. }) => {
                self.check_format(routine, &given, &mut arguments);
                Callee::Routine(routine)
            }
            _ => Callee::Pointer {
                pointer: callee.node,
                signature: Signature { parameters, result },
            },
        };
        let call = Box::new(Call { callee: target, arguments });
        let node = self.tree.expression(ExpressionKind::Call(call), result, span);
        if let Some(function) = named.filter(|_| prototype.parameters.is_none()) {
            self.late_calls.push(LateCall { node, function, arguments: given, destination });
        }
        Ok(match record {
            Some(record) => self.after(node, record, span),
            None => Operand::value(node, prototype.result.unqualified()),
        })
    }

    /// Makes each argument a value. A callee copies a record only after the later arguments have
    /// run, so one that they may change is copied first.
    fn take_values(&mut self, arguments: &mut [Operand]) -> Parsed<()> {
        let last_writer = arguments.iter().rposition(|argument| self.tree[argument.node].may_write);
        for (index, argument) in arguments.iter_mut().enumerate() {
            let may_change =
                argument.form == Form::Place && last_writer.is_some_and(|writer| index < writer);
            *argument = self.value(*argument)?;
            if may_change && argument.ty.is_record() {
                *argument = self.snapshot(*argument);
            }
        }
        Ok(())
    }

    pub(super) fn argument(&mut self, argument: Operand, parameter: CType) -> Parsed<Expression> {
        let node = self.assignable(argument, parameter)?;
        Ok(if parameter.is_record() { self.address(node, self.span_of(argument)) } else { node })
    }

    /// Room for the result of a call, if that is a record.
    fn result_record(&mut self, ty: CType, span: Span) -> Parsed<Option<Operand>> {
        if !ty.is_record() {
            return Ok(None);
        }
        if !self.types.is_complete(ty) {
            let message = format!("this call returns {}, which is incomplete", self.shown(ty));
            return self.error(span, message);
        }
        Ok(Some(self.temporary_record(ty, span)))
    }

    /// A copy of a record as it is now.
    fn snapshot(&mut self, record: Operand) -> Operand {
        let span = self.span_of(record);
        let copy = self.temporary_record(record.ty, span);
        let store = self.store(copy.node, record.node, record.ty, span);
        self.after(store, copy, span)
    }

    fn temporary_record(&mut self, ty: CType, span: Span) -> Operand {
        let layout = self.types.layout(ty).unwrap_or(Layout::NONE);
        let symbol = self.tree.declare_temporary(Type::Block, layout, span);
        Operand::value(self.tree.variable(symbol, span), ty.unqualified())
    }
}
