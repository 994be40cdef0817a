//! The commands on one model file.

use bicut_basics::parameters::{Settings, Value};
use bicut_basics::status::Status;
use bicut_formats::{InputError, read_model};
use bicut_model::Sense;
use bicut_relaxation::{Method, Run};
use bicut_runner::{Program, bound_with_checks};
use serde_json::json;

use super::arguments::{BoundArguments, ModelArguments};
use super::{Error, Outcome, say, tell};

impl ModelArguments {
    fn changed_settings(&self) -> Result<Settings, InputError> {
        self.settings.iter().try_fold(Settings::default(), |all, setting| {
            let (name, value) =
                setting.split_once('=').ok_or_else(|| InputError::new(format!("--set {setting}: write NAME=VALUE")))?;
            Ok(all.with(name.trim(), Value::parse(value.trim())))
        })
    }
}

pub fn bound(arguments: &BoundArguments, program: &Program) -> Result<Outcome, Error> {
    let (input, changes) = (&arguments.model, arguments.model.changed_settings()?);
    let method = Method::named(&arguments.method, &program.families)
        .and_then(|method| method.with(&changes))
        .map_err(InputError::new)?;
    let model = read_model(&input.file)?;
    let mut run = Run::default();
    (run.seed, run.audit) = (input.seed, input.audit);
    let (result, _) = bound_with_checks(&model, &method, &run);
    if result.status == Status::Refused {
        return Err(InputError::new(result.message.unwrap_or_default()).in_file(&input.file).into());
    }

    let bound = result.bound().map(|bound| model.sense().sign() * bound + 0.0);
    let (rounds, seconds) = (result.rounds.len().saturating_sub(1), result.separating_seconds + result.solving_seconds);
    result.message.iter().for_each(|message| tell(format!("{}: {message}", result.status)));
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
            "audited_cuts": input.audit.then_some(result.audited_cuts),
            "message": result.message,
        }));
    } else {
        say(format!("method   {}\nstatus   {}", method.name(), result.status));
        let side = if model.sense() == Sense::Minimize { "lower" } else { "upper" };
        bound.inspect(|bound| {
            say(format!("bound    {bound} ({side}, {})", if result.certified { "certified" } else { "not certified" }))
        });
        let audited =
            if input.audit { format!(", {} proven valid by the audit", result.audited_cuts) } else { String::new() };
        say(format!("cuts     {}{audited}\nrounds   {rounds}\nseconds  {seconds:.3}", result.cuts.len()));
    }
    Ok(Outcome::failed_if(result.status.is_failure()))
}
