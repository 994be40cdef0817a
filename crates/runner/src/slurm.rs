//! An experiment as a Slurm job array.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use bicut_basics::fingerprint;
use bicut_formats::InputError;
use bicut_records::{Experiment, Folder, StoreError, write_atomically};
use serde::{Deserialize, Serialize};

use crate::{Options, Program, RunError, Session, SlurmOptions};

/// The hidden subcommand that must lead to [`run_slurm_task`], with a submission's file and an index.
pub const SLURM_TASK_COMMAND: &str = "slurm-task";

/// Slurm's default MaxArraySize admits this many tasks; beyond it, a task takes several instances.
const MAX_TASKS: usize = 1000;
/// Slurm's limits lie this far above ours, so that ours act first and leave a record.
const SPARE_MINUTES: f64 = 5.0;
const SPARE_MEMORY_MB: f64 = 500.0;
const REPORT_MINUTES: u32 = 30;
const REPORT_MEMORY_MB: f64 = 1000.0;

/// What the tasks read, so that a later change of the config does not reach them.
#[derive(Serialize, Deserialize)]
struct Submission {
    format: u32,
    experiment: Experiment,
    program: String,
    retry_failed: bool,
    allow_mixed_versions: bool,
    /// The positions of each task's instances.
    tasks: Vec<Vec<usize>>,
}

impl Session<'_> {
    /// Submits the missing jobs, and a job that writes the report after them. Returns a line to print.
    pub fn submit(self, slurm: &SlurmOptions) -> Result<String, RunError> {
        let Session { experiment, folder, program, options, plan, _lock: lock } = self;
        let pending: Vec<usize> = (0..plan.units.len()).filter(|&unit| !plan.units[unit].pending.is_empty()).collect();
        let count = pending.len().min(MAX_TASKS);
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
        };
        let json = serde_json::to_vec(&submission).map_err(|error| RunError::System(error.to_string()))?;
        let results = folder.path().canonicalize().map_err(|error| StoreError::refused(folder.path(), error))?;
        let (logs, name) = (results.join("slurm"), format!("bicut-{}.json", fingerprint(&json)));
        write_atomically(&logs.join(&name), &json)?;
        // The first task may start before this process ends.
        drop(lock);

        // Slurm expands % in the whole path.
        let output = |id: &str| format!("--output={}/bicut-{id}.log", logs.to_string_lossy().replace('%', "%%"));
        let submit =
            |own: &[String], command: &str| sbatch(&logs, &experiment.name, &[own, &slurm.options].concat(), command);
        let array = submit(
            &[
                format!("--array=0-{}%{}", count - 1, slurm.max_concurrent),
                format!("--time={}", (seconds / 60.0 + SPARE_MINUTES).ceil()),
                format!("--mem={}", (experiment.limits.memory_mb + SPARE_MEMORY_MB).ceil()),
                output("%A-%a"),
            ],
            &format!("{SLURM_TASK_COMMAND} {} \"$SLURM_ARRAY_TASK_ID\"", quoted(&logs.join(&name))?),
        )?;
        let after = [
            format!("--dependency=afterany:{array}"),
            format!("--time={REPORT_MINUTES}"),
            format!("--mem={REPORT_MEMORY_MB}"),
            output("%j-report"),
        ];
        let report = submit(&after, &format!("report {}", quoted(&results)?)).map_err(|error| {
            RunError::System(format!(
                "array {array} is submitted, but not its report; run `bicut report` after it. {error}"
            ))
        })?;
        Ok(format!(
            "submitted {} jobs as array {array} of {count} tasks, and the report as job {report}; logs are in {}",
            plan.pending().count(),
            logs.display()
        ))
    }
}

fn quoted(path: &Path) -> Result<String, RunError> {
    let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    quoted.map(Into::into).ok_or_else(|| {
        InputError::new("a batch script cannot name this path; use one that is valid UTF-8").in_file(path).into()
    })
}

/// Submits a script that runs this binary, and returns the job's id.
fn sbatch(logs: &Path, name: &str, options: &[String], arguments: &str) -> Result<String, RunError> {
    let failed = |error: std::io::Error| RunError::System(format!("sbatch failed: {error}"));
    let script = format!("#!/bin/sh\nexec {} {arguments}\n", quoted(&std::env::current_exe().map_err(failed)?)?);
    let mut command = Command::new("sbatch");
    command
        .args(["--parsable", "--ntasks=1", "--cpus-per-task=1", &format!("--job-name=bicut-{name}")])
        .args(options)
        .current_dir(logs);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(|error| {
            InputError::new(format!(
                "sbatch cannot be started ({error}); run this on a cluster's login node, or use --shard"
            ))
        })?;
    // If sbatch ends without reading, its own message below says why.
    child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
    let output = child.wait_with_output().map_err(failed)?;
    let id: String = String::from_utf8_lossy(&output.stdout).chars().take_while(char::is_ascii_digit).collect();
    if !output.status.success() || id.is_empty() {
        return Err(RunError::System(format!(
            "sbatch refused the job: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )));
    }
    Ok(id)
}

/// Runs one task of a submitted array. Returns how many of its jobs failed.
pub fn run_slurm_task(file: &Path, index: usize, program: &Program) -> Result<usize, RunError> {
    let refuse = |cause: String| StoreError::refused(file, cause);
    let content = std::fs::read(file).map_err(|error| refuse(error.to_string()))?;
    let submission: Submission = serde_json::from_slice(&content).map_err(|error| refuse(error.to_string()))?;
    if submission.program != program.version {
        return Err(refuse(format!(
            "was submitted by bicut {}, which has been replaced; submit again",
            submission.program
        ))
        .into());
    }
    let own = submission.tasks.get(index).ok_or_else(|| refuse(format!("has no task {index}")))?;
    let folder = Folder::at(&file.ancestors().nth(2).map_or_else(PathBuf::new, Path::to_owned));
    let lock = folder.lock(true)?;
    let options = Options {
        jobs: 1,
        retry_failed: submission.retry_failed,
        allow_mixed_versions: submission.allow_mixed_versions,
        ..Options::default()
    };
    let mut plan = options.plan(&submission.experiment, &folder, program)?;
    plan.restrict(|unit| own.contains(&unit));
    if index == 0 {
        // The manifest should name a machine that does the work, not the login node.
        let mut manifest = folder.manifest()?;
        manifest.provenance = program.provenance(1);
        folder.write_manifest(&manifest)?;
    }
    Session { experiment: &submission.experiment, folder: &folder, program, options, plan, _lock: lock }.execute()
}
