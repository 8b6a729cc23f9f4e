//! Results go to standard output, and everything else to standard error.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};

use tercet::{Error, Message};

pub const STATUS_OF_MISTAKES: i32 = 1;
const STATUS_OF_WRONG_CALL: i32 = 2;

/// Lets `write` print a command's results, and gives the status of success.
pub fn results(write: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<i32, Error> {
    let mut writer = BufWriter::with_capacity(32 << 10, io::stdout().lock());
    write(&mut writer)?;
    writer.flush()?;
    Ok(0)
}

/// Says what went wrong, and gives the exit status for it.
pub fn failure(error: &Error) -> i32 {
    match error {
        Error::Mistakes(mistakes) => {
            messages(mistakes);
            STATUS_OF_MISTAKES
        }
        // Whoever was reading has seen enough, as `head` does.
        Error::Io(error) if error.kind() == ErrorKind::BrokenPipe => 0,
        _ => {
            line(&format!("error: {error}"));
            STATUS_OF_WRONG_CALL
        }
    }
}

pub fn messages<'a>(messages: impl IntoIterator<Item = &'a Message>) {
    for message in messages {
        line(&if has_colour(&io::stderr()) { message.coloured() } else { message.to_string() });
    }
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
pub fn line(text: &str) {
    _ = writeln!(io::stderr(), "{text}");
}

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}
