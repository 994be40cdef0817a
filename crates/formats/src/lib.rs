//! Models, and tables of their optima, as files.

mod error;
mod limits;
mod lp;
mod mps;
mod numbers;
mod optima;
mod qplib;
mod text;

use std::io::Read;
use std::path::Path;

use bicut_model::{Model, Sense};

pub use error::InputError;
pub use limits::MAX_MODEL_BYTES;
pub use lp::{lp_names, parse_lp, parse_pip, write_lp};
pub use mps::parse_mps;
pub use optima::{KnownValue, Optima, parse_optima, read_optima};
pub use qplib::parse_qplib;
pub use text::{Text, decode_text, read_text};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Lp,
    Mps,
    Qplib,
    Pip,
}

/// The format that a file's extension names, and whether `.gz` follows it. An unknown extension means LP.
fn format_of(path: &Path) -> Result<(Format, bool), InputError> {
    let name = path.to_string_lossy().to_lowercase();
    let plain = name.strip_suffix(".gz").unwrap_or(&name);
    let format = match plain.rsplit_once('.').map_or("", |(_, extension)| extension) {
        "mps" | "qps" | "rew" => Format::Mps,
        "qplib" => Format::Qplib,
        "pip" => Format::Pip,
        format @ ("nl" | "gms" | "osil" | "mod" | "zpl" | "cip" | "sav") => {
            let cause = format!("the .{format} format is not supported; save the model as an LP, MPS or QPLIB file");
            return Err(InputError::new(cause).in_file(path));
        }
        _ => Format::Lp,
    };
    Ok((format, plain.len() < name.len()))
}

/// Reads an MPS, QPLIB or PIP file by its extension, and any other as an LP file. It may be gzipped.
pub fn read_model(path: &Path) -> Result<Model, InputError> {
    let parse = match format_of(path)?.0 {
        Format::Lp => parse_lp,
        Format::Mps => parse_mps,
        Format::Qplib => parse_qplib,
        Format::Pip => parse_pip,
    };
    parse(&read_text(path, MAX_MODEL_BYTES)?.content).map_err(|error| error.in_file(path))
}

/// Writes models in the format that a file's extension names.
pub struct ModelWriter {
    is_gzipped: bool,
}

impl ModelWriter {
    /// Refuses an extension that names any other format than LP, or another packing than gzip.
    pub fn for_path(path: &Path) -> Result<Self, InputError> {
        const OTHERS: [&str; 8] = ["bz2", "xz", "zip", "7z", "zst", "json", "opb", "cbf"];
        let is_other = OTHERS.iter().any(|other| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(other)));
        match format_of(path) {
            Ok((Format::Lp, is_gzipped)) if !is_other => Ok(Self { is_gzipped }),
            _ => Err(InputError::new("bicut writes the LP format only; end the name in .lp or .lp.gz").in_file(path)),
        }
    }

    /// The content of the file.
    pub fn bytes(&self, model: &Model) -> Vec<u8> {
        let text = write_lp(model).into_bytes();
        if !self.is_gzipped {
            return text;
        }
        let mut packed = Vec::new();
        let mut encoder = flate2::read::GzEncoder::new(&text[..], flate2::Compression::default());
        encoder.read_to_end(&mut packed).expect("packing in memory cannot fail");
        packed
    }
}

/// The direction of an objective, as MPS and QPLIB files spell it.
fn sense(word: &str) -> Result<Sense, String> {
    match word.to_ascii_lowercase().as_str() {
        "min" | "minimize" | "minimise" => Ok(Sense::Minimize),
        "max" | "maximize" | "maximise" => Ok(Sense::Maximize),
        _ => Err(format!("found `{word:.60}`, expected minimize or maximize")),
    }
}
