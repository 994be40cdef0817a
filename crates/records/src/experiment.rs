//! A resolved config, and the manifest that stores it.

use std::collections::BTreeMap;

use bicut_basics::fingerprint;
use bicut_basics::parameters::{Settings, Value};
use serde::{Deserialize, Serialize};

use crate::{Claim, ComparisonTable, Figure, JobKey, Look, Repeats, StudyTable};

/// The file `manifest.json`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// See [`FORMAT`](crate::FORMAT).
    pub format: u32,
    /// The resolved config.
    pub config: Experiment,
    /// What last ran jobs in this folder.
    pub provenance: Provenance,
}

/// The program and the machine.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    /// The version, with a fingerprint of the code that computes results.
    pub program: String,
    /// The commit it was built from, if known.
    pub commit: Option<String>,
    /// Names and versions.
    pub solvers: Vec<String>,
    /// The processor's name.
    pub processor: String,
    /// The operating system and architecture.
    pub platform: String,
    /// How many jobs ran at once.
    pub threads: usize,
}

/// A config with every sweep expanded and every default filled in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Experiment {
    /// The name of its folders.
    pub name: String,
    /// The seed of generators, separators and searches.
    pub seed: u64,
    /// Whether every cut is audited.
    pub audit: bool,
    /// Its instances.
    pub classes: Vec<Class>,
    /// Its methods.
    pub methods: Vec<MethodSpec>,
    /// The search for feasible points.
    pub feasible_points: Search,
    /// The hard limits of each job.
    pub limits: Limits,
    /// The chosen figures; none means the default ones.
    pub figures: Vec<Figure>,
    /// The claims of its study.
    pub claims: Vec<Claim>,
    /// The tables of its study.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub tables: Vec<StudyTable>,
    /// What holds for all its figures.
    #[serde(default, skip_serializing_if = "Look::is_unset")]
    pub figure_defaults: Look,
    /// Whether the report has a row for each instance. By default it has one for each file.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub instance_table: Option<bool>,
    /// Whether the cuts of every run are stored.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub save_cuts: bool,
    /// Whether every root bound gets a proof.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub proofs: bool,
    /// How often each method runs on each instance.
    #[serde(default, skip_serializing_if = "Repeats::is_once")]
    pub repeats: Repeats,
    /// The standard tables that the config asks for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub comparisons: Vec<ComparisonTable>,
}

/// Instances that are averaged together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Class {
    /// Its name, which no other class has.
    pub name: String,
    /// The generator, or `files`.
    pub family: String,
    /// The generator's parameters, in the order in which tables show them.
    pub parameters: Vec<(String, Value)>,
    /// How many instances are generated.
    pub count: usize,
    /// The instances that are files.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<StoredFile>,
    /// The files that its `where` or its `split` has left out, each with the reason.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<(String, String)>,
    /// Where others can get its files, with `{file}` for the name of one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub address: Option<String>,
}

/// A model file, of which the results folder keeps a copy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StoredFile {
    /// The instance's name.
    pub name: String,
    /// Its path as the config gave it, for messages.
    pub origin: String,
    /// The name of the copy in `instances/`: the fingerprint of its bytes, and its extension.
    pub copy: String,
    /// The copies of the `.col` and `.row` files of an NL file. They are no part of any key.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub name_copies: Vec<String>,
    /// Why the file could not be taken in. It has no copy then, and each of its jobs is refused.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub refusal: Option<String>,
    /// What the config's table of optima says of it. It is no part of any key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub given: Option<GivenValue>,
    /// Whether its powers of sums are multiplied out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub expand_powers: bool,
}

/// The objective value of a feasible point that bicut has not seen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct GivenValue {
    /// The value.
    pub value: f64,
    /// Whether it is said to be optimal.
    pub is_optimal: bool,
}

/// Where a model comes from.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Source {
    /// A generator.
    Generated {
        /// Its name.
        family: String,
        /// The class.
        parameters: Settings,
        /// The experiment's seed.
        seed: u64,
        /// The position in the class, from zero.
        index: usize,
    },
    /// A file.
    File(StoredFile),
}

/// One instance of an experiment.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    /// Its name, which no other instance has.
    pub name: String,
    /// The position of its class.
    pub class: usize,
    /// Where its model comes from.
    pub source: Source,
    /// A fingerprint of its source.
    pub key: String,
}

impl Instance {
    /// The key of the job that runs a method, given by its key, on this instance.
    pub fn job(&self, method: &str) -> JobKey {
        JobKey { instance: self.key.clone(), method: method.to_owned() }
    }
}

/// A method as stored.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MethodSpec {
    /// Its name in tables and figures. It is no part of the key.
    pub label: String,
    /// Its families, joined by `+`.
    pub cuts: String,
    /// A value for every parameter, but for a stopping rule on which its families differ.
    pub settings: Settings,
    /// The settings of its solver, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub global: Option<Settings>,
    /// A fingerprint of the script or program that its `command` names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub code: Option<String>,
    /// The values, in words, of the settings that the config left to their defaults. They are no part of the key.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unnamed: BTreeMap<String, String>,
    /// The settings that are a part of the key only where they differ from their defaults, and do not.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub defaults: Option<Settings>,
    /// A fingerprint of the modules that its scripts loaded when its jobs ran. It is no part of the key.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub modules: Option<String>,
    /// Whether those were other ones at the last run of the config.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub has_edited_modules: bool,
}

impl MethodSpec {
    /// A fingerprint of the families, the settings, the code of a command and the seed.
    pub fn key(&self, seed: u64) -> String {
        let global = self.global.as_ref().map_or_else(String::new, |global| format!(" {global}"));
        let code = self.code.as_ref().map_or_else(String::new, |code| format!(" code={code}"));
        fingerprint(format!("{} {}{global}{code} seed={seed}", self.cuts, self.settings))
    }

    /// Whether the two are the same but for their labels, and for the folders of their scripts.
    pub fn is_like(&self, other: &Self) -> bool {
        let words = |method: &Self| {
            let settings = method.global.iter().chain([&method.settings]).flat_map(Settings::iter);
            Vec::from_iter(settings.map(|(name, value)| (name.to_owned(), words_without_folders(&value.to_string()))))
        };
        self.cuts == other.cuts
            && words(self) == words(other)
            && self.code == other.code
            && self.may_have_modules_of(other)
    }

    /// Earlier releases stored no fingerprint of them.
    pub fn may_have_modules_of(&self, other: &Self) -> bool {
        self.modules.as_ref().zip(other.modules.as_ref()).is_none_or(|(own, other)| own == other)
    }

    /// The name of its solver.
    pub fn solver(&self) -> Option<String> {
        Some(self.global.as_ref()?.get("solver")?.to_string())
    }

    /// Whether its solver is another program.
    pub fn has_external_solver(&self) -> bool {
        self.solver().is_some_and(|solver| solver != "builtin" && solver != "highs")
    }
}

/// The words of a value as a shell would split them, with each path cut down to the name of its file.
fn words_without_folders(value: &str) -> Vec<String> {
    let words = shlex::split(value).unwrap_or_else(|| vec![value.to_owned()]);
    let without_folder = |word: String| match word.rsplit_once('/') {
        Some((_, name)) if name.contains('.') => name.to_owned(),
        _ => word,
    };
    words.into_iter().map(without_folder).collect()
}

/// The effort spent on feasible points, once for each instance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Search {
    /// Restarts of the local search.
    pub restarts: usize,
    /// Seconds.
    pub time_limit: f64,
}

impl Search {
    /// What stands for a method's label in the search's records.
    pub const LABEL: &str = "feasible points";

    /// What stands for a method's key in the search's records.
    pub fn key(&self, seed: u64) -> String {
        fingerprint(format!("search restarts={} time_limit={} seed={seed}", self.restarts, self.time_limit))
    }
}

/// The limits at which a worker is killed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Limits {
    /// Resident memory.
    pub memory_mb: f64,
    /// Wall time; without it, a margin above the method's own time limits.
    pub job_seconds: Option<f64>,
}

impl Experiment {
    /// All instances, class by class.
    pub fn instances(&self) -> Vec<Instance> {
        let mut instances = Vec::new();
        for (position, class) in self.classes.iter().enumerate() {
            let parameters =
                class.parameters.iter().fold(Settings::default(), |all, (name, value)| all.with(name, value.clone()));
            instances.extend((0..class.count).map(|index| Instance {
                name: format!("{}-{index}", class.name),
                class: position,
                key: fingerprint(format!("{} {parameters} seed={} index={index}", class.family, self.seed)),
                source: Source::Generated {
                    family: class.family.clone(),
                    parameters: parameters.clone(),
                    seed: self.seed,
                    index,
                },
            }));
            instances.extend(class.files.iter().map(|file| Instance {
                name: file.name.clone(),
                class: position,
                key: fingerprint(format!(
                    "{} {}{}",
                    file.name,
                    file.copy,
                    if file.expand_powers { " expanded" } else { "" }
                )),
                source: Source::File(file.clone()),
            }));
        }
        instances
    }

    /// The keys of the jobs of one instance: the search's, then each method's, repeat by repeat.
    pub fn task_keys(&self) -> Vec<String> {
        let methods = self.methods.iter().map(|method| method.key(self.seed));
        let repeats = methods.flat_map(|key| (0..self.repeats.count).map(move |repeat| self.repeats.key(&key, repeat)));
        [self.feasible_points.key(self.seed)].into_iter().chain(repeats).collect()
    }

    /// The names of all classes' parameters, each once.
    pub fn parameter_names(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for (name, _) in self.classes.iter().flat_map(|class| &class.parameters) {
            if !names.contains(&name.as_str()) {
                names.push(name.as_str());
            }
        }
        names
    }
}

impl Class {
    /// The value of a column that is the same for all its runs: `class`, `family` or a parameter.
    pub fn value(&self, column: &str) -> Option<Value> {
        match column {
            "class" => Some(self.name.as_str().into()),
            "family" => Some(self.family.as_str().into()),
            _ => self.parameters.iter().find(|(name, _)| name == column).map(|(_, value)| value.clone()),
        }
    }
}
