//! `type(operand)`.

use tercet_ir::{Span, Type};

use crate::parsing::{Parsed, Reported};
use crate::pascal::operand::{Form, Operand};
use crate::pascal::parser::Parser;
use crate::pascal::types::{Shape, TypeId};

impl Parser<'_> {
    pub fn cast(&mut self, operand: Operand, ty: TypeId, span: Span) -> Parsed<Operand> {
        let (from, to) = (&self.types[operand.ty], &self.types[ty]);
        let is_integral = |shape| {
            matches!(shape, Shape::Ordinal(_) | Shape::Pointer(_) | Shape::Nil | Shape::Procedure)
        };
        let is_same_size =
            from.layout.size == to.layout.size && !self.is_owner(operand.ty) && !self.is_owner(ty);
        let (machine, is_place) = (to.machine, matches!(operand.form, Form::Place(..)));
        match (from.shape, to.shape) {
            (Shape::Invalid, _) | (_, Shape::Invalid) => Err(Reported),
            (from, to) if is_integral(from) && is_integral(to) => {
                Ok(self.retyped(operand, ty, span))
            }
            (_, Shape::Real) if self.types.is_number(operand.ty) => {
                Ok(match self.known_real(&operand, machine) {
                    Some(value) => self.literal(value, ty, span),
                    None => {
                        let number = self.built(operand);
                        Operand::value(self.tree.convert(number, machine), ty, span)
                    }
                })
            }
            _ if self.types.are_same(operand.ty, ty) => Ok(Operand { ty, span, ..operand }),
            (_, to)
                if machine == Type::Block
                    && !matches!(to, Shape::OpenArray(_))
                    && self.suits(&operand, ty) =>
            {
                Ok(Operand::value(self.copied(operand, ty), ty, span))
            }
            (_, Shape::Set(_)) if self.suits(&operand, ty) => {
                Ok(Operand::value(self.as_set(operand, ty), ty, span))
            }
            // A variable can be seen as any type of its size.
            _ if is_place && is_same_size => {
                let address = self.address(operand.clone());
                Ok(operand.part(self.pointed_to(address, ty, span), ty, span))
            }
            (from, _) => {
                let message = format!(
                    "{} cannot be cast to {}",
                    self.describe(&operand),
                    self.types[ty].name
                );
                let help = (from == Shape::Real)
                    .then_some("`round` and `trunc` make an integer of a real");
                Err(self.error_with_help(span, message, help))
            }
        }
    }

    /// An ordinal or a pointer as another, wrapped to its width.
    pub fn retyped(&mut self, operand: Operand, ty: TypeId, span: Span) -> Operand {
        let machine = self.types[ty].machine;
        match operand.form {
            Form::Known(value, _) => self.literal(value, ty, span),
            Form::Place(place, _) if machine == self.machine(&operand) => {
                operand.part(place, ty, span)
            }
            _ => {
                let value = self.built(operand);
                Operand::value(self.tree.convert(value, machine), ty, span)
            }
        }
    }
}
