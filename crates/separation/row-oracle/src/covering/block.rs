//! One block of a covering row, and the check of its part of a cut.

use std::collections::VecDeque;

use bicut_model::{Interval, VarId};

use super::polynomial::Polynomial;

/// The audit gives up on a block after this many boxes.
const MAX_BOXES: usize = 200_000;

/// Variables that monomials join, with their parts of the cut and of the row.
pub struct Block {
    pub variables: Vec<VarId>,
    pub is_integer: Vec<bool>,
    pub bounds: Vec<Interval>,
    pub cost: Polynomial,
    pub activity: Polynomial,
}

impl Block {
    /// Fails if the cost can be below both one and the activity, with a point that meets the demand if it finds one.
    pub fn check(&self, tolerance: f64) -> Result<(), Option<Vec<(VarId, f64)>>> {
        let excess = self.cost.plus(-1.0, &self.activity);
        if excess.0.iter().all(|term| term.0 >= 0.0) {
            return Ok(());
        }
        let Some(first) = self.where_cost_is_low() else { return Ok(()) };
        if !first.iter().all(|range| range.is_bounded()) {
            return Err(None);
        }
        let (mut boxes, mut has_failed) = (VecDeque::from([first.clone()]), false);
        for _ in 0..MAX_BOXES {
            let Some(bounds) = boxes.pop_front() else { return if has_failed { Err(None) } else { Ok(()) } };
            let middle = Vec::from_iter(bounds.iter().zip(&self.is_integer).map(|(range, &is_integer)| {
                let middle = range.lower.midpoint(range.upper);
                if is_integer { middle.floor() } else { middle }
            }));
            let (cost, activity) = (self.cost.value(&middle), self.activity.value(&middle));
            if cost < 1.0 - tolerance && activity >= 1.0 {
                return Err(Some(self.variables.iter().copied().zip(middle).collect()));
            }
            has_failed |= cost < activity.min(1.0) - tolerance;
            // Once the property has failed, only a point that meets the demand is of interest.
            let is_settled = if has_failed {
                self.activity.range(&bounds).upper < 1.0
            } else {
                self.is_proven(&excess, &bounds, &middle, tolerance)
            };
            if is_settled || self.cost.range(&bounds).lower >= 1.0 - tolerance {
                continue;
            }
            let share = |index: usize| if self.is_integer[index] && bounds[index].width() > 0.0 { 1.0 } else { 0.0 } + bounds[index].width() / first[index].width().max(f64::MIN_POSITIVE);
            let Some(index) = (0..bounds.len())
                .filter(|&index| bounds[index].width() > 0.0)
                .max_by(|&a, &b| share(a).total_cmp(&share(b)))
            else {
                continue;
            };
            let step = f64::from(self.is_integer[index]);
            for half in [Interval::at_most(middle[index]), Interval::at_least(middle[index] + step)] {
                let mut child = bounds.clone();
                child[index] = child[index].intersect(half);
                boxes.push_back(child);
            }
        }
        Err(None)
    }

    /// The bounds, cut off where one term of the cost reaches one. `None` if that leaves no point.
    pub fn where_cost_is_low(&self) -> Option<Vec<Interval>> {
        let mut bounds = self.bounds.clone();
        for (a, exponents) in self.cost.0.iter().filter(|term| term.1.iter().sum::<i32>() == 1) {
            let index = exponents.iter().position(|&exponent| exponent == 1)?;
            bounds[index].upper =
                bounds[index].upper.min(if self.is_integer[index] { (1.0 / a).floor() } else { 1.0 / a });
        }
        bounds.iter().all(|range| !range.is_empty()).then_some(bounds)
    }

    /// Whether some mix of cost − 1 and cost − activity is at least zero on a box. Where the cut touches the row,
    /// neither is alone; the mix whose gradient vanishes there is.
    fn is_proven(&self, excess: &Polynomial, bounds: &[Interval], middle: &[f64], tolerance: f64) -> bool {
        if excess.least(bounds) >= -tolerance {
            return true;
        }
        let (mut along, mut norm) = (0.0, 0.0);
        for (index, range) in bounds.iter().enumerate() {
            let [cost, activity] =
                [&self.cost, &self.activity].map(|part| part.derivative(index).value(middle) * range.width());
            along += cost * activity;
            norm += activity * activity;
        }
        let weight = (along / norm).clamp(0.0, 1.0);
        self.cost.plus(-weight, &self.activity).least(bounds) - (1.0 - weight) >= -tolerance
    }
}
