//! Reals as text, digit for digit as Free Pascal writes them.
//!
//! It rounds twice: to as many digits as the type has, and then those, half up, to as many as
//! were asked for. So 2.675 to two decimals is 2.68, although the real lies just below the half.

use std::io::{Cursor, Write};

use crate::Value;

/// No real is written wider than a short string.
const WIDEST: usize = 255;
const MOST_DECIMALS: Value = 216;
/// Room for any number of digits that is asked of Rust's formatter, with the exponent.
const ROOM: usize = 48;

/// How many digits a type's mantissa and exponent are written with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Precision {
    mantissa: usize,
    exponent: usize,
}

impl Precision {
    pub const SINGLE: Precision = Precision { mantissa: 10, exponent: 2 };
    pub const DOUBLE: Precision = Precision { mantissa: 17, exponent: 3 };
    pub const EXTENDED: Precision = Precision { mantissa: 21, exponent: 4 };
}

/// The magnitude of a finite real: `0.digits × 10^point`.
#[derive(Clone, Copy)]
pub struct Decimal {
    magnitude: f64,
    digits: [u8; ROOM],
    length: usize,
    pub point: i32,
}

impl Decimal {
    pub fn new(real: f64, precision: Precision) -> Decimal {
        // An extended real is kept in 64 bits, whose last digits would be only noise here.
        let is_noisy = precision == Precision::EXTENDED && real.fract() != 0.0;
        Decimal::with_digits(real.abs(), (!is_noisy).then_some(precision.mantissa))
    }

    /// With `count` digits, or the fewest that tell this real from the others.
    fn with_digits(magnitude: f64, count: Option<usize>) -> Decimal {
        let mut text = Cursor::new([0; ROOM]);
        let written = match count {
            Some(count) => write!(text, "{magnitude:.*e}", count - 1),
            None => write!(text, "{magnitude:e}"),
        };
        written.expect("there is room for the digits");
        let mut parts = text.get_ref()[..text.position() as usize].split(|&byte| byte == b'e');
        let mut decimal = Decimal { magnitude, digits: [0; ROOM], length: 0, point: 0 };
        for &digit in parts.next().unwrap_or_default().iter().filter(|&&byte| byte != b'.') {
            decimal.digits[decimal.length] = digit;
            decimal.length += 1;
        }
        let exponent = parts.next().and_then(|text| str::from_utf8(text).ok()?.parse().ok());
        decimal.point = exponent.unwrap_or(0) + 1;
        decimal
    }

    /// The digits up to the last that is not zero.
    pub fn significant(&self) -> &[u8] {
        let digits = &self.digits[..self.length];
        &digits[..digits.iter().rposition(|&digit| digit != b'0').map_or(0, |last| last + 1)]
    }

    /// Keeps only the first `count` digits.
    pub fn rounded(mut self, count: i32) -> Decimal {
        let Ok(count) = usize::try_from(count) else { return Decimal { length: 0, ..self } };
        if count >= self.length {
            return self;
        }
        let goes_up = self.digits[count] >= b'5' || self.is_nearly_half(count);
        self.length = count;
        if goes_up {
            match self.digits[..count].iter().rposition(|&digit| digit != b'9') {
                Some(last) => (self.digits[last], self.length) = (self.digits[last] + 1, last + 1),
                None => (self.digits[0], self.length, self.point) = (b'1', 1, self.point + 1),
            }
        }
        self
    }

    /// Whether the digits from `cut` on are 4, some nines, an 8 or a 9, and one last digit.
    fn is_nearly_half(&self, cut: usize) -> bool {
        if !self.digits[cut..self.length].starts_with(b"49") {
            return false;
        }
        // Zeros at the end count as digits only if they were cut from more, or end a whole number.
        let exact = Decimal::with_digits(self.magnitude, Some(2 * Precision::DOUBLE.mantissa));
        let digits = &self.digits[..self.length];
        let was_cut = exact.significant().len() > digits.len() && exact.digits.starts_with(digits);
        let whole =
            if exact.significant() == self.significant() { self.point.max(0) as usize } else { 0 };
        let length = if was_cut { digits.len() } else { self.significant().len().max(whole) };
        let digits = &digits[..length.min(digits.len())];
        matches!(&digits[cut..], [_, nines @ .., b'8' | b'9', _]
            if !nines.is_empty() && nines.iter().all(|&digit| digit == b'9'))
    }

    fn digit(&self, index: i32) -> u8 {
        let index = usize::try_from(index).ok().filter(|&index| index < self.length);
        index.map_or(b'0', |index| self.digits[index])
    }

    /// Writes it with `decimals` digits after the point.
    pub fn write_fixed(self, decimals: i32, out: &mut Vec<u8>) {
        let rounded = self.rounded(self.point + decimals);
        let point = rounded.point;
        out.extend((0.min(point - 1)..point).map(|index| rounded.digit(index)));
        if decimals > 0 {
            out.push(b'.');
            out.extend((point..point + decimals).map(|index| rounded.digit(index)));
        }
    }

    /// Writes `count` digits, with the point after the first. Gives the exponent that
    /// goes with them.
    pub fn write_mantissa(self, count: i32, out: &mut Vec<u8>) -> i32 {
        let rounded = self.rounded(count);
        Decimal { point: 1, ..rounded }.write_fixed(count - 1, out);
        rounded.point - 1
    }

    pub fn write_scientific(self, count: i32, exponent_digits: usize, out: &mut Vec<u8>) {
        let exponent = self.write_mantissa(count, out);
        out.extend(format!("E{exponent:+0width$}", width = exponent_digits + 1).bytes());
    }
}

/// How a real that is not finite is written.
pub fn special(real: f64) -> Option<&'static [u8]> {
    match real {
        f64::INFINITY => Some(b"+Inf"),
        f64::NEG_INFINITY => Some(b"-Inf"),
        _ => real.is_nan().then_some(b"Nan"),
    }
}

/// Writes `real:width:decimals` into an empty buffer, where `format` has as many of the
/// two as were given.
pub fn write(real: f64, precision: Precision, format: &[Value], out: &mut Vec<u8>) {
    // The sign, the point, the `E`, and the exponent with its sign.
    let frame = 4 + precision.exponent;
    let width = format
        .first()
        .map_or(frame + precision.mantissa, |&width| width.clamp(0, WIDEST as Value) as usize);
    if let Some(word) = special(real) {
        out.extend_from_slice(word);
    } else {
        let decimal = Decimal::new(real, precision);
        if let Some(&decimals @ 0..) = format.get(1) {
            out.extend(real.is_sign_negative().then_some(b'-'));
            decimal.write_fixed(decimals.min(MOST_DECIMALS) as i32, out);
        }
        if out.is_empty() || out.len() > WIDEST {
            out.clear();
            out.push(if real.is_sign_negative() { b'-' } else { b' ' });
            let count = width.saturating_sub(frame).clamp(2, precision.mantissa);
            decimal.write_scientific(count as i32, precision.exponent, out);
        }
    }
    if out.len() < width {
        out.splice(..0, std::iter::repeat_n(b' ', width - out.len()));
    }
}
