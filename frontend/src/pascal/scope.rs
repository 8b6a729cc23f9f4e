//! What each name means. Letter case does not matter, so names are found by their lower case.

use std::rc::Rc;

use tercet_ir::{Diagnostic, FunctionId, Name, Names, Role, Span, Type, abbreviate};

use super::lexer::Kind;
use super::operand::{Constant, Operand};
use super::parser::Parser;
use super::standard::{self, Standard};
use super::types::TypeId;
use crate::parsing::{self, Reported, nearest_name};
use crate::tree::{Declaration, FieldRow, Layout, Symbol, SymbolKind, Target};

/// How many fields the symbol table lists under one record, nested ones included.
const MOST_FIELD_ROWS: usize = 256;

#[derive(Clone)]
pub enum Entity {
    /// A name that was reported as undeclared, or whose declaration is wrong.
    Invalid,
    Program,
    Constant(TypeId, Constant),
    Type(TypeId),
    Variable(Variable),
    /// A field of the record of a `with`.
    Field(Operand),
    /// More than one if the name is overloaded.
    Subprograms(Vec<Subprogram>),
    Label(Target, FunctionId),
    Standard(Standard),
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub symbol: Symbol,
    pub ty: TypeId,
    /// Whether the symbol holds only the address of the value.
    pub is_indirect: bool,
    /// For a parameter, how it is passed.
    pub passing: Passing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Passing {
    Value,
    Constant,
    Reference,
}

#[derive(Clone)]
pub struct Subprogram {
    pub function: FunctionId,
    pub heading: Rc<Heading>,
}

pub struct Heading {
    pub parameters: Vec<Parameter>,
    pub result: Denoted,
}

#[derive(Clone)]
pub struct Parameter {
    pub span: Span,
    pub passing: Passing,
    /// Whether it is an `out` parameter, which is a reference that starts by owning nothing.
    pub is_output: bool,
    pub denoted: Denoted,
    pub default: Option<(TypeId, Constant)>,
}

/// A type, and how the source wrote it in one place.
#[derive(Clone, Copy)]
pub struct Denoted {
    pub ty: TypeId,
    pub spelling: Name,
}

/// The program's own names, each with its meaning and the place of its declaration.
#[derive(Default)]
pub struct Scopes {
    keys: Names,
    bindings: parsing::Scopes<(Entity, Span)>,
    /// The records of the open `with` statements, innermost last.
    pub records: Vec<Operand>,
}

pub fn key(name: &str) -> String {
    name.trim_start_matches('&').to_ascii_lowercase()
}

impl Scopes {
    pub fn open(&mut self) {
        self.bindings.open();
    }

    pub fn close(&mut self) {
        self.bindings.close();
    }

    /// What the innermost scope itself declares by a name, and where.
    pub fn own(&self, name: &str) -> Option<(&Entity, Span)> {
        self.bindings.find_here(self.keys.find(&key(name))?).map(|(entity, span)| (entity, *span))
    }

    pub fn bind(&mut self, name: &str, entity: Entity, span: Span) {
        self.bindings.declare(self.keys.intern(&key(name)), (entity, span));
    }
}

impl Parser<'_> {
    /// Declares the name at `span`, unless this scope already has.
    pub fn declare(&mut self, span: Span, entity: Entity) {
        let name = self.text(span);
        match self.scopes.own(name) {
            None | Some((Entity::Invalid, _)) => self.scopes.bind(name, entity, span),
            Some((Entity::Program, earlier)) => {
                self.declared_twice(span, earlier);
                self.scopes.bind(name, entity, span);
            }
            Some((_, earlier)) => _ = self.declared_twice(span, earlier),
        }
    }

    pub fn declared_twice(&mut self, span: Span, earlier: Span) -> Reported {
        let message = format!("`{}` is declared twice", self.quote(span));
        self.report(Diagnostic::error(span, message).with_related(earlier, "first declared here"))
    }

    /// What the name at `span` means here, if anything.
    pub fn lookup(&mut self, span: Span) -> Option<Entity> {
        let key = key(self.text(span));
        let found = self
            .scopes
            .records
            .iter()
            .rev()
            .find_map(|record| Some((record.clone(), self.field_named(record.ty, &key)?)));
        if let Some((record, field)) = found {
            return Some(Entity::Field(self.select(record, field, span)));
        }
        match self.scopes.keys.find(&key).and_then(|key| self.scopes.bindings.find(key)) {
            Some((entity, _)) if !matches!(entity, Entity::Program) => Some(entity.clone()),
            _ => self.standard_entity(&key, span),
        }
    }

    /// As [`lookup`](Self::lookup), but an unknown name is a mistake, or in a fragment an integer.
    pub fn resolve(&mut self, span: Span) -> Entity {
        self.lookup(span).unwrap_or_else(|| {
            if !self.declares_implicitly(span) {
                self.undeclared(span);
                return Entity::Invalid;
            }
            let denoted = self.denoted(TypeId::INTEGER);
            let declaration = self.declaration(span, SymbolKind::Variable, denoted);
            let current = std::mem::replace(&mut self.tree.current, self.tree.entry);
            let (symbol, _) = self.tree.declare_static(declaration, Role::Visible);
            self.tree.current = current;
            let entity = Entity::Variable(Variable::direct(symbol, TypeId::INTEGER));
            self.scopes.bind(self.text(span), entity.clone(), span);
            entity
        })
    }

    /// Whether an unknown name becomes an integer: in a fragment, if it is used as one could be.
    fn declares_implicitly(&self, name: Span) -> bool {
        use Kind::{Caret, Dot, OpenBracket, OpenParenthesis};
        let is_plain = name == self.cursor.previous()
            && !matches!(self.cursor.kind(), OpenParenthesis | OpenBracket | Dot | Caret);
        self.tree.is_fragment && is_plain
    }

    /// Reports an unknown name, and declares it so that its other uses pass.
    pub fn undeclared(&mut self, span: Span) {
        let name = self.text(span);
        self.scopes.bind(name, Entity::Invalid, span);
        if self.block.is_broken {
            return;
        }
        let mut diagnostic =
            Diagnostic::error(span, format!("`{}` is not declared", abbreviate(name)));
        if let Some(feature) = standard::missing_feature(&key(name)) {
            self.unsupported(span, feature);
            return;
        } else if let Some(unit) = standard::unit_of(&key(name)) {
            diagnostic = diagnostic.with_help(format!("it needs `uses {unit};`"));
        } else if key(name) == "return" {
            diagnostic = diagnostic.with_help("Pascal writes `exit`, or `exit(value)`");
        } else {
            let bindings = &self.scopes.bindings;
            let declared = bindings
                .names()
                .filter_map(|key| bindings.find(key))
                .filter(|(entity, _)| !matches!(entity, Entity::Invalid | Entity::Program))
                .map(|&(_, span)| self.text(span));
            let fields = self.scopes.records.iter().flat_map(|record| self.field_names(record.ty));
            let near = nearest_name(name, declared.chain(fields))
                .or_else(|| nearest_name(name, self.standard_names()));
            diagnostic.help = near.map(|near| format!("did you mean `{near}`?"));
        }
        self.report(diagnostic);
    }

    /// A type that the source does not spell out.
    pub fn denoted(&mut self, ty: TypeId) -> Denoted {
        Denoted { ty, spelling: self.tree.names.intern(&self.types[ty].name) }
    }

    /// The symbol table's row for the name at `span`.
    pub fn declaration(&mut self, span: Span, kind: SymbolKind, denoted: Denoted) -> Declaration {
        let name = self.tree.names.intern(self.text(span).trim_start_matches('&'));
        let data = &self.types[denoted.ty];
        let ty = data.machine;
        let layout = match kind {
            SymbolKind::Function | SymbolKind::Procedure | SymbolKind::Constant => Layout::NONE,
            _ => data.layout,
        };
        let mut room = MOST_FIELD_ROWS;
        let fields = self.field_rows(denoted.ty, &mut room);
        Declaration { name, span, kind, type_name: denoted.spelling, ty, layout, fields }
    }

    /// Adds a constant to the symbol table and to the scope.
    pub fn declare_constant(&mut self, name: Span, denoted: Denoted, constant: Constant) {
        let declaration = self.declaration(name, SymbolKind::Constant, denoted);
        self.tree.declare_name(declaration);
        self.declare(name, Entity::Constant(denoted.ty, constant));
    }

    /// The row of a variable that holds only the address of its value.
    pub fn indirect_declaration(
        &mut self,
        span: Span,
        kind: SymbolKind,
        denoted: Denoted,
    ) -> Declaration {
        let layout = self.types[TypeId::POINTER].layout;
        Declaration {
            ty: Type::Address,
            layout,
            fields: Vec::new(),
            ..self.declaration(span, kind, denoted)
        }
    }

    fn field_rows(&self, ty: TypeId, room: &mut usize) -> Vec<FieldRow> {
        let fields = self.types.records.get(&ty).map_or(&[][..], |record| &record.fields);
        let shown = &fields[..fields.len().min(*room)];
        *room -= shown.len();
        let rows = shown.iter().map(|field| FieldRow {
            name: field.name,
            span: field.span,
            type_name: field.type_name,
            offset: field.offset,
            size: self.types[field.ty].layout.size,
            fields: crate::deep(|| self.field_rows(field.ty, room)),
        });
        rows.collect()
    }
}

impl Variable {
    pub fn direct(symbol: Symbol, ty: TypeId) -> Variable {
        Variable { symbol, ty, is_indirect: false, passing: Passing::Value }
    }
}
