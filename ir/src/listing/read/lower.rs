//! Turns statements into quads. Where an integer meets a real, it adds the conversion.

use rustc_hash::FxHashMap;
use tercet_runtime::library::basic::{READ, WRITE};
use tercet_runtime::library::listing::{output, table};
use tercet_runtime::{Routine, library};

use super::linking::Linker;
use super::syntax::{Statement, Term};
use crate::listing::operation::Operation;
use crate::listing::quoting::{unquote, write_quoted};
use crate::{
    BinaryOperator, Callee, Function, FunctionId, GlobalData, Home, Instruction, JumpTable, Label,
    Name, Operand, Place, Quad, Relation, Role, Signature, Span, Test, Type, UnaryOperator,
    Variable, arithmetic,
};

/// What a bare `error` says.
const PLAIN_ERROR: &str = "the program has reported an error";

pub(super) struct Lowering<'l, 'r, 'a> {
    pub linker: &'l mut Linker<'r, 'a>,
    pub id: FunctionId,
    pub variables: FxHashMap<Name, Variable>,
    pub labels: FxHashMap<Term, Label>,
    /// That of the current statement.
    pub span: Span,
}

/// A step that gives `None` has reported why.
impl Lowering<'_, '_, '_> {
    pub fn statement(&mut self, statement: &Statement) {
        self.span = statement.span;
        self.lower(statement);
    }

    fn lower(&mut self, statement: &Statement) -> Option<()> {
        use Operation::*;
        if let (Fail, inputs) = (statement.operation, &statement.inputs[..]) {
            return self.fail(inputs.first().copied());
        }
        let inputs = statement.inputs.iter().map(|&input| self.operand(input));
        let inputs = inputs.collect::<Option<smallvec::SmallVec<[Operand; 3]>>>()?;
        let result = match statement.result.and_then(Term::name) {
            Some(name) => Some(self.result(name, statement, &inputs)?),
            None => None,
        };
        match (statement.operation, result) {
            (Label, _) => self.emit(Instruction::Label(*self.labels.get(&statement.targets[0])?)),
            (Jump | Test(_) | Branch(..) | Sign(_) | Switch, _) => self.jump(statement, &inputs)?,
            (Load | Fetch | Store | Put, _) => self.access(statement, &inputs, result),
            (Call | CallPointer, _) => self.call(statement, &inputs, result)?,
            (Write | Print | WriteCharacter | PrintCharacter, _) => {
                self.write(statement.operation, &inputs)
            }
            (Read, Some(result)) => {
                let routine =
                    if self.type_of(result.into()).is_real() { &output::READ_REAL } else { &READ };
                self.call_routine(routine, &[], Some(result))
            }
            (Move, _) => {
                let size = inputs[2].constant()? as u32;
                self.emit(Instruction::Move { to: inputs[0], from: inputs[1], size })
            }
            (Check, _) => {
                self.emit(Instruction::Check { index: inputs[0], low: inputs[1], high: inputs[2] })
            }
            (Return, _) => {
                let ty = self.function().result;
                let value = inputs.first().map(|&value| self.convert(value, ty));
                self.emit(Instruction::Return(value))
            }
            (Halt, _) => self.emit(Instruction::Halt),
            (_, Some(result)) => self.compute(statement, &inputs, result),
            (_, None) => {}
        }
        Some(())
    }

    fn compute(&mut self, statement: &Statement, inputs: &[Operand], result: Variable) {
        use UnaryOperator::*;
        let own = self.type_of(result.into());
        let ty = match statement.operation {
            Operation::Copy
            | Operation::Select
            | Operation::Unary(SignedToReal | UnsignedToReal)
                if own.is_real() =>
            {
                own
            }
            Operation::Unary(SignedToReal | UnsignedToReal) => Type::F64,
            Operation::Copy | Operation::Select => own,
            Operation::Compare(_) | Operation::Unary(RealToInteger | Not) => {
                if own.is_real() {
                    Type::I64
                } else {
                    own
                }
            }
            _ => Some(self.common_type(statement, inputs))
                .filter(|ty| ty.is_real() != own.is_real())
                .unwrap_or(own),
        };
        let reader = &self.linker.reader;
        let is_checked = statement.note.as_ref().is_some_and(|note| note.is_checked)
            || (reader.options.traps_overflow && !reader.is_typed && ty.is_signed());
        self.assign(result, ty, |this, result| match statement.operation {
            Operation::Unary(operator @ (SignedToReal | UnsignedToReal | RealToInteger))
                if this.type_of(inputs[0]).is_real() != ty.is_real() =>
            {
                Instruction::Unary { result, operator, operand: inputs[0] }
            }
            Operation::Unary(operator @ (Negate | Not | Complement)) => {
                let operator =
                    if is_checked && operator == Negate { CheckedNegate } else { operator };
                Instruction::Unary { result, operator, operand: inputs[0] }
            }
            Operation::Binary(operator) => {
                let operator =
                    if is_checked { BinaryOperator::checked(operator) } else { operator };
                Instruction::Binary {
                    result,
                    operator,
                    left: this.convert(inputs[0], ty),
                    right: this.convert(inputs[1], ty),
                }
            }
            Operation::Compare(relation) => {
                Instruction::Compare { result, test: this.test(statement, inputs, relation) }
            }
            Operation::Select => match inputs[0].variable() {
                Some(condition) => Instruction::Select {
                    result,
                    condition,
                    when_true: this.convert(inputs[1], ty),
                    when_false: this.convert(inputs[2], ty),
                },
                None => Instruction::Copy {
                    result,
                    value: this
                        .convert(inputs[1 + usize::from(inputs[0].constant() == Some(0))], ty),
                },
            },
            _ => Instruction::Copy { result, value: this.convert(inputs[0], ty) },
        });
    }

    /// Emits an instruction that gives a value of type `ty`, and converts that if `result` needs it.
    fn assign(
        &mut self,
        result: Variable,
        ty: Type,
        instruction: impl FnOnce(&mut Self, Variable) -> Instruction,
    ) {
        let conversion =
            arithmetic::conversion(ty, self.type_of(result.into())).filter(|_| ty.is_scalar());
        let value = if conversion.is_some() { self.function().new_temporary(ty) } else { result };
        let instruction = instruction(self, value);
        self.emit(instruction);
        if let Some(operator) = conversion {
            self.emit(Instruction::Unary { result, operator, operand: value.into() });
        }
    }

    /// `operand` as an integer or as a real, whichever `ty` is.
    fn convert(&mut self, operand: Operand, ty: Type) -> Operand {
        let Some(operator) =
            arithmetic::conversion(self.type_of(operand), ty).filter(|_| ty.is_scalar())
        else {
            return operand;
        };
        if let Some(Ok(value)) =
            operand.constant().map(|value| arithmetic::unary(operator, ty, value))
        {
            return Operand::of_type(ty, value);
        }
        let result = self.function().new_temporary(ty);
        self.emit(Instruction::Unary { result, operator, operand });
        result.into()
    }

    /// The type in the statement's braces, or else the widest of its operands' kind.
    fn common_type(&self, statement: &Statement, inputs: &[Operand]) -> Type {
        let has_real = inputs.iter().any(|&input| self.type_of(input).is_real());
        statement.noted_type().unwrap_or(if has_real { Type::F64 } else { Type::I64 })
    }

    /// A lone operand is compared with zero.
    fn test(&mut self, statement: &Statement, inputs: &[Operand], relation: Relation) -> Test {
        let ty = self.common_type(statement, inputs);
        let right = inputs.get(1).copied().unwrap_or(Operand::ZERO);
        Test::new(self.convert(inputs[0], ty), relation, self.convert(right, ty), ty)
    }

    fn jump(&mut self, statement: &Statement, inputs: &[Operand]) -> Option<()> {
        let targets = statement.targets.iter().map(|&target| self.label(target));
        let mut targets = targets.collect::<Option<Vec<_>>>()?;
        let (when, test) = match statement.operation {
            Operation::Test(when) => {
                (when, Test { is_bare: true, ..self.test(statement, inputs, Relation::NotEqual) })
            }
            Operation::Branch(when, relation) => (when, self.test(statement, inputs, relation)),
            Operation::Sign(relation) => (true, self.test(statement, inputs, relation)),
            Operation::Switch => {
                let otherwise = targets.pop()?;
                self.emit(Instruction::Switch {
                    index: inputs[0],
                    table: Box::new(JumpTable { targets, otherwise }),
                });
                return Some(());
            }
            _ => {
                self.emit(Instruction::Jump(targets[0]));
                return Some(());
            }
        };
        self.emit(Instruction::Branch { when, test, target: targets[0] });
        targets[1..].iter().for_each(|&otherwise| self.emit(Instruction::Jump(otherwise)));
        Some(())
    }

    /// Without declarations, memory is reached through the routines that know of sparse tables.
    fn access(&mut self, statement: &Statement, inputs: &[Operand], result: Option<Variable>) {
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
    fn write(&mut self, operation: Operation, values: &[Operand]) {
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

    fn call(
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
        } else if let Some(routine) =
            name.name().and_then(|name| library::named(&self.linker.reader.names[name]))
        {
            self.call_routine(routine, inputs, result);
        } else {
            return self.reject(format!("there is no function {}", self.linker.reader.quote(name)));
        }
        Some(())
    }

    fn call_routine(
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

    fn fail(&mut self, text: Option<Term>) -> Option<()> {
        let names = &mut self.linker.reader.names;
        let message = match text {
            Some(Term::Text(text)) => String::from_utf8_lossy(&unquote(&names[text])).into_owned(),
            _ => PLAIN_ERROR.into(),
        };
        let message = names.intern(&message);
        self.emit(Instruction::Fail(message));
        Some(())
    }

    /// The name of an array or a record stands for its address.
    fn operand(&mut self, term: Term) -> Option<Operand> {
        Some(match term {
            Term::Integer(value) => Operand::integer(value),
            Term::Real(value) => Operand::of_type(Type::F64, value),
            Term::Text(text) => Operand::Address(self.literal(text)?),
            Term::Address(name) => match self.linker.functions.get(&Term::Name(name)) {
                Some(&function)
                    if !self.variables.contains_key(&name)
                        && !self.linker.globals.contains_key(&name) =>
                {
                    Operand::Function(function)
                }
                _ => Operand::Address(self.variable(name)?),
            },
            Term::Name(name) => match self.variable(name)? {
                block if self.type_of(block.into()) == Type::Block => Operand::Address(block),
                scalar => scalar.into(),
            },
            Term::Position(_) | Term::Unnamed => {
                return self.reject("this triple has no value".into());
            }
        })
    }

    fn literal(&mut self, text: Name) -> Option<Variable> {
        let linker = &mut *self.linker;
        let (mut bytes, mut spelling) = (unquote(&linker.reader.names[text]), String::new());
        write_quoted(&bytes, &mut spelling);
        let name = linker.reader.names.intern(&spelling);
        bytes.push(0);
        linker.globals.entry(name).or_insert_with(|| {
            let data =
                GlobalData::zeroed(name, Role::Literal, Type::Block, bytes.len() as u32, self.span);
            linker.program.globals.push(GlobalData { initial: bytes, ..data })
        });
        self.variable(name)
    }

    /// In a typed listing, the value of a triple is declared by the triple itself.
    fn result(
        &mut self,
        name: Name,
        statement: &Statement,
        inputs: &[Operand],
    ) -> Option<Variable> {
        if self.linker.reader.is_invented(name) && !self.variables.contains_key(&name) {
            let copied = (statement.operation == Operation::Copy).then(|| self.type_of(inputs[0]));
            let noted =
                statement.note.as_ref().and_then(|note| note.result).filter(|ty| ty.is_scalar());
            let variable = self.function().new_temporary(noted.or(copied).unwrap_or(Type::I64));
            self.variables.insert(name, variable);
        }
        let variable = self.variable(name)?;
        if self.type_of(variable.into()) == Type::Block {
            return self.reject("an array or a record is assigned with `move`".into());
        }
        Some(variable)
    }

    fn variable(&mut self, name: Name) -> Option<Variable> {
        if let Some(&variable) = self.variables.get(&name) {
            return Some(variable);
        }
        let Some(&global) = self.linker.globals.get(&name) else {
            self.linker.undeclared(name, self.span);
            return None;
        };
        let ty = self.linker.program.globals[global].ty;
        let variable = self.function().new_variable(name, ty, Home::Global(global));
        self.variables.insert(name, variable);
        Some(variable)
    }

    fn label(&mut self, target: Term) -> Option<Label> {
        self.labels.get(&target).copied().or_else(|| {
            let quoted = self.linker.reader.quote(target);
            self.reject(match target {
                Term::Name(_) => format!("the label {quoted} is undefined"),
                _ => format!("there is no {quoted} to jump to"),
            })
        })
    }

    fn reject<T>(&mut self, message: String) -> Option<T> {
        self.linker.reader.error(self.span, message);
        None
    }

    fn emit(&mut self, instruction: Instruction) {
        let quad = Quad::new(instruction, self.span);
        self.function().code.push(quad);
    }

    fn function(&mut self) -> &mut Function {
        &mut self.linker.program.functions[self.id]
    }

    fn type_of(&self, operand: Operand) -> Type {
        self.linker.program.functions[self.id].type_of(operand)
    }
}
