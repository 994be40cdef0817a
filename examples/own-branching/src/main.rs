//! bicut with one more branching rule.
//!
//! It takes the candidate with the largest share of its root range left, and divides it between the optimum of the
//! LP and the middle. Fractional integers go first.

use bicut::{Admits, Branch, Branching, BranchingRule, Parameter, Plugin};

struct Widest {
    pull: f64,
}

impl BranchingRule for Widest {
    fn choose(&mut self, branching: &mut dyn Branching) -> Branch {
        let (node, candidates) = (branching.node(), branching.candidates());
        let rank = |branch: &Branch| {
            (branch.is_fractional, branch.range.width() / branch.dimension.of(node.tree.root).width())
        };
        let mut best = candidates[0];
        for branch in candidates {
            if rank(branch) > rank(&best) {
                best = *branch;
            }
        }
        if !best.is_fractional {
            let middle = best.range.lower.midpoint(best.range.upper);
            best.point = (1.0 - self.pull) * best.dimension.at(node.point) + self.pull * middle;
        }
        best
    }
}

fn main() -> std::process::ExitCode {
    let pull =
        Parameter::new("widest_pull", 0.5, Admits::Reals(0.0, 1.0), "0 divides at the LP's value, 1 at the middle");
    let widest = Plugin::branching("widest", "the range with most of its width left", |setup| {
        Box::new(Widest { pull: setup.settings.real("widest_pull") })
    });
    let mut plugins = bicut::plugins();
    plugins.push(widest.parameter(pull));
    bicut::main_with_plugins(bicut::families(), plugins)
}
