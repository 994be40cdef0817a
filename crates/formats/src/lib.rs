//! Models, and tables of their optima, as files.

mod bodies;
mod error;
mod expression;
mod functions;
mod limits;
mod lp;
mod mps;
mod nl;
mod numbers;
mod optima;
mod osil;
mod polynomial;
mod qplib;
mod refusals;
mod rewrite;
mod solution;
mod text;

use std::io::Read;
use std::path::{Path, PathBuf};

use bicut_model::{Model, Sense};

pub use error::InputError;
pub use expression::Powers;
pub use limits::MAX_MODEL_BYTES;
pub use lp::{lp_names, parse_lp, parse_pip, write_lp};
pub use mps::parse_mps;
pub use nl::{AmplAnswer, NameFiles, SolWriter, parse_nl};
pub use optima::{KnownValue, Optima, parse_optima, read_optima};
pub use osil::parse_osil;
pub use qplib::parse_qplib;
pub use solution::{parse_solution, read_solution, write_solution};
pub use text::{Text, decode_text, read_text};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Lp,
    Mps,
    Qplib,
    Pip,
    Nl,
    Osil,
}

/// A path without its `.gz` or `.bz2`.
pub fn unpacked_path(path: &Path) -> PathBuf {
    if has_extension(path, &["gz", "bz2"]) { path.with_extension("") } else { path.to_owned() }
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

/// The format that a file's extension names. An unknown extension means LP.
fn format_of(path: &Path) -> Result<Format, InputError> {
    let name = unpacked_path(path).to_string_lossy().to_lowercase();
    Ok(match name.rsplit_once('.').map_or("", |(_, extension)| extension) {
        "mps" | "qps" | "rew" => Format::Mps,
        "qplib" => Format::Qplib,
        "pip" => Format::Pip,
        "nl" => Format::Nl,
        "osil" => Format::Osil,
        format @ ("gms" | "mod" | "zpl" | "cip" | "sav") => {
            let cause = format!("the .{format} format is not supported; save the model as an LP, MPS, NL or OSiL file");
            return Err(InputError::new(cause).in_file(path));
        }
        _ => Format::Lp,
    })
}

/// Reads an MPS, QPLIB, PIP, NL or OSiL file by its extension, and any other as an LP file. It may be
/// packed with gzip or bzip2. An NL file gets its names from the `.col` and `.row` files beside it.
pub fn read_model(path: &Path) -> Result<Model, InputError> {
    read_named_model(path, &NameFiles::beside(path), Powers::Kept)
}

/// As [`read_model`], with the names of an NL file wherever they lie, and a choice of how to read powers of sums.
pub fn read_named_model(path: &Path, names: &NameFiles, powers: Powers) -> Result<Model, InputError> {
    let text = || read_text(path, MAX_MODEL_BYTES).map(|text| text.content);
    let model = match format_of(path)? {
        Format::Lp => parse_lp(&text()?),
        Format::Mps => parse_mps(&text()?),
        Format::Qplib => parse_qplib(&text()?),
        Format::Pip => parse_pip(&text()?),
        Format::Osil => osil::parse(&text()?, powers),
        Format::Nl => nl::parse_named(text::read_unpacked(path, MAX_MODEL_BYTES)?, names, powers),
    };
    model.map_err(|error| error.in_file(path))
}

/// Writes models in the format that a file's extension names.
pub struct ModelWriter {
    is_gzipped: bool,
}

impl ModelWriter {
    /// Refuses an extension that names any other format than LP, or another packing than gzip.
    pub fn for_path(path: &Path) -> Result<Self, InputError> {
        let is_other = has_extension(path, &["bz2", "xz", "zip", "7z", "zst", "json", "opb", "cbf"]);
        match format_of(path) {
            Ok(Format::Lp) if !is_other => Ok(Self { is_gzipped: has_extension(path, &["gz"]) }),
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
