//! Linear and mixed-integer programs, solved by HiGHS.

mod handle;

use std::time::Instant;

use bicut_basics::rounding::exact_scale;
use bicut_basics::tolerance::{ABSOLUTE_GAP, FEASIBILITY};
use bicut_model::Interval;
use bicut_program::{Column, LinearRow};
pub use handle::{Basis, highs_version};
use handle::{Handle, RowBatch};
use highs_sys::*;

/// Setting up a solve takes about as long as this many iterations.
const WORK_OF_A_START: usize = 15;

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

/// A linear program that keeps its basis between changes, solved on one thread.
pub struct Highs {
    handle: Handle,
    /// HiGHS's tolerances are absolute, so costs are scaled by this power of two.
    cost_scale: f64,
    /// The columns' values after the last solve.
    pub values: Vec<f64>,
    /// The rows' multipliers after the last solve.
    pub duals: Vec<f64>,
    /// A reproducible stand-in for the time of all solves: their iterations, and a charge for each start.
    pub work: usize,
}

impl Highs {
    /// A program without rows.
    pub fn new(columns: &[Column]) -> Self {
        Self::with_cost_unit(columns, columns.iter().fold(0.0, |most, column| column.cost.abs().max(most)))
    }

    /// A program without rows, whose optimality is judged in units of `cost_unit`.
    pub fn with_cost_unit(columns: &[Column], cost_unit: f64) -> Self {
        let mut handle = Handle::new();
        handle.set_text(c"output_flag", c"false");
        handle.set_count(c"threads", 1);
        handle.set_text(c"presolve", c"off");
        // Steepest-edge weights would be computed afresh after every change of rows; Devex needs no start.
        handle.set_count(c"simplex_dual_edge_weight_strategy", 1);
        // Rows come normalised, so on the unit box HiGHS's own scaling only costs time.
        if columns.iter().all(|column| column.bounds.magnitude() <= 1.0) {
            handle.set_count(c"simplex_scale_strategy", 0);
        }
        let cost_scale = exact_scale(cost_unit);
        let mut highs = Self { handle, cost_scale, values: Vec::new(), duals: Vec::new(), work: 0 };
        highs.add_columns(columns);
        highs
    }

    /// The number of columns.
    pub fn column_count(&self) -> usize {
        self.handle.column_count()
    }

    /// Adds columns that no row uses yet.
    pub fn add_columns(&mut self, columns: &[Column]) {
        if !columns.is_empty() {
            let costs: Vec<f64> = columns.iter().map(|column| column.cost * self.cost_scale).collect();
            let bounds: Vec<Interval> = columns.iter().map(|column| column.bounds).collect();
            self.handle.add_columns(&costs, &bounds);
        }
    }

    /// Adds rows after the present ones.
    pub fn add_rows<'r>(&mut self, rows: impl IntoIterator<Item = &'r LinearRow>) {
        let mut batch = RowBatch::default();
        for row in rows {
            batch.push(row.entries.iter().copied(), row.bounds);
        }
        self.handle.add_rows(&batch);
    }

    /// Deletes the rows at these rising positions. The basis survives if they were all slack.
    pub fn delete_rows(&mut self, positions: &[usize]) {
        debug_assert!(positions.is_sorted());
        if !positions.is_empty() {
            self.handle.delete_rows(positions);
        }
    }

    /// Replaces the costs of the first columns.
    pub fn set_costs(&mut self, costs: &[f64]) {
        let scaled: Vec<f64> = costs.iter().map(|cost| cost * self.cost_scale).collect();
        self.handle.set_costs(&scaled);
    }

    /// Replaces the bounds of some columns, each named once.
    pub fn set_bounds(&mut self, changes: &[(usize, Interval)]) {
        if !changes.is_empty() {
            self.handle.set_bounds(changes.iter().copied());
        }
    }

    /// Holds the rows to this accuracy instead of HiGHS's 1e-7.
    pub fn set_feasibility_tolerance(&mut self, tolerance: f64) {
        self.handle.set_real(c"primal_feasibility_tolerance", tolerance);
    }

    /// Lets later solves stop once the objective must exceed `cutoff`, or after some iterations.
    pub fn stop_early(&mut self, cutoff: f64, iterations: Option<usize>) {
        self.handle.set_real(c"objective_bound", cutoff * self.cost_scale);
        self.handle.set_count(c"simplex_iteration_limit", iterations.unwrap_or(usize::MAX));
    }

    /// Makes it a mixed-integer program, to be solved to a relative gap or a number of nodes.
    pub fn require_integers(&mut self, columns: &[usize], gap: f64, nodes: usize) {
        self.handle.set_text(c"presolve", c"on");
        columns.iter().for_each(|&column| self.handle.set_integer(column));
        self.handle.set_real(c"mip_rel_gap", gap);
        self.handle.set_real(c"mip_abs_gap", ABSOLUTE_GAP * self.cost_scale);
        self.handle.set_real(c"mip_feasibility_tolerance", FEASIBILITY / 10.0);
        self.handle.set_count(c"mip_max_nodes", nodes);
    }

    /// Adds a constant to the objective, against which a relative gap is then measured.
    pub fn set_cost_constant(&mut self, constant: f64) {
        self.handle.set_cost_constant(constant * self.cost_scale);
    }

    /// What the last solve of a mixed-integer program reached, however it ended.
    pub fn integer_outcome(&mut self) -> IntegerOutcome {
        let bound = self.handle.real_info(c"mip_dual_bound").unwrap_or(f64::NEG_INFINITY);
        let has_solution = self.handle.int_info(c"primal_solution_status") == kHighsSolutionStatusFeasible;
        let values = has_solution.then(|| {
            self.read_solution();
            self.values.clone()
        });
        IntegerOutcome { bound: bound / self.cost_scale, nodes: self.handle.node_count(), values }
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
        if matches!(status, LpStatus::Optimal | LpStatus::Stopped) {
            self.read_solution();
        }
        status
    }

    /// The simplex iterations of the last solve.
    pub fn iterations(&self) -> usize {
        self.handle.int_info(c"simplex_iteration_count").max(0) as usize
    }

    fn read_solution(&mut self) {
        self.handle.solution(&mut self.values, &mut self.duals);
        self.duals.iter_mut().for_each(|dual| *dual /= self.cost_scale);
    }

    fn run(&mut self, deadline: Instant) -> LpStatus {
        let seconds = deadline.saturating_duration_since(Instant::now()).as_secs_f64();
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
        self.handle.dual_ray()
    }
}
