//! Going to another basis, by pivots or by a new elimination.

use crate::kernel::Kernel;
use crate::{Place, Simplex};

/// A basis that needs a smaller pivot is nearly singular, and is reached only in part.
const MIN_PIVOT: f64 = 1e-7;

impl Simplex {
    /// Moves to a basis, given by the place of each variable, or as near to it as is safe.
    pub fn set_places(&mut self, wanted: &[Place]) {
        let leaves = |variable: &usize| self.places[*variable] == Place::Basic && wanted[*variable] != Place::Basic;
        let leaving: Vec<usize> = (0..wanted.len()).filter(leaves).collect();
        if leaving.len() > self.kernel.price_in_pivots() || self.kernel.is_stale() {
            // The other weights are no longer exact, but they are still a guide.
            for (weight, _) in self.weights.iter_mut().zip(&self.places).filter(|(_, place)| **place != Place::Basic) {
                *weight = f64::NAN;
            }
            self.places.copy_from_slice(wanted);
            self.eliminate();
            return self.forget_solution();
        }
        for basic in leaving {
            let row = self.tableau_row(basic);
            let candidates = row.entries.iter().filter(|entry| wanted[entry.0] == Place::Basic);
            let best = candidates.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
            let Some(&(entering, _)) = best.filter(|entry| entry.1.abs() > MIN_PIVOT) else { continue };
            let direction = self.direction(&[(entering, 1.0)]);
            if direction.change_of(basic).abs() > MIN_PIVOT {
                self.pivot(&row, wanted[basic], entering, &direction);
            }
        }
        for (place, &wanted) in self.places.iter_mut().zip(wanted) {
            if *place != Place::Basic && wanted != Place::Basic {
                *place = wanted;
            }
        }
    }

    /// Starts again from the present basis alone.
    pub(crate) fn rebuild(&mut self) {
        self.eliminate();
        self.forget_solution();
        self.weights.fill(f64::NAN);
    }

    /// Replaces a stale inverse. Returns whether the basis, and so the solution, is still the same.
    pub(crate) fn renew_inverse(&mut self) -> bool {
        let is_same = !self.kernel.is_stale() || self.eliminate();
        if !is_same {
            self.forget_solution();
        }
        is_same
    }

    fn forget_solution(&mut self) {
        self.values.fill(0.0);
        self.reduced_costs.fill(0.0);
        self.has_fresh_duals = false;
    }

    /// Makes the kernel of the places, and returns whether it is regular. If not, the rows without a pivot become basic
    /// in place of the columns without one.
    fn eliminate(&mut self) -> bool {
        let count = self.column_count();
        let columns = Vec::from_iter((0..count).filter(|&column| self.places[column] == Place::Basic));
        let rows = Vec::from_iter((0..self.matrix.rows.len()).filter(|row| self.places[count + row] != Place::Basic));
        columns.iter().enumerate().for_each(|(slot, &column)| self.slots[column] = slot);
        let (places, slots) = (&self.places, &self.slots);
        let entries = rows.iter().enumerate().flat_map(|(slot, &row)| {
            let basic = self.matrix.rows[row].iter().filter(|entry| places[entry.0] == Place::Basic);
            basic.map(move |&(column, a)| (slot, slots[column], a))
        });
        let mut done = self.remainder.eliminate(rows.len(), columns.len(), entries);
        self.is_too_dense = done.is_too_dense();
        if self.is_too_dense {
            self.effort += std::mem::take(&mut done).effort;
        }
        self.kernel = Kernel::new(&rows, &columns, &done, &mut self.effort);
        let lines = Vec::from_iter(columns.into_iter().chain(rows.into_iter().map(|row| count + row)));
        lines.iter().for_each(|&variable| self.slots[variable] = usize::MAX);
        for (slot, (&row, &column)) in self.kernel.rows.iter().zip(&self.kernel.columns).enumerate() {
            (self.slots[count + row], self.slots[column]) = (slot, slot);
        }
        for &variable in lines.iter().filter(|&&variable| self.slots[variable] == usize::MAX) {
            self.places[variable] = if variable < count { Place::Lower } else { Place::Basic };
            self.weights[variable] = f64::NAN;
        }
        lines.len() == 2 * self.kernel.rows.len()
    }

    /// Makes a row basic, in exchange for the column that depends on it the most.
    pub(crate) fn release(&mut self, row: usize) {
        let variable = self.column_count() + row;
        if self.places[variable] == Place::Basic {
            return;
        }
        let direction = self.direction(&[(variable, 1.0)]);
        let Some(&(slot, _)) = direction.response.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else {
            // Only a spoilt inverse gives no response.
            self.places[variable] = Place::Basic;
            return self.rebuild();
        };
        let row = self.tableau_row(self.kernel.columns[slot]);
        self.pivot(&row, Place::Lower, variable, &direction);
    }

    /// The multipliers of the rows that give a basic column's row of the tableau.
    pub fn inverse_row(&self, column: usize) -> Option<Vec<f64>> {
        let mut multipliers = vec![0.0; self.matrix.rows.len()];
        let slot = (self.places[column] == Place::Basic).then_some(self.slots[column])?;
        for (slot, entry) in self.kernel.sensitivity_of(slot) {
            multipliers[self.kernel.rows[slot]] = entry;
        }
        Some(multipliers)
    }
}
