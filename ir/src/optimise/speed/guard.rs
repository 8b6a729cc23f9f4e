//! Finds the base case of a recursive function, so that its callers can try that themselves.
//!
//! Half the calls in a tree of recursion are to its leaves, and do almost nothing.

use crate::{Callee, Function, FunctionId, Home, Instruction, Operand, Quad};

/// How many quads may lead to the test, and from there to the return.
const LONGEST_PATH: usize = 8;

/// A function that does what `function` does: its base case in place, and anything else by
/// calling it. What precedes the test is then done twice, so it must change nothing.
pub fn guard_of(function: &Function, id: FunctionId) -> Option<Function> {
    let is_own = |variable| function.variables[variable].home == Home::Register;
    let (mut code, branch) = straight_path(function, 0)?;
    let is_repeatable = |quad: &Quad| match quad.instruction.result() {
        Some(result) => is_own(result) && !function.parameters.contains(&result),
        None => matches!(quad.instruction, Instruction::Check { .. }),
    };
    let Instruction::Branch { when, test, target } = function.code.get(branch)?.instruction else {
        return None;
    };
    if !code.iter().all(is_repeatable) || !function.parameters.iter().copied().all(is_own) {
        return None;
    }

    let sides = [(branch + 1, when), (function.label_positions()[target] as usize, !when)];
    let (base_case, end, when) = sides.into_iter().find_map(|(start, is_other_side)| {
        let (path, end) = straight_path(function, start)?;
        let last =
            function.code.get(end).map_or(&Instruction::Return(None), |quad| &quad.instruction);
        matches!(last, Instruction::Return(_)).then(|| (path, last.clone(), is_other_side))
    })?;
    let mut guard = Function { code: Vec::new(), frame_size: 0, ..function.clone() };
    let result = function.result.is_scalar().then(|| guard.new_temporary(function.result));
    let arguments = function.parameters.iter().copied().map(Operand::from).collect();
    let at_test = |instruction| Quad { instruction, ..function.code[branch] };
    code.push(at_test(Instruction::Branch { when, test, target }));
    code.extend(base_case);
    let call = Instruction::call(result, Callee::Function(id), arguments);
    let rest =
        [end, Instruction::Label(target), call, Instruction::Return(result.map(Operand::from))];
    code.extend(rest.map(at_test));
    Some(Function { code, ..guard })
}

/// The quads that run from `start` until the next test or return, and the index of that.
/// Nothing if they are many, make a call or use the frame.
fn straight_path(function: &Function, start: usize) -> Option<(Vec<Quad>, usize)> {
    let is_in_frame = |variable| matches!(function.variables[variable].home, Home::Slot(_));
    let (mut path, mut next) = (Vec::new(), start);
    for _ in 0..LONGEST_PATH {
        let Some(quad) = function.code.get(next) else { return Some((path, next)) };
        let mut uses_frame = quad.instruction.result().is_some_and(is_in_frame);
        quad.instruction.for_each_operand(|operand| {
            uses_frame |= matches!(operand, Operand::Variable(of) | Operand::Address(of) if is_in_frame(of));
        });
        match quad.instruction {
            _ if uses_frame => return None,
            Instruction::Call { .. } => return None,
            Instruction::Label(_) => {}
            Instruction::Jump(target) => next = function.label_positions()[target] as usize,
            ref last if last.ends_block() => return Some((path, next)),
            _ => path.push(quad.clone()),
        }
        next += 1;
    }
    None
}
