//! The standard table of branch-and-bound methods, as in the release reports of SCIP.

#[cfg(test)]
mod calibration;
mod significance;
mod subset;
mod writing;

use bicut_basics::status::Status;
use bicut_records::{ComparisonTable, MethodSpec, Record};
use subset::{Outcome, is_all_optimal};
pub use subset::{Row, Test};

use crate::results::{Results, Run};
use crate::statistics::{NODE_SHIFT, TIME_SHIFT, mean};

const VIRTUAL_BEST: &str = "virtual best";
/// A run that ends at one of these counts with the time that it was given, so a tighter one would pass for speed.
const LIMITS: [&str; 2] = ["solve_time_limit", "node_limit"];
/// These say what counts as solved. A study may compare them on purpose.
const STANDARDS: [&str; 2] = ["gap", "tolerance"];

pub struct Table<'r> {
    pub config: ComparisonTable,
    /// The methods, and last the virtual best.
    labels: Vec<&'r str>,
    /// Each with a row for each label.
    subsets: Vec<(String, Vec<Row>)>,
    /// The instances on which some method has not run.
    left_out: usize,
    repeats: usize,
    /// By method, in which of the limits and in which of the standards it differs from the reference.
    other_limits: Vec<Option<String>>,
    other_standards: Vec<Option<String>>,
    has_node_limit: bool,
}

struct Instance {
    outcomes: Vec<Outcome>,
    /// Whether the methods took different paths in some repeat.
    has_other_paths: bool,
}

impl<'r> Table<'r> {
    pub fn all(results: &'r Results) -> Vec<Self> {
        results
            .manifest
            .config
            .comparison_tables()
            .into_iter()
            .filter_map(|config| Self::new(results, config))
            .collect()
    }

    fn new(results: &'r Results, config: ComparisonTable) -> Option<Self> {
        let has_solver = |run: &Run<'_>| results.manifest.config.methods[run.method].global.is_some();
        let runs = Vec::from_iter(results.select(&config.filter).filter(has_solver));
        let by_instance = || runs.chunk_by(|a, b| a.case.index == b.case.index);
        let mut labels = Vec::from_iter(by_instance().next()?.iter().map(|run| results.label(run.method)));
        let (methods, reference) = (labels.len(), labels.iter().position(|label| *label == config.relative_to)?);
        labels.push(VIRTUAL_BEST);
        let specs =
            Vec::from_iter(by_instance().next()?.iter().map(|run| &results.manifest.config.methods[run.method]));
        let [other_limits, other_standards] = [LIMITS, STANDARDS]
            .map(|names| Vec::from_iter(specs.iter().map(|own| difference(own, specs[reference], &names))));
        let unequal = Vec::from_iter((0..methods).filter(|&method| other_limits[method].is_some()));
        let has_node_limit =
            runs.iter().flat_map(|run| run.records().flatten()).any(|record| record.status == Status::NodeLimit);
        let instances = Vec::from_iter(by_instance().filter_map(|runs| Instance::new(results, runs)));

        let is_solved = |instance: &Instance| instance.outcomes.iter().any(|outcome| outcome.solved > 0.0);
        let holds = |subset: usize, instance: &Instance| match subset {
            0 => true,
            1 => is_solved(instance) && instance.has_other_paths,
            2 => is_all_optimal(&instance.outcomes),
            // The logarithm rounds, and a run at a limit of 10 s belongs to the bracket from 10 s.
            _ => {
                is_solved(instance)
                    && instance.outcomes.iter().any(|outcome| outcome.seconds() + 1e-9 >= config.brackets[subset - 3])
            }
        };
        let subsets = config.subsets().into_iter().enumerate().map(|(subset, name)| {
            let members =
                instances.iter().filter(|instance| holds(subset, instance)).map(|instance| &instance.outcomes[..]);
            (name, subset::rows(&Vec::from_iter(members), methods, reference, &unequal))
        });
        let (subsets, left_out) = (subsets.collect(), by_instance().count() - instances.len());
        let repeats = results.manifest.config.repeats.count;
        Some(Self { config, labels, subsets, left_out, repeats, other_limits, other_standards, has_node_limit })
    }

    pub fn row(&self, subset: &str, method: &str) -> Option<&Row> {
        let (_, rows) = self.subsets.iter().find(|(name, _)| name == subset)?;
        rows.get(self.labels.iter().position(|label| *label == method)?)
    }
}

/// The first of some settings in which two methods differ, in words.
fn difference(own: &MethodSpec, reference: &MethodSpec, names: &[&str]) -> Option<String> {
    names.iter().find_map(|name| {
        let (value, other) = (own.setting(name)?, reference.setting(name)?);
        (!value.same_as(other)).then(|| format!("its `{name}` is {value}, and that of {} is {other}", reference.label))
    })
}

impl Instance {
    /// `None` unless every method has had a try at each repeat.
    fn new(results: &Results, runs: &[Run<'_>]) -> Option<Self> {
        let has_tried = |record: &&Record| {
            !matches!(record.status, Status::Refused | Status::LicenceRefused | Status::NotApplicable)
        };
        let records = runs.iter().map(|run| run.records().map(|record| record.filter(has_tried)).collect());
        let records: Vec<Vec<&Record>> = records.collect::<Option<_>>()?;
        let nodes = |record: &Record| record.global.as_ref().map_or(0, |global| global.nodes);
        let outcome = |(run, records): (&Run<'_>, &Vec<&Record>)| {
            let limit = results.manifest.config.methods[run.method].setting("solve_time_limit")?.as_number()?;
            let is_builtin = results.manifest.config.methods[run.method].solver()? == "builtin";
            let over =
                |value: &dyn Fn(&Record) -> f64| mean(&Vec::from_iter(records.iter().map(|record| value(record))));
            // An external solver's limit starts after the cuts.
            let lead = |record: &Record| {
                record.trace.last().filter(|_| !is_builtin && record.cuts > 0).map_or(0.0, |last| last.seconds)
            };
            let seconds = |record: &Record| match record.status {
                Status::Optimal | Status::Infeasible | Status::Unbounded | Status::NodeLimit => record.seconds,
                _ => limit + lead(record),
            };
            Some(Outcome {
                log_seconds: over(&|record| (seconds(record) + TIME_SHIFT).ln())?,
                log_nodes: over(&|record| (nodes(record) as f64 + NODE_SHIFT).ln())?,
                solved: over(&|record| f64::from(record.status == Status::Optimal))?,
                // Within its `gap`, a solved model's bound is noise.
                gap_closed: mean(&Vec::from_iter(run.repeats().filter_map(|repeat| {
                    repeat
                        .measure("gap_closed")
                        .map(|gap| if repeat.measure("solved") == Some(1.0) { 100.0 } else { gap })
                }))),
            })
        };
        let paths = |records: &[&Record]| {
            Vec::from_iter(records.iter().map(|record| (record.status, nodes(record), record.cuts)))
        };
        Some(Self {
            outcomes: runs.iter().zip(&records).map(outcome).collect::<Option<_>>()?,
            has_other_paths: records.iter().any(|own| paths(own) != paths(&records[0])),
        })
    }
}
