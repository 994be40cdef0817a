//! A cone program, and the one call of Clarabel.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use bicut_basics::clock;
use bicut_basics::rounding::exact_scale;
use bicut_model::Interval;
use bicut_relaxation::{Column, Lagrangian, LinearRow, Scaling, Stop};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use crate::Cone;

/// The version of Clarabel, which does not export it. The workspace pins exactly this one.
pub const CLARABEL_VERSION: &str = "0.11.1";

/// With more entries, one of Clarabel's iterations may take a noticeable part of a second.
const MAX_QUICK_ENTRIES: usize = 20_000;
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// The columns' costs, to be minimised under rows and cones.
#[derive(Clone, Default)]
pub struct ConeProgram {
    /// The columns.
    pub columns: Vec<Column>,
    /// The rows.
    pub rows: Vec<LinearRow>,
    /// The cones.
    pub cones: Vec<Cone>,
}

/// A dual solution, as inexact as the solver left it.
#[derive(Clone, Debug, Default)]
pub struct Multipliers {
    /// By row.
    pub rows: Vec<f64>,
    /// By cone and coordinate.
    pub cones: Vec<Vec<f64>>,
}

impl Multipliers {
    /// Subtracts these multiples of rows and cones.
    pub fn add_to(&self, lagrangian: &mut Lagrangian<'_>, rows: &[LinearRow], cones: &[Cone]) {
        rows.iter().zip(&self.rows).for_each(|(row, &dual)| lagrangian.add_row(row, dual));
        cones.iter().zip(&self.cones).for_each(|(cone, duals)| cone.add_to(lagrangian, duals));
    }
}

/// Where Clarabel ended. Its multipliers give a safe bound whatever its status.
pub(crate) struct Iterate {
    pub status: SolverStatus,
    pub values: Vec<f64>,
    pub multipliers: Multipliers,
}

impl Iterate {
    pub fn has_converged(&self) -> bool {
        matches!(self.status, SolverStatus::Solved | SolverStatus::AlmostSolved)
    }
}

impl ConeProgram {
    /// The columns' values at the optimum with its multipliers, or no values and multipliers that prove infeasibility.
    pub fn solve(&self, deadline: Instant) -> Result<(Option<Vec<f64>>, Multipliers), Stop> {
        let iterate = self.run(deadline)?;
        if iterate.has_converged() {
            return Ok((Some(iterate.values), iterate.multipliers));
        }
        let mut lagrangian = Lagrangian::without_cost(&self.columns);
        iterate.multipliers.add_to(&mut lagrangian, &self.rows, &self.cones);
        if lagrangian.proves_infeasibility() {
            return Ok((None, iterate.multipliers));
        }
        Err(Stop::Failure(format!("Clarabel stopped with status {:?}", iterate.status)))
    }

    /// As `run`, with the program in other units and the answer in its own.
    pub(crate) fn run_scaled(&self, scaling: &Scaling, deadline: Instant) -> Result<Iterate, Stop> {
        let scaled = |row: &LinearRow, unit: f64| {
            let (entries, bounds) = scaling.row(row, unit);
            LinearRow::new(entries.collect(), bounds)
        };
        let mut program = Self::default();
        for (index, column) in self.columns.iter().enumerate() {
            // A fixed column is in no row, and an interior-point method needs room.
            let is_fixed = scaling.unit(index) == 0.0;
            let needed_bounds = if is_fixed { Interval::UNIT } else { scaling.bounds(index, column.needed_bounds) };
            program.columns.push(Column {
                cost: scaling.cost(index, column.cost),
                bounds: needed_bounds,
                needed_bounds,
            });
        }
        let row_units: Vec<f64> = self.rows.iter().map(|row| scaling.row_unit(row)).collect();
        for (row, &unit) in self.rows.iter().zip(&row_units) {
            let row = scaled(row, unit);
            program.rows.push(if row.entries.is_empty() { LinearRow { bounds: Interval::ALL, ..row } } else { row });
        }
        // Cones are stated in unit coordinates, so their rows need no unit.
        for cone in &self.cones {
            program.cones.push(cone.with_rows(
                cone.rows().iter().map(|row| scaled(&LinearRow { error: 0.0, ..row.clone() }, 1.0)).collect(),
            ));
        }

        let mut iterate = program.run(deadline)?;
        for (index, (value, column)) in iterate.values.iter_mut().zip(&self.columns).enumerate() {
            *value = column.bounds.nearest(scaling.value(index, *value));
        }
        for (dual, unit) in iterate.multipliers.rows.iter_mut().zip(row_units) {
            *dual *= scaling.cost_unit / unit;
        }
        iterate.multipliers.cones.iter_mut().flatten().for_each(|dual| *dual *= scaling.cost_unit);
        Ok(iterate)
    }

    fn run(&self, deadline: Instant) -> Result<Iterate, Stop> {
        let cost_scale = exact_scale(self.columns.iter().fold(0.0, |most, column| column.cost.abs().max(most)));
        let seconds = clock::time_left(deadline).as_secs_f64();
        if seconds == 0.0 {
            return Err(Stop::TimeLimit);
        }
        let solution = if self.has_long_iterations() {
            let program = self.clone();
            until(deadline, move || program.call_clarabel(cost_scale, seconds))?
        } else {
            self.call_clarabel(cost_scale, seconds)?
        };
        if solution.status == SolverStatus::MaxTime {
            return Err(Stop::TimeLimit);
        }
        let finite = |dual: &f64| if dual.is_finite() { dual / cost_scale } else { 0.0 };
        let multipliers = self.multipliers(solution.z.iter().map(finite));
        Ok(Iterate { status: solution.status, values: solution.x, multipliers })
    }

    fn has_long_iterations(&self) -> bool {
        let dense: usize = self.cones.iter().map(|cone| cone.rows().len().pow(2)).sum();
        dense + self.rows.iter().map(|row| row.entries.len()).sum::<usize>() > MAX_QUICK_ENTRIES
    }

    /// The number of equalities, and the finite sides of the rows, equalities first, each with the
    /// sign that makes it an at-least.
    fn sides(&self) -> (usize, Vec<(usize, f64)>) {
        let (equalities, others): (Vec<usize>, Vec<usize>) =
            (0..self.rows.len()).partition(|&index| self.rows[index].bounds.lower == self.rows[index].bounds.upper);
        let others =
            others.into_iter().flat_map(|index| finite_signs(self.rows[index].bounds).map(move |sign| (index, sign)));
        (equalities.len(), equalities.into_iter().map(|index| (index, 1.0)).chain(others).collect())
    }

    fn multipliers(&self, mut duals: impl Iterator<Item = f64>) -> Multipliers {
        let mut rows = vec![0.0; self.rows.len()];
        self.sides().1.into_iter().zip(duals.by_ref()).for_each(|((index, sign), dual)| rows[index] += sign * dual);
        let cones = self.cones.iter().map(|cone| duals.by_ref().take(cone.coordinates().len()).collect());
        Multipliers { rows, cones: cones.collect() }
    }

    /// Clarabel's form is b − Ax ∈ K. The order is: rows, cones, bounds.
    fn call_clarabel(&self, cost_scale: f64, seconds: f64) -> Result<DefaultSolution<f64>, Stop> {
        let (mut at_row, mut at_column, mut values, mut constants) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let mut push = |entries: &[(usize, f64)], bounds: Interval, factor: f64| {
            at_row.extend(entries.iter().map(|_| constants.len()));
            at_column.extend(entries.iter().map(|entry| entry.0));
            values.extend(entries.iter().map(|entry| -factor * entry.1));
            constants.push(-factor * if factor > 0.0 { bounds.lower } else { bounds.upper });
        };
        let (equalities, sides) = self.sides();
        let mut cones =
            vec![SupportedConeT::ZeroConeT(equalities), SupportedConeT::NonnegativeConeT(sides.len() - equalities)];
        cones.extend(self.cones.iter().map(Cone::for_clarabel));
        let sides = sides.into_iter().map(|(index, sign)| (&self.rows[index], sign));
        for (row, factor) in sides.chain(self.cones.iter().flat_map(Cone::coordinates)) {
            push(&row.entries, row.bounds, factor);
        }
        let mut bound_count = 0;
        for (index, column) in self.columns.iter().enumerate() {
            let bounds = column.needed_bounds;
            for sign in finite_signs(bounds) {
                push(&[(index, 1.0)], bounds, sign);
                bound_count += 1;
            }
        }
        cones.push(SupportedConeT::NonnegativeConeT(bound_count));

        let costs: Vec<f64> = self.columns.iter().map(|column| column.cost * cost_scale).collect();
        let settings = DefaultSettings {
            verbose: false,
            time_limit: seconds,
            max_threads: 1,
            chordal_decomposition_enable: false,
            ..DefaultSettings::default()
        };
        bicut_dense::hold_openblas_to_one_thread();
        let attempt = catch_unwind(AssertUnwindSafe(|| {
            let matrix = CscMatrix::new_from_triplets(constants.len(), costs.len(), at_row, at_column, values);
            let no_quadratic = CscMatrix::zeros((costs.len(), costs.len()));
            let mut solver = DefaultSolver::new(&no_quadratic, &costs, &matrix, &constants, &cones, settings)
                .map_err(|error| Stop::Failure(format!("Clarabel refused the program: {error}")))?;
            solver.solve();
            Ok(solver.solution)
        }));
        attempt.unwrap_or_else(|_| Err(Stop::Failure("Clarabel panicked".to_owned())))
    }
}

/// Clarabel looks at the clock only between iterations, and one can take minutes. So it works on a
/// thread of its own, which at the deadline is left to end by itself.
fn until<T: Send + 'static>(
    deadline: Instant,
    work: impl FnOnce() -> Result<T, Stop> + Send + 'static,
) -> Result<T, Stop> {
    let (sender, receiver) = mpsc::channel();
    let thread = std::thread::Builder::new().spawn(move || sender.send(work()).ok());
    thread.map_err(|error| Stop::Failure(format!("no thread for Clarabel: {error}")))?;
    while !clock::has_passed(deadline) {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(Stop::Failure("Clarabel panicked".to_owned())),
        }
    }
    Err(Stop::TimeLimit)
}

fn finite_signs(bounds: Interval) -> impl Iterator<Item = f64> {
    [(bounds.lower, 1.0), (bounds.upper, -1.0)].into_iter().filter(|side| side.0.is_finite()).map(|side| side.1)
}
