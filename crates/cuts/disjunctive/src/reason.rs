//! A cut of the q × q disjunction as nested splits, first of s and then of t.
//!
//! A piece's cone says that B ≥ r², and B − r² is the product of the distances of s, or of t, from the ends of its interval. So a
//! multiple k of the cone is k times that product, plus a square.

use bicut_model::Interval;
use bicut_relaxation::{Affine, LinearRow};
use bicut_separation::{Case, Cut, Fact, Multiples, Reason};

use crate::convex_set::Least;
use crate::disjunction::split;
use crate::region::Region;
use crate::space::Space;
use crate::{ConvexSet, Direction, Disjunction};

/// For s and for t, the facts that it is at least the lower end of its interval, and at most the upper one.
type Ends = [[Fact; 2]; 2];

/// A set in a region, with which a cut was made.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub space: &'a Space,
    pub region: &'a Region,
    pub set: &'a ConvexSet,
}

impl Setting<'_> {
    fn cut(&self, row: LinearRow) -> Cut {
        self.space.cut(&self.region.global(row))
    }

    /// The multiples of the set's own rows. Those without a fact are McCormick's.
    fn multiples(&self, least: &Least) -> Multiples {
        let used = self.set.0.rows.iter().zip(&least.multipliers.rows).filter(|(_, multiplier)| **multiplier != 0.0);
        let multiple = |(row, &multiplier): (&LinearRow, &f64)| {
            let lower = row.fact.get_or_init(|| Fact::cut(self.cut(row.clone())));
            let side = if multiplier > 0.0 {
                lower
            } else {
                self.space.opposite(lower).filter(|_| row.bounds.is_bounded())?
            };
            Some((multiplier.abs(), side.clone()))
        };
        used.filter_map(multiple).collect()
    }

    /// sign · half ≥ least.
    fn end(&self, half: &Affine, sign: f64, least: f64) -> Cut {
        self.cut(self.set.row(Affine::constant(-least).plus(sign, half)))
    }

    /// The ends of the ranges of s and t. If the set is empty, those contradict each other.
    pub fn ends(&self, direction: &Direction, extremes: &[[Least; 2]; 2]) -> Ends {
        [0, 1].map(|axis| {
            [(0, 1.0), (1, -1.0)].map(|(end, sign)| {
                let least = &extremes[axis][end];
                let cut =
                    if least.is_empty() { nothing() } else { self.end(&direction.halves[axis], sign, least.value) };
                Fact::lemma(cut.with_reason(Reason::Sum(self.multiples(least))))
            })
        })
    }
}

/// The cut that no point meets.
fn nothing() -> Cut {
    Cut::new(Vec::new(), f64::MIN_POSITIVE)
}

/// Why there is no point, if some ends show that.
pub fn of_empty_range(ends: Ends, extremes: &[[Least; 2]; 2]) -> Reason {
    let is_empty = |[least, of_negative]: &&[Least; 2]| least.value > -of_negative.value;
    let multiples =
        extremes.iter().zip(ends).filter(|(own, _)| is_empty(own)).flat_map(|(_, ends)| ends.map(|end| (1.0, end)));
    Reason::Sum(vec![(1.0, Fact::cut(nothing().with_reason(Reason::Sum(multiples.collect()))))])
}

/// All that a cut of a disjunction was made from.
pub struct Pieces<'a> {
    pub setting: Setting<'a>,
    pub direction: &'a Direction,
    pub disjunction: &'a Disjunction,
    pub ranges: [Interval; 2],
    pub q: usize,
    /// By piece.
    pub bounds: Vec<Least>,
}

impl Pieces<'_> {
    pub fn reason(&self, cut: &Cut, [of_s, of_t]: Ends) -> Reason {
        let across = split(self.ranges[1], self.q).len();
        let within_s = |row: usize, ends_of_s: [Fact; 2]| {
            let piece = |column: usize, ends_of_t| self.on_piece(row * across + column, [ends_of_s.clone(), ends_of_t]);
            self.along(cut, 1, 0, of_t.clone(), &piece)
        };
        Reason::Sum(self.along(cut, 0, 0, of_s, &within_s))
    }

    /// Shows the cut on the intervals of an axis from `first` on, given how to show it on one.
    fn along(
        &self,
        cut: &Cut,
        axis: usize,
        first: usize,
        [lower, upper]: [Fact; 2],
        within: &dyn Fn(usize, [Fact; 2]) -> Multiples,
    ) -> Multiples {
        let intervals = split(self.ranges[axis], self.q);
        if first + 1 == intervals.len() {
            return within(first, [lower, upper]);
        }
        let side =
            |sign: f64| Fact::cut(self.setting.end(&self.direction.halves[axis], sign, sign * intervals[first].upper));
        let (below, above) = (side(-1.0), side(1.0));
        let cases = [
            Case::new(below.clone(), within(first, [lower, below])),
            Case::new(above.clone(), self.along(cut, axis, first + 1, [above, upper], within)),
        ];
        vec![(1.0, Fact::cut(cut.clone().with_reason(Reason::Split(Box::new(cases)))))]
    }

    fn on_piece(&self, piece: usize, ends: Ends) -> Multiples {
        let (least, set) = (&self.bounds[piece], self.setting.set);
        let mut multiples = self.setting.multiples(least);
        let of_ends = least.multipliers.rows.iter().skip(set.0.rows.len());
        multiples.extend(of_ends.copied().zip(ends.clone().into_iter().flatten()).filter(|multiple| multiple.0 > 0.0));
        let cones = self.disjunction.0[piece].iter().filter_map(|condition| condition.square.as_ref());
        for (((root, size), duals), [lower, upper]) in cones.zip(&least.multipliers.cones).zip(ends) {
            let k = (duals[0].max(duals[1].hypot(duals[2])) + duals[1]) / size;
            if k > 0.0 {
                let square = self.setting.cut(set.row(Affine::constant(duals[2] / k).plus(1.0, root)));
                multiples.extend([(k, Fact::product(lower, upper)), (k, Fact::squares(vec![square]))]);
            }
        }
        if least.is_empty() { vec![(1.0, Fact::cut(nothing().with_reason(Reason::Sum(multiples))))] } else { multiples }
    }
}
