//! The sections of special ordered sets, general constraints and piecewise-linear functions.

use bicut_model::VarId;

use super::cursor::Cursor;
use super::lexer::{Special, Token, plain_tokens};
use super::parser::{Parsed, Parser};
use crate::limits::Counted;
use crate::numbers;
use crate::polynomial::Polynomial;
use crate::rewrite::{General, Piecewise, Place, SetKind, Statement, ordered_set};

impl<'t> Parser<'t> {
    /// Reads from the section's keyword, which is the present token, up to the next section.
    pub fn special_section(&mut self, section: Special) -> Parsed<()> {
        let (text, line) = self.lexer.rest_of_section(|name| self.ids.contains_key(name))?;
        let text = &mut Cursor::new(text, line);
        while !text.is_at_end() {
            self.rows += 1;
            Counted::Rows.check(self.rows, text.line)?;
            let (line, unnamed) = (text.line, format!("R{}", self.rows));
            let place = match section {
                Special::Sets if set_kind(&mut text.clone()).is_some() => Place::set(&unnamed),
                Special::Sets => Place::set(text.label().unwrap_or(&unnamed)),
                Special::PiecewiseObjective => Place::objective(),
                _ => Place::row(text.label().unwrap_or(&unnamed)),
            };
            let statement = match section {
                Special::Sets => self.set(text),
                Special::GeneralConstraints => self.general_constraint(text),
                Special::PiecewiseObjective => self.piecewise_term(text),
                Special::PiecewiseConstraints => self.piecewise_constraint(text),
            };
            let statement = statement.map_err(|cause| place.clone().on_line(text.last_line).error(cause))?;
            self.statements.push((place.on_line(line), statement));
        }
        Ok(())
    }

    /// `S1 :: x:1 y:2`.
    fn set(&mut self, text: &mut Cursor<'t>) -> Result<Statement, String> {
        let kind = set_kind(text).ok_or_else(|| text.expected("`S1::` or `S2::`"))?;
        let opens_set = |mut ahead: Cursor<'t>| {
            set_kind(&mut ahead.clone()).is_some() || (ahead.label().is_some() && set_kind(&mut ahead).is_some())
        };
        let mut members = Vec::new();
        while !text.is_at_end() && !opens_set(*text) {
            let member = self.listed_variable(text)?;
            text.expect(':')?;
            members.push((member, text.number()?));
        }
        ordered_set(kind, members)
    }

    /// `r = MAX ( x , y , 2 )`, `r = NORM ( 1 ) ( x , y )` or `y = PWL ( x ) : (0, 1) (2, 3)`.
    fn general_constraint(&mut self, text: &mut Cursor<'t>) -> Result<Statement, String> {
        let result = self.listed_variable(text)?;
        self.strays.remove(&result);
        text.expect('=')?;
        let mut name = text.keyword().to_owned();
        text.expect('(')?;
        if name.eq_ignore_ascii_case("PWL") {
            let x = self.listed_variable(text)?;
            text.expect(')').and_then(|()| text.expect(':'))?;
            return Ok(Statement::Piecewise(Piecewise { x, y: Some(result), points: text.points()?, slopes: None }));
        }
        if name.eq_ignore_ascii_case("NORM") {
            name = format!("{name} {}", text.keyword());
            text.expect(')').and_then(|()| text.expect('('))?;
        }
        General::named(&name)?;
        let mut arguments = vec![self.argument(text)?];
        while text.accept(',') {
            arguments.push(self.argument(text)?);
        }
        text.expect(')')?;
        Statement::general(result, &name, arguments)
    }

    /// `x: (0, 1) (2, 3)`.
    fn piecewise_term(&mut self, text: &mut Cursor<'t>) -> Result<Statement, String> {
        let x = self.listed_variable(text)?;
        self.strays.remove(&x);
        text.expect(':')?;
        Ok(Statement::Piecewise(Piecewise { x, y: None, points: text.points()?, slopes: None }))
    }

    /// `y = x -1 (0, 1) (2, 3) 2`, with a slope at each end.
    fn piecewise_constraint(&mut self, text: &mut Cursor<'t>) -> Result<Statement, String> {
        let y = self.listed_variable(text)?;
        self.strays.remove(&y);
        text.expect('=')?;
        let (x, before, points, after) = (self.listed_variable(text)?, text.number()?, text.points()?, text.number()?);
        Ok(Statement::Piecewise(Piecewise { x, y: Some(y), points, slopes: Some([before, after]) }))
    }

    fn listed_variable(&mut self, text: &mut Cursor<'t>) -> Result<VarId, String> {
        self.argument(text)?.factors().next().ok_or_else(|| "found a number, expected a variable".to_owned())
    }

    /// A variable or a number.
    fn argument(&mut self, text: &mut Cursor<'t>) -> Result<Polynomial, String> {
        self.terms += 1;
        Counted::Terms.admit(self.terms)?;
        let name = text.name(|name| self.ids.contains_key(name))?;
        if !self.ids.contains_key(name) {
            if let Ok(number) = numbers::any(name) {
                return Ok(Polynomial::constant(numbers::moderate(number)?));
            }
            if plain_tokens(name) != [Token::Name(name)] {
                return Err(format!("`{name:.60}` is no variable; give an expression a variable and a row of its own"));
            }
        }
        let (is_new, id) = (!self.ids.contains_key(name), self.variable_named(name)?);
        self.strays.extend(is_new.then_some((id, text.last_line)));
        Ok(Polynomial::variable(id))
    }
}

/// Reads `S1::` or `S2::`, if that is next.
fn set_kind(text: &mut Cursor<'_>) -> Option<SetKind> {
    let mut ahead = *text;
    let kind = SetKind::named(ahead.keyword()).filter(|_| ahead.accept(':') && ahead.accept(':'))?;
    *text = ahead;
    Some(kind)
}
