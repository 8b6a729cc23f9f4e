//! Loop unrolling, for innermost loops that count towards a bound.
//!
//! `flatten` writes out every turn of a loop that has only a few, and leaves `fold` to settle
//! their tests. `unroll` puts before a short loop another that does several turns for one test.
//! The old loop does the turns that are left over.

use super::bulk::is_transfer;
use super::copier::Copier;
use super::counted::{Counted, Repeater, counted_loops};
use super::splice::size_of;
use crate::analysis::{Analysis, Interval};
use crate::optimise::{Edits, Pass, Run, because};
use crate::{BinaryOperator, Instruction, Operand, Quad, Test, Type, Value};

pub static FLATTEN: Pass = Pass {
    name: "flatten",
    summary: "writes out every turn of a short loop",
    run: Run::Function(|code, edits| rewrite_loops(code, edits, flatten)),
};

pub static UNROLL: Pass = Pass {
    name: "unroll",
    summary: "does several turns of a small loop for each test",
    run: Run::Function(|code, edits| rewrite_loops(code, edits, unroll)),
};

/// The most turns that are written out, and the most quads that they may take.
const MOST_TURNS: usize = 9;
const LARGEST_FLAT: usize = 120;

/// How many turns are done for one test, in a loop of up to so many quads.
const TURNS_PER_TEST: usize = 4;
const LARGEST_UNROLLED: usize = 14;

type Rewriter = fn(&Analysis<'_>, &mut Edits<'_>, &mut Copier<'_>, &Counted) -> Option<()>;

fn rewrite_loops(code: &Analysis<'_>, edits: &mut Edits<'_>, rewrite: Rewriter) {
    let mut copier = None;
    for counted in counted_loops(code) {
        rewrite(code, edits, copier.get_or_insert_with(|| Copier::new(code)), &counted);
    }
}

fn flatten(
    code: &Analysis<'_>,
    edits: &mut Edits<'_>,
    copier: &mut Copier<'_>,
    counted: &Counted,
) -> Option<()> {
    let tests = counted.tests(code).filter(|&tests| tests <= MOST_TURNS + 1)?;
    if tests * size_of(&code.function.code[counted.quads.clone()]) > LARGEST_FLAT {
        return None;
    }
    edits.explain(
        counted.branch,
        because(
            "this is tested only {} times, so each turn is written out",
            &[(tests as Value).into()],
        ),
    );
    let mut repeater = Repeater::new(code, edits, counted);
    (0..tests).for_each(|_| repeater.turn(copier, true));
    repeater.finish();
    Some(())
}

fn unroll(
    code: &Analysis<'_>,
    edits: &mut Edits<'_>,
    copier: &mut Copier<'_>,
    counted: &Counted,
) -> Option<()> {
    let Counted { of, counter, bound, branch, .. } = *counted;
    let relation = counted.ordering()?;
    // If the last of the turns would pass its test, so would those before it.
    let reach = counter.step.checked_mul(TURNS_PER_TEST as Value - 1)?.checked_add(counted.lead)?;
    let header = code.loops()[of].header;
    let bounds = code.range(bound, code.ssa().dominated(header).start);
    let limits = Interval::new(bounds.low.checked_sub(reach)?, bounds.high.checked_sub(reach)?);
    let own_type = code.type_of(counter.before.variable);
    let ty = if limits.suits(own_type) { own_type } else { Type::I64 };
    // A loop that still has its checks is often a spare copy, and one that runs once is seldom long.
    let body = &code.function.code[counted.quads.clone()];
    let is_slow = |quad: &Quad| match quad.instruction {
        Instruction::Binary { operator, .. } => operator.divides(),
        _ => matches!(quad.instruction, Instruction::Check { .. } | Instruction::Call { .. }),
    };
    let is_once = code.id == code.program.entry && code.loops()[of].depth == 1;
    if size_of(body) > LARGEST_UNROLLED
        || is_once
        || is_transfer(code, counted)
        || body.iter().any(is_slow)
    {
        return None;
    }

    edits.explain(
        branch,
        because("a new loop does {} turns for each test", &[(TURNS_PER_TEST as Value).into()]),
    );
    let (limit, top) = (edits.new_temporary(ty), edits.new_label());
    let mut repeater = Repeater::new(code, edits, counted);
    let test = Test::new(counter.before.variable.into(), relation, limit.into(), ty);
    let (operator, right) = (BinaryOperator::Subtract, Operand::integer(reach));
    repeater.add(Instruction::Binary { result: limit, operator, left: bound, right });
    repeater.add(Instruction::Branch { when: false, test, target: repeater.old_top });
    repeater.add(Instruction::Label(top));
    (0..TURNS_PER_TEST).for_each(|_| repeater.turn(copier, false));
    repeater.add(Instruction::Branch { when: true, test, target: top });
    repeater.finish();
    Some(())
}
