//! Where a box can be divided.

use std::collections::HashSet;

use bicut_basics::tolerance::FEASIBILITY;
use bicut_model::{Domain, Interval, Model, Point, VarId};
use bicut_plugins::Branch;
use bicut_relaxation::{Dimension, Handlers};

/// A range below this share of its size cannot be divided usefully.
const MIN_RELATIVE_WIDTH: f64 = 1e-13;
/// A value within this share of an integer differs from it by rounding alone.
const INTEGER_NOISE: f64 = 1e-14;
/// Near zero, where no share is too small, a range is not divided below this width.
const MIN_WIDTH: f64 = 1e-20;
/// The branching point lies this share of the way from the LP's value to the middle of the range, so that both
/// children shrink.
const PULL_TO_MIDDLE: f64 = 0.2;
/// A rule may move it no nearer to an end than this share of the range, so that the search ends.
const MIN_CHILD_SHARE: f64 = 0.01;

/// An unbounded range is divided at least this many times the size of its finite end beyond that end.
const GROWTH: f64 = 4.0;
/// It is not divided once that end is this large.
const MAX_FINITE_END: f64 = 1e10;

/// A branch with the ranges of its children.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Split {
    pub dimension: Dimension,
    pub children: [Interval; 2],
    /// As in [`Branch`]. Pseudo-costs are gains for a unit of them.
    pub violations: [f64; 2],
}

impl Split {
    /// The children cover the range, wherever the branch's point lies in it.
    pub fn of(model: &Model, branch: &Branch) -> Self {
        let Branch { dimension, range, point, violations, .. } = *branch;
        let (below, above) = if is_integer(model, dimension) {
            let below = point.floor().min(range.upper - 1.0);
            (below, below + 1.0)
        } else {
            (point, point)
        };
        Self { dimension, children: [Interval::new(range.lower, below), Interval::new(above, range.upper)], violations }
    }

    /// The candidate that a rule has named, divided as near to the rule's point as is safe. Nothing else is taken from the rule.
    pub fn of_chosen(model: &Model, candidates: &[Branch], chosen: &Branch) -> Option<Self> {
        let named = || candidates.iter().filter(|candidate| candidate.dimension == chosen.dimension);
        // A nearly integral factor is a candidate twice.
        let mut branch = *named().find(|candidate| candidate.violations == chosen.violations).or(named().next())?;
        let range = branch.range;
        if range.is_bounded() && chosen.point.is_finite() {
            let margin = if is_integer(model, branch.dimension) { 0.0 } else { MIN_CHILD_SHARE * range.width() };
            branch.point = Interval::new(range.lower + margin, range.upper - margin).nearest(chosen.point);
        }
        Some(Self::of(model, &branch))
    }

    /// Splits off a bounded part. That is the second child, which the search takes first, since it may hold a solution.
    pub fn on_unbounded(model: &Model, domain: &Domain, factor: VarId) -> Self {
        let range = domain.variables[factor.index()];
        let mut split = Self::of(model, &spatial(Dimension::Variable(factor), range, range.nearest(0.0), 1.0));
        split.children.sort_by_key(|child| child.is_bounded());
        split
    }
}

pub fn is_integer(model: &Model, dimension: Dimension) -> bool {
    matches!(dimension, Dimension::Variable(id) if model.variables()[id.index()].integer)
}

/// Divides near the LP's value.
fn spatial(dimension: Dimension, range: Interval, value: f64, violation: f64) -> Branch {
    let beyond = |end: f64| GROWTH * end.abs().max(1.0);
    let point = match (range.lower.is_finite(), range.upper.is_finite()) {
        (true, true) => {
            (1.0 - PULL_TO_MIDDLE) * range.nearest(value) + PULL_TO_MIDDLE * range.lower.midpoint(range.upper)
        }
        (true, false) => value.min(MAX_FINITE_END).max(range.lower + beyond(range.lower)),
        (false, true) => value.max(-MAX_FINITE_END).min(range.upper - beyond(range.upper)),
        (false, false) => 0.0,
    };
    Branch::new(dimension, range, point, [violation; 2])
}

fn can_divide(range: Interval) -> bool {
    if !range.is_bounded() {
        return range.nearest(0.0).abs() < MAX_FINITE_END;
    }
    range.width() > (MIN_RELATIVE_WIDTH * range.magnitude()).max(MIN_WIDTH)
}

/// What to branch on when a ray of the relaxation changes the products of some unbounded factors. If those are linear
/// by now, the ray is true, and it is the integers that must rule out the node or give it a solution.
pub fn against_ray(model: &Model, unbounded: &[VarId], domain: &Domain) -> Option<VarId> {
    let width = |id: VarId| domain.variables[id.index()].width();
    let suspects = HashSet::<&VarId>::from_iter(unbounded);
    let is_nonlinear = |&(x, y): &(VarId, VarId)| width(x) > 0.0 && width(y) > 0.0;
    let is_linear =
        !model.products().iter().filter(|(x, y)| suspects.contains(x) || suspects.contains(y)).any(is_nonlinear);
    let open_integer = || integers(model).find(|&id| is_linear && width(id).is_normal());
    open_switch(model, unbounded, domain).or_else(open_integer).or_else(|| least_explored(unbounded, domain))
}

/// A binary that is not fixed, and on which a product of some unbounded factors depends. Either it multiplies a factor of that
/// product, which branching makes linear, or a row of the two gives that factor a sign.
fn open_switch(model: &Model, unbounded: &[VarId], domain: &Domain) -> Option<VarId> {
    let both_ways = |(x, y): (VarId, VarId)| [(x, y), (y, x)];
    let products = || model.products().iter().copied().flat_map(both_ways);
    let unbounded = HashSet::<VarId>::from_iter(unbounded.iter().copied());
    let factors =
        HashSet::<VarId>::from_iter(products().filter(|(x, _)| unbounded.contains(x)).flat_map(<[VarId; 2]>::from));
    let links = model.rows().iter().filter_map(|row| match row.expression.linear[..] {
        [(x, _), (y, _)] if row.expression.products.is_empty() => Some((x, y)),
        _ => None,
    });
    let is_open = |id: &VarId| model.variables()[id.index()].integer && domain.variables[id.index()].width() == 1.0;
    let mut pairs = products().chain(links.flat_map(both_ways));
    pairs.find(|(switch, factor)| is_open(switch) && factors.contains(factor)).map(|(switch, _)| switch)
}

/// Of some unbounded factors, the one whose range starts nearest to zero, unless none can be divided.
fn least_explored(factors: &[VarId], domain: &Domain) -> Option<VarId> {
    let start = |id: &VarId| domain.variables[id.index()].nearest(0.0).abs();
    factors
        .iter()
        .copied()
        .filter(|id| can_divide(domain.variables[id.index()]))
        .min_by(|a, b| start(a).total_cmp(&start(b)))
}

fn integers(model: &Model) -> impl Iterator<Item = VarId> {
    (0..model.variables().len()).filter(|&index| model.variables()[index].integer).map(VarId::new)
}

/// The fractional integers, and the ranges behind the violated products. An integer
/// that is only nearly integral counts as fractional beside a big M, and otherwise comes with the products.
pub fn candidates(model: &Model, handlers: &Handlers<'_>, domain: &Domain, point: &Point) -> Vec<Branch> {
    let mut found = fractional(model, domain, point, FEASIBILITY);
    if found.is_empty() {
        found = fractional(model, domain, point, 0.0);
        let leaking = leaks(model, point, &found);
        if !leaking.is_empty() {
            return leaking;
        }
    }
    let position = |dimension: Dimension| dimension.position(domain.variables.len());
    let taken =
        Vec::from_iter(found.iter().filter(|branch| branch.is_fractional).map(|branch| position(branch.dimension)));
    for (dimension, violation) in handlers.iter().flat_map(|handler| handler.violations(point)) {
        let range = dimension.of(domain);
        if violation > 0.0 && can_divide(range) && taken.binary_search(&position(dimension)).is_err() {
            found.push(spatial(dimension, range, dimension.at(point), violation));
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
            let distances = [value - value.floor(), value.ceil() - value].map(|distance| distance.max(FEASIBILITY));
            let mut branch = Branch::new(Dimension::Variable(id), range, value, distances);
            branch.is_fractional = tolerance > 0.0;
            found.push(branch);
        }
    }
    found
}

/// A branch that needs no LP: the middle of the range that has the largest share of its root range left.
pub fn widest(model: &Model, handlers: &Handlers<'_>, root: &Domain, domain: &Domain) -> Option<Split> {
    let nonlinear = handlers.iter().flat_map(|handler| handler.dimensions());
    let divisible = integers(model).map(Dimension::Variable).chain(nonlinear).filter(|at| can_divide(at.of(domain)));
    let share = |dimension: &Dimension| {
        let (range, whole) = (dimension.of(domain), dimension.of(root));
        range.width() / if whole.is_bounded() { whole.width() } else { range.magnitude().clamp(1.0, MAX_FINITE_END) }
    };
    let dimension = divisible.max_by(|a, b| share(a).total_cmp(&share(b)))?;
    let range = dimension.of(domain);
    let middle = if range.is_bounded() { range.lower.midpoint(range.upper) } else { 0.0 };
    Some(Split::of(model, &spatial(dimension, range, middle, 1.0)))
}
