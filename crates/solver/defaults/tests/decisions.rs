//! What the built-in plug-ins decide, on views that are made up.

use bicut_basics::parameters::Settings;
use bicut_model::{Domain, Interval, Model, VarId};
use bicut_plugins::*;
use bicut_relaxation::Dimension;

fn binaries() -> (Model, Domain) {
    let model = bicut_testkit::model("min\n a + b + c\nst\n a + b + c >= 1\nbinary\n a b c\nend");
    let domain = Domain::of(&model).unwrap();
    (model, domain)
}

fn choice(settings: Settings) -> Choice {
    Choice::new(&settings, &bicut_defaults::plugins()).unwrap()
}

/// Pseudo-costs rank the candidates in their order, and strong branching finds the reverse.
struct Mock<'a> {
    node: NodeView<'a>,
    candidates: Vec<Branch>,
    observations: usize,
    tried: usize,
}

impl Branching for Mock<'_> {
    fn node(&self) -> NodeView<'_> {
        self.node
    }

    fn candidates(&self) -> &[Branch] {
        &self.candidates
    }

    fn expected_gains(&self, branch: &Branch) -> [f64; 2] {
        [1.0 - branch.point; 2]
    }

    fn observations(&self, _: &Branch) -> usize {
        self.observations
    }

    fn branch_strongly(&mut self, branch: &Branch, _: usize) -> Option<StrongBranch> {
        self.tried += 1;
        let mut found = StrongBranch::default();
        (found.gains, found.bounds) = ([branch.point; 2], [branch.point; 2]);
        Some(found)
    }
}

#[test]
fn reliability_branching_branches_strongly_until_it_has_its_observations_or_prunes_a_child() {
    let (model, domain) = binaries();
    let (point, choice) = (model.lift(vec![0.1, 0.2, 0.3]), choice(Settings::default()));
    let decide = |observations: usize, cutoff: f64| {
        let mut tree = TreeView::new(&domain);
        tree.cutoff = cutoff;
        let branch = |index| {
            Branch::new(Dimension::Variable(VarId::new(index)), Interval::UNIT, point.variables[index], [1.0; 2])
        };
        let mut mock = Mock {
            node: NodeView::new(tree, &domain, &point, 0.0, 0),
            candidates: (0..3).map(branch).collect(),
            observations,
            tried: 0,
        };
        (choice.branching_rule(&Setup::new(&model, &domain, choice.settings())).choose(&mut mock).point, mock.tried)
    };
    assert_eq!([decide(4, 9.0), decide(3, 9.0), decide(3, 0.15)], [(0.1, 0), (0.3, 3), (0.2, 2)]);
}

#[test]
fn a_spatial_branch_beats_an_integer_that_promises_nothing_only_by_a_large_share_of_the_gap() {
    let (model, domain) = binaries();
    let (point, choice) = (model.lift(vec![0.0; 3]), choice(Settings::default()));
    let is_spatial = |gain: f64| {
        let branch = |index, at| Branch::new(Dimension::Variable(VarId::new(index)), Interval::UNIT, at, [1.0; 2]);
        let mut integer = branch(0, 1.0);
        integer.is_fractional = true;
        let node = NodeView::new(TreeView::new(&domain), &domain, &point, 0.0, 0);
        let mut mock = Mock { node, candidates: vec![integer, branch(1, 1.0 - gain)], observations: 9, tried: 0 };
        !choice.branching_rule(&Setup::new(&model, &domain, choice.settings())).choose(&mut mock).is_fractional
    };
    assert_eq!([0.1, 0.5].map(is_spatial), [false, true]);
}

#[test]
fn a_dive_goes_to_a_leaf_without_a_solution_and_else_stays_near_the_front() {
    let (model, domain) = binaries();
    let (best, choice) = (model.solution(vec![1.0, 0.0, 0.0]).unwrap(), choice(Settings::default()));
    let mut selector = choice.node_selector(&Setup::new(&model, &domain, choice.settings()));
    let mut tree = TreeView::new(&domain);
    (tree.least_open_bound, tree.cutoff) = (0.0, 1.0);
    let mut dives = |tree: &TreeView<'_>| {
        selector.start_dive(tree);
        [0.2, 0.3].map(|bound| selector.dives_into(&OpenNode::new(bound, 1), tree))
    };
    assert_eq!(dives(&tree), [true, true]);
    tree.best = Some(&best);
    assert_eq!(dives(&tree), [true, false]);
}

#[test]
fn rins_fixes_what_agrees_and_then_pauses() {
    let (model, domain) = binaries();
    let (best, choice) =
        (model.solution(vec![1.0, 0.0, 0.0]).unwrap(), choice(Settings::default().with("heuristics", "rins")));
    let mut rins = choice.heuristics(&Setup::new(&model, &domain, choice.settings())).remove(0);
    let (mut tree, point) = (TreeView::new(&domain), model.lift(vec![0.0, 0.5, 0.0]));
    (tree.best, tree.nodes, tree.work) = (Some(&best), 20, 1000);
    let node = NodeView::new(tree, &domain, &point, 0.0, 3);
    assert_eq!(rins.neighbourhood(&node).unwrap().ranges, [(Dimension::Variable(VarId::new(2)), Interval::point(0.0))]);
    assert_eq!(rins.neighbourhood(&node), None);
}
