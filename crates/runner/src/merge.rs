//! Joining results folders.

use std::collections::{BTreeSet, HashSet};
use std::io::Write;
use std::path::Path;

use bicut_records::{Experiment, Folder, StoreError, write_atomically};

use crate::archive::Sources;
use crate::{Plan, RunError};

/// Adds the records of `sources` to the folder of their experiment under `out`, and returns it.
/// The sources stay as they are, and merging twice changes nothing.
pub fn merge(sources: &[Folder], out: &Path, allow_mixed_versions: bool) -> Result<Folder, RunError> {
    let first = sources.first().ok_or_else(|| StoreError::refused(out, "there is nothing to merge"))?;
    let mut manifest = first.manifest()?;
    let target =
        Folder::under(out, &Path::new(&manifest.config.name).file_name().unwrap_or_default().to_string_lossy());
    let all: Vec<&Folder> = sources.iter().chain(target.has_manifest().then_some(&target)).collect();
    for folder in &all {
        join(&mut manifest.config, folder)?;
    }
    let mut versions = BTreeSet::new();
    for folder in &all {
        versions.extend(Plan::new(&manifest.config, Some(folder), false)?.versions);
        if versions.len() > 1 && !allow_mixed_versions {
            let cause = format!(
                "would mix results of bicut {}; add --allow-mixed-versions if you mean to",
                Vec::from_iter(versions).join(" and ")
            );
            return Err(StoreError::refused(folder.path(), cause).into());
        }
    }

    let _lock = target.lock(false)?;
    let mut present = HashSet::new();
    target.read_records(|record| present.extend([(record.rank(), record.key)]))?;
    let mut journal = target.journal();
    for source in sources {
        let mut written = Ok(());
        let damage = source.read_records(|record| {
            if written.is_ok() && present.insert((record.rank(), record.key.clone())) {
                written = journal.append(&record);
            }
        })?;
        written?;
        target.copy_files_of_runs(source)?;
        for damage in damage {
            writeln!(std::io::stderr(), "warning: {damage}; it is left out").ok();
        }
        for copy in source
            .manifest()?
            .config
            .classes
            .iter()
            .flat_map(|class| &class.files)
            .filter(|file| file.refusal.is_none())
            .flat_map(|file| file.name_copies.iter().chain([&file.copy]))
        {
            let path = source.instance(copy);
            write_atomically(
                &target.instance(copy),
                &std::fs::read(&path).map_err(|error| StoreError::refused(&path, error))?,
            )?;
        }
    }
    journal.close()?;
    // No one config describes a union of several.
    let whole = all.iter().find(|folder| folder.manifest().is_ok_and(|own| own.config == manifest.config));
    whole.and_then(|folder| Sources::stored_in(folder)).unwrap_or_default().store_in(&target)?;
    target.write_manifest(&manifest)?;
    Ok(target)
}

/// Adds the classes and methods that only the experiment of `folder` has.
fn join(experiment: &mut Experiment, folder: &Folder) -> Result<(), StoreError> {
    let other = folder.manifest()?.config;
    let refuse = |cause: String| Err(StoreError::refused(folder.path(), cause));
    if (&experiment.name, experiment.seed, experiment.feasible_points)
        != (&other.name, other.seed, other.feasible_points)
    {
        return refuse(
            "is another experiment: its name, seed or [feasible_points] differs from the first folder's".to_owned(),
        );
    }
    if !experiment.repeats.is_once() && !other.repeats.is_once() && experiment.repeats.permute != other.repeats.permute
    {
        return refuse("has another `permute` than the first folder, so their repeats cannot be compared".to_owned());
    }
    experiment.repeats = std::cmp::max_by_key(other.repeats, experiment.repeats, |repeats| repeats.count);
    for class in other.classes {
        match experiment.classes.iter_mut().find(|known| known.name == class.name) {
            Some(known) if known.files != class.files => {
                return refuse(format!("has other files in the class `{}`", class.name));
            }
            Some(known) => known.count = known.count.max(class.count),
            None => experiment.classes.push(class),
        }
    }
    for method in other.methods {
        if experiment.methods.iter().all(|known| known.key(other.seed) != method.key(other.seed)) {
            if experiment.methods.iter().any(|known| known.label == method.label) {
                return refuse(format!(
                    "has other settings under the label `{}`; relabel it and run its config again",
                    method.label
                ));
            }
            experiment.methods.push(method);
        }
    }
    Ok(())
}
