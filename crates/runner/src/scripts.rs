//! The scripts that a method runs.

use bicut_command::{CommandError, CommandLine};
use bicut_formats::InputError;
use bicut_separation::{Method, scripts};

/// Refuses a method whose script is not there.
pub fn check_scripts(method: &Method) -> Result<(), InputError> {
    for (parameter, text) in scripts(method) {
        let refused = |cause: CommandError| InputError::new(format!("`{parameter}` {cause}"));
        let command = CommandLine::parse(text).map_err(refused)?;
        if command.socket().is_none() {
            command.check_files().map_err(refused)?;
        }
    }
    Ok(())
}

/// The fingerprints of the code that they name.
pub fn code_fingerprints(method: &Method) -> Vec<String> {
    scripts(method).into_iter().filter_map(|(_, text)| CommandLine::parse(text).ok()?.code_fingerprint()).collect()
}
