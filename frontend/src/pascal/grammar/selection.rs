//! `if` and `case`.

use std::collections::BTreeMap;

use tercet_ir::{Diagnostic, Relation, Span, Value};

use super::statements::ends_list;
use crate::parsing::{Parsed, Reported};
use crate::pascal::lexer::Kind;
use crate::pascal::operand::{Operand, Range};
use crate::pascal::parser::Parser;
use crate::pascal::types::TypeId;
use crate::tree::{Arm, Case, Connective, Expression, Statement, StatementKind};

/// The ranges of a `case`'s labels so far: by its lower end, each one's upper end and place.
type Taken<T> = BTreeMap<T, (T, Span)>;

impl Parser<'_> {
    /// `statement : IF expression THEN statement [ELSE statement]`
    pub(super) fn if_statement(&mut self) -> StatementKind {
        self.cursor.advance();
        let condition = self.condition_before(Kind::Then);
        let then = self.statement();
        let otherwise = self.cursor.eat(Kind::Else).then(|| self.statement());
        StatementKind::If { condition, then, otherwise }
    }

    /// `statement : CASE expression OF arm {; arm} [(ELSE | OTHERWISE) statements] END`
    pub(super) fn case_statement(&mut self) -> Parsed<StatementKind> {
        let opener = self.cursor.advance().span;
        let selector = self.heading(Kind::Of, Self::expression);
        let mut selector = self.or_invalid(selector, opener);
        if !self.types.is_string(selector.ty) && self.require_ordinal(&selector).is_err() {
            selector.ty = TypeId::INVALID;
        }
        // The selector is built now, so that no arm takes over a temporary of its.
        let value = self.built(selector.clone());
        let selector = Operand::value(value, selector.ty, selector.span);
        let (found, place) =
            if self.types.is_string(selector.ty) { self.pinned(value) } else { (None, value) };
        let ends_arms = |kind| matches!(kind, Kind::Else | Kind::Otherwise) || ends_list(kind);
        let mut arms = Vec::new();
        while !ends_arms(self.cursor.kind()) {
            if !self.cursor.eat(Kind::Semicolon) {
                arms.push(self.arm());
                if !ends_arms(self.cursor.kind()) {
                    self.separator();
                }
            }
        }
        let otherwise = (self.cursor.eat(Kind::Else) || self.cursor.eat(Kind::Otherwise))
            .then(|| self.sequence());
        self.close(Kind::End, opener);
        if self.types.is_string(selector.ty) {
            let chain = self.case_of_string(
                selector.part(place, selector.ty, selector.span),
                arms,
                otherwise,
            );
            return Ok(StatementKind::Block(
                found.map(|found| self.tree.evaluation(found)).into_iter().chain(chain).collect(),
            ));
        }
        let mut taken = Taken::new();
        let arms = arms.into_iter().map(|(labels, body)| {
            let labels = labels
                .iter()
                .filter_map(|label| self.case_label(label, &selector, &mut taken).ok());
            Arm { labels: labels.collect(), body }
        });
        Ok(StatementKind::Case(Box::new(Case { selector: value, arms: arms.collect(), otherwise })))
    }

    /// `arm : range {, range} : statement`
    fn arm(&mut self) -> (Vec<Range>, Statement) {
        let mark = self.cursor.mark();
        let labels = self
            .separated(Self::range)
            .and_then(|labels| self.expect(Kind::Colon).map(|()| labels));
        if labels.is_err() {
            self.skip_until(|kind| {
                matches!(kind, Kind::Colon | Kind::Semicolon | Kind::Begin | Kind::End)
            });
            self.cursor.eat(Kind::Colon);
        }
        let body = self.statement();
        self.cursor.reduce("arm", mark);
        (labels.unwrap_or_default(), body)
    }

    fn case_label(
        &mut self,
        (first, last): &Range,
        selector: &Operand,
        taken: &mut Taken<i128>,
    ) -> Parsed<(Expression, Option<Expression>)> {
        let base = self.types.base(selector.ty).ok_or(Reported)?;
        let [low, high] = [first, last.as_ref().unwrap_or(first)]
            .map(|end| self.require(end, base).and_then(|()| self.require_constant(end)));
        let (low, high) = (low?, high?);
        self.take_label(low, high, first.span.to(last.as_ref().unwrap_or(first).span), taken)?;
        let high = last.as_ref().map(|last| self.integer(high as Value, last.span));
        Ok((self.integer(low as Value, first.span), high))
    }

    /// Notes a label's range, which must not be empty or meet an earlier one.
    fn take_label<T: Ord>(
        &mut self,
        low: T,
        high: T,
        span: Span,
        taken: &mut Taken<T>,
    ) -> Parsed<()> {
        if low > high {
            return Err(self.error(span, "the lower bound is above the upper bound"));
        }
        let nearest = taken.range(..=&high).next_back();
        if let Some((_, &(_, earlier))) = nearest.filter(|(_, (end, _))| *end >= low) {
            let twice = Diagnostic::error(span, "this `case` has the same label twice");
            return Err(self.report(twice.with_related(earlier, "the first is here")));
        }
        taken.insert(low, (high, span));
        Ok(())
    }

    /// A `case` of strings is a chain of `if`.
    fn case_of_string(
        &mut self,
        selector: Operand,
        arms: Vec<(Vec<Range>, Statement)>,
        otherwise: Option<Statement>,
    ) -> Option<Statement> {
        let (mut taken, mut branches) = (Taken::new(), Vec::new());
        for (labels, then) in arms {
            let tests: Vec<_> = labels
                .into_iter()
                .filter_map(|label| self.matches_string(&selector, label, &mut taken).ok())
                .collect();
            let any =
                tests.into_iter().reduce(|one, other| self.connect(Connective::Or, one, other));
            branches.extend(any.map(|condition| (condition, then)));
        }
        branches.into_iter().rfold(otherwise, |otherwise, (condition, then)| {
            let kind = StatementKind::If { condition, then, otherwise };
            Some(self.tree.statement(kind, self.tree[then].span))
        })
    }

    fn matches_string(
        &mut self,
        selector: &Operand,
        (first, last): Range,
        taken: &mut Taken<Vec<u8>>,
    ) -> Parsed<Expression> {
        let upper = last.as_ref().unwrap_or(&first);
        let [low, high] = [&first, upper].map(|end| {
            self.require(end, TypeId::STRING)?;
            self.constant_value(end.clone())?;
            end.known_text().ok_or(Reported)
        });
        self.take_label(low?, high?, first.span.to(upper.span), taken)?;
        let mut test = |relation, end: Operand| {
            let span = end.span;
            let test = self.compare(relation, selector.clone(), end, span)?;
            Ok(self.built(test))
        };
        let Some(last) = last else { return test(Relation::Equal, first) };
        let above = test(Relation::GreaterOrEqual, first)?;
        let below = test(Relation::LessOrEqual, last)?;
        Ok(self.connect(Connective::And, above, below))
    }
}
