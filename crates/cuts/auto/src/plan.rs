//! Which families suit a model, in the order of their first turns.

use bicut_basics::parameters::Settings;
use bicut_lp::suits_first_order;
use bicut_model::{Domain, Model};

/// The most rows of one sum.
const SUMMED_ROWS: i64 = 5;

/// All that any model may get.
pub const MEMBERS: [&str; 9] =
    ["propagation", "triangle", "rlt", "gomory", "obbt", "eigenvector", "disjunctive", "row-hull", "intersection"];

pub struct Entry {
    pub name: &'static str,
    /// Where they differ from the family's defaults.
    pub settings: Settings,
    /// As in [`PresetMember`](bicut_separation::PresetMember).
    pub works_at_nodes: bool,
}

fn entry(name: &'static str) -> Entry {
    Entry { name, settings: Settings::default(), works_at_nodes: false }
}

/// Each family then says itself whether the model has the rows, the integers or the cycles that it needs.
pub fn for_model(model: &Model, domain: &Domain) -> Vec<Entry> {
    let single_rows = Entry { works_at_nodes: true, ..entry("row-hull") };
    let summed_rows = Entry { settings: Settings::default().with("aggregate", SUMMED_ROWS), ..entry("row-hull") };
    if model.only_pair_costs().is_none() {
        let obbt = Entry { settings: Settings::default().with("obbt_with_cuts", true), ..entry("obbt") };
        let tangents = Entry { settings: Settings::default().with("at_local_optimum", true), ..entry("eigenvector") };
        let cheap = [entry("propagation"), tangents, entry("triangle"), entry("rlt"), entry("gomory")];
        let dear = [obbt, entry("eigenvector"), entry("disjunctive"), summed_rows, entry("intersection")];
        return cheap.into_iter().chain(dear).collect();
    }
    if suits_first_order(model, domain) {
        // The other families need a vertex, and so the simplex method.
        return vec![single_rows];
    }
    vec![single_rows, entry("intersection"), summed_rows, entry("disjunctive")]
}
