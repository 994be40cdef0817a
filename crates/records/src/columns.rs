//! The columns by which runs are selected and grouped, and the order of their values.

use std::collections::HashMap;

use bicut_basics::parameters::{Settings, Value};

use crate::{Experiment, Filter, MethodSpec};

/// The values that some runs share in some columns. A run may lack a column.
pub type Level = Vec<Option<Value>>;

/// A job, as far as the config tells.
#[derive(Clone, Copy)]
pub struct Job<'j> {
    /// The position of its class.
    pub class: usize,
    /// The name of its instance.
    pub instance: &'j str,
    /// The position of its method.
    pub method: usize,
}

impl Experiment {
    /// A job's value of `instance`, `method`, `class`, `family`, a class's parameter, or else a method's setting.
    pub fn value(&self, job: Job<'_>, column: &str) -> Option<Value> {
        let method = &self.methods[job.method];
        match column {
            "instance" => Some(job.instance.into()),
            "method" => Some(method.label.as_str().into()),
            _ => self.classes[job.class].value(column).or_else(|| {
                let setting = method.setting(column)?;
                let is_parameter = self.classes.iter().any(|class| class.value(column).is_some());
                (!is_parameter).then(|| setting.clone())
            }),
        }
    }

    /// The combinations of values that the jobs which pass a filter have, in their order. A status or a measure passes in any case.
    pub fn levels(&self, columns: &[String], filter: &Filter) -> Vec<Level> {
        let mut instances = self.instances();
        if !columns.iter().chain(filter.keys()).any(|column| column == "instance") {
            instances.dedup_by_key(|instance| instance.class);
        }
        let (mut levels, mut seen) = (Vec::new(), std::collections::HashSet::new());
        for instance in &instances {
            for method in 0..self.methods.len() {
                let job = Job { class: instance.class, instance: &instance.name, method };
                let mut conditions = filter.iter().filter(|(column, wanted)| *column != "status" && !is_range(wanted));
                let level: Level = columns.iter().map(|column| self.value(job, column)).collect();
                if conditions.all(|(column, wanted)| is_among(self.value(job, column), wanted))
                    && seen.insert(level_texts(&level))
                {
                    levels.push(level);
                }
            }
        }
        level_order(&levels).into_iter().map(|index| levels[index].clone()).collect()
    }
}

impl MethodSpec {
    /// A setting of its cuts or of its solver.
    pub fn setting(&self, name: &str) -> Option<&Value> {
        self.all_settings().find_map(|settings| settings.get(name))
    }

    /// Those of its cuts, those of its solver, and the defaults that they leave out.
    pub fn all_settings(&self) -> impl Iterator<Item = &Settings> {
        [&self.settings].into_iter().chain(&self.global).chain(&self.defaults)
    }

    /// Its label without the value that a sweep of this setting has appended.
    pub fn label_without(&self, setting: &str) -> String {
        let appended = self.setting(setting).map(|value| format!(" {setting}={value}"));
        appended.map_or_else(|| self.label.clone(), |appended| self.label.replacen(&appended, "", 1))
    }
}

/// Whether a filter's list holds a value. A table in it is a range, with `min` or `max` or both.
pub fn is_among(value: Option<Value>, wanted: &[Value]) -> bool {
    let holds = |wanted: &Value, value: &Value| match (wanted, value.as_number()) {
        (Value::Table(ends), Some(number)) => {
            let end = |name: &str| ends.get(name).and_then(Value::as_number);
            end("min").is_none_or(|min| min <= number) && end("max").is_none_or(|max| number <= max)
        }
        _ => wanted.same_as(value),
    };
    value.is_some_and(|value| wanted.iter().any(|wanted| holds(wanted, &value)))
}

/// Whether a filter's list is a range of a measure. That of any other column is stored as its values.
pub fn is_range(wanted: &[Value]) -> bool {
    matches!(wanted, [Value::Table(ends)] if ends.contains_key("min") || ends.contains_key("max"))
}

/// A missing value is empty.
pub fn level_texts(level: &Level) -> Vec<String> {
    level.iter().map(|value| value.as_ref().map_or_else(String::new, Value::to_string)).collect()
}

/// The positions of some levels, sorted column by column: numbers rise, and words stay in the order in which they first occur.
pub fn level_order(levels: &[Level]) -> Vec<usize> {
    let mut words: HashMap<(usize, String), usize> = HashMap::new();
    let mut rank = |(column, value): (usize, &Option<Value>)| {
        let Some(value) = value else { return f64::INFINITY };
        let next = words.len();
        value.as_number().unwrap_or_else(|| *words.entry((column, value.to_string())).or_insert(next) as f64)
    };
    let ranks: Vec<Vec<f64>> = levels.iter().map(|level| level.iter().enumerate().map(&mut rank).collect()).collect();
    let mut order = Vec::from_iter(0..levels.len());
    order.sort_by(|&a, &b| ranks[a].partial_cmp(&ranks[b]).expect("no value is NaN"));
    order
}
