//! Which jobs of an experiment are done, failed and missing.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::str::FromStr;

use bicut_basics::status::Status;
use bicut_records::{Damage, Experiment, Folder, Instance, JobKey, StoreError};

use crate::job::Task;

/// Part I of N of the instances, counted from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parsed = text
            .split_once('/')
            .and_then(|(index, count)| Some((index.trim().parse().ok()?, count.trim().parse().ok()?)));
        let valid = parsed.filter(|&(index, count)| (1..=count).contains(&index));
        valid
            .map(|(index, count)| Self { index, count })
            .ok_or_else(|| "write I/N with I from 1 to N, such as 2/8".to_owned())
    }
}

impl Shard {
    pub(crate) fn holds(self, instance: usize) -> bool {
        instance % self.count == self.index - 1
    }
}

/// What the plan keeps of a record.
pub(crate) struct Stored {
    status: Status,
    audited: bool,
    has_cuts_file: bool,
    has_proof: bool,
    pub value: Option<f64>,
    pub point: Option<Vec<f64>>,
}

/// An instance and the state of its jobs, by task.
pub(crate) struct Unit {
    pub instance: Instance,
    pub stored: Vec<Option<Stored>>,
    /// The tasks to run.
    pub pending: Vec<usize>,
}

/// The state of every job of an experiment.
pub struct Plan {
    pub(crate) units: Vec<Unit>,
    pub(crate) tasks: Vec<Task>,
    hard_seconds: Vec<f64>,
    /// The lines of the journals that are not sound records.
    pub damage: Vec<Damage>,
    /// The versions of the program that made the stored records of these jobs.
    pub versions: BTreeSet<String>,
}

/// The search comes first. Then all methods have one repeat before any has the next, and they take turns to go first
/// (a Latin square), so that a drift in the machine's speed favours none.
fn turn_of(task: usize, instance: usize, experiment: &Experiment) -> Option<(usize, usize)> {
    let (methods, repeats) = (experiment.methods.len(), experiment.repeats.count);
    let (method, repeat) = (task.checked_sub(1)? / repeats, (task - 1) % repeats);
    Some((repeat, (method + methods - (instance + repeat) % methods) % methods))
}

impl Plan {
    /// Compares an experiment with a folder, which need not exist. `None` stands for an empty one.
    pub fn new(experiment: &Experiment, folder: Option<&Folder>, retry_failed: bool) -> Result<Self, StoreError> {
        let keep = |record: bicut_records::Record| {
            let audited = record.audited_cuts.is_some() || record.status.is_failure();
            let is_stored = |name: &String| folder.is_some_and(|folder| folder.cuts(name).is_file());
            let has_cuts_file = record.cuts_file.as_ref().is_some_and(is_stored) || record.status.is_failure();
            let is_kept =
                |name: &String| folder.is_some_and(|folder| folder.proof(name).is_file() || folder.leaves_out_proofs());
            let has_proof =
                record.proof.is_some_and(|proof| proof.file.as_ref().is_none_or(is_kept)) || record.status.is_failure();
            (
                record.program,
                Stored {
                    status: record.status,
                    audited,
                    has_cuts_file,
                    has_proof,
                    value: record.value,
                    point: record.point,
                },
            )
        };
        let (mut records, damage) = folder.map(|folder| folder.latest(keep)).transpose()?.unwrap_or_default();
        let (keys, tasks, mut versions) = (experiment.task_keys(), Task::all(experiment), BTreeSet::new());
        let units = experiment.instances().into_iter().enumerate().map(|(position, instance)| {
            let found = keys.iter().map(|key| records.remove(&instance.job(key)));
            let stored: Vec<Option<Stored>> = found
                .map(|found| {
                    let (version, stored) = found?;
                    versions.insert(version);
                    Some(stored)
                })
                .collect();
            let is_settled = |task: usize, stored: &Stored| {
                let lacks_audit = experiment.audit && task > 0 && !stored.audited;
                let lacks_cuts = experiment.save_cuts && task > 0 && !stored.has_cuts_file;
                let lacks_proof = tasks[task].wants_proof(experiment) && !stored.has_proof;
                !(lacks_audit || lacks_cuts || lacks_proof || retry_failed && stored.status.is_failure())
            };
            let mut pending: Vec<usize> = (0..keys.len())
                .filter(|&task| !stored[task].as_ref().is_some_and(|stored| is_settled(task, stored)))
                .collect();
            pending.sort_by_key(|&task| turn_of(task, position, experiment));
            Unit { instance, stored, pending }
        });
        let units = units.collect();
        Ok(Self {
            units,
            hard_seconds: tasks.iter().map(|task| task.hard_seconds(experiment)).collect(),
            tasks,
            damage,
            versions,
        })
    }

    /// Leaves jobs to run only for the instances whose positions pass.
    pub(crate) fn restrict(&mut self, keeps: impl Fn(usize) -> bool) {
        self.units
            .iter_mut()
            .enumerate()
            .filter(|(position, _)| !keeps(*position))
            .for_each(|(_, unit)| unit.pending.clear());
    }

    /// Takes some jobs off those to run, and returns the ones that were there.
    pub(crate) fn leave_out(&mut self, experiment: &Experiment, jobs: &HashSet<JobKey>) -> Vec<JobKey> {
        let (keys, mut left_out) = (experiment.task_keys(), Vec::new());
        for unit in &mut self.units {
            let job = |task: usize| unit.instance.job(&keys[task]);
            left_out.extend(unit.pending.extract_if(.., |task| jobs.contains(&job(*task))).map(job));
        }
        left_out
    }

    /// The instance, the method and the hard time limit of each job to run.
    pub fn pending(&self) -> impl Iterator<Item = (&str, String, f64)> {
        let jobs = self.units.iter().flat_map(|unit| unit.pending.iter().map(move |&task| (unit, task)));
        jobs.map(|(unit, task)| (unit.instance.name.as_str(), self.tasks[task].name(), self.hard_seconds[task]))
    }

    /// The sum of the hard time limits of an instance's jobs to run.
    pub(crate) fn worst_seconds(&self, unit: &Unit) -> f64 {
        unit.pending.iter().map(|&task| self.hard_seconds[task]).sum()
    }

    /// For the search and each method: its label, and how many of its jobs have each stored status or none.
    pub fn counts(&self) -> Vec<(&str, BTreeMap<Option<Status>, usize>)> {
        let mut counts: Vec<(&str, BTreeMap<_, _>)> = Vec::new();
        for (index, task) in self.tasks.iter().enumerate() {
            counts.extend((task.repeat() == 0).then(|| (task.label(), BTreeMap::new())));
            let (_, own) = counts.last_mut().expect("a first repeat comes first");
            self.units
                .iter()
                .for_each(|unit| *own.entry(unit.stored[index].as_ref().map(|stored| stored.status)).or_default() += 1);
        }
        counts
    }
}
