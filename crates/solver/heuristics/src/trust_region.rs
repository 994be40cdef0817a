//! Local search for any model: successive linear programming on an exact penalty, in a trust region.
//! Integers are first relaxed, then fixed a few at a time.

use std::cell::Cell;
use std::time::Instant;

use bicut_basics::clock::has_passed;
use bicut_basics::random::Random;
use bicut_basics::tolerance::{FEASIBILITY, TIGHT_FEASIBILITY};
use bicut_lp::{Basis, Highs, LpStatus};
use bicut_model::{Domain, Expression, FeasiblePoint, Interval, Model, Point, Propagator};
use bicut_program::{Affine, Column};

use crate::{better, polish};

const MAX_STEPS: usize = 60;
/// The price of missing a row by its largest coefficient, in units of the largest cost. A descent
/// that ends infeasible goes on with the next.
const PENALTIES: [f64; 3] = [10.0, 1e3, 1e6];
/// A descent here costs about as much as this many of the product-only search, and counts as that many restarts.
const RESTARTS_PER_DESCENT: usize = 10;

/// The range of a factor, cut off some way from its value where it has no bound.
fn near(bounds: Interval, value: f64) -> Interval {
    let reach = 2.0 * value.abs() + 10.0;
    let end = |end: f64, instead: f64| if end.is_finite() { end } else { instead };
    Interval::new(end(bounds.lower, value - reach), end(bounds.upper, value + reach))
}

pub struct Descent<'m> {
    model: &'m Model,
    domain: Domain,
    is_factor: Vec<bool>,
    deadline: Instant,
    pub work: Cell<usize>,
}

impl<'m> Descent<'m> {
    pub fn new(model: &'m Model, declared: &Domain, deadline: Instant) -> Self {
        // Steps are shares of the box, which may be far wider than the rows allow.
        let mut domain = declared.clone();
        if !Propagator::new(model).tighten_all(&mut domain) {
            domain.clone_from(declared);
        }
        let is_factor = model.product_degrees().into_iter().map(|degree| degree > 0).collect();
        Self { model, domain, is_factor, deadline, work: Cell::new(0) }
    }

    pub fn search(
        &self,
        start: Option<&Point>,
        known: Option<&FeasiblePoint>,
        restarts: usize,
        random: &mut Random,
    ) -> Option<FeasiblePoint> {
        let bounds = &self.domain.variables;
        let first: Vec<f64> = match start {
            Some(point) => point.variables.iter().zip(bounds).map(|(&value, bounds)| bounds.nearest(value)).collect(),
            None => bounds
                .iter()
                .map(|bounds| {
                    bounds.nearest(if bounds.is_bounded() { bounds.lower.midpoint(bounds.upper) } else { 0.0 })
                })
                .collect(),
        };
        let mut best = better(known.cloned(), self.dive(first.clone(), || 0.5));
        for _ in (0..restarts.div_ceil(RESTARTS_PER_DESCENT)).take_while(|_| !has_passed(self.deadline)) {
            let mut values = best.as_ref().map_or(&first, |best| &best.point().variables).clone();
            let share = random.between(0.1, 1.0);
            for ((value, &bounds), &is_factor) in values.iter_mut().zip(bounds).zip(&self.is_factor) {
                let bounds = if is_factor { near(bounds, *value) } else { bounds };
                if bounds.is_bounded() && random.chance(share) {
                    *value = random.between(bounds.lower, bounds.upper);
                }
            }
            best = better(best, self.dive(values, || random.between(0.05, 0.95)));
        }
        best
    }

    /// Descends, and fixes the more integral half of the open integers, until none is open.
    /// A value is rounded up if its fraction is above `threshold`.
    fn dive(&self, mut values: Vec<f64>, mut threshold: impl FnMut() -> f64) -> Option<FeasiblePoint> {
        let mut bounds = self.domain.variables.clone();
        let mut open: Vec<usize> = (0..bounds.len()).filter(|&index| self.model.variables()[index].integer).collect();
        loop {
            values = self.descend(values, &bounds);
            if open.is_empty() || self.infeasibility(&self.model.lift(values.clone())) > FEASIBILITY {
                return polish(self.model, values, self.deadline);
            }
            let fraction = |index: usize| (values[index] - values[index].round()).abs();
            open.sort_by(|&a, &b| fraction(b).total_cmp(&fraction(a)));
            let fractional = open.iter().filter(|&&index| fraction(index) > FEASIBILITY).count();
            let mut count = open.len().div_ceil(2).min(open.len() - fractional / 2);
            if fractional == 0 {
                count = open.len();
            }
            for index in open.split_off(open.len() - count) {
                values[index] = bounds[index].nearest((values[index] - threshold()).ceil() + 0.0);
                bounds[index] = Interval::point(values[index]);
            }
        }
    }

    fn infeasibility(&self, point: &Point) -> f64 {
        self.model
            .rows()
            .iter()
            .map(|row| row.bounds.distance(row.expression.value(point)) / row.expression.scale())
            .sum()
    }

    fn descend(&self, values: Vec<f64>, bounds: &[Interval]) -> Vec<f64> {
        let mut point = self.model.lift(values);
        let mut basis = None;
        for penalty in PENALTIES {
            let merit = |point: &Point| {
                self.model.cost().value(point) / self.model.cost().scale() + penalty * self.infeasibility(point)
            };
            let (mut radius, mut current) = (0.5, merit(&point));
            for _ in 0..MAX_STEPS {
                let Some((next, predicted)) = self.step(&point, bounds, radius, penalty, &mut basis) else { break };
                let (hoped, gained) = (current - predicted, current - merit(&next));
                if gained > 0.0 {
                    (point, current) = (next, current - gained);
                }
                if hoped <= TIGHT_FEASIBILITY * current.abs().max(1.0) {
                    break;
                }
                radius *= if gained < 0.25 * hoped {
                    0.3
                } else if gained > 0.75 * hoped && radius < 0.5 {
                    2.0
                } else {
                    1.0
                };
            }
            if self.infeasibility(&point) <= TIGHT_FEASIBILITY {
                break;
            }
        }
        point.variables
    }

    /// The optimum of the model linearised at `point`, with factors held within `radius` times
    /// their range, and the merit that the linearisation promises there. `basis` is carried from step to step.
    fn step(
        &self,
        point: &Point,
        bounds: &[Interval],
        radius: f64,
        penalty: f64,
        basis: &mut Option<Basis>,
    ) -> Option<(Point, f64)> {
        let column = |cost, bounds| Column { cost, bounds, needed_bounds: bounds };
        let region = |((bounds, &value), &is_factor): ((&Interval, &f64), &bool)| {
            let reach = if is_factor { radius * near(*bounds, value).width() } else { f64::INFINITY };
            column(0.0, bounds.intersect(Interval::new(value - reach, value + reach)))
        };
        let mut columns: Vec<Column> = bounds.iter().zip(&point.variables).zip(&self.is_factor).map(region).collect();
        let cost = self.linearised(self.model.cost(), point).within(Interval::point(0.0), &columns);
        cost.entries.iter().for_each(|&(index, cost)| columns[index].cost = cost);
        let mut rows = Vec::new();
        for row in self.model.rows() {
            let mut sum = self.linearised(&row.expression, point);
            for (sign, _) in row.sides() {
                sum.add(columns.len(), sign);
                columns.push(column(penalty, Interval::at_least(0.0)));
            }
            rows.push(sum.within(row.bounds.divided(row.expression.scale()), &columns));
        }
        let mut highs = Highs::unscaled(&columns, Some(1.0));
        highs.set_feasibility_tolerance(TIGHT_FEASIBILITY);
        highs.add_rows(&rows);
        basis.iter().for_each(|basis| highs.set_basis(basis));
        let status = highs.solve(self.deadline);
        *basis = highs.basis();
        self.work.set(self.work.get() + highs.work);
        (status == LpStatus::Optimal).then(|| {
            let predicted = columns.iter().zip(&highs.values).map(|(column, value)| column.cost * value).sum::<f64>()
                - cost.bounds.lower;
            (
                self.model
                    .lift(highs.values.iter().zip(bounds).map(|(&value, bounds)| bounds.nearest(value)).collect()),
                predicted,
            )
        })
    }

    /// The first-order expansion of an expression, in units of its largest coefficient.
    fn linearised(&self, expression: &Expression, point: &Point) -> Affine {
        let (mut sum, scale) = (Affine::default(), expression.scale());
        expression.linear.iter().for_each(|&(id, a)| sum.add(id.index(), a / scale));
        for &(id, a) in &expression.products {
            let (x, y) = self.model.products()[id.index()];
            sum.add(x.index(), a / scale * point.variables[y.index()]);
            sum.add(y.index(), a / scale * point.variables[x.index()]);
            sum.add_constant(-a / scale * point.products[id.index()]);
        }
        sum
    }
}
