//! The error of every reader.

use std::fmt;
use std::path::{Path, PathBuf};

/// Input that was refused: where, and why. It prints as `file:line: cause`.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub struct InputError {
    /// The file, if the input was one.
    pub file: Option<PathBuf>,
    /// The line, counted from one, if the cause has a place.
    pub line: Option<usize>,
    /// What is wrong, and the cure.
    pub cause: String,
}

impl InputError {
    /// An error without a place.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { file: None, line: None, cause: cause.into() }
    }

    /// An error on a line.
    pub fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    /// The same error in a file, unless it names one already.
    pub fn in_file(self, file: &Path) -> Self {
        Self { file: self.file.or_else(|| Some(file.to_owned())), ..self }
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(out, "{}:{line}: ", file.display())?,
            (Some(file), None) => write!(out, "{}: ", file.display())?,
            (None, Some(line)) => write!(out, "line {line}: ")?,
            (None, None) => {}
        }
        out.write_str(&self.cause)
    }
}
