//! Which values suit which types, and how they get there.

use tercet_ir::{Diagnostic, Relation, Span, Type, Value, arithmetic};
use tercet_runtime::library::pascal::checks;

use super::Operator;
use crate::parsing::{Parsed, Reported};
use crate::pascal::operand::{Form, Operand, Origin};
use crate::pascal::parser::{Parser, Reach};
use crate::pascal::types::{Ordinal, Shape, TypeId};
use crate::tree::{Connective, Expression, ExpressionKind};

impl Parser<'_> {
    /// `target := value`
    pub fn assign(
        &mut self,
        target: Operand,
        mut value: Operand,
        span: Span,
    ) -> Parsed<Expression> {
        let place = self.writable(&target)?;
        self.require(&value, target.ty)?;
        if matches!(self.shape(&target), Shape::OpenArray(_)) {
            return Err(self.error(target.span, "an open array cannot be assigned as a whole"));
        }
        let first = self.ahead_of(&target, &mut value, target.ty);
        let stored = self.store(place, target.ty, value, span);
        Ok(self.after(first, stored))
    }

    /// A call in a value may move the array that its target is in. Such a value has to go first:
    /// this gives what computes it, as a `ty`, and leaves a temporary in its place.
    pub fn ahead_of(
        &mut self,
        target: &Operand,
        value: &mut Operand,
        ty: TypeId,
    ) -> Option<Expression> {
        let is_movable = matches!(target.form, Form::Place(_, origin) if origin.is_movable);
        (is_movable && self.is_threatened(target)).then(|| {
            let (span, temporary) = (value.span, self.temporary(ty, value.span));
            let value = std::mem::replace(value, Operand::value(temporary, ty, span));
            self.store(temporary, ty, value, span)
        })
    }

    /// `target += value` and its kin, which find the target once.
    pub fn update(
        &mut self,
        target: Operand,
        operator: Operator,
        value: Operand,
        span: Span,
    ) -> Parsed<Expression> {
        self.modify(target, value, span, |this, current, value| {
            this.operate(operator, current, value, span)
        })
    }

    /// Gives a target what `change` makes of its current value and another.
    pub fn modify(
        &mut self,
        target: Operand,
        mut other: Operand,
        span: Span,
        change: impl FnOnce(&mut Self, Operand, Operand) -> Parsed<Operand>,
    ) -> Parsed<Expression> {
        let place = self.writable(&target)?;
        let ty = other.ty;
        let is_storable = self.types.is_number(ty) || self.types.is_text(ty);
        let first = is_storable.then(|| self.ahead_of(&target, &mut other, ty)).flatten();
        let (found, place) = self.pinned(place);
        let changed = change(self, target.part(place, target.ty, target.span), other)?;
        self.require(&changed, target.ty)?;
        let stored = self.store(place, target.ty, changed, span);
        Ok(self.after(first.into_iter().chain(found), stored))
    }

    /// The place of an operand that is about to be changed.
    pub fn writable(&mut self, target: &Operand) -> Parsed<Expression> {
        let complaint = match target.form {
            _ if target.ty == TypeId::INVALID => return Err(Reported),
            Form::Place(_, Origin { is_constant: true, .. }) => {
                format!("`{}` cannot be changed: it is passed as `const`", self.quote(target.span))
            }
            Form::Place(_, Origin { variable: Some(symbol), .. })
                if self.block.counters.contains(&symbol) =>
            {
                format!("`{}` cannot be changed inside its own `for` loop", self.quote(target.span))
            }
            Form::Place(place, origin) => {
                self.note_write(origin, target.ty);
                return Ok(place);
            }
            Form::Known(..) | Form::Text(_) | Form::Set(_) => {
                format!("expected a variable, but `{}` is a constant", self.quote(target.span))
            }
            _ => format!("expected a variable, found `{}`", self.quote(target.span)),
        };
        Err(self.error(target.span, complaint))
    }

    /// Notes a change, which decides whether a block that is passed by value has to be copied.
    pub fn note_write(&mut self, origin: Origin, ty: TypeId) {
        self.written.extend(origin.variable);
        if origin.is_shared {
            let reach = if self.is_owner(ty) { Reach::Everything } else { Reach::Contents };
            self.block.reach = self.block.reach.max(reach);
        }
    }

    /// Whether a subprogram that may change this operand has been called since it was read.
    pub fn is_threatened(&self, operand: &Operand) -> bool {
        self.last_writing_call > operand.span.end
    }

    /// A block as it is now, although a later operand may change its variable.
    pub fn protected(&mut self, operand: Operand) -> Operand {
        let Operand { ty, span, .. } = operand;
        let is_exposed = matches!(operand.form, Form::Place(..) | Form::Produced(..))
            && self.machine(&operand) == Type::Block
            && !matches!(self.shape(&operand), Shape::OpenArray(_));
        if is_exposed && self.is_threatened(&operand) {
            Operand::value(self.copied(operand, ty), ty, span)
        } else {
            operand
        }
    }

    /// Whether a variable of type `ty` can take the value.
    pub fn suits(&self, value: &Operand, ty: TypeId) -> bool {
        let types = &self.types;
        match (types[ty].shape, self.shape(value)) {
            _ if types.are_same(ty, value.ty) => true,
            (Shape::Ordinal(wanted), Shape::Ordinal(found)) => wanted.base == found.base,
            (Shape::Real, _) => types.is_number(value.ty),
            (Shape::ShortString { .. } | Shape::LongString, _) => types.is_text(value.ty),
            (Shape::Array { .. }, _) => {
                types.is_char_array(ty) && (types.is_string(value.ty) || types.is_char(value.ty))
            }
            (Shape::Set(element), Shape::Set(_) | Shape::List) => {
                self.has_members_of(value, element)
            }
            (Shape::OpenArray(element) | Shape::DynamicArray(element), Shape::List) => {
                let Form::List(items) = &value.form else { return false };
                items.iter().all(|(item, high)| high.is_none() && self.suits(item, element))
            }
            (Shape::OpenArray(element), _)
            | (Shape::DynamicArray(element), Shape::Array { .. }) => {
                types.element(value.ty).is_some_and(|found| types.are_same(element, found))
            }
            (Shape::Pointer(_) | Shape::Procedure | Shape::DynamicArray(_), Shape::Nil) => true,
            (Shape::Pointer(None), Shape::Pointer(_) | Shape::Procedure)
            | (Shape::Pointer(_), Shape::Pointer(None)) => true,
            (Shape::Procedure, Shape::Procedure) => {
                self.are_same_headings(&types.headings[&ty], &types.headings[&value.ty])
            }
            _ => false,
        }
    }

    pub fn require(&mut self, value: &Operand, ty: TypeId) -> Parsed<()> {
        if value.ty == TypeId::INVALID || ty == TypeId::INVALID {
            return Err(Reported);
        }
        if self.suits(value, ty) {
            return Ok(());
        }
        let help = match self.shape(value) {
            Shape::Real if self.types.is_integer(ty) => {
                Some("`round` and `trunc` make an integer of a real, and `div` divides integers")
            }
            _ if self.types[ty].name == self.describe(value) => Some(
                "these are two types that look alike: declare one, and use its name in both places",
            ),
            _ => None,
        };
        let wanted = match ty {
            TypeId::INT64 if self.types.base(value.ty) != Some(ty) => "an integer".to_owned(),
            _ => self.types[ty].name.clone(),
        };
        Err(self.mismatch_with_help(value, &wanted, help))
    }

    /// Checks that a value suits a scalar type, and gives it as one of that type.
    pub fn scalar(&mut self, value: Operand, ty: TypeId) -> Parsed<Expression> {
        self.require(&value, ty)?;
        Ok(self.converted(value, ty))
    }

    /// Puts a value that suits `ty` in a place of that type.
    pub fn store(
        &mut self,
        place: Expression,
        ty: TypeId,
        value: Operand,
        span: Span,
    ) -> Expression {
        match self.types[ty].shape {
            _ if self.types[ty].machine != Type::Block => {
                let value = self.converted(value, ty);
                self.tree.assign(place, value, span)
            }
            Shape::ShortString { .. } | Shape::LongString => {
                self.store_string(place, ty, value, span)
            }
            Shape::Array { .. } if self.types.element(value.ty).is_none() => {
                self.store_characters(place, ty, value, span)
            }
            Shape::DynamicArray(element)
                if !matches!(self.shape(&value), Shape::DynamicArray(_)) =>
            {
                let elements = self.elements_of(value, element);
                self.new_array(place, element, elements, Vec::new(), span)
            }
            Shape::Set(_) => {
                let source = self.as_set(value, ty);
                self.copy_block(place, source, ty, span)
            }
            _ => {
                let source = self.built(value);
                self.copy_block(place, source, ty, span)
            }
        }
    }

    /// A value that suits a scalar type, as one of that type. Whatever takes it wraps an integer.
    pub fn converted(&mut self, value: Operand, ty: TypeId) -> Expression {
        match self.types[ty].shape {
            Shape::Real => self.as_real(value, self.types[ty].machine),
            Shape::Set(_) => self.as_set(value, ty),
            Shape::Ordinal(range) => self.narrowed(value, ty, range),
            _ => self.built(value),
        }
    }

    pub fn as_real(&mut self, number: Operand, machine: Type) -> Expression {
        let is_real = self.types.is_real(number.ty);
        let number = self.built(number);
        if is_real { number } else { self.tree.convert(number, machine) }
    }

    /// The value of a constant number as a real.
    pub fn known_real(&self, number: &Operand, machine: Type) -> Option<Value> {
        match arithmetic::conversion(self.machine(number), machine) {
            Some(conversion) => arithmetic::unary(conversion, machine, number.known()?).ok(),
            None => number.known().map(|value| machine.wrap(value)),
        }
    }

    /// Adds the check that `{$R+}` or `--trap-overflow` asks for. Arithmetic is done in 64 bits,
    /// so an `integer` overflows only here, where the result is stored.
    fn narrowed(&mut self, value: Operand, ty: TypeId, range: Ordinal) -> Expression {
        let (span, checks_ranges) = (value.span, self.switches().checks_ranges);
        let number = self.number(&value);
        if let Some(number) = number.filter(|&number| !range.contains(number)) {
            let message = format!("{number} is outside {}..{}", range.low, range.high);
            self.report(if checks_ranges {
                Diagnostic::error(span, message)
            } else {
                Diagnostic::warning(span, message)
            });
        }
        let (machine, found) =
            (self.types[ty].machine, self.types.ordinal(value.ty).unwrap_or(range));
        let fits = number
            .map_or(self.types.holds(ty, found.low, found.high), |number| range.contains(number));
        let value = self.built(value);
        let is_computed =
            matches!(self.tree[value].kind, ExpressionKind::Binary(..) | ExpressionKind::Unary(..));
        let traps = self.traps_overflow && machine.is_signed() && is_computed;
        if fits || machine == Type::U64 || !(checks_ranges || traps) {
            return value;
        }
        let (low, high) = if checks_ranges { (range.low, range.high) } else { machine.range() };
        let (first, again) = self.twice(value);
        let below = self.test_with(first, Relation::Less, low as Value);
        let above = self.test_with(again, Relation::Greater, high as Value);
        let outside = self.connect(Connective::Or, below, above);
        let check = if checks_ranges {
            let arguments =
                vec![again, self.integer(low as Value, span), self.integer(high as Value, span)];
            self.fail_if(outside, &checks::OUT_OF_RANGE, arguments, span)
        } else {
            self.fail_if(outside, &checks::OVERFLOW, Vec::new(), span)
        };
        self.after([check], again)
    }
}
