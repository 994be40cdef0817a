//! The textbook rule, as a baseline.

use bicut_plugins::{Branch, Branching, BranchingRule, Plugin};

pub fn plugin() -> Plugin {
    let about = "the most fractional integer, or else the range behind the largest violation of products";
    Plugin::branching("most-violated", about, |_| Box::new(MostViolated))
}

struct MostViolated;

impl BranchingRule for MostViolated {
    fn choose(&mut self, branching: &mut dyn Branching) -> Branch {
        let rank = |branch: &Branch| (branch.is_fractional, branch.violations[0].min(branch.violations[1]));
        let candidates = branching.candidates();
        candidates.iter().fold(candidates[0], |best, branch| if rank(branch) > rank(&best) { *branch } else { best })
    }
}
