//! How an initialiser's values get into their variable: before the run, or by assignments.

use std::collections::BTreeMap;

use tercet_ir::{Global, Relocation, Span, Type};
use tercet_runtime::library::basic::CLEAR;
use tercet_runtime::memory::encode;

use super::constant::Constant;
use super::initialiser::{Entry, Part};
use super::{Checker, Initialiser};
use crate::parsing::Parsed;
use crate::tree::{Element, Expression, ExpressionKind, Length, Subscript, Symbol};

/// The first contents of a static variable. What lies beyond its bytes is zero.
#[derive(Default)]
struct Image {
    bytes: Vec<u8>,
    /// The addresses in it, by their offsets.
    relocations: BTreeMap<u32, Relocation>,
}

impl Image {
    fn clear(&mut self, offset: u32, size: u32) {
        self.relocations.extract_if(offset..offset + size, |_, _| true).for_each(drop);
        self.bytes.iter_mut().skip(offset as usize).take(size as usize).for_each(|byte| *byte = 0);
    }

    /// Writes the first `size` of `bytes`, or all if there are fewer.
    fn write(&mut self, offset: u32, size: u32, bytes: &[u8]) {
        let (start, length) = (offset as usize, bytes.len().min(size as usize));
        self.bytes.resize(self.bytes.len().max(start + length), 0);
        self.bytes[start..][..length].copy_from_slice(&bytes[..length]);
    }
}

impl Checker {
    /// Makes the values the first contents of a static variable.
    pub(super) fn initialise_static(
        &mut self,
        initialiser: &Initialiser,
        symbol: Symbol,
        global: Global,
    ) -> Parsed<()> {
        let mut image = Image::default();
        for &Entry { part, value } in &initialiser.entries {
            let (offset, size, ty) = (part.offset, self.types.size(part.ty), part.ty.machine());
            image.clear(offset, size);
            let Some(value) = value else { continue };
            let constant = if part.ty.is_scalar() { self.fold(value) } else { None };
            match (constant, self.string_literal(value)) {
                (Some(Constant::Plain(value)), _) => image.write(offset, size, &encode(ty, value)),
                (Some(Constant::Address(target)), _) if ty.size() == Type::Address.size() => {
                    image.relocations.insert(offset, target);
                }
                (_, Some(text)) => image.write(offset, size, text),
                _ => self.initialise_at_startup(symbol, part, value)?,
            }
        }
        let global = &mut self.tree.globals[global];
        global.initial = image.bytes;
        global.relocations = image.relocations.into_iter().collect();
        Ok(())
    }

    /// What gcc folds and the tree does not: `sqrt(2)`, or a copy of a compound literal.
    fn initialise_at_startup(
        &mut self,
        symbol: Symbol,
        part: Part,
        value: Expression,
    ) -> Parsed<()> {
        let span = self.tree[value].span;
        if !self.is_compound_literal(value) && !self.is_pure_formula(value) {
            return self.error(span, "the initial value of a static variable must be a constant");
        }
        let target = self.place_of(symbol, part, span);
        let store = self.store(target, value, part.ty, span);
        let statement = self.tree.evaluation(store);
        self.startup.push(statement);
        Ok(())
    }

    /// The assignments that give a variable the values each time its declaration is reached.
    pub(super) fn initialise_by_code(
        &mut self,
        initialiser: &Initialiser,
        symbol: Symbol,
        span: Span,
    ) -> Vec<Expression> {
        let ty = self.initialised_type(initialiser);
        // Unless the values cover it from end to end, it is cleared first.
        let covered = initialiser.entries.iter().fold(0, |end, &Entry { part, .. }| {
            if part.offset <= end { end.max(part.offset + self.types.size(part.ty)) } else { end }
        });
        let whole = Part { ty, offset: 0, member: None };
        let clearing =
            (covered < self.types.size(ty)).then_some(Entry { part: whole, value: None });
        let entries = clearing.iter().chain(&initialiser.entries);
        entries.map(|entry| self.assignment(symbol, entry, span)).collect()
    }

    fn assignment(
        &mut self,
        symbol: Symbol,
        &Entry { part, value }: &Entry,
        span: Span,
    ) -> Expression {
        let target = self.place_of(symbol, part, span);
        let zero = || part.ty.is_scalar().then(|| self.tree.constant(0, part.ty.machine(), span));
        if let Some(value) = value.or_else(zero) {
            return self.store(target, value, part.ty, span);
        }
        let size = self.types.size(part.ty);
        let arguments =
            vec![self.address(target, span), self.tree.constant(size.into(), Type::U64, span)];
        self.tree.call_routine(&CLEAR, arguments, span)
    }

    fn place_of(&mut self, symbol: Symbol, part: Part, span: Span) -> Expression {
        let whole = self.tree.variable(symbol, self.tree[symbol].declaration.span);
        let kind = match part.member {
            _ if self.tree[whole].ty == part.ty.machine() && part.offset == 0 => return whole,
            Some(name) => ExpressionKind::Field { record: whole, name, offset: part.offset },
            None => {
                let size = self.types.size(part.ty);
                let size = if size > 0 && part.offset.is_multiple_of(size) { size } else { 1 };
                let index = self.tree.constant((part.offset / size).into(), Type::I64, span);
                let subscripts =
                    vec![Subscript { index, low: 0, length: Length::Unknown, is_checked: false }];
                ExpressionKind::Element(Box::new(Element { array: whole, subscripts, size }))
            }
        };
        self.tree.expression(kind, part.ty.machine(), span)
    }
}
