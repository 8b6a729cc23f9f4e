//! Checks Tercet against itself: one program under every scheme, level and engine.

use std::time::Instant;

use super::behaviour::{Behaviour, Difference, Ending};
use super::input::Input;
use super::report::counted;
use super::shrink::shrink;
use super::side::MOST_OUTPUT;
use super::trial::{Comparison, Mismatch};
use super::{Checker, Report, Verdict};
use crate::unit::Unit;
use crate::{
    Engine, Error, Language, Level, Literals, Message, Options, Program, RunOptions, Scheme,
};

/// So many made-up inputs are run in every way.
const MOST_INPUTS: usize = 24;

/// Native code is compiled for each run, so one scheme and level gets only every so-manyth input.
const NATIVE_STRIDE: usize = 4;

/// An input, and what the program does with it.
type Case = (Input, Behaviour);

impl Checker {
    /// Runs the program under every scheme, at every level and on every engine, on inputs that
    /// take as many of its branches as can be found. A failure is a fault in Tercet.
    pub fn cross_check(&self) -> Report {
        let name = self.reference.unit.sources.main().name.clone();
        let deadline = Instant::now().checked_add(self.options.timeout);
        let mut comparison = Comparison::new(self, [self.program_side()], deadline);
        comparison.explore(0);
        let mut report = comparison.tally(name.clone());
        if self.reference.language() == Language::Listing {
            let warnings = super::warnings::find(&self.reference.code, &self.reference);
            report.messages = Message::list(&self.reference.unit.sources, warnings);
        }
        match self.cross(comparison.into_inputs(MOST_INPUTS), &mut report) {
            Ok(()) => report,
            Err(error) => Report::unreadable(name, error),
        }
    }

    fn cross(&self, mut inputs: Vec<Input>, report: &mut Report) -> Result<(), Error> {
        // Native code may finish a program that is too slow for the search.
        let judge = if inputs.is_empty() { Engine::Jit } else { Engine::Quads };
        if inputs.is_empty() {
            inputs.push(Input {
                values: vec![0; self.free.len()],
                free: self.free.len(),
                text: None,
            });
        }
        let case =
            |input| self.observe(&self.reference, judge, &input).map(|expected| (input, expected));
        let cases: Vec<Case> = inputs.into_iter().map(case).collect::<Result<_, _>>()?;
        if !cases.iter().any(|(_, expected)| expected.has_ended()) {
            report.verdict = Verdict::Error;
            report.summary =
                "it did not end within the limits on any input: give one with --input".into();
            return Ok(());
        }
        let (mut ways, mut too_slow) = (0, Vec::new());
        for (number, (options, flags)) in self.variants().into_iter().enumerate() {
            let program = Program::new(Unit { options, ..self.reference.unit.clone() })?;
            // P-code comes straight from the tree, so no scheme or level changes it.
            let has_pcode = number == 0 && program.language() != Language::Listing;
            for &engine in
                Engine::ALL.iter().filter(|&&engine| engine != Engine::Pcode || has_pcode)
            {
                let stride = if engine == Engine::Jit { NATIVE_STRIDE.min(cases.len()) } else { 1 };
                let mut own = cases.iter().skip(number % stride).step_by(stride);
                while !too_slow.contains(&engine)
                    && let Some((input, expected)) = own.next()
                {
                    let actual = self.observe(&program, engine, input)?;
                    match disagreement(expected, &actual, judge == Engine::Quads) {
                        Some(_) => {
                            let mismatch = self.smallest(
                                &program,
                                [judge, engine],
                                input,
                                [expected.clone(), actual],
                            );
                            let flags = format!("{flags} --engine {engine}");
                            let replay = self.replay(
                                &self.program_side(),
                                program.language(),
                                &flags,
                                &mismatch,
                            );
                            report.fail(self, &mismatch, replay, &format!(" under {flags}"));
                            return Ok(());
                        }
                        None if expected.has_ended() && !actual.has_ended() => {
                            too_slow.push(engine)
                        }
                        None => {}
                    }
                }
                ways += usize::from(!too_slow.contains(&engine));
            }
        }
        (report.inputs, report.unfinished) = (cases.len(), 0);
        report.summary = format!(
            "{ways} ways to translate and run it agree on {}",
            counted(cases.len(), "input")
        );
        for engine in too_slow {
            report.summary += &format!("; --engine {engine} passed a limit");
        }
        Ok(())
    }

    /// Each scheme at each level, with the flags that ask for it.
    fn variants(&self) -> Vec<(Options, String)> {
        let (plain, mut variants) = (&self.reference.unit.options, Vec::new());
        let is_listing = self.reference.language() == Language::Listing;
        for &level in Level::ALL {
            if is_listing {
                variants.push((Options { level, ..plain.clone() }, format!("-O{level}")));
                continue;
            }
            for &scheme in Scheme::ALL {
                let options = Options {
                    scheme: Some(scheme),
                    level,
                    literals: None,
                    reuse_temps: false,
                    ..plain.clone()
                };
                variants.push((options, format!("--scheme {scheme} -O{level}")));
            }
            let options = Options {
                scheme: Some(Scheme::Numeric),
                level,
                literals: Some(Literals::Temporaries),
                reuse_temps: true,
                ..plain.clone()
            };
            variants.push((
                options,
                format!("--scheme numeric --literals temps --reuse-temps -O{level}"),
            ));
        }
        variants
    }

    fn observe(
        &self,
        program: &Program,
        engine: Engine,
        input: &Input,
    ) -> Result<Behaviour, Error> {
        let (timeout, memory) = (Some(self.options.timeout), self.options.memory);
        let options = RunOptions {
            engine,
            set: self.settings(input),
            timeout,
            memory,
            output_limit: Some(MOST_OUTPUT),
        };
        let (output, outcome) = program.run(&options, &input.bytes())?;
        let types = program.code.visible_scalars().map(|(_, data)| data.ty);
        let compared =
            outcome.variables.iter().zip(types).filter(|&(_, ty)| ty != tercet_ir::Type::Address);
        let variables = compared.map(|((_, value), _)| *value).collect();
        let ending = match outcome.fault.zip(outcome.error) {
            Some((fault, message)) => Ending::of_fault(fault, message.line()),
            None => Ending::Exit(outcome.status),
        };
        Ok(Behaviour { output, ending, variables, steps: 0 })
    }

    /// Shrinks an input on which the reference, on the first engine, and `program`, on the second, disagree.
    fn smallest(
        &self,
        program: &Program,
        engines: [Engine; 2],
        input: &Input,
        [expected, actual]: [Behaviour; 2],
    ) -> Mismatch {
        let start = Instant::now();
        let difference = disagreement(&expected, &actual, true).unwrap_or(Difference::Output);
        let mut best = Mismatch { input: input.clone(), expected, actual, difference };
        shrink(input.clone(), |input| {
            let attempt = || {
                (start.elapsed() < self.options.timeout).then_some(())?;
                let expected = self.observe(&self.reference, engines[0], input).ok()?;
                let actual = self.observe(program, engines[1], input).ok()?;
                let difference = disagreement(&expected, &actual, false)?;
                Some(Mismatch { input: input.clone(), expected, actual, difference })
            };
            attempt().map(|smaller| best = smaller).is_some()
        });
        best
    }
}

/// Here even the wording of an error must agree. Where a limit strikes need not, unless the
/// program `is_quick` and still runs out of time.
fn disagreement(expected: &Behaviour, actual: &Behaviour, is_quick: bool) -> Option<Difference> {
    let is_late = actual.ending == Ending::Limit(tercet_runtime::Fault::TimeLimit);
    match (expected.difference(actual), &expected.ending, &actual.ending) {
        (Some(Difference::Endless), ..) if !(is_quick && is_late) => None,
        (None, Ending::Error(own, _), Ending::Error(others, _)) if own != others => {
            Some(Difference::Error)
        }
        (None, ..) if expected.has_ended() && expected.output != actual.output => {
            Some(Difference::Output)
        }
        (difference, ..) => difference,
    }
}
