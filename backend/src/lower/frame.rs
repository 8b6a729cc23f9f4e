//! Entering and leaving a function.
//!
//! A call has two frames. Cranelift's is on the processor's stack, out of the program's reach.
//! Variables that have an address are in a frame in the program's memory, as in the interpreter.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use tercet_ir::{Operand, Type};
use tercet_runtime::library::basic::CLEAR;

use super::Lowering;
use super::calls::calls_function;
use super::memory::{LONGEST_INLINE, Location};
use crate::plan::UnitKind;
use crate::symbol::{Helper, Symbol};

impl Lowering<'_> {
    pub(super) fn prologue(&mut self) {
        if self.plan.calls.recursive.contains(self.unit.function) {
            let limit = self.load_word(Symbol::NativeStackLimit);
            let pointer = self.ins().get_stack_pointer(I64);
            let is_full = self.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
            self.divert_if(is_full, |this| this.fail(Helper::StackOverflow, &[]));
        }
        self.poll_time();
        if !self.function.slots.is_empty() {
            self.push_frame();
        }
    }

    pub(super) fn receive(&mut self, arguments: &[Value]) {
        for (&parameter, &argument) in self.function.parameters.iter().zip(arguments) {
            self.define(parameter, argument);
        }
    }

    pub(super) fn return_value(&mut self, value: Option<Operand>) {
        let ty = self.function.result;
        let value = value.unwrap_or(Operand::of_type(ty, 0));
        let result = (ty != Type::Void).then(|| self.operand(value, ty));
        match self.unit.kind {
            UnitKind::Part(_) => self.return_from_part(result),
            _ => self.epilogue(result),
        }
    }

    pub(super) fn epilogue(&mut self, result: Option<Value>) {
        if let Some(frame) = self.frame {
            let size = i64::from(self.function.frame_size);
            let top = self.ins().iadd_imm_u(frame, size);
            self.set_stack_top(top);
        }
        self.ins().return_(result.as_slice());
        self.is_open = false;
    }

    fn push_frame(&mut self) {
        let size = self.function.frame_size;
        let top = self.load_word(Symbol::StackTop);
        let frame = self.ins().iadd_imm_s(top, -i64::from(size));
        let limit = self.plan.environment.stack_limit as i64;
        let is_full = self.compare_with(IntCC::SignedLessThan, frame, limit);
        self.divert_if(is_full, |this| this.fail(Helper::StackOverflow, &[]));
        self.moves_stack = self.function.code.iter().any(|quad| calls_function(&quad.instruction));
        self.set_stack_top(frame);
        self.frame = Some(frame);
        if size <= LONGEST_INLINE {
            let start = Location::trusted(self.host_address(frame), 0);
            self.clear_inline(start, size);
        } else {
            let size = self.word(size.into());
            self.call_library(&CLEAR, &[frame, size]);
        }
    }

    fn set_stack_top(&mut self, top: Value) {
        if self.moves_stack {
            let word = self.address_of(Symbol::StackTop);
            self.ins().store(MemFlagsData::trusted(), top, word, 0);
        }
    }

    fn load_word(&mut self, symbol: Symbol) -> Value {
        let word = self.address_of(symbol);
        self.ins().load(I64, MemFlagsData::trusted(), word, 0)
    }
}
