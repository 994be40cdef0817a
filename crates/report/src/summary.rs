//! Means by group of classes and by method.

use std::collections::HashMap;

use bicut_basics::parameters::Value;
use bicut_basics::status::Status;
use bicut_records::Class;

use crate::results::{Case, Results, Run};
use crate::statistics::{Estimate, mean, shifted_geometric_mean};

/// The instances of a group, by what became of them. Each is counted once.
#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    /// In the mean of the gap closed.
    pub counted: usize,
    pub failed: usize,
    pub not_applicable: usize,
    /// McCormick is already exact, or gives no bound.
    pub no_gap: usize,
    pub no_point: usize,
    pub missing: usize,
}

/// One method on one group.
#[derive(Clone, Debug)]
pub struct Cell {
    pub counts: Counts,
    pub gap_closed: Option<Estimate>,
    pub cuts: Option<f64>,
    pub rounds: Option<f64>,
    pub nodes: Option<f64>,
    /// How many instances branch-and-bound solved.
    pub solved: usize,
    /// The shifted geometric mean.
    pub seconds: Option<f64>,
}

/// Instances that are averaged together.
pub struct Group<'r> {
    /// The first of its classes.
    pub class: &'r Class,
    /// Its values in the summary's columns.
    pub key: Vec<String>,
    pub cases: Vec<&'r Case>,
    /// By method.
    pub cells: Vec<Cell>,
}

pub struct Summary<'r> {
    /// The columns that tell the groups apart.
    pub columns: Vec<&'r str>,
    pub groups: Vec<Group<'r>>,
}

impl<'r> Summary<'r> {
    /// One group for each class.
    pub fn by_class(results: &'r Results) -> Self {
        Self::new(results, class_columns(results))
    }

    /// Sizes pooled: one group for each family and each value of its worded parameters, such as the signs.
    pub fn overview(results: &'r Results) -> Self {
        Self::new(results, class_columns(results).into_iter().filter(|column| is_worded(results, column)).collect())
    }

    fn new(results: &'r Results, columns: Vec<&'r str>) -> Self {
        let classes = &results.manifest.config.classes;
        let (mut groups, mut positions) = (Vec::new(), HashMap::new());
        for cases in results.cases.chunk_by(|a, b| a.class == b.class) {
            let class = &classes[cases[0].class];
            let shown =
                |column: &&str| class.value(column).filter(|_| *column != "class" || class.parameters.is_empty());
            let key: Vec<String> = columns
                .iter()
                .map(|column| shown(column).map_or_else(String::new, |value| value.to_string()))
                .collect();
            let position = *positions.entry(key.clone()).or_insert_with(|| {
                groups.push(Group { class, key, cases: Vec::new(), cells: Vec::new() });
                groups.len() - 1
            });
            groups[position].cases.extend(cases);
        }
        for group in &mut groups {
            group.cells = (0..results.labels().len())
                .map(|method| Cell::new(group.cases.iter().map(|&case| Run { case, method })))
                .collect();
        }
        Self { columns, groups }
    }
}

/// The columns that name a class: its parameters, its family if there are several, and for files its name.
pub fn class_columns(results: &Results) -> Vec<&str> {
    let config = &results.manifest.config;
    let family = config.classes.iter().any(|class| class.family != config.classes[0].family).then_some("family");
    let name = config.classes.iter().any(|class| class.parameters.is_empty()).then_some("class");
    family.into_iter().chain(name).chain(config.parameter_names()).collect()
}

pub fn is_worded(results: &Results, column: &str) -> bool {
    results.manifest.config.classes.iter().any(|class| matches!(class.value(column), Some(Value::Text(_))))
}

impl Cell {
    fn new<'r>(runs: impl Iterator<Item = Run<'r>> + Clone) -> Self {
        let mut counts = Counts::default();
        for run in runs.clone() {
            *match run.record().map(|record| record.status) {
                None => &mut counts.missing,
                Some(status) if status.is_failure() => &mut counts.failed,
                Some(Status::NotApplicable) => &mut counts.not_applicable,
                Some(status) if status.is_limit() && run.sound().is_none() => &mut counts.failed,
                _ if run.case.best_known.is_none() => &mut counts.no_point,
                _ if run.measure("gap_closed").is_none() => &mut counts.no_gap,
                _ => &mut counts.counted,
            } += 1;
        }
        let values = |measure: &str| runs.clone().filter_map(|run| run.measure(measure)).collect::<Vec<f64>>();
        Self {
            counts,
            gap_closed: Estimate::of(&values("gap_closed")),
            cuts: mean(&values("cuts")),
            rounds: mean(&values("rounds")),
            nodes: mean(&values("nodes")),
            solved: runs
                .clone()
                .filter_map(|run| run.sound())
                .filter(|record| record.status == Status::Optimal)
                .count(),
            seconds: shifted_geometric_mean(&values("seconds")),
        }
    }
}
