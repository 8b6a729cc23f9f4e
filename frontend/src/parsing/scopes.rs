//! Nested scopes, in which finding a name costs the same however deep they are.

use rustc_hash::FxHashMap;
use tercet_ir::Name;

/// What each name means. It starts with the outermost scope open.
pub struct Scopes<Meaning> {
    /// The innermost meaning of each name, with the depth of its scope.
    visible: FxHashMap<Name, (usize, Meaning)>,
    /// Each declaration of the inner scopes, with what it hides.
    hidden: Vec<(Name, Option<(usize, Meaning)>)>,
    /// Where each inner scope starts in `hidden`.
    starts: Vec<usize>,
}

impl<Meaning> Default for Scopes<Meaning> {
    fn default() -> Self {
        Scopes { visible: FxHashMap::default(), hidden: Vec::new(), starts: Vec::new() }
    }
}

impl<Meaning> Scopes<Meaning> {
    /// How many scopes are open inside the outermost.
    pub fn depth(&self) -> usize {
        self.starts.len()
    }

    pub fn open(&mut self) {
        self.starts.push(self.hidden.len());
    }

    pub fn close(&mut self) {
        let start = self.starts.pop().unwrap_or_default();
        for (name, outer) in self.hidden.drain(start..).rev() {
            match outer {
                Some(outer) => self.visible.insert(name, outer),
                None => self.visible.remove(&name),
            };
        }
    }

    /// Gives a name a meaning in the innermost scope, in place of any that it had there.
    pub fn declare(&mut self, name: Name, meaning: Meaning) {
        let outer = self.visible.insert(name, (self.depth(), meaning));
        if self.depth() > 0 {
            self.hidden.push((name, outer));
        }
    }

    pub fn find(&self, name: Name) -> Option<&Meaning> {
        self.visible.get(&name).map(|(_, meaning)| meaning)
    }

    /// The meaning of a name, if the innermost scope declares it.
    pub fn find_here(&self, name: Name) -> Option<&Meaning> {
        let (depth, meaning) = self.visible.get(&name)?;
        (*depth == self.depth()).then_some(meaning)
    }

    /// The names that mean something now, in no order.
    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.visible.keys().copied()
    }
}
