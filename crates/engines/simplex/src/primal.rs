//! The primal method, for new costs and for what the dual one leaves. It has Devex pricing and the two-pass ratio
//! test of Harris (Pivot selection methods of the Devex LP code).

use crate::tableau::Direction;
use crate::{Limits, MIN_PIVOT, Outcome, Place, Simplex, TOLERANCE};

impl Simplex {
    /// Whether a nonbasic variable may go up, for a positive `way`, or else down.
    pub(crate) fn can_move(&self, variable: usize, way: f64) -> bool {
        let bounds = self.bounds[variable];
        let (place, goes_up) = (self.places[variable], way > 0.0);
        // Without short circuits, since these are asked of every variable and no branch could be predicted.
        let from_lower = (place == Place::Lower) & (goes_up | (bounds.lower == f64::NEG_INFINITY));
        (bounds.lower < bounds.upper) & (from_lower | ((place == Place::Upper) & !goes_up))
    }

    /// Whether the objective falls if a variable leaves its bound.
    pub(crate) fn is_attractive(&self, variable: usize) -> bool {
        let cost = self.reduced_costs[variable];
        (cost.abs() > TOLERANCE) & self.can_move(variable, -cost)
    }

    fn most_attractive_by(&self, weight: impl Fn(usize) -> f64) -> Option<usize> {
        let attractive = (0..self.values.len()).filter(|&variable| self.is_attractive(variable));
        let merits = attractive.map(|variable| (variable, self.reduced_costs[variable].powi(2) / weight(variable)));
        merits.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(variable, _)| variable)
    }

    pub(crate) fn run_primal(&mut self, limits: Limits) -> Outcome {
        let mut weights = vec![1.0; self.values.len()];
        while let Some(entering) = self.most_attractive_by(|variable| weights[variable]) {
            if let Some(outcome) = self.reached_limit(limits) {
                return outcome;
            }
            self.iterations += 1;
            self.effort += self.values.len() as u64;
            let way = -self.reduced_costs[entering].signum();
            let direction = self.direction(&[(entering, 1.0)]);
            let width = self.bounds[entering].upper - self.bounds[entering].lower;
            match self.first_to_block(&direction, way).filter(|&(_, length)| length < width) {
                Some((leaving, length)) => {
                    let pivot = direction.change_of(leaving);
                    let row = self.tableau_row(leaving);
                    let weight: f64 = weights[entering] / (pivot * pivot);
                    for &(variable, entry) in &row.entries {
                        weights[variable] = (entry * entry * weight).max(weights[variable]);
                    }
                    weights[leaving] = weight.max(1.0);
                    self.advance(&direction, way * length);
                    self.values[entering] += way * length;
                    self.pivot(&row, if way * pivot > 0.0 { Place::Upper } else { Place::Lower }, entering, &direction);
                }
                None if width.is_finite() => {
                    self.advance(&direction, way * width);
                    self.values[entering] += way * width;
                    self.places[entering] = if way > 0.0 { Place::Upper } else { Place::Lower };
                }
                None => {
                    self.ray = vec![0.0; self.column_count()];
                    for (variable, change) in direction.changes.into_iter().chain([(entering, 1.0)]) {
                        self.ray.get_mut(variable).into_iter().for_each(|step| *step = way * change);
                    }
                    return Outcome::Unbounded;
                }
            }
            if !self.renew_inverse() {
                break;
            }
        }
        Outcome::Optimal
    }

    /// The basic variable that ends a step, and the length of that step.
    fn first_to_block(&self, direction: &Direction, way: f64) -> Option<(usize, f64)> {
        let (mut blockers, mut reach) = (Vec::new(), f64::INFINITY);
        for &(variable, change) in direction.changes.iter().filter(|change| change.1.abs() > MIN_PIVOT) {
            let (bounds, value) = (self.bounds[variable], self.values[variable]);
            let room = if way * change > 0.0 { bounds.upper - value } else { value - bounds.lower }.max(0.0);
            if room.is_finite() {
                reach = reach.min((room + TOLERANCE / 2.0) / change.abs());
                blockers.push((variable, room / change.abs(), change.abs()));
            }
        }
        let near = blockers.into_iter().filter(|&(_, length, _)| length <= reach);
        near.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(variable, length, _)| (variable, length))
    }
}
