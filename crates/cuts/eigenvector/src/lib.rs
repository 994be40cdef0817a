//! Linear cuts from the semidefinite condition: Sherali and Fraticelli, Enhancing RLT relaxations via a new class
//! of semidefinite cuts. Every square (v₀ + vᵀu)² is at least zero, and is linear in u and the products of u.

mod first_order;
mod local;
mod program;
mod sparse;
mod squares;
mod task;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Expression, Interval, Model, VarId, connected_parts};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, ProductBudget, Separator, UnitBox};
use program::Program;
use serde::Deserialize;
use squares::Squares;
use task::Task;

/// The family `eigenvector`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Eigenvector;

#[derive(Clone, Copy, Deserialize)]
struct Options {
    max_dense: usize,
    sparse_support: usize,
    new_products: usize,
    at_local_optimum: bool,
}

impl CutFamily for Eigenvector {
    fn describe(&self) -> Description {
        Description::new(
            "eigenvector",
            "Sherali and Fraticelli, Enhancing RLT relaxations via a new class of semidefinite cuts; sparse as in Qualizza, Belotti and Margot, Linear programming relaxations of quadratically constrained quadratic programs",
            "every model with a product of bounded variables",
        )
        .parameter(Parameter::new("max_dense", 150, Admits::Integers(0, 1000), "the most variables of a connected block that gets a dense cut"))
        .parameter(Parameter::new("sparse_support", 8, Admits::Integers(0, 50), "the most variables of a sparse cut"))
        .parameter(Parameter::new("at_local_optimum", false, Admits::Flag, "only the tangents at a local optimum, where the Lagrangian is convex").added_later())
        .parameter(ProductBudget::parameter())
        .free_factors()
        .loop_default("patience", 5)
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let (unit_box, options): (_, Options) = (UnitBox::new(model, domain), settings.read()?);
        let pairs = Vec::from_iter(unit_box.pairs().map(|[x, y]| (x.variable, y.variable)));
        if pairs.is_empty() {
            return Err(NotApplicable("no product has bounded factors".to_owned()));
        }
        let blocks: Vec<Vec<VarId>> = connected_parts(&pairs).into_iter().map(|(variables, _)| variables).collect();
        if options.at_local_optimum {
            return Tangents::of((model, domain), unit_box, blocks, options);
        }
        let mut products_left = options.new_products + pairs.len();
        let mut dense = blocks.clone();
        dense.retain(|block| {
            let products = block.len() * (block.len() + 1) / 2;
            let fits =
                block.len() > options.sparse_support && block.len() <= options.max_dense && products <= products_left;
            products_left -= if fits { products } else { 0 };
            fits
        });
        let unsolved = Task::new((!dense.is_empty()).then(|| (dense, model.clone(), domain.clone())));
        Ok(Box::new(Blocks { unit_box, options, blocks, cost: model.cost().clone(), unsolved, reachable: None }))
    }
}

struct Blocks {
    unit_box: UnitBox,
    options: Options,
    blocks: Vec<Vec<VarId>>,
    cost: Expression,
    /// The blocks that are yet to get their dense cut, with their model and its box.
    unsolved: Task<(Vec<Vec<VarId>>, Model, Domain)>,
    /// Costs around the semidefinite bound. A relaxation that has one of them has nothing left to gain.
    reachable: Option<Interval>,
}

impl Blocks {
    fn dense_squares(&mut self, context: &Context<'_>) -> Option<Vec<Squares>> {
        let start = context.may_add_products.then(|| self.cost.value(context.point))?;
        let (dense, estimate) = self.unsolved.attempt(context, |(dense, model, domain)| {
            let program = Program::new(model, domain, &self.unit_box, dense);
            Some((dense.clone(), first_order::estimate(&program, start, context)?))
        })?;
        if let Some(bound) = estimate.bound.filter(|_| dense.len() == self.blocks.len()) {
            let error = 2.0 * first_order::ACCURACY * (bound - start);
            self.reachable = Some(Interval::new(bound - error, bound + error));
        }
        Some(
            dense
                .into_iter()
                .zip(estimate.vectors)
                .map(|(variables, vectors)| Squares { variables, vectors })
                .collect(),
        )
    }

    fn sparse_squares(&self, context: &Context<'_>) -> Vec<Squares> {
        if self.reachable.is_some_and(|costs| costs.distance(self.cost.value(context.point)) == 0.0) {
            return Vec::new();
        }
        let (coordinates, residuals) =
            (self.unit_box.coordinates(context.point), self.unit_box.residuals(context.point));
        let blocks = self.blocks.iter().take_while(|_| !context.is_out_of_time());
        blocks
            .flat_map(|block| sparse::violated(block, self.options.sparse_support, &coordinates, &residuals, context))
            .collect()
    }
}

impl Separator for Blocks {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let mut budget = ProductBudget::new(context, self.options.new_products);
        let dense = self.dense_squares(context).unwrap_or_default();
        let mut as_cuts = |all: Vec<Squares>| {
            Vec::from_iter(all.iter().filter_map(|squares| squares.cut(&self.unit_box, &mut budget, context)))
        };
        let mut cuts = as_cuts(dense);
        if !cuts.iter().any(|cut| cut.separates(context.point)) {
            cuts.extend(as_cuts(self.sparse_squares(context)));
        }
        cuts
    }
}

/// It cuts once on each box.
struct Tangents {
    unit_box: UnitBox,
    blocks: Vec<Vec<VarId>>,
    new_products: usize,
    unsolved: Task<(Model, Domain)>,
}

impl Tangents {
    fn of(
        (model, domain): (&Model, &Domain),
        unit_box: UnitBox,
        mut blocks: Vec<Vec<VarId>>,
        options: Options,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        blocks.retain(|block| block.len() <= options.max_dense && local::has_all_squares(model, block));
        if blocks.is_empty() {
            return Err(NotApplicable(
                "no connected block of products has the squares of all its variables".to_owned(),
            ));
        }
        let unsolved = Task::new(Some((model.clone(), domain.clone())));
        Ok(Box::new(Self { unit_box, blocks, new_products: options.new_products, unsolved }))
    }
}

impl Separator for Tangents {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let squares =
            |(model, domain): &(Model, Domain)| local::squares((model, domain), &self.unit_box, &self.blocks, context);
        let all = self.unsolved.attempt(context, squares).unwrap_or_default();
        let mut budget = ProductBudget::new(context, self.new_products);
        all.iter().filter_map(|squares| squares.cut(&self.unit_box, &mut budget, context)).collect()
    }
}
