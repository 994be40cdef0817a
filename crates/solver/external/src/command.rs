//! A solver in another process: it gets the model with the root's cuts as an LP file, and writes its
//! result as JSON. SCIP and Gurobi are reached the same way, through `solve.py`.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};

use bicut_cut_loop::Relaxation;
use bicut_outcome::{SolveSettings, SolverKind, Task};

use crate::answer::Answer;
use crate::error::{Failure, SetupError};
use crate::export::with_cuts;
use crate::template::Template;

const SCRIPT: &str = include_str!("solve.py");
/// The solvers take seeds below 2³¹.
const SEED_RANGE: u64 = 2_000_000_000;

/// The Python that has the solvers: the one named in the environment, the local one, or the system's.
fn python() -> OsString {
    let local = Path::new(".venv/bin/python");
    let named = std::env::var_os("BICUT_PYTHON").filter(|path| !path.is_empty());
    named.unwrap_or_else(|| if local.exists() { local.into() } else { "python3".into() })
}

/// The name by which `solve.py` knows a solver.
fn name_in_script(solver: SolverKind) -> Option<&'static str> {
    match solver {
        SolverKind::Scip => Some("scip"),
        SolverKind::Gurobi => Some("gurobi"),
        SolverKind::Builtin | SolverKind::Highs | SolverKind::Command => None,
    }
}

fn script(solver: &str) -> Command {
    let mut command = Command::new(python());
    command.args(["-c", SCRIPT, solver]);
    command
}

/// Says what is missing if the solver cannot be started on this machine.
pub fn check_installed(settings: &SolveSettings) -> Result<(), SetupError> {
    if let Some(solver) = name_in_script(settings.solver) {
        finish(script(solver)).map_err(|cause| SetupError::MissingSolver { solver, cause: cause.to_string() })?;
    } else if settings.solver == SolverKind::Command {
        Template::parse(&settings.command)?.check_program()?;
    }
    Ok(())
}

/// Runs a command; a failure is told by the last line that it wrote to standard error.
fn finish(mut command: Command) -> Result<(), Failure> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.stdin(Stdio::null()).stdout(Stdio::null()).output() {
        Ok(output) if output.status.success() => Ok(()),
        Ok(output) => {
            let last_line =
                String::from_utf8_lossy(&output.stderr).trim().lines().last().unwrap_or_default().to_owned();
            Err(Failure::Exit { program, status: output.status, last_line })
        }
        Err(cause) => Err(Failure::Start { program, cause }),
    }
}

pub fn call(task: Task<'_>, root: &Relaxation) -> Result<Answer, Failure> {
    let folder = tempfile::tempdir().map_err(Failure::Scratch)?;
    let (file, result) = (folder.path().join("model.lp"), folder.path().join("result.json"));
    let text = bicut_formats::write_lp(&with_cuts(task.model, &root.cuts)?);
    std::fs::write(&file, text).map_err(Failure::Scratch)?;
    let values = [
        ("{model}", file.display().to_string()),
        ("{result}", result.display().to_string()),
        ("{time_limit}", task.settings.solve_time_limit.to_string()),
        ("{node_limit}", task.settings.node_limit.to_string()),
        ("{gap}", task.settings.gap.to_string()),
        ("{seed}", (task.run.seed % SEED_RANGE).to_string()),
    ];
    let command = match name_in_script(task.settings.solver) {
        Some(solver) => {
            let mut command = script(solver);
            command.args(values.map(|(_, value)| value));
            command
        }
        None => Template::parse(&task.settings.command)?.fill(&values),
    };
    finish(command)?;
    Ok(serde_json::from_slice(&std::fs::read(&result).map_err(Failure::NoResult)?)?)
}
