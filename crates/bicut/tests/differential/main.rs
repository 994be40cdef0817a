//! Every family and `solve` on random models, against a truth that shares no code with them: a planted point,
//! exact enumeration, and the same model stated in other ways. Some models have awkward magnitudes (`draw`), some
//! exactly tight decimals (`typed`), some convex structure (`convex`), and the others what must be rewritten (`logic` and `functions`).

mod as_written;
mod convex;
mod draw;
mod enumeration;
mod functions;
mod handoff;
mod instance;
mod judge;
mod logic;
mod problem;
mod proofs;
mod runs;
mod tally;
mod typed;
mod variants;

use std::collections::BTreeSet;
use std::ops::Range;

use bicut::Relaxation;
use bicut::model::{Domain, Model, Permuted};
use bicut_relaxation::{Handlers, Needs};
use instance::Instance;
use judge::{Truth, Verdict, judge_relaxation, judge_solve};
use problem::Problem;
use runs::{LOCAL_TANGENTS, Tree, method_names, relax, solve};
use tally::Tally;

/// The share of the models on which a kind of run may end at a limit. Some awkward ones have no bounds to branch on.
const UNFINISHED_AWKWARD_PERCENT: usize = 3;
const UNFINISHED_TYPED_PERCENT: usize = 1;
const UNFINISHED_OTHER_PERCENT: usize = 3;

/// What the typed models must exercise.
const REDUCTIONS: [&str; 13] = [
    "implied integers",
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
/// The family, as against the reduction of that name.
const PROPAGATED_BOUNDS: &str = "propagation, as a family";

#[test]
fn no_answer_on_an_awkward_model_is_wrong() {
    check_awkward(0..100);
}

#[test]
fn no_answer_on_a_typed_model_is_wrong() {
    check_typed(0..200);
}

#[test]
fn no_answer_on_a_model_with_logic_is_wrong() {
    check_rewritten(0..200, logic::draw, &logic::FORMS);
}

#[test]
fn no_answer_on_a_model_with_functions_is_wrong() {
    check_rewritten(0..100, functions::draw, &functions::FORMS);
}

#[test]
fn no_answer_on_a_model_with_convex_structure_is_wrong() {
    check_convex(0..100);
}

#[test]
#[ignore = "takes minutes"]
fn no_answer_on_many_more_models_with_convex_structure_is_wrong() {
    check_convex(more_seeds());
}

#[test]
#[ignore = "takes minutes"]
fn no_answer_on_many_more_models_with_logic_is_wrong() {
    check_rewritten(more_seeds(), logic::draw, &logic::FORMS);
}

#[test]
#[ignore = "takes minutes"]
fn no_answer_on_many_more_models_with_functions_is_wrong() {
    check_rewritten(more_seeds(), functions::draw, &functions::FORMS);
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
        let mut case = Case { seed, model: instance.read(), instance: &instance, truth, tally: &mut tally };
        case.solve("solve", "auto", Tree::Plain);
        case.relax_with_each_family();
        case.solve_with_another_family();
        case.solve_variants(&instance);
    }
    tally.assert_passes(seeds.count(), UNFINISHED_AWKWARD_PERCENT);
}

fn check_typed(seeds: Range<u64>) {
    let mut tally = Tally::default();
    for seed in seeds.clone() {
        let typed = typed::draw(seed);
        let (instance, truth) = (&typed.instance, Truth::of_decimals(&typed));
        let mut case = Case { seed, model: instance.read(), instance, truth, tally: &mut tally };
        case.count_reductions();
        // Its solution must not contradict a bound from presolving, so it comes first.
        case.solve("solve, no presolving", "auto", Tree::WithoutPresolving);
        case.solve("solve", "auto", Tree::Plain);
        case.solve("solve, cuts on the written model", "as-written", Tree::Plain);
        case.solve("solve, two threads", "mccormick", Tree::OnTwoThreads);
        case.solve_with_another_family();
        case.relax_with(PROPAGATED_BOUNDS);
        if typed.parts.len() == 1 {
            case.relax_with_each_family();
        }
        case.solve_with_rows(handoff::BINDING, handoff::binding);
        case.solve_with_rows(handoff::CALLED_BACK, handoff::called_back);
    }
    let models = seeds.count();
    tally.assert_passes(models, UNFINISHED_TYPED_PERCENT);
    tally.assert_fired(&REDUCTIONS, models);
    tally.assert_fired(&[PROPAGATED_BOUNDS, handoff::BINDING, handoff::CALLED_BACK], models);
    assert!(tally.mutations.iter().all(|&count| count > models), "too few mutated proofs were refused, or accepted");
}

fn check_rewritten<P: Problem>(seeds: Range<u64>, draw: fn(u64) -> (P, Truth), forms: &[&str]) {
    let mut tally = Tally::default();
    for seed in seeds.clone() {
        let (problem, truth) = draw(seed);
        let mut case = Case { seed, model: problem.read(), instance: &problem, truth, tally: &mut tally };
        case.count_forms();
        case.count_reductions();
        case.solve("solve, no presolving", "auto", Tree::WithoutPresolving);
        case.solve("solve", "auto", Tree::Plain);
        case.solve_with_another_family();
        case.relax_with_each_family();
        case.model = Permuted::new(&case.model, seed).model;
        case.solve("solve, permuted", "mccormick", Tree::Plain);
    }
    let models = seeds.count();
    tally.assert_passes(models, UNFINISHED_OTHER_PERCENT);
    tally.assert_fired(forms, models);
}

fn check_convex(seeds: Range<u64>) {
    let mut tally = Tally::default();
    for seed in seeds.clone() {
        let (instance, truth) = convex::draw(seed);
        let mut case = Case { seed, model: instance.read(), instance: &instance, truth, tally: &mut tally };
        case.count_reductions();
        case.count_tangents();
        case.relax_with(LOCAL_TANGENTS);
        case.solve("solve", "auto", Tree::Plain);
        case.solve("solve, cuts on the written model", "as-written", Tree::Plain);
        if instance.variables.len() < 5 {
            case.solve("solve, no cuts", "mccormick", Tree::Plain);
            case.solve("solve, no presolving", "mccormick", Tree::WithoutPresolving);
        }
    }
    let models = seeds.count();
    tally.assert_passes(models, UNFINISHED_OTHER_PERCENT);
    tally.assert_fired(
        &[convex::SUMS_OF_SQUARES, convex::CONE, convex::PERSPECTIVE, convex::AT_MINIMUM, LOCAL_TANGENTS],
        models,
    );
}

/// One model, and what is known of it so far.
struct Case<'a> {
    seed: u64,
    instance: &'a dyn Problem,
    model: Model,
    truth: Truth,
    tally: &'a mut Tally,
}

impl Case<'_> {
    fn count_reductions(&mut self) {
        let presolved = bicut_presolve::presolve_for_tree(&self.model, bicut_basics::clock::after(600.0));
        let parts = bicut_presolve::components(presolved.as_ref().map_or(&self.model, |presolved| &presolved.model));
        let reductions = presolved.into_iter().flat_map(|presolved| presolved.reductions);
        for reduction in reductions.chain(parts.map(|_| "independent parts")) {
            self.tally.count(reduction);
        }
    }

    /// Those at McCormick's optimum. A cone's has no product, and a perspective's has one and two variables.
    /// A form with two tangents has one at its minimum.
    fn count_tangents(&mut self) {
        let (Ok(domain), Some(point)) = (Domain::of(&self.model), relax(&self.model, "mccormick").point) else {
            return;
        };
        let (handlers, products) = (Handlers::new(&self.model), self.model.products().len());
        let (layout, _) = handlers.mccormick(&domain, Needs::Factors);
        let tangents = handlers.iter().flat_map(|handler| handler.tangents(&layout, &domain, &point, 1e-6, false));
        let mut forms = BTreeSet::new();
        let kinds = tangents.filter_map(|row| match row.entries.partition_point(|entry| entry.0 < products) {
            0 => Some(convex::CONE),
            1 if row.entries.len() == 3 => Some(convex::PERSPECTIVE),
            1 => None,
            count => {
                let is_first = forms.insert(Vec::from_iter(row.entries[..count].iter().map(|entry| entry.0)));
                (!is_first).then_some(convex::AT_MINIMUM)
            }
        });
        BTreeSet::from_iter(kinds).into_iter().for_each(|kind| self.tally.count(kind));
    }

    /// Each construct by its name, and by that with the form that it got.
    fn count_forms(&mut self) {
        let (rewriting, mut names) = (self.model.rewriting(), BTreeSet::new());
        for rewritten in &rewriting.constructs {
            let with = if rewritten.has_product { "a product" } else { "linear rows" };
            let binaries = if rewritten.binaries > 0 { " and binaries" } else { "" };
            names.extend([rewritten.construct.to_owned(), format!("{} with {with}{binaries}", rewritten.construct)]);
        }
        names.extend(rewriting.open_denominators.iter().map(|open| {
            if open.margin > 0.0 { "denominator with a margin" } else { "denominator of either sign" }.to_owned()
        }));
        names.iter().for_each(|name| self.tally.count(name));
    }

    fn solve(&mut self, run: &str, method: &str, tree: Tree) {
        let solved = solve(&self.model, method, tree);
        let verdict = judge_solve(self.instance, &self.model, self.truth, &solved);
        // Beside a pole, the tolerance on the rows admits any value.
        let is_at_pole = solved.result.end.primal.is_some_and(|value| self.instance.is_at_pole(value));
        if !matches!(verdict, Verdict::Wrong(_) | Verdict::Tolerated) && !is_at_pole {
            self.truth = self.truth.with(&solved.result);
        }
        self.tally.add(self.seed, run, verdict, self.instance);
        let is_reduced = || bicut_presolve::presolve(&self.model, bicut_basics::clock::after(600.0)).is_some();
        if method == "as-written" && solved.result.end.cuts > 0 && is_reduced() {
            self.tally.count(MAPPED_CUTS);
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

    /// Counts the models that get rows.
    fn solve_with_rows(&mut self, run: &str, with_rows: fn(&Model) -> Option<Model>) {
        let Some(model) = with_rows(&self.model) else { return };
        let verdict = judge_solve(self.instance, &model, self.truth, &solve(&model, "mccormick", Tree::Plain));
        self.tally.add(self.seed, run, verdict, self.instance);
        self.tally.count(run);
    }

    /// Counts the models on which it cuts.
    fn relax_with(&mut self, name: &str) {
        let (mccormick, result) = (relax(&self.model, "mccormick"), relax(&self.model, name));
        if !result.cuts.is_empty() {
            self.tally.count(name);
        }
        self.judge_root(name, &result, &mccormick);
    }

    fn judge_root(&mut self, name: &str, result: &Relaxation, floor: &Relaxation) {
        let mut verdict = judge_relaxation(self.instance, self.truth, result, floor);
        match proofs::judge(&self.model, self.truth, result, name != "sdp") {
            Ok(outcome) => {
                outcome.into_iter().for_each(|outcome| self.tally.add_proof(self.seed, name, outcome, self.instance))
            }
            Err(fault) => verdict = fault,
        }
        if let Some(proof) = result.proof.as_ref().filter(|_| self.truth.is_enumerated && !result.cuts.is_empty()) {
            match proofs::mutate(&self.model, self.truth, proof, self.seed) {
                Ok(accepted) => {
                    accepted.into_iter().for_each(|accepted| self.tally.mutations[usize::from(accepted)] += 1)
                }
                Err(fault) => verdict = fault,
            }
        }
        self.tally.add(self.seed, name, verdict, self.instance);
    }

    fn relax_with_each_family(&mut self) {
        let mccormick = relax(&self.model, "mccormick");
        for name in method_names() {
            let result = relax(&self.model, name);
            // A rough solve is valid, but need not reach McCormick's bound.
            let floor = if name.ends_with("first-order") { &result } else { &mccormick };
            self.judge_root(name, &result, floor);
        }
    }

    fn solve_variants(&mut self, instance: &Instance) {
        for variant in variants::variants(instance, self.seed) {
            let (model, truth) = (variant.instance.read(), self.truth.scaled(variant.objective_factor));
            let solved = solve(&model, "mccormick+row-hull", Tree::Plain);
            let verdict = judge_solve(&variant.instance, &model, truth, &solved);
            self.tally.add(self.seed, &format!("solve, {}", variant.name), verdict, &variant.instance);
        }
    }
}
