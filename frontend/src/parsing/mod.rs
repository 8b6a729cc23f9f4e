//! What every parser shares: a cursor over tokens, a log of mistakes, and the record of the parse.

mod cursor;
mod log;
mod misspelling;
mod scopes;
mod token;

pub(crate) use cursor::{Cursor, Mark};
pub use log::{Log, ParseStep};
pub(crate) use log::{Parsed, Reported};
pub use misspelling::nearest_name;
pub(crate) use scopes::Scopes;
pub(crate) use token::{Token, TokenKind, token_kinds};

/// How deep statements, parentheses and the like may nest.
pub(crate) const MAXIMUM_NESTING: u32 = 10_000;

/// How many operands one run of operators, such as a sum, may have.
pub(crate) const MAXIMUM_CHAIN: u32 = 1_000_000;
