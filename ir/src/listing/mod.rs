//! Three-address code as text.

mod naming;
mod printer;

pub use naming::Naming;
pub use printer::{Printer, write_listing};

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
}

impl Default for Style {
    fn default() -> Style {
        Style {
            temporary_prefix: "t".into(),
            label_prefix: "L".into(),
            first_number: None,
            single_equals: false,
            push_calls: false,
        }
    }
}
