//! The temporaries that `--reuse-temps` shares among values that are read once.
//!
//! Such values are read in the reverse of the order in which they were made. So taking the
//! lowest free temporary each time is the textbook's counter method.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use tercet_ir::{Function, Operand, Type, Variable};

#[derive(Default)]
pub struct Pool {
    members: FxHashMap<Variable, Type>,
    /// The numbers of the members that hold no value still to be read.
    free: FxHashMap<Type, BTreeSet<u32>>,
}

impl Pool {
    /// The lowest free temporary of a type, or a new one.
    pub fn take(&mut self, ty: Type, function: &mut Function) -> Variable {
        if let Some(number) = self.free.get_mut(&ty).and_then(BTreeSet::pop_first) {
            return Variable::from_u32(number);
        }
        let temporary = function.new_temporary(ty);
        self.members.insert(temporary, ty);
        temporary
    }

    /// Frees the temporary that holds a value, and gives it, if it is one of the pool's.
    #[inline]
    pub fn release(&mut self, value: Operand) -> Option<Variable> {
        let temporary = value.variable()?;
        let &ty = self.members.get(&temporary)?;
        self.free.entry(ty).or_default().insert(temporary.as_u32());
        Some(temporary)
    }
}
