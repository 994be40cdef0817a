//! A cut that failed a check, with all that its author needs to find the fault.

use std::collections::BTreeMap;
use std::fmt;

use bicut_model::{Domain, Model};
use bicut_separation::{FoundCut, WrittenCut};
use serde::Serialize;

/// Text shows the values of this many of the cut's variables.
const MAX_SHOWN_VARIABLES: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    #[error("it holds a number that is not finite")]
    NotFinite,
    #[error("a negative coefficient of √(xy), or a blend outside [0, 1], makes it non-convex")]
    NotConvex,
    #[error("a term has no piece, or is not on bounded variables of this model")]
    ForeignTerm,
    #[error("it removes a known feasible point by {0:.3e}")]
    RemovesSolution(f64),
    #[error("the audit found a solution that it removes by {0:.3e}")]
    RemovesFoundSolution(f64),
    #[error("the audit found a point of the row that it misses by {0:.3e}")]
    FailsAudit(f64),
}

/// The evidence against a cut. It displays as text, and serialises as the key `failure` of bicut's JSON.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Failure {
    /// As in a file of cuts. One on variables that the model lacks cannot be written.
    cut: Option<serde_json::Value>,
    round: usize,
    /// The number of branches above its node.
    depth: usize,
    /// The bounds within which it had to hold.
    #[serde(rename = "box")]
    bounds: BTreeMap<String, [f64; 2]>,
    solution: Option<BTreeMap<String, f64>>,
    text: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.text)
    }
}

/// A cut that failed a check.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct InvalidCut {
    message: String,
    /// The evidence.
    pub failure: Box<Failure>,
}

/// Where a cut was found.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub model: &'a Model,
    pub domain: &'a Domain,
    pub depth: usize,
}

impl Scene<'_> {
    /// `solution` has the values of the point that the cut removes.
    pub fn invalid(self, found: &FoundCut, fault: Fault, solution: Option<&[f64]>) -> InvalidCut {
        let Self { model, domain, depth } = self;
        let row = found.cut.source.and_then(|source| model.rows().get(source.row.index()));
        let name = found.cut.name.as_ref().map_or_else(String::new, |name| format!(" named `{name}`"));
        let from = row.map_or_else(String::new, |row| format!(" from row `{}`", row.name));
        let message = format!("a `{}` cut{name}{from} is invalid: {fault}", found.family);

        let supports = found.cut.terms.iter().map(|term| term.support);
        let axes = supports.flat_map(|support| std::iter::once(support.x).chain(support.y.map(|(axis, _)| axis)));
        let mut variables = Vec::from_iter(axes.map(|axis| axis.variable.index()));
        variables.sort_unstable();
        variables.dedup();
        let is_writable = variables.last().is_none_or(|&last| last < model.variables().len())
            && found.cut.source.is_some() == row.is_some();
        let written = is_writable.then(|| WrittenCut::new(model, found));
        let names = || model.variables().iter().map(|variable| variable.name.clone());
        let failure = Failure {
            cut: written.as_ref().and_then(|cut| serde_json::to_value(cut).ok()),
            round: found.round,
            depth,
            bounds: names().zip(domain.variables.iter().map(|bounds| [bounds.lower, bounds.upper])).collect(),
            solution: solution.map(|values| names().zip(values.iter().copied()).collect()),
            text: written.map_or_else(String::new, |cut| self.text(&cut, &variables, solution)),
        };
        InvalidCut { message, failure: Box::new(failure) }
    }

    fn text(self, cut: &WrittenCut<'_>, variables: &[usize], solution: Option<&[f64]>) -> String {
        let place = if self.depth == 0 { "the root".to_owned() } else { format!("a node of depth {}", self.depth) };
        let removed = if solution.is_some() { ", and the solution that it removes" } else { "" };
        let mut text = format!(
            "the cut, and how far the relaxation's optimum missed it: {cut}\nits variables, with their bounds at {place}{removed}:"
        );
        for &index in variables.iter().take(MAX_SHOWN_VARIABLES) {
            let (name, bounds) = (&self.model.variables()[index].name, self.domain.variables[index]);
            text += &format!("\n  {name} in [{}, {}]", bounds.lower, bounds.upper);
            text.extend(solution.map(|values| format!(": {}", values[index])));
        }
        if variables.len() > MAX_SHOWN_VARIABLES {
            text += &format!("\n  and {} more", variables.len() - MAX_SHOWN_VARIABLES);
        }
        text
    }
}
