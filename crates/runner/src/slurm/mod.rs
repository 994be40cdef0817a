//! An experiment as a Slurm job array.

mod commands;
mod submission;

use std::path::{Path, PathBuf};

use bicut_basics::fingerprint;
use bicut_records::{Folder, StoreError, write_atomically};
use commands::{Job, is_option, quoted, sbatch, sets_memory};
use submission::{Pointer, Queued, Submission};

use crate::{Options, Program, RunError, Session, SlurmOptions};

/// The hidden subcommand that must lead to [`run_slurm_task`], with a submission's file and an index.
pub const SLURM_TASK_COMMAND: &str = "slurm-task";

/// Slurm's limits lie this far above ours, so that ours act first and leave a record.
const SPARE_MINUTES: f64 = 5.0;
const SPARE_MEMORY_MB: f64 = 500.0;
const REPORT_MINUTES: u32 = 30;
const REPORT_MEMORY_MB: f64 = 1000.0;

impl Session<'_> {
    /// Submits the missing jobs, and a job that writes the report after them. Returns a line to print.
    pub fn submit(self, slurm: &SlurmOptions) -> Result<String, RunError> {
        let Session { experiment, folder, program, options, mut plan, _lock: lock } = self;
        let results = folder.path().canonicalize().map_err(|error| StoreError::refused(folder.path(), error))?;
        let logs = results.join("slurm");
        let queued = Queued::of(&logs, &program.version)?;
        let left_to_others = plan.leave_out(experiment, &queued.jobs);
        if plan.pending().next().is_none() {
            let arrays = Vec::from_iter(queued.arrays.into_iter().map(|array| array.id)).join(", ");
            return Ok(format!(
                "submitted nothing: all {} missing jobs are queued in array {arrays}",
                left_to_others.len()
            ));
        }
        let pending: Vec<usize> = (0..plan.units.len()).filter(|&unit| !plan.units[unit].pending.is_empty()).collect();
        let count = pending.len().min(slurm.max_array_size);
        let tasks: Vec<Vec<usize>> =
            (0..count).map(|task| pending.iter().copied().skip(task).step_by(count).collect()).collect();
        let seconds = tasks
            .iter()
            .map(|units| units.iter().map(|&unit| plan.worst_seconds(&plan.units[unit])).sum())
            .fold(0.0, f64::max);

        let Options { retry_failed, allow_mixed_versions, .. } = options;
        let submission = Submission {
            format: bicut_records::FORMAT,
            experiment: experiment.clone(),
            program: program.version.clone(),
            retry_failed,
            allow_mixed_versions,
            tasks,
            directory: std::env::current_dir().ok().map(Into::into),
            left_to_others,
        };
        let json = serde_json::to_vec(&submission).map_err(|error| RunError::System(error.to_string()))?;
        let name = format!("bicut-{}.json", fingerprint(&json));
        write_atomically(&logs.join(&name), &json)?;

        // Slurm expands % in the whole path.
        let output = |id: &str| format!("--output={}/bicut-{id}.log", logs.to_string_lossy().replace('%', "%%"));
        let memory = |megabytes: f64| {
            (!slurm.options.iter().any(|option| sets_memory(option))).then(|| format!("--mem={}", megabytes.ceil()))
        };
        let mut of_array = vec![
            format!("--array=0-{}%{}", count - 1, slurm.max_concurrent),
            format!("--time={}", (seconds / 60.0 + SPARE_MINUTES).ceil()),
            output("%A-%a"),
        ];
        of_array.extend(memory(experiment.limits.memory_mb + SPARE_MEMORY_MB));
        of_array.extend(slurm.options.iter().cloned());
        let task = format!("{SLURM_TASK_COMMAND} {} \"$SLURM_ARRAY_TASK_ID\"", quoted(&logs.join(&name))?);
        let pointer = Pointer { array: sbatch(&experiment.name, &of_array, &task)?, submission: name };
        pointer.write(&logs)?;
        let Job { id: array, cluster } = pointer.array;
        // The tasks wait for this lock, and until now a second submission would not have seen the array.
        drop(lock);

        // The user's own dependency holds back the array, and so the report too.
        // A job can wait only for those of its own cluster.
        let earlier = queued.arrays.into_iter().filter(|earlier| earlier.cluster == cluster).map(|earlier| earlier.id);
        let arrays = Vec::from_iter(earlier.chain([array.clone()])).join(":");
        let mut of_report =
            vec![format!("--dependency=afterany:{arrays}"), format!("--time={REPORT_MINUTES}"), output("%j-report")];
        of_report.extend(memory(REPORT_MEMORY_MB));
        of_report.extend(slurm.options.iter().filter(|option| !is_option(option, "dependency")).cloned());
        of_report.extend(cluster.map(|cluster| format!("--clusters={cluster}")));
        let report =
            sbatch(&experiment.name, &of_report, &format!("report {}", quoted(&results)?)).map_err(|error| {
                RunError::System(format!(
                    "array {array} is submitted, but not its report; run `bicut report` after it. {error}"
                ))
            })?;
        Ok(format!(
            "submitted {} jobs as array {array} of {count} tasks, and the report as job {}; logs are in {}",
            plan.pending().count(),
            report.id,
            logs.display()
        ))
    }
}

/// Runs one task of a submitted array. Returns how many of its jobs failed.
pub fn run_slurm_task(file: &Path, index: usize, program: &Program) -> Result<usize, RunError> {
    let refuse = |cause: String| StoreError::refused(file, cause);
    let submission = Submission::read(file)?;
    if submission.program != program.version {
        return Err(refuse(format!(
            "was submitted by bicut {}, which has been replaced; submit again",
            submission.program
        ))
        .into());
    }
    let own = submission.tasks.get(index).ok_or_else(|| refuse(format!("has no task {index}")))?;
    let folder = Folder::at(&file.ancestors().nth(2).map_or_else(PathBuf::new, Path::to_owned));
    let lock = folder.lock_when_free()?;
    // A node need not have that folder, and most experiments do not need it.
    submission.directory.iter().for_each(|directory| _ = std::env::set_current_dir(directory));
    let options = Options {
        jobs: 1,
        retry_failed: submission.retry_failed,
        allow_mixed_versions: submission.allow_mixed_versions,
        ..Options::default()
    };
    let mut plan = options.plan(&submission.experiment, &folder, program)?;
    plan.restrict(|unit| own.contains(&unit));
    plan.leave_out(&submission.experiment, &submission.left_to_others.iter().cloned().collect());
    if index == 0 {
        // The manifest should name a machine that does the work, not the login node.
        let mut manifest = folder.manifest()?;
        manifest.provenance = program.provenance(1);
        folder.write_manifest(&manifest)?;
    }
    Session { experiment: &submission.experiment, folder: &folder, program, options, plan, _lock: lock }.execute()
}
