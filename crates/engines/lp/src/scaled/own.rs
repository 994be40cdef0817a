//! Our own simplex method as a backend.

use std::time::Instant;

use bicut_model::Interval;
use bicut_relaxation::{LinearRow, Scaling};
use bicut_simplex::{Limits, Outcome, Place, Simplex};

use super::LpStatus;
use super::backend::{Backend, Basis, Run, Stops};
use super::handle::Handle;

impl Backend for Simplex {
    fn add_columns(&mut self, costs: &[f64], bounds: &[Interval]) {
        costs.iter().zip(bounds).for_each(|(&cost, &bounds)| self.add_column(cost, bounds));
    }

    fn add_rows(&mut self, rows: &[(&LinearRow, f64)], scaling: &Scaling) {
        for &(row, unit) in rows {
            let (entries, bounds) = scaling.row(row, unit);
            self.add_row(entries, bounds);
        }
    }

    fn delete_rows(&mut self, positions: &[usize]) {
        Simplex::delete_rows(self, positions);
    }

    fn set_costs(&mut self, costs: &[f64]) {
        Simplex::set_costs(self, costs);
    }

    fn set_bounds(&mut self, changes: &mut dyn Iterator<Item = (usize, Interval)>) {
        changes.for_each(|(column, bounds)| Simplex::set_bounds(self, column, bounds));
    }

    fn basis(&self) -> Option<Basis> {
        let (columns, rows) = self.places().split_at(self.column_count());
        Some(Basis { columns: columns.to_vec(), rows: rows.to_vec() })
    }

    fn set_basis(&mut self, basis: &Basis) {
        let mut places = [&basis.columns[..], &basis.rows[..]].concat();
        places.resize(self.places().len(), Place::Basic);
        self.set_places(&places);
    }

    fn solve(&mut self, Stops { cutoff, iterations }: Stops, deadline: Instant) -> Run {
        // It may cycle, so it never goes without a limit.
        let most = 1000 + 20 * self.places().len();
        let status = match Simplex::solve(self, Limits { cutoff, iterations: iterations.min(most), deadline }) {
            Outcome::Optimal => LpStatus::Optimal,
            Outcome::Stopped if self.iterations() < most => LpStatus::Stopped,
            Outcome::Infeasible => LpStatus::Infeasible,
            Outcome::Unbounded => LpStatus::Unbounded,
            Outcome::TimeLimit => LpStatus::TimeLimit,
            _ => LpStatus::Failure("the simplex method gave up".to_owned()),
        };
        Run { status, effort: self.take_effort() }
    }

    fn solution(&self, values: &mut Vec<f64>, duals: &mut Vec<f64>) {
        self.values().clone_into(values);
        self.duals().clone_into(duals);
    }

    fn dual_ray(&mut self) -> Option<Vec<f64>> {
        Some(self.ray().to_vec())
    }

    fn primal_ray(&mut self) -> Option<Vec<f64>> {
        Some(self.ray().to_vec())
    }

    fn basic_positions(&self) -> Option<Vec<Option<usize>>> {
        Some((0..self.column_count()).map(|column| (self.places()[column] == Place::Basic).then_some(column)).collect())
    }

    fn inverse_row(&self, position: usize) -> Option<Vec<f64>> {
        Simplex::inverse_row(self, position)
    }

    fn as_highs(&mut self) -> Option<&mut Handle> {
        None
    }
}
