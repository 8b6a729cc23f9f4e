//! The edits of one pass in one function, ready to be made.

use crate::{Function, Instruction, Quad, VariableData};

/// Where new quads go in the gap between two old ones, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    AfterPrevious,
    Edge,
    BeforeNext,
}

#[derive(Default)]
pub(super) struct Changes {
    /// By quad, one more than the position of its replacement, or 0. Empty if there is none.
    pub positions: Vec<u32>,
    /// None removes the quad.
    pub replacements: Vec<(usize, Option<Instruction>)>,
    pub insertions: Vec<(usize, Side, Quad)>,
    pub variables: Vec<VariableData>,
    pub labels: usize,
    /// Whether the pass has more to do once these are made.
    pub is_partial: bool,
}

impl Changes {
    pub fn is_empty(&self) -> bool {
        self.replacements.is_empty() && self.insertions.is_empty()
    }

    /// Whether every quad stays where it is, assigning what it did and jumping where it did.
    pub fn keep_shape(&self, function: &Function) -> bool {
        let is_alike = |(index, new): &(usize, Option<Instruction>)| {
            let old = &function.code[*index].instruction;
            new.as_ref().is_some_and(|new| {
                new.result() == old.result()
                    && new.falls_through() == old.falls_through()
                    && new.targets() == old.targets()
                    && !old.is_label()
            })
        };
        self.insertions.is_empty()
            && self.variables.is_empty()
            && self.replacements.iter().all(is_alike)
    }

    pub fn apply(mut self, function: &mut Function) {
        self.variables.into_iter().for_each(|data| _ = function.variables.push(data));
        (0..self.labels).for_each(|_| _ = function.new_label());
        self.positions.resize(function.code.len(), 0);
        for (index, new) in self.replacements {
            if let Some(new) = new {
                function.code[index].instruction = new;
                self.positions[index] = 0;
            }
        }
        // Only the quads to be removed still have a position.
        let mut stays = self.positions.into_iter().map(|position| position == 0);
        if self.insertions.is_empty() {
            return function.code.retain(|_| stays.next() == Some(true));
        }
        self.insertions.sort_by_key(|&(index, side, _)| (index, side));
        let size = function.code.len() + self.insertions.len();
        let old = std::mem::replace(&mut function.code, Vec::with_capacity(size));
        let mut insertions = self.insertions.into_iter().peekable();
        for (index, (quad, stays)) in old.into_iter().zip(stays).enumerate() {
            while let Some((.., new)) = insertions.next_if(|&(before, ..)| before == index) {
                function.code.push(new);
            }
            function.code.extend(stays.then_some(quad));
        }
        function.code.extend(insertions.map(|(.., new)| new));
    }
}
