//! What every other crate of bicut stands on.

pub mod account;
pub mod clock;
pub mod compensated;
pub mod decimal;
pub mod measures;
pub mod parameters;
pub mod random;
pub mod rounding;
pub mod spelling;
pub mod status;
pub mod tolerance;

use sha2::{Digest, Sha256};

/// A name for some content: the first 64 bits of its SHA-256, in hexadecimal.
pub fn fingerprint(content: impl AsRef<[u8]>) -> String {
    let digest = Sha256::digest(content.as_ref());
    digest[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}
