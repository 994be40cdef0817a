//! The handlers of one model, and its McCormick relaxation.

use bicut_model::{Domain, Interval, Model, Propagator};
use bicut_program::{Layout, LinearRow, PairColumns};

use crate::general::General;
use crate::product_only::ProductOnly;
use crate::{ConvexForm, Handler};

/// What the cuts need of a product-only pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Needs {
    /// x, y and their product.
    Factors,
    /// Only the product and the pair's cost.
    Costs,
}

/// Every product of a model, with its handler.
pub struct Handlers<'m> {
    model: &'m Model,
    product_only: ProductOnly<'m>,
    general: General<'m>,
    convex_forms: Vec<ConvexForm>,
    is_concave: bool,
}

impl<'m> Handlers<'m> {
    /// Detects the structures.
    pub fn new(model: &'m Model) -> Self {
        let product_only = ProductOnly::new(model);
        let general = General::new(model, product_only.products());
        Self {
            model,
            product_only,
            general,
            convex_forms: ConvexForm::all(model),
            is_concave: model.only_pair_costs().is_some(),
        }
    }

    /// Their model.
    pub fn model(&self) -> &'m Model {
        self.model
    }

    /// The forms that have tangents, whichever handlers their products belong to.
    pub fn convex_forms(&self) -> &[ConvexForm] {
        &self.convex_forms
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
        [&self.product_only as &dyn Handler, &self.general].into_iter()
    }

    /// The columns and the rows of the McCormick relaxation. The model's own rows come first.
    pub fn mccormick(&self, domain: &Domain, needs: Needs) -> (Layout, Vec<LinearRow>) {
        let mut pairs = vec![PairColumns::Plain; self.model.products().len()];
        self.product_only.choose_columns(needs == Needs::Factors, &mut pairs);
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
        self.product_only.products().for_each(|product| propagator.untie(product));
        propagator
    }

    /// Whether that propagator may take a cutoff. The objective would tighten those factors too.
    pub fn can_propagate_objective(&self) -> bool {
        self.product_only.products().len() == 0
    }

    /// Whether the model is a concave minimisation over linear rows in its products. Every solution of
    /// a relaxation can then be [repaired](Handler::repair) into a feasible one.
    pub fn is_concave_program(&self) -> bool {
        self.is_concave
    }
}
