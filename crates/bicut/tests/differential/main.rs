//! Every family and `solve` on random models, against a truth that shares no code with them: a planted point,
//! exact enumeration, and the same model stated in other ways. Some models have awkward magnitudes (`draw`), and the
//! others exactly tight decimals (`typed`).

mod as_written;
mod draw;
mod enumeration;
mod instance;
mod judge;
mod runs;
mod tally;
mod typed;
mod variants;

use std::ops::Range;

use bicut::model::Model;
use instance::Instance;
use judge::{Truth, Verdict, judge_relaxation, judge_solve};
use runs::{Tree, method_names, read, relax, solve};
use tally::Tally;

/// The share of the models on which a kind of run may end at a limit. Some awkward ones have no bounds to branch on.
const UNFINISHED_AWKWARD_PERCENT: usize = 3;
const UNFINISHED_TYPED_PERCENT: usize = 1;

/// What the typed models must exercise.
const REDUCTIONS: [&str; 12] = [
    "slack variables",
    "equations of two variables",
    "propagation",
    "probing",
    "squares of binaries",
    "fixed variables",
    "redundant rows",
    "coefficient tightening",
    "dual fixing",
    "concave variables",
    "independent parts",
    MAPPED_CUTS,
];
const MAPPED_CUTS: &str = "cuts mapped forward";

#[test]
fn no_answer_on_an_awkward_model_is_wrong() {
    check_awkward(0..100);
}

#[test]
fn no_answer_on_a_typed_model_is_wrong() {
    check_typed(0..200);
}

#[test]
#[ignore = "takes minutes"]
fn no_answer_on_many_more_awkward_models_is_wrong() {
    check_awkward(more_seeds());
}

#[test]
#[ignore = "takes minutes"]
fn no_answer_on_many_more_typed_models_is_wrong() {
    check_typed(more_seeds());
}

/// `just differential` sets them.
fn more_seeds() -> Range<u64> {
    let number = |name: &str, default: u64| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let first = number("FIRST_SEED", 200);
    first..first + number("MODELS", 200)
}

fn check_awkward(seeds: Range<u64>) {
    let mut tally = Tally::default();
    for seed in seeds.clone() {
        let (instance, planted) = draw::draw(seed);
        let truth = Truth::of(&instance, planted.as_deref());
        let mut case = Case { seed, model: read(&instance), instance: &instance, truth, tally: &mut tally };
        case.solve("solve", "auto", Tree::Plain);
        case.relax_with_each_family();
        case.solve_with_another_family();
        case.solve_variants();
    }
    tally.assert_passes(seeds.count(), UNFINISHED_AWKWARD_PERCENT);
}

fn check_typed(seeds: Range<u64>) {
    let mut tally = Tally::default();
    for seed in seeds.clone() {
        let typed = typed::draw(seed);
        let (instance, truth) = (&typed.instance, Truth::of_decimals(&typed));
        let mut case = Case { seed, model: read(instance), instance, truth, tally: &mut tally };
        case.count_reductions();
        // Its solution must not contradict a bound from presolving, so it comes first.
        case.solve("solve, no presolving", "auto", Tree::WithoutPresolving);
        case.solve("solve", "auto", Tree::Plain);
        case.solve("solve, cuts on the written model", "as-written", Tree::Plain);
        case.solve("solve, two threads", "mccormick", Tree::OnTwoThreads);
        case.solve_with_another_family();
        if typed.parts.len() == 1 {
            case.relax_with_each_family();
        }
    }
    let models = seeds.count();
    tally.assert_passes(models, UNFINISHED_TYPED_PERCENT);
    for reduction in REDUCTIONS {
        assert!(
            50 * tally.reductions.get(reduction).unwrap_or(&0) >= models,
            "`{reduction}` fires on under 2% of the models"
        );
    }
}

/// One model, and what is known of it so far.
struct Case<'a> {
    seed: u64,
    instance: &'a Instance,
    model: Model,
    truth: Truth,
    tally: &'a mut Tally,
}

impl Case<'_> {
    fn count_reductions(&mut self) {
        let presolved = bicut_presolve::presolve(&self.model, bicut_basics::clock::after(600.0));
        let parts = bicut_presolve::components(presolved.as_ref().map_or(&self.model, |presolved| &presolved.model));
        let reductions = presolved.into_iter().flat_map(|presolved| presolved.reductions);
        for reduction in reductions.chain(parts.map(|_| "independent parts")) {
            *self.tally.reductions.entry(reduction).or_default() += 1;
        }
    }

    fn solve(&mut self, run: &str, method: &str, tree: Tree) {
        let solved = solve(&self.model, method, tree);
        let verdict = judge_solve(self.instance, &self.model, self.truth, &solved);
        if !matches!(verdict, Verdict::Wrong(_) | Verdict::Tolerated) {
            self.truth = self.truth.with(&solved.result);
        }
        self.tally.add(self.seed, run, verdict, self.instance);
        let is_reduced = || bicut_presolve::presolve(&self.model, bicut_basics::clock::after(600.0)).is_some();
        if method == "as-written" && solved.result.end.cuts > 0 && is_reduced() {
            *self.tally.reductions.entry(MAPPED_CUTS).or_default() += 1;
        }
        if run == "solve" {
            *self.tally.statuses.entry((solved.result.status, self.truth.is_enumerated)).or_default() += 1;
        }
    }

    fn solve_with_another_family(&mut self) {
        let names = method_names();
        let method = format!("mccormick+{}", names[1 + self.seed as usize % (names.len() - 1)]);
        self.solve("solve, another family", &method, Tree::Plain);
    }

    fn relax_with_each_family(&mut self) {
        let mccormick = relax(&self.model, "mccormick");
        for name in method_names() {
            let result = relax(&self.model, name);
            // A rough solve is valid, but need not reach McCormick's bound.
            let floor = if name.ends_with("first-order") { &result } else { &mccormick };
            self.tally.add(self.seed, name, judge_relaxation(self.instance, self.truth, &result, floor), self.instance);
        }
    }

    fn solve_variants(&mut self) {
        for variant in variants::variants(self.instance, self.seed) {
            let (model, truth) = (read(&variant.instance), self.truth.scaled(variant.objective_factor));
            let solved = solve(&model, "mccormick+row-hull", Tree::Plain);
            let verdict = judge_solve(&variant.instance, &model, truth, &solved);
            self.tally.add(self.seed, &format!("solve, {}", variant.name), verdict, &variant.instance);
        }
    }
}
