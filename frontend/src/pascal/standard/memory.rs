//! The standard subprograms of pointers and the heap, and those that see a variable as bytes.

use tercet_ir::{Relation, Type};
use tercet_runtime::library::pascal::storage;

use super::Use;
use crate::parsing::Parsed;
use crate::pascal::operand::{Operand, Origin};
use crate::pascal::parser::Parser;
use crate::pascal::types::{Shape, TypeId};

impl Parser<'_> {
    fn target_of(&mut self, pointer: &Operand) -> Parsed<TypeId> {
        match self.shape(pointer) {
            Shape::Pointer(Some(target)) => Ok(target),
            _ => Err(self.mismatch(pointer, "a pointer to a type")),
        }
    }

    /// `new(pointer)`, or `new(type)` as a function.
    pub(super) fn new_variable(&mut self, mut call: Use) -> Parsed<Operand> {
        let target = self.target_of(&call.arguments[0])?;
        call.arguments.push(self.integer_literal(self.types[target].layout.size.into(), call.span));
        if call.has_type {
            call.arguments.remove(0);
        }
        self.get_memory(call)
    }

    /// `getmem(pointer, size)`, or `getmem(size)` as a function.
    pub(super) fn get_memory(&mut self, mut call: Use) -> Parsed<Operand> {
        let (span, target) =
            (call.span, (call.arguments.len() > 1).then(|| call.arguments.remove(0)));
        let block = self.library_call(&storage::NEW, &[TypeId::INT64], TypeId::POINTER, call)?;
        let Some(target) = target else { return Ok(block) };
        let stored = self.assign(target, block, span)?;
        Ok(self.action([stored], span))
    }

    /// `freemem(pointer)`. The heap knows the block's size, so one that is given is not used.
    pub(super) fn free_memory(&mut self, call: Use) -> Parsed<Operand> {
        self.note_write(Origin::HEAP, TypeId::BYTE);
        self.library_call(&storage::DISPOSE, &[TypeId::POINTER], TypeId::NOTHING, call)
    }

    pub(super) fn addr(&mut self, mut call: Use) -> Parsed<Operand> {
        let [variable] = call.take();
        self.take_address(variable, call.span)
    }

    pub(super) fn dispose(&mut self, mut call: Use) -> Parsed<Operand> {
        let ([pointer], span) = (call.take(), call.span);
        let (target, mut pointer) = (self.target_of(&pointer)?, self.built(pointer));
        self.note_write(Origin::HEAP, target);
        let mut effects = Vec::new();
        if self.is_owner(target) {
            let (first, again) = self.kept(pointer);
            let is_live = self.test_with(first, Relation::NotEqual, 0);
            let variable = self.pointed_to(again, target, span);
            let released = self.release(variable, target, span);
            effects.push(self.when(is_live, released));
            pointer = again;
        }
        effects.push(self.tree.call_routine(&storage::DISPOSE, vec![pointer], span));
        Ok(self.action(effects, span))
    }

    pub(super) fn assigned(&mut self, mut call: Use) -> Parsed<Operand> {
        let [reference] = call.take();
        if !self.is_reference(&reference) {
            return Err(self.mismatch(&reference, "a pointer"));
        }
        let (address, nil) =
            (self.identity(reference), self.tree.constant(0, Type::Address, call.span));
        Ok(Operand::value(
            self.test(address, Relation::NotEqual, nil, Type::Address),
            TypeId::BOOLEAN,
            call.span,
        ))
    }

    /// `fillchar(variable, count, value)`, and its kin for wider values.
    pub(super) fn fill(&mut self, mut call: Use, unit: Type) -> Parsed<Operand> {
        let [target, count, value] = call.take();
        let place = self.writable(&target)?;
        self.require_ordinal(&value)?;
        let arguments = vec![
            self.address_of(place),
            self.scalar(count, TypeId::INT64)?,
            self.built(value),
            self.integer(unit.size().into(), call.span),
        ];
        Ok(self.routine_result(&storage::FILL, arguments, TypeId::NOTHING, call.span))
    }

    /// `move(source, target, count)`
    pub(super) fn move_bytes(&mut self, mut call: Use) -> Parsed<Operand> {
        let [source, target, count] = call.take();
        let source = self.built(source);
        if !self.tree[source].kind.is_place() {
            return Err(self.error(self.tree[source].span, "expected a variable to move from"));
        }
        let target = self.writable(&target)?;
        let arguments = vec![
            self.address_of(source),
            self.address_of(target),
            self.scalar(count, TypeId::INT64)?,
        ];
        Ok(self.routine_result(&storage::MOVE, arguments, TypeId::NOTHING, call.span))
    }
}
