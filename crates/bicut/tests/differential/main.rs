//! Every family and `solve` on random models of awkward magnitudes, against a truth that shares no code
//! with them: a planted point, exact enumeration, and the same model stated in other ways.

mod draw;
mod enumeration;
mod instance;
mod judge;
mod variants;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::Path;
use std::time::{Duration, Instant};

use bicut::model::Model;
use bicut::{Method, Relaxation, Run, Settings, SolveResult, Solver, Status};
use instance::Instance;
use judge::{Truth, Verdict, judge_relaxation, judge_solve};

/// Work is limited by counts, so that a seed gives the same verdict on any machine.
const MAX_ROUNDS: i64 = 8;
const MAX_NODES: i64 = 2000;

/// Families with the settings that take them through other code.
const VARIANTS: [&str; 5] = [
    "disjunctive, paper",
    "row-hull, aggregated",
    "lifted-cover, aggregated",
    "integer-cover, aggregated",
    "row-hull, first-order",
];

/// A few runs on very wide boxes reach this first. They count as unfinished, so that no verdict of failure depends on the clock.
const MAX_TIME: Duration = Duration::from_secs(5);

#[test]
fn no_answer_on_a_random_model_is_wrong() {
    check(0..100);
}

/// `just differential` sets the seeds, and runs this.
#[test]
#[ignore = "takes minutes"]
fn no_answer_on_many_more_models_is_wrong() {
    let number = |name: &str, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = number("FIRST_SEED", 100);
    check(first..first + number("MODELS", 200));
}

fn check(seeds: Range<u64>) {
    let mut tally = Tally::default();
    seeds.clone().for_each(|seed| check_model(seed, &mut tally));
    println!("{tally}");
    assert_eq!(tally.total(WRONG), 0);
    assert!(
        tally.tolerated_models.len() <= seeds.clone().count().div_ceil(500),
        "too many optima rest on the tolerance"
    );
    assert!(100 * tally.failed_models.len() <= seeds.count(), "over 1% of the models had a failure");
}

fn check_model(seed: u64, tally: &mut Tally) {
    let (instance, planted) = draw::draw(seed);
    let model = read(&instance);
    let mut truth = Truth::of(&instance, planted.as_deref());
    let solved = solve(&model, "auto");
    let verdict = judge_solve(&instance, &model, truth, &solved);
    if !matches!(verdict, Verdict::Wrong(_) | Verdict::Tolerated) {
        truth = truth.with(&solved);
    }
    tally.add(seed, "solve", verdict, &instance);
    *tally.statuses.entry((solved.status, truth.is_enumerated)).or_default() += 1;

    let mccormick = relax(&model, "mccormick");
    let names: Vec<&str> = bicut::families().iter().map(|family| family.describe().name).chain(VARIANTS).collect();
    for name in &names {
        let result = relax(&model, name);
        // A rough solve is valid, but need not reach McCormick's bound.
        let floor = if name.ends_with("first-order") { &result } else { &mccormick };
        tally.add(seed, name, judge_relaxation(&instance, truth, &result, floor), &instance);
    }
    let other = format!("mccormick+{}", names[1 + seed as usize % (names.len() - 1)]);
    tally.add(seed, "solve, another family", judge_solve(&instance, &model, truth, &solve(&model, &other)), &instance);

    for variant in variants::variants(&instance, seed) {
        let (model, truth) = (read(&variant.instance), truth.scaled(variant.objective_factor));
        let verdict = judge_solve(&variant.instance, &model, truth, &solve(&model, "mccormick+row-hull"));
        tally.add(seed, &format!("solve, {}", variant.name), verdict, &variant.instance);
    }
}

fn read(instance: &Instance) -> Model {
    bicut::parse_pip(&instance.to_string()).unwrap_or_else(|error| panic!("{error}\n{instance}"))
}

fn method(name: &str) -> Method {
    let (name, variant) = name.split_once(", ").unwrap_or((name, ""));
    let method = Method::parse(name, &bicut::families()).unwrap();
    let mut settings = Settings::default().with("max_rounds", MAX_ROUNDS);
    if variant == "aggregated" {
        settings = settings.with("aggregate", 3);
    } else if variant == "first-order" {
        settings = settings.with("engine", variant);
    } else if name.ends_with("auto") {
        settings = settings.with("max_rounds", 4 * MAX_ROUNDS);
    } else if variant == "paper" {
        // Each of its cuts takes longer than all rounds of another family.
        settings = settings.with("max_rounds", 2).with("max_blocks", 1).with("q", 2).with("max_vertices", 10);
    }
    method.configured(&settings).unwrap()
}

fn run() -> Run<'static> {
    let mut run = Run::default();
    run.deadline = Some(Instant::now() + MAX_TIME);
    run
}

fn relax(model: &Model, name: &str) -> Relaxation {
    bicut::relax(model, &method(name), &run())
}

fn solve(model: &Model, name: &str) -> SolveResult {
    let (method, settings) =
        (method(name), Settings::default().with("solver", "builtin").with("node_limit", MAX_NODES));
    Solver::new(&settings, &method).unwrap().solve(model, &method, &run(), &|_| {})
}

const HEADINGS: [&str; 6] = ["right", "inapplicable", "unfinished", "tolerated", "failure", "wrong"];
const WRONG: usize = 5;

#[derive(Default)]
struct Tally {
    /// For each kind of run, the counts under [`HEADINGS`].
    runs: BTreeMap<String, [usize; 6]>,
    /// How `solve` ended, and whether the optimum was enumerated.
    statuses: BTreeMap<(Status, bool), usize>,
    failed_models: BTreeSet<u64>,
    tolerated_models: BTreeSet<u64>,
}

impl Tally {
    /// A model that is not answered is saved, for `bicut solve` or `bicut bound`.
    fn add(&mut self, seed: u64, run: &str, verdict: Verdict, instance: &Instance) {
        let column = match &verdict {
            Verdict::Right => 0,
            Verdict::Inapplicable => 1,
            Verdict::Unfinished => 2,
            Verdict::Tolerated => 3,
            Verdict::Failure(_) => 4,
            Verdict::Wrong(_) => WRONG,
        };
        self.runs.entry(run.to_owned()).or_default()[column] += 1;
        if column >= 2 {
            let name = format!("{seed}-{}.pip", run.rsplit(' ').next().unwrap());
            let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
            std::fs::write(&path, instance.to_string()).unwrap();
            println!("{}: {verdict:?}", path.display());
        }
        self.tolerated_models.extend((verdict == Verdict::Tolerated).then_some(seed));
        if matches!(verdict, Verdict::Failure(_)) {
            self.failed_models.insert(seed);
        }
    }

    fn total(&self, column: usize) -> usize {
        self.runs.values().map(|counts| counts[column]).sum()
    }
}

impl std::fmt::Display for Tally {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        writeln!(out, "{:24}{}", "", HEADINGS.map(|heading| format!("{heading:>14}")).concat())?;
        for (run, counts) in &self.runs {
            writeln!(out, "{run:24}{}", counts.map(|count| format!("{count:14}")).concat())?;
        }
        for ((status, is_enumerated), count) in &self.statuses {
            writeln!(
                out,
                "solve: {count} {status}, against {}",
                if *is_enumerated { "enumeration" } else { "a planted point" }
            )?;
        }
        write!(out, "{} models had a failure in some run", self.failed_models.len())
    }
}
