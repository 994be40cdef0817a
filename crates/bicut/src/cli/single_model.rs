//! `bicut bound`, and what the commands on one model share.

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

use bicut_basics::account::unchecked_cuts;
use bicut_basics::clock;
use bicut_basics::parameters::{Settings, Value};
use bicut_basics::status::Status;
use bicut_cut_loop::{Relaxation, Run};
use bicut_driver::relax;
use bicut_formats::{InputError, NameFiles, Powers, read_named_model};
use bicut_model::{Model, Sense};
use bicut_records::write_atomically;
use bicut_runner::{Program, check_by_descent, check_scripts, cuts_as_json, witnesses};
use bicut_separation::{Method, WrittenCut, loop_settings, with_siblings};
use serde_json::json;

use super::arguments::{BoundArguments, ModelArguments};
use super::{Error, Outcome, check, say, tell, verdict};

/// The values of a flag that takes NAME=VALUE.
pub(super) fn named_values_of(flag: &str, given: &[String]) -> Result<BTreeMap<String, Value>, InputError> {
    let parse = |text: &String| match text.split_once('=') {
        Some((name, value)) => Ok((name.trim().to_owned(), Value::parse(value.trim()))),
        None => Err(InputError::new(format!("{flag} {text}: write NAME=VALUE"))),
    };
    given.iter().map(parse).collect()
}

/// Refuses before the work a file that could not be written after it, or that may be a model.
pub(super) fn check_output(path: &Path, extension: &str) -> Result<(), InputError> {
    if path.extension().is_none_or(|own| own != extension) {
        return Err(InputError::new(format!("is the wrong name for this file; end it in .{extension}")).in_file(path));
    }
    check_place(path)
}

pub(super) fn check_place(path: &Path) -> Result<(), InputError> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let refusal = || InputError::new("cannot be written; give a file in a folder that exists").in_file(path);
    (folder.is_dir() && !path.is_dir()).then_some(()).ok_or_else(refusal)
}

fn is_stray(name: &str, settings: &Settings, method: &Method) -> bool {
    settings.get(name).is_some() && method.settings().get(name).is_none()
}

/// Names the family of a setting that the method lacks.
pub(super) fn refuse_settings_of_others(
    settings: &Settings,
    method: &Method,
    program: &Program,
) -> Result<(), InputError> {
    for family in with_siblings(&program.families).iter().map(|family| family.describe()) {
        if let Some(parameter) = family.parameters.iter().find(|parameter| is_stray(parameter.name, settings, method)) {
            let (key, family) = (parameter.name, family.name);
            return Err(InputError::new(format!(
                "`{key}` is a setting of `{family}`; name that in --method, or remove it"
            )));
        }
    }
    Ok(())
}

impl ModelArguments {
    pub(super) fn changed_settings(&self) -> Result<Settings, InputError> {
        let values = named_values_of("--set", &self.settings)?;
        Ok(values.into_iter().fold(Settings::default(), |all, (name, value)| all.with(&name, value)))
    }

    pub(super) fn read(&self) -> Result<Model, InputError> {
        read_named_model(&self.file, &NameFiles::beside(&self.file), Powers::expanded_if(self.expand_powers))
    }

    pub(super) fn run(&self) -> Run<'static> {
        let mut run = Run::default();
        (run.seed, run.audit) = (self.seed, self.audit);
        run
    }

    /// Turns the status of a model that cannot be relaxed into a refusal of its file.
    pub(super) fn accept(&self, status: Status, message: Option<&String>) -> Result<(), InputError> {
        if status == Status::Refused {
            return Err(InputError::new(message.cloned().unwrap_or_default()).in_file(&self.file));
        }
        message.inspect(|message| tell(format!("{status}: {message}")));
        Ok(())
    }

    pub(super) fn method(&self, name: &str, time_limit: Option<f64>, program: &Program) -> Result<Method, Error> {
        let mut settings = self.changed_settings()?;
        if let Some(seconds) = time_limit {
            settings = settings.with("time_limit", seconds);
        }
        let method = Method::parse(name, &program.families)?;
        refuse_settings_of_others(&settings, &method, program)?;
        let of_solver = bicut_driver::solve_parameters(&program.plugins);
        if let Some(parameter) = of_solver.iter().find(|parameter| is_stray(parameter.name, &settings, &method)) {
            return Err(InputError::new(format!(
                "`{}` is a setting of `bicut solve`; use that, or remove it",
                parameter.name
            ))
            .into());
        }
        let method = method.configured(&settings)?;
        check_scripts(&method)?;
        Ok(method)
    }

    /// Runs the cut loop and checks it, all by the deadline.
    pub(super) fn relax(
        &self,
        model: &Model,
        method: &Method,
        deadline: Instant,
        proof: bool,
    ) -> Result<Relaxation, InputError> {
        let mut run = self.run();
        run.proof = proof;
        run.deadline = Some(deadline);
        let known = witnesses(model, method, &run);
        run.known_points = &known;
        let start = Instant::now();
        let mut result = relax(model, method, &run);
        // The check is not what was asked for, so it gets about as long as the loop took.
        check_by_descent(model, &mut result, self.seed, start.elapsed().min(clock::time_left(deadline)));
        self.accept(result.status, result.message.as_ref())?;
        result.failure.as_ref().inspect(|failure| tell(failure));
        Ok(result)
    }
}

pub(super) fn time_limit(method: &Method) -> Duration {
    Duration::from_secs_f64(loop_settings(method).time_limit)
}

pub fn bound(arguments: &BoundArguments, program: &Program) -> Result<Outcome, Error> {
    let (input, start) = (&arguments.model, Instant::now());
    let method = input.method(&arguments.method, arguments.time_limit, program)?;
    arguments.save_cuts.as_deref().map(|path| check_output(path, "json")).transpose()?;
    arguments.proof.as_deref().map(|path| check::check_wish(path, &method)).transpose()?;
    let model = input.read()?;
    let result = input.relax(&model, &method, start + time_limit(&method), arguments.proof.is_some())?;
    let lacks_proof = arguments.proof.as_deref().map(|path| check::save(path, &result)).transpose()? == Some(false);
    if let Some(path) = &arguments.save_cuts {
        write_atomically(path, cuts_as_json(&model, &method.name(), &result.cuts).as_bytes())?;
    }
    for found in result.cuts.iter().filter(|_| arguments.show_cuts) {
        say(WrittenCut::new(&model, found));
    }
    let bound = result.bound().map(|bound| model.sense().sign() * bound + 0.0);
    let (rounds, seconds) = (result.rounds.len().saturating_sub(1), start.elapsed().as_secs_f64());
    if arguments.json {
        say(json!({
            "method": method.name(),
            "status": result.status,
            "bound": bound,
            "cuts": result.cuts.len(),
            "rounds": rounds,
            "seconds": seconds,
            "separating_seconds": result.separating_seconds,
            "solving_seconds": result.solving_seconds,
            "certified": result.certified,
            "unchecked_cuts": unchecked_cuts(&result.families),
            "audited_cuts": input.audit.then_some(result.audited_cuts),
            "message": result.message,
            "families": result.families,
            "measures": BTreeMap::from_iter(result.measures.iter().copied()),
            "failure": result.failure,
        }));
    } else {
        say(format!("method   {}\nstatus   {}", method.name(), result.status));
        let side = if model.sense() == Sense::Minimize { "lower" } else { "upper" };
        bound.inspect(|bound| {
            say(format!("bound    {bound} ({side}, {})", verdict::proof(result.certified, &result.families)))
        });
        let audited =
            if input.audit { verdict::audited(result.cuts.len(), result.audited_cuts) } else { String::new() };
        let families = verdict::family_lines(&result.families);
        say(format!("cuts     {}{audited}{families}\nrounds   {rounds}\nseconds  {seconds:.3}", result.cuts.len()));
    }
    Ok(Outcome::failed_if(result.status.is_failure() || lacks_proof))
}
