//! The heap: `new` and `dispose`, dynamic arrays, and the values that own heap blocks.
//!
//! A long string owns its block, so copying it copies the block. Dynamic arrays share theirs, and
//! count the sharers. A value that holds either comes with a *map*, which says where in
//! it they are.

use super::strings::resize_long;
use super::{Outcome, strings};
use crate::{Fault, Machine, Memory, Type, Value};

routines! {
    /// `new(size)`
    NEW "new" (U64) -> Address, External, |machine, arguments| {
        Ok(allocate(machine, arguments[0] as u64)?)
    };
    /// `dispose(pointer)`
    DISPOSE "dispose" (Address) -> Void, WritesMemory, |machine, arguments| {
        if arguments[0] != 0 {
            machine.heap.free(arguments[0])?;
        }
        Ok(0)
    };
    /// `copy_owned(to, from, size, map)`, and perhaps how many such values there are.
    COPY_OWNED "copy_owned" (Address, Address, U32, Address) .. -> Void, WritesMemory,
        |machine, arguments| {
            let count = arguments.get(4).map_or(1, |&count| count as u32);
            let values =
                Values { count: count.into(), size: arguments[2] as u64, map: arguments[3] };
            copy_values(machine, arguments[0], arguments[1], values)?;
            Ok(0)
        };
    /// `release(value, map)`, which leaves its strings and arrays empty.
    RELEASE "release" (Address, Address) -> Void, WritesMemory, |machine, arguments| {
        let taken =
            take_handles(machine, arguments[0], Values { count: 1, size: 0, map: arguments[1] })?;
        release(machine, taken)?;
        Ok(0)
    };
    /// `set_array_length(array, size, map, length)`: the size and map are an element's.
    /// Three more such arguments set the length of each element in turn, and so on.
    SET_LENGTH "set_array_length" (Address, U32, Address, I64) .. -> Void, WritesMemory,
        set_lengths;
    /// `copy_array(array, size, map, from, count)` makes it a new array of these elements.
    /// An index and a count may follow, to take only some of them.
    COPY_ARRAY "copy_array" (Address, U32, Address, Address, U32) .. -> Void, WritesMemory,
        |machine, arguments| {
            let (index, count) = (
                arguments.get(5).map_or(0, |&index| index),
                arguments.get(6).map_or(Value::MAX, |&count| count),
            );
            let [start, end] = [index, index.saturating_add(count.max(0))]
                .map(|end| end.clamp(0, arguments[4]) as u64);
            let elements =
                Values { count: end - start, size: arguments[1] as u64, map: arguments[2] };
            let from = arguments[3].wrapping_add((start * elements.size) as Value);
            replace_array(machine, arguments[0], elements, &[(from, elements.count)])?;
            Ok(0)
        };
    /// `splice_array(array, size, map, index, removed, from, count)` replaces some of
    /// its elements by others.
    SPLICE "splice_array" (Address, U32, Address, I64, I64, Address, U32) -> Void, WritesMemory,
        |machine, arguments| {
            let (Handle { data, length }, size) =
                (Handle::load(&machine.memory, arguments[0])?, arguments[1] as u64);
            let [start, end] = [0, arguments[4].max(0)]
                .map(|more| arguments[3].saturating_add(more).clamp(0, length as Value) as u64);
            let pieces = [
                (data, start),
                (arguments[5], arguments[6] as u64),
                (data.wrapping_add((end * size) as Value), length - end),
            ];
            let elements = Values {
                count: pieces.iter().map(|&(_, count)| count).sum(),
                size,
                map: arguments[2],
            };
            replace_array(machine, arguments[0], elements, &pieces)?;
            Ok(0)
        };
    /// `fill(address, count, value, size)` stores a value of that size so many times.
    FILL "fill" (Address, I64, U32, U8) -> Void, WritesMemory, fill;
    /// `move_bytes(from, to, count)`
    MOVE "move_bytes" (Address, Address, I64) -> Void, WritesMemory, |machine, arguments| {
        if arguments[2] > 0 {
            machine.memory.copy(arguments[1], arguments[0], arguments[2] as u64)?;
        }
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

    const EMPTY: Handle = Handle { data: 0, length: 0 };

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

/// Values of one type, side by side. Their map is at address 0 if they own nothing.
#[derive(Clone, Copy)]
struct Values {
    count: u64,
    size: u64,
    map: Value,
}

// What stands before the elements of a dynamic array, by its distance from them.
const HEADER: Value = 16;
const SHARERS: Value = 4;
const ELEMENT_SIZE: Value = 8;
const ELEMENT_MAP: Value = 12;

pub(super) fn allocate(machine: &mut Machine<'_>, size: u64) -> Result<Value, Fault> {
    machine.heap.allocate(&mut machine.memory, size).ok_or(Fault::MemoryLimit)
}

/// Visits each handle in the values at `start`, and says whether it is an array's.
fn for_each_handle(
    machine: &mut Machine<'_>,
    start: Value,
    values: Values,
    mut visit: impl FnMut(&mut Machine<'_>, Value, bool) -> Result<(), Fault>,
) -> Result<(), Fault> {
    if values.map == 0 {
        return Ok(());
    }
    for entry in (values.map..).step_by(Run::SIZE) {
        let run = Run::load(&machine.memory, entry)?;
        if run.count == 0 {
            break;
        }
        for value in 0..values.count {
            machine.timer.check()?;
            let first = (start as u64).wrapping_add(value * values.size + u64::from(run.offset));
            for index in 0..u64::from(run.count) {
                visit(
                    machine,
                    first.wrapping_add(index * u64::from(run.stride)) as Value,
                    run.is_array,
                )?;
            }
        }
    }
    Ok(())
}

/// Empties the handles in some values, and gives those that led to a block.
fn take_handles(
    machine: &mut Machine<'_>,
    start: Value,
    values: Values,
) -> Result<Vec<(Handle, bool)>, Fault> {
    let mut taken = Vec::new();
    for_each_handle(machine, start, values, |machine, variable, is_array| {
        let handle = Handle::load(&machine.memory, variable)?;
        taken.extend((handle.data != 0).then_some((handle, is_array)));
        Handle::EMPTY.store(&mut machine.memory, variable)
    })?;
    Ok(taken)
}

/// Gives up handles, and frees the blocks that nothing else shares.
fn release(machine: &mut Machine<'_>, mut pending: Vec<(Handle, bool)>) -> Result<(), Fault> {
    while let Some((Handle { data, length }, is_array)) = pending.pop() {
        if !is_array {
            machine.heap.free(data)?;
        } else if add_sharers(&mut machine.memory, data, -1)? == 0 {
            let size = machine.memory.load(Type::U32, data - ELEMENT_SIZE)? as u64;
            let map = machine.memory.load(Type::U32, data - ELEMENT_MAP)?;
            pending.extend(take_handles(machine, data, Values { count: length, size, map })?);
            machine.heap.free(data - HEADER)?;
        }
    }
    Ok(())
}

fn add_sharers(memory: &mut Memory, data: Value, change: Value) -> Result<Value, Fault> {
    let sharers = memory.load(Type::U32, data - SHARERS)? + change;
    memory.store(Type::U32, data - SHARERS, sharers)?;
    Ok(sharers)
}

fn copy_values(
    machine: &mut Machine<'_>,
    to: Value,
    from: Value,
    values: Values,
) -> Result<(), Fault> {
    if to == from || values.count == 0 {
        return Ok(());
    }
    // The old blocks go last, because the source may lie in one of them.
    let replaced = take_handles(machine, to, values)?;
    machine.memory.copy(to, from, values.count * values.size)?;
    for_each_handle(machine, to, values, |machine, variable, is_array| {
        let Handle { data, length } = Handle::load(&machine.memory, variable)?;
        if data != 0 && is_array {
            add_sharers(&mut machine.memory, data, 1)?;
        } else if data != 0 {
            Handle::EMPTY.store(&mut machine.memory, variable)?;
            let start = resize_long(machine, variable, length)?;
            machine.memory.copy(start, data + 1, length)?;
        }
        Ok(())
    })?;
    release(machine, replaced)
}

fn set_lengths(machine: &mut Machine<'_>, arguments: &[Value]) -> Outcome {
    let mut arrays = vec![arguments[0]];
    let mut dimensions = arguments[1..].as_chunks().0.iter().peekable();
    while let Some(&[size, map, length]) = dimensions.next() {
        let count = u64::try_from(length)
            .map_err(|_| Fault::message(format!("an array cannot have the length {length}")))?;
        let elements = Values { count, size: (size as u32).into(), map };
        for array in std::mem::take(&mut arrays) {
            let data = set_length(machine, array, elements)?;
            if dimensions.peek().is_some() {
                strings::check_length(
                    &machine.memory,
                    (arrays.len() as u64 + count) * u64::from(Handle::SIZE),
                )?;
                arrays.extend((0..count).map(|index| data + (index * elements.size) as Value));
            }
        }
    }
    Ok(0)
}

/// Afterwards nothing else shares the array. Gives the address of its elements.
fn set_length(machine: &mut Machine<'_>, array: Value, elements: Values) -> Result<Value, Fault> {
    let Handle { data, length } = Handle::load(&machine.memory, array)?;
    let stays = data != 0
        && elements.count > 0
        && add_sharers(&mut machine.memory, data, 0)? == 1
        && machine.heap.capacity(data - HEADER)? >= block_size(elements)?;
    if !stays {
        return replace_array(machine, array, elements, &[(data, length.min(elements.count))]);
    }
    if elements.count < length {
        let dropped = Values { count: length - elements.count, ..elements };
        let end = data + (elements.count * elements.size) as Value;
        let taken = take_handles(machine, end, dropped)?;
        machine.memory.bytes_mut(end, dropped.count * dropped.size)?.fill(0);
        release(machine, taken)?;
    }
    Handle { data, length: elements.count }.store(&mut machine.memory, array)?;
    Ok(data)
}

/// Gives `array` a new block, which starts with copies of some pieces: each an address and a count.
fn replace_array(
    machine: &mut Machine<'_>,
    array: Value,
    elements: Values,
    pieces: &[(Value, u64)],
) -> Result<Value, Fault> {
    let mut data = 0;
    if elements.count > 0 {
        data = allocate(machine, block_size(elements)?)? + HEADER;
        let header =
            [(SHARERS, 1), (ELEMENT_SIZE, elements.size as Value), (ELEMENT_MAP, elements.map)];
        for (distance, value) in header {
            machine.memory.store(Type::U32, data - distance, value)?;
        }
        let mut to = data;
        for &(from, count) in pieces {
            copy_values(machine, to, from, Values { count, ..elements })?;
            to += (count * elements.size) as Value;
        }
    }
    let old = Handle::load(&machine.memory, array)?;
    Handle { data, length: elements.count }.store(&mut machine.memory, array)?;
    if old.data != 0 {
        release(machine, vec![(old, true)])?;
    }
    Ok(data)
}

fn block_size(elements: Values) -> Result<u64, Fault> {
    let count = u32::try_from(elements.count).map_err(|_| Fault::MemoryLimit)?;
    Ok(u64::from(count) * elements.size + HEADER as u64)
}

fn fill(machine: &mut Machine<'_>, arguments: &[Value]) -> Outcome {
    let value = (arguments[2] as u32).to_le_bytes();
    let value = &value[..(arguments[3] as usize).clamp(1, value.len())];
    if let Ok(count @ 1..) = u64::try_from(arguments[1]) {
        let bytes =
            machine.memory.bytes_mut(arguments[0], count.saturating_mul(value.len() as u64))?;
        match *value {
            [byte] => bytes.fill(byte),
            _ => bytes.chunks_exact_mut(value.len()).for_each(|unit| unit.copy_from_slice(value)),
        }
    }
    Ok(0)
}
