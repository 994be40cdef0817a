//! Rounding the integers of a local optimum, some at a time, with a descent after each batch.

use bicut_basics::tolerance::FEASIBILITY;
use bicut_model::{Domain, Interval, Model, Propagator, VarId};

use crate::linearisation::Budget;
use crate::trust_region::infeasibility;

/// After a rounding, propagation visits at most this many rows and products.
const VISITS: usize = 100;
/// The accuracy of a descent before the last integer is fixed, and after.
const COARSE: f64 = 1e-3;
const FINE: f64 = 1e-8;
/// A value this near to a whole number takes no new descent to round.
const NEARLY_WHOLE: f64 = 1e-3;
const WORK_OF_A_RANGE: u64 = 2;

/// A local solver: from some values, within some bounds, to some accuracy.
pub type Descend<'a> = &'a mut dyn FnMut(Vec<f64>, &[Interval], f64) -> Vec<f64>;

pub struct Dive<'a, 'm> {
    pub model: &'m Model,
    pub propagator: &'a mut Propagator<'m>,
    pub budget: &'a Budget,
    pub descend: Descend<'a>,
    /// A value is rounded up if its fraction is above what this gives.
    pub threshold: &'a mut dyn FnMut() -> f64,
    /// How many roundings that leave no feasible point may be taken back.
    pub retreats: usize,
}

fn fraction(value: f64) -> f64 {
    (value - value.round()).abs()
}

impl Dive<'_, '_> {
    /// The last point, which may be neither whole nor feasible.
    pub fn run(&mut self, mut values: Vec<f64>, mut domain: Domain, integers: &[usize]) -> Vec<f64> {
        let is_whole = integers.iter().all(|&index| fraction(values[index]) <= FEASIBILITY);
        if !is_whole {
            values = (self.descend)(values, &domain.variables, COARSE);
            if !self.is_feasible(&values) {
                return values;
            }
        }
        let (mut most, mut flips) = (integers.len(), false);
        while !self.budget.is_spent() {
            let is_open = |domain: &Domain, index: usize| domain.variables[index].width() > 0.0;
            let mut open = Vec::from_iter(integers.iter().copied().filter(|&index| is_open(&domain, index)));
            open.sort_by(|&a, &b| fraction(values[a]).total_cmp(&fraction(values[b])));
            let whole = open.iter().filter(|&&index| fraction(values[index]) <= NEARLY_WHOLE).count();
            let fractional = open.len() - whole;
            // Fixing a whole value early would only take away room that a later rounding may need.
            let batch = match self.retreats > 0 && fractional > 0 {
                true => &open[whole..][..fractional.div_ceil(2).min(most)],
                false => &open[..open.len().div_ceil(2).max(whole).min(open.len() - fractional / 2).min(most)],
            };
            let reached = self.rounded(&values, &domain, batch, flips).map(|domain| {
                let is_last = !open.iter().any(|&index| is_open(&domain, index));
                let start = values.iter().zip(&domain.variables).map(|(&value, bounds)| bounds.nearest(value));
                let values = (self.descend)(start.collect(), &domain.variables, if is_last { FINE } else { COARSE });
                (values, domain, is_last)
            });
            match reached.filter(|(values, ..)| self.is_feasible(values)) {
                Some((values, _, true)) => return values,
                Some((next, narrower, false)) => (values, domain, most, flips) = (next, narrower, 2 * most, false),
                None if self.retreats == 0 || flips || batch.is_empty() => break,
                None => (self.retreats, most, flips) = (self.retreats - 1, batch.len().div_ceil(3), batch.len() == 1),
            }
            most = most.min(integers.len());
        }
        values
    }

    fn is_feasible(&self, values: &[f64]) -> bool {
        infeasibility(self.model, &self.model.lift(values.to_vec())) <= 10.0 * COARSE
    }

    /// The box with some integers fixed. Each takes the other way if propagation refutes the first, or if it `flips`.
    fn rounded(&mut self, values: &[f64], domain: &Domain, batch: &[usize], flips: bool) -> Option<Domain> {
        let mut domain = domain.clone();
        for &index in batch {
            let (value, bounds) = (values[index], domain.variables[index]);
            if bounds.width() == 0.0 {
                continue;
            }
            let offset = if fraction(value) <= NEARLY_WHOLE { 0.5 } else { (self.threshold)() };
            let first = bounds.nearest((value - offset).ceil() + 0.0);
            let goes_up = first < bounds.upper && (first <= value || first == bounds.lower);
            let ways = [first, if goes_up { first + 1.0 } else { first - 1.0 }];
            domain = ways.into_iter().skip(usize::from(flips)).find_map(|rounded| {
                self.budget.charge(WORK_OF_A_RANGE * (domain.variables.len() + domain.products.len()) as u64);
                let mut fixed = domain.clone();
                fixed.variables[index] = Interval::point(rounded);
                self.propagator.tighten_from(&mut fixed, VarId::new(index), VISITS).then_some(fixed)
            })?;
        }
        Some(domain)
    }
}
