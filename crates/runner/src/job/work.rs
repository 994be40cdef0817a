//! Doing a job, and filling in its record.

use std::time::{Duration, Instant};

use bicut_basics::account::FamilyAccount;
use bicut_basics::clock;
use bicut_basics::parameters::Settings;
use bicut_basics::status::Status;
use bicut_cut_loop::{Failure, Relaxation, Round, Run};
use bicut_driver::{Progress, Solver, SolverError, relax};
use bicut_formats::InputError;
use bicut_heuristics::{Budget, find_solution};
use bicut_model::{Domain, FeasiblePoint, Model, Permuted, Sense, model_fingerprint};
use bicut_records::{Bounds, Folder, MEASURES, Record, Search, Sizes, Source, Step, StoreError, write_atomically};
use bicut_separation::{FoundCut, Method, MethodError, loop_settings};

use super::outline::outline;
use super::{Request, Task, Update, load_hashed_model, load_model};
use crate::{Program, cuts_as_json, proofs, witnesses, write_proof};

/// The least and the most time of the one descent from a method's own optimum.
const MIN_POLISH_TIME: Duration = Duration::from_millis(250);
pub const POLISH_TIME: Duration = Duration::from_secs(10);
/// The guide only has to point the search the right way, and gets no more rounds than that has restarts.
const GUIDE_ROUNDS: i64 = 10;

/// Descends from a relaxation's optimum to a feasible point, for about some time, and checks the cuts against it.
pub fn check_by_descent(
    model: &Model,
    relaxation: &mut Relaxation,
    seed: u64,
    time: Duration,
) -> Option<FeasiblePoint> {
    let budget = Budget::new(seed, 0, time.clamp(MIN_POLISH_TIME, POLISH_TIME));
    let found = find_solution(model, Some(relaxation.point.as_ref()?), budget)?;
    relaxation.check_against(model, &found);
    Some(found)
}

/// Why a job cannot start.
#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error(transparent)]
    Model(#[from] InputError),
    #[error(transparent)]
    Method(#[from] MethodError),
    #[error(transparent)]
    Solver(#[from] SolverError),
    #[error(transparent)]
    Store(#[from] StoreError),
}

/// Does jobs, keeping the last model, since the jobs of an instance mostly follow each other.
pub struct Jobs<'p> {
    program: &'p Program,
    loaded: Option<(Source, Model, String)>,
}

impl<'p> Jobs<'p> {
    pub fn new(program: &'p Program) -> Self {
        Self { program, loaded: None }
    }

    /// A file that cannot be written is no fault of the job, which then gets no record and runs again.
    pub fn run(&mut self, request: &Request, tell: &dyn Fn(Update)) -> Result<Record, StoreError> {
        let mut record = request.record.clone();
        match self.fill(request, &mut record, tell) {
            Ok(()) => {}
            Err(Refusal::Store(error)) => return Err(error),
            Err(cause) => (record.status, record.message) = (Status::Refused, Some(cause.to_string())),
        }
        Ok(record)
    }

    fn fill(&mut self, request: &Request, record: &mut Record, tell: &dyn Fn(Update)) -> Result<(), Refusal> {
        let (_, model, hash) = match self.loaded.take().filter(|loaded| loaded.0 == request.source) {
            Some(loaded) => self.loaded.insert(loaded),
            None => {
                let folder = Folder::at(request.folder.as_ref());
                let hashed = load_hashed_model(&request.source, |copy| folder.instance(copy));
                let hash = hashed.map(|hashed| model_fingerprint(&hashed));
                let model = load_model(&request.source, |copy| folder.instance(copy))?;
                let hash = hash.unwrap_or_else(|| model_fingerprint(&model));
                self.loaded.insert((request.source.clone(), model, hash))
            }
        };
        let loaded = Update::Loaded { model: hash.clone(), maximize: model.sense() == Sense::Maximize };
        tell(loaded.clone());
        loaded.apply(record);
        match &request.task {
            Task::Search(search) => run_search(model, self.program, *search, request.seed, record),
            Task::Method(spec, _) => {
                let (original, permuted) = (&*model, request.permute.then(|| Permuted::new(model, request.seed)));
                let model = permuted.as_ref().map_or(original, |permuted| &permuted.model);
                let forward =
                    |values: &Vec<f64>| permuted.as_ref().map_or_else(|| values.clone(), |order| order.forward(values));
                let back =
                    |values: &Vec<f64>| permuted.as_ref().map_or_else(|| values.clone(), |order| order.back(values));
                let stored = request.known_points.iter().map(|values| forward(&original.fitted(values)));
                let mut known: Vec<FeasiblePoint> = stored.filter_map(|values| model.solution(values).ok()).collect();
                let on_round = |round: &Round| tell(round_update(model, round));
                let mut run = Run::default();
                (run.seed, run.audit) = (request.seed, request.audit);
                run.proof = request.proof_file.is_some();
                let (method, folder) = (self.program.method(spec)?, Folder::at(request.folder.as_ref()));
                known.extend(witnesses(model, &method, &run));
                run.known_points = &known;
                run.on_round = Some(&on_round);
                let outline = outline(model, &method, request.seed)?;
                let (found, cuts) = match self.program.solver(spec)? {
                    Some(solver) => {
                        let found = run_solver(model, &method, &solver, &run, record, tell);
                        let wants_cuts = request.cuts_file.is_some() && !record.status.is_failure();
                        (found, if wants_cuts { cuts_of_the_loop(model, &method, &solver, run) } else { Vec::new() })
                    }
                    None => {
                        let (found, cuts, proof) = run_root(model, &method, &run, record);
                        record.proof = run.proof.then(Default::default);
                        if let Some((name, proof)) = request.proof_file.as_ref().zip(proof) {
                            write_proof(&folder.proof(name), &proof)?;
                            record.proof = Some(proofs::checked(model, &folder, name));
                        }
                        (found, cuts)
                    }
                };
                record.curves.extend((!outline.is_empty()).then(|| ("outline".to_owned(), outline)));
                if let Some(name) = &request.cuts_file {
                    write_atomically(&folder.cuts(name), cuts_as_json(model, &spec.cuts, &cuts).as_bytes())?;
                    record.cuts_file = Some(name.clone());
                }
                let to_beat = request.search_value.map_or(f64::INFINITY, |value| record.sign() * value);
                // One that needs a method's own `tolerance` is no solution for the other methods.
                let found = found.and_then(|point| original.solution(back(&point.point().variables)).ok());
                store_point(record, found.filter(|point| point.cost() < to_beat));
                Ok(())
            }
        }
    }
}

fn round_update(model: &Model, round: &Round) -> Update {
    let step = Step {
        bound: model.sense().sign() * round.bound.value,
        cuts: round.cuts,
        seconds: microseconds(round.seconds),
    };
    Update::Round { step, certified: round.bound.certified }
}

fn microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}

fn store_point(record: &mut Record, point: Option<FeasiblePoint>) {
    record.value = point.as_ref().map(|point| record.sign() * point.cost());
    record.checked_by_size = point.is_some();
    record.point = point.map(|point| point.point().variables.clone());
}

fn run_search(model: &Model, program: &Program, search: Search, seed: u64, record: &mut Record) -> Result<(), Refusal> {
    record.sizes = Some(Sizes {
        variables: model.variables().len(),
        integers: model.variables().iter().filter(|variable| variable.integer).count(),
        rows: model.rows().len(),
        products: model.products().len(),
    });
    let start = Instant::now();
    // Its first round is McCormick's bound, which must be exact.
    let limits = Settings::default()
        .with("engine", "simplex")
        .with("max_rounds", GUIDE_ROUNDS.min(search.restarts as i64))
        .with("time_limit", search.time_limit / 2.0);
    let guide = relax(model, &Method::parse(program.guide, &program.families)?.configured(&limits)?, &Run::default());
    match guide.rounds.first() {
        Some(mccormick) => round_update(model, mccormick).apply(record),
        // Other methods may bound the model, and need a point all the same.
        None if guide.status == Status::Unbounded && Domain::of(model).is_err() => {}
        None => {
            (record.status, record.message, record.certified) = (guide.status, guide.message.clone(), guide.certified)
        }
    }
    let time_left = Duration::from_secs_f64(search.time_limit).saturating_sub(start.elapsed());
    store_point(record, find_solution(model, guide.point.as_ref(), Budget::new(seed, search.restarts, time_left)));
    record.seconds = microseconds(start.elapsed().as_secs_f64());
    Ok(())
}

/// A tree's own cuts are on the presolved model, and hold only near an optimum. So its method's loop runs once more.
fn cuts_of_the_loop(model: &Model, method: &Method, solver: &Solver, mut run: Run<'_>) -> Vec<FoundCut> {
    run.on_round = None;
    run.deadline = Some(clock::after(solver.settings().real("solve_time_limit")));
    relax(model, method, &run).cuts
}

/// Returns the feasible point that it found, the cuts, and any proof.
fn run_root(
    model: &Model,
    method: &Method,
    run: &Run<'_>,
    record: &mut Record,
) -> (Option<FeasiblePoint>, Vec<FoundCut>, Option<String>) {
    let deadline = clock::after(loop_settings(method).time_limit);
    let mut relaxation = relax(model, method, run);
    let found = check_by_descent(model, &mut relaxation, run.seed, clock::time_left(deadline));
    relaxation.rounds.iter().for_each(|round| round_update(model, round).apply(record));
    record.bound = relaxation.bound().map(|bound| record.sign() * bound);
    (record.status, record.certified, record.cuts) = (relaxation.status, relaxation.certified, relaxation.cuts.len());
    (record.message, record.audited_cuts) = (relaxation.message, run.audit.then_some(relaxation.audited_cuts));
    store_times(record, relaxation.separating_seconds, relaxation.solving_seconds);
    store_accounts(record, relaxation.families, relaxation.failure);
    store_measures(record, relaxation.measures.into_iter().map(|(name, value)| (name.to_owned(), value)));
    let finite =
        |points: Vec<[f64; 2]>| points.into_iter().filter(|point| point.iter().all(|at| at.is_finite())).collect();
    record.curves = relaxation.curves.into_iter().map(|(name, points)| (name.to_owned(), finite(points))).collect();
    (found, relaxation.cuts, relaxation.proof)
}

/// Returns the feasible point that it found.
fn run_solver(
    model: &Model,
    method: &Method,
    solver: &Solver,
    run: &Run<'_>,
    record: &mut Record,
    tell: &dyn Fn(Update),
) -> Option<FeasiblePoint> {
    let sign = model.sense().sign();
    let update = |progress: &Progress| Update::Global {
        bounds: Bounds {
            seconds: microseconds(progress.seconds),
            dual: progress.dual.map(|bound| sign * bound),
            primal: progress.primal.map(|bound| sign * bound),
        },
        nodes: progress.nodes,
        certified: progress.certified,
    };
    let result = solver.solve(model, method, run, &|progress| tell(update(progress)));
    let rounds = result.root.iter().filter_map(|progress| {
        Some(Step { bound: sign * progress.dual?, cuts: progress.cuts, seconds: microseconds(progress.seconds) })
    });
    record.trace = rounds.collect();
    result.trace.iter().for_each(|progress| update(progress).apply(record));
    let global = record.global.get_or_insert_default();
    global.version = result.version;
    global.root_bound = result.solver_root_bound.map(|cost| sign * cost);
    store_measures(record, result.measures.into_iter());
    store_accounts(record, result.families, result.failure);
    let end = result.end;
    (record.status, record.bound, record.certified, record.cuts) =
        (result.status, end.dual.map(|cost| sign * cost), end.certified, end.cuts);
    (record.message, record.audited_cuts) = (result.message, run.audit.then_some(result.audited_cuts));
    store_times(record, result.separating_seconds, end.seconds - result.separating_seconds);
    result.solution
}

/// A measure with the name of one of bicut's own could never be chosen.
fn store_measures(record: &mut Record, measures: impl Iterator<Item = (String, f64)>) {
    let own_name =
        |name: String| if MEASURES.iter().any(|measure| measure.0 == name) { format!("own_{name}") } else { name };
    record.measures =
        measures.filter(|measure| measure.1.is_finite()).map(|(name, value)| (own_name(name), value)).collect();
}

fn store_accounts(record: &mut Record, mut families: Vec<FamilyAccount>, failure: Option<Failure>) {
    families.iter_mut().for_each(|account| account.seconds = microseconds(account.seconds));
    record.families = families;
    record.failure = failure.and_then(|failure| serde_json::to_value(failure).ok());
}

fn store_times(record: &mut Record, separating: f64, solving: f64) {
    (record.separating_seconds, record.solving_seconds) = (microseconds(separating), microseconds(solving));
    record.seconds = microseconds(record.separating_seconds + record.solving_seconds);
}
