//! The names of an NL file's variables and rows, which stand in files beside it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::header::Header;
use crate::{InputError, MAX_MODEL_BYTES, read_text, unpacked_path};

/// The files that name the variables and the rows of an NL file, one name a line.
#[derive(Clone, Debug, Default)]
pub struct NameFiles {
    /// The `.col` file.
    pub variables: Option<PathBuf>,
    /// The `.row` file.
    pub rows: Option<PathBuf>,
}

pub(super) struct Names {
    pub variables: Vec<String>,
    pub rows: Vec<String>,
}

impl NameFiles {
    /// Those that lie beside a model file, if it is an NL file.
    pub fn beside(model: &Path) -> Self {
        let model = unpacked_path(model);
        let is_nl = model.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("nl"));
        let find = |extension: &str| {
            let spellings = ["", ".gz", ".bz2"].map(|packing| format!("{extension}{packing}"));
            let paths = spellings.into_iter().chain([extension.to_uppercase()]).map(|own| model.with_extension(own));
            paths.filter(|_| is_nl).find(|path| path.is_file())
        };
        Self { variables: find("col"), rows: find("row") }
    }

    pub(super) fn read(&self, header: &Header) -> Result<Names, InputError> {
        let variables = names(self.variables.as_deref(), "_svar", header.variables, header.defined_variables)?;
        let mut seen = HashSet::new();
        if let Some((index, path)) = variables.iter().position(|name| !seen.insert(name)).zip(self.variables.as_ref()) {
            return Err(InputError::at(index + 1, format!("`{:.60}` is given twice", variables[index])).in_file(path));
        }
        Ok(Names { rows: names(self.rows.as_deref(), "_scon", header.rows, header.objectives)?, variables })
    }
}

/// A file may go on with the names of `more` defined variables or objectives.
fn names(path: Option<&Path>, default: &str, count: usize, more: usize) -> Result<Vec<String>, InputError> {
    let Some(path) = path else { return Ok((1..=count).map(|number| format!("{default}[{number}]")).collect()) };
    let text = read_text(path, MAX_MODEL_BYTES)?.content;
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    let found = lines().count();
    if !(count..=count + more).contains(&found) {
        let cause = format!("has {found} names, but the NL file needs {count}; write both again, or remove this one");
        return Err(InputError::new(cause).in_file(path));
    }
    Ok(lines().take(count).map(str::to_owned).collect())
}
