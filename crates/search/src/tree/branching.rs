//! Where to split a box: candidates, and the pseudo-costs that rank them.

use bicut_basics::tolerance::FEASIBILITY;
use bicut_model::{Domain, Interval, Model};

use super::lp::NodeLp;
use super::node::Dimension;

/// A range below this share of its size cannot be split usefully.
const MIN_RELATIVE_WIDTH: f64 = 1e-10;
/// Products that are truer than this are not branched on.
const MIN_ERROR: f64 = 1e-10;
/// A split lies this share of the way from the LP's value to the middle of the range.
const PULL_TO_MIDDLE: f64 = 0.2;
/// Each observation leaves the earlier ones of its dimension this much of their weight.
const MEMORY: f64 = 0.9;
/// In a score, the weaker child counts for at least this share of the stronger one.
const WEAKER_CHILD_FLOOR: f64 = 0.1;

/// A split of one range.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub dimension: Dimension,
    pub children: [Interval; 2],
    /// The size of what each child removes; pseudo-costs are gains for a unit of it.
    pub units: [f64; 2],
}

fn can_split(range: Interval) -> bool {
    range.is_bounded() && range.width() > MIN_RELATIVE_WIDTH * range.magnitude().max(1.0)
}

/// Splits near the LP's value, but far enough inside that both children shrink.
fn spatial(dimension: Dimension, range: Interval, value: f64, integer: bool, error: f64) -> Candidate {
    let at = (1.0 - PULL_TO_MIDDLE) * range.nearest(value) + PULL_TO_MIDDLE * range.lower.midpoint(range.upper);
    let (below, above) =
        if integer { (at.floor().min(range.upper - 1.0), at.floor().min(range.upper - 1.0) + 1.0) } else { (at, at) };
    Candidate {
        dimension,
        children: [Interval::new(range.lower, below), Interval::new(above, range.upper)],
        units: [error; 2],
    }
}

/// The fractional integers if there are any, else the products that are not true and their factors.
pub fn candidates(model: &Model, domain: &Domain, lp: &NodeLp<'_>) -> Vec<Candidate> {
    let mut found = Vec::new();
    for (index, (variable, &range)) in model.variables().iter().zip(&domain.variables).enumerate() {
        let value = range.nearest(lp.point.variables[index]);
        if variable.integer && (value - value.round()).abs() > FEASIBILITY {
            let children = [Interval::new(range.lower, value.floor()), Interval::new(value.ceil(), range.upper)];
            found.push(Candidate {
                dimension: Dimension::Variable(index),
                children,
                units: [value - value.floor(), value.ceil() - value],
            });
        }
    }
    if !found.is_empty() {
        return found;
    }
    let mut errors = vec![0.0; domain.variables.len()];
    for (product, &(x, y)) in model.products().iter().enumerate() {
        let (error, range) = (lp.error(product), domain.products[product]);
        if lp.pair_costs[product].is_none() {
            [x, y].into_iter().for_each(|factor| errors[factor.index()] += error);
        } else if error > MIN_ERROR && can_split(range) {
            found.push(spatial(Dimension::Product(product), range, lp.point.products[product], false, error));
        }
    }
    for (index, &range) in
        domain.variables.iter().enumerate().filter(|&(index, &range)| errors[index] > MIN_ERROR && can_split(range))
    {
        found.push(spatial(
            Dimension::Variable(index),
            range,
            lp.point.variables[index],
            model.variables()[index].integer,
            errors[index],
        ));
    }
    found
}

/// A split that needs no LP: the middle of the factor, product or integer with the most of its first range left.
pub fn widest(model: &Model, first: &Domain, domain: &Domain, lp: &NodeLp<'_>) -> Option<Candidate> {
    let integers =
        (0..domain.variables.len()).filter(|&index| model.variables()[index].integer).map(Dimension::Variable);
    let nonlinear = model.products().iter().enumerate().flat_map(|(product, (x, y))| match lp.pair_costs[product] {
        Some(_) => [Dimension::Product(product); 2],
        None => [x, y].map(|factor| Dimension::Variable(factor.index())),
    });
    let share = |dimension: &Dimension| dimension.of(domain).width() / dimension.of(first).width();
    let dimension = integers
        .chain(nonlinear)
        .filter(|dimension| can_split(dimension.of(domain)))
        .max_by(|a, b| share(a).total_cmp(&share(b)))?;
    let (range, integer) =
        (dimension.of(domain), matches!(dimension, Dimension::Variable(index) if model.variables()[index].integer));
    Some(spatial(dimension, range, range.lower.midpoint(range.upper), integer, 1.0))
}

#[derive(Clone, Copy, Default)]
struct History {
    gains: f64,
    units: f64,
    count: usize,
}

/// The gain in the bound for a unit of each split, down and up (Achterberg, Koch and Martin, Branching rules revisited).
pub struct PseudoCosts {
    variables: usize,
    /// One for each dimension, and last the sum of all.
    histories: Vec<[History; 2]>,
}

impl PseudoCosts {
    pub fn new(model: &Model) -> Self {
        let variables = model.variables().len();
        Self { variables, histories: vec![Default::default(); variables + model.products().len() + 1] }
    }

    fn position(&self, dimension: Dimension) -> usize {
        match dimension {
            Dimension::Variable(index) => index,
            Dimension::Product(index) => self.variables + index,
        }
    }

    pub fn observe(&mut self, candidate: &Candidate, side: usize, gain: f64) {
        for (position, memory) in [(self.position(candidate.dimension), MEMORY), (self.histories.len() - 1, 1.0)] {
            let history = &mut self.histories[position][side];
            *history = History {
                gains: memory * history.gains + gain.max(0.0),
                units: memory * history.units + candidate.units[side],
                count: history.count + 1,
            };
        }
    }

    /// How often the less tried side was observed.
    pub fn observations(&self, candidate: &Candidate) -> usize {
        let [down, up] = self.histories[self.position(candidate.dimension)];
        down.count.min(up.count)
    }

    pub fn expected_gains(&self, candidate: &Candidate) -> [f64; 2] {
        [0, 1].map(|side| {
            let histories = [self.position(candidate.dimension), self.histories.len() - 1]
                .map(|position| self.histories[position][side]);
            candidate.units[side]
                * histories
                    .iter()
                    .find(|history| history.count > 0)
                    .map_or(1.0, |history| history.gains / history.units)
        })
    }
}

/// The product rule: a split is as good as both of its children.
pub fn score([down, up]: [f64; 2]) -> f64 {
    let floor = WEAKER_CHILD_FLOOR * down.max(up) + 1e-12;
    down.max(floor) * up.max(floor)
}
