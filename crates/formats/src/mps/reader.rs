//! From section to section of an MPS file.

use bicut_model::{Model, Sense};

use super::columns::Columns;
use super::lines::{self, Layout, Section};
use super::matrix::{self, Convention, Entry};
use super::rows::Rows;
use super::special::Entries;
use crate::functions::Functions;
use crate::limits::Counted;
use crate::rewrite::rewrite;
use crate::{InputError, numbers};

#[derive(Default)]
struct Reader<'t> {
    section: Option<Section>,
    /// The sections so far, without the quadratic ones.
    seen: Vec<Section>,
    sense: Option<Sense>,
    rows: Rows<'t>,
    columns: Columns<'t>,
    /// The name of the vector that this section lists.
    vector: Option<&'t str>,
    /// The row and the entries of this section, if it is quadratic.
    matrix: (usize, Vec<Entry>),
    entries: Entries<'t>,
    terms: usize,
}

pub fn read(text: &str, layout: Layout) -> Result<Model, InputError> {
    let (mut reader, mut last, mut opened) = (Reader::default(), 1, 1);
    for (number, line) in (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty() && !line.starts_with('*'))
    {
        last = number;
        // Only before any section can an indented NAME be no column.
        let header = lines::header(line)
            .filter(|header| header.0 != Section::Name || reader.seen.iter().all(|&seen| seen == Section::Sense));
        let step = match header {
            _ if reader.section == Some(Section::End) => {
                Err("text follows ENDATA; move it before that line, or remove it".to_owned())
            }
            Some((section, rest)) => {
                opened = number;
                reader.close_section()?;
                reader.open(section, rest)
            }
            None => match reader.section {
                Some(Section::Unsupported(cause)) => return Err(InputError::at(opened, cause)),
                _ => reader.data(lines::fields(line, layout), number),
            },
        };
        step.map_err(|cause| InputError::at(number, cause))?;
        Counted::Variables.check(reader.columns.count(), number)?;
        Counted::Rows.check(reader.rows.all.len().saturating_sub(1) + reader.entries.count(), number)?;
        Counted::Terms.check(reader.terms, number)?;
    }
    if reader.section != Some(Section::End) {
        return Err(InputError::at(last, "the file stops before ENDATA; if nothing is cut off, add that line"));
    }
    let mut statements = reader.entries.into_statements()?;
    let mut builder = reader.columns.finish(&mut statements)?;
    let sense = reader.sense.or_else(|| sense_in_comment(text)).unwrap_or_default();
    statements.extend(reader.rows.add_to(&mut builder, sense).map_err(InputError::new)?);
    rewrite(builder, Functions::default(), statements)
}

/// PuLP states the direction only in a first line, `*SENSE:Maximize`.
fn sense_in_comment(text: &str) -> Option<Sense> {
    crate::sense(text.trim_start().lines().next()?.strip_prefix("*SENSE:")?.trim()).ok()
}

impl<'t> Reader<'t> {
    fn close_section(&mut self) -> Result<(), InputError> {
        let Some(Section::Matrix(convention)) = self.section else { return Ok(()) };
        let (row, entries) = std::mem::take(&mut self.matrix);
        matrix::add(entries, convention, &mut self.rows.all[row].terms)
    }

    /// `rest` is what follows the header on its line.
    fn open(&mut self, section: Section, rest: &'t str) -> Result<(), String> {
        if self.section == Some(Section::Sense) && self.sense.is_none() {
            return Err("OBJSENSE lacks its MIN or MAX".to_owned());
        }
        (self.section, self.vector) = (Some(section), None);
        self.entries.is_open = false;
        match section {
            // Some writers give the header of a section that is empty, and Pyomo repeats that of SOS.
            Section::Unsupported(_) | Section::Special(_) => return Ok(()),
            Section::Matrix(convention) => return self.open_matrix(convention, rest),
            _ if self.seen.contains(&section) => return Err("this section occurs twice; join the two".to_owned()),
            Section::Sense | Section::ObjectiveName if !rest.is_empty() => self.data(vec![rest], 0)?,
            Section::Name => {}
            _ if !rest.is_empty() => {
                return Err("text follows the name of the section; if it is data, indent it".to_owned());
            }
            Section::Rhs | Section::Ranges | Section::Bounds | Section::End
                if !self.seen.contains(&Section::Columns) =>
            {
                return Err("the section COLUMNS must come before this line".to_owned());
            }
            _ => {}
        }
        self.seen.push(section);
        Ok(())
    }

    fn open_matrix(&mut self, convention: Convention, name: &str) -> Result<(), String> {
        let name = match self.rows.objective {
            _ if !name.is_empty() => name,
            Some(objective) if convention != Convention::Full => objective,
            _ => return Err("this section needs the name of its row".to_owned()),
        };
        self.matrix.0 = self.rows.position(name)?;
        if std::mem::replace(&mut self.rows.all[self.matrix.0].has_matrix, true) {
            return Err(format!("row `{name:.60}` has a quadratic section already; join the two"));
        }
        Ok(())
    }

    fn data(&mut self, mut fields: Vec<&'t str>, line: usize) -> Result<(), String> {
        // In CPLEX, a later field that starts with a dollar opens a comment.
        let is_comment = |field: &str| field.starts_with('$') && !self.rows.has(field) && !self.columns.has(field);
        fields.truncate((2..fields.len()).find(|&index| is_comment(fields[index])).unwrap_or(fields.len()));
        match (self.section, &fields[..]) {
            (Some(Section::Sense), [word]) if self.sense.is_none() => self.sense = Some(crate::sense(word)?),
            (Some(Section::ObjectiveName), [name]) => self.rows.objective = Some(name),
            (Some(Section::Special(section)), _) => {
                self.entries.read(section, &fields, line, &mut self.columns, &mut self.rows)?;
                self.terms += 1;
            }
            (None, _) | (_, [_]) => {
                return Err(format!(
                    "found `{:.60}`, expected a section such as NAME, ROWS or BOUNDS",
                    fields.join(" ")
                ));
            }
            (Some(Section::Rows), _) => self.rows.declare(&fields)?,
            (Some(Section::Columns), [_, marker, kind]) if marker.eq_ignore_ascii_case("'MARKER'") => {
                self.marker(kind)?
            }
            (Some(Section::Columns), [name, entries @ ..]) => self.column(name, entries)?,
            (Some(section @ (Section::Rhs | Section::Ranges)), _) => {
                let (vector, entries) = fields.split_at(fields.len() % 2);
                for [name, value] in pairs(entries)? {
                    self.rows.set_side(name, value, section == Section::Rhs)?;
                }
                self.check_vector(vector.first().copied())?;
            }
            (Some(Section::Bounds), [kind, rest @ ..]) => self.bound(&kind.to_ascii_uppercase(), rest, line)?,
            (Some(Section::Matrix(_)), [first, entries @ ..]) => {
                for [second, value] in pairs(entries)? {
                    let factors = [self.columns.used(first)?, self.columns.used(second)?];
                    self.matrix.1.push(Entry { factors, value: numbers::coefficient(value)?, line });
                    self.terms += 1;
                }
            }
            _ => return Err("expected a section such as ROWS".to_owned()),
        }
        Ok(())
    }

    fn marker(&mut self, kind: &str) -> Result<(), String> {
        self.columns.integers_follow = match kind.to_ascii_uppercase().as_str() {
            "'INTORG'" => true,
            "'INTEND'" => false,
            "'SOSORG'" | "'SOSEND'" => {
                return Err("sets between markers are not supported; list them in a section SOS".to_owned());
            }
            _ => return Err(format!("found the marker {kind:.60}, expected 'INTORG' or 'INTEND'")),
        };
        Ok(())
    }

    fn column(&mut self, name: &'t str, entries: &[&str]) -> Result<(), String> {
        if entries.iter().any(|field| field.eq_ignore_ascii_case("'SOSORG'")) {
            return self.marker("'SOSORG'");
        }
        let id = self.columns.declare(name)?;
        for [row_name, value] in pairs(entries)? {
            let position = self.rows.position(row_name)?;
            let (row, coefficient) = (&mut self.rows.all[position], numbers::coefficient(value)?);
            // SCIP repeats a zero for each product of the column in the row.
            if coefficient != 0.0 && row.last_column.replace(id) == Some(id) {
                return Err(format!("column `{name:.60}` has two entries in row `{row_name:.60}`; add them up"));
            }
            row.terms.add_linear(coefficient, id);
            self.terms += 1;
        }
        Ok(())
    }

    /// The name of the vector may be left out, and so may the value of a type that needs none.
    fn bound(&mut self, kind: &str, fields: &[&'t str], line: usize) -> Result<(), String> {
        let (vector, name, value) = match *fields {
            [vector, name, value] => (Some(vector), name, Some(value)),
            [vector, name] if self.columns.has(name) && matches!(kind, "FR" | "MI" | "PL" | "BV") => {
                (Some(vector), name, None)
            }
            [name, value] if numbers::any(value).is_ok() => (None, name, Some(value)),
            [vector, name] => (Some(vector), name, None),
            [name] => (None, name, None),
            _ => return Err("expected the type of a bound, the vector's name, a column and a value".to_owned()),
        };
        self.columns.set_bound(kind, name, value, line)?;
        self.check_vector(vector)
    }

    /// Solvers use the first vector of a section and drop the others.
    fn check_vector(&mut self, name: Option<&'t str>) -> Result<(), String> {
        match name.map(|name| (name, *self.vector.get_or_insert(name))) {
            Some((name, first)) if name != first => {
                Err(format!("`{name:.60}` is a second vector after `{first:.60}`; keep one"))
            }
            _ => Ok(()),
        }
    }
}

fn pairs<'f, 't>(fields: &'f [&'t str]) -> Result<&'f [[&'t str; 2]], String> {
    match fields.as_chunks() {
        (pairs @ ([_] | [_, _]), []) => Ok(pairs),
        _ => Err("expected one or two pairs of a name and a number".to_owned()),
    }
}
