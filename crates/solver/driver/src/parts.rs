//! A model of independent parts, solved one part at a time. In one tree their nodes would multiply.

use std::time::Instant;

use bicut_basics::rounding::add_down;
use bicut_basics::status::Status;
use bicut_basics::tolerance::ABSOLUTE_GAP;
use bicut_cut_loop::Run;
use bicut_heuristics::better;
use bicut_model::FeasiblePoint;
use bicut_outcome::{Progress, SolveResult, SolveSettings, Task};
use bicut_presolve::{Component, components};

use crate::stages;

/// Each part takes a moment to set up.
const MAX_PARTS: usize = 200;
/// The smaller parts get this many nodes each, and half of all nodes and a quarter of the time together.
const MAX_NODES: usize = 2000;
/// They are solved to this share of the gap, and the largest part to twice that less than the whole gap.
const GAP_SHARE: f64 = 0.01;

/// The smaller parts, solved.
struct Settled {
    /// The values of all variables, of which the largest part's are still to come.
    values: Vec<f64>,
    /// Their bounds and counts, added up, with the model's constant.
    dual: f64,
    primal: f64,
    certified: bool,
    nodes: usize,
    cuts: usize,
    audited_cuts: usize,
}

/// `None` unless the model falls into parts, and all but the largest are solved quickly.
pub fn solve(task: Task<'_>, start: Instant) -> Option<SolveResult> {
    let parts = components(task.model, MAX_PARTS)?;
    let (largest, smaller) = parts.split_last()?;
    let settled = solve_smaller(task, smaller, start)?;
    let mut result = solve_largest(task, largest, &settled, start)?;
    result.audited_cuts += settled.audited_cuts;
    // The parts' values may cancel, and their gaps do not.
    let closes_gap = |(dual, primal): (f64, f64)| {
        let allowed = task.settings.gap * primal.abs().min(dual.abs());
        primal - dual <= allowed.max(ABSOLUTE_GAP * task.model.cost().scale().min(1.0))
    };
    (result.status != Status::Optimal || result.end.dual.zip(result.end.primal).is_some_and(closes_gap))
        .then_some(result)
}

fn solve_smaller(task: Task<'_>, parts: &[Component], start: Instant) -> Option<Settled> {
    let mut run = Run::default();
    run.seed = task.run.seed;
    run.audit = task.run.audit;
    run.deadline = Some(start + task.deadline(start).saturating_duration_since(start) / 4);
    let (values, constant) = (vec![0.0; task.model.variables().len()], task.model.cost_constant());
    let mut all =
        Settled { values, dual: constant, primal: constant, certified: true, nodes: 0, cuts: 0, audited_cuts: 0 };
    for part in parts {
        let nodes_left = (task.settings.node_limit / 2).checked_sub(all.nodes).filter(|&left| left > 0)?;
        let settings = SolveSettings {
            node_limit: nodes_left.min(MAX_NODES),
            gap: GAP_SHARE * task.settings.gap,
            ..task.settings.clone()
        };
        let own =
            Task { model: &part.model, settings: &settings, run: &run, watch: &|_| {}, accepts: &|_| true, ..task };
        let result = stages::search(own, start);
        let solution = result.solution.as_ref().filter(|_| result.status == Status::Optimal)?;
        part.put(&solution.point().variables, &mut all.values);
        all.dual = add_down(all.dual, result.end.dual?);
        all.primal += solution.cost();
        all.certified &= result.end.certified;
        all.nodes += result.end.nodes;
        all.cuts += result.end.cuts;
        all.audited_cuts += result.audited_cuts;
    }
    Some(all)
}

/// With the others' bound as its constant, its own bounds are those of the whole model.
fn solve_largest(task: Task<'_>, part: &Component, settled: &Settled, start: Instant) -> Option<SolveResult> {
    let model = part.with_constant(settled.dual)?;
    let share = |whole: &FeasiblePoint| model.solution(part.values_in(&whole.point().variables)).ok();
    let complete = |own: &FeasiblePoint| {
        let mut values = settled.values.clone();
        part.put(&own.point().variables, &mut values);
        task.model.solution(values).ok()
    };
    let of_whole = |own: &Progress| {
        let mut whole = *own;
        whole.primal = own.primal.map(|primal| primal + (settled.primal - settled.dual));
        whole.certified &= settled.certified;
        whole.nodes += settled.nodes;
        whole.cuts += settled.cuts;
        whole
    };
    let whole_accepts = task.accepts;
    let accepts = |own: &FeasiblePoint| complete(own).is_some_and(|whole| whole_accepts(&whole));
    let known: Vec<FeasiblePoint> = task.run.known_points.iter().filter_map(share).collect();
    let first = task.run.start.and_then(share).filter(accepts);
    let mut run = *task.run;
    run.known_points = &known;
    run.start = first.as_ref();
    let settings = SolveSettings {
        node_limit: task.settings.node_limit - settled.nodes,
        gap: (1.0 - 2.0 * GAP_SHARE) * task.settings.gap,
        ..task.settings.clone()
    };
    let watch = |own: &Progress| (task.watch)(&of_whole(own));
    let own = Task { model: &model, settings: &settings, run: &run, watch: &watch, accepts: &accepts, ..task };
    let mut result = stages::search(own, start);
    for progress in result.root.iter_mut().chain(&mut result.trace).chain([&mut result.end]) {
        *progress = of_whole(progress);
    }
    result.solution = better(result.solution.as_ref().and_then(complete), task.run.start.cloned());
    result.end.primal = result.solution.as_ref().map(FeasiblePoint::cost);
    Some(result)
}
