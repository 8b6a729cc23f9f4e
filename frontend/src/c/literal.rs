//! What the spellings of numbers, characters and strings mean.

use std::fmt::Write;

use tercet_runtime::library::c::parse_real;

pub const NO_LONG_DOUBLE: &str = "`long double` is not supported: use `double`";

pub enum Number {
    Integer { value: u64, is_decimal: bool, is_unsigned: bool, longs: usize },
    Real { value: f64, is_float: bool },
}

pub fn number(spelling: &str) -> Result<Number, &'static str> {
    const MALFORMED: &str = "this is not a valid number";
    let (radix, digits) = match spelling.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &spelling[2..]),
        [b'0', b'b' | b'B', ..] => (2, &spelling[2..]),
        [b'0', ..] => (8, spelling),
        _ => (10, spelling),
    };
    let exponent = if radix == 16 { ['p', 'P'] } else { ['e', 'E'] };
    if digits.contains(exponent) || (radix != 16 && digits.contains('.')) {
        let digits = spelling.strip_suffix(['f', 'F', 'l', 'L']).unwrap_or(spelling);
        let is_float = spelling.ends_with(['f', 'F']);
        return match parse_real(digits.as_bytes(), is_float) {
            (_, length) if length < digits.len() => Err(MALFORMED),
            _ if spelling.ends_with(['l', 'L']) => Err(NO_LONG_DOUBLE),
            (value, _) => Ok(Number::Real { value, is_float }),
        };
    }
    let (digits, suffix) = digits.split_at(digits.trim_end_matches(['u', 'U', 'l', 'L']).len());
    let length = suffix.strip_prefix(['u', 'U']).or_else(|| suffix.strip_suffix(['u', 'U']));
    let (is_unsigned, length) = (length.is_some(), length.unwrap_or(suffix));
    let is_made_of =
        |radix| !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix));
    if radix == 8 && !is_made_of(8) && is_made_of(10) {
        return Err("a number that starts with 0 is octal, and has no digit 8 or 9");
    }
    if !is_made_of(radix) || !["", "l", "L", "ll", "LL"].contains(&length) {
        return Err(MALFORMED);
    }
    let value =
        u64::from_str_radix(digits, radix).or(Err("this number does not fit in 64 bits"))?;
    Ok(Number::Integer { value, is_decimal: radix == 10, is_unsigned, longs: length.len() })
}

/// Adds the bytes between the quotes of `spelling` to `bytes`. An escape that C does not have
/// stands for its own letter, and the first such letter is the error.
pub fn unquote(spelling: &str, bytes: &mut Vec<u8>) -> Result<(), char> {
    let mut unknown = None;
    let mut rest = &spelling[1..spelling.len() - 1];
    while let Some((plain, escape)) = rest.split_once('\\') {
        bytes.extend(plain.bytes());
        let letter = escape.chars().next().unwrap_or('\\');
        rest = escape.get(letter.len_utf8()..).unwrap_or_default();
        let mut character = letter;
        match letter {
            '0'..='7' | 'x'
                if letter != 'x' || rest.starts_with(|c: char| c.is_ascii_hexdigit()) =>
            {
                let (code, after) =
                    if letter == 'x' { code(rest, 16, usize::MAX) } else { code(escape, 8, 3) };
                bytes.push(code as u8);
                rest = after;
                continue;
            }
            'u' | 'U' => {
                let (code, after) = code(rest, 16, if letter == 'u' { 4 } else { 8 });
                (character, rest) = (char::from_u32(code).unwrap_or('\u{fffd}'), after);
            }
            '\\' | '\'' | '"' | '?' | '%' => {}
            _ => match ESCAPES.iter().find(|(known, _)| *known == letter) {
                Some(&(_, meaning)) => character = meaning,
                None => unknown = unknown.or(Some(letter)),
            },
        }
        bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
    }
    bytes.extend(rest.bytes());
    unknown.map_or(Ok(()), Err)
}

const ESCAPES: [(char, char); 8] = [
    ('n', '\n'),
    ('t', '\t'),
    ('r', '\r'),
    ('a', '\x07'),
    ('b', '\x08'),
    ('v', '\x0b'),
    ('f', '\x0c'),
    ('e', '\x1b'),
];

/// The number in the first digits of `text`, at most `most` of them, and what follows.
fn code(text: &str, radix: u32, most: usize) -> (u32, &str) {
    let digits = text.chars().map_while(|digit| digit.to_digit(radix)).take(most);
    let (code, length) = digits.fold((0u32, 0), |(code, length), digit| {
        (code.wrapping_mul(radix).wrapping_add(digit), length + 1)
    });
    (code, &text[length..])
}

/// A string literal that stands for `bytes`.
pub fn quote(bytes: &[u8]) -> String {
    let mut out = String::from('"');
    let octal = |out: &mut String, bytes: &[u8]| {
        bytes.iter().for_each(|byte| _ = write!(out, "\\{byte:03o}"));
    };
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '"' | '\\' => out.extend(['\\', character]),
                '\n' => out.push_str("\\n"),
                '\t' => out.push_str("\\t"),
                _ if character.is_control() => {
                    octal(&mut out, character.encode_utf8(&mut [0; 4]).as_bytes());
                }
                _ => out.push(character),
            }
        }
        octal(&mut out, chunk.invalid());
    }
    out + "\""
}
