//! From each definition to what reads it.

use super::{Analysis, Definition, Groups};
use crate::Operand;
use crate::flow::Block;

#[derive(Clone, Copy)]
pub enum Reader {
    Quad(u32),
    /// A phi, with the block that this argument comes from.
    Phi(Definition, Block),
}

pub fn readers(code: &Analysis<'_>) -> Groups<Definition, Reader> {
    let ssa = code.ssa();
    let mut pairs = Vec::with_capacity(2 * code.function.code.len());
    for &block in code.dominators().preorder() {
        for phi in ssa.phis(block) {
            for from in code.arrivals(block).flatten() {
                let argument = ssa.version(phi.variable, ssa.leaving(Some(from)));
                pairs.push((argument.definition, Reader::Phi(phi.definition, from)));
            }
        }
        for (index, instruction) in code.block(block) {
            instruction.for_each_operand(|operand| {
                if let Operand::Variable(variable) = operand {
                    let read = ssa.version(variable, ssa.before(index));
                    pairs.push((read.definition, Reader::Quad(index as u32)));
                }
            });
        }
    }
    Groups::new(ssa.definition_count(), &pairs)
}
