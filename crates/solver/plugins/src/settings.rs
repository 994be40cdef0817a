//! The settings of branch-and-bound.

use std::collections::BTreeMap;

use bicut_basics::parameters::{Admits, Parameter, Value};
use bicut_basics::tolerance::{ABSOLUTE_GAP, OPTIMALITY};
use serde::Deserialize;

/// The values of [`solve_parameters`], which say what each one does.
#[derive(Clone, Debug, Deserialize)]
#[expect(missing_docs)]
pub struct SolveSettings {
    pub solver: SolverKind,
    pub solve_time_limit: f64,
    pub node_limit: usize,
    pub gap: f64,
    /// No parameter, but a model's independent parts have to share it.
    #[serde(default = "absolute_gap")]
    pub absolute_gap: f64,
    /// No parameter either: an audit only asks whether the optimum lies below it.
    #[serde(default = "no_limit")]
    pub objective_limit: f64,
    /// Whether the user asks for the root alone. A part of a model may have one node left without that.
    #[serde(skip)]
    pub is_root_only: bool,
    /// Whether the search goes on where no family applies, as on a reduced model whose original has one that does.
    #[serde(skip)]
    pub may_lack_families: bool,
    pub tolerance: f64,
    pub presolve: bool,
    pub tree_cuts: bool,
    pub tree_memory_mb: f64,
    pub command: String,
    pub handoff: Handoff,
    pub solver_options: BTreeMap<String, Value>,
}

fn no_limit() -> f64 {
    f64::INFINITY
}

fn absolute_gap() -> f64 {
    ABSOLUTE_GAP
}

/// The form in which an external solver gets the cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Handoff {
    /// As they are, with a variable for each minimum and a cone for each square root.
    Cones,
    /// As one row each, without a new variable.
    Linear,
    /// Likewise, and only those that the bound rests on.
    Binding,
    /// When it asks for them, at the points of its own tree.
    Callback,
}

/// What goes on after the root.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SolverKind {
    /// bicut's own tree.
    Builtin,
    /// HiGHS as a MILP solver.
    Highs,
    /// SCIP, through Python.
    Scip,
    /// Gurobi, through Python.
    Gurobi,
    /// Any program.
    Command,
}

/// The parameters of branch-and-bound. A method goes on to it if `solver` is given.
pub fn solve_parameters() -> Vec<Parameter> {
    vec![
        Parameter::required(
            "solver",
            Admits::Words(&["builtin", "highs", "scip", "gurobi", "command"]),
            "what goes on after the root",
        ),
        Parameter::new(
            "solve_time_limit",
            1800.0,
            Admits::Positive(1e7),
            "seconds: for the whole of builtin, or for an external solver after the cuts",
        ),
        Parameter::new("node_limit", 1_000_000_000, Admits::Integers(1, 1_000_000_000), "the most nodes"),
        Parameter::new("gap", OPTIMALITY, Admits::Reals(1e-7, 1.0), "the relative gap that counts as optimal"),
        Parameter::new(
            "tolerance",
            0.0,
            Admits::Reals(0.0, 1e-3),
            "a solution may miss any row by this much, as by 1e-6 in other solvers; 0 keeps to bicut's stricter rule",
        )
        .added_later(),
        Parameter::new(
            "presolve",
            true,
            Admits::Flag,
            "builtin: first reduce the model, and split it into independent parts",
        ),
        Parameter::new("tree_cuts", true, Admits::Flag, "builtin, and a callback: also separate below the root"),
        Parameter::new(
            "tree_memory_mb",
            1500.0,
            Admits::Positive(1e7),
            "builtin: stop when the open nodes take this much",
        ),
        Parameter::new(
            "command",
            "",
            Admits::Text,
            "command: a command line with {model}, {result} and, if wanted, {time_limit}, {node_limit}, {gap} and {seed}",
        ),
        Parameter::new(
            "handoff",
            "cones",
            Admits::Words(&["cones", "linear", "binding", "callback"]),
            "an external solver gets the cuts whole, as one row each, only those that the bound rests on, or inside its own tree",
        ),
        Parameter::new(
            "solver_options",
            Value::Table(BTreeMap::new()),
            Admits::Table,
            "scip and gurobi: their own parameters, by their own names",
        ),
    ]
}
