//! Polynomials of degree up to two, in doubles, and their text.

use std::fmt::{Display, Formatter, Result};

use bicut_basics::decimal::is_exact;
use bicut_model::{Axis, Expression, Model, VarId};
use bicut_separation::{Cut, Piece};

/// Two factors, the smaller first. `None` is the number one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Monomial(pub Option<VarId>, pub Option<VarId>);

pub const ONE: Monomial = Monomial(None, None);

impl Monomial {
    pub fn variable(x: VarId) -> Self {
        Self(None, Some(x))
    }

    pub fn product(x: VarId, y: VarId) -> Self {
        Self(Some(x.min(y)), Some(x.max(y)))
    }

    pub fn factors(self) -> impl Iterator<Item = VarId> {
        self.0.into_iter().chain(self.1)
    }
}

impl Display for Monomial {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        if *self == ONE { out.write_str("1") } else { self.factors().try_for_each(|x| write!(out, "x{}", x.index())) }
    }
}

/// A double, written exactly.
pub struct Exact(pub f64);

impl Display for Exact {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        if is_exact(self.0) && self.0.abs() < 1e15 {
            return write!(out, "{}", self.0 + 0.0);
        }
        let (biased, fraction) = ((self.0.to_bits() >> 52) & 0x7ff, self.0.to_bits() & ((1 << 52) - 1));
        let digits = fraction | u64::from(biased > 0) << 52;
        let (sign, zeros) = (if self.0 < 0.0 { "-" } else { "" }, digits.trailing_zeros());
        write!(out, "{sign}{}p{}", digits >> zeros, biased.max(1) as i64 - 1075 + i64::from(zeros))
    }
}

/// Its terms are in order, without repeats or zeros. As a claim, it says that it is at least zero.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(pub Vec<(Monomial, f64)>);

impl FromIterator<(Monomial, f64)> for Polynomial {
    fn from_iter<I: IntoIterator<Item = (Monomial, f64)>>(terms: I) -> Self {
        let mut terms = Vec::from_iter(terms.into_iter().filter(|term| term.1 != 0.0));
        terms.sort_by_key(|term| term.0);
        let sums = terms.chunk_by(|a, b| a.0 == b.0).map(|run| (run[0].0, run.iter().map(|term| term.1).sum()));
        Self(sums.filter(|term| term.1 != 0.0).collect())
    }
}

impl Polynomial {
    pub fn constant(value: f64) -> Self {
        Self::from_iter([(ONE, value)])
    }

    /// sign · variable − least.
    pub fn bound(variable: VarId, sign: f64, least: f64) -> Self {
        Self::from_iter([(ONE, -least), (Monomial::variable(variable), sign)])
    }

    pub fn of_expression(model: &Model, expression: &Expression, constant: f64) -> Self {
        let linear = expression.linear.iter().map(|&(x, a)| (Monomial::variable(x), a));
        let products = expression.products.iter().map(|&(id, a)| (model.products()[id.index()], a));
        linear.chain(products.map(|((x, y), a)| (Monomial::product(x, y), a))).chain([(ONE, constant)]).collect()
    }

    /// The left side less the right one, with the first piece of each term.
    pub fn of_cut(cut: &Cut) -> Self {
        let mut terms = vec![(ONE, -cut.rhs)];
        for term in &cut.terms {
            let Piece { constant, x: of_x, y: of_y, xy, .. } = term.pieces[0];
            let x = term.support.x;
            let mut add_axis = |axis: Axis, a: f64| {
                terms.extend([(Monomial::variable(axis.variable), a / axis.span), (ONE, -a * axis.origin / axis.span)]);
            };
            let Some((y, _)) = term.support.y else {
                add_axis(x, of_x + xy);
                terms.push((ONE, constant + of_y));
                continue;
            };
            add_axis(x, of_x);
            add_axis(y, of_y);
            let weight = xy / (x.span * y.span);
            terms.extend([
                (Monomial::product(x.variable, y.variable), weight),
                (Monomial::variable(x.variable), -weight * y.origin),
                (Monomial::variable(y.variable), -weight * x.origin),
                (ONE, constant + weight * x.origin * y.origin),
            ]);
        }
        terms.into_iter().collect()
    }

    pub fn coefficient(&self, monomial: Monomial) -> f64 {
        self.0.binary_search_by_key(&monomial, |term| term.0).map_or(0.0, |position| self.0[position].1)
    }

    /// All terms but the constant.
    pub fn terms(&self) -> &[(Monomial, f64)] {
        &self.0[usize::from(self.0.first().is_some_and(|term| term.0 == ONE))..]
    }

    /// Its products and squares, which come last.
    pub fn products(&self) -> &[(Monomial, f64)] {
        &self.0[self.0.partition_point(|term| term.0.0.is_none())..]
    }

    pub fn variables(&self) -> Vec<VarId> {
        let mut variables = Vec::from_iter(self.0.iter().flat_map(|term| term.0.factors()));
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    pub fn scaled(&self, factor: f64) -> impl Iterator<Item = (Monomial, f64)> {
        self.0.iter().map(move |&(monomial, a)| (monomial, factor * a))
    }

    /// The terms of its product with another. Their degrees must add up to two at most.
    pub fn times<'p>(&'p self, other: &'p Self) -> impl Iterator<Item = (Monomial, f64)> + 'p {
        self.0.iter().flat_map(move |&(first, a)| {
            other.0.iter().map(move |&(second, b)| {
                let mut factors = [first.0, first.1, second.0, second.1];
                factors.sort_unstable();
                (Monomial(factors[2], factors[3]), a * b)
            })
        })
    }

    /// With a polynomial in the place of each variable.
    pub fn substituted<'p>(&self, meaning: impl Fn(VarId) -> &'p Self) -> Self {
        let (one, mut terms) = (Self::constant(1.0), Vec::new());
        for &(Monomial(x, y), a) in &self.0 {
            let [x, y] = [x, y].map(|factor| factor.map(&meaning).map_or(&one, |own| own));
            terms.extend(x.times(y).map(|(monomial, b)| (monomial, a * b)));
        }
        terms.into_iter().collect()
    }

    /// `TERMS >= NUMBER`.
    pub fn as_claim(&self) -> String {
        format!("{} >= {}", Self(self.terms().to_vec()), Exact(-self.coefficient(ONE)))
    }
}

/// Each term starts with a space.
impl Display for Polynomial {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        self.0.iter().try_for_each(|&(monomial, a)| write!(out, " {} {monomial}", Exact(a)))
    }
}
