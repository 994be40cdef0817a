//! Linear and mixed-integer programs, solved by HiGHS.

mod first_order;
mod handle;

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::tolerance::{ABSOLUTE_GAP, FEASIBILITY};
use bicut_model::Interval;
use bicut_program::{Column, LinearRow, Scaling};
pub use handle::{Basis, highs_version};
use handle::{Handle, RowBatch};
use highs_sys::*;

/// Setting up a solve takes about as long as this many iterations.
const WORK_OF_A_START: usize = 15;
/// The effort of a new instance, of a start, and of an iteration on a program of no size.
const EFFORT_OF_CREATION: u64 = 100_000;
const EFFORT_OF_A_START: u64 = 100_000;
const EFFORT_OF_AN_ITERATION: u64 = 3_000;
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

/// The result of a mixed-integer program.
#[derive(Clone, Debug)]
pub struct IntegerOutcome {
    /// HiGHS's own lower bound, which has no certificate.
    pub bound: f64,
    /// The nodes that it solved.
    pub nodes: usize,
    /// The best point.
    pub values: Option<Vec<f64>>,
}

/// A linear program that keeps its basis between changes, solved on one thread. HiGHS sees it in the
/// units of a [`Scaling`]; all that goes in and comes out here is unscaled.
pub struct Highs {
    handle: Handle,
    scaling: Scaling,
    /// What the scaling's shifts add to the objective.
    cost_shift: f64,
    column_bounds: Vec<Interval>,
    row_units: Vec<f64>,
    /// The columns' values after the last solve, within their bounds.
    pub values: Vec<f64>,
    /// The rows' multipliers after the last solve.
    pub duals: Vec<f64>,
    /// A reproducible stand-in for the time of all solves: their iterations, and a charge for each start.
    pub work: usize,
    /// The same with the size of the program taken in, as [`Context`](bicut_separation::Context) counts work.
    pub effort: u64,
}

impl Highs {
    /// A program without rows, scaled by its box.
    pub fn new(columns: &[Column]) -> Self {
        Self::scaled(columns, Scaling::of_box::<LinearRow>(columns, &[]))
    }

    /// A program without rows, in the model's own units, which HiGHS equilibrates itself. Optimality is
    /// judged in units of `cost_unit`, or else of the largest cost.
    pub fn unscaled(columns: &[Column], cost_unit: Option<f64>) -> Self {
        let mut scaling = Scaling::plain(columns);
        scaling.cost_unit = cost_unit.unwrap_or(scaling.cost_unit);
        let mut highs = Self::scaled(columns, scaling);
        highs.handle.set_count(c"simplex_scale_strategy", 2);
        highs
    }

    /// A program without rows.
    pub fn scaled(columns: &[Column], scaling: Scaling) -> Self {
        let mut handle = Handle::new();
        handle.set_text(c"output_flag", c"false");
        handle.set_count(c"threads", 1);
        handle.set_text(c"presolve", c"off");
        handle.set_real(c"small_matrix_value", 1e-12);
        // Steepest-edge weights would be computed afresh after every change of rows; Devex needs no start.
        handle.set_count(c"simplex_dual_edge_weight_strategy", 1);
        // It comes scaled, so HiGHS's own scaling would only cost time.
        handle.set_count(c"simplex_scale_strategy", 0);
        let mut highs = Self {
            handle,
            cost_shift: scaling.cost_shift(columns),
            scaling,
            column_bounds: Vec::new(),
            row_units: Vec::new(),
            values: Vec::new(),
            duals: Vec::new(),
            work: 0,
            effort: EFFORT_OF_CREATION,
        };
        highs.add_columns(columns);
        highs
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
        self.handle.add_columns(&costs, &bounds);
    }

    /// Adds rows after the present ones.
    pub fn add_rows<'r>(&mut self, rows: impl IntoIterator<Item = &'r LinearRow>) {
        let mut batch = RowBatch::default();
        for row in rows {
            let unit = self.scaling.row_unit(row);
            let (entries, bounds) = self.scaling.row(row, unit);
            batch.push(entries, bounds);
            self.row_units.push(unit);
        }
        self.handle.add_rows(&batch);
    }

    /// Deletes the rows at these rising positions. The basis survives if they were all slack.
    pub fn delete_rows(&mut self, positions: &[usize]) {
        debug_assert!(positions.is_sorted());
        if !positions.is_empty() {
            self.handle.delete_rows(positions);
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
        self.handle.set_costs(&scaled);
    }

    /// Takes the columns' costs as a new objective, in a unit of its own.
    pub fn set_objective(&mut self, columns: &[Column]) {
        self.scaling.fit_costs(columns);
        self.cost_shift = self.scaling.cost_shift(columns);
        self.set_costs(&Vec::from_iter(columns.iter().map(|column| column.cost)));
        // The basis is still primal feasible, so HiGHS may choose the primal simplex method.
        self.handle.set_count(c"simplex_strategy", 0);
    }

    /// For each column, its position in the basis.
    pub fn basic_positions(&self) -> Option<Vec<Option<usize>>> {
        let mut positions = vec![None; self.column_count()];
        for (position, basic) in self.handle.basic_variables()?.into_iter().enumerate() {
            usize::try_from(basic).into_iter().for_each(|column| positions[column] = Some(position));
        }
        Some(positions)
    }

    /// The rows and their multipliers that give the tableau's row of a column, which is basic at `position`.
    pub fn tableau_multipliers(&self, column: usize, position: usize) -> Option<Vec<(usize, f64)>> {
        let entries =
            self.handle.basis_inverse_row(position)?.into_iter().enumerate().filter(|entry| entry.1.abs() > DUAL_NOISE);
        Some(entries.map(|(row, entry)| (row, entry * self.scaling.unit(column) / self.row_units[row])).collect())
    }

    /// Replaces the bounds of some columns, each named once.
    pub fn set_bounds(&mut self, changes: &[(usize, Interval)]) {
        if !changes.is_empty() {
            changes.iter().for_each(|&(column, bounds)| self.column_bounds[column] = bounds);
            self.handle
                .set_bounds(changes.iter().map(|&(column, bounds)| (column, self.scaling.bounds(column, bounds))));
        }
    }

    /// Solves by the interior-point method instead of the simplex method.
    pub fn use_interior_point(&mut self) {
        self.handle.set_text(c"solver", c"ipm");
        // It can go on for ever on a program that it cannot solve.
        self.handle.set_count(c"ipm_iteration_limit", 300);
    }

    /// Holds the rows to this accuracy instead of HiGHS's 1e-7.
    pub fn set_feasibility_tolerance(&mut self, tolerance: f64) {
        self.handle.set_real(c"primal_feasibility_tolerance", tolerance);
    }

    /// Lets later solves stop once the objective must exceed `cutoff`, or after some iterations.
    pub fn stop_early(&mut self, cutoff: f64, iterations: Option<usize>) {
        self.handle.set_real(c"objective_bound", (cutoff - self.cost_shift) / self.scaling.cost_unit);
        self.handle.set_count(c"simplex_iteration_limit", iterations.unwrap_or(usize::MAX));
    }

    /// Makes an [unscaled](Self::unscaled) program a mixed-integer program, to be solved to a relative gap or a number of nodes.
    pub fn require_integers(&mut self, columns: &[usize], gap: f64, nodes: usize) {
        self.handle.set_text(c"presolve", c"on");
        columns.iter().for_each(|&column| self.handle.set_integer(column));
        self.handle.set_real(c"mip_rel_gap", gap);
        self.handle.set_real(c"mip_abs_gap", ABSOLUTE_GAP / self.scaling.cost_unit);
        self.handle.set_real(c"mip_feasibility_tolerance", FEASIBILITY / 10.0);
        self.handle.set_count(c"mip_max_nodes", nodes);
    }

    /// Adds a constant to the objective, against which a relative gap is then measured.
    pub fn set_cost_constant(&mut self, constant: f64) {
        self.handle.set_cost_constant(constant / self.scaling.cost_unit);
    }

    /// What the last solve of a mixed-integer program reached, however it ended.
    pub fn integer_outcome(&mut self) -> IntegerOutcome {
        let bound = self.handle.real_info(c"mip_dual_bound").unwrap_or(f64::NEG_INFINITY);
        let has_solution = self.handle.int_info(c"primal_solution_status") == kHighsSolutionStatusFeasible;
        let values = has_solution.then(|| {
            self.read_solution();
            self.values.clone()
        });
        IntegerOutcome { bound: bound * self.scaling.cost_unit, nodes: self.handle.node_count(), values }
    }

    /// The present basis, if there is one.
    pub fn basis(&self) -> Option<Basis> {
        self.handle.basis()
    }

    /// Starts the next solve from a basis. Rows added since it was taken are basic.
    pub fn set_basis(&mut self, basis: &Basis) {
        self.handle.set_basis(basis);
    }

    /// Solves from the last basis, and once more from scratch if that fails.
    pub fn solve(&mut self, deadline: Instant) -> LpStatus {
        if let Some(what) = self.handle.refused {
            return LpStatus::Failure(format!("HiGHS refused {what}"));
        }
        let mut status = self.run(deadline);
        if matches!(status, LpStatus::Failure(_)) {
            self.handle.forget_basis();
            status = self.run(deadline);
        }
        self.work += WORK_OF_A_START + self.iterations();
        let (lines, entries) = ((self.row_units.len() + self.column_count()) as u64, self.handle.entry_count() as u64);
        self.effort += EFFORT_OF_A_START + 300 * lines + 60 * entries;
        self.effort += self.iterations() as u64 * (EFFORT_OF_AN_ITERATION + 12 * lines + 3 * entries);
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

    /// The simplex iterations of the last solve.
    pub fn iterations(&self) -> usize {
        self.handle.int_info(c"simplex_iteration_count").max(0) as usize
    }

    fn read_solution(&mut self) {
        self.handle.solution(&mut self.values, &mut self.duals);
        for (column, (value, bounds)) in self.values.iter_mut().zip(&self.column_bounds).enumerate() {
            let scaled = if value.abs() < NOISE { 0.0 } else { *value };
            *value = bounds.nearest(self.scaling.value(column, scaled));
        }
        for (dual, unit) in self.duals.iter_mut().zip(&self.row_units) {
            *dual *= self.scaling.cost_unit / unit;
        }
    }

    fn run(&mut self, deadline: Instant) -> LpStatus {
        let seconds = clock::time_left(deadline).as_secs_f64();
        if seconds == 0.0 {
            return LpStatus::TimeLimit;
        }
        match self.handle.run(seconds) {
            MODEL_STATUS_OPTIMAL | MODEL_STATUS_MODEL_EMPTY => LpStatus::Optimal,
            MODEL_STATUS_OBJECTIVE_BOUND
            | MODEL_STATUS_REACHED_ITERATION_LIMIT
            | MODEL_STATUS_REACHED_SOLUTION_LIMIT => LpStatus::Stopped,
            MODEL_STATUS_INFEASIBLE => LpStatus::Infeasible,
            MODEL_STATUS_UNBOUNDED => LpStatus::Unbounded,
            MODEL_STATUS_REACHED_TIME_LIMIT => LpStatus::TimeLimit,
            other => LpStatus::Failure(format!("HiGHS stopped with model status {other}")),
        }
    }

    /// After an infeasible solve, multipliers of the rows that should prove it.
    pub fn dual_ray(&mut self) -> Option<Vec<f64>> {
        Some(self.handle.dual_ray()?.iter().zip(&self.row_units).map(|(multiplier, unit)| multiplier / unit).collect())
    }

    /// After an unbounded solve, a direction in which the objective should fall for ever.
    pub fn primal_ray(&mut self) -> Option<Vec<f64>> {
        let ray = self.handle.primal_ray()?;
        let noise = NOISE * ray.iter().fold(0.0, |most: f64, step| most.max(step.abs()));
        let unscaled =
            |(column, step): (usize, f64)| if step.abs() < noise { 0.0 } else { step * self.scaling.unit(column) };
        Some(ray.into_iter().enumerate().map(unscaled).collect())
    }
}
