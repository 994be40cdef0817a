//! LP tokens as a model.

use std::collections::{HashMap, HashSet};

use bicut_basics::compensated::Compensated;
use bicut_model::{Interval, MAX_DEGREE, Model, ModelBuilder, Quadratic, Sense, VarId};

use super::dialect::{Evidence, Writer, ambiguous};
use super::lexer::{Lexer, Relation, Section, Token, plain_tokens};
use super::names::Originals;
use crate::InputError;
use crate::limits::Counted;
use crate::numbers::{self, INFINITE_BOUND};

type Parsed<T> = Result<T, InputError>;

/// Reads the text of an LP file.
pub fn parse_lp(text: &str) -> Parsed<Model> {
    parse(text, false)
}

/// Reads the text of a PIP file: an LP file whose terms may be monomials, such as `3 x^2 y`.
pub fn parse_pip(text: &str) -> Parsed<Model> {
    parse(text, true)
}

fn parse(text: &str, polynomial: bool) -> Parsed<Model> {
    let mut lexer = Lexer::new(text)?;
    let (token, line) = lexer.next(|_| false)?;
    Parser {
        lexer,
        token,
        line,
        last_line: line,
        builder: ModelBuilder::default(),
        ids: HashMap::new(),
        originals: Originals::of(text),
        uses: Vec::new(),
        rows: 0,
        terms: 0,
        polynomial,
    }
    .model()
}

/// What gives away two variables that a writer has given one name.
#[derive(Clone, Copy, Default)]
struct Uses {
    /// The last row that has it in a linear term, counting the objective as row zero.
    row: Option<usize>,
    has_bound_line: bool,
}

struct Parser<'t> {
    lexer: Lexer<'t>,
    token: Token<'t>,
    line: usize,
    /// The line of the token before this one.
    last_line: usize,
    builder: ModelBuilder,
    ids: HashMap<&'t str, VarId>,
    originals: Originals<'t>,
    /// By variable.
    uses: Vec<Uses>,
    rows: usize,
    terms: usize,
    polynomial: bool,
}

impl<'t> Parser<'t> {
    fn model(mut self) -> Parsed<Model> {
        self.objective()?;
        let mut binaries = HashSet::new();
        loop {
            let (section, line) = match self.token {
                Token::Section(Section::End) => break,
                Token::Section(section) => (section, self.line),
                Token::EndOfFile => {
                    return Err(self.error("the file stops before `End`; if nothing is cut off, add that line"));
                }
                _ => return Err(self.expected("`+`, `-` or a section such as `Subject To`")),
            };
            self.advance()?;
            while !matches!(self.token, Token::Section(_) | Token::EndOfFile) {
                match section {
                    Section::Rows => self.row()?,
                    Section::Bounds => self.bound()?,
                    Section::Integers => {
                        let id = self.variable()?;
                        self.builder.variable_mut(id).integer = true;
                    }
                    Section::Binaries => _ = binaries.insert(self.variable()?),
                    Section::Unsupported(what) => {
                        return Err(InputError::at(line, format!("{what} are not supported")));
                    }
                    _ => return Err(InputError::at(line, "a second objective; keep one")),
                }
            }
        }
        if self.advance().is_err() || self.token != Token::EndOfFile {
            return Err(self.error("text follows `End`; remove it, or rename a variable called `end`"));
        }
        self.refuse_ambiguous_names()?;
        for id in binaries {
            let variable = self.builder.variable_mut(id);
            (variable.integer, variable.bounds) = (true, variable.bounds.intersect(Interval::UNIT));
        }
        self.builder.build().map_err(|error| InputError::new(error.to_string()))
    }

    /// A word that was only likely to be one name is ambiguous if a part of it is a variable too.
    fn refuse_ambiguous_names(&self) -> Parsed<()> {
        let has_known_part = |word: &str| {
            plain_tokens(word).iter().any(|token| matches!(token, Token::Name(part) if self.ids.contains_key(part)))
        };
        let likely = self.lexer.dialect.odd_names.iter().filter(|(_, (evidence, _))| *evidence == Evidence::Likely);
        let first = likely.filter(|(word, _)| has_known_part(word)).map(|(word, (_, line))| (*line, *word)).min();
        first.map_or(Ok(()), |(line, word)| Err(ambiguous(word, line)))
    }

    fn uses(&mut self, id: VarId) -> &mut Uses {
        self.uses.resize(self.builder.variable_count(), Uses::default());
        &mut self.uses[id.index()]
    }

    fn shared_name(&mut self, id: VarId) -> InputError {
        let name = &self.builder.variable_mut(id).name;
        let cause =
            format!("the writer of this file gave the name `{name:.60}` to several variables; give each its own");
        InputError::at(self.last_line, cause)
    }

    fn objective(&mut self) -> Parsed<()> {
        let sense = match self.token {
            Token::Section(Section::Minimize) => Sense::Minimize,
            Token::Section(Section::Maximize) => Sense::Maximize,
            Token::Section(Section::Unsupported(what)) => return Err(self.error(format!("{what} are not supported"))),
            _ => return Err(self.expected("`Minimize` or `Maximize`, with which an LP file starts")),
        };
        self.advance()?;
        self.label()?;
        let (terms, constant) = self.expression()?;
        self.builder.set_objective(sense, terms, constant.value());
        Ok(())
    }

    fn row(&mut self) -> Parsed<()> {
        self.rows += 1;
        Counted::Rows.check(self.rows, self.line)?;
        let name =
            self.label()?.map_or_else(|| format!("R{}", self.rows), |label| self.originals.name(label).to_owned());
        let (terms, constant) = self.expression()?;
        let relation = self.relation("`+`, `-` or a relation (<=, >=, =)")?;
        let bounds = side(relation, (Compensated::from(self.limit()?) - constant).value());
        let continues = !matches!(self.token, Token::Label(_) | Token::Section(_) | Token::EndOfFile);
        if continues && self.line == self.last_line {
            return Err(self.error(format!(
                "row `{name}` goes on after its right-hand side; move all terms to the left, one relation a row"
            )));
        }
        self.check_side(bounds)?;
        self.builder.add_row(name, terms, bounds);
        Ok(())
    }

    /// `x free`, `x REL v`, `v REL x` or `v REL x REL v`.
    fn bound(&mut self) -> Parsed<()> {
        if matches!(self.token, Token::Name(name) if Some(name) == self.originals.constant) {
            self.advance()?;
            let is_one = self.relation("`= 1`")? == Relation::Equal && self.limit()? == 1.0;
            return if is_one {
                Ok(())
            } else {
                Err(InputError::at(self.last_line, "the objective's constant must stay `= 1`"))
            };
        }
        let mut sides = Vec::new();
        if !matches!(self.token, Token::Name(name) if !is_infinity(name)) {
            let value = self.limit()?;
            sides.push(match self.relation("a relation (<=, >=, =)")? {
                Relation::AtMost => (Relation::AtLeast, value),
                Relation::AtLeast => (Relation::AtMost, value),
                Relation::Equal => (Relation::Equal, value),
            });
        }
        let id = self.variable()?;
        // These writers have one line for each variable.
        if std::mem::replace(&mut self.uses(id).has_bound_line, true) && self.lexer.dialect.writer != Writer::Unknown {
            return Err(self.shared_name(id));
        }
        let is_free = matches!(self.token, Token::Name(word) if word.eq_ignore_ascii_case("free"));
        if is_free && (sides.is_empty() || self.line == self.last_line) {
            self.advance()?;
            self.builder.variable_mut(id).bounds = Interval::ALL;
        } else if sides.is_empty() || matches!(self.token, Token::Relation(_)) {
            sides.push((self.relation("a relation (<=, >=, =) or `free`")?, self.limit()?));
        }
        for (relation, value) in sides {
            self.check_side(side(relation, value))?;
            let bounds = &mut self.builder.variable_mut(id).bounds;
            match relation {
                Relation::AtLeast => bounds.lower = value,
                Relation::AtMost => bounds.upper = value,
                Relation::Equal => *bounds = Interval::point(value),
            }
        }
        Ok(())
    }

    fn check_side(&self, side: Interval) -> Parsed<()> {
        numbers::attainable(side).map(drop).map_err(|cause| InputError::at(self.last_line, cause))
    }

    /// Terms up to the first token that cannot go on with them, and the sum of the constants.
    fn expression(&mut self) -> Parsed<(Quadratic, Compensated)> {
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

    /// A signed number that may be infinite.
    fn limit(&mut self) -> Parsed<f64> {
        let sign = self.sign()?.unwrap_or(1.0);
        let infinite = match self.token {
            Token::Name(word) => is_infinity(word),
            Token::Number(number) => number >= INFINITE_BOUND,
            _ => false,
        };
        if infinite {
            self.advance()?;
            return Ok(sign * f64::INFINITY);
        }
        Ok(sign * self.coefficient()?.ok_or_else(|| self.expected("a number"))? + 0.0)
    }

    fn coefficient(&mut self) -> Parsed<Option<f64>> {
        let line = self.line;
        self.number()?.map(numbers::moderate).transpose().map_err(|cause| InputError::at(line, cause))
    }

    fn number(&mut self) -> Parsed<Option<f64>> {
        let Token::Number(number) = self.token else { return Ok(None) };
        self.advance()?;
        Ok(Some(number))
    }

    fn sign(&mut self) -> Parsed<Option<f64>> {
        let mut sign = None;
        while let Token::Symbol(symbol @ ('+' | '-')) = self.token {
            sign = Some(sign.unwrap_or(1.0) * if symbol == '-' { -1.0 } else { 1.0 });
            self.advance()?;
        }
        Ok(sign)
    }

    fn variable(&mut self) -> Parsed<VarId> {
        let name = match self.token {
            Token::Name(name) if Some(name) == self.originals.constant => return Err(self.expected("a variable")),
            Token::Name(name) if !is_infinity(name) && !name.eq_ignore_ascii_case("nan") => name,
            _ => return Err(self.expected("a variable")),
        };
        let id = *self
            .ids
            .entry(name)
            .or_insert_with(|| self.builder.add_variable(self.originals.name(name), Interval::at_least(0.0)));
        // The count includes the variables that monomials bring.
        Counted::Variables.check(self.builder.variable_count(), self.line)?;
        self.advance()?;
        Ok(id)
    }

    fn count_term(&mut self) -> Parsed<()> {
        self.terms += 1;
        Counted::Terms.check(self.terms, self.line)
    }

    fn label(&mut self) -> Parsed<Option<&'t str>> {
        let Token::Label(name) = self.token else { return Ok(None) };
        self.advance()?;
        Ok(Some(name))
    }

    fn relation(&mut self, wanted: &str) -> Parsed<Relation> {
        let Token::Relation(relation) = self.token else { return Err(self.expected(wanted)) };
        self.advance()?;
        Ok(relation)
    }

    fn accept(&mut self, symbol: char) -> Parsed<bool> {
        let found = self.token == Token::Symbol(symbol);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn advance(&mut self) -> Parsed<()> {
        self.last_line = self.line;
        (self.token, self.line) = self.lexer.next(|name| self.ids.contains_key(name))?;
        Ok(())
    }

    fn error(&self, cause: impl Into<String>) -> InputError {
        InputError::at(self.line, cause)
    }

    fn expected(&self, wanted: &str) -> InputError {
        let found = match self.token {
            Token::Section(_) => "the start of a section".to_owned(),
            Token::Label(name) => format!("`{name:.60}:`"),
            Token::Name(name) => format!("`{name:.60}`"),
            Token::Number(number) => format!("`{number}`"),
            Token::Relation(_) => "a relation".to_owned(),
            Token::Symbol(symbol) => format!("`{symbol}`"),
            Token::EndOfFile => "the end of the file".to_owned(),
        };
        self.error(format!("found {found}, expected {wanted}"))
    }
}

fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}

fn side(relation: Relation, value: f64) -> Interval {
    match relation {
        Relation::AtMost => Interval::at_most(value),
        Relation::AtLeast => Interval::at_least(value),
        Relation::Equal => Interval::point(value),
    }
}
