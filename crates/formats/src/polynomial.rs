//! Polynomials in a file's variables and functions, with coefficients that keep track of its decimals.

use std::hash::{Hash, Hasher};

use bicut_basics::compensated::Compensated;
use bicut_model::rewriting::Formula;
use bicut_model::{Quadratic, VarId};

/// Some sorted factors, and a coefficient.
pub type Term = (Vec<VarId>, Compensated);

/// A sum of terms, which may repeat until it is [merged](Self::merged).
#[derive(Clone, Debug, Default)]
pub struct Polynomial(pub Vec<Term>);

impl Polynomial {
    pub fn term(coefficient: f64, factors: &[VarId]) -> Self {
        let mut factors = factors.to_vec();
        factors.sort_unstable();
        Self(if coefficient == 0.0 { Vec::new() } else { vec![(factors, coefficient.into())] })
    }

    pub fn constant(value: f64) -> Self {
        Self::term(value, &[])
    }

    pub fn variable(id: VarId) -> Self {
        Self::term(1.0, &[id])
    }

    /// The shorter sum is moved, so that a chain of additions takes linear time however it is nested.
    pub fn plus(self, other: Self) -> Self {
        let (mut long, short) = if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        long.0.extend(short.0);
        long
    }

    pub fn minus(self, other: Self) -> Self {
        self.plus(other.negated())
    }

    pub fn negated(self) -> Self {
        self.divided((-1.0).into())
    }

    pub fn divided(mut self, divisor: Compensated) -> Self {
        self.0.iter_mut().for_each(|term| term.1 = term.1 / divisor);
        self
    }

    pub fn scaled(mut self, factor: Compensated) -> Self {
        self.0.iter_mut().for_each(|term| term.1 = term.1 * factor);
        self
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut terms = Vec::with_capacity(self.0.len() * other.0.len());
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut factors = [&left[..], right].concat();
                factors.sort_unstable();
                terms.push((factors, *a * *b));
            }
        }
        Self(terms)
    }

    /// Sorted, and without repeats or zeros.
    pub fn merged(mut self) -> Self {
        self.0.sort_by(|a, b| a.0.cmp(&b.0));
        self.0.dedup_by(|next, sum| {
            let is_same = next.0 == sum.0;
            if is_same {
                sum.1 = sum.1 + next.1;
            }
            is_same
        });
        self.0.retain(|term| term.1.value() != 0.0);
        self
    }

    pub fn as_constant(&self) -> Option<Compensated> {
        self.0.iter().try_fold(0.0.into(), |sum: Compensated, (factors, a)| factors.is_empty().then(|| sum + *a))
    }

    /// The terms of a merged polynomial other than its constant.
    pub fn variable_terms(&self) -> &[Term] {
        &self.0[self.0.partition_point(|term| term.0.is_empty())..]
    }

    pub fn degree(&self) -> usize {
        self.0.iter().map(|term| term.0.len()).max().unwrap_or(0)
    }

    pub fn factors(&self) -> impl Iterator<Item = VarId> {
        self.0.iter().flat_map(|term| term.0.iter().copied())
    }

    fn keys(&self) -> impl Iterator<Item = (&[VarId], u64)> {
        self.0.iter().map(|(factors, a)| (&factors[..], a.value().to_bits()))
    }
}

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        self.keys().eq(other.keys())
    }
}

impl Eq for Polynomial {}

impl Hash for Polynomial {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.keys().for_each(|key| key.hash(state));
    }
}

impl FromIterator<Polynomial> for Polynomial {
    fn from_iter<I: IntoIterator<Item = Self>>(summands: I) -> Self {
        Self(summands.into_iter().flat_map(|summand| summand.0).collect())
    }
}

impl From<&Quadratic> for Polynomial {
    fn from(quadratic: &Quadratic) -> Self {
        let (linear, products) = quadratic.terms();
        let linear = linear.iter().map(|&(x, a)| Self::term(a, &[x]));
        linear.chain(products.iter().map(|&(x, y, a)| Self::term(a, &[x, y]))).collect::<Self>().merged()
    }
}

impl From<&Polynomial> for Formula {
    fn from(polynomial: &Polynomial) -> Self {
        Self(polynomial.0.iter().map(|(factors, a)| (factors.clone(), a.value())).collect())
    }
}
