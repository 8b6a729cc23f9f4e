//! What every parser shares: a cursor over tokens, a log of mistakes, and the record of the parse.

mod cursor;
mod log;
mod scopes;
mod token;

pub use cursor::{Cursor, Mark};
pub use log::{Log, ParseStep, Parsed, Reported, nearest_name};
pub use scopes::Scopes;
pub(crate) use token::token_kinds;
pub use token::{Token, TokenKind};

/// How deep statements, parentheses and the like may nest.
pub const MAXIMUM_NESTING: u32 = 10_000;

/// How many operands one run of operators, such as a sum, may have.
pub const MAXIMUM_CHAIN: u32 = 1_000_000;
