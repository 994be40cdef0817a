//! Means by group of classes and by method.

use bicut_basics::parameters::Value;
use bicut_basics::status::Status;
use bicut_records::Class;
use polars::prelude::PolarsResult;

use crate::aggregate::on_common_instances;
use crate::grouping::rows_by;
use crate::results::{Case, Results, Run};
use crate::statistics::{Estimate, TIME_SHIFT, mean, shifted_geometric_mean};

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
    pub solver_root_gap_closed: Option<Estimate>,
    pub cuts: Option<f64>,
    pub rounds: Option<f64>,
    pub nodes: Option<f64>,
    /// How many instances branch-and-bound solved, on average over the repeats.
    pub solved: f64,
    /// Likewise for the bounds that have a proof, and for all that one was asked for.
    pub proven: [f64; 2],
    /// Where the methods of its group count on different instances: its numbers on those that all have.
    pub common: Option<Common>,
    /// The shifted geometric mean.
    pub seconds: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub struct Common {
    pub gap_closed: Estimate,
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
    /// Whether the methods of some group count on different instances.
    pub fn has_unequal_samples(&self) -> bool {
        self.groups.iter().flat_map(|group| &group.cells).any(|cell| cell.common.is_some())
    }

    /// One group for each class.
    pub fn by_class(results: &'r Results) -> PolarsResult<Self> {
        Self::new(results, class_columns(results))
    }

    /// Sizes pooled: one group for each family and each value of its worded parameters, such as the signs.
    pub fn overview(results: &'r Results) -> PolarsResult<Self> {
        Self::new(results, class_columns(results).into_iter().filter(|column| is_worded(results, column)).collect())
    }

    fn new(results: &'r Results, columns: Vec<&'r str>) -> PolarsResult<Self> {
        let class_of = |case: &Case| &results.manifest.config.classes[case.class];
        let shown = |case: &Case, column: &str| {
            let class = class_of(case);
            class
                .value(column)
                .filter(|_| column != "class" || class.parameters.is_empty())
                .map(|value| value.to_string())
        };
        let keys = columns.iter().map(|column| results.cases.iter().map(|case| shown(case, column)).collect());
        let groups = rows_by(keys.collect(), results.cases.len())?.into_iter().map(|members| {
            let cases: Vec<&Case> = members.iter().map(|&case| &results.cases[case]).collect();
            let key = columns.iter().map(|column| shown(cases[0], column).unwrap_or_default()).collect();
            Group { class: class_of(cases[0]), key, cells: Cell::of_methods(&cases, results.labels().len()), cases }
        });
        Ok(Self { groups: groups.collect(), columns })
    }
}

/// The columns of the classes in which these runs differ.
pub fn varying_columns<'r>(results: &'r Results, runs: impl Iterator<Item = Run<'r>>) -> Vec<&'r str> {
    let mut classes: Vec<usize> = runs.map(|run| run.case.class).collect();
    classes.dedup();
    let value = |class: usize, column: &str| results.manifest.config.classes[class].value(column);
    let varies = |column: &&str| classes.iter().any(|&class| value(class, column) != value(classes[0], column));
    class_columns(results).into_iter().filter(varies).collect()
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
    pub fn of_methods(cases: &[&Case], methods: usize) -> Vec<Self> {
        let runs =
            Vec::from_iter((0..methods).map(|method| Vec::from_iter(cases.iter().map(|&case| Run::new(case, method)))));
        let common = on_common_instances(&Vec::from_iter(runs.iter().map(Vec::as_slice)), |run| {
            run.measure("gap_closed").is_some()
        });
        let of_common = |runs: Vec<Run<'_>>| Common {
            gap_closed: Estimate::of(&Vec::from_iter(runs.iter().filter_map(|run| run.measure("gap_closed"))))
                .unwrap_or(Estimate::NONE),
            seconds: typical_seconds(runs.into_iter()),
        };
        runs.iter()
            .zip(common)
            .map(|(runs, common)| Self { common: common.map(of_common), ..Self::new(runs.iter().copied()) })
            .collect()
    }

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
            solver_root_gap_closed: Estimate::of(&values("solver_root_gap_closed")),
            cuts: mean(&values("cuts")),
            rounds: mean(&values("rounds")),
            nodes: mean(&values("nodes")),
            solved: values("solved").iter().sum::<f64>() + 0.0,
            proven: [values("bound_proven").iter().sum::<f64>() + 0.0, values("bound_proven").len() as f64],
            seconds: typical_seconds(runs.clone()),
            common: None,
        }
    }
}

/// The time that every table calls `time (s)`: the shifted geometric mean.
pub fn typical_seconds<'r>(runs: impl Iterator<Item = Run<'r>>) -> Option<f64> {
    shifted_geometric_mean(&Vec::from_iter(runs.filter_map(|run| run.geometric("seconds", TIME_SHIFT))), TIME_SHIFT)
}
