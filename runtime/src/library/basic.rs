//! The routines that belong to no one language.

use super::{Effect, Routine, Table};
use crate::{Console, Fault, Machine, Stop, Type, Value};

pub(super) const ROUTINES: Table = &[&READ, &WRITE, &EXIT, &CLEAR, &STACK_OVERFLOW];

/// `read x`: the next integer of the input.
pub static READ: Routine = Routine::new("read", &[], Type::I64, Effect::External, |machine, _| {
    Ok(read_integer(&mut machine.console)?)
});

/// `write x`: an integer on a line of its own.
pub static WRITE: Routine =
    Routine::new("write", &[Type::I64], Type::Void, Effect::External, write_integer);

/// `exit(status)`.
pub static EXIT: Routine =
    Routine::new("exit", &[Type::I32], Type::Void, Effect::Exits, |_, arguments| {
        Err(Stop::Exit(arguments[0] as i32))
    });

/// `clear(address, size)`: fills memory with zeros.
pub static CLEAR: Routine = Routine::new(
    "clear",
    &[Type::Address, Type::U64],
    Type::Void,
    Effect::WritesMemory,
    |machine, arguments| {
        machine.memory.bytes_mut(arguments[0], arguments[1] as u64)?.fill(0);
        Ok(0)
    },
);

/// `stack_overflow()`: ends a runaway recursion that the optimiser has turned into a loop.
pub static STACK_OVERFLOW: Routine =
    Routine::new("stack_overflow", &[], Type::Void, Effect::External, |_, _| {
        Err(Fault::CallDepth.into())
    });

fn write_integer(machine: &mut Machine<'_>, arguments: &[Value]) -> Result<Value, Stop> {
    machine.console.write(itoa::Buffer::new().format(arguments[0]).as_bytes())?;
    machine.console.write(b"\n")?;
    Ok(0)
}

const NO_BREAK_SPACE: &[u8] = "\u{a0}".as_bytes();
const MINUS_SIGN: &[u8] = "−".as_bytes();

/// No number is this long, and a message shows no more of a word.
const LONGEST_WORD: usize = 64;

fn read_integer(console: &mut Console<'_>) -> Result<Value, Fault> {
    if let Some(value) = console.read_plain_integer() {
        return Ok(value);
    }
    while skip_space(console)? {}
    let mut word = [0; LONGEST_WORD];
    let mut length = 0;
    if console.read_text(MINUS_SIGN)? {
        (word[0], length) = (b'-', 1);
    }
    while length < LONGEST_WORD && !skip_space(console)? {
        let Some(byte) = console.read()? else { break };
        word[length] = byte;
        length += 1;
    }
    let word = String::from_utf8_lossy(&word[..length]);
    match word.parse() {
        Ok(value) if length < LONGEST_WORD => Ok(value),
        _ if word.is_empty() => Err(Fault::InputExhausted),
        _ => {
            let (shown, more) = (word.escape_debug(), if length < LONGEST_WORD { "" } else { "…" });
            Err(Fault::message(format!("the input `{shown}{more}` is not an integer of 64 bits")))
        }
    }
}

/// Reads one character of white space, if that is next. DOS's end-of-file mark counts as one.
fn skip_space(console: &mut Console<'_>) -> Result<bool, Fault> {
    let is_space = |byte: u8| byte.is_ascii_whitespace() || matches!(byte, 0x0b | 0x1a);
    Ok(console.read_if(is_space)?.is_some() || console.read_text(NO_BREAK_SPACE)?)
}
