//! One linear cut for each nonlinear one, so that together they keep the relaxation's bound.
//!
//! An LP holds each cut as sums of its pieces, and each square root as a column under tangent planes. Weighing those rows by
//! their multipliers leaves the multipliers optimal. Any weights give a valid cut, since a mean of pieces lies above their minimum.

use std::collections::HashMap;
use std::time::Instant;

use bicut_basics::rounding::sum_error;
use bicut_model::{Domain, Interval, Model, Point, Support};
use bicut_relaxation::{Affine, Handlers, Layout, LinearRow, Needs, envelope};
use bicut_separation::{Cut, Piece, SquareRoot, SquareRootKey, Term, active_piece, coefficients, pieces};

use crate::pool::nearest_slope;
use crate::{LpStatus, ScaledLp};

const MAX_PASSES: usize = 200;
/// Cuts and square roots are met more closely than in the cut loop, so that none of its bound is lost.
const ACCURACY: f64 = 1e-7;

/// A row of the LP, by its position, and what it was made of.
type Made<T> = Vec<(usize, T)>;

struct Root {
    column: usize,
    square_root: SquareRoot,
    planes: Made<Piece>,
}

struct Weighing {
    layout: Layout,
    lp: ScaledLp,
    row_count: usize,
    waiting: Vec<LinearRow>,
    roots: Vec<Root>,
    root_positions: HashMap<SquareRootKey, usize>,
    /// By cut, with a piece for each of its terms.
    sums: Vec<Made<Vec<Piece>>>,
}

/// `start` is the optimum of the relaxation with the cuts. Each cut comes with whether the bound may rest on it. One without a multiplier
/// becomes its tangent at the optimum.
pub fn linearised(model: &Model, domain: &Domain, cuts: &[&Cut], start: &Point, deadline: Instant) -> Vec<(Cut, bool)> {
    let mut weighing = Weighing::new(model, domain, cuts);
    let (mut point, mut multipliers) = (start.clone(), Vec::new());
    for (index, cut) in cuts.iter().enumerate() {
        weighing.add_sum(index, cut, &point);
    }
    for _ in 0..MAX_PASSES {
        weighing.lp.add_rows(&std::mem::take(&mut weighing.waiting));
        if weighing.lp.solve(deadline) != LpStatus::Optimal {
            break;
        }
        point = weighing.layout.point(&weighing.lp.values);
        multipliers.clone_from(&weighing.lp.duals);
        weighing.refine(cuts, &point);
        if weighing.waiting.is_empty() {
            break;
        }
    }
    let is_binding = |index: usize| weighing.sums[index].iter().any(|(row, _)| multipliers.get(*row) != Some(&0.0));
    let linear =
        |(index, cut): (usize, &&Cut)| (weighing.linear_cut(index, cut, &point, &multipliers), is_binding(index));
    cuts.iter().enumerate().map(linear).collect()
}

/// The mean of some affine pieces, unless none has a positive weight.
fn mean(weighted: impl Iterator<Item = (f64, Piece)>) -> Option<Piece> {
    let weighted: Vec<(f64, Piece)> = weighted.filter(|&(weight, _)| weight > 0.0).collect();
    let total: f64 = weighted.iter().map(|(weight, _)| weight).sum();
    weighted.iter().fold(None, |sum, &(weight, piece)| Some(plus(sum.unwrap_or(Piece::ZERO), weight / total, piece)))
}

fn plus(sum: Piece, factor: f64, piece: Piece) -> Piece {
    let linear = Piece::ZERO.x(sum.x + factor * piece.x).y(sum.y + factor * piece.y);
    linear.xy(sum.xy + factor * piece.xy).constant(sum.constant + factor * piece.constant)
}

impl Weighing {
    fn new(model: &Model, domain: &Domain, cuts: &[&Cut]) -> Self {
        let (mut layout, mut waiting) = Handlers::new(model).mccormick(domain, Needs::Factors);
        let (mut roots, mut root_positions) = (Vec::new(), HashMap::new());
        for term in cuts.iter().flat_map(|cut| &cut.terms) {
            if let Some(factors) = term.support.new_product()
                && let Some(column) = layout.add_new_product(factors, domain)
            {
                waiting.extend(envelope(&layout, domain, column, factors));
            }
            for square_root in term.pieces.iter().filter_map(|piece| SquareRoot::of(&term.support, piece)) {
                root_positions.entry(square_root.key()).or_insert_with(|| {
                    // A bound on the column would take a part of the planes' multipliers.
                    let column = layout.add_column(Interval::ALL, Interval::ALL);
                    roots.push(Root { column, square_root, planes: Vec::new() });
                    roots.len() - 1
                });
            }
        }
        let (lp, row_count) = (ScaledLp::new(&layout.columns), waiting.len());
        let mut weighing =
            Self { layout, lp, row_count, waiting, roots, root_positions, sums: vec![Vec::new(); cuts.len()] };
        (0..weighing.roots.len()).for_each(|root| weighing.add_plane(root, 1.0));
        weighing
    }

    fn root_of(&self, support: &Support, piece: &Piece) -> Option<&Root> {
        Some(&self.roots[*self.root_positions.get(&SquareRoot::of(support, piece)?.key())?])
    }

    /// Returns the position of the row.
    fn add_row(&mut self, sum: Affine, least: f64) -> usize {
        self.waiting.push(sum.within(Interval::at_least(least), &self.layout.columns));
        self.row_count += 1;
        self.row_count - 1
    }

    fn add_plane(&mut self, root: usize, alpha: f64) {
        let Root { column, square_root, .. } = self.roots[root];
        let (mut sum, plane) = (Affine::default(), square_root.tangent(alpha));
        self.layout.add_piece(&mut sum, &square_root.support, plane);
        sum.add(column, -1.0);
        let row = self.add_row(sum, 0.0);
        self.roots[root].planes.push((row, plane));
    }

    /// Adds the sum of a cut's active pieces, unless the LP has it.
    fn add_sum(&mut self, index: usize, cut: &Cut, point: &Point) {
        let active: Vec<Piece> =
            cut.terms.iter().map(|term| active_piece(term, term.support.coordinates(point))).collect();
        if self.sums[index].iter().any(|(_, earlier)| *earlier == active) {
            return;
        }
        let mut sum = Affine::default();
        for (term, piece) in cut.terms.iter().zip(&active) {
            self.layout.add_piece(&mut sum, &term.support, piece.root(0.0));
            self.root_of(&term.support, piece).inspect(|root| sum.add(root.column, piece.root));
        }
        let row = self.add_row(sum, cut.rhs);
        self.sums[index].push((row, active));
    }

    /// Adds the rows that the optimum lacks for the cuts that it violates.
    fn refine(&mut self, cuts: &[&Cut], point: &Point) {
        let mut is_needed = vec![false; self.roots.len()];
        for (index, cut) in cuts.iter().enumerate().filter(|(_, cut)| cut.violation(point) > ACCURACY * cut.scale()) {
            self.add_sum(index, cut, point);
            for term in &cut.terms {
                let roots = term.pieces.iter().filter_map(|piece| SquareRoot::of(&term.support, piece));
                roots.for_each(|square_root| is_needed[self.root_positions[&square_root.key()]] = true);
            }
        }
        for root in (0..is_needed.len()).filter(|&root| is_needed[root]) {
            let Root { column, square_root, .. } = self.roots[root];
            let [x, y, _] = square_root.support.coordinates(point);
            let ([u, v], value) = (square_root.factors(x, y), self.lp.values[column]);
            let alpha = nearest_slope(value, [u, v]);
            let is_new = self.roots[root].planes.iter().all(|(_, plane)| *plane != square_root.tangent(alpha));
            if value > (u * v).sqrt() + ACCURACY && is_new {
                self.add_plane(root, alpha);
            }
        }
    }

    fn linear_cut(&self, index: usize, cut: &Cut, point: &Point, multipliers: &[f64]) -> Cut {
        if cut.is_linear() {
            return cut.clone();
        }
        let weight = |row: usize| multipliers.get(row).copied().unwrap_or(0.0);
        let terms = cut.terms.iter().enumerate().map(|(position, term)| {
            let at @ [x, y, _] = term.support.coordinates(point);
            let without_root = |piece: Piece| {
                let planes = self.root_of(&term.support, &piece).into_iter().flat_map(|root| &root.planes);
                let plane = mean(planes.map(|&(row, plane)| (weight(row), plane)));
                plane.map_or_else(|| piece.tangent_at(x, y), |plane| plus(piece, piece.root, plane))
            };
            let weighted = self.sums[index].iter().map(|(row, pieces)| (weight(*row), without_root(pieces[position])));
            Term::new(term.support, [mean(weighted).unwrap_or_else(|| without_root(active_piece(term, at)))])
        });
        let mut linear = cut.clone();
        linear.terms = terms.collect();
        let size: f64 = pieces(&linear)
            .flat_map(|piece| coefficients(piece).into_iter().chain([piece.constant]))
            .map(f64::abs)
            .sum();
        linear.rhs -= sum_error(MAX_PASSES, size);
        linear
    }
}
