//! One of a model's independent parts, and what is known of it.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::decimal::{blurred, enclosure};
use bicut_cut_loop::{Run, relax};
use bicut_heuristics::{Budget, best_corner, better, find_solution};
use bicut_model::{Domain, FeasiblePoint, Interval, Model};
use bicut_plugins::{Progress, Task};
use bicut_presolve::Component;
use bicut_separation::without_cuts;

/// The work of the first descent on a part.
const FIRST_WORK: u64 = 20_000_000;

pub struct Part {
    pub component: Component,
    /// A lower bound on its share of the objective. It may be minus infinity.
    pub dual: f64,
    pub certified: bool,
    pub solution: Option<FeasiblePoint>,
    /// Its share of each of the run's known points.
    pub known: Vec<FeasiblePoint>,
    pub is_solved: bool,
    /// The bounds of its first root, after the rounds and at the first branch. Its tree's gains are no part of the model's root.
    pub root: Option<[f64; 2]>,
}

impl Part {
    /// It starts with the bound and the solution that need no LP, so that a limit at any time leaves both.
    pub fn new(component: Component, run: &Run<'_>) -> Self {
        let model = &component.model;
        let share = |whole: &FeasiblePoint| model.solution(component.values_in(&whole.point().variables)).ok();
        Self {
            dual: least_on_box(model),
            certified: true,
            solution: better(run.start.and_then(share), best_corner(model)),
            known: run.known_points.iter().filter_map(share).collect(),
            is_solved: false,
            root: None,
            component,
        }
    }

    /// Adds McCormick's bound, and a descent from its optimum.
    pub fn estimate(&mut self, task: Task<'_>, deadline: Instant) {
        let mut run = Run::default();
        run.deadline = Some(deadline);
        let root = relax(&self.component.model, &without_cuts(), &run);
        root.rounds.last().inspect(|round| self.take_bound(&Progress::from(*round)));
        let mut budget = Budget::new(task.run.seed, 0, clock::time_left(deadline));
        budget.work = FIRST_WORK;
        self.take_solution(find_solution(&self.component.model, root.point.as_ref(), budget));
    }

    /// The better of its own bound and that of a solve, and whether that is certified.
    pub fn bound_with(&self, progress: &Progress) -> (f64, bool) {
        progress
            .dual
            .filter(|&dual| dual > self.dual)
            .map_or((self.dual, self.certified), |dual| (dual, progress.certified))
    }

    pub fn take_bound(&mut self, progress: &Progress) {
        (self.dual, self.certified) = self.bound_with(progress);
    }

    pub fn take_solution(&mut self, solution: Option<FeasiblePoint>) {
        self.solution = better(solution, self.solution.take());
    }
}

/// The objective's least value by interval arithmetic.
fn least_on_box(model: &Model) -> f64 {
    let Ok(domain) = Domain::any(model) else { return f64::NEG_INFINITY };
    let linear = model.cost().linear.iter().map(|&(id, a)| (domain.variables[id.index()], a));
    let products = model.cost().products.iter().map(|&(id, a)| (domain.products[id.index()], a));
    let terms = linear.chain(products).map(|(range, a)| blurred(range).times(enclosure(a)));
    terms.fold(Interval::point(0.0), Interval::plus).lower
}
