//! The check of a solution against the model.

use bicut_basics::tolerance::FEASIBILITY;

use crate::{Model, Point};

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
}

/// A point that has passed [`Model::check`]; there is no other way to make one.
#[derive(Clone, Debug, PartialEq)]
pub struct FeasiblePoint {
    point: Point,
    cost: f64,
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

    /// The most by which it misses a row, a bound or an integer.
    pub fn violation(&self) -> f64 {
        self.violation
    }
}

impl Model {
    /// As [`solution`](Self::solution), with the error as text.
    pub fn check(&self, values: Vec<f64>) -> Result<FeasiblePoint, String> {
        self.solution(values).map_err(|violation| violation.to_string())
    }

    /// Accepts values that satisfy every bound, integrality and row, or names the first that fails.
    pub fn solution(&self, values: Vec<f64>) -> Result<FeasiblePoint, Violation> {
        if values.len() != self.variables.len() {
            return Err(Violation::Count { values: values.len(), variables: self.variables.len() });
        }
        let mut violation = 0f64;
        for (variable, &value) in self.variables.iter().zip(&values) {
            let fraction = if variable.integer { (value - value.round()).abs() } else { 0.0 };
            violation = violation.max(variable.bounds.distance(value)).max(fraction);
            if !value.is_finite() || violation > FEASIBILITY {
                return Err(Violation::Variable { name: variable.name.clone(), value });
            }
        }
        let point = self.lift(values);
        for row in &self.rows {
            let activity = row.expression.value(&point);
            let amount = row.bounds.distance(activity);
            violation = violation.max(amount / row.expression.scale());
            if !activity.is_finite() || violation > FEASIBILITY {
                return Err(Violation::Row { name: row.name.clone(), amount });
            }
        }
        Ok(FeasiblePoint { cost: self.cost.value(&point) + self.cost_constant, point, violation })
    }
}
