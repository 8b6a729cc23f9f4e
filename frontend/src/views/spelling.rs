//! How the views write constants, names and operators.

use std::borrow::Cow;
use std::hash::Hash;

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use tercet_ir::listing::Style;
use tercet_ir::{Span, Type, Value};
use tercet_runtime::to_real;

use crate::Language;
use crate::pcode::{Cell, CellName, Label};
use crate::tree::{Symbol, Tree};

/// A literal as the source spelt it, where the tree remembers that.
pub fn constant(tree: &Tree, ty: Type, value: Value, span: Span) -> String {
    match tree.spellings.get(&span) {
        Some(&spelling) => tree.names[spelling].to_owned(),
        None if ty == Type::F32 => format!("{:?}", to_real(value) as f32),
        None if ty.is_real() => format!("{:?}", to_real(value)),
        None => ty.number(value).to_string(),
    }
}

/// Storage that a language made for itself has no name, and gets one that no user can write.
pub fn symbol(tree: &Tree, symbol: Symbol) -> Cow<'_, str> {
    match &tree.names[tree[symbol].declaration.name] {
        "" => format!("${}", symbol.index()).into(),
        name => name.into(),
    }
}

pub fn is_like_c(tree: &Tree) -> bool {
    matches!(tree.language, Language::C | Language::CMinus)
}

/// Whether the main program is declared and called as any function is.
pub fn main_is_function(tree: &Tree) -> bool {
    is_like_c(tree) && !tree.is_fragment
}

pub fn assignment(tree: &Tree) -> &'static str {
    if is_like_c(tree) { "=" } else { ":=" }
}

/// Names the labels and temporaries of one procedure, in order of first appearance.
pub struct Namer<'a> {
    tree: &'a Tree,
    labels: Series<'a, Label>,
    temporaries: Series<'a, u32>,
}

struct Series<'a, Key> {
    prefix: &'a str,
    last: u32,
    names: FxHashMap<Key, String>,
}

impl<'a> Namer<'a> {
    pub fn new(tree: &'a Tree, style: &'a Style) -> Namer<'a> {
        let (labels, temporaries) =
            (Series::new(&style.label_prefix), Series::new(&style.temporary_prefix));
        Namer { tree, labels, temporaries }
    }

    pub fn label(&mut self, label: Label) -> String {
        self.labels.name(label, self.tree)
    }

    pub fn cell(&mut self, cell: Cell) -> String {
        match cell.name {
            CellName::Symbol(variable) => symbol(self.tree, variable).into_owned(),
            CellName::Temporary(number) => self.temporaries.name(number, self.tree),
        }
    }
}

impl<'a, Key: Eq + Hash> Series<'a, Key> {
    fn new(prefix: &'a str) -> Self {
        Series { prefix, last: 0, names: FxHashMap::default() }
    }

    /// Skips any number that would make one of the user's names.
    fn name(&mut self, key: Key, tree: &Tree) -> String {
        let fresh = || loop {
            self.last += 1;
            let name = format!("{}{}", self.prefix, self.last);
            if tree.names.find(&name).is_none() {
                break name;
            }
        };
        self.names.entry(key).or_insert_with(fresh).clone()
    }
}
