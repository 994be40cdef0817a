//! Values and multipliers that agree with the rows, by iterative refinement. An inverse that cannot give them is
//! built again.

use crate::accumulator::entries_of;
use crate::{Place, Simplex};

/// A residual below this is left alone, and one that stays above `MAX_RESIDUAL` shows a spoilt inverse.
const SMALL_RESIDUAL: f64 = 1e-12;
const MAX_RESIDUAL: f64 = 1e-9;
const STEPS: usize = 2;

impl Simplex {
    /// Returns whether it succeeded.
    pub(crate) fn refine(&mut self) -> bool {
        if self.refine_duals() && self.refine_values() {
            return true;
        }
        self.rebuild();
        self.refine_duals() && self.refine_values()
    }

    /// The value of a nonbasic variable.
    pub(crate) fn resting_value(&self, variable: usize) -> f64 {
        let bounds = self.bounds[variable];
        let end = if self.places[variable] == Place::Upper { bounds.upper } else { bounds.lower };
        if end.is_finite() { end } else { 0.0 }
    }

    /// Puts each nonbasic variable on a bound that it has. One that was fixed goes where its reduced cost wants it.
    fn rest_nonbasic_variables(&mut self) {
        for variable in 0..self.values.len() {
            if self.places[variable] == Place::Basic {
                continue;
            }
            let bounds = self.bounds[variable];
            if !bounds.is_bounded() {
                self.places[variable] = if bounds.upper.is_finite() { Place::Upper } else { Place::Lower };
            } else if bounds.lower == bounds.upper {
                self.places[variable] = if self.reduced_costs[variable] < 0.0 { Place::Upper } else { Place::Lower };
            }
            self.values[variable] = self.resting_value(variable);
        }
    }

    pub(crate) fn refine_values(&mut self) -> bool {
        self.rest_nonbasic_variables();
        let columns = self.column_count();
        let mut residuals = Vec::new();
        for step in 0..=STEPS {
            let missed = |&row: &usize| self.values[columns + row] - self.activity(row);
            residuals = self.kernel.rows.iter().map(missed).collect();
            if step == STEPS || are_within(&residuals, SMALL_RESIDUAL) {
                break;
            }
            let response = self.kernel.response(&entries_of(&residuals), &mut self.effort);
            response.into_iter().for_each(|(slot, change)| self.values[self.kernel.columns[slot]] += change);
        }
        for row in 0..self.matrix.rows.len() {
            if self.places[columns + row] == Place::Basic {
                self.values[columns + row] = self.activity(row);
            }
        }
        self.effort += 500 + (2 * self.matrix.entry_count + 8 * self.values.len()) as u64;
        let size = self.values().iter().fold(1.0, |most: f64, value| most.max(value.abs()));
        are_within(&residuals, MAX_RESIDUAL * size)
    }

    fn activity(&self, row: usize) -> f64 {
        self.matrix.rows[row].iter().map(|&(column, a)| a * self.values[column]).sum()
    }

    pub(crate) fn refine_duals(&mut self) -> bool {
        if self.has_fresh_duals {
            return true;
        }
        let columns = self.column_count();
        let mut residuals: Vec<f64> = Vec::new();
        for step in 0..=STEPS {
            let (of_columns, of_rows) = self.reduced_costs.split_at_mut(columns);
            of_columns.copy_from_slice(&self.costs);
            for &row in self.kernel.rows.iter().filter(|&&row| of_rows[row] != 0.0) {
                self.matrix.rows[row].iter().for_each(|&(column, a)| of_columns[column] -= of_rows[row] * a);
            }
            self.effort += (self.matrix.entry_count / 2 + columns) as u64;
            residuals = self.kernel.columns.iter().map(|&column| std::mem::take(&mut of_columns[column])).collect();
            if step == STEPS || are_within(&residuals, SMALL_RESIDUAL) {
                break;
            }
            let corrections = self.kernel.sensitivity(&entries_of(&residuals), &mut self.effort);
            corrections.into_iter().for_each(|(slot, correction)| of_rows[self.kernel.rows[slot]] += correction);
        }
        let size = self.duals().iter().chain(&self.costs).fold(1.0, |most: f64, dual| most.max(dual.abs()));
        self.has_fresh_duals = are_within(&residuals, MAX_RESIDUAL * size);
        self.has_fresh_duals
    }
}

/// False for a NaN too.
fn are_within(residuals: &[f64], limit: f64) -> bool {
    residuals.iter().all(|residual| residual.abs() <= limit)
}
