//! Hands a huge main program from one tree to another, a few statements at a time.
//!
//! That way one thread can translate while another still reads, and neither holds the whole tree.

use cranelift_entity::PrimaryMap;
use tercet_ir::GlobalData;

use super::{Expression, ExpressionData, Statement, StatementData, SymbolData, Tree};

/// Some statements, and what was declared since the piece before.
pub(crate) struct Piece {
    body: Statement,
    expressions: PrimaryMap<Expression, ExpressionData>,
    statements: PrimaryMap<Statement, StatementData>,
    symbols: Vec<SymbolData>,
    globals: Vec<GlobalData>,
}

/// Remembers how many declarations have been handed over.
#[derive(Default)]
pub(crate) struct Cutter {
    symbols: usize,
    globals: usize,
}

impl Cutter {
    /// Takes every node out of a tree. `body` is their root.
    pub fn cut(&mut self, tree: &mut Tree, body: Statement) -> Piece {
        let symbols = tree.symbols.values().as_slice()[self.symbols..].to_vec();
        let globals = tree.globals.values().as_slice()[self.globals..].to_vec();
        *self = Cutter { symbols: tree.symbols.len(), globals: tree.globals.len() };
        let expressions = PrimaryMap::with_capacity(tree.expressions.len() * 2);
        let expressions = std::mem::replace(&mut tree.expressions, expressions);
        Piece {
            body,
            expressions,
            statements: std::mem::take(&mut tree.statements),
            symbols,
            globals,
        }
    }
}

impl Tree {
    /// Replaces this tree's nodes with those of the next piece, and gives their root.
    pub(crate) fn receive(&mut self, piece: Piece) -> Statement {
        piece.symbols.into_iter().for_each(|symbol| _ = self.symbols.push(symbol));
        piece.globals.into_iter().for_each(|global| _ = self.globals.push(global));
        (self.expressions, self.statements) = (piece.expressions, piece.statements);
        piece.body
    }
}
