//! How products are relaxed, tightened and branched on. The engines and the tree ask a model's list of handlers,
//! and know no structure themselves.

mod cones;
mod convex;
mod general;
mod handler;
mod perspective;
mod product_only;

use std::collections::BTreeSet;

use bicut_model::{Domain, Interval, Model, ProductId, Propagator, VarId};

use self::cones::Cones;
use self::convex::ConvexForms;
use self::general::General;
pub use self::handler::Handler;
use self::perspective::Perspectives;
use self::product_only::ProductOnly;
use crate::{Layout, LinearRow, PairColumns};

/// What the cuts need of a product whose factors occur in no row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    /// x, y and their product.
    Factors,
    /// Only the product and the pair's cost.
    Costs,
}

/// The handlers of one model.
pub struct Handlers<'m> {
    model: &'m Model,
    list: Vec<Box<dyn Handler + 'm>>,
    untied_products: Vec<ProductId>,
    /// The factors of those products.
    untied_factors: BTreeSet<VarId>,
}

impl<'m> Handlers<'m> {
    /// Detects the structures.
    pub fn new(model: &'m Model) -> Self {
        let product_only = ProductOnly::new(model);
        let general = General::new(model, product_only.products());
        let mut list: Vec<Box<dyn Handler>> = vec![
            Box::new(product_only),
            Box::new(general),
            Box::new(ConvexForms::new(model)),
            Box::new(Perspectives::new(model)),
        ];
        let untied_products: Vec<ProductId> = list.iter().flat_map(|handler| handler.untied_products()).collect();
        list.push(Box::new(Cones::new(model, &untied_products)));
        let untied_factors = untied_products.iter().flat_map(|id| <[VarId; 2]>::from(model.products()[id.index()]));
        Self { model, list, untied_factors: untied_factors.collect(), untied_products }
    }

    /// Their model.
    pub fn model(&self) -> &'m Model {
        self.model
    }

    /// The bounds that the columns have in a domain.
    pub fn column_bounds(&self, layout: &Layout, domain: &Domain) -> Vec<Interval> {
        let mut bounds: Vec<Interval> = layout.columns.iter().map(|column| column.bounds).collect();
        self.iter().for_each(|handler| handler.bound_columns(layout, domain, &mut bounds));
        layout.new_products().for_each(|(factors, column)| bounds[column] = domain.range_of(factors));
        bounds
    }

    /// Each handler.
    pub fn iter(&self) -> impl Iterator<Item = &dyn Handler> {
        self.list.iter().map(|handler| handler.as_ref() as &dyn Handler)
    }

    /// The columns and the rows of the McCormick relaxation. The model's own rows come first.
    pub fn mccormick(&self, domain: &Domain, needs: Needs) -> (Layout, Vec<LinearRow>) {
        let mut pairs = vec![PairColumns::Plain; self.model.products().len()];
        self.iter().for_each(|handler| handler.choose_columns(needs, &mut pairs));
        let layout = Layout::new(self.model, domain, pairs);
        let mut rows = Vec::new();
        for row in self.model.rows() {
            rows.push(layout.expression(&row.expression).within(row.bounds, &layout.columns));
        }
        rows.extend(self.iter().flat_map(|handler| handler.mccormick_rows(&layout, domain)));
        (layout, rows)
    }

    /// A propagator that leaves alone the factors that are not branched on.
    pub fn propagator(&self) -> Propagator<'m> {
        let mut propagator = Propagator::new(self.model);
        self.untied_products.iter().for_each(|&product| propagator.untie(product));
        propagator
    }

    /// Whether there are such factors. A cutoff in the propagator would tighten them too, and their columns depend on [`Needs`].
    pub fn has_untied_products(&self) -> bool {
        !self.untied_products.is_empty()
    }

    /// Whether the relaxation follows a change in a variable's bounds.
    pub fn may_narrow(&self, variable: VarId) -> bool {
        !self.untied_factors.contains(&variable)
    }

    /// Whether the relaxation may be unbounded without tangents, which only the LP engine has.
    pub fn needs_tangents(&self, domain: &Domain) -> bool {
        self.iter().any(|handler| handler.needs_tangents(domain, &BTreeSet::new()))
    }

    /// Whether every point of the relaxation can be [repaired](Handler::repair) into a solution.
    pub fn repairs_every_point(&self) -> bool {
        self.iter().any(|handler| handler.repairs_every_point())
    }
}
