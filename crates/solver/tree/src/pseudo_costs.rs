//! Pseudo-costs (Achterberg, Koch and Martin, Branching rules revisited).

use bicut_model::Model;
use bicut_relaxation::Dimension;

use crate::candidates::Split;

/// Each observation leaves the earlier ones of its dimension this much of their weight, since boxes shrink.
const MEMORY: f64 = 0.9;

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

    fn of(&self, dimension: Dimension) -> [History; 2] {
        self.histories.get(dimension.position(self.variables)).copied().unwrap_or_default()
    }

    pub fn observe(&mut self, split: &Split, side: usize, gain: f64) {
        self.histories[split.dimension.position(self.variables)][side].add(gain, split.violations[side], MEMORY);
        self.overall[side].add(gain, split.violations[side], 1.0);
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
    pub fn observations(&self, dimension: Dimension) -> usize {
        let [down, up] = self.of(dimension);
        down.count.min(up.count)
    }

    pub fn expected_gains(&self, dimension: Dimension, violations: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|side| {
            let own = self.of(dimension)[side].gain_per_unit();
            violations[side] * own.or(self.overall[side].gain_per_unit()).unwrap_or(1.0)
        })
    }
}
