//! Expression trees, as NL and OSiL files hold them, turned into polynomials of variables and functions without recursion.

use bicut_basics::compensated::Compensated;
use bicut_model::MAX_DEGREE;

use crate::functions::{Functions, has_function};
use crate::limits::{MAX_DEPTH, MAX_EXPANSION};
use crate::polynomial::Polynomial;

/// What becomes of a whole power of a sum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Powers {
    /// The sum gets a variable.
    #[default]
    Kept,
    /// It is multiplied out. The hash of a model is that of this reading.
    Expanded,
}

impl Powers {
    /// As a user's switch says.
    pub fn expanded_if(is_expanded: bool) -> Self {
        if is_expanded { Self::Expanded } else { Self::Kept }
    }
}

/// The operations that a bilinear program can express.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Sum,
    Product,
    Difference,
    Quotient,
    Power,
    Negation,
    Square,
    SquareRoot,
    Absolute,
    Minimum,
    Maximum,
}

impl Operator {
    /// How many arguments it takes, unless any number will do.
    pub fn arity(self) -> Option<usize> {
        match self {
            Self::Sum | Self::Product | Self::Minimum | Self::Maximum => None,
            Self::Difference | Self::Quotient | Self::Power => Some(2),
            Self::Negation | Self::Square | Self::SquareRoot | Self::Absolute => Some(1),
        }
    }
}

/// Refuses a function by its name, in any case, and says what to write instead.
pub fn unsupported_function(name: &str) -> String {
    let cure = match name.to_ascii_lowercase().as_str() {
        "if" | "less" | "count" | "numberof" | "atleast" | "atmost" => "state its cases with binary variables",
        "floor" | "ceil" | "round" | "trunc" | "mod" | "rem" | "div" => {
            "state it with an integer variable and two rows"
        }
        "piecewise-linear" => "state it with an SOS2 set",
        "pow" | "poly" => "write it with products, or save the model as an NL file",
        _ => APPROXIMATE,
    };
    format!("the function `{name:.60}` is not supported; {cure}")
}

const BY_ZERO: &str = "it divides by zero";
const APPROXIMATE: &str = "approximate it by a piecewise-linear function or a polynomial";

/// An operator whose arguments are being read.
struct Open {
    operator: Operator,
    arguments: usize,
    value: Polynomial,
    /// The arguments of `min` or `max`.
    list: Vec<Polynomial>,
}

/// Evaluates the trees of one file, from their operators and leaves in prefix order.
#[derive(Default)]
pub struct Expander {
    powers: Powers,
    pub functions: Functions,
    open: Vec<Open>,
    expansion: usize,
}

impl Expander {
    pub fn new(powers: Powers) -> Self {
        Self { powers, ..Self::default() }
    }

    pub fn open(&mut self, operator: Operator) -> Result<(), String> {
        if self.open.len() == MAX_DEPTH {
            return Err(format!("the expression is nested over the limit of {MAX_DEPTH} levels"));
        }
        let value = Polynomial::constant(f64::from(operator == Operator::Product));
        self.open.push(Open { operator, arguments: 0, value, list: Vec::new() });
        Ok(())
    }

    /// Gives the innermost open operator its next argument. Returns the value if none is open.
    pub fn argument(&mut self, next: Polynomial) -> Result<Option<Polynomial>, String> {
        let Some(Open { operator, arguments, value, mut list }) = self.open.pop() else { return Ok(Some(next)) };
        let value = match (operator, arguments) {
            (Operator::Sum, _) => value.plus(next),
            (Operator::Minimum | Operator::Maximum, _) => {
                self.charge(list.len().min(2), 0)?;
                list.push(next);
                value
            }
            (Operator::Negation, 0) => self.divided(next, (-1.0).into())?,
            (Operator::Square, 0) => self.power(next, 2.0)?,
            (Operator::SquareRoot, 0) => self.functions.square_root(next)?,
            (Operator::Absolute, 0) => self.functions.absolute(next)?,
            (_, 0) => next,
            (Operator::Product, _) => self.product(value, next)?,
            (Operator::Difference, _) => value.plus(self.divided(next, (-1.0).into())?),
            (Operator::Quotient, _) => self.quotient(value, next)?,
            _ => {
                let refusal = || format!("a variable exponent is not supported; {APPROXIMATE}");
                self.power(value, next.as_constant().ok_or_else(refusal)?.value())?
            }
        };
        self.open.push(Open { operator, arguments: arguments + 1, value, list });
        Ok(None)
    }

    /// The value of the innermost open operator.
    pub fn close(&mut self) -> Result<Polynomial, String> {
        let Open { operator, arguments, value, list } = self.open.pop().ok_or("no operator is open")?;
        match (operator, operator.arity().filter(|&arity| arity != arguments)) {
            (_, Some(arity)) => Err(format!("an operator has {arguments} arguments, but takes {arity}")),
            (Operator::Minimum, _) => self.functions.minimum(list),
            (Operator::Maximum, _) => self.functions.maximum(list),
            _ => Ok(value),
        }
    }

    /// A copy of a defined variable, which counts as expansion.
    pub fn copy(&mut self, polynomial: &Polynomial) -> Result<Polynomial, String> {
        self.charge(polynomial.0.len(), polynomial.degree())?;
        Ok(polynomial.clone())
    }

    /// A single term costs no more than the text that it was read from.
    pub fn charge(&mut self, terms: usize, degree: usize) -> Result<(), String> {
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

    fn divided(&mut self, polynomial: Polynomial, divisor: Compensated) -> Result<Polynomial, String> {
        if divisor.value() == 0.0 {
            return Err(BY_ZERO.to_owned());
        }
        self.charge(polynomial.0.len(), 0)?;
        Ok(polynomial.divided(divisor))
    }

    fn quotient(&mut self, numerator: Polynomial, denominator: Polynomial) -> Result<Polynomial, String> {
        let denominator = if denominator.as_constant().is_some() { denominator } else { denominator.merged() };
        match denominator.as_constant() {
            Some(divisor) => self.divided(numerator, divisor),
            None => self.functions.quotient(numerator, denominator),
        }
    }

    /// A sum stays whole if it is multiplied by itself, or if it has a variable and meets a function.
    fn product(&mut self, first: Polynomial, second: Polynomial) -> Result<Polynomial, String> {
        self.charge(first.0.len().max(second.0.len()), 0)?;
        let (mut first, mut second) = (first.merged(), second.merged());
        if self.powers == Powers::Kept && first.0.len() > 1 && first == second {
            return self.power(first, 2.0);
        }
        if second.0.iter().any(has_function) {
            first = self.functions.known_sum(first);
        }
        if first.0.iter().any(has_function) {
            second = self.functions.known_sum(second);
        }
        self.times(&first, &second)
    }

    /// The two must be merged.
    fn times(&mut self, first: &Polynomial, second: &Polynomial) -> Result<Polynomial, String> {
        let degree = first.degree() + second.degree();
        if degree > MAX_DEGREE {
            return Err(format!("a monomial is over the limit of degree {MAX_DEGREE}"));
        }
        self.charge(first.0.len().saturating_mul(second.0.len()), degree)?;
        let mut product = first.times(second);
        product.0.iter_mut().filter(|term| has_function(term)).for_each(|term| self.functions.cancel(&mut term.0));
        Ok(product)
    }

    fn power(&mut self, base: Polynomial, exponent: f64) -> Result<Polynomial, String> {
        let base = if base.as_constant().is_some() { base } else { base.merged() };
        if let Some(constant) = base.as_constant() {
            let is_pole = constant.value() == 0.0 && exponent < 0.0;
            return if is_pole {
                Err(BY_ZERO.to_owned())
            } else {
                Ok(Polynomial::constant(constant.value().powf(exponent)))
            };
        }
        if (2.0 * exponent).fract() != 0.0 {
            return Err(format!(
                "the exponent {exponent} is not supported, as it is no multiple of 0.5; {APPROXIMATE}"
            ));
        }
        if exponent >= 0.0 {
            return self.positive_power(base, exponent);
        }
        let (base, exponent) = match exponent.fract() {
            0.0 => (base, -exponent),
            _ => (self.positive_power(base, -exponent)?, 1.0),
        };
        let reciprocal = self.quotient(Polynomial::constant(1.0), base)?;
        self.positive_power(reciprocal, exponent)
    }

    /// The base must be merged.
    fn positive_power(&mut self, mut base: Polynomial, exponent: f64) -> Result<Polynomial, String> {
        let has_root = exponent.fract() != 0.0;
        let mut power = if has_root { self.functions.square_root(base.clone())? } else { Polynomial::constant(1.0) };
        if base.0.len() > 1 && exponent > 1.0 && (has_root || self.powers == Powers::Kept) {
            base = self.functions.as_variable(base)?;
        }
        for _ in 0..(exponent as usize).min(MAX_DEGREE + 1) {
            self.charge(power.0.len().max(base.0.len()), 0)?;
            power = self.times(&power.merged(), &base)?;
        }
        Ok(power)
    }
}
