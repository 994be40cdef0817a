//! Where each function is used, and which way the model pushes its value.

use bicut_model::{Interval, Sense};

use super::{Place, Statement};
use crate::functions::{self, Functions, Node};
use crate::polynomial::Polynomial;

#[derive(Clone)]
pub struct Usage {
    /// One of the statements that use it.
    pub place: Place,
    /// Whether a row or the objective could gain from a value above the true one. If not, a maximum needs no cases.
    pub is_pushed_up: bool,
    /// Likewise from a value below it.
    pub is_pushed_down: bool,
    /// Whether its terms have cancelled, so that it only restricts its argument.
    pub has_cancelled: bool,
}

impl Usage {
    fn at(place: Place) -> Self {
        Self { place, is_pushed_up: false, is_pushed_down: false, has_cancelled: false }
    }
}

/// By the functions' positions. It is `None` for one that can be left out.
pub fn of_functions(functions: &Functions, statements: &[(Place, Statement)], sense: Sense) -> Vec<Option<Usage>> {
    let mut uses = vec![None; functions.nodes.len()];
    for (place, statement) in statements {
        match statement {
            Statement::Row { pending, bounds, .. } => mark(&mut uses, pending, *bounds, place),
            Statement::Objective(terms) => mark(&mut uses, terms, Interval::at_most(0.0).scaled(sense.sign()), place),
            Statement::Complementary { body, .. } => mark(&mut uses, body, Interval::UNIT, place),
            _ => {}
        }
    }
    for (position, node) in functions.nodes.iter().enumerate().rev() {
        if matches!(**node, Node::Quotient(_) | Node::SquareRoot(_)) {
            uses[position].get_or_insert(Usage { has_cancelled: true, ..Usage::at(Place::unknown()) });
        }
        let Some(usage) = uses[position].clone() else { continue };
        let is_monotone = matches!(**node, Node::Maximum(_)) && !usage.is_pushed_up;
        let sides = if is_monotone { Interval::at_most(0.0) } else { Interval::UNIT };
        node.arguments().iter().for_each(|argument| mark(&mut uses, argument, sides, &usage.place));
    }
    uses
}

/// Notes the functions of a polynomial that must lie within some sides, of which it only matters whether they are finite.
fn mark(uses: &mut [Option<Usage>], polynomial: &Polynomial, sides: Interval, place: &Place) {
    for (factors, a) in &polynomial.0 {
        let of_term = if factors.len() > 1 { Interval::UNIT } else { sides.scaled(a.value().signum()) };
        for position in factors.iter().filter_map(|&factor| functions::position(factor)) {
            let usage = uses[position].get_or_insert_with(|| Usage::at(place.clone()));
            usage.is_pushed_up |= of_term.lower.is_finite();
            usage.is_pushed_down |= of_term.upper.is_finite();
        }
    }
}
