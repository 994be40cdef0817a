//! A results folder: its manifest, its lock, and which of its files are bicut's.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::drafts::remove_abandoned_drafts;
use crate::{FORMAT, Manifest, write_atomically};

/// A file of a results folder cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// Writing failed, as on a full disk.
    #[error(
        "{path}: cannot be written: {cause}. Finished jobs are kept; make room or mend the cause, and run the same command again"
    )]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The folder is not one that this command can work on.
    #[error("{path}: {cause}")]
    Refused {
        /// The file or folder.
        path: PathBuf,
        /// Why, and the cure.
        cause: String,
    },
}

impl StoreError {
    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }

    /// A refusal.
    pub fn refused(path: &Path, cause: impl ToString) -> Self {
        Self::Refused { path: path.to_owned(), cause: cause.to_string() }
    }

    pub(crate) fn newer(path: &Path, format: u64) -> Self {
        Self::refused(path, format!("has format {format}, and this bicut reads up to {FORMAT}; upgrade bicut"))
    }
}

/// Held while jobs run. The system releases it when the process ends, however that happens.
pub struct Lock {
    _file: File,
    /// Whether no other run can be writing, so that files may be rewritten or deleted.
    pub exclusive: bool,
}

/// The folder `results/NAME`.
#[derive(Clone, Debug)]
pub struct Folder {
    path: PathBuf,
}

const LOCK_ATTEMPTS: usize = 600;
const LOCK_INTERVAL: std::time::Duration = std::time::Duration::from_millis(100);
const PUBLISHED: &str = "published";
const MANIFEST: &str = "manifest.json";
/// Lists the tables and figures that the report wrote, so that only those are ever deleted.
const OUTPUTS: &str = "outputs.txt";

impl Folder {
    /// The folder of an experiment under `--out`.
    pub fn under(out: &Path, name: &str) -> Self {
        Self::at(&out.join("results").join(name))
    }

    /// The folder of the run of an experiment that a repository's docs cite.
    pub fn published_under(repository: &Path, name: &str) -> Self {
        Self::at(&repository.join("results").join(PUBLISHED).join(name))
    }

    /// Whether this is `results/published` with runs in it, and so no place for a run of that name.
    fn holds_published_runs(&self) -> bool {
        let holds_run = |path: &PathBuf| Self::at(path).has_manifest();
        self.path.ends_with(PUBLISHED) && files_in(&self.path, |_| true).unwrap_or_default().iter().any(holds_run)
    }

    /// The folder at a path.
    pub fn at(path: &Path) -> Self {
        Self {
            path: path.strip_prefix(".").ok().filter(|rest| !rest.as_os_str().is_empty()).unwrap_or(path).to_owned(),
        }
    }

    /// Its path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// `plots/NAME` or `plots/published/NAME` beside `results/`, or `plots` inside a folder that was moved out of it.
    pub fn plots(&self) -> PathBuf {
        let beside = |path: &Path| {
            let parent = path.parent()?;
            let results = if parent.ends_with(PUBLISHED) { parent.parent()? } else { parent };
            let within = path.strip_prefix(results).ok().filter(|_| results.ends_with("results"))?;
            Some(results.with_file_name("plots").join(within))
        };
        beside(&self.path)
            .or_else(|| beside(&self.path.canonicalize().ok()?))
            .unwrap_or_else(|| self.path.join("plots"))
    }

    /// The copy of a model file.
    pub fn instance(&self, copy: &str) -> PathBuf {
        self.path.join("instances").join(Path::new(copy).file_name().unwrap_or_default())
    }

    /// The folder of the config and the scripts, as an archive has them.
    pub fn source(&self) -> PathBuf {
        self.path.join("source")
    }

    /// The file of a run's cuts.
    pub fn cuts(&self, name: &str) -> PathBuf {
        self.path.join("cuts").join(Path::new(name).file_name().unwrap_or_default())
    }

    /// The file of a run's proof.
    pub fn proof(&self, name: &str) -> PathBuf {
        self.path.join("proofs").join(Path::new(name).file_name().unwrap_or_default())
    }

    /// Whether the folder was published without its proofs.
    pub fn leaves_out_proofs(&self) -> bool {
        self.proof("left-out.txt").is_file()
    }

    /// The files of cuts and of proofs.
    fn files_of_runs(&self) -> Result<Vec<PathBuf>, StoreError> {
        let of_kind = |folder: &str, ending: &str| {
            files_in(&self.path.join(folder), |name| {
                name.strip_suffix(ending).and_then(|stem| stem.rsplit('.').next()).is_some_and(is_fingerprint)
            })
        };
        Ok([of_kind("cuts", ".json")?, of_kind("proofs", ".proof.gz")?].concat())
    }

    /// Copies those that another folder has.
    pub fn copy_files_of_runs(&self, other: &Self) -> Result<(), StoreError> {
        for path in other.files_of_runs()? {
            let content = fs::read(&path).map_err(|error| StoreError::refused(&path, error))?;
            write_atomically(&self.path.join(path.strip_prefix(&other.path).unwrap_or(&path)), &content)?;
        }
        Ok(())
    }

    /// Whether the folder was published with only the hash of a copy.
    pub fn leaves_out(&self, copy: &str) -> bool {
        let is_listed = |hashes: String| hashes.lines().any(|line| line.ends_with(&format!(" {copy}")));
        !self.instance(copy).exists() && std::fs::read_to_string(self.instance("left-out.sha256")).is_ok_and(is_listed)
    }

    /// Whether it holds an experiment.
    pub fn has_manifest(&self) -> bool {
        self.path.join(MANIFEST).exists()
    }

    /// Reads the manifest.
    pub fn manifest(&self) -> Result<Manifest, StoreError> {
        let path = self.path.join(MANIFEST);
        let unreadable =
            |error| StoreError::refused(&path, format!("cannot be read ({error}); give a folder such as results/NAME"));
        let bytes = fs::read(&path).map_err(unreadable)?;
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
        let damaged =
            |error| StoreError::refused(&path, format!("is damaged ({error}); run the config again to rewrite it"));
        match serde_json::from_slice::<serde_json::Value>(bytes).map_err(damaged)?["format"].as_u64() {
            Some(format) if format > u64::from(FORMAT) => Err(StoreError::newer(&path, format)),
            _ => serde_json::from_slice(bytes).map_err(damaged),
        }
    }

    /// Writes the manifest.
    pub fn write_manifest(&self, manifest: &Manifest) -> Result<(), StoreError> {
        let path = self.path.join(MANIFEST);
        let text = serde_json::to_string_pretty(manifest).map_err(|error| StoreError::refused(&path, error))?;
        write_atomically(&path, (text + "\n").as_bytes())
    }

    /// Creates the folder and locks it. Shards share the lock; each writes a journal of its own.
    pub fn lock(&self, shared: bool) -> Result<Lock, StoreError> {
        if self.holds_published_runs() {
            return Err(StoreError::refused(&self.path, "holds the published runs; give the config another `name`"));
        }
        let path = self.path.join(".lock");
        let open = || {
            fs::create_dir_all(&self.path)
                .and_then(|()| File::options().read(true).append(true).create(true).open(&path))
        };
        let file = open().map_err(StoreError::writing(&path))?;
        match if shared { file.try_lock_shared() } else { file.try_lock() } {
            Ok(()) => Ok(Lock { _file: file, exclusive: !shared }),
            Err(TryLockError::WouldBlock) => {
                Err(StoreError::refused(&self.path, "another bicut is running here; wait for it, or use another --out"))
            }
            // Some cluster file systems have no locks. Journals stay safe without them.
            Err(TryLockError::Error(_)) => Ok(Lock { _file: file, exclusive: false }),
        }
    }

    /// As a shared [`lock`](Self::lock), but waits a while for a submission to let go of the folder.
    pub fn lock_when_free(&self) -> Result<Lock, StoreError> {
        for _ in 0..LOCK_ATTEMPTS {
            match self.lock(true) {
                Err(StoreError::Refused { .. }) => std::thread::sleep(LOCK_INTERVAL),
                locked => return locked,
            }
        }
        self.lock(true)
    }

    /// Writes the report's tables and figures, and deletes those of an earlier report that it no longer has.
    pub fn write_outputs(&self, tables: &[(String, Vec<u8>)], figures: &[(String, Vec<u8>)]) -> Result<(), StoreError> {
        self.remove_abandoned_drafts();
        let stale = self.outputs();
        let names = tables
            .iter()
            .map(|file| format!("results/{}\n", file.0))
            .chain(figures.iter().map(|file| format!("plots/{}\n", file.0)));
        write_atomically(&self.path.join(OUTPUTS), names.collect::<String>().as_bytes())?;
        let current = self.outputs();
        stale.iter().filter(|path| !current.contains(path)).try_for_each(|path| remove(path))?;
        current.iter().zip(tables.iter().chain(figures)).try_for_each(|(path, file)| write_atomically(path, &file.1))
    }

    fn remove_abandoned_drafts(&self) {
        let inner = ["", "cuts", "instances", "proofs", "records", "slurm"].map(|name| self.path.join(name));
        inner.iter().chain([&self.plots()]).for_each(|folder| remove_abandoned_drafts(folder));
    }

    /// The files that the last report wrote.
    pub fn outputs(&self) -> Vec<PathBuf> {
        let (list, plots) = (fs::read_to_string(self.path.join(OUTPUTS)).unwrap_or_default(), self.plots());
        let paths = list.lines().filter_map(|line| {
            let (place, name) = line.split_once('/')?;
            Some(if place == "plots" { &plots } else { &self.path }.join(Path::new(name).file_name()?))
        });
        paths.collect()
    }

    /// Deletes what bicut wrote here, and nothing else.
    pub fn clear(&self, lock: &Lock) -> Result<(), StoreError> {
        if !lock.exclusive {
            return Err(StoreError::refused(
                &self.path,
                "cannot be locked, so --fresh is unsafe; delete the folder yourself",
            ));
        }
        let copies = files_in(&self.path.join("instances"), |name| name.split('.').next().is_some_and(is_fingerprint))?;
        let slurm = files_in(&self.path.join("slurm"), |name| name.starts_with("bicut-"))?;
        let own = [self.damaged_lines(), self.path.join(OUTPUTS), self.path.join(MANIFEST)];
        self.remove_abandoned_drafts();
        [self.outputs(), self.journals()?, self.damaged_journals()?, copies, self.files_of_runs()?, slurm, own.to_vec()]
            .iter()
            .flatten()
            .try_for_each(|path| remove(path))
    }
}

fn is_fingerprint(text: &str) -> bool {
    text.len() == 16 && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The files of a folder whose names pass, sorted. A folder that does not exist has none.
pub(crate) fn files_in(folder: &Path, passes: impl Fn(&str) -> bool) -> Result<Vec<PathBuf>, StoreError> {
    let entries = match fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
        listed => listed.map_err(|error| StoreError::refused(folder, error))?,
    };
    let mut paths: Vec<PathBuf> = entries
        .iter()
        .filter(|entry| entry.file_name().to_str().is_some_and(&passes))
        .map(fs::DirEntry::path)
        .collect();
    paths.sort();
    Ok(paths)
}

fn remove(path: &Path) -> Result<(), StoreError> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(StoreError::writing(path)(error)),
        _ => Ok(()),
    }
}
