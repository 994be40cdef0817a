//! The files of proofs, and what a record keeps of one.

use std::io::Read;
use std::path::Path;

use bicut_formats::{InputError, read_text};
use bicut_model::Model;
use bicut_proof::{MAX_BYTES, ProofError, Proven, check};
use bicut_records::{Folder, Proof, StoreError, write_atomically};
use flate2::Compression;

/// Writes a proof, packed if the file's name ends in `.gz`.
pub fn write_proof(path: &Path, proof: &str) -> Result<(), StoreError> {
    if path.extension().is_none_or(|extension| extension != "gz") {
        return write_atomically(path, proof.as_bytes());
    }
    let mut packed = Vec::new();
    let mut encoder = flate2::read::GzEncoder::new(proof.as_bytes(), Compression::fast());
    encoder.read_to_end(&mut packed).expect("memory can be read");
    write_atomically(path, &packed)
}

/// Reads and checks a proof.
pub fn check_proof(model: &Model, path: &Path) -> Result<Proven, InputError> {
    let refusal = |error: ProofError| InputError::at(error.line, error.cause).in_file(path);
    check(model, &read_text(path, MAX_BYTES)?.content).map_err(refusal)
}

/// What the checker makes of a proof in a results folder.
pub(crate) fn checked(model: &Model, folder: &Folder, name: &str) -> Proof {
    let mut proof = Proof::default();
    proof.file = Some(name.to_owned());
    match check_proof(model, &folder.proof(name)) {
        Ok(Proven { bound, assumed_cuts, .. }) => {
            (proof.bound, proof.infeasible, proof.assumed_cuts) = (bound, bound.is_none(), assumed_cuts);
        }
        Err(error) => {
            proof.refusal = Some(error.line.map_or(error.cause.clone(), |line| format!("line {line}: {}", error.cause)))
        }
    }
    proof
}
