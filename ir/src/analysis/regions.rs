//! Sets of places in memory, small enough to keep one for every variable and every function.

use std::ops::{BitAnd, BitOr, BitOrAssign};

use cranelift_entity::{EntityRef, SecondaryMap, entity_impl};

use super::Groups;

/// Each variable in memory, and each block of the heap, lies in one region.
/// When there are too many, several share one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Region(u32);
entity_impl!(Region);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Regions(u64);

impl Regions {
    pub const NONE: Regions = Regions(0);
    pub const ALL: Regions = Regions(u64::MAX);
    /// The library's memory. A pointer to it may also point to anything whose address has escaped.
    pub(super) const OUTSIDE: Regions = Regions(1);
    pub(super) const LITERALS: Regions = Regions(2);
    pub(super) const COUNT: usize = u64::BITS as usize;
    const RESERVED: usize = 2;

    /// The region of the program's variable with this number.
    pub(super) fn numbered(number: usize) -> Regions {
        Regions(1 << (Regions::RESERVED + number % (Regions::COUNT - Regions::RESERVED)))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn meets(self, other: Regions) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn iter(mut self) -> impl Iterator<Item = Region> {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| Region(self.0.trailing_zeros()))?;
            self.0 &= self.0 - 1;
            Some(lowest)
        })
    }
}

impl BitOr for Regions {
    type Output = Regions;

    fn bitor(self, other: Regions) -> Regions {
        Regions(self.0 | other.0)
    }
}

impl BitAnd for Regions {
    type Output = Regions;

    fn bitand(self, other: Regions) -> Regions {
        Regions(self.0 & other.0)
    }
}

impl BitOrAssign for Regions {
    fn bitor_assign(&mut self, other: Regions) {
        self.0 |= other.0;
    }
}

/// Grows the sets until each includes every set that has an edge to it.
pub(super) fn spread<K: EntityRef>(sets: &mut SecondaryMap<K, Regions>, edges: &Groups<K, K>) {
    let mut pending: Vec<K> = sets.keys().filter(|&key| !sets[key].is_empty()).collect();
    while let Some(from) = pending.pop() {
        for &to in &edges[from] {
            let grown = sets[to] | sets[from];
            if grown != sets[to] {
                sets[to] = grown;
                pending.push(to);
            }
        }
    }
}
