//! Where pointers may point, in the manner of Andersen's analysis.
//!
//! An address flows through 64-bit variables, arguments and results, in whatever order the quads
//! run. Once it is stored in memory that a pointer can reach it has *escaped*, and every pointer
//! loaded from memory may be it. Arithmetic that carries a pointer from one variable to another
//! makes it wild, and what a wild pointer finds is not promised.

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap, entity_impl};
use tercet_runtime::{Effect, Routine};

use super::regions::spread;
use super::{Aliases, Groups, Regions};
use crate::{
    Call, Callee, Function, FunctionId, Home, Instruction, Operand, Program, Relocation, Type,
    Variable,
};

/// Something that holds pointers: a global, a register, a function's result, or the rest of memory.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Holder(u32);
entity_impl!(Holder);

const MEMORY: Holder = Holder(0);

#[derive(Default)]
pub(super) struct Pointers {
    /// The holder of each function's result. Those of its variables follow.
    results: PrimaryMap<FunctionId, Holder>,
    targets: SecondaryMap<Holder, Regions>,
}

/// Either end of a flow.
#[derive(Clone, Copy)]
enum End {
    Register(FunctionId, Variable),
    Other(Holder),
    Known(Regions),
}

impl Pointers {
    pub(super) fn new(program: &Program, aliases: &Aliases) -> Pointers {
        let mut pointers = Pointers::default();
        let mut count = 1 + program.globals.len();
        for function in program.functions.values() {
            pointers.results.push(Holder::new(count));
            count += 1 + function.variables.len();
        }
        let mut targets = SecondaryMap::new();
        for relocation in program.relocations() {
            if let Relocation::Global { global, .. } = relocation {
                targets[MEMORY] |= aliases.global(global);
            }
        }
        let mut edges = Vec::new();
        for id in aliases.reached() {
            let add = |from, to| match (from, pointers.holder(to)) {
                (End::Known(regions), to) => targets[to] |= regions,
                (from, to) => edges.push((pointers.holder(from), to)),
            };
            Flows { program, aliases, pointers: &pointers, id, add }.function();
        }
        spread(&mut targets, &Groups::new(count, &edges));
        Pointers { targets, ..pointers }
    }

    pub(super) fn escaped(&self) -> Regions {
        self.targets[MEMORY]
    }

    /// The targets of one function's variables. Passes change its code, but what it is given
    /// and what it can fetch stay as they were found for the whole program.
    pub(super) fn within(
        &self,
        program: &Program,
        aliases: &Aliases,
        id: FunctionId,
    ) -> SecondaryMap<Variable, Regions> {
        let function = &program.functions[id];
        let known = |end| match end {
            End::Known(regions) => regions,
            holder => self.targets[self.holder(holder)],
        };
        let mut targets = SecondaryMap::new();
        let mut edges = Vec::new();
        let add = |from, to| match (from, to) {
            (_, End::Register(owner, _)) if owner != id => {}
            (End::Register(_, from), End::Register(_, to)) => edges.push((from, to)),
            (from, End::Register(_, to)) => targets[to] |= known(from),
            _ => {}
        };
        let mut flows = Flows { program, aliases, pointers: self, id, add };
        flows.function();
        let given = function
            .variables
            .keys()
            .filter(|&variable| function.variables[variable].home != Home::Register);
        let given = given.chain(function.parameters.iter().copied());
        let given: Vec<_> =
            given.map(|variable| (variable, flows.source(variable.into()))).collect();
        for (variable, source) in given {
            targets[variable] |= source.map_or(Regions::NONE, known);
        }
        spread(&mut targets, &Groups::new(function.variables.len(), &edges));
        targets
    }

    fn holder(&self, end: End) -> Holder {
        match end {
            End::Register(id, variable) => {
                Holder::new(self.results[id].index() + 1 + variable.index())
            }
            End::Other(holder) => holder,
            End::Known(_) => MEMORY,
        }
    }
}

fn can_point(ty: Type) -> bool {
    ty.is_integer() && ty.size() == Type::Address.size()
}

/// Whether a routine may hold on to a pointer or store it, as `strtok` and `strtol` do. Those like
/// `scanf`, `free` and Pascal's procedures use their pointers and are done with them.
fn may_keep_pointers(routine: &Routine) -> bool {
    let pointers = routine.parameters.iter().filter(|&&ty| ty == Type::Address).count();
    routine.effect == Effect::WritesMemory
        && routine.result != Type::Void
        && !routine.variadic
        && pointers > 1
}

/// Tells `add` of each way that a pointer moves in one function.
struct Flows<'a, F> {
    program: &'a Program,
    aliases: &'a Aliases,
    pointers: &'a Pointers,
    id: FunctionId,
    add: F,
}

/// As a source, a pointer from memory. As a destination, an escape.
const UNKNOWN: Option<End> = Some(End::Known(Regions::OUTSIDE));

impl<F: FnMut(End, End)> Flows<'_, F> {
    fn function(&mut self) {
        let function: &Function = &self.program.functions[self.id];
        let result = Some(End::Other(self.pointers.results[self.id]));
        if self.aliases.is_pointed_to(self.id) {
            for &parameter in &function.parameters {
                self.flow(UNKNOWN, self.variable(self.id, parameter));
            }
            self.flow(result, UNKNOWN);
        }
        for quad in &function.code {
            let assigned = quad.instruction.result().and_then(|to| self.variable(self.id, to));
            match quad.instruction {
                Instruction::Load { .. } => self.flow(UNKNOWN, assigned),
                Instruction::Store { value, .. } => self.flow(self.source(value), UNKNOWN),
                Instruction::Return(Some(value)) => self.flow(self.source(value), result),
                Instruction::Call { ref call, .. } => match self.aliases.allocation(quad) {
                    Some(region) => self.flow(Some(End::Known(region)), assigned),
                    None => self.call(call, assigned),
                },
                Instruction::Compare { .. } => {}
                ref other if assigned.is_some() => {
                    other.for_each_operand(|operand| self.flow(self.source(operand), assigned))
                }
                _ => {}
            }
        }
    }

    fn call(&mut self, call: &Call, result: Option<End>) {
        let may_keep = match call.callee {
            Callee::Function(callee) => {
                let parameters = &self.program.functions[callee].parameters;
                for (&argument, &parameter) in call.arguments.iter().zip(parameters) {
                    self.flow(self.source(argument), self.variable(callee, parameter));
                }
                return self.flow(Some(End::Other(self.pointers.results[callee])), result);
            }
            Callee::Routine(routine) => may_keep_pointers(routine),
            Callee::Pointer { .. } => true,
        };
        self.flow(UNKNOWN, result);
        for &argument in &call.arguments {
            self.flow(self.source(argument), result);
            self.flow(self.source(argument), UNKNOWN.filter(|_| may_keep));
        }
    }

    fn flow(&mut self, from: Option<End>, to: Option<End>) {
        if let (Some(from), Some(to)) = (from, to) {
            (self.add)(from, to);
        }
    }

    fn source(&self, operand: Operand) -> Option<End> {
        match operand {
            Operand::Variable(variable) => self.variable(self.id, variable),
            Operand::Address(variable) => {
                let home = self.program.functions[self.id].variables[variable].home;
                Some(End::Known(self.aliases.home(self.id, home)))
            }
            _ => None,
        }
    }

    fn variable(&self, id: FunctionId, variable: Variable) -> Option<End> {
        let data = &self.program.functions[id].variables[variable];
        match data.home {
            _ if !can_point(data.ty) => None,
            Home::Register => Some(End::Register(id, variable)),
            Home::Global(global)
                if !self.aliases.is_addressed(global)
                    && self.program.globals[global].relocations.is_empty() =>
            {
                Some(End::Other(Holder::new(1 + global.index())))
            }
            _ => UNKNOWN,
        }
    }
}
