//! The relaxation as a cone program, solved afresh each time, as in the papers.

use std::sync::Arc;
use std::time::Instant;

use bicut_model::{Domain, Interval, Point, ProductId, VarId};
use bicut_relaxation::{Affine, Bound, Engine, Handlers, Layout, Needs, Stop, envelope};
use bicut_separation::{Cut, SquareRoot, Term};

use crate::cone::{Cone, triangle};
use crate::{ConeProgram, certified};

const NON_NEGATIVE: Interval = Interval::at_least(0.0);

/// The McCormick relaxation with whole cuts and semidefinite blocks.
pub struct ConicRelaxation<'m> {
    handlers: &'m Handlers<'m>,
    domain: Domain,
    layout: Layout,
    program: ConeProgram,
    /// Whether the first solve is yet to come.
    is_mccormick: bool,
}

impl<'m> ConicRelaxation<'m> {
    /// The McCormick relaxation.
    pub fn new(handlers: &'m Handlers<'m>, domain: &Domain, needs: Needs) -> Self {
        let (layout, rows) = handlers.mccormick(domain, needs);
        let program = ConeProgram { rows, ..ConeProgram::default() };
        Self { handlers, domain: domain.clone(), layout, program, is_mccormick: true }
    }

    /// A column r with r² ≤ uv, as ‖(u − v, 2r)‖ ≤ u + v.
    fn add_square_root(&mut self, square_root: &SquareRoot) {
        if self.layout.add_square_root(square_root, &self.domain).is_none() {
            return;
        }
        let (u, v) = (square_root.linear(1.0, 0.0), square_root.linear(0.0, 1.0));
        let coordinates = [&[u, v][..], &[u, square_root.linear(0.0, -1.0)], &[square_root.piece.root(2.0)]];
        let rows = coordinates.map(|summands| {
            let mut sum = Affine::default();
            summands.iter().for_each(|&piece| self.layout.add_piece(&mut sum, &square_root.support, piece));
            sum.within(NON_NEGATIVE, &self.layout.columns)
        });
        self.program.cones.push(Cone::SecondOrder(rows.to_vec()));
    }

    /// A column below each piece of a term, in units of `unit`.
    fn add_minimum(&mut self, term: &Term, unit: f64) -> usize {
        let mut sums = vec![Affine::default(); term.pieces.len()];
        let mut range = Interval::point(0.0);
        for (sum, &piece) in sums.iter_mut().zip(&term.pieces) {
            self.layout.add_piece(sum, &term.support, piece);
            let row = sum.clone().within(Interval::point(0.0), &self.layout.columns);
            let constant = row.bounds.scaled(-1.0).plus(Interval::new(-row.error, row.error));
            range = range.hull(
                row.entries
                    .iter()
                    .fold(constant, |sum, &(column, a)| sum.plus(self.layout.columns[column].bounds.scaled(a))),
            );
        }
        let column = self.layout.add_column(range.divided(unit), Interval::ALL);
        for mut sum in sums {
            sum.add(column, -unit);
            self.program.rows.push(sum.within(NON_NEGATIVE, &self.layout.columns));
        }
        column
    }

    /// The column of a product. A new one comes with its envelope.
    fn product(&mut self, x: VarId, y: VarId) -> usize {
        let (product, factors) = (self.handlers.model().product_of(x, y), (x.min(y), x.max(y)));
        if product == ProductId::NEW
            && let Some(column) = self.layout.add_new_product(factors, &self.domain)
        {
            self.program.rows.extend(envelope(&self.layout, &self.domain, column, (x, y)));
        }
        self.layout.product_column(product, factors)
    }
}

impl Engine for ConicRelaxation<'_> {
    fn add_cut(&mut self, cut: Arc<Cut>) {
        let (mut sum, unit) = (Affine::default(), cut.scale());
        for term in &cut.terms {
            term.support.new_product().into_iter().for_each(|(x, y)| _ = self.product(x, y));
            for square_root in term.pieces.iter().filter_map(|piece| SquareRoot::of(&term.support, piece)) {
                self.add_square_root(&square_root);
            }
            match term.pieces[..] {
                [piece] => self.layout.add_piece(&mut sum, &term.support, piece),
                _ => sum.add(self.add_minimum(term, unit), unit),
            }
        }
        self.program.rows.push(sum.within(Interval::at_least(cut.rhs), &self.layout.columns));
    }

    fn set_domain(&mut self, domain: &Domain) {
        let all_bounds = self.handlers.column_bounds(&self.layout, domain);
        for (column, bounds) in
            self.layout.columns.iter_mut().zip(all_bounds).filter(|(column, bounds)| column.bounds != *bounds)
        {
            column.bounds = bounds;
            column.needed_bounds = bounds;
        }
        let has_changed = |id: VarId| self.domain.variables[id.index()] != domain.variables[id.index()];
        let products = self.handlers.model().products().iter().copied().zip(0..).chain(self.layout.new_products());
        for (factors, column) in products.filter(|&((x, y), _)| has_changed(x) || has_changed(y)) {
            self.program.rows.extend(envelope(&self.layout, domain, column, factors));
        }
        self.domain.clone_from(domain);
    }

    fn add_semidefinite_block(&mut self, variables: &[VarId]) -> Result<(), Stop> {
        if !variables.iter().all(|id| self.domain.variables.get(id.index()).is_some_and(|bounds| bounds.is_bounded())) {
            return Err(Stop::Refused("a semidefinite block holds a variable without finite bounds"));
        }
        // In unit coordinates the matrix is congruent to the model's, and its entries are of one size.
        let ranges = variables.iter().map(|&id| (id, self.domain.variables[id.index()]));
        let axes: Vec<(VarId, Interval)> = ranges.filter(|(_, range)| range.width() > 0.0).collect();
        let side = axes.len() + 1;
        let entries = triangle(side).map(|position| {
            let mut sum = Affine::default();
            match position {
                (_, 0) => sum.add_constant(1.0),
                (0, k) => {
                    let (x, range) = axes[k - 1];
                    self.layout.add_variable(&mut sum, x, 1.0 / range.width());
                    sum.add_constant(-range.lower / range.width());
                }
                (i, k) => {
                    let ((x, first), (y, second)) = (axes[i - 1], axes[k - 1]);
                    let weight = 1.0 / (first.width() * second.width());
                    sum.add(self.product(x, y), weight);
                    self.layout.add_variable(&mut sum, x, -weight * second.lower);
                    self.layout.add_variable(&mut sum, y, -weight * first.lower);
                    sum.add_constant(weight * first.lower * second.lower);
                }
            }
            sum.within(NON_NEGATIVE, &self.layout.columns)
        });
        let cone = Cone::Semidefinite { side, entries: entries.collect() };
        self.program.cones.push(cone);
        Ok(())
    }

    fn solve(&mut self, deadline: Instant) -> Result<(Bound, Point), Stop> {
        self.program.columns.clone_from(&self.layout.columns);
        let (program, constant) = (&self.program, self.layout.cost_constant);
        let (bound, values) = match std::mem::replace(&mut self.is_mccormick, false) {
            true => certified::solve_linear(program, constant, deadline)?,
            false => certified::solve(program, constant, deadline)?,
        };
        Ok((bound, self.layout.point(&values)))
    }
}
