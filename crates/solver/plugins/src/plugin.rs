//! A plug-in's name, its parameters, and how each search gets one of its own.

use std::fmt;
use std::sync::Arc;
use std::time::Instant;

use bicut_basics::parameters::{Parameter, Settings};
use bicut_model::{Domain, Model};
use bicut_relaxation::Dimension;

use crate::{BranchingRule, Heuristic, NodeSelector};

/// What a plug-in is made from. Each thread, and each independent part of a model, has plug-ins of its own.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Setup<'m, 'a> {
    /// The model in the tree. Unless `presolve = false`, it is a reduced one.
    pub model: &'m Model,
    /// Its box.
    pub domain: &'a Domain,
    /// A value for each of the plug-in's parameters.
    pub settings: &'a Settings,
    /// The only source of randomness that keeps a run reproducible.
    pub seed: u64,
    /// When the search must end.
    pub deadline: Instant,
    /// The ranges whose branching tightens the envelopes of the products.
    pub dimensions: &'a [Dimension],
    /// Whether the tree makes a solution of every optimum of an LP.
    pub repairs_every_point: bool,
}

impl<'m, 'a> Setup<'m, 'a> {
    /// A set-up with seed zero and no deadline, for a model without products.
    pub fn new(model: &'m Model, domain: &'a Domain, settings: &'a Settings) -> Self {
        let deadline = bicut_basics::clock::never();
        Self { model, domain, settings, seed: 0, deadline, dimensions: &[], repairs_every_point: false }
    }
}

/// What a plug-in decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PluginKind {
    /// A [`BranchingRule`].
    Branching,
    /// A [`NodeSelector`].
    NodeSelection,
    /// A [`Heuristic`].
    Heuristic,
}

impl PluginKind {
    /// The setting that chooses plug-ins of this kind.
    pub fn setting(self) -> &'static str {
        match self {
            Self::Branching => "branching",
            Self::NodeSelection => "node_selection",
            Self::Heuristic => "heuristics",
        }
    }
}

type MakeRule = dyn for<'m> Fn(&Setup<'m, '_>) -> Box<dyn BranchingRule + 'm> + Send + Sync;
type MakeSelector = dyn for<'m> Fn(&Setup<'m, '_>) -> Box<dyn NodeSelector + 'm> + Send + Sync;
type MakeHeuristic = dyn for<'m> Fn(&Setup<'m, '_>) -> Box<dyn Heuristic + 'm> + Send + Sync;

#[derive(Clone)]
pub(crate) enum Maker {
    Branching(Arc<MakeRule>),
    NodeSelection(Arc<MakeSelector>),
    Heuristic(Arc<MakeHeuristic>),
}

/// A branching rule, a node selector or a heuristic, which a config can choose by name.
#[derive(Clone)]
#[non_exhaustive]
pub struct Plugin {
    /// Its name in configs and on the command line.
    pub name: &'static str,
    /// What it does, and where it is published.
    pub about: &'static str,
    /// Its own parameters.
    pub parameters: Vec<Parameter>,
    pub(crate) maker: Maker,
}

impl Plugin {
    /// A value for the setting `branching`.
    pub fn branching(
        name: &'static str,
        about: &'static str,
        make: impl for<'m> Fn(&Setup<'m, '_>) -> Box<dyn BranchingRule + 'm> + Send + Sync + 'static,
    ) -> Self {
        Self { name, about, parameters: Vec::new(), maker: Maker::Branching(Arc::new(make)) }
    }

    /// A value for the setting `node_selection`.
    pub fn node_selection(
        name: &'static str,
        about: &'static str,
        make: impl for<'m> Fn(&Setup<'m, '_>) -> Box<dyn NodeSelector + 'm> + Send + Sync + 'static,
    ) -> Self {
        Self { name, about, parameters: Vec::new(), maker: Maker::NodeSelection(Arc::new(make)) }
    }

    /// A value for the setting `heuristics`.
    pub fn heuristic(
        name: &'static str,
        about: &'static str,
        make: impl for<'m> Fn(&Setup<'m, '_>) -> Box<dyn Heuristic + 'm> + Send + Sync + 'static,
    ) -> Self {
        Self { name, about, parameters: Vec::new(), maker: Maker::Heuristic(Arc::new(make)) }
    }

    /// With one more parameter. Start its name with the plug-in's, since all settings of a method share one table.
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        self.parameters.push(parameter);
        self
    }

    /// What it decides.
    pub fn kind(&self) -> PluginKind {
        match self.maker {
            Maker::Branching(_) => PluginKind::Branching,
            Maker::NodeSelection(_) => PluginKind::NodeSelection,
            Maker::Heuristic(_) => PluginKind::Heuristic,
        }
    }
}

impl fmt::Debug for Plugin {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} = {:?}", self.kind().setting(), self.name)
    }
}
