//! A rounding cut as a split.
//!
//! Round each integer distance's coefficient c to a whole π, down if its fraction is below that of β and else up. Then z = Σ π t is whole.
//! If z ≥ ⌈β⌉, the cut is a multiple of that, plus some distances. If z ≤ ⌊β⌋, it is a multiple of that, plus Σ c t ≥ β and the other distances.

use std::collections::BTreeMap;

use bicut_separation::{Case, Cut, Fact, LpRow, Piece, Reason, Term};

use crate::quantities::Quantities;
use crate::rounding::Distance;

pub fn reason(combination: &[(f64, &LpRow)], distances: &[Distance], beta: f64, quantities: &Quantities) -> Reason {
    let fraction = beta - beta.floor();
    // An equation has no distance, and is a part of Σ c t ≥ β.
    let mut multipliers = Vec::from_iter(combination.iter().map(|&(multiplier, _)| [0.0, multiplier]));
    let (mut whole, mut least) = (BTreeMap::new(), beta.ceil());
    for &Distance { ref terms, sign, end, is_integer, coefficient: c, row } in distances {
        let pi = if is_integer { c.floor() + f64::from(c - c.floor() >= fraction) } else { 0.0 };
        for &(quantity, a) in terms.iter().filter(|_| pi != 0.0) {
            *whole.entry(quantity).or_insert(0.0) += sign * pi * a;
        }
        least += sign * pi * end;
        row.inspect(|&row| multipliers[row] = [c - pi, pi - c].map(|rest| sign * rest.max(0.0)));
    }
    let case = |index: usize, sign: f64, least: f64, weight: f64| {
        let terms =
            whole.iter().map(|(&quantity, a)| Term::new(quantities.support(quantity), [Piece::ZERO.xy(sign * a)]));
        let supposition = Fact::cut(Cut::new(terms.collect(), least));
        let of_rows = combination.iter().zip(&multipliers).filter_map(|((_, row), own)| row.multiple(own[index]));
        Case::new(supposition.clone(), of_rows.chain([(weight, supposition)]).collect())
    };
    Reason::Split(Box::new([case(0, 1.0, least, fraction), case(1, -1.0, 1.0 - least, 1.0 - fraction)]))
}
