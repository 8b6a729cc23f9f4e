//! Runs passes over a program, keeping the analyses that are still true.

use std::cell::OnceCell;

use cranelift_entity::PrimaryMap;
use smallvec::SmallVec;

use super::{Edits, Log, Pass, Run, Stage, Watcher};
use crate::analysis::{Aliases, Analysis, Cache};
use crate::verify::verify;
use crate::{FunctionId, Program};

/// Real programs settle in a few rounds. The limit keeps a contrived one from taking quadratic time.
const MOST_ROUNDS: usize = 12;

pub(super) struct Driver<'a> {
    program: &'a mut Program,
    watcher: Option<Watcher<'a>>,
    is_for_speed: bool,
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
        let functions = PrimaryMap::new();
        let mut driver =
            Driver { program, watcher, is_for_speed, aliases: OnceCell::new(), functions };
        driver.forget();
        driver
    }

    pub fn stage(&mut self, stage: &Stage<'_>) {
        let (passes, rounds) = match *stage {
            Stage::Once(passes) => (passes, 1),
            Stage::Repeat(passes) => (passes, MOST_ROUNDS),
        };
        for _ in 0..rounds {
            if passes.iter().filter(|pass| self.pass(pass)).count() == 0 {
                break;
            }
        }
    }

    /// Tells whether the pass changed anything.
    fn pass(&mut self, pass: &'static Pass) -> bool {
        let mut log =
            Log { has_changes: false, rewrites: self.watcher.as_ref().map(|_| Vec::new()) };
        match pass.run {
            Run::Function(run) => {
                self.program.functions.keys().for_each(|id| self.function(pass, run, id, &mut log))
            }
            Run::Program(run) => {
                run(self.program, &mut log);
                if log.has_changes {
                    self.forget();
                }
            }
        }
        if cfg!(debug_assertions)
            && log.has_changes
            && let Err(mistake) = verify(self.program)
        {
            panic!("`{}` broke the code at {:?}: {}", pass.name, mistake.span, mistake.message);
        }
        if let (Some(watcher), Some(rewrites)) = (&mut self.watcher, log.rewrites)
            && !rewrites.is_empty()
        {
            watcher(pass, self.program, &rewrites);
        }
        log.has_changes
    }

    fn function(
        &mut self,
        pass: &'static Pass,
        run: fn(&Analysis<'_>, &mut Edits<'_>),
        id: FunctionId,
        log: &mut Log,
    ) {
        let known = &mut self.functions[id];
        if known.settled.iter().any(|&settled| std::ptr::eq(settled, pass)) {
            return;
        }
        let code = Analysis::new(self.program, id, &self.aliases, &known.cache);
        let mut edits = Edits::new(code, log, self.is_for_speed);
        run(&code, &mut edits);
        let changes = edits.finish();
        if changes.is_empty() {
            return known.settled.push(pass);
        }
        log.has_changes = true;
        known.settled.clear();
        let function = &mut self.program.functions[id];
        if changes.keep_shape(function) {
            known.cache.forget_values();
        } else {
            known.cache = Cache::default();
        }
        changes.apply(function);
    }

    fn forget(&mut self) {
        self.aliases.take();
        self.functions = self.program.functions.keys().map(|_| Known::default()).collect();
    }
}
