//! What the whole program does with memory: which region each variable lies in, whose address is
//! taken, and what a call to each function may read and write.
//!
//! These are facts about what the program does, so they outlast the rewriting of a function's body.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntityRef, EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

use super::effects::Effects;
use super::pointers::Pointers;
use super::regions::spread;
use super::{CallGraph, Groups, Regions};
use crate::{
    Callee, Function, FunctionId, Global, Home, Inlining, Instruction, Operand, Program, Quad,
    Relocation, Role, Slot, Span, Variable,
};

/// The routines that give new memory. What one call in the source gives is a region of its own.
const ALLOCATORS: [&str; 4] = ["malloc", "calloc", "new", "new_array"];

#[derive(Default)]
pub struct Aliases {
    globals: PrimaryMap<Global, Regions>,
    slots: PrimaryMap<FunctionId, SecondaryMap<Slot, Regions>>,
    /// By the place of the call, which its copies share.
    allocations: FxHashMap<(Span, PackedOption<Inlining>), Regions>,
    regions_used: usize,
    addressed_globals: EntitySet<Global>,
    /// The regions of all the variables whose address is taken.
    addressed: Regions,
    /// The regions of the variables whose final values are part of the result.
    pub(super) visible: Regions,
    /// The functions that a run can call.
    reached: EntitySet<FunctionId>,
    pointed_to: EntitySet<FunctionId>,
    is_entry_called: bool,
    pointers: Pointers,
    /// By function. One more, after the last, stands for whatever a pointer calls.
    reads: SecondaryMap<FunctionId, Regions>,
    writes: SecondaryMap<FunctionId, Regions>,
}

impl Aliases {
    pub fn new(program: &Program) -> Aliases {
        let mut aliases = Aliases::default();
        aliases.divide_memory(program);
        let calls = aliases.explore(program);
        if !aliases.addressed.is_empty() || !calls.is_empty() {
            aliases.pointers = Pointers::new(program, &aliases);
        }
        if !calls.is_empty() {
            aliases.summarise(program, &calls);
        }
        aliases
    }

    fn new_region(&mut self) -> Regions {
        self.regions_used += 1;
        Regions::numbered(self.regions_used)
    }

    fn divide_memory(&mut self, program: &Program) {
        for data in program.globals.values() {
            let region =
                if data.role == Role::Literal { Regions::LITERALS } else { self.new_region() };
            self.globals.push(region);
            if data.role == Role::Visible {
                self.visible |= region;
            }
        }
        for function in program.functions.values() {
            let mut regions = SecondaryMap::with_default(Regions::ALL);
            for overlapping in overlapping_slots(function) {
                let region = self.new_region();
                overlapping.into_iter().for_each(|slot| regions[slot] = region);
            }
            self.slots.push(regions);
        }
    }

    /// Notes whose address the reachable code takes and where it allocates. Gives each callee
    /// with its caller.
    fn explore(&mut self, program: &Program) -> Vec<(FunctionId, FunctionId)> {
        let CallGraph { reachable, pointed_to, .. } = CallGraph::new(program, Vec::new());
        let indirect = program.functions.next_key();
        let mut calls: Vec<_> = pointed_to.iter().map(|callee| (callee, indirect)).collect();
        for relocation in program.relocations() {
            if let Relocation::Global { global, .. } = relocation {
                self.take_address(program.entry, Home::Global(global));
            }
        }
        for (id, function) in program.functions.iter().filter(|&(id, _)| reachable.contains(id)) {
            for quad in &function.code {
                quad.instruction.for_each_operand(|operand| {
                    if let Operand::Address(of) = operand {
                        self.take_address(id, function.variables[of].home);
                    }
                });
                if let Instruction::Call { call, .. } = &quad.instruction {
                    calls.extend(summary_of(program, &call.callee).map(|callee| (callee, id)));
                }
                if allocates(&quad.instruction) {
                    let region = self.new_region();
                    *self.allocations.entry((quad.span, quad.inlining)).or_default() |= region;
                    self.addressed |= region;
                }
            }
        }
        self.is_entry_called = calls.iter().any(|&(callee, _)| callee == program.entry);
        (self.reached, self.pointed_to) = (reachable, pointed_to);
        calls
    }

    fn take_address(&mut self, id: FunctionId, home: Home) {
        self.addressed |= self.home(id, home);
        if let Home::Global(global) = home {
            self.addressed_globals.insert(global);
        }
    }

    /// Finds what each function touches itself, and hands that on to its callers.
    fn summarise(&mut self, program: &Program, calls: &[(FunctionId, FunctionId)]) {
        let (mut reads, mut writes) = (SecondaryMap::new(), SecondaryMap::new());
        for id in self.reached().filter(|&id| id != program.entry || self.is_entry_called) {
            let targets = self.targets_within(program, id);
            let effects =
                Effects { program, aliases: self, id, targets: &|pointer| targets[pointer] };
            let function = &program.functions[id];
            let global = |variable| {
                function.global_of(variable).map_or(Regions::NONE, |global| self.global(global))
            };
            for instruction in function.code.iter().map(|quad| &quad.instruction) {
                reads[id] |= effects.reads(instruction);
                writes[id] |= effects.writes(instruction);
                instruction.for_each_read(|read| reads[id] |= global(read));
                writes[id] |= instruction.result().map_or(Regions::NONE, global);
            }
        }
        let callers = Groups::new(program.functions.len() + 1, calls);
        spread(&mut reads, &callers);
        spread(&mut writes, &callers);
        (self.reads, self.writes) = (reads, writes);
    }

    pub fn global(&self, global: Global) -> Regions {
        self.globals[global]
    }

    /// Where a variable of function `id` lies. A register lies nowhere.
    pub fn home(&self, id: FunctionId, home: Home) -> Regions {
        match home {
            Home::Register => Regions::NONE,
            Home::Slot(slot) => self.slots[id][slot],
            Home::Global(global) => self.globals[global],
        }
    }

    /// The region of the memory that a quad allocates, if it does.
    pub(super) fn allocation(&self, quad: &Quad) -> Option<Regions> {
        self.allocations
            .get(&(quad.span, quad.inlining))
            .copied()
            .filter(|_| allocates(&quad.instruction))
    }

    pub fn is_addressed(&self, global: Global) -> bool {
        self.addressed_globals.contains(global)
    }

    /// The functions that a run can call, the main program included.
    pub fn reached(&self) -> impl Iterator<Item = FunctionId> {
        self.reached.iter()
    }

    pub fn is_reached(&self, id: FunctionId) -> bool {
        self.reached.contains(id)
    }

    /// Whether a function's address is taken.
    pub fn is_pointed_to(&self, id: FunctionId) -> bool {
        self.pointed_to.contains(id)
    }

    /// Whether the main program may be called again, as C allows.
    pub fn is_entry_called(&self) -> bool {
        self.is_entry_called
    }

    pub(super) fn targets_within(
        &self,
        program: &Program,
        id: FunctionId,
    ) -> SecondaryMap<Variable, Regions> {
        // A function that nothing calls is shown as if anything might.
        if !self.is_reached(id) {
            SecondaryMap::with_default(Regions::ALL)
        } else if self.addressed.is_empty() {
            SecondaryMap::with_default(Regions::OUTSIDE)
        } else {
            self.pointers.within(program, self, id)
        }
    }

    /// Everything that a pointer with these targets may reach.
    pub(super) fn reach(&self, targets: Regions) -> Regions {
        if targets.is_empty() {
            Regions::OUTSIDE | self.addressed
        } else if targets.meets(Regions::OUTSIDE) {
            targets | self.pointers.escaped()
        } else {
            targets
        }
    }

    /// What a call from `caller` to a function, by name or by pointer, may read and may write.
    pub(super) fn call(&self, caller: FunctionId, callee: FunctionId) -> (Regions, Regions) {
        if self.is_reached(caller) {
            (self.reads[callee], self.writes[callee])
        } else {
            (Regions::ALL, Regions::ALL)
        }
    }
}

fn allocates(instruction: &Instruction) -> bool {
    matches!(instruction, Instruction::Call { call, .. }
        if matches!(call.callee, Callee::Routine(routine) if ALLOCATORS.contains(&routine.name)))
}

/// The key of the summary that describes `callee`. A routine has none.
pub(super) fn summary_of(program: &Program, callee: &Callee) -> Option<FunctionId> {
    match *callee {
        Callee::Function(function) => Some(function),
        Callee::Pointer { .. } => Some(FunctionId::new(program.functions.len())),
        Callee::Routine(_) => None,
    }
}

/// The slots that variables live in, gathered into groups that share no byte with each other.
pub fn overlapping_slots(function: &Function) -> Vec<Vec<Slot>> {
    let slot = |home| if let Home::Slot(slot) = home { Some(slot) } else { None };
    let mut slots: Vec<Slot> = function.variables.values().filter_map(|v| slot(v.home)).collect();
    slots.sort_by_key(|&slot| function.slots[slot].offset);
    let (mut groups, mut end) = (Vec::<Vec<Slot>>::new(), 0);
    for slot in slots {
        let data = function.slots[slot];
        match groups.last_mut() {
            Some(group) if data.offset < end => group.push(slot),
            _ => groups.push(vec![slot]),
        }
        end = end.max(data.offset + data.size);
    }
    groups
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_allocator_is_a_routine_that_gives_a_pointer() {
        for name in super::ALLOCATORS {
            let result = tercet_runtime::library::named(name).map(|routine| routine.result);
            assert_eq!(result, Some(crate::Type::Address), "{name}");
        }
    }
}
