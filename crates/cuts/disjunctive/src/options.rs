//! The family's settings.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_separation::EngineKind;
use serde::Deserialize;

/// With the largest region, this many intervals keep a projection under 2 GB.
pub const MAX_INTERVALS: usize = 16;

/// The choice of the form, and the setting of the linear one.
pub fn choice_parameters() -> Vec<Parameter> {
    vec![
        Parameter::new(
            "disjunction",
            "linear",
            Admits::Words(&["linear", "paper"]),
            "split one variable, or use the paper's q × q disjunction, which any setting from q on implies",
        ),
        Parameter::new(
            "region_columns",
            320,
            Admits::Integers(3, 10_000),
            "linear: the most columns inside their bounds for one cut",
        ),
    ]
}

#[derive(Deserialize)]
pub struct Choice {
    pub disjunction: Form,
    pub region_columns: usize,
    pub engine: EngineKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    Linear,
    Paper,
}

/// The settings of the paper's form.
pub fn parameters() -> Vec<Parameter> {
    let words =
        |name, words: &'static [&'static str], about| Parameter::new(name, words[0], Admits::Words(words), about);
    vec![
        Parameter::new(
            "q",
            4,
            Admits::Integers(1, MAX_INTERVALS as i64),
            "intervals on each axis of the q × q disjunction",
        ),
        Parameter::new(
            "product_error",
            0.0,
            Admits::Reals(0.0, 1.0),
            "if above zero, the ε of Theorem 1, which then decides q",
        ),
        words(
            "directions",
            &["singular", "coordinate", "cosine"],
            "the singular vectors of W − xyᵀ, or one of two fixed orthonormal bases",
        ),
        words(
            "breakpoints",
            &["auto", "current", "fixed"],
            "over the relaxation with its cuts, or without them; auto is fixed in the sequential order",
        ),
        words(
            "order",
            &["violation", "sequential"],
            "a round takes the most violated pair of vectors, or all in turn as in (23)",
        ),
        words(
            "convexify",
            &["hull", "zero-one"],
            "project onto the hull of the pieces, or run Algorithm 1 on the 0-1 form (16)",
        ),
        Parameter::new("zero_one_rounds", 10, Admits::Integers(1, 100), "the most rounds of Algorithm 1 for one cut"),
        Parameter::new(
            "max_vertices",
            100,
            Admits::Integers(0, 1000),
            "cut at all extreme points while a relaxation of up to 8 columns has at most this many",
        ),
        Parameter::new(
            "near_optimal",
            1,
            Admits::Integers(0, 100),
            "otherwise, the extreme points to cut at beside the optimum",
        ),
        Parameter::new("max_side", 6, Admits::Integers(1, 10), "the most variables on each side of a sub-block"),
        Parameter::new("max_blocks", 10, Admits::Integers(1, 10_000), "the most sub-blocks for one point"),
        Parameter::new(
            "max_columns",
            60,
            Admits::Integers(3, 150),
            "a sub-block takes in the other columns of its tightest rows up to this many",
        ),
    ]
}

/// The values of the family's parameters.
#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Options {
    pub q: usize,
    pub product_error: f64,
    pub directions: Bases,
    pub breakpoints: Breakpoints,
    pub order: Order,
    pub convexify: Convexify,
    pub zero_one_rounds: usize,
    pub max_vertices: usize,
    pub near_optimal: usize,
    pub max_side: usize,
    pub max_blocks: usize,
    pub max_columns: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Bases {
    Singular,
    Coordinate,
    Cosine,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Breakpoints {
    Auto,
    Current,
    Fixed,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    Violation,
    Sequential,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Convexify {
    Hull,
    ZeroOne,
}

impl Options {
    /// The ε of Theorem 1, if it decides q.
    pub fn epsilon(&self) -> Option<f64> {
        Some(self.product_error).filter(|&error| error > 0.0)
    }

    pub fn has_fixed_breakpoints(&self) -> bool {
        match self.breakpoints {
            Breakpoints::Auto => self.order == Order::Sequential,
            breakpoints => breakpoints == Breakpoints::Fixed,
        }
    }
}
