//! The routines of `sysutils` that format numbers: `format`, `floattostr` and their kin.

use super::output::{pad, pad_right};
use super::real::{Decimal, Precision, special};
use super::strings::{check_length, part, produce, text};
use crate::{Fault, Memory, Value, to_real};

/// How `floattostrf` writes a real, in the order of `TFloatFormat`.
const STYLES: &[u8] = b"gefnm";
/// The digits that `floattostr` shows.
const USUAL_DIGITS: Value = 15;
const MOST_DIGITS: Value = 17;
const MOST_DECIMALS: Value = 18;
/// What `format` shows unless its pattern says otherwise.
const USUAL_DECIMALS: Value = 2;
const EXPONENT_DIGITS: Value = 3;

/// What `format` is told about each of its values.
#[derive(Clone, Copy)]
pub enum Tag {
    Integer,
    WideInteger,
    Real,
    String,
}

routines! {
    /// `format(target, capacity, pattern, tag, value, …)`
    FORMAT "format" (I64, U8, I64) .. -> Void, WritesMemory, |machine, arguments| {
        produce(machine, arguments, |memory, out| {
            format(memory, text(memory, arguments[2])?, arguments[3..].as_chunks().0, out)
        })
    };
    FLOAT_TO_STR "floattostr" (I64, U8, F64) -> Void, WritesMemory, |machine, arguments| {
        produce(machine, arguments, |_, out| {
            styled(to_real(arguments[2]), b'g', USUAL_DIGITS, 0, out);
            Ok(())
        })
    };
    /// `floattostrf(target, capacity, real, style, digits, decimals)`
    FLOAT_TO_STR_F "floattostrf" (I64, U8, F64, U8, I32, I32) -> Void, WritesMemory,
        |machine, arguments| {
            produce(machine, arguments, |_, out| {
                let style = STYLES[arguments[3] as usize % STYLES.len()];
                styled(to_real(arguments[2]), style, arguments[4], arguments[5], out);
                Ok(())
            })
        };
    /// `formatfloat(target, capacity, picture, real)`
    FORMAT_FLOAT "formatfloat" (I64, U8, I64, F64) -> Void, WritesMemory, |machine, arguments| {
        produce(machine, arguments, |memory, out| {
            pictured(to_real(arguments[3]), text(memory, arguments[2])?, out)
        })
    };
    /// `inttohex(target, capacity, integer, digits)`
    HEXADECIMAL "inttohex" (I64, U8, U64, U8) -> Void, WritesMemory, |machine, arguments| {
        produce(machine, arguments, |_, out| {
            out.extend(format!("{:01$X}", arguments[2], arguments[3] as usize).bytes());
            Ok(())
        })
    };
    /// `binstr(target, capacity, integer, digits, bits)`: its last digits, of so many bits each.
    LAST_DIGITS "binstr" (I64, U8, U64, U8, U8) -> Void, WritesMemory, |machine, arguments| {
        produce(machine, arguments, |_, out| {
            let (integer, bits) = (arguments[2] as u64, arguments[4].min(4) as u32);
            let digit = |place: u32| integer.checked_shr(place * bits).unwrap_or(0) % (1 << bits);
            out.extend(
                (0..arguments[3] as u32)
                    .rev()
                    .map(|place| b"0123456789ABCDEF"[digit(place) as usize]),
            );
            Ok(())
        })
    };
}

/// Writes a real in one of the [`STYLES`]. For `e`, `decimals` counts the exponent's digits.
fn styled(real: f64, style: u8, digits: Value, decimals: Value, out: &mut Vec<u8>) {
    if let Some(word) = special(real) {
        return out.extend_from_slice(word);
    }
    let (digits, decimals) =
        (digits.clamp(2, MOST_DIGITS) as i32, decimals.clamp(0, MOST_DECIMALS) as i32);
    let decimal = Decimal::new(real, Precision::DOUBLE);
    let mut text = Vec::new();
    match style {
        b'g' => general(decimal.rounded(digits), digits, &mut text),
        b'e' => decimal.write_scientific(digits, decimals as usize, &mut text),
        _ => decimal.write_fixed(decimals, &mut text),
    }
    if matches!(style, b'n' | b'm') {
        group_thousands(&mut text);
    }
    out.extend(minus(real, &text));
    out.extend(text);
    out.extend((style == b'm').then_some(b'$'));
}

/// The sign of a real, unless its text shows only zeros.
fn minus(real: f64, text: &[u8]) -> Option<u8> {
    (real < 0.0 && text.iter().any(|digit| (b'1'..=b'9').contains(digit))).then_some(b'-')
}

/// The shorter of the fixed and the scientific form, without needless zeros.
fn general(decimal: Decimal, digits: i32, out: &mut Vec<u8>) {
    const SMALLEST_POINT: i32 = -4;
    let count = decimal.significant().len() as i32;
    if (SMALLEST_POINT..=digits).contains(&decimal.point) {
        decimal.write_fixed((count - decimal.point).max(0), out);
    } else {
        let exponent = decimal.write_mantissa(count, out);
        out.extend(format!("E{exponent}").bytes());
    }
}

fn whole_digits(text: &[u8]) -> usize {
    text.iter().take_while(|byte| byte.is_ascii_digit()).count()
}

fn group_thousands(text: &mut Vec<u8>) {
    for place in (1..whole_digits(text).saturating_sub(2)).rev().step_by(3) {
        text.insert(place, b',');
    }
}

/// Writes a real by a picture such as `#,##0.00`, with any text before and after it.
fn pictured(real: f64, picture: &[u8], out: &mut Vec<u8>) -> Result<(), Fault> {
    let is_digit = |byte: &u8| b"#0.,".contains(byte);
    if picture.is_empty() || !real.is_finite() {
        styled(real, b'g', USUAL_DIGITS, 0, out);
        return Ok(());
    }
    let (before, rest) =
        picture.split_at(picture.iter().position(is_digit).unwrap_or(picture.len()));
    let (digits, after) = rest.split_at(rest.iter().take_while(|byte| is_digit(byte)).count());
    if digits.len() > usize::from(u8::MAX) || after.iter().any(|byte| b"#0;".contains(byte)) {
        return Err(super::input::misfit(
            "the picture",
            picture,
            "one run of `#`, `0`, `.` and `,`",
        ));
    }
    let (whole, fraction) =
        digits.split_at(digits.iter().position(|&byte| byte == b'.').unwrap_or(digits.len()));
    let places = |picture: &[u8]| picture.iter().filter(|byte| b"#0".contains(byte)).count();
    let least_whole =
        whole.iter().position(|&byte| byte == b'0').map_or(0, |first| places(&whole[first..]));
    let least_decimals = fraction
        .iter()
        .rposition(|&byte| byte == b'0')
        .map_or(0, |last| places(&fraction[..=last]));
    let mut text = Vec::new();
    Decimal::new(real, Precision::DOUBLE).write_fixed(places(fraction) as i32, &mut text);
    for _ in least_decimals..places(fraction) {
        text.pop_if(|digit| *digit == b'0');
    }
    text.pop_if(|last| *last == b'.');
    let needless = usize::from(text[0] == b'0');
    text.splice(..needless, vec![b'0'; least_whole.saturating_sub(whole_digits(&text) - needless)]);
    if whole.contains(&b',') {
        group_thousands(&mut text);
    }
    out.extend(minus(real, &text));
    out.extend([before, &text, after].concat().into_iter().filter(|byte| !b"'\"".contains(byte)));
    Ok(())
}

/// What is left of a pattern of `format`, and the values that it is applied to.
struct Pattern<'a> {
    rest: &'a [u8],
    values: &'a [[Value; 2]],
    next: usize,
}

impl Pattern<'_> {
    fn eat(&mut self, byte: u8) -> bool {
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    fn value(&mut self) -> Result<[Value; 2], Fault> {
        self.next += 1;
        let value = self.values.get(self.next - 1).copied();
        value.ok_or_else(|| Fault::message("`format` has too few values for its pattern"))
    }

    /// Digits, or a `*` that stands for the next value.
    fn number(&mut self) -> Result<Option<Value>, Fault> {
        if self.eat(b'*') {
            return Ok(Some(self.value()?[1].clamp(0, i32::MAX.into())));
        }
        let (digits, rest) = self.rest.split_at(whole_digits(self.rest));
        self.rest = rest;
        Ok(super::number::integer(digits, true).ok().map(|number| number.min(i32::MAX.into())))
    }
}

/// Each `%[index:][-][width][.precision]letter` stands for a value.
fn format(
    memory: &Memory,
    pattern: &[u8],
    values: &[[Value; 2]],
    out: &mut Vec<u8>,
) -> Result<(), Fault> {
    let mut pattern = Pattern { rest: pattern, values, next: 0 };
    while let Some(&byte) = pattern.rest.split_off_first() {
        if byte != b'%' || pattern.eat(b'%') {
            out.push(byte);
            continue;
        }
        let mut width = pattern.number()?;
        if pattern.eat(b':') {
            pattern.next = width.take().unwrap_or(0) as usize;
        }
        let is_left = pattern.eat(b'-');
        width = width.or(pattern.number()?);
        let precision = if pattern.eat(b'.') { pattern.number()?.or(Some(0)) } else { None };
        let letter = pattern.rest.split_off_first().map_or(b' ', u8::to_ascii_lowercase);
        let field = field(memory, letter, precision, pattern.value()?)?;
        let pad = if is_left { pad_right } else { pad };
        pad(memory, &field, width.as_ref(), out)?;
    }
    Ok(())
}

fn field(
    memory: &Memory,
    letter: u8,
    precision: Option<Value>,
    [tag, value]: [Value; 2],
) -> Result<Vec<u8>, Fault> {
    let is = |wanted: Tag| tag == wanted as Value;
    let mut out = Vec::new();
    match letter {
        b'd' | b'u' | b'x' if is(Tag::Integer) || is(Tag::WideInteger) => {
            let unsigned = if is(Tag::Integer) { u64::from(value as u32) } else { value as u64 };
            let digits = match letter {
                b'd' => value.unsigned_abs().to_string(),
                b'u' => unsigned.to_string(),
                _ => format!("{unsigned:X}"),
            };
            let zeros = (precision.unwrap_or(0) as usize).saturating_sub(digits.len());
            check_length(memory, zeros as u64)?;
            out.extend((letter == b'd' && value < 0).then_some(b'-'));
            out.extend(std::iter::repeat_n(b'0', zeros).chain(digits.bytes()));
        }
        b'e' | b'g' if is(Tag::Real) => styled(
            to_real(value),
            letter,
            precision.unwrap_or(MOST_DIGITS),
            EXPONENT_DIGITS,
            &mut out,
        ),
        b'f' | b'n' | b'm' if is(Tag::Real) => styled(
            to_real(value),
            letter,
            MOST_DIGITS,
            precision.unwrap_or(USUAL_DECIMALS),
            &mut out,
        ),
        b's' if is(Tag::String) => {
            out.extend_from_slice(part(text(memory, value)?, 1, precision.unwrap_or(Value::MAX)))
        }
        _ => {
            let letter = letter.escape_ascii();
            return Err(Fault::message(format!("`%{letter}` does not suit its value in `format`")));
        }
    }
    Ok(out)
}
