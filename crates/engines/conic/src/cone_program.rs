//! A cone program, and the one call of Clarabel.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use bicut_basics::rounding::exact_scale;
use bicut_model::Interval;
use bicut_program::{Column, Lagrangian, LinearRow, Stop};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolution, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

use crate::Cone;

/// The version of Clarabel, which does not export it. The workspace pins exactly this one.
pub const CLARABEL_VERSION: &str = "0.11.1";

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

impl ConeProgram {
    /// The columns' values at the optimum, and its multipliers.
    pub fn solve(&self, deadline: Instant) -> Result<(Vec<f64>, Multipliers), Stop> {
        let cost_scale = exact_scale(self.columns.iter().fold(0.0, |most, column| column.cost.abs().max(most)));
        let seconds = deadline.saturating_duration_since(Instant::now()).as_secs_f64();
        if seconds == 0.0 {
            return Err(Stop::TimeLimit);
        }
        let solution = self.call_clarabel(cost_scale, seconds)?;
        let multipliers = self.multipliers(solution.z.iter().map(|dual| dual / cost_scale));
        match solution.status {
            SolverStatus::Solved | SolverStatus::AlmostSolved => Ok((solution.x, multipliers)),
            SolverStatus::PrimalInfeasible | SolverStatus::AlmostPrimalInfeasible => {
                let mut lagrangian = Lagrangian::without_cost(&self.columns);
                multipliers.add_to(&mut lagrangian, &self.rows, &self.cones);
                Err(Stop::Infeasible { certified: lagrangian.proves_infeasibility() })
            }
            SolverStatus::DualInfeasible => Err(Stop::Unbounded),
            SolverStatus::MaxTime => Err(Stop::TimeLimit),
            other => Err(Stop::Failure(format!("Clarabel stopped with status {other:?}"))),
        }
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

fn finite_signs(bounds: Interval) -> impl Iterator<Item = f64> {
    [(bounds.lower, 1.0), (bounds.upper, -1.0)].into_iter().filter(|side| side.0.is_finite()).map(|side| side.1)
}
