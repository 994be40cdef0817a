//! Polynomials of degree up to two.

use std::collections::BTreeMap;

use bicut_model::{Expression, Model, VarId};

use crate::Checked;
use crate::number::{Number, bits, decimal};

const MAX_BITS: usize = 5000;

/// The product of two factors, the smaller first. Factor 0 is the number one, and factor i + 1 is variable i.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(pub usize, pub usize);

pub const ONE: Monomial = Monomial(0, 0);

impl Monomial {
    pub fn of(first: usize, second: usize) -> Self {
        Self(first.min(second), first.max(second))
    }
}

/// It has no coefficient of zero.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(pub BTreeMap<Monomial, Number>);

impl Polynomial {
    pub fn term(coefficient: Number, monomial: Monomial) -> Self {
        let mut polynomial = Self::default();
        polynomial.add(coefficient, monomial);
        polynomial
    }

    /// An expression of a model, plus a constant.
    pub fn of(model: &Model, expression: &Expression, constant: f64) -> Checked<Self> {
        let factor = |id: VarId| id.index() + 1;
        let linear = expression.linear.iter().map(|&(x, a)| (a, Monomial(0, factor(x))));
        let products = expression.products.iter().map(|&(id, a)| {
            let (x, y) = model.products()[id.index()];
            (a, Monomial::of(factor(x), factor(y)))
        });
        let mut polynomial = Self::default();
        for (a, monomial) in linear.chain(products).chain([(constant, ONE)]) {
            polynomial.add(decimal(a).ok_or("the row does not have that side")?, monomial);
        }
        Ok(polynomial)
    }

    /// Returns the length of the new coefficient.
    pub fn add(&mut self, coefficient: Number, monomial: Monomial) -> usize {
        let sum = self.0.entry(monomial).or_default();
        *sum += coefficient;
        let length = bits(sum);
        if sum.is_zero() {
            self.0.remove(&monomial);
        }
        length
    }

    pub fn add_multiple(&mut self, multiplier: &Number, other: &Self) -> Checked<()> {
        for (&monomial, coefficient) in &other.0 {
            if self.add(multiplier * coefficient, monomial) > MAX_BITS {
                return Err(format!("a number has grown to over {MAX_BITS} binary digits"));
            }
        }
        Ok(())
    }

    pub fn minus(mut self, other: &Self) -> Self {
        other.0.iter().for_each(|(&monomial, coefficient)| _ = self.add(-coefficient, monomial));
        self
    }

    pub fn negated(&self) -> Self {
        Self::default().minus(self)
    }

    pub fn times(&self, other: &Self) -> Checked<Self> {
        let mut product = Self::default();
        for (first, a) in &self.0 {
            for (second, b) in &other.0 {
                let mut factors = [first.0, first.1, second.0, second.1];
                factors.sort_unstable();
                let [0, 0, x, y] = factors else { return Err("a product has a degree above two".to_owned()) };
                product.add(a * b, Monomial(x, y));
            }
        }
        Ok(product)
    }

    /// With a polynomial in the place of each factor, that of the number one included.
    pub fn substituted<'p>(&self, meaning: impl Fn(usize) -> &'p Self) -> Checked<Self> {
        let mut sum = Self::default();
        for (&Monomial(x, y), coefficient) in &self.0 {
            sum.add_multiple(coefficient, &meaning(x).times(meaning(y))?)?;
        }
        Ok(sum)
    }

    /// Removes a term, and returns its coefficient.
    pub fn take(&mut self, monomial: Monomial) -> Number {
        self.0.remove(&monomial).unwrap_or_default()
    }

    /// All terms but the constant.
    pub fn terms(&self) -> impl Iterator<Item = (Monomial, &Number)> {
        self.0.iter().map(|(&monomial, coefficient)| (monomial, coefficient)).filter(|term| term.0 != ONE)
    }

    /// Whether those terms add up to a whole number at every feasible point.
    pub fn has_whole_terms(&self, model: &Model) -> bool {
        self.terms().all(|(monomial, coefficient)| coefficient.is_int() && is_integer(model, monomial))
    }
}

pub fn is_integer(model: &Model, Monomial(x, y): Monomial) -> bool {
    [x, y].into_iter().all(|factor| factor == 0 || model.variables()[factor - 1].integer)
}
