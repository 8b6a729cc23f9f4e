//! The operators that find a place: `*`, `&`, `[]`, `.` and `->`.

use tercet_ir::{Diagnostic, Name, Span, Type};

use super::operand::Form;
use super::{Bound, CType, Checker, Operand, Shape};
use crate::parsing::{Parsed, Reported};
use crate::tree::{Element, Expression, ExpressionKind, Length, Subscript};

impl Checker {
    pub fn dereference(&mut self, operand: Operand, span: Span) -> Parsed<Operand> {
        let pointer = self.value_that(operand, CType::is_pointer, "a pointer")?;
        let ty = self.types.pointee(pointer.ty).unwrap_or(CType::VOID);
        if ty.is_function() {
            return Ok(Operand { ty, ..pointer });
        }
        Ok(self.operand(ExpressionKind::Dereference(pointer.node), ty, span).place())
    }

    pub fn address_of(&mut self, operand: Operand, span: Span) -> Parsed<Operand> {
        if operand.ty.is_function() {
            return self.decay(operand);
        }
        if operand.form != Form::Place {
            let message = "`&` needs a variable or another lvalue: a value has no address";
            return self.error(span, message);
        }
        let mut node = self.address(operand.node, span);
        if let ExpressionKind::Element(element) = &self.tree[operand.node].kind {
            let element = ExpressionKind::Element(Box::new(with_room_past_the_end(element)));
            let place = self.tree.expression(element, operand.ty.machine(), self.span_of(operand));
            let strict = std::mem::replace(&mut node, self.tree.address_of(place, span));
            self.strict_addresses.insert(node, strict);
        }
        Ok(Operand::value(node, self.types.pointer(operand.ty)))
    }

    /// `base[i][j]…`, where each index comes with the span of the access up to its `]`.
    pub fn subscript(
        &mut self,
        mut base: Operand,
        mut indices: &[(Operand, Span)],
    ) -> Parsed<Operand> {
        while let [(first, span), rest @ ..] = indices {
            // `2[a]` is `a[2]`.
            let mut index = *first;
            if base.ty.is_integer() && (index.ty.is_pointer() || index.ty.is_array()) {
                (base, index) = (index, base);
            }
            let (mut ty, bound) = match base.ty.shape {
                Shape::Array(element, bound) => (self.types[element], bound),
                Shape::Pointer(element) => (self.types[element], Bound::Unknown),
                _ => return Err(self.cannot_index(base, *span)),
            };
            self.size(ty, *span)?;
            self.require_room(ty, *span)?;
            let index = self.integer(index)?.node;
            let (mut subscripts, mut span) = (vec![self.subscript_in(bound, index)], *span);
            indices = rest;
            while let (Shape::Array(element, bound), [(index, end), rest @ ..]) =
                (ty.shape, indices)
            {
                let index = self.integer(*index)?.node;
                subscripts.push(self.subscript_in(bound, index));
                (ty, span, indices) = (self.types[element], *end, rest);
            }
            let form = if base.ty.is_array() { base.form } else { Form::Place };
            base = Operand { form, ..self.element(base.node, subscripts, ty, span) };
        }
        Ok(base)
    }

    fn cannot_index(&mut self, base: Operand, span: Span) -> Reported {
        let message =
            format!("{} is not an array or a pointer, so it takes no index", self.shown(base.ty));
        let mut error = Diagnostic::error(span, message);
        if self.tree.is_fragment {
            error = error.with_help("declare the array first, as in `int a[10][20];`");
        }
        self.log.report(error)
    }

    /// A row whose size is not constant is found as its own first element.
    fn element(
        &mut self,
        array: Expression,
        mut subscripts: Vec<Subscript>,
        ty: CType,
        span: Span,
    ) -> Operand {
        let mut last = ty;
        while let (None, Shape::Array(element, bound)) = (self.types.layout(last), last.shape) {
            let zero = self.tree.constant(0, Type::I64, span);
            subscripts.push(Subscript { is_checked: false, ..self.subscript_in(bound, zero) });
            last = self.types[element];
        }
        let size = self.types.size(last);
        let element = Box::new(Element { array, subscripts, size });
        self.operand(ExpressionKind::Element(element), ty, span)
    }

    fn subscript_in(&mut self, bound: Bound, index: Expression) -> Subscript {
        let length = match bound {
            Bound::Fixed(length) => Length::Fixed(length as i64),
            Bound::Variable(length) => {
                // This counts as a use, which matters to a nested function.
                self.tree.variable(length, self.tree[index].span);
                Length::Variable(length)
            }
            Bound::Unknown => Length::Unknown,

            Bound::Unspecified => Length::Fixed(0),
        };
        // GNU C's array of no elements stands for one of any length.
        let is_checked = !matches!(length, Length::Unknown | Length::Fixed(0));
        Subscript { index, low: 0, length, is_checked }
    }

    pub fn member(
        &mut self,
        mut operand: Operand,
        name: Name,
        name_span: Span,
        span: Span,
    ) -> Parsed<Operand> {
        let mut offset = 0u32;
        loop {
            let (record, position) = self.member_position(operand.ty, name, name_span)?;
            let member = self.types.records[record].members[position];
            operand.ty =
                if operand.ty.is_const { self.types.constant(member.ty) } else { member.ty };
            offset = member.offset.saturating_add(offset);
            if member.name.is_some() {
                let field = ExpressionKind::Field { record: operand.node, name, offset };
                return Ok(Operand { form: operand.form, ..self.operand(field, operand.ty, span) });
            }
        }
    }

    /// The record that `->` looks into.
    pub fn pointed_record(&mut self, pointer: Operand) -> Parsed<Operand> {
        let span = self.span_of(pointer);
        if pointer.ty.is_record() {
            let message =
                format!("{} is not a pointer: it takes `.`, not `->`", self.shown(pointer.ty));
            return self.error(span, message);
        }
        if self.tree.is_fragment && pointer.ty.is_integer() {
            let error = Diagnostic::error(span, "`->` needs a pointer to a structure")
                .with_help("declare it first, as in `struct node { int x; } *p;`");
            return Err(self.log.report(error));
        }
        self.dereference(pointer, span)
    }
}

/// C lets `&` find the place just past an array's last element.
fn with_room_past_the_end(element: &Element) -> Element {
    let mut element = element.clone();
    let last = element.subscripts.len() - 1;
    element.subscripts[last].is_checked &= last == 0;
    // No other dimension's place depends on the length of the first.
    match &mut element.subscripts[0] {
        Subscript { length: Length::Fixed(length), .. } => *length = length.saturating_add(1),
        first => first.is_checked = false,
    }
    element
}
