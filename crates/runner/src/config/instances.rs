//! The tables `[[instances]]`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use bicut_basics::fingerprint;
use bicut_basics::parameters::{Admits, Value};
use bicut_formats::MAX_MODEL_BYTES;
use bicut_records::{Class, StoredFile};

use super::document::{Entry, Read, Table};

/// Where each model file is, by the name of its copy.
type Paths = Vec<(String, PathBuf)>;

pub fn read(tables: &[&Table], base: &Path, max_instances: usize) -> Read<(Vec<Class>, Paths)> {
    let (mut classes, mut files, mut names, mut instances) = (Vec::new(), Files::default(), HashSet::new(), 0);
    for table in tables {
        let is_generated = table.get("family").is_some();
        let new = if is_generated || table.get("files").is_none() {
            generated(table)?
        } else {
            vec![files.class(table, base)?]
        };
        for class in new {
            instances += class.count + class.files.len();
            if instances > max_instances {
                return Err(table.error(format!(
                    "with these methods an experiment may have {max_instances} instances; split it into several"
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
        let mut known: Vec<&str> = own_keys.into_iter().chain(["files", "label"]).chain(all).collect();
        known.sort_unstable();
        known.dedup();
        table.allow(&known, &[])?;
    }
    let family = table.require("family", "family = \"sparse-separable\" or files = [\"models/*.lp\"]")?;
    let generator = bicut_generator::find(family.text()?).map_err(|cause| family.error(cause))?;
    if let Some(files) = table.get("files") {
        return Err(files.error("`files` and `family` exclude each other; give each an [[instances]] table of its own"));
    }
    let parameters = generator.parameters();
    table.allow(&own_keys, &parameters)?;
    let count = table.number("count", Admits::Integers(1, 1_000_000))?.map_or(1, |count| count as usize);
    let lengths = table.section("row_length")?;
    lengths.allow(&["min", "max"], &[])?;
    let [min, max] = ["min", "max"].map(|key| lengths.number(key, Admits::Reals(0.0, 1e9)));
    // 100 · 0.07 is not 7 in floating point.
    let admitted = min?.unwrap_or(0.0) * (1.0 - 1e-9)..=max?.unwrap_or(f64::INFINITY) * (1.0 + 1e-9);

    let mut classes = Vec::new();
    for given in table.sweep(&parameters)? {
        let class = given.resolve(&parameters).map_err(|cause| table.error(cause))?;
        if admitted.contains(&generator.row_length(&class)) {
            generator.check(&class).map_err(|cause| table.error(cause))?;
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
            });
        }
    }
    if classes.is_empty() {
        return Err(lengths
            .error("`row_length` leaves an empty sweep: no class has an expected row length in this range; widen it"));
    }
    Ok(classes)
}

#[derive(Default)]
struct Files {
    paths: Paths,
    names: HashSet<String>,
}

impl Files {
    fn class(&mut self, table: &Table, base: &Path) -> Read<Class> {
        table.allow(&["files", "label"], &[])?;
        let (mut files, mut seen) = (Vec::new(), HashSet::new());
        for pattern in table.list("files")? {
            for path in matches(pattern, base)?.into_iter().filter(|path| seen.insert(path.clone())) {
                files.push(self.add(path, base).map_err(|cause| pattern.error(cause))?);
            }
        }
        let name = table.text("label")?.map_or(table.texts("files")?.join(", "), str::to_owned);
        Ok(Class { name, family: "files".to_owned(), parameters: Vec::new(), count: 0, files })
    }

    fn add(&mut self, path: PathBuf, base: &Path) -> Result<StoredFile, String> {
        if path.metadata().is_ok_and(|metadata| metadata.len() > MAX_MODEL_BYTES) {
            return Err(format!("`{}` is over the limit of {} MB", path.display(), MAX_MODEL_BYTES >> 20));
        }
        let content = std::fs::read(&path).map_err(|error| format!("`{}` cannot be read: {error}", path.display()))?;
        let packed = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        let unpacked = if packed { path.with_extension("") } else { path.clone() };
        let stem = unpacked.file_stem().unwrap_or_default().to_string_lossy();
        let numbered = (2..).map(|number| format!("{stem}-{number}"));
        let name = [stem.to_string()]
            .into_iter()
            .chain(numbered)
            .find(|name| self.names.insert(name.clone()))
            .unwrap_or_default();
        let extension = unpacked.extension().unwrap_or("lp".as_ref()).to_string_lossy().to_lowercase();
        let copy = format!("{}.{extension}{}", fingerprint(content), if packed { ".gz" } else { "" });
        let origin = path.strip_prefix(base).unwrap_or(&path).display().to_string();
        self.paths.push((copy.clone(), path));
        Ok(StoredFile { name, origin, copy })
    }
}

/// The files that a pattern names, sorted. A file with that very name is taken as it is.
fn matches(entry: &Entry, base: &Path) -> Read<Vec<PathBuf>> {
    let pattern = entry.text()?;
    if base.join(pattern).is_file() {
        return Ok(vec![base.join(pattern)]);
    }
    let full = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let found = glob::glob_with(&full.to_string_lossy(), options)
        .map_err(|error| entry.error(format!("`{pattern}` is no valid pattern: {}", error.msg)))?;
    let mut paths = found.collect::<Result<Vec<_>, _>>().map_err(|error| entry.error(error.to_string()))?;
    paths.retain(|path| path.is_file());
    if paths.is_empty() {
        return Err(entry.error(format!(
            "no file matches `{}`; paths are relative to the config's folder",
            base.join(pattern).display()
        )));
    }
    Ok(paths)
}
