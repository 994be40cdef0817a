//! The table that papers print: a row for each instance, and three columns for each method.

use polars::prelude::{DataFrame, PolarsResult};

use super::frames::column;
use super::latex;
use crate::grid::{Grid, bound_text, fixed};
use crate::results::{Case, Results, Run};
use crate::statistics::{TIME_SHIFT, mean};
use crate::summary::{Cell, typical_seconds};

pub const NAME: &str = "by-instance";

pub const NOTE: &str = "Bounds, gap closed in percent and time in seconds, with the best in bold. \
    A star marks a proven optimum, and a dagger a run that stopped at a limit. \
    The last rows have the mean gap closed, the geometric mean of the time, shifted by 1 s, and the runs that count in them.";

/// A longer table is of no use to a reader, who has `runs.csv`.
const MAX_ROWS: usize = 5000;

/// The heading and the measure of each column before the methods'.
const SIZES: [(&str, &str); 3] =
    [("variables", "model_variables"), ("rows", "model_rows"), ("products", "model_products")];
const FIRST_METHOD: usize = 1 + SIZES.len() + 2;
const OF_A_METHOD: [(&str, &str); 3] = [("bound", "bound"), ("closed (%)", "gap_closed"), ("time (s)", "seconds")];

pub struct Table<'r> {
    results: &'r Results,
    cases: Vec<&'r Case>,
}

impl<'r> Table<'r> {
    /// `None` if the config wants none, or has given its name to a table of its own.
    pub fn new(results: &'r Results) -> Option<Self> {
        let config = &results.manifest.config;
        let is_listed = |case: &&Case| config.instance_table.unwrap_or(!config.classes[case.class].files.is_empty());
        let cases: Vec<&Case> = results.cases.iter().filter(is_listed).collect();
        let is_taken = super::is_taken(results, NAME);
        ((1..=MAX_ROWS).contains(&cases.len()) && !is_taken).then_some(Self { results, cases })
    }

    fn runs(&self, case: &'r Case) -> impl Iterator<Item = Run<'r>> + use<'r> {
        (0..self.results.labels().len()).map(move |method| Run::new(case, method))
    }

    pub fn grid(&self) -> Grid {
        let first = [&["instance"][..], &SIZES.map(|size| size.0), &["McCormick", "best known"]].concat();
        let mut grid = Grid::new(&first, 1, self.cases.iter().map(|case| self.row(case)).collect());
        for label in self.results.labels() {
            grid.header.extend(OF_A_METHOD.map(|own| format!("{label}: {}", own.0)));
        }
        for (row, case) in self.cases.iter().enumerate() {
            grid.bold.extend(self.best_cells(case, &grid.rows[row]).into_iter().map(|column| (row, column)));
        }
        self.add_means(&mut grid);
        grid
    }

    fn row(&self, case: &'r Case) -> Vec<String> {
        let or_dash = |text: Option<String>| text.unwrap_or("-".to_owned());
        let mut row = vec![case.name.clone()];
        row.extend(SIZES.map(|size| or_dash(Run::new(case, 0).measure(size.1).map(|count| count.to_string()))));
        row.push(or_dash(case.mccormick.map(bound_text)));
        row.push(or_dash(case.best_known.map(|value| bound_text(value) + if case.proven_optimal { "*" } else { "" })));
        for run in self.runs(case) {
            // A run that stopped at a limit is never rounded up to 100.
            let dagger = if run.is_at_limit() { "†" } else { "" };
            row.push(run.measure("bound").map_or_else(|| run.status(), bound_text));
            row.push(or_dash(
                run.measure("gap_closed")
                    .map(|gap| fixed(if dagger.is_empty() || gap >= 100.0 { gap } else { gap.min(99.9) }, 1)),
            ));
            row.push(or_dash(run.geometric("seconds", TIME_SHIFT).map(|seconds| seconds_text(seconds) + dagger)));
        }
        row
    }

    /// The bounds and the gaps that read as the best one does, and of several such runs the least time.
    fn best_cells(&self, case: &'r Case, row: &[String]) -> Vec<usize> {
        let start = |run: &Run<'_>| FIRST_METHOD + OF_A_METHOD.len() * run.method;
        let bounds: Vec<(Run<'_>, f64)> =
            self.runs(case).filter_map(|run| Some((run, case.sign * run.measure("bound")?))).collect();
        let Some((best, _)) =
            bounds.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| self.results.labels().len() > 1)
        else {
            return Vec::new();
        };
        let level = |offset: usize| {
            let cells = bounds.iter().map(move |(run, _)| start(run) + offset);
            cells.filter(move |&cell| row[cell] == row[start(best) + offset] && row[cell] != "-")
        };
        let tied: Vec<usize> = level(usize::from(case.gap().is_some())).collect();
        let times = bounds
            .iter()
            .filter(|(run, _)| tied.len() > 1 && tied.iter().any(|cell| (start(run)..start(run) + 2).contains(cell)));
        let fastest = times
            .filter_map(|(run, _)| Some((start(run) + 2, run.geometric("seconds", TIME_SHIFT)?)))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        level(0).chain(level(1)).chain(fastest.map(|fastest| fastest.0)).collect()
    }

    fn add_means(&self, grid: &mut Grid) {
        let mut rows =
            ["mean", "counted"].map(|name| [vec![name.to_owned()], vec![String::new(); FIRST_METHOD - 1]].concat());
        let mut means = Vec::new();
        for method in 0..self.results.labels().len() {
            let values = |measure: &str| {
                Vec::from_iter(self.cases.iter().filter_map(|&case| Run::new(case, method).measure(measure)))
            };
            let (gaps, times) = (values("gap_closed"), values("seconds"));
            let seconds = typical_seconds(self.cases.iter().map(|&case| Run::new(case, method)));
            let texts = [mean(&gaps).map(|gap| fixed(gap, 1)), seconds.map(seconds_text)];
            means.extend(mean(&gaps).map(|gap| (rows[0].len() + 1, gap)));
            rows[0].push(String::new());
            rows[0].extend(texts.map(|text| text.unwrap_or("-".to_owned())));
            rows[1].extend([String::new(), gaps.len().to_string(), times.len().to_string()]);
        }
        let cells = Cell::of_methods(&self.cases, self.results.labels().len());
        if let Some(common) = cells.iter().find_map(|cell| cell.common) {
            let of_method = |cell: &Cell| {
                let (gap, seconds) =
                    cell.common.map_or((None, None), |common| (common.gap_closed.some(), common.seconds));
                [Some(String::new()), gap.map(|gap| fixed(gap.mean, 1)), seconds.map(seconds_text)]
                    .map(|text| text.unwrap_or("-".to_owned()))
            };
            let start =
                [format!("mean on the {} common", common.gap_closed.count)]
                    .into_iter()
                    .chain(vec![String::new(); FIRST_METHOD - 1]);
            grid.rows.extend(rows);
            return grid.rows.push(start.chain(cells.iter().flat_map(of_method)).collect());
        }
        if let Some(&(best, _)) = means.iter().max_by(|a, b| a.1.total_cmp(&b.1)).filter(|_| means.len() > 1) {
            let level = means.iter().filter(|(column, _)| rows[0][*column] == rows[0][best]);
            grid.bold.extend(level.map(|&(column, _)| (self.cases.len(), column)));
        }
        grid.rows.extend(rows);
    }

    pub fn latex(&self) -> String {
        let labels: Vec<&str> = self.results.labels().collect();
        let caption = format!("{}: each instance. {NOTE}", self.results.manifest.config.name);
        latex::longtable(NAME, &caption, &self.grid(), &labels, self.cases.len(), OF_A_METHOD.map(|own| own.0))
    }

    pub fn frame(&self) -> PolarsResult<DataFrame> {
        let of = |heading: &str, method: usize, measure: &str| {
            let of = |run: Run<'_>| {
                if measure == "seconds" { run.geometric(measure, TIME_SHIFT) } else { run.measure(measure) }
            };
            column(heading, &self.cases, |&case| of(Run::new(case, method)))
        };
        let mut columns = vec![column("instance", &self.cases, |case| case.name.clone())];
        columns.extend(SIZES.map(|(heading, measure)| {
            column(heading, &self.cases, |&case| Run::new(case, 0).measure(measure).map(|count| count as i64))
        }));
        columns.extend(["mccormick", "best_known"].map(|measure| of(measure, 0, measure)));
        for (method, label) in self.results.labels().enumerate() {
            columns.push(column(&format!("status: {label}"), &self.cases, |&case| Run::new(case, method).status()));
            columns.extend(OF_A_METHOD.map(|(_, measure)| of(&format!("{measure}: {label}"), method, measure)));
        }
        DataFrame::new(self.cases.len(), columns)
    }
}

fn seconds_text(seconds: f64) -> String {
    fixed(seconds, if seconds < 0.1 { 3 } else { 2 })
}
