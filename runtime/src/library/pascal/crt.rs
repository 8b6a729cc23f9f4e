//! The `crt` unit. It drives a terminal with ANSI sequences, and writes nothing anywhere else.

use std::time::{Duration, Instant};

use super::Outcome;
use crate::{Machine, Value};

/// The ANSI number of each of the eight dark colours, in the order of `crt`.
const COLOURS: [u8; 8] = [0, 4, 2, 6, 1, 5, 3, 7];
const BRIGHT: Value = 8;

routines! {
    CLEAR_SCREEN "clear_screen" () -> Void, External, |machine, _| {
        machine.library.pascal.cursor = (0, 0);
        control(machine, "2J\x1b[H")
    };
    CLEAR_LINE_END "clear_line_end" () -> Void, External, |machine, _| control(machine, "K");
    DELETE_LINE "delline" () -> Void, External, |machine, _| control(machine, "M");
    INSERT_LINE "insline" () -> Void, External, |machine, _| control(machine, "L");
    GO_TO "move_cursor" (U8, U8) -> Void, External, |machine, arguments| {
        machine.library.pascal.cursor = (arguments[0] - 1, arguments[1] - 1);
        control(machine, &format!("{};{}H", arguments[1], arguments[0]))
    };
    WHERE_X "wherex" () -> I32, External, |machine, _| Ok(machine.library.pascal.cursor.0 + 1);
    WHERE_Y "wherey" () -> I32, External, |machine, _| Ok(machine.library.pascal.cursor.1 + 1);
    TEXT_COLOUR "text_colour" (U8) -> Void, External, |machine, arguments| {
        let first = if arguments[0] & BRIGHT == 0 { 30 } else { 90 };
        control(machine, &format!("{}m", first + COLOURS[arguments[0] as usize % COLOURS.len()]))
    };
    BACKGROUND "background_colour" (U8) -> Void, External, |machine, arguments| {
        control(machine, &format!("{}m", 40 + COLOURS[arguments[0] as usize % COLOURS.len()]))
    };
    HIGH_VIDEO "highvideo" () -> Void, External, |machine, _| control(machine, "1m");
    LOW_VIDEO "lowvideo" () -> Void, External, |machine, _| control(machine, "22m");
    NORMAL_VIDEO "normvideo" () -> Void, External, |machine, _| control(machine, "0m");
    CURSOR_ON "cursoron" () -> Void, External, |machine, _| control(machine, "?25h");
    CURSOR_OFF "cursoroff" () -> Void, External, |machine, _| control(machine, "?25l");
    READ_KEY "readkey" () -> U8, External, read_key;
    /// Input that is not typed is always ready, and typed input is waited for.
    KEY_PRESSED "keypressed" () -> U8, External, |_, _| Ok(1);
    /// `wait(milliseconds)`
    DELAY "wait" (U32) -> Void, External, delay;
}

fn control(machine: &mut Machine<'_>, sequence: &str) -> Outcome {
    if machine.console.is_terminal() {
        machine.console.write(format!("\x1b[{sequence}").as_bytes())?;
    }
    Ok(0)
}

fn read_key(machine: &mut Machine<'_>, _: &[Value]) -> Outcome {
    let console = &mut machine.console;
    if !console.is_terminal() {
        // In Free Pascal, `read` has by then taken piped input for itself, and no key is left.
        let key = if machine.library.pascal.has_read { None } else { console.read()? };
        return Ok(key.unwrap_or(0).into());
    }
    // A terminal sends whole lines, so the key is the first of one.
    let key = console.read()?.unwrap_or(0);
    if key == b'\n' {
        return Ok(b'\r'.into());
    }
    while console.read()?.is_some_and(|byte| byte != b'\n') {}
    Ok(key.into())
}

/// Waits only if a person is watching, and in short naps, so that a time limit still strikes.
fn delay(machine: &mut Machine<'_>, arguments: &[Value]) -> Outcome {
    const NAP: Duration = Duration::from_millis(20);
    let end = Instant::now() + Duration::from_millis(arguments[0] as u64);
    while machine.console.is_terminal()
        && let Some(left) = end.checked_duration_since(Instant::now())
    {
        machine.timer.check()?;
        std::thread::sleep(left.min(NAP));
    }
    Ok(0)
}
