//! A TOML file whose every key remembers its line, and typed access that names the line in errors.

use std::path::Path;

use bicut_basics::parameters::{Admits, Parameter, Settings, Value};
use bicut_basics::spelling;
use bicut_formats::{InputError, read_text};
use toml::de::{DeTable, DeValue};

const MAX_CONFIG_BYTES: u64 = 1 << 20;
/// macOS writes é as e and one of these.
const COMBINING_ACCENTS: std::ops::RangeInclusive<char> = '\u{300}'..='\u{36f}';
/// The most combinations of one sweep.
const MAX_SWEEP: usize = 10_000;
/// TOML gives a key that is added at the end of a file to the last table.
const OF_THE_TOP: [&str; 6] = ["repeats", "permute", "audit", "save_cuts", "proofs", "study"];

pub type Read<T> = Result<T, InputError>;

/// A key with its value.
pub struct Entry {
    pub key: String,
    pub line: usize,
    content: Content,
}

enum Content {
    Scalar(Value),
    List(Vec<Entry>),
    Table(Table),
}

pub struct Table {
    pub line: usize,
    pub entries: Vec<Entry>,
}

/// The text of a file, as it is parsed. The name `-` stands for standard input.
pub fn text(path: &Path) -> Read<String> {
    let path = if path == Path::new("-") { Path::new("/dev/stdin") } else { path };
    let file = read_text(path, MAX_CONFIG_BYTES)?;
    let is_doubtful = |line: &str| file.encoding_is_guessed && !line.split('#').next().unwrap_or_default().is_ascii();
    if let Some(index) = file.content.lines().position(is_doubtful) {
        return Err(InputError::at(index + 1, "this line has letters in an unknown encoding; save the file as UTF-8"));
    }
    // Text copied from a web page or a word processor indents with no-break spaces.
    Ok(file.content.replace('\u{a0}', " "))
}

pub fn parse(text: &str) -> Read<Table> {
    let starts: Vec<usize> =
        [0].into_iter().chain(text.match_indices('\n').map(|(position, _)| position + 1)).collect();
    let line_of = |offset: usize| starts.partition_point(|&start| start <= offset);
    let table = DeTable::parse(text).map_err(|error| {
        let line = line_of(error.span().map_or(0, |span| span.start));
        let shown = text.lines().nth(line - 1).unwrap_or_default().trim();
        InputError::at(line, format!("not valid TOML: {} (in `{shown:.80}`)", error.message().trim()))
    })?;
    convert_table(table.get_ref(), 1, &line_of)
}

fn convert_table(table: &DeTable<'_>, line: usize, line_of: &dyn Fn(usize) -> usize) -> Read<Table> {
    let entries =
        table.iter().map(|(key, value)| convert(key.get_ref(), line_of(key.span().start), value.get_ref(), line_of));
    Ok(Table { line, entries: entries.collect::<Read<_>>()? })
}

fn convert(key: &str, line: usize, value: &DeValue<'_>, line_of: &dyn Fn(usize) -> usize) -> Read<Entry> {
    let unusable = |what: &str| InputError::at(line, format!("`{key}` is {what}"));
    let content = match value {
        DeValue::String(text) => Content::Scalar(Value::Text(text.to_string())),
        DeValue::Boolean(flag) => Content::Scalar(Value::Flag(*flag)),
        DeValue::Integer(number) => Content::Scalar(Value::Integer(
            i64::from_str_radix(number.as_str(), number.radix())
                .map_err(|_| unusable("too large; make it smaller than 2^63"))?,
        )),
        DeValue::Float(number) => {
            Content::Scalar(Value::Real(number.as_str().parse().map_err(|_| unusable("not a number"))?))
        }
        DeValue::Datetime(_) => return Err(unusable("a date; put it in quotes")),
        DeValue::Array(items) => Content::List(
            items
                .iter()
                .map(|item| convert(key, line_of(item.span().start), item.get_ref(), line_of))
                .collect::<Read<_>>()?,
        ),
        DeValue::Table(table) => Content::Table(convert_table(table, line, line_of)?),
    };
    Ok(Entry { key: key.to_owned(), line, content })
}

impl Entry {
    pub fn error(&self, cause: impl Into<String>) -> InputError {
        InputError::at(self.line, cause)
    }

    pub fn value(&self) -> Read<&Value> {
        match &self.content {
            Content::Scalar(value) => Ok(value),
            _ => Err(self.error(format!("`{}` takes one value here, not a list or a table", self.key))),
        }
    }

    pub fn admitted(&self, parameter: &Parameter) -> Read<Value> {
        let value = match &self.content {
            Content::Table(table) if parameter.admits == Admits::Table => {
                let entries = table.entries.iter().map(|entry| Ok((entry.key.clone(), entry.value()?.clone())));
                Value::Table(entries.collect::<Read<_>>()?)
            }
            _ => self.value()?.clone(),
        };
        parameter.validate(&value).map_err(|cause| self.error(cause))
    }

    pub fn text(&self) -> Read<&str> {
        match self.value()? {
            Value::Text(text) if text.trim().is_empty() => {
                Err(self.error(format!("`{}` is empty; give it some text", self.key)))
            }
            Value::Text(text) if text.contains(char::is_control) => Err(self.error(format!(
                "`{}` holds a control character; keep it to one line, and write paths with /",
                self.key
            ))),
            Value::Text(text) => Ok(text),
            other => Err(self.error(format!("`{}` is {other}; make it text, in quotes", self.key))),
        }
    }

    /// Text that is safe as the name of a file.
    pub fn file_name(&self) -> Read<&str> {
        let name = self.text()?;
        let allowed = |character: char| {
            character.is_alphanumeric() || COMBINING_ACCENTS.contains(&character) || "-_. +".contains(character)
        };
        if name.len() > 100 || name.starts_with(['.', '-', ' ']) || !name.chars().all(allowed) {
            return Err(self.error(format!(
                "`{}` names a file; use up to 100 letters, digits and `-_. +`, starting with a letter or digit",
                self.key
            )));
        }
        Ok(name)
    }

    pub fn table(&self) -> Read<&Table> {
        match &self.content {
            Content::Table(table) => Ok(table),
            _ => Err(self.error(format!("`{}` must be a table of keys and values", self.key))),
        }
    }

    /// The items of a list; a bare value is a list of one.
    pub fn items(&self) -> Read<&[Entry]> {
        match &self.content {
            Content::List(items) if items.is_empty() => {
                Err(self.error(format!("`{}` is an empty list; give it at least one value", self.key)))
            }
            Content::List(items) => Ok(items),
            _ => Ok(std::slice::from_ref(self)),
        }
    }
}

impl Table {
    pub fn error(&self, cause: impl Into<String>) -> InputError {
        InputError::at(self.line, cause)
    }

    /// Refuses any key but the given ones and those of the parameters.
    pub fn allow(&self, keys: &[&str], parameters: &[Parameter]) -> Read<()> {
        let known = || keys.iter().copied().chain(parameters.iter().map(|parameter| parameter.name));
        match self.entries.iter().find(|entry| known().all(|key| key != entry.key)) {
            Some(stray) if OF_THE_TOP.contains(&stray.key.as_str()) => {
                Err(stray.error(format!("`{}` belongs at the top of the config, above its first table", stray.key)))
            }
            Some(stray) => Err(stray.error(spelling::unknown("key", &stray.key, known()))),
            None => Ok(()),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.key == key)
    }

    pub fn require(&self, key: &str, example: &str) -> Read<&Entry> {
        self.get(key).ok_or_else(|| self.error(format!("`{key}` is missing; add a line such as {example}")))
    }

    pub fn text(&self, key: &str) -> Read<Option<&str>> {
        self.get(key).map(Entry::text).transpose()
    }

    pub fn texts(&self, key: &str) -> Read<Vec<String>> {
        self.list(key)?.iter().map(|item| item.text().map(str::to_owned)).collect()
    }

    pub fn list(&self, key: &str) -> Read<&[Entry]> {
        self.get(key).map_or(Ok(&[]), Entry::items)
    }

    /// The tables `[[key]]`.
    pub fn tables(&self, key: &str) -> Read<Vec<&Table>> {
        self.list(key)?.iter().map(Entry::table).collect()
    }

    /// The table `[key]`, which may be left out.
    pub fn section(&self, key: &str) -> Read<&Table> {
        static EMPTY: Table = Table { line: 1, entries: Vec::new() };
        self.get(key).map_or(Ok(&EMPTY), Entry::table)
    }

    pub fn optional(&self, key: &'static str, admits: Admits) -> Read<Option<Value>> {
        self.get(key).map(|entry| entry.admitted(&Parameter::required(key, admits, ""))).transpose()
    }

    pub fn number(&self, key: &'static str, admits: Admits) -> Read<Option<f64>> {
        Ok(self.optional(key, admits)?.and_then(|value| value.as_number()))
    }

    /// Every combination of the values given for the parameters, the first parameter changing slowest.
    pub fn sweep(&self, parameters: &[Parameter]) -> Read<Vec<Settings>> {
        let mut combinations = vec![Settings::default()];
        for (parameter, entry) in parameters.iter().filter_map(|parameter| Some((parameter, self.get(parameter.name)?)))
        {
            if combinations.len() * entry.items()?.len() > MAX_SWEEP {
                return Err(entry.error(format!("the sweep has over {MAX_SWEEP} combinations; shorten its lists")));
            }
            let mut values: Vec<Value> = Vec::new();
            for item in entry.items()? {
                let value = item.admitted(parameter)?;
                if values.contains(&value) {
                    return Err(item.error(format!("`{}` lists {value} twice; remove one", parameter.name)));
                }
                values.push(value);
            }
            combinations = combinations
                .iter()
                .flat_map(|start| values.iter().map(|value| start.clone().with(parameter.name, value.clone())))
                .collect();
        }
        Ok(combinations)
    }
}
