//! A point of the barrier method with its multipliers, and the Newton step from it.

use bicut_model::{Interval, Model};

use crate::program::Program;
use crate::{Meter, Stationary};

/// The objective's steepest slope, and the price of a miss, where each row's steepest slope is one.
const COST_SIZE: f64 = 10.0;
const PENALTY: f64 = 1e4;
/// The least weight of the barrier at the start.
const MIN_FIRST_WEIGHT: f64 = 1e-2;
/// A start is moved inside its bounds by this share of a unit, times the root of the barrier's weight.
const PUSH: f64 = 0.03;
const MAX_PUSH: f64 = 0.3;
/// A range below this share of its size counts as a point.
const MIN_WIDTH: f64 = 1e-9;
/// A variable with one bound is drawn towards it by this multiple of the barrier's weight. Else it might drift off.
const DAMPING: f64 = 1e-3;
/// The diagonal has at least this, with either sign, so that any order of pivots will do.
const REGULARISATION: f64 = 1e-9;
/// The first and the largest shift that makes the curvature positive.
const SHIFTS: (f64, f64) = (1e-4, 1e12);
/// A step must lower the misses or the objective by this share of the misses.
const MIN_GAIN: f64 = 1e-5;
const MAX_HALVINGS: usize = 12;
/// A step that is cut to this share was far too long.
const SHORT: f64 = 0.02;
/// A bound's multiplier stays within this factor of its central value.
const MAX_SPREAD: f64 = 1e10;

/// A result is moved onto a bound by at most this share of a unit.
const MAX_SNAP: f64 = 1e-7;

/// One finite bound of a variable that is free.
struct Side {
    variable: usize,
    /// One for a lower bound.
    sign: f64,
    end: f64,
    multiplier: f64,
}

impl Side {
    fn room(&self, values: &[f64]) -> f64 {
        self.sign * (values[self.variable] - self.end)
    }
}

/// The sum of the misses of the equations, and the objective with the barrier.
#[derive(Clone, Copy)]
struct Merit {
    misses: f64,
    cost: f64,
}

pub struct Iterate<'p> {
    pub program: &'p mut Program,
    /// That of the barrier.
    pub weight: f64,
    // By variable.
    values: Vec<f64>,
    units: Vec<f64>,
    is_free: Vec<bool>,
    /// The slope that the penalty or the damping adds, as a constant and a multiple of the weight.
    slopes: Vec<(f64, f64)>,
    sides: Vec<Side>,
    // By row.
    multipliers: Vec<f64>,
    residuals: Vec<f64>,
    /// No step may be worse in both respects than one of these.
    filter: Vec<Merit>,
    most_misses: f64,
    last_shift: f64,
    /// It rises while the steps are far too long, as they are where nothing is curved.
    least_shift: f64,
}

fn has_room(bounds: Interval) -> bool {
    bounds.width() > MIN_WIDTH * bounds.nearest(0.0).abs().max(MIN_WIDTH)
}

fn inside(bounds: Interval, value: f64, margin: f64) -> f64 {
    let margin = if has_room(bounds) { margin.min(bounds.width() / 4.0) } else { 0.0 };
    value.max(bounds.lower + margin).min(bounds.upper - margin)
}

impl<'p> Iterate<'p> {
    pub fn new(model: &Model, program: &'p mut Program, start: &[f64], bounds: &[Interval]) -> Self {
        let unit = |(value, bounds): (&f64, &Interval)| value.abs().max(1.0).min(bounds.width());
        let (mut units, mut values) = (Vec::from_iter(start.iter().zip(bounds).map(unit)), start.to_vec());
        program.scale(model, &values, &units, COST_SIZE);
        values.resize(program.variables, 0.0);
        // With a barrier that is weak beside the price of the misses, each step would soon meet a bound.
        let mean_miss = program.misses(&values) / program.variables as f64;
        let weight = MIN_FIRST_WEIGHT.max(PENALTY * (10.0 * mean_miss).min(1.0));
        let push = (PUSH * weight.sqrt()).min(MAX_PUSH);
        (0..start.len()).for_each(|x| values[x] = inside(bounds[x], start[x], push * units[x]));
        units.resize(program.variables, 1.0);
        let (activities, mut bounds) = (program.residuals(&values), bounds.to_vec());
        let mut slopes = vec![(0.0, 0.0); start.len()];
        for (extra, value) in program.extras.iter().zip(&mut values[start.len()..]) {
            let own = program.bounds_of(extra);
            *value = if extra.is_elastic { weight / PENALTY } else { inside(own, activities[extra.row], push) };
            slopes.push((if extra.is_elastic { PENALTY } else { 0.0 }, 0.0));
            bounds.push(own);
        }
        let (is_free, mut sides) = (Vec::from_iter(bounds.iter().copied().map(has_room)), Vec::new());
        for (variable, bounds) in bounds.iter().enumerate().filter(|(variable, _)| is_free[*variable]) {
            for (sign, end) in [(1.0, bounds.lower), (-1.0, bounds.upper)].into_iter().filter(|end| end.1.is_finite()) {
                sides.push(Side { variable, sign, end, multiplier: 0.0 });
                slopes[variable].1 += sign * DAMPING / units[variable];
            }
        }
        let (multipliers, residuals) = (vec![0.0; program.rows], program.residuals(&values));
        let most_misses = 10.0 + 10.0 * residuals[..program.rows].iter().map(|miss| miss.abs()).sum::<f64>();
        let (filter, last_shift) = (Vec::new(), 0.0);
        let mut iterate = Self {
            program,
            weight,
            values,
            units,
            is_free,
            slopes,
            sides,
            multipliers,
            residuals,
            filter,
            most_misses,
            last_shift,
            least_shift: REGULARISATION,
        };
        iterate.take_up_misses();
        iterate
    }

    /// Meets every equation by its elastic variables or its own, and starts the multipliers afresh.
    pub fn take_up_misses(&mut self) {
        let first = self.program.variables - self.program.extras.len();
        // A row with one side lacks one of the two elastic variables, and then its own variable has no bound that way.
        for (extra, value) in self.program.extras.iter().zip(&mut self.values[first..]).rev() {
            let change = -extra.sign * self.residuals[extra.row];
            if change > 0.0 || !extra.is_elastic && self.program.bounds_of(extra).lower == f64::NEG_INFINITY {
                *value += change;
                self.residuals[extra.row] = 0.0;
            }
        }
        self.sides.iter_mut().for_each(|side| side.multiplier = self.weight / side.room(&self.values));
        for side in self.sides.iter_mut().filter(|side| self.slopes[side.variable].0 > 0.0) {
            side.multiplier = PENALTY;
        }
        self.multipliers.fill(0.0);
        self.filter.clear();
    }

    pub fn set_weight(&mut self, weight: f64) {
        self.weight = weight;
        self.filter.clear();
    }

    fn slope(&self, variable: usize) -> f64 {
        self.slopes[variable].0 + self.weight * self.slopes[variable].1
    }

    /// The gradients of the objective, and of the rows times their multipliers.
    pub fn differentiate(&mut self) -> [Vec<f64>; 2] {
        self.program.differentiate(&self.values, &self.multipliers, &self.is_free)
    }

    /// How far it is from the central point of the present weight.
    pub fn error(&self, [of_cost, of_rows]: &[Vec<f64>; 2]) -> f64 {
        let mut gradient = Vec::from_iter((0..of_cost.len()).map(|x| of_cost[x] + of_rows[x] + self.slope(x)));
        self.sides.iter().for_each(|side| gradient[side.variable] -= side.sign * side.multiplier);
        let dual = gradient.iter().zip(&self.units).map(|(slope, unit)| slope * unit);
        let central = self.sides.iter().map(|side| side.multiplier * side.room(&self.values) - self.weight);
        let size = self.multipliers.iter().fold(COST_SIZE, |most, multiplier| most.max(multiplier.abs())) / COST_SIZE;
        let errors = dual.map(|error| error / size).chain(central).chain(self.residuals[..self.program.rows].to_vec());
        errors.fold(0.0, |most, error| most.max(error.abs()))
    }

    fn merit(&self, values: &[f64], residuals: &[f64]) -> Merit {
        let (misses, cost) = residuals.split_at(self.program.rows);
        let linear: f64 = values.iter().enumerate().map(|(variable, value)| self.slope(variable) * value).sum();
        let barrier: f64 = self.sides.iter().map(|side| side.room(values).ln()).sum();
        Merit { misses: misses.iter().map(|miss| miss.abs()).sum(), cost: cost[0] + linear - self.weight * barrier }
    }

    /// Factors the system, with the least shift for which the curvature along the equations is positive.
    fn factor(&mut self, meter: Meter<'_>) -> Option<()> {
        let Program { system, diagonal, variables, .. } = &mut *self.program;
        for side in &self.sides {
            system.values[diagonal[side.variable]] += side.multiplier / side.room(&self.values);
        }
        diagonal[*variables..].iter().for_each(|&position| system.values[position] = -REGULARISATION);
        let (mut shift, mut added) = (self.least_shift, 0.0);
        while shift < SHIFTS.1 && meter(system.work) {
            for ((&position, unit), is_free) in diagonal.iter().zip(&self.units).zip(&self.is_free) {
                system.values[position] += if *is_free { (shift - added) / (unit * unit) } else { 1.0 };
            }
            if system.factor() == Some(*variables) {
                self.last_shift = if added > 0.0 { shift } else { self.last_shift };
                return Some(());
            }
            let first = if self.last_shift > 0.0 { self.last_shift / 3.0 } else { SHIFTS.0 };
            (added, shift) = (shift, first.max(8.0 * shift));
        }
        None
    }

    /// Returns whether a step was taken.
    pub fn step(&mut self, [of_cost, of_rows]: &[Vec<f64>; 2], meter: Meter<'_>) -> bool {
        let mut gradient = Vec::from_iter((0..of_cost.len()).map(|x| of_cost[x] + self.slope(x)));
        self.sides.iter().for_each(|side| gradient[side.variable] -= side.sign * self.weight / side.room(&self.values));
        let of_variables = gradient.iter().zip(of_rows).map(|(own, of_rows)| -own - of_rows);
        let right = Vec::from_iter(of_variables.chain(self.residuals[..self.program.rows].iter().map(|miss| -miss)));
        let Some(steps) = self.factor(meter).and_then(|()| self.program.system.solve(&right)) else { return false };
        let (of_values, of_multipliers) = steps.split_at(self.values.len());
        let of_side = |side: &Side| {
            let change = side.multiplier * side.sign * of_values[side.variable];
            (self.weight - change) / side.room(&self.values) - side.multiplier
        };
        let of_sides = Vec::from_iter(self.sides.iter().map(of_side));
        let rooms = self.sides.iter().map(|side| (side.room(&self.values), side.sign * of_values[side.variable]));
        let longest = self.longest_step(rooms);
        let dual_length = self.longest_step(self.sides.iter().map(|side| side.multiplier).zip(of_sides.clone()));
        let slope = gradient.iter().zip(of_values).map(|(slope, step)| slope * step).sum();
        let found = self.search_line(of_values, longest, slope);
        self.least_shift = match found {
            Some(length) if length > SHORT * longest => (self.least_shift / 10.0).max(REGULARISATION),
            _ => (100.0 * self.least_shift).max(SHIFTS.0.sqrt()),
        };
        let Some(length) = found else { return false };
        self.multipliers.iter_mut().zip(of_multipliers).for_each(|(multiplier, step)| *multiplier += length * step);
        for (side, step) in self.sides.iter_mut().zip(of_sides) {
            let central = self.weight / side.room(&self.values);
            side.multiplier =
                (side.multiplier + dual_length * step).max(central / MAX_SPREAD).min(central * MAX_SPREAD);
        }
        true
    }

    /// Up to one, and so that some positive numbers with their steps stay positive.
    fn longest_step(&self, numbers: impl Iterator<Item = (f64, f64)>) -> f64 {
        let share = 1.0 - self.weight.min(0.01);
        numbers.filter(|(_, step)| *step < 0.0).fold(1.0, |length, (value, step)| length.min(-share * value / step))
    }

    /// Moves the values, and returns by what multiple of the steps. `slope` is that of the merit's cost along them.
    fn search_line(&mut self, steps: &[f64], longest: f64, slope: f64) -> Option<f64> {
        let present = self.merit(&self.values, &self.residuals);
        let wanted =
            Merit { misses: (1.0 - MIN_GAIN) * present.misses, cost: present.cost - MIN_GAIN * present.misses };
        let noise = 10.0 * f64::EPSILON * present.cost.abs();
        for length in (0..MAX_HALVINGS).map(|halvings| longest / f64::from(1 << halvings)) {
            let values = Vec::from_iter(self.values.iter().zip(steps).map(|(value, step)| value + length * step));
            let residuals = self.program.residuals(&values);
            let merit = self.merit(&values, &residuals);
            let passes = |other: &Merit| merit.misses < other.misses || merit.cost < other.cost + noise;
            let is_admitted = merit.cost.is_finite() && merit.misses < self.most_misses;
            if is_admitted && passes(&wanted) && self.filter.iter().all(passes) {
                // A step that gains on the cost alone, and far more than is missed, leaves the filter as it is.
                if merit.cost >= present.cost || -slope * length <= present.misses {
                    self.filter.push(wanted);
                }
                (self.values, self.residuals) = (values, residuals);
                return Some(length);
            }
        }
        None
    }

    /// A variable that only the barrier keeps off its bound is put on it.
    pub fn result(mut self) -> Stationary {
        for side in &self.sides {
            let (room, unit) = (side.room(&self.values), self.units[side.variable]);
            if room / unit < (side.multiplier * unit).min(MAX_SNAP) {
                self.values[side.variable] = side.end;
            }
        }
        self.values.truncate(self.program.variables - self.program.extras.len());
        Stationary { values: self.values, multipliers: self.program.unscaled(&self.multipliers) }
    }
}
