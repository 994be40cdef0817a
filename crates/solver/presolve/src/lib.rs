//! Presolving: a smaller or tighter model with the same optimal value, and the way back to the user's variables.
//!
//! A reduction is made only where its arithmetic is exact on the file's decimals, or rounds so as to relax. So a
//! certified bound on the presolved model is one on the original.

mod binary;
mod components;
mod draft;
mod dual;
mod integers;
mod open_ranges;
mod squares;
mod substitution;
mod sum;

use std::collections::BTreeSet;
use std::time::Instant;

use bicut_basics::clock;
use bicut_model::{FeasiblePoint, Model};
pub use components::{Component, components};
use draft::{Definition, Draft};

/// The reductions feed each other, but seldom for longer.
const MAX_ROUNDS: usize = 5;
/// A larger model is left as it is.
const MAX_TERMS: usize = 500_000;

type Reduction = fn(&mut Draft);

/// Derived bounds would hide that a variable is free, so this comes before all others.
const FIRST: (&str, Reduction) = ("slack variables", substitution::remove_slack_variables);
/// The reductions of a round, in their order.
const ROUND: [(&str, Reduction); 11] = [
    ("implied integers", integers::mark_products_of_integers),
    ("equations of two variables", substitution::merge_equal_variables),
    ("propagation", |draft| draft.is_given_up = draft.tighten_bounds().is_none()),
    (PROBING, |draft| draft.is_given_up = binary::probe(draft).is_none()),
    ("squares of binaries", binary::replace_squares),
    ("fixed variables", substitution::remove_fixed_variables),
    ("redundant rows", Draft::remove_redundant_rows),
    ("coefficient tightening", binary::tighten_coefficients),
    ("dual fixing", dual::fix_unlocked_variables),
    ("dual bounds", open_ranges::close_open_ranges),
    ("concave variables", dual::make_concave_variables_binary),
];
/// It is too slow for more than the first round.
const PROBING: &str = "probing";

/// Up to two variables, and a coefficient.
type Multiple = ([Option<usize>; 2], f64);

/// A presolved model.
pub struct Presolved<'m> {
    original: &'m Model,
    /// Its objective has the original's sense and values.
    pub model: Model,
    /// The names of the reductions that changed something.
    pub reductions: BTreeSet<&'static str>,
    /// The original position of each of its variables.
    kept: Vec<usize>,
    /// In the order in which the variables were removed.
    definitions: Vec<Definition>,
}

/// `None` if nothing changes, if the deadline passes, or if the model seems infeasible: that is for the solver to prove and to explain.
/// A model of product-only pairs has its own reductions in the tree.
pub fn presolve(original: &Model, deadline: Instant) -> Option<Presolved<'_>> {
    let terms = original.rows().iter().map(|row| row.expression.linear.len() + row.expression.products.len());
    if terms.sum::<usize>() + original.products().len() > MAX_TERMS
        || clock::has_passed(deadline)
        || original.only_pair_costs().is_some()
    {
        return None;
    }
    let (mut draft, mut reductions) = (Draft::new(original, deadline), BTreeSet::new());
    // Returns whether the reduction changed something.
    let mut apply = |(name, reduce): (&'static str, Reduction)| {
        let before = draft.changes;
        if draft.is_given_up || clock::has_passed(deadline) {
            return None;
        }
        reduce(&mut draft);
        reductions.extend((draft.changes > before).then_some(name));
        Some(draft.changes > before)
    };
    apply(FIRST)?;
    for round in 0..MAX_ROUNDS {
        let mut has_changed = false;
        for reduction in ROUND.into_iter().filter(|(name, _)| round == 0 || *name != PROBING) {
            has_changed |= apply(reduction)?;
        }
        if !has_changed {
            break;
        }
    }
    let (model, kept) = (draft.changes > 0).then(|| draft.compact())??;
    (!kept.is_empty()).then_some(Presolved { original, model, reductions, kept, definitions: draft.definitions })
}

/// As [`presolve`], with the reductions that serve a relaxation but would hinder local search. They may add variables
/// after those that are [kept](Presolved::kept).
pub fn presolve_for_tree(original: &Model, deadline: Instant) -> Option<Presolved<'_>> {
    let presolved = presolve(original, deadline);
    let reduced = presolved.as_ref().map_or(original, |presolved| &presolved.model);
    let has_forms = reduced.products().len() <= MAX_TERMS && !clock::has_passed(deadline);
    let Some(model) = has_forms.then(|| squares::as_sums_of_squares(reduced)).flatten() else { return presolved };
    let (mut reductions, kept, definitions) = match presolved {
        Some(Presolved { reductions, kept, definitions, .. }) => (reductions, kept, definitions),
        None => (BTreeSet::new(), Vec::from_iter(0..original.variables().len()), Vec::new()),
    };
    reductions.insert("sums of squares");
    Some(Presolved { original, model, reductions, kept, definitions })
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

    /// The original position of each of its variables.
    pub fn kept(&self) -> &[usize] {
        &self.kept
    }

    /// Each other variable, in the order of removal, with its value as a sum of multiples of up to two variables.
    pub fn removed(&self) -> Vec<(usize, Vec<Multiple>)> {
        let terms = |definition: &Definition| definition.sum.0.iter().map(|(term, &a)| (term.factors(), a)).collect();
        self.definitions.iter().map(|definition| (definition.variable, terms(definition))).collect()
    }

    /// The values of the variables that are left.
    pub fn kept_values(&self, original: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&variable| original[variable]).collect()
    }

    /// A solution of the original as one of the presolved model. That may have kept only better ones.
    pub fn forward(&self, solution: &FeasiblePoint) -> Option<FeasiblePoint> {
        self.model.solution(self.model.fitted(&self.kept_values(&solution.point().variables))).ok()
    }
}
