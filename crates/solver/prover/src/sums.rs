//! The rules `sum` and `corners`: what is left of a claim beside its multiples, and the bounds that pay for that.

use std::fmt::Write;

use bicut_model::{Interval, VarId};
use bicut_separation::Fact;

use crate::bounds::end_name;
use crate::polynomial::{Exact, Monomial, ONE, Polynomial};
use crate::writer::{Known, Writer};

/// What is left of a coefficient below this share of its summands is rounding error.
const NOISE: f64 = 1e-13;

/// A claim less some multiples.
#[derive(Clone, Default)]
pub struct Remainder {
    /// The multiples.
    text: String,
    /// Each monomial with a summand and the size of that, until they are added up.
    terms: Vec<(Monomial, f64, f64)>,
    /// The ends of ranges that the multiples name.
    ends: Vec<(VarId, f64)>,
}

impl Remainder {
    pub fn of(claim: &Polynomial) -> Self {
        Self { terms: claim.0.iter().map(|&(monomial, a)| (monomial, a, a.abs())).collect(), ..Self::default() }
    }

    pub fn subtract(&mut self, multiplier: f64, known: &Known) {
        if multiplier > 0.0 {
            write!(self.text, " {} {}", Exact(multiplier * known.factor), known.name).expect("a string has room");
            self.terms.extend(known.polynomial.scaled(-multiplier).map(|(monomial, a)| (monomial, a, a.abs())));
        }
    }

    fn add_up(&mut self) {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            if is_same {
                *kept = (kept.0, kept.1 + later.1, kept.2 + later.2);
            }
            is_same
        });
    }

    /// The terms that are more than rounding error.
    fn significant(&mut self) -> Polynomial {
        self.add_up();
        Polynomial(
            self.terms.iter().filter(|term| term.1.abs() > NOISE * term.2).map(|term| (term.0, term.1)).collect(),
        )
    }
}

impl Writer<'_> {
    fn remainder(&mut self, claim: &Polynomial, multiples: &[(f64, Fact)]) -> Remainder {
        let mut remainder = Remainder::of(claim);
        for (multiplier, fact) in self.without_roots(multiples).iter() {
            remainder.subtract(*multiplier, &self.fact(fact));
        }
        remainder
    }

    /// The text of the multiples by which a claim is a sum, once all that they need is written.
    pub fn sum_of(&mut self, claim: &Polynomial, multiples: &[(f64, Fact)]) -> String {
        let remainder = self.remainder(claim, multiples);
        self.paid(remainder)
    }

    pub fn corners(&mut self, claim: Polynomial, multiples: &[(f64, Fact)]) -> Known {
        let mut remainder = self.remainder(&claim, multiples);
        remainder.significant().variables().into_iter().for_each(|variable| self.require_range(variable));
        remainder.terms.iter().flat_map(|term| term.0.factors()).for_each(|variable| self.require_roughly(variable));
        self.claim("corners", claim, &remainder.text)
    }

    /// Subtracts a multiple of McCormick's inequality for two ends.
    fn subtract_product(&self, remainder: &mut Remainder, multiplier: f64, ends: [(VarId, f64); 2]) {
        let [first, second] = ends.map(|(x, sign)| Polynomial::bound(x, sign, self.range(x).scaled(sign).lower));
        let [first_name, second_name] = ends.map(|(x, sign)| end_name(Monomial::variable(x), sign));
        if first.coefficient(ONE).is_finite() && second.coefficient(ONE).is_finite() && multiplier > 0.0 {
            remainder.subtract(
                multiplier,
                &Known::new(format!("{first_name}*{second_name}"), first.times(&second).collect()),
            );
            remainder.ends.extend(ends);
        }
    }

    /// The least value of each term on the box, added up.
    pub fn least(&self, polynomial: &Polynomial) -> f64 {
        polynomial.0.iter().map(|&(monomial, a)| self.range_of(monomial).scaled(a).lower).sum()
    }

    /// The checker pays term by term, in the model's coordinates. Where the solver has paid in others, McCormick's inequalities
    /// make up the difference.
    pub fn paid(&mut self, mut remainder: Remainder) -> String {
        self.leave_pairs_and_fixed_factors(&mut remainder);
        let mut rest = remainder.significant();
        if self.least(&rest) < 0.0 && !rest.products().is_empty() {
            let mut in_units = remainder.clone();
            for &(Monomial(x, y), a) in rest.products() {
                x.zip(y).inspect(|&(x, y)| self.subtract_product(&mut in_units, a.abs(), [(x, 1.0), (y, a.signum())]));
            }
            let size: f64 = rest.0.iter().map(|&(monomial, a)| a.abs() * self.range_of(monomial).magnitude()).sum();
            if self.least(&in_units.significant()) > self.least(&rest) + NOISE * size {
                remainder = in_units;
                rest = remainder.significant();
            }
        }
        remainder.ends.iter().for_each(|&(variable, sign)| self.require(variable, sign));
        for &(monomial, a) in rest.terms() {
            match monomial {
                Monomial(None, Some(variable)) => self.require(variable, a.signum()),
                _ => monomial.factors().for_each(|factor| self.require_range(factor)),
            }
        }
        remainder.terms.iter().flat_map(|term| term.0.factors()).for_each(|variable| self.require_roughly(variable));
        remainder.text
    }

    /// An LP has the columns x − xy and y − xy for a product-only pair. And a product with a fixed factor is linear.
    fn leave_pairs_and_fixed_factors(&self, remainder: &mut Remainder) {
        let rest = remainder.significant();
        for &(monomial, a) in rest.products() {
            let Monomial(Some(x), Some(y)) = monomial else { continue };
            if let Some(Some(_)) = self.pair_costs.get(self.model.product_of(x, y).index()) {
                for (own, other) in [(x, y), (y, x)].into_iter().filter(|_| a < 0.0) {
                    self.subtract_product(
                        remainder,
                        rest.coefficient(Monomial::variable(own)),
                        [(own, 1.0), (other, -1.0)],
                    );
                }
            } else if let Some((fixed, other)) =
                [(x, y), (y, x)].into_iter().find(|pair| self.range(pair.0).width() == 0.0)
            {
                let Interval { lower, .. } = self.range(other);
                let sign = if lower.is_finite() { 1.0 } else { -1.0 };
                self.subtract_product(remainder, a.abs(), [(fixed, sign * a.signum()), (other, sign)]);
            }
        }
    }
}
