//! Dead code elimination: removes each assignment whose value nothing needs.
//!
//! It marks from what the program is seen to do, so a counter that only feeds itself goes too.
//! A quad that may fault stays, even if its result is never read.

use super::{Edits, Pass, Run, because};
use crate::Instruction;
use crate::analysis::{Analysis, needed};

pub(super) static PASS: Pass = Pass {
    name: "dce",
    summary: "removes assignments whose values are never needed",
    run: Run::Function(remove_dead_code),
};

fn remove_dead_code(code: &Analysis<'_>, edits: &mut Edits<'_>) {
    let needed = needed(code, |instruction| !code.is_pure(instruction));
    for (index, instruction) in code.reachable() {
        let is_idle = || !code.may_fault(instruction) && !needed.contains(code.ssa().result(index));
        match instruction.result() {
            Some(result) if is_idle() => {
                edits.remove(index, because("this value of {} is never needed", &[result.into()]))
            }
            None if matches!(instruction, Instruction::Call { .. })
                && !code.may_fault(instruction) =>
            {
                edits.remove(index, "its result is dropped, and it does nothing else")
            }
            _ => {}
        }
    }
}
