//! One job: what it is, and what it says while it runs.

mod instance;
mod outline;
mod work;

use bicut_basics::parameters::Settings;
use bicut_records::{Bounds, Experiment, Folder, Instance, MethodSpec, Record, Repeats, Search, Source, Step};
pub use instance::{load_hashed_model, load_model, with_expanded_powers};
use serde::{Deserialize, Serialize};
use work::POLISH_TIME;
pub use work::{Jobs, check_by_descent};

use crate::{Program, cut_file};

/// A worker is killed this many seconds, and a tenth, after it should have stopped by itself.
const GRACE_SECONDS: f64 = 30.0;
/// To check a proof may take this many times the loop's limit, and this many seconds more.
const CHECKING_FACTOR: f64 = 20.0;
const CHECKING_SECONDS: f64 = 300.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Task {
    Search(Search),
    /// A method, and which of its repeats this is.
    Method(Box<MethodSpec>, usize),
}

impl Task {
    /// The tasks of each instance, in the order of [`Experiment::task_keys`].
    pub fn all(experiment: &Experiment) -> Vec<Self> {
        let mut tasks = vec![Self::Search(experiment.feasible_points)];
        for spec in &experiment.methods {
            tasks.extend((0..experiment.repeats.count).map(|repeat| Self::Method(Box::new(spec.clone()), repeat)));
        }
        tasks
    }

    pub fn label(&self) -> &str {
        match self {
            Self::Search(_) => Search::LABEL,
            Self::Method(spec, _) => &spec.label,
        }
    }

    pub fn repeat(&self) -> usize {
        if let Self::Method(_, repeat) = self { *repeat } else { 0 }
    }

    /// Its label, with its repeat.
    pub fn name(&self) -> String {
        Repeats::label(self.label(), self.repeat())
    }

    /// A method with a solver has no root bound of its own.
    pub fn wants_proof(&self, experiment: &Experiment) -> bool {
        experiment.proofs && matches!(self, Self::Method(spec, _) if spec.global.is_none())
    }

    /// The seconds after which the worker is killed.
    pub fn hard_seconds(&self, experiment: &Experiment) -> f64 {
        let own = match self {
            Self::Search(search) => search.time_limit,
            Self::Method(spec, _) => {
                let seconds =
                    |settings: &Settings, name| settings.get(name).and_then(|limit| limit.as_number()).unwrap_or(0.0);
                let root = if spec.solver().as_deref() == Some("builtin") {
                    0.0
                } else {
                    seconds(&spec.settings, "time_limit")
                };
                let solve = spec.global.as_ref().map_or(0.0, |global| seconds(global, "solve_time_limit"));
                let second_loop = if experiment.save_cuts { solve } else { 0.0 };
                let checking =
                    if self.wants_proof(experiment) { CHECKING_FACTOR * root + CHECKING_SECONDS } else { 0.0 };
                root + solve + second_loop + checking + POLISH_TIME.as_secs_f64()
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
    /// Whether the method gets the model in the order that the seed draws.
    pub permute: bool,
    pub audit: bool,
    /// The name under which its cuts are to be stored.
    pub cuts_file: Option<String>,
    /// Likewise for its proof.
    pub proof_file: Option<String>,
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
            Task::Method(spec, repeat) => experiment.repeats.key(&spec.key(experiment.seed), *repeat),
        };
        let saves_cuts = experiment.save_cuts && matches!(task, Task::Method(..));
        let file = |ending: &str| cut_file::name(&instance.name, &task.name(), &instance.job(&key)) + ending;
        Self {
            cuts_file: saves_cuts.then(|| file(".json")),
            proof_file: task.wants_proof(experiment).then(|| file(".proof.gz")),
            record: Record::new(
                format!("{} / {}", instance.name, task.name()),
                instance.job(&key),
                program.version.clone(),
            ),
            source: instance.source.clone(),
            folder: folder.path().into(),
            task: task.clone(),
            seed: Repeats::seed(experiment.seed, task.repeat()),
            permute: experiment.repeats.permute && task.repeat() > 0,
            audit: experiment.audit,
            known_points: Vec::new(),
            search_value: None,
            memory_mb: experiment.limits.memory_mb,
            hard_seconds: task.hard_seconds(experiment),
        }
    }
}

/// What a job says while it runs, so that a job that dies still has a record.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Update {
    Loaded { model: String, maximize: bool },
    Round { step: Step, certified: bool },
    Global { bounds: Bounds, nodes: usize, certified: bool },
}

impl Update {
    pub fn apply(self, record: &mut Record) {
        match self {
            Self::Loaded { model, maximize } => (record.model, record.maximize) = (Some(model), maximize),
            Self::Global { bounds, nodes, certified } => {
                (record.bound, record.certified) = (bounds.dual, certified);
                let global = record.global.get_or_insert_default();
                global.nodes = nodes;
                global.trace.push(bounds);
            }
            Self::Round { step, certified } => {
                (record.bound, record.cuts, record.certified) = (Some(step.bound), step.cuts, certified);
                record.trace.push(step);
            }
        }
    }
}
