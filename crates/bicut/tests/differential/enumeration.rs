//! The exact optimum of a model that is linear once its integers are fixed: enumeration, and
//! Fourier–Motzkin elimination in rational arithmetic.

use dashu_ratio::RBig;

use crate::instance::{Instance, Relation, Term};

/// The coefficients of the continuous variables and of the objective's value, and last a constant. Their sum is at least zero.
type Inequality = Vec<RBig>;

/// The least objective value: infinite if the model is infeasible, and minus that if it is unbounded.
/// Each row is first widened by `widening` times the sum of its absolute constants. `exact` says what a number stands for.
pub fn optimum(instance: &Instance, widening: f64, exact: fn(f64) -> RBig) -> Option<f64> {
    let continuous: Vec<usize> = (0..instance.variables.len()).filter(|&at| !instance.variables[at].integer).collect();
    if instance.terms().any(|term| term.factors.iter().filter(|factor| continuous.contains(factor)).count() > 1) {
        return None;
    }
    let mut points = vec![Vec::new()];
    for variable in &instance.variables {
        let values = if variable.integer { variable.lower as i64..=variable.upper as i64 } else { 1..=1 };
        points = values.flat_map(|value| points.iter().map(move |start| [start, &[value][..]].concat())).collect();
    }
    let programs = points.iter().map(|point| linear_program(instance, &continuous, point, widening, exact));
    programs.map(least_value).reduce(f64::min)
}

/// The double itself.
pub fn exact(value: f64) -> RBig {
    RBig::try_from(value).unwrap()
}

/// The decimal that a file has for a double.
pub fn decimal(value: f64) -> RBig {
    let text = value.to_string();
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    format!("{whole}{fraction}/1{}", "0".repeat(fraction.len())).parse().unwrap()
}

/// The point has the integers' values, and a one for each continuous variable.
fn linear_program(
    instance: &Instance,
    continuous: &[usize],
    point: &[i64],
    widening: f64,
    exact: fn(f64) -> RBig,
) -> Vec<Inequality> {
    let (value, constant) = (continuous.len(), continuous.len() + 1);
    let at_least = |terms: &[Term], sign: f64, rhs: f64, widening: f64| {
        let mut sums = vec![RBig::ZERO; constant + 1];
        for term in terms.iter().chain([&Term::new(-rhs, &[])]) {
            let integers: i64 = term.factors.iter().map(|&factor| point[factor]).product();
            let place = continuous.iter().position(|variable| term.factors.contains(variable));
            sums[place.unwrap_or(constant)] += exact(sign * term.coefficient) * RBig::from(integers);
            if place.is_none() {
                sums[constant] += exact(widening * (term.coefficient * integers as f64).abs());
            }
        }
        sums
    };
    let mut inequalities = vec![at_least(&instance.objective, -1.0, 0.0, 0.0)];
    inequalities[0][value] = RBig::ONE;
    for row in &instance.rows {
        let sides =
            [(1.0, Relation::AtMost), (-1.0, Relation::AtLeast)].into_iter().filter(|side| side.1 != row.relation);
        inequalities.extend(sides.map(|(sign, _)| at_least(&row.terms, sign, row.rhs, widening)));
    }
    for &index in continuous {
        let ends = [(1.0, instance.variables[index].lower), (-1.0, instance.variables[index].upper)];
        let ends = ends.into_iter().filter(|end| end.1.is_finite());
        inequalities.extend(ends.map(|(sign, end)| at_least(&[Term::new(1.0, &[index])], sign, end, 0.0)));
    }
    inequalities
}

fn least_value(mut inequalities: Vec<Inequality>) -> f64 {
    let constant = inequalities[0].len() - 1;
    let value = constant - 1;
    // A variable of an equation goes first, since that adds no inequality.
    let mut variables = Vec::from_iter(0..value);
    while !variables.is_empty() {
        let position = variables.iter().position(|&variable| equation(&inequalities, variable).is_some());
        inequalities = eliminate(inequalities, variables.remove(position.unwrap_or(0)));
    }
    let mut least = f64::NEG_INFINITY;
    for sums in inequalities {
        if sums[value] > RBig::ZERO {
            least = least.max(-(&sums[constant] / &sums[value]).to_f64().value());
        } else if sums[constant] < RBig::ZERO {
            return f64::INFINITY;
        }
    }
    least
}

/// Two opposite inequalities with a variable, the one that bounds it from below first.
fn equation(inequalities: &[Inequality], variable: usize) -> Option<[Inequality; 2]> {
    let lower = inequalities.iter().filter(|sums| sums[variable] > RBig::ZERO);
    lower.map(|sums| [sums.clone(), sums.iter().map(|a| -a).collect()]).find(|pair| inequalities.contains(&pair[1]))
}

fn eliminate(inequalities: Vec<Inequality>, variable: usize) -> Vec<Inequality> {
    let pivot = equation(&inequalities, variable);
    let (mut kept, others): (Vec<_>, Vec<_>) = inequalities.into_iter().partition(|sums| sums[variable].is_zero());
    let (lower, upper): (Vec<_>, Vec<_>) = others.into_iter().partition(|sums| sums[variable] > RBig::ZERO);
    for below in &lower {
        for above in &upper {
            if pivot.as_ref().is_none_or(|pivot| pivot[0] == *below || pivot[1] == *above) {
                kept.push(below.iter().zip(above).map(|(b, a)| a * &below[variable] - b * &above[variable]).collect());
            }
        }
    }
    kept
}
