//! Time, failure, and the screen of `conio.h`. Nothing here starts a shell.
//!
//! Pauses and screen control are for a person, so they happen only on a terminal. A program
//! whose output is a file or a pipe runs straight through, and prints only its text.

use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

use super::stdio::{STANDARD_INPUT, STANDARD_OUTPUT, get, put};
use super::{EOF, NULL, string};
use crate::library::Table;
use crate::library::basic::{READ, WRITE};
use crate::{Fault, Machine, Type, Value, from_real};

const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

/// The status that a shell gives for a command that it does not have.
const NOT_FOUND: Value = 127 << 8;

/// The terminal's number for each of the eight colours of DOS.
const COLOURS: [u8; 8] = [0, 4, 2, 6, 1, 5, 3, 7];

pub(super) const ROUTINES: Table = table![
    routine!("time", WritesMemory, |machine, target: Address| -> I64 {
        let now =
            SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs() as Value;
        if target != NULL {
            machine.memory.store(Type::I64, target, now)?;
        }
        now
    }),
    routine!("clock", External, |machine| -> I64 {
        machine.library.c.started.get_or_insert_with(Instant::now).elapsed().as_micros() as Value
    }),
    routine!("difftime", Pure, |_, end: I64, start: I64| -> F64 {
        from_real(end as f64 - start as f64)
    }),
    routine!("sleep", External, |machine, seconds: U32| -> U32 {
        wait(machine, Duration::from_secs(seconds as u64))?
    }),
    routine!("usleep", External, |machine, time: U32| -> I32 {
        wait(machine, Duration::from_micros(time as u64))?
    }),
    routine!("Sleep", External, |machine, time: U32| -> Void {
        wait(machine, Duration::from_millis(time as u64))?
    }),
    routine!("delay", External, |machine, time: U32| -> Void {
        wait(machine, Duration::from_millis(time as u64))?
    }),
    routine!("abort", External, |_| -> Void { Err(Fault::message("the program called `abort`"))? }),
    routine!("__assert_fail", ReadsMemory, |machine, condition: Address| -> Void {
        let condition = String::from_utf8_lossy(super::prefix(&machine.memory, condition, 200)?);
        Err(Fault::message(format!("the assertion `{condition}` failed")))?
    }),
    routine!("system", ReadsMemory, |machine, command: Address| -> I32 {
        system(machine, command)?
    }),
    routine!("getenv", External, |_, _name: Address| -> Address { NULL }),
    // No locale is installed, and text is always UTF-8.
    routine!("setlocale", External, |_, _category: I32, _name: Address| -> Address { NULL }),
    routine!("SetConsoleCP", External, |_, _page: U32| -> I32 { 1 }),
    routine!("SetConsoleOutputCP", External, |_, _page: U32| -> I32 { 1 }),
    routine!("getch", External, |machine| -> I32 { get(machine, STANDARD_INPUT)? }),
    routine!("_getch", External, |machine| -> I32 { get(machine, STANDARD_INPUT)? }),
    routine!("getche", External, |machine| -> I32 { get(machine, STANDARD_INPUT)? }),
    routine!("putch", External, |machine, character: I32| -> I32 {
        put(machine, STANDARD_OUTPUT, character)?
    }),
    routine!("kbhit", External, |machine| -> I32 { machine.console.peek().map(|_| 1)? }),
    routine!("clrscr", External, |machine| -> Void { control(machine, CLEAR_SCREEN)? }),
    routine!("gotoxy", External, |machine, column: I32, line: I32| -> Void {
        control(machine, &format!("\x1b[{line};{column}H"))?
    }),
    routine!("textcolor", External, |machine, colour: I32| -> Void {
        let group = if colour & 8 == 0 { 3 } else { 9 };
        control(machine, &format!("\x1b[{group}{}m", COLOURS[colour as usize & 7]))?
    }),
    routine!("textbackground", External, |machine, colour: I32| -> Void {
        control(machine, &format!("\x1b[4{}m", COLOURS[colour as usize & 7]))?
    }),
    // C-Minus.
    routine!("input", External, |machine| -> I32 { Type::I32.wrap((READ.run)(machine, &[])?) }),
    routine!("output", External, |machine, value: I32| -> Void { (WRITE.run)(machine, &[value])? }),
];

fn control(machine: &mut Machine<'_>, sequence: &str) -> Result<Value, Fault> {
    if machine.console.is_terminal() {
        machine.console.write(sequence.as_bytes())?;
    }
    Ok(0)
}

/// Sleeps in short naps, so that the time limit still strikes.
fn wait(machine: &mut Machine<'_>, mut time: Duration) -> Result<Value, Fault> {
    while machine.console.is_terminal() && !time.is_zero() {
        let nap = time.min(Duration::from_millis(20));
        std::thread::sleep(nap);
        time -= nap;
        machine.timer.check()?;
    }
    Ok(0)
}

/// Imitates the few commands that students use to tidy the screen.
fn system(machine: &mut Machine<'_>, command: Value) -> Result<Value, Fault> {
    if command == NULL {
        return Ok(0);
    }
    let command = string(&machine.memory, command)?.trim_ascii_start();
    let word: String = command
        .iter()
        .take_while(|byte| byte.is_ascii_alphabetic())
        .take(40)
        .map(|byte| char::from(byte.to_ascii_lowercase()))
        .collect();
    match word.as_str() {
        "cls" | "clear" => control(machine, CLEAR_SCREEN),
        "pause" if machine.console.is_terminal() => {
            machine.console.write(b"Press Enter to continue . . . ")?;
            // The rest of a line that `scanf` began is not the answer.
            for _ in 0..=u8::from(machine.library.c.input.is_inside_line) {
                while ![EOF, b'\n'.into()].contains(&get(machine, STANDARD_INPUT)?) {}
            }
            Ok(0)
        }
        "pause" | "color" | "title" | "chcp" | "mode" | "" => Ok(0),
        _ => {
            machine.console.write_error(
                format!("system: `{word}` is not run: a program has no shell\n").as_bytes(),
            )?;
            Ok(NOT_FOUND)
        }
    }
}
