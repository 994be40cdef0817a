//! The names that figures, tables and claims may use.

use std::collections::{BTreeMap, HashSet};

use bicut_basics::parameters::{Admits, Parameter, Value};
use bicut_basics::spelling;
use bicut_basics::status::Status;
use bicut_records::{Experiment, Filter, MEASURES, Quantity, Statistic, is_among};

use super::document::{Entry, Read, Table};

pub const ANY_NUMBER: Admits = Admits::Reals(-1e15, 1e15);
pub const SHIFT: Admits = Admits::Reals(0.0, 1e15);

pub const STATISTICS: [(&str, Statistic); 9] = [
    ("mean", Statistic::Mean),
    ("median", Statistic::Median),
    ("shifted-geometric-mean", Statistic::ShiftedGeometricMean),
    ("sgm", Statistic::ShiftedGeometricMean),
    ("min", Statistic::Min),
    ("max", Statistic::Max),
    ("sum", Statistic::Sum),
    ("count", Statistic::Count),
    ("class-median", Statistic::ClassMedian),
];

/// The measures, columns and values that an experiment has.
pub struct Vocabulary<'e> {
    pub experiment: &'e Experiment,
    pub measures: Vec<&'static str>,
    pub columns: BTreeMap<String, Vec<Value>>,
}

impl<'e> Vocabulary<'e> {
    pub fn new(experiment: &'e Experiment, own_measures: &[&'static str]) -> Self {
        let mut columns: BTreeMap<String, Vec<Value>> = BTreeMap::new();
        for method in &experiment.methods {
            for (name, value) in method.all_settings().flat_map(|settings| settings.iter()) {
                columns.entry(name.to_owned()).or_default().push(value.clone());
            }
        }
        for name in experiment.parameter_names().into_iter().chain(["class", "family"]) {
            columns.insert(name.to_owned(), experiment.classes.iter().filter_map(|class| class.value(name)).collect());
        }
        let statuses = Status::STORED.iter().map(Status::to_string).chain(["missing", "mixed"].map(str::to_owned));
        let labels = experiment.methods.iter().map(|method| method.label.clone());
        let instances = experiment.instances().into_iter().map(|instance| instance.name);
        columns.insert("status".to_owned(), statuses.map(Value::Text).collect());
        columns.insert("method".to_owned(), labels.map(Value::Text).collect());
        columns.insert("instance".to_owned(), instances.map(Value::Text).collect());
        let measures = MEASURES.iter().map(|measure| measure.0).chain(own_measures.iter().copied()).collect();
        Self { experiment, measures, columns }
    }

    /// The distinct values of a column, in the order of the config.
    pub fn values(&self, column: &str) -> Vec<Value> {
        let mut seen = HashSet::new();
        self.columns[column].iter().filter(|value| seen.insert(value.to_string())).cloned().collect()
    }

    pub fn quantity(&self, table: &Table, default_measure: &str, other_measures: &[&str]) -> Read<Quantity> {
        let measure = table.get("measure").map_or(Ok(default_measure), |entry| {
            one_of("measure", entry, entry.text()?, self.measures.iter().chain(other_measures).copied())
        })?;
        let baseline = table.get("baseline").map(|entry| self.known_value("method", entry)).transpose()?;
        Ok(Quantity {
            measure: measure.to_owned(),
            filter: self.filter(table.section("filter")?)?,
            baseline: baseline.map(|label| label.to_string()),
            shift: table.number("shift", SHIFT)?,
        })
    }

    pub fn filter(&self, table: &Table) -> Read<Filter> {
        let conditions = table.entries.iter().map(|entry| {
            if entry.table().is_ok() {
                return Ok((entry.key.clone(), self.within(entry)?));
            }
            let column = self.column(entry, &entry.key)?;
            let values = entry.items()?.iter().map(|item| self.known_value(&column, item)).collect::<Read<_>>()?;
            Ok((column, values))
        });
        conditions.collect()
    }

    /// The values of a column that lie in a range. Those of a measure only the runs can tell, so there the range stays.
    fn within(&self, entry: &Entry) -> Read<Vec<Value>> {
        if self.measures.contains(&entry.key.as_str()) && !self.columns.contains_key(&entry.key) {
            return Ok(vec![range(entry)?]);
        }
        let (column, range) = (self.column(entry, &entry.key)?, [range(entry)?]);
        let values =
            Vec::from_iter(self.values(&column).into_iter().filter(|value| is_among(Some(value.clone()), &range)));
        if values.is_empty() {
            return Err(entry.error(format!("no value of `{column}` lies in this range; widen it")));
        }
        Ok(values)
    }

    pub fn known_value(&self, column: &str, entry: &Entry) -> Read<Value> {
        let (wanted, values) = (entry.value()?, &self.columns[column]);
        values.iter().find(|value| value.same_as(wanted)).cloned().ok_or_else(|| {
            let mut known: Vec<String> = values.iter().take(200).map(Value::to_string).collect();
            known.sort();
            known.dedup();
            entry.error(spelling::unknown(column, &wanted.to_string(), known.iter().map(String::as_str).take(20)))
        })
    }

    /// The advice names only the settings that are swept, since every method has a dozen others.
    pub fn column(&self, entry: &Entry, name: &str) -> Read<String> {
        let methods = &self.experiment.methods;
        let is_idle = |column: &str| {
            methods.iter().any(|method| method.setting(column).is_some()) && self.values(column).len() < 2
        };
        let offered = self.columns.keys().map(String::as_str).filter(|column| *column == name || !is_idle(column));
        one_of("column", entry, name, offered).map(str::to_owned)
    }

    pub fn column_list(&self, table: &Table, key: &str) -> Read<Vec<String>> {
        table.list(key)?.iter().map(|item| self.column(item, item.text()?)).collect()
    }
}

pub fn one_of<'a>(
    kind: &str,
    entry: &Entry,
    name: &str,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Read<&'a str> {
    known.clone().find(|candidate| *candidate == name).ok_or_else(|| entry.error(spelling::unknown(kind, name, known)))
}

pub fn choice<T: Copy>(entry: &Entry, options: &[(&str, T)]) -> Read<T> {
    let word = entry.text()?;
    let found = options.iter().find(|option| option.0 == word).map(|option| option.1);
    found.ok_or_else(|| entry.error(spelling::unknown(&entry.key, word, options.iter().map(|option| option.0))))
}

pub fn statistic(table: &Table) -> Read<Option<Statistic>> {
    let statistic = table.get("statistic").map(|entry| choice(entry, &STATISTICS)).transpose()?;
    if let Some(entry) = table.get("baseline").filter(|_| statistic == Some(Statistic::ShiftedGeometricMean)) {
        return Err(entry.error(
            "differences from a `baseline` may be negative, and have no geometric mean; take the mean or the median",
        ));
    }
    match table.get("shift") {
        Some(entry) if statistic != Some(Statistic::ShiftedGeometricMean) => {
            Err(entry.error("`shift` goes with statistic = \"shifted-geometric-mean\"; set that, or remove it"))
        }
        _ => Ok(statistic),
    }
}

pub fn number(entry: &Entry) -> Read<f64> {
    let refused = || entry.error(format!("`{}` takes numbers between -1e15 and 1e15, without quotes", entry.key));
    let value = entry.admitted(&Parameter::required("", ANY_NUMBER, "")).map_err(|_| refused())?;
    value.as_number().ok_or_else(refused)
}

/// A table with `min` or `max` or both, as [`is_among`] reads it.
pub fn range(entry: &Entry) -> Read<Value> {
    let table = entry.table()?;
    table.allow(&["min", "max"], &[])?;
    let [min, max] = [table.number("min", ANY_NUMBER)?, table.number("max", ANY_NUMBER)?];
    if min.or(max).is_none() || min.zip(max).is_some_and(|(min, max)| min > max) {
        return Err(
            entry.error(format!("the range of `{}` holds nothing; write it as {{ min = 1, max = 9 }}", entry.key))
        );
    }
    let ends =
        [("min", min), ("max", max)].into_iter().filter_map(|(name, end)| Some((name.to_owned(), Value::Real(end?))));
    Ok(Value::Table(ends.collect()))
}
