//! The terms of a row or of the objective.

use bicut_basics::compensated::Compensated;
use bicut_model::{MAX_DEGREE, Quadratic, VarId};

use super::lexer::Token;
use super::parser::{Parsed, Parser};
use crate::limits::Counted;
use crate::{InputError, numbers};

impl Parser<'_> {
    /// Terms up to the first token that cannot go on with them, and the sum of the constants.
    pub fn expression(&mut self) -> Parsed<(Quadratic, Compensated)> {
        let (mut terms, mut constant) = (Quadratic::default(), Compensated::default());
        let mut first = true;
        loop {
            let starts_term = matches!(self.token, Token::Number(_) | Token::Name(_) | Token::Symbol('['));
            let Some(sign) = self.sign()?.or((first && starts_term).then_some(1.0)) else {
                return Ok((terms, constant));
            };
            first = false;
            self.count_term()?;
            if self.accept('[')? {
                self.bracket(sign, &mut terms)?;
                continue;
            }
            let number = self.coefficient()?;
            if self.polynomial && number.is_some() && self.accept('*')? && !matches!(self.token, Token::Name(_)) {
                return Err(self.expected("a variable"));
            }
            match (number, self.token) {
                (number, Token::Name(name)) if Some(name) == self.originals.constant => {
                    self.advance()?;
                    constant = constant + Compensated::from(sign * number.unwrap_or(1.0));
                }
                // Gurobi's reminder of the section PWLObj.
                (None, Token::Name(name)) if self.rows == 0 && name.starts_with("__pwl(") => self.advance()?,
                (number, Token::Name(_)) if self.polynomial => {
                    let factors = self.factors()?;
                    self.builder.add_monomial(&mut terms, sign * number.unwrap_or(1.0), &factors);
                }
                (number, Token::Name(_)) => {
                    let (id, row) = (self.variable()?, Some(self.rows));
                    terms.add_linear(sign * number.unwrap_or(1.0), id);
                    if std::mem::replace(&mut self.uses(id).row, row) == row
                        && self.lexer.dialect.writer.separates_all_tokens()
                    {
                        return Err(self.shared_name(id));
                    }
                    if self.token == Token::Symbol('/') {
                        return Err(self.error("an LP file cannot hold a ratio; save the model as an NL file"));
                    }
                    if let Token::Symbol('*' | '^') = self.token {
                        return Err(self.error(
                            "a product stands outside brackets; write it as `[ 2 x * y ]`, or name the file .pip",
                        ));
                    }
                }
                // These writers keep constants on the right, so this is a variable's name.
                (Some(number), _)
                    if self.rows > 0 && number != 0.0 && self.lexer.dialect.writer.separates_all_tokens() =>
                {
                    let cause = format!(
                        "`{number}` may be a variable's name or a constant; rename it, or move it to the right"
                    );
                    return Err(InputError::at(self.last_line, cause));
                }
                (Some(number), _) => constant = constant + Compensated::from(sign * number),
                (None, _) => return Err(self.expected("a number or a variable")),
            }
        }
    }

    /// The variables of a monomial, each as often as its exponent says.
    fn factors(&mut self) -> Parsed<Vec<VarId>> {
        let mut factors = Vec::new();
        while factors.is_empty() || self.accept('*')? || matches!(self.token, Token::Name(_)) {
            let variable = self.variable()?;
            let exponent = if self.accept('^')? { self.coefficient()?.unwrap_or(0.0) } else { 1.0 };
            if exponent < 1.0 || exponent.fract() != 0.0 || factors.len() as f64 + exponent > MAX_DEGREE as f64 {
                let cause =
                    format!("exponents must be whole and positive, and add up to at most {MAX_DEGREE} in a term");
                return Err(InputError::at(self.last_line, cause));
            }
            factors.extend(std::iter::repeat_n(variable, exponent as usize));
        }
        Ok(factors)
    }

    /// The products inside `[ ... ]`, divided by what follows a `/`.
    fn bracket(&mut self, outer_sign: f64, terms: &mut Quadratic) -> Parsed<()> {
        let mut products = Vec::new();
        while !self.accept(']')? {
            self.count_term()?;
            let sign =
                self.sign()?.or(products.is_empty().then_some(1.0)).ok_or_else(|| self.expected("`+`, `-` or `]`"))?;
            let (line, coefficient) = (self.line, sign * self.number()?.unwrap_or(1.0));
            let x = self.variable()?;
            // Older SCIP leaves out the `*`.
            let y = if self.accept('*')? || matches!(self.token, Token::Name(_)) {
                self.variable()?
            } else if self.accept('^')? && self.token == Token::Number(2.0) {
                self.advance()?;
                x
            } else {
                return Err(self.expected("`* NAME` or `^ 2`, since brackets hold products of two variables only"));
            };
            products.push((line, coefficient, x, y));
        }
        let divisor = if self.accept('/')? {
            self.coefficient()?
                .filter(|&divisor| divisor == 2.0)
                .ok_or_else(|| self.error("a bracket can only be divided by 2"))?
        } else {
            1.0
        };
        for (line, coefficient, x, y) in products {
            let coefficient = numbers::moderate(coefficient / divisor).map_err(|cause| InputError::at(line, cause))?;
            terms.add_product(outer_sign * coefficient, x, y);
        }
        Ok(())
    }

    fn count_term(&mut self) -> Parsed<()> {
        self.terms += 1;
        Counted::Terms.check(self.terms, self.line)
    }
}
