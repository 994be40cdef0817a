//! A linear program in the units of a scaling, solved by HiGHS or by our own simplex method.

mod backend;
mod first_order;
mod handle;
mod highs;
mod integer;
mod own;

use std::time::Instant;

pub use backend::Basis;
use backend::{Backend, Stops};
use bicut_model::Interval;
use bicut_relaxation::{Column, LinearRow, Scaling};
use bicut_simplex::Simplex;
use handle::Handle;
pub use handle::highs_version;
pub use integer::IntegerOutcome;

/// Up to this many tight rows, our own method is the faster one where the rows keep changing. Above it, its dearer pivots
/// outweigh HiGHS's dearer starts.
pub const MAX_OWN_KERNEL: usize = 2000;
/// A scaled value below this is a zero that the factorisation has blurred.
const NOISE: f64 = 1e-13;

/// Likewise for a scaled multiplier, or an entry of the inverse of the basis.
const DUAL_NOISE: f64 = 1e-10;

/// How a solve ended.
#[derive(Clone, Debug, PartialEq)]
pub enum LpStatus {
    /// Solved.
    Optimal,
    /// Stopped at the cutoff or the iteration limit. The multipliers are there, the values are not.
    Stopped,
    /// There is no point.
    Infeasible,
    /// There is no finite optimum.
    Unbounded,
    /// The deadline passed.
    TimeLimit,
    /// HiGHS gave up.
    Failure(String),
}

/// A linear program that keeps its basis between changes, solved on one thread. Its solver sees it in the
/// units of a [`Scaling`]; all that goes in and comes out here is unscaled.
pub struct ScaledLp {
    backend: Box<dyn Backend>,
    is_own: bool,
    stops: Stops,
    scaling: Scaling,
    /// What the scaling's shifts add to the objective.
    cost_shift: f64,
    column_bounds: Vec<Interval>,
    row_units: Vec<f64>,
    /// The columns' values after the last solve, within their bounds.
    pub values: Vec<f64>,
    /// The rows' multipliers after the last solve.
    pub duals: Vec<f64>,
    /// A reproducible stand-in for the time of all solves, as [`Context`](bicut_separation::Context) counts work.
    pub effort: u64,
}

impl ScaledLp {
    /// A program without rows, scaled by its box.
    pub fn new(columns: &[Column]) -> Self {
        Self::scaled(columns, Scaling::of_box::<LinearRow>(columns, &[]))
    }

    /// A program without rows, in the model's own units, which HiGHS equilibrates itself. Optimality is
    /// judged in units of `cost_unit`, or else of the largest cost.
    pub fn unscaled(columns: &[Column], cost_unit: Option<f64>) -> Self {
        let mut scaling = Scaling::plain(columns);
        scaling.cost_unit = cost_unit.unwrap_or(scaling.cost_unit);
        let mut lp = Self::scaled(columns, scaling);
        lp.highs().set_count(c"simplex_scale_strategy", 2);
        lp
    }

    /// A program without rows.
    pub fn scaled(columns: &[Column], scaling: Scaling) -> Self {
        let mut lp = Self::on(Box::new(Handle::for_scaled_lp()), columns, scaling);
        lp.effort = highs::EFFORT_OF_CREATION;
        lp
    }

    /// A program without rows, for our own simplex method. It gives up sooner than HiGHS.
    pub fn own(columns: &[Column], scaling: Scaling) -> Self {
        Self { is_own: true, ..Self::on(Box::<Simplex>::default(), columns, scaling) }
    }

    fn on(backend: Box<dyn Backend>, columns: &[Column], scaling: Scaling) -> Self {
        let mut lp = Self {
            backend,
            is_own: false,
            stops: Stops { cutoff: f64::INFINITY, iterations: usize::MAX },
            cost_shift: scaling.cost_shift(columns),
            scaling,
            column_bounds: Vec::new(),
            row_units: Vec::new(),
            values: Vec::new(),
            duals: Vec::new(),
            effort: 0,
        };
        lp.add_columns(columns);
        lp
    }

    /// Whether our own simplex method solves it.
    pub fn is_own(&self) -> bool {
        self.is_own
    }

    fn highs(&mut self) -> &mut Handle {
        self.backend.as_highs().expect("our own method is asked for the simplex method alone")
    }

    /// The units in which HiGHS sees the program.
    pub fn scaling(&self) -> &Scaling {
        &self.scaling
    }

    /// What each row was divided by.
    pub fn row_units(&self) -> &[f64] {
        &self.row_units
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.column_bounds.len()
    }

    /// Adds columns that no row uses yet.
    pub fn add_columns(&mut self, columns: &[Column]) {
        if columns.is_empty() {
            return;
        }
        let (mut costs, mut bounds) = (Vec::new(), Vec::new());
        for column in columns {
            let index = self.column_count();
            if index == self.scaling.column_count() {
                debug_assert_eq!(column.cost, 0.0);
                self.scaling.push(column);
            }
            costs.push(self.scaling.cost(index, column.cost));
            bounds.push(self.scaling.bounds(index, column.bounds));
            self.column_bounds.push(column.bounds);
        }
        self.backend.add_columns(&costs, &bounds);
    }

    /// Adds rows after the present ones.
    pub fn add_rows<'r>(&mut self, rows: impl IntoIterator<Item = &'r LinearRow>) {
        let rows = Vec::from_iter(rows.into_iter().map(|row| (row, self.scaling.row_unit(row))));
        self.row_units.extend(rows.iter().map(|(_, unit)| unit));
        self.backend.add_rows(&rows, &self.scaling);
    }

    /// Deletes the rows at these rising positions. The basis survives if they were all slack.
    pub fn delete_rows(&mut self, positions: &[usize]) {
        debug_assert!(positions.is_sorted());
        if !positions.is_empty() {
            self.backend.delete_rows(positions);
            for by_row in [&mut self.row_units, &mut self.duals] {
                let (mut rows, mut deleted) = (0.., positions.iter().copied().peekable());
                by_row.retain(|_| rows.next().is_some_and(|row| deleted.next_if_eq(&row).is_none()));
            }
        }
    }

    /// Replaces the costs of the first columns.
    pub fn set_costs(&mut self, costs: &[f64]) {
        let scaled: Vec<f64> =
            costs.iter().enumerate().map(|(column, &cost)| self.scaling.cost(column, cost)).collect();
        self.backend.set_costs(&scaled);
    }

    /// Takes the columns' costs as a new objective, in a unit of its own.
    pub fn set_objective(&mut self, columns: &[Column]) {
        self.scaling.fit_costs(columns);
        self.cost_shift = self.scaling.cost_shift(columns);
        self.set_costs(&Vec::from_iter(columns.iter().map(|column| column.cost)));
        // The basis is still primal feasible, so HiGHS may choose the primal simplex method.
        if let Some(highs) = self.backend.as_highs() {
            highs.set_count(c"simplex_strategy", 0);
        }
    }

    /// For each column, its position in the basis.
    pub fn basic_positions(&self) -> Option<Vec<Option<usize>>> {
        self.backend.basic_positions()
    }

    /// The rows and their multipliers that give the tableau's row of a column, which is basic at `position`.
    pub fn tableau_multipliers(&self, column: usize, position: usize) -> Option<Vec<(usize, f64)>> {
        let entries =
            self.backend.inverse_row(position)?.into_iter().enumerate().filter(|entry| entry.1.abs() > DUAL_NOISE);
        Some(entries.map(|(row, entry)| (row, entry * self.scaling.unit(column) / self.row_units[row])).collect())
    }

    /// Replaces the bounds of some columns, each named once.
    pub fn set_bounds(&mut self, changes: &[(usize, Interval)]) {
        if !changes.is_empty() {
            changes.iter().for_each(|&(column, bounds)| self.column_bounds[column] = bounds);
            self.backend
                .set_bounds(&mut changes.iter().map(|&(column, bounds)| (column, self.scaling.bounds(column, bounds))));
        }
    }

    /// Solves by the interior-point method instead of the simplex method.
    pub fn use_interior_point(&mut self) {
        self.highs().set_text(c"solver", c"ipm");
        // It can go on for ever on a program that it cannot solve.
        self.highs().set_count(c"ipm_iteration_limit", 300);
    }

    /// Holds the rows to this accuracy instead of HiGHS's 1e-7. Our own method always holds them to 1e-9.
    pub fn set_feasibility_tolerance(&mut self, tolerance: f64) {
        if let Some(highs) = self.backend.as_highs() {
            highs.set_real(c"primal_feasibility_tolerance", tolerance);
        }
    }

    /// Lets later solves stop once the objective must exceed `cutoff`, or after some iterations.
    pub fn stop_early(&mut self, cutoff: f64, iterations: Option<usize>) {
        let cutoff = (cutoff - self.cost_shift) / self.scaling.cost_unit;
        self.stops = Stops { cutoff, iterations: iterations.unwrap_or(usize::MAX) };
    }

    /// The present basis, if there is one.
    pub fn basis(&self) -> Option<Basis> {
        self.backend.basis()
    }

    /// Starts the next solve from a basis. Rows added since it was taken are basic.
    pub fn set_basis(&mut self, basis: &Basis) {
        self.backend.set_basis(basis);
    }

    /// Solves from the last basis.
    pub fn solve(&mut self, deadline: Instant) -> LpStatus {
        let backend::Run { status, effort } = self.backend.solve(self.stops, deadline);
        self.effort += effort;
        if matches!(status, LpStatus::Optimal | LpStatus::Stopped | LpStatus::TimeLimit) {
            self.read_solution();
        }
        status
    }

    /// Multipliers of the rows, with zero for those that are far below `size` in HiGHS's units.
    pub fn without_noise(&self, multipliers: &[f64], size: f64) -> impl Iterator<Item = f64> {
        let pairs = multipliers.iter().zip(&self.row_units);
        pairs.map(move |(&multiplier, unit)| if multiplier.abs() * unit < DUAL_NOISE * size { 0.0 } else { multiplier })
    }

    fn read_solution(&mut self) {
        self.backend.solution(&mut self.values, &mut self.duals);
        for (column, (value, bounds)) in self.values.iter_mut().zip(&self.column_bounds).enumerate() {
            let scaled = if value.abs() < NOISE { 0.0 } else { *value };
            *value = bounds.nearest(self.scaling.value(column, scaled));
        }
        for (dual, unit) in self.duals.iter_mut().zip(&self.row_units) {
            *dual *= self.scaling.cost_unit / unit;
        }
    }

    /// After an infeasible solve, multipliers of the rows that should prove it.
    pub fn dual_ray(&mut self) -> Option<Vec<f64>> {
        Some(self.backend.dual_ray()?.iter().zip(&self.row_units).map(|(multiplier, unit)| multiplier / unit).collect())
    }

    /// After an unbounded solve, a direction in which the objective should fall for ever.
    pub fn primal_ray(&mut self) -> Option<Vec<f64>> {
        let ray = self.backend.primal_ray()?;
        let noise = NOISE * ray.iter().fold(0.0, |most: f64, step| most.max(step.abs()));
        let unscaled =
            |(column, step): (usize, f64)| if step.abs() < noise { 0.0 } else { step * self.scaling.unit(column) };
        Some(ray.into_iter().enumerate().map(unscaled).collect())
    }
}
