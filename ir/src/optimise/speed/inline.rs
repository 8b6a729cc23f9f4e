//! Inlining: puts a copy of a function's body in place of a call.
//!
//! Callees come before their callers, so a body has had its own calls inlined when it is copied.
//! A small recursive function is also inlined into itself, which leaves a fraction of its calls.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashSet;

use super::guard::guard_of;
use super::splice::{Body, Splicer, size_of};
use crate::analysis::{CallGraph, Dominators, Loops, loop_depths};
use crate::flow::FlowGraph;
use crate::optimise::{Log, Pass, Run, because};
use crate::{Callee, Function, FunctionId, Instruction, Program, Quad, Span};

pub static PASS: Pass = Pass {
    name: "inline",
    summary: "puts the body of a small function in place of a call to it",
    run: Run::Program(inline_calls),
};

/// The most quads that a callee may have: at any call, at one that may run many times, and at
/// its only call, where the copy makes the program no larger.
const LARGEST_ANYWHERE: usize = 6;
const LARGEST_WHEN_HOT: usize = 70;
const LARGEST_WHEN_ONLY: usize = 250;

/// A caller takes no more copies once it has this many quads, or this many bytes of frame.
const LARGEST_CALLER: usize = 1000;
const LARGEST_FRAME: u32 = 1024;

/// A function is inlined into itself while it stays within this many quads and levels.
const LARGEST_RECURSIVE: usize = 180;
const MOST_LEVELS: usize = 6;

/// Each copy of a loop wants registers of its own, so a function with one must be this small.
const LARGEST_LOOPING: usize = 30;

fn inline_calls(program: &mut Program, log: &mut Log) {
    let graph = CallGraph::new(program, Vec::new());
    let mut call_counts = SecondaryMap::<FunctionId, u32>::new();
    for &callee in graph.callees.values().flatten() {
        call_counts[callee] += 1;
    }
    let mut sizes = SecondaryMap::with_default(usize::MAX);
    for &id in &graph.order {
        let is_hot = graph.hot.contains(id);
        let choose = |quad: &Quad, is_in_loop: bool| {
            let Some(callee) = quad.instruction.called_function() else { return false };
            let mut passes_constant = false;
            quad.instruction
                .for_each_operand(|argument| passes_constant |= argument.variable().is_none());
            let is_only = call_counts[callee] == 1 && !graph.pointed_to.contains(callee);
            let largest = match (is_hot || is_in_loop, is_only) {
                (true, true) => LARGEST_WHEN_ONLY,
                (true, false) => LARGEST_WHEN_HOT,
                // A call costs nothing here, but the callee's loops gain from what is passed.
                (false, true) if passes_constant => LARGEST_WHEN_ONLY,
                (false, _) => LARGEST_ANYWHERE,
            };
            sizes[callee] <= largest
        };
        if !graph.callees[id].is_empty() {
            expand(program, id, None, choose, log);
        }
        let recurs = |function: &Function| {
            function.code.iter().any(|quad| quad.instruction.called_function() == Some(id))
        };
        if recurs(&program.functions[id]) {
            inline_into_itself(program, id, log);
        } else {
            sizes[id] = size_of(&program.functions[id].code);
        }
    }
    empty_unused(program, &graph, log);
}

fn inline_into_itself(program: &mut Program, id: FunctionId, log: &mut Log) {
    let original = program.functions[id].clone();
    let graph = FlowGraph::new(&original);
    let loops = Loops::new(&graph, &Dominators::new(&graph));
    // Where there is a loop, a call outside it is the rare one. Copies of a call keep its span.
    let blocks = graph
        .blocks
        .iter()
        .filter(|&(block, _)| loops.is_empty() || loops.innermost(block).is_some());
    let quads = blocks.flat_map(|(_, data)| &original.code[data.quads.clone()]);
    let recurs = |quad: &Quad| quad.instruction.called_function() == Some(id);
    let frequent: FxHashSet<Span> =
        quads.filter(|quad| recurs(quad)).map(|quad| quad.span).collect();
    let is_frequent = |quad: &Quad| recurs(quad) && frequent.contains(&quad.span);
    let is_itself = |quad: &Quad, _| is_frequent(quad);
    let is_small = loops.is_empty() || size_of(&original.code) <= LARGEST_LOOPING;
    for _ in 0..if is_small { MOST_LEVELS } else { 0 } {
        let code = &program.functions[id].code;
        let calls = code.iter().filter(|quad| is_frequent(quad)).count();
        if size_of(code) + calls * size_of(&original.code) <= LARGEST_RECURSIVE {
            expand(program, id, Some(Body::Whole(&original)), is_itself, log);
        }
    }
    if let Some(guard) = guard_of(&original, id) {
        expand(program, id, Some(Body::Guard(&guard)), is_itself, log);
    }
}

/// Inlines the calls in one function that `choose` accepts, with `body` for the callee's if given.
fn expand(
    program: &mut Program,
    id: FunctionId,
    body: Option<Body<'_>>,
    choose: impl Fn(&Quad, bool) -> bool,
    log: &mut Log,
) {
    let Program { functions, inlinings, .. } = program;
    let placeholder = Function::new(functions[id].name, functions[id].span, functions[id].result);
    let mut caller = std::mem::replace(&mut functions[id], placeholder);
    let depths = loop_depths(&caller);
    let code = std::mem::take(&mut caller.code);
    // Even a huge function may double, so that its loops are not left with their calls.
    let mut room = LARGEST_CALLER.saturating_sub(code.len()).max(code.len());
    let mut splicer = Splicer::new(&mut caller, inlinings);
    for (quad, depth) in code.into_iter().zip(depths) {
        if let Instruction::Call { result, call } = &quad.instruction
            && let Callee::Function(callee) = call.callee
            && choose(&quad, depth > 0)
            && let copied = body.unwrap_or(Body::Whole(&functions[callee]))
            && let Body::Whole(body) | Body::Guard(body) = copied
            && body.code.len() <= room
            && (body.frame_size == 0 || splicer.added_frame() + body.frame_size <= LARGEST_FRAME)
        {
            room -= body.code.len();
            let why = match copied {
                Body::Whole(_) => "the body of {} takes its place",
                Body::Guard(_) => "the base case of {} is tried first, which may save the call",
            };
            log.explain(id, &quad, because(why, &[body.name.into()]));
            splicer.splice(&quad, *result, &call.arguments, copied);
        } else {
            splicer.keep(quad);
        }
    }
    functions[id] = caller;
}

/// Drops the code of each function whose every call has been inlined.
fn empty_unused(program: &mut Program, before: &CallGraph, log: &mut Log) {
    let never_called = program.functions.keys().filter(|&id| !before.reachable.contains(id));
    let after = CallGraph::new(program, never_called.collect());
    for &id in before.order.iter().filter(|&&id| !after.reachable.contains(id)) {
        let instruction = Instruction::Fail(program.names.intern("every call has been inlined"));
        let function = &mut program.functions[id];
        function.code = vec![Quad::new(instruction, function.span)];
        log.explain(
            id,
            &function.code[0],
            because("nothing calls {} any more", &[function.name.into()]),
        );
    }
}
