//! Copies quads within a function.

use cranelift_entity::{EntitySet, SecondaryMap};
use rustc_hash::FxHashMap;

use crate::analysis::Analysis;
use crate::optimise::Edits;
use crate::{Instruction, Label, Quad, Variable};

/// Gives each copy its own temporaries, so that one which was assigned once still is.
pub struct Copier<'a> {
    code: Analysis<'a>,
    exposed: EntitySet<Variable>,
    renamed: FxHashMap<Variable, Variable>,
    labels: FxHashMap<Label, Label>,
}

impl<'a> Copier<'a> {
    pub fn new(code: &Analysis<'a>) -> Copier<'a> {
        Copier {
            code: *code,
            exposed: exposed_variables(code),
            renamed: FxHashMap::default(),
            labels: FxHashMap::default(),
        }
    }

    /// Begins another copy, which must be of whole blocks.
    pub fn start(&mut self) {
        self.renamed.clear();
        self.labels.clear();
    }

    /// Makes this copy use `new` wherever the original uses `old`.
    pub fn relabel(&mut self, old: Label, new: Label) {
        self.labels.insert(old, new);
    }

    /// The copy of `instruction`, which stands for the quad at `index`.
    pub fn copy(
        &mut self,
        edits: &mut Edits<'_>,
        index: usize,
        mut instruction: Instruction,
    ) -> Quad {
        instruction.rename_reads(|read| *self.renamed.get(&read).unwrap_or(&read));
        instruction.rename_labels(|label| *self.labels.get(&label).unwrap_or(&label));
        if let Some(result) = instruction.result_mut()
            && self.code.is_register(*result)
            && !self.exposed.contains(*result)
        {
            let temporary = edits.new_temporary(self.code.type_of(*result));
            self.renamed.insert(std::mem::replace(result, temporary), temporary);
        }
        edits.quad_like(index, instruction)
    }
}

/// The variables that some block reads before it assigns them. Any other register may be
/// renamed in one block without a look at the rest.
pub fn exposed_variables(code: &Analysis<'_>) -> EntitySet<Variable> {
    let mut exposed = EntitySet::new();
    let mut assigned_in = SecondaryMap::new();
    for block in code.graph().blocks.keys() {
        for (_, instruction) in code.block(block) {
            instruction.for_each_read(|read| {
                if assigned_in[read] != Some(block) {
                    exposed.insert(read);
                }
            });
            if let Some(result) = instruction.result() {
                assigned_in[result] = Some(block);
            }
        }
    }
    exposed
}
