//! The format of Furini and others, QPLIB: a library of quadratic programming instances.
//!
//! A quadratic entry v of xᵢ and xₖ adds v xᵢ xₖ / 2, off the diagonal too: that is how the
//! library's own files agree with their LP versions.

use std::collections::HashSet;

use bicut_model::{Interval, Model, ModelBuilder, Quadratic, VarId};

use crate::limits::Counted;
use crate::{InputError, numbers};

type Parsed<T> = Result<T, InputError>;

/// Reads the text of a QPLIB file.
pub fn parse_qplib(text: &str) -> Parsed<Model> {
    let mut file = Lines { rest: text.lines(), line: 0, terms: 0 };
    file.one("the name of the problem", Ok)?;
    let [objective_type, variable_type, row_type] = file.one("the type of the problem", type_code)?;
    let sense = file.one("minimize or maximize", crate::sense)?;
    let has_rows = !matches!(row_type, b'N' | b'B');
    let n = file.count("the number of variables", Counted::Variables)?;
    let m = if has_rows { file.count("the number of rows", Counted::Rows)? } else { 0 };
    let variable = |text| index(text, n).map(VarId::new);

    let (mut objective, mut rows) = (Quadratic::default(), vec![Quadratic::default(); m]);
    if objective_type != b'L' {
        file.terms("quadratic terms of the objective", |[x, y, value]| {
            objective.add_product(numbers::coefficient(value)? / 2.0, variable(x)?, variable(y)?);
            Ok(())
        })?;
    }
    for (position, cost) in
        file.vector("linear terms of the objective", n, numbers::coefficient)?.into_iter().enumerate()
    {
        objective.add_linear(cost, VarId::new(position));
    }
    let constant = file.one("the constant of the objective", numbers::coefficient)?;
    if has_rows && row_type != b'L' {
        file.terms("quadratic terms of the rows", |[row, x, y, value]| {
            rows[index(row, m)?].add_product(numbers::coefficient(value)? / 2.0, variable(x)?, variable(y)?);
            Ok(())
        })?;
    }
    if has_rows {
        file.terms("linear terms of the rows", |[row, x, value]| {
            rows[index(row, m)?].add_linear(numbers::coefficient(value)?, variable(x)?);
            Ok(())
        })?;
    }

    let infinity = file.one("the value of infinity", infinity)?;
    let sides = if has_rows { file.bounds("sides of the rows", m, infinity)? } else { Vec::new() };
    let bounds = if variable_type == b'B' {
        vec![Interval::UNIT; n]
    } else {
        file.bounds("bounds of the variables", n, infinity)?
    };
    // 0 is continuous, 1 integer and 2 binary.
    let kinds = match variable_type {
        b'M' | b'G' => file.vector("types of the variables", n, |text| whole(text, 0, 2))?,
        _ => vec![usize::from(variable_type != b'C'); n],
    };
    file.vector("starting values", n, numbers::any)?;
    if has_rows {
        file.vector("starting multipliers of the rows", m, numbers::any)?;
    }
    file.vector("starting multipliers of the bounds", n, numbers::any)?;
    let variable_names = file.names("names of the variables", n, "x")?;
    let row_names = if has_rows || !file.is_at_end() { file.names("names of the rows", m, "c")? } else { Vec::new() };
    if file.next().is_some() {
        return Err(file.error("text follows the last section; check the counts before it".to_owned()));
    }

    let mut builder = ModelBuilder::default();
    for ((name, bounds), kind) in variable_names.into_iter().zip(bounds).zip(kinds) {
        let id = builder.add_variable(name, if kind == 2 { Interval::UNIT } else { bounds });
        builder.variable_mut(id).integer = kind != 0;
    }
    builder.set_objective(sense, objective, constant);
    row_names.into_iter().zip(rows).zip(sides).for_each(|((name, terms), bounds)| builder.add_row(name, terms, bounds));
    builder.build().map_err(|error| InputError::new(error.to_string()))
}

fn type_code(text: &str) -> Result<[u8; 3], String> {
    match *text.to_ascii_uppercase().as_bytes() {
        [o, v, c] if b"LDCQ".contains(&o) && b"CBMIG".contains(&v) && b"NBLDCQ".contains(&c) => Ok([o, v, c]),
        _ => Err(format!("found `{text:.60}`, expected three letters such as QCQ")),
    }
}

fn infinity(text: &str) -> Result<f64, String> {
    let positive = Some(numbers::any(text)?.min(numbers::INFINITE_BOUND)).filter(|&value| value > 0.0);
    positive.ok_or_else(|| format!("found `{text:.60}`, expected a large number"))
}

fn whole(text: &str, least: usize, most: usize) -> Result<usize, String> {
    let number = text.parse().ok().filter(|number| (least..=most).contains(number));
    number.ok_or_else(|| format!("found `{text:.60}`, expected a whole number from {least} to {most}"))
}

/// A position among `count`, which the file counts from one.
fn index(text: &str, count: usize) -> Result<usize, String> {
    Ok(whole(text, 1, count)? - 1)
}

struct Lines<'t> {
    rest: std::str::Lines<'t>,
    line: usize,
    terms: usize,
}

/// Rust also reads `infinity` and `nan` as numbers.
fn is_numeral(word: &str) -> bool {
    word.parse::<f64>().is_ok() && word.contains(|character: char| character.is_ascii_digit())
}

fn is_data(line: &str) -> bool {
    line.trim_start().starts_with(|first| !"!%#".contains(first))
}

impl<'t> Lines<'t> {
    fn error(&self, cause: String) -> InputError {
        InputError::at(self.line.max(1), cause)
    }

    fn next(&mut self) -> Option<&'t str> {
        self.rest.by_ref().inspect(|_| self.line += 1).find(|line| is_data(line))
    }

    fn is_at_end(&self) -> bool {
        !self.rest.clone().any(is_data)
    }

    /// Reads the first fields of the next line. Words after them are a comment; more numbers alone
    /// mean that a count was wrong.
    fn fields<const N: usize, T>(
        &mut self,
        what: &str,
        read: impl FnOnce([&'t str; N]) -> Result<T, String>,
    ) -> Parsed<T> {
        let line = self.next().ok_or_else(|| self.error(format!("the file stops before {what}")))?;
        let mut words = line.split('#').next().filter(|_| N != 2).unwrap_or(line).split_whitespace().peekable();
        let fields: [&str; N] = std::array::from_fn(|_| words.next().unwrap_or_default());
        let has_more = words.peek().is_some() && words.all(is_numeral);
        let read = match fields.contains(&"") || has_more {
            true => Err(format!(
                "expected {N} field{} on this line; check the count before it",
                if N == 1 { "" } else { "s" }
            )),
            false => read(fields),
        };
        read.map_err(|cause| self.error(format!("{what}: {cause}")))
    }

    fn one<T>(&mut self, what: &str, read: impl FnOnce(&'t str) -> Result<T, String>) -> Parsed<T> {
        self.fields(what, |[field]| read(field))
    }

    fn count(&mut self, what: &str, counted: Counted) -> Parsed<usize> {
        let count = self.one(what, |text| match text.bytes().all(|byte| byte.is_ascii_digit()) {
            true => Ok(text.parse().unwrap_or(usize::MAX)),
            false => Err(format!("found `{text:.60}`, expected a count")),
        })?;
        counted.check(count, self.line).map(|()| count)
    }

    /// A count, and that many lines.
    fn terms<const N: usize>(
        &mut self,
        what: &str,
        mut read: impl FnMut([&'t str; N]) -> Result<(), String>,
    ) -> Parsed<()> {
        let count = self.count(&format!("the number of {what}"), Counted::Terms)?;
        self.terms += count;
        Counted::Terms.check(self.terms, self.line)?;
        let what = format!("the {what}");
        (0..count).try_for_each(|_| self.fields(&what, &mut read))
    }

    /// A count, and that many positions with the values that they have instead.
    fn exceptions<T>(
        &mut self,
        what: &str,
        values: &mut [T],
        mut read: impl FnMut(&'t str) -> Result<T, String>,
    ) -> Parsed<()> {
        let count = self.one(&format!("the number of non-default {what}"), |text| whole(text, 0, values.len()))?;
        let (what, mut seen) = (format!("the {what}"), vec![false; values.len()]);
        (0..count).try_for_each(|_| {
            self.fields(&what, |[position, value]| {
                let position = index(position, values.len())?;
                values[position] = read(value)?;
                match std::mem::replace(&mut seen[position], true) {
                    true => Err(format!("number {} is listed twice", position + 1)),
                    false => Ok(()),
                }
            })
        })
    }

    /// A default, and its exceptions.
    fn vector<T: Clone>(
        &mut self,
        what: &str,
        length: usize,
        read: impl Fn(&'t str) -> Result<T, String>,
    ) -> Parsed<Vec<T>> {
        let mut values = vec![self.one(&format!("the default of the {what}"), &read)?; length];
        self.exceptions(what, &mut values, read).map(|()| values)
    }

    fn bounds(&mut self, what: &str, length: usize, infinity: f64) -> Parsed<Vec<Interval>> {
        let mut ends = |end: &str, side: fn(f64) -> Interval| {
            self.vector(&format!("{end} {what}"), length, |text| {
                numbers::attainable(side(numbers::bound(text, infinity)?))
            })
        };
        let (lower, upper) = (ends("lower", Interval::at_least)?, ends("upper", Interval::at_most)?);
        Ok(lower.into_iter().zip(upper).map(|(lower, upper)| lower.intersect(upper)).collect())
    }

    fn names(&mut self, what: &str, length: usize, prefix: &str) -> Parsed<Vec<String>> {
        let (mut names, mut taken) =
            (Vec::from_iter((1..=length).map(|number| format!("{prefix}{number}"))), HashSet::new());
        let read = |name: &'t str| {
            taken.insert(name).then(|| name.to_owned()).ok_or_else(|| format!("`{name:.60}` is given twice"))
        };
        self.exceptions(what, &mut names, read).map(|()| names)
    }
}
