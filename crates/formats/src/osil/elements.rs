//! An XML file as a stream of elements, so that memory grows with the model and not with its text.

use std::borrow::Cow;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::numbers;

pub type Parsed<T> = Result<T, String>;

pub struct Elements<'t> {
    text: &'t str,
    reader: Reader<&'t [u8]>,
}

/// A start tag.
pub struct Element<'t>(BytesStart<'t>);

fn malformed(error: impl std::fmt::Display) -> String {
    format!("the XML is malformed: {:.200}", error.to_string())
}

impl<'t> Elements<'t> {
    pub fn new(text: &'t str) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().trim_text(true);
        Self { text, reader }
    }

    /// The line that reading has reached.
    pub fn line(&self) -> usize {
        1 + self.text.bytes().take(self.reader.buffer_position() as usize).filter(|&byte| byte == b'\n').count()
    }

    fn next(&mut self) -> Parsed<Event<'t>> {
        loop {
            match self.reader.read_event().map_err(malformed)? {
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_) => {}
                event => return Ok(event),
            }
        }
    }

    /// The next child of the element in hand, or `None` at that element's end.
    pub fn child(&mut self) -> Parsed<Option<Element<'t>>> {
        match self.next()? {
            Event::Start(tag) => Ok(Some(Element(tag))),
            Event::End(_) => Ok(None),
            Event::Eof => Err("the file stops before its last end tag; it may have been cut off".to_owned()),
            _ => Err("found text, expected an element".to_owned()),
        }
    }

    /// Leaves an element that may have no children.
    pub fn end_of(&mut self, element: &Element<'_>) -> Parsed<()> {
        self.child()?
            .map_or(Ok(()), |child| Err(format!("`<{}>` cannot hold `<{:.60}>`", element.name(), child.name())))
    }

    pub fn end(&mut self) -> Parsed<()> {
        (self.next()? == Event::Eof).then_some(()).ok_or_else(|| "something follows `</osil>`".to_owned())
    }

    pub fn skip(&mut self, element: &Element<'_>) -> Parsed<()> {
        self.reader.read_to_end(element.0.name()).map(drop).map_err(malformed)
    }

    /// The text of the element in hand, up to its end.
    pub fn content(&mut self) -> Parsed<Cow<'t, str>> {
        match (self.next()?, self.next()?) {
            (Event::Text(text), Event::End(_)) => text.decode().map_err(malformed),
            _ => Err("expected one number between the tags".to_owned()),
        }
    }

    /// Reads the children of a list, each of which says how many items it stands for, and checks the list's count.
    pub fn list(
        &mut self,
        list: &Element<'_>,
        count: &str,
        child: &str,
        mut read: impl FnMut(&mut Self, &Element<'t>) -> Parsed<usize>,
    ) -> Parsed<()> {
        let mut found = 0;
        while let Some(element) = self.child()? {
            element.expect(child)?;
            found += read(self, &element)?;
        }
        list.check_count(count, found)
    }
}

impl Element<'_> {
    /// Without its namespace.
    pub fn name(&self) -> &str {
        str::from_utf8(self.0.local_name().into_inner()).unwrap_or_default()
    }

    pub fn expect(&self, name: &str) -> Parsed<()> {
        (self.name() == name).then_some(()).ok_or_else(|| format!("found `<{:.60}>`, expected `<{name}>`", self.name()))
    }

    pub fn text(&self, key: &str) -> Parsed<Option<Cow<'_, str>>> {
        let attribute = self.0.try_get_attribute(key).map_err(malformed)?;
        attribute.map(|attribute| attribute.unescape_value().map_err(malformed)).transpose()
    }

    pub fn coefficient(&self, key: &str, default: f64) -> Parsed<f64> {
        self.text(key)?.map_or(Ok(default), |text| numbers::coefficient(text.trim()))
    }

    fn count(&self, key: &str) -> Parsed<Option<usize>> {
        let read = |text: Cow<'_, str>| {
            text.trim().parse::<u32>().map_err(|_| format!("`{key}` is `{text:.60}`, expected a count"))
        };
        Ok(self.text(key)?.map(read).transpose()?.map(|count| count as usize))
    }

    pub fn check_count(&self, key: &str, found: usize) -> Parsed<()> {
        match self.count(key)? {
            Some(declared) if declared != found => Err(format!("`{key}` is {declared}, but there are {found}")),
            _ => Ok(()),
        }
    }

    /// A position among `count`, from zero.
    pub fn index(&self, key: &str, count: usize) -> Parsed<usize> {
        let index = self.count(key)?.filter(|&index| index < count);
        index.ok_or_else(|| format!("`<{}>` needs an `{key}` from 0 to below {count}", self.name()))
    }

    /// How many items it stands for.
    pub fn copies(&self) -> Parsed<usize> {
        Ok(self.count("mult")?.unwrap_or(1))
    }
}
