//! The plug-ins that some settings choose.

use bicut_basics::parameters::{Admits, Parameter, SettingError, Settings};
use bicut_basics::spelling::{self, UnknownName};

use crate::plugin::Maker;
use crate::{BranchingRule, Heuristic, NodeSelector, Plugin, PluginKind, Setup, solve_parameters};

const NO_HEURISTICS: &str = "none";

/// Why some plug-ins cannot be used. Each message says what to do.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PluginError {
    /// No plug-in of that kind has the name.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    /// A setting is refused.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// A heuristic occurs twice.
    #[error("`{0}` is named twice in `heuristics`; name it once")]
    Repeated(&'static str),
    /// `none` is joined to a heuristic.
    #[error("`none` stands alone in `heuristics`; remove it, or the others")]
    NoneAmongOthers,
    /// A setting belongs to a plug-in that does not run.
    #[error("`{key}` is a setting of `{plugin}`, which `{setting}` does not name; choose that, or remove `{key}`")]
    NotChosen {
        /// The parameter.
        key: &'static str,
        /// Its plug-in.
        plugin: &'static str,
        /// The setting that would choose that.
        setting: &'static str,
    },
    /// A plug-in's parameter has the name of another one.
    #[error("`{plugin}` declares `{key}`, which is taken; rename it")]
    TakenKey {
        /// The parameter.
        key: &'static str,
        /// Its plug-in.
        plugin: &'static str,
    },
}

/// The parameters that choose plug-ins.
pub fn choice_parameters() -> [Parameter; 3] {
    let choice = |kind: PluginKind, default: &str, about| Parameter::new(kind.setting(), default, Admits::Text, about);
    [
        choice(PluginKind::Branching, "reliability", "builtin: the branching rule"),
        choice(PluginKind::NodeSelection, "best-bound", "builtin: the order of the nodes"),
        choice(PluginKind::Heuristic, "local-search+rins", "builtin: the heuristics, joined by +, or none"),
    ]
}

/// One branching rule, one node selector and any heuristics, with their settings.
#[derive(Clone, Debug)]
pub struct Choice {
    plugins: Vec<Plugin>,
    settings: Settings,
}

impl Choice {
    /// `given` has only [`choice_parameters`] and the parameters of `known` plug-ins.
    pub fn new(given: &Settings, known: &[Plugin]) -> Result<Self, PluginError> {
        let (mut plugins, mut names) = (Vec::new(), Settings::default());
        let kinds = [PluginKind::Branching, PluginKind::NodeSelection, PluginKind::Heuristic];
        for (kind, parameter) in kinds.into_iter().zip(choice_parameters()) {
            let value = given.only(|name| name == parameter.name).validate(&[parameter])?;
            let chosen = find_all(kind, value.word(kind.setting()), known)?;
            let joined = Vec::from_iter(chosen.iter().map(|plugin| plugin.name)).join("+");
            names = names.with(kind.setting(), if chosen.is_empty() { NO_HEURISTICS } else { &joined });
            plugins.extend(chosen);
        }
        let parameters = joint_parameters(&plugins)?;
        for plugin in known {
            let is_stray = |key: &&str| given.get(key).is_some() && parameters.iter().all(|own| own.name != *key);
            if let Some(key) = plugin.parameters.iter().map(|parameter| parameter.name).find(is_stray) {
                return Err(PluginError::NotChosen { key, plugin: plugin.name, setting: plugin.kind().setting() });
            }
        }
        Ok(Self { plugins, settings: given.clone().with_all(&names).validate(&parameters)? })
    }

    /// The parameters that choose plug-ins, and those of the chosen ones.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter> {
        choice_parameters().into_iter().chain(self.plugins.iter().flat_map(|plugin| plugin.parameters.clone()))
    }

    /// A value for each of those.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// A branching rule for one search.
    pub fn branching_rule<'m>(&self, setup: &Setup<'m, '_>) -> Box<dyn BranchingRule + 'm> {
        let mut made = self.plugins.iter().filter_map(|plugin| match &plugin.maker {
            Maker::Branching(make) => Some(make(setup)),
            _ => None,
        });
        made.next().expect("a choice has a branching rule")
    }

    /// A node selector for one search.
    pub fn node_selector<'m>(&self, setup: &Setup<'m, '_>) -> Box<dyn NodeSelector + 'm> {
        let mut made = self.plugins.iter().filter_map(|plugin| match &plugin.maker {
            Maker::NodeSelection(make) => Some(make(setup)),
            _ => None,
        });
        made.next().expect("a choice has a node selector")
    }

    /// The heuristics for one search.
    pub fn heuristics<'m>(&self, setup: &Setup<'m, '_>) -> Vec<Box<dyn Heuristic + 'm>> {
        let made = self.plugins.iter().filter_map(|plugin| match &plugin.maker {
            Maker::Heuristic(make) => Some(make(setup)),
            _ => None,
        });
        made.collect()
    }
}

fn find_all(kind: PluginKind, text: &str, known: &[Plugin]) -> Result<Vec<Plugin>, PluginError> {
    let (what, names) = match kind {
        PluginKind::Branching => ("branching rule", vec![text]),
        PluginKind::NodeSelection => ("node selection", vec![text]),
        PluginKind::Heuristic if text.trim().eq_ignore_ascii_case(NO_HEURISTICS) => return Ok(Vec::new()),
        PluginKind::Heuristic => ("heuristic", text.split('+').collect()),
    };
    let of_kind = || known.iter().filter(|plugin| plugin.kind() == kind);
    let mut found: Vec<Plugin> = Vec::new();
    for name in names.into_iter().map(str::trim) {
        if kind == PluginKind::Heuristic && name.eq_ignore_ascii_case(NO_HEURISTICS) {
            return Err(PluginError::NoneAmongOthers);
        }
        let Some(plugin) = of_kind().find(|plugin| plugin.name.eq_ignore_ascii_case(name)) else {
            return Err(spelling::unknown(what, name, of_kind().map(|plugin| plugin.name)).into());
        };
        if found.iter().any(|earlier| earlier.name == plugin.name) {
            return Err(PluginError::Repeated(plugin.name));
        }
        found.push(plugin.clone());
    }
    Ok(found)
}

fn joint_parameters(plugins: &[Plugin]) -> Result<Vec<Parameter>, PluginError> {
    let (mut parameters, of_solver) = (choice_parameters().to_vec(), solve_parameters());
    for plugin in plugins {
        for parameter in &plugin.parameters {
            if parameters.iter().chain(&of_solver).any(|other| other.name == parameter.name) {
                return Err(PluginError::TakenKey { key: parameter.name, plugin: plugin.name });
            }
            parameters.push(parameter.clone());
        }
    }
    Ok(parameters)
}
