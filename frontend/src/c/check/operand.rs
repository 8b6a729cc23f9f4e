//! An expression with its C type, and the literals.

use tercet_ir::{Name, Span, Type, Value};
use tercet_runtime::from_real;

use super::linkage::External;
use super::{Bound, CType, Checker, Integer};
use crate::c::literal::{self, IntegerLiteral, Number};
use crate::parsing::Parsed;
use crate::source::File;
use crate::tree::{Expression, ExpressionKind};

#[derive(Clone, Copy)]
pub struct Operand {
    /// For an array or a record this is always a place, even if C does not call it an lvalue.
    pub node: Expression,
    pub ty: CType,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Value,
    /// An lvalue.
    Place,
    /// The name of a function. The node only holds its span, until it is called or pointed to.
    Function(External),
}

impl Operand {
    pub(super) fn value(node: Expression, ty: CType) -> Operand {
        Operand { node, ty, form: Form::Value }
    }

    pub(super) fn place(self) -> Operand {
        Operand { form: Form::Place, ..self }
    }
}

impl Checker {
    pub(super) fn operand(&mut self, kind: ExpressionKind, ty: CType, span: Span) -> Operand {
        Operand::value(self.tree.expression(kind, ty.machine(), span), ty)
    }

    pub(super) fn span_of(&self, operand: Operand) -> Span {
        self.tree[operand.node].span
    }

    pub(super) fn constant(&mut self, value: Value, ty: CType, span: Span) -> Operand {
        Operand::value(self.tree.constant(value, ty.machine(), span), ty)
    }

    pub fn number(&mut self, spelling: Name, span: Span) -> Parsed<Operand> {
        let (value, ty) = match literal::number(&self.tree.names[spelling]) {
            Err(problem) => return self.error(span, problem),
            Ok(Number::Real { value, is_float: true }) => (from_real(value), CType::FLOAT),
            Ok(Number::Real { value, is_float: false }) => (from_real(value), CType::DOUBLE),
            Ok(Number::Integer(mut literal)) => {
                if self.is_in_directive {
                    literal.longs = literal.longs.max(1);
                }
                let integer = type_of(literal).unwrap_or_else(|| {
                    self.warn(span, "this number is so large that it is unsigned");
                    Integer::UnsignedLong
                });
                (literal.value as Value, CType::integer(integer))
            }
        };
        Ok(self.constant(value, ty, span))
    }

    pub fn character(&mut self, spelling: Name, file: &File, span: Span) -> Parsed<Operand> {
        let mut bytes = Vec::new();
        self.unquote(spelling, file, span, &mut bytes);
        let value = match bytes[..] {
            [] => return self.error(span, "a character constant cannot be empty"),
            [byte] => Type::I8.wrap(byte.into()),
            _ => {
                self.warn(span, "this character constant has more than one byte");
                bytes.iter().fold(0, |value: Value, &byte| value << 8 | Value::from(byte))
            }
        };
        Ok(self.constant(value, CType::INT, span))
    }

    pub fn unquote(&mut self, spelling: Name, file: &File, span: Span, bytes: &mut Vec<u8>) {
        if let Err(letter) = literal::unquote(&self.tree.names[spelling], file, bytes) {
            self.warn(span, format!("`\\{}` is not an escape sequence", letter.escape_debug()));
        }
    }

    /// A string literal, from its bytes without their final zero.
    pub fn string(&mut self, bytes: Vec<u8>, file: &File, span: Span) -> Operand {
        let text = file.decode(&bytes);
        let quoted =
            literal::quote(if file.encode(&text) == bytes { text.as_bytes() } else { &bytes });
        self.quoted_string(&quoted, bytes, span)
    }

    /// A string that stands in no file.
    pub(super) fn generated_string(&mut self, bytes: Vec<u8>, span: Span) -> Operand {
        self.quoted_string(&literal::quote(&bytes), bytes, span)
    }

    fn quoted_string(&mut self, quoted: &str, mut bytes: Vec<u8>, span: Span) -> Operand {
        bytes.push(0);
        let ty = self.types.array(CType::CHAR, Bound::Fixed(bytes.len() as u64));
        let symbol = self.tree.declare_literal(quoted, bytes, span);
        self.variable(symbol, ty, span)
    }

    /// `__func__`
    pub fn function_name(&mut self, span: Span) -> Operand {
        let name = self.tree.functions[self.tree.current].name;
        self.generated_string(self.tree.names[name].into(), span)
    }
}

/// The first type that holds a literal, among those that its suffix and its radix allow.
fn type_of(
    IntegerLiteral { value, is_decimal, is_unsigned, longs }: IntegerLiteral,
) -> Option<Integer> {
    let lengths = [Integer::Int, Integer::Long, Integer::LongLong].into_iter().skip(longs);
    lengths.flat_map(|signed| [signed, signed.unsigned()]).find(|integer| {
        let ty = integer.machine();
        let is_allowed = if ty.is_signed() { !is_unsigned } else { is_unsigned || !is_decimal };
        is_allowed && i128::from(value) <= ty.range().1
    })
}
