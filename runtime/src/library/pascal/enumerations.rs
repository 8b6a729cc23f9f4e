//! The table through which `read` and `write` know the names of an enumeration.
//!
//! It has each member's value as an `i32` and then its name as a short string, and ends with
//! an empty name.

use super::strings::text;
use crate::{Fault, Memory, Type, Value};

pub fn encode(members: &[(String, Value)]) -> Vec<u8> {
    let mut table = Vec::new();
    for (name, value) in members.iter().chain([&(String::new(), 0)]) {
        let name = &name.as_bytes()[..name.len().min(u8::MAX.into())];
        table.extend((*value as i32).to_le_bytes());
        table.push(name.len() as u8);
        table.extend(name);
    }
    table
}

/// The value and the name of the first member that `is_wanted`.
pub(super) fn member(
    memory: &Memory,
    mut table: Value,
    is_wanted: impl Fn(Value, &[u8]) -> bool,
) -> Result<Option<(Value, &[u8])>, Fault> {
    loop {
        let value = memory.load(Type::I32, table)?;
        table += Value::from(Type::I32.size());
        let name = text(memory, table)?;
        if name.is_empty() || is_wanted(value, name) {
            return Ok((!name.is_empty()).then_some((value, name)));
        }
        table += 1 + name.len() as Value;
    }
}
