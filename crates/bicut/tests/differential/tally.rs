//! The count of the verdicts, and the limits on it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use bicut::Status;

use crate::judge::Verdict;
use crate::problem::Problem;
use crate::proofs::Worth;

const HEADINGS: [&str; 6] = ["right", "inapplicable", "unfinished", "tolerated", "failure", "wrong"];
const UNFINISHED: usize = 2;
const WRONG: usize = 5;

#[derive(Default)]
pub struct Tally {
    /// For each kind of run, the counts under [`HEADINGS`].
    runs: BTreeMap<String, [usize; 6]>,
    /// How `solve` ended, and whether the optimum was enumerated.
    pub statuses: BTreeMap<(Status, bool), usize>,
    /// On how many models each reduction or rewriting fired.
    pub fired: BTreeMap<String, usize>,
    /// For each kind of root, how many proofs have each [`Worth`].
    proofs: BTreeMap<String, [usize; 3]>,
    /// How many mutated proofs were refused, and how many accepted.
    pub mutations: [usize; 2],
    failed_models: BTreeSet<u64>,
    tolerated_models: BTreeSet<u64>,
}

/// For `bicut solve` or `bicut bound`.
fn save(seed: u64, run: &str, verdict: &dyn std::fmt::Debug, instance: &dyn Problem) {
    let test = std::thread::current().name().map(|name| bicut_basics::fingerprint(name)[..4].to_owned());
    let run = run.replace(", ", "-").replace(' ', "-");
    let name = format!("{}-{seed}-{run}.{}", test.unwrap_or_default(), instance.extension());
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, instance.to_string()).unwrap();
    println!("{}: {verdict:?}", path.display());
}

impl Tally {
    /// A model that is not answered is saved.
    pub fn add(&mut self, seed: u64, run: &str, verdict: Verdict, instance: &dyn Problem) {
        let column = match &verdict {
            Verdict::Right => 0,
            Verdict::Inapplicable => 1,
            Verdict::Unfinished => UNFINISHED,
            Verdict::Tolerated => 3,
            Verdict::Failure(_) => 4,
            Verdict::Wrong(_) => WRONG,
        };
        self.runs.entry(run.to_owned()).or_default()[column] += 1;
        if column >= UNFINISHED {
            save(seed, run, &verdict, instance);
        }
        self.tolerated_models.extend((verdict == Verdict::Tolerated).then_some(seed));
        if matches!(verdict, Verdict::Failure(_)) {
            self.failed_models.insert(seed);
        }
    }

    pub fn add_proof(&mut self, seed: u64, run: &str, worth: Worth, instance: &dyn Problem) {
        self.proofs.entry(run.to_owned()).or_default()[worth as usize] += 1;
        if worth != Worth::Reaches {
            save(seed, run, &worth, instance);
        }
    }

    pub fn count(&mut self, name: &str) {
        *self.fired.entry(name.to_owned()).or_default() += 1;
    }

    pub fn assert_fired(&self, names: &[&str], models: usize) {
        for name in names {
            assert!(50 * self.fired.get(*name).unwrap_or(&0) >= models, "`{name}` fires on under 2% of the models");
        }
    }

    /// Each kind of run may leave `unfinished_percent` of the models at a limit: a solver that never ends is never wrong.
    pub fn assert_passes(&self, models: usize, unfinished_percent: usize) {
        println!("{self}");
        assert_eq!(self.runs.values().map(|counts| counts[WRONG]).sum::<usize>(), 0, "some answers are wrong");
        assert!(self.tolerated_models.len() <= models.div_ceil(500), "too many optima rest on the tolerance");
        assert!(100 * self.failed_models.len() <= models, "over 1% of the models had a failure");
        for (run, &[_, assume, short]) in &self.proofs {
            // No rule covers its cuts for monomials of a degree above two.
            let lacking = short + if run == "polynomial-cover" { 0 } else { assume };
            assert!(100 * lacking <= models, "`{run}` lacks a full proof on over 1% of the models");
        }
        for (run, counts) in &self.runs {
            assert!(100 * counts[UNFINISHED] <= unfinished_percent * models, "`{run}` is unfinished too often");
        }
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(out, "{:26}{}", "", HEADINGS.map(|heading| format!("{heading:>14}")).concat())?;
        for (run, counts) in &self.runs {
            writeln!(out, "{run:26}{}", counts.map(|count| format!("{count:14}")).concat())?;
        }
        for (run, [reach, assume, short]) in &self.proofs {
            writeln!(out, "proofs of {run}: {reach} reach their bounds, {assume} assume cuts, {short} fall short")?;
        }
        writeln!(out, "mutated proofs: {} refused, {} accepted", self.mutations[0], self.mutations[1])?;
        for ((status, is_enumerated), count) in &self.statuses {
            let truth = if *is_enumerated { "enumeration" } else { "a planted point" };
            writeln!(out, "solve: {count} {status}, against {truth}")?;
        }
        for (name, count) in &self.fired {
            writeln!(out, "{name}: on {count} models")?;
        }
        write!(out, "{} models had a failure in some run", self.failed_models.len())
    }
}
