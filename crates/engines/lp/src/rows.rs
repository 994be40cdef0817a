//! The rows that HiGHS holds, their ages and units, and snapshots of them.

use std::rc::Rc;

use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::Interval;
use bicut_program::{Bound, Column, Lagrangian, LinearRow, Scaling};

use crate::{Basis, Highs};

/// The rows and the basis with which a node ended, and its children start.
pub struct Snapshot {
    rows: Vec<Rc<LinearRow>>,
    ages: Vec<u8>,
    basis: Option<Basis>,
    columns: usize,
}

impl Snapshot {
    /// Its memory, roughly, counting a share of the rows that others hold too.
    pub fn bytes(&self) -> usize {
        let share = |row: &Rc<LinearRow>| (100 + 16 * row.entries.capacity()) * 2 / Rc::strong_count(row).max(2);
        self.columns + self.rows.iter().map(|row| 10 + share(row)).sum::<usize>()
    }
}

/// An LP in HiGHS, with our own copy of its rows, from which bounds are certified.
pub struct ActiveRows {
    pub(crate) highs: Highs,
    pub(crate) rows: Vec<Rc<LinearRow>>,
    /// For each row, how many times in a row it was found slack.
    ages: Vec<u8>,
    /// This many first rows never age.
    pub(crate) permanent: usize,
    /// The last ray that passed its check.
    pub(crate) ray: Option<Vec<f64>>,
    /// Whether the first-order method solves it.
    pub(crate) is_rough: bool,
    /// What the multipliers proved when the last solve ran out of time.
    pub(crate) interrupted_bound: Option<Bound>,
    /// The units that suit every node of a tree.
    home: Option<Scaling>,
    /// The box of the columns that the present units were made for, unless they are those.
    scaled_for: Option<Vec<Interval>>,
}

/// A column is worth a new unit once its box has shrunk to this share of it.
const SHRUNK: f64 = 1e-2;
/// At a first-order solution, a row with less slack than this share may well be tight.
const ROUGH_SLACK: f64 = 1e-2;

impl ActiveRows {
    /// The LP of some rows, in the units of its box.
    pub fn new(columns: &[Column], permanent: Vec<Rc<LinearRow>>) -> Self {
        let highs = Highs::scaled(columns, Scaling::of_box(columns, &permanent));
        let mut active = Self {
            highs,
            rows: Vec::new(),
            ages: Vec::new(),
            permanent: permanent.len(),
            ray: None,
            is_rough: false,
            interrupted_bound: None,
            home: None,
            scaled_for: None,
        };
        active.add(permanent);
        active
    }

    /// Gives the rows to another HiGHS, which has the columns in other units.
    pub(crate) fn move_to(&mut self, mut highs: Highs, columns: &[Column], keeps_basis: bool) {
        highs.add_rows(self.rows.iter().map(|row| &**row));
        if let Some(basis) = self.highs.basis().filter(|_| keeps_basis) {
            highs.set_basis(&basis);
        }
        highs.work = self.highs.work;
        highs.effort += self.highs.effort;
        self.highs = highs;
        self.scaled_for = Some(columns.iter().map(|column| column.bounds).collect());
    }

    /// Takes new units if a wide column has become much narrower.
    pub(crate) fn follow_shrinking_box(&mut self, columns: &[Column]) {
        let has_shrunk = |(index, column): (usize, &Column)| {
            let unit = self.highs.scaling().unit(index);
            unit > 1.0 && column.bounds.width() < SHRUNK * unit
        };
        if columns.iter().enumerate().any(has_shrunk) {
            self.move_to(Highs::scaled(columns, Scaling::of_box(columns, &self.rows)), columns, true);
        }
    }

    /// Keeps the present units for every box inside the present one.
    pub(crate) fn settle_units(&mut self) {
        self.home = Some(self.highs.scaling().clone());
        self.scaled_for = None;
    }

    /// Passes on the `changes` of the columns' bounds. Units that were made for a box end with it.
    pub(crate) fn set_bounds(&mut self, columns: &[Column], changes: &[(usize, Interval)]) {
        let leaves = |old: &Vec<Interval>| changes.iter().any(|&(column, new)| old[column].intersect(new) != new);
        match &self.home {
            Some(home) if self.scaled_for.as_ref().is_some_and(leaves) => {
                self.move_to(Highs::scaled(columns, home.clone()), columns, false);
                self.scaled_for = None;
            }
            _ => self.highs.set_bounds(changes),
        }
    }

    /// Adds rows that may age.
    pub fn add(&mut self, rows: Vec<Rc<LinearRow>>) {
        self.highs.add_rows(rows.iter().map(|row| &**row));
        self.rows.extend(rows);
        self.ages.resize(self.rows.len(), 0);
    }

    /// Ages the rows that an optimum leaves slack, and deletes those that reach `max_age`.
    pub(crate) fn retire_slack(&mut self, values: &[f64], max_age: u8) {
        let least_slack = if self.is_rough { ROUGH_SLACK } else { CUT_VIOLATION };
        let rows = self.rows.iter().zip(self.highs.row_units());
        for (age, (row, unit)) in self.ages.iter_mut().zip(rows).skip(self.permanent) {
            let activity = row.activity(values);
            let slack = (activity - row.bounds.lower).min(row.bounds.upper - activity);
            *age = if slack > least_slack * unit { *age + 1 } else { 0 };
        }
        let old: Vec<usize> = (0..self.rows.len()).filter(|&row| self.ages[row] >= max_age).collect();
        self.highs.delete_rows(&old);
        let mut ages = self.ages.iter();
        self.rows.retain(|_| ages.next() < Some(&max_age));
        self.ages.retain(|&age| age < max_age);
    }

    /// Subtracts a multiple of each row.
    pub(crate) fn subtract_from<'c>(&self, mut lagrangian: Lagrangian<'c>, multipliers: &[f64]) -> Lagrangian<'c> {
        for (row, &multiplier) in self.rows.iter().zip(multipliers) {
            lagrangian.add_row(row, multiplier);
        }
        lagrangian
    }

    pub(crate) fn snapshot(&self) -> Snapshot {
        let (rows, ages) = (self.rows.clone(), self.ages.clone());
        Snapshot { rows, ages, basis: self.highs.basis(), columns: self.highs.column_count() }
    }

    /// Returns to a snapshot, with some more rows.
    pub(crate) fn restore(&mut self, snapshot: &Snapshot, more: Vec<LinearRow>) {
        debug_assert_eq!(snapshot.columns, self.highs.column_count());
        let common = self.rows.iter().zip(&snapshot.rows).take_while(|(a, b)| Rc::ptr_eq(a, b)).count();
        // HiGHS factors every basis that it is given, even the one that it holds.
        let holds_it = common == self.rows.len() && self.highs.basis() == snapshot.basis;
        self.highs.delete_rows(&Vec::from_iter(common..self.rows.len()));
        self.rows.truncate(common);
        self.add(snapshot.rows[common..].iter().cloned().chain(more.into_iter().map(Rc::new)).collect());
        self.ages[..snapshot.ages.len()].copy_from_slice(&snapshot.ages);
        self.ages[snapshot.ages.len()..].fill(0);
        if let Some(basis) = snapshot.basis.as_ref().filter(|_| !holds_it) {
            self.highs.set_basis(basis);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, Instant};

    use bicut_model::Interval;

    use super::*;
    use crate::LpStatus;

    #[test]
    fn a_snapshot_keeps_the_basis_after_slack_rows_have_left() {
        let columns = [Column { cost: 1.0, bounds: Interval::UNIT, needed_bounds: Interval::UNIT }; 2];
        let row = |a, b, rhs| {
            Rc::new(LinearRow { entries: vec![(0, a), (1, b)], bounds: Interval::at_least(rhs), error: 0.0 })
        };
        let iterations = |active: &mut ActiveRows| {
            assert_eq!(active.highs.solve(Instant::now() + Duration::from_secs(60)), LpStatus::Optimal);
            active.highs.iterations()
        };
        let mut active = ActiveRows::new(&columns, Vec::new());
        active.add(vec![row(1.0, 0.5, 0.6), row(1.0, 1.0, 0.1), row(0.5, 1.0, 0.6)]);
        assert!(iterations(&mut active) > 0);
        active.retire_slack(&active.highs.values.clone(), 1);
        let snapshot = active.snapshot();
        assert_eq!(snapshot.rows.len(), 2);

        active.add(vec![row(1.0, 0.1, 0.9)]);
        assert!(iterations(&mut active) > 0);
        active.restore(&snapshot, Vec::new());
        assert_eq!(iterations(&mut active), 0);
    }

    #[test]
    fn a_program_without_an_entry_has_no_tableau() {
        let columns = [Column { cost: 1.0, bounds: Interval::UNIT, needed_bounds: Interval::UNIT }];
        let row = Rc::new(LinearRow { entries: Vec::new(), bounds: Interval::UNIT, error: 0.0 });
        let (mut active, deadline) = (ActiveRows::new(&columns, vec![row]), Instant::now() + Duration::from_secs(60));
        assert_eq!(active.highs.solve(deadline), LpStatus::Optimal);
        // A change of units hands the basis over, which HiGHS then never factors.
        active.move_to(Highs::new(&columns), &columns, true);
        assert_eq!(active.highs.solve(deadline), LpStatus::Optimal);
        assert_eq!(active.highs.basic_positions(), None);
    }
}
