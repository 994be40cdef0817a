//! The rows that HiGHS holds, their ages and units, and snapshots of them.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};
use std::sync::Arc;

use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::Interval;
use bicut_relaxation::{Bound, Column, Lagrangian, LinearRow, Scaling};

use bicut_simplex::Place;

use crate::{Basis, Demand, ScaledLp};

/// The rows and the basis with which a node ended, and its children start.
pub struct Snapshot {
    rows: Vec<Arc<LinearRow>>,
    ages: Vec<u8>,
    basis: Option<Basis>,
    columns: usize,
}

impl Snapshot {
    pub(crate) fn len(&self) -> usize {
        self.rows.len()
    }

    pub(crate) fn entries(&self) -> usize {
        self.rows.iter().map(|row| row.entries.len()).sum()
    }

    /// Without the rows that its basis leaves slack, and for a program that may have more columns.
    pub(crate) fn tight(self, columns: usize) -> Self {
        let Some(mut basis) = self.basis else { return Self { columns, ..self } };
        let rows = self.rows.into_iter().zip(&basis.rows).filter(|(_, place)| **place != Place::Basic);
        let rows: Vec<_> = rows.map(|(row, _)| row).collect();
        basis.rows.retain(|&place| place != Place::Basic);
        basis.columns.resize(columns, Place::Lower);
        Self { ages: vec![0; rows.len()], rows, basis: Some(basis), columns }
    }

    /// Its memory, roughly, counting a share of the rows that others hold too.
    pub fn bytes(&self) -> usize {
        let share = |row: &Arc<LinearRow>| (100 + 16 * row.entries.capacity()) * 2 / Arc::strong_count(row).max(2);
        self.columns + self.rows.iter().map(|row| 10 + share(row)).sum::<usize>()
    }
}

/// An LP in HiGHS, with our own copy of its rows, from which bounds are certified.
pub struct ActiveRows {
    pub(crate) lp: ScaledLp,
    pub(crate) rows: Vec<Arc<LinearRow>>,
    /// For each row, how many times in a row it was found slack.
    ages: Vec<u8>,
    /// This many first rows never age.
    pub(crate) permanent: usize,
    /// The last ray that passed its check.
    pub(crate) ray: Option<Vec<f64>>,
    /// Whether the first-order method solves it.
    pub(crate) is_rough: bool,
    /// Whether that method aims at its finer accuracy.
    pub(crate) is_fine: bool,
    /// Which answers its caller can use.
    pub(crate) demand: Demand,
    /// What the multipliers proved when the last solve ran out of time.
    pub(crate) interrupted_bound: Option<Bound>,
    /// The multipliers of the last bound that was given, or of the last proof of infeasibility.
    pub(crate) multipliers: Vec<f64>,
    pub(crate) home: Option<Home>,
    /// The box of the columns that the present units were made for, unless they are those.
    scaled_for: Option<Vec<Interval>>,
}

/// The units and the solver that suit every node of a tree.
#[derive(Clone)]
pub(crate) struct Home {
    pub scaling: Scaling,
    pub is_own: bool,
}

impl Home {
    fn lp(&self, columns: &[Column]) -> ScaledLp {
        let new = if self.is_own { ScaledLp::own } else { ScaledLp::scaled };
        new(columns, self.scaling.clone())
    }
}

/// Rows are told apart by their addresses, which need little mixing.
#[derive(Default)]
struct AddressHasher(u64);

impl Hasher for AddressHasher {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_usize(self.0 as usize ^ usize::from(byte)));
    }

    fn write_usize(&mut self, address: usize) {
        self.0 = (address as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32);
    }
}

/// A root makes few solves of many pivots, so our own method has it only up to this many rows.
const MAX_OWN_ROOT: usize = 3000;
/// A row leaves after being slack this many times in a row: after solves at the root, at the end of nodes below it.
const MAX_AGE: u8 = 2;
/// A column is worth a new unit once its box has shrunk to this share of it.
const SHRUNK: f64 = 1e-2;
/// At a first-order solution, a row with less slack than this share may well be tight.
const ROUGH_SLACK: f64 = 1e-2;

impl ActiveRows {
    /// The LP of some rows, in the units of its box.
    pub fn new(columns: &[Column], permanent: Vec<Arc<LinearRow>>) -> Self {
        let lp = ScaledLp::scaled(columns, Scaling::of_box(columns, &permanent));
        let mut active = Self {
            lp,
            rows: Vec::new(),
            ages: Vec::new(),
            permanent: permanent.len(),
            ray: None,
            is_rough: false,
            is_fine: false,
            demand: Demand::Answer,
            interrupted_bound: None,
            multipliers: Vec::new(),
            home: None,
            scaled_for: None,
        };
        active.add(permanent);
        active
    }

    /// Gives the rows to another HiGHS, which has the columns in other units.
    pub(crate) fn move_to(&mut self, mut lp: ScaledLp, columns: &[Column], keeps_basis: bool) {
        lp.add_rows(self.rows.iter().map(|row| &**row));
        if let Some(basis) = self.lp.basis().filter(|_| keeps_basis) {
            lp.set_basis(&basis);
        }

        lp.effort += self.lp.effort;
        self.lp = lp;
        self.scaled_for = Some(columns.iter().map(|column| column.bounds).collect());
    }

    /// Takes new units if a wide column has become much narrower.
    pub(crate) fn follow_shrinking_box(&mut self, columns: &[Column]) {
        if self.has_shrunk(columns) {
            let home = Home { scaling: Scaling::of_box(columns, &self.rows), is_own: self.lp.is_own() };
            self.move_to(home.lp(columns), columns, true);
        }
    }

    /// Hands a root to our own method, unless it is large from the start.
    pub(crate) fn take_own_simplex(&mut self, columns: &[Column]) {
        if self.rows.len() <= MAX_OWN_ROOT {
            self.move_to(ScaledLp::own(columns, self.lp.scaling().clone()), columns, false);
        }
    }

    /// Hands a root to HiGHS once its cuts have made it large.
    pub(crate) fn outgrow_own_simplex(&mut self, columns: &[Column]) {
        if self.lp.is_own() && self.rows.len() > MAX_OWN_ROOT {
            self.move_to(ScaledLp::scaled(columns, self.lp.scaling().clone()), columns, true);
        }
    }

    fn has_shrunk(&self, columns: &[Column]) -> bool {
        columns.iter().enumerate().any(|(index, column)| {
            let unit = self.lp.scaling().unit(index);
            unit > 1.0 && column.bounds.width() < SHRUNK * unit
        })
    }

    /// Likewise for the units of the nodes.
    pub(crate) fn settle(&mut self, columns: &[Column]) {
        if let Some(Home { is_own, .. }) = self.home
            && self.has_shrunk(columns)
        {
            self.go_home(Home { scaling: Scaling::of_box(columns, &self.rows), is_own }, columns, true);
        }
    }

    /// HiGHS stands in for our own method at one node, and hands its units on.
    pub(crate) fn leave_highs(&mut self, columns: &[Column]) {
        if self.home.as_ref().is_some_and(|home| home.is_own) && !self.lp.is_own() {
            let scaled_for = self.scaled_for.take();
            self.move_to(ScaledLp::own(columns, self.lp.scaling().clone()), columns, false);
            self.scaled_for = scaled_for;
        }
    }

    pub(crate) fn go_home(&mut self, home: Home, columns: &[Column], keeps_basis: bool) {
        self.move_to(home.lp(columns), columns, keeps_basis);
        self.scaled_for = None;
        self.home = Some(home);
    }

    /// Passes on the `changes` of the columns' bounds. Units that were made for a box end with it.
    pub(crate) fn set_bounds(&mut self, columns: &[Column], changes: &[(usize, Interval)]) {
        let leaves = |old: &Vec<Interval>| changes.iter().any(|&(column, new)| old[column].intersect(new) != new);
        match &self.home {
            Some(home) if self.scaled_for.as_ref().is_some_and(leaves) => self.go_home(home.clone(), columns, false),
            _ => self.lp.set_bounds(changes),
        }
    }

    /// Adds rows that may age.
    pub fn add(&mut self, rows: Vec<Arc<LinearRow>>) {
        self.lp.add_rows(rows.iter().map(|row| &**row));
        self.rows.extend(rows);
        self.ages.resize(self.rows.len(), 0);
    }

    /// Ages the rows that an optimum leaves slack, and deletes those that reach `MAX_AGE`.
    pub(crate) fn retire_slack(&mut self, values: &[f64]) {
        let least_slack = if self.is_rough { ROUGH_SLACK } else { CUT_VIOLATION };
        let rows = self.rows.iter().zip(self.lp.row_units());
        for (age, (row, unit)) in self.ages.iter_mut().zip(rows).skip(self.permanent) {
            let activity = row.activity(values);
            let slack = (activity - row.bounds.lower).min(row.bounds.upper - activity);
            *age = if slack > least_slack * unit { *age + 1 } else { 0 };
        }
        self.retain(&Vec::from_iter(self.ages.iter().map(|&age| age < MAX_AGE)));
    }

    pub(crate) fn retain(&mut self, is_kept: &[bool]) {
        self.lp.delete_rows(&Vec::from_iter((0..is_kept.len()).filter(|&row| !is_kept[row])));
        let (mut of_rows, mut of_ages) = (is_kept.iter(), is_kept.iter());
        self.rows.retain(|_| of_rows.next() == Some(&true));
        self.ages.retain(|_| of_ages.next() == Some(&true));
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
        Snapshot { rows, ages, basis: self.lp.basis(), columns: self.lp.column_count() }
    }

    /// Returns to a snapshot, with some more rows. The rows that it shares with the present LP stay where they are.
    pub(crate) fn restore(&mut self, snapshot: &Snapshot, more: Vec<LinearRow>) {
        debug_assert_eq!(snapshot.columns, self.lp.column_count());
        let positions = self.bring_in(&snapshot.rows);
        let (mut is_kept, mut places) = (vec![false; self.rows.len()], vec![Place::Basic; self.rows.len()]);
        for (index, &position) in positions.iter().enumerate() {
            is_kept[position] = true;
            self.ages[position] = snapshot.ages[index];
            places[position] = snapshot.basis.as_ref().map_or(Place::Basic, |basis| basis.rows[index]);
        }
        if let Some(basis) = &snapshot.basis {
            self.lp.set_basis(&Basis { columns: basis.columns.clone(), rows: places });
        }
        self.retain(&is_kept);
        self.add(more.into_iter().map(Arc::new).collect());
    }

    /// Adds those of some rows that are missing, and returns the position of each.
    fn bring_in(&mut self, rows: &[Arc<LinearRow>]) -> Vec<usize> {
        let common = self.rows.iter().zip(rows).take_while(|(a, b)| Arc::ptr_eq(a, b)).count();
        let addresses = self.rows.iter().map(|row| Arc::as_ptr(row) as usize).zip(0..).skip(common);
        let mut held: HashMap<usize, usize, BuildHasherDefault<AddressHasher>> = HashMap::default();
        if common < rows.len() {
            held.extend(addresses);
        }
        let (mut positions, mut missing) = (Vec::from_iter(0..common), Vec::new());
        for row in &rows[common..] {
            positions.push(held.remove(&(Arc::as_ptr(row) as usize)).unwrap_or_else(|| {
                missing.push(row.clone());
                self.rows.len() + missing.len() - 1
            }));
        }
        self.add(missing);
        positions
    }
}
