//! What a submitted array is to do, and which of that is still in the queue.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use bicut_records::{Experiment, JobKey, StoreError};
use serde::{Deserialize, Serialize};

use super::commands::live_tasks;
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

    /// The file that holds the name of an array's submission.
    pub fn pointer(logs: &Path, array: &str) -> PathBuf {
        logs.join(format!("bicut-{array}.array"))
    }
}

/// The arrays of one results folder that wait or run, with their jobs.
#[derive(Default)]
pub struct Queued {
    pub arrays: BTreeSet<String>,
    pub jobs: HashSet<JobKey>,
}

impl Queued {
    /// A task of another version of the program will refuse to run, and does not count.
    pub fn of(logs: &Path, version: &str) -> Result<Self, RunError> {
        let mut queued = Self::default();
        let mut files = std::fs::read_dir(logs).into_iter().flatten().flatten();
        if !files.any(|file| file.path().extension().is_some_and(|extension| extension == "array")) {
            return Ok(queued);
        }
        let mut live = live_tasks()?;
        live.sort();
        for tasks in live.chunk_by(|a, b| a.0 == b.0) {
            let array = &tasks[0].0;
            let Ok(name) = std::fs::read_to_string(Submission::pointer(logs, array)) else { continue };
            let submission = Submission::read(&logs.join(name))?;
            if submission.program != version {
                continue;
            }
            let (instances, keys) = (submission.experiment.instances(), submission.experiment.task_keys());
            let others: HashSet<&JobKey> = submission.left_to_others.iter().collect();
            let positions = tasks.iter().filter_map(|(_, index)| submission.tasks.get(*index)).flatten();
            for instance in positions.filter_map(|&position| instances.get(position)) {
                queued.jobs.extend(keys.iter().map(|key| instance.job(key)).filter(|job| !others.contains(job)));
            }
            queued.arrays.insert(array.clone());
        }
        Ok(queued)
    }
}
