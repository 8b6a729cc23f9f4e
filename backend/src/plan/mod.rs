//! Decides what to compile, and in what pieces.

mod shape;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use rustc_hash::{FxHashMap, FxHashSet};
use tercet_ir::analysis::CallGraph;
use tercet_ir::{FunctionId, Global, Image, Operand, Program, Relocation, Signature};
use tercet_runtime::Routine;

pub use shape::Shape;

use crate::symbol::Symbol;

/// What the code has to know about the run that it is made for.
#[derive(Clone, Copy)]
pub struct Environment {
    pub memory_size: u64,
    /// The lowest address that the stack in the program's memory may reach.
    pub stack_limit: u64,
    /// Whether the hardware catches bad addresses. If not, the code tests each one.
    pub is_guarded: bool,
    pub is_timed: bool,
}

/// What becomes one Cranelift function.
#[derive(Clone, Copy)]
pub struct Unit {
    pub function: FunctionId,
    pub kind: UnitKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum UnitKind {
    Whole,
    /// Stands for a function that is too large to compile whole, and calls its parts in turn.
    Dispatcher,
    /// These follow their dispatcher, numbered from 0.
    Part(usize),
}

pub struct Plan<'a> {
    pub program: &'a Program,
    pub image: &'a Image,
    pub environment: Environment,
    pub calls: CallGraph,
    /// Only for functions that may be called, as are the units.
    pub shapes: SecondaryMap<FunctionId, Shape>,
    pub units: Vec<Unit>,
    /// The unit that a call of each function enters.
    pub unit_of: SecondaryMap<FunctionId, usize>,
    /// The globals that a pointer may reach.
    pub addressed: EntitySet<Global>,
    /// The globals that a function other than the main program names.
    pub shared: EntitySet<Global>,
    /// A number from 1 up for each signature that a pointer's target may have.
    signatures: FxHashMap<Signature, u64>,
    names: SecondaryMap<FunctionId, String>,
}

impl<'a> Plan<'a> {
    /// Plans for `wanted`, the main program, and all that those may call.
    pub fn new(
        program: &'a Program,
        image: &'a Image,
        environment: Environment,
        wanted: Vec<FunctionId>,
    ) -> Plan<'a> {
        let mut plan = Plan {
            program,
            image,
            environment,
            calls: CallGraph::new(program, wanted),
            shapes: SecondaryMap::new(),
            units: Vec::new(),
            unit_of: SecondaryMap::new(),
            addressed: EntitySet::new(),
            shared: EntitySet::new(),
            signatures: FxHashMap::default(),
            names: SecondaryMap::new(),
        };
        let mut taken_names = FxHashSet::default();
        for (id, function) in &program.functions {
            if !plan.calls.reachable.contains(id) {
                continue;
            }
            plan.shapes[id] = Shape::new(function);
            plan.add_units(id);
            plan.survey_globals(id);
            let name = &program.names[function.name];
            // Nested functions may share a name.
            plan.names[id] = match taken_names.insert(name) {
                true => name.to_owned(),
                false => format!("{name}.{}", id.index()),
            };
            if plan.calls.pointed_to.contains(id) {
                let number = plan.signatures.len() as u64 + 1;
                plan.signatures.entry(function.signature()).or_insert(number);
            }
        }
        for relocation in program.relocations() {
            if let Relocation::Global { global, .. } = relocation {
                plan.addressed.insert(global);
            }
        }
        plan
    }

    /// Nothing if no pointer can lead to a function with this signature.
    pub fn signature_number(&self, signature: &Signature) -> Option<u64> {
        self.signatures.get(signature).copied()
    }

    /// How many quads a unit holds.
    pub fn size_of(&self, unit: Unit) -> usize {
        match unit.kind {
            UnitKind::Dispatcher => 0,
            _ => self.shapes[unit.function].quads(unit.kind).len(),
        }
    }

    /// Whether some of a unit's code may run many times.
    pub fn is_hot(&self, unit: Unit) -> bool {
        let shape = &self.shapes[unit.function];
        self.calls.hot.contains(unit.function)
            || shape.quads(unit.kind).any(|quad| shape.is_in_loop(quad))
    }

    /// A name that no other symbol has. Code is linked by these names, and listings show them.
    pub fn name_of(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Unit(index) => {
                let Unit { function, kind } = self.units[index];
                match kind {
                    UnitKind::Part(part) => format!("{}.part{part}", self.names[function]),
                    _ => self.names[function].clone(),
                }
            }
            Symbol::Helper(helper) => format!("tercet:{}", helper.name()),
            Symbol::Routine(Routine { name, .. }) => format!("library:{name}"),
            Symbol::Memory => "tercet:memory".into(),
            Symbol::StackTop => "tercet:stack_top".into(),
            Symbol::NativeStackLimit => "tercet:stack_limit".into(),
            Symbol::TimeIsUp => "tercet:time_is_up".into(),
            Symbol::FunctionTable => "tercet:functions".into(),
        }
    }

    fn add_units(&mut self, function: FunctionId) {
        self.unit_of[function] = self.units.len();
        match self.shapes[function].part_count() {
            1 => self.units.push(Unit { function, kind: UnitKind::Whole }),
            count => {
                let kinds =
                    [UnitKind::Dispatcher].into_iter().chain((0..count).map(UnitKind::Part));
                self.units.extend(kinds.map(|kind| Unit { function, kind }));
            }
        }
    }

    fn survey_globals(&mut self, id: FunctionId) {
        let function = &self.program.functions[id];
        let is_main = id == self.program.entry && !self.calls.hot.contains(id);
        if !is_main {
            let variables = function.variables.keys();
            self.shared.extend(variables.filter_map(|variable| function.global_of(variable)));
        }
        for quad in &function.code {
            quad.instruction.for_each_operand(|operand| {
                if let Operand::Address(variable) = operand
                    && let Some(global) = function.global_of(variable)
                {
                    self.addressed.insert(global);
                }
            });
        }
    }
}
