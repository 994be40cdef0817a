//! Squares that vanish at a local optimum x̄.
//!
//! Let H be the Hessian of the Lagrangian there. If it is positive semidefinite, (x − x̄)ᵀH(x − x̄) ≥ 0 is a sum of squares,
//! and with that one cut the multipliers of x̄ prove its value. So a convex model needs no rounds of tangents.

use bicut_barrier::Barrier;
use bicut_dense::Matrix;
use bicut_model::{Domain, Model, ProductId, VarId};
use bicut_separation::{Context, UnitBox};

use crate::squares::Squares;

const ACCURACY: f64 = 1e-6;
/// A block counts as convex if no eigenvalue is below minus this share of the largest.
const NEARLY_CONVEX: f64 = 1e-2;
/// That of finding the eigenvectors and the cut, for the cube of a block's size.
const WORK_OF_A_CUBE: u64 = 3;

/// One sum for each block in which the Lagrangian is convex.
pub fn squares(
    (model, domain): (&Model, &Domain),
    unit_box: &UnitBox,
    blocks: &[Vec<VarId>],
    context: &Context<'_>,
) -> Option<Vec<Squares>> {
    let meter = |work| {
        context.charge(work);
        !context.is_out_of_time()
    };
    let optimum = Barrier::new(model, &meter)?.run(&context.point.variables, &domain.variables, ACCURACY, &meter);
    let mut curvatures = vec![0.0; model.products().len()];
    let rows = model.rows().iter().map(|row| &row.expression).zip(optimum.multipliers);
    for (expression, multiplier) in rows.chain([(model.cost(), 1.0)]) {
        expression.products.iter().for_each(|&(id, a)| curvatures[id.index()] += multiplier * a);
    }
    let entry = |x: VarId, y: VarId| {
        let curvature = curvatures.get(model.product_of(x, y).index()).unwrap_or(&0.0);
        let widths = domain.variables[x.index()].width() * domain.variables[y.index()].width();
        curvature * widths * if x == y { 2.0 } else { 1.0 }
    };
    let coordinates = unit_box.coordinates(&model.lift(optimum.values));
    let of_block = |block: &Vec<VarId>| {
        context.charge(WORK_OF_A_CUBE * block.len().pow(3) as u64);
        let (values, axes) =
            Matrix::from_fn(block.len(), block.len(), |i, k| entry(block[i], block[k])).eigenvectors()?;
        let largest = *values.last().filter(|&&largest| largest > 0.0 && values[0] >= -NEARLY_CONVEX * largest)?;
        let vector = |(index, value): (usize, &f64)| {
            let slopes = Vec::from_iter(axes.column(index).iter().map(|slope| slope * (value / largest).sqrt()));
            let at_optimum = slopes.iter().zip(block).map(|(slope, x)| slope * (2.0 * coordinates[x.index()] - 1.0));
            [vec![-at_optimum.sum::<f64>()], slopes].concat()
        };
        let vectors = values.iter().enumerate().filter(|(_, value)| **value > 0.0).map(vector).collect();
        Some(Squares { variables: block.clone(), vectors })
    };
    Some(blocks.iter().filter_map(of_block).collect())
}

/// Whether a block can be convex at all: each variable needs its square.
pub fn has_all_squares(model: &Model, block: &[VarId]) -> bool {
    block.iter().all(|&x| model.product_of(x, x) != ProductId::NEW)
}
