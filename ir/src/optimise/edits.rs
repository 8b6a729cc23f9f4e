//! The changes that a pass wants in one function.
//!
//! They are made together when the pass is done. Until then every quad keeps its index, and every
//! analysis describes the code as the pass found it.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::{Log, Reason};
use crate::analysis::{Analysis, Loop};
use crate::flow::Block;
use crate::{Function, Home, Instruction, Label, Operand, Quad, Type, Variable, VariableData};

pub struct Edits<'a> {
    code: Analysis<'a>,
    log: &'a mut Log,
    /// Whether the code is meant for a machine, where a variable in memory costs a load.
    pub is_for_speed: bool,
    changes: Changes,
    /// By the edge's target, and then by its source.
    edges: BTreeMap<Block, BTreeMap<Option<Block>, Vec<Quad>>>,
}

/// Where new quads go in the gap between two old ones, in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    AfterPrevious,
    Edge,
    BeforeNext,
}

#[derive(Default)]
pub(super) struct Changes {
    /// By quad, one more than the position of its replacement, or 0. Empty if there is none.
    positions: Vec<u32>,
    /// None removes the quad.
    replacements: Vec<(usize, Option<Instruction>)>,
    insertions: Vec<(usize, Side, Quad)>,
    variables: Vec<VariableData>,
    labels: usize,
}

impl<'a> Edits<'a> {
    pub(super) fn new(code: Analysis<'a>, log: &'a mut Log, is_for_speed: bool) -> Edits<'a> {
        Edits { code, log, is_for_speed, changes: Changes::default(), edges: BTreeMap::new() }
    }

    /// Gives the reason for a rewrite that concerns the quad at `index`.
    pub fn explain<'r>(&mut self, index: usize, why: impl Into<Reason<'r>>) {
        self.log.explain(self.code.id, &self.code.function.code[index], why);
    }

    pub fn replace<'r>(&mut self, index: usize, new: Instruction, why: impl Into<Reason<'r>>) {
        self.explain(index, why);
        self.set(index, Some(new));
    }

    /// Lets `change` rewrite a quad's operands, and tells whether that made any difference.
    pub fn map_operands(
        &mut self,
        index: usize,
        mut change: impl FnMut(Operand) -> Operand,
    ) -> bool {
        let Some(old) = self.current(index) else { return false };
        let mut new = old.clone();
        new.for_each_operand_mut(|operand| *operand = change(*operand));
        let is_changed = new != *old;
        if is_changed {
            self.set(index, Some(new));
        }
        is_changed
    }

    pub fn remove<'r>(&mut self, index: usize, why: impl Into<Reason<'r>>) {
        self.explain(index, why);
        self.set(index, None);
    }

    /// Replaces or removes a quad, as part of a rewrite that is explained elsewhere.
    pub fn set(&mut self, index: usize, new: Option<Instruction>) {
        let Changes { positions, replacements, .. } = &mut self.changes;
        positions.resize(self.code.function.code.len(), 0);
        match positions[index] {
            0 => {
                replacements.push((index, new));
                positions[index] = replacements.len() as u32;
            }
            position => replacements[position as usize - 1].1 = new,
        }
    }

    /// The instruction at `index` with the edits so far. None if it has been removed.
    pub fn current(&self, index: usize) -> Option<&Instruction> {
        match self.changes.positions.get(index) {
            None | Some(0) => Some(self.code.instruction(index)),
            Some(&position) => self.changes.replacements[position as usize - 1].1.as_ref(),
        }
    }

    pub fn is_edited(&self, index: usize) -> bool {
        self.changes.positions.get(index).is_some_and(|&position| position != 0)
    }

    /// A new quad from the same place in the source as the one at `index`.
    pub fn quad_like(&self, index: usize, instruction: Instruction) -> Quad {
        let Quad { span, inlining, .. } = self.code.function.code[index];
        Quad { instruction, span, inlining }
    }

    /// `index` may be just past the last quad.
    pub fn insert_before(&mut self, index: usize, quad: Quad) {
        self.changes.insertions.push((index, Side::BeforeNext, quad));
    }

    pub fn insert_after(&mut self, index: usize, quad: Quad) {
        self.changes.insertions.push((index + 1, Side::AfterPrevious, quad));
    }

    /// Adds a quad that runs on the way from one block to another. None is the function's start.
    pub fn on_edge(&mut self, from: Option<Block>, to: Block, quad: Quad) {
        self.edges.entry(to).or_default().entry(from).or_default().push(quad);
    }

    /// Adds a quad to a loop's preheader, which is made if need be.
    pub fn before_loop(&mut self, entered: Loop, quad: Quad) {
        let loops = self.code.loops();
        for from in loops.entries(self.code.graph(), entered) {
            self.on_edge(from, loops[entered].header, quad.clone());
        }
    }

    /// Adds a quad to every way out of a loop.
    pub fn after_loop(&mut self, left: Loop, quad: Quad) {
        let (code, loops) = (self.code, self.code.loops());
        for (from, to) in loops.exits(code.graph(), left) {
            self.on_edge(Some(from), to, quad.clone());
        }
        // A branch back may be the very last quad.
        if loops.blocks(left).iter().any(|&block| code.returns(block)) {
            self.insert_before(code.function.code.len(), quad);
        }
    }

    pub fn new_temporary(&mut self, ty: Type) -> Variable {
        let data = VariableData { name: None.into(), ty, is_temporary: true, home: Home::Register };
        self.changes.variables.push(data);
        Variable::new(self.code.function.variables.len() + self.changes.variables.len() - 1)
    }

    pub fn new_label(&mut self) -> Label {
        self.changes.labels += 1;
        Label::new(self.code.function.labels.len() + self.changes.labels - 1)
    }

    /// Makes the jump that ends `from` go to `label` wherever it went to `to`. Tells if it did.
    pub fn redirect(&mut self, from: Block, to: Block, label: Label) -> bool {
        let graph = self.code.graph();
        let last = graph.blocks[from].quads.end - 1;
        let Some(mut jump) = self.current(last).cloned() else { return false };
        let mut is_changed = false;
        jump.for_each_target_mut(|target| {
            if graph.block_at(*target) == Some(to) {
                (*target, is_changed) = (label, true);
            }
        });
        if is_changed {
            self.set(last, Some(jump));
        }
        is_changed
    }

    pub(super) fn finish(mut self) -> Changes {
        for (to, sources) in std::mem::take(&mut self.edges) {
            self.place_edges(to, sources);
        }
        self.changes
    }

    /// Puts the quads of the edges into `to` just before it. Edges with the same quads share them.
    fn place_edges(&mut self, to: Block, sources: BTreeMap<Option<Block>, Vec<Quad>>) {
        let (code, graph) = (self.code, self.code.graph());
        let start = graph.blocks[to].quads.start;
        let above = to.index().checked_sub(1).map(Block::new);
        let falls_in = start == 0 || code.instruction(start - 1).falls_through();
        let mut landings: Vec<(Vec<Option<Block>>, Vec<Quad>)> = Vec::new();
        let mut known = FxHashMap::default();
        for (from, quads) in sources {
            let key: Vec<_> = quads.iter().map(|quad| quad.instruction.clone()).collect();
            let position = *known.entry(key).or_insert(landings.len());
            if position == landings.len() {
                landings.push((Vec::new(), quads));
            }
            landings[position].0.push(from);
        }
        // The landing that control falls into comes first.
        landings.sort_by_key(|(sources, _)| !sources.contains(&above));
        let mut must_skip = falls_in && !landings[0].0.contains(&above);
        let mut placed = Vec::new();
        for (sources, quads) in landings {
            if let [Some(from)] = sources[..]
                && let last = graph.blocks[from].quads.end - 1
                && let Instruction::Jump(_) = code.instruction(last)
            {
                quads.into_iter().for_each(|quad| self.insert_before(last, quad));
                continue;
            }
            if let (true, &Instruction::Label(own)) = (must_skip, code.instruction(start)) {
                placed.push(self.quad_like(start, Instruction::Jump(own)));
            }
            let label = Label::new(code.function.labels.len() + self.changes.labels);
            let jumps = sources.iter().flatten().filter(|&&from| self.redirect(from, to, label));
            if jumps.count() > 0 {
                self.new_label();
                placed.push(self.quad_like(start, Instruction::Label(label)));
            }
            placed.extend(quads);
            must_skip = true;
        }
        self.changes.insertions.extend(placed.into_iter().map(|quad| (start, Side::Edge, quad)));
    }
}

impl Changes {
    pub(super) fn is_empty(&self) -> bool {
        self.replacements.is_empty() && self.insertions.is_empty()
    }

    pub(super) fn insertions(&self) -> usize {
        self.insertions.len()
    }

    /// Whether every quad stays where it is, assigning what it did and jumping where it did.
    pub(super) fn keep_shape(&self, function: &Function) -> bool {
        let is_alike = |(index, new): &(usize, Option<Instruction>)| {
            let old = &function.code[*index].instruction;
            new.as_ref().is_some_and(|new| {
                new.result() == old.result()
                    && new.falls_through() == old.falls_through()
                    && new.targets() == old.targets()
                    && !matches!(old, Instruction::Label(_))
            })
        };
        self.insertions.is_empty()
            && self.variables.is_empty()
            && self.replacements.iter().all(is_alike)
    }

    pub(super) fn apply(mut self, function: &mut Function) {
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

impl Instruction {
    /// Replaces each variable that it reads or assigns. An address stays as it is.
    pub(crate) fn rename(&mut self, mut rename: impl FnMut(Variable) -> Variable) {
        self.for_each_operand_mut(|operand| {
            if let Operand::Variable(read) = operand {
                *read = rename(*read);
            }
        });
        if let Some(result) = self.result_mut() {
            *result = rename(*result);
        }
    }
}
