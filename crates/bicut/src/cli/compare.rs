//! `bicut compare`, and the comparison of a run with its published counterpart.

use std::path::Path;

use bicut_records::Folder;
use bicut_report::{AGREEMENT, Comparison};

use super::arguments::CompareArguments;
use super::{Error, Outcome, say, tell};

pub fn compare(arguments: &CompareArguments) -> Result<Outcome, Error> {
    if !(0.0..=1.0).contains(&arguments.tolerance) {
        return Err(Error::refused(format!("--tolerance is {}; make it a number in [0, 1]", arguments.tolerance)));
    }
    let [a, b] = [&arguments.results_a, &arguments.results_b].map(|path| Folder::at(path));
    let comparison = Comparison::of(&a, &b, arguments.tolerance)?;
    comparison.warnings.iter().for_each(|warning| tell(format!("warning: {warning}")));
    if arguments.json {
        say(serde_json::json!(comparison));
    } else {
        say(format!("A: {}\nB: {}\n\n{}", a.path().display(), b.path().display(), comparison.text()));
    }
    Ok(Outcome::failed_if(!comparison.agrees()))
}

/// Says how a run compares with the published one of its name, which lies under `out` or above the config.
pub fn with_published(folder: &Folder, name: &str, out: &Path, config: &Path) {
    let config = config.canonicalize().unwrap_or_default();
    let here = std::env::current_dir().unwrap_or_default();
    let above = config.ancestors().skip(1).map(|place| place.strip_prefix(&here).unwrap_or(place));
    let mut candidates = [out].into_iter().chain(above).map(|place| Folder::published_under(place, name));
    let Some(published) = candidates.find(Folder::has_manifest) else { return };
    match Comparison::of(&published, folder, AGREEMENT) {
        Ok(comparison) => {
            let [a, b] = [&published, folder].map(|folder| folder.path().to_string_lossy());
            let command = shlex::try_join(["bicut", "compare", &a, &b]).unwrap_or_default();
            say(format!("\nAgainst the published run: {}\nBy method: {command}", comparison.summary()));
        }
        Err(error) => tell(format!("warning: no comparison with the published run: {error}")),
    }
}
