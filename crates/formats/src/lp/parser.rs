//! LP tokens as a model.

use std::collections::{HashMap, HashSet};

use bicut_basics::compensated::Compensated;
use bicut_model::{Interval, Model, ModelBuilder, Quadratic, Sense, VarId, Variable};

use super::dialect::{Evidence, Writer, ambiguous};
use super::lexer::{Lexer, Relation, Section, Token, plain_tokens};
use super::names::Originals;
use crate::InputError;
use crate::functions::Functions;
use crate::limits::Counted;
use crate::numbers::{self, INFINITE_BOUND};
use crate::polynomial::Polynomial;
use crate::rewrite::{Place, Statement, rewrite};

pub(super) type Parsed<T> = Result<T, InputError>;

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
        strays: HashMap::new(),
        statements: Vec::new(),
        rows: 0,
        terms: 0,
        polynomial,
    }
    .model()
}

/// What gives away two variables that a writer has given one name.
#[derive(Clone, Copy, Default)]
pub(super) struct Uses {
    /// The last row that has it in a linear term, counting the objective as row zero.
    pub row: Option<usize>,
    has_bound_line: bool,
}

pub(super) struct Parser<'t> {
    pub lexer: Lexer<'t>,
    pub token: Token<'t>,
    pub line: usize,
    /// The line of the token before this one.
    pub last_line: usize,
    pub builder: ModelBuilder,
    pub ids: HashMap<&'t str, VarId>,
    pub originals: Originals<'t>,
    /// By variable.
    uses: Vec<Uses>,
    /// The members, arguments and semi-continuous variables that have occurred once only, with their lines.
    pub strays: HashMap<VarId, usize>,
    pub statements: Vec<(Place, Statement)>,
    pub rows: usize,
    pub terms: usize,
    pub polynomial: bool,
}

impl<'t> Parser<'t> {
    fn model(mut self) -> Parsed<Model> {
        self.objective()?;
        let (mut binaries, mut semi_continuous) = (HashSet::new(), HashSet::new());
        loop {
            let (section, line) = match self.token {
                Token::Section(Section::End) => break,
                Token::Section(section) => (section, self.line),
                Token::EndOfFile => {
                    return Err(self.error("the file stops before `End`; if nothing is cut off, add that line"));
                }
                _ => return Err(self.expected("`+`, `-` or a section such as `Subject To`")),
            };
            if let Section::Special(section) = section {
                self.special_section(section)?;
            }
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
                    Section::SemiContinuous => {
                        let (known, line, id) = (self.builder.variable_count(), self.line, self.variable()?);
                        self.strays.extend((id.index() >= known).then_some((id, line)));
                        let place = Place::semi_continuous(&self.builder.variables()[id.index()].name);
                        self.statements
                            .extend(semi_continuous.insert(id).then(|| (place, Statement::semi_continuous(id))));
                    }
                    Section::Unsupported(cause) => return Err(InputError::at(line, cause)),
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
        self.refuse_other_switches()?;
        self.refuse_strays()?;
        rewrite(self.builder, Functions::default(), self.statements)
    }

    /// In a typed file, such a name is a misspelling.
    fn refuse_strays(&self) -> Parsed<()> {
        let first = self.strays.iter().map(|(id, line)| (*line, *id)).min();
        let Some((line, id)) = first.filter(|_| self.lexer.dialect.writer == Writer::Unknown) else { return Ok(()) };
        let name = &self.builder.variables()[id.index()].name;
        Err(InputError::at(
            line,
            format!("`{name:.60}` occurs nowhere else; check its spelling, or list it under `Bounds`"),
        ))
    }

    /// Only Gurobi makes the variable of an indicator row binary without a declaration.
    fn refuse_other_switches(&self) -> Parsed<()> {
        for (place, statement) in self.statements.iter().filter(|_| self.lexer.dialect.writer != Writer::Gurobi) {
            let Statement::Indicator { switch, .. } = statement else { continue };
            let Variable { name, bounds, integer, .. } = &self.builder.variables()[switch.index()];
            if !integer || bounds.hull(Interval::UNIT) != Interval::UNIT {
                return Err(place.error(format!("`{name:.60}` is not binary; list it under `Binaries`")));
            }
        }
        Ok(())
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

    pub fn uses(&mut self, id: VarId) -> &mut Uses {
        self.uses.resize(self.builder.variable_count(), Uses::default());
        &mut self.uses[id.index()]
    }

    pub fn shared_name(&mut self, id: VarId) -> InputError {
        let name = &self.builder.variable_mut(id).name;
        let cause =
            format!("the writer of this file gave the name `{name:.60}` to several variables; give each its own");
        InputError::at(self.last_line, cause)
    }

    fn objective(&mut self) -> Parsed<()> {
        let sense = match self.token {
            Token::Section(Section::Minimize) => Sense::Minimize,
            Token::Section(Section::Maximize) => Sense::Maximize,
            Token::Section(Section::Unsupported(cause)) => return Err(self.error(cause)),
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
        let (line, (mut terms, mut bounds), mut condition) = (self.line, self.inequality()?, None);
        if self.token == Token::Implies {
            condition = Some(self.condition(&terms, bounds)?);
            (terms, bounds) = self.inequality()?;
        }
        let continues = !matches!(self.token, Token::Label(_) | Token::Section(_) | Token::EndOfFile);
        if continues && self.line == self.last_line {
            return Err(self.error(format!(
                "row `{name}` goes on after its right-hand side; move all terms to the left, one relation a row"
            )));
        }
        self.check_side(bounds)?;
        match condition {
            Some((switch, is_on)) => {
                let indicator = Statement::Indicator { switch, is_on, body: Polynomial::from(&terms), bounds };
                self.statements.push((Place::row(&name).on_line(line), indicator));
            }
            None => self.builder.add_row(name, terms, bounds),
        }
        Ok(())
    }

    fn inequality(&mut self) -> Parsed<(Quadratic, Interval)> {
        let (terms, constant) = self.expression()?;
        let relation = self.relation("`+`, `-` or a relation (<=, >=, =)")?;
        Ok((terms, side(relation, (Compensated::from(self.limit()?) - constant).value())))
    }

    /// The variable before a `->`, and whether its value there is one.
    fn condition(&mut self, terms: &Quadratic, bounds: Interval) -> Parsed<(VarId, bool)> {
        let is_on = bounds == Interval::point(1.0);
        match terms.terms() {
            (&[(switch, 1.0)], []) if is_on || bounds == Interval::point(0.0) => {
                self.uses(switch).row = None;
                self.advance().map(|()| (switch, is_on))
            }
            _ => Err(self.error("`->` must follow `NAME = 0` or `NAME = 1`, for a binary variable")),
        }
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

    pub fn coefficient(&mut self) -> Parsed<Option<f64>> {
        let line = self.line;
        self.number()?.map(numbers::moderate).transpose().map_err(|cause| InputError::at(line, cause))
    }

    pub fn number(&mut self) -> Parsed<Option<f64>> {
        let Token::Number(number) = self.token else { return Ok(None) };
        self.advance()?;
        Ok(Some(number))
    }

    pub fn sign(&mut self) -> Parsed<Option<f64>> {
        let mut sign = None;
        while let Token::Symbol(symbol @ ('+' | '-')) = self.token {
            sign = Some(sign.unwrap_or(1.0) * if symbol == '-' { -1.0 } else { 1.0 });
            self.advance()?;
        }
        Ok(sign)
    }

    pub fn variable(&mut self) -> Parsed<VarId> {
        let name = match self.token {
            Token::Name(name) if Some(name) == self.originals.constant => return Err(self.expected("a variable")),
            Token::Name(name) if !is_infinity(name) && !name.eq_ignore_ascii_case("nan") => name,
            _ => return Err(self.expected("a variable")),
        };
        let id = self.variable_named(name).map_err(|cause| self.error(cause))?;
        self.advance()?;
        Ok(id)
    }

    /// A variable is declared by its first use.
    pub fn variable_named(&mut self, name: &'t str) -> Result<VarId, String> {
        let id = *self
            .ids
            .entry(name)
            .or_insert_with(|| self.builder.add_variable(self.originals.name(name), Interval::at_least(0.0)));
        if !self.strays.is_empty() {
            self.strays.remove(&id);
        }
        // The count includes the variables that monomials bring.
        Counted::Variables.admit(self.builder.variable_count()).map(|()| id)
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

    pub fn accept(&mut self, symbol: char) -> Parsed<bool> {
        let found = self.token == Token::Symbol(symbol);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn advance(&mut self) -> Parsed<()> {
        self.last_line = self.line;
        (self.token, self.line) = self.lexer.next(|name| self.ids.contains_key(name))?;
        Ok(())
    }

    pub fn error(&self, cause: impl Into<String>) -> InputError {
        InputError::at(self.line, cause)
    }

    pub fn expected(&self, wanted: &str) -> InputError {
        let found = match self.token {
            Token::Section(_) => "the start of a section".to_owned(),
            Token::Label(name) => format!("`{name:.60}:`"),
            Token::Name(name) => format!("`{name:.60}`"),
            Token::Number(number) => format!("`{number}`"),
            Token::Relation(_) => "a relation".to_owned(),
            Token::Implies => "`->`".to_owned(),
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
