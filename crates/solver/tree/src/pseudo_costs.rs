//! Pseudo-costs (Achterberg, Koch and Martin, Branching rules revisited).

use bicut_model::Model;

use crate::branch::Branch;

/// Each observation leaves the earlier ones of its dimension this much of their weight.
const MEMORY: f64 = 0.9;
/// In a score, the weaker child counts for at least this share of the stronger one.
const WEAKER_CHILD_FLOOR: f64 = 0.1;

#[derive(Clone, Copy, Default)]
struct History {
    gains: f64,
    units: f64,
    count: usize,
}

impl History {
    fn add(&mut self, gain: f64, units: f64, memory: f64) {
        self.gains = memory * self.gains + gain.max(0.0);
        self.units = memory * self.units + units;
        self.count += 1;
    }

    fn gain_per_unit(&self) -> Option<f64> {
        (self.count > 0).then(|| self.gains / self.units)
    }
}

/// The gain in the bound for a unit of each branch, down and up.
#[derive(Clone)]
pub struct PseudoCosts {
    variables: usize,
    /// For the variables, then the products.
    histories: Vec<[History; 2]>,
    overall: [History; 2],
}

impl PseudoCosts {
    pub fn new(model: &Model) -> Self {
        let variables = model.variables().len();
        let histories = vec![Default::default(); variables + model.products().len()];
        Self { variables, histories, overall: Default::default() }
    }

    fn position(&self, branch: &Branch) -> usize {
        branch.dimension.position(self.variables)
    }

    pub fn observe(&mut self, branch: &Branch, side: usize, gain: f64) {
        let position = self.position(branch);
        self.histories[position][side].add(gain, branch.units[side], MEMORY);
        self.overall[side].add(gain, branch.units[side], 1.0);
    }

    /// Takes over each history of which another thread has seen more.
    pub fn merge(&mut self, other: &Self) {
        for (own, other) in self.histories.iter_mut().flatten().zip(other.histories.iter().flatten()) {
            if other.count > own.count {
                *own = *other;
            }
        }
    }

    /// How often the less tried side was observed.
    pub fn observations(&self, branch: &Branch) -> usize {
        let [down, up] = self.histories[self.position(branch)];
        down.count.min(up.count)
    }

    pub fn expected_gains(&self, branch: &Branch) -> [f64; 2] {
        [0, 1].map(|side| {
            let own = self.histories[self.position(branch)][side].gain_per_unit();
            branch.units[side] * own.or(self.overall[side].gain_per_unit()).unwrap_or(1.0)
        })
    }
}

/// The product rule: a branch is as good as both of its children.
pub fn score([down, up]: [f64; 2]) -> f64 {
    let floor = WEAKER_CHILD_FLOOR * down.max(up) + 1e-30;
    down.max(floor) * up.max(floor)
}
