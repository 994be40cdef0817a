//! The tables `[[tables]]`, of a config or of its study.

use std::collections::HashSet;

use bicut_basics::parameters::{Admits, Value};
use bicut_records::{ComparisonTable, Statistic, StudyColumn, StudyTable, is_range};

use super::comparisons;
use super::document::{Entry, Read, Table};
use super::vocabulary::{Vocabulary, choice, number, statistic};

pub const DIGITS: Admits = Admits::Integers(0, 15);

const MAX_ROWS: usize = 2000;

/// Columns of `runs` that hold text, and select no runs.
const TEXT_COLUMNS: [&str; 4] = ["solver", "program", "message", "cuts_file"];

/// The names of the report's own files.
const TAKEN_NAMES: [&str; 2] = ["runs", "summary"];

/// The tables that were read so far.
#[derive(Default)]
pub struct Tables {
    pub own: Vec<StudyTable>,
    pub comparisons: Vec<ComparisonTable>,
}

impl Tables {
    pub fn read(&mut self, entries: &[&Table], vocabulary: &Vocabulary<'_>) -> Read<()> {
        for entry in entries {
            let earlier =
                self.own.iter().map(|table| &table.name).chain(self.comparisons.iter().map(|table| &table.name));
            let taken = Vec::from_iter(earlier.map(|name| name.to_lowercase()).chain(TAKEN_NAMES.map(str::to_owned)));
            let name = match entry.get("kind").map(|kind| choice(kind, &[("comparison", ())])).transpose()? {
                Some(()) => &self.comparisons.push_mut(comparisons::read(entry, vocabulary)?).name,
                None => &self.own.push_mut(table(entry, vocabulary)?).name,
            };
            if taken.contains(&name.to_lowercase()) {
                return Err(entry.error(format!("the name `{name}` is taken; give this table another")));
            }
        }
        Ok(())
    }
}

fn table(table: &Table, vocabulary: &Vocabulary<'_>) -> Read<StudyTable> {
    table.allow(&["name", "kind", "caption", "by", "filter", "columns"], &[])?;
    let name = table.require("name", "name = \"table-1\"")?.file_name()?.to_owned();
    let entry = table.require("by", "by = \"n\"")?;
    let (by, filter) = (vocabulary.column_list(table, "by")?, vocabulary.filter(table.section("filter")?)?);
    let mut headings: HashSet<String> = by.iter().cloned().collect();
    if headings.len() < by.len() {
        return Err(entry.error("`by` lists a column twice; remove one"));
    }
    let rows = match &by[..] {
        [column] if column != "status" => filter.get(column).cloned().unwrap_or_else(|| vocabulary.values(column)),
        _ => Vec::new(),
    };
    let count = if rows.is_empty() { vocabulary.experiment.levels(&by, &filter).len() } else { rows.len() };
    if count > MAX_ROWS {
        return Err(entry.error(format!("the table would have over {MAX_ROWS} rows; add a filter on `{}`", by[0])));
    }
    // Which statuses occur, only the runs can tell.
    let has_range = filter.values().any(|wanted| is_range(wanted));
    let is_known = !rows.is_empty() || !(has_range || by.iter().chain(filter.keys()).any(|column| column == "status"));

    table.require("columns", "[[tables.columns]]")?;
    let mut columns = Vec::new();
    for entry in table.tables("columns")? {
        let mut column = column(entry, vocabulary, is_known.then_some(count))?;
        if !(headings.insert(column.heading.clone()) && headings.insert(format!("{} (paper)", column.heading))) {
            return Err(entry.error(format!("the heading `{}` is taken; give this column another", column.heading)));
        }
        column.quantity.filter = filter.clone().into_iter().chain(column.quantity.filter).collect();
        columns.push(column);
    }
    Ok(StudyTable { caption: table.text("caption")?.unwrap_or(&name).to_owned(), name, by, filter, rows, columns })
}

fn column(table: &Table, vocabulary: &Vocabulary<'_>, rows: Option<usize>) -> Read<StudyColumn> {
    let keys = [
        "heading",
        "latex_heading",
        "measure",
        "filter",
        "baseline",
        "statistic",
        "shift",
        "digits",
        "interval",
        "paper",
    ];
    table.allow(&keys, &[])?;
    let paper = table.list("paper")?.iter().map(number).collect::<Read<Vec<_>>>()?;
    if let Some(entry) = table.get("paper").filter(|_| rows != Some(paper.len())) {
        return Err(entry.error(match rows {
            Some(rows) => format!("`paper` has {} numbers; give one for each of the {rows} rows", paper.len()),
            None => "`paper` cannot be matched with rows that depend on the results; remove one of them".to_owned(),
        }));
    }
    let columns: Vec<&str> = vocabulary.columns.keys().map(String::as_str).chain(TEXT_COLUMNS).collect();
    let quantity = vocabulary.quantity(table, "gap_closed", &columns)?;
    let (measure, statistic) = (quantity.measure.as_str(), statistic(table)?);
    let is_numeric = |values: &Vec<Value>| values.iter().all(|value| value.as_number().is_some());
    let is_text = !vocabulary.measures.contains(&measure) && !vocabulary.columns.get(measure).is_some_and(is_numeric);
    let needs_numbers =
        table.get("statistic").filter(|_| statistic != Some(Statistic::Count)).or(table.get("baseline"));
    if let Some(entry) = needs_numbers.filter(|_| is_text) {
        return Err(
            entry.error(format!("`{measure}` is text, which can only be shown or counted; remove `{}`", entry.key))
        );
    }
    let heading = table.text("heading")?.unwrap_or(measure).to_owned();
    // It becomes the first line of a CSV file, where a spreadsheet would run such text.
    if heading.starts_with(['=', '+', '-', '@']) {
        return Err(
            table.error(format!("the heading `{heading}` would be a formula in a spreadsheet; start it with a letter"))
        );
    }
    Ok(StudyColumn {
        heading,
        statistic: statistic.unwrap_or(if measure == "solved" { Statistic::Sum } else { Statistic::Mean }),
        quantity,
        paper,
        latex_heading: table.get("latex_heading").map(latex).transpose()?,
        digits: table.number("digits", DIGITS)?.map(|digits| digits as usize),
        hides_interval: table.optional("interval", Admits::Flag)? == Some(Value::Flag(false)),
    })
}

/// Refuses the slips that would break the whole table.
fn latex(entry: &Entry) -> Read<String> {
    let text =
        entry.text().map_err(|_| entry.error("write `latex_heading` in single quotes, which keep each backslash"))?;
    let (mut depth, mut is_math, mut characters) = (0, false, text.chars());
    while let Some(character) = characters.next().filter(|_| depth >= 0) {
        match character {
            '\\' if characters.next().is_none() => depth = -1,
            '{' => depth += 1,
            '}' => depth -= 1,
            '$' => is_math = !is_math,
            '%' | '&' => {
                return Err(entry.error(format!("`latex_heading` is LaTeX; write \\{character} for {character}")));
            }
            _ => {}
        }
    }
    if depth != 0 || is_math {
        return Err(entry.error("`latex_heading` has a brace or a $ that is not matched; close it"));
    }
    Ok(text.to_owned())
}
