//! Solutions as SCIP, Gurobi, MIPLIB and MINLPLib write them: a name and a value on each line.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use bicut_model::{FeasiblePoint, Interval, Model};

use crate::{InputError, MAX_MODEL_BYTES, lp_names, numbers, read_text, unpacked_path};

/// Lines that start like this say something about the solution as a whole.
const HEADINGS: [&str; 4] = ["#", "=obj=", "objective value:", "solution status:"];
/// Solvers add these variables to a model, for its objective, a constant or a quadratic part.
const ADDED_VARIABLES: [&str; 10] = [
    "objvar",
    "quadobjvar",
    "nlobjvar",
    "nonlinobjvar",
    "qmatrixvar",
    "objconst",
    "objconstant",
    "objconstvar",
    "objective_constant",
    "Constant",
];
/// Gurobi gives each row with a range a variable, named after it.
const RANGE_PREFIXES: [&str; 2] = ["MPS_Rg", "Rg"];

/// The value of each variable in a `.sol` file for the model of `model_file`. One that is left out is zero, unless it is fixed.
pub fn read_solution(path: &Path, model: &Model, model_file: &Path) -> Result<Vec<f64>, InputError> {
    let text = read_text(path, MAX_MODEL_BYTES)?.content;
    let is_qplib = unpacked_path(model_file).extension().is_some_and(|own| own.eq_ignore_ascii_case("qplib"));
    let has_objvar = text.lines().any(|line| line.split_whitespace().next() == Some("objvar"));
    parse_numbered(&text, model, is_qplib && has_objvar).map_err(|error| error.in_file(path))
}

/// As [`read_solution`], from the text. A variable may have its own name, or that of an exported file.
pub fn parse_solution(text: &str, model: &Model) -> Result<Vec<f64>, InputError> {
    parse_numbered(text, model, false)
}

fn parse_numbered(text: &str, model: &Model, is_from_qplib: bool) -> Result<Vec<f64>, InputError> {
    let written = lp_names(model);
    let own = model.variables().iter().map(|variable| variable.name.as_str()).zip(0..);
    let positions: HashMap<&str, usize> = written.iter().map(String::as_str).zip(0..).chain(own).collect();
    let rows: HashSet<&str> = model.rows().iter().map(|row| row.name.as_str()).collect();
    let has_own_names = (1..).zip(model.variables()).any(|(number, variable)| variable.name != format!("x{number}"));
    let position_of = |name: &str| match is_from_qplib && !has_own_names {
        true => qplib_position(name).filter(|&position| position < written.len()),
        false => positions.get(name).copied().or_else(|| unnamed_position(name, model)),
    };
    let (mut values, mut is_empty) = (vec![None; written.len()], true);
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        is_empty &= line.is_empty();
        let entry = line.split("(obj:").next().unwrap_or_default().trim_end().rsplit_once([' ', '\t']);
        let entry = entry.map(|(name, value)| (name.trim_end(), value));
        let cause = match (entry, entry.and_then(|(name, _)| position_of(name))) {
            (Some((name, value)), Some(position)) => match numbers::any(value) {
                Ok(value) if values[position].replace(value).is_none() => continue,
                Ok(_) => format!("`{name:.60}` is given twice"),
                Err(cause) => cause,
            },
            _ if line.is_empty() || HEADINGS.iter().any(|heading| line.starts_with(heading)) => continue,
            (Some((name, _)), _) if is_added(name, &rows) => continue,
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
    // Gurobi leaves out the fixed variable that it reads as the objective's constant.
    let left_out = |bounds: Interval| if bounds.lower == bounds.upper { bounds.lower } else { 0.0 };
    Ok(values.into_iter().zip(model.variables()).map(|(value, own)| value.unwrap_or(left_out(own.bounds))).collect())
}

/// The user's own variables of a solution in Gurobi's form, which SCIP reads too. A name that would not be read back gets that of an exported file.
pub fn write_solution(model: &Model, solution: &FeasiblePoint) -> String {
    let mut text = format!("# Objective value = {}\n", model.sense().sign() * solution.cost() + 0.0);
    let exported_names = lp_names(model);
    for (position, _) in model.auxiliary_variables().into_iter().enumerate().filter(|(_, is_auxiliary)| !is_auxiliary) {
        let (own, exported) = (&model.variables()[position].name, &exported_names[position]);
        let value = solution.point().variables[position];
        let is_plain = !own.is_empty() && !own.contains(char::is_whitespace) && !own.contains("(obj:");
        text += &format!("{} {}\n", if is_plain { own } else { exported }, value + 0.0);
    }
    text
}

/// SCIP names the variables of an NL file without a `.col` file by their type and position.
fn unnamed_position(name: &str, model: &Model) -> Option<usize> {
    let position: usize = name.strip_prefix(['x', 'i', 'b'])?.parse().ok()?;
    (model.variables().get(position)?.name == format!("_svar[{}]", position + 1)).then_some(position)
}

/// In QPLIB's own solutions `objvar` is the first variable, so those of the model are numbered from 2.
fn qplib_position(name: &str) -> Option<usize> {
    name.strip_prefix(['x', 'i', 'b'])?.parse::<usize>().ok()?.checked_sub(2)
}

fn is_added(name: &str, rows: &HashSet<&str>) -> bool {
    let is_range = |prefix: &&str| name.strip_prefix(prefix).is_some_and(|row| rows.contains(row));
    ADDED_VARIABLES.contains(&name) || RANGE_PREFIXES.iter().any(is_range)
}
