//! The tables `[[instances]]`.

use std::collections::HashSet;
use std::path::Path;

use bicut_basics::parameters::{Admits, Value};
use bicut_generator::GeneratorError;
use bicut_records::Class;

use super::document::{Read, Table};
use super::files::{Files, Paths};
use crate::Program;

pub const COUNT: Admits = Admits::Integers(1, 1_000_000);
pub const ROW_LENGTH: Admits = Admits::Reals(0.0, 1e9);

pub fn read(tables: &[&Table], base: &Path, max_instances: usize, program: &Program) -> Read<(Vec<Class>, Paths)> {
    let (mut classes, mut files, mut names, mut instances) = (Vec::new(), Files::default(), HashSet::new(), 0);
    for table in tables {
        let is_generated = table.get("family").is_some();
        let new = if is_generated || table.get("files").is_none() {
            generated(table)?
        } else {
            vec![files.class(table, base, program)?]
        };
        for class in new {
            instances += class.count + class.files.len();
            if instances > max_instances {
                return Err(table.error(format!(
                    "with these methods and repeats an experiment may have {max_instances} instances; split it into several"
                )));
            }
            if !names.insert(class.name.clone()) {
                return Err(table.error(format!("the class `{}` is listed twice; remove one", class.name)));
            }
            classes.push(class);
        }
    }
    Ok((classes, files.paths))
}

fn generated(table: &Table) -> Read<Vec<Class>> {
    let own_keys = ["family", "count", "row_length"];
    if table.get("family").is_none() {
        let all: Vec<_> = bicut_generator::all()
            .iter()
            .flat_map(|generator| generator.parameters())
            .map(|parameter| parameter.name)
            .collect();
        let mut known: Vec<&str> = own_keys.into_iter().chain(super::files::KEYS).chain(all).collect();
        known.sort_unstable();
        known.dedup();
        table.allow(&known, &[])?;
    }
    let family = table.require("family", "family = \"sparse-separable\" or files = [\"models/*.lp\"]")?;
    let generator = bicut_generator::find(family.text()?).map_err(|cause| family.error(cause.to_string()))?;
    if let Some(files) = table.get("files") {
        return Err(files.error("`files` and `family` exclude each other; give each an [[instances]] table of its own"));
    }
    let parameters = generator.parameters();
    table.allow(&own_keys, &parameters)?;
    let count = table.number("count", COUNT)?.map_or(1, |count| count as usize);
    let lengths = table.section("row_length")?;
    lengths.allow(&["min", "max"], &[])?;
    let [min, max] = ["min", "max"].map(|key| lengths.number(key, ROW_LENGTH));
    // 100 · 0.07 is not 7 in floating point.
    let admitted = min?.unwrap_or(0.0) * (1.0 - 1e-9)..=max?.unwrap_or(f64::INFINITY) * (1.0 + 1e-9);

    let mut classes = Vec::new();
    for given in table.sweep(&parameters)? {
        let class = given.validate(&parameters).map_err(|cause| table.error(cause))?;
        let refused = |cause: GeneratorError| table.error(cause.to_string());
        if admitted.contains(&generator.row_length(&class).map_err(refused)?) {
            generator.check(&class).map_err(refused)?;
            let values: Vec<(String, Value)> = parameters
                .iter()
                .filter_map(|parameter| Some((parameter.name.to_owned(), class.get(parameter.name)?.clone())))
                .collect();
            let parts = values.iter().map(|(name, value)| {
                if value.as_number().is_some() { format!("-{name}{value}") } else { format!("-{value}") }
            });
            let name = generator.name().to_owned() + &parts.collect::<String>();
            classes.push(Class {
                name,
                family: generator.name().to_owned(),
                parameters: values,
                count,
                files: Vec::new(),
                left_out: Vec::new(),
                address: None,
            });
        }
    }
    if classes.is_empty() {
        return Err(lengths
            .error("`row_length` leaves an empty sweep: no class has an expected row length in this range; widen it"));
    }
    Ok(classes)
}
