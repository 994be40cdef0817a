//! The operator codes of the NL format.

use crate::expression::{Operator, unsupported_function};

/// The names of the functions that are refused, in runs of consecutive codes.
const OTHERS: [(usize, &str); 5] = [
    (4, "mod"),
    (6, "less"),
    (13, "floor ceil"),
    (35, "if"),
    (
        37,
        "tanh tan sqrt sinh sin log10 log exp cosh cos atanh atan2 atan asinh asin acosh acos sum div precision round trunc \
          count numberof numberof atleast atmost piecewise-linear if",
    ),
];

/// An operator, and the number of its arguments unless the next line gives it.
pub fn of_code(code: usize) -> Result<(Operator, Option<usize>), String> {
    let operator = match code {
        0 => return Ok((Operator::Sum, Some(2))),
        2 => return Ok((Operator::Product, Some(2))),
        1 => Operator::Difference,
        3 => Operator::Quotient,
        5 | 76 | 78 => Operator::Power,
        11 => Operator::Minimum,
        12 => Operator::Maximum,
        15 => Operator::Absolute,
        16 => Operator::Negation,
        39 => Operator::SquareRoot,
        54 => Operator::Sum,
        77 => Operator::Square,
        _ => {
            let name = OTHERS.iter().find_map(|(first, names)| names.split(' ').nth(code.checked_sub(*first)?));
            let other = || format!("the operator o{code} is not supported; state logic with binary variables");
            return Err(name.map_or_else(other, unsupported_function));
        }
    };
    Ok((operator, operator.arity()))
}
