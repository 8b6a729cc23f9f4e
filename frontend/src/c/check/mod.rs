//! C's typing rules. The parser calls one for each rule of the grammar, and gets its node back.
//!
//! What standard C forbids is an error, except for what gcc lets pass and working programs
//! commonly hold. That is a warning.

mod access;
mod assignment;
mod call;
mod constant;
mod conversion;
mod declaration;
mod derivation;
mod entry;
mod format;
mod function;
mod initialisation;
mod initialiser;
mod link;
mod linkage;
mod operand;
mod operator;
mod record;
mod scope;
mod size;
mod spelling;
mod statement;
mod types;
mod undeclared;

pub use assignment::Gives;
pub use call::wrong_count;
use cranelift_entity::{PrimaryMap, SecondaryMap};
pub use declaration::{Declared, StorageClass};
use function::Body;
pub use function::Parameter;
pub use initialiser::Initialiser;
use link::LateCall;
use linkage::{External, ExternalData};
pub use operand::Operand;
pub use operator::Infix;
pub use record::{Record, TagKind};
use rustc_hash::{FxHashMap, FxHashSet};
use scope::Namespace;
pub use scope::Usage;
use tercet_ir::{Diagnostic, Name, Span, Value, abbreviate};
use types::Types;
pub use types::{Bound, CType, Integer, Prototype, Shape};
pub use undeclared::Wanted;

use crate::Options;
use crate::parsing::{Log, Parsed};
use crate::tree::{Expression, Statement, Symbol, Tree};

pub struct Checker {
    pub tree: Tree,
    pub log: Log,
    pub types: Types,
    /// The standard headers that the program includes.
    pub headers: FxHashSet<&'static str>,
    /// Whether this is the condition of an `#if`, where every integer has 64 bits.
    pub is_in_directive: bool,
    /// Whether what is being read initialises a static variable.
    pub needs_constant: bool,
    /// The local array whose length is being counted. It has no address until that is known.
    pub unplaced: Option<Name>,
    /// Whether what is being read is never run, as the operand of `sizeof` is not.
    pub is_unevaluated: bool,
    /// The functions that the text defines, earlier or later. Those are not the library's.
    pub defined: FxHashSet<Name>,
    /// Whether the text is a whole program, so that a call of any other function is a mistake.
    pub knows_every_function: bool,
    /// Whether what is being read is a standard header's.
    pub is_in_library: bool,
    names: Namespace,
    /// What the program has needed of the standard headers so far.
    library: Namespace,
    externals: PrimaryMap<External, ExternalData>,
    body: Body,
    late_calls: Vec<LateCall>,
    /// The values of `const` variables, which gcc lets a static initialiser use.
    constants: FxHashMap<Symbol, Value>,
    /// For an address that may be just past an array, the same address where it may not.
    strict_addresses: FxHashMap<Expression, Expression>,
    type_names: FxHashMap<CType, Name>,
    /// What runs before `main`.
    startup: Vec<Statement>,
    /// How often the text has named or initialised each variable so far.
    mentions: SecondaryMap<Symbol, u32>,
    /// How many cases the ranges of all `switch` statements have added.
    cases_in_ranges: i128,
}

impl Checker {
    pub fn new(options: &Options<'_>) -> Checker {
        Checker {
            tree: Tree::new(options),
            log: Log::default(),
            types: Types::new(options.sizes),
            headers: FxHashSet::default(),
            is_in_directive: false,
            needs_constant: false,
            unplaced: None,
            is_unevaluated: false,
            defined: FxHashSet::default(),
            knows_every_function: false,
            is_in_library: false,
            names: Namespace::default(),
            library: Namespace::default(),
            externals: PrimaryMap::new(),
            body: Body::default(),
            late_calls: Vec::new(),
            constants: FxHashMap::default(),
            strict_addresses: FxHashMap::default(),
            type_names: FxHashMap::default(),
            startup: Vec::new(),
            mentions: SecondaryMap::new(),
            cases_in_ranges: 0,
        }
    }

    pub fn error<T>(&mut self, span: Span, message: impl Into<String>) -> Parsed<T> {
        Err(self.log.error(span, message))
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.log.report(Diagnostic::warning(span, message));
    }

    /// A warning about what is tolerated, and otherwise an error.
    fn complain(&mut self, is_tolerated: bool, span: Span, message: String) -> Parsed<()> {
        if !is_tolerated {
            return self.error(span, message);
        }
        self.warn(span, message);
        Ok(())
    }

    /// An error that points to an earlier declaration too.
    fn clash<T>(&mut self, span: Span, message: String, earlier: Span) -> Parsed<T> {
        Err(self.log.report(Diagnostic::error(span, message).with_related(earlier, "first here")))
    }

    /// A name between backquotes, for a message.
    pub fn quoted(&self, name: Name) -> String {
        format!("`{}`", abbreviate(&self.tree.names[name]))
    }
}
