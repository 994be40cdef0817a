//! The dual method, with steepest-edge pricing and the bound-flipping ratio test (Koberstein, The dual simplex
//! method: techniques for a fast and stable implementation).

use crate::accumulator::Sparse;
use crate::tableau::{Direction, TableauRow};
use crate::{Limits, MIN_PIVOT, Outcome, Place, Simplex, TOLERANCE};

/// After this many pivots that gain nothing, the reduced costs are moved apart by about `PERTURBATION`.
const STALL: usize = 20;
const PERTURBATION: f64 = 1e-7;
/// A longer step is not worth a pivot below this share of the one before.
const MIN_PIVOT_SHARE: f64 = 0.01;
/// The values are computed afresh after this many pivots.
const PHASE_LENGTH: usize = 500;

/// A variable that can move the leaving one towards its bound.
#[derive(Clone, Copy, Default)]
struct Candidate {
    variable: usize,
    /// The size of its entry, and of its reduced cost.
    entry: f64,
    cost: f64,
}

/// What the pivots keep up to date, so that none has to look at every variable.
struct Watch {
    objective: f64,
    /// All basic variables that miss their bounds are among these.
    suspects: Vec<usize>,
    is_suspect: Vec<bool>,
}

impl Simplex {
    /// `Optimal` says that the values are feasible. The reduced costs may then be those of other costs.
    pub(crate) fn run_dual(&mut self, limits: Limits) -> Outcome {
        self.make_dual_feasible();
        let (mut stalls, mut watch) = (0, self.watch());
        while let Some(leaving) = self.most_infeasible(&mut watch) {
            if let Some(outcome) = self.reached_limit(limits) {
                return outcome;
            }
            if watch.objective > limits.cutoff {
                return Outcome::Stopped;
            }
            let row = self.tableau_row(leaving);
            let bounds = self.bounds[leaving];
            let (sign, target, place) = match self.values[leaving] < bounds.lower {
                true => (1.0, bounds.lower, Place::Lower),
                false => (-1.0, bounds.upper, Place::Upper),
            };
            let Some((entering, flipped)) = self.ratio_test(&row, sign) else {
                // Pivots from an ill-conditioned basis can leave the values far from their rows.
                let believed = self.infeasibility(leaving);
                if !self.refine_values() || sign * (target - self.values[leaving]) < believed / 2.0 {
                    break;
                }
                self.keep_ray(&row, sign);
                return Outcome::Infeasible;
            };
            if let Some((steps, direction)) = self.flip(&flipped) {
                self.follow(&mut watch, &steps, &direction, 1.0);
            }
            let direction = self.direction(&[(entering.variable, 1.0)]);
            let pivot = direction.change_of(leaving);
            if (pivot.abs() - entering.entry).abs() > 1e-3 * entering.entry {
                self.rebuild();
                break;
            }
            if entering.cost == 0.0 {
                self.reduced_costs[entering.variable] = 0.0;
            }
            let length = (target - self.values[leaving]) / pivot;
            self.advance(&direction, length);
            self.values[entering.variable] += length;
            self.pivot(&row, place, entering.variable, &direction);
            self.follow(&mut watch, &[(entering.variable, 1.0)], &direction, length);
            self.iterations += 1;
            stalls = if entering.cost > TOLERANCE { 0 } else { stalls + 1 };
            if stalls == STALL {
                self.perturb();
                stalls = 0;
            }
            if !self.renew_inverse() {
                break;
            }
            if self.iterations.is_multiple_of(PHASE_LENGTH) {
                if !self.refine_values() {
                    break;
                }
                watch = self.watch();
            }
        }
        Outcome::Optimal
    }

    fn watch(&mut self) -> Watch {
        let misses = |variable: usize| self.infeasibility(variable) > TOLERANCE;
        let is_suspect = Vec::from_iter((0..self.values.len()).map(misses));
        self.effort += 2 * self.values.len() as u64;
        Watch {
            objective: self.costs.iter().zip(&self.values).map(|(cost, value)| cost * value).sum(),
            suspects: (0..self.values.len()).filter(|&variable| is_suspect[variable]).collect(),
            is_suspect,
        }
    }

    /// Takes note of a move that was made.
    fn follow(&self, watch: &mut Watch, steps: &[(usize, f64)], direction: &Direction, length: f64) {
        for &(variable, change) in steps.iter().chain(&direction.changes) {
            watch.objective += self.costs.get(variable).map_or(0.0, |cost| cost * length * change);
            if (self.infeasibility(variable) > TOLERANCE) & !watch.is_suspect[variable] {
                watch.is_suspect[variable] = true;
                watch.suspects.push(variable);
            }
        }
    }

    /// A variable whose reduced cost has the wrong sign goes to its other bound. If it has none, its cost is shifted.
    fn make_dual_feasible(&mut self) {
        let mut flipped = Vec::new();
        for variable in 0..self.values.len() {
            if self.is_attractive(variable) {
                match self.bounds[variable].is_bounded() {
                    true => flipped.push(variable),
                    false => self.reduced_costs[variable] = 0.0,
                }
                self.has_fresh_duals = false;
            }
        }
        self.flip(&flipped);
    }

    /// Returns the steps and their direction, if there are any.
    fn flip(&mut self, variables: &[usize]) -> Option<(Sparse, Direction)> {
        variables.first()?;
        let mut steps = Vec::with_capacity(variables.len());
        for &variable in variables {
            self.places[variable] = if self.places[variable] == Place::Lower { Place::Upper } else { Place::Lower };
            let value = self.resting_value(variable);
            steps.push((variable, value - std::mem::replace(&mut self.values[variable], value)));
        }
        let direction = self.direction(&steps);
        self.advance(&direction, 1.0);
        Some((steps, direction))
    }

    fn perturb(&mut self) {
        for (variable, cost) in self.reduced_costs.iter_mut().enumerate() {
            let bounds = self.bounds[variable];
            if self.places[variable] != Place::Basic && (bounds.lower.is_finite() || bounds.upper.is_finite()) {
                let size = PERTURBATION * (1.0 + (variable as f64 * std::f64::consts::SQRT_2).fract());
                *cost += if self.places[variable] == Place::Lower { size } else { -size };
            }
        }
    }

    fn most_infeasible(&mut self, watch: &mut Watch) -> Option<usize> {
        let (mut best, mut most) = (None, 0.0);
        self.effort += 3 * watch.suspects.len() as u64;
        watch.suspects.retain(|&variable| {
            let infeasibility = self.infeasibility(variable);
            watch.is_suspect[variable] = infeasibility > TOLERANCE && self.places[variable] == Place::Basic;
            if !watch.is_suspect[variable] {
                return false;
            }
            if self.weights[variable].is_nan() {
                let sensitivity = self.sensitivity(variable);
                self.weights[variable] = self.weight(variable, &sensitivity);
            }
            let merit = infeasibility * infeasibility / self.weights[variable];
            if merit >= most {
                (best, most) = (Some(variable), merit);
            }
            true
        });
        best
    }

    fn candidates(&self, row: &TableauRow, sign: f64) -> Vec<Candidate> {
        let (mut candidates, mut count) = (vec![Candidate::default(); row.entries.len()], 0);
        for &(variable, entry) in &row.entries {
            let way = 1f64.copysign(sign * entry);
            candidates[count] =
                Candidate { variable, entry: entry.abs(), cost: (way * self.reduced_costs[variable]).max(0.0) };
            count += usize::from((entry.abs() > MIN_PIVOT) & self.can_move(variable, way));
        }
        candidates.truncate(count);
        candidates
    }

    /// The entering variable, and those that the dual step passes and that go to their other bound. Candidates
    /// whose ratios tie within the tolerance are taken as a group, and the largest entry of a group stands for it.
    fn ratio_test(&mut self, row: &TableauRow, sign: f64) -> Option<(Candidate, Vec<usize>)> {
        let mut candidates = self.candidates(row, sign);
        let mut shortfall = self.infeasibility(row.basic);
        let (mut passed, mut chosen) = (Vec::new(), None::<(Candidate, usize)>);
        self.effort += 4 * row.entries.len() as u64;
        while shortfall > TOLERANCE / 2.0 {
            self.effort += 3 * candidates.len() as u64;
            let reach = candidates.iter().map(|one| (one.cost + TOLERANCE / 2.0) / one.entry).reduce(f64::min)?;
            let (before, mut best) = (passed.len(), None::<Candidate>);
            for one in candidates.extract_if(.., |one| one.cost <= reach * one.entry) {
                let bounds = self.bounds[one.variable];
                shortfall -= one.entry * (bounds.upper - bounds.lower);
                passed.push(one.variable);
                best = best.filter(|best| best.entry >= one.entry).or(Some(one));
            }
            let best = best?;
            if chosen.is_none_or(|(earlier, _)| best.entry >= MIN_PIVOT_SHARE * earlier.entry) {
                chosen = Some((best, before));
            }
        }
        let (entering, flips) = chosen?;
        passed.truncate(flips);
        Some((entering, passed))
    }

    fn keep_ray(&mut self, row: &TableauRow, sign: f64) {
        self.ray = vec![0.0; self.matrix.rows.len()];
        for &(slot, weight) in &row.sensitivity {
            self.ray[self.kernel.rows[slot]] = -sign * weight;
        }
        if let Some(own) = row.basic.checked_sub(self.column_count()) {
            self.ray[own] = sign;
        }
    }
}
