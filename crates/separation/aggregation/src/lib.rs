//! Any single-row family on combinations of rows, as Marchand and Wolsey aggregate rows for rounding cuts
//! (Aggregation and mixed integer rounding to solve MIPs).
//!
//! On a user's model a product is often defined by a row w = xy, and the covering structure lies in linear rows
//! over w. Substituting the definitions, and cancelling what lies inside its bounds, brings it into one row.

mod combining;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Model, PairCost, Point};
use bicut_separation::{
    Aggregation, Context, Cut, CutFamily, Description, Multiple, NotApplicable, Prepared, RowModel, Separator,
};
use combining::{Rows, Sum};
use serde::Deserialize;

/// The most sums on which a round runs the family.
const MAX_SUMS: usize = 300;
const WORK_OF_A_SUM: u64 = 40_000;

/// A single-row family with the further parameter `aggregate`.
#[derive(Clone, Copy, Debug)]
pub struct Aggregated<F> {
    family: F,
    from_zero: bool,
}

#[derive(Deserialize)]
struct Options {
    aggregate: usize,
}

impl<F> Aggregated<F> {
    /// For a family that keeps linear terms with their products.
    pub fn new(family: F) -> Self {
        Self { family, from_zero: false }
    }

    /// For a family that sees only Σ a x y, and which the linear terms of a shifted box would weaken.
    pub fn from_zero(family: F) -> Self {
        Self { family, from_zero: true }
    }
}

impl<F: CutFamily + Copy + 'static> CutFamily for Aggregated<F> {
    fn describe(&self) -> Description {
        let meaning = "above 1: also separate from sums of up to this many tight rows, with products in place of their definitions";
        self.family.describe().parameter(Parameter::new("aggregate", 1, Admits::Integers(1, 20), meaning))
    }

    fn prepare(&self, model: &Model, domain: &Domain, settings: &Settings) -> Prepared {
        let Options { aggregate } = settings.read()?;
        let single = self.family.prepare(model, domain, settings);
        if aggregate == 1 {
            return single;
        }
        if model.rows().iter().all(|row| row.expression.products.is_empty()) {
            return single.and(Err(NotApplicable("no row has a product".to_owned())));
        }
        Ok(Box::new(Sums {
            family: *self,
            settings: settings.clone(),
            most_rows: aggregate,
            single,
            pair_costs: model.pair_costs(),
            rows: Rows::new(model),
            model: model.clone(),
            domain: domain.clone(),
            next_row: 0,
        }))
    }
}

struct Sums<F> {
    family: Aggregated<F>,
    settings: Settings,
    most_rows: usize,
    /// The family on the model's own rows.
    single: Prepared,
    model: Model,
    domain: Domain,
    pair_costs: Vec<Option<PairCost>>,
    rows: Rows,
    /// Where the last round ended.
    next_row: usize,
}

impl<F: CutFamily> Sums<F> {
    fn cuts_of(&self, multiples: Vec<Multiple>, context: &mut Context<'_>) -> Option<Vec<Cut>> {
        context.charge(WORK_OF_A_SUM);
        let aggregation = Aggregation { multiples, from_zero: self.family.from_zero };
        let sum = RowModel::new(&self.model, &self.domain, &self.pair_costs, aggregation)?;
        let mut separator = self.family.family.prepare(&sum.model, &sum.domain, &self.settings).ok()?;
        let point = sum.point(context.point);
        let mut inner = Context::new(&point, context.random);
        inner.deadline = context.deadline;
        let (found, work) = (separator.separate(&mut inner), inner.work());
        context.charge(work);
        let violated = found.iter().filter(|cut| cut.separates(&point));
        Some(violated.filter_map(|cut| sum.tangent(cut, &point, &self.model, &self.domain)).collect())
    }
}

impl<F: CutFamily> Separator for Sums<F> {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let mut cuts = self.single.as_mut().map_or_else(|_| Vec::new(), |single| single.separate(context));
        let (tight, count) = (self.rows.tight_sides(&self.model, context.point), self.model.rows().len());
        let (mut tried, point) = (std::collections::BTreeSet::new(), context.point);
        for _ in 0..count {
            if tried.len() >= MAX_SUMS || context.is_out_of_time() {
                break;
            }
            let first = self.next_row;
            self.next_row = (first + 1) % count;
            let Some(mut sum) = Sum::new(&self.model, &self.rows, &tight, first) else { continue };
            for rows in 1..=self.most_rows {
                if sum.is_promising(&self.domain, point) && tried.insert(sum.row_set()) {
                    let found = self.cuts_of(sum.multiples.clone(), context).unwrap_or_default();
                    if !found.is_empty() {
                        cuts.extend(found);
                        break;
                    }
                }
                if rows == self.most_rows || !sum.cancel_one(&self.domain, point) {
                    break;
                }
            }
        }
        cuts
    }

    fn move_to(&mut self, model: &Model, domain: &Domain) -> bool {
        if !self.single.as_mut().is_ok_and(|single| single.move_to(model, domain)) {
            self.single = self.family.family.prepare(model, domain, &self.settings);
        }
        self.domain.clone_from(domain);
        true
    }

    fn needs_only_pair_costs(&self) -> bool {
        self.single.as_ref().is_ok_and(|single| single.needs_only_pair_costs())
    }

    fn curves(&self) -> Vec<(&'static str, Vec<[f64; 2]>)> {
        self.single.as_ref().map_or_else(|_| Vec::new(), |single| single.curves())
    }

    fn measure(&self, mccormick_optimum: &Point) -> Vec<(&'static str, f64)> {
        self.single.as_ref().map_or_else(|_| Vec::new(), |single| single.measure(mccormick_optimum))
    }
}
