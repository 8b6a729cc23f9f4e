//! An expression while it is being checked: its Pascal type, and how its value will be found.
//!
//! Strings and sets stay unbuilt for as long as they can. So `s := a + b` is made straight in `s`,
//! and `c in ['a'..'z']` is two comparisons and no set.

use tercet_ir::{Span, Type, Value};
use tercet_runtime::{Routine, from_real};

use super::parser::Parser;
use super::scope::{Passing, Variable};
use super::types::{Shape, TypeId};
use super::typing::Members;
use crate::parsing::Parsed;
use crate::tree::{Expression, ExpressionKind, Storage, Symbol};

#[derive(Clone)]
pub struct Operand {
    pub ty: TypeId,
    pub form: Form,
    pub span: Span,
}

#[derive(Clone)]
pub enum Form {
    /// A scalar, or a block that is not the program's to change.
    Value(Expression),
    /// A variable or a part of one.
    Place(Expression, Origin),
    /// A scalar whose value is known. Listings still show how it is computed.
    Known(Value, Expression),
    Text(Vec<u8>),
    /// A string that a routine will make from these arguments, wherever it is wanted.
    Produced(&'static Routine, Vec<Expression>),
    Set(Members),
    /// The values and ranges between square brackets.
    List(Vec<Range>),
}

/// A single value, or the two ends of `low..high`.
pub type Range = (Operand, Option<Operand>);

/// What a place is a part of.
#[derive(Clone, Copy)]
pub struct Origin {
    /// None if it is reached through a pointer.
    pub variable: Option<Symbol>,
    pub is_constant: bool,
    /// Whether a caller may have passed it, or a block around it, as an argument.
    pub is_shared: bool,
    /// Whether it is in a dynamic array or a long string, which may move when it grows.
    pub is_movable: bool,
}

impl Origin {
    pub const HEAP: Origin =
        Origin { variable: None, is_constant: false, is_shared: true, is_movable: false };
}

#[derive(Clone)]
pub enum Constant {
    Scalar(Value),
    Text(Vec<u8>),
    Set(Members),
}

impl Operand {
    pub fn value(expression: Expression, ty: TypeId, span: Span) -> Operand {
        Operand { ty, form: Form::Value(expression), span }
    }

    pub fn list(items: Vec<Range>, span: Span) -> Operand {
        Operand { ty: TypeId::LIST, form: Form::List(items), span }
    }

    pub fn known(&self) -> Option<Value> {
        if let Form::Known(value, _) = self.form { Some(value) } else { None }
    }

    /// The characters of a constant string or character.
    pub fn known_text(&self) -> Option<Vec<u8>> {
        match self.form {
            Form::Text(ref text) => Some(text.clone()),
            Form::Known(character, _) => Some(vec![character as u8]),
            _ => None,
        }
    }

    /// Something that is inside this operand, and so can be assigned to only if this can.
    pub fn part(&self, expression: Expression, ty: TypeId, span: Span) -> Operand {
        match self.form {
            Form::Place(_, origin) => Operand { ty, form: Form::Place(expression, origin), span },
            _ => Operand::value(expression, ty, span),
        }
    }
}

impl Parser<'_> {
    /// The operand that a typing rule gave, or one that stands for its mistake.
    pub fn or_invalid(&mut self, checked: Parsed<Operand>, span: Span) -> Operand {
        checked.unwrap_or_else(|_| self.invalid(span))
    }

    pub fn invalid(&mut self, span: Span) -> Operand {
        Operand::value(self.integer(0, span), TypeId::INVALID, span)
    }

    pub fn shape(&self, operand: &Operand) -> Shape {
        self.types[operand.ty].shape
    }

    pub fn machine(&self, operand: &Operand) -> Type {
        self.types[operand.ty].machine
    }

    /// The number that a constant of an ordinal type stands for.
    pub fn number(&self, operand: &Operand) -> Option<i128> {
        self.types.ordinal(operand.ty)?;
        Some(self.machine(operand).number(operand.known()?))
    }

    pub fn integer(&mut self, value: Value, span: Span) -> Expression {
        self.tree.constant(value, Type::I64, span)
    }

    pub fn literal(&mut self, value: Value, ty: TypeId, span: Span) -> Operand {
        let machine = self.types[ty].machine;
        let expression = match ty {
            TypeId::BOOLEAN => self.truth(value != 0, span),
            _ if self.types.is_integer(ty) && machine != Type::U64 => {
                self.integer(machine.wrap(value), span)
            }
            _ => self.tree.constant(value, machine, span),
        };
        Operand { ty, form: Form::Known(machine.wrap(value), expression), span }
    }

    /// An integer constant has the narrowest type that holds it.
    pub fn integer_literal(&mut self, number: i128, span: Span) -> Operand {
        let ty = self.types.integer_for(number, number).unwrap_or(TypeId::INT64);
        self.literal(number as Value, ty, span)
    }

    /// A real constant is a `single` if that holds it exactly, and else an `extended`.
    pub fn real_literal(&mut self, real: f64, span: Span) -> Operand {
        let ty = if f64::from(real as f32) == real { TypeId::SINGLE } else { TypeId::EXTENDED };
        self.literal(from_real(real), ty, span)
    }

    pub fn text_literal(&mut self, text: Vec<u8>, span: Span) -> Operand {
        match text[..] {
            [character] => self.literal(character.into(), TypeId::CHAR, span),
            _ if text.len() > u8::MAX.into() => {
                Operand { ty: TypeId::LONG_STRING, form: Form::Text(text), span }
            }
            _ => Operand { ty: TypeId::STRING, form: Form::Text(text), span },
        }
    }

    pub fn constant_operand(&mut self, ty: TypeId, constant: Constant, span: Span) -> Operand {
        match constant {
            Constant::Scalar(value) => self.literal(value, ty, span),
            Constant::Text(text) => Operand { ty, form: Form::Text(text), span },
            Constant::Set(members) => Operand { ty, form: Form::Set(members), span },
        }
    }

    /// The type and value of an operand that has to be a constant.
    pub fn constant_value(&mut self, operand: Operand) -> Parsed<(TypeId, Constant)> {
        let operand = self.settled(operand)?;
        match operand.form {
            Form::Known(value, _) => Ok((operand.ty, Constant::Scalar(value))),
            Form::Text(text) => Ok((operand.ty, Constant::Text(text))),
            Form::Set(members) => Ok((operand.ty, Constant::Set(members))),
            _ => Err(self.complain(
                &operand,
                "expected a constant, but this is not known until the program runs",
            )),
        }
    }

    pub fn variable_operand(&mut self, variable: Variable, span: Span) -> Operand {
        let Variable { symbol, ty, is_indirect, passing } = variable;
        let mut place = self.tree.variable(symbol, span);
        if is_indirect {
            place = self.pointed_to(place, ty, span);
        }
        let data = &self.tree[symbol];
        let is_own =
            data.owner == self.tree.current && matches!(data.storage, Storage::Local { .. });
        let origin = Origin {
            variable: Some(symbol),
            is_constant: passing == Passing::Constant,
            is_shared: passing == Passing::Reference
                || (!is_own && self.types[ty].machine == Type::Block),
            is_movable: false,
        };
        Operand { ty, form: Form::Place(place, origin), span }
    }

    /// The operand's expression: a scalar's value, or the place of a block, which is
    /// built if need be.
    pub fn built(&mut self, operand: Operand) -> Expression {
        let Operand { ty, span, .. } = operand;
        match operand.form {
            Form::Value(expression) | Form::Place(expression, _) | Form::Known(_, expression) => {
                expression
            }
            Form::Text(ref text) if ty != TypeId::LONG_STRING => self.string_literal(text, span),
            Form::Text(_) | Form::Produced(..) => self.copied(operand, ty),
            Form::Set(members) => self.set_literal(members, ty, span),
            Form::List(_) => {
                let set = self.settled(operand);
                let set = self.or_invalid(set, span);
                self.built(set)
            }
        }
    }

    pub fn address(&mut self, operand: Operand) -> Expression {
        let place = self.built(operand);
        self.address_of(place)
    }

    pub fn address_of(&mut self, place: Expression) -> Expression {
        match self.tree[place].kind {
            ExpressionKind::Dereference(pointer) => pointer,
            _ => self.tree.address_of(place, self.tree[place].span),
        }
    }

    pub fn pointed_to(&mut self, pointer: Expression, ty: TypeId, span: Span) -> Expression {
        self.tree.expression(ExpressionKind::Dereference(pointer), self.types[ty].machine, span)
    }

    /// The scalar that lies `offset` bytes into a block.
    pub fn inside(
        &mut self,
        block: Expression,
        name: &str,
        offset: u32,
        machine: Type,
    ) -> Expression {
        let field =
            ExpressionKind::Field { record: block, name: self.tree.names.intern(name), offset };
        self.tree.expression(field, machine, self.tree[block].span)
    }
}
