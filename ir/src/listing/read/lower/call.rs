//! The statements that become calls: output, access to memory without declarations, and calls themselves.

use tercet_runtime::library::basic::WRITE;
use tercet_runtime::library::listing::{output, table};
use tercet_runtime::{Effect, Routine, library};

use super::Lowering;
use crate::listing::operation::Operation;
use crate::listing::read::syntax::Statement;
use crate::{
    Callee, Diagnostic, Home, Instruction, Operand, Place, Role, Signature, Type, Variable,
};

impl Lowering<'_, '_, '_> {
    /// Without declarations, memory is reached through the routines that know of sparse tables.
    pub(super) fn access(
        &mut self,
        statement: &Statement,
        inputs: &[Operand],
        result: Option<Variable>,
    ) {
        let is_indexed = matches!(statement.operation, Operation::Load | Operation::Store);
        let value = result.map_or(inputs[inputs.len() - 1], Operand::from);
        if !self.linker.reader.is_typed {
            let routines = match statement.operation {
                Operation::Load => [&table::LOAD, &table::LOAD_REAL],
                Operation::Store => [&table::STORE, &table::STORE_REAL],
                Operation::Fetch => [&table::FETCH, &table::FETCH_REAL],
                _ => [&table::PUT, &table::PUT_REAL],
            };
            return self.call_routine(
                routines[usize::from(statement.noted_type() == Some(Type::F64))],
                inputs,
                result,
            );
        }
        let ty = statement.noted_type().unwrap_or(self.type_of(value));
        let place =
            Place { base: inputs[0], offset: if is_indexed { inputs[1] } else { Operand::ZERO } };
        match result {
            Some(result) => {
                self.assign(result, ty, |_, result| Instruction::Load { result, ty, place })
            }
            None => {
                let value = self.convert(value, ty);
                self.emit(Instruction::Store { ty, place, value })
            }
        }
    }

    /// Several values share a line. In CTD only `print` ends that line, and nothing separates them.
    pub(super) fn write(&mut self, operation: Operation, values: &[Operand]) {
        let (is_ctd, is_typed) = (self.linker.reader.is_ctd, self.linker.reader.is_typed);
        let is_print = matches!(operation, Operation::Print | Operation::PrintCharacter);
        for (index, &value) in values.iter().enumerate() {
            let routines = match self.type_of(value) {
                _ if matches!(operation, Operation::WriteCharacter | Operation::PrintCharacter) => {
                    [&output::PUT_CHARACTER, &output::PRINT_CHARACTER]
                }
                Type::Address
                    if self.is_text(value)
                        || !(is_typed || matches!(value, Operand::Address(_))) =>
                {
                    [&output::PUT_TEXT, &output::PRINT_TEXT]
                }
                ty if ty.is_real() => [&output::PUT_REAL, &output::PRINT_REAL],
                _ => [&output::PUT_INTEGER, &WRITE],
            };
            let is_last = index + 1 == values.len();
            self.call_routine(
                routines[usize::from(is_last && (is_print || !is_ctd))],
                &[value],
                None,
            );
            if !is_last && !is_ctd {
                self.call_routine(&output::PUT_CHARACTER, &[Operand::integer(b' '.into())], None);
            }
        }
    }

    fn is_text(&self, operand: Operand) -> bool {
        let (program, Operand::Address(variable)) = (&self.linker.program, operand) else {
            return false;
        };
        matches!(program.functions[self.id].variables[variable].home, Home::Global(global) if program.globals[global].role == Role::Literal)
    }

    pub(super) fn call(
        &mut self,
        statement: &Statement,
        inputs: &[Operand],
        result: Option<Variable>,
    ) -> Option<()> {
        let Some(name) = statement.callee() else {
            let note = statement.note.as_deref().cloned().unwrap_or_default();
            let parameters =
                if note.result.is_some() { note.types } else { vec![Type::I64; inputs.len() - 1] };
            let usual = if result.is_some() { Type::I64 } else { Type::Void };
            let signature = Signature { parameters, result: note.result.unwrap_or(usual) };
            let callee = Callee::Pointer { pointer: inputs[0], signature: signature.clone() };
            self.emit_call(callee, &signature.parameters, signature.result, &inputs[1..], result);
            return Some(());
        };
        if let Some(&function) = self.linker.functions.get(&name) {
            let signature = self.linker.program.functions[function].signature();
            if result.is_some() && signature.result == Type::Void {
                return self.reject(format!("{} returns no value", self.linker.reader.quote(name)));
            }
            self.emit_call(
                Callee::Function(function),
                &signature.parameters,
                signature.result,
                inputs,
                result,
            );
        } else if let Some(routine) = self.routine_of(statement) {
            self.doubt(routine);
            self.call_routine(routine, inputs, result);
        } else {
            return self.reject(format!("there is no function {}", self.linker.reader.quote(name)));
        }
        Some(())
    }

    /// The library's routine that a statement calls. A function of the listing hides its namesake.
    pub(super) fn routine_of(&self, statement: &Statement) -> Option<&'static Routine> {
        let callee =
            statement.callee().filter(|callee| !self.linker.functions.contains_key(callee))?;
        library::named(&self.linker.reader.names[callee.name()?])
    }

    /// A routine that writes to memory needs the variables to have the sizes that it expects.
    fn doubt(&mut self, routine: &Routine) {
        let linker = &mut *self.linker;
        if !linker.reader.is_typed
            && routine.effect == Effect::WritesMemory
            && !std::mem::replace(&mut linker.has_doubted, true)
        {
            let text = format!(
                "`{}` writes to memory, and this listing does not give the sizes of its variables",
                routine.name
            );
            linker.reader.report(Diagnostic::warning(self.span, text).with_help(
                "only with --typed is a listing of Pascal or C sure to run as its source does",
            ));
        }
    }

    pub(super) fn call_routine(
        &mut self,
        routine: &'static Routine,
        arguments: &[Operand],
        result: Option<Variable>,
    ) {
        self.emit_call(
            Callee::Routine(routine),
            routine.parameters,
            routine.result,
            arguments,
            result,
        )
    }

    fn emit_call(
        &mut self,
        callee: Callee,
        parameters: &[Type],
        gives: Type,
        arguments: &[Operand],
        result: Option<Variable>,
    ) {
        let mut arguments = arguments.to_vec();
        for (argument, &ty) in arguments.iter_mut().zip(parameters) {
            *argument = self.convert(*argument, ty);
        }
        match result {
            Some(result) => self.assign(result, gives, |_, result| {
                Instruction::call(Some(result), callee, arguments)
            }),
            None => self.emit(Instruction::call(None, callee, arguments)),
        }
    }
}
