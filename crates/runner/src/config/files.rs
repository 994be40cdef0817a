//! The tables `[[instances]]` that name files.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use bicut_basics::fingerprint;
use bicut_basics::parameters::{Admits, Value};
use bicut_formats::{InputError, KnownValue, MAX_MODEL_BYTES, NameFiles, Powers, read_optima, unpacked_path};
use bicut_records::{Class, GivenValue, StoredFile};
use rayon::prelude::*;

use super::document::{Entry, Read, Table};
use super::selection::Selection;
use crate::Program;

pub const KEYS: [&str; 7] = ["files", "label", "optima", "where", "split", "address", "expand_powers"];

/// Where each model file is, by the name of its copy.
pub type Paths = Vec<(String, PathBuf)>;

#[derive(Default)]
pub struct Files {
    pub paths: Paths,
    names: HashSet<String>,
}

impl Files {
    pub fn class(&mut self, table: &Table, base: &Path, program: &Program) -> Read<Class> {
        table.allow(&KEYS, &[])?;
        let expand_powers = table.optional("expand_powers", Admits::Flag)? == Some(Value::Flag(true));
        let selection = Selection::read(table, Powers::expanded_if(expand_powers), program)?;
        let (mut files, mut paths, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        for pattern in table.list("files")? {
            paths.extend(matches(pattern, base)?.into_iter().filter(|path| seen.insert(path.clone())));
        }
        let origins = Vec::from_iter(paths.iter().map(|path| origin(path, base)));
        let given =
            table.get("optima").map_or(Ok(vec![None; paths.len()]), |entry| given_values(&origins, entry, base))?;
        let objection =
            |(path, given): (&PathBuf, &Option<GivenValue>)| selection.objection(&stem(path), path, *given, program);
        let objections: Vec<Option<String>> = paths.par_iter().zip(&given).map(objection).collect();
        let mut left_out = Vec::new();
        for ((path, given), objection) in paths.into_iter().zip(given).zip(objections) {
            match objection {
                Some(reason) => left_out.push((stem(&path), reason)),
                None => files.push(StoredFile { given, expand_powers, ..self.add(path, base) }),
            }
        }
        if let Some((name, reason)) = left_out.first().filter(|_| files.is_empty()) {
            let entry = table.get("where").or(table.get("split")).expect("only those leave a file out");
            return Err(entry.error(format!("no file is left (`{name}`, for one: {reason}); widen `where` or `split`")));
        }
        let name = table.text("label")?.map_or(table.texts("files")?.join(", "), str::to_owned);
        let address = table.text("address")?.map(str::to_owned);
        if let Some(entry) = table.get("address")
            && files.len() > 1
            && !entry.text()?.contains("{file}")
        {
            return Err(entry.error("`address` is the same for all files; put {file} where the name of one stands"));
        }
        Ok(Class { name, family: "files".to_owned(), parameters: Vec::new(), count: 0, files, left_out, address })
    }

    /// The names of the copies of an NL file's `.col` and `.row` files.
    fn add_names(&mut self, model: &Path) -> Vec<String> {
        let NameFiles { variables, rows } = NameFiles::beside(model);
        let mut copies = Vec::new();
        for (path, extension) in [(variables, "col"), (rows, "row")] {
            let Some((hash, path)) = path.and_then(|path| Some((hash_of(&path).ok()?, path))) else { continue };
            let copy = format!("{hash}.{extension}");
            self.paths.push((copy.clone(), path));
            copies.push(copy);
        }
        copies
    }

    fn add(&mut self, path: PathBuf, base: &Path) -> StoredFile {
        let hash = hash_of(&path);
        let unpacked = unpacked_path(&path);
        let stem = stem(&path);
        let numbered = (2..).map(|number| format!("{stem}-{number}"));
        let name = [stem.to_string()]
            .into_iter()
            .chain(numbered)
            .find(|name| self.names.insert(name.clone()))
            .unwrap_or_default();
        let extension = unpacked.extension().unwrap_or("lp".as_ref()).to_string_lossy().to_lowercase();
        let packing = path.extension().filter(|_| unpacked != path);
        let packing = packing.map_or(String::new(), |packing| format!(".{}", packing.to_string_lossy().to_lowercase()));
        let copy = format!("{}.{extension}{packing}", hash.as_deref().unwrap_or("unread"));
        let name_copies = self.add_names(&path);
        let origin = origin(&path, base);
        self.paths.extend(hash.is_ok().then(|| (copy.clone(), path)));
        StoredFile {
            name,
            origin,
            copy,
            name_copies,
            refusal: hash.err().map(|cause| format!("cannot be read: {cause}")),
            given: None,
            expand_powers: false,
        }
    }
}

fn stem(path: &Path) -> String {
    unpacked_path(path).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn origin(path: &Path, base: &Path) -> String {
    path.strip_prefix(base).unwrap_or(path).display().to_string()
}

fn hash_of(path: &Path) -> Result<String, String> {
    if path.metadata().is_ok_and(|metadata| metadata.len() > MAX_MODEL_BYTES) {
        return Err(format!("it is over the limit of {} MB", MAX_MODEL_BYTES >> 20));
    }
    std::fs::read(path).map(fingerprint).map_err(|error| error.to_string())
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

/// What a table of optima and a file have in common: the name without folders, extension and case.
fn bare_name(name: &str) -> String {
    let name = name.rsplit(['/', '\\']).next().unwrap_or(name).to_lowercase();
    let name = name.strip_suffix(".gz").or(name.strip_suffix(".bz2")).unwrap_or(&name);
    [".lp", ".mps", ".qps", ".qplib", ".pip", ".nl", ".osil"]
        .iter()
        .find_map(|extension| name.strip_suffix(extension))
        .unwrap_or(name)
        .to_owned()
}

fn given_values(origins: &[String], entry: &Entry, base: &Path) -> Read<Vec<Option<GivenValue>>> {
    let path = base.join(entry.text()?);
    if !path.is_file() {
        return Err(
            entry.error(format!("`{}` is not a file; `optima` is a path relative to the config", path.display()))
        );
    }
    let mut by_name: HashMap<String, Vec<KnownValue>> = HashMap::new();
    read_optima(&path)?.into_iter().for_each(|(name, known)| by_name.entry(bare_name(&name)).or_default().push(known));
    let mut folders = HashMap::new();
    let mut given = vec![None; origins.len()];
    for (origin, given) in origins.iter().zip(&mut given) {
        let name = bare_name(origin);
        let Some([known, others @ ..]) = by_name.get(&name).map(Vec::as_slice) else { continue };
        if let Some(other) = others.iter().find(|other| other.value != known.value) {
            return Err(InputError::at(
                other.line,
                format!("line {} gives `{name}` another value; keep one", known.line),
            )
            .in_file(&path));
        }
        // One model in two formats shares its value; namesakes in two folders may be different models.
        let folder = Path::new(origin).parent().map(Path::to_owned);
        if *folders.entry(name.clone()).or_insert(folder.clone()) != folder {
            return Err(entry
                .error(format!("files in two folders are named `{name}`; give each folder an [[instances]] table")));
        }
        *given = Some(GivenValue { value: known.value, is_optimal: known.is_optimal });
    }
    if folders.is_empty() {
        return Err(entry.error(format!(
            "`{}` has a value for none of these files; it must name them by their stems",
            path.display()
        )));
    }
    Ok(given)
}
