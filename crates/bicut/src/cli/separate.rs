//! `bicut separate`, which the Python package reads models with, and keeps running behind a `Separator`.

use std::io::BufRead;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_cut_loop::{Callback, RootBox};
use bicut_external::{Unanswered, answer};
use bicut_formats::InputError;
use bicut_relaxation::Handlers;
use bicut_runner::{Program, witnesses};
use bicut_script::model_message;
use serde_json::json;

use super::arguments::ModelArguments;
use super::single_model::time_limit;
use super::{Error, Outcome, say, tell};

/// Without a method it prints the model, and ends. The method's time limit holds for each answer.
pub fn serve(input: &ModelArguments, method: Option<&str>, program: &Program) -> Result<Outcome, Error> {
    let method = method.map(|name| input.method(name, None, program)).transpose()?;
    let model = input.read()?;
    let first_line = model_message(&model, input.seed as usize);
    let Some(method) = method else {
        say(first_line.trim_end());
        return Ok(Outcome::Done);
    };
    bicut_external::check_exportable(&method).map_err(Error::refused)?;
    let refused = |cause: String| InputError::new(cause).in_file(&input.file);
    let deadline = || clock::after(time_limit(&method).as_secs_f64());
    let root = RootBox::of(&model, deadline()).map_err(|error| refused(error.to_string()))?;
    let mut run = input.run();
    let known = witnesses(&model, &method, &run);
    run.known_points = &known;
    let handlers = Handlers::new(&model);
    let mut callback = Callback::new(&handlers, &root.domain, &method, &run, deadline());
    callback.separation.left_out().inspect(|reasons| tell(format!("warning: not applicable: {reasons}")));
    say(first_line.trim_end());
    for line in std::io::stdin().lock().lines().map_while(Result::ok) {
        say(answer(&model, &mut callback, &line, deadline()).unwrap_or_else(|cause| {
            let status = if let Unanswered::Round(error) = &cause { error.status() } else { Status::Refused };
            json!({ "status": status, "message": cause.to_string() }).to_string()
        }));
    }
    Ok(Outcome::Done)
}
