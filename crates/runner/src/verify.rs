//! Checking records against their instances, and against fresh runs.

use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_model::Model;
use bicut_records::{Folder, Record};

use crate::job::{Request, Task, load_model, model_fingerprint};
use crate::worker::Pool;
use crate::{Program, RunError};

/// Another processor may round differently, and so end a solve a few digits apart.
const RERUN_TOLERANCE: f64 = 1e-7;
const VALUE_TOLERANCE: f64 = 1e-10;

/// What was checked, and what is wrong.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verification {
    /// Instances that were made again.
    pub instances: usize,
    /// Records that were read.
    pub records: usize,
    /// Feasible points that were checked.
    pub points: usize,
    /// Jobs that ran again.
    pub reruns: usize,
    /// One line for each thing that is wrong.
    pub faults: Vec<String>,
}

/// Checks a folder's records, and runs up to `reruns` of its jobs again, chosen by `seed`.
pub fn verify_records(folder: &Folder, program: &Program, reruns: usize, seed: u64) -> Result<Verification, RunError> {
    let experiment = folder.manifest()?.config;
    let (records, damage) = folder.latest(|record| record)?;
    let mut result =
        Verification { faults: damage.iter().map(ToString::to_string).collect(), ..Verification::default() };
    let (instances, keys, tasks) = (experiment.instances(), experiment.task_keys(), Task::all(&experiment));
    let mut repeatable = Vec::new();
    for instance in &instances {
        let model = load_model(&instance.source, |copy| folder.instance(copy));
        let model = model.map(|model| (model_fingerprint(&model), model));
        result.instances += usize::from(model.is_ok());
        for (record, task) in
            keys.iter().zip(&tasks).filter_map(|(key, task)| Some((records.get(&instance.job(key))?, task)))
        {
            result.records += 1;
            result.points += usize::from(record.point.is_some());
            let fault = match &model {
                Ok((hash, model)) => check(record, hash, model),
                Err(error) => record.model.as_ref().map(|_| format!("its instance cannot be made again: {error}")),
            };
            result.faults.extend(fault.map(|fault| format!("{}: {fault}", record.job)));
            // A results folder may be a stranger's, so no command that it names is ever run.
            let is_own = matches!(task, Task::Method(spec) if spec.solver().is_none_or(|solver| solver == "builtin" || solver == "highs"));
            if is_own && matches!(record.status, Status::Ok | Status::Optimal | Status::NodeLimit) {
                repeatable.push((instance, task, record));
            }
        }
    }

    let (pool, mut random) = (Pool::new()?, Random::new(seed, "rerun"));
    while result.reruns < reruns && !repeatable.is_empty() {
        let (instance, task, stored) = repeatable.swap_remove(random.below(repeatable.len()));
        let again = pool.run(&Request::new(&experiment, folder, instance, task, program))?;
        let same_bound = again.bound.zip(stored.bound).is_some_and(|(a, b)| agree(a, b, RERUN_TOLERANCE));
        if again.status != stored.status || !same_bound || again.cuts != stored.cuts {
            let tell = |record: &Record| {
                format!(
                    "{} with bound {} and {} cuts (bicut {})",
                    record.status,
                    record.bound.unwrap_or(f64::NAN),
                    record.cuts,
                    record.program
                )
            };
            result.faults.push(format!(
                "{}: stored as {}, but run again it is {}",
                stored.job,
                tell(stored),
                tell(&again)
            ));
        }
        result.reruns += 1;
    }
    Ok(result)
}

fn check(record: &Record, hash: &str, model: &Model) -> Option<String> {
    if let Some(stored) = record.model.as_ref().filter(|stored| *stored != hash) {
        return Some(format!("it ran on a model with the hash {stored}, but the instance has {hash}"));
    }
    match (record.point.clone().map(|values| model.solution(values)), record.value) {
        (None, None) => None,
        (Some(Err(cause)), _) => Some(format!("its point is not feasible: {cause}")),
        (Some(Ok(point)), Some(value)) if agree(record.sign() * point.cost(), value, VALUE_TOLERANCE) => None,
        (_, value) => Some(format!("its `value` {} is not that of its point", value.unwrap_or(f64::NAN))),
    }
}

fn agree(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * a.abs().max(1.0)
}
