//! Calling `sbatch` and `squeue`.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use bicut_formats::InputError;

use crate::RunError;

/// Whether one of the user's options is `--NAME`, or an abbreviation of it that sbatch would take.
pub fn is_option(option: &str, name: &str) -> bool {
    let given = option.trim_start_matches('-').split(['=', ' ']).next().unwrap_or_default();
    given.len() >= 3 && name.starts_with(given)
}

/// Slurm refuses two ways of asking for memory at once.
pub fn sets_memory(option: &str) -> bool {
    is_option(option, "mem-per-cpu") || is_option(option, "mem-per-gpu")
}

/// The clusters that the user's options name.
fn named_clusters(options: &[String]) -> Option<String> {
    let mut named = options.iter().filter_map(|option| option.split_once('='));
    named.rfind(|(name, _)| ["--cluster", "--clusters"].contains(name)).map(|(_, clusters)| clusters.to_owned())
}

/// A submitted job.
#[derive(Clone)]
pub struct Job {
    pub id: String,
    /// `None` stands for the local one.
    pub cluster: Option<String>,
}

pub fn quoted(path: &Path) -> Result<String, RunError> {
    let quoted = path.to_str().and_then(|text| shlex::try_quote(text).ok());
    quoted.map(Into::into).ok_or_else(|| {
        InputError::new("a batch script cannot name this path; use one that is valid UTF-8").in_file(path).into()
    })
}

/// Submits a script that runs this binary.
pub fn sbatch(name: &str, options: &[String], arguments: &str) -> Result<Job, RunError> {
    let failed = |error: std::io::Error| RunError::System(format!("sbatch failed: {error}"));
    let script = format!("#!/bin/sh\nexec {} {arguments}\n", quoted(&std::env::current_exe().map_err(failed)?)?);
    let mut command = Command::new("sbatch");
    command.args(["--parsable", "--ntasks=1", "--cpus-per-task=1", &format!("--job-name=bicut-{name}")]).args(options);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(|error| {
            InputError::new(format!(
                "sbatch cannot be started ({error}); run this on a cluster's login node, or use --shard"
            ))
        })?;
    // If sbatch ends without reading, its own message below says why.
    child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
    let output = child.wait_with_output().map_err(failed)?;
    let answer = String::from_utf8_lossy(&output.stdout);
    let id: String = answer.chars().take_while(char::is_ascii_digit).collect();
    if !output.status.success() || id.is_empty() {
        return Err(RunError::System(format!(
            "sbatch refused the job: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        )));
    }
    let cluster = answer.trim().split_once(';').map(|(_, cluster)| cluster.to_owned());
    Ok(Job { id, cluster: cluster.or_else(|| named_clusters(options)) })
}

/// The id and the index of each of the user's array tasks that waits or runs on a cluster, in hidden partitions too.
pub fn live_tasks(cluster: Option<&str>) -> Result<Vec<(String, usize)>, RunError> {
    let failed =
        |cause: String| RunError::System(format!("squeue failed, so it is unknown which jobs are queued: {cause}"));
    let arguments =
        ["--me", "--all", "--noheader", "--array", "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED", "--format=%F %K"];
    let mut command = Command::new("squeue");
    command.args(arguments).args(cluster.map(|cluster| format!("--clusters={cluster}")));
    // The user's own defaults, such as SQUEUE_PARTITION, would hide jobs.
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"SQUEUE_")) {
        command.env_remove(name);
    }
    let output = command.output().map_err(|error| failed(error.to_string()))?;
    if !output.status.success() {
        return Err(failed(String::from_utf8_lossy(&output.stderr).trim().to_owned()));
    }
    let task = |line: &str| {
        let (array, index) = line.trim().split_once(' ')?;
        Some((array.to_owned(), index.parse().ok()?))
    };
    Ok(String::from_utf8_lossy(&output.stdout).lines().filter_map(task).collect())
}
