//! The value of an auxiliary variable, as a function of earlier variables.

use std::ops::Range;
use std::sync::Arc;

use super::Curve;
use crate::{Interval, VarId};

/// A denominator may fall short of its margin by this share, which changes no quotient visibly.
const MARGIN_TOLERANCE: f64 = 1e-6;

/// A sum of monomials, each with its factors and its coefficient.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula(pub Vec<(Vec<VarId>, f64)>);

impl Formula {
    fn value(&self, values: &[f64]) -> f64 {
        let term = |(factors, a): &(Vec<VarId>, f64)| a * factors.iter().map(|x| values[x.index()]).product::<f64>();
        self.0.iter().map(term).sum()
    }
}

/// What is done with the arguments of a definition.
#[derive(Clone, Debug, PartialEq)]
pub enum Function {
    /// The argument itself.
    Sum,
    /// The first argument, moved into this interval if the second is one. The sum's row then bears the miss.
    SwitchedSum(Interval),
    /// The first argument over the second, which must be at least this far from zero.
    Quotient(f64),
    /// The square root. The row r² = a refuses an argument that is visibly negative.
    SquareRoot,
    /// The largest argument.
    Maximum,
    /// Binary variables: one for the largest argument, and zero for the others.
    LargestCase,
    /// Binary variables: one for that of some runs of arguments whose absolute values have the largest sum.
    HeaviestCase(Vec<Range<usize>>),
    /// The weights of a curve's corners at a point.
    Weights(Curve),
}

impl Function {
    pub(super) fn is_sum(&self) -> bool {
        matches!(self, Self::Sum | Self::SwitchedSum(_))
    }

    pub(super) fn noun(&self) -> &'static str {
        match self {
            Self::Sum | Self::SwitchedSum(_) => "a sum",
            Self::Quotient(_) => "a ratio",
            Self::SquareRoot => "a square root",
            Self::Maximum => "an `abs`, `min` or `max`",
            Self::LargestCase | Self::HeaviestCase(_) => "the choice of a case",
            Self::Weights(_) => "the piecewise-linear function",
        }
    }
}

/// Some auxiliary variables and their values.
#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// Most functions have one. A choice between two cases has a variable for the first alone.
    pub variables: Vec<VarId>,
    /// The function.
    pub function: Function,
    /// Its arguments.
    pub arguments: Vec<Formula>,
    /// Such as "row `purity`".
    pub place: Arc<str>,
}

impl Definition {
    /// Sets its variables, or says why they have no value.
    pub(super) fn evaluate(&self, values: &mut [f64]) -> Result<(), String> {
        let arguments = Vec::from_iter(self.arguments.iter().map(|formula| formula.value(values)));
        let results = match &self.function {
            Function::SwitchedSum(required) if arguments[1] == 1.0 => vec![required.nearest(arguments[0])],
            Function::Sum | Function::SwitchedSum(_) => vec![arguments[0]],
            Function::Quotient(margin) => vec![quotient(arguments[0], arguments[1], *margin)?],
            Function::SquareRoot => vec![arguments[0].max(0.0).sqrt()],
            Function::Maximum => vec![arguments.into_iter().fold(f64::NEG_INFINITY, f64::max)],
            Function::LargestCase => one_for_largest(&arguments),
            Function::HeaviestCase(cases) => {
                let weight = |case: &Range<usize>| arguments[case.clone()].iter().map(|value| value.abs()).sum();
                one_for_largest(&Vec::from_iter(cases.iter().map(weight)))
            }
            Function::Weights(curve) => curve.weights(arguments[0], arguments.get(1).copied()),
        };
        if !results.iter().all(|result| result.is_finite()) {
            return Err("has a value that is too large".to_owned());
        }
        self.variables.iter().zip(results).for_each(|(id, result)| values[id.index()] = result);
        Ok(())
    }
}

fn quotient(numerator: f64, denominator: f64, margin: f64) -> Result<f64, String> {
    if denominator == 0.0 {
        return Err("divides by zero".to_owned());
    }
    if denominator.abs() < (1.0 - MARGIN_TOLERANCE) * margin {
        return Err(format!("divides by {denominator:e}, which is nearer to zero than the assumed {margin:e}"));
    }
    Ok(numerator / denominator)
}

fn one_for_largest(scores: &[f64]) -> Vec<f64> {
    let largest = (0..scores.len()).reduce(|best, next| if scores[next] > scores[best] { next } else { best });
    (0..scores.len()).map(|position| f64::from(Some(position) == largest)).collect()
}
