//! Sums of terms, with arithmetic on the file's decimals that fails where it would round.

use std::collections::BTreeMap;

use bicut_basics::decimal;
use bicut_model::{Expression, Interval, MAX_MAGNITUDE, Model, Quadratic, VarId};

/// What is left when numbers cancel to below this share comes from how they were rounded, as in 3 · 0.3333333 − 1. As
/// a coefficient or a side it would be enforced, although the source row is met within its tolerance.
const MIN_REMAINDER: f64 = 1e-6;

/// Variables are named by their positions in the original model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    Constant,
    Linear(usize),
    /// The smaller position comes first.
    Product(usize, usize),
}

impl Term {
    /// The product of up to two factors.
    pub fn of(first: Option<usize>, second: Option<usize>) -> Self {
        match (first, second) {
            (Some(x), Some(y)) => Self::Product(x.min(y), x.max(y)),
            _ => first.or(second).map_or(Self::Constant, Self::Linear),
        }
    }

    pub fn factors(self) -> [Option<usize>; 2] {
        match self {
            Self::Constant => [None, None],
            Self::Linear(x) => [Some(x), None],
            Self::Product(x, y) => [Some(x), Some(y)],
        }
    }

    pub fn variables(self) -> impl Iterator<Item = usize> {
        self.factors().into_iter().flatten()
    }
}

fn is_moderate(number: &f64) -> bool {
    number.abs() < MAX_MAGNITUDE || number.is_infinite()
}

pub fn exact_sum(a: f64, b: f64) -> Option<f64> {
    let is_data = |sum: &f64| *sum == 0.0 || sum.abs() >= MIN_REMAINDER * a.abs();
    decimal::exact_sum(a, b).filter(is_moderate).filter(is_data)
}

pub fn exact_product(a: f64, b: f64) -> Option<f64> {
    decimal::exact_product(a, b).filter(is_moderate)
}

pub fn exact_quotient(a: f64, b: f64) -> Option<f64> {
    decimal::exact_quotient(a, b).filter(is_moderate)
}

/// No coefficient is zero.
#[derive(Clone, Debug, Default)]
pub struct Sum(pub BTreeMap<Term, f64>);

impl Sum {
    pub fn of(model: &Model, expression: &Expression) -> Self {
        let linear = expression.linear.iter().map(|&(id, a)| (Term::Linear(id.index()), a));
        let products = expression.products.iter().map(|&(id, a)| {
            let (x, y) = model.products()[id.index()];
            (Term::Product(x.index(), y.index()), a)
        });
        Self(linear.chain(products).collect())
    }

    pub fn terms(&self) -> impl Iterator<Item = (Term, f64)> {
        self.0.iter().map(|(&term, &a)| (term, a))
    }

    pub fn get(&self, term: Term) -> f64 {
        self.0.get(&term).copied().unwrap_or(0.0)
    }

    pub fn set(&mut self, term: Term, coefficient: f64) {
        if coefficient == 0.0 {
            self.0.remove(&term);
        } else {
            self.0.insert(term, coefficient);
        }
    }

    /// Changes nothing if it fails.
    pub fn add(&mut self, term: Term, coefficient: f64) -> Option<()> {
        self.set(term, exact_sum(self.get(term), coefficient)?);
        Some(())
    }

    pub fn value(&self, values: &[f64]) -> f64 {
        self.terms().map(|(term, a)| term.variables().fold(a, |product, x| product * values[x])).sum()
    }

    /// The terms but the constant, times a sign, with each variable under its new id.
    pub fn quadratic(&self, sign: f64, id: impl Fn(usize) -> VarId) -> Quadratic {
        let mut quadratic = Quadratic::default();
        for (term, a) in self.terms() {
            match term {
                Term::Constant => continue,
                Term::Linear(x) => quadratic.add_linear(sign * a, id(x)),
                Term::Product(x, y) => quadratic.add_product(sign * a, id(x), id(y)),
            };
        }
        quadratic
    }
}

/// Bounds minus a constant.
pub fn shifted(bounds: Interval, constant: f64) -> Option<Interval> {
    Some(Interval::new(exact_sum(bounds.lower, -constant)?, exact_sum(bounds.upper, -constant)?))
}
