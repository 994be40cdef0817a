//! Where a box can be divided.

use bicut_basics::tolerance::FEASIBILITY;
use bicut_relaxation::{Dimension, Handlers};
use bicut_model::{Domain, Interval, Model, Point, VarId};

/// A range below this share of its size cannot be divided usefully.
const MIN_RELATIVE_WIDTH: f64 = 1e-13;
/// A value within this share of an integer differs from it by rounding alone.
const INTEGER_NOISE: f64 = 1e-14;
/// Near zero, where no share is too small, a range is not divided below this width.
const MIN_WIDTH: f64 = 1e-20;
/// The branching point lies this share of the way from the LP's value to the middle of the range.
const PULL_TO_MIDDLE: f64 = 0.2;

/// An unbounded range is divided at least this many times the size of its finite end beyond that end.
const GROWTH: f64 = 4.0;
/// It is not divided once that end is this large.
const MAX_FINITE_END: f64 = 1e10;

/// Beside a fractional integer, a spatial branch counts for this much: it can be needed again and again.
const SPATIAL_WEIGHT: f64 = 1e-4;

/// One range, divided in two.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub dimension: Dimension,
    pub children: [Interval; 2],
    /// The size of what each child removes; pseudo-costs are gains for a unit of it.
    pub units: [f64; 2],
    /// The factor on its score.
    pub weight: f64,
}

impl Branch {
    /// Divides near the LP's value, but far enough inside that both children shrink.
    fn spatial(model: &Model, dimension: Dimension, range: Interval, value: f64, violation: f64) -> Self {
        let beyond = |end: f64| GROWTH * end.abs().max(1.0);
        let at = match (range.lower.is_finite(), range.upper.is_finite()) {
            (true, true) => {
                (1.0 - PULL_TO_MIDDLE) * range.nearest(value) + PULL_TO_MIDDLE * range.lower.midpoint(range.upper)
            }
            (true, false) => value.min(MAX_FINITE_END).max(range.lower + beyond(range.lower)),
            (false, true) => value.max(-MAX_FINITE_END).min(range.upper - beyond(range.upper)),
            (false, false) => 0.0,
        };
        let (below, above) = match dimension {
            Dimension::Variable(id) if model.variables()[id.index()].integer => {
                let below = at.floor().min(range.upper - 1.0);
                (below, below + 1.0)
            }
            _ => (at, at),
        };
        let children = [Interval::new(range.lower, below), Interval::new(above, range.upper)];
        Self { dimension, children, units: [violation; 2], weight: 1.0 }
    }

    /// Splits off a bounded part. That is the second child, which the search takes first, since it may hold a solution.
    pub fn on_unbounded(model: &Model, domain: &Domain, factor: VarId) -> Self {
        let range = domain.variables[factor.index()];
        let mut branch = Self::spatial(model, Dimension::Variable(factor), range, range.nearest(0.0), 1.0);
        branch.children.sort_by_key(|child| child.is_bounded());
        branch
    }
}

fn can_divide(range: Interval) -> bool {
    if !range.is_bounded() {
        return range.nearest(0.0).abs() < MAX_FINITE_END;
    }
    range.width() > (MIN_RELATIVE_WIDTH * range.magnitude()).max(MIN_WIDTH)
}

/// Of some unbounded factors, the one whose range starts nearest to zero, unless none can be divided.
pub fn least_explored(factors: &[VarId], domain: &Domain) -> Option<VarId> {
    let start = |id: &VarId| domain.variables[id.index()].nearest(0.0).abs();
    factors
        .iter()
        .copied()
        .filter(|id| can_divide(domain.variables[id.index()]))
        .min_by(|a, b| start(a).total_cmp(&start(b)))
}

pub fn integers(model: &Model) -> impl Iterator<Item = VarId> {
    (0..model.variables().len()).filter(|&index| model.variables()[index].integer).map(VarId::new)
}

/// The fractional integers, and the ranges behind the violated products. An integer
/// that is only nearly integral counts as fractional beside a big M, and otherwise comes with the products.
pub fn candidates(model: &Model, handlers: &Handlers<'_>, domain: &Domain, point: &Point) -> Vec<Branch> {
    let mut found = fractional(model, domain, point, FEASIBILITY);
    let weight = if found.is_empty() { 1.0 } else { SPATIAL_WEIGHT };
    if found.is_empty() {
        found = fractional(model, domain, point, 0.0);
        let leaking = leaks(model, point, &found);
        if !leaking.is_empty() {
            return leaking;
        }
    }
    let taken: Vec<usize> =
        found.iter().filter(|_| weight < 1.0).map(|branch| branch.dimension.position(domain.variables.len())).collect();
    for (dimension, violation) in handlers.iter().flat_map(|handler| handler.violations(point)) {
        let range = dimension.of(domain);
        let is_taken = taken.binary_search(&dimension.position(domain.variables.len())).is_ok();
        if violation > 0.0 && can_divide(range) && !is_taken {
            found.push(Branch { weight, ..Branch::spatial(model, dimension, range, dimension.at(point), violation) });
        }
    }
    found
}

/// Those of some branches on nearly integral values whose rounding would visibly change a row.
fn leaks(model: &Model, point: &Point, branches: &[Branch]) -> Vec<Branch> {
    if branches.is_empty() {
        return Vec::new();
    }
    let mut weights = vec![0f64; model.variables().len()];
    for row in model.rows() {
        let unit = row.size(point).clamp(f64::MIN_POSITIVE, 1.0);
        row.expression.linear.iter().for_each(|&(id, a)| weights[id.index()] = weights[id.index()].max(a.abs() / unit));
    }
    let is_leak = |branch: &Branch| {
        let value = branch.dimension.at(point);
        matches!(branch.dimension, Dimension::Variable(id) if weights[id.index()] * (value - value.round()).abs() > FEASIBILITY)
    };
    branches.iter().copied().filter(is_leak).collect()
}

fn fractional(model: &Model, domain: &Domain, point: &Point, tolerance: f64) -> Vec<Branch> {
    let mut found = Vec::new();
    for id in integers(model) {
        let range = domain.variables[id.index()];
        let value = range.nearest(point.variables[id.index()]);
        if (value - value.round()).abs() > tolerance.max(INTEGER_NOISE * value.abs()) {
            let children = [Interval::new(range.lower, value.floor()), Interval::new(value.ceil(), range.upper)];
            let units = [value - value.floor(), value.ceil() - value].map(|distance| distance.max(FEASIBILITY));
            found.push(Branch { dimension: Dimension::Variable(id), children, units, weight: 1.0 });
        }
    }
    found
}

/// A branch that needs no LP: the middle of the range that has the largest share of its root range left.
pub fn widest(model: &Model, handlers: &Handlers<'_>, root: &Domain, domain: &Domain) -> Option<Branch> {
    let nonlinear = handlers.iter().flat_map(|handler| handler.dimensions());
    let divisible = integers(model).map(Dimension::Variable).chain(nonlinear).filter(|at| can_divide(at.of(domain)));
    let share = |dimension: &Dimension| {
        let (range, whole) = (dimension.of(domain), dimension.of(root));
        range.width() / if whole.is_bounded() { whole.width() } else { range.magnitude().clamp(1.0, MAX_FINITE_END) }
    };
    let dimension = divisible.max_by(|a, b| share(a).total_cmp(&share(b)))?;
    let range = dimension.of(domain);
    let middle = if range.is_bounded() { range.lower.midpoint(range.upper) } else { 0.0 };
    Some(Branch::spatial(model, dimension, range, middle, 1.0))
}
