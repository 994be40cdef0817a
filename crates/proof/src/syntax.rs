//! Monomials, polynomials and claims as text.

use crate::Checked;
use crate::number::parse;
use crate::polynomial::{Monomial, ONE, Polynomial};

/// A number below `count`, in decimal digits.
pub fn index(text: &str, count: usize) -> Option<usize> {
    text.parse().ok().filter(|&index| index < count && !text.starts_with('+'))
}

/// `1`, `x3` or `x3x7`.
pub fn monomial(text: &str, variables: usize) -> Checked<Monomial> {
    let factor = |digits: &str| Some(index(digits, variables)? + 1);
    let factors = |rest: &str| match rest.split_once('x') {
        Some((x, y)) => Some(Monomial::of(factor(x)?, factor(y)?)),
        None => Some(Monomial(0, factor(rest)?)),
    };
    let monomial = if text == "1" { Some(ONE) } else { text.strip_prefix('x').and_then(factors) };
    monomial.ok_or_else(|| format!("`{text:.30}` is no monomial in {variables} variables"))
}

/// Words that come in twos.
pub fn pairs(text: &str) -> impl Iterator<Item = Checked<(&str, &str)>> {
    let mut words = text.split_ascii_whitespace();
    std::iter::from_fn(move || {
        let first = words.next()?;
        Some(words.next().map(|second| (first, second)).ok_or_else(|| format!("nothing follows `{first:.30}`")))
    })
}

/// Each coefficient, followed by its monomial.
pub fn polynomial(text: &str, variables: usize) -> Checked<Polynomial> {
    let mut sum = Polynomial::default();
    for pair in pairs(text) {
        let (coefficient, factors) = pair?;
        sum.add(parse(coefficient)?, monomial(factors, variables)?);
    }
    Ok(sum)
}

/// `POLYNOMIAL >= NUMBER`, as the left side minus the right.
pub fn claim(text: &str, variables: usize) -> Checked<Polynomial> {
    let (left, right) = divided(text, ">=")?;
    let mut difference = polynomial(left, variables)?;
    difference.add(-parse(right.trim())?, ONE);
    Ok(difference)
}

/// The text before a sign, and that after it.
pub fn divided<'t>(text: &'t str, sign: &str) -> Checked<(&'t str, &'t str)> {
    text.split_once(sign).ok_or_else(|| format!("`{sign}` is missing"))
}
