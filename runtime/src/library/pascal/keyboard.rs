//! Single keys from a terminal, for `readkey` and `keypressed`.
//!
//! A terminal usually shows what is typed, and hands over only whole lines. It is told otherwise
//! just for the time that we listen, so that no way of ending the run can leave it changed.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::time::Duration;

use super::crt::{BACKSPACE, ESCAPE};

const DELETE: u8 = 127;

/// What a terminal sends after an escape for each key without a character, and the code that
/// `readkey` gives for it after a zero.
#[rustfmt::skip]
const SPECIAL_KEYS: &[(&str, u8)] = &[
    ("[A", 72), ("[B", 80), ("[C", 77), ("[D", 75), // Up, Down, Right, Left
    ("OA", 72), ("OB", 80), ("OC", 77), ("OD", 75),
    ("[H", 71), ("OH", 71), ("[1~", 71),            // Home
    ("[F", 79), ("OF", 79), ("[4~", 79),            // End
    ("[2~", 82), ("[3~", 83),                       // Insert, Delete
    ("[5~", 73), ("[6~", 81),                       // Page Up, Page Down
    ("OP", 59), ("OQ", 60), ("OR", 61), ("OS", 62), // F1 to F4
    ("[15~", 63), ("[17~", 64), ("[18~", 65), ("[19~", 66), ("[20~", 67), ("[21~", 68), // to F10
];

#[derive(Default)]
pub(super) struct Keyboard {
    keys: VecDeque<u8>,
    /// Whether the terminal has gone, so that no key is worth waiting for.
    is_closed: bool,
    /// Whether the program looks for keys as it runs, and does not just wait for them.
    pub is_watched: bool,
}

impl Keyboard {
    /// The keyboard, if the process's standard input is one.
    pub fn open() -> Option<Keyboard> {
        (cfg!(unix) && io::stdin().is_terminal()).then(Keyboard::default)
    }

    pub fn has_key(&self) -> bool {
        !self.keys.is_empty() || self.is_closed
    }

    pub fn take_key(&mut self) -> u8 {
        self.keys.pop_front().unwrap_or(0)
    }

    /// Notes the keys that have been pressed, and waits this long for one if there are none.
    /// It waits again while `has_time`, without a gap in which a key would be shown.
    pub fn listen(&mut self, patience: Duration, has_time: impl Fn() -> bool) {
        let mut buffer = [0; 256];
        match read_typed(&mut buffer, patience, has_time) {
            Some(count) => self.decode(&buffer[..count]),
            None => {
                self.is_closed = true;
                std::thread::sleep(patience);
            }
        }
    }

    fn decode(&mut self, mut typed: &[u8]) {
        while let Some(&byte) = typed.split_off_first() {
            let special = SPECIAL_KEYS.iter().find(|(sent, _)| typed.starts_with(sent.as_bytes()));
            match (byte, special) {
                (ESCAPE, Some(&(sent, code))) => {
                    self.keys.extend([0, code]);
                    typed = &typed[sent.len()..];
                }
                (b'\n', _) => self.keys.push_back(b'\r'),
                (DELETE, _) => self.keys.push_back(BACKSPACE),
                _ => self.keys.push_back(byte),
            }
        }
    }
}

/// Reads what has been typed, unseen and without Enter. Gives its length, unless no more can come.
#[cfg(unix)]
fn read_typed(buffer: &mut [u8], patience: Duration, has_time: impl Fn() -> bool) -> Option<usize> {
    const INPUT: libc::c_int = libc::STDIN_FILENO;
    // SAFETY: zero bytes are a valid `termios`, and the call only fills it.
    let usual = unsafe {
        let mut usual: libc::termios = std::mem::zeroed();
        (libc::tcgetattr(INPUT, &mut usual) == 0).then_some(usual)?
    };
    let mut single = usual;
    single.c_lflag &= !(libc::ICANON | libc::ECHO | libc::ISIG);
    (single.c_cc[libc::VMIN], single.c_cc[libc::VTIME]) = (1, 0);
    let mut waited = libc::pollfd { fd: INPUT, events: libc::POLLIN, revents: 0 };
    // SAFETY: each pointer is to a value that outlives the call, and `read` is told the length.
    let count = unsafe {
        libc::tcsetattr(INPUT, libc::TCSANOW, &single);
        let is_ready = loop {
            let is_ready = libc::poll(&mut waited, 1, patience.as_millis() as libc::c_int) > 0;
            if is_ready || !has_time() {
                break is_ready;
            }
        };
        let count = is_ready.then(|| libc::read(INPUT, buffer.as_mut_ptr().cast(), buffer.len()));
        libc::tcsetattr(INPUT, libc::TCSANOW, &usual);
        count
    };
    let Some(count) = count else { return Some(0) };
    let count = usize::try_from(count).ok().filter(|&count| count > 0)?;
    // Ctrl-C was held back until the terminal was as usual again.
    if buffer[..count].contains(&usual.c_cc[libc::VINTR]) {
        // SAFETY: this is the signal that the terminal would have sent, and no memory is involved.
        unsafe { libc::raise(libc::SIGINT) };
    }
    Some(count)
}

#[cfg(not(unix))]
fn read_typed(_: &mut [u8], _: Duration, _: impl Fn() -> bool) -> Option<usize> {
    None
}
