//! From records to tables, figures and one HTML page.

mod aggregate;
mod comparison;
mod figures;
mod grid;
mod page;
mod results;
mod statistics;
mod summary;
mod tables;
mod verify;

use bicut_records::{Folder, StoreError};
pub use comparison::{AGREEMENT, Comparison};
use results::Results;
pub use verify::verify_tables;

/// Why there is no report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// The folder cannot be read or written.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// A table could not be made.
    #[error("a table cannot be made: {0}")]
    Table(#[from] polars::error::PolarsError),
    /// A figure could not be made.
    #[error("the figure `{0}` cannot be drawn: {1}")]
    Figure(String, String),
}

/// What a report has to say on a terminal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The summary table, and the claims.
    pub summary: String,
    /// One line for each failed job.
    pub failures: Vec<String>,
    /// What the reader should know: damaged records, missing jobs, figures without data.
    pub warnings: Vec<String>,
}

/// A file's name and content.
type Output = (String, Vec<u8>);

/// Writes a folder's tables, figures and page, from its manifest and records alone.
pub fn write_report(folder: &Folder) -> Result<Report, ReportError> {
    let results = Results::load(folder)?;
    let (drawings, mut warnings) = figures::draw_all(&results)?;
    folder.write_outputs(&table_files(&results, &drawings)?, &figures::files(&drawings)?)?;
    warnings.extend(results.warnings());
    let failures = results.failures().map(|[job, status, cause]| format!("{job}: {status}: {cause}")).collect();
    Ok(Report { summary: tables::for_terminal(&results), failures, warnings })
}

fn table_files(results: &Results, drawings: &[figures::Drawing]) -> Result<Vec<Output>, ReportError> {
    let mut files = tables::files(results)?;
    files.push(("report.html".to_owned(), page::render(results, drawings).into_bytes()));
    Ok(files)
}
