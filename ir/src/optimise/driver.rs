//! Runs passes over a program, keeping the analyses that are still true.

use std::cell::OnceCell;

use cranelift_entity::PrimaryMap;
use smallvec::SmallVec;

use super::{Edits, FunctionPass, Log, Pass, Run, Stage, Watcher};
use crate::analysis::{Aliases, Analysis, Cache};
use crate::verify::verify;
use crate::{FunctionId, Program};

/// Real programs settle in a few rounds. The limit keeps a contrived one from taking quadratic time.
const MOST_ROUNDS: usize = 12;

/// At `-O2` a function of more quads than this gets one round for a fixed point, and only when one
/// quad in so many has changed: most of it runs once, in less time than a round takes.
const LARGE_FUNCTION: usize = 3000;
const UNTIDY_SHARE: usize = 8;

pub(super) struct Driver<'a> {
    program: &'a mut Program,
    watcher: Option<Watcher<'a>>,
    is_for_speed: bool,
    log: Log,
    aliases: OnceCell<Aliases>,
    functions: PrimaryMap<FunctionId, Known>,
}

/// What is known of a function as it now stands.
#[derive(Default)]
struct Known {
    cache: Cache,
    /// The passes that have found nothing to do in it.
    settled: SmallVec<[&'static Pass; 12]>,
}

impl<'a> Driver<'a> {
    pub fn new(program: &'a mut Program, watcher: Option<Watcher<'a>>, is_for_speed: bool) -> Self {
        let mut log = Log { rewrites: watcher.as_ref().map(|_| Vec::new()), ..Log::default() };
        for (id, function) in &program.functions {
            log.changed[id] = function.code.len();
        }
        let (aliases, functions) = Default::default();
        let mut driver = Driver { program, watcher, is_for_speed, log, aliases, functions };
        driver.forget();
        driver
    }

    pub fn stage(&mut self, stage: &Stage<'_>) {
        let mut functions: Vec<FunctionId> = self.program.functions.keys().collect();
        let passes = match *stage {
            Stage::Once(passes) => {
                self.round(passes, &functions);
                return;
            }
            Stage::Repeat(passes) => passes,
        };
        functions.retain(|&id| {
            let size = self.program.functions[id].code.len();
            !self.is_large(id) || self.log.changed[id] >= size / UNTIDY_SHARE
        });
        for _ in 0..MOST_ROUNDS {
            let has_changes = self.round(passes, &functions);
            functions.iter().for_each(|&id| self.log.changed[id] = 0);
            functions.retain(|&id| !self.is_large(id));
            if !has_changes {
                break;
            }
        }
    }

    fn is_large(&self, id: FunctionId) -> bool {
        self.is_for_speed && self.program.functions[id].code.len() > LARGE_FUNCTION
    }

    /// Tells whether any pass changed anything.
    fn round(&mut self, passes: &[&'static Pass], functions: &[FunctionId]) -> bool {
        let mut has_changes = false;
        for &pass in passes {
            match pass.run {
                Run::Function(run) => {
                    functions.iter().for_each(|&id| self.function(pass, run, id, false))
                }
                Run::Program(run) => run(self.program, &mut self.log),
            }
            if std::mem::take(&mut self.log.has_changes) {
                self.conclude(pass);
                has_changes = true;
            }
        }
        has_changes
    }

    fn function(&mut self, pass: &'static Pass, run: FunctionPass, id: FunctionId, is_rerun: bool) {
        let known = &mut self.functions[id];
        if known.settled.iter().any(|&settled| std::ptr::eq(settled, pass)) {
            return;
        }
        let code = Analysis::new(self.program, id, &self.aliases, &known.cache);
        let mut edits = Edits::new(code, &mut self.log, self.is_for_speed);
        edits.is_rerun = is_rerun;
        run(&code, &mut edits);
        let changes = edits.finish();
        if changes.is_empty() {
            return known.settled.push(pass);
        }
        self.log.has_changes = true;
        self.log.changed[id] += changes.insertions.len();
        known.settled.clear();
        let function = &mut self.program.functions[id];
        if changes.keep_shape(function) {
            known.cache.forget_values();
        } else {
            known.cache = Cache::default();
        }
        let is_partial = changes.is_partial;
        changes.apply(function);
        if is_partial && !is_rerun {
            self.function(pass, run, id, true);
        }
    }

    /// Follows a pass that changed something.
    fn conclude(&mut self, pass: &'static Pass) {
        if let Run::Program(_) = pass.run {
            self.forget();
        }
        if cfg!(debug_assertions)
            && let Err(mistake) = verify(self.program)
        {
            panic!("`{}` broke the code at {:?}: {}", pass.name, mistake.span, mistake.message);
        }
        if let (Some(watcher), Some(rewrites)) = (&mut self.watcher, &mut self.log.rewrites)
            && !rewrites.is_empty()
        {
            watcher(pass, self.program, &std::mem::take(rewrites));
        }
    }

    fn forget(&mut self) {
        self.aliases.take();
        self.functions = self.program.functions.keys().map(|_| Known::default()).collect();
    }
}
