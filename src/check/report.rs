//! What a check found, as values and as text.

use std::fmt::{self, Write as _};

use tercet_ir::{Global, Instruction, Type, abbreviate};

use super::Checker;
use super::behaviour::{Difference, quote_around};
use super::input::Input;
use super::side::Side;
use super::trial::Mismatch;
use crate::{Error, Language, Message, Value};

/// How many branches that were not reached are listed for each side.
const MOST_UNREACHED: usize = 10;

/// How many values a summary names.
const MOST_VALUES: usize = 12;

/// How a check came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// No difference was found. That is no proof that there is none.
    Pass,
    /// There is an input on which they differ.
    Fail,
    /// It could not be read, or could not be compared in time.
    Error,
}

/// What a check found. It displays in full, apart from its messages.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// That of the listing, or of the program for a cross-check.
    pub name: String,
    /// How it came out.
    pub verdict: Verdict,
    /// Why, in one line.
    pub summary: String,
    /// The mistakes that kept the listing from being read, or warnings about it.
    pub messages: Vec<Message>,
    /// How many different inputs were tried.
    pub inputs: usize,
    /// On how many of those the program did not end, so that only the start of the output was compared.
    pub unfinished: usize,
    /// Two for each conditional jump, of the program and of the listing.
    pub branches: usize,
    /// How many of those some input took.
    pub branches_taken: usize,
    /// After a pass, the first few conditional jumps that never ran, or only ever went one way.
    pub unreached: Vec<Place>,
    /// After a failure, its details.
    pub failure: Option<Failure>,
}

/// The smallest input found on which the two differ, and what each does with it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The values of the free variables.
    pub set: Vec<(String, Value)>,
    /// The standard input.
    pub input: String,
    /// What the program does.
    pub expected: String,
    /// What the listing does, or the scheme, level and engine that disagree.
    pub actual: String,
    /// The first thing that the program does and the listing does not.
    pub program_place: Option<Place>,
    /// What the listing does instead.
    pub listing_place: Option<Place>,
    /// The listing's last conditional jump before that, if it may be to blame.
    pub last_jump: Option<Place>,
    /// A shell command that repeats the failing run.
    pub replay: String,
}

/// A line, and something that happens there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name of the program or of the listing.
    pub file: String,
    /// Counted from 1.
    pub line: u32,
    /// The text there, cut short if it is long.
    pub code: String,
    /// What happens, such as `sets s to 1`.
    pub event: String,
}

impl Verdict {
    /// `pass`, `fail` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Pass => "pass",
            Verdict::Fail => "fail",
            Verdict::Error => "error",
        }
    }
}

impl Report {
    pub(super) fn new(name: String, verdict: Verdict) -> Report {
        let (summary, messages, unreached) = Default::default();
        Report {
            name,
            verdict,
            summary,
            messages,
            inputs: 0,
            unfinished: 0,
            branches: 0,
            branches_taken: 0,
            unreached,
            failure: None,
        }
    }

    /// The report on a listing that could not be opened or understood.
    pub fn unreadable(name: impl Into<String>, error: Error) -> Report {
        let report = Report::new(name.into(), Verdict::Error);
        let Error::Mistakes(messages) = error else {
            return Report { summary: error.to_string(), ..report };
        };
        let mut errors = messages.iter().filter(|message| message.is_error());
        let mut summary = errors
            .next()
            .map(|first| format!("line {}: {}", first.line(), first.text()))
            .unwrap_or_default();
        if let more @ 1.. = errors.count() {
            _ = write!(summary, ", and {}", counted(more, "more mistake"));
        }
        Report { summary, messages, ..report }
    }

    pub(super) fn add_branches(&mut self, side: &Side<'_>, is_listing: bool) {
        let most = self.unreached.len() + MOST_UNREACHED;
        for (quad, outcomes) in side.coverage.branches(side.code) {
            self.branches += 2;
            self.branches_taken += outcomes.iter().filter(|&&is_taken| is_taken).count();
            let jumps_if_true = matches!(quad.instruction, Instruction::Branch { when: true, .. });
            let event = match outcomes {
                [true, true] => continue,
                [false, false] => "never reached",
                [_, has_held] if is_listing && has_held == jumps_if_true => "always jumps",
                _ if is_listing => "never jumps",
                [_, true] => "never false",
                [_, false] => "never true",
            };
            if self.unreached.len() < most {
                self.unreached.push(side.place(quad.span, event.into()));
            }
        }
    }

    pub(super) fn summarise_pass(&mut self) {
        self.summary = format!("no difference on {}", counted(self.inputs, "input"));
        if self.branches > 0 {
            _ = write!(
                self.summary,
                ", which took {} of {} branches",
                self.branches_taken, self.branches
            );
        }
    }

    /// `under` is what the summary says of the scheme, level and engine, if they matter.
    pub(super) fn fail(
        &mut self,
        checker: &Checker,
        mismatch: &Mismatch,
        replay: String,
        under: &str,
    ) -> &mut Failure {
        let Mismatch { input, expected, actual, difference } = mismatch;
        let (names, set) = (checker.compared_names(), checker.settings(input));
        let mut conditions: Vec<_> =
            set.iter().map(|(name, value)| format!("{} = {value}", abbreviate(name))).collect();
        if conditions.len() > MOST_VALUES {
            conditions.retain(|condition| !condition.ends_with(" = 0"));
            conditions.truncate(MOST_VALUES);
            conditions.push("…".into());
        }
        conditions.extend(describe_reads(input).map(|reads| format!("the input is {reads}")));
        let when = if conditions.is_empty() {
            String::new()
        } else {
            format!(" when {}", conditions.join(", "))
        };
        self.summary = format!("{}{under}{when}", difference.describe(actual, &names))
            .trim_end_matches(',')
            .into();
        self.verdict = Verdict::Fail;
        self.unreached.clear();
        self.failure.insert(Failure {
            set,
            input: String::from_utf8_lossy(&input.bytes()).into_owned(),
            expected: expected.describe(actual, &names),
            actual: actual.describe(expected, &names),
            program_place: None,
            listing_place: None,
            last_jump: None,
            replay,
        })
    }
}

fn describe_reads(input: &Input) -> Option<String> {
    if let Some(text) = &input.text {
        return Some(quote_around(text, 0));
    }
    let numbers: Vec<_> = input.reads().iter().take(MOST_VALUES).map(i64::to_string).collect();
    let more = if input.reads().len() > MOST_VALUES { " …" } else { "" };
    (!numbers.is_empty()).then(|| numbers.join(" ") + more)
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Checker {
    /// The variables whose final values are compared. An address means nothing to the other side.
    pub(super) fn compared(&self) -> impl Iterator<Item = (Global, Type)> {
        let scalars = self.reference.code.visible_scalars().map(|(global, data)| (global, data.ty));
        scalars.filter(|&(_, ty)| ty != Type::Address)
    }

    pub(super) fn compared_names(&self) -> Vec<&str> {
        self.compared().map(|(global, _)| self.reference.name_of(global)).collect()
    }

    pub(super) fn settings(&self, input: &Input) -> Vec<(String, Value)> {
        let setting = |(&global, &value): (&Global, &i64)| {
            let ty = self.reference.code.globals[global].ty;
            let value = if ty.is_real() {
                Value::Integer(value.into())
            } else {
                Value::of_type(ty, ty.wrap(value))
            };
            (self.reference.name_of(global).to_owned(), value)
        };
        self.free.iter().zip(&input.values).map(setting).collect()
    }

    /// The command that runs `side`, which is in `language`, on the failing input.
    pub(super) fn replay(
        &self,
        side: &Side<'_>,
        language: Language,
        flags: &str,
        mismatch: &Mismatch,
    ) -> String {
        let (name, input, options) =
            (&side.sources.main().name, &mismatch.input, &self.reference.unit.options);
        let mut command = match (&input.text, input.reads()) {
            (Some(text), _) => {
                format!("printf %s {} | ", shell_word(&String::from_utf8_lossy(text)))
            }
            (None, []) => String::new(),
            (None, reads) => format!(
                "printf '%s\\n' {} | ",
                reads.iter().map(i64::to_string).collect::<Vec<_>>().join(" ")
            ),
        };
        let is_fragment = name == "<fragment>";
        command += &match is_fragment {
            true => format!("tercet run -e {}", shell_word(&side.sources.main().text)),
            false => format!(
                "tercet run {}",
                shell_word(&if name.starts_with('-') { format!("./{name}") } else { name.clone() })
            ),
        };
        let is_listing = language == Language::Listing;
        let settings =
            self.settings(input).into_iter().zip(&side.free).filter(|(_, own)| own.is_some());
        let settings = settings.map(|((name, value), _)| {
            Some(format!("--set {}", shell_word(&format!("{name}={value}"))))
        });
        let flags = [
            (Language::of_file(name) != Some(language)).then(|| format!("--lang {language}")),
            options
                .notation
                .filter(|_| is_listing)
                .map(|notation| format!("--notation {notation}")),
            options.numbered.filter(|_| is_listing).map(|first| format!("--numbered={first}")),
            options.trap_overflow.then(|| "--trap-overflow".into()),
            (!options.checks).then(|| "--no-checks".into()),
            (!flags.is_empty()).then(|| flags.into()),
            matches!(mismatch.difference, Difference::Variable(_)).then(|| "--vars".into()),
            (!mismatch.actual.has_ended()).then(|| "--timeout 1".into()),
        ];
        settings.chain(flags).flatten().fold(command, |command, flag| command + " " + &flag)
    }
}

/// `text` as one word of a POSIX shell.
fn shell_word(text: &str) -> String {
    let is_safe = |letter: char| letter.is_alphanumeric() || "_-./=+:@".contains(letter);
    match !text.is_empty() && text.chars().all(is_safe) {
        true => text.into(),
        false => format!("'{}'", text.replace('\'', "'\\''")),
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}: `{}`: {}", self.file, self.line, self.code, self.event)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}: {}", self.name, self.verdict.name(), self.summary)?;
        if let Some(failure) = &self.failure {
            write!(out, "\n  expected: {}\n  actual:   {}", failure.expected, failure.actual)?;
            let places = [&failure.program_place, &failure.last_jump, &failure.listing_place];
            for (index, place) in places.into_iter().flatten().enumerate() {
                write!(
                    out,
                    "{}\n    {place}",
                    if index == 0 { "\n  they part here:" } else { "" }
                )?;
            }
            return write!(
                out,
                "\n  replay it, and add --steps to follow it:\n    {}",
                failure.replay
            );
        }
        if self.verdict != Verdict::Pass {
            return Ok(());
        }
        if self.unfinished > 0 {
            let count = self.unfinished;
            write!(
                out,
                "\n  on {count} of them the program ran too long or left its bounds, so the end was not compared"
            )?;
        }
        for (index, place) in self.unreached.iter().enumerate() {
            write!(out, "{}\n    {place}", if index == 0 { "\n  not tested:" } else { "" })?;
        }
        write!(out, "\n  this is a test, not a proof")
    }
}
