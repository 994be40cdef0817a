//! The command line: dispatch, output and exit status.

mod ampl;
mod arguments;
mod check;
mod compare;
mod experiment;
mod export;
mod inspect;
mod methods;
mod separate;
mod setup;
mod single_model;
mod solve;
mod start;
mod verdict;

use std::fmt::Display;
use std::io::Write;
use std::process::ExitCode;
use std::sync::OnceLock;

use arguments::{Arguments, Command};
use bicut_driver::SolverError;
use bicut_formats::InputError;
use bicut_records::{Folder, StoreError};
use bicut_report::ReportError;
use bicut_runner::{Program, RunError};
use bicut_separation::MethodError;
use clap::Parser;

/// How a command that did its work ended.
#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Done,
    /// A job or a verification failed, or two results differ.
    Failed,
    /// Ctrl-C stopped it, and it has printed what it had.
    Interrupted,
}

impl Outcome {
    fn failed_if(failed: bool) -> Self {
        if failed { Self::Failed } else { Self::Done }
    }
}

/// A command that could not do its work: the exit status and the message.
struct Error(u8, String);

impl Error {
    fn refused(cause: impl Display) -> Self {
        Self(2, cause.to_string())
    }

    fn unwritten(cause: &std::io::Error) -> Self {
        Self(1, format!("standard output cannot be written: {cause}"))
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::refused(error)
    }
}

impl From<MethodError> for Error {
    fn from(error: MethodError) -> Self {
        Self::refused(error)
    }
}

impl From<SolverError> for Error {
    fn from(error: SolverError) -> Self {
        Self::refused(error)
    }
}

impl From<StoreError> for Error {
    fn from(error: StoreError) -> Self {
        Self(if matches!(error, StoreError::Write { .. }) { 1 } else { 2 }, error.to_string())
    }
}

impl From<RunError> for Error {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Input(error) => error.into(),
            RunError::Store(error) => error.into(),
            RunError::Interrupted => Self(130, error.to_string()),
            _ => Self(1, error.to_string()),
        }
    }
}

impl From<ReportError> for Error {
    fn from(error: ReportError) -> Self {
        match error {
            ReportError::Store(error) => error.into(),
            _ => Self(1, error.to_string()),
        }
    }
}

/// The first error in writing to standard output.
static LOST_OUTPUT: OnceLock<std::io::Error> = OnceLock::new();

/// Prints a line of results. If that fails, the work goes on, and the exit status says so.
fn say(line: impl Display) {
    if let Err(error) = writeln!(std::io::stdout(), "{line}") {
        LOST_OUTPUT.get_or_init(|| error);
    }
}

/// Prints a line of progress, or a warning.
fn tell(line: impl Display) {
    writeln!(std::io::stderr(), "{line}").ok();
}

pub fn main(program: &Program) -> ExitCode {
    // With a handler in place, a file size quota is a write error instead of sudden death.
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default()).ok();
    let words = Vec::from_iter(std::env::args_os().skip(1));
    let outcome = ampl::dispatch(&words, program).unwrap_or_else(|| match Arguments::try_parse() {
        Ok(arguments) => dispatch(arguments.command, program),
        Err(mistake) if mistake.use_stderr() => mistake.exit(),
        Err(help) => help.print().map(|()| Outcome::Done).map_err(|error| Error::unwritten(&error)),
    });
    match outcome.and_then(|outcome| LOST_OUTPUT.get().map_or(Ok(outcome), |error| Err(Error::unwritten(error)))) {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::Failed) => ExitCode::FAILURE,
        Ok(Outcome::Interrupted) => ExitCode::from(130),
        Err(Error(status, message)) => {
            tell(format!("error: {message}"));
            ExitCode::from(status)
        }
    }
}

fn dispatch(command: Command, program: &Program) -> Result<Outcome, Error> {
    match command {
        Command::Run(arguments) => experiment::run(&arguments, program),
        Command::Report { results_dir } => experiment::report(&Folder::at(&results_dir)),
        Command::Status { results_or_config, out } => experiment::status(&results_or_config, &out, program),
        Command::Merge { results_dirs, out, allow_mixed_versions } => {
            let sources: Vec<Folder> = results_dirs.iter().map(|path| Folder::at(path)).collect();
            experiment::report(&bicut_runner::merge(&sources, &out, allow_mixed_versions)?)
        }
        Command::Verify { results_dir, rerun, seed } => {
            experiment::verify(&Folder::at(&results_dir), rerun, seed, program)
        }
        Command::Compare(arguments) => compare::compare(&arguments),
        Command::Generate { config, out } => experiment::generate(&config, &out, program),
        Command::Bound(arguments) => single_model::bound(&arguments, program),
        Command::Check(arguments) => check::check(&arguments),
        Command::Solve(arguments) => solve::solve(&arguments, program),
        Command::Export(arguments) => export::export(&arguments, program),
        Command::Separate { model, method } => separate::serve(&model, method.as_deref(), program),
        Command::Methods => {
            say(methods::describe(program));
            Ok(Outcome::Done)
        }
        Command::Init { config } => setup::init(&config),
        Command::Inspect { files, csv: true, .. } => Ok(inspect::as_csv(&files, program)),
        Command::Inspect { files, json, .. } => inspect::inspect(&files, json, program),
        Command::Archive(arguments) => experiment::archive(&arguments, program),
        Command::Schema => {
            say(format!("{:#}", bicut_runner::config_schema(program)));
            Ok(Outcome::Done)
        }
        Command::Completions { shell } => {
            say(setup::completions(shell));
            Ok(Outcome::Done)
        }
        Command::Worker => {
            bicut_runner::serve(program);
            Ok(Outcome::Done)
        }
        Command::SlurmTask { submission, index } => {
            Ok(Outcome::failed_if(bicut_runner::run_slurm_task(&submission, index, program)? > 0))
        }
    }
}
