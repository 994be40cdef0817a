//! The box: what is known of each monomial on its own, and the least value of a polynomial by that.

use std::collections::HashMap;

use bicut_model::Model;

use crate::number::{Number, decimal, magnitude, shortened};
use crate::polynomial::{Monomial, ONE, Polynomial, is_integer};

/// The two ends of a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    Lower,
    Upper,
}

impl End {
    /// That at which a multiple of a range is least.
    fn least_for(coefficient: &Number) -> Self {
        if *coefficient < Number::ZERO { Self::Upper } else { Self::Lower }
    }

    /// `None` is infinite.
    fn tighter(self, first: Option<Number>, second: Option<Number>) -> Option<Number> {
        first.into_iter().chain(second).reduce(if self == Self::Lower { Ord::max } else { Ord::min })
    }
}

pub struct Ranges<'m> {
    pub model: &'m Model,
    /// The declared bounds that have been looked up, and those of facts.
    ends: HashMap<(Monomial, End), Option<Number>>,
    /// What each change replaced, so that a case can be left.
    pub trail: Vec<((Monomial, End), Option<Number>)>,
}

impl<'m> Ranges<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self { model, ends: HashMap::new(), trail: Vec::new() }
    }

    fn stated(&mut self, monomial: Monomial, end: End) -> Option<Number> {
        let model = self.model;
        let declared = || {
            let bounds = model.variables()[monomial.1 - 1].bounds;
            Some(rounded(model, monomial, end, decimal(if end == End::Lower { bounds.lower } else { bounds.upper })?))
        };
        match monomial {
            ONE => Some(Number::ONE),
            Monomial(0, _) => self.ends.entry((monomial, end)).or_insert_with(declared).clone(),
            _ => self.ends.get(&(monomial, end)).cloned().flatten(),
        }
    }

    /// One end of a monomial's range, unless it is infinite.
    pub fn end(&mut self, monomial: Monomial, end: End) -> Option<Number> {
        let (stated, Monomial(x, y)) = (self.stated(monomial, end), monomial);
        if x == 0 {
            return stated;
        }
        let [first, second] = [x, y].map(|factor| self.of_variable(factor));
        let implied = match end {
            End::Lower if x == y => Some(nearest(&first, Number::ZERO).sqr()),
            End::Lower => least_product(&first, &second),
            End::Upper => least_product(&negated(first), &second).map(|least| -least),
        };
        end.tighter(stated, implied)
    }

    pub fn of_variable(&mut self, factor: usize) -> Range {
        [End::Lower, End::Upper].map(|end| self.stated(Monomial(0, factor), end))
    }

    /// A fact with one term is a bound. Returns whether the fact leaves no point.
    pub fn learn(&mut self, fact: &Polynomial) -> bool {
        let (mut terms, constant) = (fact.terms(), fact.0.get(&ONE).cloned().unwrap_or_default());
        let (monomial, coefficient) = match (terms.next(), terms.next()) {
            (Some(term), None) => term,
            (first, _) => return first.is_none() && constant < Number::ZERO,
        };
        let end = End::least_for(coefficient);
        let least = shortened(-constant / magnitude(coefficient));
        let value = rounded(self.model, monomial, end, if end == End::Lower { least } else { -least });
        let old = self.stated(monomial, end);
        self.ends.insert((monomial, end), end.tighter(old.clone(), Some(value)));
        self.trail.push(((monomial, end), old));
        self.end(monomial, End::Lower).zip(self.end(monomial, End::Upper)).is_some_and(|(lower, upper)| lower > upper)
    }

    /// Forgets all but the first changes.
    pub fn go_back_to(&mut self, changes: usize) {
        self.ends.extend(self.trail.drain(changes..).rev());
    }

    fn least_term(&mut self, coefficient: &Number, monomial: Monomial) -> Option<Number> {
        if coefficient.is_zero() {
            return Some(Number::ZERO);
        }
        Some(coefficient * self.end(monomial, End::least_for(coefficient))?)
    }

    /// A number and some unbounded terms, whose sum is at most a polynomial on the box. Each term is minimised alone, with
    /// two exceptions for squares with positive coefficients.
    pub fn least(&mut self, mut rest: Polynomial) -> (Number, Polynomial) {
        let is_convex = |rest: &Polynomial, x| rest.0.get(&Monomial(x, x)).is_some_and(|a| x > 0 && *a > Number::ZERO);
        // a x y ≥ −|a| (x² + y²) / 2.
        let products = rest.0.keys().filter(|&&Monomial(x, y)| x != y && is_convex(&rest, x) && is_convex(&rest, y));
        for monomial in Vec::from_iter(products.copied()) {
            if self.least_term(&rest.0[&monomial], monomial).is_none() {
                let half = -magnitude(&rest.take(monomial)) / Number::from(2);
                [monomial.0, monomial.1].into_iter().for_each(|x| _ = rest.add(half.clone(), Monomial(x, x)));
            }
        }
        let (mut total, mut unbounded) = (Number::ZERO, Polynomial::default());
        // a x² + b x is least at the point of the range that is nearest to −b / 2a.
        for x in Vec::from_iter(rest.0.keys().filter(|&&Monomial(x, y)| x == y && is_convex(&rest, x)).map(|key| key.0))
        {
            let (a, b) = (rest.take(Monomial(x, x)), rest.take(Monomial(0, x)));
            let at = nearest(&self.of_variable(x), -&b / (&a + &a));
            let joint = shortened((&a * &at + &b) * &at);
            let apart = self.least_term(&a, Monomial(x, x)).zip(self.least_term(&b, Monomial(0, x)));
            total += apart.map(|(square, linear)| square + linear).into_iter().fold(joint, Ord::max);
            total = shortened(total);
        }
        for (monomial, coefficient) in rest.0 {
            match self.least_term(&coefficient, monomial) {
                Some(least) => total = shortened(total + least),
                None => _ = unbounded.add(coefficient, monomial),
            }
        }
        (total, unbounded)
    }

    /// That number, if there are no such terms.
    pub fn finite_least(&mut self, rest: Polynomial) -> Result<Number, String> {
        let (least, unbounded) = self.least(rest);
        let Some(&Monomial(x, y)) = unbounded.0.keys().next() else { return Ok(least) };
        let names =
            [x, y].into_iter().filter(|&factor| factor > 0).map(|factor| &*self.model.variables()[factor - 1].name);
        Err(format!("the term in `{}` does not cancel, and lacks a bound", Vec::from_iter(names).join(" * ")))
    }
}

/// The lower and the upper end.
pub type Range = [Option<Number>; 2];

fn rounded(model: &Model, monomial: Monomial, end: End, value: Number) -> Number {
    match end {
        _ if !is_integer(model, monomial) => value,
        End::Lower => value.ceil().into(),
        End::Upper => value.floor().into(),
    }
}

fn negated([lower, upper]: Range) -> Range {
    [upper, lower].map(|end| end.map(|value| -value))
}

fn nearest([lower, upper]: &Range, value: Number) -> Number {
    let above = lower.iter().cloned().fold(value, Ord::max);
    upper.iter().cloned().fold(above, Ord::min)
}

/// It is at a corner. An infinite end counts only against an end of the opposite sign.
fn least_product(first: &Range, second: &Range) -> Option<Number> {
    let is_negative =
        |end: &Option<Number>, is_lower: bool| end.as_ref().map_or(is_lower, |value| *value < Number::ZERO);
    let is_zero = |end: &Option<Number>| end.as_ref().is_some_and(Number::is_zero);
    let mut values = Vec::new();
    for (i, k) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        match (&first[i], &second[k]) {
            (Some(a), Some(b)) => values.push(a * b),
            (a, b) if is_zero(a) || is_zero(b) => values.push(Number::ZERO),
            (a, b) if is_negative(a, i == 0) != is_negative(b, k == 0) => return None,
            _ => {}
        }
    }
    values.into_iter().min()
}
