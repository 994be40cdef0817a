//! Seeded models with convex structure: a dense form that is convex or nearly so, least squares, a cone, or squares with switches.
//!
//! Their data is in short decimals. The test finds the best point of a grid, which holds all solutions of the dense forms.

use bicut::Random;

use crate::instance::{Instance, Relation, Row, Term, Variable, sum};
use crate::judge::Truth;

pub const SUMS_OF_SQUARES: &str = "sums of squares";
pub const CONE: &str = "tangent of a cone";
pub const PERSPECTIVE: &str = "tangent of a perspective";
pub const AT_MINIMUM: &str = "tangent at a form's minimum";

/// The grid has this many steps along a continuous variable.
const STEPS: usize = 24;

pub fn draw(seed: u64) -> (Instance, Truth) {
    let random = &mut Random::new(seed, "convex");
    let mut instance = Instance { maximises: random.chance(0.5), ..Instance::default() };
    match seed % 4 {
        0 => add_dense_form(&mut instance, random),
        3 if seed % 8 == 3 => add_product_only_cone(&mut instance, random),
        3 => add_least_squares(&mut instance, random),
        1 => add_switched_squares(&mut instance, random),
        _ => add_cone(&mut instance, random),
    }
    let truth = Truth::at_most(best_on_grid(&instance));
    (instance, truth)
}

fn tenths(random: &mut Random, from: f64, to: f64) -> f64 {
    (10.0 * random.between(from, to)).round() / 10.0
}

fn add_variable(instance: &mut Instance, [lower, upper]: [f64; 2], integer: bool, cost: f64) -> usize {
    let index = instance.variables.len();
    instance.variables.push(Variable { name: format!("x{index}"), lower, upper, integer });
    instance.objective.push(Term::new(cost, &[index]));
    index
}

/// A covariance matrix of full or low rank, rounded as in a file, in the objective or in a row.
fn add_dense_form(instance: &mut Instance, random: &mut Random) {
    const SIDE: usize = 9;
    for _ in 0..SIDE {
        let lower = random.choose(&[-1.0, 0.0, 0.0, 20.0]).unwrap();
        add_variable(instance, [lower, lower + 2.0], true, tenths(random, -9.0, 3.0));
    }
    let rank = random.choose(&[3, 12]).unwrap();
    let samples = Vec::from_iter((0..rank).map(|_| [0; SIDE].map(|_| random.between(-1.0, 1.0))));
    let covariance =
        |i: usize, k: usize| (1e6 * samples.iter().map(|sample| sample[i] * sample[k]).sum::<f64>()).round() / 1e6;
    let pairs = (0..SIDE).flat_map(|i| (0..=i).map(move |k| (i, k)));
    let form =
        Vec::from_iter(pairs.map(|(i, k)| Term::new(if i == k { 1.0 } else { 2.0 } * covariance(i, k), &[i, k])));
    if random.chance(0.5) {
        return instance.objective.extend(form);
    }
    let middle = Vec::from_iter(instance.variables.iter().map(|variable| variable.lower + 1.0));
    let (sign, relation) = random.choose(&[(1.0, Relation::AtMost), (-1.0, Relation::AtLeast)]).unwrap();
    let terms = form.iter().map(|term| Term::new(sign * term.coefficient, &term.factors)).collect();
    instance.rows.push(Row { terms, relation, rhs: sign * (sum(&form, &middle) + 0.5).ceil() });
}

/// A sum of squares that is least at a point of the grid, where its gradient vanishes.
fn add_least_squares(instance: &mut Instance, random: &mut Random) {
    let centre = [0; 3].map(|_| (random.below(9) as f64 - 4.0) / 2.0);
    let rows = Vec::from_iter((0..2 + random.below(3)).map(|_| [0; 3].map(|_| random.below(41) as f64 - 20.0)));
    let hundredths = |i: usize, k: usize| rows.iter().map(|row| row[i] * row[k]).sum::<f64>();
    for i in 0..3 {
        let slope: f64 = (0..3).map(|k| -2.0 * hundredths(i, k) * centre[k]).sum();
        add_variable(instance, [-3.0, 3.0], false, slope / 100.0);
        let times = |k: usize| if i == k { 1.0 } else { 2.0 };
        instance.objective.extend((0..=i).map(|k| Term::new(times(k) * hundredths(i, k) / 100.0, &[i, k])));
    }
}

/// A switch is on at one or at zero. Some rows leave their variable room when it is off, and so give no perspective.
fn add_switched_squares(instance: &mut Instance, random: &mut Random) {
    let mut demand = Vec::new();
    for _ in 0..2 {
        let (most, sign) = (tenths(random, 2.0, 6.0), random.choose(&[1.0, 1.0, -1.0]).unwrap());
        let least = random.choose(&[0.0, 0.0, 0.0, -1.0]).unwrap();
        let bounds = if sign > 0.0 { [least, most] } else { [-most, -least] };
        let x = add_variable(instance, bounds, false, tenths(random, -1.0, 1.0));
        let way = random.choose(&[1.0, -1.0]).unwrap();
        let z = add_variable(instance, [0.0, 1.0], true, way * tenths(random, 0.5, 4.0));
        let rhs = if way > 0.0 { 0.0 } else { most } + random.choose(&[0.0, 0.0, 0.0, 0.5]).unwrap();
        instance.rows.push(Row {
            terms: vec![Term::new(sign, &[x]), Term::new(-way * most, &[z])],
            relation: Relation::AtMost,
            rhs,
        });
        instance.objective.push(Term::new(tenths(random, 0.3, 3.0), &[x, x]));
        demand.push(Term::new(sign, &[x]));
    }
    instance.rows.push(Row { terms: demand, relation: Relation::AtLeast, rhs: tenths(random, 0.5, 3.5) });
}

/// The box may meet either half of the cone, or both.
fn add_cone(instance: &mut Instance, random: &mut Random) {
    let scale = random.choose(&[1.0, 1.0, 1.0, 1000.0]).unwrap();
    for _ in 0..3 {
        let bounds =
            random.choose(&[[0.0, 6.0], [0.0, 3.0], [0.5, 6.5], [-6.0, 0.0], [-3.0, 3.0], [-1.0, 5.0]]).unwrap();
        add_variable(instance, bounds.map(|end: f64| scale * end), false, tenths(random, -3.0, 3.0));
    }
    let [a, b, c] = [0; 3].map(|_| tenths(random, 0.2, 3.0));
    let term = Term::new;
    let (terms, rhs) = match random.below(5) {
        0 => (vec![term(a, &[0, 0]), term(b, &[1, 1]), term(-c, &[2, 2])], 0.0),
        1 => (vec![term(a, &[0, 0]), term(-b, &[1, 2])], 0.0),
        2 => (vec![term(-a, &[0, 1]), term(b, &[2, 2])], -c * scale * scale),
        3 => (vec![term(-a, &[0, 1]), term(b * scale, &[0]), term(-0.5 * scale, &[1])], -c * scale * scale),
        _ => ([[0, 1], [0, 2], [1, 2]].iter().map(|pair| Term::new(tenths(random, -2.0, 2.0), pair)).collect(), 0.0),
    };
    instance.rows.push(Row { terms, relation: Relation::AtMost, rhs });
}

/// The relaxation may hold x and y in one column, which tells neither.
fn add_product_only_cone(instance: &mut Instance, random: &mut Random) {
    for _ in 0..2 {
        add_variable(instance, [0.0, 1.0], false, tenths(random, 0.1, 3.0));
    }
    let terms = vec![Term::new(tenths(random, 1.0, 3.0), &[0, 1])];
    instance.rows.push(Row { terms, relation: Relation::AtLeast, rhs: tenths(random, 0.1, 0.9) });
}

/// Of the points that meet the rows with room to spare, or with all their terms zero.
fn best_on_grid(instance: &Instance) -> f64 {
    let mut points = vec![Vec::new()];
    for &Variable { lower, upper, integer, .. } in &instance.variables {
        let steps = if integer { (upper - lower) as usize } else { STEPS };
        let values =
            (0..=steps).map(|step| lower + (upper - lower) * step as f64 / steps as f64).map(|value| value.min(upper));
        points = values.flat_map(|value| points.iter().map(move |start| [start, &[value][..]].concat())).collect();
    }
    let is_met = |row: &Row, point: &[f64]| {
        row.miss(point) < -1e-9 || row.terms.iter().all(|term| term.value(point) == 0.0) && row.miss(point) <= 0.0
    };
    let solutions = points.iter().filter(|point| instance.rows.iter().all(|row| is_met(row, point)));
    solutions.map(|point| sum(&instance.objective, point)).fold(f64::INFINITY, f64::min)
}
