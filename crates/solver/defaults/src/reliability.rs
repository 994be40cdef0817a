//! Reliability branching: the best branch by pseudo-costs, after strong branching on those that have too little history.

use bicut_basics::parameters::{Admits, Parameter};
use bicut_plugins::{Branch, Branching, BranchingRule, Phase, Plugin, StrongBranch};

/// Strong branching has this much work before its share counts, so that the first nodes get some.
const FIRST_STRONG_WORK: f64 = 1e7;
/// In a score, the weaker child counts for at least this share of the stronger one. Otherwise all branches with
/// one useless child would tie at zero.
const WEAKER_CHILD_FLOOR: f64 = 0.1;
/// Beside a fractional integer, a spatial branch must promise this share of the gap. Else it would win whenever the
/// integers promise nothing, as they do for long behind a big M.
const MIN_SPATIAL_GAIN: f64 = 0.3;

pub fn plugin() -> Plugin {
    let about = "pseudo-costs, started by strong branching (Achterberg, Koch and Martin, Branching rules revisited)";
    let count =
        |name, default: i64, least, about| Parameter::new(name, default, Admits::Integers(least, 1_000_000), about);
    let share = |name, default: f64, about| Parameter::new(name, default, Admits::Reals(0.0, 1.0), about);
    Plugin::branching("reliability", about, |setup| {
        Box::new(Reliability {
            threshold: setup.settings.count("reliability_threshold"),
            lookahead: setup.settings.count("reliability_lookahead"),
            iterations: setup.settings.count("reliability_iterations"),
            work_share: setup.settings.real("reliability_work_share"),
            spatial_weight: setup.settings.real("reliability_spatial_weight"),
            strong_work: 0,
        })
    })
    .parameter(count("reliability_threshold", 4, 0, "pseudo-costs are trusted after this many gains of each child"))
    .parameter(count(
        "reliability_lookahead",
        8,
        1,
        "the choice ends after this many candidates in a row that are no better",
    ))
    .parameter(count("reliability_iterations", 50, 1, "the simplex iterations of each child in strong branching"))
    .parameter(share("reliability_work_share", 0.2, "the share of all work that strong branching may take"))
    .parameter(share(
        "reliability_spatial_weight",
        1e-4,
        "the weight of a spatial branch beside a fractional integer, since it can be needed again and again",
    ))
}

struct Reliability {
    threshold: usize,
    lookahead: usize,
    iterations: usize,
    work_share: f64,
    spatial_weight: f64,
    strong_work: u64,
}

/// The product rule: a branch is as good as both of its children.
fn score([down, up]: [f64; 2]) -> f64 {
    let floor = WEAKER_CHILD_FLOOR * down.max(up) + 1e-30;
    down.max(floor) * up.max(floor)
}

impl BranchingRule for Reliability {
    fn choose(&mut self, branching: &mut dyn Branching) -> Branch {
        let has_fractions = branching.candidates().iter().any(|branch| branch.is_fractional);
        let spatial_weight = if has_fractions { self.spatial_weight } else { 1.0 };
        let node = branching.node();
        let cutoff = node.tree.cutoff;
        let gap = (cutoff - node.bound).min(node.bound.abs().max(1.0));
        let least_spatial_score = if has_fractions { (MIN_SPATIAL_GAIN * gap).powi(2) } else { 0.0 };
        let weighted = |branch: &Branch, gains: [f64; 2]| match score(gains) {
            score if branch.is_fractional => score,
            score if score < least_spatial_score => 0.0,
            score => spatial_weight * score,
        };
        let estimate = |branch: &Branch| (*branch, weighted(branch, branching.expected_gains(branch)));
        let mut ranked: Vec<(Branch, f64)> = branching.candidates().iter().map(estimate).collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));

        let (mut best, mut best_score, mut since_best) = (ranked[0].0, f64::NEG_INFINITY, 0);
        for (branch, estimate) in ranked {
            // A spatial branch on a convex row prunes a child again and again.
            let may_prune = branch.is_fractional || !has_fractions;
            let score = match self.branch_strongly(branching, &branch) {
                Some(children) if may_prune && children.bounds.iter().any(|&bound| bound >= cutoff) => f64::INFINITY,
                Some(children) => weighted(&branch, children.gains),
                None => estimate,
            };
            since_best += 1;
            if score > best_score {
                (best, best_score, since_best) = (branch, score, 0);
            }
            if score == f64::INFINITY || since_best >= self.lookahead {
                break;
            }
        }
        best
    }
}

impl Reliability {
    /// `None` if the pseudo-costs will do, or if there is no work to spare.
    fn branch_strongly(&mut self, branching: &mut dyn Branching, branch: &Branch) -> Option<StrongBranch> {
        let tree = branching.node().tree;
        let work = tree.work;
        let has_work = (self.strong_work as f64) < FIRST_STRONG_WORK + self.work_share * work as f64;
        if !has_work || tree.phase == Phase::Neighbourhood || branching.observations(branch) >= self.threshold {
            return None;
        }
        let children = branching.branch_strongly(branch, self.iterations)?;
        self.strong_work += branching.node().tree.work - work;
        Some(children)
    }
}
