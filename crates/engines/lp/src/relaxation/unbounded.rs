//! The relaxation of a model whose factors lack bounds.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Instant;

use bicut_model::{Domain, Interval, Model, ProductId, VarId};
use bicut_relaxation::{Bound, Stop};

use super::LpRelaxation;
use crate::rays::admits_ray;
use crate::{Limits, LpStatus, Objective, Solved};

/// The most solves that bring back rows against a ray.
const MAX_RAY_PASSES: usize = 50;
/// While the LP is unbounded, convex forms and cones without bounds get tangents this far out.
const TANGENT_DISTANCES: [f64; 5] = [1.0, 1e2, 1e4, 1e7, 1e10];

impl LpRelaxation<'_> {
    /// Whether the objective in hand may be unbounded without tangents.
    pub(super) fn needs_tangents(&self) -> bool {
        self.handlers.iter().any(|handler| handler.needs_tangents(&self.domain, &self.loose_squares))
    }

    /// For an LP whose objectives will be single variables. A square that nothing holds down meets any tangent by
    /// rising, so tangents would only make the LP large and ill-conditioned.
    pub(crate) fn for_extremes(mut self) -> Self {
        self.loose_squares = loose_squares(self.handlers.model(), &self.domain);
        self
    }

    pub(super) fn solve_with_far_tangents(&mut self, limits: Limits) -> Result<Solved, Stop> {
        let solve = |lp: &mut Self| {
            lp.active.solve(Objective { columns: &lp.layout.columns, constant: lp.layout.cost_constant }, limits)
        };
        let mut solved = solve(self);
        for _ in 0..MAX_RAY_PASSES {
            if !matches!(solved, Err(Stop::Unbounded)) || !self.add_rows_against_ray() {
                break;
            }
            solved = solve(self);
        }
        for distance in TANGENT_DISTANCES {
            if !matches!(solved, Err(Stop::Unbounded)) {
                break;
            }
            let tangents = self
                .handlers
                .iter()
                .flat_map(|handler| handler.far_tangents(&self.layout, &self.domain, &self.loose_squares, distance));
            let tangents = Vec::from_iter(tangents.map(Arc::new));
            if tangents.is_empty() {
                break;
            }
            self.active.add(tangents);
            solved = solve(self).map_err(|stop| if matches!(stop, Stop::Failure(_)) { Stop::Unbounded } else { stop });
        }
        solved
    }

    /// Without an optimum, only the ray shows which rows are missing. Returns whether there are any.
    fn add_rows_against_ray(&mut self) -> bool {
        let Some(ray) = self.active.ray.as_ref().filter(|_| self.has_moved) else { return false };
        let envelopes = self.handlers.iter().flat_map(|handler| handler.mccormick_rows(&self.layout, &self.domain));
        let all = self.first_rows.iter().cloned().chain(envelopes.map(Arc::new));
        let rows = Vec::from_iter(all.filter(|row| !admits_ray(row, ray)));
        let has_any = !rows.is_empty();
        self.active.add(rows);
        has_any
    }

    /// Replaces the objective by a multiple of one variable, and solves.
    pub(crate) fn minimise_variable(&mut self, variable: VarId, cost: f64, deadline: Instant) -> Result<Bound, Stop> {
        let column = self.layout.own_column(variable);
        self.layout.columns.iter_mut().for_each(|column| column.cost = 0.0);
        self.layout.columns[column].cost = cost;
        self.layout.cost_constant = 0.0;
        self.active.lp.set_objective(&self.layout.columns);
        self.optimum = None;
        self.forget_support();
        // To go without a bound is safe, so that answer needs no proof.
        let is_open = !self.layout.columns[column].bounds.is_bounded() && !self.needs_tangents();
        let (objective, limits) =
            (Objective { columns: &self.layout.columns, constant: 0.0 }, Limits { deadline, cutoff: f64::INFINITY });
        if is_open && self.active.run(objective, limits, None) == LpStatus::Unbounded {
            return Err(Stop::Unbounded);
        }
        self.solve_within(limits)
    }
}

/// The squares whose columns can rise for ever. A row lets them if it has no side that way, or if it has a variable
/// of its own that makes up for them, such as one that carries the objective.
fn loose_squares(model: &Model, domain: &Domain) -> BTreeSet<ProductId> {
    let is_open = |bounds: Interval, direction: f64| bounds.scaled(direction).upper == f64::INFINITY;
    let squares = model.products().iter().enumerate().filter(|(_, (x, y))| x == y);
    let squares = squares.filter(|&(index, _)| is_open(domain.products[index], 1.0));
    let mut loose = BTreeSet::from_iter(squares.map(|(index, _)| ProductId::new(index)));
    let mut uses = model.product_degrees();
    model.rows().iter().flat_map(|row| &row.expression.linear).for_each(|(id, _)| uses[id.index()] += 1);
    for row in model.rows() {
        let own = || row.expression.linear.iter().filter(|(id, _)| uses[id.index()] == 1);
        let [may_rise, may_fall] = [1.0, -1.0].map(|sign| {
            is_open(row.bounds, sign) || own().any(|&(id, a)| is_open(domain.variables[id.index()], -sign * a))
        });
        for (id, _) in row.expression.products.iter().filter(|&&(_, a)| !if a > 0.0 { may_rise } else { may_fall }) {
            loose.remove(id);
        }
    }
    loose
}
