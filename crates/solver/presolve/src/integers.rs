//! Integers that a model does not declare (Achterberg, Bixby, Gu, Rothberg and Weninger, Presolve reductions in mixed
//! integer programming).

use crate::draft::Draft;
use crate::sum::Term;

/// No larger number is taken for the whole number that it looks like.
const MAX_WHOLE: f64 = 1e9;

/// A variable is whole if an equation sets it to a sum of whole multiples of integers and their products. Only those behind a
/// product are marked: the others are slacks, on which it does not pay to branch.
pub fn mark_products_of_integers(draft: &mut Draft) {
    let is_whole = |number: f64| number.fract() == 0.0 && number.abs() <= MAX_WHOLE;
    for row in draft.rows.iter().filter(|row| row.bounds.width() == 0.0 && is_whole(row.bounds.lower)) {
        let is_integer = |term: Term| term.variables().all(|x| draft.variables[x].integer);
        let mut others = row.sum.terms().filter(|&(term, a)| !(is_integer(term) && is_whole(a)));
        let (Some((Term::Linear(x), a)), None) = (others.next(), others.next()) else { continue };
        let has_product = row.sum.terms().any(|(term, _)| matches!(term, Term::Product(..)));
        if a.abs() == 1.0 && has_product && !draft.is_protected[x] {
            draft.variables[x].integer = true;
            draft.changes += 1;
        }
    }
}
