//! What a file may say beyond quadratic rows, whatever its format.

use std::collections::HashSet;
use std::sync::Arc;

use bicut_model::{Interval, Quadratic, VarId};

use super::Piecewise;
use crate::InputError;
use crate::expression::unsupported_function;
use crate::polynomial::Polynomial;

/// Where a statement stands.
#[derive(Clone)]
pub struct Place {
    /// Its rows get this name, so that any message about them names what the user wrote.
    pub(super) name: Arc<str>,
    /// Such as "row `purity`".
    pub(super) text: Arc<str>,
    line: Option<usize>,
}

impl Place {
    fn new(name: String, text: String) -> Self {
        Self { name: name.into(), text: text.into(), line: None }
    }

    pub fn row(name: &str) -> Self {
        Self::new(format!("{name:.200}"), format!("row `{name:.60}`"))
    }

    pub fn set(name: &str) -> Self {
        Self::new(format!("SOS({name:.200})"), format!("set `{name:.60}`"))
    }

    pub fn semi_continuous(variable: &str) -> Self {
        Self::new(format!("semi-continuous({variable:.200})"), format!("variable `{variable:.60}`"))
    }

    pub fn objective() -> Self {
        Self { name: "objective".into(), text: "the objective".into(), line: None }
    }

    /// That of a function whose terms have cancelled.
    pub(super) fn unknown() -> Self {
        Self { name: "domain".into(), text: "a term that cancels".into(), line: None }
    }

    pub fn on_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> InputError {
        InputError { line: self.line, ..InputError::new(format!("{}: {cause}", self.text)) }
    }
}

/// A part of a model that must be rewritten. Only the first three kinds may hold functions.
pub enum Statement {
    /// The sum of `terms` and `pending` lies within the bounds.
    Row {
        terms: Quadratic,
        pending: Polynomial,
        bounds: Interval,
    },
    /// More terms of the objective.
    Objective(Polynomial),
    /// The body may be positive only at the variable's lower bound, and negative only at its upper one.
    Complementary {
        body: Polynomial,
        variable: VarId,
    },
    /// The body lies within the bounds if a binary variable is 1 or, without `is_on`, if it is 0.
    Indicator {
        switch: VarId,
        is_on: bool,
        body: Polynomial,
        bounds: Interval,
    },
    /// A special ordered set, in its order.
    Set {
        kind: SetKind,
        members: Vec<VarId>,
    },
    /// The variable is zero or within its declared bounds, which `when_on` keeps.
    SemiContinuous {
        variable: VarId,
        when_on: Interval,
    },
    /// One of Gurobi's general constraints: `result = function(arguments)`.
    General {
        result: VarId,
        function: General,
        arguments: Vec<Polynomial>,
    },
    Piecewise(Piecewise),
}

impl Statement {
    pub fn semi_continuous(variable: VarId) -> Self {
        Self::SemiContinuous { variable, when_on: Interval::ALL }
    }

    /// A general constraint by the name of its function. `NORM` is followed by a blank and its kind.
    pub fn general(result: VarId, name: &str, arguments: Vec<Polynomial>) -> Result<Self, String> {
        let function = General::named(name)?;
        let are_variables = arguments.iter().all(|argument| argument.degree() == 1);
        if arguments.is_empty() || (name.eq_ignore_ascii_case("ABS") && arguments.len() > 1) {
            return Err(format!("`{name}` cannot have {} arguments", arguments.len()));
        }
        if !are_variables && matches!(function, General::And | General::Or) {
            return Err(format!("the arguments of `{name}` must be variables"));
        }
        Ok(Self::General { result, function, arguments })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum General {
    And,
    Or,
    Maximum,
    Minimum,
    /// The 1-norm, and so the absolute value.
    SumOfSizes,
    /// The 2-norm.
    Length,
    /// The maximum norm.
    LargestSize,
}

impl General {
    pub fn named(name: &str) -> Result<Self, String> {
        Ok(match name.to_ascii_uppercase().as_str() {
            "AND" => Self::And,
            "OR" => Self::Or,
            "MAX" => Self::Maximum,
            "MIN" => Self::Minimum,
            "ABS" | "NORM 1" => Self::SumOfSizes,
            "NORM 2" => Self::Length,
            "NORM INF" | "NORM INFINITY" => Self::LargestSize,
            "NORM 0" => return Err("the function `NORM 0` is not supported; count with binary variables".to_owned()),
            "EXP" | "EXPA" | "LOG" | "LOGA" | "LOGISTIC" | "POW" | "POLY" | "SIN" | "COS" | "TAN" => {
                return Err(unsupported_function(name));
            }
            _ => {
                return Err(format!(
                    "the function `{name:.60}` is not supported; write ABS, MIN, MAX, AND, OR, NORM or PWL"
                ));
            }
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum SetKind {
    /// At most one member is not zero.
    One,
    /// At most two are, and they are neighbours.
    Two,
}

impl SetKind {
    /// From `S1` or `S2`.
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "S1" | "s1" => Some(Self::One),
            "S2" | "s2" => Some(Self::Two),
            _ => None,
        }
    }
}

/// A set from its members and their weights, which order them.
pub fn ordered_set(kind: SetKind, mut weighted: Vec<(VarId, f64)>) -> Result<Statement, String> {
    weighted.sort_by(|a, b| a.1.total_cmp(&b.1));
    if let Some(pair) = weighted.windows(2).find(|pair| kind == SetKind::Two && pair[0].1 == pair[1].1) {
        return Err(format!("two members have the weight {}, so their order is open; change one", pair[0].1));
    }
    let members = Vec::from_iter(weighted.into_iter().map(|(member, _)| member));
    if HashSet::<&VarId>::from_iter(&members).len() < members.len() {
        return Err("a variable is listed twice; remove one".to_owned());
    }
    Ok(Statement::Set { kind, members })
}
