//! The projection of a point onto the hull of some convex sets, in the perspective form of Remark 2,
//! and the cut that it gives (Lemma 4).

use std::time::Instant;

use bicut_conic::{Cone, ConeProgram, Multipliers};
use bicut_model::Interval;
use bicut_relaxation::{Column, LinearRow};

use crate::ConvexSet;
use crate::convex_set::Least;

/// A nearer point gives no cut: the direction to it would be mostly the solver's error.
pub const MIN_DISTANCE: f64 = 1e-5;
/// Smaller entries of a unit normal are that error too, and would only fill the LP.
const NOISE: f64 = 1e-6;
/// A piece whose multipliers lose more than this share of the distance is solved again alone.
const TOLERATED_LOSS: f64 = 0.01;

pub struct Projection<'s> {
    pieces: &'s [ConvexSet],
    target: &'s [f64],
    /// The nearest point, in all columns of the pieces.
    pub nearest: Vec<f64>,
    normal: Vec<f64>,
    multipliers: Multipliers,
}

impl<'s> Projection<'s> {
    /// Minimises the distance of the first columns from `target`, plus the pieces' own costs.
    pub fn new(pieces: &'s [ConvexSet], target: &'s [f64], deadline: Instant) -> Option<Self> {
        let (Some(values), multipliers) = perspective(pieces, target).solve(deadline).ok()? else { return None };
        let dimension = pieces[0].dimension();
        let nearest =
            (0..dimension).map(|column| (0..pieces.len()).map(|piece| values[piece * (dimension + 1) + column]).sum());
        let normal = multipliers.cones.last()?[1..].iter().map(|dual| if dual.abs() < NOISE { 0.0 } else { -dual });
        Some(Self { pieces, target, nearest: nearest.collect(), normal: normal.collect(), multipliers })
    }

    /// The cut with its bound on each piece, if it removes the target. Its right-hand side is a proven lower bound of its
    /// left-hand side on every piece, so an inexact solve makes it weaker and never invalid.
    pub fn cut(self, deadline: Instant) -> Option<(LinearRow, Vec<Least>)> {
        let along = |point: &[f64]| self.normal.iter().zip(point).map(|(a, value)| a * value).sum::<f64>();
        let (start, reached) = (along(self.target), along(&self.nearest));
        if reached - start < MIN_DISTANCE {
            return None;
        }
        let (mut rows, mut cones) = (self.multipliers.rows.iter().copied(), self.multipliers.cones.iter().cloned());
        let mut bounds = Vec::new();
        for piece in self.pieces {
            let own = Multipliers {
                rows: rows.by_ref().take(piece.0.rows.len()).collect(),
                cones: cones.by_ref().take(piece.0.cones.len()).collect(),
            };
            let mut least = piece.proven(&self.normal, own);
            if least.value < reached - TOLERATED_LOSS * (reached - start) {
                least = least.max(piece.least(&self.normal, deadline));
            }
            bounds.push(least);
        }
        let rhs = bounds.iter().fold(f64::INFINITY, |rhs, least| rhs.min(least.value));
        let entries = self.normal.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
        (rhs - start >= MIN_DISTANCE)
            .then(|| (LinearRow::new(entries, Interval::at_least(rhs.min(reached + 1.0))), bounds))
    }
}

/// Each piece has a copy of the columns and a weight, by which its constants are multiplied. The
/// pieces' own rows and cones come first, in their order; the cone of the distance is the last.
fn perspective(pieces: &[ConvexSet], target: &[f64]) -> ConeProgram {
    let dimension = pieces[0].dimension();
    let (start, weight) = (|piece: usize| piece * (dimension + 1), |piece: usize| piece * (dimension + 1) + dimension);
    let row = |entries, bounds| LinearRow::new(entries, bounds);
    let free = |cost| Column { cost, bounds: Interval::ALL, needed_bounds: Interval::ALL };
    let (mut program, mut box_rows) = (ConeProgram::default(), Vec::new());
    for (index, ConvexSet(piece)) in pieces.iter().enumerate() {
        let homogeneous = |own: &LinearRow| {
            let entries = own.entries.iter().map(|&(column, a)| (start(index) + column, a));
            let bounds = if own.bounds.is_bounded() { Interval::point(0.0) } else { Interval::at_least(0.0) };
            row(entries.chain([(weight(index), -own.bounds.lower)]).collect(), bounds)
        };
        program.rows.extend(piece.rows.iter().map(homogeneous));
        for cone in &piece.cones {
            program.cones.push(Cone::SecondOrder(cone.coordinates().iter().map(|(own, _)| homogeneous(own)).collect()));
        }
        for column in &piece.columns {
            if column.needed_bounds.upper.is_finite() {
                box_rows.push(row(vec![(program.columns.len(), -1.0), (weight(index), 1.0)], Interval::at_least(0.0)));
            }
            program.columns.push(Column { needed_bounds: Interval::at_least(0.0), ..*column });
        }
        program.columns.push(free(0.0));
    }
    program.rows.extend(box_rows);
    program.rows.push(row((0..pieces.len()).map(|piece| (weight(piece), 1.0)).collect(), Interval::point(1.0)));

    let distance = row(vec![(program.columns.len(), 1.0)], Interval::at_least(0.0));
    program.columns.push(free(1.0));
    // The rows that join the pieces are padded with zeros. Clarabel then orders them last and factors
    // each piece alone; without that it eliminates them first, and the factor fills in.
    let offsets = target.iter().enumerate().map(|(column, &value)| {
        let entries = (0..start(pieces.len())).map(|index| (index, f64::from(index % (dimension + 1) == column)));
        row(entries.collect(), Interval::at_least(value))
    });
    program.cones.push(Cone::SecondOrder([distance].into_iter().chain(offsets).collect()));
    program
}
