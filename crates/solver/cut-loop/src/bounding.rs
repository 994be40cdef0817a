//! The rounds of `bound`: the choice of an engine, and the record of each solve.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_conic::ConicRelaxation;
use bicut_lp::{LpRelaxation, suits_first_order};
use bicut_model::{DomainError, Model, Retry, retry_widened};
use bicut_prover::{Goal, Ledger};
use bicut_relaxation::{Bound, Engine, Handlers, Stop};
use bicut_separation::{EngineKind, Method, loop_settings};

use crate::round::MAX_TERMS;
use crate::{
    Call, Found, Host, Occasion, Purpose, Relaxation, RootBox, Round, RoundError, Run, Separation, proving, run_rounds,
    unbounded_message,
};

/// Bounds the model's cost from below with a method's cuts. Integrality is relaxed.
///
/// A model is called infeasible only if it stays so with its rows widened by their tolerance.
pub fn relax(model: &Model, method: &Method, run: &Run<'_>) -> Relaxation {
    let deadline = deadline_of(method, run);
    let mut result = run_loop(model, method, run, deadline);
    if result.status == Status::Infeasible {
        let is_news = |second: &Relaxation| {
            second.bound().is_some() || !matches!(second.status, Status::Infeasible | Status::TimeLimit)
        };
        let attempt = |widened: &Model| Some(run_loop(widened, method, run, deadline)).filter(is_news);
        match retry_widened(model, &[model.tolerance()], attempt) {
            Retry::Served(second, note) => result = Relaxation { message: second.message.or(Some(note)), ..second },
            Retry::Failed(conflict) => result.message = conflict.or(result.message),
        }
    }
    // The steps for a widened model hold for the model itself.
    result.proof = result.proof.take().map(|steps| bicut_prover::framed(model, &steps));
    run.known_points.iter().for_each(|point| result.check_against(model, point));
    result
}

fn run_loop(model: &Model, method: &Method, run: &Run<'_>, deadline: Instant) -> Relaxation {
    let (start, mut ledger) = (Instant::now(), run.proof.then(Ledger::default));
    match RootBox::entered_in(&mut ledger, model, deadline) {
        Ok(root) => run_in_box(model, (&root, ledger), method, run, [start, deadline]),
        Err(error) => {
            let proof =
                ledger.filter(|_| error == DomainError::Empty).and_then(|ledger| ledger.steps(model, Goal::EmptyBox));
            Relaxation { proof, ..error.into() }
        }
    }
}

/// As [`relax`], in a box that is known already, and with the rows as they are.
pub fn relax_in_box(model: &Model, root: &RootBox, method: &Method, run: &Run<'_>) -> Relaxation {
    run_in_box(model, (root, None), method, run, [Instant::now(), deadline_of(method, run)])
}

fn deadline_of(method: &Method, run: &Run<'_>) -> Instant {
    let own = clock::after(loop_settings(method).time_limit);
    run.deadline.map_or(own, |deadline| deadline.min(own))
}

/// The first box, and the ledger of its bounds if a proof is wanted.
type Start<'r> = (&'r RootBox, Option<Ledger>);

fn run_in_box(model: &Model, start: Start<'_>, method: &Method, run: &Run<'_>, times: [Instant; 2]) -> Relaxation {
    let handlers = Handlers::new(model);
    let mut attempts = [true, false].into_iter();
    let bounding = |may_sleep| Bounding::run(&handlers, start.clone(), method, run, may_sleep, times);
    attempts.find_map(bounding).expect("scripts that are awake do not wake")
}

/// Whether the relaxation is solved by the first-order method.
fn is_rough(kind: EngineKind, separation: &Separation<'_>) -> bool {
    match kind {
        // McCormick's bound is what others are measured against, so on its own it is computed exactly.
        EngineKind::Lp => {
            separation.may_cut()
                && !separation.needs_vertex()
                && suits_first_order(separation.handlers.model(), separation.domain())
        }
        kind => kind == EngineKind::FirstOrder,
    }
}

/// Any end of the loop but the regular one.
#[derive(Debug, thiserror::Error)]
enum Ending {
    #[error(transparent)]
    Engine(#[from] Stop),
    #[error(transparent)]
    Round(#[from] RoundError),
}

struct Bounding<'m> {
    separation: Separation<'m>,
    engine: Box<dyn Engine + 'm>,
    /// McCormick's bound by the simplex method, which on a wide box is more accurate than the conic engine.
    floor: Option<Bound>,
    deadline: Instant,
    /// When the engine began to take in the last cuts.
    loading_since: Instant,
    /// Whether every bound of the first box is declared or proven.
    has_certified_box: bool,
    result: Relaxation,
}

impl<'m> Bounding<'m> {
    /// `None` if a dormant script has woken.
    fn run(
        handlers: &'m Handlers<'m>,
        (root, ledger): Start<'_>,
        method: &Method,
        run: &'m Run<'m>,
        may_sleep: bool,
        [start, deadline]: [Instant; 2],
    ) -> Option<Relaxation> {
        let (kind, domain) = (loop_settings(method).engine, &root.domain);
        let mut separation = Separation::new(handlers, domain, method, run, Purpose::Bound, deadline);
        let has_facts = ledger.is_some();
        separation.ledger = ledger;
        if may_sleep {
            separation.let_scripts_sleep(|separation| (separation.needs(), is_rough(kind, separation)));
        }
        let mut result = Relaxation::new();
        result.domain = Some(domain.clone());
        result.separating_seconds = separation.seconds();
        result.message = separation.left_out().map(|reasons| format!("not applicable: {reasons}"));
        if clock::has_passed(deadline) {
            result.end(Status::TimeLimit, Stop::TimeLimit);
        } else if separation.is_inapplicable() {
            result.end(Status::NotApplicable, separation.left_out().unwrap_or_default());
        }
        if result.status != Status::Ok {
            return Some(result);
        }

        let (needs, is_rough) = (separation.needs(), is_rough(kind, &separation));
        if is_rough && separation.needs_vertex() {
            let warning =
                "`engine = \"first-order\"` gives no vertex, so the families that cut from the tableau find nothing";
            result.message.get_or_insert(warning.to_owned());
        }
        if is_rough {
            // A rough optimum violates even the cuts that the LP holds, so closure is never reached.
            separation.cut_tails();
        }
        let lp = || LpRelaxation::new(handlers, domain, needs).with_facts(has_facts);
        let (simplex, mut floor) = (|| lp().on_own_simplex(), None);
        let engine: Box<dyn Engine> = match kind {
            EngineKind::Conic if !handlers.needs_tangents(domain) => {
                floor = simplex().solve(deadline).ok().map(|(bound, _)| bound);
                Box::new(ConicRelaxation::new(handlers, domain, needs))
            }
            _ if is_rough => Box::new(lp().first_order(loop_settings(method).patience == 1)),
            _ => Box::new(simplex()),
        };
        result.solving_seconds = start.elapsed().as_secs_f64() - result.separating_seconds;
        let mut bounding = Self {
            separation,
            engine,
            floor,
            deadline,
            loading_since: start,
            has_certified_box: root.certified,
            result,
        };
        match bounding.solve_mccormick().and_then(|()| run_rounds(&mut bounding)) {
            Err(Ending::Round(RoundError::Awake)) => return None,
            Err(ending) => bounding.end(ending),
            Ok(()) => bounding.take_last_bound(),
        }
        Some(bounding.finish())
    }

    fn solve_mccormick(&mut self) -> Result<(), Ending> {
        self.solve_engine()?;
        let separators = || self.separation.separators();
        if let Some(point) = &self.result.point {
            self.result.measures = separators().flat_map(|separator| separator.measure(point)).collect();
        }
        self.result.curves = separators().flat_map(|separator| separator.curves()).collect();
        Ok(())
    }

    fn bound(&self) -> f64 {
        self.result.bound().unwrap_or(f64::NEG_INFINITY)
    }

    fn solve_engine(&mut self) -> Result<(), Stop> {
        let start = Instant::now();
        let solved = self.engine.solve(self.deadline);
        self.result.solving_seconds += start.elapsed().as_secs_f64();
        let reached = match &solved {
            Ok((bound, _)) => Some(*bound),
            // The first round is McCormick's bound, or none.
            Err(Stop::TimeLimit) if !self.result.rounds.is_empty() => {
                self.engine.interrupted_bound().filter(|bound| bound.value > self.bound())
            }
            Err(_) => None,
        };
        if let Some(bound) = reached {
            let round = self.note_round(bound);
            self.separation.run.on_round.inspect(|tell| tell(&round));
        }
        self.result.point = Some(solved?.1);
        Ok(())
    }

    /// Replaces the bound of the last round, if the engine can do better on it.
    fn take_last_bound(&mut self) {
        let start = Instant::now();
        if let Some(bound) = self.engine.last_bound(self.deadline) {
            self.result.solving_seconds += start.elapsed().as_secs_f64();
            let rough = self.result.rounds.pop().map_or(bound, |round| round.bound);
            self.note_round(bound.better(rough));
        }
    }

    fn note_round(&mut self, bound: Bound) -> Round {
        let (result, mut bound) = (&mut self.result, self.floor.map_or(bound, |floor| floor.better(bound)));
        bound.certified &= self.has_certified_box;
        let bound = result.rounds.last().map_or(bound, |last| last.bound.better(bound));
        let round =
            Round { bound, cuts: result.cuts.len(), seconds: self.separation.seconds() + result.solving_seconds };
        result.rounds.push(round);
        result.certified = bound.certified;
        round
    }

    fn end(&mut self, ending: Ending) {
        let status = match ending {
            Ending::Engine(Stop::Infeasible { certified }) => {
                self.result.certified = certified && self.has_certified_box;
                Status::Infeasible
            }
            Ending::Engine(Stop::Unbounded) => {
                let (model, ray) = (self.separation.handlers.model(), self.engine.ray());
                return self
                    .result
                    .end(Status::Unbounded, unbounded_message(model, self.separation.domain(), ray.as_ref()));
            }
            Ending::Engine(Stop::TimeLimit) => Status::TimeLimit,
            Ending::Engine(Stop::Refused(_)) => Status::Refused,
            Ending::Engine(Stop::Failure(_)) => Status::SolverFailure,
            Ending::Round(RoundError::Invalid(invalid)) => return self.result.refute(invalid),
            Ending::Round(ref error) => error.status(),
        };
        self.result.end(status, ending);
    }

    fn finish(self) -> Relaxation {
        let Self { mut separation, mut result, engine, .. } = self;
        result.binding = engine.binding_cuts();
        if separation.terms > MAX_TERMS && result.status == Status::Ok {
            result.message = Some(format!("the loop ended at the limit of {MAX_TERMS} terms in all cuts"));
        }
        result.point.as_ref().inspect(|point| separation.count_binding(point));
        result.families = separation.accounts();
        result.measures.extend(separation.final_measures());
        result.separating_seconds = separation.seconds();
        result.audited_cuts = separation.audited_cuts;
        result.proof = proving::steps(&separation, engine.as_ref(), &result);
        result
    }
}

impl<'m> Host<'m> for Bounding<'m> {
    type Error = Ending;

    fn start_round(&mut self) -> Result<Option<Call>, Ending> {
        Ok(Some(Call::Root(u64::MAX)))
    }

    fn occasion(&mut self) -> (&mut Separation<'m>, Occasion<'_>) {
        let (engine, bound, deadline) = (self.engine.as_ref(), self.bound(), self.deadline);
        let point = self.result.point.as_ref().expect("a solve came first");
        (&mut self.separation, Occasion { engine, point, bound, solutions: &[], depth: 0, tree_work: 0, deadline })
    }

    fn engine(&mut self) -> (&mut Separation<'m>, &mut dyn Engine) {
        self.loading_since = Instant::now();
        (&mut self.separation, self.engine.as_mut())
    }

    fn solve(&mut self, found: Found) -> Result<f64, Ending> {
        self.result.solving_seconds += self.loading_since.elapsed().as_secs_f64();
        self.result.cuts.extend(found.cuts);
        if clock::has_passed(self.deadline) {
            return Err(Stop::TimeLimit.into());
        }
        self.solve_engine()?;
        Ok(self.bound())
    }

    /// Families that ran out of time find nothing, which is no regular end.
    fn end_round(&mut self, was_fruitful: bool) -> Result<bool, Ending> {
        let was_asked = self.separation.members.iter().any(|member| member.round_work.is_some());
        if !was_fruitful && was_asked && clock::has_passed(self.deadline) {
            return Err(Stop::TimeLimit.into());
        }
        Ok(was_fruitful)
    }
}
