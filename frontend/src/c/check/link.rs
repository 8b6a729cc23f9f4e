//! What is settled only at the end of the text, as a linker would.

use tercet_ir::{Diagnostic, FunctionId, Span};

use super::call::wrong_count;
use super::linkage::{Entity, External, ExternalData};
use super::{Bound, CType, Checker, Declared, Operand, Shape, Wanted};
use crate::parsing::Parsed;
use crate::tree::{Callee, Expression, StatementKind, Symbol};

const NO_MAIN: &str = "there is no function `main`, so the program cannot run";

/// A call without a prototype, whose arguments are fitted to the definition in the end.
pub struct LateCall {
    pub node: Expression,
    pub function: External,
    pub arguments: Vec<Operand>,
    pub destination: Option<Expression>,
}

impl Checker {
    /// Settles everything that had to wait for the whole text, which ends at `end`.
    pub fn link(&mut self, end: Span) {
        let entry = self.tree.entry;
        let has_body = self.tree.functions[entry].body.is_some();
        let is_whole = has_body && !self.tree.is_fragment;
        let calls = std::mem::take(&mut self.late_calls);
        calls.iter().for_each(|call| self.guess_parameters(call));
        for external in self.externals.keys() {
            if self.settle(external, is_whole).is_err() && self.log.has_given_up() {
                return;
            }
        }
        calls.into_iter().for_each(|call| _ = self.settle_call(call));
        if !has_body {
            self.tree.obstacle = Some(Diagnostic::error(end, NO_MAIN));
            self.fail(entry, NO_MAIN, end);
        }
        let is_called = self.externals.values().any(|data| {
            data.first_use.is_some()
                && matches!(data.entity, Entity::Function { id, .. } if id == entry)
        });
        self.prepare_entry(is_called);
    }

    /// A function that is never defined takes the parameters of its longest call.
    fn guess_parameters(&mut self, call: &LateCall) {
        let data = &mut self.externals[call.function];
        if let Entity::Function { parameters, .. } = &mut data.entity
            && !data.is_defined
            && parameters.len() < call.arguments.len()
        {
            *parameters = call.arguments.iter().map(|given| given.ty.promoted_argument()).collect();
        }
    }

    /// A part of a program can still be shown, even if it uses what it does not define.
    fn settle(&mut self, external: External, is_whole: bool) -> Parsed<()> {
        let ExternalData { name, ty, is_defined, first_use, .. } = self.externals[external];
        let message = || format!("{} is used, but never defined", self.quoted(name));
        match (&self.externals[external].entity, first_use.filter(|_| !is_defined)) {
            (_, Some(used)) if is_whole => {
                let wanted = if ty.is_function() { Wanted::Function } else { Wanted::Value };
                let error = Diagnostic::error(used, message());
                let error = self.misspelt(error, name, self.candidates(wanted).into_iter());
                Err(self.log.report(error))
            }
            (&Entity::Object { symbol, .. }, _) => self.settle_size(external, symbol),
            (&Entity::Function { id, ref parameters }, Some(used)) => {
                let prototype = self.types.prototype(ty);
                let declared = prototype.and_then(|found| found.parameters.as_ref());
                let mut types = declared.unwrap_or(parameters).clone();
                types.extend(prototype.map(|found| found.result).filter(|ty| ty.is_record()));
                let message = message();
                self.add_parameters(id, &types, used.after());
                self.fail(id, &message, used);
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// A variable's type may have become complete since it was declared.
    fn settle_size(&mut self, external: External, symbol: Symbol) -> Parsed<()> {
        let ExternalData { name, span, mut ty, is_defined, first_use, .. } =
            self.externals[external];
        if let Shape::Array(element, bound) = ty.shape {
            let bound = match bound {
                // One that is neither defined nor used needs no room.
                _ if !is_defined && first_use.is_none() => Bound::Unknown,
                // `int a[];` alone has one element.
                Bound::Unknown => Bound::Fixed(1),
                known => known,
            };
            ty.shape = Shape::Array(element, bound);
        }
        if is_defined {
            self.require_complete(Declared { name, span, ty, storage: None })?;
        } else {
            self.require_room(ty, span)?;
        }
        self.resize(symbol, ty);
        Ok(())
    }

    /// Makes a function's whole body a run-time error.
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
        let ExternalData { name, is_defined, ty, ref entity, .. } = self.externals[function];
        let &Entity::Function { id, ref parameters } = entity else { return Ok(()) };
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
