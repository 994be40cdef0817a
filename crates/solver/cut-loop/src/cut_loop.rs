//! The cut loop: Algorithm 1 of Gu, Dey and Richard, for any families and either engine.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_conic::ConicRelaxation;
use bicut_lp::{LpRelaxation, suits_first_order};
use bicut_model::{FeasiblePoint, Model, Retry, retry_widened};
use bicut_relaxation::{Bound, Engine, Handlers, Stop};
use bicut_separation::{EngineKind, LoopSettings, Method, loop_settings};

use crate::{
    Found, Place, Relaxation, RootBox, Round, RoundError, Run, Scope, Separation, StoppingRule, unbounded_message,
};

/// The loop ends once its cuts have this many terms in all, which take about 1 GB.
const MAX_TERMS: usize = 5_000_000;

/// Bounds the model's cost from below with a method's cuts. Integrality is relaxed.
///
/// A model is called infeasible only if it stays so with its rows widened by their tolerance.
pub fn relax(model: &Model, method: &Method, run: &Run<'_>) -> Relaxation {
    let own = clock::after(loop_settings(method).time_limit);
    let deadline = run.deadline.map_or(own, |deadline| deadline.min(own));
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
    run.known_points.iter().for_each(|point| result.check_against(model, point));
    result
}

fn run_loop(model: &Model, method: &Method, run: &Run<'_>, deadline: Instant) -> Relaxation {
    let settings = loop_settings(method);
    let start = Instant::now();
    let RootBox { domain, certified } = match RootBox::of(model, deadline) {
        Ok(root) => root,
        Err(error) => return error.into(),
    };
    let deriving_seconds = start.elapsed().as_secs_f64();
    let mut separation = Separation::new(model, &domain, method, run, deadline);
    let mut cut_loop = CutLoop::new(&separation, settings, deadline);
    cut_loop.has_certified_box = certified;
    if clock::has_passed(deadline) {
        cut_loop.end(Stop::TimeLimit.into());
    }
    if cut_loop.has_ended {
        return cut_loop.result;
    }
    let start = Instant::now();
    let handlers = Handlers::new(model);
    // Only the LP engine has tangents for the convex forms that lack bounds.
    let needs_tangents = handlers.needs_tangents(&domain);
    // McCormick's bound is what others are measured against, so on its own it is computed exactly.
    let has_cuts = settings.max_rounds > 0 && method.name() != "mccormick";
    let lp = || LpRelaxation::new(&handlers, &domain, separation.needs(), settings.tangent_gain);
    let is_rough = match settings.engine {
        EngineKind::Lp => has_cuts && !separation.needs_vertex() && suits_first_order(model, &domain),
        kind => kind == EngineKind::FirstOrder,
    };
    if is_rough && separation.needs_vertex() {
        let warning =
            "`engine = \"first-order\"` gives no vertex, so the families that cut from the tableau find nothing";
        cut_loop.result.message.get_or_insert(warning.to_owned());
    }
    if is_rough && !separation.paces_itself() {
        // A rough optimum violates even the cuts that the LP holds, so closure is never reached.
        cut_loop.settings = settings.without_tail();
    }
    let mut engine: Box<dyn Engine> = match settings.engine {
        EngineKind::Conic if !needs_tangents => Box::new(ConicRelaxation::new(&handlers, &domain, separation.needs())),
        _ if is_rough => Box::new(lp().first_order()),
        _ => Box::new(lp()),
    };
    cut_loop.result.solving_seconds = deriving_seconds + start.elapsed().as_secs_f64();
    while let Some(round) = cut_loop.next_round(&mut separation, engine.as_mut(), None) {
        run.on_round.inspect(|tell| tell(&round));
    }
    cut_loop.take_last_bound(engine.as_mut());
    cut_loop.result
}

/// Any end of the loop but the regular one.
#[derive(Debug, thiserror::Error)]
enum Ending {
    #[error(transparent)]
    Engine(#[from] Stop),
    #[error(transparent)]
    Round(#[from] RoundError),
}

/// The loop, to be driven one round at a time.
pub struct CutLoop {
    settings: LoopSettings,
    deadline: Instant,
    /// The rounds of separation so far.
    rounds: usize,
    rule: Option<StoppingRule>,
    /// The terms of all cuts.
    terms: usize,
    has_blocks: bool,
    /// Whether every bound of the first box is declared or proven.
    has_certified_box: bool,
    has_ended: bool,
    /// What it has reached.
    pub result: Relaxation,
}

impl CutLoop {
    /// A loop that has not solved anything yet. It has ended already if no family applies.
    pub fn new(separation: &Separation<'_>, settings: LoopSettings, deadline: Instant) -> Self {
        let mut result = Relaxation::new();
        result.separating_seconds = separation.seconds;
        let has_ended = separation.separators().next().is_none();
        match separation.left_out() {
            Some(reasons) if has_ended => result.end(Status::NotApplicable, reasons),
            reasons => result.message = reasons.map(|reasons| format!("not applicable: {reasons}")),
        }
        Self {
            settings,
            deadline,
            rounds: 0,
            rule: None,
            terms: 0,
            has_blocks: false,
            has_certified_box: true,
            has_ended,
            result,
        }
    }

    /// The rounds of separation so far.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// Goes on to the next solve, of which the first is McCormick's. `None` says that the loop has ended.
    pub fn next_round(
        &mut self,
        separation: &mut Separation<'_>,
        engine: &mut dyn Engine,
        incumbent: Option<&FeasiblePoint>,
    ) -> Option<Round> {
        let solves = self.result.rounds.len();
        while !self.has_ended && self.result.rounds.len() == solves {
            let outcome = match solves {
                0 => self.solve_mccormick(separation, engine),
                _ => self.cut_and_solve(separation, engine, incumbent),
            };
            self.has_ended |= self.rounds == self.settings.max_rounds;
            if let Err(ending) = outcome {
                self.end(ending);
            }
            if self.result.status == Status::Unbounded {
                self.result.message =
                    Some(unbounded_message(separation.model(), separation.domain(), engine.ray().as_ref()));
            }
        }
        self.result.rounds.get(solves).copied()
    }

    fn solve_mccormick(&mut self, separation: &Separation<'_>, engine: &mut dyn Engine) -> Result<(), Ending> {
        self.solve(engine)?;
        if let Some(point) = &self.result.point {
            self.result.measures = separation.separators().flat_map(|separator| separator.measure(point)).collect();
        }
        self.result.curves = separation.separators().flat_map(|separator| separator.curves()).collect();
        Ok(())
    }

    fn cut_and_solve(
        &mut self,
        separation: &mut Separation<'_>,
        engine: &mut dyn Engine,
        incumbent: Option<&FeasiblePoint>,
    ) -> Result<(), Ending> {
        self.rounds += 1;
        let before = self.bound();
        let point = self.result.point.as_ref().expect("a solve came first");
        let found = {
            let tableau = separation.uses_tableau().then(|| engine.tableau()).flatten();
            let tableau = tableau.as_deref();
            separation.round(Place {
                point,
                tableau,
                solving_work: engine.work(),
                round: self.rounds,
                scope: Scope::Global,
                incumbent,
                deadline: self.deadline,
            })
        };
        self.result.separating_seconds = separation.seconds;
        self.result.audited_cuts = separation.audited_cuts;
        let Found { cuts, has_tightened, has_repeats } = found?;

        let mut is_tighter = !cuts.is_empty() || (has_repeats && self.settings.runs_to_closure());
        let start = Instant::now();
        if has_tightened {
            engine.set_domain(separation.domain());
        }
        for found in cuts {
            self.terms += found.cut.terms.len();
            engine.add_cut(found.cut.clone());
            self.result.cuts.push(found);
        }
        if !has_tightened && !std::mem::replace(&mut self.has_blocks, true) {
            for block in separation.separators().flat_map(|separator| separator.semidefinite_blocks()) {
                engine.add_semidefinite_block(&block)?;
                is_tighter = true;
            }
        }
        self.result.solving_seconds += start.elapsed().as_secs_f64();
        if clock::has_passed(self.deadline) {
            return Err(Stop::TimeLimit.into());
        }
        if is_tighter {
            self.solve(engine)?;
        }
        let after = self.bound();
        let rule = self.rule.get_or_insert_with(|| StoppingRule::new(self.settings, before));
        if has_tightened {
            // The other families have not had their turn, so this round cannot be a stall.
            rule.resume(after);
        } else {
            self.has_ended = rule.ends(is_tighter, after);
        }
        if self.terms > MAX_TERMS {
            self.has_ended = true;
            self.result.message = Some(format!("the loop ended at the limit of {MAX_TERMS} terms in all cuts"));
        }
        Ok(())
    }

    fn bound(&self) -> f64 {
        self.result.bound().unwrap_or(f64::NEG_INFINITY)
    }

    fn solve(&mut self, engine: &mut dyn Engine) -> Result<(), Stop> {
        let (start, result) = (Instant::now(), &mut self.result);
        let solved = engine.solve(self.deadline);
        result.solving_seconds += start.elapsed().as_secs_f64();
        match solved {
            Ok((bound, point)) => {
                self.note_round(bound);
                self.result.point = Some(point);
                Ok(())
            }
            Err(stop) => {
                // The first round is McCormick's bound, or none.
                let is_cut_short = stop == Stop::TimeLimit && !self.result.rounds.is_empty();
                if let Some(bound) =
                    engine.interrupted_bound().filter(|bound| is_cut_short && bound.value > self.bound())
                {
                    self.note_round(bound);
                }
                Err(stop)
            }
        }
    }

    /// Replaces the bound of the last round, if the engine can do better on it.
    fn take_last_bound(&mut self, engine: &mut dyn Engine) {
        let start = Instant::now();
        if self.result.status == Status::Ok
            && let Some(bound) = engine.last_bound(self.deadline)
        {
            self.result.solving_seconds += start.elapsed().as_secs_f64();
            let rough = self.result.rounds.pop().map_or(bound, |round| round.bound);
            self.note_round(bound.better(rough));
        }
    }

    fn note_round(&mut self, mut bound: Bound) {
        let result = &mut self.result;
        bound.certified &= self.has_certified_box;
        let bound = result.rounds.last().map_or(bound, |last| last.bound.better(bound));
        let seconds = result.separating_seconds + result.solving_seconds;
        result.rounds.push(Round { bound, cuts: result.cuts.len(), seconds });
        result.certified = bound.certified;
    }

    fn end(&mut self, ending: Ending) {
        let status = match ending {
            Ending::Engine(Stop::Infeasible { certified }) => {
                self.result.certified = certified && self.has_certified_box;
                Status::Infeasible
            }
            Ending::Engine(Stop::Unbounded) => Status::Unbounded,
            Ending::Engine(Stop::TimeLimit) => Status::TimeLimit,
            Ending::Engine(Stop::Refused(_)) => Status::Refused,
            Ending::Engine(Stop::Failure(_)) => Status::SolverFailure,
            Ending::Round(ref error) => error.status(),
        };
        self.result.end(status, ending);
        self.has_ended = true;
    }
}
