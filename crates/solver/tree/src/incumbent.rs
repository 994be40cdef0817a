//! The best solution, and what counts as a better one.

use std::time::Instant;

use bicut_basics::tolerance::{Gap, TIGHT_FEASIBILITY};
use bicut_heuristics::polish;
use bicut_model::{Domain, FeasiblePoint, Model, Point};
use bicut_plugins::Task;
use bicut_relaxation::Handlers;

use crate::objective_step::ObjectiveStep;

/// Nodes are pruned a little inside the gap, so that rounding does not open it again.
const GAP_USED: f64 = 0.98;
const MAX_SOLUTIONS: usize = 10;

pub struct Incumbent<'m> {
    model: &'m Model,
    handlers: &'m Handlers<'m>,
    accepts: &'m (dyn Fn(&FeasiblePoint) -> bool + Sync),
    gap: Gap,
    deadline: Instant,
    pub step: Option<ObjectiveStep>,
    /// The last few best solutions, the present one last. Cuts are checked against them all.
    pub solutions: Vec<FeasiblePoint>,
    /// A node whose bound reaches this is pruned, with or without a solution.
    objective_limit: f64,
}

impl<'m> Incumbent<'m> {
    pub fn new(task: Task<'m>, handlers: &'m Handlers<'m>, domain: &Domain, deadline: Instant) -> Self {
        Self {
            model: task.model,
            handlers,
            accepts: task.accepts,
            gap: task.gap(),
            deadline,
            step: ObjectiveStep::of(task.model, domain),
            solutions: Vec::from_iter(task.run.start.cloned()),
            objective_limit: task.settings.objective_limit,
        }
    }

    pub fn best(&self) -> Option<&FeasiblePoint> {
        self.solutions.last()
    }

    /// Takes a solution that is better than the best one.
    pub fn replace(&mut self, solution: FeasiblePoint) {
        if self.solutions.len() == MAX_SOLUTIONS {
            self.solutions.remove(0);
        }
        self.solutions.push(solution);
    }

    /// The primal bound.
    pub fn value(&self) -> f64 {
        self.best().map_or(f64::INFINITY, FeasiblePoint::cost)
    }

    /// A node whose bound reaches this cannot improve the solution by more than the gap.
    pub fn cutoff(&self) -> f64 {
        let Some(best) = self.best() else { return self.objective_limit };
        let by_gap = (best.cost() - GAP_USED * self.gap.room(best.cost())).min(self.objective_limit);
        self.step.map_or(by_gap, |step| step.cutoff_below(best.cost()).min(by_gap))
    }

    /// Whether a solution counts, and is visibly better than the best one.
    pub fn is_improved_by(&self, found: &FeasiblePoint) -> bool {
        let is_visible = |best: &FeasiblePoint| found.cost() < best.cost() - TIGHT_FEASIBILITY * best.cost().abs();
        self.best().is_none_or(|best| is_visible(best) && found.is_better_than(best)) && (self.accepts)(found)
    }

    /// A relaxation's point with the handlers' repairs and its integers rounded, polished if its value is worth it.
    /// The search needs this to end, whatever the heuristics.
    pub fn rounded(&self, point: &Point) -> Option<FeasiblePoint> {
        let mut values = point.variables.clone();
        self.handlers.iter().for_each(|handler| handler.repair(point, &mut values));
        let rounded = self.model.rounded(values);
        let is_promising = self.model.cost().value(&rounded) + self.model.cost_constant() < self.value();
        is_promising.then(|| polish(self.model, rounded.variables, self.deadline))?
    }
}
