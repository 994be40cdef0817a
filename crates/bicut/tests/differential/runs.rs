//! The runs of bicut that are judged.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bicut::model::Model;
use bicut::{Method, Relaxation, Run, Settings, SolveResult, Solver};

use crate::as_written::AsWritten;

/// Work is limited by counts, so that a seed gives the same verdict on any machine.
const MAX_ROUNDS: i64 = 8;
const MAX_NODES: i64 = 2000;

pub const LOCAL_TANGENTS: &str = "eigenvector, at a local optimum";

/// Families with the settings that take them through other code.
const VARIANTS: [&str; 6] = [
    LOCAL_TANGENTS,
    "disjunctive, paper",
    "row-hull, aggregated",
    "lifted-cover, aggregated",
    "integer-cover, aggregated",
    "row-hull, first-order",
];

/// A few runs on very wide boxes reach this first. They count as unfinished, so that no verdict of failure depends on the clock.
const MAX_TIME: Duration = Duration::from_secs(5);

/// Every family, of which McCormick's is the first, and the variants.
pub fn method_names() -> Vec<&'static str> {
    bicut::families().iter().map(|family| family.describe().name).chain(VARIANTS).collect()
}

pub fn method(name: &str) -> Method {
    let (name, variant) = name.split_once(", ").unwrap_or((name, ""));
    let mut families = bicut::families();
    families.push(Arc::new(AsWritten));
    let method = Method::parse(name, &families).unwrap();
    let mut settings = Settings::default().with("max_rounds", MAX_ROUNDS);
    if variant == "aggregated" {
        settings = settings.with("aggregate", 3);
    } else if variant == "at a local optimum" {
        settings = settings.with("at_local_optimum", true);
    } else if variant == "first-order" {
        settings = settings.with("engine", variant);
    } else if name.ends_with("auto") {
        settings = settings.with("max_rounds", 4 * MAX_ROUNDS);
    } else if variant == "paper" {
        // Each of its cuts takes longer than all rounds of another family.
        settings = settings.with("max_rounds", 2).with("max_blocks", 1).with("q", 2).with("max_vertices", 10);
    }
    method.configured(&settings).unwrap()
}

fn run() -> Run<'static> {
    let mut run = Run::default();
    run.deadline = Some(Instant::now() + MAX_TIME);
    run
}

pub fn relax(model: &Model, name: &str) -> Relaxation {
    let mut run = run();
    run.proof = true;
    bicut::relax(model, &method(name), &run)
}

/// How the tree is run.
#[derive(Clone, Copy, PartialEq)]
pub enum Tree {
    Plain,
    WithoutPresolving,
    OnTwoThreads,
}

/// The result of a solve, and the best value that its log has shown.
pub struct Solved {
    pub result: SolveResult,
    pub shown: f64,
}

pub fn solve(model: &Model, name: &str, tree: Tree) -> Solved {
    let settings = Settings::default()
        .with("solver", "builtin")
        .with("node_limit", MAX_NODES)
        .with("presolve", tree != Tree::WithoutPresolving);
    let (method, mut run, shown) = (method(name), run(), Cell::new(f64::INFINITY));
    run.threads = if tree == Tree::OnTwoThreads { 2 } else { 1 };
    let solver = Solver::new(&settings, &method).unwrap();
    let result =
        solver.solve(model, &method, &run, &|now| shown.set(shown.get().min(now.primal.unwrap_or(f64::INFINITY))));
    Solved { result, shown: shown.get() }
}
