//! Where a box can be divided.

use bicut_basics::tolerance::FEASIBILITY;
use bicut_handlers::{Dimension, Handlers};
use bicut_model::{Domain, Interval, Model, Point, VarId};

/// A range below this share of its size cannot be divided usefully.
const MIN_RELATIVE_WIDTH: f64 = 1e-13;
/// A value within this share of an integer differs from it by rounding alone.
const INTEGER_NOISE: f64 = 1e-14;
/// Near zero, where no share is too small, a range is not divided below this width.
const MIN_WIDTH: f64 = 1e-20;
/// The branching point lies this share of the way from the LP's value to the middle of the range.
const PULL_TO_MIDDLE: f64 = 0.2;

/// One range, divided in two.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub dimension: Dimension,
    pub children: [Interval; 2],
    /// The size of what each child removes; pseudo-costs are gains for a unit of it.
    pub units: [f64; 2],
}

impl Branch {
    /// Divides near the LP's value, but far enough inside that both children shrink.
    fn spatial(model: &Model, dimension: Dimension, range: Interval, value: f64, violation: f64) -> Self {
        let middle = range.lower.midpoint(range.upper);
        let at = (1.0 - PULL_TO_MIDDLE) * range.nearest(value) + PULL_TO_MIDDLE * middle;
        let (below, above) = match dimension {
            Dimension::Variable(id) if model.variables()[id.index()].integer => {
                let below = at.floor().min(range.upper - 1.0);
                (below, below + 1.0)
            }
            _ => (at, at),
        };
        let children = [Interval::new(range.lower, below), Interval::new(above, range.upper)];
        Self { dimension, children, units: [violation; 2] }
    }
}

fn can_divide(range: Interval) -> bool {
    range.is_bounded() && range.width() > (MIN_RELATIVE_WIDTH * range.magnitude()).max(MIN_WIDTH)
}

fn integers(model: &Model) -> impl Iterator<Item = VarId> {
    (0..model.variables().len()).filter(|&index| model.variables()[index].integer).map(VarId::new)
}

/// The fractional integers if there are any, else the ranges behind the violated products. An integer
/// that is only nearly integral counts as fractional beside a big M, and otherwise comes with the products.
pub fn candidates(model: &Model, handlers: &Handlers<'_>, domain: &Domain, point: &Point) -> Vec<Branch> {
    let mut found = fractional(model, domain, point, FEASIBILITY);
    if !found.is_empty() {
        return found;
    }
    found = fractional(model, domain, point, 0.0);
    let leaking = leaks(model, point, &found);
    if !leaking.is_empty() {
        return leaking;
    }
    for (dimension, violation) in handlers.iter().flat_map(|handler| handler.violations(point)) {
        let range = dimension.of(domain);
        if violation > 0.0 && can_divide(range) {
            found.push(Branch::spatial(model, dimension, range, dimension.at(point), violation));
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
            found.push(Branch { dimension: Dimension::Variable(id), children, units });
        }
    }
    found
}

/// A branch that needs no LP: the middle of the range that has the largest share of its root range left.
pub fn widest(model: &Model, handlers: &Handlers<'_>, root: &Domain, domain: &Domain) -> Option<Branch> {
    let nonlinear = handlers.iter().flat_map(|handler| handler.dimensions());
    let divisible = integers(model).map(Dimension::Variable).chain(nonlinear).filter(|at| can_divide(at.of(domain)));
    let share = |dimension: &Dimension| dimension.of(domain).width() / dimension.of(root).width();
    let dimension = divisible.max_by(|a, b| share(a).total_cmp(&share(b)))?;
    let range = dimension.of(domain);
    Some(Branch::spatial(model, dimension, range, range.lower.midpoint(range.upper), 1.0))
}
