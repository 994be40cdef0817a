//! A simplex method for rounds of cuts, bound tightening and trees, whose LPs change a little between very many solves.
//!
//! A general solver factors its basis again after every change of rows. This one keeps the inverse of the *kernel*, the
//! tight rows on the basic columns, and reaches a near basis by pivots. A slack row comes and goes for free. The inverse
//! is explicit for a small or dense kernel, and factored for a sparse one.
//!
//! Nothing here is trusted: the caller turns the multipliers into a safe bound. The program must be scaled.
//! *Variables* number the columns, and then the activities of the rows.

mod accumulator;
mod basis;
mod dual;
mod explicit;
mod factored;
mod kernel;
mod markowitz;
mod matrix;
mod primal;
mod refinement;
mod tableau;
mod vectors;

use std::time::Instant;

use accumulator::Accumulator;
use bicut_basics::clock;
use bicut_basics::rounding::Interval;
use kernel::Kernel;
use markowitz::Remainder;
use matrix::Matrix;

/// How far a value may miss its bounds, and a reduced cost may have the wrong sign.
const TOLERANCE: f64 = 1e-9;
/// No smaller entry is pivoted on.
const MIN_PIVOT: f64 = 1e-9;
/// A solve gives up after it has gone back and forth between the two methods this often.
const MAX_PHASES: usize = 20;

/// Effort is counted in steps of an inner loop.
const NANOSECONDS_OF_A_STEP: u64 = 2;

/// Where a variable is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// At its lower bound, or at zero if it has no bound.
    Lower,
    /// In the basis.
    Basic,
    /// At its upper bound.
    Upper,
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// At an optimum.
    Optimal,
    /// At the cutoff or the iteration limit.
    Stopped,
    /// [`Simplex::ray`] should prove that there is no solution.
    Infeasible,
    /// [`Simplex::ray`] should show that there is no finite optimum.
    Unbounded,
    /// The deadline passed.
    TimeLimit,
    /// The program is too dense or too ill-conditioned.
    GaveUp,
}

/// When a solve may stop.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// An objective value that is high enough.
    pub cutoff: f64,
    /// The most pivots.
    pub iterations: usize,
    /// The time limit.
    pub deadline: Instant,
}

/// min cᵀx with bounds on x and on Ax.
#[derive(Clone, Default)]
pub struct Simplex {
    matrix: Matrix,
    kernel: Kernel,
    // Memory that the steps use again.
    remainder: Remainder,
    by_column: Accumulator,
    by_row: Accumulator,
    /// By column.
    costs: Vec<f64>,
    // By variable.
    bounds: Vec<Interval>,
    places: Vec<Place>,
    values: Vec<f64>,
    /// That of a row is its multiplier.
    reduced_costs: Vec<f64>,
    /// The dual steepest-edge weights of the basic variables; NaN until one is needed.
    weights: Vec<f64>,
    /// The position in the kernel of a basic column or a tight row.
    slots: Vec<usize>,
    /// Whether the reduced costs are those of the present basis and costs.
    has_fresh_duals: bool,
    /// Whether the last elimination was given up, and with it the basis.
    is_too_dense: bool,
    ray: Vec<f64>,
    iterations: usize,
    effort: u64,
}

impl Simplex {
    fn insert_variable(&mut self, variable: usize, bounds: Interval, place: Place) {
        self.bounds.insert(variable, bounds);
        self.places.insert(variable, place);
        self.values.insert(variable, 0.0);
        self.reduced_costs.insert(variable, 0.0);
        self.weights.insert(variable, f64::NAN);
        self.slots.insert(variable, 0);
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.costs.len()
    }

    /// Adds a column that no row uses yet.
    pub fn add_column(&mut self, cost: f64, bounds: Interval) {
        let column = self.column_count();
        self.costs.push(cost);
        self.matrix.columns.push(Vec::new());
        self.insert_variable(column, bounds, Place::Lower);
        self.has_fresh_duals = false;
    }

    /// Adds a row, which is basic.
    pub fn add_row(&mut self, entries: impl Iterator<Item = (usize, f64)>, bounds: Interval) {
        self.matrix.add_row(entries);
        self.insert_variable(self.places.len(), bounds, Place::Basic);
    }

    /// Deletes the rows at these rising positions.
    pub fn delete_rows(&mut self, rows: &[usize]) {
        let columns = self.column_count();
        let mut is_kept = vec![true; self.places.len()];
        for &row in rows {
            self.release(row);
            is_kept[columns + row] = false;
        }
        let new_positions = self.matrix.retain_rows(&is_kept[columns..]);
        self.kernel.rows.iter_mut().for_each(|row| *row = new_positions[*row]);
        retain(&mut self.bounds, &is_kept);
        retain(&mut self.places, &is_kept);
        retain(&mut self.values, &is_kept);
        retain(&mut self.reduced_costs, &is_kept);
        retain(&mut self.weights, &is_kept);
        retain(&mut self.slots, &is_kept);
        self.effort += 2 * self.matrix.entry_count as u64;
    }

    /// Replaces the costs of the first columns.
    pub fn set_costs(&mut self, costs: &[f64]) {
        self.costs[..costs.len()].copy_from_slice(costs);
        self.has_fresh_duals = false;
    }

    /// Replaces the bounds of a column.
    pub fn set_bounds(&mut self, column: usize, bounds: Interval) {
        self.bounds[column] = bounds;
    }

    /// The place of each variable.
    pub fn places(&self) -> &[Place] {
        &self.places
    }

    /// The values of the columns.
    pub fn values(&self) -> &[f64] {
        &self.values[..self.column_count()]
    }

    /// The multipliers of the rows.
    pub fn duals(&self) -> &[f64] {
        &self.reduced_costs[self.column_count()..]
    }

    /// After an infeasible solve, multipliers of the rows. After an unbounded one, steps of the columns.
    pub fn ray(&self) -> &[f64] {
        &self.ray
    }

    /// The pivots of the last solve.
    pub fn iterations(&self) -> usize {
        self.iterations
    }

    /// The work since this was last called, in units of about a nanosecond.
    pub fn take_effort(&mut self) -> u64 {
        NANOSECONDS_OF_A_STEP * std::mem::take(&mut self.effort)
    }

    /// Solves from the present basis: by the dual method until the values are feasible, and then by the primal one.
    pub fn solve(&mut self, limits: Limits) -> Outcome {
        self.iterations = 0;
        for _ in 0..MAX_PHASES {
            if std::mem::take(&mut self.is_too_dense) || !self.refine() {
                break;
            }
            let is_feasible = (0..self.values.len()).all(|variable| self.infeasibility(variable) <= TOLERANCE);
            if is_feasible && !(0..self.values.len()).any(|variable| self.is_attractive(variable)) {
                return Outcome::Optimal;
            }
            let outcome = if is_feasible { self.run_primal(limits) } else { self.run_dual(limits) };
            if outcome != Outcome::Optimal {
                self.refine_duals();
                return outcome;
            }
        }
        Outcome::GaveUp
    }

    fn infeasibility(&self, variable: usize) -> f64 {
        let (bounds, value) = (self.bounds[variable], self.values[variable]);
        let (below, above) = (bounds.lower - value, value - bounds.upper);
        if below > above { below } else { above }
    }

    /// Why no further pivot may follow, if so.
    fn reached_limit(&self, limits: Limits) -> Option<Outcome> {
        if self.iterations >= limits.iterations {
            Some(Outcome::Stopped)
        } else {
            (self.iterations.is_multiple_of(16) && clock::has_passed(limits.deadline)).then_some(Outcome::TimeLimit)
        }
    }
}

fn retain<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    items.retain(|_| is_kept.next() == Some(&true));
}
