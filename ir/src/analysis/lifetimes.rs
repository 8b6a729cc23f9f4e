//! The stretch of the code over which each register is live.
//!
//! Each is followed back from its reads to its assignments, so a temporary that stays within one
//! block costs nothing more than its own quads.

use std::ops::Range;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, SecondaryMap};

use super::{Analysis, Groups, table};
use crate::Variable;
use crate::flow::Block;

/// Past this many blocks followed for each quad, a variable is taken to live throughout.
const STEPS_PER_QUAD: usize = 32;

/// For each chosen variable, the points at which it is live or assigned, and all between them.
/// Quad `i` reads at point `2i` and assigns at `2i + 1`. An unused variable has an empty range.
pub fn lifetimes(
    code: &Analysis<'_>,
    is_chosen: impl Fn(Variable) -> bool,
) -> SecondaryMap<Variable, Range<usize>> {
    let graph = code.graph();
    let mut lives = table(code.function.variables.len());
    let (mut assignments, mut exposed) = (Vec::new(), Vec::new());
    let mut last_assigned = table::<Variable, PackedOption<Block>>(code.function.variables.len());
    for block in graph.blocks.keys() {
        for (index, instruction) in code.block(block) {
            instruction.for_each_read(|read| {
                if is_chosen(read) {
                    cover(&mut lives[read], 2 * index);
                    exposed.extend((last_assigned[read] != block.into()).then_some((read, block)));
                }
            });
            if let Some(result) = instruction.result().filter(|&result| is_chosen(result)) {
                cover(&mut lives[result], 2 * index + 1);
                last_assigned[result] = block.into();
                assignments.push((result, block));
            }
        }
    }
    let [assignments, exposed] =
        [assignments, exposed].map(|pairs| Groups::new(code.function.variables.len(), &pairs));
    let mut budget = STEPS_PER_QUAD * code.function.code.len();
    // By block, the latest variable that it assigns and the latest that is live as it starts.
    let mut assigns = vec![None; graph.blocks.len()];
    let mut starts_with = vec![None; graph.blocks.len()];
    for variable in code.function.variables.keys().filter(|&variable| !exposed[variable].is_empty())
    {
        assignments[variable].iter().for_each(|block| assigns[block.index()] = Some(variable));
        let mut pending = exposed[variable].to_vec();
        while let Some(block) = pending.pop() {
            if budget == 0 {
                lives[variable] = 0..2 * code.function.code.len();
                break;
            }
            if starts_with[block.index()].replace(variable) == Some(variable) {
                continue;
            }
            cover(&mut lives[variable], 2 * graph.blocks[block].quads.start);
            for &from in &graph.blocks[block].predecessors {
                budget = budget.saturating_sub(1);
                cover(&mut lives[variable], 2 * graph.blocks[from].quads.end - 1);
                pending.extend((assigns[from.index()] != Some(variable)).then_some(from));
            }
        }
    }
    lives
}

fn cover(life: &mut Range<usize>, point: usize) {
    let start = if life.end == 0 { point } else { life.start.min(point) };
    *life = start..life.end.max(point + 1);
}
