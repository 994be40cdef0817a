//! From records to tables, figures and one HTML page.

mod accounts;
mod aggregate;
mod caveats;
mod comparison;
mod figures;
mod grid;
mod grouping;
mod integrals;
mod page;
mod results;
mod run;
mod standard;
mod statistics;
mod summary;
mod tables;
mod verify;

use bicut_records::{Folder, StoreError};
pub use comparison::{AGREEMENT, Comparison};
use results::Results;
use tables::Tables;
pub use tables::defused;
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
    let mut tables = Tables::new(&results)?;
    let files = table_files(&results, &mut tables, &drawings, &page::link_to_plots(folder));
    folder.write_outputs(&files, &figures::files(&drawings)?)?;
    warnings.append(&mut tables.warnings);
    warnings.extend(results.warnings());
    let failures = results.failures().map(|[job, status, cause]| format!("{job}: {status}: {cause}")).collect();
    Ok(Report { summary: tables.for_terminal(&results), failures, warnings })
}

/// Takes the files of the tables, and adds the page.
fn table_files(results: &Results, tables: &mut Tables<'_>, drawings: &[figures::Drawing], plots: &str) -> Vec<Output> {
    let mut files = std::mem::take(&mut tables.files);
    files.push((page::FILE.to_owned(), page::render(results, tables, drawings, plots).into_bytes()));
    files
}
