//! Solving a model to optimality: the choice of a solver, the steps before it, and the last checks.

mod audit;
mod best;
mod boxing;
mod checks;
mod denominators;
mod part;
mod parts;
mod presolving;
mod rays;
mod slack_model;
mod stages;

use std::time::Instant;

use bicut_basics::parameters::{Parameter, SettingError, Settings};
use bicut_basics::status::Status;
use bicut_basics::{clock, spelling};
use bicut_cut_loop::{Relaxation, Run};
use bicut_external::{SetupError, template};
use bicut_heuristics::{best_corner, better};
use bicut_model::Model;
use bicut_plugins::{Choice, Handoff, Plugin, PluginError, SolveSettings, SolverKind, Task, choice_parameters};
pub use bicut_plugins::{Progress, SolveResult};
use bicut_separation::{Method, MethodError};
pub use denominators::note_on_denominators;

/// Why there is no such solver. Each message says what to do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolverError {
    /// A setting is refused.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// The method is refused.
    #[error(transparent)]
    Method(#[from] MethodError),
    /// An external solver cannot be used.
    #[error(transparent)]
    External(#[from] SetupError),
    /// There is a `command` for a solver that takes none.
    #[error("`command` is used only with solver = \"command\"; set that, or remove it")]
    UnusedCommand,
    /// There are `solver_options` for a solver that takes none.
    #[error("`solver_options` are for solver = \"scip\" or \"gurobi\"; set that, or remove them")]
    UnusedOptions,
    /// A callback is asked of a solver that has none.
    #[error("handoff = \"callback\" is for solver = \"scip\" or \"gurobi\"; set that, or use \"binding\"")]
    NoCallback,
    /// The plug-ins are refused.
    #[error(transparent)]
    Plugin(#[from] PluginError),
    /// There is a plug-in's setting for a solver that has none.
    #[error("`{0}` steers solver = \"builtin\" only; set that, or remove it")]
    UnusedPlugin(String),
}

/// The parameters of branch-and-bound, with those that choose plug-ins and those of some plug-ins.
pub fn solve_parameters(plugins: &[Plugin]) -> Vec<Parameter> {
    let of_plugins = plugins.iter().flat_map(|plugin| plugin.parameters.clone());
    bicut_plugins::solve_parameters().into_iter().chain(choice_parameters()).chain(of_plugins).collect()
}

/// The settings by which a solver's results are stored. Those of the plug-ins count where they are not the defaults.
pub fn stored_settings(solver: &Solver) -> Settings {
    let of_plugins = solver.plugins.parameters().map(Parameter::added_later);
    solver.given.stored(&Vec::from_iter(bicut_plugins::solve_parameters().into_iter().chain(of_plugins)))
}

/// Gives each setting to the method or to its solver, which it has if any setting is for that.
pub fn with_settings(
    method: Method,
    given: &Settings,
    plugins: &[Plugin],
) -> Result<(Method, Option<Solver>), SolverError> {
    let (of_method, of_solver) = (method.parameters(), solve_parameters(plugins));
    let (mut for_method, mut for_solver) = (Settings::default(), None::<Settings>);
    for (name, value) in given.iter() {
        let declares = |parameters: &[Parameter]| parameters.iter().any(|parameter| parameter.name == name);
        if declares(&of_solver) {
            for_solver = Some(for_solver.unwrap_or_default().with(name, value.clone()));
        } else if declares(&of_method) {
            for_method = for_method.with(name, value.clone());
        } else {
            let known = of_method.iter().chain(&of_solver).map(|parameter| parameter.name);
            return Err(SettingError::from(spelling::unknown("setting", name, known)).into());
        }
    }
    let method = method.configured(&for_method)?;
    let solver = for_solver.map(|settings| Solver::among(&settings, &method, plugins)).transpose()?;
    Ok((method, solver))
}

/// Bounds the model's cost from below with a method's cuts. Integrality is relaxed.
///
/// A model is called infeasible only if it stays so with its rows widened by their tolerance.
pub fn relax(model: &Model, method: &Method, run: &Run<'_>) -> Relaxation {
    let mut relaxation = bicut_cut_loop::relax(model, method, &audit::with_judge(run));
    denominators::qualify_relaxation(model, &mut relaxation);
    relaxation
}

/// A fingerprint of the code that a solver's `command` names, if there is any.
pub fn code_fingerprint(solver: &Solver) -> Option<String> {
    template(&solver.settings.command).ok()?.code_fingerprint()
}

/// What a user should know of a solver's `solver_options`, if anything.
pub fn options_warning(solver: &Solver) -> Option<String> {
    bicut_external::options_warning(&solver.settings)
}

/// Branch-and-bound with its settings: bicut's own tree, or an external solver.
#[derive(Clone, Debug)]
pub struct Solver {
    given: Settings,
    settings: SolveSettings,
    plugins: Choice,
}

impl Solver {
    /// A solver for the cuts of `method`. The settings are those of a config: `solver`, which must be
    /// given, and `solve_time_limit`, `node_limit`, `gap` and so on.
    pub fn new(settings: &Settings, method: &Method) -> Result<Self, SolverError> {
        Self::among(settings, method, &bicut_defaults::plugins())
    }

    /// As [`new`](Self::new), with the plug-ins that `branching`, `node_selection` and `heuristics` may name.
    pub fn among(settings: &Settings, method: &Method, plugins: &[Plugin]) -> Result<Self, SolverError> {
        let (own, all) = (bicut_plugins::solve_parameters(), solve_parameters(plugins));
        let is_of_plugins = |name: &str| all[own.len()..].iter().any(|parameter| parameter.name == name);
        let is_own = |name: &str| own.iter().any(|parameter| parameter.name == name) || !is_of_plugins(name);
        let (given, for_plugins) = (settings.only(is_own).validate(&own)?, settings.only(|name| !is_own(name)));
        let plugins = Choice::new(&for_plugins, plugins)?;
        let mut settings: SolveSettings = given.read()?;
        settings.is_root_only = settings.node_limit == 1;
        let given = if settings.solver == SolverKind::Builtin { given.with_all(plugins.settings()) } else { given };
        if let Some((name, _)) = for_plugins.iter().next().filter(|_| settings.solver != SolverKind::Builtin) {
            return Err(SolverError::UnusedPlugin(name.to_owned()));
        }
        if settings.solver == SolverKind::Command {
            template(&settings.command)?;
        } else if !settings.command.is_empty() {
            return Err(SolverError::UnusedCommand);
        }
        if !settings.solver_options.is_empty() && !matches!(settings.solver, SolverKind::Scip | SolverKind::Gurobi) {
            return Err(SolverError::UnusedOptions);
        }
        if settings.handoff == Handoff::Callback && !matches!(settings.solver, SolverKind::Scip | SolverKind::Gurobi) {
            return Err(SolverError::NoCallback);
        }
        if settings.solver != SolverKind::Builtin {
            bicut_external::check_exportable(method)?;
        }
        Ok(Self { given, settings, plugins })
    }

    /// A value for every parameter.
    pub fn settings(&self) -> &Settings {
        &self.given
    }

    /// Says what is missing if the solver cannot be started on this machine.
    pub fn check_installed(&self) -> Result<(), SolverError> {
        Ok(bicut_external::check_installed(&self.settings)?)
    }

    /// Solves a model with a method's cuts. `watch` is told of each entry of the trace.
    pub fn solve(&self, model: &Model, method: &Method, run: &Run<'_>, watch: &dyn Fn(&Progress)) -> SolveResult {
        let tolerant = (self.settings.tolerance > 0.0).then(|| model.clone().with_tolerance(self.settings.tolerance));
        let model = tolerant.as_ref().unwrap_or(model);
        let run = &audit::with_judge(run);
        let task =
            Task { model, method, settings: &self.settings, plugins: &self.plugins, run, watch, accepts: &|_| true };
        let mut result = match self.settings.solver {
            SolverKind::Builtin => solve_builtin(task),
            _ => stages::solve_externally(task),
        };
        if clock::is_interrupted() && result.status == Status::TimeLimit {
            result.status = Status::Interrupted;
        }
        checks::check_against(&mut result, model, run.known_points);
        denominators::qualify_result(model, &mut result);
        result
    }
}

fn solve_builtin(task: Task<'_>) -> SolveResult {
    let start = Instant::now();
    let mut result = presolving::solve(task, start);
    // As an incumbent, so poor a solution would only slow the search for a good one.
    let corner = result.status.is_limit().then(|| better(task.run.start.cloned(), best_corner(task.model))).flatten();
    result.end.seconds = start.elapsed().as_secs_f64();
    best::add_solution(&mut result, corner);
    result
}
