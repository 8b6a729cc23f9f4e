//! The translation schemes, as answers to the translator's questions.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// A fresh true and false label for each comparison. Two exits are joined by a jump.
    Yacc,
    /// `B.true`, `B.false` and `S.next` are handed down.
    Inherited,
    /// Fresh labels, gathered in lists and placed together.
    Lists,
    /// Jumps with holes, gathered in lists and filled later.
    Backpatch,
    /// As `Inherited`, but with no jump to the very next instruction.
    Fallthrough,
    /// A condition is a value: `t1 = a < b`.
    Numeric,
    /// A comparison is a value, set to 0 or 1 by jumps.
    NumericJumps,
    /// A condition is a value made with `*` and `+`. Jumps have holes.
    Arithmetic,
}

impl Scheme {
    /// Whether a condition computes 0 or 1, rather than jumping.
    pub(super) fn computes_truth(self) -> bool {
        matches!(self, Scheme::Numeric | Scheme::NumericJumps | Scheme::Arithmetic)
    }

    /// Whether a label is made before the code that jumps to it, and handed down to that code.
    pub(super) fn hands_labels_down(self) -> bool {
        matches!(self, Scheme::Inherited | Scheme::Fallthrough)
    }

    /// Whether a condition is never told where to go, and reports its two exits instead.
    pub(super) fn synthesises_exits(self) -> bool {
        matches!(self, Scheme::Yacc | Scheme::Lists | Scheme::Backpatch)
    }

    /// Whether a condition may just go on into the code after it.
    pub(super) fn falls_through(self) -> bool {
        self == Scheme::Fallthrough || self.computes_truth()
    }

    /// Whether a forward jump is left with a hole, to be filled with an instruction's number.
    pub fn leaves_holes(self) -> bool {
        matches!(self, Scheme::Backpatch | Scheme::Arithmetic)
    }
}
