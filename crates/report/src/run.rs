//! One method on one instance, and its measures. The instance is the unit of every statistic, so its repeats are averaged first.

use bicut_basics::account::unchecked_cuts;
use bicut_basics::status::Status;
use bicut_records::{Quantity, Record};

use crate::integrals::{self, Between};
use crate::results::{Case, Results};
use crate::statistics::{mean, shifted_geometric_mean};

/// A bound leaves a gap if it is further than this share from the best point: the tolerance of
/// Tawarmalani, Richard and Chung's Table 1.
const REMAINING_GAP: f64 = 1e-5;

#[derive(Clone, Copy)]
pub struct Run<'r> {
    pub case: &'r Case,
    pub method: usize,
    /// `None` stands for all of them.
    pub repeat: Option<usize>,
}

impl<'r> Run<'r> {
    pub fn new(case: &'r Case, method: usize) -> Self {
        Self { case, method, repeat: None }
    }

    /// Each of its repeats alone.
    pub fn repeats(self) -> impl Iterator<Item = Self> + Clone {
        self.repeat
            .map_or(0..self.case.repeats, |own| own..own + 1)
            .map(move |repeat| Self { repeat: Some(repeat), ..self })
    }

    /// The records of its repeats; `None` for one that has not run.
    pub fn records(self) -> impl Iterator<Item = Option<&'r Record>> + Clone {
        let first = self.method * self.case.repeats;
        self.repeats().map(move |run| self.case.records[first + run.repeat.unwrap_or(0)].as_ref())
    }

    /// The first record that is sound, or else the first.
    pub fn record(&self) -> Option<&'r Record> {
        self.sound().or_else(|| self.records().flatten().next())
    }

    /// The first record of a method that ran without failing and gave a bound. Only such repeats enter a mean.
    pub fn sound(&self) -> Option<&'r Record> {
        self.records().flatten().find(|record| !record.status.is_failure() && record.bound.is_some())
    }

    pub fn status(&self) -> String {
        let mut statuses = self.records().map(|record| record.map(|record| record.status));
        match statuses.next().filter(|first| statuses.all(|status| status == *first)) {
            Some(Some(status)) => status.to_string(),
            Some(None) => "missing".to_owned(),
            None => "mixed".to_owned(),
        }
    }

    /// Whether any repeat ended at a limit.
    pub fn is_at_limit(&self) -> bool {
        self.records().flatten().any(|record| record.status.is_limit())
    }

    /// The mean over its repeats.
    pub fn measure(&self, name: &str) -> Option<f64> {
        match self.case.repeats {
            1 => self.measure_of_repeat(name),
            _ => mean(&self.values(name)),
        }
    }

    /// Their shifted geometric mean, for a statistic that is one.
    pub fn geometric(&self, name: &str, shift: f64) -> Option<f64> {
        match &self.values(name)[..] {
            [only] => Some(*only),
            values => shifted_geometric_mean(values, shift),
        }
    }

    fn values(&self, name: &str) -> Vec<f64> {
        self.repeats().filter_map(|run| run.measure_of_repeat(name)).collect()
    }

    fn measure_of_repeat(&self, name: &str) -> Option<f64> {
        let sizes = || self.case.search.as_ref()?.sizes;
        match name {
            "mccormick" => self.case.mccormick,
            "best_known" => self.case.best_known,
            "model_variables" => Some(sizes()?.variables as f64),
            "model_integers" => Some(sizes()?.integers as f64),
            "model_rows" => Some(sizes()?.rows as f64),
            "model_products" => Some(sizes()?.products as f64),
            "solved" => Some(f64::from(self.record()?.status == Status::Optimal)),
            "infeasible" => {
                let record = self.record().filter(|record| !record.status.is_failure());
                record.map(|record| f64::from(record.status == Status::Infeasible))
            }
            _ => self.measure_of(self.sound()?, name),
        }
    }

    fn measure_of(&self, record: &Record, name: &str) -> Option<f64> {
        match name {
            "gap_remains" => {
                let (bound, best) = (record.bound?, self.case.best_known?);
                Some(f64::from(self.case.sign * (best - bound) > REMAINING_GAP * best.abs().max(1.0)))
            }
            "proven_optimal" => Some(f64::from(self.case.proven_optimal)),
            "separating_share" => (record.seconds > 0.0).then(|| 100.0 * record.separating_seconds / record.seconds),
            "gap_closed" => self.case.gap_closed(record.bound?),
            "bound" => record.bound,
            "cuts" => Some(record.cuts as f64),
            "rounds" => Some(record.trace.len().saturating_sub(1) as f64),
            "seconds" => Some(record.seconds),
            "separating_seconds" => Some(record.separating_seconds),
            "solving_seconds" => Some(record.solving_seconds),
            "root_gap_closed" => self.case.gap_closed(record.trace.last()?.bound),
            "root_seconds" => Some(record.trace.last()?.seconds),
            "nodes" => Some(record.global.as_ref()?.nodes as f64),
            "peak_memory_mb" => record.peak_memory_mb,
            "root_bound" => Some(record.trace.last()?.bound),
            "solver_root_bound" => record.global.as_ref()?.root_bound,
            "solver_root_gap_closed" => self.case.gap_closed(record.global.as_ref()?.root_bound?),
            "unchecked_cuts" => (!record.families.is_empty()).then(|| unchecked_cuts(&record.families) as f64),
            "primal_bound" => record.global.as_ref()?.trace.last()?.primal,
            "primal_integral" => integrals::of(record, self.case.best_known, Between::PrimalAndBest),
            "dual_integral" => integrals::of(record, self.case.best_known, Between::DualAndBest),
            "primal_dual_integral" => integrals::of(record, None, Between::PrimalAndDual),
            "certified" => Some(f64::from(record.certified)),
            "bound_proven" => record.proof.as_ref().map(|_| f64::from(record.is_proven())),
            "proven_bound" => record.proof.as_ref()?.bound,
            "assumed_cuts" => {
                record.proof.as_ref().filter(|proof| proof.file.is_some()).map(|proof| proof.assumed_cuts as f64)
            }
            "audited_cuts" => Some(record.audited_cuts? as f64),
            _ => record.measures.get(name).copied(),
        }
    }

    /// The quantity's number for this run.
    pub fn number(&self, quantity: &Quantity, results: &Results) -> Option<f64> {
        let of =
            |run: Self| run.measure(&quantity.measure).or_else(|| results.value(run, &quantity.measure)?.as_number());
        let own = of(*self)?;
        let Some(label) = &quantity.baseline else { return Some(own) };
        let method = results.labels().position(|other| other == label).filter(|&method| method != self.method)?;
        Some(own - of(Run { method, ..*self })?)
    }
}
