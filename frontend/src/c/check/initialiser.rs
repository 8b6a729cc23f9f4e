//! Initialisers: which part of an object each value goes to, and how it gets there.

use std::collections::BTreeMap;

use tercet_ir::{Global, Name, Span, Type, Value};
use tercet_runtime::library::basic::CLEAR;
use tercet_runtime::memory::encode;

use super::constant::Constant;
use super::{Bound, CType, Checker, Operand, Shape, TagKind};
use crate::parsing::Parsed;
use crate::tree::{Element, Expression, ExpressionKind, Layout, Length, Subscript, Symbol};

const NO_FLEXIBLE_MEMBER: &str = "an array member without a length cannot be initialised";

/// The values of one initialiser, each with its place, gathered as the parser meets them.
pub struct Initialiser {
    whole: CType,
    /// The aggregates that the next value is inside, the innermost last.
    levels: Vec<Level>,
    entries: Vec<Entry>,
    /// The length of the whole so far, if it is an array.
    length: u32,
}

struct Level {
    part: Part,
    /// Which of its elements or members comes next.
    next: u32,
    /// False where the program leaves the braces out.
    is_braced: bool,
}

#[derive(Clone, Copy)]
struct Part {
    ty: CType,
    offset: u32,
    /// The innermost member that it is, or is in.
    member: Option<Name>,
}

struct Entry {
    part: Part,
    /// None to make the part zero.
    value: Option<Expression>,
}

impl Initialiser {
    pub fn new(whole: CType) -> Initialiser {
        Initialiser { whole, levels: Vec::new(), entries: Vec::new(), length: 0 }
    }

    /// Goes back to the innermost braces, from which a designator starts.
    pub fn restart(&mut self) {
        while self.levels.pop_if(|level| !level.is_braced).is_some() {}
    }

    pub fn close_brace(&mut self) {
        self.restart();
        self.levels.pop();
    }

    fn enter(&mut self, part: Part, is_braced: bool) {
        self.levels.push(Level { part, next: 0, is_braced });
    }
}

impl Checker {
    pub fn open_brace(&mut self, initialiser: &mut Initialiser, span: Span) -> Parsed<()> {
        let part = self.next_part(initialiser, span)?;
        // A designator may have come back to a part, whose earlier values these braces replace.
        if initialiser.entries.last().is_some_and(|last| last.part.offset >= part.offset) {
            initialiser.entries.push(Entry { part, value: None });
        }
        initialiser.enter(part, true);
        Ok(())
    }

    /// Goes into the part just designated, for one more designator.
    pub fn designate_inside(&mut self, initialiser: &mut Initialiser, span: Span) -> Parsed<()> {
        let part = self.next_part(initialiser, span)?;
        initialiser.enter(part, false);
        Ok(())
    }

    pub fn designate_member(
        &mut self,
        initialiser: &mut Initialiser,
        name: Name,
        span: Span,
    ) -> Parsed<()> {
        while let Some(level) = initialiser.levels.last_mut() {
            let (record, position) = self.member_position(level.part.ty, name, span)?;
            level.next = position as u32;
            if self.types.records[record].members[position].name.is_some() {
                break;
            }
            self.designate_inside(initialiser, span)?;
        }
        Ok(())
    }

    pub fn designate_element(
        &mut self,
        initialiser: &mut Initialiser,
        index: Value,
        span: Span,
    ) -> Parsed<()> {
        let Some(level) = initialiser.levels.last_mut() else { return Ok(()) };
        let length = match level.part.ty.shape {
            Shape::Array(_, Bound::Fixed(length)) => length as Value,
            Shape::Array(..) => Layout::MAXIMUM_SIZE.into(),
            _ => return self.error(span, format!("{} is not an array", self.shown(level.part.ty))),
        };
        if !(0..length).contains(&index) {
            return self.error(span, format!("the index {index} is outside the array"));
        }
        level.next = index as u32;
        Ok(())
    }

    pub fn add_value(&mut self, initialiser: &mut Initialiser, operand: Operand) -> Parsed<()> {
        let span = self.span_of(operand);
        let string = self.string_literal(operand.node).map(|bytes| bytes.len() as u32);
        let mut part = match initialiser.levels.last_mut() {
            // A string may stand in braces of its own.
            Some(Level { part, next: next @ 0, is_braced: true })
                if string.is_some() && self.is_text(part.ty) =>
            {
                *next = u32::MAX;
                *part
            }
            _ => self.next_part(initialiser, span)?,
        };
        loop {
            if let Some(size) = string.filter(|_| self.is_text(part.ty)) {
                return self.add_string(initialiser, part, operand.node, size);
            }
            let is_whole = initialiser.levels.is_empty();
            if part.ty.is_scalar() || part.ty.shape == operand.ty.shape && part.ty.is_record() {
                break;
            }
            match (is_whole, part.ty.is_array()) {
                (true, true) => {
                    return self.error(
                        span,
                        format!(
                            "{} must be initialised with a list in braces",
                            self.shown(part.ty)
                        ),
                    );
                }
                (true, false) => break,
                (false, _) => initialiser.enter(part, false),
            }
            part = self.next_part(initialiser, span)?;
        }
        let value = Some(self.assignable(operand, part.ty)?);
        initialiser.entries.push(Entry { part, value });
        Ok(())
    }

    fn is_text(&self, ty: CType) -> bool {
        matches!(ty.shape, Shape::Array(element, _) if self.types[element].is_character())
    }

    fn add_string(
        &mut self,
        initialiser: &mut Initialiser,
        mut part: Part,
        string: Expression,
        mut size: u32,
    ) -> Parsed<()> {
        match part.ty.shape {
            Shape::Array(_, Bound::Fixed(length)) if u64::from(size) - 1 > length => {
                let message = format!("this string is too long for {}", self.shown(part.ty));
                return self.error(self.tree[string].span, message);
            }
            Shape::Array(_, Bound::Fixed(length)) => size = size.min(length as u32),
            _ if initialiser.levels.iter().any(|level| level.part.ty.is_record()) => {
                return self.error(self.tree[string].span, NO_FLEXIBLE_MEMBER);
            }
            _ => initialiser.length = size,
        }
        part.ty = self.types.array(CType::CHAR, Bound::Fixed(size.into()));
        initialiser.entries.push(Entry { part, value: Some(string) });
        Ok(())
    }

    /// Takes the part that the next value or brace is for.
    fn next_part(&mut self, initialiser: &mut Initialiser, span: Span) -> Parsed<Part> {
        loop {
            let is_outermost = initialiser.levels.len() == 1;
            let Some(level) = initialiser.levels.last_mut() else {
                return Ok(Part { ty: initialiser.whole, offset: 0, member: None });
            };
            let Some(part) = self.take_part(level, span)? else {
                if !level.is_braced {
                    initialiser.levels.pop();
                    continue;
                }
                return self.error(
                    span,
                    format!("there are too many values for {}", self.shown(level.part.ty)),
                );
            };
            if is_outermost {
                initialiser.length = initialiser.length.max(level.next);
            } else if let Shape::Array(_, Bound::Unknown) = level.part.ty.shape {
                return self.error(span, NO_FLEXIBLE_MEMBER);
            }
            return Ok(part);
        }
    }

    fn take_part(&mut self, level: &mut Level, span: Span) -> Parsed<Option<Part>> {
        let (outer, index) = (level.part, level.next);
        level.next = index.saturating_add(1);
        Ok(match outer.ty.shape {
            _ if index == u32::MAX => None,
            Shape::Array(_, Bound::Fixed(length)) if u64::from(index) >= length => None,
            Shape::Array(element, _) => {
                let ty = self.types[element];
                let layout = self.types.layout(ty).unwrap_or(Layout::NONE);
                if layout.size == 0 || layout.array(level.next.into()).is_too_large() {
                    return self
                        .error(span, "this array is too large, or its elements have no size");
                }
                Some(Part { ty, offset: outer.offset + index * layout.size, ..outer })
            }
            Shape::Record(record) => {
                let record = &self.types.records[record];
                if record.kind == TagKind::Union {
                    level.next = u32::MAX;
                }
                record.members.get(index as usize).map(|member| Part {
                    ty: member.ty,
                    offset: outer.offset + member.offset,
                    member: member.name.or(outer.member),
                })
            }
            _ => (index == 0).then_some(outer),
        })
    }

    /// The type of the object, now that the length of an array is known.
    pub(super) fn initialised_type(&mut self, initialiser: &Initialiser) -> CType {
        match initialiser.whole.shape {
            Shape::Array(element, Bound::Unknown) => {
                CType::new(Shape::Array(element, Bound::Fixed(initialiser.length.into())))
            }
            _ => initialiser.whole,
        }
    }

    /// The value of a scalar's initialiser, if that is a constant.
    pub(super) fn initial_constant(&self, initialiser: &Initialiser) -> Option<Value> {
        self.tree
            .evaluate(initialiser.entries.first().filter(|_| initialiser.whole.is_scalar())?.value?)
    }

    /// Makes the values the first contents of a static variable.
    pub(super) fn initialise_static(
        &mut self,
        initialiser: &Initialiser,
        symbol: Symbol,
        global: Global,
    ) -> Parsed<()> {
        let (mut image, mut relocations) = (Vec::new(), BTreeMap::new());
        for &Entry { part, value } in &initialiser.entries {
            let size = self.types.layout(part.ty).map_or(0, |layout| layout.size);
            let range = part.offset..part.offset + size;
            relocations.extract_if(range.clone(), |_, _| true).for_each(drop);
            let scalar;
            let bytes =
                match value.map(|value| (value, part.ty.is_scalar().then(|| self.fold(value)))) {
                    None => &[][..],
                    Some((_, Some(Some(Constant::Plain(value))))) => {
                        scalar = encode(part.ty.machine(), value);
                        &scalar[..]
                    }
                    Some((_, Some(Some(Constant::Address(target)))))
                        if part.ty.machine().size() == 8 =>
                    {
                        relocations.insert(part.offset, target);
                        &[]
                    }
                    Some((value, _)) => match self.string_literal(value) {
                        Some(bytes) => bytes,
                        None => {
                            self.initialise_at_startup(symbol, part, value)?;
                            &[]
                        }
                    },
                };
            let (start, bytes) = (range.start as usize, &bytes[..bytes.len().min(size as usize)]);
            if !bytes.is_empty() {
                image.resize(image.len().max(start + bytes.len()), 0);
                image[start..][..bytes.len()].copy_from_slice(bytes);
            }
            let end = image.len().min(range.end as usize);
            image[end.min(start + bytes.len())..end].fill(0);
        }
        let global = &mut self.tree.globals[global];
        (global.initial, global.relocations) = (image, relocations.into_iter().collect());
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
        let size = |part: Part| self.types.layout(part.ty).map_or(0, |layout| layout.size);
        let whole = Part { ty, offset: 0, member: None };
        let covered = initialiser.entries.iter().fold(0, |end, entry| {
            if entry.part.offset <= end {
                end.max(entry.part.offset + size(entry.part))
            } else {
                end
            }
        });
        let clearing = (covered < size(whole)).then_some(Entry { part: whole, value: None });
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
        let zero = || {
            (value.is_none() && part.ty.is_scalar())
                .then(|| self.tree.constant(0, part.ty.machine(), span))
        };
        if let Some(value) = value.or_else(zero) {
            return self.store(target, value, part.ty, span);
        }
        let size = self.types.layout(part.ty).map_or(0, |layout| layout.size);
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
                let size = self.types.layout(part.ty).map_or(0, |layout| layout.size);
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
