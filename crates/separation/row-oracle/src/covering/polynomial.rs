//! Polynomials in a few variables of at least zero, and lower bounds on them over a box.

use bicut_model::Interval;

/// Each coefficient, with the exponent of each variable.
#[derive(Clone, Default)]
pub struct Polynomial(pub Vec<(f64, Vec<i32>)>);

fn power(exponents: &[i32], at: impl Fn(usize) -> f64) -> f64 {
    exponents.iter().enumerate().map(|(index, &exponent)| at(index).powi(exponent)).product()
}

impl Polynomial {
    pub fn value(&self, point: &[f64]) -> f64 {
        self.0.iter().map(|(a, exponents)| a * power(exponents, |index| point[index])).sum()
    }

    /// This polynomial plus a multiple of another.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        let mut sum = self.clone();
        for (a, exponents) in &other.0 {
            match sum.0.iter_mut().find(|term| term.1 == *exponents) {
                Some(term) => term.0 += factor * a,
                None => sum.0.push((factor * a, exponents.clone())),
            }
        }
        sum
    }

    pub fn derivative(&self, variable: usize) -> Self {
        let terms = self.0.iter().filter(|term| term.1[variable] > 0).map(|(a, exponents)| {
            let mut lowered = exponents.clone();
            lowered[variable] -= 1;
            (a * f64::from(exponents[variable]), lowered)
        });
        Self(terms.collect())
    }

    /// Each monomial rises in every variable.
    pub fn range(&self, bounds: &[Interval]) -> Interval {
        self.0.iter().fold(Interval::point(0.0), |sum, (a, exponents)| {
            let ends = Interval::new(
                power(exponents, |index| bounds[index].lower),
                power(exponents, |index| bounds[index].upper),
            );
            sum.plus(ends.scaled(*a))
        })
    }

    /// A lower bound by the mean value theorem, whose error falls with the square of the box. It is taken
    /// from the point that makes it largest (Baumann, Optimal centered forms).
    pub fn least(&self, bounds: &[Interval]) -> f64 {
        let (mut centre, mut fall) = (Vec::new(), 0.0);
        for (variable, range) in bounds.iter().enumerate() {
            let slope = self.derivative(variable).range(bounds);
            let share =
                if slope.lower >= 0.0 { 0.0 } else { (slope.lower / (slope.lower - slope.upper.max(0.0))).min(1.0) };
            centre.push(range.lower + share * (range.upper - range.lower));
            fall += share * (range.upper - range.lower) * slope.upper.max(0.0);
        }
        (self.value(&centre) - fall).max(self.range(bounds).lower)
    }
}
