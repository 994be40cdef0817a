//! One job, as a worker does it.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use bicut_basics::fingerprint;
use bicut_basics::parameters::Settings;
use bicut_basics::status::Status;
use bicut_formats::{InputError, read_model};
use bicut_model::{Expression, FeasiblePoint, Model, Sense};
use bicut_records::{Experiment, Folder, Instance, MethodSpec, Record, Search, Source, Step};
use bicut_relaxation::{Method, Relaxation, Round, Run, relax};
use bicut_search::{Effort, find_point};
use serde::{Deserialize, Serialize};

use crate::Program;

/// The time of the one descent from a method's own optimum.
const POLISH_TIME: Duration = Duration::from_secs(10);
/// The guide only has to point the search the right way.
const GUIDE_ROUNDS: i64 = 10;
/// A worker is killed this many seconds, and a tenth, after it should have stopped by itself.
const GRACE_SECONDS: f64 = 30.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Task {
    Search(Search),
    Method(MethodSpec),
}

impl Task {
    /// The tasks of each instance, in the order of [`Experiment::task_keys`].
    pub fn all(experiment: &Experiment) -> Vec<Self> {
        [Self::Search(experiment.feasible_points)]
            .into_iter()
            .chain(experiment.methods.iter().cloned().map(Self::Method))
            .collect()
    }

    pub fn label(&self) -> &str {
        match self {
            Self::Search(_) => Search::LABEL,
            Self::Method(spec) => &spec.label,
        }
    }

    /// The seconds after which the worker is killed.
    pub fn hard_seconds(&self, experiment: &Experiment) -> f64 {
        let own = match self {
            Self::Search(search) => search.time_limit,
            Self::Method(spec) => {
                spec.settings.get("time_limit").and_then(|limit| limit.as_number()).unwrap_or(0.0)
                    + POLISH_TIME.as_secs_f64()
            }
        };
        experiment.limits.job_seconds.unwrap_or(1.1 * own + GRACE_SECONDS)
    }
}

/// All that a worker needs for a job.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    /// The record to fill in.
    pub record: Record,
    pub source: Source,
    /// The results folder, which holds the copies of model files. As bytes, since a path need not be UTF-8.
    pub folder: std::ffi::OsString,
    pub task: Task,
    pub seed: u64,
    pub audit: bool,
    /// The feasible points of the instance so far, and the value of the search's.
    pub known_points: Vec<Vec<f64>>,
    pub search_value: Option<f64>,
    pub memory_mb: f64,
    pub hard_seconds: f64,
}

impl Request {
    pub fn new(experiment: &Experiment, folder: &Folder, instance: &Instance, task: &Task, program: &Program) -> Self {
        let key = match task {
            Task::Search(search) => search.key(experiment.seed),
            Task::Method(spec) => spec.key(experiment.seed),
        };
        Self {
            record: Record::new(
                format!("{} / {}", instance.name, task.label()),
                instance.job(&key),
                program.version.clone(),
            ),
            source: instance.source.clone(),
            folder: folder.path().into(),
            task: task.clone(),
            seed: experiment.seed,
            audit: experiment.audit,
            known_points: Vec::new(),
            search_value: None,
            memory_mb: experiment.limits.memory_mb,
            hard_seconds: task.hard_seconds(experiment),
        }
    }
}

/// Generates or reads the model of a source. `locate` finds a file by the name of its copy.
pub fn load_model(source: &Source, locate: impl FnOnce(&str) -> PathBuf) -> Result<Model, InputError> {
    match source {
        Source::Generated { family, parameters, seed, index } => {
            let generator = bicut_generator::find(family).map_err(InputError::new)?;
            let class = parameters.resolve(&generator.parameters()).map_err(InputError::new)?;
            generator.check(&class).map_err(InputError::new)?;
            Ok(generator.generate(&class, *seed, *index))
        }
        Source::File(file) => read_model(&locate(&file.copy)).map_err(|mut error| {
            if error.line.is_some() {
                error.file = Some(PathBuf::from(&file.origin));
            }
            error
        }),
    }
}

/// A fingerprint of every number of a model. Stored records hold it, so it must never change.
pub fn model_fingerprint(model: &Model) -> String {
    let mut numbers = vec![model.sense().sign(), model.cost_constant(), model.variables().len() as f64];
    let terms = |numbers: &mut Vec<f64>, expression: &Expression| {
        numbers.extend([expression.linear.len() as f64, expression.products.len() as f64]);
        numbers.extend(expression.linear.iter().flat_map(|&(id, a)| [id.index() as f64, a]));
        for &(id, a) in &expression.products {
            let (x, y) = model.products()[id.index()];
            numbers.extend([x.index() as f64, y.index() as f64, a]);
        }
    };
    numbers.extend(
        model
            .variables()
            .iter()
            .flat_map(|variable| [variable.bounds.lower, variable.bounds.upper, f64::from(variable.integer)]),
    );
    terms(&mut numbers, model.cost());
    for row in model.rows() {
        numbers.extend([row.bounds.lower, row.bounds.upper]);
        terms(&mut numbers, &row.expression);
    }
    fingerprint(numbers.iter().flat_map(|number| (number + 0.0).to_le_bytes()).collect::<Vec<u8>>())
}

/// Runs a method, descends from its optimum to a feasible point, and checks the cuts against that point too.
pub fn bound_with_checks(model: &Model, method: &Method, run: &Run<'_>) -> (Relaxation, Option<FeasiblePoint>) {
    let mut relaxation = relax(model, method, run);
    let found = relaxation
        .point
        .as_ref()
        .and_then(|start| find_point(model, Some(start), Effort::new(run.seed, 0, POLISH_TIME)));
    found.iter().for_each(|point| relaxation.check_against(model, point));
    (relaxation, found)
}

/// What a job says while it runs, so that a job that dies still has a record.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Update {
    Loaded { model: String, maximize: bool },
    Round { step: Step, certified: bool },
}

impl Update {
    pub fn apply(self, record: &mut Record) {
        match self {
            Self::Loaded { model, maximize } => (record.model, record.maximize) = (Some(model), maximize),
            Self::Round { step, certified } => {
                (record.bound, record.cuts, record.certified) = (Some(step.0), step.1, certified);
                record.trace.push(step);
            }
        }
    }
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

    pub fn run(&mut self, request: &Request, tell: &dyn Fn(Update)) -> Record {
        let mut record = request.record.clone();
        if let Err(cause) = self.fill(request, &mut record, tell) {
            (record.status, record.message) = (Status::Refused, Some(cause));
        }
        record
    }

    fn fill(&mut self, request: &Request, record: &mut Record, tell: &dyn Fn(Update)) -> Result<(), String> {
        let (_, model, hash) = match self.loaded.take().filter(|loaded| loaded.0 == request.source) {
            Some(loaded) => self.loaded.insert(loaded),
            None => {
                let folder = Folder::at(request.folder.as_ref());
                let model =
                    load_model(&request.source, |copy| folder.instance(copy)).map_err(|error| error.to_string())?;
                let hash = model_fingerprint(&model);
                self.loaded.insert((request.source.clone(), model, hash))
            }
        };
        let loaded = Update::Loaded { model: hash.clone(), maximize: model.sense() == Sense::Maximize };
        tell(loaded.clone());
        loaded.apply(record);
        match &request.task {
            Task::Search(search) => run_search(model, self.program, *search, request.seed, record),
            Task::Method(spec) => {
                run_method(model, &self.program.method(spec)?, request, record, tell);
                Ok(())
            }
        }
    }
}

fn round_update(model: &Model, round: &Round) -> Update {
    let step = Step(model.sense().sign() * round.bound.value, round.cuts, microseconds(round.seconds));
    Update::Round { step, certified: round.bound.certified }
}

fn microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}

fn store_point(record: &mut Record, point: Option<FeasiblePoint>) {
    record.value = point.as_ref().map(|point| record.sign() * point.cost());
    record.point = point.map(|point| point.point().variables.clone());
}

fn run_search(model: &Model, program: &Program, search: Search, seed: u64, record: &mut Record) -> Result<(), String> {
    let start = Instant::now();
    let limits = Settings::default().with("max_rounds", GUIDE_ROUNDS).with("time_limit", search.time_limit / 2.0);
    let guide = relax(model, &Method::named(program.guide, &program.families)?.with(&limits)?, &Run::default());
    match guide.rounds.first() {
        Some(mccormick) => round_update(model, mccormick).apply(record),
        None => {
            (record.status, record.message, record.certified) = (guide.status, guide.message.clone(), guide.certified)
        }
    }
    let time_left = Duration::from_secs_f64(search.time_limit).saturating_sub(start.elapsed());
    store_point(record, find_point(model, guide.point.as_ref(), Effort::new(seed, search.restarts, time_left)));
    record.seconds = microseconds(start.elapsed().as_secs_f64());
    Ok(())
}

fn run_method(model: &Model, method: &Method, request: &Request, record: &mut Record, tell: &dyn Fn(Update)) {
    let known: Vec<FeasiblePoint> =
        request.known_points.iter().filter_map(|values| model.check(values.clone()).ok()).collect();
    let on_round = |round: &Round| tell(round_update(model, round));
    let mut run = Run::default();
    (run.seed, run.audit, run.known_points) = (request.seed, request.audit, &known);
    run.on_round = Some(&on_round);
    let (relaxation, found) = bound_with_checks(model, method, &run);

    relaxation.rounds.iter().for_each(|round| round_update(model, round).apply(record));
    record.bound = relaxation.bound().map(|bound| record.sign() * bound);
    (record.status, record.certified, record.cuts) = (relaxation.status, relaxation.certified, relaxation.cuts.len());
    record.message = relaxation.message;
    record.audited_cuts = request.audit.then_some(relaxation.audited_cuts);
    record.separating_seconds = microseconds(relaxation.separating_seconds);
    record.solving_seconds = microseconds(relaxation.solving_seconds);
    record.seconds = microseconds(record.separating_seconds + record.solving_seconds);
    record.measures = relaxation
        .measures
        .into_iter()
        .filter(|measure| measure.1.is_finite())
        .map(|(name, value)| (name.to_owned(), value))
        .collect();
    let to_beat = request.search_value.map_or(f64::INFINITY, |value| record.sign() * value);
    store_point(record, found.filter(|point| point.cost() < to_beat));
}
