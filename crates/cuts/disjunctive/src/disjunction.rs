//! The q × q disjunction (7), (8) for one pair of vectors.
//!
//! With s = (u·x + v·y)/2 and t = (u·x − v·y)/2, every feasible point has uᵀWv = s² − t². A piece
//! holds s and t to one interval each, and replaces each concave square by its secant there.

use std::time::Instant;

use bicut_basics::rounding::exact_scale;
use bicut_model::Interval;
use bicut_relaxation::Affine;

use crate::ConvexSet;
use crate::convex_set::Least;

/// A range below this is not split, and no cone is scaled for a smaller one.
const NARROW: f64 = 1e-3;

/// The least q for which intervals of a range are at most 2√ε long, so that no point of a piece
/// misses the product by more than ε (Theorem 1, by Lemma 1).
pub fn intervals_for(range: f64, product_error: f64) -> usize {
    (range / (2.0 * product_error.sqrt())).ceil().max(1.0) as usize
}

/// The functions s, t and uᵀWv of the columns.
#[derive(Clone, Default)]
pub struct Direction {
    pub(crate) halves: [Affine; 2],
    product: Affine,
}

impl Direction {
    /// From the columns and entries of u and v, and the column of the product of two columns.
    pub fn new(u: &[(usize, f64)], v: &[(usize, f64)], product: impl Fn(usize, usize) -> usize) -> Self {
        let mut direction = Self::default();
        for (half, sign) in direction.halves.iter_mut().zip([1.0, -1.0]) {
            u.iter().for_each(|&(x, a)| half.add(x, a / 2.0));
            v.iter().for_each(|&(y, b)| half.add(y, sign * b / 2.0));
        }
        for &(x, a) in u {
            v.iter().for_each(|&(y, b)| direction.product.add(product(x, y), a * b));
        }
        direction
    }

    /// The ranges of s and t over a set (Construction 1), or `None` if the set is empty.
    pub fn ranges(&self, set: &ConvexSet, deadline: Instant) -> Option<[Interval; 2]> {
        ranges_between(&self.extremes(set, deadline))
    }

    pub(crate) fn extremes(&self, set: &ConvexSet, deadline: Instant) -> [[Least; 2]; 2] {
        self.halves.each_ref().map(|half| set.extremes(half, deadline))
    }
}

pub(crate) fn ranges_between(extremes: &[[Least; 2]; 2]) -> Option<[Interval; 2]> {
    let ranges = extremes.each_ref().map(|[least, of_negative]| Interval::new(least.value, -of_negative.value));
    Some(ranges).filter(|ranges| !ranges.iter().any(|range| range.is_empty()))
}

/// One inequality of a piece: `bound ≥ 0`, or `bound ≥ root²` for a root of about the given size.
pub(crate) struct Condition {
    pub bound: Affine,
    pub square: Option<(Affine, f64)>,
}

impl Condition {
    /// Adds the inequality to a set, with `slack` added to its bound.
    pub fn impose(&self, set: &mut ConvexSet, slack: &Affine) {
        let bound = self.bound.clone().plus(1.0, slack);
        match &self.square {
            Some((root, size)) => set.require_square(root, &bound, *size),
            None => set.require(bound),
        }
    }
}

/// The inequalities of each piece.
pub struct Disjunction(pub(crate) Vec<Vec<Condition>>);

impl Disjunction {
    /// Splits the ranges of s and t into `q` equal intervals each.
    pub fn new(direction: &Direction, ranges: [Interval; 2], q: usize) -> Self {
        let [of_s, of_t] = ranges.map(|range| split(range, q));
        Self(of_s.iter().flat_map(|&s| of_t.iter().map(move |&t| conditions(direction, [s, t]))).collect())
    }

    /// The pieces within a set.
    pub fn pieces(&self, set: &ConvexSet) -> Vec<ConvexSet> {
        let within = |conditions: &Vec<Condition>| {
            let mut piece = set.clone();
            conditions.iter().for_each(|condition| condition.impose(&mut piece, &Affine::default()));
            piece
        };
        self.0.iter().map(within).collect()
    }
}

/// Neighbours share their breakpoint, so rounding leaves no gap between them.
pub(crate) fn split(range: Interval, q: usize) -> Vec<Interval> {
    let q = if range.width() < NARROW { 1 } else { q };
    let breakpoint = |r: usize| if r == q { range.upper } else { range.lower + range.width() * r as f64 / q as f64 };
    (0..q).map(|r| Interval::new(breakpoint(r), breakpoint(r + 1))).collect()
}

fn conditions(direction: &Direction, intervals: [Interval; 2]) -> Vec<Condition> {
    // A power of two, so that dividing by it is exact.
    let size = 1.0 / exact_scale(intervals[0].width().max(intervals[1].width()).max(NARROW) / 2.0);
    let mut conditions = Vec::new();
    for (axis, sign) in [(0, -1.0), (1, 1.0)] {
        let (own, other, Interval { lower, upper }) =
            (&direction.halves[axis], &direction.halves[1 - axis], intervals[axis]);
        let ends = [Affine::constant(-lower).plus(1.0, own), Affine::constant(upper).plus(-1.0, own)];
        conditions.extend(ends.map(|bound| Condition { bound, square: None }));
        // other² ≤ the secant of own² ∓ uᵀWv, centred on the other's interval to keep the cone small.
        let secant = Affine::constant(-lower * upper).plus(lower, own).plus(upper, own);
        let centre = intervals[1 - axis].lower.midpoint(intervals[1 - axis].upper);
        let shift = Affine::constant(centre * centre).plus(-2.0 * centre, other);
        conditions.push(Condition {
            bound: secant.plus(sign, &direction.product).plus(1.0, &shift),
            square: Some((Affine::constant(-centre).plus(1.0, other), size)),
        });
    }
    conditions
}
