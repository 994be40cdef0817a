//! A model of independent parts, solved one part at a time. In one tree their nodes would multiply.
//!
//! Each part keeps its bound and its solution, so their sums are there at any limit. The open parts take turns, the
//! smallest first, with more nodes in each round. The last one gets all that are left.

use std::cell::RefCell;
use std::time::Instant;

use bicut_basics::account::add_accounts;
use bicut_basics::clock;
use bicut_basics::decimal::enclosure;
use bicut_basics::rounding::add_down;
use bicut_basics::status::Status;
use bicut_model::FeasiblePoint;
use bicut_plugins::{Progress, SolveResult, SolveSettings, Task, is_news};
use bicut_presolve::components;

use crate::best::Best;
use crate::checks::check_against;
use crate::part::Part;
use crate::stages;

/// The nodes of a part's first turn, and the factor on them for each further one. Each turn starts a new tree.
const FIRST_NODES: usize = 200;
const NODE_GROWTH: usize = 100;
/// A part is solved to this share of the gap. If the values then cancel, all are solved again to the second share.
const GAP_SHARE: f64 = 0.9;
const SECOND_GAP_SHARE: f64 = 1e-3;
/// A part with this share of all variables gets no first estimate, which would take longer than the others' turns.
const DOMINANT_SHARE: f64 = 0.95;
/// The parts' solutions are joined this many times in a round.
const JOINS: usize = 20;

/// The status of a search whose parts' results do not settle the model. It is then solved in one tree.
const UNSETTLED: Status = Status::Ok;

/// `None` unless the model falls into parts.
pub fn solve(task: Task<'_>, start: Instant) -> Option<SolveResult> {
    if clock::has_passed(task.deadline(start)) {
        return None;
    }
    let components = components(task.model).filter(|parts| parts.len() <= task.settings.node_limit)?;
    let mut search = Search {
        task,
        start,
        parts: components.into_iter().map(|component| Part::new(component, task.run)).collect(),
        best: Best::new(task.run.start),
        trace: RefCell::default(),
        result: Status::Ok.into(),
    };
    search.estimate();
    let first = SolveSettings { gap: GAP_SHARE * task.settings.gap, ..task.settings.clone() };
    let absolute_gap = task.settings.absolute_gap / search.parts.len() as f64;
    let second = SolveSettings { gap: SECOND_GAP_SHARE * task.settings.gap, absolute_gap, ..first.clone() };
    let status = search.solve_to(&first).or_else(|| search.solve_to(&second));
    Some(search.finish(status.unwrap_or(UNSETTLED)))
}

struct Search<'a> {
    task: Task<'a>,
    start: Instant,
    parts: Vec<Part>,
    /// A solution of the whole model.
    best: Best,
    trace: RefCell<Vec<Progress>>,
    /// The counts of all turns so far, and the last root.
    result: SolveResult,
}

impl Search<'_> {
    fn is_out_of_time(&self) -> bool {
        clock::has_passed(self.task.deadline(self.start))
    }

    fn estimate(&mut self) {
        let most_variables = DOMINANT_SHARE * self.task.model.variables().len() as f64;
        for index in 0..self.parts.len() {
            if !self.is_out_of_time() && (self.parts[index].component.variables.len() as f64) < most_variables {
                self.parts[index].estimate(self.task, self.task.deadline(self.start));
            }
        }
        self.join();
    }

    /// Solves every part to the gap of some settings. Returns the status of the model, unless only its own gap is still open.
    fn solve_to(&mut self, settings: &SolveSettings) -> Option<Status> {
        self.parts.iter_mut().for_each(|part| part.is_solved = false);
        let mut nodes = FIRST_NODES;
        while self.parts.iter().any(|part| !part.is_solved) {
            let status = self.round(settings, nodes).err();
            self.join();
            match status {
                Some(status) if !status.is_limit() => return Some(status),
                _ if self.closes_gap() => return Some(Status::Optimal),
                Some(limit) => return Some(limit),
                None => nodes = nodes.saturating_mul(NODE_GROWTH),
            }
        }
        None
    }

    /// One turn for each open part.
    fn round(&mut self, settings: &SolveSettings, nodes: usize) -> Result<(), Status> {
        let open = Vec::from_iter((0..self.parts.len()).filter(|&index| !self.parts[index].is_solved));
        let mut unsolved = open.len();
        for (position, &index) in open.iter().enumerate() {
            let nodes_left = self.task.settings.node_limit.saturating_sub(self.result.end.nodes);
            if nodes_left == 0 {
                return Err(Status::NodeLimit);
            }
            if self.is_out_of_time() {
                return Err(Status::TimeLimit);
            }
            let is_last = unsolved == 1;
            let node_limit = if is_last { nodes_left } else { nodes.min(nodes_left.div_ceil(open.len() - position)) };
            self.turn(index, &SolveSettings { node_limit, ..settings.clone() }, is_last)?;
            unsolved -= usize::from(self.parts[index].is_solved);
            if position % open.len().div_ceil(JOINS) == 0 {
                self.join();
            }
        }
        Ok(())
    }

    /// Each solution of the last part is one of the model at once.
    fn turn(&mut self, index: usize, settings: &SolveSettings, is_last: bool) -> Result<(), Status> {
        let (part, best, whole_accepts) = (&self.parts[index], &self.best, self.task.accepts);
        let (model, others) = (self.task.model, is_last.then(|| self.values_without(Some(index))).flatten());
        let accepts = |own: &FeasiblePoint| {
            let Some(mut values) = others.clone() else { return true };
            part.component.put(&own.point().variables, &mut values);
            model.solution(values).ok().filter(whole_accepts).map(|whole| best.offer(whole)).is_some()
        };
        let watch = |own: &Progress| self.note_progress(Some(index), own);
        let values = || self.values_without(Some(index));
        let origin = self.task.run.origin.map(|origin| origin.part(&part.component.variables, values().as_deref()));
        let mut run = *self.task.run;
        run.origin = origin.as_ref();
        run.known_points = &part.known;
        run.start = part.solution.as_ref();
        if run.start.is_some_and(|start| !accepts(start)) {
            return Err(UNSETTLED);
        }
        let own =
            Task { model: &part.component.model, settings, run: &run, watch: &watch, accepts: &accepts, ..self.task };
        let mut result = stages::search(own, self.start);
        // The model as a whole settles whether it is infeasible.
        if result.status != Status::Infeasible {
            check_against(&mut result, own.model, &part.known);
        }
        self.take(index, result)
    }

    fn take(&mut self, index: usize, own: SolveResult) -> Result<(), Status> {
        if self.parts[index].root.is_none() {
            self.take_root(index, &own);
        }
        add_accounts(&mut self.result.families, own.families);
        self.result.measures.extend(own.measures);
        self.result.failure = own.failure;
        self.result.work += own.work;
        self.result.root_turns += own.root_turns;
        self.result.end.nodes += own.end.nodes;
        self.result.end.cuts += own.end.cuts;
        self.result.audited_cuts += own.audited_cuts;
        self.result.separating_seconds += own.separating_seconds;
        let part = &mut self.parts[index];
        part.take_bound(&own.end);
        part.take_solution(own.solution);
        part.is_solved = own.status == Status::Optimal;
        match own.status {
            Status::Optimal | Status::NodeLimit => Ok(()),
            status => {
                let name = &part.component.model.variables()[0].name;
                self.result.message = own.message.map(|cause| format!("in the independent part of `{name}`, {cause}"));
                Err(status)
            }
        }
    }

    /// The model's root is the sum of its parts' roots, and has the rounds of the last one.
    fn take_root(&mut self, index: usize, own: &SolveResult) {
        let estimate = self.parts[index].dual;
        let at_least = |bound: Option<f64>| bound.map_or(estimate, |bound| bound.max(estimate));
        let after_rounds = at_least(own.root.last().and_then(|round| round.dual));
        self.parts[index].root = Some([after_rounds, at_least(own.solver_root_bound).max(after_rounds)]);
        if index + 1 < self.parts.len() {
            return;
        }
        let sum = |stage: usize, last: f64| {
            let others = self.parts[..index].iter().map(|part| part.root.map_or(part.dual, |root| root[stage]));
            Some(others.fold(add_down(enclosure(self.task.model.cost_constant()).lower, last), add_down))
                .filter(|sum| sum.is_finite())
        };
        let rounds = own.root.iter().map(|round| {
            let mut whole = self.progress(Some(index), round);
            whole.dual = sum(0, at_least(round.dual));
            whole
        });
        let (root, solver_root_bound) =
            (rounds.collect(), own.solver_root_bound.and_then(|bound| sum(1, bound.max(after_rounds))));
        (self.result.root, self.result.solver_root_bound) = (root, solver_root_bound);
    }

    /// The values of all variables, if every other part has a solution.
    fn values_without(&self, index: Option<usize>) -> Option<Vec<f64>> {
        let mut values = vec![0.0; self.task.model.variables().len()];
        for (_, part) in self.parts.iter().enumerate().filter(|(other, _)| Some(*other) != index) {
            part.component.put(&part.solution.as_ref()?.point().variables, &mut values);
        }
        Some(values)
    }

    /// Makes a solution of the model from those of its parts.
    fn join(&self) {
        let whole = self.values_without(None).and_then(|values| self.task.model.solution(values).ok());
        whole.filter(self.task.accepts).into_iter().for_each(|whole| self.best.offer(whole));
        self.note_progress(None, &Progress::default());
    }

    /// The state of the model, with that of the part that is being solved, if one is.
    fn progress(&self, index: Option<usize>, own: &Progress) -> Progress {
        let (mut dual, mut whole) = (enclosure(self.task.model.cost_constant()).lower, *own);
        whole.certified = true;
        for (position, part) in self.parts.iter().enumerate() {
            let (bound, certified) =
                if Some(position) == index { part.bound_with(own) } else { (part.dual, part.certified) };
            dual = add_down(dual, bound);
            whole.certified &= certified && bound.is_finite();
        }
        whole.primal = self.best.cost();
        whole.dual = Some(dual.min(whole.primal.unwrap_or(dual))).filter(|dual| dual.is_finite());
        whole.nodes += self.result.end.nodes;
        whole.cuts += self.result.end.cuts;
        whole
    }

    fn note_progress(&self, index: Option<usize>, own: &Progress) {
        let (mut trace, mut now) = (self.trace.borrow_mut(), *own);
        now.seconds = self.start.elapsed().as_secs_f64();
        now.primal = self.best.cost();
        if is_news(&now, trace.last()) {
            let now = self.progress(index, &now);
            (self.task.watch)(&now);
            trace.push(now);
        }
    }

    fn closes_gap(&self) -> bool {
        let Progress { dual: Some(dual), primal: Some(primal), .. } = self.progress(None, &Progress::default()) else {
            return false;
        };
        self.task.gap().is_closed(dual, primal)
    }

    fn finish(mut self, status: Status) -> SolveResult {
        let mut end = self.progress(None, &Progress::default());
        end.seconds = self.start.elapsed().as_secs_f64();
        (self.task.watch)(&end);
        self.result.status = status;
        self.result.end = end;
        self.result.solution = self.best.take();
        self.result.trace = self.trace.into_inner();
        self.result.trace.push(end);
        self.result
    }
}
