//! Two results folders, run by run.

use std::collections::HashMap;

use bicut_basics::status::Status;
use bicut_basics::tolerance::ABSOLUTE_GAP;
use bicut_records::{Folder, MethodSpec, Record, Repeats, StoreError};
use serde::Serialize;

use crate::grid::Grid;
use crate::results::{Case, Results, Run};
use crate::statistics::mean;

/// Two bounds agree within this share of their size: the accuracy to which the engines solve.
pub const AGREEMENT: f64 = 1e-6;
/// A terminal gets the first few runs that do not agree.
const MAX_RUNS_SHOWN: usize = 10;

/// How the runs of a folder B compare with those of a folder A.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    tolerance: f64,
    methods: Vec<MethodComparison>,
    /// The runs that differ or are missing.
    runs: Vec<Disagreement>,
    /// Damaged records, and methods that have one label but other settings.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
struct MethodComparison {
    method: String,
    agree: usize,
    differ: usize,
    /// How many of those that differ stopped at a time limit, and so depend on the machine.
    differ_at_time_limit: usize,
    only_in_a: usize,
    only_in_b: usize,
    /// Means over the instances that have a gap closed in both.
    gap_closed_a: Option<f64>,
    gap_closed_b: Option<f64>,
    /// Totals over the instances that have a bound in both.
    seconds_a: f64,
    seconds_b: f64,
    time_ratio: Option<f64>,
}

#[derive(Clone, Debug, Serialize)]
struct Disagreement {
    instance: String,
    method: String,
    repeat: usize,
    a: Option<Ending>,
    b: Option<Ending>,
    is_other_model: bool,
}

#[derive(Clone, Copy, Debug, Serialize)]
struct Ending {
    status: Status,
    bound: Option<f64>,
}

/// Something of A and its counterpart in B.
type Pair<T> = [Option<T>; 2];

impl Comparison {
    /// Instances are matched by name. Methods are matched by their settings, or else by their label.
    pub fn of(a: &Folder, b: &Folder, tolerance: f64) -> Result<Self, StoreError> {
        let sides = [Results::load(a)?, Results::load(b)?];
        let damage = sides.iter().flat_map(|results| &results.damage);
        let warnings = damage.map(|damage| format!("{damage}; it is left out")).collect();
        let mut comparison = Self { tolerance, methods: Vec::new(), runs: Vec::new(), warnings };
        let cases = matched_cases(&sides);
        let [of_a, of_b] = sides.each_ref().map(|results| results.manifest.config.repeats);
        let repeats = of_a.count.max(of_b.count);
        if !of_a.is_once() && !of_b.is_once() && of_a.permute != of_b.permute {
            comparison.warnings.push("only one of the two folders has its repeats permuted".to_owned());
        }
        for methods in matched_methods(&sides) {
            let specs = [0, 1].map(|side| Some(&sides[side].manifest.config.methods[methods[side]?]));
            let of = |pair: &Pair<&'_ Case>, side: usize, repeat: usize| {
                let case = &sides[side].cases[pair[side]?.index];
                (repeat < case.repeats).then_some(Run { case, method: methods[side]?, repeat: Some(repeat) })
            };
            let runs =
                cases.iter().flat_map(|pair| (0..repeats).map(move |repeat| [0, 1].map(|side| of(pair, side, repeat))));
            comparison.add_method(specs, runs);
        }
        Ok(comparison)
    }

    fn add_method<'r>(&mut self, specs: Pair<&MethodSpec>, runs: impl Iterator<Item = Pair<Run<'r>>>) {
        let label = match specs {
            [Some(a), Some(b)] if a.label != b.label => format!("{} / {}", a.label, b.label),
            _ => specs.iter().flatten().next().map(|spec| spec.label.clone()).unwrap_or_default(),
        };
        if matches!(specs, [Some(a), Some(b)] if !a.is_like(b)) {
            self.warnings.push(format!("`{label}` has other settings or code in the two folders"));
        }
        let gaps = specs.iter().flatten().filter_map(|spec| spec.global.as_ref()?.get("gap")?.as_number());
        let gap = gaps.fold(0.0, f64::max);
        let mut own = MethodComparison { method: label, ..MethodComparison::default() };
        let mut gaps_closed = [Vec::new(), Vec::new()];
        for pair in runs {
            let both = |measure| pair[0]?.measure(measure).zip(pair[1]?.measure(measure));
            if let Some((a, b)) = both("gap_closed") {
                gaps_closed[0].push(a);
                gaps_closed[1].push(b);
            }
            if let Some((a, b)) = both("seconds") {
                own.seconds_a += a;
                own.seconds_b += b;
            }
            self.count(pair, gap, &mut own);
        }
        [own.gap_closed_a, own.gap_closed_b] = gaps_closed.map(|values| mean(&values));
        own.time_ratio = (own.seconds_a > 0.0).then(|| own.seconds_b / own.seconds_a);
        self.methods.push(own);
    }

    fn count(&mut self, pair: Pair<Run<'_>>, gap: f64, own: &mut MethodComparison) {
        let records = pair.map(|run| run?.record());
        let is_other_model = matches!(records.map(|record| record?.model.as_ref()), [Some(a), Some(b)] if a != b);
        match records {
            [None, None] => return,
            [Some(a), Some(b)] if !is_other_model && self.agree(a, b, gap) => return own.agree += 1,
            [Some(a), Some(b)] => {
                own.differ += 1;
                own.differ_at_time_limit += usize::from([a.status, b.status].contains(&Status::TimeLimit));
            }
            [Some(_), None] => own.only_in_a += 1,
            [None, Some(_)] => own.only_in_b += 1,
        }
        let instance = pair.iter().flatten().next().map(|run| run.case.name.clone()).unwrap_or_default();
        let repeat = pair.iter().flatten().find_map(|run| run.repeat).unwrap_or(0);
        let [a, b] = records.map(|record| record.map(|record| Ending { status: record.status, bound: record.bound }));
        self.runs.push(Disagreement { instance, method: own.method.clone(), repeat, a, b, is_other_model });
    }

    /// The bound of a solved model is only known to lie within the solver's `gap` of the optimum.
    fn agree(&self, a: &Record, b: &Record, gap: f64) -> bool {
        let same_bound = match (a.bound, b.bound) {
            (Some(first), Some(second)) => {
                let (size, difference) = (first.abs().max(second.abs()), (first - second).abs());
                let within_gap = a.status == Status::Optimal && difference <= (gap * size).max(ABSOLUTE_GAP);
                within_gap || difference <= self.tolerance * size.max(1.0)
            }
            (first, second) => first == second,
        };
        a.status == b.status && same_bound
    }

    fn total(&self, count: fn(&MethodComparison) -> usize) -> usize {
        self.methods.iter().map(count).sum()
    }

    /// Whether there are runs, and each one is in both folders with the same status and bound.
    pub fn agrees(&self) -> bool {
        self.runs.is_empty() && self.total(|method| method.agree) > 0
    }

    /// The whole comparison in one line.
    pub fn summary(&self) -> String {
        let (agree, differ) = (self.total(|method| method.agree), self.total(|method| method.differ));
        let mut line = format!("{agree} runs agree to {:e}, {differ} differ", self.tolerance);
        let at_limit = self.total(|method| method.differ_at_time_limit);
        if at_limit > 0 {
            line += &format!(" ({at_limit} at a time limit)");
        }
        line += &format!(", {} are missing", self.total(|method| method.only_in_a + method.only_in_b));
        let shifts = self.methods.iter().filter_map(|method| Some((method.gap_closed_b? - method.gap_closed_a?).abs()));
        if let Some(largest) = shifts.reduce(f64::max) {
            line += &format!("; mean gap closed differs by at most {largest:.2} points");
        }
        let seconds = |of: fn(&MethodComparison) -> f64| self.methods.iter().map(of).sum::<f64>();
        let ratio = seconds(|method| method.seconds_b) / seconds(|method| method.seconds_a);
        if ratio.is_finite() {
            line += &format!("; time ratio {ratio:.2}");
        }
        line
    }

    /// A table by method, the first runs that do not agree, and the summary.
    pub fn text(&self) -> String {
        let fixed = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.2}"));
        let rows = self.methods.iter().map(|own| {
            let counts = [own.agree, own.differ, own.only_in_a, own.only_in_b].map(|count| count.to_string());
            let numbers = [own.gap_closed_a, own.gap_closed_b, own.time_ratio].map(fixed);
            [own.method.clone()].into_iter().chain(counts).chain(numbers).collect()
        });
        let header =
            ["method", "agree", "differ", "missing in B", "missing in A", "gap closed A (%)", "B (%)", "time B / A"];
        let mut text = Grid::new(&header, 1, rows.collect()).plain() + "\n";
        // Runs that differ say more than missing ones.
        let (differing, missing): (Vec<_>, Vec<_>) =
            self.runs.iter().partition(|run| run.a.is_some() && run.b.is_some());
        for run in differing.into_iter().chain(missing).take(MAX_RUNS_SHOWN) {
            let note = if run.is_other_model { ", of another model" } else { "" };
            text += &format!(
                "{} / {}: A {}, B {}{note}\n",
                run.instance,
                Repeats::label(&run.method, run.repeat),
                shown(run.a),
                shown(run.b)
            );
        }
        if self.runs.len() > MAX_RUNS_SHOWN {
            text += &format!("and {} more, which --json lists\n", self.runs.len() - MAX_RUNS_SHOWN);
        }
        text + &self.summary()
    }
}

fn shown(ending: Option<Ending>) -> String {
    match ending {
        Some(Ending { status, bound: Some(bound) }) => format!("{bound} ({status})"),
        Some(Ending { status, bound: None }) => status.to_string(),
        None => "missing".to_owned(),
    }
}

fn matched_cases([a, b]: &[Results; 2]) -> Vec<Pair<&Case>> {
    let mut unmatched: HashMap<&str, &Case> = b.cases.iter().map(|case| (case.name.as_str(), case)).collect();
    let mut pairs: Vec<_> = a.cases.iter().map(|case| [Some(case), unmatched.remove(case.name.as_str())]).collect();
    pairs.extend(
        b.cases.iter().filter(|case| unmatched.contains_key(case.name.as_str())).map(|case| [None, Some(case)]),
    );
    pairs
}

/// The positions of the methods.
fn matched_methods(sides: &[Results; 2]) -> Vec<Pair<usize>> {
    let [a, b] = sides.each_ref().map(|results| &results.manifest.config.methods);
    let mut partners: Vec<Option<usize>> = vec![None; a.len()];
    let identities: [fn(&MethodSpec) -> String; 2] = [|spec| spec.key(0), |spec| spec.label.clone()];
    for identity in identities {
        for (first, spec) in a.iter().enumerate() {
            let is_free = |second: &usize| !partners.contains(&Some(*second));
            let found = (0..b.len()).filter(is_free).find(|&second| identity(&b[second]) == identity(spec));
            partners[first] = partners[first].or(found);
        }
    }
    let only_in_b = (0..b.len()).filter(|second| !partners.contains(&Some(*second))).map(|second| [None, Some(second)]);
    partners.iter().enumerate().map(|(first, &second)| [Some(first), second]).chain(only_in_b).collect()
}
