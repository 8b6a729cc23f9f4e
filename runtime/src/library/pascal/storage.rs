//! `new` and `dispose`, and the routines that see a variable as plain bytes.

use super::Outcome;
use crate::{Fault, Machine, Value};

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

pub(super) fn allocate(machine: &mut Machine<'_>, size: u64) -> Result<Value, Fault> {
    machine.heap.allocate(&mut machine.memory, size).ok_or(Fault::MemoryLimit)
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
