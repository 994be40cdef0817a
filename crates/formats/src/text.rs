//! The one place where a file becomes text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::InputError;

/// The first bytes of the packed formats that are not read.
const PACKERS: [(&[u8], &str); 3] =
    [(b"PK\x03\x04", "zip or spreadsheet"), (b"\xfd7zXZ", "xz"), (b"\x28\xb5\x2f\xfd", "zstd")];

/// The content of a text file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Text {
    /// The characters.
    pub content: String,
    /// The file is in some legacy code page and was read as Latin-1, so letters beyond ASCII may be wrong.
    pub encoding_is_guessed: bool,
}

/// Reads a text file of at most `max_bytes`, packed or not, in UTF-8, UTF-16 or Latin-1, with any
/// line ends. The result has `\n` line ends and no byte-order mark.
pub fn read_text(path: &Path, max_bytes: u64) -> Result<Text, InputError> {
    as_text(read_unpacked(path, max_bytes)?).map_err(|cause| InputError::new(cause).in_file(path))
}

/// The bytes of a file of at most `max_bytes`, which may be packed with gzip or bzip2.
pub(crate) fn read_unpacked(path: &Path, max_bytes: u64) -> Result<Vec<u8>, InputError> {
    let read = || {
        let file = File::open(path).map_err(|error| format!("cannot be opened: {error}"))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len());
        unpack(read_at_most(file, size, max_bytes).map_err(|error| format!("cannot be read: {error}"))?, max_bytes)
    };
    read().map_err(|cause| InputError::new(cause).in_file(path))
}

/// As [`read_text`], from the bytes of a file.
pub fn decode_text(bytes: Vec<u8>, max_bytes: u64) -> Result<Text, String> {
    as_text(unpack(bytes, max_bytes)?)
}

fn unpack(bytes: Vec<u8>, max_bytes: u64) -> Result<Vec<u8>, String> {
    let unpacked = match bytes[..] {
        [0x1f, 0x8b, ..] => read_at_most(flate2::read::MultiGzDecoder::new(&bytes[..]), 0, max_bytes),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => read_at_most(bzip2::read::MultiBzDecoder::new(&bytes[..]), 0, max_bytes),
        _ => Ok(bytes),
    };
    let bytes = unpacked.map_err(|error| format!("cannot be unpacked: {error}"))?;
    if let Some((_, packer)) = PACKERS.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(format!("is a {packer} file; unpack it, or save it as text"));
    }
    Ok(bytes)
}

fn as_text(bytes: Vec<u8>) -> Result<Text, String> {
    let (mut text, encoding_is_guessed) = decode(bytes).ok_or("is not text; save it as UTF-8")?;
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    // Old DOS programs end a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\r') {
        for line_end in ["\r\r\n", "\r\n", "\r"] {
            text = text.replace(line_end, "\n");
        }
    }
    Ok(Text { content: text, encoding_is_guessed })
}

fn read_at_most(source: impl Read, expected: u64, max_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if expected <= max_bytes {
        bytes.reserve(expected as usize + 1);
        source.take(max_bytes + 1).read_to_end(&mut bytes)?;
        bytes.shrink_to_fit();
    }
    if expected.max(bytes.len() as u64) > max_bytes {
        return Err(io::Error::other(format!("it is over the limit of {} MB", max_bytes >> 20)));
    }
    Ok(bytes)
}

fn decode(bytes: Vec<u8>) -> Option<(String, bool)> {
    let mut guessed = false;
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let (pairs, rest) = bytes.as_chunks::<2>();
        let units = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)));
        units.collect::<Result<String, _>>().ok().filter(|_| rest.is_empty())
    };
    let text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes)?,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes)?,
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            guessed = true;
            error.as_bytes().iter().map(|&byte| char::from(byte)).collect()
        }),
    };
    (!text.contains('\0')).then_some((text, guessed))
}
