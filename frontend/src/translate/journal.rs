//! What the translator did at each node, written down only when a trace is asked for.

use tercet_ir::{Label, Operand, Span, Variable};

pub use super::jumps::{Goal, Loose, Pending};
use super::{Scheme, Translator};

#[derive(Default)]
pub struct Journal {
    pub actions: Vec<Action>,
    /// The attributes of the action that is recorded next.
    noted: Vec<Attribute>,
}

/// A moment of the translation, with all that was done since the one before.
pub struct Action {
    pub moment: Moment,
    pub nonterminal: Nonterminal,
    pub span: Span,
    /// How many quads its function had by then.
    pub code_end: usize,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// A node is about to be translated. What was done just before is a marker's work.
    Enter,
    /// A marker follows this node, inside its parent's rule.
    After,
    /// The start of a statement is complete, as far as the span goes.
    Partial,
    Leave,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nonterminal {
    Function,
    Statement,
    Condition,
    Expression,
}

impl Nonterminal {
    pub fn name(self) -> &'static str {
        match self {
            Nonterminal::Function => "function",
            Nonterminal::Statement => "statement",
            Nonterminal::Condition => "cond",
            Nonterminal::Expression => "expr",
        }
    }
}

pub enum Attribute {
    /// Where a node's value is.
    Place(Nonterminal, Operand),
    Goal(&'static str, Goal),
    /// Yacc's attribute, which holds one label rather than a list.
    Label(&'static str, Label),
    Pending(&'static str, Pending),
    /// The three operations on lists of holes.
    MakeList(u32),
    Merge(Pending, Pending),
    Fill(Pending, Label),
}

/// How many entries of a list are shown. A long `or` makes a list of thousands at every turn.
pub const LONGEST_LIST: usize = 24;

/// As much of a list as is shown, and one more entry to tell that it goes on.
pub(super) fn listed(pending: &Pending) -> Pending {
    pending.iter().take(LONGEST_LIST + 1).copied().collect()
}

impl Journal {
    /// Follows the quad at `index` in taking another temporary for its result.
    pub(super) fn rename(&mut self, index: usize, old: Variable, new: Variable) {
        let since = self.actions.iter_mut().rev().take_while(|action| action.code_end > index);
        for attribute in since.flat_map(|action| &mut action.attributes) {
            if let Attribute::Place(_, place) = attribute
                && *place == Operand::Variable(old)
            {
                *place = new.into();
            }
        }
    }
}

impl Translator<'_> {
    #[inline]
    pub(super) fn note(&mut self, attribute: impl FnOnce() -> Attribute) {
        if let Some(journal) = &mut self.code.journal {
            journal.noted.push(attribute());
        }
    }

    #[inline]
    pub(super) fn note_pending(&mut self, name: &'static str, pending: &Pending) {
        let scheme = self.scheme;
        self.note(|| match (scheme, &pending[..]) {
            (Scheme::Yacc, &[Loose::Label(label)]) => Attribute::Label(name, label),
            _ => Attribute::Pending(name, listed(pending)),
        });
    }

    #[inline]
    pub(super) fn record(&mut self, moment: Moment, nonterminal: Nonterminal, span: Span) {
        if let Some(journal) = &mut self.code.journal {
            let (code_end, attributes) =
                (self.code.function.code.len(), std::mem::take(&mut journal.noted));
            journal.actions.push(Action { moment, nonterminal, span, code_end, attributes });
        }
    }
}
