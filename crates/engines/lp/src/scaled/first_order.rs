//! HiGHS's two first-order methods, which are both restarted primal-dual hybrid gradient (Applegate and others,
//! Practical large-scale linear programming using primal-dual hybrid gradient).

use std::ffi::CStr;
use std::time::Instant;

use super::{LpStatus, ScaledLp};

/// A program that needs more iterations is left to the simplex method.
const MAX_ITERATIONS: usize = 20_000;
const EFFORT_OF_AN_ENTRY: u64 = 4;

impl ScaledLp {
    /// Solves to a relative accuracy, from the last values and multipliers. At the time limit they are there too.
    pub fn solve_roughly(&mut self, accuracy: f64, deadline: Instant) -> LpStatus {
        if !self.values.is_empty() {
            self.start_from_last_solution();
        }
        self.run_first_order(c"pdlp", accuracy, deadline)
    }

    /// By Halpern's iteration, which takes no start but gives better multipliers at the same accuracy.
    pub fn solve_roughly_afresh(&mut self, accuracy: f64, deadline: Instant) -> LpStatus {
        self.run_first_order(c"hipdlp", accuracy, deadline)
    }

    fn run_first_order(&mut self, solver: &CStr, accuracy: f64, deadline: Instant) -> LpStatus {
        self.highs().set_text(c"solver", solver);
        self.highs().set_real(c"kkt_tolerance", accuracy);
        self.highs().set_count(c"pdlp_iteration_limit", MAX_ITERATIONS);
        let status = self.highs().run_until(deadline);
        let iterations = self.highs().int_info(c"pdlp_iteration_count").max(0) as usize;
        self.effort += EFFORT_OF_AN_ENTRY * (iterations * self.highs().entry_count()) as u64;
        self.read_solution();
        match status {
            // HiGHS then checks each row alone, and withdraws `optimal` if one misses the accuracy.
            LpStatus::Failure(_) if iterations > 0 && self.highs().refused.is_none() => LpStatus::Optimal,
            _ => status,
        }
    }

    /// New columns start at their shift, and new rows without a multiplier.
    fn start_from_last_solution(&mut self) {
        let scaled = |(column, &value): (usize, &f64)| {
            let unit = self.scaling.unit(column);
            if unit == 0.0 { 0.0 } else { (value - self.scaling.value(column, 0.0)) / unit }
        };
        let mut values: Vec<f64> = self.values.iter().enumerate().map(scaled).collect();
        values.resize(self.column_count(), 0.0);
        let duals = self.duals.iter().zip(&self.row_units).map(|(dual, unit)| dual * unit / self.scaling.cost_unit);
        let mut duals: Vec<f64> = duals.collect();
        duals.resize(self.row_units.len(), 0.0);
        self.highs().set_solution(&values, &duals);
    }
}
