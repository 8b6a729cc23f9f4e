//! The allocator behind `new` and `malloc`.
//!
//! Its records stay outside the program's memory, so no stray write can corrupt them, and a
//! bad or repeated `free` is always caught.

use std::ops::Range;

use crate::{Fault, Memory, Value};

/// Every block starts at a multiple of this.
const GRANULE: u64 = 16;

/// The state of a granule at which no block starts.
const NO_BLOCK: u8 = 0;
/// The state of a granule at which a freed block starts. Any other state is a live size class.
const FREED: u8 = u8::MAX;

pub struct Heap {
    space: Range<u64>,
    /// The start of the space that was never handed out.
    next: u64,
    /// A state for each granule below `next`.
    states: Vec<u8>,
    /// The freed blocks of each size class.
    freed: Vec<Vec<u32>>,
}

impl Heap {
    pub(crate) fn new(space: Range<u64>) -> Heap {
        let start = space.start.next_multiple_of(GRANULE);
        Heap { space: start..space.end, next: start, states: Vec::new(), freed: Vec::new() }
    }

    /// The address of `size` zeroed bytes, if there is room.
    #[inline]
    pub fn allocate(&mut self, memory: &mut Memory, size: u64) -> Option<Value> {
        if size > self.space.end {
            return None;
        }
        let class = class_for(size);
        let address = match self.freed.get_mut(usize::from(class)).and_then(Vec::pop) {
            Some(address) => {
                memory.bytes_mut(address.into(), size_of_class(class)).ok()?.fill(0);
                u64::from(address)
            }
            None => self.extend(size_of_class(class))?,
        };
        self.states[((address - self.space.start) / GRANULE) as usize] = class;
        Some(address as Value)
    }

    #[inline]
    pub fn free(&mut self, address: Value) -> Result<(), Fault> {
        let granule = self.live_granule(address)?;
        let class = usize::from(std::mem::replace(&mut self.states[granule], FREED));
        if self.freed.len() <= class {
            self.freed.resize_with(class + 1, Vec::new);
        }
        self.freed[class].push(address as u32);
        Ok(())
    }

    /// How many bytes the live block at `address` holds: at least as many as were asked for.
    pub fn capacity(&self, address: Value) -> Result<u64, Fault> {
        Ok(size_of_class(self.states[self.live_granule(address)?]))
    }

    fn extend(&mut self, size: u64) -> Option<u64> {
        let address = self.next;
        if address + size > self.space.end {
            return None;
        }
        self.next += size;
        self.states.resize(((address - self.space.start) / GRANULE) as usize + 1, NO_BLOCK);
        Some(address)
    }

    fn live_granule(&self, address: Value) -> Result<usize, Fault> {
        let offset = (address as u64).wrapping_sub(self.space.start);
        let granule = (offset / GRANULE) as usize;
        match self.states.get(granule).filter(|_| offset.is_multiple_of(GRANULE)) {
            Some(&FREED) => Err(Fault::message("double free: this memory was already freed")),
            Some(&NO_BLOCK) | None => Err(Fault::message("freeing memory that was not allocated")),
            Some(_) => Ok(granule),
        }
    }
}

/// Classes 1 to 8 hold that many granules. Above them there are four to each doubling.
fn class_for(size: u64) -> u8 {
    let below = size.max(1).div_ceil(GRANULE) - 1;
    let doublings = below.max(4).ilog2() - 2;
    (u64::from(doublings) * 4 + (below >> doublings) + 1) as u8
}

fn size_of_class(class: u8) -> u64 {
    let doublings = (u64::from(class).max(5) - 5) / 4;
    ((u64::from(class) - doublings * 4) << doublings) * GRANULE
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::memory::FIRST_ADDRESS;

    #[test]
    fn a_size_gets_the_least_class_that_holds_it() {
        for size in (1..70_000).chain([1 << 20, (1 << 30) + 1, 3 << 30]) {
            let class = class_for(size);
            assert!(size_of_class(class) >= size && class < FREED, "{size}");
            assert!(class == 1 || size_of_class(class - 1) < size, "{size}");
        }
    }

    #[test]
    fn a_block_is_freed_once_and_comes_back_zeroed() {
        let mut memory = Memory::new(FIRST_ADDRESS, 1 << 20).unwrap();
        let mut heap = Heap::new(FIRST_ADDRESS..memory.stack_limit());
        let block = heap.allocate(&mut memory, 40).unwrap();
        memory.write(block, b"used").unwrap();
        assert!(heap.free(block + 16).is_err());
        assert_eq!(heap.free(block), Ok(()));
        assert!(heap.free(block).is_err());
        assert_eq!(heap.allocate(&mut memory, 33), Some(block));
        assert_eq!(memory.bytes(block, 4), Ok(&[0u8; 4][..]));
        assert_eq!(heap.allocate(&mut memory, 1 << 20), None);
    }
}
