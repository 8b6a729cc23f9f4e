//! Three-address code as text: its linear forms, and the reader that takes them all back.
//!
//! Statements are printed straight from quads. Quadruples and triples are printed from `rows`,
//! in the words of `operation`, which the reader shares.

mod declarations;
mod forms;
mod naming;
mod note;
mod operands;
mod operation;
mod portable;
mod printer;
mod quoting;
mod read;
mod rows;
mod sheet;
mod triples;

pub use forms::{Form, write_form, write_listing};
pub use naming::Naming;
pub use printer::Printer;
pub use read::{KnownVariable, ReadOptions, read, recognises};

/// The order and the spelling of a tuple's fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// `(+, a, b, t1)`
    #[default]
    Symbols,
    /// `(add, a, b, t1)`
    Louden,
    /// `(ADD, t1, a, b)`
    ResultFirst,
}

/// How a listing looks. None of this changes what it means.
#[derive(Clone, Debug)]
pub struct Style {
    pub temporary_prefix: String,
    pub label_prefix: String,
    /// The number of the first line, if lines are numbered and jumps go to numbers.
    pub first_number: Option<u32>,
    /// Whether a jump tests equality with `=`, as a Yacc translator copies it from the source.
    pub single_equals: bool,
    /// Whether calls pass values with `push` and `pop` rather than `param`.
    pub push_calls: bool,
    pub notation: Notation,
    /// Whether the listing has the declarations and types that it needs to be read back.
    pub is_typed: bool,
}

impl Default for Style {
    fn default() -> Style {
        Style {
            temporary_prefix: "t".into(),
            label_prefix: "L".into(),
            first_number: None,
            single_equals: false,
            push_calls: false,
            notation: Notation::default(),
            is_typed: false,
        }
    }
}
