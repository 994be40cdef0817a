//! Directed rounding. Each operation recovers its own rounding error, so an exact result stays exact.

/// The largest float that is at most `a + b`.
pub fn add_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum == f64::INFINITY && a.is_finite() && b.is_finite() {
        return f64::MAX;
    }
    // Knuth's TwoSum. The error is NaN for an infinite sum, which is then kept.
    let b_part = sum - a;
    let error = (a - (sum - b_part)) + (b - b_part);
    if error < 0.0 { sum.next_down() } else { sum }
}

/// The smallest float that is at least `a + b`.
pub fn add_up(a: f64, b: f64) -> f64 {
    0.0 - add_down(-a, -b)
}

/// A float that is at most `a · b`. Zero times infinity is zero, as for the ends of intervals.
pub fn mul_down(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        return 0.0;
    }
    let product = a * b;
    let error_may_underflow = product.abs() < 1e-290;
    if error_may_underflow || a.mul_add(b, -product) < 0.0 { product.next_down() } else { product }
}

/// A float that is at least `a · b`.
pub fn mul_up(a: f64, b: f64) -> f64 {
    0.0 - mul_down(-a, b)
}

/// A float that is at most `a / b`, for `b ≠ 0`.
pub fn div_down(a: f64, b: f64) -> f64 {
    let quotient = a / b;
    if a == 0.0 || a.is_infinite() || b.is_infinite() {
        return quotient;
    }
    let excess = quotient.mul_add(b, -a) * b.signum();
    if excess > 0.0 || a.abs() < 1e-290 { quotient.next_down() } else { quotient }
}

/// A float that is at least `a / b`, for `b ≠ 0`.
pub fn div_up(a: f64, b: f64) -> f64 {
    0.0 - div_down(-a, b)
}

/// A bound on the error of a floating-point sum of `count` terms, each the result of at most eight
/// roundings, whose absolute values add up to `magnitude` (Higham, Accuracy and Stability of
/// Numerical Algorithms, section 3.1). A factor of two is to spare, which covers the rounding of a file's decimals.
///
/// ```
/// # use bicut_basics::rounding::sum_error;
/// // In floating point, ten tenths add up to less than one.
/// let sum: f64 = [0.1; 10].iter().sum();
/// assert!(sum < 1.0 && sum + sum_error(10, sum) >= 1.0);
/// ```
pub fn sum_error(count: usize, magnitude: f64) -> f64 {
    (count + 8) as f64 * f64::EPSILON * magnitude
}

/// The power of two that brings `size` into (1/2, 1]; multiplying by it is exact.
pub fn exact_scale(size: f64) -> f64 {
    if size.is_normal() { 2f64.powi(-(size.abs().log2().ceil() as i32)) } else { 1.0 }
}

/// A closed interval whose ends may be infinite. Arithmetic on it rounds outward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
}

impl Interval {
    /// All real numbers.
    pub const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    /// From zero to one.
    pub const UNIT: Self = Self::new(0.0, 1.0);

    /// From `lower` to `upper`.
    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    /// One number.
    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// From `lower` upwards.
    pub const fn at_least(lower: f64) -> Self {
        Self::new(lower, f64::INFINITY)
    }

    /// From `upper` downwards.
    pub const fn at_most(upper: f64) -> Self {
        Self::new(f64::NEG_INFINITY, upper)
    }

    /// Whether both ends are finite.
    pub fn is_bounded(self) -> bool {
        self.lower.is_finite() && self.upper.is_finite()
    }

    /// Whether the ends cross.
    pub fn is_empty(self) -> bool {
        self.lower > self.upper
    }

    /// The distance between the ends, rounded up.
    pub fn width(self) -> f64 {
        add_up(self.upper, -self.lower)
    }

    /// The largest absolute value inside.
    pub fn magnitude(self) -> f64 {
        self.lower.abs().max(self.upper.abs())
    }

    /// The number inside that is nearest to `value`.
    pub fn nearest(self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }

    /// How far `value` lies outside.
    pub fn distance(self, value: f64) -> f64 {
        (self.lower - value).max(value - self.upper).max(0.0)
    }

    /// The numbers in both.
    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.lower.max(other.lower), self.upper.min(other.upper))
    }

    /// All sums.
    pub fn plus(self, other: Self) -> Self {
        Self::new(add_down(self.lower, other.lower), add_up(self.upper, other.upper))
    }

    /// All multiples by `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        let (from, to) = if factor >= 0.0 { (self.lower, self.upper) } else { (self.upper, self.lower) };
        Self::new(mul_down(from, factor), mul_up(to, factor))
    }

    /// All quotients by a `divisor` other than zero.
    pub fn divided(self, divisor: f64) -> Self {
        let (from, to) = if divisor >= 0.0 { (self.lower, self.upper) } else { (self.upper, self.lower) };
        Self::new(div_down(from, divisor), div_up(to, divisor))
    }

    /// All products.
    pub fn times(self, other: Self) -> Self {
        self.scaled(other.lower).hull(self.scaled(other.upper))
    }

    /// The smallest interval that holds both.
    pub fn hull(self, other: Self) -> Self {
        Self::new(self.lower.min(other.lower), self.upper.max(other.upper))
    }
}
