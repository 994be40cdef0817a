//! An objective of integers alone takes only some values, so a better solution is better by a whole step.

use bicut_basics::rounding::{add_down, add_up, div_down, mul_down, mul_up, sum_error};
use bicut_model::{Domain, Model, VarId};

/// The steps that are tried are the smallest coefficient, divided by up to this.
const MAX_DIVISOR: u32 = 100;
/// The objective must stay within this share of a step of its values, and a bound must pass a step by `MARGIN` of one.
const MAX_ERROR: f64 = 1e-6;
const MARGIN: f64 = 1e-3;

/// Every solution has the value `origin + k · step`, for a whole k, to within `error`. Coefficients such as 0.1 and 0.3 are
/// no exact multiples of each other.
#[derive(Clone, Copy)]
pub struct ObjectiveStep {
    origin: f64,
    step: f64,
    error: f64,
}

impl ObjectiveStep {
    pub fn of(model: &Model, domain: &Domain) -> Option<Self> {
        let is_integer = |id: VarId| model.variables()[id.index()].integer;
        let linear =
            model.cost().linear.iter().map(|&(id, a)| is_integer(id).then_some((a, domain.variables[id.index()])));
        let products = model.cost().products.iter().map(|&(id, a)| {
            let (x, y) = model.products()[id.index()];
            (is_integer(x) && is_integer(y)).then_some((a, domain.products[id.index()]))
        });
        let terms: Vec<_> = linear.chain(products).collect::<Option<_>>()?;
        let smallest = terms.iter().map(|term| term.0.abs()).reduce(f64::min)?;
        let steps = (1..=MAX_DIVISOR).map(|divisor| smallest / f64::from(divisor)).chain([1.0]);
        steps
            .map(|step| {
                let errors = terms
                    .iter()
                    .map(|&(a, range)| mul_up((a / step).round().mul_add(step, -a).abs(), range.magnitude()));
                let size: f64 = terms.iter().map(|(a, range)| a.abs() * range.magnitude()).sum();
                let rounding = sum_error(terms.len(), size + model.cost_constant().abs());
                Self { origin: model.cost_constant(), step, error: 2.0 * errors.sum::<f64>() + rounding }
            })
            .find(|found| found.error < MAX_ERROR * found.step)
    }

    /// No value lies between this and that of a solution.
    pub fn cutoff_below(self, value: f64) -> f64 {
        value - (1.0 - MARGIN) * self.step
    }

    /// A lower bound, raised to the next value.
    pub fn round_up(self, bound: f64) -> f64 {
        let steps = div_down(add_down(bound, -add_up(self.origin, self.error)), self.step).ceil();
        add_down(mul_down(steps, self.step), add_down(self.origin, -self.error)).max(bound)
    }
}
