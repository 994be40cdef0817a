//! Records joined with their experiment: best known values, gap closed, and the selection of runs.

use std::collections::{BTreeMap, BTreeSet};

use bicut_basics::parameters::Value;
use bicut_basics::status::Status;
use bicut_basics::tolerance::{ABSOLUTE_GAP, Gap, overshoots};
use bicut_records::{
    Damage, Filter, Folder, Instance, Job, Level, Manifest, Record, Repeats, Search, Source, StoreError, is_among,
    is_range,
};

pub use crate::run::Run;

/// Two solves of one relaxation differ by less than this share of the bound.
const SOLVER_NOISE: f64 = 1e-7;

/// An instance with its records. Values are in the sense of its objective.
pub struct Case {
    pub name: String,
    /// Its position, and that of its class.
    pub index: usize,
    pub class: usize,
    pub repeats: usize,
    pub search: Option<Record>,
    /// By method and then by repeat; `None` for a job that has not run.
    pub records: Vec<Option<Record>>,
    pub sign: f64,
    pub mccormick: Option<f64>,
    pub best_known: Option<f64>,
    pub proven_optimal: bool,
    /// Whether `best_known` is the value from the table of optima, which no stored point reaches.
    pub is_given: bool,
    /// Whether a stored point beats a value that the table calls optimal.
    pub refutes_given: bool,
}

impl Case {
    fn new(
        index: usize,
        instance: Instance,
        repeats: usize,
        search: Option<Record>,
        mut records: Vec<Option<Record>>,
    ) -> Self {
        let all = || search.iter().chain(records.iter().flatten());
        let sign = all().map(Record::sign).fold(1.0, f64::min);
        let found = all().filter_map(|record| record.value).map(|value| sign * value).reduce(f64::min);
        let given = if let Source::File(file) = &instance.source { file.given } else { None };
        // The sense is known only once a job has read the model.
        let given = given
            .filter(|_| all().any(|record| record.model.is_some()))
            .map(|given| (sign * given.value, given.is_optimal));
        let best_cost = found.into_iter().chain(given.map(|given| given.0)).reduce(f64::min);
        let is_given = given.is_some_and(|(cost, _)| found.is_none_or(|found| !Gap::DEFAULT.is_closed(cost, found)));
        let optimum = given.filter(|given| given.1).map(|given| given.0);
        let refutes_given = optimum.zip(found).is_some_and(|(optimum, found)| !Gap::DEFAULT.is_closed(found, optimum));
        let witness =
            if best_cost == found { "a feasible point of value" } else { "the value in the table of optima," };
        let mccormick = all().find_map(|record| record.trace.first()).map(|step| step.bound);
        let mut proven_optimal = optimum.is_some() && !refutes_given;
        for (record, cost) in records.iter_mut().flatten().zip(best_cost.into_iter().cycle()) {
            if record.status == Status::Infeasible || record.bound.is_some_and(|bound| overshoots(sign * bound, cost)) {
                let claim =
                    record.bound.take().map_or("infeasibility".to_owned(), |bound| format!("the bound {bound}"));
                record.message = Some(format!("{claim} contradicts {witness} {}", sign * cost));
                (record.status, record.certified, record.trace) = (Status::InvalidBound, false, Vec::new());
            }
            proven_optimal |= !record.status.is_failure()
                && record.bound.is_some_and(|bound| Gap::DEFAULT.is_closed(sign * bound, cost));
        }
        Self {
            name: instance.name,
            index,
            class: instance.class,
            repeats,
            is_given,
            refutes_given,
            search,
            records,
            sign,
            mccormick,
            best_known: best_cost.map(|cost| sign * cost),
            proven_optimal,
        }
    }

    /// The distance from the McCormick bound to the best known value, if there is one to speak of.
    pub fn gap(&self) -> Option<f64> {
        let (mccormick, best) = (self.mccormick?, self.best_known?);
        Some(self.sign * (best - mccormick)).filter(|&gap| gap > ABSOLUTE_GAP * best.abs().max(1.0))
    }

    /// In percent. Only a point's feasibility tolerance could take it above 100.
    pub fn gap_closed(&self, bound: f64) -> Option<f64> {
        let (gap, gain) = (self.gap()?, self.sign * (bound - self.mccormick?));
        let is_noise = gain.abs() <= (SOLVER_NOISE * bound.abs().max(1.0)).min(1e-4 * gap);
        Some(if is_noise { 0.0 } else { (100.0 * gain / gap).clamp(0.0, 100.0) })
    }
}

/// An experiment's results, without the feasible points.
pub struct Results {
    pub manifest: Manifest,
    pub cases: Vec<Case>,
    pub damage: Vec<Damage>,
}

impl Results {
    pub fn load(folder: &Folder) -> Result<Self, StoreError> {
        let manifest = folder.manifest()?;
        let (mut records, damage) = folder.latest(|mut record| {
            record.point = None;
            Box::new(record)
        })?;
        let keys = manifest.config.task_keys();
        let cases = manifest.config.instances().into_iter().enumerate().map(|(index, instance)| {
            let mut found = keys.iter().map(|key| records.remove(&instance.job(key)).map(|record| *record));
            let (search, methods) = (found.next().flatten(), found.collect());
            Case::new(index, instance, manifest.config.repeats.count, search, methods)
        });
        Ok(Self { cases: cases.collect(), manifest, damage })
    }

    pub fn labels(&self) -> impl ExactSizeIterator<Item = &str> + Clone {
        self.manifest.config.methods.iter().map(|method| method.label.as_str())
    }

    pub fn label(&self, method: usize) -> &str {
        &self.manifest.config.methods[method].label
    }

    /// Each method on each instance, with all its repeats.
    pub fn runs(&self) -> impl Iterator<Item = Run<'_>> + Clone {
        self.cases.iter().flat_map(|case| (0..self.labels().len()).map(move |method| Run::new(case, method)))
    }

    /// Each of those repeats.
    pub fn repeats(&self) -> impl Iterator<Item = Run<'_>> + Clone {
        self.runs().flat_map(Run::repeats)
    }

    /// The value of a column that the config decides, or of one that holds text.
    pub fn value(&self, run: Run<'_>, column: &str) -> Option<Value> {
        match column {
            "status" => Some(Value::Text(run.status())),
            "program" => Some(Value::Text(run.record()?.program.clone())),
            "message" => run.record()?.message.clone().map(Value::Text),
            "cuts_file" => run.record()?.cuts_file.clone().map(Value::Text),
            _ => self
                .manifest
                .config
                .value(Job { class: run.case.class, instance: &run.case.name, method: run.method }, column),
        }
    }

    pub fn level(&self, run: Run<'_>, columns: &[String]) -> Level {
        columns.iter().map(|column| self.value(run, column)).collect()
    }

    pub fn passes(&self, run: Run<'_>, filter: &Filter) -> bool {
        let value = |column: &str, wanted| {
            if is_range(wanted) { run.measure(column).map(Value::Real) } else { self.value(run, column) }
        };
        filter.iter().all(|(column, wanted)| is_among(value(column, wanted), wanted))
    }

    pub fn select<'r>(&'r self, filter: &Filter) -> impl Iterator<Item = Run<'r>> {
        self.runs().filter(move |&run| self.passes(run, filter))
    }

    /// The names of the families' own measures.
    pub fn own_measures(&self) -> BTreeSet<&str> {
        self.repeats()
            .filter_map(|run| run.record())
            .flat_map(|record| record.measures.keys().map(String::as_str))
            .collect()
    }

    /// Each job with its label and its repeat, the searches included.
    pub fn jobs(&self) -> impl Iterator<Item = (&Case, (&str, usize), Option<&Record>)> {
        self.cases.iter().flat_map(|case| {
            let names = self.labels().flat_map(|label| (0..case.repeats).map(move |repeat| (label, repeat)));
            let methods = names.zip(&case.records).map(move |(name, record)| (case, name, record.as_ref()));
            [(case, (Search::LABEL, 0), case.search.as_ref())].into_iter().chain(methods)
        })
    }

    /// The job, the status and the cause of each failure.
    pub fn failures(&self) -> impl Iterator<Item = [String; 3]> {
        self.failures_where(|_, _| true)
    }

    /// Those that are wanted, by the method's label and the status.
    pub fn failures_where(&self, is_wanted: impl Fn(&str, Status) -> bool) -> impl Iterator<Item = [String; 3]> {
        self.jobs().filter_map(move |(case, (label, repeat), record)| {
            let record = record.filter(|record| record.status.is_failure() && is_wanted(label, record.status))?;
            Some([
                format!("{} / {}", case.name, Repeats::label(label, repeat)),
                record.status.to_string(),
                record.message.clone().unwrap_or_default(),
            ])
        })
    }

    /// How many records each version of the program made.
    pub fn versions(&self) -> BTreeMap<&str, usize> {
        let mut versions = BTreeMap::new();
        self.jobs()
            .filter_map(|job| job.2)
            .for_each(|record| *versions.entry(record.program.as_str()).or_default() += 1);
        versions
    }
}
