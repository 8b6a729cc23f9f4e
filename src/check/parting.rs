//! Finds where the program and the listing part.
//!
//! Their quads cannot be matched, but what they do can: each change to a variable of the
//! program, each byte of output, and the end. The first of these that differs is the place.

use std::ops::Range;

use rustc_hash::FxHashMap;
use tercet_ir::{FunctionId, Global, Span, abbreviate};

use super::behaviour::{Behaviour, is_same, quote_around};
use super::side::Side;
use super::trial::Mismatch;
use super::{Checker, Failure, Place};
use crate::Value;
use crate::steps::decision;
use crate::steps::stepper::{Step, Stepper, Transcript};

/// A run is followed no further than this.
const MOST_EVENTS: usize = 100_000;
/// For one that ends, and for one that does not.
const MOST_STEPS: [u64; 2] = [5_000_000, 50_000];

/// A conditional jump that has run.
type Decision = (FunctionId, usize, ([Value; 2], bool));

struct Event {
    kind: Kind,
    span: Span,
    /// The last conditional jump since the event before.
    decision: Option<Decision>,
}

enum Kind {
    /// The index of the variable, and its new value.
    Sets(usize, Value),
    /// One byte, and all that its step printed.
    Prints(u8, Range<usize>),
    Ends,
    Fails(String),
    /// It was not followed to its end.
    GoesOn,
}

pub(super) fn locate(
    sides: &[Side<'_>],
    mismatch: &Mismatch,
    checker: &Checker,
    failure: &mut Failure,
) {
    let behaviours = [&mismatch.expected, &mismatch.actual];
    let program = events(&sides[0], mismatch, behaviours[0], MOST_EVENTS);
    let listing = events(&sides[1], mismatch, behaviours[1], program.len());
    let Some((expected, actual)) =
        program.iter().zip(&listing).find(|(one, other)| !one.kind.matches(&other.kind))
    else {
        return;
    };
    let names = checker.compared_names();
    let place = |side: usize, event: &Event| {
        sides[side].place(event.span, event.kind.describe(behaviours[side], &names))
    };
    failure.program_place = Some(place(0, expected));
    failure.listing_place = Some(place(1, actual));
    // A wrong value is its own explanation. Anything else comes of going the wrong way.
    let is_miscalculated = matches!((&expected.kind, &actual.kind), (Kind::Sets(one, _), Kind::Sets(other, _)) if one == other);
    let has_choice = expected.decision.is_some() || !is_miscalculated;
    failure.last_jump = actual
        .decision
        .filter(|_| has_choice)
        .and_then(|taken| describe_decision(&sides[1], taken));
}

fn describe_decision(side: &Side<'_>, (function, index, comparison): Decision) -> Option<Place> {
    let quad = &side.code.functions[function].code[index];
    Some(side.place(quad.span, decision(&quad.instruction, comparison)?))
}

fn events(side: &Side<'_>, mismatch: &Mismatch, behaviour: &Behaviour, most: usize) -> Vec<Event> {
    // Returns at the end of a function are steps here, and were not counted.
    let steps =
        behaviour.steps.saturating_mul(2).min(MOST_STEPS[usize::from(!behaviour.has_ended())]);
    let (transcript, bytes) = (Transcript::default(), mismatch.input.bytes());
    let settings = &mismatch.input.values;
    let events = side.interpret(settings, &mut &bytes[..], &mut &transcript, |mut interpreter| {
        let values = side.final_values(interpreter.machine(), settings);
        let indices = side
            .variables
            .iter()
            .zip(0..)
            .filter_map(|(variable, index)| Some((variable.global?, index)));
        let mut diary = Diary {
            side,
            indices: indices.collect(),
            values,
            events: Vec::new(),
            decision: None,
            printed: 0,
            span: Span::default(),
        };
        let mut stepper = Stepper::new(interpreter, side.code, &transcript);
        for _ in 0..=steps {
            if diary.events.len() >= most || diary.record(stepper.step()) {
                return diary.events;
            }
        }
        if !behaviour.has_ended() {
            diary.add(Kind::GoesOn);
        }
        diary.events
    });
    events.unwrap_or_default()
}

struct Diary<'a> {
    side: &'a Side<'a>,
    indices: FxHashMap<Global, usize>,
    values: Vec<Value>,
    events: Vec<Event>,
    decision: Option<Decision>,
    /// How many bytes have been printed.
    printed: usize,
    /// That of the last quad that ran.
    span: Span,
}

impl Diary<'_> {
    /// Tells whether the step was the last.
    fn record(&mut self, step: Step) -> bool {
        let functions = &self.side.code.functions;
        if let Some(quad) = functions[step.function].code.get(step.quad) {
            self.span = quad.span;
            let comparison = step.comparison.filter(|_| quad.instruction.ends_block());
            self.decision = comparison
                .map(|comparison| (step.function, step.quad, comparison))
                .or(self.decision);
        }
        for &(changed, value) in &step.changes {
            if let Some(global) = changed.global(self.side.code)
                && let Some(&index) = self.indices.get(&global)
                && !is_same(std::mem::replace(&mut self.values[index], value), value)
            {
                self.add(Kind::Sets(index, value));
            }
        }
        let (whole, decision) = (self.printed..self.printed + step.output.len(), self.decision);
        for &byte in step.output.iter().take(MOST_EVENTS) {
            self.decision = decision;
            self.add(Kind::Prints(byte, whole.clone()));
        }
        self.printed = whole.end;
        let Some(end) = step.end else { return false };
        self.add(end.map_or_else(|error| Kind::Fails(error.fault.to_string()), |_| Kind::Ends));
        true
    }

    fn add(&mut self, kind: Kind) {
        self.events.push(Event { kind, span: self.span, decision: self.decision.take() });
    }
}

impl Kind {
    fn matches(&self, other: &Kind) -> bool {
        match (self, other) {
            (Kind::Sets(index, value), Kind::Sets(other_index, other)) => {
                index == other_index && is_same(*value, *other)
            }
            (Kind::Prints(byte, _), Kind::Prints(other, _)) => byte == other,
            _ => false,
        }
    }

    fn describe(&self, behaviour: &Behaviour, names: &[&str]) -> String {
        match self {
            Kind::Sets(index, value) => format!("sets {} to {value}", abbreviate(names[*index])),
            Kind::Prints(_, whole) => format!(
                "prints {}",
                quote_around(behaviour.output.get(whole.clone()).unwrap_or_default(), 0)
            ),
            Kind::Ends => "ends".into(),
            Kind::Fails(error) => format!("stops: {}", abbreviate(error).escape_debug()),
            Kind::GoesOn => "loops, and changes nothing".into(),
        }
    }
}
