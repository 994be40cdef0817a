//! The decimals that a model's doubles stand for.
//!
//! 0.1 + 0.2 exceeds 0.3 in doubles, but a file that has those numbers means the decimals. A double tells a decimal of up
//! to 15 digits exactly, and any other number of a model to within [`DATA_ERROR`].

use crate::rounding::Interval;

/// The share by which a number of a model may differ from the file's. [`sum_error`](crate::rounding::sum_error) has room for it.
pub const DATA_ERROR: f64 = 2.0 * f64::EPSILON;

/// No two decimals with this many digits round to the same double.
const MAX_DIGITS: u32 = 15;
/// The largest power of ten that is a double.
pub(crate) const MAX_EXACT_POWER: i32 = 22;

/// Whether a double is itself the decimal that it stands for, as 3 and 0.375 are.
pub fn is_exact(value: f64) -> bool {
    // m / 2^k is the decimal m · 5^k / 10^k, whose digits are |value| · 10^k.
    if !value.is_normal() {
        return !value.is_subnormal();
    }
    let (bits, exponent) = (value.to_bits(), (value.abs().to_bits() >> 52) as i32 - 1023);
    let binary_places = 52 - bits.trailing_zeros().min(52) as i32 - exponent;
    binary_places <= 0 || (binary_places <= MAX_EXACT_POWER && value.abs() * 10f64.powi(binary_places) < 1e15)
}

/// An interval that holds the number that a double stands for.
pub fn enclosure(value: f64) -> Interval {
    if is_exact(value) { Interval::point(value) } else { blurred(Interval::point(value)) }
}

/// An interval with each end moved out by the data's error.
pub fn blurred(range: Interval) -> Interval {
    range.times(Interval::new(1.0 - DATA_ERROR, 1.0 + DATA_ERROR))
}

/// An interval that holds all that the ends of a range may stand for.
pub fn enclosure_of(range: Interval) -> Interval {
    Interval::new(enclosure(range.lower).lower, enclosure(range.upper).upper)
}

/// The double that stands for the sum of what two doubles stand for, if there is one.
pub fn exact_sum(a: f64, b: f64) -> Option<f64> {
    if a == 0.0 || b == 0.0 || a == -b || a.is_infinite() || b.is_infinite() {
        return Some(a + b).filter(|sum| !sum.is_nan());
    }
    let (a, b) = (Decimal::of(a)?, Decimal::of(b)?);
    let exponent = a.exponent.min(b.exponent);
    Decimal::new(a.digits_at(exponent)?.checked_add(b.digits_at(exponent)?)?, exponent).to_double()
}

/// Likewise for the product.
pub fn exact_product(a: f64, b: f64) -> Option<f64> {
    if a == 0.0 || b == 0.0 {
        return Some(0.0);
    }
    if keeps_digits(a) || keeps_digits(b) {
        return Some(a * b);
    }
    let (a, b) = (Decimal::of(a)?, Decimal::of(b)?);
    Decimal::new(a.digits * b.digits, a.exponent + b.exponent).to_double()
}

/// Likewise for the quotient, for `b ≠ 0`.
pub fn exact_quotient(a: f64, b: f64) -> Option<f64> {
    if a == 0.0 || a.is_infinite() || a.abs() == b.abs() || keeps_digits(b) {
        return Some(a / b);
    }
    Decimal::near(a / b)?
        .to_double()
        .filter(|&quotient| Decimal::of(a).is_some() && exact_product(quotient, b) == Some(a))
}

/// A power of two, or infinity, scales a double and its error alike.
fn keeps_digits(factor: f64) -> bool {
    factor.to_bits() << 12 == 0 && is_exact(factor)
}

/// `digits · 10^exponent`, without trailing zeros.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Decimal {
    pub digits: i128,
    pub exponent: i32,
}

impl Decimal {
    fn new(mut digits: i128, mut exponent: i32) -> Self {
        while digits != 0 && digits % 10 == 0 {
            digits /= 10;
            exponent += 1;
        }
        Self { digits, exponent }
    }

    /// The decimal of up to 15 digits that rounds to a double.
    pub fn of(value: f64) -> Option<Self> {
        if value == value.trunc() && value.abs() < 1e15 {
            return Some(Self::new(value as i128, 0));
        }
        Self::near(value).filter(|decimal| decimal.to_double() == Some(value))
    }

    /// A double, rounded to 15 digits.
    pub fn near(value: f64) -> Option<Self> {
        let places = (f64::from(MAX_DIGITS - 1) - value.abs().log10().floor()) as i32;
        if value.is_normal() && (0..=MAX_EXACT_POWER).contains(&places) {
            let digits = (value * 10f64.powi(places)).round();
            // The logarithm may round up, just below a power of ten.
            if digits.abs() > 1e14 {
                return Some(Self::new(i128::from(digits as i64), -places));
            }
        }
        let text = format!("{value:.14e}").replace('.', "");
        let (digits, exponent) = text.split_once('e')?;
        Some(Self::new(digits.parse().ok()?, exponent.parse::<i32>().ok()? - 14))
    }

    fn digits_at(self, exponent: i32) -> Option<i128> {
        self.digits.checked_mul(10i128.checked_pow(self.exponent.abs_diff(exponent))?)
    }

    /// The nearest double, unless that does not tell all digits.
    fn to_double(self) -> Option<f64> {
        if self.digits.abs() >= 10i128.pow(MAX_DIGITS) {
            return None;
        }
        if self.exponent.abs() > MAX_EXACT_POWER {
            return format!("{}e{}", self.digits, self.exponent).parse().ok().filter(|value: &f64| value.is_normal());
        }
        let (digits, power) = (self.digits as f64, 10f64.powi(self.exponent.abs()));
        Some(if self.exponent < 0 { digits / power } else { digits * power })
    }
}
