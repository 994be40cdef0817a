//! The expression tree in an `<nl>` element.

use bicut_model::VarId;

use super::elements::{Element, Elements, Parsed};
use crate::expression::{Expander, Operator, unsupported_function};
use crate::polynomial::Polynomial;

/// Reads up to the end of the `<nl>` element.
pub fn read(file: &mut Elements<'_>, expander: &mut Expander, variables: usize) -> Parsed<Polynomial> {
    expander.open(Operator::Sum)?;
    loop {
        let value = match file.child()? {
            None => expander.close()?,
            Some(element) => match operator(element.name()) {
                Some(operator) => {
                    expander.open(operator)?;
                    continue;
                }
                None => {
                    let value = leaf(&element, variables)?;
                    file.end_of(&element)?;
                    value
                }
            },
        };
        if let Some(whole) = expander.argument(value)? {
            return Ok(whole);
        }
    }
}

fn operator(name: &str) -> Option<Operator> {
    Some(match name {
        "sum" | "plus" => Operator::Sum,
        "product" | "times" => Operator::Product,
        "minus" => Operator::Difference,
        "divide" => Operator::Quotient,
        "power" => Operator::Power,
        "negate" => Operator::Negation,
        "square" => Operator::Square,
        "sqrt" | "squareRoot" => Operator::SquareRoot,
        "abs" => Operator::Absolute,
        "min" => Operator::Minimum,
        "max" => Operator::Maximum,
        _ => return None,
    })
}

fn leaf(element: &Element<'_>, variables: usize) -> Parsed<Polynomial> {
    let constant = match element.name() {
        "variable" => {
            let variable = VarId::new(element.index("idx", variables)?);
            return Ok(Polynomial::term(element.coefficient("coef", 1.0)?, &[variable]));
        }
        "number" if element.text("value")?.is_none() => return Err("`<number>` has no `value`".to_owned()),
        "number" => element.coefficient("value", 0.0)?,
        "PI" => std::f64::consts::PI,
        "E" => std::f64::consts::E,
        other => return Err(unsupported_function(other)),
    };
    Ok(Polynomial::term(constant, &[]))
}
