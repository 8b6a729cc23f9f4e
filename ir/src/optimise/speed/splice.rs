//! Copies one function's body into another, with its own variables, labels and frame.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntitySet, PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;
use tercet_runtime::library::basic::CLEAR;

use crate::{
    Callee, Function, Global, Home, Inlining, InliningData, Instruction, Label, Operand, Quad,
    Variable, VariableData,
};

/// What is put in place of a call.
#[derive(Clone, Copy)]
pub enum Body<'a> {
    Whole(&'a Function),
    /// The start of the callee, and a call for the rest, which stands for the original call.
    Guard(&'a Function),
}

/// Builds a caller's new code, a quad or a call at a time.
pub struct Splicer<'a> {
    caller: &'a mut Function,
    inlinings: &'a mut PrimaryMap<Inlining, InliningData>,
    /// The caller's one variable for each global.
    globals: FxHashMap<Global, Variable>,
    first_frame_size: u32,
}

impl<'a> Splicer<'a> {
    pub fn new(
        caller: &'a mut Function,
        inlinings: &'a mut PrimaryMap<Inlining, InliningData>,
    ) -> Splicer<'a> {
        let globals = caller
            .variables
            .keys()
            .filter_map(|variable| Some((caller.global_of(variable)?, variable)));
        Splicer {
            globals: globals.collect(),
            first_frame_size: caller.frame_size,
            caller,
            inlinings,
        }
    }

    /// By how many bytes the copies have grown the caller's frame.
    pub fn added_frame(&self) -> u32 {
        self.caller.frame_size - self.first_frame_size
    }

    pub fn keep(&mut self, quad: Quad) {
        self.caller.code.push(quad);
    }

    /// Adds a copy of `body` that does what `call` did.
    pub fn splice(
        &mut self,
        call: &Quad,
        result: Option<Variable>,
        arguments: &[Operand],
        body: Body<'_>,
    ) {
        let (Body::Whole(callee) | Body::Guard(callee)) = body;
        let variables = self.adopt_variables(callee);
        let labels: PrimaryMap<Label, Label> =
            callee.labels.keys().map(|_| self.caller.new_label()).collect();
        let end = self.caller.new_label();
        let returned = result.map(|_| self.caller.new_temporary(callee.result));
        let zero = Operand::of_type(callee.result, 0);
        let at_call = |instruction| Quad { instruction, ..*call };

        let rename = |instruction: &mut Instruction| {
            instruction.rename_variables(|variable| variables[variable].unwrap_or(variable));
            instruction.rename_labels(|label| labels[label]);
        };
        for mut instruction in fresh_start(callee) {
            rename(&mut instruction);
            self.keep(at_call(instruction));
        }
        for (&parameter, &value) in callee.parameters.iter().zip(arguments) {
            let copy = variables[parameter].map(|result| Instruction::Copy { result, value });
            self.caller.code.extend(copy.map(at_call));
        }

        let data = InliningData { callee: callee.name, call: call.span, outer: call.inlining };
        let mut chains = FxHashMap::from_iter([(None, self.inlinings.push(data))]);
        let last = at_call(Instruction::Return(None));
        let falls_off = callee.code.last().is_none_or(|quad| quad.instruction.falls_through());
        for quad in callee.code.iter().chain(falls_off.then_some(&last)) {
            let mut copy = quad.clone();
            if matches!((body, &quad.instruction), (Body::Guard(_), Instruction::Call { .. })) {
                (copy.span, copy.inlining) = (call.span, call.inlining);
            } else if !std::ptr::eq(quad, &last) {
                copy.inlining = self.rechain(quad.inlining, &mut chains).into();
            }
            rename(&mut copy.instruction);
            if let Instruction::Return(value) = copy.instruction {
                let keep = returned
                    .map(|result| Instruction::Copy { result, value: value.unwrap_or(zero) });
                self.caller.code.extend(keep.map(|instruction| Quad { instruction, ..copy }));
                copy.instruction = Instruction::Jump(end);
            }
            self.keep(copy);
        }
        self.keep(at_call(Instruction::Label(end)));
        if let Some((result, returned)) = result.zip(returned) {
            self.keep(at_call(Instruction::Copy { result, value: returned.into() }));
        }
    }

    /// Gives the caller a variable for each one that the callee's code mentions.
    fn adopt_variables(&mut self, callee: &Function) -> SecondaryMap<Variable, Option<Variable>> {
        let frame = self.caller.frame_size;
        let mut adopted = SecondaryMap::<Variable, Option<Variable>>::new();
        let mut adopt = |variable: Variable| {
            *adopted[variable].get_or_insert_with(|| {
                let data = callee.variables[variable];
                match data.home {
                    Home::Register => self.caller.variables.push(data),
                    Home::Global(global) => *self
                        .globals
                        .entry(global)
                        .or_insert_with(|| self.caller.variables.push(data)),
                    Home::Slot(slot) => {
                        let slot = callee.slots[slot];
                        let home = Home::Slot(self.caller.new_slot(frame + slot.offset, slot.size));
                        self.caller.variables.push(VariableData { home, ..data })
                    }
                }
            })
        };
        for quad in &callee.code {
            quad.instruction.clone().rename_variables(&mut adopt);
        }
        // A nested function may read a parameter through the display, without naming it.
        for &parameter in &callee.parameters {
            adopt(parameter);
        }
        adopted
    }

    /// The copy of a chain of inlined calls that ends in the call being inlined now.
    fn rechain(
        &mut self,
        inlining: PackedOption<Inlining>,
        chains: &mut FxHashMap<Option<Inlining>, Inlining>,
    ) -> Inlining {
        let links =
            std::iter::successors(inlining.expand(), |&link| self.inlinings[link].outer.expand());
        let missing: Vec<_> = links.take_while(|&link| !chains.contains_key(&Some(link))).collect();
        for link in missing.into_iter().rev() {
            let data = self.inlinings[link];
            let outer = chains[&data.outer.expand()].into();
            chains.insert(Some(link), self.inlinings.push(InliningData { outer, ..data }));
        }
        chains[&inlining.expand()]
    }
}

/// Instructions that make a function's own variables zero, as they are when a call starts.
/// They skip those that are plainly assigned before each read, and register parameters.
pub fn fresh_start(function: &Function) -> Vec<Instruction> {
    let (mut assigned, mut done) = (EntitySet::new(), EntitySet::new());
    done.extend(function.parameters.iter().copied());
    let mut instructions = Vec::new();
    for quad in &function.code {
        if let Instruction::Label(_) = quad.instruction {
            assigned.clear();
        }
        quad.instruction.for_each_operand(|operand| {
            let (Operand::Variable(variable) | Operand::Address(variable)) = operand else {
                return;
            };
            let VariableData { ty, home, .. } = function.variables[variable];
            if matches!(home, Home::Global(_))
                || assigned.contains(variable)
                || !done.insert(variable)
            {
                return;
            }
            instructions.push(match home {
                Home::Slot(slot) if !ty.is_scalar() => {
                    let size = Operand::integer(function.slots[slot].size.into());
                    Instruction::call(
                        None,
                        Callee::Routine(&CLEAR),
                        vec![Operand::Address(variable), size],
                    )
                }
                _ => Instruction::Copy { result: variable, value: Operand::of_type(ty, 0) },
            });
        });
        assigned.extend(quad.instruction.result());
    }
    instructions
}

/// How many of these quads do something.
pub fn size_of(code: &[Quad]) -> usize {
    code.iter().filter(|quad| !quad.instruction.is_label()).count()
}
