//! Runs the program and the listing on one input after another, until they differ.
//!
//! Effort is counted in steps rather than in time, so that a verdict does not depend on the machine.

use std::time::Instant;

use rustc_hash::FxHashSet;
use tercet_ir::{Instruction, Type, arithmetic};
use tercet_runtime::Fault;

use super::behaviour::{Behaviour, Difference, Ending};
use super::input::Input;
use super::search::{Search, constants};
use super::shrink::shrink;
use super::side::{Allowance, Side};
use super::{Checker, Report, Verdict, parting};
use crate::Language;

/// The steps for a whole search, and as many again for shrinking.
const BUDGET: u64 = 1_000_000;

/// The steps that the program gets for a made-up input, at first and once half the budget is gone.
const TRIAL_STEPS: [u64; 2] = [20_000, 2_000];

/// The steps that the program gets if it has ended on no made-up input.
const PATIENT_STEPS: u64 = 100_000_000;

/// A listing is suspected of never ending when it has run so many times longer than the program,
/// and this many steps more. Before it is failed for that, it gets the second allowance.
const SUSPICION: [(u64, u64); 2] = [(10, 2_000), (100, 250_000)];

/// The search stops when so many inputs in a row have done nothing new.
const MOST_IDLE: usize = 600;

/// A program whose inputs and constants are within these is expected to end soon or never.
const SMALL_INPUT: u64 = 16;
const SMALL_CONSTANT: u64 = 1000;

/// How often a search waits to see whether the program ends where the listing did.
const MOST_WAITS: usize = 2;

/// One input in so many is remembered, though it did nothing new.
const SAMPLING: usize = 8;

/// What both sides did with an input on which they differ.
pub(super) struct Mismatch {
    pub input: Input,
    pub expected: Behaviour,
    pub actual: Behaviour,
    pub difference: Difference,
}

pub(super) struct Comparison<'a> {
    checker: &'a Checker,
    /// The program, and then the listing unless the program is being explored by itself.
    sides: Vec<Side<'a>>,
    search: Search,
    deadline: Option<Instant>,
    spent: u64,
    waits: usize,
    tried: FxHashSet<Input>,
    /// How many of the inputs tried the program ended on.
    finished: usize,
    /// Those of them that did something new.
    telling: Vec<Input>,
    /// And a sample of the others.
    ordinary: Vec<Input>,
    /// Whether the listing has 64 bits where the program has fewer.
    is_wider: bool,
    has_checks: bool,
    has_small_constants: bool,
}

impl<'a> Comparison<'a> {
    pub fn new(
        checker: &'a Checker,
        sides: impl Into<Vec<Side<'a>>>,
        deadline: Option<Instant>,
    ) -> Self {
        let sides: Vec<_> = sides.into();
        let is_narrow = |side: &Side<'_>| {
            let mut variables =
                side.code.functions.values().flat_map(|function| function.variables.values());
            variables.any(|data| data.ty.is_scalar() && data.ty.size() < Type::I64.size())
        };
        let (program, last) = (&sides[0], &sides[sides.len() - 1]);
        let is_wider = is_narrow(program) && !is_narrow(last);
        Comparison {
            checker,
            search: Search::new(&sides, checker.options.seed, !is_wider),
            deadline,
            spent: 0,
            waits: 0,
            tried: FxHashSet::default(),
            finished: 0,
            telling: Vec::new(),
            ordinary: Vec::new(),
            is_wider,
            has_checks: last
                .code
                .instructions()
                .any(|instruction| matches!(instruction, Instruction::Check { .. })),
            has_small_constants: constants(program.code)
                .iter()
                .all(|constant| constant.unsigned_abs() <= SMALL_CONSTANT),
            sides,
        }
    }

    pub fn report(mut self, name: String) -> Report {
        let mismatch = self.explore(PATIENT_STEPS).map(|mismatch| self.minimise(mismatch));
        let mut report = self.tally(name);
        if let Some(mismatch) = mismatch {
            let replay = self.checker.replay(&self.sides[1], Language::Listing, "", &mismatch);
            let failure = report.fail(self.checker, &mismatch, replay, "");
            parting::locate(&self.sides, &mismatch, self.checker, failure);
        } else if self.finished == 0 && self.allow(0).is_overdue() {
            report.verdict = Verdict::Error;
            report.summary =
                "the time limit passed before the program had ended on any input".into();
        }
        report
    }

    /// A report that says what was tried, and what was not reached.
    pub fn tally(&self, name: String) -> Report {
        let mut report = Report::new(name, Verdict::Pass);
        (report.inputs, report.unfinished) = (self.tried.len(), self.tried.len() - self.finished);
        let is_listing = self.checker.reference.language() == Language::Listing;
        self.sides
            .iter()
            .zip([is_listing, true])
            .for_each(|(side, is_listing)| report.add_branches(side, is_listing));
        report.summarise_pass();
        report
    }

    /// Tries the teacher's inputs, and then made-up ones. `patience` is for a program that is slow to end.
    pub fn explore(&mut self, patience: u64) -> Option<Mismatch> {
        for input in &self.checker.given {
            if let Some(mismatch) = self.attempt(input.clone(), u64::MAX, false) {
                return Some(mismatch);
            }
        }
        self.spent = 0;
        let mut first = None;
        for _ in 0..self.checker.options.trials {
            if self.spent > BUDGET || self.search.idle > MOST_IDLE || self.allow(0).is_overdue() {
                break;
            }
            let input = self.search.next(&self.sides);
            first.get_or_insert_with(|| input.clone());
            if let Some(mismatch) =
                self.attempt(input, TRIAL_STEPS[usize::from(self.spent > BUDGET / 2)], true)
            {
                return Some(mismatch);
            }
        }
        let first = first.filter(|_| self.finished == 0 && patience > 0)?;
        self.tried.clear();
        self.attempt(first, patience, true)
    }

    /// Inputs on which the program ends: the teacher's, those that did something new, and others.
    pub fn into_inputs(mut self, most: usize) -> Vec<Input> {
        let made_up = self.telling.split_off(self.checker.given.len().min(self.telling.len()));
        let stride = made_up.len().div_ceil(most).max(1);
        self.telling.extend(
            made_up.into_iter().step_by(stride).chain(self.ordinary.into_iter().rev()).take(most),
        );
        self.telling
    }

    fn allow(&self, steps: u64) -> Allowance {
        Allowance { steps, deadline: self.deadline }
    }

    fn attempt(&mut self, mut input: Input, steps: u64, may_grow: bool) -> Option<Mismatch> {
        // With no number to read, it will do just what it did before.
        if self.tried.contains(&input) && input.reads().is_empty() {
            return None;
        }
        let (allowance, search) = (self.allow(steps), &mut self.search);
        let expected = self.sides[0].run(
            &mut input,
            &mut |input| may_grow.then(|| search.more(input))?,
            allowance,
        );
        self.spent += expected.steps;
        let is_fair = self.is_fair(&expected);
        let (has_ended, is_first) =
            (expected.has_ended() && is_fair, self.tried.insert(input.clone()));
        self.finished += usize::from(has_ended && is_first);
        let mismatch = if is_fair && is_first { self.judge(&input, expected, true) } else { None };
        if (self.search.learn(&input, &mut self.sides, has_ended)
            || !may_grow
            || self.telling.is_empty())
            && has_ended
        {
            self.telling.push(input);
        } else if has_ended && is_first && self.finished.is_multiple_of(SAMPLING) {
            self.ordinary.push(input);
        }
        mismatch
    }

    /// Whether a listing can be expected to do as the program did. What a wild pointer finds is
    /// anybody's guess, and a listing that checks no index is not asked to catch a bad one.
    fn is_fair(&self, expected: &Behaviour) -> bool {
        match expected.ending {
            Ending::Error(Fault::WildPointer, _) => false,
            Ending::Error(Fault::Index { .. }, _) => self.has_checks,
            _ => true,
        }
    }

    fn run(&mut self, side: usize, input: &Input, steps: u64) -> Behaviour {
        let allowance = self.allow(steps);
        // Nothing more will be made up, so the numbers need not come one at a time.
        let mut whole = Input { text: Some(input.bytes().into()), ..input.clone() };
        let behaviour = self.sides[side].run(&mut whole, &mut |_| None, allowance);
        self.spent += behaviour.steps;
        behaviour
    }

    /// Runs the listing, and compares. To be `thorough` is to rule out every excuse before failing it.
    fn judge(
        &mut self,
        input: &Input,
        mut expected: Behaviour,
        thorough: bool,
    ) -> Option<Mismatch> {
        self.sides.get(1)?;
        let longer = |steps: u64, (factor, extra): (u64, u64)| {
            steps.saturating_mul(factor).saturating_add(extra)
        };
        let steps = if expected.has_ended() {
            longer(expected.steps, SUSPICION[0])
        } else {
            expected.steps
        };
        let mut actual = self.run(1, input, steps);
        if thorough && expected.has_ended() && actual.ending == Ending::Running {
            actual = self.run(1, input, longer(expected.steps, SUSPICION[1]));
        }
        let mut difference = expected.difference(&actual);
        let is_small = self.has_small_constants
            && input.text.is_none()
            && input.values.iter().all(|value| value.unsigned_abs() <= SMALL_INPUT);
        if difference.is_none()
            && expected.ending == Ending::Running
            && actual.has_ended()
            && is_small
        {
            if thorough {
                self.waits = Some(self.waits + 1).filter(|&waits| waits <= MOST_WAITS)?;
                expected = self.run(0, input, longer(actual.steps, SUSPICION[1]).max(2 * BUDGET));
            }
            let is_endless = expected.ending == Ending::Running;
            difference = expected.difference(&actual).or(is_endless.then_some(Difference::Ends));
        }
        let difference = difference.filter(|_| self.is_fair(&expected))?;
        // A listing that has passed other inputs is not to blame if the time runs out just now.
        let is_late = actual.ending == Ending::Limit(Fault::TimeLimit)
            && actual.steps < steps
            && self.finished > 1;
        let is_excused = is_late
            || (self.is_wider && self.wraps(input, expected.steps))
            || (thorough && expected.has_ended() && !self.is_repeatable(input, &expected));
        (!is_excused).then(|| Mismatch { input: input.clone(), expected, actual, difference })
    }

    /// A program that looks at the clock differs even from itself.
    fn is_repeatable(&mut self, input: &Input, expected: &Behaviour) -> bool {
        let again = self.run(0, input, expected.steps.saturating_add(1));
        again.ending == Ending::Limit(Fault::TimeLimit) || expected.difference(&again).is_none()
    }

    /// Whether the program loses bits that a listing without types would keep.
    fn wraps(&self, input: &Input, steps: u64) -> bool {
        let (side, bytes) = (&self.sides[0], input.bytes());
        let wraps = side.interpret(
            &input.values,
            &mut &bytes[..],
            &mut std::io::sink(),
            |mut interpreter| {
                while interpreter.executed() <= steps {
                    let (id, index) = interpreter.position();
                    let function = &side.code.functions[id];
                    let type_of =
                        |variable| function.type_of(tercet_ir::Operand::Variable(variable));
                    let read = |operand| interpreter.read(operand).unwrap_or(0);
                    let (ty, exact) = match function.code.get(index).map(|quad| &quad.instruction) {
                        Some(&Instruction::Copy { result, value }) => {
                            (type_of(result), read(value))
                        }
                        Some(&Instruction::Store { ty, value, .. }) => (ty, read(value)),
                        Some(&Instruction::Binary { result, operator, left, right }) => {
                            let wide =
                                if type_of(result).is_real() { Type::F64 } else { Type::I64 };
                            (
                                type_of(result),
                                arithmetic::binary(operator, wide, read(left), read(right))
                                    .unwrap_or(0),
                            )
                        }
                        _ => (Type::I64, 0),
                    };
                    if ty.wrap(exact) != exact {
                        return true;
                    }
                    if interpreter.step() != Ok(None) {
                        break;
                    }
                }
                false
            },
        );
        wraps.unwrap_or(false)
    }

    fn minimise(&mut self, found: Mismatch) -> Mismatch {
        let is_exhausted = |behaviour: &Behaviour| {
            matches!(behaviour.ending, Ending::Error(Fault::InputExhausted, _))
        };
        let steps = found.expected.steps.saturating_mul(2).max(TRIAL_STEPS[1]);
        let steps = if found.difference == Difference::Ends { TRIAL_STEPS[1] } else { steps };
        self.spent = 0;
        let smallest = shrink(found.input.clone(), |input| {
            let allowance = self.allow(steps);
            if self.spent > BUDGET || allowance.is_overdue() {
                return false;
            }
            let most = found.input.values.len();
            let expected = self.sides[0].run(
                input,
                &mut |input| (input.values.len() < most).then_some(0),
                allowance,
            );
            self.spent += expected.steps;
            // An input that is too short is a poor example, and so is one on which nothing ends.
            let is_poorer = (is_exhausted(&expected) && !is_exhausted(&found.expected))
                || (!expected.has_ended() && found.expected.has_ended());
            !is_poorer && self.judge(input, expected, false).is_some()
        });
        if smallest == found.input {
            return found;
        }
        self.waits = 0;
        let expected = self.run(0, &smallest, steps);
        self.judge(&smallest, expected, true).unwrap_or(found)
    }
}
