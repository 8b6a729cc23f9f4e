//! The values of constant expressions, for array bounds, case labels and initialisers.

use tercet_ir::{Relation, Value, arithmetic};

use super::{Expression, ExpressionKind, Tree};
use crate::deep;

impl Tree {
    /// The value of an expression that is just a literal.
    #[inline]
    pub fn literal(&self, expression: Expression) -> Option<Value> {
        match self[expression].kind {
            ExpressionKind::Constant(value) => Some(value),
            ExpressionKind::Boolean(truth) => Some(truth.into()),
            _ => None,
        }
    }

    /// The value of an expression made of literals and operators, unless computing it faults.
    pub fn evaluate(&self, expression: Expression) -> Option<Value> {
        let ty = self[expression].ty;
        deep(|| match self[expression].kind {
            ExpressionKind::Unary(operator, operand) => {
                arithmetic::unary(operator, ty, self.evaluate(operand)?).ok()
            }
            ExpressionKind::Binary(operator, left, right) => {
                // In a long sum the right side is shallow, so a variable there is found at once.
                let right = self.evaluate(right)?;
                arithmetic::binary(operator, ty, self.evaluate(left)?, right).ok()
            }
            ExpressionKind::Convert(operand) => {
                match arithmetic::conversion(self[operand].ty, ty) {
                    Some(operator) => arithmetic::unary(operator, ty, self.evaluate(operand)?).ok(),
                    None => Some(ty.wrap(self.evaluate(operand)?)),
                }
            }
            ExpressionKind::Compare { relation, operands, left, right } => Some(
                arithmetic::compare(
                    relation,
                    operands,
                    self.evaluate(left)?,
                    self.evaluate(right)?,
                )
                .into(),
            ),
            ExpressionKind::Not(operand) => Some((!self.evaluate_truth(operand)?).into()),
            ExpressionKind::Logical(connective, left, right) => {
                let left = self.evaluate_truth(left)?;
                Some(Value::from(match connective.short_circuit() {
                    Some(rule) if left == rule.deciding => rule.decided,
                    Some(rule) => self.evaluate_truth(right)? != rule.negates_right,
                    None => self.evaluate_truth(right)? != left,
                }))
            }
            ExpressionKind::Conditional { condition, when_true, when_false } => {
                Some(ty.wrap(self.evaluate(if self.evaluate_truth(condition)? {
                    when_true
                } else {
                    when_false
                })?))
            }
            _ => self.literal(expression),
        })
    }

    fn evaluate_truth(&self, condition: Expression) -> Option<bool> {
        Some(arithmetic::compare(
            Relation::NotEqual,
            self[condition].ty,
            self.evaluate(condition)?,
            0,
        ))
    }
}
