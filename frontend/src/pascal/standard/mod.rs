//! The names that need no declaration: those of `system`, and of the units that are built in.

mod arrays;
mod memory;
mod numbers;
mod ordinals;
mod stacks;
mod table;
mod text;
mod transfer;

use tercet_ir::{Role, Span, Value};
use tercet_runtime::{Routine, from_real};

use super::operand::{Constant, Form, Operand};
use super::parser::Parser;
use super::scope::{Entity, Variable};
use super::types::TypeId;
use super::typing::check_all;
use crate::parsing::{Parsed, Reported};
use crate::tree::{Declaration, Expression, SymbolKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    System,
    Crt,
    Math,
    SysUtils,
    StrUtils,
    /// One that programs name out of habit, and that declares nothing here.
    Other,
}

const UNITS: &[(&str, Unit)] = &[
    ("system", Unit::System),
    ("crt", Unit::Crt),
    ("wincrt", Unit::Crt),
    ("math", Unit::Math),
    ("sysutils", Unit::SysUtils),
    ("strutils", Unit::StrUtils),
    ("classes", Unit::Other),
    ("cthreads", Unit::Other),
    ("dateutils", Unit::Other),
    ("dos", Unit::Other),
    ("strings", Unit::Other),
    ("types", Unit::Other),
    ("windows", Unit::Other),
];

impl Unit {
    pub fn named(name: &str) -> Option<Unit> {
        UNITS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, unit)| unit)
    }
}

/// What a row of the table declares.
#[derive(Clone, Copy)]
enum Meaning {
    Type(TypeId),
    Ordinal(TypeId, Value),
    Integer(Value),
    Real(TypeId, f64),
    Variable(&'static str, TypeId),
    Subprogram(Standard),
}

/// A standard procedure or function.
#[derive(Clone, Copy)]
pub struct Standard {
    /// The fewest and the most arguments.
    arity: (usize, usize),
    gives_value: bool,
    syntax: Syntax,
    rule: Rule,
}

/// What its arguments may be besides expressions.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Plain,
    /// The name of a type.
    Type,
    /// `value:width:decimals`
    Formats,
}

#[derive(Clone, Copy)]
enum Rule {
    /// A call of a routine, with the types of its parameters and its result.
    Routine(&'static Routine, &'static [TypeId], TypeId),
    /// A routine from one real to another.
    OfReal(&'static Routine),
    Own(fn(&mut Parser<'_>, Use) -> Parsed<Operand>),
}

/// One call of a standard subprogram.
pub struct Use {
    pub name: Span,
    pub span: Span,
    pub arguments: Vec<Operand>,
    /// The width and the decimals of each argument, as far as they are given.
    pub formats: Vec<Vec<Operand>>,
    /// Whether the argument is the name of a type.
    pub has_type: bool,
}

impl Use {
    /// The first arguments, which the table has made sure of.
    fn take<const COUNT: usize>(&mut self) -> [Operand; COUNT] {
        let mut taken = self.arguments.drain(..COUNT);
        std::array::from_fn(|_| taken.next().expect("as many were drained"))
    }
}

impl Standard {
    pub fn gives_value(self) -> bool {
        self.gives_value
    }

    pub fn takes_type(self) -> bool {
        self.syntax == Syntax::Type
    }

    pub fn takes_formats(self) -> bool {
        self.syntax == Syntax::Formats
    }
}

fn find(key: &str) -> impl Iterator<Item = (Unit, Meaning)> {
    table::UNITS.iter().filter_map(move |&(unit, rows)| {
        Some((unit, rows.iter().find(|(name, _)| *name == key)?.1))
    })
}

/// The unit that declares a name.
pub fn unit_of(key: &str) -> Option<&'static str> {
    let (unit, _) = find(key).next()?;
    UNITS.iter().find(|&&(_, known)| known == unit).map(|&(name, _)| name)
}

/// The feature that a name belongs to, if Free Pascal has it and this compiler does not.
pub fn missing_feature(key: &str) -> Option<&'static str> {
    let has_key = |names: &str| names.split_whitespace().any(|name| name == key);
    table::MISSING.iter().find(|(_, names)| has_key(names)).map(|&(feature, _)| feature)
}

impl Parser<'_> {
    pub fn standard_entity(&mut self, key: &str, span: Span) -> Option<Entity> {
        let switches = self.switches();
        let integer = if switches.mode.is_modern() { TypeId::INTEGER } else { TypeId::SMALLINT };
        let meaning = match key {
            "integer" => Meaning::Type(integer),
            "maxint" => Meaning::Integer(self.types[integer].machine.range().1 as Value),
            "string" if switches.has_long_strings => Meaning::Type(TypeId::LONG_STRING),

            _ => find(key).find(|(unit, _)| self.units.contains(unit))?.1,
        };
        Some(match meaning {
            Meaning::Type(ty) => Entity::Type(ty),
            Meaning::Ordinal(ty, value) => Entity::Constant(ty, Constant::Scalar(value)),
            Meaning::Integer(value) => Entity::Constant(
                self.types.integer_for(value.into(), value.into())?,
                Constant::Scalar(value),
            ),
            Meaning::Real(ty, real) => Entity::Constant(ty, Constant::Scalar(from_real(real))),
            Meaning::Variable(name, ty) => Entity::Variable(self.standard_variable(name, ty, span)),
            Meaning::Subprogram(standard) => Entity::Standard(standard),
        })
    }

    pub fn standard_names(&self) -> impl Iterator<Item = &str> {
        let used = table::UNITS.iter().filter(|(unit, _)| self.units.contains(unit));
        used.flat_map(|(_, rows)| rows.iter().map(|&(name, _)| name))
    }

    /// A variable such as `randseed`, which is declared when it is first needed.
    fn standard_variable(&mut self, name: &'static str, ty: TypeId, span: Span) -> Variable {
        if let Some(&variable) = self.standard_variables.get(name) {
            return variable;
        }
        let denoted = self.denoted(ty);
        let declaration = Declaration {
            name: self.tree.names.intern(name),
            ..self.declaration(span, SymbolKind::Generated, denoted)
        };
        let variable = Variable::direct(self.tree.declare_static(declaration, Role::Hidden).0, ty);
        self.standard_variables.insert(name, variable);
        variable
    }

    pub fn use_standard(&mut self, standard: Standard, call: Use) -> Parsed<Operand> {
        let (least, most) = standard.arity;
        self.check_arity(call.name, least..=most, call.arguments.len(), None, call.span)?;
        if !standard.takes_formats()
            && call.arguments.iter().any(|argument| argument.ty == TypeId::INVALID)
        {
            return Err(Reported);
        }
        let span = call.span;
        let result = match standard.rule {
            Rule::Routine(routine, parameters, result) => {
                self.library_call(routine, parameters, result, call)
            }
            Rule::OfReal(routine) => self.real_function(call, routine),
            Rule::Own(rule) => rule(self, call),
        }?;
        Ok(match result.form {
            Form::Place(place, _) => Operand::value(place, result.ty, span),
            _ => Operand { span, ..result },
        })
    }

    fn library_call(
        &mut self,
        routine: &'static Routine,
        parameters: &[TypeId],
        ty: TypeId,
        call: Use,
    ) -> Parsed<Operand> {
        let arguments = self.library_arguments(call.arguments, parameters)?;
        Ok(self.routine_result(routine, arguments, ty, call.span))
    }

    fn library_arguments(
        &mut self,
        arguments: Vec<Operand>,
        parameters: &[TypeId],
    ) -> Parsed<Vec<Expression>> {
        let values = arguments.into_iter().zip(parameters).map(|(argument, &ty)| match ty {
            TypeId::STRING => self.text_argument(argument),
            _ => self.scalar(argument, ty),
        });
        check_all(values)
    }

    /// What a routine gives, as an operand of type `ty`.
    fn routine_result(
        &mut self,
        routine: &'static Routine,
        arguments: Vec<Expression>,
        ty: TypeId,
        span: Span,
    ) -> Operand {
        if self.types.is_string(ty) {
            return Operand { ty, form: Form::Produced(routine, arguments), span };
        }
        let mut result = self.tree.call_routine(routine, arguments, span);
        if ty != TypeId::NOTHING {
            result = self.tree.convert(result, self.types[ty].machine);
        }
        Operand::value(result, ty, span)
    }
}
