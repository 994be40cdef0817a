//! No plug-in, however it answers, makes a bound or an optimum wrong.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::parameters::Settings;
use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_cut_loop::{RootBox, Run};
use bicut_model::{Interval, Model, ProductId, VarId};
use bicut_plugins::*;
use bicut_relaxation::Dimension;
use bicut_testkit::{Kind, optimum_of_one_row, random_model};

const KINDS: [Kind; 6] = [Kind::Covering, Kind::Mixed, Kind::Linear, Kind::AnyBox, Kind::Binary, Kind::Equality];

fn solve(model: &Model, choice: &Settings, own: &[Plugin], threads: usize) -> SolveResult {
    let plugins = Choice::new(choice, &[&bicut_defaults::plugins(), own].concat()).unwrap();
    let settings = Settings::default().with("solver", "builtin").with("node_limit", 200_000);
    let settings: SolveSettings = settings.validate(&solve_parameters()).unwrap().read().unwrap();
    let (method, mut run) = (bicut_separation::without_cuts(), Run::default());
    run.threads = threads;
    let task = Task {
        model,
        method: &method,
        settings: &settings,
        plugins: &plugins,
        run: &run,
        watch: &|_| {},
        accepts: &|_| true,
    };
    bicut_tree::solve(task, &RootBox::of(model, clock::never()).unwrap(), Instant::now())
}

/// Returns the nodes of all models.
fn assert_optimal(choice: Settings, own: &[Plugin], threads: usize) -> usize {
    let mut nodes = 0;
    for (kind, seed) in KINDS.into_iter().flat_map(|kind| (0..20).map(move |seed| (kind, seed))) {
        let model = random_model(kind, seed, 1, 1.0);
        let Some(optimum) = optimum_of_one_row(&model) else { continue };
        let result = solve(&model, &choice, own, threads);
        let context = format!("{kind:?} {seed} {choice}: {optimum} {:?} {:?}", result.end, result.message);
        assert!(result.status == Status::Optimal && result.end.certified, "{context}");
        assert!(
            result.end.dual.unwrap() <= optimum && (result.end.primal.unwrap() - optimum).abs() < 2e-3,
            "{context}"
        );
        nodes += result.end.nodes;
    }
    nodes
}

#[test]
fn every_built_in_choice_finds_the_optimum_in_a_tree_of_its_own() {
    // With the heuristics, most of these trees are too small to differ.
    let bare = |key, name| Settings::default().with("heuristics", "none").with(key, name);
    let choices = [
        bare("branching", "reliability"),
        bare("branching", "most-violated"),
        bare("node_selection", "depth-first"),
        Settings::default(),
    ];
    let mut nodes = choices.clone().map(|choice| assert_optimal(choice, &[], 1)).to_vec();
    nodes.sort_unstable();
    nodes.dedup();
    assert_eq!(nodes.len(), choices.len());
    assert_optimal(Settings::default().with("node_selection", "depth-first"), &[], 2);
}

/// Answers at random, and often with nonsense.
struct Wild(Random, usize);

static NEIGHBOURHOODS: AtomicUsize = AtomicUsize::new(0);

impl Wild {
    fn number(&mut self) -> f64 {
        let plain = self.0.between(-1.0, 2.0);
        self.0.choose(&[f64::NAN, f64::INFINITY, -1e30, 0.0, plain, plain, plain]).unwrap()
    }
}

impl BranchingRule for Wild {
    fn choose(&mut self, branching: &mut dyn Branching) -> Branch {
        let mut branch = self.0.choose(branching.candidates()).unwrap();
        // Its children must not inherit the bounds of another split, or a range that it has made up.
        branching.branch_strongly(&branch, self.0.below(20));
        branch.point = self.number();
        branch.range = Interval::point(0.0);
        branch
    }
}

impl NodeSelector for Wild {
    fn priority(&mut self, node: &OpenNode) -> f64 {
        if self.0.chance(0.9) { node.bound } else { self.number() }
    }

    fn dives_into(&mut self, _: &OpenNode, _: &TreeView<'_>) -> bool {
        self.0.chance(0.5)
    }
}

impl Heuristic for Wild {
    fn search(&mut self, _: &NodeView<'_>, offer: &mut Offer<'_>) {
        let count = self.1 - self.0.below(2);
        offer.solution((0..count).map(|_| self.number()).collect());
    }

    fn neighbourhood(&mut self, _: &NodeView<'_>) -> Option<Neighbourhood> {
        let index = self.0.below(self.1 + 1);
        let dimension =
            self.0.choose(&[Dimension::Variable(VarId::new(index)), Dimension::Product(ProductId::new(index))])?;
        let range = Interval::new(f64::NEG_INFINITY, self.number());
        self.0.chance(0.8).then(|| Neighbourhood::new(vec![(dimension, range)], 5, 1.0))
    }

    fn searched(&mut self, outcome: &Searched) {
        NEIGHBOURHOODS.fetch_add(usize::from(outcome.work > 0), Ordering::Relaxed);
    }
}

#[test]
fn wild_answers_cost_nodes_and_nothing_else() {
    fn wild(setup: &Setup<'_, '_>) -> Box<Wild> {
        Box::new(Wild(Random::new(setup.seed, "wild"), setup.model.variables().len()))
    }
    let own = [
        Plugin::branching("wild", "", |setup| wild(setup)),
        Plugin::node_selection("wild", "", |setup| wild(setup)),
        Plugin::heuristic("wild", "", |setup| wild(setup)),
    ];
    let choice = ["branching", "node_selection", "heuristics"]
        .iter()
        .fold(Settings::default(), |all, key| all.with(key, "wild"));
    assert!(assert_optimal(choice, &own, 1) > assert_optimal(Settings::default(), &[], 1));
    assert!(NEIGHBOURHOODS.load(Ordering::Relaxed) > 10);
}

struct Stray;

impl BranchingRule for Stray {
    fn choose(&mut self, _: &mut dyn Branching) -> Branch {
        Branch::new(Dimension::Variable(VarId::new(999)), Interval::UNIT, 0.5, [1.0; 2])
    }
}

#[test]
fn a_branch_that_is_no_candidate_is_a_failure_with_a_true_bound() {
    let (own, choice) =
        ([Plugin::branching("stray", "", |_| Box::new(Stray))], Settings::default().with("branching", "stray"));
    let mut failures = 0;
    for model in KINDS.into_iter().flat_map(|kind| (0..20).map(move |seed| random_model(kind, seed, 1, 1.0))) {
        let result = solve(&model, &choice, &own, 1);
        assert!(optimum_of_one_row(&model).is_none_or(|optimum| result.end.dual <= Some(optimum)));
        failures += usize::from(
            result.status == Status::SolverFailure && result.message.unwrap().contains("not among the candidates"),
        );
    }
    assert!(failures > 0);
}
