//! A function that is cut into parts.
//!
//! Its dispatcher holds the lasting variables on the processor's stack, and calls one part after
//! another. A part takes the number of an entry, those variables and the frame. It gives back
//! where to go on: a part's number in the high half of a word, and an entry in the low half.

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};
use tercet_ir::Type;

use super::memory::Location;
use super::{Lowering, WORD};

impl Lowering<'_> {
    pub(super) fn dispatcher(&mut self, arguments: &[Value]) {
        self.prologue();
        // One more word holds the result.
        let size = (self.shape.lasting_count + 1) * WORD;
        let slot = self.stack_slot(size);
        let locals = self.ins().stack_addr(I64, slot, 0);
        self.locals = Some(locals);
        self.clear_locals(locals, size);
        self.receive(arguments);
        let start = self.word(0);
        let frame = self.frame.unwrap_or(start);

        let [choose, done] = [(); 2].map(|()| self.builder.create_block());
        let next = self.builder.append_block_param(choose, I64);
        self.ins().jump(choose, &[start.into()]);
        self.builder.switch_to_block(choose);
        let entry = self.ins().ireduce(I32, next);
        let part = self.ins().ushr_imm_u(next, 32);
        let part = self.ins().ireduce(I32, part);
        let calls: Vec<_> =
            (0..self.shape.part_count()).map(|_| self.builder.create_block()).collect();
        self.jump_through_table(part, &calls, done);
        for (unit, block) in (self.plan.unit_of[self.unit.function] + 1..).zip(calls) {
            self.enter(block);
            let callee = self.unit_callee(unit);
            let call = self.ins().call(callee, &[entry, locals, frame]);
            let next = self.builder.inst_results(call)[0];
            self.ins().jump(choose, &[next.into()]);
        }

        self.enter(done);
        let (ty, location) = (self.function.result, self.local(self.shape.lasting_count));
        let result = (ty != Type::Void).then(|| self.load(ty, location));
        self.epilogue(result);
    }

    pub(super) fn part(&mut self, part: usize, parameters: &[Value]) {
        let &[entry, locals, frame] = parameters else { unreachable!("a part takes three values") };
        (self.locals, self.frame) = (Some(locals), Some(frame));
        self.cache_variables();
        if !self.shape.entries[part].is_empty() {
            let start = self.builder.create_block();
            let mut targets = vec![start];
            targets.extend(self.shape.entries[part].iter().map(|&label| self.block_of(label)));
            self.jump_through_table(entry, &targets, start);
            self.enter(start);
        }
        self.body();
        if self.is_open {
            self.leave_part(part + 1, 0);
        }
        for (block, label) in std::mem::take(&mut self.exits) {
            self.enter(block);
            self.leave_part(self.shape.part_of(label), self.shape.labels[label].entry);
        }
    }

    pub(super) fn return_from_part(&mut self, result: Option<Value>) {
        if let Some(result) = result {
            let location = self.local(self.shape.lasting_count);
            self.store(self.function.result, location, result);
        }
        self.leave_part(self.shape.part_count(), 0);
    }

    /// The place of the lasting variable with this number.
    pub(super) fn local(&self, number: u32) -> Location {
        let locals = self.locals.expect("only parts keep register variables in memory");
        Location::trusted(locals, (number * WORD) as i32)
    }

    fn leave_part(&mut self, part: usize, entry: u32) {
        let next = self.word((part as i64) << 32 | i64::from(entry));
        self.ins().return_(&[next]);
        self.is_open = false;
    }

    fn clear_locals(&mut self, locals: Value, size: u32) {
        let [clear, done] = [(); 2].map(|()| self.builder.create_block());
        let remaining = self.builder.append_block_param(clear, I64);
        let size = self.word(size.into());
        self.ins().jump(clear, &[size.into()]);
        self.builder.switch_to_block(clear);
        let remaining = self.ins().iadd_imm_s(remaining, -i64::from(WORD));
        let word = self.ins().iadd(locals, remaining);
        self.clear_inline(Location::trusted(word, 0), WORD);
        self.ins().brif(remaining, clear, &[remaining.into()], done, &[]);
        self.enter(done);
    }
}
