//! The text of a section in which `(`, `)`, `,` and `:` separate things, although a name may hold them too.

use crate::numbers;

/// No writer gives a name this many bytes. A longer word is not looked up whole, which keeps reading linear.
const MAX_NAME: usize = 1000;

#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    rest: &'t str,
    /// The line of what is next.
    pub line: usize,
    /// That of what was last taken.
    pub last_line: usize,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str, line: usize) -> Self {
        let mut cursor = Self { rest: text, line, last_line: line };
        cursor.take(0);
        cursor
    }

    pub fn is_at_end(&self) -> bool {
        self.rest.is_empty()
    }

    /// Also skips the blanks and comments that follow.
    fn take(&mut self, bytes: usize) -> &'t str {
        let (taken, mut rest) = self.rest.split_at(bytes);
        self.last_line = self.line;
        loop {
            let next = rest.trim_start();
            self.line += rest[..rest.len() - next.len()].matches('\n').count();
            if !next.starts_with('\\') {
                self.rest = next;
                return taken;
            }
            rest = &next[next.find('\n').unwrap_or(next.len())..];
        }
    }

    pub fn accept(&mut self, symbol: char) -> bool {
        let is_next = self.rest.starts_with(symbol);
        if is_next {
            self.take(1);
        }
        is_next
    }

    pub fn expect(&mut self, symbol: char) -> Result<(), String> {
        if self.accept(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn expected(&self, wanted: &str) -> String {
        match self.word() {
            "" => format!("found the end of the section, expected {wanted}"),
            word => format!("found `{word:.60}`, expected {wanted}"),
        }
    }

    fn word(&self) -> &'t str {
        let is_end = |&(position, character): &(usize, char)| character.is_whitespace() || position > MAX_NAME;
        &self.rest[..self.rest.char_indices().find(is_end).map_or(self.rest.len(), |(position, _)| position)]
    }

    /// The letters and digits that are next.
    pub fn keyword(&mut self) -> &'t str {
        self.take(self.rest.find(|character: char| !character.is_ascii_alphanumeric()).unwrap_or(self.rest.len()))
    }

    /// A name or a number. It is the next word if `is_known` says so, or that word up to its last colon. Otherwise it ends at
    /// the first separator outside its own brackets.
    pub fn name(&mut self, is_known: impl Fn(&str) -> bool) -> Result<&'t str, String> {
        let word = self.word();
        let before_colon = word.rsplit_once(':').map(|(name, _)| name);
        if let Some(name) = [word].into_iter().chain(before_colon).find(|name| is_known(name)) {
            return Ok(self.take(name.len()));
        }
        let mut depth = 0;
        let is_separator = |character: char| {
            depth += i32::from("([".contains(character)) - i32::from(")]".contains(character));
            depth < 0 || (depth == 0 && ",:=".contains(character))
        };
        match word.find(is_separator).unwrap_or(word.len()) {
            0 => Err(self.expected("a name or a number")),
            length => Ok(self.take(length)),
        }
    }

    pub fn number(&mut self) -> Result<f64, String> {
        let is_in_number = |character: char| character.is_ascii_digit() || "+-.eE".contains(character);
        match self.rest.find(|character| !is_in_number(character)).unwrap_or(self.rest.len()) {
            0 => Err(self.expected("a number")),
            length => numbers::coefficient(self.take(length)),
        }
    }

    /// Whatever stands before a colon, if one is next after it.
    pub fn label(&mut self) -> Option<&'t str> {
        let mut ahead = *self;
        let is_label =
            |name: &str| self.word().strip_suffix(':') == Some(name) && !name.is_empty() && !name.ends_with(':');
        let label = ahead.name(is_label).ok().filter(|_| ahead.accept(':'))?;
        *self = ahead;
        Some(label)
    }

    /// Pairs such as `(1, 2.5)`.
    pub fn points(&mut self) -> Result<Vec<[f64; 2]>, String> {
        let mut points = Vec::new();
        while self.accept('(') {
            let x = self.number()?;
            self.expect(',')?;
            points.push([x, self.number()?]);
            self.expect(')')?;
        }
        Ok(points)
    }
}
