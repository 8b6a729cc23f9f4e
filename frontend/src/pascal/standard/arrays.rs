//! The standard subprograms of arrays. Those that strings share start here too.

use tercet_ir::{Span, Value};
use tercet_runtime::library::pascal::utilities::{self, Summary};
use tercet_runtime::library::pascal::{arrays, strings};

use super::Use;
use crate::parsing::Parsed;
use crate::pascal::operand::{Form, Operand};
use crate::pascal::parser::Parser;
use crate::pascal::types::{Shape, TypeId};
use crate::tree::Expression;

impl Parser<'_> {
    pub(super) fn length_of(&mut self, mut call: Use) -> Parsed<Operand> {
        let ([whole], span) = (call.take(), call.span);
        let ty = match (self.shape(&whole), &whole.form) {
            (Shape::Array { index, .. }, _) => {
                return Ok(self.integer_literal(self.types.count(index), span));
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
        let (mut effects, mut arguments) = (Vec::new(), vec![self.address_of(place)]);
        for mut length in call.arguments {
            let Shape::DynamicArray(element) = self.types[ty].shape else {
                return Err(self.mismatch(&Operand { ty, ..target }, "a dynamic array or a string"));
            };
            self.require(&length, TypeId::INT64)?;
            effects.extend(self.ahead_of(&target, &mut length, TypeId::INT64));
            arguments.extend(self.size_and_map(element, span));
            arguments.push(self.converted(length, TypeId::INT64));
            ty = element;
        }
        effects.push(self.tree.call_routine(&arrays::SET_LENGTH, arguments, span));
        Ok(self.action(effects, span))
    }

    pub(super) fn copy(&mut self, mut call: Use) -> Parsed<Operand> {
        let Shape::DynamicArray(element) = self.shape(&call.arguments[0]) else {
            return self.copy_string(call);
        };
        let ([array], span) = (call.take(), call.span);
        let (ty, result) = (array.ty, self.temporary(array.ty, span));
        let elements = self.elements(array);
        let part = self.library_arguments(call.arguments, &[TypeId::INT64; 2])?;
        let copied = self.new_array(result, element, elements, part, span);
        Ok(Operand::value(self.after([copied], result), ty, span))
    }

    pub(super) fn concat(&mut self, call: Use) -> Parsed<Operand> {
        let array = call.arguments.iter().find_map(|part| match self.shape(part) {
            Shape::DynamicArray(element) => Some((part.ty, element)),
            _ => None,
        });
        let Some((ty, element)) = array else { return self.concat_strings(call) };
        let (span, result) = (call.span, self.temporary(ty, call.span));
        let mut effects = vec![self.release(result, ty, span)];
        for part in call.arguments {
            self.require(&part, ty)?;
            let end = self.stored_length(result, ty);
            effects.push(self.insert_elements(result, element, end, part, span));
        }
        Ok(Operand::value(self.after(effects, result), ty, span))
    }

    /// `insert(source, target, index)`
    pub(super) fn insert(&mut self, mut call: Use) -> Parsed<Operand> {
        let (target, span) = (call.arguments.remove(1), call.span);
        let Shape::DynamicArray(element) = self.shape(&target) else {
            return self.edit(&strings::INSERT, target, &[TypeId::STRING, TypeId::INT64], call);
        };
        let [mut source, index] = call.take();
        if self.suits(&source, element) {
            let span = source.span;
            source = Operand::list(vec![(source, None)], span);
        }
        self.require(&source, target.ty)?;
        let (array, index) = (self.writable(&target)?, self.scalar(index, TypeId::INT64)?);
        let inserted = self.insert_elements(array, element, index, source, span);
        Ok(self.action([inserted], span))
    }

    fn insert_elements(
        &mut self,
        array: Expression,
        element: TypeId,
        index: Expression,
        source: Operand,
        span: Span,
    ) -> Expression {
        let added = self.elements_of(source, element);
        let mut arguments = self.array_arguments(array, element, span);
        arguments.push(index);
        arguments.extend(self.address_and_count(added));
        self.tree.call_routine(&arrays::INSERT, arguments, span)
    }

    /// `delete(target, index, count)`
    pub(super) fn delete(&mut self, mut call: Use) -> Parsed<Operand> {
        let ([target], span) = (call.take(), call.span);
        let Shape::DynamicArray(element) = self.shape(&target) else {
            return self.edit(&strings::DELETE, target, &[TypeId::INT64; 2], call);
        };
        let array = self.writable(&target)?;
        let mut arguments = self.array_arguments(array, element, span);
        arguments.extend(self.library_arguments(call.arguments, &[TypeId::INT64; 2])?);
        Ok(self.routine_result(&arrays::DELETE, arguments, TypeId::NOTHING, span))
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
        let mut arguments = self.address_and_count(elements).to_vec();
        arguments
            .extend([are_integers.into(), summary as Value].map(|flag| self.integer(flag, span)));
        Ok(self.routine_result(&utilities::SUMMARISE, arguments, ty, span))
    }
}
