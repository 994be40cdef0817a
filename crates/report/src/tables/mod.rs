//! The tables: data frames for programs, and grids of text for people.

mod claims;
mod frames;
mod latex;
mod paired;
mod study;

pub use frames::{csv_bytes, read_parquet};

use crate::grid::{self, Grid, with_margin};
use crate::results::Results;
use crate::summary::Summary;
use crate::{Output, ReportError};

/// Stands in the first line of each file that is meant for people. Raise it when their text changes,
/// so that `bicut verify` compares them only with files of the same layout.
pub const LAYOUT: &str = "bicut layout 2";

/// A longer table scrolls the overview out of a terminal.
const MAX_TERMINAL_ROWS: usize = 40;

pub const LEGEND: &str = "Gap closed is the mean in percent, with half the width of its 95% interval. \
    Time is the geometric mean in seconds, shifted by 1 s.";

pub fn files(results: &Results) -> Result<Vec<Output>, ReportError> {
    let (by_class, overview) = (Summary::by_class(results), Summary::overview(results));
    let mut runs = frames::runs(results)?;
    let mut markdown =
        format!("<!-- {LAYOUT} -->\n# {}\n\n{LEGEND}\n", grid::markdown_text(&results.manifest.config.name));
    results.caveats().iter().for_each(|caveat| markdown += &format!("\nNote: {caveat}.\n"));
    for (title, grid) in sections(results, &overview, &by_class) {
        markdown += &format!("\n## {}\n\n{}", grid::markdown_text(title), grid.markdown());
    }
    let mut files = vec![
        ("runs.csv".to_owned(), csv_bytes(&runs)?),
        ("runs.parquet".to_owned(), frames::parquet_bytes(&mut runs)?),
        ("summary.csv".to_owned(), csv_bytes(&frames::summary(results, &by_class)?)?),
        ("summary.md".to_owned(), markdown.into_bytes()),
        ("summary.tex".to_owned(), latex::summary(results, &by_class).into_bytes()),
    ];
    for table in &results.manifest.config.tables {
        files.push((format!("{}.csv", table.name), csv_bytes(&study::frame(results, table)?)?));
        files.push((format!("{}.tex", table.name), latex::tabular(&study::grid(results, table)).into_bytes()));
    }
    Ok(files)
}

/// The tables of `summary.md` and of the page, with their titles.
pub fn sections<'r>(results: &'r Results, overview: &Summary<'_>, by_class: &Summary<'_>) -> Vec<(&'r str, Grid)> {
    let pooled = (overview.groups.len() < by_class.groups.len()).then(|| ("Overview", summary_grid(results, overview)));
    let others = [
        ("Claims", claims::grid(results)),
        ("By class", summary_grid(results, by_class)),
        ("Paired differences", paired::grid(results)),
    ];
    let of_study =
        results.manifest.config.tables.iter().map(|table| (table.caption.as_str(), study::grid(results, table)));
    of_study.chain(pooled).chain(others).filter(|section| !section.1.rows.is_empty()).collect()
}

pub fn for_terminal(results: &Results) -> String {
    let by_class = Summary::by_class(results);
    let fits = by_class.groups.len() * results.labels().len() <= MAX_TERMINAL_ROWS;
    let mut text = summary_grid(results, &if fits { by_class } else { Summary::overview(results) }).plain();
    for table in &results.manifest.config.tables {
        text += &format!("\n{}\n{}", table.caption, study::grid(results, table).plain());
    }
    for row in claims::grid(results).rows {
        text += &format!("\n{}: {} [the paper's: {}; ours: {}]", row[4], row[0], row[2], row[3]);
    }
    text.trim_end().to_owned()
}

fn summary_grid(results: &Results, summary: &Summary<'_>) -> Grid {
    let fixed = |value: Option<f64>, digits: usize| value.map_or("-".to_owned(), |value| format!("{value:.digits$}"));
    let is_global = results.manifest.config.methods.iter().any(|method| method.global.is_some());
    let rows = summary.groups.iter().flat_map(|group| {
        group.cells.iter().zip(results.labels()).map(|(cell, label)| {
            let inapplicable = cell.counts.not_applicable == group.cases.len();
            let cells = [
                label.to_owned(),
                if inapplicable { "not-applicable".to_owned() } else { with_margin(cell.gap_closed, 1) },
                fixed(cell.cuts, 0),
                if is_global { fixed(cell.nodes, 0) } else { fixed(cell.rounds, 1) },
                fixed(cell.seconds, 3),
                format!("{} of {}", cell.counts.counted, group.cases.len()),
                cell.counts.failed.to_string(),
            ];
            group.key.iter().cloned().chain(cells).chain(is_global.then(|| cell.solved.to_string())).collect()
        })
    });
    let own = [
        "method",
        "gap closed (%)",
        "cuts",
        if is_global { "nodes" } else { "rounds" },
        "time (s)",
        "counted",
        "failed",
    ];
    Grid::new(
        &[&summary.columns[..], &own, if is_global { &["solved"] } else { &[] }].concat(),
        summary.columns.len() + 1,
        rows.collect(),
    )
}
