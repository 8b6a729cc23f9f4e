//! Help for a token that the small languages lack, but that other languages have in that place.

use super::lexer::Kind;
use super::parser::Parser;

const ONLY_INTEGERS: &str = "this language has only integer variables; \
    for arrays, reals, strings and calls, use `--lang pascal` or `--lang c`";
const CONNECTIVES: &str = "conditions are joined with `and`, `or` and `not`; for C, use `--lang c`";

impl Parser<'_> {
    /// What the writer of the current token, which is a mistake, may not know.
    pub fn hint(&mut self) -> Option<&'static str> {
        let (token, next) = (self.cursor.token(), self.cursor.peek(1));
        let previous = self.text(self.cursor.previous());
        let is_attached = self.cursor.previous().end == token.span.start;
        let follows_digit = previous.starts_with(|first: char| first.is_ascii_digit());
        let follows_name =
            previous.starts_with(char::is_alphabetic) && !previous.eq_ignore_ascii_case("read");
        let comments = if self.is_tiny() {
            "a comment goes between `{` and `}`"
        } else {
            "a comment is a whole line that starts with `*`"
        };
        match (self.text(token.span), self.text(next.span)) {
            ("/", "/" | "*") | ("#", _) => Some(comments),
            ("*", _) if previous == ";" => Some(comments),
            ("&" | "|" | "!", _) => Some(CONNECTIVES),
            ("\"" | "'", _) => Some(ONLY_INTEGERS),
            (".", _) if follows_digit && next.kind == Kind::Number => Some(ONLY_INTEGERS),
            ("[" | "(", _) if follows_name && is_attached => Some(ONLY_INTEGERS),
            _ => None,
        }
    }
}
