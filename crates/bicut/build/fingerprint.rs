//! A fingerprint of all that decides a record: the sources of the workspace's crates, and the locked
//! versions of what they depend on, the solvers included.
//!
//! Every crate counts unless its manifest says `package.metadata.bicut.computes = false`.

use std::collections::BTreeSet;
use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use toml::{Table, Value};

type Fallible<T> = Result<T, Box<dyn Error>>;

pub struct Fingerprint {
    pub digest: String,
    /// The files and folders that it was made from.
    pub inputs: Vec<PathBuf>,
}

impl Fingerprint {
    pub fn of(workspace: &Path) -> Fallible<Self> {
        let (mut hasher, mut dependencies) = (Sha256::new(), Vec::new());
        let mut inputs = vec![workspace.join("Cargo.lock")];
        for folder in crates_in(&workspace.join("crates"))? {
            inputs.push(folder.join("Cargo.toml"));
            let manifest = read_toml(&folder.join("Cargo.toml"))?;
            if find(&manifest, &["package", "metadata", "bicut", "computes"]) == Some(&Value::Boolean(false)) {
                continue;
            }
            let declared = find(&manifest, &["dependencies"]).and_then(Value::as_table);
            dependencies.extend(declared.into_iter().flat_map(Table::keys).cloned());
            inputs.push(folder.join("src"));
            for path in [folder.join("Cargo.toml")].into_iter().chain(files_in(&folder.join("src"))?) {
                hasher.update(path.strip_prefix(workspace)?.as_os_str().as_encoded_bytes());
                // A checkout may have either kind of line end.
                hasher.update(String::from_utf8_lossy(&fs::read(&path)?).replace('\r', ""));
            }
        }
        for package in locked_versions(&read_toml(&workspace.join("Cargo.lock"))?, dependencies) {
            hasher.update(package);
        }
        let digest = hasher.finalize()[..4].iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Self { digest, inputs })
    }
}

fn read_toml(path: &Path) -> Fallible<Value> {
    Ok(Value::Table(fs::read_to_string(path)?.parse()?))
}

fn find<'v>(value: &'v Value, keys: &[&str]) -> Option<&'v Value> {
    keys.iter().try_fold(value, |value, key| value.get(key))
}

/// The entries of a folder, sorted, without the hidden files and backups that editors leave.
fn entries(folder: &Path) -> Fallible<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if !name.starts_with(['.', '#']) && !name.ends_with('~') && name != "__pycache__" {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn crates_in(folder: &Path) -> Fallible<Vec<PathBuf>> {
    if folder.join("Cargo.toml").is_file() {
        return Ok(vec![folder.to_owned()]);
    }
    let mut crates = Vec::new();
    for inner in entries(folder)?.iter().filter(|path| path.is_dir()) {
        crates.extend(crates_in(inner)?);
    }
    Ok(crates)
}

fn files_in(folder: &Path) -> Fallible<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in entries(folder)? {
        files.extend(if path.is_dir() { files_in(&path)? } else { vec![path] });
    }
    Ok(files)
}

/// The name and version of the named packages from outside the workspace, and of all that they depend on.
fn locked_versions(lock: &Value, mut pending: Vec<String>) -> BTreeSet<String> {
    let list = |value: &Value, key| value.get(key).and_then(Value::as_array).cloned().unwrap_or_default();
    let text = |package: &Value, key| package.get(key).and_then(Value::as_str).unwrap_or_default().to_owned();
    let mut packages = list(lock, "package");
    packages.retain(|package| package.get("source").is_some());
    let mut reached = BTreeSet::new();
    // The lock file names a dependency by its name, or by its name and version where there are several.
    while let Some(wanted) = pending.pop() {
        for package in &packages {
            let full_name = format!("{} {}", text(package, "name"), text(package, "version"));
            if (wanted == text(package, "name") || wanted == full_name) && reached.insert(full_name) {
                pending.extend(list(package, "dependencies").iter().filter_map(Value::as_str).map(str::to_owned));
            }
        }
    }
    reached
}
