//! The audit of any cut: the tree maximises its violation over the model.

use std::time::Instant;

use bicut_basics::parameters::Settings;
use bicut_basics::status::Status;
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_cut_loop::{Claim, Decision, Run, removes};
use bicut_plugins::{SolveSettings, Task};
use bicut_separation::without_cuts;

use crate::slack_model::slack_model;
use crate::{Solver, stages};

/// The nodes for one cut. Most are decided in a few, and many that need more are never decided.
const NODES: i64 = 500;
/// What the tree does not count: its set-up, for each variable and product.
const WORK_OF_A_COLUMN: u64 = 20_000;

/// The same run, with the tree as the judge of its audit.
pub fn with_judge<'a>(run: &Run<'a>) -> Run<'a> {
    let mut run = *run;
    run.judge = Some(decide);
    run
}

/// A cut is valid if no solution in its box violates it by enough for a round to take it as violated.
fn decide(claim: Claim<'_>, deadline: Instant) -> (Decision, u64) {
    let Some(model) = slack_model(claim) else { return (Decision::Undecided, 0) };
    // One violated solution is all that is wanted, so any gap will do.
    let (method, settings) = (without_cuts(), Settings::default().with("solver", "builtin").with("gap", 1.0));
    let solver = Solver::new(&settings.with("node_limit", NODES), &method).expect("the tree admits these settings");
    let settings = SolveSettings { objective_limit: -CUT_VIOLATION, ..solver.settings.clone() };
    let mut run = Run::default();
    run.deadline = Some(deadline);
    let task = Task {
        model: &model,
        method: &method,
        settings: &settings,
        plugins: &solver.plugins,
        run: &run,
        watch: &|_| {},
        accepts: &|_| true,
    };
    let result = stages::search(task, Instant::now());

    let values = result.solution.map(|found| found.point().variables[..claim.model.variables().len()].to_vec());
    let solution = values.and_then(|values| claim.model.solution(values).ok());
    let decision = match solution.filter(|solution| removes(claim.model, claim.cut, solution)) {
        Some(solution) => Decision::Invalid(solution),
        None if result.status == Status::Infeasible => Decision::Valid,
        None if result.end.dual.is_some_and(|least| least >= -CUT_VIOLATION) => Decision::Valid,
        None => Decision::Undecided,
    };
    (decision, result.work + WORK_OF_A_COLUMN * (model.variables().len() + model.products().len()) as u64)
}
