//! The first rounds at the root, on the model's own box and with the method's engine, as `bound` has them.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_conic::ConicRelaxation;
use bicut_cut_loop::{Call, Found, Host, Occasion, RoundError, Separation, run_rounds};
use bicut_model::Point;
use bicut_plugins::Timing;
use bicut_relaxation::{Engine, Stop};
use bicut_separation::{EngineKind, loop_settings};

use crate::state::{Halt, Tree};

/// The root looks for its first solution after this many rounds, when the optimum is a good guide.
const ROUNDS_BEFORE_SEARCH: usize = 3;

enum Ending {
    Engine(Stop),
    Round(RoundError),
}

impl From<Stop> for Ending {
    fn from(stop: Stop) -> Self {
        Self::Engine(stop)
    }
}

impl From<RoundError> for Ending {
    fn from(error: RoundError) -> Self {
        Self::Round(error)
    }
}

struct FirstRounds<'a, 'm> {
    tree: &'a mut Tree<'m>,
    /// If the method asks for it, the engine in place of the tree's LP.
    conic: Option<Box<dyn Engine + 'm>>,
    point: Point,
    bound: f64,
    deadline: Instant,
}

impl Tree<'_> {
    /// Whatever an engine cannot settle here is left to the LP on the tighter box.
    pub(crate) fn run_first_rounds(&mut self) -> Result<(), Halt> {
        let (settings, model) = (loop_settings(self.task.method), self.task.model);
        // A family that needs bounds may apply once branching has made them.
        let may_go_on = self.task.settings.may_lack_families || self.root.unbounded_factors(model).next().is_some();
        if self.separation.is_inapplicable() && !may_go_on {
            return Err(Halt::because(Status::NotApplicable, self.separation.left_out().unwrap_or_default()));
        }
        let conic = (settings.engine == EngineKind::Conic).then(|| {
            Box::new(ConicRelaxation::new(self.handlers, &self.root, self.separation.needs())) as Box<dyn Engine>
        });
        let (point, deadline) =
            (Point::new(Vec::new(), Vec::new()), self.deadline.min(clock::after(settings.time_limit)));
        let mut rounds = FirstRounds { tree: self, conic, point, bound: f64::NEG_INFINITY, deadline };
        match rounds.solve(Found::default()).and_then(|_| run_rounds(&mut rounds)) {
            Err(Ending::Round(error)) => return Err(error.into()),
            Err(Ending::Engine(stop @ Stop::Refused(_))) => return Err(stop.into()),
            Err(Ending::Engine(Stop::Infeasible { certified: true })) if rounds.tree.incumbent.best().is_none() => {
                return Err(Status::Infeasible.into());
            }
            Err(Ending::Engine(Stop::Failure(cause))) => {
                rounds.tree.result.message = Some(format!("the cut loop ended early: {cause}"));
            }
            _ => {}
        }
        Ok(())
    }
}

impl<'m> Host<'m> for FirstRounds<'_, 'm> {
    type Error = Ending;

    fn start_round(&mut self) -> Result<Option<Call>, Ending> {
        let goes_on = self.tree.dual_bound() < self.tree.incumbent.cutoff() && !clock::has_passed(self.deadline);
        Ok(goes_on.then_some(Call::Regulars))
    }

    fn occasion(&mut self) -> (&mut Separation<'m>, Occasion<'_>) {
        let Self { tree, conic, point, bound, deadline } = self;
        let (engine, solutions) = (conic.as_deref().unwrap_or(&tree.lp), &tree.incumbent.solutions);
        let occasion =
            Occasion { engine, point, bound: *bound, solutions, depth: 0, tree_work: 0, deadline: *deadline };
        (&mut tree.separation, occasion)
    }

    fn engine(&mut self) -> (&mut Separation<'m>, &mut dyn Engine) {
        (&mut self.tree.separation, self.conic.as_deref_mut().unwrap_or(&mut self.tree.lp))
    }

    fn solve(&mut self, found: Found) -> Result<f64, Ending> {
        if self.conic.is_some() {
            found.cuts.into_iter().for_each(|found| self.tree.lp.add_cut(found.cut));
        }
        let (deadline, is_first) = (self.deadline, self.bound == f64::NEG_INFINITY);
        let engine = self.engine().1;
        let solved = engine.solve(deadline);
        let bound = match &solved {
            Ok((bound, _)) => Some(*bound),
            // The first round is McCormick's bound, or none.
            Err(Stop::TimeLimit) if !is_first => engine.interrupted_bound(),
            Err(_) => None,
        };
        if let Some(bound) = bound {
            self.bound = self.bound.max(bound.value);
            match self.conic {
                Some(_) => self.tree.ledger.raise_floor(bound),
                None => self.tree.ledger.raise(bound),
            }
            self.tree.note_root_round();
        }
        self.point = solved?.1;
        Ok(self.bound)
    }

    fn end_round(&mut self, was_fruitful: bool) -> Result<bool, Ending> {
        if was_fruitful && self.tree.separation.rounds() >= ROUNDS_BEFORE_SEARCH {
            self.tree.run_heuristics(&self.tree.separation.domain().clone(), &self.point, Timing::AfterSolve);
        }
        Ok(was_fruitful)
    }
}
