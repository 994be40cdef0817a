//! The segments of an NL file, which may come in any order.

use std::collections::{HashMap, HashSet};

use bicut_model::{Interval, ModelBuilder, Sense, VarId};

use super::header::Header;
use super::names::Names;
use super::operators;
use super::suffixes::SetSuffixes;
use super::tokens::Tokens;
use crate::bodies::{Bodies, Body, Requirement};
use crate::expression::{Expander, Powers, unsupported_function};
use crate::limits::Counted;
use crate::numbers;
use crate::polynomial::Polynomial;

type Parsed<T> = Result<T, String>;

struct Reader<'r, 'b> {
    tokens: &'r mut Tokens<'b>,
    header: &'r Header,
    row_names: Vec<String>,
    builder: ModelBuilder,
    expander: Expander,
    /// The rows, and last the objective.
    bodies: Vec<Body>,
    requirements: Vec<Requirement>,
    suffixes: SetSuffixes,
    sense: Sense,
    defined: HashMap<usize, Polynomial>,
    functions: HashMap<usize, String>,
    /// The letter and the index of each segment that may come once only.
    seen: HashSet<(u8, usize)>,
    terms: usize,
    /// As in the header.
    linear_terms: [usize; 2],
    last_segment: u8,
}

pub fn read(tokens: &mut Tokens<'_>, header: &Header, names: Names, powers: Powers) -> Parsed<Bodies> {
    let mut builder = ModelBuilder::default();
    for name in names.variables {
        let id = builder.add_variable(name, Interval::ALL);
        builder.variable_mut(id).integer = header.integers.iter().any(|range| range.contains(&id.index()));
    }
    let mut reader = Reader {
        tokens,
        header,
        row_names: names.rows,
        builder,
        expander: Expander::new(powers),
        bodies: vec![Body::default(); header.rows + 1],
        requirements: Vec::new(),
        suffixes: SetSuffixes::default(),
        sense: Sense::Minimize,
        defined: HashMap::new(),
        functions: HashMap::new(),
        seen: HashSet::new(),
        terms: 0,
        linear_terms: [0; 2],
        last_segment: 0,
    };
    while !reader.tokens.is_at_end() {
        reader.segment()?;
    }
    reader.finish()
}

impl Reader<'_, '_> {
    fn segment(&mut self) -> Parsed<()> {
        let letter = self.tokens.letter()?;
        self.last_segment = letter;
        match letter {
            b'C' | b'O' | b'J' | b'G' => {
                let is_row = matches!(letter, b'C' | b'J');
                let index = self.tokens.below(if is_row { self.header.rows } else { self.header.objectives })?;
                self.once(letter, index)?;
                let body = if is_row { index } else { self.header.rows };
                self.part_of_body(letter, body).map_err(|cause| format!("{}: {cause}", self.describe(body)))
            }
            b'V' => self.defined_variable(),
            b'r' | b'b' => self.once(letter, 0).and_then(|()| self.all_bounds(letter)),
            b'F' => self.function(),
            b'S' => self.suffixes.read(self.tokens, self.header.variables),
            b'x' | b'd' => self.skip_list(|tokens| tokens.count().and_then(|_| tokens.real()).map(drop)),
            b'k' | b'K' => self.skip_list(|tokens| tokens.count().map(drop)),
            _ => Err(format!(
                "found `{}`, expected the letter of a segment; check the count before it",
                letter.escape_ascii()
            )),
        }
    }

    fn describe(&self, body: usize) -> String {
        self.row_names.get(body).map_or("the objective".to_owned(), |name| format!("row `{name:.60}`"))
    }

    fn once(&mut self, letter: u8, index: usize) -> Parsed<()> {
        let is_new = self.seen.insert((letter, index));
        is_new.then_some(()).ok_or_else(|| format!("this `{}` segment is given twice", char::from(letter)))
    }

    fn part_of_body(&mut self, letter: u8, body: usize) -> Parsed<()> {
        let polynomial = if matches!(letter, b'J' | b'G') {
            let count = self.tokens.count()?;
            self.linear_terms[usize::from(letter == b'G')] += count;
            self.linear_part(count)?
        } else {
            if letter == b'O' {
                self.sense = [Sense::Minimize, Sense::Maximize][self.tokens.below(2)?];
            }
            self.tokens.end_line()?;
            self.expression()?
        };
        self.bodies[body].add(polynomial, &mut self.builder, &mut self.terms)
    }

    /// The lines after the present one.
    fn linear_part(&mut self, count: usize) -> Parsed<Polynomial> {
        Counted::Terms.admit(count)?;
        self.tokens.end_line()?;
        let mut sum = Polynomial::default();
        for _ in 0..count {
            let variable = VarId::new(self.tokens.below(self.header.variables)?);
            sum = sum.plus(Polynomial::term(numbers::moderate(self.tokens.real()?)?, &[variable]));
            self.tokens.end_line()?;
        }
        Ok(sum)
    }

    fn defined_variable(&mut self) -> Parsed<()> {
        let index = self.tokens.below(self.header.variables + self.header.defined_variables)?;
        if index < self.header.variables {
            return Err(format!("v{index} is a variable of the model, and cannot be defined"));
        }
        self.once(b'V', index)?;
        let count = self.tokens.count()?;
        let only_user = self.tokens.count()?.checked_sub(1);
        let value = self.linear_part(count).and_then(|linear| Ok(linear.plus(self.expression()?)));
        let value = value.map_err(|cause| {
            let place = only_user.map_or(String::new(), |body| format!(" of {}", self.describe(body)));
            format!("the defined variable v{index}{place}: {cause}")
        })?;
        self.defined.insert(index, value);
        Ok(())
    }

    fn expression(&mut self) -> Parsed<Polynomial> {
        // For each open operator, the arguments that are yet to come.
        let mut missing: Vec<usize> = Vec::new();
        loop {
            let value = match missing.pop_if(|count| *count == 0) {
                Some(_) => self.expander.close()?,
                None => match self.tokens.letter()? {
                    b'o' => {
                        missing.push(self.operator()?);
                        continue;
                    }
                    letter => self.leaf(letter)?,
                },
            };
            if let Some(whole) = self.expander.argument(value)? {
                return Ok(whole);
            }
            missing.last_mut().into_iter().for_each(|count| *count -= 1);
        }
    }

    /// Opens an operator, and returns the number of its arguments.
    fn operator(&mut self) -> Parsed<usize> {
        let (operator, arity) = operators::of_code(self.tokens.count()?)?;
        self.expander.open(operator)?;
        self.tokens.end_line()?;
        let Some(arity) = arity else {
            let count = self.tokens.count()?;
            return self.tokens.end_line().map(|()| count);
        };
        Ok(arity)
    }

    fn leaf(&mut self, letter: u8) -> Parsed<Polynomial> {
        let value = match letter {
            b'n' => Polynomial::term(self.tokens.real()?, &[]),
            b'l' => Polynomial::term(self.tokens.integer()? as f64, &[]),
            b's' => Polynomial::term(self.tokens.short_integer()? as f64, &[]),
            b'v' => match self.tokens.count()? {
                index if index < self.header.variables => Polynomial::term(1.0, &[VarId::new(index)]),
                index => {
                    self.expander.copy(self.defined.get(&index).ok_or_else(|| format!("v{index} is not defined"))?)?
                }
            },
            b'f' => {
                let name = self.functions.get(&self.tokens.count()?).map_or("?", String::as_str);
                return Err(unsupported_function(name));
            }
            _ => {
                return Err(format!("found `{}`, expected a number, a variable or an operator", letter.escape_ascii()));
            }
        };
        self.tokens.end_line()?;
        Ok(value)
    }

    fn all_bounds(&mut self, letter: u8) -> Parsed<()> {
        self.tokens.end_line()?;
        if letter == b'r' {
            for row in 0..self.header.rows {
                let requirement = self.requirement().map_err(|cause| format!("{}: {cause}", self.describe(row)))?;
                self.requirements.push(requirement);
            }
            return Ok(());
        }
        for index in 0..self.header.variables {
            let of_kind = if self.header.binaries.contains(&index) { Interval::UNIT } else { Interval::ALL };
            let kind = self.tokens.letter()?;
            self.builder.variable_mut(VarId::new(index)).bounds = self.bounds(kind)?.intersect(of_kind);
        }
        Ok(())
    }

    fn requirement(&mut self) -> Parsed<Requirement> {
        let kind = self.tokens.letter()?;
        if kind != b'5' {
            return self.bounds(kind).map(Requirement::Within);
        }
        // This only repeats which bounds of the variable are finite.
        self.tokens.below(4)?;
        let index = self.tokens.below(self.header.variables + 1)?.checked_sub(1);
        let variable = VarId::new(index.ok_or("a complementary variable is counted from 1")?);
        self.tokens.end_line().map(|()| Requirement::ComplementaryTo(variable))
    }

    fn bounds(&mut self, kind: u8) -> Parsed<Interval> {
        let mut end = || numbers::as_bound(self.tokens.real()?, numbers::INFINITE_BOUND);
        let bounds = match kind {
            b'0' => Interval::new(end()?, end()?),
            b'1' => Interval::at_most(end()?),
            b'2' => Interval::at_least(end()?),
            b'3' => Interval::ALL,
            b'4' => Interval::point(end()?),
            _ => return Err(format!("found `{}`, expected a kind of bound from 0 to 4", kind.escape_ascii())),
        };
        let bounds = numbers::attainable(bounds)?;
        self.tokens.end_line().map(|()| bounds)
    }

    fn function(&mut self) -> Parsed<()> {
        let index = self.tokens.count()?;
        self.tokens.integer()?;
        self.tokens.integer()?;
        self.functions.insert(index, self.tokens.name()?);
        self.tokens.end_line()
    }

    fn skip_list(&mut self, line: impl Fn(&mut Tokens<'_>) -> Parsed<()>) -> Parsed<()> {
        let count = self.tokens.count()?;
        self.tokens.end_line()?;
        (0..count).try_for_each(|_| line(self.tokens).and_then(|()| self.tokens.end_line()))
    }

    /// The format has no mark for its end, so the header's counts show whether all is there.
    fn finish(mut self) -> Parsed<Bodies> {
        let Header { variables, rows, objectives, linear_terms, .. } = *self.header;
        for (letter, count) in [(b'C', rows), (b'O', objectives), (b'r', rows.min(1)), (b'b', variables.min(1))] {
            if (0..count).any(|index| !self.seen.contains(&(letter, index))) {
                return Err(format!("a `{}` segment is missing; the file may have been cut off", char::from(letter)));
            }
        }
        // SCIP counts entries of rows that it does not write. If the G segment ends the file, none of them was cut off.
        for (counted, found) in
            linear_terms.into_iter().zip(self.linear_terms).skip(usize::from(self.last_segment == b'G'))
        {
            if found < counted {
                return Err(format!(
                    "the header counts {counted} linear terms, but {found} follow; the file may have been cut off"
                ));
            }
        }
        let objective = (self.sense, self.bodies.pop().unwrap_or_default());
        let rows = self.row_names.into_iter().zip(self.requirements).zip(self.bodies);
        Ok(Bodies {
            builder: self.builder,
            expander: self.expander,
            rows: rows.map(|((name, requirement), body)| (name, requirement, body)).collect(),
            objective,
            statements: self.suffixes.statements()?,
            terms: self.terms,
        })
    }
}
