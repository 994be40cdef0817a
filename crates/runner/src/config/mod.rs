//! Reading a config. Everything that can be refused is refused here, before any work starts.

mod ablation;
mod claims;
mod comparisons;
mod document;
mod figures;
mod files;
mod instances;
mod look;
mod methods;
mod schema;
mod selection;
mod tables;
mod vocabulary;

use std::path::{Path, PathBuf};

use bicut_basics::parameters::{Admits, Value};
use bicut_formats::InputError;
use bicut_records::{Claim, Experiment, Limits, Look, Repeats, Search};
use document::{Read, Table};
pub use schema::config_schema;
use tables::Tables;
use vocabulary::Vocabulary;

use crate::Program;

/// The most jobs of one experiment.
const MAX_JOBS: usize = 1_000_000;
const MAX_SEED: i64 = (1 << 53) - 1;
const SECONDS: Admits = Admits::Positive(1e7);
const RESTARTS: Admits = Admits::Integers(0, 1_000_000);
const MEGABYTES: Admits = Admits::Reals(50.0, 1e7);
const REPEATS: Admits = Admits::Integers(1, 1000);
const TASKS: Admits = Admits::Integers(1, 100_000);

/// A config that was read and checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// What is to be run.
    pub experiment: Experiment,
    /// Its file, and the text of that.
    pub(crate) path: PathBuf,
    pub(crate) text: String,
    /// Where each model file is, by the name of its copy.
    pub files: Vec<(String, PathBuf)>,
    /// How to submit it.
    pub slurm: SlurmOptions,
}

/// The table `[slurm]`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SlurmOptions {
    /// The most tasks of the array that run at once.
    pub max_concurrent: usize,
    /// The most tasks of an array. Beyond it, a task takes several instances.
    pub max_array_size: usize,
    /// More arguments for `sbatch`.
    pub options: Vec<String>,
}

impl Config {
    /// Reads a config file.
    pub fn read(path: &Path, program: &Program) -> Result<Self, InputError> {
        document::text(path).and_then(|text| Self::from_text(text, path, program)).map_err(|error| error.in_file(path))
    }

    fn from_text(text: String, path: &Path, program: &Program) -> Read<Self> {
        let top = &document::parse(&text)?;
        top.allow(
            &[
                "name",
                "seed",
                "repeats",
                "permute",
                "audit",
                "study",
                "instances",
                "methods",
                "feasible_points",
                "limits",
                "slurm",
                "figures",
                "figure_defaults",
                "tables",
                "instance_table",
                "save_cuts",
                "proofs",
            ],
            &[],
        )?;
        let base = path.parent().unwrap_or(Path::new(""));
        let name = top.require("name", "name = \"my-study\"")?.file_name()?.to_owned();
        top.require("instances", "[[instances]]")?;
        top.require("methods", "[[methods]]")?;
        let repeats = repeats(top)?;
        let (methods, own_measures) = methods::read(&top.tables("methods")?, base, program)?;
        let (classes, files) =
            instances::read(&top.tables("instances")?, base, MAX_JOBS / methods.len() / repeats.count, program)?;
        let experiment = Experiment {
            name,
            seed: top.number("seed", Admits::Integers(0, MAX_SEED))?.map_or(1, |seed| seed as u64),
            audit: top.optional("audit", Admits::Flag)? == Some(Value::Flag(true)),
            classes,
            methods,
            feasible_points: search(top.section("feasible_points")?)?,
            limits: limits(top.section("limits")?)?,
            figures: Vec::new(),
            claims: Vec::new(),
            tables: Vec::new(),
            figure_defaults: Look::default(),
            instance_table: top.optional("instance_table", Admits::Flag)?.map(|flag| flag == Value::Flag(true)),
            save_cuts: top.optional("save_cuts", Admits::Flag)? == Some(Value::Flag(true)),
            proofs: top.optional("proofs", Admits::Flag)? == Some(Value::Flag(true)),
            repeats,
            comparisons: Vec::new(),
        };
        let vocabulary = Vocabulary::new(&experiment, &own_measures);
        let figures = figures::read(&top.tables("figures")?, &vocabulary)?;
        let figure_defaults = look::defaults(top.section("figure_defaults")?, &vocabulary)?;
        let (mut claims, mut tables) = (Vec::new(), Tables::default());
        tables.read(&top.tables("tables")?, &vocabulary)?;
        if let Some(entry) = top.get("study") {
            let path = base.join(entry.text()?);
            if !path.is_file() {
                return Err(entry
                    .error(format!("`{}` is not a file; `study` is a path relative to the config", path.display())));
            }
            claims = study(&path, &vocabulary, &mut tables).map_err(|error| error.in_file(&path))?;
        }
        let Tables { own: tables, comparisons } = tables;
        let experiment = Experiment { figures, figure_defaults, claims, tables, comparisons, ..experiment };
        Ok(Self { experiment, path: path.to_owned(), text, files, slurm: slurm(top.section("slurm")?)? })
    }
}

/// Returns the claims of a study's file, and adds its tables.
fn study(path: &Path, vocabulary: &Vocabulary<'_>, tables: &mut Tables) -> Read<Vec<Claim>> {
    let study = document::parse(&document::text(path)?)?;
    study.allow(&["reference", "claims", "tables"], &[])?;
    tables.read(&study.tables("tables")?, vocabulary)?;
    let reference = study.text("reference")?;
    let experiment = Experiment {
        tables: tables.own.clone(),
        comparisons: tables.comparisons.clone(),
        ..vocabulary.experiment.clone()
    };
    let comparisons = experiment.comparison_tables();
    study.tables("claims")?.into_iter().map(|table| claims::read(table, vocabulary, reference, &comparisons)).collect()
}

fn repeats(top: &Table) -> Read<Repeats> {
    let count = top.number("repeats", REPEATS)?.map_or(1, |count| count as usize);
    let permute = top.optional("permute", Admits::Flag)? == Some(Value::Flag(true));
    Ok(Repeats { count, permute: permute && count > 1 })
}

fn search(table: &Table) -> Read<Search> {
    table.allow(&["restarts", "time_limit"], &[])?;
    Ok(Search {
        restarts: table.number("restarts", RESTARTS)?.map_or(60, |count| count as usize),
        time_limit: table.number("time_limit", SECONDS)?.unwrap_or(60.0),
    })
}

fn limits(table: &Table) -> Read<Limits> {
    table.allow(&["memory_mb", "job_seconds"], &[])?;
    Ok(Limits {
        memory_mb: table.number("memory_mb", MEGABYTES)?.unwrap_or(4000.0),
        job_seconds: table.number("job_seconds", SECONDS)?,
    })
}

fn slurm(table: &Table) -> Read<SlurmOptions> {
    table.allow(&["max_concurrent", "max_array_size", "options"], &[])?;
    for option in table.list("options")? {
        if !option.text()?.starts_with("--") {
            return Err(option.error("write each of `options` as one long option, such as \"--partition=short\""));
        }
    }
    let max_concurrent = table.number("max_concurrent", TASKS)?.map_or(50, |count| count as usize);
    // Slurm's default MaxArraySize admits 1,000.
    let max_array_size = table.number("max_array_size", TASKS)?.map_or(1000, |count| count as usize);
    Ok(SlurmOptions { max_concurrent, max_array_size, options: table.texts("options")? })
}
