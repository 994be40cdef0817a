//! Presolving: a smaller or tighter model with the same optimal value, and the way back to the user's variables.
//!
//! A reduction is made only where its arithmetic is exact, or rounds so as to relax. So a certified bound on the
//! presolved model is one on the original.

mod binary;
mod components;
mod draft;
mod dual;
mod substitution;
mod sum;

use bicut_model::{FeasiblePoint, Model};
pub use components::{Component, components};
use draft::{Definition, Draft};

/// The reductions feed each other, but seldom for longer.
const MAX_ROUNDS: usize = 5;
/// A larger model is left as it is.
const MAX_TERMS: usize = 500_000;

/// A presolved model.
pub struct Presolved<'m> {
    original: &'m Model,
    /// Its objective has the original's sense and values.
    pub model: Model,
    /// The original position of each of its variables.
    kept: Vec<usize>,
    /// In the order in which the variables were removed.
    definitions: Vec<Definition>,
}

/// `None` if nothing changes, or if the model seems infeasible: that is for the solver to prove and to explain.
/// A model of product-only pairs has its own reductions in the tree.
pub fn presolve(original: &Model) -> Option<Presolved<'_>> {
    let terms = original.rows().iter().map(|row| row.expression.linear.len() + row.expression.products.len());
    if terms.sum::<usize>() + original.products().len() > MAX_TERMS || original.only_pair_costs().is_some() {
        return None;
    }
    let mut draft = Draft::new(original);
    // Derived bounds would hide that a variable is free, so this comes first.
    substitution::remove_slack_variables(&mut draft);
    for round in 0..MAX_ROUNDS {
        let before = draft.changes;
        substitution::merge_equal_variables(&mut draft);
        draft.tighten_bounds()?;
        if round == 0 {
            binary::probe(&mut draft)?;
        }
        binary::replace_squares(&mut draft);
        substitution::remove_fixed_variables(&mut draft);
        draft.remove_redundant_rows();
        binary::tighten_coefficients(&mut draft);
        dual::fix_unlocked_variables(&mut draft);
        dual::make_concave_variables_binary(&mut draft);
        if draft.changes == before {
            break;
        }
    }
    let (model, kept) = draft.compact()?;
    let is_useful = draft.changes > 0 && !kept.is_empty();
    is_useful.then_some(Presolved { original, model, kept, definitions: draft.definitions })
}

impl Presolved<'_> {
    /// The values of the original's variables.
    pub fn original_values(&self, values: &[f64]) -> Vec<f64> {
        let mut all = vec![0.0; self.original.variables().len()];
        self.kept.iter().zip(values).for_each(|(&variable, &value)| all[variable] = value);
        for definition in self.definitions.iter().rev() {
            all[definition.variable] = definition.value(&all);
        }
        all
    }

    /// The values of the variables that are left.
    pub fn kept_values(&self, original: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&variable| original[variable]).collect()
    }

    /// A solution of the original as one of the presolved model. That may have kept only better ones.
    pub fn forward(&self, solution: &FeasiblePoint) -> Option<FeasiblePoint> {
        self.model.solution(self.kept_values(&solution.point().variables)).ok()
    }
}
