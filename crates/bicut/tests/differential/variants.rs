//! The same model, stated in another way.

use std::collections::BTreeMap;

use bicut::Random;
use dashu_ratio::RBig;

use crate::enumeration::exact;
use crate::instance::{Instance, Term};

/// A restatement, whose objective is `objective_factor` times the original's.
pub struct Variant {
    pub name: &'static str,
    pub instance: Instance,
    pub objective_factor: f64,
}

/// Those that are exact, and stay within the limit on numbers. A rounding could change the optimum of a delicate model.
pub fn variants(instance: &Instance, seed: u64) -> Vec<Variant> {
    let random = &mut Random::new(seed, "variants");
    let variant = |name, instance| Variant { name, instance, objective_factor: 1.0 };
    let mut all = vec![
        rescaled(instance.clone(), random),
        variant("renamed", renamed(instance.clone())),
        variant("reordered", reordered(instance.clone(), random)),
    ];
    all.extend(shifted(instance.clone(), random).map(|instance| variant("shifted", instance)));
    all.retain(|variant| {
        let Instance { variables, rows, .. } = &variant.instance;
        let bounds = variables.iter().flat_map(|variable| [variable.lower, variable.upper]);
        let numbers =
            bounds.chain(rows.iter().map(|row| row.rhs)).chain(variant.instance.terms().map(|term| term.coefficient));
        numbers.map(f64::abs).all(|number| number < 1e15 || number.is_infinite())
    });
    all
}

/// Other units for the continuous variables, the rows and the objective.
fn rescaled(mut instance: Instance, random: &mut Random) -> Variant {
    let mut factor = || 2f64.powi(random.below(21) as i32 - 10);
    let units: Vec<f64> =
        instance.variables.iter().map(|variable| if variable.integer { 1.0 } else { factor() }).collect();
    for (variable, unit) in instance.variables.iter_mut().zip(&units) {
        variable.lower /= unit;
        variable.upper /= unit;
    }
    instance.terms_mut().for_each(|term| term.coefficient = term.value(&units));
    for row in &mut instance.rows {
        let factor = factor();
        row.rhs *= factor;
        row.terms.iter_mut().for_each(|term| term.coefficient *= factor);
    }
    let objective_factor = factor();
    instance.objective.iter_mut().for_each(|term| term.coefficient *= objective_factor);
    Variant { name: "rescaled", instance, objective_factor }
}

/// One variable x becomes y + shift, unless that would round a number.
fn shifted(mut instance: Instance, random: &mut Random) -> Option<Instance> {
    let index = random.below(instance.variables.len());
    let variable = &mut instance.variables[index];
    let shift = exact((1 + random.below(4)) as f64 * if variable.integer { 1.0 } else { variable.upper.min(1.0) });
    for end in [&mut variable.lower, &mut variable.upper].into_iter().filter(|end| end.is_finite()) {
        *end = as_float(exact(*end) - &shift)?;
    }
    for row in &mut instance.rows {
        row.terms.push(Term::new(-row.rhs, &[]));
        row.terms = substituted(&row.terms, index, &shift)?;
        row.rhs = -row.terms.extract_if(.., |term| term.factors.is_empty()).map(|term| term.coefficient).sum::<f64>();
    }
    instance.objective = substituted(&instance.objective, index, &shift)?;
    Some(instance)
}

fn substituted(terms: &[Term], variable: usize, shift: &RBig) -> Option<Vec<Term>> {
    let mut sums: BTreeMap<Vec<usize>, RBig> = BTreeMap::new();
    for term in terms {
        let mut parts = vec![(Vec::new(), exact(term.coefficient))];
        for &factor in &term.factors {
            let of_shift = parts.iter().filter(|_| factor == variable).map(|(factors, a)| (factors.clone(), a * shift));
            let of_shift: Vec<_> = of_shift.collect();
            parts.iter_mut().for_each(|(factors, _)| factors.push(factor));
            parts.extend(of_shift);
        }
        parts.into_iter().for_each(|(factors, a)| *sums.entry(factors).or_default() += a);
    }
    sums.into_iter().map(|(factors, sum)| Some(Term::new(as_float(sum)?, &factors))).collect()
}

fn as_float(number: RBig) -> Option<f64> {
    Some(number.to_f64().value()).filter(|&float| exact(float) == number)
}

fn renamed(mut instance: Instance) -> Instance {
    for (index, variable) in instance.variables.iter_mut().rev().enumerate() {
        variable.name = format!("{}{index}", ["e", "flow(a,b)", "cut", "R"][index % 4]);
    }
    instance
}

fn reordered(mut instance: Instance, random: &mut Random) -> Instance {
    let count = instance.variables.len();
    let turn = random.below(count);
    instance.variables.reverse();
    instance.variables.rotate_right(turn);
    for term in instance.terms_mut() {
        term.factors.iter_mut().for_each(|factor| *factor = (count - 1 - *factor + turn) % count);
    }
    instance.rows.reverse();
    instance
}
