//! `if` and `case`.

use std::collections::BTreeMap;

use tercet_ir::{Diagnostic, Relation, Span, Value};

use super::statements::ends_list;
use crate::parsing::{Parsed, Reported};
use crate::pascal::lexer::Kind;
use crate::pascal::operand::Operand;
use crate::pascal::parser::Parser;
use crate::pascal::types::TypeId;
use crate::tree::{Arm, Case, Connective, Expression, Statement, StatementKind};

/// A value, or a range with its upper end.
type Label = (Operand, Option<Operand>);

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
        let otherwise =
            (self.cursor.eat(Kind::Else) || self.cursor.eat(Kind::Otherwise)).then(|| {
                let (mark, statements) = (self.cursor.mark(), self.statement_list());
                self.tree.statement(StatementKind::Block(statements), self.cursor.span_from(mark))
            });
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
        let mut taken = BTreeMap::new();
        let arms = arms.into_iter().map(|(labels, body)| {
            let labels = labels
                .iter()
                .filter_map(|label| self.case_label(label, &selector, &mut taken).ok());
            Arm { labels: labels.collect(), body }
        });
        Ok(StatementKind::Case(Box::new(Case { selector: value, arms: arms.collect(), otherwise })))
    }

    /// `arm : range {, range} : statement`
    fn arm(&mut self) -> (Vec<Label>, Statement) {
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

    /// `taken` has the ranges of the earlier labels, by their lower ends.
    fn case_label(
        &mut self,
        (first, last): &Label,
        selector: &Operand,
        taken: &mut BTreeMap<i128, (i128, Span)>,
    ) -> Parsed<(Expression, Option<Expression>)> {
        let base = self.types.base(selector.ty).ok_or(Reported)?;
        let [low, high] = [first, last.as_ref().unwrap_or(first)]
            .map(|end| self.require(end, base).and_then(|()| self.require_constant(end)));
        let (low, high, span) =
            (low?, high?, first.span.to(last.as_ref().map_or(first.span, |last| last.span)));
        if low > high {
            return Err(self.error(span, "the lower bound is above the upper bound"));
        } else if let Some((_, &(_, earlier))) =
            taken.range(..=high).next_back().filter(|(_, (end, _))| *end >= low)
        {
            return Err(self.report(
                Diagnostic::error(span, "this `case` has the same label twice")
                    .with_related(earlier, "the first is here"),
            ));
        }
        taken.insert(low, (high, span));
        let high = last.as_ref().map(|last| self.integer(high as Value, last.span));
        Ok((self.integer(low as Value, first.span), high))
    }

    /// A `case` of strings is a chain of `if`.
    fn case_of_string(
        &mut self,
        selector: Operand,
        arms: Vec<(Vec<Label>, Statement)>,
        otherwise: Option<Statement>,
    ) -> Option<Statement> {
        arms.into_iter().rev().fold(otherwise, |otherwise, (labels, then)| {
            let tests: Vec<_> = labels
                .into_iter()
                .filter_map(|label| self.matches_string(&selector, label).ok())
                .collect();
            let condition = tests
                .into_iter()
                .reduce(|earlier, test| self.connect(Connective::Or, earlier, test))?;
            Some(
                self.tree.statement(
                    StatementKind::If { condition, then, otherwise },
                    self.tree[then].span,
                ),
            )
        })
    }

    fn matches_string(&mut self, selector: &Operand, (first, last): Label) -> Parsed<Expression> {
        let test = |this: &mut Self, relation, end: Operand| {
            this.require(&end, TypeId::STRING)?;
            this.constant_value(end.clone())?;
            let span = end.span;
            let test = this.compare(relation, selector.clone(), end, span)?;
            Ok(this.built(test))
        };
        let Some(last) = last else { return test(self, Relation::Equal, first) };
        let (above, below) = (
            test(self, Relation::GreaterOrEqual, first)?,
            test(self, Relation::LessOrEqual, last)?,
        );
        Ok(self.connect(Connective::And, above, below))
    }
}
