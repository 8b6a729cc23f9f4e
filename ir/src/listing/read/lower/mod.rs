//! Turns statements into quads. Where an integer meets a real, it adds the conversion.

mod call;
mod operand;

use rustc_hash::FxHashMap;
use tercet_runtime::library;
use tercet_runtime::library::basic::READ;
use tercet_runtime::library::listing::output;

use super::linking::Linker;
use super::syntax::{Statement, Term};
use crate::listing::operation::Operation;
use crate::listing::quoting::unquote;
use crate::{
    BinaryOperator, Function, FunctionId, Instruction, JumpTable, Label, Name, Operand, Quad,
    Relation, Span, Test, Type, UnaryOperator, Variable, arithmetic,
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
        let is_counted =
            self.routine_of(statement).is_some_and(library::listing::takes_counted_strings);
        let inputs = statement.inputs.iter().map(|&input| self.operand(input, is_counted));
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
