//! `read`, `write`, and their twins for strings, `val` and `str`.

use tercet_ir::{Relation, Span, Type, Value};
use tercet_runtime::Routine;
use tercet_runtime::library::basic;
use tercet_runtime::library::pascal::{enumerations, input, output};

use super::{Unit, Use};
use crate::parsing::{Parsed, Reported};
use crate::pascal::operand::{Form, Operand};
use crate::pascal::parser::Parser;
use crate::pascal::types::{Shape, TypeId};
use crate::pascal::typing::check_all;
use crate::tree::Expression;

// The values of the constants that name the streams.
pub const INPUT: Value = 0;
pub const OUTPUT: Value = 1;
pub const ERROR: Value = 2;

/// A value to write, with the routines that write it to the output and to a string.
struct Item {
    write: &'static Routine,
    store: &'static Routine,
    arguments: Vec<Expression>,
    span: Span,
}

impl Parser<'_> {
    /// Takes the stream that a call may start with, which has to be one of those `allowed`.
    fn stream(&mut self, call: &mut Use, allowed: &[Value]) -> Parsed<Value> {
        if call.arguments.first().is_none_or(|first| first.ty != TypeId::STREAM) {
            return Ok(allowed[0]);
        }
        let [stream] = call.take();
        call.formats.remove(0);
        let message =
            format!("`{}` cannot use `{}`", self.quote(call.name), self.quote(stream.span));
        stream
            .known()
            .filter(|stream| allowed.contains(stream))
            .ok_or_else(|| self.error(call.span, message))
    }

    /// The table of an enumeration's values and names.
    fn member_names(&mut self, ty: TypeId, span: Span) -> Option<Expression> {
        let base = self.types.base(ty)?;
        let members = self.types.enumerations.get(&base)?;
        let bytes = enumerations::encode(members);
        Some(self.table(&format!("names of {}", self.types[base].name), bytes, span))
    }

    fn item(&mut self, value: Operand, format: Vec<Operand>) -> Parsed<Item> {
        use output::*;
        let (span, names) = (value.span, self.member_names(value.ty, value.span));
        let (write, store) = match (value.ty, self.types.base(value.ty)) {
            (TypeId::SINGLE, _) => (&WRITE_SINGLE, &STR_SINGLE),
            (TypeId::REAL, _) => (&WRITE_REAL, &STR_REAL),
            (TypeId::EXTENDED, _) => (&WRITE_EXTENDED, &STR_EXTENDED),
            (_, Some(TypeId::INT64)) if self.machine(&value) == Type::U64 => {
                (&WRITE_UNSIGNED, &STR_UNSIGNED)
            }
            (_, Some(TypeId::INT64)) => (&WRITE_INTEGER, &STR_INTEGER),
            (_, Some(TypeId::BOOLEAN)) => (&WRITE_BOOLEAN, &STR_BOOLEAN),
            (_, Some(TypeId::CHAR)) if value.known().is_none() => (&WRITE_CHAR, &STR_CHAR),
            _ if names.is_some() => (&WRITE_ENUMERATION, &STR_ENUMERATION),
            (ty, _) if self.types.is_text(ty) => (&WRITE_STRING, &STR_STRING),
            _ => {
                return Err(
                    self.mismatch(&value, "a number, a string or an ordinal value to write")
                );
            }
        };
        if let [_, decimals] = &format[..]
            && !self.types.is_real(value.ty)
        {
            return Err(self.error(decimals.span, "only a real can be written with decimals"));
        }
        let mut arguments = vec![if *write == WRITE_STRING {
            self.string_reference(value)
        } else {
            self.built(value)
        }];
        arguments.extend(names);
        arguments.extend(self.library_arguments(format, &[TypeId::INT64; 2])?);
        Ok(Item { write, store, arguments, span })
    }

    fn items(&mut self, call: Use) -> Parsed<Vec<Item>> {
        let items = call
            .arguments
            .into_iter()
            .zip(call.formats)
            .map(|(value, format)| self.item(value, format));
        check_all(items)
    }

    /// The items as one long string.
    fn written(&mut self, items: Vec<Item>, span: Span) -> Operand {
        let empty = Operand { ty: TypeId::LONG_STRING, form: Form::Text(Vec::new()), span };
        let texts = items.into_iter().map(|item| Operand {
            ty: TypeId::LONG_STRING,
            form: Form::Produced(item.store, item.arguments),
            span,
        });
        texts.reduce(|text, more| self.join(text, more, span)).unwrap_or(empty)
    }

    pub(super) fn write(&mut self, mut call: Use, ends_line: bool) -> Parsed<Operand> {
        let (stream, span) = (self.stream(&mut call, &[OUTPUT, ERROR])?, call.span);
        if stream == ERROR {
            if ends_line {
                call.arguments.push(self.text_literal(vec![b'\n'], span));
                call.formats.push(Vec::new());
            }
            let items = self.items(call)?;
            let text = self.written(items, span);
            let arguments = vec![self.string_reference(text)];
            return Ok(self.routine_result(&output::WRITE_ERROR, arguments, TypeId::NOTHING, span));
        }
        let needs_end = ends_line && !self.join_line_end(&mut call);
        let items = self.items(call)?;
        let mut calls: Vec<_> =
            items.into_iter().map(|item| (item.write, item.arguments, item.span)).collect();
        // The textbook's `write x` is an integer and a line end, but knows nothing of `crt`.
        let is_plain = !self.units.contains(&Unit::Crt);
        match calls.last_mut() {
            _ if !needs_end => {}
            Some((routine, arguments, _))
                if is_plain && **routine == output::WRITE_INTEGER && arguments.len() == 1 =>
            {
                *routine = &basic::WRITE
            }
            _ => calls.push((&output::WRITE_LINE, Vec::new(), span)),
        }
        let calls: Vec<_> = calls
            .into_iter()
            .map(|(routine, arguments, span)| self.tree.call_routine(routine, arguments, span))
            .collect();
        Ok(self.action(calls, span))
    }

    /// Has a constant at the end of a line take the line end with it, which saves a call.
    /// Tells whether there was one.
    fn join_line_end(&mut self, call: &mut Use) -> bool {
        let has_no_width = call.formats.last().is_some_and(Vec::is_empty);
        let is_constant = |last: &mut Operand| {
            has_no_width && self.types.is_text(last.ty) && last.known_text().is_some()
        };
        let Some(last) = call.arguments.pop_if(is_constant) else { return false };
        let (span, end) = (last.span, self.text_literal(vec![b'\n'], call.span));
        call.arguments.push(self.join(last, end, span));
        true
    }

    pub(super) fn flush(&mut self, mut call: Use) -> Parsed<Operand> {
        self.require(&call.arguments[0], TypeId::STREAM)?;
        self.stream(&mut call, &[OUTPUT, ERROR])?;
        Ok(self.routine_result(&output::FLUSH, Vec::new(), TypeId::NOTHING, call.span))
    }

    /// `str(value, target)`
    pub(super) fn str(&mut self, mut call: Use) -> Parsed<Operand> {
        call.arguments.swap(0, 1);
        call.formats.swap(0, 1);
        self.write_str(call)
    }

    /// `writestr(target, value, …)`
    pub(super) fn write_str(&mut self, mut call: Use) -> Parsed<Operand> {
        let ([target], span) = (call.take(), call.span);
        if let Some(width) = call.formats.remove(0).first() {
            return Err(self.error(width.span, "the string that is written to takes no width"));
        }
        let items = self.items(call)?;
        self.require_string(&target)?;
        let text = self.written(items, span);
        let stored = self.assign(target, text, span)?;
        Ok(self.action([stored], span))
    }

    pub(super) fn read(&mut self, mut call: Use, ends_line: bool) -> Parsed<Operand> {
        self.stream(&mut call, &[INPUT])?;
        let mut reads = check_all(call.arguments.into_iter().map(|target| self.read_into(target)))?;
        reads.extend(
            ends_line.then(|| self.tree.call_routine(&input::READ_LINE, Vec::new(), call.span)),
        );
        Ok(self.action(reads, call.span))
    }

    fn read_into(&mut self, target: Operand) -> Parsed<Expression> {
        self.writable(&target)?;
        let span = target.span;
        let mut arguments = Vec::from_iter(self.member_names(target.ty, span));
        let (routine, ty) = match self.types.base(target.ty) {
            _ if self.types.is_real(target.ty) => (&input::READ_REAL, TypeId::REAL),
            Some(TypeId::INT64) if self.types.is_signed(target.ty) => {
                (&input::READ_INTEGER, TypeId::INT64)
            }
            Some(TypeId::INT64) => (&input::READ_UNSIGNED, TypeId::QWORD),
            Some(TypeId::CHAR) => (&input::READ_CHAR, TypeId::CHAR),
            Some(base) if !arguments.is_empty() => (&input::READ_ENUMERATION, base),
            _ if self.types.is_text(target.ty) => (&input::READ_STRING, TypeId::STRING),
            _ => {
                return Err(self.mismatch(
                    &target,
                    "a variable that can be read: a number, a character or a string",
                ));
            }
        };
        // Under `{$I-}`, a routine that can find bad input is told so by one more argument.
        if !self.switches().checks_input && routine.variadic {
            arguments.push(self.integer(1, span));
        }
        let value = self.routine_result(routine, arguments, ty, span);
        self.assign(target, value, span)
    }

    /// `eof` and its kin.
    pub(super) fn test_input(
        &mut self,
        mut call: Use,
        routine: &'static Routine,
    ) -> Parsed<Operand> {
        self.stream(&mut call, &[INPUT])?;
        if let Some(other) = call.arguments.first() {
            return Err(self.mismatch(other, "`input`"));
        }
        Ok(self.routine_result(routine, Vec::new(), TypeId::BOOLEAN, call.span))
    }

    /// Reads a number from a string. Gives what does that, and then the code that it left.
    fn number_from(
        &mut self,
        text: Operand,
        target: Operand,
        span: Span,
    ) -> Parsed<(Expression, Expression)> {
        let (routine, ty) = match self.shape(&target) {
            Shape::Real => (&input::VAL_REAL, TypeId::REAL),
            _ if self.require_number(&target).is_err() => return Err(Reported),
            _ if self.types.is_signed(target.ty) => (&input::VAL_INTEGER, TypeId::INT64),
            _ => (&input::VAL_UNSIGNED, TypeId::QWORD),
        };
        let code = self.temporary(TypeId::INTEGER, span);
        let arguments = vec![self.text_argument(text)?, self.address_of(code)];
        let value = self.routine_result(routine, arguments, ty, span);
        Ok((self.assign(target, value, span)?, code))
    }

    /// `val(text, number, code)`
    pub(super) fn val(&mut self, mut call: Use) -> Parsed<Operand> {
        let [text, target] = call.take();
        let (read, code) = self.number_from(text, target, call.span)?;
        let mut effects = vec![read];
        for target in call.arguments {
            self.require(&target, TypeId::INT64)?;
            effects.push(self.assign(
                target,
                Operand::value(code, TypeId::INTEGER, call.span),
                call.span,
            )?);
        }
        Ok(self.action(effects, call.span))
    }

    /// `trystrtoint(text, number)`
    pub(super) fn try_val(&mut self, mut call: Use) -> Parsed<Operand> {
        let [text, target] = call.take();
        let (read, code) = self.number_from(text, target, call.span)?;
        let code = self.after([read], code);
        Ok(Operand::value(self.test_with(code, Relation::Equal, 0), TypeId::BOOLEAN, call.span))
    }
}
