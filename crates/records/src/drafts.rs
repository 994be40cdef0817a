//! Replacing a file through a draft, and clearing away the drafts of a process that was killed.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

use crate::StoreError;
use crate::folder::files_in;

const PREFIX: &str = ".bicut-";
/// The length of the random part of a draft's name.
const RANDOM_CHARACTERS: usize = 6;
/// Where the file system has no locks, a draft of this age is taken to be abandoned.
const MAX_AGE: Duration = Duration::from_secs(3600);

/// Replaces a file, so that a reader sees all of the old content or all of the new.
pub fn write_atomically(path: &Path, content: &[u8]) -> Result<(), StoreError> {
    let write = || {
        let folder = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(PREFIX).rand_bytes(RANDOM_CHARACTERS);
        let mut draft = loop {
            let draft = builder.make_in(folder, |path: &Path| File::create_new(path))?;
            // The lock says that its writer lives. Until now another process may have cleared it away.
            draft.as_file().lock().ok();
            if draft.path().try_exists()? {
                break draft;
            }
        };
        draft.as_file_mut().write_all(content)?;
        draft.as_file().sync_data()?;
        draft.persist(path).map(drop).map_err(|error| error.error)
    };
    write().map_err(StoreError::writing(path))
}

/// Deletes the drafts in a folder that nobody is writing. One that cannot be deleted does no harm.
pub(crate) fn remove_abandoned_drafts(folder: &Path) {
    let is_draft = |name: &str| name.strip_prefix(PREFIX).is_some_and(|random| random.len() == RANDOM_CHARACTERS);
    for path in files_in(folder, is_draft).unwrap_or_default() {
        let Ok(file) = File::options().read(true).write(true).open(&path) else { continue };
        let age = file.metadata().and_then(|metadata| metadata.modified()).ok().and_then(|time| time.elapsed().ok());
        if file.try_lock().is_ok() || age > Some(MAX_AGE) {
            fs::remove_file(path).ok();
        }
    }
}
