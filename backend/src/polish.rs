//! Undoes what Cranelift's optimiser does to the harm of register allocation.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, Opcode};

pub fn polish(code: &mut Function) {
    let mut cursor = FuncCursor::new(code);
    while cursor.next_block().is_some() {
        while let Some(inst) = cursor.next_inst() {
            if !cursor.func.dfg.insts[inst].opcode().is_call() {
                continue;
            }
            // A helper's fixed arguments take one instruction each. Shared between calls, each
            // would take one of the few registers that survive a call.
            for position in 0..cursor.func.dfg.inst_args(inst).len() {
                let graph = &mut cursor.func.dfg;
                let source = graph.value_def(graph.inst_args(inst)[position]).inst();
                if let Some(source) =
                    source.filter(|&source| is_fixed(graph.insts[source].opcode()))
                {
                    let copy = graph.clone_inst(source);
                    graph.inst_args_mut(inst)[position] = graph.first_result(copy);
                    cursor.insert_inst(copy);
                    cursor.func.set_srcloc(copy, cursor.func.srcloc(inst));
                }
            }
        }
    }
}

fn is_fixed(opcode: Opcode) -> bool {
    use Opcode::*;
    matches!(opcode, Iconst | SymbolValue | StackAddr | GetFramePointer)
}
