//! What a scaled LP asks of a simplex method.

use std::time::Instant;

use bicut_model::Interval;
use bicut_relaxation::{LinearRow, Scaling};
use bicut_simplex::Place;

use super::LpStatus;
use super::handle::Handle;

/// Where each column and row is.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Basis {
    pub(crate) columns: Vec<Place>,
    pub(crate) rows: Vec<Place>,
}

/// When a solve stops early.
#[derive(Clone, Copy)]
pub struct Stops {
    pub cutoff: f64,
    pub iterations: usize,
}

/// How a solve ended, and what it cost.
pub struct Run {
    pub status: LpStatus,
    pub effort: u64,
}

/// All numbers are scaled. The methods are those of [`ScaledLp`](super::ScaledLp).
pub trait Backend {
    fn add_columns(&mut self, costs: &[f64], bounds: &[Interval]);
    /// Each row comes with its unit.
    fn add_rows(&mut self, rows: &[(&LinearRow, f64)], scaling: &Scaling);
    fn delete_rows(&mut self, positions: &[usize]);
    fn set_costs(&mut self, costs: &[f64]);
    fn set_bounds(&mut self, changes: &mut dyn Iterator<Item = (usize, Interval)>);
    fn basis(&self) -> Option<Basis>;
    fn set_basis(&mut self, basis: &Basis);
    fn solve(&mut self, stops: Stops, deadline: Instant) -> Run;
    fn solution(&self, values: &mut Vec<f64>, duals: &mut Vec<f64>);
    fn dual_ray(&mut self) -> Option<Vec<f64>>;
    fn primal_ray(&mut self) -> Option<Vec<f64>>;
    fn basic_positions(&self) -> Option<Vec<Option<usize>>>;
    fn inverse_row(&self, position: usize) -> Option<Vec<f64>>;
    /// For all that only HiGHS can do.
    fn as_highs(&mut self) -> Option<&mut Handle>;
}
