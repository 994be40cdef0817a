//! A config's own tables: our numbers, with a paper's beside them.

use std::collections::HashMap;

use bicut_records::{MEASURES, Statistic, StudyColumn, StudyTable, level_texts};
use polars::prelude::{DataFrame, PolarsResult};

use super::common::{common, or_own};
use super::frames::column;
use super::latex;
use crate::aggregate::{POOLED, number_of, pools_methods};
use crate::grid::{Grid, bound_text, decimals_for, with_margin};
use crate::grouping::Groups;
use crate::results::{Results, Run};
use crate::statistics::Estimate;

const UNEQUAL: &str = "Some cells count on different instances. They have their number in brackets, and are compared beside that on the common ones.";

const ON_COMMON: &str = "on common";

const MAX_OWN_DECIMALS: usize = 3;

/// A cell lists up to this many different texts, and otherwise counts them.
const MAX_TEXTS: usize = 4;

/// These are shown to seven significant digits.
const OBJECTIVE_VALUES: [&str; 6] =
    ["bound", "root_bound", "solver_root_bound", "primal_bound", "mccormick", "best_known"];

/// What a column holds for each row.
enum Cells {
    Numbers(Vec<Option<Estimate>>),
    Texts(Vec<Option<String>>),
}

pub struct Table<'t> {
    table: &'t StudyTable,
    /// The values of each row in the columns `by`.
    keys: Vec<Vec<String>>,
    cells: Vec<Cells>,
    /// By column and row: the number on the common instances, where samples differ.
    common: Vec<Vec<Option<Estimate>>>,
    /// Whether a mean is over several methods.
    pools_methods: bool,
}

impl<'t> Table<'t> {
    pub fn new(results: &Results, table: &'t StudyTable) -> PolarsResult<Self> {
        let runs: Vec<Run<'_>> = results.runs().collect();
        let groups = Groups::new(results, &runs, &table.by)?;
        let members = groups.members.iter().map(|members| Vec::from_iter(members.iter().map(|&run| runs[run])));
        let mut rows: Vec<(Vec<String>, Vec<Run<'_>>)> = groups.levels.iter().map(level_texts).zip(members).collect();
        if table.rows.is_empty() {
            rows.retain(|(_, runs)| runs.iter().any(|&run| results.passes(run, &table.filter)));
        } else {
            let by_key: HashMap<_, _> = rows.into_iter().collect();
            let keys = table.rows.iter().map(|value| vec![value.to_string()]);
            rows = keys.map(|key| (key.clone(), by_key.get(&key).cloned().unwrap_or_default())).collect();
        }
        let (keys, runs): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let pools = |StudyColumn { quantity, statistic, .. }: &StudyColumn| {
            let pools = |runs: &Vec<Run<'_>>| {
                pools_methods(
                    results,
                    quantity,
                    runs.iter().copied().filter(|&run| results.passes(run, &quantity.filter)),
                )
            };
            *statistic == Statistic::Mean && runs.iter().any(pools)
        };
        let cells = table.columns.iter().map(|column| cells(results, column, &runs)).collect();
        Ok(Self {
            table,
            keys,
            cells,
            common: common(results, &table.columns, &runs),
            pools_methods: table.columns.iter().any(pools),
        })
    }

    pub fn note(&self) -> String {
        let has_interval = |(column, cells): (&StudyColumn, &Cells)| {
            !column.hides_interval
                && matches!(cells, Cells::Numbers(numbers) if numbers.iter().flatten().any(|number| number.margin.is_some()))
        };
        let has_intervals = self.table.columns.iter().zip(&self.cells).any(has_interval);
        let notes = [
            (has_intervals, "Means are given with their 95% confidence intervals."),
            (self.common.iter().flatten().any(Option::is_some), UNEQUAL),
            (has_intervals && self.pools_methods, POOLED),
        ];
        Vec::from_iter(notes.into_iter().filter(|note| note.0).map(|note| note.1)).join(" ")
    }

    pub fn grid(&self) -> Grid {
        let by: Vec<&str> = self.table.by.iter().map(String::as_str).collect();
        let mut grid = Grid::new(&by, by.len(), self.keys.clone());
        let mut add = |heading: &str, texts: Vec<String>| {
            grid.header.push(heading.to_owned());
            grid.rows.iter_mut().zip(texts).for_each(|(row, text)| row.push(text));
        };
        for ((column, cells), common) in self.table.columns.iter().zip(&self.cells).zip(&self.common) {
            let printed = column.paper.iter().map(|&mean| Some(Estimate { count: 1, mean, margin: None }));
            let mut texts = match cells {
                Cells::Numbers(numbers) => shown(column, &Vec::from_iter(numbers.iter().copied().chain(printed))),
                Cells::Texts(texts) => {
                    let texts = texts.iter().map(|text| text.clone().unwrap_or("-".to_owned()));
                    texts.chain(column.paper.iter().map(f64::to_string)).collect()
                }
            };
            let of_paper = texts.split_off(self.keys.len());
            if let Cells::Numbers(numbers) = cells
                && common.iter().any(Option::is_some)
            {
                let counted = |texts: Vec<String>, numbers: &[Option<Estimate>]| {
                    let with_count = |(text, number): (String, &Option<Estimate>)| {
                        number.map_or(text.clone(), |number| format!("{text} ({})", number.count))
                    };
                    Vec::from_iter(texts.into_iter().zip(numbers).map(with_count))
                };
                let common = or_own(common, numbers);
                add(&column.heading, counted(texts, numbers));
                add(ON_COMMON, counted(shown(column, &common), &common));
            } else {
                add(&column.heading, texts);
            }
            if !of_paper.is_empty() {
                add("paper", of_paper);
            }
        }
        grid
    }

    pub fn latex(&self) -> String {
        let mut header: Vec<String> = self.table.by.iter().map(|column| latex::escaped(column)).collect();
        for (column, common) in self.table.columns.iter().zip(&self.common) {
            header.push(column.latex_heading.clone().unwrap_or_else(|| latex::escaped(&column.heading)));
            header.extend(common.iter().flatten().next().map(|_| ON_COMMON.to_owned()));
            header.extend(column.paper.first().map(|_| "paper".to_owned()));
        }
        let stop = if self.table.caption.ends_with(['.', '?', '!']) { "" } else { "." };
        let caption = format!("{}{stop} {}", self.table.caption, self.note());
        latex::tabular(&self.table.name, caption.trim_end(), &header, &self.grid())
    }

    pub fn frame(&self) -> PolarsResult<DataFrame> {
        let keys =
            self.table.by.iter().enumerate().map(|(index, name)| column(name, &self.keys, |key| key[index].clone()));
        let mut columns = Vec::from_iter(keys);
        for (own, cells) in self.table.columns.iter().zip(&self.cells) {
            columns.push(match cells {
                Cells::Numbers(numbers) => column(&own.heading, numbers, |number| number.map(|number| number.mean)),
                Cells::Texts(texts) => column(&own.heading, texts, Clone::clone),
            });
            if own.paper.len() == self.keys.len() && !own.paper.is_empty() {
                columns.push(column(&format!("{} (paper)", own.heading), &own.paper, |&value| value));
            }
        }
        for ((own, cells), common) in self.table.columns.iter().zip(&self.cells).zip(&self.common) {
            let Cells::Numbers(numbers) = cells else { continue };
            let (name, on_common) = (|suffix: &str| format!("{} ({suffix})", own.heading), or_own(common, numbers));
            let count = |number: &Option<Estimate>| number.map_or(0, |number| number.count as i64);
            let more = [
                column(&name("n"), numbers, count),
                column(&name("common"), &on_common, |number| number.map(|number| number.mean)),
                column(&name("common n"), &on_common, count),
            ];
            for new in more.into_iter().filter(|_| common.iter().any(Option::is_some)) {
                columns.extend(columns.iter().all(|column| column.name() != new.name()).then_some(new));
            }
        }
        DataFrame::new(self.keys.len(), columns)
    }
}

fn cells(results: &Results, column: &StudyColumn, rows: &[Vec<Run<'_>>]) -> Cells {
    let quantity = &column.quantity;
    let rows: Vec<Vec<Run<'_>>> = rows
        .iter()
        .map(|runs| runs.iter().copied().filter(|&run| results.passes(run, &quantity.filter)).collect())
        .collect();
    let text = |&run: &Run<'_>| results.value(run, &quantity.measure).filter(|value| value.as_number().is_none());
    let is_measure = MEASURES.iter().any(|measure| measure.0 == quantity.measure);
    if is_measure || rows.iter().flatten().all(|run| text(run).is_none()) {
        return Cells::Numbers(
            rows.iter().map(|runs| number_of(results, quantity, column.statistic, runs.iter().copied())).collect(),
        );
    }
    let texts = rows.iter().map(|runs| Vec::from_iter(runs.iter().filter_map(text).map(|value| value.to_string())));
    if column.statistic == Statistic::Count {
        return Cells::Numbers(
            texts.map(|texts| Some(Estimate { count: texts.len(), mean: texts.len() as f64, margin: None })).collect(),
        );
    }
    let joined = texts.map(|mut texts| {
        texts.sort();
        texts.dedup();
        match texts.len() {
            0 => None,
            1..=MAX_TEXTS => Some(texts.join(", ")),
            count => Some(format!("{count} values")),
        }
    });
    Cells::Texts(joined.collect())
}

/// The same for a whole column: none for whole numbers, and otherwise three digits or more of the largest.
fn decimals(values: impl Iterator<Item = f64> + Clone) -> usize {
    let largest = values.clone().map(f64::abs).fold(1e-6, f64::max);
    match values.into_iter().all(|value| value.fract() == 0.0) {
        true => 0,
        false => (3.0 - (5.0 * largest).log10().floor()).max(0.0) as usize,
    }
}

fn shown(column: &StudyColumn, numbers: &[Option<Estimate>]) -> Vec<String> {
    let common = decimals(numbers.iter().flatten().map(|number| number.mean));
    let text = |number: &Option<Estimate>| {
        let Some(Estimate { count, mean, margin }) = *number else { return "-".to_owned() };
        // Runs that all have one value, such as a size, have no interval to speak of.
        let margin = margin
            .filter(|_| !column.hides_interval && numbers.iter().flatten().any(|number| number.margin > Some(0.0)));
        if column.digits.is_none() && OBJECTIVE_VALUES.contains(&column.quantity.measure.as_str()) {
            return bound_text(mean) + &margin.map_or_else(String::new, |margin| format!(" ± {}", bound_text(margin)));
        }
        // A small value beside a large one keeps two digits of its own.
        let own = if mean.fract() == 0.0 { 0 } else { decimals_for(mean, 2).min(MAX_OWN_DECIMALS) };
        with_margin(Some(Estimate { count, mean, margin }), column.digits.unwrap_or(common.max(own)))
    };
    numbers.iter().map(text).collect()
}
