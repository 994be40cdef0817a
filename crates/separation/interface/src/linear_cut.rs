//! A cut as another solver takes it: one well scaled row in the model's own variables and products.

use std::collections::BTreeMap;

use bicut_basics::rounding::{add_down, exact_scale, sum_error};
use bicut_model::{Axis, Domain, Interval, MAX_MAGNITUDE, Point, Support};

use crate::{Cut, Piece, Quantity, Term, active_piece};

/// A term is dropped if it can change the sum by less than this share of what another does in one unit of its range. The whole of a
/// wide range would be no measure, since the optimum may lie near one end.
const MIN_EFFECT: f64 = 1e-10;
/// Solvers take a coefficient below 1e-9 for zero, whatever its variable's range. So none is below about 1e-6, even if the largest must rise to this.
const MIN_COEFFICIENT: f64 = 1.0 / (1u64 << 20) as f64;
const MAX_COEFFICIENT: f64 = (1u64 << 32) as f64;

/// The inequality Σ terms ≥ rhs.
#[derive(Clone, Debug, PartialEq)]
pub struct LinearCut {
    /// Each quantity occurs once.
    pub terms: Vec<(Quantity, f64)>,
    /// Its right-hand side.
    pub rhs: f64,
}

/// A sum, with what bounds its rounding error.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    size: f64,
    count: usize,
}

impl Sum {
    fn add(&mut self, summand: f64) {
        self.value += summand;
        self.size += summand.abs();
        self.count += 1;
    }

    fn error(self) -> f64 {
        sum_error(self.count, self.size)
    }
}

/// Pieces, multiplied out of their unit coordinates.
#[derive(Default)]
struct Expansion {
    terms: BTreeMap<Quantity, Sum>,
    constant: Sum,
}

impl Expansion {
    fn add(&mut self, quantity: Quantity, coefficient: f64) {
        if coefficient != 0.0 {
            self.terms.entry(quantity).or_default().add(coefficient);
        }
    }

    fn add_axis(&mut self, axis: Axis, coefficient: f64) {
        self.add(Quantity::Variable(axis.variable), coefficient / axis.span);
        self.constant.add(-coefficient * axis.origin / axis.span);
    }

    fn add_piece(&mut self, Support { x, y, .. }: Support, piece: Piece) {
        self.constant.add(piece.constant);
        self.add_axis(x, piece.x);
        let Some((y, _)) = y else {
            self.constant.add(piece.y);
            return self.add_axis(x, piece.xy);
        };
        self.add_axis(y, piece.y);
        let weight = piece.xy / (x.span * y.span);
        self.add(Quantity::Product(x.variable, y.variable), weight);
        self.add(Quantity::Variable(x.variable), -weight * y.origin);
        self.add(Quantity::Variable(y.variable), -weight * x.origin);
        self.constant.add(weight * x.origin * y.origin);
    }
}

fn range_of(quantity: Quantity, domain: &Domain) -> Interval {
    match quantity {
        Quantity::Variable(x) => domain.variables[x.index()],
        Quantity::Product(x, y) => domain.range_of((x, y)),
    }
}

impl LinearCut {
    /// A linear cut, in a box. `None` for any other, and if its numbers are too large for a solver.
    pub fn of(cut: &Cut, domain: &Domain) -> Option<Self> {
        cut.is_linear().then(|| Self::of_pieces(cut, domain, |term| term.pieces[0]))?
    }

    /// The tangent of any cut at a point.
    pub fn tangent(cut: &Cut, point: &Point, domain: &Domain) -> Option<Self> {
        Self::of_pieces(cut, domain, |term| {
            let at @ [x, y, _] = term.support.coordinates(point);
            active_piece(term, at).tangent_at(x, y)
        })
    }

    fn of_pieces(cut: &Cut, domain: &Domain, piece_of: impl Fn(&Term) -> Piece) -> Option<Self> {
        let mut expansion = Expansion::default();
        expansion.constant.add(-cut.rhs);
        cut.terms.iter().for_each(|term| expansion.add_piece(term.support, piece_of(term)));
        let mut error = expansion.constant.error();
        for (&quantity, sum) in &expansion.terms {
            // Without bounds there is no such margin, and none that a solver would notice.
            let reach = range_of(quantity, domain).magnitude();
            error += if reach.is_finite() { sum.error() * reach } else { 0.0 };
        }
        let terms = expansion.terms.into_iter().map(|(quantity, sum)| (quantity, sum.value));
        let mut linear = Self {
            terms: terms.filter(|term| term.1 != 0.0).collect(),
            rhs: add_down(-expansion.constant.value, -error),
        };
        linear.drop_small_terms(domain);
        linear.scale();
        (linear.rhs.abs() < MAX_MAGNITUDE).then_some(linear)
    }

    fn coefficient_sizes(&self) -> impl Iterator<Item = f64> {
        self.terms.iter().map(|term| term.1.abs())
    }

    /// Each is replaced by its largest value in the box.
    fn drop_small_terms(&mut self, domain: &Domain) {
        let effect = |&(quantity, a): &(Quantity, f64)| a.abs() * range_of(quantity, domain).width();
        let in_one_unit = |term: &(Quantity, f64)| effect(term).min(term.1.abs());
        let least_effect = MIN_EFFECT * self.terms.iter().map(in_one_unit).fold(0.0, f64::max);
        let least_coefficient = self.coefficient_sizes().fold(0.0, f64::max) * MIN_COEFFICIENT / MAX_COEFFICIENT;
        self.terms.retain(|term @ &(quantity, a)| {
            let most = range_of(quantity, domain).scaled(a).upper;
            let is_dropped = most.is_finite() && (effect(term) <= least_effect || a.abs() < least_coefficient);
            if is_dropped {
                self.rhs = add_down(self.rhs, -most);
            }
            !is_dropped
        });
    }

    /// Brings the largest coefficient near one, unless that would leave the least too small. A power of two rounds nothing.
    fn scale(&mut self) {
        let of_largest = exact_scale(self.coefficient_sizes().fold(0.0, f64::max));
        let of_least = 2.0 * exact_scale(self.coefficient_sizes().fold(f64::INFINITY, f64::min));
        let factor = (of_least * MIN_COEFFICIENT).clamp(of_largest, of_largest * MAX_COEFFICIENT);
        self.terms.iter_mut().for_each(|term| term.1 *= factor);
        self.rhs *= factor;
    }
}
