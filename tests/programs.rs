//! Runs every program under `tests/` that has its expected output beside it, in every way.
//!
//! `NAME.out` holds the output, `NAME.in` any input, and `NAME.status` any exit status but 0.

mod support;

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use tercet::{Engine, Language, Level, Options, Program, RunOptions, Scheme, Source, Stage};

struct Case {
    path: PathBuf,
    input: Vec<u8>,
    output: Vec<u8>,
    status: i32,
}

fn cases() -> Vec<Case> {
    let cases = support::programs().into_iter().filter_map(|path| {
        let status = fs::read_to_string(path.with_extension("status"));
        Some(Case {
            output: fs::read(path.with_extension("out")).ok()?,
            input: fs::read(path.with_extension("in")).unwrap_or_default(),
            status: status.map_or(0, |status| status.trim().parse().unwrap()),
            path,
        })
    });
    let cases: Vec<_> = cases.collect();
    assert!(!cases.is_empty());
    cases
}

impl Case {
    fn compile(&self, change: impl FnOnce(&mut Options)) -> Program {
        let source = Source::from_file(&self.path).unwrap();
        support::compile_with(source, change).unwrap_or_else(|error| panic!("{error}"))
    }

    #[track_caller]
    fn expect(&self, program: &Program, engine: Engine, how: &str) {
        let mut run = RunOptions::default();
        (run.engine, run.timeout) = (engine, Some(Duration::from_secs(120)));
        let (output, outcome) = program.run(&run, &self.input).unwrap();
        let context = format!("{} on {engine}, {how}: {:?}", self.path.display(), outcome.error);
        let readable = |bytes: &[u8]| bytes.escape_ascii().to_string();
        assert_eq!(readable(&output), readable(&self.output), "{context}");
        assert_eq!(outcome.status & 0xff, self.status, "{context}");
    }
}

#[test]
fn every_level_runs_on_the_interpreter_and_natively() {
    for case in cases() {
        for &level in Level::ALL {
            let program = case.compile(|options| {
                options.level = level;
                options.keep_variables = level != Level::Speed;
            });
            for engine in [Engine::Quads, Engine::Jit] {
                case.expect(&program, engine, &format!("-O{level}"));
            }
        }
    }
}

#[test]
fn every_scheme_means_what_the_p_code_does() {
    for case in cases() {
        let program = case.compile(|_| {});
        if program.language() == Language::Listing {
            continue;
        }
        case.expect(&program, Engine::Pcode, "from the tree");
        for (index, &scheme) in Scheme::ALL.iter().enumerate() {
            let program = case.compile(|options| {
                options.scheme = Some(scheme);
                options.reuse_temps = index % 2 == 0;
            });
            case.expect(&program, Engine::Quads, scheme.name());
        }
    }
}

#[test]
fn a_typed_listing_reads_back_and_runs() {
    for case in cases() {
        for level in [Level::None, Level::Speed] {
            let program = case.compile(|options| (options.typed, options.level) = (true, level));
            let listing = Source::new("typed.tac", program.show(Stage::Tac).unwrap());
            let program = tercet::compile(listing, &Options::default())
                .unwrap_or_else(|error| panic!("{}: {error}", case.path.display()));
            case.expect(&program, Engine::Quads, &format!("read back from -O{level}"));
        }
    }
}
