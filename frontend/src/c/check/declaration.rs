//! Declarators' types, and the declarations of variables and type names.

use tercet_ir::{Global, Name, Role, Span, Type};
use tercet_runtime::library::c::NEW_ARRAY;

use super::constant::Constant;
use super::link::Entity;
use super::scope::Meaning;
use super::{Bound, CType, Checker, Initialiser, Operand, Prototype, Shape};
use crate::parsing::{MAXIMUM_NESTING, Parsed};
use crate::tree::{Expression, ExpressionKind, Layout, Storage, Symbol, SymbolKind};

/// What listings call the object of a compound literal.
const COMPOUND_LITERAL: &str = "literal";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StorageClass {
    Typedef,
    Static,
    Extern,
    Auto,
    Register,
}

/// What one declarator declares.
#[derive(Clone, Copy)]
pub struct Declared {
    pub name: Name,
    pub span: Span,
    pub ty: CType,
    pub storage: Option<StorageClass>,
}

/// A variable whose initialiser is about to be read.
pub struct Object {
    declared: Declared,
    /// None for a local array whose length, and so its place in the frame, is not known yet.
    symbol: Option<Symbol>,
    /// Whether its initial value is in place before the run.
    pub is_static: bool,
}

impl Checker {
    fn within_limits(&mut self, ty: CType, span: Span) -> Parsed<CType> {
        if self.types.weight(ty) > MAXIMUM_NESTING {
            return self.error(span, format!("this type has more than {MAXIMUM_NESTING} parts"));
        }
        Ok(ty)
    }

    /// A type may be of any size, but not what is stored.
    pub(super) fn require_room(&mut self, ty: CType, span: Span) -> Parsed<()> {
        if self.types.layout(ty).is_some_and(Layout::is_too_large) {
            let limit = Layout::MAXIMUM_SIZE >> 20;
            return self.error(
                span,
                format!("{} takes more than the limit of {limit} MB", self.shown(ty)),
            );
        }
        Ok(())
    }

    pub fn pointer_to(&mut self, target: CType, is_const: bool, span: Span) -> Parsed<CType> {
        let pointer = self.types.pointer(target);
        self.within_limits(CType { is_const, ..pointer }, span)
    }

    pub fn array_of(&mut self, element: CType, bound: Bound, span: Span) -> Parsed<CType> {
        if !self.types.is_complete(element) {
            let kind = if element.is_function() { "function" } else { "incomplete" };
            return self.error(
                span,
                format!("an array's elements cannot have the {kind} type {}", self.shown(element)),
            );
        }
        let array = self.types.array(element, bound);
        self.within_limits(array, span)
    }

    pub fn function_of(&mut self, prototype: Prototype, span: Span) -> Parsed<CType> {
        if prototype.result.is_array() || prototype.result.is_function() {
            return self.error(span, "a function cannot return an array or a function");
        }
        let function = self.types.function(prototype);
        self.within_limits(function, span)
    }

    /// The length between an array's brackets. One that is not constant is kept in a hidden local.
    pub fn bound(&mut self, length: Operand, is_in_prototype: bool) -> Parsed<Bound> {
        let (length, span) = (self.integer(length)?, self.span_of(length));
        if let Some(Constant::Plain(value)) = self.fold(length.node) {
            return match length.ty.machine().number(value) {
                ..0 => self.error(span, "the length of an array cannot be negative"),
                value => Ok(Bound::Fixed(value as u64)),
            };
        }
        if is_in_prototype {
            return Ok(Bound::Unspecified);
        }
        if !self.body.is_function {
            return self
                .error(span, "outside a function, the length of an array must be a constant");
        }
        let symbol = self.tree.declare_temporary(Type::I64, Layout::of(Type::I64), span);
        let target = self.tree.variable(symbol, span);
        let assignment = self.tree.assign(target, length.node, span);
        self.body.lengths.push(assignment);
        Ok(Bound::Variable(symbol))
    }

    /// How many lengths are waiting for [`take_lengths`](Self::take_lengths).
    pub fn waiting_lengths(&self) -> usize {
        self.body.lengths.len()
    }

    /// The assignments of the variable lengths that were met since `waiting` of them were.
    pub fn take_lengths(&mut self, waiting: usize) -> Vec<Expression> {
        self.body.lengths.split_off(waiting)
    }

    /// An operand whose type name had variable lengths, which are computed first.
    pub fn after_lengths(&mut self, waiting: usize, operand: Operand, span: Span) -> Operand {
        let lengths = self.take_lengths(waiting);
        lengths.into_iter().rfold(operand, |operand, length| self.after(length, operand, span))
    }

    /// Old C takes a missing type for `int`. With no specifier at all, `x = 1;` is more likely
    /// a statement that has strayed out of its function.
    pub fn assume_int(&mut self, declared: Declared, has_specifier: bool) -> Parsed<()> {
        let is_tolerated = has_specifier || declared.ty.is_function();
        let consequence = if is_tolerated {
            "so it is `int`"
        } else {
            "and a statement must be inside a function"
        };
        self.object(
            is_tolerated,
            declared.span,
            format!("{} has no type, {consequence}", self.quoted(declared.name)),
        )
    }

    pub fn require_loop_variable(
        &mut self,
        Declared { span, ty, storage, .. }: Declared,
    ) -> Parsed<()> {
        if ty.is_function()
            || !matches!(storage, None | Some(StorageClass::Auto | StorageClass::Register))
        {
            return self
                .error(span, "a `for` may declare only variables, and none `static` or `extern`");
        }
        Ok(())
    }

    /// A declarator without an initialiser. Gives what has to run when it is reached.
    pub fn declare(&mut self, declared: Declared) -> Parsed<Option<Expression>> {
        let Declared { name, span, ty, storage } = declared;
        if storage == Some(StorageClass::Typedef) {
            self.bind(name, Meaning::Type(ty), span)?;
            if let Shape::Record(record) = ty.shape {
                self.types.records[record].alias.get_or_insert(name);
            }
            self.list(name, span, SymbolKind::Type, ty);
        } else if ty.is_function() {
            self.declare_function(declared, false)?;
        } else if self.types.is_variable(ty) {
            return self.declare_variable_array(declared).map(Some);
        } else {
            self.declare_object(declared)?;
        }
        Ok(None)
    }

    /// Each time the declaration is reached it swaps the array for a new one, and leaving the
    /// function frees the last. So no jump has anything to clean up.
    fn declare_variable_array(&mut self, declared: Declared) -> Parsed<Expression> {
        let Declared { name, span, ty, storage } = declared;
        if matches!(storage, Some(StorageClass::Static | StorageClass::Extern)) {
            return self.error(span, "the length of a static array must be a constant");
        }
        let row = self.row(name, span, SymbolKind::Variable, ty);
        let symbol = self.tree.declare_local(row);
        self.bind(name, Meaning::Variable(symbol, ty), span)?;
        self.body.arrays.push(symbol);
        let arguments = vec![self.tree.variable(symbol, span), self.size(ty, span)?];
        let array = self.tree.call_routine(&NEW_ARRAY, arguments, span);
        let target = self.tree.variable(symbol, span);
        Ok(self.tree.assign(target, array, span))
    }

    fn declare_object(&mut self, declared: Declared) -> Parsed<Symbol> {
        let Declared { name, span, ty, storage } = declared;
        if ty.is_void() {
            return self
                .error(span, format!("the variable {} cannot be `void`", self.quoted(name)));
        }
        if self.is_outermost() || storage == Some(StorageClass::Extern) {
            return self.declare_linked_object(declared);
        }
        self.require_complete(declared)?;
        self.declare_unlinked(declared)
    }

    fn declare_unlinked(
        &mut self,
        Declared { name, span, ty, storage }: Declared,
    ) -> Parsed<Symbol> {
        let row = self.row(name, span, SymbolKind::Variable, ty);
        let symbol = match storage {
            Some(StorageClass::Static) => self.tree.declare_static(row, Role::Hidden).0,
            _ => self.tree.declare_local(row),
        };
        self.bind(name, Meaning::Variable(symbol, ty), span)?;
        Ok(symbol)
    }

    pub(super) fn require_complete(
        &mut self,
        Declared { name, span, ty, .. }: Declared,
    ) -> Parsed<()> {
        if self.types.is_complete(ty) {
            return self.require_room(ty, span);
        }
        self.error(
            span,
            format!(
                "{} has the incomplete type {}, so its size is unknown",
                self.quoted(name),
                self.shown(ty)
            ),
        )
    }

    /// A declarator that `=` follows. Its name is in scope in its own initialiser.
    pub fn begin_object(&mut self, mut declared: Declared) -> Parsed<(Object, Initialiser)> {
        let Declared { name, span, ty, storage } = declared;
        let problem = match storage {
            Some(StorageClass::Typedef) => Some("a type"),
            Some(StorageClass::Extern) if !self.is_outermost() => {
                Some("an `extern` variable in a block")
            }
            _ if ty.is_function() => Some("a function"),
            _ => self
                .types
                .dimensions(ty)
                .0
                .iter()
                .any(|bound| matches!(bound, Bound::Variable(_)))
                .then_some("a variable-length array"),
        };
        if let Some(problem) = problem {
            return self.error(span, format!("{problem} cannot be initialised"));
        }
        let is_open = matches!(ty.shape, Shape::Array(_, Bound::Unknown));
        if !is_open && !ty.is_void() {
            self.require_complete(declared)?;
        }
        let is_static = storage == Some(StorageClass::Static) || !self.body.is_function;
        let symbol = if self.is_outermost() {
            let symbol = self.declare_object(declared)?;
            declared.ty = self.note_initialised(name, span)?;
            Some(symbol)
        } else if is_open {
            is_static.then(|| self.declare_unlinked(declared)).transpose()?
        } else {
            Some(self.declare_object(declared)?)
        };
        Ok((Object { declared, symbol, is_static }, Initialiser::new(declared.ty)))
    }

    /// Ends what [`begin_object`](Self::begin_object) began. Gives the assignments to run.
    pub fn finish_object(
        &mut self,
        object: Object,
        initialiser: &Initialiser,
        span: Span,
    ) -> Parsed<Vec<Expression>> {
        let Object { mut declared, symbol, is_static } = object;
        let open = std::mem::replace(&mut declared.ty, self.initialised_type(initialiser));
        let symbol = symbol.map_or_else(|| self.declare_unlinked(declared), Ok)?;
        if open != declared.ty {
            self.complete_array(symbol, declared);
        }
        if let Some(value) =
            declared.ty.is_const.then(|| self.initial_constant(initialiser)).flatten()
        {
            self.constants.insert(symbol, value);
        }
        match self.global_of(symbol).filter(|_| is_static) {
            Some(global) => {
                self.initialise_static(initialiser, symbol, global).map(|()| Vec::new())
            }
            None => Ok(self.initialise_by_code(initialiser, symbol, span)),
        }
    }

    fn complete_array(&mut self, symbol: Symbol, Declared { name, span, ty, .. }: Declared) {
        self.resize(symbol, ty);
        match self.meaning(name) {
            Some(Meaning::External(external)) => self.externals[external].ty = ty,
            _ => self.names.ordinary.declare(name, (Meaning::Variable(symbol, ty), span)),
        }
    }

    /// Gives a variable the size of its type, which was incomplete when it was declared.
    pub(super) fn resize(&mut self, symbol: Symbol, ty: CType) {
        let old = &self.tree[symbol].declaration;
        let row = self.row(old.name, old.span, old.kind, ty);
        if let Some(global) = self.global_of(symbol) {
            self.tree.globals[global].size = row.layout.size;
        }
        self.tree.symbols[symbol].declaration = row;
    }

    fn global_of(&self, symbol: Symbol) -> Option<Global> {
        if let Storage::Static(global) = self.tree[symbol].storage { Some(global) } else { None }
    }

    fn note_initialised(&mut self, name: Name, span: Span) -> Parsed<CType> {
        let data = &mut self.externals[self.names.linked[&name]];
        data.is_defined = true;
        if let Entity::Object { initialised, .. } = &mut data.entity
            && let Some(earlier) = initialised.replace(span)
        {
            return self.clash(span, format!("{} is defined twice", self.quoted(name)), earlier);
        }
        Ok(data.ty)
    }

    /// The start of `(type){…}`.
    pub fn begin_compound_literal(&mut self, ty: CType, span: Span) -> Parsed<Initialiser> {
        let sized = if let Shape::Array(element, Bound::Unknown) = ty.shape {
            self.types[element]
        } else {
            ty
        };
        if self.types.layout(sized).is_none() {
            return self.error(
                span,
                format!("a compound literal cannot have the type {}", self.shown(ty)),
            );
        }
        self.require_room(sized, span)?;
        Ok(Initialiser::new(ty))
    }

    pub fn compound_literal(&mut self, initialiser: &Initialiser, span: Span) -> Parsed<Operand> {
        let ty = self.initialised_type(initialiser);
        let name = self.tree.names.intern(COMPOUND_LITERAL);
        let row = self.row(name, span, SymbolKind::Generated, ty);
        if self.needs_constant || !self.body.is_function {
            let (symbol, global) = self.tree.declare_static(row, Role::Hidden);
            self.initialise_static(initialiser, symbol, global)?;
            return Ok(self.variable(symbol, ty, span));
        }
        let symbol = self.tree.declare_local(row);
        let assignments = self.initialise_by_code(initialiser, symbol, span).into_iter();
        let effect = assignments.reduce(|first, second| self.tree.sequence(first, second, span));
        let object = self.variable(symbol, ty, span);
        Ok(effect.map_or(object, |effect| self.after(effect, object, span)))
    }

    pub(super) fn is_compound_literal(&self, node: Expression) -> bool {
        let ExpressionKind::Variable(symbol) = self.tree[node].kind else { return false };
        let declaration = &self.tree[symbol].declaration;
        declaration.kind == SymbolKind::Generated
            && &self.tree.names[declaration.name] == COMPOUND_LITERAL
    }
}
