//! LP text as tokens.

use crate::InputError;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Section {
    Minimize,
    Maximize,
    Rows,
    Bounds,
    Integers,
    Binaries,
    End,
    Unsupported(&'static str),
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
    /// One of `+ - * ^ / [ ]`.
    Symbol(char),
    EndOfFile,
}

/// Longer spellings stand before their prefixes.
const KEYWORDS: &[(&[&str], Section)] = &[
    (&["minimize multi-objectives", "maximize multi-objectives"], Section::Unsupported("several objectives")),
    (&["minimize", "minimise", "minimum", "min"], Section::Minimize),
    (&["maximize", "maximise", "maximum", "max"], Section::Maximize),
    (&["subject to", "such that", "s.t.", "st.", "st"], Section::Rows),
    (&["bounds", "bound"], Section::Bounds),
    (&["general constraints", "general constraint", "gencons", "g.c."], Section::Unsupported("general constraints")),
    (&["generals", "general", "gen", "integers", "integer"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-continuous", "semis", "semi"], Section::Unsupported("semi-continuous variables")),
    (&["sos"], Section::Unsupported("SOS constraints")),
    (&["pwlobj", "pwl"], Section::Unsupported("piecewise-linear functions")),
    (&["lazy constraints"], Section::Unsupported("lazy constraints")),
    (&["user cuts"], Section::Unsupported("user cuts")),
    (&["end"], Section::End),
];

/// Whether `name` would be read back as the name of a variable wherever it stands.
pub(super) fn is_plain_name(name: &str) -> bool {
    let reserved = ["inf", "infinity", "free", "nan"].iter().any(|word| word.eq_ignore_ascii_case(name));
    !reserved && matches!(Lexer::new(name).next(), Ok((Token::Name(read), _)) if read == name)
}

pub(super) struct Lexer<'t> {
    rest: &'t str,
    line: usize,
    at_line_start: bool,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { rest: text, line: 1, at_line_start: true }
    }

    /// The next token and its line.
    pub fn next(&mut self) -> Result<(Token<'t>, usize), InputError> {
        self.skip_blanks();
        let token = match std::mem::take(&mut self.at_line_start).then(|| self.keyword()).flatten() {
            Some(section) => Token::Section(section),
            None => self.token()?,
        };
        Ok((token, self.line))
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
        if self.rest.starts_with("->") || self.rest.starts_with("<->") {
            return Err(InputError::at(self.line, "indicator constraints are not supported; state them with a big M"));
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
