//! The standard subprograms of arrays and of the heap. Those that strings share start here too.

use tercet_ir::{Relation, Span, Type, Value};
use tercet_runtime::library::pascal::utilities::{self, Summary};
use tercet_runtime::library::pascal::{storage, strings};

use super::Use;
use crate::parsing::Parsed;
use crate::pascal::operand::{Form, Operand, Origin};
use crate::pascal::parser::Parser;
use crate::pascal::types::{Ordinal, Shape, TypeId};
use crate::tree::Expression;

impl Parser<'_> {
    pub(super) fn length_of(&mut self, mut call: Use) -> Parsed<Operand> {
        let ([whole], span) = (call.take(), call.span);
        let ty = match (self.shape(&whole), &whole.form) {
            (Shape::Array { index, .. }, _) => {
                return Ok(
                    self.integer_literal(self.types.ordinal(index).map_or(0, Ordinal::count), span)
                );
            }
            _ if call.has_type => return Err(self.mismatch(&whole, "an array type")),
            (_, Form::Text(text)) => return Ok(self.integer_literal(text.len() as i128, span)),
            (Shape::Stack { .. }, _) => return self.stack_height(whole),
            _ if self.types.is_char(whole.ty) => return Ok(self.integer_literal(1, span)),
            (Shape::ShortString { .. }, _) => TypeId::BYTE,
            (Shape::LongString | Shape::OpenArray(_) | Shape::DynamicArray(_), _) => TypeId::INT64,
            _ => return Err(self.mismatch(&whole, "a string or an array")),
        };
        Ok(Operand::value(self.length(whole), ty, span))
    }

    pub(super) fn set_length(&mut self, mut call: Use) -> Parsed<Operand> {
        let ([target], span) = (call.take(), call.span);
        if self.types.is_string(target.ty) {
            self.check_arity(call.name, 2..=2, 1 + call.arguments.len(), None, span)?;
            return self.edit(&strings::SET_LENGTH, target, &[TypeId::INT64], call);
        }
        let (place, mut ty) = (self.writable(&target)?, target.ty);
        let mut arguments = vec![self.address_of(place)];
        for length in call.arguments {
            let Shape::DynamicArray(element) = self.types[ty].shape else {
                return Err(self.mismatch(&Operand { ty, ..target }, "a dynamic array or a string"));
            };
            arguments.extend(self.size_and_map(element, span));
            arguments.push(self.scalar(length, TypeId::INT64)?);
            ty = element;
        }
        Ok(self.routine_result(&storage::SET_LENGTH, arguments, TypeId::NOTHING, span))
    }

    /// Replaces `count` elements of a dynamic array, from `index` on, by those of `source`.
    fn splice(
        &mut self,
        array: Expression,
        element: TypeId,
        [index, count]: [Expression; 2],
        source: Operand,
        span: Span,
    ) -> Expression {
        let ([size, map], added) =
            (self.size_and_map(element, span), self.elements_of(source, element));
        let arguments = vec![
            self.address_of(array),
            size,
            map,
            index,
            count,
            self.after(added.setup, added.address),
            added.count,
        ];
        self.tree.call_routine(&storage::SPLICE, arguments, span)
    }

    pub(super) fn copy(&mut self, mut call: Use) -> Parsed<Operand> {
        let Shape::DynamicArray(element) = self.shape(&call.arguments[0]) else {
            return self.copy_string(call);
        };
        let ([array], span) = (call.take(), call.span);
        let (ty, [size, map]) = (array.ty, self.size_and_map(element, span));
        let (result, elements) = (self.temporary(ty, span), self.elements(array));
        let mut arguments = vec![
            self.address_of(result),
            size,
            map,
            self.after(elements.setup, elements.address),
            elements.count,
        ];
        arguments.extend(self.library_arguments(call.arguments, &[TypeId::INT64; 2])?);
        let copied = self.tree.call_routine(&storage::COPY_ARRAY, arguments, span);
        Ok(Operand::value(self.after([copied], result), ty, span))
    }

    /// `insert(source, target, index)`
    pub(super) fn insert(&mut self, mut call: Use) -> Parsed<Operand> {
        let (target, span) = (call.arguments.remove(1), call.span);
        let Shape::DynamicArray(element) = self.shape(&target) else {
            return self.edit(&strings::INSERT, target, &[TypeId::STRING, TypeId::INT64], call);
        };
        let [mut source, index] = call.take();
        if self.suits(&source, element) {
            source = Operand {
                ty: TypeId::LIST,
                span: source.span,
                form: Form::List(vec![(source, None)]),
            };
        }
        self.require(&source, target.ty)?;
        let (array, range) =
            (self.writable(&target)?, [self.scalar(index, TypeId::INT64)?, self.integer(0, span)]);
        let spliced = self.splice(array, element, range, source, span);
        Ok(self.action([spliced], span))
    }

    /// `delete(target, index, count)`
    pub(super) fn delete(&mut self, mut call: Use) -> Parsed<Operand> {
        let ([target], span) = (call.take(), call.span);
        let Shape::DynamicArray(element) = self.shape(&target) else {
            return self.edit(&strings::DELETE, target, &[TypeId::INT64; 2], call);
        };
        let (array, [index, count]) =
            (self.writable(&target)?, call.take().map(|bound| self.scalar(bound, TypeId::INT64)));
        let nothing = self.literal(0, TypeId::NIL, span);
        let spliced = self.splice(array, element, [index?, count?], nothing, span);
        Ok(self.action([spliced], span))
    }

    /// `sum`, `mean`, `minvalue` and `maxvalue`, of integers or of reals.
    pub(super) fn summary(&mut self, mut call: Use, summary: Summary) -> Parsed<Operand> {
        let ([numbers], span) = (call.take(), call.span);
        let are_integers = self.suits(&numbers, TypeId::INTEGER_ARRAY);
        if !are_integers {
            self.require(&numbers, TypeId::REAL_ARRAY)?;
        }
        let element = if are_integers { TypeId::INTEGER } else { TypeId::REAL };
        let ty = match summary {
            Summary::Least | Summary::Greatest => element,
            Summary::Sum if self.text(call.name).eq_ignore_ascii_case("sumint") => TypeId::INT64,
            _ => TypeId::EXTENDED,
        };
        let elements = self.elements_of(numbers, element);
        let mut arguments = vec![self.after(elements.setup, elements.address), elements.count];
        arguments
            .extend([are_integers.into(), summary as Value].map(|flag| self.integer(flag, span)));
        Ok(self.routine_result(&utilities::SUMMARISE, arguments, ty, span))
    }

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
            let (is_live, variable) = (
                self.test_with(first, Relation::NotEqual, 0),
                self.pointed_to(again, target, span),
            );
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
