//! Sorting a figure's runs into positions and series.

use std::collections::HashMap;

use bicut_records::Figure;

use super::Undrawn;
use super::canvas::{PLAIN_STYLES, STYLES};
use crate::results::{Results, Run};
use crate::summary::class_columns;

/// The distinct values that runs have in some columns. Numbers are sorted; words keep the config's order.
pub struct Levels {
    pub values: Vec<Vec<String>>,
    /// For each run, the position of its values.
    pub of_run: Vec<usize>,
}

impl Levels {
    pub fn new(results: &Results, runs: &[Run<'_>], columns: &[String]) -> Self {
        let mut word_ranks: HashMap<String, usize> =
            results.labels().enumerate().map(|(rank, label)| (label.to_owned(), rank)).collect();
        let mut seen: HashMap<Vec<String>, usize> = HashMap::new();
        let mut levels: Vec<(Vec<f64>, Vec<String>, usize)> = Vec::new();
        let mut of_run = Vec::with_capacity(runs.len());
        for &run in runs {
            let values: Vec<_> = columns.iter().map(|column| results.value(run, column)).collect();
            let texts: Vec<String> =
                values.iter().map(|value| value.as_ref().map_or_else(String::new, ToString::to_string)).collect();
            of_run.push(*seen.entry(texts.clone()).or_insert_with(|| {
                let ranks = values.iter().zip(&texts).map(|(value, text)| {
                    let next = word_ranks.len();
                    value
                        .as_ref()
                        .and_then(|value| value.as_number())
                        .unwrap_or_else(|| *word_ranks.entry(text.clone()).or_insert(next) as f64)
                });
                levels.push((ranks.collect(), texts.clone(), levels.len()));
                levels.len() - 1
            }));
        }
        levels.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
        let mut positions = vec![0; levels.len()];
        levels.iter().enumerate().for_each(|(position, level)| positions[level.2] = position);
        Self {
            values: levels.into_iter().map(|level| level.1).collect(),
            of_run: of_run.into_iter().map(|level| positions[level]).collect(),
        }
    }
}

/// The series of a figure, each with its name in the legend and the position of its style.
pub struct Series {
    pub legend: Vec<(String, usize)>,
    pub of_run: Vec<usize>,
}

impl Series {
    pub fn new(results: &Results, figure: &Figure, runs: &[Run<'_>]) -> Result<Self, Undrawn> {
        let columns = if figure.group.is_empty() { &["method".to_owned()][..] } else { &figure.group };
        let Levels { values, of_run } = Levels::new(results, runs, columns);
        if values.is_empty() {
            return Err(Undrawn::Skipped("no run has a value for it".to_owned()));
        } else if values.len() > STYLES {
            return Err(Undrawn::Skipped(format!(
                "it would have {} series, and {STYLES} can be told apart; add a filter",
                values.len()
            )));
        }
        // A method keeps its style from figure to figure, unless that brings in needless stripes or dashes.
        let own_style =
            |texts: &Vec<String>| results.labels().position(|label| columns == ["method"] && label == texts[0]);
        let keeps_styles =
            values.iter().all(|texts| own_style(texts).is_some_and(|style| style < values.len().max(PLAIN_STYLES)));
        let legend = values.iter().enumerate().map(|(position, texts)| {
            let parts = columns.iter().zip(texts).map(|(column, text)| {
                if text.parse::<f64>().is_ok() && column != "method" {
                    format!("{column} = {text}")
                } else {
                    text.clone()
                }
            });
            (
                parts.collect::<Vec<_>>().join(", "),
                if keeps_styles { own_style(texts).unwrap_or(position) } else { position },
            )
        });
        Ok(Self { legend: legend.collect(), of_run })
    }
}

/// The columns of the classes in which these runs differ.
pub fn varying_columns<'r>(results: &'r Results, runs: impl Iterator<Item = Run<'r>>) -> Vec<&'r str> {
    let mut classes: Vec<usize> = runs.map(|run| run.case.class).collect();
    classes.dedup();
    let value = |class: usize, column: &str| results.manifest.config.classes[class].value(column);
    class_columns(results)
        .into_iter()
        .filter(|column| classes.iter().any(|&class| value(class, column) != value(classes[0], column)))
        .collect()
}
