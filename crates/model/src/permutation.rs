//! The same model with its rows and columns in another order.

use bicut_basics::random::Random;

use crate::{Expression, Model, ModelBuilder, Quadratic, RowId, VarId};

/// A model in a random order. Every variable and row keeps its name.
pub struct Permuted {
    /// The model.
    pub model: Model,
    /// The position in the original of each of its variables.
    pub origins: Vec<usize>,
}

impl Permuted {
    /// The order depends on the seed and the sizes alone.
    pub fn new(original: &Model, seed: u64) -> Self {
        let mut random = Random::new(seed, "permutation");
        let origins = shuffled(original.variables().len(), &mut random);
        let (mut builder, mut ids) = (ModelBuilder::default(), vec![VarId::new(0); origins.len()]);
        for &origin in &origins {
            let variable = &original.variables()[origin];
            ids[origin] = builder.add_variable(&variable.name, variable.bounds);
            builder.variable_mut(ids[origin]).integer = variable.integer;
        }
        let moved = |expression: &Expression, sign: f64| {
            let mut terms = Quadratic::default();
            for &(x, a) in &expression.linear {
                terms.add_linear(sign * a, ids[x.index()]);
            }
            for &(product, a) in &expression.products {
                let (x, y) = original.products()[product.index()];
                terms.add_product(sign * a, ids[x.index()], ids[y.index()]);
            }
            terms
        };
        // The parts of a monomial are computed in the order of their rows, so those swap only with other rows.
        let mut is_definition = vec![false; original.rows().len()];
        original.partial_products.iter().for_each(|part| is_definition[part.row.index()] = true);
        let mut definitions = original.partial_products.iter().map(|part| part.row.index());
        let mut row_ids = vec![RowId::new(0); original.rows().len()];
        for (position, drawn) in shuffled(original.rows().len(), &mut random).into_iter().enumerate() {
            let origin = is_definition[drawn].then(|| definitions.next()).flatten().unwrap_or(drawn);
            let row = &original.rows()[origin];
            builder.add_row(&row.name, moved(&row.expression, 1.0), row.bounds);
            row_ids[origin] = RowId::new(position);
        }
        builder.set_rewriting(original.rewriting().renumbered(&ids, &row_ids));
        let sign = original.sense().sign();
        builder.set_objective(original.sense(), moved(original.cost(), sign), sign * original.cost_constant());
        let model = builder.build().expect("its rows are those of a model").with_tolerance(original.tolerance());
        Self { model, origins }
    }

    /// Values of the original's variables, in this order.
    pub fn forward(&self, values: &[f64]) -> Vec<f64> {
        self.origins.iter().filter_map(|&origin| values.get(origin).copied()).collect()
    }

    /// Values of its own variables, in the original's order.
    pub fn back(&self, values: &[f64]) -> Vec<f64> {
        let mut original = vec![0.0; self.origins.len()];
        self.origins.iter().zip(values).for_each(|(&origin, &value)| original[origin] = value);
        original
    }
}

/// Fisher and Yates's shuffle.
fn shuffled(count: usize, random: &mut Random) -> Vec<usize> {
    let mut order = Vec::from_iter(0..count);
    (1..count).rev().for_each(|last| order.swap(last, random.below(last + 1)));
    order
}
