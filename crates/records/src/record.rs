//! The result of one job.

use std::collections::BTreeMap;

use bicut_basics::account::FamilyAccount;
use bicut_basics::status::Status;
use bicut_basics::tolerance::is_proven_by;
use serde::{Deserialize, Serialize, Serializer};

/// What a result is stored under. Each part is a fingerprint of all that decides it, the seed included.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct JobKey {
    /// See [`Instance::key`](crate::Instance::key).
    pub instance: String,
    /// See [`MethodSpec::key`](crate::MethodSpec::key) and [`Search::key`](crate::Search::key).
    pub method: String,
}

/// The state after one round. It is stored as an array of its fields.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Step {
    /// The bound.
    pub bound: f64,
    /// The cuts so far.
    pub cuts: usize,
    /// The time so far.
    pub seconds: f64,
}

impl Serialize for Step {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.bound, self.cuts, self.seconds).serialize(serializer)
    }
}

/// Both bounds at one time. It is stored as an array of its fields.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Bounds {
    /// The time so far.
    pub seconds: f64,
    /// The dual bound.
    pub dual: Option<f64>,
    /// The primal bound.
    pub primal: Option<f64>,
}

impl Serialize for Bounds {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        (self.seconds, self.dual, self.primal).serialize(serializer)
    }
}

/// What branch-and-bound adds to a record.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Global {
    /// The name and version of an external solver.
    pub version: Option<String>,
    /// The nodes that it solved.
    pub nodes: usize,
    /// Both bounds over time. The last entry is the end.
    pub trace: Vec<Bounds>,
    /// The bound with which the solver itself left its root.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub root_bound: Option<f64>,
}

/// What the checker made of a job's proof.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Proof {
    /// The name of its file in `proofs/`, unless the job has none.
    pub file: Option<String>,
    /// The bound that it proves.
    pub bound: Option<f64>,
    /// Whether it proves that there is no feasible point.
    pub infeasible: bool,
    /// The cuts that it takes as given.
    pub assumed_cuts: usize,
    /// Why the checker refused it, if it did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refusal: Option<String>,
}

/// The size of a model.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sizes {
    /// All variables.
    pub variables: usize,
    /// The integer ones among them.
    pub integers: usize,
    /// Rows.
    pub rows: usize,
    /// Distinct products.
    pub products: usize,
}

/// The result of one job. Bounds and values are in the sense of the model's objective.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// See [`FORMAT`](crate::FORMAT).
    pub format: u32,
    /// The instance's name and the method's label when the job ran, for people.
    pub job: String,
    /// What the job is.
    pub key: JobKey,
    /// The version of the program that ran it.
    pub program: String,
    /// When it ended, in milliseconds since 1970.
    pub finished: u64,
    /// How it ended.
    pub status: Status,
    /// The cause of the status.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// The fingerprint of the model, once it was read.
    pub model: Option<String>,
    /// Whether the objective is maximised.
    pub maximize: bool,
    /// The best valid bound reached. For the search for feasible points, the McCormick bound.
    pub bound: Option<f64>,
    /// Whether that bound, or infeasibility, is proven in outward-rounded arithmetic.
    pub certified: bool,
    /// The number of distinct cuts.
    pub cuts: usize,
    /// With the audit on, how many of them it proved valid.
    pub audited_cuts: Option<usize>,
    /// The McCormick bound, then each round.
    pub trace: Vec<Step>,
    /// The time of the method, without reading the model and without the checks.
    pub seconds: f64,
    /// The part of it in separators.
    pub separating_seconds: f64,
    /// The part of it in solvers.
    pub solving_seconds: f64,
    /// The most memory that the worker held during the job.
    pub peak_memory_mb: Option<f64>,
    /// The objective at `point`.
    pub value: Option<f64>,
    /// A feasible point, if the job improved on the search's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub point: Option<Vec<f64>>,
    /// Whether that point met each row to a tolerance by the row's size. Without this mark, the tolerance
    /// was a share of the row's largest coefficient.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub checked_by_size: bool,
    /// Branch-and-bound, if the method has a solver. `bound` is then its final bound, and `trace` is the root's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub global: Option<Global>,
    /// The families' own measures.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub measures: BTreeMap<String, f64>,
    /// The families' own curves.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub curves: BTreeMap<String, Vec<[f64; 2]>>,
    /// The size of the model, in the record of the search for feasible points.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sizes: Option<Sizes>,
    /// The name of the file of its cuts, in `cuts/`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cuts_file: Option<String>,
    /// Its proof, if one was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
    /// What each family did.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub families: Vec<FamilyAccount>,
    /// With the status `invalid-cut`: the cut, the round, the box and the solution that it removes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<serde_json::Value>,
}

impl Record {
    /// A record without results.
    pub fn new(job: String, key: JobKey, program: String) -> Self {
        Self {
            format: crate::FORMAT,
            job,
            key,
            program,
            finished: 0,
            status: Status::Ok,
            message: None,
            model: None,
            maximize: false,
            bound: None,
            certified: false,
            cuts: 0,
            audited_cuts: None,
            trace: Vec::new(),
            seconds: 0.0,
            separating_seconds: 0.0,
            solving_seconds: 0.0,
            peak_memory_mb: None,
            value: None,
            point: None,
            checked_by_size: false,
            global: None,
            measures: BTreeMap::new(),
            curves: BTreeMap::new(),
            sizes: None,
            cuts_file: None,
            proof: None,
            families: Vec::new(),
            failure: None,
        }
    }

    /// Of two records of one job, the one with the higher rank counts: the later one, unless that
    /// only says that a limit or a fault stopped a job whose result is known.
    pub fn rank(&self) -> (bool, u64) {
        let interrupted = matches!(self.status, Status::Panic | Status::Crash | Status::Timeout | Status::MemoryLimit);
        (!interrupted, self.finished)
    }

    /// Whether its proof shows its bound or its infeasibility, without assuming a cut.
    pub fn is_proven(&self) -> bool {
        let reaches = |(proven, bound): (f64, f64)| is_proven_by(self.sign() * bound, self.sign() * proven);
        let shows = |proof: &Proof| proof.infeasible || proof.bound.zip(self.bound).is_some_and(reaches);
        self.proof.as_ref().is_some_and(|proof| proof.assumed_cuts == 0 && shows(proof))
    }

    /// The factor that turns bounds and values into those of a minimisation.
    pub fn sign(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }
}
