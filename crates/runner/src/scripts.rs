//! The scripts that a method runs.

use std::time::{Duration, Instant};

use bicut_basics::clock;
use bicut_command::{CommandError, CommandLine};
use bicut_formats::InputError;
use bicut_heuristics::{Budget, find_solution};
use bicut_model::{FeasiblePoint, Model};
use bicut_separation::{Method, scripts};

const WITNESS_RESTARTS: usize = 30;
const WITNESS_TIME: Duration = Duration::from_secs(2);

/// Refuses a method whose script is not there.
pub fn check_scripts(method: &Method) -> Result<(), InputError> {
    for (parameter, text) in scripts(method) {
        let refused = |cause: CommandError| InputError::new(format!("`{parameter}` {cause}"));
        CommandLine::parse(text).and_then(|command| command.check_files()).map_err(refused)?;
    }
    Ok(())
}

/// The fingerprints of the code that they name.
pub fn code_fingerprints(method: &Method) -> Vec<String> {
    scripts(method).into_iter().filter_map(|(_, text)| CommandLine::parse(text).ok()?.code_fingerprint()).collect()
}

/// A solution to check a script's cuts against, outside an experiment. A search that began after the cuts would keep to their side.
pub fn script_witness(model: &Model, method: &Method, seed: u64, deadline: Option<Instant>) -> Option<FeasiblePoint> {
    scripts(method).first()?;
    let time = deadline.map_or(WITNESS_TIME, |deadline| WITNESS_TIME.min(clock::time_left(deadline) / 4));
    find_solution(model, None, Budget::new(seed, WITNESS_RESTARTS, time))
}
