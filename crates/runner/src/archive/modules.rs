//! The modules that a script loads. They are no part of a job's key, so an edit of one has to be noticed apart.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use bicut_basics::fingerprint;
use bicut_command::{CommandLine, is_named_as_code};
use bicut_records::{Experiment, MethodSpec};

use super::sources::{COMMANDS, File};
use crate::Plan;

/// Stands for the fingerprint once jobs have run with two versions of the modules.
const MIXED: &str = "mixed";

/// The scripts of its language, beside it or in folders there, whose names it or one of those mentions. Paths start at its folder.
pub fn of(script: &Path) -> Vec<PathBuf> {
    let Some(language) = script.extension().filter(|_| is_named_as_code(script)) else { return Vec::new() };
    let folder = Path::new(".").join(script.parent().unwrap_or(Path::new("")));
    let is_module = |path: &Path| path.extension() == Some(language) && is_named_as_code(&folder.join(path));
    let entries = |inner: &Path| {
        let entries = fs::read_dir(folder.join(inner)).into_iter().flatten().flatten();
        Vec::from_iter(entries.map(|entry| inner.join(entry.file_name())))
    };
    let mut unnamed = entries(Path::new(""));
    unnamed.retain(|other| other.file_name() != script.file_name());
    // Python loads that file with its folder.
    let mut names = BTreeSet::from(["__init__".to_owned()]);
    names.extend(words(script));
    let mut modules = Vec::new();
    let stem = |path: &PathBuf| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    while let Some(position) = unnamed.iter().position(|other| names.contains(&stem(other))) {
        let named = unnamed.swap_remove(position);
        if folder.join(&named).symlink_metadata().is_ok_and(|entry| entry.is_dir()) {
            unnamed.extend(entries(&named));
        } else if is_module(&named) {
            names.extend(words(&folder.join(&named)));
            modules.push(named);
        }
    }
    modules.sort();
    modules
}

fn words(path: &Path) -> BTreeSet<String> {
    let content = File::read_if_small(path).map(|file| file.content).unwrap_or_default();
    let is_between_words = |character: char| !(character.is_alphanumeric() || "_-".contains(character));
    String::from_utf8_lossy(&content).split(is_between_words).map(str::to_owned).collect()
}

/// A fingerprint of the modules of all of a method's scripts, if they have any.
pub fn modules_fingerprint(method: &MethodSpec) -> Option<String> {
    let lines = COMMANDS.iter().filter_map(|key| CommandLine::parse(&method.setting(key)?.to_string()).ok());
    let mut fingerprints = String::new();
    for script in lines.flat_map(|line| line.files()) {
        let files = of(&script).into_iter().filter_map(|module| File::read_if_small(&script.with_file_name(module)));
        fingerprints.extend(files.map(|file| fingerprint(&file.content)));
    }
    (!fingerprints.is_empty()).then(|| fingerprint(fingerprints))
}

/// Marks each method whose stored jobs ran with other modules than it has now.
pub fn mark_edited_modules(experiment: &mut Experiment, earlier: &Experiment, plan: &Plan) {
    for (method, (_, counts)) in experiment.methods.iter_mut().zip(plan.counts().into_iter().skip(1)) {
        let twin = earlier.methods.iter().find(|twin| twin.key(0) == method.key(0));
        let Some(ran_with) = twin.and_then(|twin| twin.modules.clone()) else { continue };
        if counts.keys().any(Option::is_some) && method.modules.as_ref() != Some(&ran_with) {
            method.has_edited_modules = true;
            method.modules = Some(if counts.contains_key(&None) { MIXED.to_owned() } else { ran_with });
        }
    }
}

/// What to do about the first such method, if there is one.
pub fn edited_modules(experiment: &Experiment) -> Option<String> {
    let label = &experiment.methods.iter().find(|method| method.has_edited_modules)?.label;
    Some(format!(
        "a module that `{label}` loads was edited after its jobs ran; undo the edit and run the config again, or run it with --fresh"
    ))
}
