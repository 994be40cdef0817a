//! Solutions as SCIP, Gurobi, MIPLIB and MINLPLib write them: a name and a value on each line.

use std::collections::HashMap;
use std::path::Path;

use bicut_model::{FeasiblePoint, Model};

use crate::{InputError, MAX_MODEL_BYTES, lp_names, numbers, read_text};

/// Lines that start like this say something about the solution as a whole.
const HEADINGS: [&str; 4] = ["#", "=obj=", "objective value:", "solution status:"];
/// Writers add these variables to a model, for its objective or a constant.
const ADDED_VARIABLES: [&str; 5] = ["objvar", "quadobjvar", "nlobjvar", "objective_constant", "Constant"];

/// The value of each variable in a `.sol` file. One that is left out is zero.
pub fn read_solution(path: &Path, model: &Model) -> Result<Vec<f64>, InputError> {
    parse_solution(&read_text(path, MAX_MODEL_BYTES)?.content, model).map_err(|error| error.in_file(path))
}

/// As [`read_solution`], from the text. A variable may have its own name, or that of an exported file.
pub fn parse_solution(text: &str, model: &Model) -> Result<Vec<f64>, InputError> {
    let written = lp_names(model);
    let own = model.variables().iter().map(|variable| variable.name.as_str()).zip(0..);
    let positions: HashMap<&str, usize> = written.iter().map(String::as_str).zip(0..).chain(own).collect();
    let (mut values, mut is_empty) = (vec![None; written.len()], true);
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        is_empty &= line.is_empty();
        let entry = line.split("(obj:").next().unwrap_or_default().trim_end().rsplit_once([' ', '\t']);
        let entry = entry.map(|(name, value)| (name.trim_end(), value));
        let cause = match (
            entry,
            entry.and_then(|(name, _)| positions.get(name).copied().or_else(|| unnamed_position(name, model))),
        ) {
            (Some((name, value)), Some(position)) => match numbers::any(value) {
                Ok(value) if values[position].replace(value).is_none() => continue,
                Ok(_) => format!("`{name:.60}` is given twice"),
                Err(cause) => cause,
            },
            _ if line.is_empty() || HEADINGS.iter().any(|heading| line.starts_with(heading)) => continue,
            (Some((name, _)), _) if ADDED_VARIABLES.contains(&name) => continue,
            (Some((name, value)), _) if numbers::any(value).is_ok() => {
                format!("the model has no variable `{name:.60}`")
            }
            _ => format!("found `{line:.60}`, expected a variable's name, a blank and its value"),
        };
        return Err(InputError::at(number, cause));
    }
    if is_empty {
        return Err(InputError::new("is empty"));
    }
    Ok(values.into_iter().map(|value| value.unwrap_or(0.0)).collect())
}

/// A solution in Gurobi's form, which SCIP reads too. A name that would not be read back gets that of an exported file.
pub fn write_solution(model: &Model, solution: &FeasiblePoint) -> String {
    let mut text = format!("# Objective value = {}\n", model.sense().sign() * solution.cost() + 0.0);
    for ((variable, exported), value) in model.variables().iter().zip(lp_names(model)).zip(&solution.point().variables)
    {
        let own = &variable.name;
        let is_plain = !own.is_empty() && !own.contains(char::is_whitespace) && !own.contains("(obj:");
        text += &format!("{} {}\n", if is_plain { own } else { &exported }, value + 0.0);
    }
    text
}

/// SCIP names the variables of an NL file without a `.col` file by their type and position.
fn unnamed_position(name: &str, model: &Model) -> Option<usize> {
    let position: usize = name.strip_prefix(['x', 'i', 'b'])?.parse().ok()?;
    (model.variables().get(position)?.name == format!("_svar[{}]", position + 1)).then_some(position)
}
