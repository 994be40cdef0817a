//! The local solver: successive linear programming on an exact penalty, in a trust region (Zhang, Kim and Lasdon, An
//! improved successive linear programming algorithm).

use bicut_model::{Interval, Model, Point};

use crate::cover::fixed;
use crate::linearisation::{Budget, Linearisation};

const MAX_STEPS: usize = 80;
/// A side of the products is fixed no more once that has failed to mend this many steps in a row.
const CREDIT: usize = 6;
/// The price of missing a row by its largest coefficient, in units of the largest cost. A descent
/// that ends infeasible goes on with the next.
const PENALTIES: [f64; 3] = [10.0, 1e3, 1e6];
/// A descent is given up once this many of its hoped-for steps would not reach the known solution.
const HOPE: f64 = 30.0;
/// An infeasible point goes on to the next penalty once a step promises less than this share of the price of its misses.
const MIN_REPAIR: f64 = 1e-3;

/// The range of a factor, cut off some way from its value. A far bound is often only a stand-in for none.
pub fn near(bounds: Interval, value: f64) -> Interval {
    let reach = 2.0 * value.abs() + 100.0;
    bounds.intersect(Interval::new(value - reach, value + reach))
}

/// The sum of the misses of the rows, each in units of its largest coefficient.
pub fn infeasibility(model: &Model, point: &Point) -> f64 {
    model.rows().iter().map(|row| row.bounds.distance(row.expression.value(point)) / row.expression.scale()).sum()
}

pub struct Descent<'a> {
    pub model: &'a Model,
    pub is_factor: &'a [bool],
    pub covers: &'a [Vec<bool>; 2],
    pub budget: &'a Budget,
    /// The objective value of the known solution.
    pub to_beat: f64,
}

impl Descent<'_> {
    /// A stationary point within some bounds, or where the descent was given up.
    pub fn run(&self, values: Vec<f64>, bounds: &[Interval], accuracy: f64) -> Vec<f64> {
        let (model, scale) = (self.model, self.model.cost().scale());
        let (mut point, mut basis) = (model.lift(values), None);
        let (mut side_bases, mut credits) = ([None, None], [CREDIT; 2]);
        for penalty in PENALTIES {
            let price = |point: &Point| penalty * infeasibility(model, point);
            let merit = |point: &Point| model.cost().value(point) / scale + price(point);
            let (mut radius, mut current) = (0.5, merit(&point));
            for _ in 0..MAX_STEPS {
                let step = Linearisation::new(model, &point, self.region(&point, bounds, radius), penalty);
                let Some((values, predicted)) = step.solve(&mut basis, self.budget) else { break };
                let (mut next, hoped) = (model.lift(values), current - predicted);
                // The products bend a step off the rows. With one side of them fixed, an LP leads back exactly.
                for (side, cover) in self.covers.iter().enumerate() {
                    if current - merit(&next) > 0.75 * hoped || credits[side] == 0 {
                        continue;
                    }
                    let exact = Linearisation::new(model, &next, fixed(cover, bounds, &next.variables), penalty);
                    let Some((values, reached)) = exact.solve(&mut side_bases[side], self.budget) else { continue };
                    credits[side] = if current - reached > 0.25 * hoped { CREDIT } else { credits[side] - 1 };
                    next = model.lift(values);
                }
                let gained = current - merit(&next);
                if gained > 0.0 {
                    (point, current) = (next, current - gained);
                }
                let is_hopeless = current - HOPE * hoped > (self.to_beat - model.cost_constant()) / scale;
                if is_hopeless || self.budget.is_spent() {
                    return point.variables;
                }
                if hoped <= (accuracy * current.abs().max(accuracy.sqrt())).max(MIN_REPAIR * price(&point)) {
                    break;
                }
                if gained < 0.25 * hoped {
                    radius *= 0.3;
                } else if gained > 0.75 * hoped && radius < 0.5 {
                    radius *= 2.0;
                }
            }
            if infeasibility(model, &point) <= accuracy {
                break;
            }
        }
        point.variables
    }

    /// Factors are held within `radius` times their range.
    fn region(&self, point: &Point, bounds: &[Interval], radius: f64) -> impl Iterator<Item = Interval> {
        bounds.iter().zip(&point.variables).zip(self.is_factor).map(move |((&bounds, &value), &is_factor)| {
            let reach = if is_factor { radius * near(bounds, value).width() } else { f64::INFINITY };
            bounds.intersect(Interval::new(value - reach, value + reach))
        })
    }
}
