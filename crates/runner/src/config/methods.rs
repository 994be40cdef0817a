//! The tables `[[methods]]`.

use std::path::Path;

use bicut_basics::parameters::{Admits, Settings, Value};
use bicut_command::CommandLine;
use bicut_driver::{SolverError, solve_parameters};
use bicut_plugins::PluginError;
use bicut_records::{MethodSpec, Search};
use bicut_separation::Method;

use super::ablation;
use super::document::{Entry, Read, Table};
use crate::archive::modules_fingerprint;
use crate::{Program, scripts};

const MAX_METHODS: usize = 100;

/// The methods, and the names of their families' own measures.
pub fn read(tables: &[&Table], base: &Path, program: &Program) -> Read<(Vec<MethodSpec>, Vec<&'static str>)> {
    let (mut specs, mut measures): (Vec<MethodSpec>, _) = (Vec::new(), Vec::new());
    let mut ablated = Vec::new();
    for table in tables {
        if table.get("cuts").is_none() {
            let families = bicut_separation::with_siblings(&program.families)
                .into_iter()
                .flat_map(|family| family.describe().parameters);
            table.allow(
                &["cuts", "label", "measures", "ablate"],
                &bicut_separation::loop_parameters()
                    .into_iter()
                    .chain(families)
                    .chain(solve_parameters(&program.plugins))
                    .collect::<Vec<_>>(),
            )?;
        }
        for entry in table.list("measures")? {
            measures
                .push(bicut_basics::measures::named(entry.text()?).map_err(|cause| entry.error(cause.to_string()))?);
        }
        let names = table.require("cuts", "cuts = \"lifted-cover\"")?.items()?;
        let ablates = table.optional("ablate", Admits::Flag)? == Some(Value::Flag(true));
        let (ablate, earlier) = (table.get("ablate").filter(|_| ablates), ablated.len());
        for cuts in names {
            let method = Method::parse(cuts.text()?, &program.families).map_err(|cause| cuts.error(cause))?;
            measures.extend(method.families().iter().flat_map(|family| family.describe().measures));
            let parameters = [method.parameters(), solve_parameters(&program.plugins)].concat();
            table.allow(&["cuts", "label", "measures", "ablate"], &parameters)?;
            let sweep = without_idle_settings(table.sweep(&parameters)?, &method, program);
            for given in &sweep {
                let is_swept = |name: &str| sweep.iter().any(|other| other.get(name) != given.get(name));
                let label = match table.text("label")? {
                    Some(label) if names.len() > 1 => {
                        label_with(&format!("{label} {}", method.name()), given, is_swept)
                    }
                    Some(label) => label_with(label, given, is_swept),
                    None if specs.iter().any(|spec| spec.label == method.name()) => {
                        label_with(&method.name(), given, |_| true)
                    }
                    None => label_with(&method.name(), given, |name| is_swept(name) || name == "solver"),
                };
                let spec = spec_of(label, method.clone(), given, table, base, program)?;
                check_new(&spec, &specs, table)?;
                if let Some(entry) = ablate {
                    for (family, rest, given) in
                        ablation::of(&method, given, program).map_err(|cause| entry.error(cause))?
                    {
                        let label = format!("{} without {family}", spec.label);
                        ablated.push((spec_of(label, rest, &given, table, base, program)?, table));
                    }
                }
                specs.push(spec);
            }
        }
        if let Some(entry) = ablate.filter(|_| ablated.len() == earlier) {
            return Err(entry.error("this method has no family to do without; remove `ablate`"));
        }
    }
    // One that the config lists itself keeps its own label.
    for (spec, table) in ablated {
        if specs.iter().all(|other| other.key(0) != spec.key(0)) {
            check_new(&spec, &specs, table)?;
            specs.push(spec);
        }
    }
    Ok((specs, measures))
}

fn spec_of(
    label: String,
    method: Method,
    given: &Settings,
    table: &Table,
    base: &Path,
    program: &Program,
) -> Read<MethodSpec> {
    let (method, solver) = bicut_driver::with_settings(method, given, &program.plugins).map_err(|cause| {
        let message = cause.to_string();
        let is_named = |entry: &&Entry| {
            let names = |text: &str| message.contains(&format!("`{text}`"));
            matches!(cause, SolverError::Plugin(_) | SolverError::UnusedPlugin(_))
                && (message.starts_with(&format!("`{}`", entry.key)) || entry.text().is_ok_and(names))
        };
        table.entries.iter().find(is_named).map_or_else(|| table.error(&message), |entry| entry.error(&message))
    })?;
    let method = with_scripts_in(base, method, table)?;
    let of_solver = solver.as_ref().and_then(bicut_driver::code_fingerprint);
    let global = solver.as_ref().map(bicut_driver::stored_settings);
    let stored = method.settings().stored(&method.parameters()).with_all(&global.clone().unwrap_or_default());
    let all = solver.iter().fold(method.settings().clone(), |all, solver| all.with_all(solver.settings()));
    let mut spec = MethodSpec {
        label,
        cuts: method.name(),
        settings: bicut_separation::stored_settings(&method),
        global,
        code: of_solver.into_iter().chain(scripts::code_fingerprints(&method)).reduce(|a, b| a + &b),
        unnamed: bicut_separation::unnamed_settings(&method),
        defaults: Some(all.only(|name| stored.get(name).is_none())).filter(|defaults| *defaults != Settings::default()),
        modules: None,
        has_edited_modules: false,
    };
    spec.modules = modules_fingerprint(&spec);
    Ok(spec)
}

/// A plug-in's setting acts on those methods of a sweep that have the plug-in. One that none can use stays, to be refused.
fn without_idle_settings(sweep: Vec<Settings>, method: &Method, program: &Program) -> Vec<Settings> {
    let idle_key = |given: &Settings| match bicut_driver::with_settings(method.clone(), given, &program.plugins) {
        Err(SolverError::UnusedPlugin(key)) => Some(key),
        Err(SolverError::Plugin(PluginError::NotChosen { key, .. })) => Some(key.to_owned()),
        _ => None,
    };
    let (mut reduced, mut has_changed) = (Vec::new(), false);
    for mut given in sweep.iter().cloned() {
        while let Some(key) = idle_key(&given) {
            (given, has_changed) = (given.only(|name| name != key), true);
        }
        reduced.extend((!has_changed || !reduced.contains(&given)).then_some(given));
    }
    let is_used = |name: &str| reduced.iter().any(|given| given.get(name).is_some());
    if sweep.iter().flat_map(Settings::iter).all(|(name, _)| is_used(name)) { reduced } else { sweep }
}

/// A script's files are looked for beside the config, and then in the current folder.
fn with_scripts_in(base: &Path, method: Method, table: &Table) -> Read<Method> {
    let (mut moved, mut line) = (Settings::default(), table.line);
    for (parameter, text) in bicut_separation::scripts(&method) {
        line = table.get(parameter).map_or(line, |entry| entry.line);
        if let Some(text) = CommandLine::parse(text).ok().and_then(|command| command.with_files_in(base)) {
            moved = moved.with(parameter, text.as_str());
        }
    }
    let method = method.configured(&moved).map_err(|cause| table.error(cause))?;
    scripts::check_scripts(&method).map_err(|error| bicut_formats::InputError::at(line, error.to_string()))?;
    Ok(method)
}

fn label_with(start: &str, given: &Settings, shows: impl Fn(&str) -> bool) -> String {
    given
        .iter()
        .filter(|(name, _)| shows(name))
        .fold(start.to_owned(), |label, (name, value)| format!("{label} {name}={value}"))
}

fn check_new(spec: &MethodSpec, earlier: &[MethodSpec], table: &Table) -> Read<()> {
    let cause = if earlier.len() == MAX_METHODS {
        format!("an experiment may have {MAX_METHODS} methods; split it into several")
    } else if let Some(twin) = earlier.iter().find(|other| other.key(0) == spec.key(0)) {
        format!("this method has the same cuts and settings as `{}`; remove one", twin.label)
    } else if spec.label == Search::LABEL || earlier.iter().any(|other| other.label == spec.label) {
        format!("the label `{}` is taken; give this method another `label`", spec.label)
    } else {
        return Ok(());
    };
    Err(table.error(cause))
}
