//! Writes the quads that compute a [`Linear`](crate::analysis::Linear) sum.

use super::Edits;
use crate::analysis::Term;
use crate::{BinaryOperator, Instruction, Operand, Type, Value};

/// Instructions in one type, each into a new temporary.
pub(super) struct Computation {
    pub ty: Type,
    pub instructions: Vec<Instruction>,
}

impl Computation {
    pub fn new(ty: Type) -> Computation {
        Computation { ty, instructions: Vec::new() }
    }

    /// Every term must be held where the instructions are put.
    pub fn sum(
        &mut self,
        terms: &[(Term, Value)],
        constant: Value,
        edits: &mut Edits<'_>,
    ) -> Operand {
        let mut sum = None;
        for &(term, factor) in terms {
            let is_subtracted = sum.is_some() && factor < 0;
            let product = match if is_subtracted { factor.wrapping_neg() } else { factor } {
                1 => term.operand(),
                times => self.binary(
                    BinaryOperator::Multiply,
                    term.operand(),
                    Operand::integer(times),
                    edits,
                ),
            };
            let operator =
                if is_subtracted { BinaryOperator::Subtract } else { BinaryOperator::Add };
            sum = Some(sum.map_or(product, |sum| self.binary(operator, sum, product, edits)));
        }
        match (sum, addition(constant)) {
            (None, _) => Operand::integer(constant),
            (Some(sum), _) if constant == 0 => sum,
            (Some(sum), (operator, amount)) => self.binary(operator, sum, amount, edits),
        }
    }

    pub fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        edits: &mut Edits<'_>,
    ) -> Operand {
        let result = edits.new_temporary(self.ty);
        self.instructions.push(Instruction::Binary { result, operator, left, right });
        result.into()
    }
}

/// The operator and the operand that add a constant: `- 4` rather than `+ -4`.
pub(super) fn addition(constant: Value) -> (BinaryOperator, Operand) {
    match constant {
        ..0 => (BinaryOperator::Subtract, Operand::integer(constant.wrapping_neg())),
        _ => (BinaryOperator::Add, Operand::integer(constant)),
    }
}
