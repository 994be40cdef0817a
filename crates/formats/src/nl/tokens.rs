//! The numbers and letters of an NL file, in either encoding.

use crate::{InputError, numbers};

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

const ENDS_EARLY: &str = "the file stops too early; it may have been cut off";

pub struct Tokens<'b> {
    bytes: &'b [u8],
    position: usize,
    /// Where the last token began.
    start: usize,
    pub encoding: Encoding,
}

impl<'b> Tokens<'b> {
    /// The header is text in both encodings.
    pub fn new(bytes: &'b [u8]) -> Self {
        Self { bytes, position: 0, start: 0, encoding: Encoding::Text }
    }

    /// An error at the last token.
    pub fn error(&self, cause: String) -> InputError {
        match self.encoding {
            Encoding::Text => {
                InputError::at(1 + self.bytes[..self.start].iter().filter(|&&byte| byte == b'\n').count(), cause)
            }
            _ => InputError::new(format!("byte {}: {cause}", self.start)),
        }
    }

    fn take_while(&mut self, passes: impl Fn(u8) -> bool) -> &'b [u8] {
        let rest = &self.bytes[self.position..];
        let length = rest.iter().take_while(|&&byte| passes(byte)).count();
        self.position += length;
        &rest[..length]
    }

    fn take(&mut self, length: usize) -> Result<&'b [u8], String> {
        self.start = self.position;
        let taken = self.bytes[self.position..].get(..length).ok_or(ENDS_EARLY)?;
        self.position += length;
        Ok(taken)
    }

    /// The bytes of a binary number, the least significant first.
    fn binary<const N: usize>(&mut self) -> Result<[u8; N], String> {
        let taken = self.take(N)?;
        let is_reversed = self.encoding == Encoding::BigEndian;
        Ok(std::array::from_fn(|index| taken[if is_reversed { N - 1 - index } else { index }]))
    }

    /// The next word of a line of text. It is empty at the line's end.
    pub fn word(&mut self) -> &'b str {
        self.take_while(|byte| byte == b' ' || byte == b'\t');
        self.start = self.position;
        str::from_utf8(self.take_while(|byte| !byte.is_ascii_whitespace() && byte != b'#')).unwrap_or("?")
    }

    /// Skips a comment. The last line needs its end too, or a number that was cut off would be misread.
    pub fn end_line(&mut self) -> Result<(), String> {
        if self.encoding == Encoding::Text {
            if let extra @ [_, ..] = self.word().as_bytes() {
                return Err(format!("found `{:.60}`, expected the end of the line", extra.escape_ascii().to_string()));
            }
            self.take_while(|byte| byte != b'\n');
            self.take(1).map_err(|_| "the last line has no line end; the file may have been cut off")?;
        }
        Ok(())
    }

    pub fn is_at_end(&mut self) -> bool {
        if self.encoding == Encoding::Text {
            self.take_while(|byte| byte.is_ascii_whitespace());
        }
        self.position == self.bytes.len()
    }

    /// The letter or digit that starts a segment, a node or a bound.
    pub fn letter(&mut self) -> Result<u8, String> {
        if self.is_at_end() {
            return Err(ENDS_EARLY.to_owned());
        }
        Ok(self.take(1)?[0])
    }

    pub fn integer(&mut self) -> Result<i64, String> {
        if self.encoding != Encoding::Text {
            return Ok(i32::from_le_bytes(self.binary()?).into());
        }
        let word = self.word();
        word.parse().map_err(|_| format!("found `{word:.60}`, expected a whole number"))
    }

    pub fn short_integer(&mut self) -> Result<i64, String> {
        if self.encoding == Encoding::Text { self.integer() } else { Ok(i16::from_le_bytes(self.binary()?).into()) }
    }

    /// A number from zero to below `count`.
    pub fn below(&mut self, count: usize) -> Result<usize, String> {
        let number = self.integer()?;
        let index = usize::try_from(number).ok().filter(|&index| index < count);
        index.ok_or_else(|| format!("found {number}, expected a number from 0 to below {count}"))
    }

    /// The number of some items that follow.
    pub fn count(&mut self) -> Result<usize, String> {
        self.below(i32::MAX as usize)
    }

    pub fn real(&mut self) -> Result<f64, String> {
        if self.encoding == Encoding::Text { numbers::any(self.word()) } else { Ok(f64::from_le_bytes(self.binary()?)) }
    }

    pub fn name(&mut self) -> Result<String, String> {
        if self.encoding == Encoding::Text {
            return Ok(self.word().to_owned());
        }
        let length = self.count()?;
        Ok(String::from_utf8_lossy(self.take(length)?).into_owned())
    }
}
