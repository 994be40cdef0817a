//! `bicut solve`, with its progress log.

use std::cell::Cell;

use bicut_basics::parameters::Settings;
use bicut_basics::status::Status;
use bicut_formats::{InputError, read_model};
use bicut_model::Model;
use bicut_relaxation::Method;
use bicut_runner::Program;
use bicut_search::{Moment, Solution, Solver};
use serde_json::json;

use super::arguments::SolveArguments;
use super::{Error, Outcome, say, tell};

/// The log gets a line for each better point, and otherwise at most one in this many seconds.
const LOG_INTERVAL: f64 = 1.0;

pub fn solve(arguments: &SolveArguments, program: &Program) -> Result<Outcome, Error> {
    let input = &arguments.model;
    let (method, solver) = configure(arguments, program).map_err(InputError::new)?;
    solver.check_installed().map_err(InputError::new)?;
    let model = read_model(&input.file)?;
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
    let last = Cell::new(None::<Moment>);
    let watch = |now: &Moment| {
        let improved = last.get().is_none_or(|last| last.primal != now.primal) && now.primal.is_some();
        if improved || last.get().is_none_or(|last| now.seconds >= last.seconds + LOG_INTERVAL) {
            tell(log_line(&model, now, if improved { '*' } else { ' ' }));
            last.set(Some(*now));
        }
    };
    let mut solution = solver.solve(&model, &method, &input.run(), &watch);
    if solution.status == Status::NotApplicable {
        tell(format!("warning: going on without cuts; {}", solution.message.unwrap_or_default()));
        let plain = Method::named("mccormick", &program.families).map_err(InputError::new)?;
        solution = solver.solve(&model, &plain, &input.run(), &watch);
    }
    input.accept(solution.status, solution.message.as_ref())?;
    tell(log_line(&model, &solution.end, ' '));
    say(if arguments.json { as_json(&model, &method, &solution).to_string() } else { as_text(&model, &solution) });
    Ok(Outcome::failed_if(solution.status.is_failure()))
}

fn configure(arguments: &SolveArguments, program: &Program) -> Result<(Method, Solver), String> {
    let mut settings = Settings::default().with("solver", arguments.solver.as_str());
    if let Some(seconds) = arguments.time_limit {
        settings = settings.with("solve_time_limit", seconds);
    }
    if let Some(nodes) = arguments.node_limit {
        settings = settings.with("node_limit", nodes);
    }
    let changes = arguments.model.changed_settings().map_err(|error| error.cause)?;
    let settings = changes.iter().fold(settings, |all, (name, value)| all.with(name, value.clone()));
    let method = Method::named(arguments.method.as_deref().unwrap_or(program.guide), &program.families)?;
    let (method, solver) = bicut_search::with_settings(method, &settings)?;
    Ok((method, solver.ok_or("no solver is named")?))
}

/// The dual and the primal bound in the sense of the file.
fn bounds(model: &Model, moment: &Moment) -> [Option<f64>; 2] {
    [moment.dual, moment.primal].map(|cost| cost.map(|cost| model.sense().sign() * cost + 0.0))
}

fn log_line(model: &Model, now: &Moment, mark: char) -> String {
    let [dual, primal] = bounds(model, now).map(|bound| bound.map_or("-".to_owned(), |bound| format!("{bound:.6}")));
    let gap = now.dual.zip(now.primal).map_or("-".to_owned(), |(dual, primal)| {
        format!("{:.3}%", 100.0 * (primal - dual) / primal.abs().max(dual.abs()).max(1e-2))
    });
    format!(
        "{mark}{:>8.2} {:>9} {:>8} {:>8} {dual:>15} {primal:>15} {gap:>9}",
        now.seconds, now.nodes, now.open, now.cuts
    )
}

fn named_values<'m>(model: &'m Model, solution: &'m Solution) -> Option<impl Iterator<Item = (&'m String, f64)>> {
    let values = &solution.point.as_ref()?.point().variables;
    Some(model.variables().iter().map(|variable| &variable.name).zip(values.iter().copied()))
}

fn as_json(model: &Model, method: &Method, solution: &Solution) -> serde_json::Value {
    let [dual, primal] = bounds(model, &solution.end);
    let trace = solution.trace.iter().map(|moment| {
        let [dual, primal] = bounds(model, moment);
        json!({ "seconds": moment.seconds, "nodes": moment.nodes, "dual_bound": dual, "primal_bound": primal })
    });
    json!({
        "status": solution.status,
        "dual_bound": dual,
        "primal_bound": primal,
        "nodes": solution.end.nodes,
        "seconds": solution.end.seconds,
        "method": method.name(),
        "cuts": solution.end.cuts,
        "certified": solution.end.certified,
        "message": solution.message,
        "solution": named_values(model, solution).map(|values| values.map(|(name, value)| (name.clone(), json!(value))).collect::<serde_json::Map<_, _>>()),
        "trace": trace.collect::<Vec<_>>(),
    })
}

fn as_text(model: &Model, solution: &Solution) -> String {
    let [dual, primal] =
        bounds(model, &solution.end).map(|bound| bound.map_or("none".to_owned(), |bound| bound.to_string()));
    let Moment { certified, nodes, seconds, .. } = solution.end;
    let proof = if certified { "certified" } else { "not certified" };
    let mut text = format!(
        "status        {}\ndual bound    {dual} ({proof})\nprimal bound  {primal}\nnodes         {nodes}\nseconds       {seconds:.3}",
        solution.status
    );
    if let Some(values) = named_values(model, solution) {
        text += "\nsolution, without its zeros";
        text.extend(values.filter(|entry| entry.1 != 0.0).map(|(name, value)| format!("\n  {name} = {value}")));
    }
    text
}
