//! Arithmetic on the numbers of a file, which keeps track of the decimal result (Ogita, Rump and Oishi, Accurate sum and
//! dot product). In doubles alone, 0.1 x + 0.2 x − 0.3 x ≤ 0 would be read as 5.6e-17 x ≤ 0.

use std::cell::Cell;
use std::ops::{Add, Div, Mul, Sub};

use crate::decimal::{DATA_ERROR, Decimal, MAX_EXACT_POWER};

/// A sum below this share of all that it was computed from is the rounding error of the corrections.
const CANCELLED: f64 = 1e-29;
/// A double that lies a rounding error from a decimal with fewer digits than this was computed from such decimals.
const SHORT: i128 = 1_000_000_000_000;

/// A result as doubles give it, and what that lacks of the decimal result.
#[derive(Clone, Copy, Debug, Default)]
pub struct Compensated {
    value: f64,
    /// NaN if a number had too many digits to tell.
    correction: f64,
    /// The rounding errors of the correction are a share of this.
    size: f64,
    /// Whether a number was only near its decimal.
    is_guessed: bool,
}

thread_local! {
    static IS_CORRECTING: Cell<bool> = const { Cell::new(true) };
}

/// Reads a file in plain doubles, as the releases up to 190cc08 did. Their records hold the hash of that reading.
pub fn in_plain_doubles<T>(read: impl FnOnce() -> T) -> T {
    let before = IS_CORRECTING.replace(false);
    let model = read();
    IS_CORRECTING.set(before);
    model
}

/// The sum of some numbers of a file.
pub fn sum(summands: impl IntoIterator<Item = f64>) -> f64 {
    summands.into_iter().map(Compensated::from).reduce(Add::add).map_or(0.0, Compensated::value)
}

impl Compensated {
    /// The double that is nearest to the decimal result, so that a proof can tell that from it. A result from guessed decimals is
    /// corrected only if it is less exact than data.
    pub fn value(self) -> f64 {
        let is_inexact = self.correction.abs() > if self.is_guessed { DATA_ERROR * self.value.abs() } else { 0.0 };
        if is_inexact && IS_CORRECTING.get() { self.value + self.correction } else { self.value }
    }

    fn exact(value: f64) -> Self {
        Self { value, correction: 0.0, size: value.abs(), is_guessed: false }
    }

    fn of_decimal(Decimal { digits, mut exponent }: Decimal) -> Self {
        let mut number = Self::exact(digits as f64);
        while exponent != 0 {
            let step = exponent.clamp(-MAX_EXACT_POWER, MAX_EXACT_POWER);
            let power = Self::exact(10f64.powi(step.abs()));
            number = if step > 0 { number * power } else { number / power };
            exponent -= step;
        }
        number
    }
}

impl From<f64> for Compensated {
    fn from(value: f64) -> Self {
        if value == value.trunc() {
            return Self::exact(value);
        }
        let own = Decimal::of(value);
        let decimal = own.or_else(|| Decimal::near(value).filter(|near| near.digits.abs() < SHORT));
        let correction = decimal.map(Self::of_decimal).map(|decimal| decimal.value - value + decimal.correction);
        let correction = correction.filter(|correction| correction.abs() <= DATA_ERROR * value.abs());
        Self { correction: correction.unwrap_or(f64::NAN), is_guessed: own.is_none(), ..Self::exact(value) }
    }
}

impl Add for Compensated {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let value = self.value + other.value;
        // Knuth's TwoSum.
        let part = value - self.value;
        let rounding = (self.value - (value - part)) + (other.value - part);
        let correction = rounding + self.correction + other.correction;
        let size = self.size + other.size;
        let has_cancelled = (value + correction).abs() <= CANCELLED * size;
        Self {
            value,
            correction: if has_cancelled { -value } else { correction },
            size,
            is_guessed: self.is_guessed || other.is_guessed,
        }
    }
}

impl Sub for Compensated {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self { value: -other.value, correction: -other.correction, ..other }
    }
}

impl Mul for Compensated {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let value = self.value * other.value;
        let rounding = self.value.mul_add(other.value, -value);
        let inherited = self.correction * (other.value + other.correction) + self.value * other.correction;
        Self {
            value,
            correction: rounding + inherited,
            size: (self.size * other.value.abs()).max(self.value.abs() * other.size),
            is_guessed: self.is_guessed || other.is_guessed,
        }
    }
}

impl Div for Compensated {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        let remainder = (-value).mul_add(other.value, self.value) + self.correction - value * other.correction;
        let size = self.size.max(value.abs() * other.size) / other.value.abs();
        Self {
            value,
            correction: remainder / (other.value + other.correction),
            size,
            is_guessed: self.is_guessed || other.is_guessed,
        }
    }
}
