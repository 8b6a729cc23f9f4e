//! The way from the start of the run into `main`.

use tercet_ir::{Role, Span, Type};

use super::constant::Constant;
use super::{Bound, CType, Checker};
use crate::tree::{Callee, Expression, Statement, StatementKind, Subprogram, Symbol, SymbolKind};

/// What `argv[0]` is.
const PROGRAM_NAME: &str = "program";

// The positions of `main`'s parameters.
const ARGC: usize = 0;
const ARGV: usize = 1;

impl Checker {
    /// The entry has no parameters, so those of `main` become locals. If `main` calls itself
    /// they must stay, and the entry is a function of its own that calls it.
    pub(super) fn prepare_entry(&mut self, is_called: bool) {
        let main = &self.tree.functions[self.tree.entry];
        let Some(body) = main.body else { return };
        let (span, startup) = (main.span.after(), std::mem::take(&mut self.startup));
        let needs_preparing = !main.parameters.is_empty() || !startup.is_empty();
        if main.result.is_real() || (is_called && needs_preparing) {
            self.call_main(startup, span);
        } else {
            self.start_in_main(startup, body, span);
        }
    }

    fn call_main(&mut self, mut statements: Vec<Statement>, span: Span) {
        let main = self.tree.entry;
        let Subprogram { result, ref parameters, .. } = self.tree.functions[main];
        let parameters = parameters.clone().into_iter().enumerate();
        let arguments =
            parameters.map(|(index, symbol)| self.main_argument(index, symbol, span)).collect();
        let call = self.tree.call(Callee::Function(main), arguments, span);
        statements.push(self.tree.statement(StatementKind::Return(Some(call)), span));
        let status = if result.is_integer() { result } else { Type::Void };
        let mut start = Subprogram::new(self.tree.names.intern("_start"), span, status, 0);
        start.body = Some(self.block(statements, span));
        self.tree.entry = self.tree.functions.push(start);
    }

    fn start_in_main(&mut self, mut statements: Vec<Statement>, body: Statement, span: Span) {
        let main = self.tree.entry;
        let parameters = std::mem::take(&mut self.tree.functions[main].parameters);
        for (index, symbol) in parameters.into_iter().enumerate() {
            if self.mentions[symbol] > 0 {
                let target = self.tree.variable(symbol, span);
                let value = self.main_argument(index, symbol, span);
                let assignment = self.tree.assign(target, value, span);
                statements.push(self.tree.evaluation(assignment));
            }
        }
        if !statements.is_empty() {
            statements.push(body);
            self.tree.functions[main].body = Some(self.block(statements, self.tree[body].span));
        }
    }

    /// `argc` is 1, `argv` holds a name, and the environment is empty.
    fn main_argument(&mut self, index: usize, parameter: Symbol, span: Span) -> Expression {
        let ty = self.tree[parameter].declaration.ty;
        if ty != Type::Address {
            let count = self.tree.constant((index == ARGC).into(), Type::I32, span);
            return self.tree.convert(count, ty);
        }
        let string = self.types.pointer(CType::CHAR);
        let (name, list) =
            (self.tree.names.intern("arguments"), self.types.array(string, Bound::Fixed(2)));
        let row = self.row(name, span, SymbolKind::Generated, list);
        let (symbol, global) = self.tree.declare_static(row, Role::Hidden);
        let program = self.generated_string(PROGRAM_NAME.into(), span).node;
        if let Some(Constant::Address(name)) = self.locate(program).filter(|_| index == ARGV) {
            self.tree.globals[global].relocations.push((0, name));
        }
        let list = self.tree.variable(symbol, span);
        self.address(list, span)
    }
}
