//! HiGHS as a backend.

use std::time::Instant;

use bicut_basics::clock;
use bicut_model::Interval;
use bicut_relaxation::{LinearRow, Scaling};
use highs_sys::*;

use super::LpStatus;
use super::backend::{Backend, Basis, Run, Stops};
use super::handle::{Handle, RowBatch};

/// The effort of a new instance, of a start, and of an iteration on a program of no size.
pub const EFFORT_OF_CREATION: u64 = 100_000;
const EFFORT_OF_A_START: u64 = 100_000;
const EFFORT_OF_AN_ITERATION: u64 = 3_000;
/// An iteration of the interior-point method counts as this many of the simplex method.
const PIVOTS_OF_A_NEWTON_STEP: u64 = 30;

impl Handle {
    /// On one thread, and set for many warm solves of a scaled program.
    pub fn for_scaled_lp() -> Self {
        let mut handle = Self::new();
        handle.set_count(c"threads", 1);
        handle.set_text(c"presolve", c"off");
        handle.set_real(c"small_matrix_value", 1e-12);
        // Steepest-edge weights would be computed afresh after every change of rows; Devex needs no start.
        handle.set_count(c"simplex_dual_edge_weight_strategy", 1);
        // It comes scaled, so HiGHS's own scaling would only cost time.
        handle.set_count(c"simplex_scale_strategy", 0);
        handle
    }

    pub fn run_until(&mut self, deadline: Instant) -> LpStatus {
        let seconds = clock::time_left(deadline).as_secs_f64();
        if seconds == 0.0 {
            return LpStatus::TimeLimit;
        }
        match self.run(seconds) {
            MODEL_STATUS_OPTIMAL | MODEL_STATUS_MODEL_EMPTY => LpStatus::Optimal,
            MODEL_STATUS_OBJECTIVE_BOUND
            | MODEL_STATUS_REACHED_ITERATION_LIMIT
            | MODEL_STATUS_REACHED_SOLUTION_LIMIT => LpStatus::Stopped,
            MODEL_STATUS_INFEASIBLE => LpStatus::Infeasible,
            MODEL_STATUS_UNBOUNDED => LpStatus::Unbounded,
            MODEL_STATUS_REACHED_TIME_LIMIT | MODEL_STATUS_REACHED_INTERRUPT => LpStatus::TimeLimit,
            other => LpStatus::Failure(format!("HiGHS stopped with model status {other}")),
        }
    }
}

impl Backend for Handle {
    fn add_columns(&mut self, costs: &[f64], bounds: &[Interval]) {
        Handle::add_columns(self, costs, bounds);
    }

    fn add_rows(&mut self, rows: &[(&LinearRow, f64)], scaling: &Scaling) {
        let mut batch = RowBatch::default();
        for &(row, unit) in rows {
            let (entries, bounds) = scaling.row(row, unit);
            batch.push(entries, bounds);
        }
        Handle::add_rows(self, &batch);
    }

    fn delete_rows(&mut self, positions: &[usize]) {
        Handle::delete_rows(self, positions);
    }

    fn set_costs(&mut self, costs: &[f64]) {
        Handle::set_costs(self, costs);
    }

    fn set_bounds(&mut self, changes: &mut dyn Iterator<Item = (usize, Interval)>) {
        Handle::set_bounds(self, changes);
    }

    fn basis(&self) -> Option<Basis> {
        Handle::basis(self)
    }

    fn set_basis(&mut self, basis: &Basis) {
        // HiGHS factors every basis that it is given, even the one that it holds.
        if Handle::basis(self).as_ref() != Some(basis) {
            Handle::set_basis(self, basis);
        }
    }

    /// From the last basis, and once more from scratch if that fails.
    fn solve(&mut self, stops: Stops, deadline: Instant) -> Run {
        self.set_real(c"objective_bound", stops.cutoff);
        self.set_count(c"simplex_iteration_limit", stops.iterations);
        if let Some(what) = self.refused {
            return Run { status: LpStatus::Failure(format!("HiGHS refused {what}")), effort: 0 };
        }
        let mut status = self.run_until(deadline);
        if matches!(status, LpStatus::Failure(_)) {
            self.forget_basis();
            status = self.run_until(deadline);
        }
        let iterations = self.int_info(c"simplex_iteration_count").max(0) as usize;
        let (lines, entries) = ((self.row_count() + self.column_count()) as u64, self.entry_count() as u64);
        let of_start = EFFORT_OF_A_START + 300 * lines + 60 * entries;
        let iterations =
            iterations as u64 + PIVOTS_OF_A_NEWTON_STEP * self.int_info(c"ipm_iteration_count").max(0) as u64;
        let effort = of_start + iterations * (EFFORT_OF_AN_ITERATION + 12 * lines + 3 * entries);
        Run { status, effort }
    }

    fn solution(&self, values: &mut Vec<f64>, duals: &mut Vec<f64>) {
        Handle::solution(self, values, duals);
    }

    fn dual_ray(&mut self) -> Option<Vec<f64>> {
        Handle::dual_ray(self)
    }

    fn primal_ray(&mut self) -> Option<Vec<f64>> {
        Handle::primal_ray(self)
    }

    fn basic_positions(&self) -> Option<Vec<Option<usize>>> {
        let mut positions = vec![None; self.column_count()];
        for (position, basic) in self.basic_variables()?.into_iter().enumerate() {
            usize::try_from(basic).into_iter().for_each(|column| positions[column] = Some(position));
        }
        Some(positions)
    }

    fn inverse_row(&self, position: usize) -> Option<Vec<f64>> {
        self.basis_inverse_row(position)
    }

    fn as_highs(&mut self) -> Option<&mut Handle> {
        Some(self)
    }
}
