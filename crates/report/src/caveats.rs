//! What a reader of the numbers must know.

use std::collections::BTreeMap;

use bicut_basics::account::unchecked_cuts;
use bicut_basics::spelling::counted;
use bicut_basics::status::Status;
use bicut_records::Record;

use crate::results::Results;

/// A note names this many of the methods that share a value.
const MAX_LABELS: usize = 3;

impl Results {
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = self.damage.iter().map(|damage| format!("{damage}; it is left out")).collect();
        warnings.extend(self.caveats());
        warnings
    }

    pub fn caveats(&self) -> Vec<String> {
        let sound = || self.repeats().filter_map(|run| run.sound());
        let unaudited = |record: &Record| record.audited_cuts.map_or(0, |audited| record.cuts.saturating_sub(audited));
        let at_limit = sound().filter(|record| record.status == Status::TimeLimit).count();
        let versions = Some(self.versions().len()).filter(|&count| count > 1).unwrap_or(0);
        let caveats = [
            (self.jobs().filter(|job| job.2.is_none()).count(), "job has", "jobs have", "not run"),
            (sound().filter(|record| !record.certified).count(), "bound is", "bounds are", "not certified"),
            (
                sound()
                    .filter(|record| record.certified && unchecked_cuts(&record.families) > 0 && !record.is_proven())
                    .count(),
                "bound is",
                "bounds are",
                "certified only if cuts that nothing has checked are valid; `audit = true` checks them",
            ),
            (
                sound().filter(|record| record.certified && record.proof.is_some() && !record.is_proven()).count(),
                "certified bound has",
                "certified bounds have",
                "no proof that reaches it without assuming a cut",
            ),
            (at_limit, "run", "runs", "stopped at the time limit, where a bound depends on the machine"),
            (
                self.cases.iter().filter(|case| case.is_given).count(),
                "best known value comes",
                "best known values come",
                "from the table of optima, not from a checked point",
            ),
            (
                self.cases.iter().filter(|case| case.refutes_given).count(),
                "value that the table calls optimal was",
                "values that the table calls optimal were",
                "beaten by a checked point",
            ),
            (sound().map(unaudited).sum(), "cut was", "cuts were", "beyond the audit"),
            (versions, "version", "versions", "of bicut made these records"),
        ];
        let present = caveats.into_iter().filter(|caveat| caveat.0 > 0);
        present
            .map(|(count, one, several, rest)| format!("{} {rest}", counted(count, one, several)))
            .chain(self.unnamed_differences())
            .collect()
    }

    /// A note for each setting in which methods differ by their defaults alone.
    fn unnamed_differences(&self) -> Vec<String> {
        let mut labels: BTreeMap<&str, BTreeMap<&str, Vec<&str>>> = BTreeMap::new();
        for method in &self.manifest.config.methods {
            for (name, value) in &method.unnamed {
                labels.entry(name).or_default().entry(value).or_default().push(&method.label);
            }
        }
        let users = |(value, labels): (&&str, &Vec<&str>)| {
            let shown = Vec::from_iter(labels.iter().take(MAX_LABELS).map(|label| format!("`{label}`"))).join(", ");
            let more = if labels.len() > MAX_LABELS {
                format!(" and {} more", labels.len() - MAX_LABELS)
            } else {
                String::new()
            };
            format!("{value} in {shown}{more}")
        };
        let differing = labels.into_iter().filter(|(_, by_value)| by_value.len() > 1);
        let note = |(name, by_value): (&str, BTreeMap<&str, Vec<&str>>)| {
            let values = Vec::from_iter(by_value.iter().map(users)).join("; ");
            format!("the methods differ in `{name}`, which the config does not name: {values}")
        };
        differing.map(note).collect()
    }
}
