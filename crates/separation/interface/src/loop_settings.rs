//! The settings of the cut loop.

use bicut_basics::parameters::{Admits, Parameter, Value};
use serde::Deserialize;

/// The values of [`loop_parameters`], which say what each one does.
#[derive(Clone, Copy, Debug, Deserialize)]
#[expect(missing_docs)]
pub struct LoopSettings {
    pub audit_effort: f64,
    pub engine: EngineKind,
    pub max_rounds: usize,
    pub min_gain: f64,
    pub min_progress: f64,
    pub patience: usize,
    pub stop: StopOn,
    pub tangent_gain: f64,
    pub time_limit: f64,
}

impl LoopSettings {
    /// Whether any gain, however small, keeps the loop going.
    pub fn runs_to_closure(&self) -> bool {
        self.min_gain == 0.0 && self.min_progress == 0.0
    }

    /// With a stopping rule, if it runs to closure.
    pub fn without_tail(self) -> Self {
        if self.runs_to_closure() { Self { min_progress: 1e-3, patience: 5, ..self } } else { self }
    }
}

/// What solves the relaxation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum EngineKind {
    /// HiGHS, by the method that suits the model's size.
    Lp,
    /// HiGHS's simplex method.
    Simplex,
    /// HiGHS's first-order method.
    FirstOrder,
    /// Clarabel.
    Conic,
}

/// What ends the loop: a stall, a round without cuts, or only the two together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum StopOn {
    /// One of the two.
    Either,
    /// Both at once.
    Both,
}

/// The parameters of the cut loop, which every method has.
pub fn loop_parameters() -> Vec<Parameter> {
    let share = || Admits::Reals(0.0, 1.0);
    vec![
        Parameter::new(
            "engine",
            "lp",
            Admits::Words(&["lp", "simplex", "first-order", "conic"]),
            "the simplex or a first-order method, which lp chooses by size, or Clarabel afresh each round",
        ),
        Parameter::new("max_rounds", 1000, Admits::Integers(0, 1_000_000), "the most rounds of each family"),
        Parameter::new("min_gain", 0.0, share(), "a round stalls if it gains under this share of the bound"),
        Parameter::new("min_progress", 1e-3, share(), "a round stalls if it gains under this share of all gain so far"),
        Parameter::new("patience", 3, Admits::Integers(1, 1_000_000), "stop after this many stalled rounds in a row"),
        Parameter::new(
            "stop",
            "either",
            Admits::Words(&["either", "both"]),
            "stop on a stall or a round without cuts, or only on both at once",
        ),
        Parameter::new(
            "tangent_gain",
            0.0,
            share(),
            "lp engine: stop refining cones when a pass gains under this share of the round's gain",
        ),
        Parameter::new("time_limit", 1800.0, Admits::Positive(1e7), "seconds for the loop"),
        Parameter::new(
            "outline",
            "",
            Admits::Text,
            "two variables, such as \"x y\": an experiment stores the relaxation's outline in their plane",
        ),
        Parameter::new(
            "audit_effort",
            20.0,
            Admits::Reals(0.0, 1e6),
            "the most work, in units of about a second, with which an audit has the solver decide cuts",
        )
        .added_later(),
    ]
}

/// The parameters that act on each family alone. The others belong to the relaxation, which all share.
pub(crate) const OF_EACH_FAMILY: [&str; 6] =
    ["max_rounds", "min_gain", "min_progress", "patience", "stop", "tangent_gain"];

/// What a combination shows as its default: the one that cuts no family short.
pub(crate) fn more_thorough<'v>(name: &str, a: &'v Value, b: &'v Value) -> &'v Value {
    let prefer_b = match name {
        "engine" | "stop" => *b == "conic".into() || *b == "both".into(),
        "min_gain" | "min_progress" | "tangent_gain" => b.as_number() < a.as_number(),
        _ => b.as_number() > a.as_number(),
    };
    if prefer_b { b } else { a }
}
