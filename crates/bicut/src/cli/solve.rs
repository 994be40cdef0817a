//! `bicut solve`, with its progress log.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use bicut_basics::account::unchecked_cuts;
use bicut_basics::clock;
use bicut_basics::parameters::{Settings, Value};
use bicut_basics::status::Status;
use bicut_basics::tolerance::relative_gap;
use bicut_cut_loop::Run;
use bicut_driver::{Progress, SolveResult, Solver};
use bicut_formats::{InputError, write_solution};
use bicut_model::Model;
use bicut_records::write_atomically;
use bicut_runner::Program;
use bicut_separation::Method;
use serde_json::json;
use signal_hook::consts::SIGINT;

use super::arguments::SolveArguments;
use super::single_model::{check_output, named_values_of, refuse_settings_of_others};
use super::start::read_start;
use super::{Error, Outcome, say, tell, verdict};

/// The log gets a line for each better point, and otherwise at most one in this many seconds.
const LOG_INTERVAL: f64 = 1.0;
const MAX_SHOWN_VALUES: usize = 20;

pub fn solve(arguments: &SolveArguments, program: &Program) -> Result<Outcome, Error> {
    let (model, method, result) = search(arguments, program)?;
    let audit = arguments.model.audit;
    say(if arguments.json {
        as_json(&model, &method, &result, audit).to_string()
    } else {
        as_text(&model, &result, audit)
    });
    if let Some(path) = &arguments.solution {
        match &result.solution {
            Some(solution) => write_atomically(path, write_solution(&model, solution).as_bytes())?,
            None => tell(format!("warning: there is no solution, so {} was not written", path.display())),
        }
    }
    Ok(if clock::is_interrupted() { Outcome::Interrupted } else { Outcome::failed_if(result.status.is_failure()) })
}

/// Reads the model and solves it, with a log on standard error.
pub(super) fn search(arguments: &SolveArguments, program: &Program) -> Result<(Model, Method, SolveResult), Error> {
    let input = &arguments.model;
    let (method, solver) = configure(arguments, program)?;
    solver.check_installed()?;
    bicut_runner::check_scripts(&method)?;
    check_flags(arguments)?;
    // The limit and the times count from here.
    let began = Instant::now();
    let time_limit = solver.settings().real("solve_time_limit");
    let model = input.read()?.with_tolerance(solver.settings().real("tolerance"));
    let start = arguments.start.as_ref().map(|path| read_start(path, &model, &input.file, time_limit)).transpose()?;
    tell(format!(
        "{} variables, {} products, {} rows; method {}",
        model.variables().len(),
        model.products().len(),
        model.rows().len(),
        method.name()
    ));
    tell(format!(
        "{:>9} {:>9} {:>8} {:>8} {:>15} {:>15} {:>9}",
        "seconds", "nodes", "open", "cuts", "dual bound", "primal bound", "gap"
    ));
    let last = Cell::new(None::<Progress>);
    let log = |now: &Progress, lead: f64| {
        let mut now = *now;
        now.seconds += lead;
        let improved = last.get().is_none_or(|last| last.primal != now.primal) && now.primal.is_some();
        if improved || last.get().is_none_or(|last| now.seconds >= last.seconds + LOG_INTERVAL) {
            tell(log_line(&model, &now, if improved { '*' } else { ' ' }));
            last.set(Some(now));
        }
    };
    let mut run = input.run();
    run.start = start.as_ref();
    run.threads = arguments.threads.into();
    let is_builtin = solver.settings().word("solver") == "builtin";
    let limit = arguments.time_limit.or(is_builtin.then_some(time_limit));
    run.deadline = limit.map(|seconds| began + Duration::from_secs_f64(seconds));
    let known = bicut_runner::witnesses(&model, &method, &run);
    run.known_points = &known;
    // The first Ctrl-C ends the search in good order, and a second one ends the process.
    signal_hook::flag::register_conditional_shutdown(SIGINT, 130, clock::INTERRUPTED.clone()).ok();
    signal_hook::flag::register(SIGINT, clock::INTERRUPTED.clone()).ok();
    let solve = |method: &Method, run: &Run<'_>| {
        let lead = began.elapsed().as_secs_f64();
        let mut result = solver.solve(&model, method, run, &|now| log(now, lead));
        result.trace.iter_mut().chain([&mut result.end]).for_each(|progress| progress.seconds += lead);
        result
    };
    let mut result = solve(&method, &run);
    if result.status == Status::NotApplicable {
        tell(format!("warning: going on without cuts; {}", result.message.unwrap_or_default()));
        let (mut run, found) = (run, result.solution);
        run.start = found.as_ref().or(run.start);
        result = solve(&Method::parse("mccormick", &program.families)?, &run);
    }
    input.accept(result.status, result.message.as_ref())?;
    result.failure.as_ref().inspect(|failure| tell(failure));
    tell(log_line(&model, &result.end, ' '));
    Ok((model, method, result))
}

/// Refuses before the search what would fail after it.
fn check_flags(arguments: &SolveArguments) -> Result<(), InputError> {
    if arguments.threads > 1 && arguments.solver != "builtin" {
        return Err(InputError::new("--threads is for the builtin solver; the others run on one thread"));
    }
    arguments.solution.as_deref().map_or(Ok(()), |path| check_output(path, "sol"))
}

fn configure(arguments: &SolveArguments, program: &Program) -> Result<(Method, Solver), Error> {
    let mut settings = Settings::default().with("solver", arguments.solver.as_str());
    if let Some(seconds) = arguments.time_limit {
        settings = settings.with("solve_time_limit", seconds);
    }
    if let Some(nodes) = arguments.node_limit {
        settings = settings.with("node_limit", nodes);
    }
    let options = named_values_of("--solver-option", &arguments.solver_options)?;
    let settings =
        settings.with("solver_options", Value::Table(options)).with_all(&arguments.model.changed_settings()?);
    let method = Method::parse(&arguments.method, &program.families)?;
    refuse_settings_of_others(&settings, &method, program)?;
    let (method, solver) = bicut_driver::with_settings(method, &settings, &program.plugins)?;
    Ok((method, solver.expect("the settings name a solver")))
}

/// The dual and the primal bound in the sense of the file.
pub(super) fn bounds(model: &Model, progress: &Progress) -> [Option<f64>; 2] {
    [progress.dual, progress.primal].map(|cost| cost.map(|cost| model.sense().sign() * cost + 0.0))
}

/// Six decimals, or seven digits where those would be too few or too wide.
fn log_number(value: f64) -> String {
    if value == 0.0 || (1e-2..1e8).contains(&value.abs()) { format!("{value:.6}") } else { format!("{value:.6e}") }
}

fn log_line(model: &Model, now: &Progress, mark: char) -> String {
    let [dual, primal] = bounds(model, now).map(|bound| bound.map_or("-".to_owned(), log_number));
    let gap = now
        .dual
        .zip(now.primal)
        .map_or("-".to_owned(), |(dual, primal)| format!("{:.3}%", 100.0 * relative_gap(dual, primal)));
    format!(
        "{mark}{:>8.2} {:>9} {:>8} {:>8} {dual:>15} {primal:>15} {gap:>9}",
        now.seconds, now.nodes, now.open, now.cuts
    )
}

fn named_values<'m>(model: &'m Model, result: &'m SolveResult) -> Option<impl Iterator<Item = (&'m String, f64)>> {
    let values = &result.solution.as_ref()?.point().variables;
    let named = model.variables().iter().map(|variable| &variable.name).zip(values.iter().copied());
    Some(named.zip(model.auxiliary_variables()).filter(|(_, is_auxiliary)| !is_auxiliary).map(|(entry, _)| entry))
}

fn as_json(model: &Model, method: &Method, result: &SolveResult, audit: bool) -> serde_json::Value {
    let [dual, primal] = bounds(model, &result.end);
    let trace = result.trace.iter().map(|progress| {
        let [dual, primal] = bounds(model, progress);
        json!({ "seconds": progress.seconds, "nodes": progress.nodes, "dual_bound": dual, "primal_bound": primal })
    });
    json!({
        "status": result.status,
        "dual_bound": dual,
        "primal_bound": primal,
        "nodes": result.end.nodes,
        "seconds": result.end.seconds,
        "method": method.name(),
        "cuts": result.end.cuts,
        "certified": result.end.certified,
        "root_turns": result.root_turns,
        "unchecked_cuts": unchecked_cuts(&result.families),
        "audited_cuts": audit.then_some(result.audited_cuts),
        "solver_root_bound": result.solver_root_bound.map(|cost| model.sense().sign() * cost + 0.0),
        "message": result.message,
        "families": result.families,
        "measures": BTreeMap::from_iter(result.measures.iter().cloned()),
        "failure": result.failure,
        "solution": named_values(model, result).map(|values| values.map(|(name, value)| (name.clone(), json!(value))).collect::<serde_json::Map<_, _>>()),
        "trace": trace.collect::<Vec<_>>(),
    })
}

fn as_text(model: &Model, result: &SolveResult, audit: bool) -> String {
    let [dual, primal] =
        bounds(model, &result.end).map(|bound| bound.map_or("none".to_owned(), |bound| bound.to_string()));
    let Progress { certified, nodes, seconds, cuts, .. } = result.end;
    let (proof, families) = (verdict::proof(certified, &result.families), verdict::family_lines(&result.families));
    let audited = if audit { verdict::audited(cuts, result.audited_cuts) } else { String::new() };
    let solution = named_values(model, result).map_or_else(String::new, solution_text);
    format!(
        "{solution}cuts          {cuts}{audited}{families}\nnodes         {nodes}\nseconds       {seconds:.3}\nstatus        {}\ndual bound    {dual} ({proof})\nprimal bound  {primal}",
        result.status
    )
}

fn solution_text<'m>(values: impl Iterator<Item = (&'m String, f64)>) -> String {
    let lines: Vec<String> =
        values.filter(|entry| entry.1 != 0.0).map(|(name, value)| format!("  {name} = {value}\n")).collect();
    match lines.len() {
        0..=MAX_SHOWN_VALUES => format!("solution, without its zeros\n{}", lines.concat()),
        count => format!("solution      {count} values besides its zeros; --solution FILE.sol writes them\n"),
    }
}
