//! Cuts that come without a reason: those of one row, those that hold on the box, and at last those that must be assumed.

use std::collections::BTreeMap;

use bicut_model::{Form, Interval, RowId, RowSide, Side, VarId};
use bicut_separation::Cut;

use crate::bounds::end_name;
use crate::polynomial::{Monomial, ONE, Polynomial};
use crate::writer::{Known, Writer};

/// Two numbers that differ by less than this share are the same but for rounding.
const ROUNDING: f64 = 1e-12;
/// This many rows are tried for a cut that names none.
const MAX_TRIED_ROWS: usize = 4;

impl Writer<'_> {
    pub fn without_reason(&mut self, cut: &Cut, claim: Polynomial) -> Known {
        let known = match (&cut.derivation, cut.source) {
            (Some(derivation), _) => self.derive_from_sum_of_rows(derivation, &claim),
            (None, Some(source)) => self.derive_from_row(cut, source, &claim, true),
            (None, None) => None,
        };
        let known = known
            .or_else(|| self.bound(&claim))
            .or_else(|| self.envelope(&claim))
            .or_else(|| self.derive_from_supposition(cut, &claim))
            .or_else(|| self.convex(&claim))
            .or_else(|| self.if_it_checks(|writer| Some(writer.corners(claim.clone(), &[]))))
            .or_else(|| {
                self.nearest_sides(&claim).into_iter().find_map(|side| self.derive_from_row(cut, side, &claim, false))
            });
        known.unwrap_or_else(|| Known::new(self.step(format_args!("assume{}", claim.as_claim())), claim))
    }

    /// Writes some steps only if the checker finds that they reach their claims. They may use rows and bounds alone.
    pub fn if_it_checks(&mut self, steps: impl Fn(&mut Self) -> Option<Known>) -> Option<Known> {
        let mut known = None;
        self.is_trial = true;
        let lines = self.held_back(|writer| known = steps(writer));
        self.is_trial = false;
        known.filter(|_| bicut_proof::reach_their_claims(self.model, &lines)).and_then(|_| steps(self))
    }

    /// A claim with one term at most, which the box, the case in hand or propagation gives.
    fn bound(&mut self, claim: &Polynomial) -> Option<Known> {
        let (monomial, a) = match *claim.terms() {
            [] => (ONE, 0.0),
            [term] => term,
            _ => return None,
        };
        let (sign, least) = (a.signum(), -claim.coefficient(ONE) / a.abs());
        match monomial {
            ONE if claim.coefficient(ONE) >= 0.0 => {}
            _ if self.supposed(monomial, sign) >= least => {}
            Monomial(None, Some(variable)) => match self.origin(variable, sign, least) {
                Some(origin) => self.fetch(origin),
                None => (self.here.lines.is_none() && self.propagate(variable, sign, least)).then_some(())?,
            },
            _ if self.range_of(monomial).scaled(sign).lower >= least => {
                monomial.factors().for_each(|x| self.require_range(x))
            }
            _ => return None,
        }
        Some(self.claim("sum", claim.clone(), ""))
    }

    /// One of McCormick's inequalities, which is the product of two bounds and needs no step, or the tangent of a square.
    fn envelope(&mut self, claim: &Polynomial) -> Option<Known> {
        let &[(Monomial(Some(x), Some(y)), a)] = claim.products() else { return None };
        claim.variables().iter().all(|variable| [x, y].contains(variable)).then_some(())?;
        let [of_x, of_y] = [x, y].map(|factor| claim.coefficient(Monomial::variable(factor)) / a);
        let constant = claim.coefficient(ONE) / a;
        // The claim is a times (x − p)(y − q) + rest.
        let [p, q] = if x == y { zeros(of_x, constant) } else { [-of_y, -of_x] };
        if a.signum() * (constant - p * q) < -ROUNDING * (p * q).abs() {
            return None;
        }
        if x == y && a > 0.0 && q - p <= ROUNDING.sqrt() * q.abs() {
            return Some(self.claim("sum", claim.clone(), ""));
        }
        // The zeros of a narrow secant are far less accurate than its coefficients.
        let error = if x == y { (ROUNDING * 1e-3 * q * q / (q - p)).min(1e-7 * q.abs()) } else { 0.0 };
        [1.0, -1.0].into_iter().find_map(|sign: f64| {
            let ends = [(x, sign, p), (y, sign * a.signum(), q)];
            let [first, second] =
                ends.map(|(factor, sign, at)| self.origin(factor, sign, sign * at - ROUNDING * at.abs() - error));
            [first?, second?].into_iter().for_each(|origin| self.fetch(origin));
            let [first, second] = ends.map(|(factor, sign, _)| end_name(Monomial::variable(factor), sign));
            Some(Known { factor: a.abs(), ..Known::new(format!("{first}*{second}"), claim.clone()) })
        })
    }

    /// The sides of the rows that hold the most variables of a claim.
    fn nearest_sides(&mut self, claim: &Polynomial) -> Vec<RowSide> {
        if self.rows_of.is_empty() {
            self.rows_of.resize(self.model.variables().len(), Vec::new());
            for (index, row) in self.model.rows().iter().enumerate() {
                let variables = Polynomial::of_expression(self.model, &row.expression, 0.0).variables();
                variables.into_iter().for_each(|variable: VarId| self.rows_of[variable.index()].push(index));
            }
        }
        let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
        claim
            .variables()
            .iter()
            .flat_map(|id| &self.rows_of[id.index()])
            .for_each(|&row| *counts.entry(row).or_default() += 1);
        let mut rows = Vec::from_iter(counts);
        rows.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let sides = |(row, _)| [Side::Lower, Side::Upper].map(|side| RowSide::new(RowId::new(row), side, Form::Open));
        rows.into_iter().take(MAX_TRIED_ROWS).flat_map(sides).collect()
    }
}

/// Those of x² + b x + c in rising order, or its minimum twice if it has none.
fn zeros(b: f64, c: f64) -> [f64; 2] {
    let half_width = (b * b / 4.0 - c).max(0.0).sqrt();
    let far = -b / 2.0 - half_width.copysign(b);
    let near = if half_width > 0.0 { c / far } else { far };
    let Interval { lower, upper } = Interval::point(far).hull(Interval::point(near));
    [lower, upper]
}
