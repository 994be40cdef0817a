//! The tables: data frames for programs, and grids of text for people.

mod claims;
mod common;
mod families;
mod frames;
mod instances;
mod latex;
mod paired;
mod study;

pub use frames::{column, csv_bytes, defused, read_parquet};
pub use latex::escaped;

use crate::aggregate::POOLED;
use crate::grid::{self, Grid, count_text, with_margin};
use crate::results::Results;
use crate::summary::{Cell, Summary};
use crate::{Output, ReportError, standard};

/// Stands in the first line of each file that is meant for people. Raise it when their text changes,
/// so that `bicut verify` compares them only with files of the same layout.
pub const LAYOUT: &str = "bicut layout 4";

/// A longer table scrolls the overview out of a terminal.
const MAX_TERMINAL_ROWS: usize = 40;

const LEGEND: &str = "Gap closed is the mean in percent, with half the width of its 95% interval. \
    Time is the geometric mean in seconds, shifted by 1 s.";

/// What the legend adds where samples differ.
const UNEQUAL: &str = "The methods count on different instances, so compare them on the common ones, where all count.";

fn legend(summary: &Summary<'_>) -> String {
    if summary.has_unequal_samples() { format!("{LEGEND} {UNEQUAL}") } else { LEGEND.to_owned() }
}

/// A table for people, with the files that hold it.
pub struct Section {
    pub title: String,
    /// How to read it.
    pub note: String,
    /// What it shows, in plain sentences.
    pub findings: Vec<String>,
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
        if !is_taken(results, "families") {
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
        let comparisons = standard::Table::all(results);
        for table in &comparisons {
            let (name, caption, grid) = (&table.config.name, &table.config.caption, table.grid());
            let header = Vec::from_iter(grid.header.iter().map(|heading| escaped(heading)));
            let text = format!("{}. {}", caption.trim_end_matches('.'), table.note());
            let forms = [csv_bytes(&table.frame()?)?, latex::tabular(name, &text, &header, &grid).into_bytes()];
            let sections = tables.sections.len();
            tables.add(caption, &table.note(), grid, Some((name, forms)));
            tables.sections.get_mut(sections).into_iter().for_each(|section| section.findings = table.sentences());
        }
        if tables.overview.groups.len() < tables.by_class.groups.len() {
            tables.add("Overview", &legend(&tables.overview), summary_grid(results, &tables.overview), None);
        }
        let forms = [
            csv_bytes(&frames::summary(results, &tables.by_class)?)?,
            latex::summary(results, &tables.by_class).into_bytes(),
        ];
        tables.add(
            "By class",
            &legend(&tables.by_class),
            summary_grid(results, &tables.by_class),
            Some(("summary", forms)),
        );
        tables.add("The papers' claims", claims::NOTE, claims::grid(results, &comparisons, false), None);
        tables.add("Our own expectations", claims::NOTE, claims::grid(results, &comparisons, true), None);
        if let Some(table) = instances::Table::new(results) {
            let forms = [csv_bytes(&table.frame()?)?, table.latex().into_bytes()];
            tables.add("By instance", instances::NOTE, table.grid(), Some((instances::NAME, forms)));
        }
        let by_family = families::Table::new(results);
        if !by_family.is_empty() {
            let (grid, is_free) = (by_family.grid(), !is_taken(results, families::NAME));
            let header = Vec::from_iter(grid.header.iter().map(|heading| escaped(heading)));
            let forms = [
                csv_bytes(&by_family.frame()?)?,
                latex::tabular(families::NAME, families::NOTE, &header, &grid).into_bytes(),
            ];
            tables.add("By family", families::NOTE, grid, is_free.then_some((families::NAME, forms)));
        }
        tables.add("Left out", "The files that `where` or `split` has left out.", left_out(results), None);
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
            self.sections.push(Section {
                title: title.to_owned(),
                note: note.to_owned(),
                findings: Vec::new(),
                grid,
                files,
            });
        }
    }

    fn markdown(&self, results: &Results) -> String {
        let mut text = format!("<!-- {LAYOUT} -->\n# {}\n", grid::markdown_text(&results.manifest.config.name));
        for caveat in results.caveats() {
            text += &format!("\nNote: {caveat}.\n");
        }
        for Section { title, note, findings, grid, .. } in &self.sections {
            let note = if note.is_empty() { String::new() } else { grid::markdown_text(note) + "\n\n" };
            text += &format!("\n## {}\n\n{note}{}", grid::markdown_text(title), grid.markdown());
            text.extend(findings.iter().map(|finding| format!("\n{}\n", grid::markdown_text(finding))));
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
        text.extend(self.sections.iter().flat_map(|section| &section.findings).map(|finding| format!("\n{finding}")));
        for line in claims::lines(results, &standard::Table::all(results)) {
            text += &format!("\n{line}");
        }
        text.trim_end().to_owned()
    }
}

/// Whether a table of the config has the name of one of the report's own, which then gives way.
fn is_taken(results: &Results, name: &str) -> bool {
    let config = &results.manifest.config;
    let names = config.tables.iter().map(|table| &table.name).chain(config.comparisons.iter().map(|table| &table.name));
    names.into_iter().any(|own| own.eq_ignore_ascii_case(name))
}

fn left_out(results: &Results) -> Grid {
    let classes = results.manifest.config.classes.iter();
    let rows = classes.flat_map(|class| {
        class.left_out.iter().map(|(file, reason)| vec![class.name.clone(), file.clone(), reason.clone()])
    });
    Grid::new(&["class", "file", "reason"], 3, rows.collect())
}

fn summary_grid(results: &Results, summary: &Summary<'_>) -> Grid {
    let fixed = |value: Option<f64>, digits: usize| value.map_or("-".to_owned(), |value| format!("{value:.digits$}"));
    let is_global = results.manifest.config.methods.iter().any(|method| method.global.is_some());
    let is_unequal = summary.has_unequal_samples();
    // Each column, with its cell of a group of some instances; `None` if the table does not have it.
    let columns = |cell: &Cell, instances: usize| {
        let common = cell.common.map_or(cell.gap_closed, |common| common.gap_closed.some());
        let gap = if cell.counts.not_applicable == instances {
            "not-applicable".to_owned()
        } else {
            with_margin(cell.gap_closed, 1)
        };
        let all = [
            Some(("gap closed (%)", gap)),
            Some(("cuts", fixed(cell.cuts, 0))),
            Some(if is_global { ("nodes", fixed(cell.nodes, 0)) } else { ("rounds", fixed(cell.rounds, 1)) }),
            Some(("time (s)", fixed(cell.seconds, 3))),
            Some(("counted", format!("{} of {instances}", cell.counts.counted))),
            Some(("failed", cell.counts.failed.to_string())),
            results.manifest.config.proofs.then(|| ("proven", cell.proven.map(count_text).join(" of "))),
            is_global.then(|| ("solved", count_text(cell.solved))),
            is_global.then(|| ("at the solver's root (%)", with_margin(cell.solver_root_gap_closed, 1))),
            is_unequal.then(|| ("common", common.map_or(0, |common| common.count).to_string())),
            is_unequal.then(|| ("gap closed on common (%)", with_margin(common, 1))),
            is_unequal
                .then(|| ("time on common (s)", fixed(cell.common.map_or(cell.seconds, |common| common.seconds), 3))),
        ];
        all.into_iter().flatten()
    };
    let rows = summary.groups.iter().flat_map(|group| {
        group.cells.iter().zip(results.labels()).map(|(cell, label)| {
            let cells = columns(cell, group.cases.len()).map(|(_, text)| text);
            group.key.iter().cloned().chain([label.to_owned()]).chain(cells).collect()
        })
    });
    let first = summary.groups.iter().flat_map(|group| &group.cells).take(1);
    let header = summary
        .columns
        .iter()
        .copied()
        .chain(["method"])
        .chain(first.flat_map(|cell| columns(cell, 0)).map(|(heading, _)| heading));
    Grid::new(&Vec::from_iter(header), summary.columns.len() + 1, rows.collect())
}
