//! A model of independent parts, solved one part at a time. In one tree their nodes would multiply.

use std::time::Instant;

use bicut_basics::rounding::add_down;
use bicut_basics::status::Status;
use bicut_basics::tolerance::ABSOLUTE_GAP;
use bicut_cut_loop::Run;
use bicut_model::FeasiblePoint;
use bicut_outcome::{SolveResult, SolveSettings, Task};
use bicut_presolve::components;

use crate::stages;

/// Each part takes a moment to set up.
const MAX_PARTS: usize = 200;
/// A part that needs more nodes is not easy, and the model is then solved as a whole.
const MAX_NODES: usize = 2000;
/// The parts' values may cancel, so each is solved to this share of the gap.
const GAP_SHARE: f64 = 0.1;

/// `None` unless the model falls into parts that are all solved quickly, and their bounds add up to a closed gap.
pub fn solve(task: Task<'_>, start: Instant) -> Option<SolveResult> {
    let parts = components(task.model, MAX_PARTS)?;
    let mut run = Run::default();
    run.seed = task.run.seed;
    run.audit = task.run.audit;
    // The whole model keeps half of the time.
    run.deadline = Some(start + task.deadline(start).saturating_duration_since(start) / 2);
    let (mut total, mut values) = (SolveResult::from(Status::Optimal), vec![0.0; task.model.variables().len()]);
    let mut dual = task.model.cost_constant();
    total.end.certified = true;
    for part in &parts {
        let node_limit = task.settings.node_limit.checked_sub(total.end.nodes).filter(|&left| left > 0)?.min(MAX_NODES);
        let settings = SolveSettings { node_limit, gap: GAP_SHARE * task.settings.gap, ..task.settings.clone() };
        let own =
            Task { model: &part.model, settings: &settings, run: &run, watch: &|_| {}, accepts: &|_| true, ..task };
        let result = stages::search(own, start);
        let solution = result.solution.as_ref().filter(|_| result.status == Status::Optimal)?;
        part.variables.iter().zip(&solution.point().variables).for_each(|(&at, &value)| values[at] = value);
        dual = add_down(dual, result.end.dual?);
        total.end.certified &= result.end.certified;
        total.end.nodes += result.end.nodes;
        total.end.cuts += result.end.cuts;
        total.separating_seconds += result.separating_seconds;
        total.audited_cuts += result.audited_cuts;
    }
    let closes_gap = |solution: &FeasiblePoint| {
        let allowed = task.settings.gap * solution.cost().abs().min(dual.abs());
        solution.cost() - dual <= allowed.max(ABSOLUTE_GAP * task.model.cost().scale().min(1.0))
    };
    let solution = task.model.solution(values).ok().filter(closes_gap).filter(task.accepts)?;
    total.end.dual = Some(dual.min(solution.cost()));
    total.end.primal = Some(solution.cost());
    total.end.seconds = start.elapsed().as_secs_f64();
    total.solution = Some(solution);
    total.trace.push(total.end);
    (task.watch)(&total.end);
    Some(total)
}
