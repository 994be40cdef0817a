//! The numbers of a run that figures, tables and claims can use.

use std::collections::BTreeMap;

use bicut_basics::parameters::Value;
use serde::{Deserialize, Serialize};

/// The numbers of a run that figures and claims can use, with their axis labels.
pub const MEASURES: &[(&str, &str)] = &[
    ("gap_closed", "gap closed (%)"),
    ("bound", "bound"),
    ("cuts", "number of cuts"),
    ("rounds", "rounds"),
    ("seconds", "time (s)"),
    ("separating_seconds", "time in separation (s)"),
    ("solving_seconds", "time in solvers (s)"),
    ("root_gap_closed", "root gap closed (%)"),
    ("root_seconds", "time at the root (s)"),
    ("nodes", "nodes"),
    ("peak_memory_mb", "peak memory (MB)"),
    ("separating_share", "time in separation (%)"),
    ("infeasible", "found infeasible"),
    ("gap_remains", "left with a gap"),
    ("proven_optimal", "optimum proven"),
    ("solved", "solved"),
    ("mccormick", "McCormick bound"),
    ("best_known", "best known value"),
    ("root_bound", "bound at the root"),
    ("solver_root_bound", "bound at the solver's root"),
    ("solver_root_gap_closed", "gap closed at the solver's root (%)"),
    ("unchecked_cuts", "cuts that nothing has checked"),
    ("primal_bound", "primal bound"),
    ("primal_integral", "primal integral (s)"),
    ("dual_integral", "dual integral (s)"),
    ("primal_dual_integral", "primal-dual integral (s)"),
    ("certified", "bound certified"),
    ("audited_cuts", "cuts proven valid"),
    ("bound_proven", "bound proven"),
    ("proven_bound", "proven bound"),
    ("assumed_cuts", "cuts that the proof assumes"),
    ("model_variables", "variables"),
    ("model_integers", "integer variables"),
    ("model_rows", "rows"),
    ("model_products", "products"),
];

/// Keeps the runs whose value in each named column is one of those listed.
pub type Filter = BTreeMap<String, Vec<Value>>;

/// One number for each of some runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Quantity {
    /// One of [`MEASURES`], or a family's own.
    pub measure: String,
    /// Which runs.
    pub filter: Filter,
    /// A method whose number on the same instance is subtracted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub baseline: Option<String>,
    /// The shift of a geometric mean, unless it is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shift: Option<f64>,
}

/// How the numbers of some runs become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Statistic {
    /// Their mean.
    Mean,
    /// The smallest.
    Min,
    /// The largest.
    Max,
    /// The median of the classes' means: what holds for most classes.
    ClassMedian,
    /// Their sum, which counts the runs for a measure that is zero or one.
    Sum,
    /// Their median.
    Median,
    /// Their geometric mean after adding a shift, less that shift.
    ShiftedGeometricMean,
    /// How many there are.
    Count,
}
