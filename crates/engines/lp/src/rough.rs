//! Solving a large LP roughly. The certificate makes any multipliers a safe bound, so the first-order method will do.

use std::time::Instant;

use bicut_model::{Domain, Model};
use bicut_relaxation::{Bound, LinearRow, Scaling, Stop};

use crate::{ActiveRows, LpStatus, Objective, ScaledLp, Solved};

/// The relative error in the rows, the reduced costs and the objective at which a solve ends, and the last solve.
const ACCURACY: f64 = 1e-3;
const LAST_ACCURACY: f64 = 3e-4;
/// A loop that ends at its first stall cannot make up for rough points in later rounds. For any other, this accuracy takes up to ten times as long.
const FINE_ACCURACY: f64 = 4e-4;
/// The bound must come within this share of the objective value.
const MAX_GAP: f64 = 1e-2;
/// On average, the model's rows may be missed by this share of their sides.
const MAX_MISS: f64 = 0.02;
/// From this many rows with products, and this many products in them, the factors of a basis cost more.
const MIN_ROWS: usize = 900;
const MIN_TERMS: usize = 8000;

/// Whether a model is large enough for the first-order method, and has the bounds that its certificate needs.
pub fn suits_first_order(model: &Model, domain: &Domain) -> bool {
    let lengths = || model.rows().iter().map(|row| row.expression.products.len()).filter(|&length| length > 0);
    let is_large = lengths().count() >= MIN_ROWS && lengths().sum::<usize>() >= MIN_TERMS;
    is_large && domain.variables.iter().all(|bounds| bounds.is_bounded())
}

impl ActiveRows {
    /// The bound of a more accurate solve, if the first-order method is in use.
    pub(crate) fn last_bound(&mut self, objective: Objective<'_>, deadline: Instant) -> Option<Bound> {
        if !self.is_rough {
            return None;
        }
        self.lp.solve_roughly_afresh(LAST_ACCURACY, deadline);
        self.lagrangian(objective).bound().filter(|bound| bound.certified)
    }

    /// On a wide box, an error that is small in the solver's units can be a whole right-hand side.
    fn mean_miss(&self) -> f64 {
        let miss = |row: &LinearRow| row.violation(&self.lp.values) / row.bounds.distance(0.0);
        let demanding = self.rows[..self.permanent].iter().filter(|row| row.bounds.distance(0.0) > 0.0);
        let misses: Vec<f64> = demanding.map(|row| miss(row).min(1.0)).collect();
        misses.iter().sum::<f64>() / misses.len().max(1) as f64
    }

    /// `None` if the method gives no certified bound near its value. The simplex method then takes over for good.
    pub(crate) fn solve_roughly(
        &mut self,
        objective: Objective<'_>,
        deadline: Instant,
    ) -> Result<Option<Solved>, Stop> {
        let status = self.lp.solve_roughly(if self.is_fine { FINE_ACCURACY } else { ACCURACY }, deadline);
        let lagrangian = self.lagrangian(objective);
        let bound = lagrangian.bound().filter(|bound| bound.certified);
        if status == LpStatus::TimeLimit {
            self.interrupted_bound = bound;
            return Err(Stop::TimeLimit);
        }
        let value = objective.value(&self.lp.values);
        let is_near = status == LpStatus::Optimal && self.mean_miss() <= MAX_MISS;
        match bound {
            Some(bound) if is_near && (value - bound.value).abs() <= MAX_GAP * value.abs() => {
                let reduced_costs =
                    (0..objective.columns.len()).map(|column| lagrangian.reduced_cost(column)).collect();
                Ok(Some(Solved { bound, reduced_costs, values: Some(self.lp.values.clone()), is_accurate: true }))
            }
            _ => {
                let columns = objective.columns;
                self.is_rough = false;
                self.move_to(ScaledLp::scaled(columns, Scaling::of_box(columns, &self.rows)), columns, false);
                Ok(None)
            }
        }
    }
}
