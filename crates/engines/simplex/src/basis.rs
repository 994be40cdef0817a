//! Going to another basis by pivots.

use crate::kernel::Kernel;
use crate::{Place, Simplex};

/// A basis that needs a smaller pivot is nearly singular, and is reached only in part.
const MIN_PIVOT: f64 = 1e-7;
/// Rounding errors add up, so an inverse lasts for this many pivots for each of its rows, or for `MIN_LIFE`.
const LIFE: usize = 10;
const MIN_LIFE: usize = 1000;

impl Simplex {
    /// Moves to a basis, given by the place of each variable, or as near to it as is safe.
    pub fn set_places(&mut self, wanted: &[Place]) {
        let leaves = |variable: &usize| self.places[*variable] == Place::Basic && wanted[*variable] != Place::Basic;
        let (distance, side) = ((0..wanted.len()).filter(leaves).count(), self.kernel.rows.len());
        if distance > side / 2 || self.kernel.age > MIN_LIFE.max(LIFE * side) {
            return self.build(wanted);
        }
        self.pivot_towards(wanted, true);
    }

    /// Builds the inverse of the present basis from nothing.
    pub(crate) fn rebuild(&mut self) {
        self.build(&self.places.clone());
    }

    fn build(&mut self, wanted: &[Place]) {
        let columns = self.column_count();
        self.kernel = Kernel::default();
        self.places[..columns].fill(Place::Lower);
        self.places[columns..].fill(Place::Basic);
        self.values.fill(0.0);
        self.reduced_costs.fill(0.0);
        self.weights.fill(f64::NAN);
        self.has_fresh_duals = false;
        self.pivot_towards(wanted, false);
    }

    fn pivot_towards(&mut self, wanted: &[Place], keeps_weights: bool) {
        let leaves = |variable: &usize| self.places[*variable] == Place::Basic && wanted[*variable] != Place::Basic;
        let mut leaving: Vec<usize> = (0..wanted.len()).filter(leaves).collect();
        // Short rows first keep the inverse sparse for longer.
        leaving
            .sort_by_key(|variable| variable.checked_sub(self.column_count()).map(|row| self.matrix.rows[row].len()));
        for basic in leaving {
            let row = self.tableau_row(basic);
            let candidates = row.entries.iter().filter(|entry| wanted[entry.0] == Place::Basic);
            let best = candidates.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let Some(&(entering, pivot)) = best.filter(|entry| entry.1.abs() > MIN_PIVOT) else { continue };
            if keeps_weights {
                let direction = self.direction(&[(entering, 1.0)]);
                self.pivot(&row, wanted[basic], entering, direction);
            } else {
                let response = self.response(&[(entering, 1.0)]);
                self.kernel.eliminate(&row.sensitivity, &response, pivot, &mut self.effort);
                self.exchange(&row, entering, response, pivot);
                self.places[basic] = wanted[basic];
            }
        }
        for (place, &wanted) in self.places.iter_mut().zip(wanted) {
            if *place != Place::Basic && wanted != Place::Basic {
                *place = wanted;
            }
        }
    }

    /// Makes a row basic, in exchange for the column that depends on it the most.
    pub(crate) fn release(&mut self, row: usize) {
        let variable = self.column_count() + row;
        if self.places[variable] == Place::Basic {
            return;
        }
        let direction = self.direction(&[(variable, 1.0)]);
        let responses = self.kernel.columns.iter().zip(&direction.response);
        let (&leaving, _) = responses.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).expect("the kernel is square");
        let row = self.tableau_row(leaving);
        self.pivot(&row, Place::Lower, variable, direction);
    }

    /// The multipliers of the rows that give a basic column's row of the tableau.
    pub fn inverse_row(&self, column: usize) -> Option<Vec<f64>> {
        let mut multipliers = vec![0.0; self.matrix.rows.len()];
        let slot = (self.places[column] == Place::Basic).then_some(self.slots[column])?;
        self.kernel.rows.iter().zip(&self.kernel.inverse).for_each(|(&row, vector)| multipliers[row] = vector[slot]);
        Some(multipliers)
    }
}
