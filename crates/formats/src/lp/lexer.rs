//! LP text as tokens.

use super::dialect::{Dialect, Writer, is_linopy_name};
use crate::{InputError, refusals};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Minimize,
    Maximize,
    Rows,
    Bounds,
    Integers,
    Binaries,
    SemiContinuous,
    /// One whose lines are not made of the usual tokens.
    Special(Special),
    End,
    /// With the cause and the cure.
    Unsupported(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Special {
    Sets,
    /// Gurobi's.
    GeneralConstraints,
    /// Gurobi's.
    PiecewiseObjective,
    /// CPLEX's.
    PiecewiseConstraints,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'t> {
    Section(Section),
    /// A name followed by a colon.
    Label(&'t str),
    Name(&'t str),
    Number(f64),
    Relation(Relation),
    /// The `->` of an indicator row.
    Implies,
    /// One of `+ - * ^ / [ ]`.
    Symbol(char),
    EndOfFile,
}

const SEMI_INTEGER: &str = "there is no such section; list the variables under both `Semi-continuous` and `Generals`";

/// Longer spellings stand before their prefixes.
const KEYWORDS: &[(&[&str], Section)] = &[
    (&["minimize multi-objectives", "maximize multi-objectives"], Section::Unsupported(refusals::OBJECTIVES)),
    (&["minimize", "minimise", "minimum", "min"], Section::Minimize),
    (&["maximize", "maximise", "maximum", "max"], Section::Maximize),
    (&["subject to", "such that", "s.t.", "st.", "st"], Section::Rows),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons", "g.c."], Section::Special(Special::GeneralConstraints)),
    (&["generals", "general", "gen", "integers", "integer"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-integer"], Section::Unsupported(SEMI_INTEGER)),
    (&["semi-continuous", "semi continuous", "semicontinuous", "semis", "semi"], Section::SemiContinuous),
    (&["sos"], Section::Special(Special::Sets)),
    (&["pwlobj"], Section::Special(Special::PiecewiseObjective)),
    (&["pwl"], Section::Special(Special::PiecewiseConstraints)),
    (&["nonlinear constraints"], Section::Unsupported(refusals::NONLINEAR)),
    (&["lazy constraints"], Section::Unsupported(refusals::LAZY)),
    (&["user cuts"], Section::Unsupported(refusals::USER_CUTS)),
    (&["end"], Section::End),
];

/// The sections as Gurobi, SCIP, PuLP and docplex spell them.
const WRITTEN_KEYWORDS: [&str; 8] =
    ["Minimize", "Maximize", "Subject To", "Subject to", "Bounds", "Generals", "Binaries", "End"];

/// The tokens of a word by the format's own rules, as far as it has any.
pub(super) fn plain_tokens(word: &str) -> Vec<Token<'_>> {
    let mut lexer = Lexer::with_dialect(word, Dialect::default());
    std::iter::from_fn(|| lexer.token().ok().filter(|token| *token != Token::EndOfFile)).collect()
}

pub(super) struct Lexer<'t> {
    text: &'t str,
    rest: &'t str,
    line: usize,
    at_line_start: bool,
    pub dialect: Dialect<'t>,
    /// The section that is open, and whether the first one was indented.
    section: Option<Section>,
    indents_sections: bool,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str) -> Result<Self, InputError> {
        let is_plain = |word: &str| matches!(Lexer::with_dialect(word, Dialect::default()).token(), Ok(Token::Name(name)) if name == word);
        Ok(Self::with_dialect(text, Dialect::of(text, is_plain)?))
    }

    fn with_dialect(text: &'t str, dialect: Dialect<'t>) -> Self {
        Self { text, rest: text, line: 1, at_line_start: true, dialect, section: None, indents_sections: false }
    }

    /// The next token and its line. `is_variable` knows the variables so far.
    pub fn next(&mut self, is_variable: impl Fn(&str) -> bool) -> Result<(Token<'t>, usize), InputError> {
        self.skip_blanks();
        if std::mem::take(&mut self.at_line_start) {
            if let Some(section) = self.section(is_variable)? {
                return Ok((Token::Section(section), self.line));
            }
            if let Some(label) = self.label() {
                return Ok((Token::Label(label), self.line));
            }
        }
        let token = match self.odd_name() {
            Some(name) => Token::Name(name),
            None => self.token()?,
        };
        Ok((token, self.line))
    }

    /// The text up to the next section, and its first line.
    pub fn rest_of_section(&mut self, is_variable: impl Fn(&str) -> bool) -> Result<(&'t str, usize), InputError> {
        let (start, first_line) = (self.rest, self.line);
        loop {
            self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            self.skip_blanks();
            let (rest, section) = (self.rest, self.section);
            if rest.is_empty() || self.section(&is_variable)?.is_some() {
                (self.rest, self.section) = (rest, section);
                return Ok((&start[..start.len() - rest.len()], first_line));
            }
        }
    }

    fn word(&self) -> &'t str {
        self.rest.split(|character: char| character.is_ascii_whitespace()).next().unwrap_or_default()
    }

    /// The character before the next one.
    fn last(&self) -> Option<char> {
        self.text[..self.text.len() - self.rest.len()].chars().next_back()
    }

    fn odd_name(&mut self) -> Option<&'t str> {
        let starts_word = || self.last().is_some_and(char::is_whitespace);
        let is_odd =
            !self.dialect.odd_names.is_empty() && starts_word() && self.dialect.odd_names.contains_key(self.word());
        is_odd.then(|| self.take(self.word().len()))
    }

    /// A first word that ends in a colon is a label, whatever it holds. SCIP's labels may hold blanks too.
    fn label(&mut self) -> Option<&'t str> {
        let mut label = self.word().strip_suffix(':');
        if self.dialect.writer == Writer::Scip && self.section == Some(Section::Rows) {
            let line = self.rest.lines().next().unwrap_or_default();
            label = label.or(line.split_once(": ").map(|(label, _)| label.trim_end()));
        }
        let starts_comment =
            |label: &str| self.dialect.writer == Writer::Unknown && label.contains('\\') && !is_linopy_name(label);
        let label = label.filter(|label| !label.is_empty() && !starts_comment(label))?;
        self.rest = self.rest[label.len()..].trim_start().strip_prefix(':')?;
        Some(label)
    }

    /// The section that a line opens, unless its keyword is a variable such as `gen` or `bin`.
    fn section(&mut self, is_variable: impl Fn(&str) -> bool) -> Result<Option<Section>, InputError> {
        let (start, is_indented) = (self.rest, self.last().is_some_and(|last| last != '\n'));
        let Some(section) = self.keyword() else { return Ok(None) };
        let spelling = &start[..start.len() - self.rest.len()];
        let (is_known, is_as_written) = (is_variable(spelling), WRITTEN_KEYWORDS.contains(&spelling));
        let is_out_of_line = is_indented && !self.indents_sections;
        let lists_names =
            |section| matches!(section, Some(Section::Integers | Section::Binaries | Section::SemiContinuous));
        let is_name = match self.dialect.writer {
            _ if self.section.is_none() => false,
            Writer::Pulp if is_known && !is_as_written => true,
            Writer::Unknown | Writer::Pulp => is_out_of_line && is_known,
            _ => is_out_of_line && (is_known || !(is_as_written || self.stands_alone_after_rows())),
        };
        let goes_on = self.rest.trim_start_matches(is_inline_space).starts_with(['+', '-']);
        if is_name || (lists_names(Some(section)) && goes_on) {
            self.rest = start;
            return Ok(None);
        }
        if is_known && lists_names(self.section) && section != Section::End {
            let cause = format!("`{spelling}` may be a variable or the start of a section; rename the variable");
            return Err(InputError::at(self.line, cause));
        }
        self.indents_sections |= self.section.is_none() && is_indented;
        self.section = Some(section);
        Ok(Some(section))
    }

    /// After the objective, a keyword that is alone on its line and no variable so far was typed as a keyword.
    fn stands_alone_after_rows(&self) -> bool {
        let is_alone = self.rest.lines().next().is_none_or(|rest| rest.trim().is_empty());
        is_alone && !matches!(self.section, Some(Section::Minimize | Section::Maximize))
    }

    fn skip_blanks(&mut self) {
        while let Some(first) = self.rest.chars().next() {
            if first == '\\' {
                self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
            } else if first.is_whitespace() {
                self.take(first.len_utf8());
                if first == '\n' && !self.rest.is_empty() {
                    (self.line, self.at_line_start) = (self.line + 1, true);
                }
            } else {
                break;
            }
        }
    }

    fn take(&mut self, bytes: usize) -> &'t str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        taken
    }

    /// A keyword starts a line, and is not used there as a label or as a variable in a bound.
    fn keyword(&mut self) -> Option<Section> {
        let first = self.rest.bytes().next().filter(u8::is_ascii_alphabetic)?.to_ascii_lowercase();
        for (spellings, section) in KEYWORDS {
            for spelling in spellings.iter().filter(|spelling| spelling.as_bytes()[0] == first) {
                let Some(after) = strip_words(self.rest, spelling) else { continue };
                let next = after.trim_start_matches(is_inline_space);
                let opens_part = matches!(section, Section::Minimize | Section::Maximize | Section::Rows);
                let ends_line = |text: &str| {
                    text.trim_start_matches(is_inline_space).chars().next().is_none_or(|c| "\n\\".contains(c))
                };
                if let Some(rest) =
                    next.strip_prefix(':').filter(|rest| opens_part && spelling.len() > 3 && ends_line(rest))
                {
                    self.rest = rest;
                    return Some(*section);
                }
                let is_variable = next.starts_with([':', '<', '>', '=', '*', '^'])
                    || strip_words(next, "free").is_some_and(ends_line);
                if ends_line(after) || (next.len() < after.len() && !is_variable && *section != Section::End) {
                    self.rest = after;
                    return Some(*section);
                }
            }
        }
        None
    }

    fn token(&mut self) -> Result<Token<'t>, InputError> {
        let Some(first) = self.rest.chars().next() else { return Ok(Token::EndOfFile) };
        if self.rest.starts_with("<->") {
            let cause =
                "an equivalence `<->` is not supported; write an indicator row `->` for each value of the binary";
            return Err(InputError::at(self.line, cause));
        }
        if self.rest.starts_with("->") {
            self.take(2);
            return Ok(Token::Implies);
        }
        match first {
            '+' | '-' | '*' | '^' | '/' | '[' | ']' => {
                self.take(1);
                Ok(Token::Symbol(first))
            }
            '<' | '>' | '=' => match self.take(self.rest.find(|c| !"<>=".contains(c)).unwrap_or(self.rest.len())) {
                "<" | "<=" | "=<" => Ok(Token::Relation(Relation::AtMost)),
                ">" | ">=" | "=>" => Ok(Token::Relation(Relation::AtLeast)),
                "=" | "==" => Ok(Token::Relation(Relation::Equal)),
                other => Err(InputError::at(self.line, format!("`{other}` is no relation; write <=, >= or ="))),
            },
            '0'..='9' | '.' => self.number(),
            _ if first == ':' || first == ',' || !is_name_char(first) => Err(InputError::at(
                self.line,
                format!("the character {first:?} has no meaning here; remove or retype it"),
            )),
            _ => Ok(self.name()),
        }
    }

    fn number(&mut self) -> Result<Token<'t>, InputError> {
        let bytes = self.rest.as_bytes();
        let run =
            |from: usize, accept: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|byte| accept(byte)).count();
        let mut end = run(0, |byte| byte.is_ascii_digit() || *byte == b'.');
        if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = bytes[end..] {
            end = run(end + 2, u8::is_ascii_digit);
        }
        if bytes.get(end) == Some(&b',') {
            return Err(InputError::at(
                self.line,
                "a number holds a comma; write decimals with a point and no separators",
            ));
        }
        let text = self.take(end);
        text.parse().map(Token::Number).map_err(|_| InputError::at(self.line, format!("`{text}` is not a number")))
    }

    /// Brackets inside a name, as in `x[0,1]`, are part of it if they close before the next blank.
    fn name(&mut self) -> Token<'t> {
        let (mut depth, mut end) = (0, 0);
        for (position, character) in self.rest.char_indices() {
            match character {
                '[' => depth += 1,
                ']' if depth > 0 => depth -= 1,
                '-' | '+' if depth > 0 => {}
                _ if !is_name_char(character) => break,
                _ => {}
            }
            if depth == 0 {
                end = position + character.len_utf8();
            }
        }
        let name = self.take(end);
        match self.rest.trim_start_matches(is_inline_space).strip_prefix(':') {
            Some(rest) => {
                self.rest = rest;
                Token::Label(name)
            }
            None => Token::Name(name),
        }
    }
}

fn is_inline_space(character: char) -> bool {
    character != '\n' && character.is_whitespace()
}

fn is_name_char(character: char) -> bool {
    character.is_alphanumeric() || "!\"#$%&()/,.;?@_`'{}|~".contains(character)
}

/// The text after the given words, in any case and with any blanks between them.
fn strip_words<'t>(mut text: &'t str, words: &str) -> Option<&'t str> {
    for word in words.split(' ') {
        let (start, rest) = text.trim_start_matches(is_inline_space).split_at_checked(word.len())?;
        text = start.eq_ignore_ascii_case(word).then_some(rest)?;
    }
    Some(text)
}
