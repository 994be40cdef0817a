//! The check of a solution against the model.

use bicut_basics::rounding::sum_error;
use bicut_basics::tolerance::{DATA_ROUNDING, FEASIBILITY, row_tolerance};

use crate::{Interval, Model, Point, Row, VarId, Variable};

/// In a row whose terms should all be zero, a value this small is a solver's noise.
const NOISE: f64 = 1e-12;

/// A widened row leaves this share of a user's tolerance to the solutions of the widened model.
const SPARED_TOLERANCE: f64 = 0.01;

/// Why some values are not a solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Violation {
    /// There is not one value for each variable.
    #[error("{values} values for {variables} variables")]
    Count {
        /// The number of values.
        values: usize,
        /// The number of variables.
        variables: usize,
    },
    /// A value is out of bounds, not an integer, or not finite.
    #[error("variable `{name}` cannot be {value}")]
    Variable {
        /// The variable.
        name: String,
        /// Its value.
        value: f64,
    },
    /// A row is violated.
    #[error("row `{name}` is missed by {amount:e}")]
    Row {
        /// The row.
        name: String,
        /// The distance of its activity from its bounds.
        amount: f64,
    },
    /// A function has no value.
    #[error("{place} {cause}")]
    Undefined {
        /// The row or the objective.
        place: String,
        /// Such as "divides by zero".
        cause: String,
    },
}

/// A point that has passed [`Model::check`]; there is no other way to make one.
#[derive(Clone, Debug, PartialEq)]
pub struct FeasiblePoint {
    point: Point,
    cost: f64,
    /// A bound on the rounding error of the cost.
    cost_error: f64,
    violation: f64,
}

impl FeasiblePoint {
    /// The variables with their true products.
    pub fn point(&self) -> &Point {
        &self.point
    }

    /// Its cost: the objective, negated in a maximisation.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Whether it costs less than another, each with its rounding error added. Far out, where large terms
    /// cancel, a cost can be all error.
    pub fn is_better_than(&self, other: &Self) -> bool {
        self.cost + self.cost_error < other.cost + other.cost_error
    }

    /// The most by which it misses a row, in units of the row's largest coefficient.
    pub fn violation(&self) -> f64 {
        self.violation
    }
}

impl Model {
    /// As [`solution`](Self::solution), with the error as text.
    pub fn check(&self, values: Vec<f64>) -> Result<FeasiblePoint, String> {
        self.solution(values).map_err(|violation| violation.to_string())
    }

    /// Accepts values as a solution, or names the first variable or row that they fail.
    ///
    /// A value may miss a bound or an integer by 1e-6. The values are then [rounded](Self::rounded),
    /// and it is those that must meet each row, to a tolerance that depends on the row's [size](Row::size).
    /// The values of [auxiliary variables](Self::auxiliary_variables) do not matter.
    pub fn solution(&self, mut values: Vec<f64>) -> Result<FeasiblePoint, Violation> {
        if values.len() != self.variables.len() {
            return Err(Violation::Count { values: values.len(), variables: self.variables.len() });
        }
        for ((variable, value), is_auxiliary) in self.variables.iter().zip(&mut values).zip(self.auxiliary_variables())
        {
            let rounded = variable.rounded(*value);
            let miss = (*value - rounded).abs().max(variable.bounds.distance(rounded));
            if !is_auxiliary && (!value.is_finite() || miss > FEASIBILITY.max(DATA_ROUNDING * value.abs())) {
                return Err(Violation::Variable { name: variable.name.clone(), value: *value });
            }
            *value = rounded;
        }
        self.complete(&mut values)?;
        let point = self.lift(values);
        let mut violation = 0f64;
        for row in &self.rows {
            let activity = row.expression.value(&point);
            let amount = row.bounds.distance(activity);
            if !activity.is_finite() || (amount > 0.0 && amount > self.allowed_miss(row, &point)) {
                return Err(Violation::Row { name: row.name.clone(), amount });
            }
            violation = violation.max(amount / row.expression.scale());
        }
        let cost_error = sum_error(0, self.cost.terms(&point).map(f64::abs).sum());
        Ok(FeasiblePoint { cost_error, cost: self.cost.value(&point) + self.cost_constant, point, violation })
    }

    /// The model whose solutions may also miss each row by `tolerance`, whatever its size, as in other solvers.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// What [`with_tolerance`](Self::with_tolerance) gave it, or zero.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// The point with these values moved into their bounds and onto integers, and with the auxiliary
    /// variables computed from the user's own variables.
    pub fn rounded(&self, mut values: Vec<f64>) -> Point {
        for (value, variable) in values.iter_mut().zip(&self.variables) {
            *value = variable.rounded(*value);
        }
        self.complete(&mut values).ok();
        self.lift(values)
    }

    /// The model with each row widened by half the least tolerance that a solution has on it, and with
    /// bounds that cross by their rounding put in order. If that is infeasible too, rounded data is not the cause.
    /// A model with a [`tolerance`](Self::tolerance) is widened by nearly all of that instead.
    pub fn widened(&self) -> Self {
        let mut widened = self.clone().with_tolerance(SPARED_TOLERANCE * self.tolerance);
        let own_room = self.tolerance - widened.tolerance;
        let room = |size: f64, side: f64| match own_room > 0.0 {
            true => own_room.max(row_tolerance(0.0, side) / 2.0),
            false => row_tolerance(size, side) / 2.0,
        };
        for bounds in widened.variables.iter_mut().map(|variable| &mut variable.bounds) {
            if bounds.is_empty() && bounds.lower - bounds.upper <= room(bounds.magnitude(), bounds.lower) {
                *bounds = Interval::new(bounds.upper, bounds.lower);
            }
        }
        let smallest = self.lift(self.variables.iter().map(|variable| variable.bounds.nearest(0.0)).collect());
        for row in &mut widened.rows {
            let side = if self.integer_terms(row, &smallest).next().is_some() { 0.0 } else { row.smaller_side() };
            let room = room(row.size(&smallest), side);
            row.bounds = row.bounds.plus(Interval::new(-room, room));
        }
        for row in self.partial_products.iter().map(|part| &part.row).chain(&self.rewriting.exact_rows) {
            widened.rows[row.index()].bounds = self.rows[row.index()].bounds;
        }
        widened
    }

    /// The values of the terms of a row that have integers alone.
    fn integer_terms(&self, row: &Row, point: &Point) -> impl Iterator<Item = f64> {
        let linear = row.expression.linear.iter().filter(|term| self.is_integral(term.0));
        let products = row.expression.products.iter().filter(|term| {
            let (x, y) = self.products[term.0.index()];
            self.is_integral(x) && self.is_integral(y)
        });
        linear
            .map(|&(id, a)| a * point.variables[id.index()])
            .chain(products.map(|&(id, a)| a * point.products[id.index()]))
    }

    /// Whether a variable is an integer, or a part of a monomial that has integers alone.
    fn is_integral(&self, id: VarId) -> bool {
        self.variables[id.index()].integer || self.integral_parts.contains(&id)
    }

    fn allowed_miss(&self, row: &Row, point: &Point) -> f64 {
        let linear = row.expression.linear.iter().map(|term| term.1);
        let coefficients = linear.chain(row.expression.products.iter().map(|term| term.1));
        let smallest = coefficients.map(f64::abs).fold(1.0, f64::min);
        let side = row.bounds.nearest(row.expression.value(point)) - self.integer_terms(row, point).sum::<f64>();
        row_tolerance(row.size(point), side).max(row.rounding_error(point)).max(NOISE * smallest).max(self.tolerance)
    }
}

impl Variable {
    fn rounded(&self, value: f64) -> f64 {
        let inside = self.bounds.nearest(value);
        if self.integer { inside.round() + 0.0 } else { inside }
    }
}

impl Row {
    /// The largest absolute value among its terms at a point and the smaller of its finite sides.
    pub fn size(&self, point: &Point) -> f64 {
        self.expression.terms(point).map(f64::abs).fold(self.smaller_side(), f64::max)
    }

    /// A miss below this is lost in the rounding of the point and of the row's sum.
    pub fn rounding_error(&self, point: &Point) -> f64 {
        sum_error(self.expression.linear.len() + self.expression.products.len(), self.size(point))
    }

    fn smaller_side(&self) -> f64 {
        Some(self.bounds.lower.abs().min(self.bounds.upper.abs())).filter(|side| side.is_finite()).unwrap_or(0.0)
    }
}
