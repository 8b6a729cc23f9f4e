//! Copying and releasing the values that own heap blocks.
//!
//! A long string owns its block, so copying it copies the block. Dynamic arrays share theirs, and
//! count the sharers. A value that holds either comes with a *map*, which says where they are.

use super::arrays::Header;
use super::strings::resize_long;
use crate::{Fault, Machine, Memory, Type, Value};

routines! {
    /// `copy_owned(to, from, size, map)`
    COPY_OWNED "copy_owned" (Address, Address, U32, Address) -> Void, WritesMemory,
        |machine, arguments| {
            let element = Element::new(arguments[2], arguments[3]);
            copy_values(machine, element, arguments[0], arguments[1], 1)?;
            release_taken(machine)?;
            Ok(0)
        };
    /// `release(value, map)`, which leaves its strings and arrays empty.
    RELEASE "release" (Address, Address) -> Void, WritesMemory, |machine, arguments| {
        take_handles(machine, Element::new(0, arguments[1]), arguments[0], 1)?;
        release_taken(machine)?;
        Ok(0)
    };
}

/// A long string or a dynamic array, as its variable holds it: two `u32`, both zero at first.
#[derive(Clone, Copy)]
pub struct Handle {
    pub(super) data: Value,
    pub(super) length: u64,
}

impl Handle {
    pub const SIZE: u32 = 8;
    pub const DATA_OFFSET: u32 = 0;
    pub const LENGTH_OFFSET: u32 = 4;

    pub(super) const EMPTY: Handle = Handle { data: 0, length: 0 };

    #[inline]
    pub(super) fn load(memory: &Memory, variable: Value) -> Result<Handle, Fault> {
        let both = memory.load(Type::U64, variable)?;
        Ok(Handle { data: Type::U32.wrap(both), length: both as u64 >> u32::BITS })
    }

    #[inline]
    pub(super) fn store(self, memory: &mut Memory, variable: Value) -> Result<(), Fault> {
        memory.store(Type::U64, variable, self.data | (self.length << u32::BITS) as Value)
    }
}

/// Evenly spaced handles of one kind. A map is a list of these, which one with no handles ends.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub is_array: bool,
    pub offset: u32,
    pub count: u32,
    pub stride: u32,
}

impl Run {
    const SIZE: usize = 16;

    pub fn encode(runs: &[Run]) -> Vec<u8> {
        let words = runs.iter().map(|run| [run.is_array.into(), run.offset, run.count, run.stride]);
        words.chain([[0; 4]]).flatten().flat_map(u32::to_le_bytes).collect()
    }

    fn load(memory: &Memory, address: Value) -> Result<Run, Fault> {
        let words = memory.bytes(address, Run::SIZE as u64)?.as_chunks().0;
        let word = |index: usize| u32::from_le_bytes(words[index]);
        Ok(Run { is_array: word(0) != 0, offset: word(1), count: word(2), stride: word(3) })
    }
}

/// What the routines know of a type.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub size: u32,
    /// Nil if it owns nothing.
    pub map: Value,
}

impl Element {
    pub fn new(size: Value, map: Value) -> Element {
        Element { size: size as u32, map }
    }

    /// The size of `count` such values, side by side.
    pub fn bytes(self, count: u64) -> u64 {
        count.saturating_mul(self.size.into())
    }

    /// The address of the value `index` places after the one at `start`.
    pub fn at(self, start: Value, index: u64) -> Value {
        start.wrapping_add(self.bytes(index) as Value)
    }
}

/// A handle that its variable has given up, and whose block is yet to be released.
pub(super) enum Taken {
    String(Handle),
    Array(Handle),
}

/// Visits each handle in `count` values from `start` on, and says whether it is an array's.
fn for_each_handle(
    machine: &mut Machine<'_>,
    element: Element,
    start: Value,
    count: u64,
    mut visit: impl FnMut(&mut Machine<'_>, Value, bool) -> Result<(), Fault>,
) -> Result<(), Fault> {
    if element.map == 0 {
        return Ok(());
    }
    for entry in (element.map..).step_by(Run::SIZE) {
        let run = Run::load(&machine.memory, entry)?;
        if run.count == 0 {
            break;
        }
        for value in 0..count {
            machine.timer.check()?;
            let mut variable = element.at(start, value).wrapping_add(run.offset.into());
            for _ in 0..run.count {
                visit(machine, variable, run.is_array)?;
                variable = variable.wrapping_add(run.stride.into());
            }
        }
    }
    Ok(())
}

/// Empties the handles in `count` values. Their blocks stay until [`release_taken`], because what
/// is about to be copied may lie in one of them.
pub(super) fn take_handles(
    machine: &mut Machine<'_>,
    element: Element,
    start: Value,
    count: u64,
) -> Result<(), Fault> {
    for_each_handle(machine, element, start, count, take_handle)
}

pub(super) fn take_handle(
    machine: &mut Machine<'_>,
    variable: Value,
    is_array: bool,
) -> Result<(), Fault> {
    let handle = Handle::load(&machine.memory, variable)?;
    if handle.data != 0 {
        let taken = if is_array { Taken::Array(handle) } else { Taken::String(handle) };
        machine.library.pascal.taken.push(taken);
    }
    Handle::EMPTY.store(&mut machine.memory, variable)
}

/// Frees the blocks of the handles that were taken, unless they are still shared.
pub(super) fn release_taken(machine: &mut Machine<'_>) -> Result<(), Fault> {
    while let Some(taken) = machine.library.pascal.taken.pop() {
        match taken {
            Taken::String(handle) => machine.heap.free(handle.data)?,
            Taken::Array(Handle { data, length }) => {
                let header = Header::before(data);
                if header.add_sharers(&mut machine.memory, -1)? == 0 {
                    take_handles(machine, header.element(&machine.memory)?, data, length)?;
                    machine.heap.free(header.address)?;
                }
            }
        }
    }
    Ok(())
}

/// Copies `count` values, and takes the handles of those that they replace.
pub(super) fn copy_values(
    machine: &mut Machine<'_>,
    element: Element,
    to: Value,
    from: Value,
    count: u64,
) -> Result<(), Fault> {
    if to == from || count == 0 {
        return Ok(());
    }
    take_handles(machine, element, to, count)?;
    machine.memory.copy(to, from, element.bytes(count))?;
    for_each_handle(machine, element, to, count, |machine, variable, is_array| {
        let Handle { data, length } = Handle::load(&machine.memory, variable)?;
        if data != 0 && is_array {
            Header::before(data).add_sharers(&mut machine.memory, 1)?;
        } else if data != 0 {
            Handle::EMPTY.store(&mut machine.memory, variable)?;
            let start = resize_long(machine, variable, length)?;
            machine.memory.copy(start, data + 1, length)?;
        }
        Ok(())
    })
}
