//! Comparing a folder's tables and figures with those that its records give.

use std::path::Path;

use bicut_basics::status::Status;
use bicut_records::{Folder, MethodSpec};

use crate::results::Results;
use crate::tables::{LAYOUT, Tables, csv_bytes, read_parquet};
use crate::{ReportError, figures, page, table_files};

/// Logarithms and quantiles may differ in the last digits between platforms.
const TOLERANCE: f64 = 1e-9;
const MAX_FAULTS_PER_FILE: usize = 20;

/// One line for each difference between the stored files and the records, and then the warnings.
pub fn verify_tables(folder: &Folder) -> Result<(Vec<String>, Vec<String>), ReportError> {
    let results = Results::load(folder)?;
    let (drawings, _) = figures::draw_all(&results)?;
    let (mut faults, mut warnings) = (Vec::new(), Vec::new());
    let mut same_layout = true;
    // A folder that was moved has the links of its old place, and one of an earlier version has fewer files.
    let plots = page::stored_link_to_plots(folder).unwrap_or_default();
    let listed = folder.outputs();
    for (name, expected) in table_files(&results, &mut Tables::new(&results)?, &drawings, &plots) {
        let path = folder.path().join(&name);
        let differences = match std::fs::read(&path) {
            Err(_) if !listed.is_empty() && !listed.contains(&path) => Vec::new(),
            Err(error) => vec![format!("cannot be read ({error}); `bicut report` writes it")],
            Ok(stored) if name.ends_with(".csv") => compare_csv(&stored, &expected),
            Ok(stored) if name.ends_with(".parquet") => match read_parquet(&stored) {
                Ok(frame) => compare_csv(&csv_bytes(&frame)?, &csv_bytes(&read_parquet(&expected)?)?),
                Err(error) => vec![format!("is damaged: {error}")],
            },
            Ok(stored) if has_other_layout(&stored) => {
                same_layout = false;
                warnings.push(format!("{} has the layout of another version, and was not compared", path.display()));
                Vec::new()
            }
            Ok(stored) => compare_lines(&stored, &expected),
        };
        faults.extend(in_file(&path, differences));
    }
    // A results folder may travel without its plots.
    for (name, expected) in drawings.iter().filter(|_| same_layout).flat_map(figures::Drawing::text_files) {
        let path = folder.plots().join(&name);
        let compare = if name.ends_with(".csv") { compare_csv } else { compare_lines };
        if let Ok(stored) = std::fs::read(&path) {
            faults.extend(in_file(&path, compare(&stored, &expected)));
        }
    }
    // Another solver's wrong bound is a finding of the study, and no fault of the folder.
    let is_external_error = |label: &str, status| status == Status::InvalidBound && is_external(&results, label);
    let is_invalid = |status| matches!(status, Status::InvalidCut | Status::InvalidBound);
    let own_errors = results.failures_where(|label, status| is_invalid(status) && !is_external_error(label, status));
    faults.extend(own_errors.map(|failure| failure.join(": ")));
    warnings.extend(results.failures_where(is_external_error).map(|failure| failure.join(": ")));
    Ok((faults, warnings))
}

fn is_external(results: &Results, label: &str) -> bool {
    let method = results.manifest.config.methods.iter().find(|method| method.label == label);
    method.is_some_and(MethodSpec::has_external_solver)
}

fn in_file(path: &Path, mut differences: Vec<String>) -> impl Iterator<Item = String> {
    if let Some(more) = differences.len().checked_sub(MAX_FAULTS_PER_FILE).filter(|&more| more > 0) {
        differences.truncate(MAX_FAULTS_PER_FILE);
        differences.push(format!("and {more} more differences"));
    }
    differences.into_iter().map(move |difference| format!("{}: {difference}", path.display()))
}

fn has_other_layout(stored: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&stored[..stored.len().min(200)]);
    start.contains("bicut layout ") && !start.contains(LAYOUT)
}

/// By the names of the stored columns, since a later version may have more.
fn compare_csv(stored: &[u8], expected: &[u8]) -> Vec<String> {
    let parse = |bytes: &[u8]| {
        csv::ReaderBuilder::new().has_headers(false).from_reader(bytes).into_records().collect::<Result<Vec<_>, _>>()
    };
    let (stored, expected) = match (parse(stored), parse(expected)) {
        (Ok(stored), Ok(expected)) if stored.len() == expected.len() && !stored.is_empty() => (stored, expected),
        (Ok(stored), Ok(expected)) => {
            return vec![format!("has {} lines, but the records give {}", stored.len(), expected.len())];
        }
        (Err(error), _) | (_, Err(error)) => return vec![format!("is damaged: {error}")],
    };
    let position = |name: &str| expected[0].iter().position(|column| column == name);
    let naming = [position("instance").or(position("class")), position("method")];
    let mut differences = Vec::new();
    for (index, name) in stored[0].iter().enumerate() {
        let Some(own) = position(name) else {
            return vec![format!("has a column `{name:.60}` that the records do not give")];
        };
        for (line, (stored, expected)) in stored
            .iter()
            .zip(&expected)
            .enumerate()
            .filter(|(_, (stored, expected))| !same(&stored[index], &expected[own]))
        {
            let row = naming.iter().flatten().map(|&column| &expected[column]).collect::<Vec<_>>().join(" / ");
            differences.push(format!(
                "line {}, {row}: `{name}` is `{}`, but the records give `{}`",
                line + 1,
                &stored[index],
                &expected[own]
            ));
        }
    }
    differences
}

fn same(stored: &str, expected: &str) -> bool {
    let numbers = || stored.parse::<f64>().ok().zip(expected.parse::<f64>().ok());
    stored == expected || numbers().is_some_and(|(a, b)| (a - b).abs() <= TOLERANCE * b.abs().max(1e-3))
}

/// Names the first difference, with the text around it.
fn compare_lines(stored: &[u8], expected: &[u8]) -> Vec<String> {
    let (stored, expected) = (String::from_utf8_lossy(stored), String::from_utf8_lossy(expected));
    let Some((line, (stored, expected))) = stored.lines().zip(expected.lines()).enumerate().find(|(_, (a, b))| a != b)
    else {
        let (found, wanted) = (stored.lines().count(), expected.lines().count());
        return Vec::from_iter((found != wanted).then(|| format!("has {found} lines, but the records give {wanted}")));
    };
    let start = stored.chars().zip(expected.chars()).take_while(|(a, b)| a == b).count().saturating_sub(50);
    let around = |text: &str| text.chars().skip(start).take(70).collect::<String>();
    vec![format!("line {} reads `{}`, but the records give `{}`", line + 1, around(stored), around(expected))]
}
