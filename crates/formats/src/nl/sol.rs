//! The `.sol` file with which a solver answers an NL file (Gay, Hooking your solver to AMPL). Its readers all take text.

use std::path::Path;

use super::header::Header;
use super::tokens::Tokens;
use crate::{InputError, MAX_MODEL_BYTES, text};

/// If the second option has this value, a tolerance follows the options. It is written after the counts, and counted as two.
const WITH_TOLERANCE: &str = "3";
/// The kind of a suffix with a real number for each objective.
const REAL_OF_OBJECTIVE: u8 = 6;

/// What a solver has to say.
pub struct AmplAnswer<'a> {
    /// For the user.
    pub message: &'a str,
    /// AMPL's `solve_result_num`.
    pub code: u16,
    /// Values that begin with those of the file's variables.
    pub solution: Option<&'a [f64]>,
    /// The dual bound.
    pub bound: Option<f64>,
}

/// Writes answers to one NL file.
pub struct SolWriter(Header);

impl SolWriter {
    /// Reads what an answer must repeat.
    pub fn for_model(path: &Path) -> Result<Self, InputError> {
        let read = || {
            let bytes = super::decoded(text::read_unpacked(path, MAX_MODEL_BYTES)?)?;
            let mut tokens = Tokens::new(&bytes);
            Header::read(&mut tokens).map_err(|cause| tokens.error(cause))
        };
        read().map(Self).map_err(|error| error.in_file(path))
    }

    /// The content of the file. It has no multipliers.
    pub fn text(&self, answer: &AmplAnswer<'_>) -> String {
        let Header { variables, objectives, takes_suffixes, .. } = self.0;
        let values = answer.solution.map_or(&[][..], |values| &values[..variables]);
        // An empty line ends the message.
        let mut lines =
            Vec::from_iter(answer.message.lines().filter(|line| !line.trim().is_empty()).map(str::to_owned));
        lines.push(String::new());
        lines.extend(self.options(values.len()));
        lines.extend(values.iter().map(|value| format!("{:?}", value + 0.0)));
        lines.push(format!("objno 0 {}", answer.code));
        if let Some(bound) = answer.bound.filter(|_| takes_suffixes && objectives > 0) {
            let name = "bestbound";
            lines.push(format!("suffix {REAL_OF_OBJECTIVE} 1 {} 0 0\n{name}\n0 {bound:?}", name.len() + 1));
        }
        lines.join("\n") + "\n"
    }

    /// The file's options, and the counts of its rows, the multipliers, its variables and the values.
    fn options(&self, values: usize) -> Vec<String> {
        let Some((count, words)) = self.0.options.split_first() else { return Vec::new() };
        let (options, rest) = words.split_at(count.parse().unwrap_or(0).min(words.len()));
        if options.is_empty() {
            return Vec::new();
        }
        let tolerance =
            options.get(1).filter(|option| *option == WITH_TOLERANCE).map(|_| rest.first().map_or("0", String::as_str));
        let mut lines = vec!["Options".to_owned(), (options.len() + 2 * usize::from(tolerance.is_some())).to_string()];
        lines.extend_from_slice(options);
        lines.extend([self.0.rows, 0, self.0.variables, values].map(|count| count.to_string()));
        lines.extend(tolerance.map(str::to_owned));
        lines
    }
}
