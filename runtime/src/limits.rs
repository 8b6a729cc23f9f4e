//! How much time, memory and output a run may take.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::Fault;

/// The depth of calls at which an interpreter gives up. Native code has a stack limit instead.
pub const MAXIMUM_CALL_DEPTH: usize = 1_500_000;

/// The timer's thread only waits.
const TIMER_STACK: usize = 64 << 10;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub time: Option<Duration>,
    /// Bytes for the program's variables, heap and stack together.
    pub memory: u64,
    /// Bytes of output.
    pub output: Option<u64>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { time: None, memory: 1 << 30, output: None }
    }
}

/// A flag that rises when the time is up, so that an engine polls it with one load.
#[derive(Clone, Default)]
pub struct Timer {
    expired: Arc<AtomicBool>,
    /// Dropping the last of these wakes the waiting thread, which then ends.
    watcher: Option<mpsc::Sender<()>>,
}

impl Timer {
    pub(crate) fn start(time: Duration) -> Result<Timer, Fault> {
        let expired = Arc::new(AtomicBool::new(false));
        let flag = Arc::clone(&expired);
        let (watcher, cancelled) = mpsc::channel();
        let wait = move || {
            if cancelled.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                flag.store(true, Ordering::Relaxed);
            }
        };
        match thread::Builder::new().stack_size(TIMER_STACK).spawn(wait) {
            Ok(_) => Ok(Timer { expired, watcher: Some(watcher) }),
            Err(error) => Err(Fault::message(format!("cannot keep the time limit: {error}"))),
        }
    }

    /// The flag, if there is a time limit.
    pub fn flag(&self) -> Option<&AtomicBool> {
        self.watcher.as_ref().map(|_| &*self.expired)
    }

    #[inline]
    pub fn check(&self) -> Result<(), Fault> {
        if self.expired.load(Ordering::Relaxed) { Err(Fault::TimeLimit) } else { Ok(()) }
    }
}
