//! Exact numbers, from text and from a model's doubles.

use dashu_int::ops::{Abs, BitTest};
use dashu_int::{IBig, UBig};
pub use dashu_ratio::RBig as Number;

use crate::Checked;

const MAX_CHARACTERS: usize = 100;
/// Every double has an exponent within this, in either base.
const MAX_EXPONENT: usize = 1100;

/// `-1.25e-3`, or `5p-3` for 5 · 2⁻³.
pub fn parse(text: &str) -> Checked<Number> {
    let number = (text.len() <= MAX_CHARACTERS).then(|| plain(text)).flatten();
    number.ok_or_else(|| format!("`{text:.30}` is no number, or is too long or too large"))
}

/// A number of at least zero, or its quotient by a positive one.
pub fn multiplier(text: &str) -> Checked<Number> {
    let (above, below) = match text.split_once('/') {
        Some((above, below)) => (parse(above)?, parse(below)?),
        None => (parse(text)?, Number::ONE),
    };
    let has_sign = above >= Number::ZERO && below > Number::ZERO;
    has_sign.then(|| above / below).ok_or_else(|| format!("the multiplier `{text:.30}` is negative or infinite"))
}

fn plain(text: &str) -> Option<Number> {
    let (digits, exponent) = text.split_once(['e', 'p']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let unsigned = whole.strip_prefix('-').unwrap_or(whole);
    if unsigned.is_empty() || !unsigned.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let exponent = exponent.parse::<isize>().ok().filter(|exponent| exponent.unsigned_abs() <= MAX_EXPONENT)?;
    let power = UBig::from(if text.contains('p') { 2u8 } else { 10 }).pow(exponent.unsigned_abs());
    let (above, below) = ([whole, fraction].concat().parse::<IBig>().ok()?, UBig::from(10u8).pow(fraction.len()));
    Some(if exponent < 0 { Number::from_parts(above, below * power) } else { Number::from_parts(above * power, below) })
}

/// The shortest decimal that rounds to a double, unless that is infinite. It is the file's own if that has up to 15 digits.
pub fn decimal(value: f64) -> Option<Number> {
    plain(&format!("{value:e}"))
}

/// A double that is at most a number, both as it is and as it is printed.
pub fn double_below(number: &Number) -> f64 {
    let mut value = number.to_f64().value().min(f64::MAX);
    while [Number::try_from(value).ok(), decimal(value)].iter().flatten().any(|reading| reading > number) {
        value = value.next_down();
    }
    value
}

/// The binary digits that it takes to write a number down.
pub fn bits(number: &Number) -> usize {
    number.numerator().bit_len() + number.denominator().bit_len()
}

/// The number, or one just below it if it has grown long.
pub fn shortened(number: Number) -> Number {
    if number.denominator().bit_len() <= 256 {
        return number;
    }
    let places = (128 + number.denominator().bit_len()).saturating_sub(number.numerator().bit_len());
    let unit = Number::from(UBig::ONE << places);
    Number::from((number * &unit).floor()) / unit
}

pub fn magnitude(number: &Number) -> Number {
    number.clone().abs()
}
