//! `in`: a few comparisons where the set is written out, and else the test of one bit.

use tercet_ir::{BinaryOperator, Relation, Span, Type, Value};

use super::sets::LAST_MEMBER;
use crate::parsing::Parsed;
use crate::pascal::operand::{Form, Operand, Range};
use crate::pascal::parser::Parser;
use crate::pascal::types::SMALL_SET;
use crate::tree::{Connective, Expression};

/// A constant set with more ranges than this is tested by its bits, not by comparing.
const MOST_COMPARED: usize = 6;

impl Parser<'_> {
    /// `member in set`
    pub fn membership(&mut self, member: Operand, set: Operand, span: Span) -> Parsed<Operand> {
        let range = self.require_ordinal(&member)?;
        match &set.form {
            Form::List(items) => self.check_members(items, member.ty)?,
            _ if !self.types.is_set(set.ty) => return Err(self.mismatch(&set, "a set after `in`")),
            _ => self.require(
                &member,
                self.member_type(&set).and_then(|ty| self.types.base(ty)).unwrap_or(range.base),
            )?,
        }
        let (members, is_constant) = self.known_members(&set);
        let has_outliers = matches!(&set.form, Form::List(items) if self.has_outliers(items));
        let number = self.number(&member).filter(|_| is_constant && !has_outliers);
        let member = self.built(member);
        let test = match set.form {
            Form::List(items) if items.len() <= MOST_COMPARED || !is_constant || has_outliers => {
                let ranges = items
                    .into_iter()
                    .map(|(low, high)| (self.built(low), high.map(|high| self.built(high))));
                let ranges = ranges.collect();
                self.is_among(member, ranges)
            }
            Form::Set(_) if members.ranges().len() <= MOST_COMPARED => {
                let ranges = members.ranges().into_iter().map(|(low, high)| {
                    (
                        self.integer(low, set.span),
                        (low < high).then(|| self.integer(high, set.span)),
                    )
                });
                let ranges = ranges.collect();
                self.is_among(member, ranges)
            }
            _ => {
                let set = self.built(set);
                self.has_member(set, member)
            }
        };
        Ok(self.boolean(test, number.map(|number| members.contains(number)), span))
    }

    /// Whether a list has constants that no set could hold.
    fn has_outliers(&self, items: &[Range]) -> bool {
        items
            .iter()
            .filter_map(|item| self.known_range(item))
            .any(|(low, high)| low < 0 || high > LAST_MEMBER)
    }

    fn is_among(
        &mut self,
        member: Expression,
        ranges: Vec<(Expression, Option<Expression>)>,
    ) -> Expression {
        let ends = ranges.iter().flat_map(|&(low, high)| [low].into_iter().chain(high));
        let (mut next, again) = self.twice_around(member, ends);
        let mut found = None;
        for (low, high) in ranges {
            let relation = if high.is_some() { Relation::GreaterOrEqual } else { Relation::Equal };
            let mut test = self.test(std::mem::replace(&mut next, again), relation, low, Type::I64);
            if let Some(high) = high {
                let below = self.test(again, Relation::LessOrEqual, high, Type::I64);
                test = self.connect(Connective::And, test, below);
            }
            found = Some(found.map_or(test, |earlier| self.connect(Connective::Or, earlier, test)));
        }
        found.unwrap_or_else(|| {
            let never = self.truth(false, self.tree[member].span);
            self.after([next], never)
        })
    }

    pub fn has_member(&mut self, set: Expression, member: Expression) -> Expression {
        let last = if self.tree[set].ty == Type::Block { LAST_MEMBER } else { SMALL_SET - 1 };
        let (mut first, again) = self.twice_around(member, [set]);
        let mut inside = None;
        if self.tree[member].ty != Type::U8 || last < LAST_MEMBER {
            let last = self.integer(last as Value, self.tree[member].span);
            inside = Some(self.test(
                std::mem::replace(&mut first, again),
                Relation::LessOrEqual,
                last,
                Type::U64,
            ));
        }
        let set = self.after((first != again).then_some(first), set);
        let word = self.word_for(set, again);
        let shifted = self.compute(BinaryOperator::ShiftRight, word, again, Type::U32);
        let bit = self.compute_with(BinaryOperator::BitAnd, shifted, 1, Type::U32);
        let is_set = self.test_with(bit, Relation::NotEqual, 0);
        inside.map_or(is_set, |inside| self.connect(Connective::And, inside, is_set))
    }
}
