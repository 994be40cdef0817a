//! One file from which a referee can check a study, and run it again.

mod modules;
mod readme;
mod sources;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

use bicut_records::{Experiment, Folder, MethodSpec, StoreError, write_atomically};
use flate2::Compression;
use flate2::write::GzEncoder;
pub use modules::{edited_modules, mark_edited_modules, modules_fingerprint};
use readme::Lacking;
use sha2::{Digest, Sha256};
pub use sources::Sources;
use sources::{CREDITS, File, model_path};

use crate::{Config, Plan, RunError};

/// The start of 2000. Some tools take a time of zero for damage.
const FIXED_TIME: u64 = 946_684_800;

/// The files of an archive, by their paths in it.
type Files = BTreeMap<String, File>;

/// Packs a results folder. A `config` stands in for the one that a run has stored there. Returns what the author should know.
pub fn archive(
    folder: &Folder,
    out: &Path,
    config: Option<&Config>,
    with_models: bool,
) -> Result<Vec<String>, RunError> {
    let manifest = folder.manifest()?;
    let experiment = &manifest.config;
    if let Some(cause) = edited_modules(experiment).filter(|_| config.is_none()) {
        return Err(StoreError::refused(folder.path(), cause).into());
    }
    let sources = match config {
        Some(config) if !has_same_jobs(&config.experiment, experiment) => {
            return Err(StoreError::refused(
                &config.path,
                "has other instances, methods or scripts than these results",
            )
            .into());
        }
        Some(config) => Sources::of(config)?,
        None => Sources::stored_in(folder).ok_or_else(|| {
            StoreError::refused(
                folder.path(),
                "holds no config, since it was merged or made by an earlier bicut; add --config FILE",
            )
        })?,
    };
    let plan = Plan::new(experiment, Some(folder), false)?;
    let mut warnings = Vec::from_iter(plan.damage.iter().map(ToString::to_string));
    warnings.extend(
        Some(plan.pending().count()).filter(|&count| count > 0).map(|count| format!("{count} jobs have not run")),
    );
    let absent = CREDITS.into_iter().filter(|credit| sources.0.keys().all(|name| !name.starts_with(credit)));
    warnings.extend(
        absent.map(|credit| format!("journals ask for a file {credit}; put one beside the config, and run that again")),
    );

    let name = Path::new(&experiment.name).file_name().unwrap_or_default().to_string_lossy();
    let (mut files, recorded) = (Files::new(), format!("recorded/results/{name}"));
    add_folder(&mut files, folder.path(), &recorded, &["source", "slurm", "instances", "plots"], out)?;
    add_folder(&mut files, &folder.plots(), &format!("recorded/plots/{name}"), &[], out)?;
    let lacking = add_models(&mut files, folder, experiment, &recorded, with_models);
    let unplaced = lacking.iter().filter(|(_, address)| address.is_none()).count();
    warnings
        .extend((unplaced > 0).then(|| format!("{unplaced} model files are neither included nor have an `address`")));

    let mut versions: BTreeSet<String> = plan.versions.iter().map(|version| format!("bicut {version}")).collect();
    folder.read_records(|record| versions.extend(record.global.and_then(|global| global.version)))?;
    files.insert("README.md".to_owned(), readme::readme(&manifest, &sources, &versions, &lacking).into());
    files.extend(sources.0);
    write_atomically(out, &packed(&files).map_err(|error| StoreError::refused(out, error))?)?;
    Ok(warnings)
}

fn has_same_jobs(a: &Experiment, b: &Experiment) -> bool {
    let instances =
        |experiment: &Experiment| BTreeSet::from_iter(experiment.instances().into_iter().map(|instance| instance.key));
    // A key holds the path of a script, which depends on where the config was read from.
    let methods = |experiment: &Experiment| {
        BTreeSet::from_iter(
            experiment.methods.iter().map(|method| (method.label.clone(), method.cuts.clone(), method.code.clone())),
        )
    };
    let has_other_modules =
        |own: &MethodSpec| b.methods.iter().any(|other| other.label == own.label && !other.may_have_modules_of(own));
    let has_same_methods = methods(a) == methods(b) && !a.methods.iter().any(has_other_modules);
    instances(a) == instances(b) && has_same_methods && (a.seed, a.repeats) == (b.seed, b.repeats)
}

/// Hidden files, links and the archive itself stay out.
fn add_folder(files: &mut Files, folder: &Path, place: &str, skipped: &[&str], out: &Path) -> Result<(), StoreError> {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        let is_out = path.canonicalize().is_ok_and(|own| out.canonicalize().is_ok_and(|out| own == out));
        if name.starts_with('.') || skipped.contains(&name.as_str()) || path.is_symlink() || is_out {
            continue;
        }
        if path.is_dir() {
            add_folder(files, &path, &format!("{place}/{name}"), &[], out)?;
        } else {
            files.insert(
                format!("{place}/{name}"),
                File::read(&path).ok_or_else(|| StoreError::refused(&path, "cannot be read"))?,
            );
        }
    }
    Ok(())
}

/// Each model stands where the config looks for it, and where the records do. Returns those that are left out.
fn add_models(
    files: &mut Files,
    folder: &Folder,
    experiment: &Experiment,
    recorded: &str,
    with_models: bool,
) -> Vec<Lacking> {
    let published = std::fs::read_to_string(folder.instance("left-out.sha256")).unwrap_or_default();
    let (mut hashes, mut left_out, mut lacking) = (String::new(), String::new(), Vec::new());
    for class in &experiment.classes {
        for file in class.files.iter().filter(|file| file.refusal.is_none()) {
            let names = file
                .name_copies
                .iter()
                .map(|copy| (format!("models/{}.{}", file.name, copy.rsplit('.').next().unwrap_or_default()), copy));
            for (path, copy) in [(model_path(file), &file.copy)].into_iter().chain(names) {
                let content = std::fs::read(folder.instance(copy)).ok();
                let listed = || {
                    published
                        .lines()
                        .find_map(|line| line.strip_suffix(copy.as_str()))
                        .map(|hash| hash.trim().to_owned())
                };
                let hash = content
                    .as_ref()
                    .map(|content| format!("{:x}", Sha256::digest(content)))
                    .or_else(listed)
                    .unwrap_or_default();
                hashes += &format!("{hash}  {path}\n");
                if let Some(content) = content.filter(|_| with_models) {
                    files.insert(format!("{recorded}/instances/{copy}"), content.clone().into());
                    files.insert(path, content.into());
                    continue;
                }
                left_out += &format!("{hash}  {copy}\n");
                let origin = Path::new(&file.origin);
                let name = if *copy == file.copy {
                    origin.to_owned()
                } else {
                    bicut_formats::unpacked_path(origin).with_extension(Path::new(copy).extension().unwrap_or_default())
                };
                let name = name.file_name().unwrap_or_default().to_string_lossy();
                lacking.push((path, class.address.as_ref().map(|address| address.replace("{file}", &name))));
            }
        }
    }
    files.extend((!hashes.is_empty()).then(|| ("models.sha256".to_owned(), hashes.into())));
    files.extend((!left_out.is_empty()).then(|| (format!("{recorded}/instances/left-out.sha256"), left_out.into())));
    lacking
}

/// Without times and owners, so that the same study gives the same bytes.
fn packed(files: &Files) -> io::Result<Vec<u8>> {
    let mut builder = tar::Builder::new(GzEncoder::new(Vec::new(), Compression::default()));
    for (path, file) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(file.content.len() as u64);
        header.set_mode(if file.is_executable { 0o755 } else { 0o644 });
        header.set_mtime(FIXED_TIME);
        builder.append_data(&mut header, path, file.content.as_slice())?;
    }
    builder.into_inner()?.finish()
}
