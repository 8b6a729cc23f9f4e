//! Names with linkage, and what is settled only at the end of the text, as a linker would.

use cranelift_entity::entity_impl;
use tercet_ir::{FunctionId, Name, Role, Span};
use tercet_runtime::{Routine, library};

use super::call::{returned_as, wrong_count};
use super::operand::Form;
use super::scope::Meaning;
use super::{Bound, CType, Checker, Declared, Operand, Prototype, Shape, StorageClass};
use crate::parsing::Parsed;
use crate::tree::{
    Callee, Expression, ExpressionKind, StatementKind, Subprogram, Symbol, SymbolKind,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct External(u32);
entity_impl!(External, "external");

/// One thing that several declarations may all be about.
pub struct ExternalData {
    pub name: Name,
    pub ty: CType,
    pub entity: Entity,
    pub is_defined: bool,
    span: Span,
    is_static: bool,
    /// Whether only a call has declared it so far.
    is_implicit: bool,
    first_use: Option<Span>,
}

pub enum Entity {
    Object {
        symbol: Symbol,
        initialised: Option<Span>,
    },
    /// `parameters` are those of its definition.
    Function {
        id: FunctionId,
        parameters: Vec<CType>,
    },
    /// A pointer to a routine points to a function that calls it.
    Routine {
        routine: &'static Routine,
        wrapper: Option<FunctionId>,
    },
}

/// A call without a prototype, whose arguments are fitted to the definition in the end.
pub struct LateCall {
    pub node: Expression,
    pub function: External,
    pub arguments: Vec<Operand>,
    pub destination: Option<Expression>,
}

impl Checker {
    pub(super) fn declare_linked_object(&mut self, declared: Declared) -> Parsed<Symbol> {
        let Declared { name, span, ty, storage } = declared;
        if matches!(storage, Some(StorageClass::Auto | StorageClass::Register))
            && !self.body.is_function
        {
            return self
                .error(span, "a variable outside a function cannot be `auto` or `register`");
        }
        let external = match self.names.linked.get(&name) {
            Some(&earlier) => self.redeclare(earlier, declared)?,
            None => {
                let row = self.row(name, span, SymbolKind::Variable, ty);
                let (symbol, _) = self.tree.declare_static(row, Role::Visible);
                self.add_external(declared, Entity::Object { symbol, initialised: None })
            }
        };
        self.bind(name, Meaning::External(external), span)?;
        let data = &mut self.externals[external];
        data.is_defined |= storage != Some(StorageClass::Extern);
        let Entity::Object { symbol, .. } = data.entity else {
            unreachable!("the two types are compatible")
        };
        Ok(symbol)
    }

    pub(super) fn declare_function(
        &mut self,
        declared: Declared,
        is_definition: bool,
    ) -> Parsed<External> {
        let Declared { name, span, storage, .. } = declared;
        let is_nested = is_definition && !self.is_outermost();
        match storage {
            None | Some(StorageClass::Extern) => {}
            Some(StorageClass::Static) if self.is_outermost() => {}
            Some(_) => return self.error(span, "a function cannot have this storage class here"),
        }
        let earlier = match is_nested {
            true => self.nested_declaration(name),
            false => self.names.linked.get(&name).copied(),
        };
        let external = match (earlier, self.in_library(name)) {
            (Some(earlier), _) => self.redeclare(earlier, declared)?,
            // The library knows its own types better than `char *malloc();` does.
            (None, Some(Meaning::External(known))) if !is_definition => known,
            (None, _) => self.add_function(declared, is_definition),
        };
        if is_nested && earlier.is_none() {
            self.names.linked.remove(&name);
        }
        self.bind(name, Meaning::External(external), span)?;
        if is_definition {
            let data = &mut self.externals[external];
            let earlier = std::mem::replace(&mut data.span, span);
            if std::mem::replace(&mut data.is_defined, true) {
                return self.clash(
                    span,
                    format!("{} is defined twice", self.quoted(name)),
                    earlier,
                );
            }
            let has_result =
                self.types.prototype(declared.ty).is_some_and(|found| !found.result.is_void());
            self.list(
                name,
                span,
                if has_result { SymbolKind::Function } else { SymbolKind::Procedure },
                declared.ty,
            );
        }
        Ok(external)
    }

    /// The declaration that a function defined inside another belongs to: one in the same block.
    fn nested_declaration(&self, name: Name) -> Option<External> {
        match self.names.ordinary.find_here(name)? {
            &(Meaning::External(external), _) if self.in_library(name).is_none() => Some(external),
            _ => None,
        }
    }

    fn add_function(&mut self, declared: Declared, is_definition: bool) -> External {
        let text = &self.tree.names[declared.name];
        let routine =
            (self.is_in_library && !is_definition).then(|| library::named(text)).flatten();
        let entity = match routine {
            Some(routine) => Entity::Routine { routine, wrapper: None },
            None if text == "main"
                && !self.tree.is_fragment
                && (self.is_outermost() || !is_definition) =>
            {
                Entity::Function { id: self.tree.entry, parameters: Vec::new() }
            }
            None => Entity::Function {
                id: self.new_function(declared.name, declared.ty, declared.span),
                parameters: Vec::new(),
            },
        };
        self.add_external(declared, entity)
    }

    fn new_function(&mut self, name: Name, ty: CType, span: Span) -> FunctionId {
        let result = self.types.prototype(ty).map_or(CType::VOID, |prototype| prototype.result);
        self.tree.functions.push(Subprogram::new(name, span, returned_as(result), 0))
    }

    fn add_external(
        &mut self,
        Declared { name, span, ty, storage }: Declared,
        entity: Entity,
    ) -> External {
        let external = self.externals.push(ExternalData {
            name,
            span,
            ty,
            is_static: storage == Some(StorageClass::Static),
            is_defined: matches!(entity, Entity::Routine { .. }),
            is_implicit: false,
            first_use: None,
            entity,
        });
        self.names.linked.insert(name, external);
        external
    }

    /// A call of an undeclared name declares `int name()`, as it did in C89.
    pub(super) fn declare_implicitly(&mut self, name: Name, span: Span) -> Parsed<External> {
        if !self.tree.is_fragment && self.defined.contains(&name) {
            self.warn(span, format!("{} is called before it is declared", self.quoted(name)));
        }
        let ty = self.types.function(Prototype {
            result: CType::INT,
            parameters: None,
            is_variadic: false,
        });
        if let Some(&earlier) = self.names.linked.get(&name) {
            return Ok(earlier);
        }
        let external = self.add_function(Declared { name, span, ty, storage: None }, false);
        self.externals[external].is_implicit = true;
        Ok(external)
    }

    fn redeclare(
        &mut self,
        external: External,
        Declared { name, span, ty, storage }: Declared,
    ) -> Parsed<External> {
        let ExternalData { ty: earlier, span: place, is_static, is_implicit, .. } =
            self.externals[external];
        // gcc lets a function that was taken to return `int` turn out to return nothing.
        let is_procedure =
            is_implicit && self.types.prototype(ty).is_some_and(|found| found.result.is_void());
        let agrees = self.types.are_compatible(earlier, ty) && earlier.is_const == ty.is_const;
        if !agrees && !is_procedure {
            let how = if is_implicit { "its first call took it for" } else { "it was" };
            let message = format!(
                "{} is declared as {}, but {how} {}",
                self.quoted(name),
                self.shown(ty),
                self.shown(earlier)
            );
            return self.clash(span, message, place);
        }
        let conflicts = match storage {
            Some(StorageClass::Static) => !is_static && !is_implicit,
            Some(StorageClass::Extern) => false,
            _ => is_static && !ty.is_function(),
        };
        if conflicts {
            return self.clash(
                span,
                format!("{} is declared both with and without `static`", self.quoted(name)),
                place,
            );
        }
        if self.tree.is_fragment
            && self.externals[external].is_defined
            && !ty.is_function()
            && storage.is_none()
        {
            return self.clash(
                span,
                format!("{} is declared twice in this scope", self.quoted(name)),
                place,
            );
        }
        let data = &mut self.externals[external];
        data.ty = if is_implicit { ty } else { self.types.composite(earlier, ty) };
        data.is_static |= storage == Some(StorageClass::Static);
        data.is_implicit = false;
        Ok(external)
    }

    /// An old-style definition has no prototype, yet must suit one that came before it.
    pub(super) fn note_parameters(&mut self, external: External, defined: Vec<CType>, span: Span) {
        let ExternalData { name, ty, .. } = self.externals[external];
        let declared = self.types.prototype(ty).and_then(|prototype| prototype.parameters.as_ref());
        let suits = |(&declared, &defined): (&CType, &CType)| {
            let kind = |ty: CType| (ty.machine().is_real(), ty.is_record());
            kind(declared) == kind(defined)
        };
        if declared.is_some_and(|declared| {
            declared.len() != defined.len() || !declared.iter().zip(&defined).all(suits)
        }) {
            self.log.error(
                span,
                format!("the parameters of {} do not match its prototype", self.quoted(name)),
            );
        }
        if let Entity::Function { parameters, .. } = &mut self.externals[external].entity {
            *parameters = defined;
        }
    }

    pub(super) fn external(&mut self, external: External, span: Span) -> Operand {
        let data = &mut self.externals[external];
        if !self.is_unevaluated {
            data.first_use.get_or_insert(span);
        }
        let ty = data.ty;
        match data.entity {
            Entity::Object { symbol, .. } => self.variable(symbol, ty, span),
            _ => Operand { form: Form::Function(external), ..self.constant(0, ty, span) },
        }
    }

    pub(super) fn function_pointer(
        &mut self,
        external: External,
        span: Span,
    ) -> Parsed<Expression> {
        let ExternalData { name, ty, .. } = self.externals[external];
        let id = match self.externals[external].entity {
            Entity::Function { id, .. } | Entity::Routine { wrapper: Some(id), .. } => id,
            Entity::Routine { routine, .. } if routine.variadic => {
                return self.error(
                    span,
                    format!("a pointer to {} is not supported: it is variadic", self.quoted(name)),
                );
            }
            Entity::Routine { routine, .. } => {
                let (id, inside) = (self.new_function(name, ty, span), span.after());
                let types = self.types.prototype(ty).and_then(|found| found.parameters.clone());
                let arguments = self.add_parameters(id, &types.unwrap_or_default(), inside);
                let call = self.tree.call_routine(routine, arguments, inside);
                self.tree.functions[id].name =
                    self.tree.names.intern(&format!("call_{}", routine.name));
                self.tree.functions[id].body =
                    Some(self.tree.statement(StatementKind::Return(Some(call)), inside));
                self.externals[external].entity = Entity::Routine { routine, wrapper: Some(id) };
                id
            }
            Entity::Object { .. } => unreachable!("only a function has the form of one"),
        };
        Ok(self.operand(ExpressionKind::Function(id), ty, span).node)
    }

    /// Settles everything that had to wait for the whole text, which ends at `end`.
    pub fn link(&mut self, end: Span) {
        let entry = self.tree.entry;
        // Functions without a `main` can still be shown, even if they call others that are absent.
        let is_partial = self.tree.is_fragment || self.tree.functions[entry].body.is_none();
        let calls = std::mem::take(&mut self.late_calls);
        for call in &calls {
            if let ExternalData {
                is_defined: false,
                entity: Entity::Function { parameters, .. },
                ..
            } = &mut self.externals[call.function]
                && parameters.len() < call.arguments.len()
            {
                *parameters =
                    call.arguments.iter().map(|argument| argument.ty.promoted_argument()).collect();
            }
        }
        let mut calls_main = false;
        for external in self.externals.keys() {
            let data = &self.externals[external];
            calls_main |= data.first_use.is_some()
                && matches!(data.entity, Entity::Function { id, .. } if id == entry);
            if self.settle(external, is_partial).is_err() && self.log.has_given_up() {
                return;
            }
        }
        calls.into_iter().for_each(|call| _ = self.settle_call(call));
        if self.tree.functions[entry].body.is_none() {
            const NO_MAIN: &str = "there is no function `main`, so the program cannot run";
            self.tree.obstacle = Some(tercet_ir::Diagnostic::error(end, NO_MAIN));
            self.fail(entry, NO_MAIN, end);
        }
        self.prepare_entry(calls_main);
    }

    fn settle(&mut self, external: External, is_partial: bool) -> Parsed<()> {
        let ExternalData { name, span, mut ty, is_defined, is_implicit, first_use, .. } =
            self.externals[external];
        let undefined = first_use.filter(|_| !is_defined);
        let message = || format!("{} is used, but never defined", self.quoted(name));
        match (&self.externals[external].entity, undefined) {
            (_, Some(used)) if !is_partial => {
                let message = if is_implicit {
                    format!("there is no function {}", self.quoted(name))
                } else {
                    message()
                };
                let known = self.externals.values().map(|data| data.name);
                let error = self.misspelt(used, message, name, known);
                return Err(self.log.report(error));
            }
            (&Entity::Object { symbol, .. }, _) => {
                // `int a[];` alone has one element.
                if let Shape::Array(element, Bound::Unknown) = ty.shape {
                    ty.shape = Shape::Array(element, Bound::Fixed(1));
                }
                if is_defined {
                    self.require_complete(Declared { name, span, ty, storage: None })?;
                } else if first_use.is_some() {
                    self.require_room(ty, span)?;
                } else if let Shape::Array(element, _) = ty.shape {
                    ty.shape = Shape::Array(element, Bound::Unknown);
                }
                self.resize(symbol, ty);
            }
            (&Entity::Function { id, ref parameters }, Some(used)) => {
                let prototype = self.types.prototype(ty);
                let mut types = prototype
                    .and_then(|found| found.parameters.clone())
                    .unwrap_or(parameters.clone());
                types.extend(
                    prototype.map(|found| found.result).filter(|result| result.is_record()),
                );
                let message = message();
                self.add_parameters(id, &types, used.after());
                self.fail(id, &message, used);
            }
            _ => {}
        }
        Ok(())
    }

    fn fail(&mut self, function: FunctionId, message: &str, span: Span) {
        let failure = StatementKind::Fail(self.tree.names.intern(message));
        self.tree.functions[function].body = Some(self.tree.statement(failure, span));
    }

    /// Passes what the definition expects. Arguments too many are only evaluated, and those
    /// missing are zero.
    fn settle_call(
        &mut self,
        LateCall { node, function, arguments: given, destination }: LateCall,
    ) -> Parsed<()> {
        let ExternalData {
            name,
            is_defined,
            ty,
            entity: Entity::Function { id, ref parameters },
            ..
        } = self.externals[function]
        else {
            return Ok(());
        };
        let declared = self.types.prototype(ty).and_then(|found| found.parameters.as_ref());
        let (parameters, span) = (declared.unwrap_or(parameters).clone(), self.tree[node].span);
        if given.len() != parameters.len() && is_defined {
            self.warn(span, wrong_count(&self.quoted(name), parameters.len(), given.len()));
        }
        let mut arguments = Vec::new();
        for (index, &ty) in parameters.iter().enumerate() {
            let argument =
                given.get(index).copied().unwrap_or_else(|| self.constant(0, CType::INT, span));
            arguments.push(self.argument(argument, ty)?);
        }
        arguments.extend(destination);
        let mut call = self.tree.call(Callee::Function(id), arguments, span);
        if self.tree[call].ty != self.tree[node].ty {
            let nothing = self.constant(0, CType::INT, span.after()).node;
            call = self.tree.sequence(call, nothing, span);
        }
        for &extra in given.iter().skip(parameters.len()).rev() {
            let effect = self.effect(extra)?;
            call = self.tree.sequence(effect, call, span);
        }
        self.tree.replace(node, call);
        Ok(())
    }
}
