//! AMPL's NL format, in text and binary (Gay, Writing .nl files).

mod header;
mod names;
mod operators;
mod segments;
mod sol;
mod suffixes;
mod tokens;

use bicut_model::Model;
use header::Header;
pub use names::NameFiles;
pub use sol::{AmplAnswer, SolWriter};
use tokens::Tokens;

use crate::{InputError, MAX_MODEL_BYTES, Powers, decode_text};

/// Reads the bytes of an NL file. Its variables are named `_svar[1]` and so on, as in AMPL.
pub fn parse_nl(bytes: &[u8]) -> Result<Model, InputError> {
    parse_named(bytes.to_vec(), &NameFiles::default(), Powers::Kept)
}

/// A file of text, in UTF-8 with plain line ends. A binary one stays as it is.
fn decoded(bytes: Vec<u8>) -> Result<Vec<u8>, InputError> {
    if bytes.starts_with(b"b") {
        return Ok(bytes);
    }
    Ok(decode_text(bytes, MAX_MODEL_BYTES).map_err(InputError::new)?.content.into_bytes())
}

pub(crate) fn parse_named(bytes: Vec<u8>, files: &NameFiles, powers: Powers) -> Result<Model, InputError> {
    let bytes = decoded(bytes)?;
    let mut tokens = Tokens::new(&bytes);
    let header = Header::read(&mut tokens).map_err(|cause| tokens.error(cause))?;
    let names = files.read(&header)?;
    segments::read(&mut tokens, &header, names, powers).map_err(|cause| tokens.error(cause))?.into_model()
}
