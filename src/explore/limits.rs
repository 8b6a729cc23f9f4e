//! What one question may cost, so that the server outlives any program.

use std::io::{self, Write};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use tercet::{CheckOptions, Error, RunOptions};

/// In bytes. This is what bounds the time and memory of compiling.
const LARGEST_SOURCE: usize = 256 << 10;
/// Room for a source, a listing and an input.
pub const LARGEST_REQUEST: usize = 1 << 20;

/// For a run, a check, or the writing of one stage.
const TIME: Duration = Duration::from_secs(2);
const MEMORY: u64 = 256 << 20;
const OUTPUT: u64 = 64 << 10;
/// In bytes of JSON, which is some 20,000 lines.
const LARGEST_STAGE: usize = 4 << 20;
/// So much is kept however late it comes, for a stage may do all its work before it writes.
const SMALLEST_EXCERPT: usize = 256 << 10;

pub fn run_options() -> RunOptions {
    let mut options = RunOptions::default();
    (options.timeout, options.memory, options.output_limit) = (Some(TIME), MEMORY, Some(OUTPUT));
    options
}

pub fn check_options() -> CheckOptions {
    let mut options = CheckOptions::default();
    (options.timeout, options.memory) = (TIME, MEMORY);
    options
}

pub fn require_size(what: &str, text: &str) -> Result<(), Error> {
    if text.len() <= LARGEST_SOURCE {
        return Ok(());
    }
    let limit = LARGEST_SOURCE >> 10;
    Err(Error::Usage(format!(
        "the {what} is larger than the explorer's limit of {limit} KB; the other commands take it"
    )))
}

/// The start of a text that may be too long, or too slow, to have whole.
pub struct Excerpt {
    bytes: Vec<u8>,
    deadline: Instant,
    is_cut: bool,
}

impl Excerpt {
    /// Gives what `write` wrote, and whether it was stopped. If so, only whole lines are kept.
    pub fn of(
        write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<(String, bool), Error> {
        let deadline = Instant::now() + TIME;
        let mut excerpt = Excerpt { bytes: Vec::new(), deadline, is_cut: false };
        let result = write(&mut excerpt);
        let Excerpt { mut bytes, is_cut, .. } = excerpt;
        if is_cut {
            bytes.truncate(bytes.iter().rposition(|&byte| byte == b'\n').unwrap_or(0));
        } else {
            result?;
        }
        Ok((String::from_utf8_lossy(&bytes).into_owned(), is_cut))
    }
}

impl Write for Excerpt {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.bytes.len() + bytes.len();
        // The clock is read once a line, for most pieces are a few bytes.
        let is_late = bytes.contains(&b'\n') && Instant::now() > self.deadline;
        self.is_cut |= length > LARGEST_STAGE || (is_late && length > SMALLEST_EXCERPT);
        if self.is_cut {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Lets only so many threads work at once. The others wait.
pub struct Gate {
    free: Mutex<usize>,
    has_room: Condvar,
}

/// A place inside a [`Gate`], which is given back even after a panic.
pub struct Place<'a>(&'a Gate);

impl Gate {
    pub const fn new(places: usize) -> Gate {
        Gate { free: Mutex::new(places), has_room: Condvar::new() }
    }

    pub fn enter(&self) -> Place<'_> {
        let free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let free = self.has_room.wait_while(free, |free| *free == 0);
        *free.unwrap_or_else(PoisonError::into_inner) -= 1;
        Place(self)
    }
}

impl Drop for Place<'_> {
    fn drop(&mut self) {
        *self.0.free.lock().unwrap_or_else(PoisonError::into_inner) += 1;
        self.0.has_room.notify_one();
    }
}
