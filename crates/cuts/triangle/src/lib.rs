//! Triangle and odd-cycle inequalities: Padberg, The Boolean quadric polytope. They hold on the whole unit
//! box, since they are multilinear (Burer and Letchford, On nonconvex quadratic programming with box constraints).
//!
//! Let d = x + y − 2xy for each product. At a corner, d says whether x and y differ, and on a cycle an even
//! number do. So for an odd set F of a cycle's edges, the sum of 1 − d over F and of d over the others is at least one.

mod graph;
mod odd_cycles;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Model};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Reason, Separator};
use graph::Graph;
use serde::Deserialize;

/// The most cuts of a round, for each product. More would mostly be slack after the next solve.
const CUTS_FOR_AN_EDGE: f64 = 0.5;
const MIN_CUTS: usize = 50;

/// The family `triangle`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Triangle;

#[derive(Clone, Copy, Deserialize)]
struct Options {
    odd_cycles: bool,
}

impl CutFamily for Triangle {
    fn describe(&self) -> Description {
        Description::new(
            "triangle",
            "Padberg, The Boolean quadric polytope: some characteristics, facets and relatives; separated as by Barahona and Mahjoub",
            "models whose products of bounded variables form a cycle",
        )
        .parameter(Parameter::new("odd_cycles", true, Admits::Flag, "also cycles of more than three products"))
        .free_factors()
        .loop_default("min_progress", 1e-4)
        .loop_default("patience", 10)
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let graph = Graph::new(model, domain)
            .ok_or(NotApplicable("the products of bounded variables form no cycle".to_owned()))?;
        Ok(Box::new(Cycles { graph, options: settings.read()? }))
    }
}

struct Cycles {
    graph: Graph,
    options: Options,
}

impl Separator for Cycles {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let differences = self.graph.differences(context.point);
        let most = MIN_CUTS.max((CUTS_FOR_AN_EDGE * differences.len() as f64) as usize);
        let mut cycles = self.graph.violated_triangles(&differences, most, context);
        if self.options.odd_cycles && cycles.len() < most {
            cycles.extend(odd_cycles::violated(&self.graph, &differences, context));
        }
        let cut = |cycle| self.graph.cut(cycle).because(context, || Reason::Corners(Vec::new()));
        graph::spread(cycles, differences.len(), most).iter().map(cut).collect()
    }
}
