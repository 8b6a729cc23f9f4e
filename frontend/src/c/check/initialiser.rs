//! Initialisers: which part of an object each value goes to.

use rustc_hash::FxHashMap;
use tercet_ir::{Name, Span, Value};

use super::{Bound, CType, Checker, Operand, Record, Shape, TagKind};
use crate::parsing::Parsed;
use crate::tree::{Expression, Layout};

/// The next index of an aggregate that takes no more values.
const FULL: u32 = u32::MAX;

const NO_FLEXIBLE_MEMBER: &str = "an array member without a length cannot be initialised";

/// The values of one initialiser, each with its place, gathered as the parser meets them.
pub struct Initialiser {
    whole: CType,
    /// The aggregates that the next value is inside, the innermost last.
    levels: Vec<Level>,
    /// In order: a later one replaces what it overlaps.
    pub(super) entries: Vec<Entry>,
    /// Where the entries end. Only a designator can lead back before that.
    reach: u32,
    /// The member last given a value in each union, by the union's offset and type.
    chosen: FxHashMap<(u32, Record), u32>,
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
pub(super) struct Part {
    pub ty: CType,
    pub offset: u32,
    /// The innermost member that it is, or is in.
    pub member: Option<Name>,
}

pub(super) struct Entry {
    pub part: Part,
    /// None to make the part zero.
    pub value: Option<Expression>,
}

impl Initialiser {
    pub(super) fn new(whole: CType) -> Initialiser {
        Initialiser {
            whole,
            levels: Vec::new(),
            entries: Vec::new(),
            reach: 0,
            chosen: FxHashMap::default(),
            length: 0,
        }
    }

    /// Goes back to the innermost braces, from which a designator starts.
    pub fn restart(&mut self) {
        while self.levels.pop_if(|level| !level.is_braced).is_some() {}
    }

    pub fn close_brace(&mut self) {
        self.restart();
        self.levels.pop();
    }

    /// Drops any earlier values of a part, to which a designator may have come back.
    fn forget(&mut self, part: Part) {
        if part.offset < self.reach {
            self.entries.push(Entry { part, value: None });
        }
    }

    fn enter(&mut self, part: Part, is_braced: bool) {
        self.levels.push(Level { part, next: 0, is_braced });
    }
}

impl Checker {
    pub fn open_brace(&mut self, initialiser: &mut Initialiser, span: Span) -> Parsed<()> {
        let part = self.next_part(initialiser, span)?;
        initialiser.forget(part);
        initialiser.enter(part, true);
        Ok(())
    }

    fn add_entry(&self, initialiser: &mut Initialiser, part: Part, value: Expression) {
        initialiser.reach = initialiser.reach.max(part.offset + self.types.size(part.ty));
        initialiser.entries.push(Entry { part, value: Some(value) });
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
                *next = FULL;
                *part
            }
            _ => self.next_part(initialiser, span)?,
        };
        loop {
            if let Some(size) = string.filter(|_| self.is_text(part.ty)) {
                return self.add_string(initialiser, part, operand.node, size);
            }
            let is_whole = initialiser.levels.is_empty();
            if part.ty.is_scalar() || (part.ty.is_record() && part.ty.shape == operand.ty.shape) {
                break;
            }
            match (is_whole, part.ty.is_array()) {
                (true, true) => {
                    let message = format!(
                        "{} must be initialised with a list in braces",
                        self.shown(part.ty)
                    );
                    return self.error(span, message);
                }
                (true, false) => break,
                // The braces of this part are left out, and the value is its first.
                (false, _) => initialiser.enter(part, false),
            }
            part = self.next_part(initialiser, span)?;
        }
        let value = self.assignable(operand, part.ty)?;
        self.add_entry(initialiser, part, value);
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
        initialiser.forget(part);
        part.ty = self.types.array(CType::CHAR, Bound::Fixed(size.into()));
        self.add_entry(initialiser, part, string);
        Ok(())
    }

    /// Takes the part that the next value or brace is for.
    fn next_part(&mut self, initialiser: &mut Initialiser, span: Span) -> Parsed<Part> {
        loop {
            let is_outermost = initialiser.levels.len() == 1;
            let Some(level) = initialiser.levels.last_mut() else {
                return Ok(Part { ty: initialiser.whole, offset: 0, member: None });
            };
            let (outer, index) = (level.part, level.next);
            let Some(part) = self.take_part(level, span)? else {
                if !level.is_braced {
                    initialiser.levels.pop();
                    continue;
                }
                let message =
                    format!("there are too many values for {}", self.shown(level.part.ty));
                return self.error(span, message);
            };
            if is_outermost {
                initialiser.length = initialiser.length.max(level.next);
            } else if let Shape::Array(_, Bound::Unknown) = level.part.ty.shape {
                return self.error(span, NO_FLEXIBLE_MEMBER);
            }
            if let Shape::Record(record) = outer.ty.shape
                && self.types.records[record].kind == TagKind::Union
            {
                let earlier = initialiser.chosen.insert((outer.offset, record), index);
                if earlier.is_some_and(|earlier| earlier != index) {
                    initialiser.forget(outer);
                }
            }
            return Ok(part);
        }
    }

    fn take_part(&mut self, level: &mut Level, span: Span) -> Parsed<Option<Part>> {
        let (outer, index) = (level.part, level.next);
        level.next = index.saturating_add(1);
        Ok(match outer.ty.shape {
            _ if index == FULL => None,
            Shape::Array(_, Bound::Fixed(length)) if u64::from(index) >= length => None,
            Shape::Array(element, _) => {
                let ty = self.types[element];
                let layout = self.types.layout(ty).unwrap_or(Layout::NONE);
                if layout.size == 0 || layout.array(level.next.into()).is_too_large() {
                    let message = "this array is too large, or its elements have no size";
                    return self.error(span, message);
                }
                Some(Part { ty, offset: outer.offset + index * layout.size, ..outer })
            }
            Shape::Record(record) => {
                let record = &self.types.records[record];
                if record.kind == TagKind::Union {
                    level.next = FULL;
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
        let only = initialiser.entries.first().filter(|_| initialiser.whole.is_scalar())?;
        self.tree.evaluate(only.value?)
    }
}
