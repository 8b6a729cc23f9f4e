//! Drives Cranelift: from a plan's units to machine code that is ready to link.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{self, ExternalName, Inst, SourceLoc};
use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget};
use cranelift_entity::{EntityRef, SecondaryMap};
use cranelift_frontend::FunctionBuilderContext;
use tercet_ir::FunctionId;
use tercet_ir::optimise::Level;
use tercet_runtime::Fault;

use crate::failure;
use crate::lower::{Imports, lower, quad_of};
use crate::plan::Plan;
use crate::polish::polish;
use crate::symbol::{Site, Symbol};
use crate::target::{Target, instruction_set};

/// A unit of this many quads that runs only once is compiled in haste.
const SMALLEST_HASTY: usize = 200;

/// Another thread repays its start once it has about this many quads to compile.
const QUADS_PER_THREAD: usize = 150;
const MOST_THREADS: usize = 8;

/// The machine code of one unit.
pub struct Object {
    pub code: Vec<u8>,
    pub alignment: u32,
    pub relocations: Vec<Relocation>,
    /// The quad behind each offset that a call returns to.
    pub returns: Vec<(u32, Site)>,
    /// The quad behind each offset at which an access may meet a guard page.
    pub accesses: Vec<(u32, Site)>,
    /// The bytes of the processor's stack that one call takes.
    pub frame_size: usize,
}

pub struct Relocation {
    pub offset: u32,
    pub kind: Reloc,
    pub symbol: Symbol,
    pub addend: i64,
}

/// The same instruction set under three choices of settings.
pub struct Compiler {
    /// Runs Cranelift's optimiser, unless the level is 0.
    optimiser: Option<OwnedTargetIsa>,
    careful: OwnedTargetIsa,
    /// Allocates registers in one pass.
    hasty: OwnedTargetIsa,
}

/// Memory that one thread uses again for each unit.
pub struct Workspace {
    pub context: Context,
    builder: FunctionBuilderContext,
}

impl Workspace {
    pub fn new() -> Workspace {
        Workspace { context: Context::new(), builder: FunctionBuilderContext::new() }
    }
}

impl Compiler {
    /// A compiler for `target`, or for this computer.
    pub fn new(target: Option<Target>, level: Level) -> Result<Compiler, Fault> {
        let set = instruction_set(target)?;
        let optimiser = (level > Level::None).then(|| configure(&set, "opt_level", "speed"));
        Ok(Compiler {
            optimiser: optimiser.transpose()?,
            careful: configure(&set, "regalloc_algorithm", "backtracking")?,
            hasty: configure(&set, "regalloc_algorithm", "single_pass")?,
        })
    }

    pub fn isa(&self) -> &OwnedTargetIsa {
        &self.careful
    }

    /// An object for each unit, in the plan's order.
    pub fn compile_all(&self, plan: &Plan<'_>) -> Result<Vec<Object>, Fault> {
        let mut queue: Vec<_> = (0..plan.units.len()).collect();
        queue.sort_by_key(|&unit| std::cmp::Reverse(plan.size_of(plan.units[unit])));
        let taken = AtomicUsize::new(0);
        let work = || {
            let mut workspace = Workspace::new();
            std::iter::from_fn(|| queue.get(taken.fetch_add(1, Ordering::Relaxed)))
                .map(|&unit| (unit, self.compile(plan, unit, &mut workspace)))
                .collect::<Vec<_>>()
        };
        // The largest unit keeps this thread busy, so the rest decide how many more can help.
        let rest: usize = queue[1..].iter().map(|&unit| plan.size_of(plan.units[unit])).sum();
        let mut helpers = (rest / QUADS_PER_THREAD).min(queue.len().min(MOST_THREADS) - 1);
        if helpers > 0 {
            helpers = helpers.min(thread::available_parallelism().map_or(1, usize::from) - 1);
        }
        let mut objects = thread::scope(|scope| {
            // If the system refuses a thread, the others do its share.
            let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
            let threads: Vec<_> = (0..helpers).filter_map(spawn).collect();
            let mut objects = work();
            for thread in threads {
                objects.extend(thread.join().unwrap_or_else(|bug| std::panic::resume_unwind(bug)));
            }
            objects
        });
        objects.sort_by_key(|&(unit, _)| unit);
        objects.into_iter().map(|(_, object)| object).collect()
    }

    /// Leaves the unit's Cranelift IR in the workspace, optimised if it deserves to be.
    pub fn prepare(
        &self,
        plan: &Plan<'_>,
        unit: usize,
        workspace: &mut Workspace,
    ) -> Result<Imports, Fault> {
        let Workspace { context, builder } = workspace;
        context.clear();
        let imports = lower(plan, unit, &*self.careful, &mut context.func, builder);
        if let Some(optimiser) = self.optimiser.as_ref().filter(|_| !is_hasty(plan, unit)) {
            context.optimize(&**optimiser, &mut ControlPlane::default()).map_err(failure)?;
            polish(context);
        }
        Ok(imports)
    }

    /// Turns what [`prepare`](Self::prepare) left into machine code.
    pub fn generate(
        &self,
        plan: &Plan<'_>,
        unit: usize,
        context: &mut Context,
    ) -> Result<CompiledCode, Fault> {
        let isa: &dyn TargetIsa = if is_hasty(plan, unit) { &*self.hasty } else { &*self.careful };
        context.compile(isa, &mut ControlPlane::default()).map_err(|error| failure(error.inner))?;
        context.take_compiled_code().ok_or_else(|| failure("no code"))
    }

    fn compile(
        &self,
        plan: &Plan<'_>,
        unit: usize,
        workspace: &mut Workspace,
    ) -> Result<Object, Fault> {
        let imports = self.prepare(plan, unit, workspace)?;
        let context = &mut workspace.context;
        let sites = number_instructions(&mut context.func, plan.units[unit].function);
        let compiled = self.generate(plan, unit, context)?;
        let buffer = &compiled.buffer;
        let relocations = buffer.relocs().iter().map(|relocation| match &relocation.target {
            FinalizedRelocTarget::ExternalName(ExternalName::TestCase(name)) => Ok(Relocation {
                offset: relocation.offset,
                kind: relocation.kind,
                symbol: imports[name.raw()],
                addend: relocation.addend,
            }),
            other => Err(failure(format_args!("this processor needs {}", other.display(None)))),
        });
        let returns = buffer.call_sites().filter_map(|call| {
            Some((call.ret_addr, sites[instruction_at(&compiled, call.ret_addr - 1)?]?))
        });
        let frame = buffer.frame_layout().map_or(0, |layout| layout.frame_to_fp_offset);
        Ok(Object {
            code: buffer.data().to_vec(),
            alignment: buffer.alignment,
            relocations: relocations.collect::<Result<_, _>>()?,
            returns: returns.collect(),
            accesses: find_accesses(&compiled, &context.func, &sites),
            // The frame pointer and the return address lie above.
            frame_size: frame as usize + 2 * size_of::<usize>(),
        })
    }
}

fn is_hasty(plan: &Plan<'_>, unit: usize) -> bool {
    let unit = plan.units[unit];
    plan.size_of(unit) >= SMALLEST_HASTY && !plan.is_hot(unit)
}

fn configure(set: &isa::Builder, name: &str, value: &str) -> Result<OwnedTargetIsa, Fault> {
    let mut flags = settings::builder();
    for (name, value) in [
        (name, value),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        ("unwind_info", "false"),
        // A run-time error finds the chain of calls by following frame pointers.
        ("preserve_frame_pointers", "true"),
        // Windows commits a stack only as it is touched, page by page.
        ("enable_probestack", if cfg!(windows) { "true" } else { "false" }),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(failure)?;
    }
    set.finish(settings::Flags::new(flags)).map_err(failure)
}

/// Makes each instruction's source location its own number, and gives the quads they were.
fn number_instructions(
    code: &mut ir::Function,
    function: FunctionId,
) -> SecondaryMap<Inst, Option<Site>> {
    let mut sites = SecondaryMap::with_capacity(code.dfg.num_insts());
    for inst in (0..code.dfg.num_insts()).map(Inst::new) {
        sites[inst] = quad_of(code, inst).map(|quad| Site::new(function, quad));
        code.set_srcloc(inst, SourceLoc::new(inst.as_u32()));
    }
    sites
}

/// The numbered instruction that the machine code at `offset` came from.
fn instruction_at(compiled: &CompiledCode, offset: u32) -> Option<Inst> {
    let ranges = compiled.buffer.get_srclocs_sorted();
    let range = ranges.get(ranges.partition_point(|range| range.end <= offset))?;
    (range.start <= offset && !range.loc.is_default()).then(|| Inst::from_u32(range.loc.bits()))
}

/// Matches the machine's accesses with their quads. A load may have been merged into the
/// instruction that uses it, so each goes to the earliest access that no earlier one took.
fn find_accesses(
    compiled: &CompiledCode,
    code: &ir::Function,
    sites: &SecondaryMap<Inst, Option<Site>>,
) -> Vec<(u32, Site)> {
    let may_fault = |inst: &Inst| code.dfg.insts[*inst].memflags_trap_code(&code.dfg).is_some();
    let mut accesses = Vec::new();
    let mut previous = None;
    for trap in compiled.buffer.traps() {
        let Some(inst) = instruction_at(compiled, trap.offset) else { continue };
        let back = std::iter::successors(Some(inst), |&inst| code.layout.prev_inst(inst));
        let access = back.take_while(|&inst| Some(inst) != previous).filter(may_fault).last();
        if let Some(site) = access.and_then(|access| sites[access]) {
            accesses.push((trap.offset, site));
        }
        previous = Some(inst);
    }
    accesses
}
