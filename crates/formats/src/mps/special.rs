//! The sections of special ordered sets, indicators, general constraints and piecewise-linear functions.

use std::collections::HashMap;

use bicut_model::VarId;

use super::columns::Columns;
use super::rows::Rows;
use crate::polynomial::Polynomial;
use crate::rewrite::{General, Piecewise, Place, SetKind, Slopes, Statement, ordered_set};
use crate::{InputError, numbers};

#[derive(Clone, Copy, PartialEq)]
pub enum Special {
    Sets,
    Indicators,
    /// Gurobi's.
    GeneralConstraints,
    /// Gurobi's.
    PiecewiseObjective,
    /// CPLEX's list of functions.
    PiecewiseNames,
    /// CPLEX's breakpoints.
    PiecewisePoints,
}

/// A statement that takes several lines.
enum Entry {
    Set(SetKind, Vec<(VarId, f64)>),
    /// The function's name, and the result followed by the arguments.
    General(String, Vec<Polynomial>),
    /// A general constraint `PWL`, before the line with its variables.
    PiecewiseHeading,
    Piecewise(Piecewise),
}

#[derive(Default)]
pub struct Entries<'t> {
    all: Vec<(Place, Entry)>,
    /// Whether the last one is of this section.
    pub is_open: bool,
    /// The position of each function of PWLNAM, and of each column's in PWLOBJ.
    functions: HashMap<(bool, &'t str), usize>,
}

impl<'t> Entries<'t> {
    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn read(
        &mut self,
        section: Special,
        fields: &[&'t str],
        line: usize,
        columns: &mut Columns<'t>,
        rows: &mut Rows<'t>,
    ) -> Result<(), String> {
        match (section, fields) {
            (Special::Sets, _) => self.set_line(fields, line, columns),
            (Special::GeneralConstraints, _) => self.general_line(fields, line, columns),
            (Special::Indicators, &["IF" | "if", row, column, value]) => {
                let value = numbers::any(value).ok().filter(|value| [0.0, 1.0].contains(value));
                rows.set_condition(row, columns.used(column)?, value.ok_or("the value must be 0 or 1")? == 1.0)
            }
            (Special::Indicators, _) => Err("expected `IF`, a row, a binary column and its value".to_owned()),
            (Special::PiecewiseNames, &[name, y, x, before, after]) => {
                let slopes: Slopes = [numbers::coefficient(before)?, numbers::coefficient(after)?];
                let (x, y) = (columns.used(x)?, Some(columns.used(y)?));
                let function = Piecewise { x, y, points: Vec::new(), slopes: Some(slopes) };
                if self.functions.insert((false, name), self.all.len()).is_some() {
                    return Err(format!("two functions are named `{name:.60}`; rename one"));
                }
                self.all.push((Place::row(name).on_line(line), Entry::Piecewise(function)));
                Ok(())
            }
            (Special::PiecewiseNames, _) => Err("expected a name, two columns and two slopes".to_owned()),
            (Special::PiecewiseObjective | Special::PiecewisePoints, &[name, x, y]) => {
                let key = (section == Special::PiecewiseObjective, name);
                if key.0 && !self.functions.contains_key(&key) {
                    let function = Piecewise { x: columns.used(name)?, y: None, points: Vec::new(), slopes: None };
                    self.functions.insert(key, self.all.len());
                    self.all.push((Place::objective().on_line(line), Entry::Piecewise(function)));
                }
                match self.functions.get(&key).map(|&position| &mut self.all[position].1) {
                    Some(Entry::Piecewise(function)) => point(x, y).map(|point| function.points.push(point)),
                    _ => Err(format!("`{name:.60}` is not a function of PWLNAM")),
                }
            }
            _ => Err("expected a name and the two coordinates of a point".to_owned()),
        }
    }

    fn open(&mut self, place: Place, line: usize, entry: Entry) {
        self.all.push((place.on_line(line), entry));
        self.is_open = true;
    }

    fn last(&mut self) -> Option<&mut Entry> {
        self.all.last_mut().map(|(_, entry)| entry).filter(|_| self.is_open)
    }

    /// `S1`, with an optional `SOS`, name and priority; or a member and its weight, which the set's name may precede.
    fn set_line(&mut self, fields: &[&'t str], line: usize, columns: &mut Columns<'t>) -> Result<(), String> {
        let member = match *fields {
            [.., name, weight] if fields.len() <= 3 && columns.has(name) => {
                numbers::any(weight).ok().map(|_| (name, weight))
            }
            [both] => both.rsplit_once(':'),
            _ => None,
        };
        let kind = fields.first().and_then(|word| SetKind::named(word));
        match (member, kind, self.last()) {
            (Some((name, weight)), _, Some(Entry::Set(_, members))) => {
                members.push((columns.used(name)?, numbers::coefficient(weight)?));
            }
            (None, None, Some(Entry::Set(..))) if fields.len() == 2 && !columns.has(fields[0]) => {
                return columns.used(fields[0]).map(drop);
            }
            (_, Some(kind), _) => {
                let name = fields[1..].iter().find(|word| **word != "SOS");
                let name = name.map_or_else(|| format!("sos{}", self.all.len() + 1), |name| name.to_string());
                self.open(Place::set(&name), line, Entry::Set(kind, Vec::new()));
            }
            _ => {
                return Err(
                    "expected `S1` or `S2` and the set's name, and then a column and its weight a line".to_owned()
                );
            }
        }
        Ok(())
    }

    /// A function and the constraint's name, or one of the lines that follow those.
    fn general_line(&mut self, fields: &[&'t str], line: usize, columns: &mut Columns<'t>) -> Result<(), String> {
        match (self.last(), fields) {
            (Some(Entry::General(_, operands)), &[word]) => operands.push(match numbers::coefficient(word) {
                Ok(number) if !columns.has(word) => Polynomial::constant(number),
                _ => Polynomial::variable(columns.used(word)?),
            }),
            (Some(entry @ Entry::PiecewiseHeading), &[x, y]) => {
                let (x, y) = (columns.used(x)?, Some(columns.used(y)?));
                *entry = Entry::Piecewise(Piecewise { x, y, points: Vec::new(), slopes: None });
            }
            (Some(Entry::Piecewise(function)), &[x, y]) if numbers::any(x).is_ok() => {
                function.points.push(point(x, y)?)
            }
            (_, &["PWL", name]) => self.open(Place::row(name), line, Entry::PiecewiseHeading),
            (_, [words @ .., name]) if !words.is_empty() => {
                let (function, place) = (words.join(" "), Place::row(name));
                General::named(&function).map_err(|cause| place.error(cause).cause)?;
                self.open(place, line, Entry::General(function, Vec::new()));
            }
            _ => return Err("expected a function such as MAX, and the constraint's name".to_owned()),
        }
        Ok(())
    }

    pub fn into_statements(self) -> Result<Vec<(Place, Statement)>, InputError> {
        let finished = |(place, entry): (Place, Entry)| {
            let statement = match entry {
                Entry::Set(kind, members) => ordered_set(kind, members),
                Entry::General(name, mut operands) => {
                    let result = operands.first().and_then(|first| first.factors().next());
                    let result = result.ok_or_else(|| "its first line must name the column of the result".to_owned());
                    result.and_then(|result| Statement::general(result, &name, operands.split_off(1)))
                }
                Entry::PiecewiseHeading => Err("its columns and points are missing".to_owned()),
                Entry::Piecewise(function) => Ok(Statement::Piecewise(function)),
            };
            statement.map_err(|cause| place.error(cause)).map(|statement| (place, statement))
        };
        self.all.into_iter().map(finished).collect()
    }
}

fn point(x: &str, y: &str) -> Result<[f64; 2], String> {
    Ok([numbers::coefficient(x)?, numbers::coefficient(y)?])
}
