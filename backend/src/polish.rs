//! Adjusts what Cranelift's optimiser leaves, so that its register allocator does better.

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{
    Block, BlockArg, DataFlowGraph, Function, Inst, InstBuilder, InstructionData, Opcode, Value,
};
use rustc_hash::FxHashMap;

/// Needs the context's flow graph and dominators, and discards them.
pub fn polish(context: &mut Context) {
    merge_repeats(context);
    split_forward_edges(context);
    repeat_fixed_arguments(&mut context.func);
    context.cfg.clear();
    context.domtree.clear();
}

/// An operand, by its value if it is a constant.
#[derive(PartialEq, Eq, Hash)]
enum Input {
    Constant(i64),
    Value(Value),
}

/// Cranelift computes `x + 1` again in each block that uses it. That brings work back into loops,
/// and keeps a counter's old value alive beside its new one.
fn merge_repeats(context: &mut Context) {
    let Context { func: code, domtree: dominators, .. } = context;
    let mut latest = FxHashMap::<_, (Block, Inst)>::default();
    for &block in dominators.cfg_rpo() {
        let mut cursor = FuncCursor::new(code).at_top(block);
        while let Some(inst) = cursor.next_inst() {
            let Some(key) = cheap_computation(&cursor.func.dfg, inst) else { continue };
            match latest.get(&key) {
                Some(&(home, earlier)) if dominators.block_dominates(home, block) => {
                    cursor.func.dfg.replace_with_aliases(inst, earlier);
                    cursor.remove_inst_and_step_back();
                }
                _ => _ = latest.insert(key, (block, inst)),
            }
        }
    }
    code.dfg.resolve_all_aliases();
}

/// What an instruction computes, if it is of a kind that Cranelift repeats and is worth a register.
fn cheap_computation(graph: &DataFlowGraph, inst: Inst) -> Option<(Opcode, [Input; 2])> {
    use Opcode::*;
    let input = |value| {
        let value = graph.resolve_aliases(value);
        match graph.value_def(value).inst().map(|source| graph.insts[source]) {
            Some(InstructionData::UnaryImm { imm, .. }) => Input::Constant(imm.bits()),
            _ => Input::Value(value),
        }
    };
    match graph.insts[inst] {
        InstructionData::Binary { opcode: opcode @ (Iadd | Isub | Band | Bor | Bxor), args } => {
            let inputs = args.map(input);
            // With two constants, the key would not tell the type.
            matches!(
                inputs,
                [Input::Value(_), Input::Constant(_)] | [Input::Constant(_), Input::Value(_)]
            )
            .then_some((opcode, inputs))
        }
        InstructionData::UnaryIeee64 { opcode, imm } => {
            Some((opcode, [imm.bits() as i64, 0].map(Input::Constant)))
        }
        _ => None,
    }
}

/// Moves on an edge need a block. Cranelift would put it right after the branch, in the way of
/// the side that should fall through. One of our own goes with the branch's target.
fn split_forward_edges(context: &mut Context) {
    let Context { func: code, cfg: graph, domtree: dominators, .. } = context;
    for &block in dominators.cfg_rpo() {
        let Some(branch) = code.layout.last_inst(block) else { continue };
        let InstructionData::Brif { blocks: [edge, _], .. } = code.dfg.insts[branch] else {
            continue;
        };
        let target = edge.block(&code.dfg.value_lists);
        if graph.pred_iter(target).nth(1).is_none() || dominators.block_dominates(target, block) {
            continue;
        }
        let arguments: Vec<BlockArg> = edge.args(&code.dfg.value_lists).collect();
        let landing = code.dfg.make_block();
        code.layout.insert_block(landing, target);
        let location = code.srcloc(branch);
        FuncCursor::new(code)
            .with_srcloc(location)
            .at_bottom(landing)
            .ins()
            .jump(target, &arguments);
        let edge = code.dfg.block_call(landing, &[]);
        if let InstructionData::Brif { blocks, .. } = &mut code.dfg.insts[branch] {
            blocks[0] = edge;
        }
    }
}

/// A helper's fixed arguments take one instruction each. Shared between calls, each would take
/// one of the few registers that survive a call.
fn repeat_fixed_arguments(code: &mut Function) {
    use Opcode::*;
    let mut cursor = FuncCursor::new(code);
    while cursor.next_block().is_some() {
        while let Some(inst) = cursor.next_inst() {
            if !cursor.func.dfg.insts[inst].opcode().is_call() {
                continue;
            }
            for position in 0..cursor.func.dfg.inst_args(inst).len() {
                let graph = &mut cursor.func.dfg;
                if let Some(source) = graph.value_def(graph.inst_args(inst)[position]).inst()
                    && let Iconst | SymbolValue | StackAddr | GetFramePointer =
                        graph.insts[source].opcode()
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
