//! Quadratic polynomials whose coefficients are intervals, so that no step of a substitution loses a proof.

use std::collections::BTreeMap;

use bicut_model::Interval;

/// Up to two variables, by their positions. The larger comes first.
pub type Monomial = [Option<usize>; 2];

#[derive(Clone, Debug, Default)]
pub struct Polynomial(pub BTreeMap<Monomial, Interval>);

impl Polynomial {
    pub fn constant(value: Interval) -> Self {
        Self(BTreeMap::from([([None, None], value)]))
    }

    pub fn variable(position: usize) -> Self {
        Self(BTreeMap::from([([Some(position), None], Interval::point(1.0))]))
    }

    /// Adds a multiple of another one.
    pub fn add(&mut self, factor: Interval, other: &Self) {
        if factor == Interval::point(0.0) {
            return;
        }
        for (&monomial, &coefficient) in &other.0 {
            let sum = self.0.entry(monomial).or_insert(Interval::point(0.0));
            *sum = sum.plus(factor.times(coefficient));
        }
    }

    /// `None` if the product is not quadratic.
    pub fn times(&self, other: &Self) -> Option<Self> {
        let mut product = Self::default();
        for (&[a, b], &first) in &self.0 {
            for (&[c, d], &second) in &other.0 {
                let mut factors = [a, b, c, d];
                factors.sort_unstable();
                let [None, None, smaller, larger] = factors else { return None };
                product.add(first, &Self(BTreeMap::from([([larger, smaller], second)])));
            }
        }
        Some(product)
    }

    /// The value, given that of each monomial.
    pub fn value(&self, of: impl Fn(Monomial) -> f64) -> f64 {
        self.0.iter().map(|(&monomial, a)| a.lower.midpoint(a.upper) * of(monomial)).sum()
    }

    /// An enclosure, given one of each monomial.
    pub fn range(&self, of: impl Fn(Monomial) -> Interval) -> Interval {
        self.0.iter().map(|(&monomial, a)| a.times(of(monomial))).fold(Interval::point(0.0), Interval::plus)
    }
}
