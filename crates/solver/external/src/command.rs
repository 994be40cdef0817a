//! A solver in another process: it gets a model as an LP file, and writes its
//! result as JSON. SCIP and Gurobi are reached the same way, through `solve.py`.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use bicut_basics::parameters::Value;
use bicut_model::Model;
use bicut_plugins::{Handoff, SolveSettings, SolverKind, Task};
use serde_json::json;

use crate::answer::Answer;
use crate::error::{Failure, SetupError};
use crate::process::{self, Respond};
use crate::template::template;

const SCRIPT: &str = include_str!("solve.py");
/// The solvers take seeds below 2³¹.
const SEED_RANGE: u64 = 2_000_000_000;

/// The solvers' own names, in lower case, for what bicut gives every method alike.
const THREADS: &str = "the one thread that every method gets, so its times are not comparable";
const SEED: &str = "bicut's seed, so the solver's path is the same for every `seed`";
const SHARED_OPTIONS: [(&str, &str); 4] =
    [("threads", THREADS), ("lp/threads", THREADS), ("seed", SEED), ("randomization/randomseedshift", SEED)];

/// Names those of the `solver_options` that replace what bicut sets. They are passed on all the same.
pub fn options_warning(settings: &SolveSettings) -> Option<String> {
    let warnings = settings.solver_options.iter().filter_map(|(name, value)| {
        let &(_, replaced) = SHARED_OPTIONS.iter().find(|(own, _)| name.eq_ignore_ascii_case(own))?;
        let is_harmless = replaced == THREADS && value.as_number() == Some(1.0);
        (!is_harmless).then(|| format!("`{name}` = {value} in `solver_options` replaces {replaced}"))
    });
    warnings.reduce(|first, second| format!("{first}; {second}"))
}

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

fn script(solver: &str, options: &BTreeMap<String, Value>) -> Command {
    let mut command = Command::new(python());
    command.args(["-c", SCRIPT, solver, &Value::Table(options.clone()).to_string()]);
    command
}

/// Says what is missing if the solver cannot be started on this machine.
pub fn check_installed(settings: &SolveSettings) -> Result<(), SetupError> {
    if let Some(solver) = name_in_script(settings.solver) {
        try_solver(solver, &BTreeMap::new())
            .map_err(|cause| SetupError::MissingSolver { solver, cause: cause.to_string() })?;
        if !settings.solver_options.is_empty()
            && let Err(Failure::Exit { last_line, .. }) = try_solver(solver, &settings.solver_options)
        {
            return Err(SetupError::RefusedOption(last_line));
        }
    } else if settings.solver == SolverKind::Command {
        template(&settings.command)?.check_program()?;
    }
    Ok(())
}

fn try_solver(solver: &str, options: &BTreeMap<String, Value>) -> Result<(), Failure> {
    let folder = tempfile::tempdir().map_err(Failure::Scratch)?;
    process::run(script(solver, options), folder.path(), Some(&folder.path().join("never")), 0.0, None).map(drop)
}

/// The solver's answer within some seconds, under the model's own names. `extended` begins with the task's variables.
pub fn call(task: Task<'_>, extended: &Model, seconds: f64, respond: Option<Respond<'_>>) -> Result<Answer, Failure> {
    let folder = tempfile::tempdir().map_err(Failure::Scratch)?;
    let [file, result, ready] = ["model.lp", "result.json", "result.ready"].map(|name| folder.path().join(name));
    let names = bicut_formats::lp_names(extended);
    std::fs::write(&file, bicut_formats::write_lp(extended)).map_err(Failure::Scratch)?;
    if let Some(start) = task.run.start {
        let named: BTreeMap<&String, &f64> = names.iter().zip(&start.point().variables).collect();
        std::fs::write(result.with_extension("start"), serde_json::to_vec(&named)?).map_err(Failure::Scratch)?;
    }
    if task.settings.handoff == Handoff::Callback {
        let (variables, products) = names.split_at(task.model.variables().len());
        let callback = json!({
            "variables": variables,
            "products": products,
            "at_root": respond.is_some(),
            "at_nodes": respond.is_some() && task.settings.tree_cuts,
        });
        std::fs::write(result.with_extension("callback"), callback.to_string()).map_err(Failure::Scratch)?;
    }
    let values = [
        ("{model}", file.display().to_string()),
        ("{result}", result.display().to_string()),
        ("{time_limit}", seconds.to_string()),
        ("{node_limit}", task.settings.node_limit.to_string()),
        ("{gap}", task.settings.gap.to_string()),
        ("{seed}", (task.run.seed % SEED_RANGE).to_string()),
    ];
    let ending = match name_in_script(task.settings.solver) {
        Some(solver) => {
            let mut command = script(solver, &task.settings.solver_options);
            command.args(values.map(|(_, value)| value));
            process::run(command, folder.path(), Some(&ready), seconds, respond)?
        }
        None => process::run(template(&task.settings.command)?.fill(&values), folder.path(), None, seconds, None)?,
    };
    let mut answer = match read_answer(&result) {
        Err(_) if ending.was_killed => Answer::killed(),
        answer => answer?,
    };
    answer.seconds.get_or_insert(ending.seconds);
    answer.rename(task.model, &names);
    Ok(answer)
}

fn read_answer(path: &Path) -> Result<Answer, Failure> {
    Ok(serde_json::from_slice(&std::fs::read(path).map_err(Failure::NoResult)?)?)
}
