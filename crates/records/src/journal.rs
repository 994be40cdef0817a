//! Records on disk: append-only files of JSON lines, one writer each.
//!
//! A line is `{"check":"<fingerprint of the record's bytes>","record":{...}}`. It counts only if the
//! check matches, so a record is either there whole or not at all.

use std::collections::HashMap;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use bicut_basics::fingerprint;
use flate2::read::MultiGzDecoder;

use crate::folder::files_in;
use crate::{FORMAT, Folder, JobKey, Lock, Record, StoreError, write_atomically};

/// A journal is closed at this size, which keeps results friendly to version control.
const MAX_JOURNAL_BYTES: usize = 900_000;
/// A written record survives the process at once. It is also forced to the disk, unless that was
/// done within this time: waiting for the disk would cost more than running such short jobs again.
const SYNC_INTERVAL: Duration = Duration::from_millis(100);

/// A line that is not a whole, unchanged record.
#[derive(Clone, Debug)]
pub struct Damage {
    file: PathBuf,
    line: usize,
    cause: Cause,
}

#[derive(Clone, Debug)]
enum Cause {
    Torn,
    /// With the name of its job.
    Changed(String),
    /// A gzipped journal cannot be unpacked from this line on.
    Packing(String),
}

impl fmt::Display for Damage {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}: ", self.file.display(), self.line)?;
        match &self.cause {
            Cause::Packing(error) => write!(out, "the file cannot be unpacked from here on ({error})"),
            Cause::Changed(job) => write!(out, "the record of `{job}` was changed after it was written"),
            Cause::Torn => write!(out, "a torn record, as a crash or a full disk leaves"),
        }
    }
}

/// Appends records to files of its own.
pub struct Journal {
    folder: PathBuf,
    open: Option<(File, PathBuf, usize)>,
    synced: Instant,
}

impl Journal {
    /// Stores a record.
    pub fn append(&mut self, record: &Record) -> Result<(), StoreError> {
        let json = serde_json::to_string(record).map_err(|error| StoreError::refused(&self.folder, error))?;
        let line = format!("{{\"check\":\"{}\",\"record\":{json}}}\n", fingerprint(&json));
        // The file stays closed after a failed write, so nothing is appended to a torn line.
        let (mut file, path, size) = match self.open.take() {
            Some(open) => open,
            None => self.create().map_err(StoreError::writing(&self.folder))?,
        };
        file.write_all(line.as_bytes()).map_err(StoreError::writing(&path))?;
        let full = size + line.len() > MAX_JOURNAL_BYTES;
        if full || self.synced.elapsed() > SYNC_INTERVAL {
            file.sync_data().map_err(StoreError::writing(&path))?;
            self.synced = Instant::now();
        }
        self.open = (!full).then_some((file, path, size + line.len()));
        Ok(())
    }

    /// Forces the last records to the disk.
    pub fn close(self) -> Result<(), StoreError> {
        self.open.map_or(Ok(()), |(file, path, _)| file.sync_data().map_err(StoreError::writing(&path)))
    }

    fn create(&self) -> io::Result<(File, PathBuf, usize)> {
        fs::create_dir_all(&self.folder)?;
        let prefix = format!("jobs-{}-", SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs());
        let create = |path: &Path| File::create_new(path);
        let (file, path) =
            tempfile::Builder::new().prefix(&prefix).suffix(".jsonl").make_in(&self.folder, create)?.keep()?;
        // Not every file system can sync a folder; the file's own sync is what must succeed.
        File::open(&self.folder).and_then(|folder| folder.sync_all()).ok();
        Ok((file, path, 0))
    }
}

impl Folder {
    /// A new writer of records.
    pub fn journal(&self) -> Journal {
        Journal { folder: self.path().join("records"), open: None, synced: Instant::now() }
    }

    pub(crate) fn journals(&self) -> Result<Vec<PathBuf>, StoreError> {
        files_in(&self.path().join("records"), |name| {
            name.starts_with("jobs-") && [".jsonl", ".jsonl.gz"].iter().any(|end| name.ends_with(end))
        })
    }

    pub(crate) fn damaged_lines(&self) -> PathBuf {
        self.path().join("records").join("damaged.txt")
    }

    /// The gzipped journals that were set aside.
    pub(crate) fn damaged_journals(&self) -> Result<Vec<PathBuf>, StoreError> {
        files_in(&self.path().join("records"), |name| name.starts_with("jobs-") && name.ends_with(".jsonl.gz.damaged"))
    }

    /// Shows every sound record to `visit`, one at a time, and returns the damage.
    pub fn read_records(&self, mut visit: impl FnMut(Record)) -> Result<Vec<Damage>, StoreError> {
        let mut damage = Vec::new();
        for path in self.journals()? {
            for (index, line) in lines(&path)?.enumerate() {
                let line = match line {
                    Ok(line) => line,
                    // An error of the system, unlike one of the decoder, may pass.
                    Err(error) if error.raw_os_error().is_some() => return Err(StoreError::refused(&path, error)),
                    Err(error) => {
                        damage.push(Damage { file: path, line: index + 1, cause: Cause::Packing(error.to_string()) });
                        break;
                    }
                };
                let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
                match checked(line).and_then(|json| serde_json::from_slice::<Record>(json).ok()) {
                    Some(record) if record.format <= FORMAT => visit(record),
                    _ if line.is_empty() => {}
                    _ => damage.push(diagnose(&path, index + 1, line)?),
                }
            }
        }
        Ok(damage)
    }

    /// The record that counts for each job, as reduced by `keep`, and the damage.
    pub fn latest<T>(
        &self,
        mut keep: impl FnMut(Record) -> T,
    ) -> Result<(HashMap<JobKey, T>, Vec<Damage>), StoreError> {
        let mut latest: HashMap<JobKey, ((bool, u64), T)> = HashMap::new();
        let damage = self.read_records(|record| {
            if latest.get(&record.key).is_none_or(|(rank, _)| *rank <= record.rank()) {
                latest.insert(record.key.clone(), (record.rank(), keep(record)));
            }
        })?;
        Ok((latest.into_iter().map(|(key, (_, kept))| (key, kept)).collect(), damage))
    }

    /// Moves damaged lines to `records/damaged.txt`, if no other run may be writing them. A gzipped journal is
    /// renamed, and its sound records go to a new one.
    pub fn set_aside(&self, damage: &[Damage], lock: &Lock) -> Result<(), StoreError> {
        for of_file in damage.chunk_by(|a, b| a.file == b.file).filter(|_| lock.exclusive) {
            let path = &of_file[0].file;
            let (mut sound, mut damaged) = (Vec::new(), fs::read(self.damaged_lines()).unwrap_or_default());
            for (number, line) in (1..).zip(lines(path)?) {
                let damage = of_file.binary_search_by_key(&number, |damage| damage.line).map(|at| &of_file[at].cause);
                if matches!(damage, Ok(Cause::Packing(_))) {
                    break;
                }
                let line = line.map_err(|error| StoreError::refused(path, error))?;
                if damage.is_ok() { &mut damaged } else { &mut sound }.extend(line.iter().chain(b"\n"));
            }
            write_atomically(&self.damaged_lines(), &damaged)?;
            if is_packed(path) {
                write_atomically(&path.with_extension("").with_extension("saved.jsonl"), &sound)?;
                fs::rename(path, path.with_extension("gz.damaged")).map_err(StoreError::writing(path))?;
            } else {
                write_atomically(path, &sound)?;
            }
        }
        Ok(())
    }
}

fn lines(journal: &Path) -> Result<impl Iterator<Item = io::Result<Vec<u8>>> + use<>, StoreError> {
    let file = File::open(journal).map_err(|error| StoreError::refused(journal, error))?;
    let content: Box<dyn Read> = if is_packed(journal) { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    Ok(BufReader::new(content).split(b'\n'))
}

/// A finished journal may be gzipped, as published ones are.
fn is_packed(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "gz")
}

/// The record's bytes, if they match the line's check.
fn checked(line: &[u8]) -> Option<&[u8]> {
    let (check, rest) = line.strip_prefix(b"{\"check\":\"")?.split_at_checked(16)?;
    let json = rest.strip_prefix(b"\",\"record\":")?.strip_suffix(b"}")?;
    (fingerprint(json).as_bytes() == check).then_some(json)
}

/// A line that is intact but not understood comes from a later bicut, and must not be taken for damage.
fn diagnose(file: &Path, number: usize, line: &[u8]) -> Result<Damage, StoreError> {
    let parsed: serde_json::Value = serde_json::from_slice(line).unwrap_or_default();
    match (checked(line), parsed["record"]["format"].as_u64()) {
        (Some(_), Some(format)) if format > u64::from(FORMAT) => Err(StoreError::newer(file, format)),
        (Some(_), _) => Err(StoreError::refused(
            file,
            format!("line {number} is a record that this bicut cannot read; upgrade bicut"),
        )),
        (None, _) => {
            let cause = parsed["record"]["job"].as_str().map_or(Cause::Torn, |job| Cause::Changed(job.to_owned()));
            Ok(Damage { file: file.to_owned(), line: number, cause })
        }
    }
}
