//! Tells whether a listing does what its program does, by running both on many inputs.

mod behaviour;
mod coverage;
mod cross;
mod input;
mod parting;
mod report;
mod search;
mod shrink;
mod side;
mod trial;
mod warnings;

use std::time::{Duration, Instant};

pub(crate) use behaviour::is_same;
use input::Input;
pub use report::{Failure, Place, Report, Verdict};
use rustc_hash::FxHashMap;
use side::Side;
use tercet_ir::listing::{self, ReadOptions};
use tercet_ir::{Global, Role, Type};
use trial::Comparison;

use crate::unit::Unit;
use crate::{Error, Language, Level, Message, Options, Program, Scheme, Source};

/// Bytes of text. No homework comes near, and forty listings this large still fit in memory.
const LARGEST_LISTING: usize = 8 << 20;

/// How to check. Start from [`CheckOptions::default`] and set what you need.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Inputs to try first. Each is what the program reads, and a line `n=5` sets a variable.
    pub inputs: Vec<Vec<u8>>,
    /// The same seed tries the same inputs.
    pub seed: u64,
    /// The most inputs to make up: 2,000 by default.
    pub trials: usize,
    /// The time for one listing, or for one run of a cross-check: 10 seconds by default.
    pub timeout: Duration,
    /// Bytes of memory for one run: 256 MiB by default.
    pub memory: u64,
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        let timeout = Duration::from_secs(10);
        CheckOptions { inputs: Vec::new(), seed: 0, trials: 2000, timeout, memory: 256 << 20 }
    }
}

/// Checks listings against one program. Threads may share it.
///
/// ```
/// use tercet::{CheckOptions, Checker, Options, Source, Verdict};
///
/// let source = Source::new("sign.ctl", "IF n < 10 THEN WRITE 1; FIN IF;");
/// let checker = Checker::new(source, &Options::default(), &CheckOptions::default())?;
/// let report = checker.check(Source::new("sign.tac", "if n > 10 goto L1\nprint 1\nL1:"));
/// assert_eq!(report.verdict, Verdict::Fail);
/// assert_eq!(report.summary, "the output differs when n = 10");
/// # Ok::<(), tercet::Error>(())
/// ```
pub struct Checker {
    /// The program as it is written, with a jump for each comparison to guide the search.
    reference: Program,
    /// The variables that an input sets.
    free: Vec<Global>,
    /// The teacher's inputs.
    given: Vec<Input>,
    options: CheckOptions,
}

impl Checker {
    /// Compiles the program. `options` also says how to read the listings. Its scheme and its
    /// level do not matter, because they do not change what the program does.
    pub fn new(program: Source, options: &Options, check: &CheckOptions) -> Result<Checker, Error> {
        let plain = Options {
            scheme: Some(Scheme::Fallthrough),
            level: Level::None,
            passes: None,
            keep_variables: true,
            ..options.clone()
        };
        let reference = crate::compile(program, &plain)?;
        reference.require_runnable()?;
        let mut free: Vec<Global> =
            reference.input_reads().iter().map(|&(global, _)| global).collect();
        free.retain(|&global| reference.code.globals[global].ty.is_scalar());
        let given = Input::parse_all(&check.inputs, &reference, &mut free)?;
        Ok(Checker { reference, free, given, options: check.clone() })
    }

    /// What is doubtful in the program itself.
    pub fn warnings(&self) -> &[Message] {
        self.reference.warnings()
    }

    /// Checks one listing. One that cannot be read gets a report too.
    pub fn check(&self, listing: Source) -> Report {
        let (name, deadline) =
            (listing.name.clone(), Instant::now().checked_add(self.options.timeout));
        let (unit, code, mut messages) = match self.read(listing) {
            Ok(read) => read,
            Err(error) => return Report::unreadable(name, error),
        };
        messages.extend(Message::list(&unit.sources, warnings::find(&code, &self.reference)));
        let sides = [self.program_side(), Side::new(&code, &unit.sources, self)];
        Report { messages, ..Comparison::new(self, sides, deadline).report(name) }
    }

    fn program_side(&self) -> Side<'_> {
        Side::new(&self.reference.code, &self.reference.unit.sources, self)
    }

    fn read(&self, listing: Source) -> Result<(Unit, tercet_ir::Program, Vec<Message>), Error> {
        let options = &self.reference.unit.options;
        let unit =
            Unit::new(listing, &Options { language: Some(Language::Listing), ..options.clone() })?;
        let text = &unit.sources.main().text;
        if text.len() > LARGEST_LISTING {
            return Err(Error::Usage(format!("it is larger than {} MB", LARGEST_LISTING >> 20)));
        }
        let globals =
            self.reference.code.globals.iter().filter(|(_, data)| data.role == Role::Visible);
        let variables: FxHashMap<&str, Type> =
            globals.map(|(global, data)| (self.reference.name_of(global), data.ty)).collect();
        let (code, diagnostics) = listing::read(
            text,
            &ReadOptions { variables: Some(&variables), ..options.listing_reading() },
        );
        let messages = Message::list(&unit.sources, diagnostics);
        match code {
            Some(code) => Ok((unit, code, messages)),
            None => Err(Error::Mistakes(messages)),
        }
    }
}
