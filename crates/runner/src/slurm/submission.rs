//! What a submitted array is to do, and which of that is still in the queue.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::Path;

use bicut_basics::fingerprint;
use bicut_records::{Experiment, JobKey, StoreError, write_atomically};
use serde::{Deserialize, Serialize};

use super::commands::{Job, live_tasks};
use crate::RunError;

/// What the tasks read, so that a later change of the config does not reach them.
#[derive(Serialize, Deserialize)]
pub struct Submission {
    pub format: u32,
    pub experiment: Experiment,
    pub program: String,
    pub retry_failed: bool,
    pub allow_mixed_versions: bool,
    /// The positions of each task's instances.
    pub tasks: Vec<Vec<usize>>,
    /// Where it was submitted, and so where a relative path in a `command` starts.
    #[serde(default)]
    pub directory: Option<OsString>,
    /// Jobs of those instances that an earlier array has.
    #[serde(default)]
    pub left_to_others: Vec<JobKey>,
}

impl Submission {
    pub fn read(file: &Path) -> Result<Self, StoreError> {
        let content = std::fs::read(file).map_err(|error| StoreError::refused(file, error))?;
        serde_json::from_slice(&content).map_err(|error| StoreError::refused(file, error))
    }
}

/// The file that ties an array to its submission.
pub struct Pointer {
    pub array: Job,
    /// The name of the submission's file.
    pub submission: String,
}

impl Pointer {
    /// Two clusters may give out the same id, so the file is named after both.
    pub fn write(&self, logs: &Path) -> Result<(), StoreError> {
        let Job { id, cluster } = &self.array;
        let suffix = cluster.as_ref().map_or_else(String::new, |cluster| format!("-{}", fingerprint(cluster)));
        let lines = Vec::from_iter([self.submission.as_str()].into_iter().chain(cluster.as_deref()));
        write_atomically(&logs.join(format!("bicut-{id}{suffix}.array")), lines.join("\n").as_bytes())
    }

    fn read(path: &Path) -> Option<Self> {
        let stem = path.file_name()?.to_str()?.strip_prefix("bicut-")?.strip_suffix(".array")?;
        let content = std::fs::read_to_string(path).ok()?;
        let mut lines = content.lines().map(str::to_owned);
        let submission = lines.next()?;
        Some(Self { array: Job { id: stem.split('-').next()?.to_owned(), cluster: lines.next() }, submission })
    }
}

/// The arrays of one results folder that wait or run, with their jobs.
#[derive(Default)]
pub struct Queued {
    pub arrays: Vec<Job>,
    pub jobs: HashSet<JobKey>,
}

impl Queued {
    /// A task of another version of the program will refuse to run, and does not count.
    pub fn of(logs: &Path, version: &str) -> Result<Self, RunError> {
        let files = std::fs::read_dir(logs).into_iter().flatten().flatten();
        let mut pointers = Vec::from_iter(files.filter_map(|file| Pointer::read(&file.path())));
        pointers.sort_by_key(|pointer| (pointer.array.cluster.clone(), pointer.array.id.clone()));
        let mut queued = Self::default();
        for of_cluster in pointers.chunk_by(|a, b| a.array.cluster == b.array.cluster) {
            let live = live_tasks(of_cluster[0].array.cluster.as_deref()).map_err(|error| {
                RunError::System(format!("{error}. If none is, delete the files `*.array` in {}", logs.display()))
            })?;
            for Pointer { array, submission } in of_cluster {
                let tasks = Vec::from_iter(live.iter().filter(|task| task.0 == array.id).map(|task| task.1));
                let submission = (!tasks.is_empty()).then(|| Submission::read(&logs.join(submission))).transpose()?;
                if let Some(submission) = submission.filter(|submission| submission.program == version) {
                    queued.add(&submission, &tasks);
                    queued.arrays.push(array.clone());
                }
            }
        }
        Ok(queued)
    }

    fn add(&mut self, submission: &Submission, tasks: &[usize]) {
        let (instances, keys) = (submission.experiment.instances(), submission.experiment.task_keys());
        let others: HashSet<&JobKey> = submission.left_to_others.iter().collect();
        let positions = tasks.iter().filter_map(|&index| submission.tasks.get(index)).flatten();
        for instance in positions.filter_map(|&position| instances.get(position)) {
            self.jobs.extend(keys.iter().map(|key| instance.job(key)).filter(|job| !others.contains(job)));
        }
    }
}
