//! The tables: data frames for programs, and grids of text for people.

mod claims;
mod frames;
mod instances;
mod latex;
mod paired;
mod study;

pub use frames::{csv_bytes, defused, read_parquet};
pub use latex::escaped;

use crate::aggregate::POOLED;
use crate::grid::{self, Grid, with_margin};
use crate::results::Results;
use crate::summary::Summary;
use crate::{Output, ReportError};

/// Stands in the first line of each file that is meant for people. Raise it when their text changes,
/// so that `bicut verify` compares them only with files of the same layout.
pub const LAYOUT: &str = "bicut layout 4";

/// A longer table scrolls the overview out of a terminal.
const MAX_TERMINAL_ROWS: usize = 40;

const LEGEND: &str = "Gap closed is the mean in percent, with half the width of its 95% interval. \
    Time is the geometric mean in seconds, shifted by 1 s.";

/// A table for people, with the files that hold it.
pub struct Section {
    pub title: String,
    /// How to read it.
    pub note: String,
    pub grid: Grid,
    pub files: Vec<String>,
}

/// All tables of a report.
pub struct Tables<'r> {
    /// The config's own tables come first, and else the summary.
    pub sections: Vec<Section>,
    pub files: Vec<Output>,
    pub warnings: Vec<String>,
    pub overview: Summary<'r>,
    pub by_class: Summary<'r>,
}

impl<'r> Tables<'r> {
    pub fn new(results: &'r Results) -> Result<Self, ReportError> {
        let (overview, by_class) = (Summary::overview(results)?, Summary::by_class(results)?);
        let mut runs = frames::runs(results)?;
        let mut files = vec![
            ("runs.csv".to_owned(), csv_bytes(&runs)?),
            ("runs.parquet".to_owned(), frames::parquet_bytes(&mut runs)?),
        ];
        if !results.manifest.config.tables.iter().any(|table| table.name.eq_ignore_ascii_case("families")) {
            files.push(("families.csv".to_owned(), csv_bytes(&frames::families(results)?)?));
        }
        let mut tables = Self { sections: Vec::new(), warnings: Vec::new(), files, overview, by_class };

        for table in &results.manifest.config.tables {
            let own = study::Table::new(results, table)?;
            if own.note().contains(POOLED) {
                tables.warnings.push(format!(
                    "the table `{}` pools several methods; add `method` to `by`, or a filter",
                    table.name
                ));
            }
            let forms = [csv_bytes(&own.frame()?)?, own.latex().into_bytes()];
            tables.add(&table.caption, &own.note(), own.grid(), Some((&table.name, forms)));
        }
        if tables.overview.groups.len() < tables.by_class.groups.len() {
            tables.add("Overview", LEGEND, summary_grid(results, &tables.overview), None);
        }
        let forms = [
            csv_bytes(&frames::summary(results, &tables.by_class)?)?,
            latex::summary(results, &tables.by_class).into_bytes(),
        ];
        tables.add("By class", LEGEND, summary_grid(results, &tables.by_class), Some(("summary", forms)));
        tables.add("The papers' claims", claims::NOTE, claims::grid(results, false), None);
        tables.add("Our own expectations", claims::NOTE, claims::grid(results, true), None);
        if let Some(table) = instances::Table::new(results) {
            let forms = [csv_bytes(&table.frame()?)?, table.latex().into_bytes()];
            tables.add("By instance", instances::NOTE, table.grid(), Some((instances::NAME, forms)));
        }
        tables.add("Paired differences", paired::NOTE, paired::grid(results, &tables.overview), None);
        tables.files.insert(0, ("summary.md".to_owned(), tables.markdown(results).into_bytes()));
        Ok(tables)
    }

    /// `stored` has the stem of its files, and their content as CSV and as LaTeX.
    fn add(&mut self, title: &str, note: &str, grid: Grid, stored: Option<(&str, [Vec<u8>; 2])>) {
        let mut files = Vec::new();
        if let Some((stem, forms)) = stored {
            files = vec![format!("{stem}.csv"), format!("{stem}.tex")];
            self.files.extend(files.iter().cloned().zip(forms));
        }
        if !grid.rows.is_empty() {
            self.sections.push(Section { title: title.to_owned(), note: note.to_owned(), grid, files });
        }
    }

    fn markdown(&self, results: &Results) -> String {
        let mut text = format!("<!-- {LAYOUT} -->\n# {}\n", grid::markdown_text(&results.manifest.config.name));
        for caveat in results.caveats() {
            text += &format!("\nNote: {caveat}.\n");
        }
        for Section { title, note, grid, .. } in &self.sections {
            let note = if note.is_empty() { String::new() } else { grid::markdown_text(note) + "\n\n" };
            text += &format!("\n## {}\n\n{note}{}", grid::markdown_text(title), grid.markdown());
        }
        text
    }

    pub fn for_terminal(&self, results: &Results) -> String {
        let fits = self.by_class.groups.len() * results.labels().len() <= MAX_TERMINAL_ROWS;
        let mut text = summary_grid(results, if fits { &self.by_class } else { &self.overview }).plain();
        let is_own =
            |section: &&Section| results.manifest.config.tables.iter().any(|table| table.caption == section.title);
        for section in
            self.sections.iter().filter(is_own).filter(|section| section.grid.rows.len() <= MAX_TERMINAL_ROWS)
        {
            text += &format!("\n{}\n{}", section.title, section.grid.plain());
        }
        for line in claims::lines(results) {
            text += &format!("\n{line}");
        }
        text.trim_end().to_owned()
    }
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
            let of_solver = [cell.solved.to_string(), with_margin(cell.solver_root_gap_closed, 1)];
            group.key.iter().cloned().chain(cells).chain(of_solver.into_iter().filter(|_| is_global)).collect()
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
        &[&summary.columns[..], &own, if is_global { &["solved", "at the solver's root (%)"] } else { &[] }].concat(),
        summary.columns.len() + 1,
        rows.collect(),
    )
}
