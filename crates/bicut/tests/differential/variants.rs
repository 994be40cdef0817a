//! The same model, stated in another way.

use bicut::Random;

use crate::instance::{Instance, Term};

/// A restatement, whose objective is `objective_factor` times the original's.
pub struct Variant {
    pub name: &'static str,
    pub instance: Instance,
    pub objective_factor: f64,
}

/// Those that stay within the limit on numbers.
pub fn variants(instance: &Instance, seed: u64) -> Vec<Variant> {
    let random = &mut Random::new(seed, "variants");
    let variant = |name, instance| Variant { name, instance, objective_factor: 1.0 };
    let mut all = vec![
        rescaled(instance.clone(), random),
        variant("shifted", shifted(instance.clone(), random)),
        variant("renamed", renamed(instance.clone())),
        variant("reordered", reordered(instance.clone(), random)),
    ];
    all.retain(|variant| {
        let Instance { variables, rows, .. } = &variant.instance;
        let bounds = variables.iter().flat_map(|variable| [variable.lower, variable.upper]);
        let numbers =
            bounds.chain(rows.iter().map(|row| row.rhs)).chain(variant.instance.terms().map(|term| term.coefficient));
        numbers.map(f64::abs).all(|number| !(1e15..1e20).contains(&number))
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

/// One variable x becomes y + shift.
fn shifted(mut instance: Instance, random: &mut Random) -> Instance {
    let index = random.below(instance.variables.len());
    let variable = &mut instance.variables[index];
    let shift = (1 + random.below(4)) as f64 * if variable.integer { 1.0 } else { variable.upper.min(1.0) };
    variable.lower -= shift;
    variable.upper -= shift;
    let expand = |terms: &mut Vec<Term>| {
        let mut expanded = Vec::new();
        for term in terms.drain(..) {
            let mut parts = vec![Term::new(term.coefficient, &[])];
            for &factor in &term.factors {
                let of_shift = parts
                    .iter()
                    .filter(|_| factor == index)
                    .map(|part| Term::new(part.coefficient * shift, &part.factors));
                let of_shift: Vec<Term> = of_shift.collect();
                parts.iter_mut().for_each(|part| part.factors.push(factor));
                parts.extend(of_shift);
            }
            expanded.extend(parts);
        }
        *terms = expanded;
    };
    instance.rows.iter_mut().for_each(|row| expand(&mut row.terms));
    expand(&mut instance.objective);
    instance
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
