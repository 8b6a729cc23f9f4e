//! Compiling: from a source to its quads.

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use tercet_frontend::parsing::Log;
use tercet_frontend::source::{Decoded, Sources};
use tercet_frontend::tree::Tree;
use tercet_frontend::{self as frontend, IncludeReader};
use tercet_ir::{self as ir, Callee, Diagnostic, Global, Instruction, Role, Span};
use tercet_runtime::Effect;
use tercet_runtime::library::basic::READ;
use tercet_runtime::library::listing;

use crate::show::flow::Optimiser;
use crate::source::{Origin, read_included};
use crate::{Error, Language, Level, Message, Options, Source};

/// Optimising and compiling more quads than this would take gigabytes, and longer than running them.
const HUGE: usize = 2_000_000;

/// A compiled program, which can be shown in any form and run any number of times.
pub struct Program {
    pub(crate) unit: Unit,
    /// The quads, as optimised as the options ask.
    pub(crate) code: ir::Program,
    warnings: Vec<Message>,
    reports_variables: bool,
    inputs: OnceLock<Vec<(Global, Span)>>,
    pub(crate) phases: Vec<(&'static str, Duration)>,
}

/// A source and how to read it. Trees are large and seldom wanted, so none is kept: whoever
/// needs one reads the source again.
#[derive(Clone)]
pub(crate) struct Unit {
    pub sources: Sources,
    pub origin: Origin,
    pub language: Language,
    pub options: Options,
}

/// Reads, checks, translates and optimises a source.
pub fn compile(source: Source, options: &Options) -> Result<Program, Error> {
    Unit::new(source, options)?.compile()
}

impl Unit {
    pub fn new(source: Source, options: &Options) -> Result<Unit, Error> {
        options.validate()?;
        let (name, decoded, origin) = source.decode()?;
        let unit = |decoded: Decoded, language: Language| Unit {
            sources: Sources::new(&name, decoded, language.inner()),
            origin: origin.clone(),
            language,
            options: options.clone(),
        };
        let of_fragment = matches!(origin, Origin::Fragment).then_some(Language::Control);
        let language = options.language.or(Language::of_file(&name)).or(of_fragment);
        // With nothing else to go by, it is the language that finds the least wrong with it.
        let language = language.or_else(|| {
            let candidates = Language::ALL
                .iter()
                .copied()
                .filter(|language| frontend::may_be(&decoded.text, language.inner()));
            let candidates: Vec<_> = candidates.collect();
            candidates.iter().copied().min_by_key(|&language| match candidates.len() {
                1 => (0, 0),
                _ => unit(decoded.clone(), language).misfit(),
            })
        });
        Ok(unit(decoded, language.unwrap_or(Language::Control)))
    }

    /// How badly the language fits: how soon the first mistake comes, and how many there are.
    fn misfit(mut self) -> (u32, usize) {
        let Err(Error::Mistakes(mut mistakes)) = self.translate() else { return (0, 0) };
        mistakes.retain(Message::is_error);
        (u32::MAX - mistakes.first().map_or(0, Message::line), mistakes.len())
    }

    pub fn compile(mut self) -> Result<Program, Error> {
        let optimiser = Optimiser::new(&self.options)?;
        let start = Instant::now();
        let (code, warnings) = self.translate()?;
        let mut program = Program {
            reports_variables: code.has_free_variables && !has_output(&code),
            unit: self,
            code,
            warnings,
            inputs: OnceLock::new(),
            phases: vec![("translate", start.elapsed())],
        };
        let is_for_speed =
            program.unit.options.level == Level::Speed && program.unit.options.passes.is_none();
        if !(optimiser.is_idle() || is_for_speed && program.is_huge()) {
            let start = Instant::now();
            // Inputs are those of the program as written, and the optimiser may remove a read.
            program.input_reads();
            program.hide_unobserved_variables();
            optimiser.run(&mut program.code);
            program.phases.push(("optimise", start.elapsed()));
        }
        Ok(program)
    }

    /// The quads as the scheme makes them, and any warnings.
    pub fn translate(&mut self) -> Result<(ir::Program, Vec<Message>), Error> {
        if self.language == Language::Listing {
            let (code, diagnostics) = crate::show::listing::read(self);
            return self.conclude(code, diagnostics);
        }
        let (method, mut log) = (self.options.method(self.language), Log::default());
        let code = self.with_frontend(|sources, options| {
            frontend::read_and_translate(sources, options, method, &mut log)
        });
        let has_free_variables = self.has_free_variables();
        self.conclude(code.map(|code| ir::Program { has_free_variables, ..code }), log.diagnostics)
    }

    /// The typed tree. `wanted_for` says what for, in case there is none.
    pub fn tree(&self, wanted_for: &str, log: &mut Log) -> Result<Tree, Error> {
        if self.language == Language::Listing {
            let why = "needs a syntax tree, and a three-address listing has none";
            return Err(Error::Usage(format!("{wanted_for} {why}")));
        }
        let mut unit = self.clone();
        let tree = unit.with_frontend(|sources, options| frontend::read(sources, options, log));
        Ok(unit.conclude(tree, std::mem::take(&mut log.diagnostics))?.0)
    }

    fn with_frontend<T>(
        &mut self,
        read: impl FnOnce(&mut Sources, &frontend::Options<'_>) -> T,
    ) -> T {
        let include = match &self.origin {
            Origin::Folder(folder) => Some(move |name: &str| read_included(folder, name)),
            _ => None,
        };
        let options = frontend::Options {
            language: self.language.inner(),
            is_fragment: matches!(self.origin, Origin::Fragment),
            checks_indices: self.options.checks,
            traps_overflow: self.options.trap_overflow,
            sizes: self.options.sizes.map(|sizes| sizes.0).unwrap_or_default(),
            include: include.as_ref().map(|include| include as IncludeReader<'_>),
        };
        read(&mut self.sources, &options)
    }

    fn conclude<T>(
        &self,
        result: Option<T>,
        diagnostics: Vec<Diagnostic>,
    ) -> Result<(T, Vec<Message>), Error> {
        let messages = Message::list(&self.sources, diagnostics);
        match result {
            Some(result) => Ok((result, messages)),
            None => Err(Error::Mistakes(messages)),
        }
    }

    fn has_free_variables(&self) -> bool {
        self.language.has_free_variables() || matches!(self.origin, Origin::Fragment)
    }
}

impl Program {
    /// The language that it was read as.
    pub fn language(&self) -> Language {
        self.unit.language
    }

    /// What is doubtful in the source, though not wrong.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Whether its final variables are its whole result, because it has no output statement.
    /// That is never so for a whole Pascal or C program.
    pub fn reports_variables(&self) -> bool {
        self.reports_variables
    }

    /// The undeclared variables that it may read before it assigns them.
    pub fn inputs(&self) -> Vec<&str> {
        self.input_reads().iter().map(|&(global, _)| self.name_of(global)).collect()
    }

    /// Each input, with a place where it is read.
    pub(crate) fn input_reads(&self) -> &[(Global, Span)] {
        self.inputs.get_or_init(|| match self.code.has_free_variables {
            true => ir::inputs::inputs(&self.code),
            false => Vec::new(),
        })
    }

    pub(crate) fn is_huge(&self) -> bool {
        self.code.functions.values().map(|function| function.code.len()).sum::<usize>() > HUGE
    }

    pub(crate) fn name_of(&self, global: Global) -> &str {
        &self.code.names[self.code.globals[global].name]
    }

    fn hide_unobserved_variables(&mut self) {
        if !self.unit.options.keep_variables && !self.reports_variables {
            let globals = self.code.globals.values_mut();
            for global in globals.filter(|global| global.role == Role::Visible) {
                global.role = Role::Hidden;
            }
        }
    }
}

/// Whether a program calls any routine that might print.
fn has_output(code: &ir::Program) -> bool {
    code.instructions().any(|instruction| {
        matches!(instruction, Instruction::Call { call, .. }
            if matches!(call.callee, Callee::Routine(routine)
                if routine.effect != Effect::Pure && *routine != READ && !listing::is_silent(routine)))
    })
}
