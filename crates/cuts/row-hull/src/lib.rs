//! Exact separation over the convex hull of one row, which implies every other cut from that row.
//!
//! Each term gets non-negative coordinates in which the hull is closed upwards (`item`). Column
//! generation then looks for prices that separate the point (`separation`): a small matrix game
//! proposes prices (`master`), and the row oracle finds the cheapest point of the row at those prices.
//! The oracle's value is the cut's right-hand side, so the cut is valid wherever the search stops.
//!
//! The hull of a row is due to Dey, Santana and Wang (2019). Its separation by a knapsack oracle is our own.

mod item;
mod master;
mod row;
mod separation;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Form, Model, PairCost, SeparableRow};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator};
use row::HullRow;
use separation::Workspace;
use serde::Deserialize;

/// The family `row-hull`.
#[derive(Clone, Copy, Debug, Default)]
pub struct RowHull;

/// The values of the family's parameters.
#[derive(Clone, Copy, Debug, Deserialize)]
struct Options {
    space: Space,
    max_terms: usize,
    oracle_nodes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Space {
    Auto,
    General,
}

impl CutFamily for RowHull {
    fn describe(&self) -> Description {
        Description::new("row-hull", "the hull of Dey, Santana and Wang, New SOCP relaxation and branching rule for bipartite bilinear programs; its separation is bicut's own", "every bounded row with a product")
            .free_factors()
            .parameter(Parameter::new(
                "space",
                "auto",
                Admits::Words(&["auto", "general"]),
                "product and cost for product-only pairs, or x, y and xy for all",
            ))
            .parameter(Parameter::new(
                "max_terms",
                30,
                Admits::Integers(1, 100),
                "terms of a row that are treated exactly; the rest are summed",
            ))
            .parameter(Parameter::new(
                "oracle_nodes",
                20_000,
                Admits::Integers(1, 1_000_000_000),
                "the most nodes of one call of the oracle",
            ))
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let options: Options = settings.read()?;
        let mut pair_costs = model.pair_costs();
        if options.space == Space::General {
            pair_costs.fill(None);
        }
        let rows = SeparableRow::all(model, domain, Form::Paired).into_iter().filter(SeparableRow::has_product);
        let rows: Vec<HullRow> = rows.map(|row| HullRow::new(row, model, domain, &pair_costs)).collect();
        if rows.is_empty() {
            return Err(NotApplicable("no bounded row has a product".to_owned()));
        }
        Ok(Box::new(HullSeparator {
            rows,
            pair_costs,
            uses_pair_costs: options.space == Space::Auto,
            max_terms: options.max_terms,
            workspace: Workspace::new(options.oracle_nodes),
        }))
    }
}

struct HullSeparator {
    rows: Vec<HullRow>,
    pair_costs: Vec<Option<PairCost>>,
    uses_pair_costs: bool,
    max_terms: usize,
    workspace: Workspace,
}

impl Separator for HullSeparator {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        self.workspace.deadline = context.deadline;
        let is_at_node = context.depth > 0;
        let mut cuts = Vec::new();
        for row in self.rows.iter_mut().take_while(|_| !context.is_out_of_time()) {
            cuts.extend(row.separate(context.point, self.max_terms, is_at_node, &mut self.workspace));
            context.charge(std::mem::take(&mut self.workspace.work));
        }
        cuts
    }

    fn move_to(&mut self, model: &Model, domain: &Domain) -> bool {
        self.rows.iter_mut().for_each(|row| row.move_to(model, domain, &self.pair_costs));
        true
    }

    fn row_count(&self) -> Option<usize> {
        Some(SeparableRow::count_rows(self.rows.iter().map(|row| &row.row)))
    }

    fn needs_only_pair_costs(&self) -> bool {
        self.uses_pair_costs
    }
}
