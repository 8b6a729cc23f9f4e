//! Loop unrolling, for innermost loops that count towards a bound.
//!
//! `flatten` writes out every turn of a loop that has only a few, and leaves `fold` to settle
//! their tests. `unroll` puts before a short loop another that does several turns for one test.
//! The old loop does the turns that are left over.

use std::ops::Range;

use super::copier::Copier;
use super::splice::size_of;
use crate::analysis::{Analysis, Counter, Loop};
use crate::optimise::{Edits, Pass, Run, because};
use crate::{BinaryOperator, Instruction, Label, Operand, Relation, Test, Type, Value, arithmetic};

pub(super) static FLATTEN: Pass = Pass {
    name: "flatten",
    summary: "writes out every turn of a short loop",
    run: Run::Function(|code, edits| rewrite_loops(code, edits, flatten)),
};

pub(super) static UNROLL: Pass = Pass {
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

/// A loop that goes on while `counter + lead` stands in `relation` to `bound`.
struct Counted {
    of: Loop,
    /// The quads from its header to its last block.
    quads: Range<usize>,
    /// The index of the branch that tests the counter, once in every turn.
    branch: usize,
    /// Whether that branch jumps to stay in the loop.
    jumps_to_stay: bool,
    counter: Counter,
    lead: Value,
    relation: Relation,
    bound: Operand,
}

type Rewriter = fn(&Analysis<'_>, &mut Edits<'_>, &mut Copier<'_>, &Counted) -> Option<()>;

fn rewrite_loops(code: &Analysis<'_>, edits: &mut Edits<'_>, rewrite: Rewriter) {
    let mut copier = None;
    let innermost = code.loops().iter().filter(|&each| code.loops()[each].height == 1);
    for counted in innermost.filter_map(|each| counted(code, each)) {
        rewrite(code, edits, copier.get_or_insert_with(|| Copier::new(code)), &counted);
    }
}

fn counted(code: &Analysis<'_>, of: Loop) -> Option<Counted> {
    let (graph, loops) = (code.graph(), code.loops());
    let blocks = loops.blocks(of);
    let quads =
        graph.blocks[loops[of].header].quads.start..graph.blocks[*blocks.iter().max()?].quads.end;
    // A call costs far more than the test that would be saved.
    let is_call = |index| matches!(code.instruction(index), Instruction::Call { .. });
    if quads.len() > LARGEST_FLAT
        || blocks.iter().min() != Some(&loops[of].header)
        || quads.clone().any(is_call)
    {
        return None;
    }
    loops.exits(graph, of).find_map(|(from, to)| {
        let (ssa, (branch, test, leaves_if_true)) = (code.ssa(), code.condition(from, to)?);
        let is_every_turn = loops[of].latches.iter().all(|&latch| code.dominators().dominates(from, latch));
        let version = |operand: Operand| Some(ssa.version(operand.variable()?, ssa.before(branch)));
        let relation = if leaves_if_true { test.relation.negated() } else { test.relation };
        let sides = [(test.left, relation, test.right), (test.right, relation.mirrored(), test.left)];
        sides.into_iter().find_map(|(tested, relation, bound)| {
            let counter = code.counter(of, version(tested)?)?;
            let ty = code.type_of(counter.before.variable);
            let is_exact = is_every_turn
                && code.is_register(counter.before.variable)
                && ty.is_signed()
                && test.ty.is_signed()
                && ty.fits(test.ty)
                && code.function.fits(bound, test.ty)
                && version(bound).is_none_or(|bound| !code.varies(of, bound.definition));
            let jumps_to_stay = matches!(*code.instruction(branch), Instruction::Branch { when, .. } if when != leaves_if_true);
            let lead = if version(tested)? == counter.after { counter.step } else { 0 };
            let quads = quads.clone();
            is_exact.then_some(Counted { of, quads, branch, jumps_to_stay, counter, lead, relation, bound })
        })
    })
}

fn flatten(
    code: &Analysis<'_>,
    edits: &mut Edits<'_>,
    copier: &mut Copier<'_>,
    counted: &Counted,
) -> Option<()> {
    let Counted { of, counter, lead, relation, .. } = *counted;
    let (ssa, variable) = (code.ssa(), counter.before.variable);
    let [entry] = code.loops().entries(code.graph(), of).collect::<Vec<_>>()[..] else {
        return None;
    };
    let first = match *code.instruction(ssa.source(variable.into(), ssa.leaving(entry))?) {
        Instruction::Copy { value, .. } => code.type_of(variable).wrap(value.constant()?),
        _ => return None,
    };
    let bound = counted.bound.constant()?;
    let tests = 1
        + (0..=MOST_TURNS as Value).position(|turn| {
            let value = first.wrapping_add(lead).wrapping_add(turn.wrapping_mul(counter.step));
            !arithmetic::compare(relation, Type::I64, value, bound)
        })?;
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
    use Relation::*;
    let Counted { of, counter, bound, branch, .. } = *counted;
    let relation = match (counted.relation, counter.step) {
        (relation @ (Less | LessOrEqual), 1..) | (relation @ (Greater | GreaterOrEqual), ..0) => {
            relation
        }
        (NotEqual, 1) => Less,
        (NotEqual, -1) => Greater,
        _ => return None,
    };
    // If the last of the turns would pass its test, so would those before it.
    let reach = counter.step.checked_mul(TURNS_PER_TEST as Value - 1)?.checked_add(counted.lead)?;
    let header = code.loops()[of].header;
    let bounds = code.range(bound, code.ssa().dominated(header).start);
    bounds.low.checked_sub(reach).and(bounds.high.checked_sub(reach))?;
    if size_of(&code.function.code[counted.quads.clone()]) > LARGEST_UNROLLED {
        return None;
    }

    edits.explain(
        branch,
        because("a new loop does {} turns for each test", &[(TURNS_PER_TEST as Value).into()]),
    );
    let (limit, top) = (edits.new_temporary(Type::I64), edits.new_label());
    let mut repeater = Repeater::new(code, edits, counted);
    let test = Test::new(counter.before.variable.into(), relation, limit.into(), Type::I64);
    let (operator, right) = (BinaryOperator::Subtract, Operand::integer(reach));
    repeater.add(Instruction::Binary { result: limit, operator, left: bound, right });
    repeater.add(Instruction::Branch { when: false, test, target: repeater.old_top });
    repeater.add(Instruction::Label(top));
    (0..TURNS_PER_TEST).for_each(|_| repeater.turn(copier, false));
    repeater.add(Instruction::Branch { when: true, test, target: top });
    repeater.finish();
    Some(())
}

/// Writes turns of a loop between its header's labels and the old loop, which gets a new label.
struct Repeater<'a, 'e> {
    code: &'a Analysis<'a>,
    edits: &'a mut Edits<'e>,
    counted: &'a Counted,
    /// The index of the loop's first quad that is not a label.
    start: usize,
    old_top: Label,
    /// Stands just after the old loop.
    end: Label,
}

impl<'a, 'e> Repeater<'a, 'e> {
    fn new(code: &'a Analysis<'a>, edits: &'a mut Edits<'e>, counted: &'a Counted) -> Self {
        let is_label = |index: &usize| matches!(code.instruction(*index), Instruction::Label(_));
        let start = counted.quads.start + counted.quads.clone().take_while(is_label).count();
        Repeater { code, counted, start, old_top: edits.new_label(), end: edits.new_label(), edits }
    }

    fn add(&mut self, instruction: Instruction) {
        self.edits
            .insert_before(self.start, self.edits.quad_like(self.counted.branch, instruction));
    }

    /// Adds one turn, which goes on to whatever is added next.
    fn turn(&mut self, copier: &mut Copier<'_>, keeps_test: bool) {
        let Counted { ref quads, branch, jumps_to_stay, .. } = *self.counted;
        let next = self.edits.new_label();
        copier.start();
        for index in quads.clone() {
            if let Instruction::Label(label) = *self.code.instruction(index) {
                copier
                    .relabel(label, if index < self.start { next } else { self.edits.new_label() });
            }
        }
        for index in self.start..quads.end {
            let instruction = match *self.code.instruction(index) {
                Instruction::Branch { target, .. } if index == branch && !keeps_test => {
                    match jumps_to_stay {
                        true => Instruction::Jump(target),
                        false => continue,
                    }
                }
                ref other => other.clone(),
            };
            let copy = copier.copy(self.edits, index, instruction);
            self.edits.insert_before(self.start, copy);
        }
        self.add(Instruction::Jump(self.end));
        self.add(Instruction::Label(next));
    }

    fn finish(mut self) {
        self.add(Instruction::Label(self.old_top));
        let data = &self.code.loops()[self.counted.of];
        for &latch in &data.latches {
            self.edits.redirect(latch, data.header, self.old_top);
        }
        let last = self.counted.quads.end - 1;
        self.edits.insert_after(last, self.edits.quad_like(last, Instruction::Label(self.end)));
    }
}
