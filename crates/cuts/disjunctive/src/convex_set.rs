//! A convex set in the unit box, and linear functions minimised over it with a certificate.

use std::time::Instant;

use bicut_basics::rounding::add_down;
use bicut_conic::{Cone, ConeProgram, Multipliers};
use bicut_model::Interval;
use bicut_relaxation::{Affine, Column, Lagrangian, LinearRow};

/// A lower bound on a set, with the multipliers that prove it.
#[derive(Clone)]
pub(crate) struct Least {
    pub value: f64,
    pub multipliers: Multipliers,
}

impl Least {
    /// Whether the multipliers prove that the set is empty.
    pub fn is_empty(&self) -> bool {
        self.value == f64::INFINITY
    }

    pub fn max(self, other: Self) -> Self {
        if other.value > self.value { other } else { self }
    }
}

/// Rows and cones over columns in [0, 1].
#[derive(Clone)]
pub struct ConvexSet(pub(crate) ConeProgram);

impl ConvexSet {
    /// The unit box.
    pub fn unit_box(dimension: usize) -> Self {
        let column = Column { cost: 0.0, bounds: Interval::UNIT, needed_bounds: Interval::UNIT };
        Self(ConeProgram { columns: vec![column; dimension], ..ConeProgram::default() })
    }

    /// The number of columns.
    pub fn dimension(&self) -> usize {
        self.0.columns.len()
    }

    /// Adds `sum ≥ 0`.
    pub fn require(&mut self, sum: Affine) {
        self.0.rows.push(self.row(sum));
    }

    /// Adds `root² ≤ bound`, as a cone that is well scaled where the root is near `size`.
    pub(crate) fn require_square(&mut self, root: &Affine, bound: &Affine, size: f64) {
        let shifted = |shift: f64| Affine::constant(shift).plus(1.0 / size, bound);
        let coordinates = [shifted(size), shifted(-size), Affine::default().plus(2.0, root)];
        self.0.cones.push(Cone::SecondOrder(coordinates.map(|sum| self.row(sum)).to_vec()));
    }

    /// The row `sum ≥ 0`.
    pub(crate) fn row(&self, sum: Affine) -> LinearRow {
        sum.within(Interval::at_least(0.0), &self.0.columns)
    }

    /// Whether a point misses no row or cone by more than `tolerance`.
    pub fn contains(&self, point: &[f64], tolerance: f64) -> bool {
        let in_cone = |cone: &Cone| {
            let values: Vec<f64> =
                cone.coordinates().iter().map(|(row, _)| row.activity(point) - row.bounds.lower).collect();
            values[1..].iter().fold(0.0, |norm: f64, value| norm.hypot(*value)) <= values[0] + tolerance
        };
        self.0.cones.iter().all(in_cone)
            && self.0.rows.iter().all(|row| row.bounds.distance(row.activity(point)) <= tolerance)
    }

    fn priced(&self, costs: &[f64]) -> Vec<Column> {
        let costs = costs.iter().copied().chain(std::iter::repeat(0.0));
        self.0.columns.iter().zip(costs).map(|(column, cost)| Column { cost, ..*column }).collect()
    }

    /// The lower bound that some multipliers prove for a linear function of the first columns.
    pub(crate) fn proven(&self, costs: &[f64], multipliers: Multipliers) -> Least {
        let columns = self.priced(costs);
        let mut lagrangian = Lagrangian::new(&columns, 0.0);
        multipliers.add_to(&mut lagrangian, &self.0.rows, &self.0.cones);
        Least { value: lagrangian.bound().map_or(f64::NEG_INFINITY, |bound| bound.value), multipliers }
    }

    /// A proven lower bound of a linear function, however the solve ends.
    pub(crate) fn least(&self, costs: &[f64], deadline: Instant) -> Least {
        let of_box = self.proven(costs, Multipliers::default());
        match (ConeProgram { columns: self.priced(costs), ..self.0.clone() }).solve(deadline) {
            Ok((Some(_), multipliers)) => self.proven(costs, multipliers).max(of_box),
            Ok((None, multipliers)) => Least { value: f64::INFINITY, multipliers },
            Err(_) => of_box,
        }
    }

    /// The lower bounds of a linear function and of its negative.
    pub(crate) fn extremes(&self, sum: &Affine, deadline: Instant) -> [Least; 2] {
        let row = self.row(sum.clone());
        [1.0, -1.0].map(|sign| {
            let mut costs = vec![0.0; self.dimension()];
            row.entries.iter().for_each(|&(column, a)| costs[column] = sign * a);
            let least = self.least(&costs, deadline);
            Least { value: if least.is_empty() { least.value } else { add_down(least.value, -row.error) }, ..least }
        })
    }

    /// At least the size of a linear function anywhere in the box.
    pub(crate) fn reach(&self, sum: &Affine) -> f64 {
        let row = self.row(sum.clone());
        let start = Interval::point(-row.bounds.lower).plus(Interval::new(-row.error, row.error));
        row.entries.iter().fold(start, |range, entry| range.plus(Interval::UNIT.scaled(entry.1))).magnitude()
    }
}
