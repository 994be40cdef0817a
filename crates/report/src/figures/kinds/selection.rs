//! Sorting a figure's runs into series and panels.

use std::collections::{HashMap, HashSet};

use bicut_records::{Figure, FigureKind, Filter, Statistic, level_texts};

use super::names;
use crate::aggregate::common_numbers;
use crate::figures::Undrawn;
use crate::figures::chart::{Datum, Panel, Series};
use crate::figures::style::{STYLES, Style};
use crate::grid::significant;
use crate::grouping::Groups;
use crate::results::{Results, Run};

/// More series cannot be told apart.
pub const MAX_SERIES: usize = 16;

pub struct Selection<'r> {
    pub series: Vec<Series>,
    /// The runs of each panel, by series.
    runs: Vec<Vec<Vec<Run<'r>>>>,
    /// The name and the title of each panel.
    panels: Vec<(String, Option<String>)>,
}

impl<'r> Selection<'r> {
    pub fn new(results: &Results, figure: &Figure, runs: &[Run<'r>]) -> Result<Self, Undrawn> {
        let (series, series_of_run) = series(results, figure, runs)?;
        let panels = Groups::new(results, runs, figure.panels.as_slice())?;
        let sorted = panels.members.iter().map(|members| {
            let mut by_series = vec![Vec::new(); series.len()];
            members.iter().for_each(|&run| by_series[series_of_run[run]].push(runs[run]));
            by_series
        });
        let named = panels.levels.iter().map(|level| {
            let name = level_texts(level).concat();
            let title = figure.panels.as_ref().map(|column| names::of_column_and_value(figure, column, &name));
            (name, title)
        });
        Ok(Self { runs: sorted.collect(), panels: named.collect(), series })
    }

    /// If the series of a panel have values on different instances: a sentence with their counts, and their means on the common ones.
    pub fn ends_on_common(&self, results: &Results, figure: &Figure) -> String {
        let mut text = String::new();
        for (by_series, (_, title)) in self.runs.iter().zip(&self.panels) {
            let samples = Vec::from_iter(by_series.iter().map(Vec::as_slice));
            let common = common_numbers(results, &figure.quantity, Statistic::Mean, &samples);
            let parts = self.series.iter().zip(samples).zip(&common).filter_map(|((series, runs), common)| {
                let count = runs.iter().filter(|run| run.number(&figure.quantity, results).is_some()).count();
                Some(format!(
                    "{} ({count} in all) {}",
                    series.label,
                    (*common)?.some().map_or("-".to_owned(), |own| significant(own.mean))
                ))
            });
            if let Some(first) = common.iter().flatten().next() {
                let place = title.as_ref().map_or_else(String::new, |title| format!(" for {title}"));
                text += &format!(
                    " The samples differ{place}; on the {} common instances the curves end at: {}.",
                    first.count,
                    Vec::from_iter(parts).join(", ")
                );
            }
        }
        text
    }

    /// The panels, with the data that `of_panel` makes of their runs, series by series.
    pub fn panels(&self, mut of_panel: impl FnMut(&[Vec<Run<'r>>]) -> Vec<Vec<Datum>>) -> Vec<Panel> {
        let panels = self.panels.iter().cloned().zip(&self.runs);
        panels.map(|((name, title), runs)| Panel { name, title, data: of_panel(runs), printed: Vec::new() }).collect()
    }
}

/// The series, and that of each run.
fn series(results: &Results, figure: &Figure, runs: &[Run<'_>]) -> Result<(Vec<Series>, Vec<usize>), Undrawn> {
    let config = &results.manifest.config;
    let columns = if figure.group.is_empty() { &["method".to_owned()][..] } else { &figure.group };
    let mut groups = Groups::new(results, runs, columns)?;
    if columns == ["method"] {
        groups.sort_by_key(|members| runs[members[0]].method);
    }
    // A series has its place among those of the whole experiment, so that it looks the same in every figure.
    let all: Vec<Vec<String>> = config.levels(columns, &Filter::new()).iter().map(level_texts).collect();
    let (mut series, mut names_of_groups): (Vec<Series>, Vec<String>) = Default::default();
    for (level, members) in groups.levels.iter().zip(&groups.members) {
        let (mut texts, method) = (level_texts(level), runs[members[0]].method);
        let style = match columns == ["method"] {
            true => Style::of_method(method).coloured(figure.look.colours.get(results.label(method))),
            false => Style::of_other(all.iter().position(|own| *own == texts).unwrap_or(series.len())),
        };
        // Along a line, the methods of one sweep are one series.
        if let Some(column) = columns.iter().position(|column| column == "method" && figure.kind == FigureKind::Line) {
            texts[column] = config.methods[method].label_without(&figure.x[0]);
        }
        let name = texts.join(", ");
        if series.len() <= MAX_SERIES && series.iter().all(|earlier| earlier.name != name) {
            let parts =
                columns.iter().zip(&texts).map(|(column, text)| names::of_column_and_value(figure, column, text));
            let label = figure.look.labels.get(&name).cloned().unwrap_or_else(|| Vec::from_iter(parts).join(", "));
            series.push(Series { name: name.clone(), label, style });
        }
        names_of_groups.push(name);
    }
    let series = arranged(figure, series)?;
    let positions: HashMap<&str, usize> = series.iter().map(|series| series.name.as_str()).zip(0..).collect();
    let of_run = groups.of_runs().into_iter().map(|group| positions[names_of_groups[group].as_str()]).collect();
    Ok((series, of_run))
}

/// In the config's order and colours.
pub fn arranged(figure: &Figure, mut series: Vec<Series>) -> Result<Vec<Series>, Undrawn> {
    if series.is_empty() {
        return Err(Undrawn::without_values());
    } else if series.len() > MAX_SERIES {
        return Err(Undrawn::Skipped(format!(
            "it would have over {MAX_SERIES} series, which cannot be told apart; add a filter"
        )));
    }
    let mut taken = HashSet::new();
    for own in &mut series {
        // Among very many methods, two may have one style.
        if !taken.insert((own.style.colour, own.style.pattern)) && !figure.look.colours.contains_key(&own.name) {
            let mut styles = (0..STYLES).rev().map(Style::of_other);
            own.style = styles.find(|style| taken.insert((style.colour, style.pattern))).unwrap_or(own.style);
        }
        own.style = own.style.coloured(figure.look.colours.get(&own.name));
    }
    series.sort_by_key(|own| figure.look.order.iter().position(|name| *name == own.name).unwrap_or(usize::MAX));
    Ok(series)
}
