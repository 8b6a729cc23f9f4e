//! Runs quads one at a time, and tells what each did.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::io::{self, Write};

use tercet_ir::interpreter::Interpreter;
use tercet_ir::{
    Callee, FunctionId, Instruction, Operand, Place, Program, RunError, Type, Variable,
};
use tercet_runtime::library::listing::table;

use crate::Value;

/// Output that the machine writes and the stepper takes.
#[derive(Default)]
pub(crate) struct Transcript(RefCell<Vec<u8>>);

impl Write for &Transcript {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(crate) struct Step {
    pub function: FunctionId,
    /// The index of the quad. Just past the last, it is the return that ends every function.
    pub quad: usize,
    /// The two values that it compared, and whether their relation held.
    pub comparison: Option<([Value; 2], bool)>,
    pub changes: Vec<(Changed, Value)>,
    pub output: Vec<u8>,
    /// How the run ended, if this step ended it.
    pub end: Option<Result<i32, RunError>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Changed {
    /// The result of the quad, a parameter of the function it calls, or the caller's variable.
    Variable(FunctionId, Variable),
    /// A place, with the value that its offset had.
    Memory(Place),
}

pub(crate) struct Stepper<'a, 'io> {
    pub interpreter: Interpreter<'a, 'io>,
    pub program: &'a Program,
    pub transcript: &'a Transcript,
}

impl<'a> Stepper<'a, '_> {
    /// The instruction that runs next, after any labels.
    pub fn upcoming(&mut self) -> Option<&'a Instruction> {
        loop {
            let (function, index) = self.interpreter.position();
            match &self.program.functions[function].code.get(index)?.instruction {
                Instruction::Label(_) => _ = self.interpreter.step(),
                instruction => return Some(instruction),
            }
        }
    }

    pub fn step(&mut self) -> Step {
        let instruction = self.upcoming().unwrap_or(&Instruction::Return(None));
        let (function, quad) = self.interpreter.position();
        let (comparison, stored) = (self.comparison(instruction), self.stored(instruction));
        let depth = self.interpreter.depth();
        let mut end = self.interpreter.step().transpose();
        if let Err(fault) = self.interpreter.machine().console.flush() {
            end.get_or_insert(Err(RunError::new(fault)));
        }
        let changes = match end {
            Some(_) => Vec::new(),
            None => stored.into_iter().chain(self.assigned(instruction, depth)).collect(),
        };
        Step { function, quad, comparison, changes, output: self.transcript.0.take(), end }
    }

    fn value(&self, operand: Operand, ty: Type) -> Option<Value> {
        Some(Value::of_type(ty, ty.wrap(self.interpreter.read(operand).ok()?)))
    }

    fn comparison(&self, instruction: &Instruction) -> Option<([Value; 2], bool)> {
        let test = super::test_of(instruction)?;
        let values = [self.value(test.left, test.ty)?, self.value(test.right, test.ty)?];
        Some((values, self.interpreter.holds(test).ok()?))
    }

    /// What an instruction is about to store.
    fn stored(&self, instruction: &Instruction) -> Option<(Changed, Value)> {
        let (ty, place, value) = match instruction {
            &Instruction::Store { ty, place, value } => (ty, place, value),
            Instruction::Call { call, .. } => {
                let Callee::Routine(routine) = call.callee else { return None };
                let (&value, address) =
                    call.arguments.split_last().filter(|_| table::stores(routine))?;
                let offset = address.get(1).copied().unwrap_or(Operand::ZERO);
                (routine.parameters[address.len()], Place { base: address[0], offset }, value)
            }
            _ => return None,
        };
        let offset = Operand::integer(self.interpreter.read(place.offset).ok()?);
        Some((Changed::Memory(Place { offset, ..place }), self.value(value, ty)?))
    }

    /// The variables that an instruction has just assigned. `depth` is that of calls before it.
    fn assigned(
        &self,
        instruction: &Instruction,
        depth: usize,
    ) -> impl Iterator<Item = (Changed, Value)> {
        let (id, next) = self.interpreter.position();
        let function = &self.program.functions[id];
        let (parameters, result) = match self.interpreter.depth().cmp(&depth) {
            Ordering::Greater => (&function.parameters[..], None),
            Ordering::Equal => (&[][..], instruction.result()),
            Ordering::Less => (&[][..], function.code[next - 1].instruction.result()),
        };
        parameters.iter().copied().chain(result).filter_map(move |variable| {
            let value = self.value(variable.into(), function.variables[variable].ty)?;
            Some((Changed::Variable(id, variable), value))
        })
    }
}
