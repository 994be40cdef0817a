//! Bounds from dual solutions that no tolerance can make too high (Neumaier and Shcherbina, Safe
//! bounds in linear and mixed-integer linear programming).
//!
//! For any multipliers y of the right signs, cost ≥ yᵀb + min (c − Aᵀy)ᵀx over the box. That holds
//! however inexact y is, so all that is needed is to evaluate it with outward rounding. Each number may
//! also stand for a decimal, so the enclosures have room for the data's error.

use bicut_basics::decimal::{DATA_ERROR, enclosure, is_exact};
use bicut_basics::rounding::{add_down, mul_up, sum_error};
use bicut_model::Interval;

use crate::{Column, LinearRow};

/// On a column without the bound that it would need, a reduced cost is taken for zero if it is below
/// this share of the column's own summands, whatever their units. The bound is then not certified.
const DUAL_NOISE: f64 = 1e-9;
/// An uncertified bound must be higher by this share to replace a certified one.
const WORTH_A_PROOF: f64 = 1e-6;

/// A lower bound on the objective that is minimised.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bound {
    /// The bound.
    pub value: f64,
    /// Whether it is proven in outward-rounded arithmetic, or holds to the solver's tolerance only.
    pub certified: bool,
}

impl Bound {
    /// A bound that was proven in outward-rounded arithmetic.
    pub fn proven(value: f64) -> Self {
        Self { value, certified: true }
    }

    /// The higher of two bounds; a certified one is kept unless the other is clearly higher.
    pub fn better(self, other: Self) -> Self {
        let merit =
            |bound: Self| bound.value + if bound.certified { WORTH_A_PROOF * bound.value.abs().max(1.0) } else { 0.0 };
        if merit(other) > merit(self) { other } else { self }
    }
}

/// The cost minus multiples of rows.
pub struct Lagrangian<'c> {
    columns: &'c [Column],
    /// Reduced cost and sum of absolute summands, for the bounded columns.
    sums: Vec<(f64, f64)>,
    /// Enclosures of the reduced costs of the other columns, where an exact zero must stay exact.
    enclosures: Vec<Option<Interval>>,
    constant: f64,
    rows: usize,
    certified: bool,
}

impl<'c> Lagrangian<'c> {
    /// Starts from the columns' costs plus a constant.
    pub fn new(columns: &'c [Column], constant: f64) -> Self {
        Self::weighted(columns, 1.0, constant)
    }

    /// Starts from zero. A positive bound then proves that the rows have no point in the box.
    pub fn without_cost(columns: &'c [Column]) -> Self {
        Self::weighted(columns, 0.0, 0.0)
    }

    fn weighted(columns: &'c [Column], weight: f64, constant: f64) -> Self {
        let sums = columns.iter().map(|column| (weight * column.cost, (weight * column.cost).abs())).collect();
        let enclosures =
            columns.iter().map(|column| (!column.bounds.is_bounded()).then(|| enclosure(weight * column.cost)));
        let constant = enclosure(constant).lower;
        Self { columns, sums, enclosures: enclosures.collect(), constant, rows: 0, certified: true }
    }

    /// Subtracts a multiple of a row: positive for its lower bound, negative for its upper one.
    /// A multiplier for a bound that the row does not have is ignored.
    pub fn add_row(&mut self, row: &LinearRow, multiplier: f64) {
        let side = if multiplier > 0.0 { row.bounds.lower } else { row.bounds.upper };
        if side.is_finite() {
            self.add_multiple(row, side, multiplier);
        }
    }

    /// Subtracts a multiple of `row − row.bounds.lower`, one coordinate of a cone. The multipliers
    /// of the cone's coordinates must lie in the dual cone.
    pub fn add_cone_coordinate(&mut self, row: &LinearRow, multiplier: f64) {
        self.add_multiple(row, row.bounds.lower, multiplier);
    }

    fn add_multiple(&mut self, row: &LinearRow, side: f64, multiplier: f64) {
        if multiplier == 0.0 {
            return;
        }
        self.rows += 1;
        self.constant = add_down(self.constant, enclosure(side).scaled(multiplier).lower);
        if row.error.is_finite() {
            self.constant = add_down(self.constant, -mul_up(multiplier.abs(), row.error));
        } else {
            self.certified = false;
        }
        for &(column, a) in &row.entries {
            let (sum, size) = &mut self.sums[column];
            (*sum, *size) = (*sum - multiplier * a, *size + (multiplier * a).abs());
            if let Some(reduced) = &mut self.enclosures[column] {
                *reduced = reduced.plus(enclosure(a).scaled(-multiplier));
            }
        }
    }

    /// An interval that holds the reduced cost of a column.
    pub fn reduced_cost(&self, column: usize) -> Interval {
        self.enclosures[column].unwrap_or_else(|| {
            let (sum, size) = self.sums[column];
            let error = sum_error(self.rows, size);
            Interval::new(sum - error, sum + error)
        })
    }

    /// The sum of the absolute values that a column's reduced cost was added up from.
    pub fn summands(&self, column: usize) -> f64 {
        self.sums[column].1
    }

    /// The minimum over the box, or `None` if the multipliers prove nothing.
    pub fn bound(&self) -> Option<Bound> {
        let (mut sum, mut size, mut certified) = (0.0, 0.0, self.certified);
        for (index, column) in self.columns.iter().enumerate() {
            let (reduced, Interval { lower, upper }) = (self.reduced_cost(index), column.bounds);
            if reduced.lower.is_nan() {
                return None;
            }
            let mut least = match column.bounds.is_bounded() {
                true => (reduced.lower * lower)
                    .min(reduced.lower * upper)
                    .min(reduced.upper * lower)
                    .min(reduced.upper * upper),
                false => reduced.times(column.bounds).lower,
            };
            if least == f64::NEG_INFINITY && reduced.magnitude() <= DUAL_NOISE * self.sums[index].1 {
                (least, certified) = (0.0, false);
            }
            if !column.bounds.is_bounded() {
                // A solution on the decimal of the finite bound, moved onto its double, changes each summand.
                least -= DATA_ERROR * self.summands(index) * rounded_end(column.bounds);
            }
            (sum, size) = (sum + least, size + least.abs());
        }
        let value = add_down(add_down(self.constant, sum), -sum_error(self.columns.len(), size));
        value.is_finite().then_some(Bound { value, certified })
    }

    /// Whether the multipliers of a Lagrangian without cost prove infeasibility.
    pub fn proves_infeasibility(&self) -> bool {
        self.bound().is_some_and(|bound| bound.certified && bound.value > 0.0)
    }
}

/// The size of an end of some bounds that only stands for a decimal, or zero.
fn rounded_end(bounds: Interval) -> f64 {
    [bounds.lower, bounds.upper].into_iter().find(|&end| !is_exact(end)).map_or(0.0, f64::abs)
}

#[cfg(test)]
mod tests {
    use bicut_basics::random::Random;

    use super::*;

    fn row(entries: &[(usize, f64)], lower: f64) -> LinearRow {
        LinearRow::new(entries.to_vec(), Interval::at_least(lower))
    }

    #[test]
    fn rows_that_contradict_each_other_in_doubles_alone_prove_nothing() {
        // x ≥ 3 meets 0.1 x ≤ 0.3, but not its doubles.
        let columns = [Column { cost: 0.0, bounds: Interval::at_least(3.0), needed_bounds: Interval::ALL }];
        let mut lagrangian = Lagrangian::without_cost(&columns);
        lagrangian.add_row(&row(&[(0, -0.1)], -0.3), 1.0);
        assert!(!lagrangian.proves_infeasibility());

        // In doubles 0.4 + 0.1 exceeds 0.5, so that a rounding error would bound x.
        let columns = [Column { cost: 0.5, bounds: Interval::at_most(0.0), needed_bounds: Interval::ALL }];
        let mut lagrangian = Lagrangian::new(&columns, 0.0);
        lagrangian.add_row(&row(&[(0, 0.4)], 0.0), 1.0);
        lagrangian.add_row(&row(&[(0, 0.1)], 0.0), 1.0);
        assert_eq!(lagrangian.reduced_cost(0).distance(0.0), 0.0);
    }

    #[test]
    fn no_multiplier_however_wrong_gives_a_bound_above_the_optimum() {
        // min x subject to 3x ≥ 1. The test is exact: a fused multiply-add has the sign of 3 · bound − 1.
        let columns = [Column { cost: 1.0, bounds: Interval::UNIT, needed_bounds: Interval::UNIT }];
        let mut random = Random::new(1, "multipliers");
        for power in 0..2000 {
            let noise = random.between(-1.0, 1.0) * 0.1f64.powi(power % 20);
            let mut lagrangian = Lagrangian::new(&columns, 0.0);
            lagrangian.add_row(&row(&[(0, 3.0)], 1.0), 1.0 / 3.0 + noise);
            let bound = lagrangian.bound().unwrap();
            assert!(
                bound.certified
                    && bound.value.mul_add(3.0, -1.0) <= 0.0
                    && bound.value > 1.0 / 3.0 - 3.0 * noise.abs() - 1e-13
            );
        }
    }
}
