//! The values that a polynomial can take. An end is the exact decimal where there is one, and else rounded outward.

use std::collections::HashMap;

use bicut_basics::decimal::{enclosure_of, exact_product, exact_quotient, exact_sum};
use bicut_model::{Interval, ModelBuilder, VarId};

use crate::polynomial::Polynomial;

/// The terms of a linear sum, with the bits of their coefficients. The first one is positive.
type Key = Vec<(VarId, u64)>;

pub struct Ranges {
    /// The bounds of the file's variables.
    declared: Vec<Interval>,
    /// By variable.
    variables: Vec<Interval>,
    /// What the linear rows say of their sums. Engineers bound a denominator by such a row, and Pyomo's users a variable.
    sums: HashMap<Key, Interval>,
}

impl Ranges {
    pub fn new(builder: &ModelBuilder) -> Self {
        let declared = Vec::from_iter(builder.variables().iter().map(|variable| variable.bounds));
        let mut ranges = Self { variables: declared.clone(), declared, sums: HashMap::new() };
        for (_, terms, bounds) in builder.rows() {
            let (linear, products) = terms.terms();
            let mut linear = Vec::from_iter(linear.iter().copied().filter(|term| term.1 != 0.0));
            linear.sort_by_key(|term| term.0);
            match linear[..] {
                _ if !products.is_empty() => {}
                [(x, a)] => ranges.narrow(x, quotients(*bounds, Interval::point(a))),
                _ => {
                    let (key, sign) = key(&linear);
                    let known = ranges.sums.entry(key).or_insert(Interval::ALL);
                    *known = narrowed(*known, bounds.scaled(sign));
                }
            }
        }
        ranges
    }

    pub fn declared(&self, id: VarId) -> Interval {
        self.declared[id.index()]
    }

    pub fn of_variable(&self, id: VarId) -> Interval {
        self.variables.get(id.index()).copied().unwrap_or(Interval::ALL)
    }

    pub fn narrow(&mut self, id: VarId, range: Interval) {
        self.variables.resize(self.variables.len().max(id.index() + 1), Interval::ALL);
        self.variables[id.index()] = narrowed(self.variables[id.index()], range);
    }

    /// That of a merged polynomial.
    pub fn of(&self, polynomial: &Polynomial) -> Interval {
        narrowed(self.by_bounds(polynomial), self.by_rows(polynomial))
    }

    pub fn by_bounds(&self, polynomial: &Polynomial) -> Interval {
        let term = |factors: &[VarId], a: f64| {
            let powers = factors.chunk_by(|x, y| x == y).map(|run| power(self.of_variable(run[0]), run.len()));
            powers.fold(Interval::point(a), products)
        };
        polynomial.0.iter().map(|(factors, a)| term(factors, a.value())).fold(Interval::point(0.0), sums)
    }

    fn by_rows(&self, polynomial: &Polynomial) -> Interval {
        if polynomial.degree() != 1 {
            return Interval::ALL;
        }
        let (key, sign) = key(&Vec::from_iter(polynomial.variable_terms().iter().map(|(x, a)| (x[0], a.value()))));
        let constant = polynomial.0.first().filter(|term| term.0.is_empty()).map_or(0.0, |term| term.1.value());
        self.sums.get(&key).map_or(Interval::ALL, |range| sums(range.scaled(sign), Interval::point(constant)))
    }
}

/// The key of some sorted terms, and the sign between them and it.
fn key(terms: &[(VarId, f64)]) -> (Key, f64) {
    let sign = terms.first().map_or(1.0, |term| term.1.signum());
    (terms.iter().map(|&(x, a)| (x, (sign * a).to_bits())).collect(), sign)
}

/// A contradiction is left for the solver to find and to explain.
fn narrowed(range: Interval, other: Interval) -> Interval {
    Some(range.intersect(other)).filter(|both| !both.is_empty()).unwrap_or(range)
}

/// The result of an operation on two ends.
fn end(a: f64, b: f64, exact: fn(f64, f64) -> Option<f64>, outward: fn(Interval, Interval) -> Interval) -> Interval {
    let around = |value: f64| enclosure_of(Interval::point(value));
    exact(a, b).map_or_else(|| enclosure_of(outward(around(a), around(b))), Interval::point)
}

fn corners(first: Interval, second: Interval, at: impl Fn(f64, f64) -> Interval) -> Interval {
    let with = |a: f64| at(a, second.lower).hull(at(a, second.upper));
    with(first.lower).hull(with(first.upper))
}

pub fn sums(first: Interval, second: Interval) -> Interval {
    let at = |a, b| end(a, b, exact_sum, Interval::plus);
    Interval::new(at(first.lower, second.lower).lower, at(first.upper, second.upper).upper)
}

fn products(first: Interval, second: Interval) -> Interval {
    corners(first, second, |a, b| end(a, b, exact_product, Interval::times))
}

fn power(base: Interval, exponent: usize) -> Interval {
    let base = if exponent.is_multiple_of(2) { sizes(base) } else { base };
    (1..exponent).fold(base, |power, _| products(power, base))
}

/// The absolute values.
pub fn sizes(range: Interval) -> Interval {
    Interval::new(range.distance(0.0), range.magnitude())
}

/// The quotients by the numbers of a range other than zero.
pub fn quotients(numerator: Interval, denominator: Interval) -> Interval {
    if denominator.magnitude() == 0.0 {
        return Interval::ALL;
    }
    if denominator.lower < 0.0 {
        let is_negative = denominator.upper <= 0.0;
        return if is_negative { quotients(numerator.scaled(-1.0), denominator.scaled(-1.0)) } else { Interval::ALL };
    }
    let outward = |a: Interval, b: Interval| a.divided(b.lower).hull(a.divided(b.upper));
    corners(numerator, denominator, |a, b| match b {
        _ if a == 0.0 => Interval::point(0.0),
        _ if b == 0.0 || a.is_infinite() => Interval::point(a * f64::INFINITY),
        f64::INFINITY => Interval::point(0.0),
        _ => end(a, b, exact_quotient, outward),
    })
}

/// The square roots of the numbers that have one.
pub fn square_roots(range: Interval) -> Interval {
    let root = |value: f64| {
        let root = value.max(0.0).sqrt();
        let is_exact = exact_product(root, root) == Some(value.max(0.0));
        if is_exact { Interval::point(root) } else { enclosure_of(Interval::new(root.next_down(), root.next_up())) }
    };
    Interval::new(root(range.lower).lower, root(range.upper).upper)
}
