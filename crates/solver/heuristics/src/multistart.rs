//! Local search for any model: descents from several starts, each followed by a tabu search. Integers are rounded in
//! a dive, or found by a mixed-integer program with one side of the products fixed.

use std::time::Instant;

use bicut_basics::random::Random;
use bicut_basics::tolerance::FEASIBILITY;
use bicut_model::{Domain, FeasiblePoint, Interval, Model, Point, Propagator, VarId};

use crate::cover::{covers, fixed};
use crate::linearisation::{Budget, Linearisation};
use crate::tabu::Tabu;
use crate::trust_region::{Descent, infeasibility, near};
use crate::{better, polish};

/// A descent here costs about as much as this many of the product-only search, and counts as that many restarts.
const RESTARTS_PER_DESCENT: usize = 10;
/// Mixed-integer programs get at most this share of the work.
const MILP_SHARE: f64 = 0.5;
/// After a rounding, propagation visits at most this many rows and products.
const VISITS: usize = 100;
/// The accuracy of a descent before the last integer is fixed, and after.
const COARSE: f64 = 1e-3;
const FINE: f64 = 1e-8;

pub struct Search<'m> {
    model: &'m Model,
    domain: Domain,
    propagator: Propagator<'m>,
    is_factor: Vec<bool>,
    covers: [Vec<bool>; 2],
    integers: Vec<usize>,
    tabu: Tabu<'m>,
    budget: Budget,
    milp_work: u64,
}

fn fraction(value: f64) -> f64 {
    (value - value.round()).abs()
}

impl<'m> Search<'m> {
    pub fn new(model: &'m Model, declared: &Domain, deadline: Instant) -> Self {
        // Steps are shares of the box, which may be far wider than the rows allow.
        let (mut domain, mut propagator) = (declared.clone(), Propagator::new(model));
        if !propagator.tighten_all(&mut domain) {
            domain.clone_from(declared);
        }
        Self {
            model,
            propagator,
            is_factor: model.product_degrees().into_iter().map(|degree| degree > 0).collect(),
            integers: (0..model.variables().len()).filter(|&index| model.variables()[index].integer).collect(),
            covers: covers(model),
            tabu: Tabu::new(model, &domain),
            domain,
            budget: Budget { deadline, work: 0.into(), most_work: u64::MAX },
            milp_work: 0,
        }
    }

    pub fn allow(&mut self, work: u64) {
        self.budget.most_work = self.work().saturating_add(work);
    }

    pub fn work(&self) -> u64 {
        self.budget.work.get()
    }

    pub fn search(
        &mut self,
        start: Option<&Point>,
        known: Option<&FeasiblePoint>,
        restarts: usize,
        random: &mut Random,
    ) -> Option<FeasiblePoint> {
        let middle = |bounds: &Interval| if bounds.is_bounded() { bounds.lower.midpoint(bounds.upper) } else { 0.0 };
        let value = |(index, bounds): (usize, &Interval)| {
            bounds.nearest(start.map_or(middle(bounds), |point| point.variables[index]))
        };
        let first: Vec<f64> = self.domain.variables.iter().enumerate().map(value).collect();
        let mut best = known.cloned();
        let found = self.dive(first.clone(), best.as_ref(), || 0.5);
        best = self.improved(found, best, random);
        for _ in 0..restarts.div_ceil(RESTARTS_PER_DESCENT) {
            if self.budget.is_spent() {
                break;
            }
            let centre = best.as_ref().map_or(&first, |best| &best.point().variables).clone();
            let start = self.with_one_side_fixed(&centre, random).unwrap_or_else(|| self.shaken(centre, random));
            let found = self.dive(start, best.as_ref(), || random.between(0.05, 0.95));
            best = self.improved(found, best, random);
        }
        best
    }

    /// The best of both, and of a tabu search from the first that there is.
    fn improved(
        &self,
        found: Option<FeasiblePoint>,
        best: Option<FeasiblePoint>,
        random: &mut Random,
    ) -> Option<FeasiblePoint> {
        let moved = found.as_ref().or(best.as_ref()).and_then(|from| self.tabu.search(from, random, &self.budget));
        better(better(best, found), moved.and_then(|values| polish(self.model, values, self.budget.deadline)))
    }

    fn shaken(&self, mut values: Vec<f64>, random: &mut Random) -> Vec<f64> {
        let share = random.between(0.1, 1.0);
        for ((value, &bounds), &is_factor) in values.iter_mut().zip(&self.domain.variables).zip(&self.is_factor) {
            let bounds = if is_factor { near(bounds, *value) } else { bounds };
            if bounds.is_bounded() && random.chance(share) {
                *value = random.between(bounds.lower, bounds.upper);
            }
        }
        values
    }

    /// The best point that differs from `values` outside a cover alone, if the work for that can be spared.
    fn with_one_side_fixed(&mut self, values: &[f64], random: &mut Random) -> Option<Vec<f64>> {
        if self.integers.is_empty() {
            return None;
        }
        let point = self.model.rounded(values.to_vec());
        let bounds = fixed(&self.covers[random.below(2)], &self.domain.variables, &point.variables);
        let linear = Linearisation::new(self.model, &point, bounds, 0.0);
        let before = self.work();
        if (self.milp_work + linear.work_of_a_milp()) as f64 > MILP_SHARE * before as f64 {
            return None;
        }
        let found = linear.solve_with_integers(&self.integers, &self.budget);
        self.milp_work += self.work() - before;
        found
    }

    /// Fixes the more integral half of the open integers and descends, until none is open.
    /// A value is rounded up if its fraction is above `threshold`.
    fn dive(
        &mut self,
        mut values: Vec<f64>,
        known: Option<&FeasiblePoint>,
        mut threshold: impl FnMut() -> f64,
    ) -> Option<FeasiblePoint> {
        // The tabu search can start from any solution, so no descent is then hopeless.
        let to_beat = known.filter(|_| !self.tabu.has_moves()).map_or(f64::INFINITY, FeasiblePoint::cost);
        let descent = Descent {
            model: self.model,
            is_factor: &self.is_factor,
            covers: &self.covers,
            budget: &self.budget,
            to_beat,
        };
        let (mut domain, mut open) = (self.domain.clone(), self.integers.clone());
        let mut is_settled = !open.is_empty() && open.iter().all(|&index| fraction(values[index]) <= FEASIBILITY);
        loop {
            if !std::mem::take(&mut is_settled) {
                values = descent.run(values, &domain.variables, if open.is_empty() { FINE } else { COARSE });
                if open.is_empty()
                    || infeasibility(self.model, &self.model.lift(values.clone())) > 10.0 * COARSE
                    || self.budget.is_spent()
                {
                    return polish(self.model, values, self.budget.deadline);
                }
            }
            open.sort_by(|&a, &b| fraction(values[b]).total_cmp(&fraction(values[a])));
            let fractional = open.iter().filter(|&&index| fraction(values[index]) > FEASIBILITY).count();
            let count =
                if fractional == 0 { open.len() } else { open.len().div_ceil(2).min(open.len() - fractional / 2) };
            for index in open.split_off(open.len() - count).into_iter().rev() {
                let rounded = domain.variables[index].nearest((values[index] - threshold()).ceil() + 0.0);
                domain.variables[index] = Interval::point(rounded);
                self.propagator.tighten_from(&mut domain, VarId::new(index), VISITS).then_some(())?;
            }
            values.iter_mut().zip(&domain.variables).for_each(|(value, bounds)| *value = bounds.nearest(*value));
        }
    }
}
