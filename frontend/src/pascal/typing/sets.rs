//! Sets, with a bit for each member. A small one is an integer, and a large one is a block.

use tercet_ir::{BinaryOperator, Relation, Span, Type, Value};
use tercet_runtime::library::pascal::sets;

use super::{Operator, unchecked};
use crate::parsing::{Parsed, Reported};
use crate::pascal::operand::{Form, Operand, Range};
use crate::pascal::parser::Parser;
use crate::pascal::types::{SMALL_SET, Shape, TypeId};
use crate::tree::{Expression, ExpressionKind};

pub(super) const LAST_MEMBER: i128 = u8::MAX as i128;

/// A constant set, as it is stored.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Members(pub [u8; sets::SIZE]);

impl Members {
    fn include(&mut self, low: i128, high: i128) {
        for member in low.max(0)..=high.min(LAST_MEMBER) {
            self.0[member as usize / 8] |= 1 << (member % 8);
        }
    }

    pub(super) fn contains(self, member: i128) -> bool {
        (0..=LAST_MEMBER).contains(&member) && self.0[member as usize / 8] >> (member % 8) & 1 == 1
    }

    pub(super) fn ranges(self) -> Vec<(Value, Value)> {
        let mut ranges: Vec<(Value, Value)> = Vec::new();
        for member in (0..=LAST_MEMBER as Value).filter(|&member| self.contains(member.into())) {
            match ranges.last_mut() {
                Some((_, high)) if *high + 1 == member => *high = member,
                _ => ranges.push((member, member)),
            }
        }
        ranges
    }

    fn is_small(self) -> bool {
        self.0[SMALL_SET as usize / 8..].iter().all(|&byte| byte == 0)
    }
}

impl Parser<'_> {
    /// The type of a set's members, unless it is an empty constant, whose members may be any.
    pub(super) fn member_type(&self, set: &Operand) -> Option<TypeId> {
        match (&set.form, self.shape(set)) {
            (Form::List(items), _) => items.first().map(|(first, _)| first.ty),
            (Form::Set(members), _) if *members == Members::default() => None,
            (_, Shape::Set(element)) => Some(element),
            _ => None,
        }
    }

    pub fn has_members_of(&self, set: &Operand, element: TypeId) -> bool {
        let is_alike = |ty: TypeId| {
            self.types.base(ty).is_some() && self.types.base(ty) == self.types.base(element)
        };
        match &set.form {
            Form::List(items) => items
                .iter()
                .all(|(low, high)| is_alike(low.ty) && high.iter().all(|high| is_alike(high.ty))),
            _ => self.member_type(set).is_none_or(is_alike),
        }
    }

    /// The type of the sets that can have any value like `element`.
    fn set_type(&mut self, element: TypeId) -> TypeId {
        let (base, name) = match self.types.base(element) {
            Some(TypeId::INT64) | None => (TypeId::BYTE, TypeId::INTEGER),
            Some(base) => (base, base),
        };
        self.types.add(Shape::Set(base), format!("set of {}", self.types[name].name))
    }

    /// A list as the set that it is by default. Any other operand stays as it is.
    pub fn settled(&mut self, operand: Operand) -> Parsed<Operand> {
        let Form::List(items) = &operand.form else { return Ok(operand) };
        let ty = self.set_type(self.member_type(&operand).unwrap_or(TypeId::BYTE));
        self.check_members(items, items.first().map_or(TypeId::BYTE, |(first, _)| first.ty))?;
        let span = operand.span;
        Ok(match self.known_members(&operand) {
            (members, true) => Operand { ty, form: Form::Set(members), span },
            _ => Operand::value(self.as_set(operand, ty), ty, span),
        })
    }

    pub(super) fn check_members(&mut self, items: &[Range], like: TypeId) -> Parsed<()> {
        for member in items.iter().flat_map(|(low, high)| [low].into_iter().chain(high)) {
            self.require_ordinal(member)?;
            self.require(member, self.types.base(like).unwrap_or(like))?;
        }
        Ok(())
    }

    /// The members that are constants, and whether those are all.
    pub fn known_members(&self, set: &Operand) -> (Members, bool) {
        let items = match set.form {
            Form::List(ref items) => items,
            Form::Set(members) => return (members, true),
            _ => return (Members::default(), false),
        };
        let (mut members, mut is_whole) = (Members::default(), true);
        for item in items {
            match self.known_range(item) {
                Some((low, high)) => members.include(low, high),
                None => is_whole = false,
            }
        }
        (members, is_whole)
    }

    pub(super) fn known_range(&self, (low, high): &Range) -> Option<(i128, i128)> {
        self.number(low).zip(self.number(high.as_ref().unwrap_or(low)))
    }

    pub fn set_literal(&mut self, members: Members, ty: TypeId, span: Span) -> Expression {
        if self.types[ty].machine != Type::Block {
            return self.tree.constant(
                u32::from_le_bytes(members.0.as_chunks().0[0]).into(),
                Type::U32,
                span,
            );
        }
        let ranges = members.ranges().into_iter().map(|(low, high)| {
            if low == high { low.to_string() } else { format!("{low}..{high}") }
        });
        let table = self.table(
            &format!("[{}]", ranges.collect::<Vec<_>>().join(", ")),
            members.0.to_vec(),
            span,
        );
        self.pointed_to(table, ty, span)
    }

    /// A set or a list, stored as the sets of type `ty` are.
    pub fn as_set(&mut self, set: Operand, ty: TypeId) -> Expression {
        let (span, is_large) = (set.span, self.types[ty].machine == Type::Block);
        match (self.known_members(&set), &set.form) {
            ((members, true), _) => self.set_literal(members, ty, span),
            ((members, _), Form::List(items)) => {
                let computed =
                    items.iter().filter(|item| self.known_range(item).is_none()).cloned().collect();
                let known = self.set_literal(members, ty, span);
                self.with_members(known, computed, ty, true)
            }
            _ if (self.machine(&set) == Type::Block) == is_large => self.built(set),
            _ if is_large => {
                let (large, empty) =
                    (self.temporary(ty, span), self.set_literal(Members::default(), ty, span));
                let (start, small) = (self.inside(large, "start", 0, Type::U32), self.built(set));
                let filled = vec![
                    self.copy_block(large, empty, ty, span),
                    self.tree.assign(start, small, span),
                ];
                self.after(filled, large)
            }
            _ => {
                let large = self.built(set);
                self.inside(large, "start", 0, Type::U32)
            }
        }
    }

    /// A set with some members more, or with some single members fewer.
    fn with_members(
        &mut self,
        set: Expression,
        items: Vec<Range>,
        ty: TypeId,
        includes: bool,
    ) -> Expression {
        let span = self.tree[set].span;
        if self.types[ty].machine != Type::Block && items.iter().all(|(_, high)| high.is_none()) {
            return items.into_iter().fold(set, |set, (member, _)| {
                let member = self.built(member);
                self.with_bit(set, member, includes)
            });
        }
        let (large, start) =
            (self.temporary(TypeId::LARGE_SET, span), Operand::value(set, ty, span));
        let mut effects = vec![self.store(large, TypeId::LARGE_SET, start, span)];
        for (low, high) in items {
            let low = self.built(low);
            effects.push(match high {
                None => self.change_member(large, low, includes),
                Some(high) => {
                    let arguments = vec![self.address_of(large), low, self.built(high)];
                    self.tree.call_routine(&sets::INCLUDE_RANGE, arguments, span)
                }
            });
        }
        let large = self.after(effects, large);
        self.as_set(Operand::value(large, TypeId::LARGE_SET, span), ty)
    }

    /// A word with one bit set or cleared. A shift counts modulo the width, so any
    /// member will do as the bit.
    fn with_bit(&mut self, word: Expression, member: Expression, is_set: bool) -> Expression {
        let span = self.tree[member].span;
        let one = self.integer(1, span);
        let bit = self.compute(BinaryOperator::ShiftLeft, one, member, Type::U32);
        if is_set {
            return self.compute(BinaryOperator::BitOr, word, bit, Type::U32);
        }
        let others = self.complement(bit, Type::U32);
        self.compute(BinaryOperator::BitAnd, word, others, Type::U32)
    }

    /// The word of a set that has a member's bit. Only the member's low byte counts.
    pub(super) fn word_for(&mut self, set: Expression, member: Expression) -> Expression {
        if self.tree[set].ty != Type::Block {
            return set;
        }
        let index = self.compute_with(
            BinaryOperator::ShiftRight,
            member,
            u32::BITS.ilog2().into(),
            Type::U8,
        );
        let subscript = unchecked(index);
        self.element(set, vec![subscript], TypeId::CARDINAL, self.tree[member].span)
    }

    /// Includes a member in the set at a place, or excludes it.
    pub fn change_member(
        &mut self,
        set: Expression,
        member: Expression,
        includes: bool,
    ) -> Expression {
        let span = self.tree[member].span;
        let (first, again) =
            if self.tree[set].ty == Type::Block { self.twice(member) } else { (member, member) };
        let target = self.word_for(set, first);
        let current = self.tree.expression(ExpressionKind::Current, Type::U32, span);
        let value = self.with_bit(current, again, includes);
        self.tree.expression(
            ExpressionKind::Update { target, value, gives_old_value: false },
            Type::U32,
            span,
        )
    }

    /// The type that two sets are combined or compared in.
    fn common_set_type(&mut self, left: &Operand, right: &Operand) -> Parsed<TypeId> {
        let element = self.member_type(left).or(self.member_type(right)).unwrap_or(TypeId::BYTE);
        let large = self.set_type(element);
        for side in [left, right] {
            if let Form::List(items) = &side.form {
                self.check_members(items, element)?;
            }
            self.require(side, large)?;
        }
        let is_small = |side: &Operand| match side.form {
            Form::List(_) | Form::Set(_) => self.known_members(side).0.is_small(),
            _ => self.machine(side) != Type::Block,
        };
        let small = [left, right].into_iter().find(|side| self.machine(side) != Type::Block);
        Ok(small.filter(|_| is_small(left) && is_small(right)).map_or(large, |side| side.ty))
    }

    /// `+`, `-`, `*` or `><`.
    pub fn combine_sets(
        &mut self,
        operator: Operator,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        let ty = self.common_set_type(&left, &right)?;
        let (routine, bitwise, fold): (_, _, fn(u8, u8) -> u8) = match operator {
            Operator::Add => (&sets::UNION, BinaryOperator::BitOr, |left, right| left | right),
            Operator::Subtract => {
                (&sets::DIFFERENCE, BinaryOperator::BitAnd, |left, right| left & !right)
            }
            Operator::Multiply => {
                (&sets::INTERSECTION, BinaryOperator::BitAnd, |left, right| left & right)
            }
            _ => (&sets::EITHER, BinaryOperator::BitXor, |left, right| left ^ right),
        };
        if let ((left, true), (right, true)) =
            (self.known_members(&left), self.known_members(&right))
        {
            let members = Members(std::array::from_fn(|index| fold(left.0[index], right.0[index])));
            return Ok(Operand { ty, form: Form::Set(members), span });
        }
        let left = self.protected(left);
        let left = self.as_set(left, ty);
        let result = match right.form {
            Form::List(items)
                if matches!(
                    (operator, &items[..]),
                    (Operator::Add | Operator::Subtract, [(_, None)])
                ) =>
            {
                self.with_members(left, items, ty, operator == Operator::Add)
            }
            _ if self.types[ty].machine == Type::Block => {
                let (right, result) = (self.as_set(right, ty), self.temporary(ty, span));
                let arguments = [result, left, right].map(|set| self.address_of(set));
                let call = self.tree.call_routine(routine, arguments.into(), span);
                self.after([call], result)
            }
            _ => {
                let right = self.as_set(right, ty);
                let right = if operator == Operator::Subtract {
                    self.complement(right, Type::U32)
                } else {
                    right
                };
                self.compute(bitwise, left, right, Type::U32)
            }
        };
        Ok(Operand::value(result, ty, span))
    }

    /// `=`, `<>`, `<=` or `>=`.
    pub fn compare_sets(
        &mut self,
        relation: Relation,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Expression> {
        let ty = self.common_set_type(&left, &right)?;
        let left = self.protected(left);
        let (left, right) = (self.as_set(left, ty), self.as_set(right, ty));
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        if self.types[ty].machine == Type::Block {
            let routine = match relation {
                Relation::LessOrEqual => &sets::SUBSET,
                Relation::GreaterOrEqual => &sets::SUPERSET,
                _ => &sets::EQUAL,
            };
            let arguments = vec![self.address_of(left), self.address_of(right)];
            let holds = self.tree.call_routine(routine, arguments, span);
            return Ok(if relation == Relation::NotEqual { self.not(holds, span) } else { holds });
        }
        if is_equality {
            return Ok(self.test(left, relation, right, Type::U32));
        }
        let (left, right) = if relation == Relation::LessOrEqual {
            (left, self.complement(right, Type::U32))
        } else {
            (self.complement(left, Type::U32), right)
        };
        let strays = self.compute(BinaryOperator::BitAnd, left, right, Type::U32);
        Ok(self.test_with(strays, Relation::Equal, 0))
    }

    /// The type of the members of a set variable.
    pub fn require_set(&mut self, set: &Operand) -> Parsed<TypeId> {
        match self.shape(set) {
            Shape::Set(TypeId::INVALID) => Err(Reported),
            Shape::Set(element) => Ok(element),
            _ => Err(self.mismatch(set, "a set")),
        }
    }
}
