//! Local search for any model: descents from several starts, each followed by a tabu search. Integers are rounded in
//! a dive, or found by a mixed-integer program with one side of the products fixed.

use std::time::Instant;

use bicut_barrier::Barrier;
use bicut_basics::random::Random;
use bicut_model::{Domain, FeasiblePoint, Interval, Model, Point, Propagator};

use crate::cover::{covers, fixed};
use crate::dive::Dive;
use crate::linearisation::{Budget, Linearisation};
use crate::tabu::Tabu;
use crate::trust_region::{Descent, near};
use crate::{better, polish};

/// A descent here costs about as much as this many of the product-only search, and counts as that many restarts.
const RESTARTS_PER_DESCENT: usize = 10;
/// Mixed-integer programs get at most this share of the work.
const MILP_SHARE: f64 = 0.5;
/// While no solution is known, a dive may take back this many roundings. A solver's first one is quicker without.
const RETREATS: usize = 30;

pub struct Search<'m> {
    model: &'m Model,
    domain: Domain,
    propagator: Propagator<'m>,
    is_factor: Vec<bool>,
    covers: [Vec<bool>; 2],
    integers: Vec<usize>,
    tabu: Tabu<'m>,
    budget: Budget,
    /// Made when it is first wanted. A large model may have none.
    barrier: Option<Option<Barrier<'m>>>,
    // The work of each solver.
    barrier_work: u64,
    linear_work: u64,
    milp_work: u64,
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
            barrier: None,
            barrier_work: 0,
            linear_work: 0,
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
        let mut found = self.dive(first.clone(), best.as_ref(), || 0.5);
        if found.is_none() && self.barrier.is_none() && !self.budget.is_spent() {
            found = self.dive(first.clone(), best.as_ref(), || 0.5);
        }
        best = self.improved(found, best, random);
        for _ in 0..restarts.div_ceil(RESTARTS_PER_DESCENT) {
            if self.budget.is_spent() {
                break;
            }
            let centre = best.as_ref().map_or(&first, |best| &best.point().variables).clone();
            let start = self.with_one_side_fixed(&centre, random).unwrap_or_else(|| self.shaken(centre, random));
            // A binary that is on mostly gives room, so rounding all up is a good way to a first solution.
            let goes_up = best.is_none() && random.chance(0.5);
            let found = self.dive(start, best.as_ref(), || if goes_up { 0.0 } else { random.between(0.05, 0.95) });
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

    /// A descent that rounds the integers. It is by the solver that has had less of the work.
    fn dive(
        &mut self,
        start: Vec<f64>,
        known: Option<&FeasiblePoint>,
        mut threshold: impl FnMut() -> f64,
    ) -> Option<FeasiblePoint> {
        let (model, budget, before) = (self.model, &self.budget, self.work());
        // The tabu search can start from any solution, so no descent is then hopeless.
        let to_beat = known.filter(|_| !self.tabu.has_moves()).map_or(f64::INFINITY, FeasiblePoint::cost);
        let linear = Descent { model, is_factor: &self.is_factor, covers: &self.covers, budget, to_beat };
        let meter = |work| {
            budget.charge(work);
            !budget.is_spent()
        };
        let takes_barrier = self.barrier_work < self.linear_work;
        let barrier = takes_barrier.then(|| self.barrier.get_or_insert_with(|| Barrier::new(model, &meter)));
        let mut barrier = barrier.and_then(Option::as_mut);
        let work = if barrier.is_some() { &mut self.barrier_work } else { &mut self.linear_work };
        let mut descend = |values: Vec<f64>, bounds: &[Interval], accuracy| match &mut barrier {
            Some(barrier) => barrier.run(&values, bounds, accuracy, &meter).values,
            None => linear.run(values, bounds, accuracy),
        };
        let mut dive = Dive {
            model,
            propagator: &mut self.propagator,
            budget,
            descend: &mut descend,
            threshold: &mut threshold,
            retreats: if known.is_some() || *work == 0 { 0 } else { RETREATS },
        };
        let values = dive.run(start, self.domain.clone(), &self.integers);
        *work += budget.work.get() - before;
        polish(model, values, budget.deadline)
    }
}
