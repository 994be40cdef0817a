//! Feasible points and optima of one-row models, found by brute force.

use bicut_basics::random::Random;
use bicut_model::{Axis, Expression, Model};
use bicut_separation::Cut;

pub(crate) fn value(model: &Model, expression: &Expression, point: &[f64]) -> f64 {
    let products = expression.products.iter().map(|&(id, a)| {
        let (x, y) = model.products()[id.index()];
        a * point[x.index()] * point[y.index()]
    });
    products.chain(expression.linear.iter().map(|&(id, a)| a * point[id.index()])).sum()
}

/// The cost of a point.
pub fn cost(model: &Model, point: &[f64]) -> f64 {
    value(model, model.cost(), point) + model.cost_constant()
}

/// The left-hand side of a cut minus its right-hand side.
pub fn slack(cut: &Cut, point: &[f64]) -> f64 {
    let unit = |axis: &Axis| (point[axis.variable.index()] - axis.origin) / axis.span;
    let terms = cut.terms.iter().map(|term| {
        let (x, y) = (unit(&term.support.x), term.support.y.map_or(1.0, |(axis, _)| unit(&axis)));
        let values = term.pieces.iter().map(|piece| {
            let root = ((x + piece.blend[0] * (y - x)) * (y + piece.blend[1] * (x - y))).max(0.0).sqrt();
            piece.constant + piece.x * x + piece.y * y + piece.xy * x * y + piece.root * root
        });
        values.fold(f64::INFINITY, f64::min)
    });
    terms.sum::<f64>() - cut.rhs
}

/// The point if it meets the first row, and the point with one continuous variable moved until that row is tight.
fn with_tight_variant(model: &Model, mut point: Vec<f64>, moved: usize) -> Vec<Vec<f64>> {
    let (row, variable) = (&model.rows()[0], &model.variables()[moved]);
    let mut found =
        Vec::from_iter((row.bounds.distance(value(model, &row.expression, &point)) == 0.0).then(|| point.clone()));
    let (rhs, sign) = if row.bounds.lower.is_finite() { (row.bounds.lower, 1.0) } else { (row.bounds.upper, -1.0) };
    let mut holds_at = |at: f64| {
        point[moved] = at;
        sign * (value(model, &row.expression, &point) - rhs) >= 0.0
    };
    let (lower, upper) = (variable.bounds.lower, variable.bounds.upper);
    if !variable.integer && holds_at(lower) != holds_at(upper) {
        let (mut inside, mut outside) = if holds_at(lower) { (lower, upper) } else { (upper, lower) };
        for _ in 0..55 {
            let middle = inside.midpoint(outside);
            *if holds_at(middle) { &mut inside } else { &mut outside } = middle;
        }
        point[moved] = inside;
        found.push(point);
    }
    found
}

/// Points of a one-row model, mostly at corners and on the row, where an invalid cut shows.
pub fn feasible_points(model: &Model, random: &mut Random, attempts: usize) -> Vec<Vec<f64>> {
    let attempt = |_| {
        let inner = random.unit().powi(2);
        let values = model.variables().iter().map(|variable| {
            let at = if random.chance(inner) { random.unit() } else { f64::from(random.chance(0.65)) };
            let value =
                variable.bounds.nearest(variable.bounds.lower + at * (variable.bounds.upper - variable.bounds.lower));
            if variable.integer { value.round() } else { value }
        });
        with_tight_variant(model, values.collect(), random.below(model.variables().len()))
    };
    (0..attempts).flat_map(attempt).collect()
}

/// The least cost of a model with one separable row, from above: every corner, with each variable
/// making the row tight while the other factor of its product runs over a grid.
pub fn optimum_of_one_row(model: &Model) -> Option<f64> {
    const STEPS: usize = 150;
    let variables = model.variables();
    let at = |index: usize, share: f64| {
        variables[index].bounds.nearest(variables[index].bounds.lower + share * variables[index].bounds.width())
    };
    let mut costs = Vec::new();
    for (corner, moved) in
        (0..1usize << variables.len()).flat_map(|corner| (0..variables.len()).map(move |moved| (corner, moved)))
    {
        let point: Vec<f64> = (0..variables.len()).map(|index| at(index, (corner >> index & 1) as f64)).collect();
        let mut starts = vec![point.clone()];
        let pair = model.products().iter().find(|pair| pair.1.index() == moved);
        if let Some(partner) = pair
            .map(|pair| pair.0.index())
            .filter(|&partner| !variables[partner].integer && corner & (1 << partner | 1 << moved) == 0)
        {
            starts.extend((1..STEPS).map(|step| {
                [&point[..partner], &[at(partner, step as f64 / STEPS as f64)], &point[partner + 1..]].concat()
            }));
        }
        costs.extend(
            starts
                .into_iter()
                .flat_map(|start| with_tight_variant(model, start, moved))
                .map(|point| cost(model, &point)),
        );
    }
    costs.into_iter().reduce(f64::min)
}
