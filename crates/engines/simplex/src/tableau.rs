//! Rows and columns of the tableau, and the pivot.

use crate::accumulator::Sparse;
use crate::kernel::Exchange;
use crate::{Place, Simplex};

/// No row of the inverse of a scaled basis is much shorter.
const MIN_WEIGHT: f64 = 1e-4;

/// A basic variable, written in the nonbasic ones.
pub struct TableauRow {
    pub basic: usize,
    /// The coefficients of the tight rows, by slot.
    pub sensitivity: Sparse,
    /// The coefficients of all nonbasic variables.
    pub entries: Sparse,
}

/// How the basic variables change with a move of some nonbasic ones.
pub struct Direction {
    /// The basic columns, by slot.
    pub response: Sparse,
    /// All basic variables.
    pub changes: Sparse,
}

impl Direction {
    pub fn change_of(&self, basic: usize) -> f64 {
        self.changes.iter().find(|change| change.0 == basic).map_or(0.0, |change| change.1)
    }
}

impl Simplex {
    pub(crate) fn sensitivity(&mut self, basic: usize) -> Sparse {
        let terms = match basic.checked_sub(self.column_count()) {
            None => vec![(self.slots[basic], 1.0)],
            Some(row) => {
                let entries = self.matrix.rows[row].iter().filter(|entry| self.places[entry.0] == Place::Basic);
                entries.map(|&(column, a)| (self.slots[column], a)).collect()
            }
        };
        self.kernel.sensitivity(&terms, &mut self.effort)
    }

    /// The squared length of a basic variable's row in the inverse of the whole basis.
    pub(crate) fn weight(&self, basic: usize, sensitivity: &Sparse) -> f64 {
        let own = f64::from(basic >= self.column_count());
        sensitivity.iter().fold(own, |sum, (_, entry)| sum + entry * entry).max(MIN_WEIGHT)
    }

    pub(crate) fn tableau_row(&mut self, basic: usize) -> TableauRow {
        let (columns, sensitivity) = (self.column_count(), self.sensitivity(basic));
        let (tight, rows) = (&self.kernel.rows, &self.matrix.rows);
        let own = basic.checked_sub(columns).map(|row| (1.0, &rows[row]));
        let others = sensitivity.iter().map(|&(slot, weight)| (-weight, &rows[tight[slot]]));
        self.by_column.fit(columns);
        self.effort += self.by_column.add_multiples(own.into_iter().chain(others));
        let mut entries = Vec::new();
        let is_nonbasic = |column: usize| self.places[..columns].get(column).is_some_and(|&own| own != Place::Basic);
        self.by_column.drain_into(&mut entries, |column| (column, is_nonbasic(column)));
        entries.extend(sensitivity.iter().map(|&(slot, weight)| (columns + tight[slot], weight)));
        self.effort += 300 + 2 * entries.len() as u64;
        TableauRow { basic, sensitivity, entries }
    }

    /// Leaves in `by_row` how the activities change with some basic columns, given by slot.
    fn spread(&mut self, response: &Sparse) {
        let terms = response.iter().map(|&(slot, change)| (change, &self.matrix.columns[self.kernel.columns[slot]]));
        self.by_row.fit(self.matrix.rows.len());
        self.effort += self.by_row.add_multiples(terms);
    }

    /// That of some nonbasic variables' steps.
    pub(crate) fn direction(&mut self, steps: &[(usize, f64)]) -> Direction {
        let columns = self.column_count();
        let of_columns = steps.iter().filter(|step| step.0 < columns);
        let (of_rows, row_slots) = (&self.places[columns..], &self.slots[columns..]);
        // The basic columns must give each tight row its own step, and make up for the steps of the other columns.
        self.by_row.fit(of_rows.len());
        steps.iter().filter(|step| step.0 >= columns).for_each(|&(row, step)| self.by_row.add(row - columns, -step));
        self.effort +=
            self.by_row.add_multiples(of_columns.map(|&(column, step)| (step, &self.matrix.columns[column])));
        let mut wanted = Vec::new();
        self.by_row.sweep_up(|by_row, row| {
            if by_row.values()[row] != 0.0 && of_rows[row] != Place::Basic {
                wanted.push((row_slots[row], -by_row.values()[row]));
            }
        });
        let response = self.kernel.response(&wanted, &mut self.effort);
        self.spread(&response);
        let (mut changes, of_rows) = (Vec::new(), &self.places[columns..]);
        self.by_row.drain_into(&mut changes, |row| (columns + row, of_rows.get(row) == Some(&Place::Basic)));
        changes.extend(response.iter().map(|&(slot, change)| (self.kernel.columns[slot], change)));
        self.effort += 200 + 6 * changes.len() as u64;
        Direction { response, changes }
    }

    /// Moves the basic variables.
    pub(crate) fn advance(&mut self, direction: &Direction, length: f64) {
        direction.changes.iter().for_each(|&(variable, change)| self.values[variable] += length * change);
    }

    /// Exchanges a row's basic variable, which goes to `place`, for a nonbasic one with its unit direction.
    pub(crate) fn pivot(&mut self, row: &TableauRow, place: Place, entering: usize, direction: &Direction) {
        let (leaving, pivot) = (row.basic, direction.change_of(row.basic));
        let dual_step = self.reduced_costs[entering] / pivot;
        row.entries.iter().for_each(|&(variable, entry)| self.reduced_costs[variable] -= dual_step * entry);
        self.reduced_costs[entering] = 0.0;
        self.reduced_costs[leaving] = dual_step;
        self.has_fresh_duals = false;

        let (weight, columns) = (self.weight(leaving, &row.sensitivity), self.column_count());
        let change = Exchange {
            sensitivity: &row.sensitivity,
            response: &direction.response,
            pivot,
            loosened_row: (entering >= columns).then_some(self.slots[entering]),
            leaving_column: (leaving < columns).then_some(self.slots[leaving]),
        };
        let product = self.kernel.exchange(&change, &mut self.effort);
        self.update_weights(direction, &product, weight, pivot);
        self.weights[entering] = weight / (pivot * pivot);
        self.change_slots(entering, leaving);
        (self.places[entering], self.places[leaving]) = (Place::Basic, place);
    }

    /// Forrest and Goldfarb, Steepest-edge simplex algorithms for linear programming. `product` is the old inverse times
    /// the leaving variable's sensitivity.
    fn update_weights(&mut self, direction: &Direction, product: &Sparse, leaving_weight: f64, pivot: f64) {
        let columns = self.column_count();
        self.spread(product);
        self.by_column.fit(columns);
        product.iter().for_each(|&(slot, overlap)| self.by_column.add(self.kernel.columns[slot], overlap));
        let (of_columns, of_rows) = (self.by_column.values(), self.by_row.values());
        for &(variable, change) in &direction.changes {
            let overlap = if variable < columns { of_columns[variable] } else { of_rows[variable - columns] };
            let ratio = change * (1.0 / pivot);
            let new = self.weights[variable] + ratio * (ratio * leaving_weight - 2.0 * overlap);
            self.weights[variable] = if new < MIN_WEIGHT { MIN_WEIGHT } else { new };
        }
        self.by_column.clear();
        self.by_row.clear();
    }

    /// Gives the entering column or the leaving row a slot, and takes that of the leaving column or the entering row.
    fn change_slots(&mut self, entering: usize, leaving: usize) {
        let (columns, kernel) = (self.costs.len(), &mut self.kernel);
        if entering < columns {
            self.slots[entering] = kernel.columns.len();
            kernel.columns.push(entering);
        }
        if leaving >= columns {
            self.slots[leaving] = kernel.rows.len();
            kernel.rows.push(leaving - columns);
        }
        if entering >= columns {
            let slot = self.slots[entering];
            kernel.rows.swap_remove(slot);
            kernel.rows.get(slot).inspect(|&moved| self.slots[columns + moved] = slot);
        }
        if leaving < columns {
            let slot = self.slots[leaving];
            kernel.columns.swap_remove(slot);
            kernel.columns.get(slot).inspect(|&&moved| self.slots[moved] = slot);
        }
    }
}
