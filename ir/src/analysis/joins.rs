//! Where SSA form needs phis: at the iterated dominance frontier of each variable's assignments
//! (Cytron et al., 1991). Writes to memory meet in the same way.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, SecondaryMap};

use super::regions::spread;
use super::{Analysis, Groups, Regions};
use crate::Variable;
use crate::flow::{Block, FlowGraph};

/// Phis can be quadratic in number. Past this many arguments for each quad, and the allowance,
/// there are none: a join then makes every variable unknown.
const PHI_ARGUMENTS_PER_QUAD: usize = 16;
const PHI_ARGUMENT_ALLOWANCE: usize = 200_000;

/// The blocks whose definitions may have to be joined with others.
#[derive(Default)]
pub(super) struct Sources {
    pub assignments: Vec<(Variable, Block)>,
    pub writes: Vec<(Block, Regions)>,
}

/// What each block defines by joining paths.
pub(super) struct Joins {
    pub phis: Groups<Block, Variable>,
    pub memory: SecondaryMap<Block, Regions>,
}

impl Joins {
    /// None if the phis would be too many.
    pub fn new(code: &Analysis<'_>, Sources { assignments, writes }: &Sources) -> Option<Joins> {
        let graph = code.graph();
        let mut budget = PHI_ARGUMENTS_PER_QUAD * code.function.code.len() + PHI_ARGUMENT_ALLOWANCE;
        let frontiers = code.dominators().frontiers(graph, budget)?;
        let assigning = Groups::new(code.function.variables.len(), assignments);
        let mut phis = Vec::new();
        let mut latest_phi = vec![PackedOption::default(); graph.blocks.len()];
        let mut pending: Vec<Block> = Vec::new();
        for variable in code.function.variables.keys() {
            pending.extend(&assigning[variable]);
            pending.dedup();
            while let Some(block) = pending.pop() {
                budget = budget.checked_sub(frontiers[block].len().saturating_sub(2))?;
                for &join in &frontiers[block] {
                    if latest_phi[join.index()] != variable.into() {
                        latest_phi[join.index()] = variable.into();
                        budget = budget.checked_sub(graph.blocks[join].predecessors.len())?;
                        phis.push((join, variable));
                        pending.push(join);
                    }
                }
            }
        }
        let mut memory = SecondaryMap::<Block, Regions>::new();
        for &(block, regions) in writes {
            frontiers[block].iter().for_each(|&join| memory[join] |= regions);
        }
        spread(&mut memory, &frontiers);
        Some(Joins { phis: Groups::new(graph.blocks.len(), &phis), memory })
    }

    /// No phis: every join defines all of memory instead.
    pub fn without_phis(graph: &FlowGraph) -> Joins {
        let mut memory = SecondaryMap::new();
        for (block, data) in &graph.blocks {
            if data.predecessors.len() + usize::from(block == FlowGraph::ENTRY) > 1 {
                memory[block] = Regions::ALL;
            }
        }
        Joins { phis: Groups::new(graph.blocks.len(), &[]), memory }
    }
}
