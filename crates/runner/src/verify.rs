//! Checking records against their instances, and against fresh runs.

use std::collections::BTreeMap;

use bicut_basics::clock;
use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_basics::tolerance::{FEASIBILITY, Gap, overshoots};
use bicut_heuristics::polish;
use bicut_model::{Model, Permuted, Row, Variable, model_fingerprint};
use bicut_records::{Folder, MethodSpec, Proof, Record, Source};

use crate::job::{Request, Task, load_hashed_model, load_model, with_expanded_powers};
use crate::worker::Pool;
use crate::{Program, RunError, proofs};

/// Another processor may round differently, and so end a solve a few digits apart.
const RERUN_TOLERANCE: f64 = 1e-7;
const VALUE_TOLERANCE: f64 = 1e-10;
const POLISH_SECONDS: f64 = 10.0;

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
    /// Proofs that were checked.
    pub proofs: usize,
    /// Jobs that ran again.
    pub reruns: usize,
    /// The jobs that cannot run again, counted by their method and the reason.
    pub not_rerun: BTreeMap<(String, &'static str), usize>,
    /// One line for each thing that is wrong.
    pub faults: Vec<String>,
    /// One line for each point that was right when stored, but would not be accepted now, and one for missing checks.
    pub doubts: Vec<String>,
}

impl Verification {
    /// A proof must show what its record says that it does.
    fn check_proof(&mut self, folder: &Folder, record: &Record, model: &Model, request: &Request) {
        let Some(stored) = record.proof.as_ref().filter(|_| !folder.leaves_out_proofs()) else { return };
        let permuted = request.permute.then(|| Permuted::new(model, request.seed).model);
        let found = match &stored.file {
            Some(name) => proofs::checked(permuted.as_ref().unwrap_or(model), folder, name),
            None => Proof::default(),
        };
        self.proofs += usize::from(stored.file.is_some() && found.refusal.is_none());
        let shown = |proof: &Proof| (proof.bound, proof.infeasible, proof.assumed_cuts);
        if shown(&found) != shown(stored) {
            let said = |proof: &Proof| {
                let result = proof.bound.map_or("no bound".to_owned(), |bound| bound.to_string());
                format!("{result} with {} assumed cuts", proof.assumed_cuts)
            };
            let difference = format!("it shows {}, and the record says {}", said(&found), said(stored));
            let (file, cause) = (stored.file.as_deref().unwrap_or_default(), found.refusal.unwrap_or(difference));
            self.faults.push(format!("{}: proofs/{file}: {cause}", record.job));
        }
    }
}

/// Checks a folder's records, and runs up to `reruns` of its jobs again, chosen by `seed`.
pub fn verify_records(folder: &Folder, program: &Program, reruns: usize, seed: u64) -> Result<Verification, RunError> {
    let experiment = folder.manifest()?.config;
    let (records, damage) = folder.latest(|record| record)?;
    let mut result =
        Verification { faults: damage.iter().map(ToString::to_string).collect(), ..Verification::default() };
    let (instances, keys, tasks) = (experiment.instances(), experiment.task_keys(), Task::all(&experiment));
    let mut repeatable = Vec::new();
    let mut left_out = 0;
    for instance in &instances {
        if matches!(&instance.source, Source::File(file) if folder.leaves_out(&file.copy)) {
            left_out += 1;
            for (_, task) in keys.iter().zip(&tasks).skip(1).filter(|(key, _)| records.contains_key(&instance.job(key)))
            {
                *result.not_rerun.entry((task.label().to_owned(), "their model files were left out")).or_default() += 1;
            }
            continue;
        }
        let model = load_model(&instance.source, |copy| folder.instance(copy));
        let hashed = load_hashed_model(&instance.source, |copy| folder.instance(copy));
        let model = model.map(|model| (model_fingerprint(hashed.as_ref().unwrap_or(&model)), model));
        result.instances += usize::from(model.is_ok());
        for (record, task) in
            keys.iter().zip(&tasks).filter_map(|(key, task)| Some((records.get(&instance.job(key))?, task)))
        {
            result.records += 1;
            result.points += usize::from(record.point.is_some());
            let fault = match &model {
                // An earlier release has checked its points against the hashed model.
                Ok((hash, model)) => check(record, hash, model)
                    .filter(|_| hashed.as_ref().is_none_or(|hashed| check(record, hash, hashed).is_some())),
                Err(error) => record.model.as_ref().map(|_| format!("its instance cannot be made again: {error}")),
            };
            result.doubts.extend(model.as_ref().ok().and_then(|(_, model)| doubt(record, model)));
            result.faults.extend(fault.map(|fault| format!("{}: {fault}", record.job)));
            let Task::Method(spec, _) = task else { continue };
            if let Ok((_, model)) = &model {
                result.check_proof(folder, record, model, &Request::new(&experiment, folder, instance, task, program));
            }
            match obstacle_to_rerun(spec, record, program) {
                Some(reason) => *result.not_rerun.entry((spec.label.clone(), reason)).or_default() += 1,
                None => repeatable.push((instance, task, record)),
            }
        }
    }

    if left_out > 0 {
        result.doubts.push(format!("this folder was published without {left_out} model files, so their hashes and points are not checked, and their jobs cannot run again"));
    }
    if folder.leaves_out_proofs() {
        result.doubts.push("this folder was published without its proofs, so they are not checked again".to_owned());
    }
    let (pool, mut random) = (Pool::new()?, Random::new(seed, "rerun"));
    while result.reruns < reruns && !repeatable.is_empty() {
        let (instance, task, stored) = repeatable.swap_remove(random.below(repeatable.len()));
        let request =
            Request { cuts_file: None, proof_file: None, ..Request::new(&experiment, folder, instance, task, program) };
        let mut again = pool.run(&request)?;
        if !is_repeated(stored, &again)
            && stored.program != again.program
            && let Some(source) = with_expanded_powers(&instance.source)
        {
            again = pool.run(&Request { source, ..request })?;
        }
        if !is_repeated(stored, &again) {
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

fn is_repeated(stored: &Record, again: &Record) -> bool {
    let same_bound = again.bound.zip(stored.bound).is_some_and(|(a, b)| agree(a, b, RERUN_TOLERANCE));
    let is_same = again.status == stored.status && same_bound && again.cuts == stored.cuts;
    is_same || is_same_optimum_by_another_tree(stored, again)
}

/// Another version may take another way through its tree. Then each bound must only stay below the other's solution.
fn is_same_optimum_by_another_tree(stored: &Record, again: &Record) -> bool {
    let primal = |record: &Record| Some(record.sign() * record.global.as_ref()?.trace.last()?.primal?);
    let stays_below = |record: &Record, other: &Record| {
        record.bound.zip(primal(other)).is_some_and(|(bound, value)| !overshoots(record.sign() * bound, value))
    };
    let are_optimal = [stored.status, again.status] == [Status::Optimal; 2];
    stored.program != again.program && are_optimal && stays_below(stored, again) && stays_below(again, stored)
}

/// A results folder may be a stranger's, so no command that it names is ever run.
fn obstacle_to_rerun(spec: &MethodSpec, record: &Record, program: &Program) -> Option<&'static str> {
    if program.method(spec).is_ok_and(|method| !bicut_separation::scripts(&method).is_empty()) {
        return Some("they run a script");
    }
    if spec.has_external_solver() {
        return Some("they run an external solver");
    }
    match record.status {
        Status::Ok | Status::Optimal | Status::NodeLimit => None,
        Status::TimeLimit => Some("they ended at a time limit"),
        _ => Some("they have no bound to compare"),
    }
}

fn check(record: &Record, hash: &str, model: &Model) -> Option<String> {
    if let Some(stored) = record.model.as_ref().filter(|stored| *stored != hash) {
        return Some(format!("it ran on a model with the hash {stored}, but the instance has {hash}"));
    }
    let Some(values) = &record.point else {
        return record.value.map(|value| format!("its `value` {value} is not that of its point"));
    };
    let objective = match model.solution(model.fitted(values)) {
        _ if !record.checked_by_size && meets_former_rule(model, values) => {
            model.cost().value(&model.lift(values.clone())) + model.cost_constant()
        }
        Ok(solution) => solution.cost(),
        Err(cause) => return Some(format!("its point is not feasible: {cause}")),
    };
    let is_right = record.value.is_some_and(|value| agree(record.sign() * objective, value, VALUE_TOLERANCE));
    (!is_right).then(|| format!("its `value` {} is not that of its point", record.value.unwrap_or(f64::NAN)))
}

/// The rule under which the points without the mark `checked_by_size` were stored.
fn meets_former_rule(model: &Model, values: &[f64]) -> bool {
    if values.len() != model.variables().len() {
        return false;
    }
    let point = model.lift(values.to_vec());
    let is_within = |(variable, value): (&Variable, &f64)| {
        variable.bounds.distance(*value) <= FEASIBILITY
            && !(variable.integer && (value - value.round()).abs() > FEASIBILITY)
    };
    let is_met = |row: &Row| row.bounds.distance(row.expression.value(&point)) <= FEASIBILITY * row.expression.scale();
    model.variables().iter().zip(values).all(is_within) && model.rows().iter().all(is_met)
}

/// Says so if a point that was stored under the former rule is far from a solution under the present one.
fn doubt(record: &Record, model: &Model) -> Option<String> {
    let values = record.point.as_ref().filter(|values| !record.checked_by_size && meets_former_rule(model, values))?;
    let cause = model.solution(values.clone()).err()?;
    let polished = polish(model, values.clone(), clock::after(POLISH_SECONDS));
    let value = record.sign() * record.value?;
    let is_sound = polished.is_some_and(|solution| Gap::DEFAULT.is_closed(value, solution.cost()));
    (!is_sound)
        .then(|| format!("{}: its point passed an earlier, looser check, but {cause}; run the job again", record.job))
}

fn agree(a: f64, b: f64, tolerance: f64) -> bool {
    (a - b).abs() <= tolerance * a.abs().max(1.0)
}
