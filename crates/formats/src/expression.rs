//! Expression trees, as NL and OSiL files hold them, expanded into polynomials without recursion.

use bicut_basics::compensated::Compensated;
use bicut_model::{Interval, MAX_DEGREE, ModelBuilder, Quadratic, VarId};

use crate::limits::{Counted, MAX_DEPTH, MAX_EXPANSION};
use crate::numbers;

/// A sum of terms, each some sorted factors and a coefficient. Terms may repeat.
#[derive(Clone, Debug, Default)]
pub struct Polynomial(Vec<(Vec<VarId>, Compensated)>);

impl Polynomial {
    pub fn term(coefficient: f64, factors: &[VarId]) -> Self {
        let mut factors = factors.to_vec();
        factors.sort_unstable();
        Self(if coefficient == 0.0 { Vec::new() } else { vec![(factors, coefficient.into())] })
    }

    /// The shorter sum is moved, so that a chain of additions takes linear time however it is nested.
    pub fn plus(self, other: Self) -> Self {
        let (mut long, short) = if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        long.0.extend(short.0);
        long
    }

    fn merged(mut self) -> Self {
        self.0.sort_by(|a, b| a.0.cmp(&b.0));
        self.0.dedup_by(|next, sum| {
            let is_same = next.0 == sum.0;
            if is_same {
                sum.1 = sum.1 + next.1;
            }
            is_same
        });
        self.0.retain(|term| term.1.value() != 0.0);
        self
    }

    fn as_constant(&self) -> Option<Compensated> {
        self.0.iter().try_fold(0.0.into(), |sum: Compensated, (factors, a)| factors.is_empty().then(|| sum + *a))
    }

    fn degree(&self) -> usize {
        self.0.iter().map(|term| term.0.len()).max().unwrap_or(0)
    }
}

/// The operations that keep a polynomial one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Sum,
    Product,
    Difference,
    Quotient,
    Power,
    Negation,
    Square,
}

impl Operator {
    /// How many arguments it takes, unless any number will do.
    pub fn arity(self) -> Option<usize> {
        match self {
            Self::Sum | Self::Product => None,
            Self::Difference | Self::Quotient | Self::Power => Some(2),
            Self::Negation | Self::Square => Some(1),
        }
    }
}

pub fn unsupported(what: &str) -> String {
    format!("{what} is not supported; bicut takes polynomials only")
}

/// An operator whose arguments are being read.
struct Open {
    operator: Operator,
    arguments: usize,
    value: Polynomial,
}

/// Evaluates the trees of one file, from their operators and leaves in prefix order.
#[derive(Default)]
pub struct Expander {
    open: Vec<Open>,
    expansion: usize,
}

impl Expander {
    pub fn open(&mut self, operator: Operator) -> Result<(), String> {
        if self.open.len() == MAX_DEPTH {
            return Err(format!("the expression is nested over the limit of {MAX_DEPTH} levels"));
        }
        let value = Polynomial::term(f64::from(operator == Operator::Product), &[]);
        self.open.push(Open { operator, arguments: 0, value });
        Ok(())
    }

    /// Gives the innermost open operator its next argument. Returns the value if none is open.
    pub fn argument(&mut self, next: Polynomial) -> Result<Option<Polynomial>, String> {
        let Some(Open { operator, arguments, value }) = self.open.pop() else { return Ok(Some(next)) };
        let value = match (operator, arguments) {
            (Operator::Sum, _) => value.plus(next),
            (Operator::Negation, 0) => self.divided(next, (-1.0).into())?,
            (Operator::Square, 0) => self.power(next, 2.0)?,
            (_, 0) => next,
            (Operator::Product, _) => self.times(value, next)?,
            (Operator::Difference, _) => value.plus(self.divided(next, (-1.0).into())?),
            (Operator::Quotient, _) => {
                self.divided(value, next.as_constant().ok_or_else(|| unsupported("division by a variable"))?)?
            }
            _ => self.power(value, next.as_constant().ok_or_else(|| unsupported("a variable exponent"))?.value())?,
        };
        self.open.push(Open { operator, arguments: arguments + 1, value });
        Ok(None)
    }

    /// The value of the innermost open operator.
    pub fn close(&mut self) -> Result<Polynomial, String> {
        let Open { operator, arguments, value } = self.open.pop().ok_or("no operator is open")?;
        match operator.arity().filter(|&arity| arity != arguments) {
            Some(arity) => Err(format!("an operator has {arguments} arguments, but takes {arity}")),
            None => Ok(value),
        }
    }

    /// A copy of a defined variable, which counts as expansion.
    pub fn copy(&mut self, polynomial: &Polynomial) -> Result<Polynomial, String> {
        self.charge(polynomial.0.len(), polynomial.degree())?;
        Ok(polynomial.clone())
    }

    /// A single term costs no more than the text that it was read from.
    fn charge(&mut self, terms: usize, degree: usize) -> Result<(), String> {
        if terms > 1 {
            self.expansion = self.expansion.saturating_add(terms.saturating_mul(2 + degree));
        }
        if self.expansion > MAX_EXPANSION {
            return Err(
                "multiplying out the expressions is over the limit on expansion; give a long sum a variable of its own"
                    .to_owned(),
            );
        }
        Ok(())
    }

    fn divided(&mut self, mut polynomial: Polynomial, divisor: Compensated) -> Result<Polynomial, String> {
        if divisor.value() == 0.0 {
            return Err("it divides by zero".to_owned());
        }
        self.charge(polynomial.0.len(), 0)?;
        polynomial.0.iter_mut().for_each(|term| term.1 = term.1 / divisor);
        Ok(polynomial)
    }

    fn times(&mut self, first: Polynomial, second: Polynomial) -> Result<Polynomial, String> {
        self.charge(first.0.len().max(second.0.len()), 0)?;
        let (first, second) = (first.merged(), second.merged());
        let degree = first.degree() + second.degree();
        if degree > MAX_DEGREE {
            return Err(format!("a monomial is over the limit of degree {MAX_DEGREE}"));
        }
        self.charge(first.0.len().saturating_mul(second.0.len()), degree)?;
        let mut terms = Vec::with_capacity(first.0.len() * second.0.len());
        for (left, a) in &first.0 {
            for (right, b) in &second.0 {
                let mut factors = [&left[..], right].concat();
                factors.sort_unstable();
                terms.push((factors, *a * *b));
            }
        }
        Ok(Polynomial(terms))
    }

    fn power(&mut self, base: Polynomial, exponent: f64) -> Result<Polynomial, String> {
        if let Some(constant) = base.as_constant() {
            return Ok(Polynomial::term(constant.value().powf(exponent), &[]));
        }
        if exponent < 0.0 || exponent.fract() != 0.0 {
            return Err(unsupported(&format!("the exponent {exponent}")));
        }
        let mut power = Polynomial::term(1.0, &[]);
        for _ in 0..(exponent as usize).min(MAX_DEGREE + 1) {
            power = self.times(power, base.clone())?;
        }
        Ok(power)
    }
}

/// The left-hand side of a row, or the objective, as it is collected from several parts of a file.
#[derive(Clone, Default)]
pub struct Body {
    pub terms: Quadratic,
    pub constant: Compensated,
}

impl Body {
    /// Adds a polynomial, and its terms to `count`.
    pub fn add(&mut self, polynomial: Polynomial, builder: &mut ModelBuilder, count: &mut usize) -> Result<(), String> {
        let Polynomial(terms) = polynomial.merged();
        *count += terms.len();
        Counted::Terms.admit(*count)?;
        for (factors, a) in terms {
            if factors.is_empty() {
                self.constant = self.constant + a;
            }
            builder.add_monomial(&mut self.terms, numbers::moderate(a.value())?, &factors);
            Counted::Variables.admit(builder.variable_count())?;
        }
        Ok(())
    }

    pub fn add_as_row(self, name: String, bounds: Interval, builder: &mut ModelBuilder) {
        let [lower, upper] = [bounds.lower, bounds.upper].map(|side| (Compensated::from(side) - self.constant).value());
        builder.add_row(name, self.terms, Interval::new(lower, upper));
    }
}
