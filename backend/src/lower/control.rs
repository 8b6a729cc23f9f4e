//! Labels, jumps, and the cold paths to run-time errors.

use cranelift_codegen::ir::types::{I8, I32};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, MemFlagsData, TrapCode, Value};
use tercet_ir::{JumpTable, Label, Operand, Test, Type};
use tercet_runtime::library::basic::EXIT;

use super::Lowering;
use crate::symbol::{Helper, Symbol};

/// Ends a block after a call that does not return.
const UNREACHABLE: TrapCode = TrapCode::unwrap_user(250);

impl Lowering<'_> {
    pub(super) fn label(&mut self, label: Label) {
        let usage = self.shape.labels[label];
        if usage.last_jump.is_none() {
            return;
        }
        let block = self.block_of(label);
        if self.is_open {
            self.ins().jump(block, &[]);
        }
        self.known.clear();
        if usage.starts_loop() {
            self.builder.switch_to_block(block);
            self.is_open = true;
            self.poll_time();
        } else {
            self.enter(block);
        }
    }

    /// Tells Cranelift of each loop that has no jump back after the quad at `index`.
    pub(super) fn seal_loops_closed_by(&mut self, index: usize) {
        let mut targets = self.function.code[index].instruction.targets();
        targets.retain(|&mut target| {
            let usage = self.shape.labels[target];
            usage.starts_loop() && usage.last_jump == Some(index as u32) && self.holds(target)
        });
        targets.sort();
        targets.dedup();
        for target in targets {
            self.builder.seal_block(self.labels[&target]);
        }
    }

    pub(super) fn jump(&mut self, target: Label) {
        let block = self.block_of(target);
        self.ins().jump(block, &[]);
        self.is_open = false;
    }

    /// Cranelift lays out a branch's second block next, so that is the one that falls through.
    pub(super) fn branch(&mut self, when: bool, test: Test, target: Label) {
        let (taken, next) = (self.block_of(target), self.builder.create_block());
        if when || !test.ty.is_real() {
            let relation = if when { test.relation } else { test.relation.negated() };
            let holds = self.test(Test { relation, ..test });
            self.ins().brif(holds, taken, &[], next, &[]);
        } else {
            let holds = self.test(test);
            self.ins().brif(holds, next, &[], taken, &[]);
        }
        self.enter(next);
    }

    pub(super) fn switch(&mut self, index: Operand, table: &JumpTable) {
        let index = if self.function.type_of(index).size() <= 4 {
            self.operand(index, Type::U32)
        } else {
            let (index, beyond) = (self.operand(index, Type::U64), self.word(u32::MAX.into()));
            let index = self.ins().umin(index, beyond);
            self.ins().ireduce(I32, index)
        };
        let targets: Vec<_> = table.targets.iter().map(|&label| self.block_of(label)).collect();
        let otherwise = self.block_of(table.otherwise);
        self.jump_through_table(index, &targets, otherwise);
    }

    pub(super) fn jump_through_table(&mut self, index: Value, targets: &[Block], otherwise: Block) {
        let mut edge = |&block: &Block| self.builder.func.dfg.block_call(block, &[]);
        let targets: Vec<_> = targets.iter().map(&mut edge).collect();
        let table = JumpTableData::new(edge(&otherwise), &targets);
        let table = self.builder.create_jump_table(table);
        self.ins().br_table(index, table);
        self.is_open = false;
    }

    pub(super) fn halt(&mut self) {
        let status = self.word(0);
        self.call_library(&EXIT, &[status]);
        // A trap would make the block cold, and with it the way out of every loop before it.
        self.return_value(None);
    }

    /// Ends the run with the fault that `helper` stands for.
    pub(super) fn fail(&mut self, helper: Helper, details: &[Value]) {
        self.call_helper(helper, details);
        self.ins().trap(UNREACHABLE);
        self.is_open = false;
    }

    /// If `condition` holds, leaves by the rarely used code that `divert` writes.
    pub(super) fn divert_if(&mut self, condition: Value, divert: impl FnOnce(&mut Self)) {
        let (rare, usual) = (self.builder.create_block(), self.builder.create_block());
        self.ins().brif(condition, rare, &[], usual, &[]);
        self.builder.set_cold_block(rare);
        self.enter(rare);
        divert(self);
        self.enter(usual);
    }

    /// A run that never ends keeps looping or calling, so those two watch the time.
    pub(super) fn poll_time(&mut self) {
        if self.plan.environment.is_timed {
            let flag = self.address_of(Symbol::TimeIsUp);
            let is_up = self.ins().atomic_load(I8, MemFlagsData::trusted(), flag);
            self.divert_if(is_up, |this| this.fail(Helper::TimeLimit, &[]));
        }
    }

    pub(super) fn block_of(&mut self, label: Label) -> Block {
        self.labels.get(&label).copied().unwrap_or_else(|| {
            let block = self.builder.create_block();
            self.labels.insert(label, block);
            if !self.holds(label) {
                self.exits.push((block, label));
            }
            block
        })
    }

    /// Whether the label is in this unit.
    fn holds(&self, label: Label) -> bool {
        self.shape.quads(self.unit.kind).contains(&(self.shape.labels[label].position as usize))
    }
}
