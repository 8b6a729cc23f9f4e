//! The relational operators.

use std::cmp::Ordering;

use tercet_ir::{Diagnostic, Relation, Span, Type, arithmetic};
use tercet_runtime::library::pascal::strings;

use super::arithmetic::NEEDS_PARENTHESES;
use crate::parsing::Parsed;
use crate::pascal::operand::{Form, Operand};
use crate::pascal::parser::Parser;
use crate::pascal::types::{Shape, TypeId};
use crate::tree::{Expression, ExpressionKind};

impl Parser<'_> {
    pub fn compare(
        &mut self,
        relation: Relation,
        left: Operand,
        right: Operand,
        span: Span,
    ) -> Parsed<Operand> {
        let types = &self.types;
        let is_equality = matches!(relation, Relation::Equal | Relation::NotEqual);
        let is_strict = matches!(relation, Relation::Less | Relation::Greater);
        let are_alike = || self.suits(&left, right.ty) || self.suits(&right, left.ty);
        let mut known = None;
        let (left, right, operands) = match (self.shape(&left), self.shape(&right)) {
            (Shape::Ordinal(one), Shape::Ordinal(other)) if one.base == other.base => {
                let order = self
                    .number(&left)
                    .zip(self.number(&right))
                    .map(|(left, right)| left.cmp(&right));
                known = order.map(|order| holds(relation, order));
                if let Some(truth) =
                    self.foregone(relation, &left, &right).filter(|_| known.is_none())
                {
                    return Ok(self.assume(truth, [left, right], span));
                }
                let operands = self.compared_as(&left, &right);
                (self.built(left), self.built(right), operands)
            }
            _ if types.is_number(left.ty) && types.is_number(right.ty) => {
                let operands = types[self.real_result(&left, &right)].machine;
                let values =
                    self.known_real(&left, operands).zip(self.known_real(&right, operands));
                known = values
                    .map(|(left, right)| arithmetic::compare(relation, operands, left, right));
                (self.as_real(left, operands), self.as_real(right, operands), operands)
            }
            _ if types.is_text(left.ty) && types.is_text(right.ty) => {
                let order =
                    left.known_text().zip(right.known_text()).map(|(left, right)| left.cmp(&right));
                known = order.map(|order| holds(relation, order));
                (self.string_order(left, right, span), self.integer(0, span), Type::I64)
            }
            _ if types.is_set(left.ty) && types.is_set(right.ty) && !is_strict => {
                return Ok(Operand::value(
                    self.compare_sets(relation, left, right, span)?,
                    TypeId::BOOLEAN,
                    span,
                ));
            }
            (Shape::Pointer(_), Shape::Pointer(_)) if are_alike() => {
                (self.built(left), self.built(right), Type::Address)
            }
            _ if is_equality
                && self.is_reference(&left)
                && self.is_reference(&right)
                && are_alike() =>
            {
                (self.identity(left), self.identity(right), Type::Address)
            }
            (Shape::Record | Shape::Array { .. }, _) if are_alike() => {
                return Err(self.misfit(&left, &right, Some("compare their parts one by one")));
            }
            _ => {
                let is_chained =
                    matches!(left.form, Form::Value(left) if self.tree[left].kind.is_condition());
                return Err(self.misfit(&left, &right, is_chained.then_some(NEEDS_PARENTHESES)));
            }
        };
        let test = self.tree.expression(
            ExpressionKind::Compare { relation, operands, left, right },
            Type::U8,
            span,
        );
        Ok(self.boolean(test, known, span))
    }

    /// The result of comparing a subrange with a constant, if the subrange alone decides it.
    fn foregone(&self, relation: Relation, left: &Operand, right: &Operand) -> Option<bool> {
        let (variable, relation, constant) = match self.number(left) {
            Some(constant) => (right, relation.mirrored(), constant),
            None => (left, relation, self.number(right)?),
        };
        let Form::Place(place, _) = variable.form else { return None };
        let range = self.types.ordinal(variable.ty).filter(|range| range.base == TypeId::INT64)?;
        let is_subrange = (range.low, range.high) != self.machine(variable).range();
        let [first, nearest, last] = [range.low, constant.clamp(range.low, range.high), range.high]
            .map(|number| holds(relation, number.cmp(&constant)));
        (is_subrange && !self.tree[place].may_write && first == nearest && nearest == last)
            .then_some(first)
    }

    /// Free Pascal does not make such a comparison, although the variable may be out of its range.
    fn assume(&mut self, truth: bool, sides: [Operand; 2], span: Span) -> Operand {
        let warning = Diagnostic::warning(
            span,
            format!("this is always {truth}, given the range of the variable's type"),
        );
        self.report(
            warning.with_help("to test for a value outside that range, declare it as `integer`"),
        );
        let mut sides = Vec::from(sides.map(|side| self.built(side)));
        sides.retain(|&side| !self.tree[side].is_safe);
        let result = self.truth(truth, span);
        Operand::value(self.after(sides, result), TypeId::BOOLEAN, span)
    }

    /// The machine type in which two ordinals are compared.
    fn compared_as(&self, left: &Operand, right: &Operand) -> Type {
        let fits = |side: &Operand, machine: Type| {
            let (low, high) =
                self.number(side).map_or(self.machine(side).range(), |only| (only, only));
            let (least, greatest) = machine.range();
            least <= low && high <= greatest
        };
        let sides = [self.machine(left), self.machine(right)];
        let exact = sides.into_iter().find(|&machine| fits(left, machine) && fits(right, machine));
        exact.unwrap_or(if sides.contains(&Type::U64) && !sides.contains(&Type::I64) {
            Type::U64
        } else {
            Type::I64
        })
    }

    /// An integer that compares with zero as `left` does with `right`.
    fn string_order(&mut self, left: Operand, right: Operand, span: Span) -> Expression {
        if right.known_text().is_some_and(|text| text.is_empty()) {
            let left = self.as_string(left);
            return self.length(left);
        }
        let left = self.protected(left);
        let arguments = vec![self.string_reference(left), self.string_reference(right)];
        self.tree.call_routine(&strings::COMPARE, arguments, span)
    }

    /// Whether an operand can be nil.
    pub fn is_reference(&self, operand: &Operand) -> bool {
        matches!(
            self.shape(operand),
            Shape::Pointer(_) | Shape::Nil | Shape::Procedure | Shape::DynamicArray(_)
        )
    }

    /// The address that a reference holds.
    pub fn identity(&mut self, reference: Operand) -> Expression {
        if self.machine(&reference) == Type::Address {
            return self.built(reference);
        }
        let elements = self.elements(reference);
        self.after(elements.setup, elements.address)
    }
}

fn holds(relation: Relation, order: Ordering) -> bool {
    arithmetic::compare(relation, Type::I64, order as i64, 0)
}
