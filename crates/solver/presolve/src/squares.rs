//! A dense convex form as a sum of squares.
//!
//! With Q = L Lᵀ + R and new variables y = Lᵀx, the form xᵀQx is Σ y² + xᵀRx. That takes a column for each variable instead of
//! one for each pair. R holds the rounding errors, and whatever Q lacks of being convex. It is replaced by a diagonal
//! that is provably below it, so the new model is a relaxation.

use std::collections::BTreeSet;

use bicut_basics::rounding::{exact_scale, sum_error};
use bicut_model::rewriting::{Definition, Formula, Function, Rewriting};
use bicut_model::{Expression, Interval, Model, ModelBuilder, ProductId, Quadratic, VarId, connected_parts};

/// The sizes of a form that is worth it. The work is the cube of the size.
const FACTORS: std::ops::RangeInclusive<usize> = 8..=500;
/// It has at least this many products for each factor.
const MIN_DENSITY: usize = 4;
/// The shares of the diagonal that are added in turn to make a form positive definite. The first leaves a rest that is convex.
const SHIFTS: [f64; 7] = [-1e-11, 1e-10, 1e-8, 1e-6, 1e-5, 3e-5, 1e-4];

/// The model with such forms replaced, if it has any. Its own variables come first.
pub fn as_sums_of_squares(model: &Model) -> Option<Model> {
    let mut uses = vec![0; model.products().len()];
    let expressions = model.rows().iter().map(|row| &row.expression).chain([model.cost()]);
    expressions.flat_map(|expression| &expression.products).for_each(|(id, _)| uses[id.index()] += 1);
    let mut draft = Draft { model, uses, builder: ModelBuilder::default(), definitions: Vec::new() };
    for variable in model.variables() {
        let id = draft.builder.add_variable(&variable.name, variable.bounds);
        draft.builder.variable_mut(id).integer = variable.integer;
    }
    for row in model.rows() {
        let side = f64::from(row.bounds.upper.is_finite()) - f64::from(row.bounds.lower.is_finite());
        let terms = draft.terms(&row.expression, side, 1.0);
        draft.builder.add_row(&row.name, terms, row.bounds);
    }
    let sign = model.sense().sign();
    let objective = draft.terms(model.cost(), 1.0, sign);
    let Draft { mut builder, definitions, .. } = draft;
    definitions.first()?;
    builder.set_objective(model.sense(), objective, sign * model.cost_constant());
    builder.set_rewriting(Rewriting { definitions, ..Rewriting::default() });
    Some(builder.build().ok()?.with_tolerance(model.tolerance()))
}

struct Draft<'m> {
    model: &'m Model,
    /// By product: in how many rows it is, counting the objective.
    uses: Vec<usize>,
    builder: ModelBuilder,
    definitions: Vec<Definition>,
}

impl Draft<'_> {
    /// The terms of an expression, times `scale`. Times `side` it may be replaced by anything below it; a side of zero admits nothing.
    fn terms(&mut self, expression: &Expression, side: f64, scale: f64) -> Quadratic {
        let (model, mut terms, mut replaced) = (self.model, Quadratic::default(), BTreeSet::new());
        let factors_of = |id: ProductId| model.products()[id.index()];
        let pairs = Vec::from_iter(expression.products.iter().map(|term| factors_of(term.0)));
        let is_large = side != 0.0 && pairs.len() >= MIN_DENSITY * FACTORS.start();
        for (factors, members) in if is_large { connected_parts(&pairs) } else { Vec::new() } {
            let products = || members.iter().map(|&member| expression.products[member]);
            let is_dense = FACTORS.contains(&factors.len()) && members.len() >= MIN_DENSITY * factors.len();
            if !is_dense || products().any(|(id, _)| self.uses[id.index()] > 1) {
                continue;
            }
            let mut matrix = vec![vec![0.0; factors.len()]; factors.len()];
            for (id, a) in products() {
                let [i, k] = <[VarId; 2]>::from(factors_of(id)).map(|x| factors.partition_point(|&other| other < x));
                matrix[i][k] += side * a / 2.0;
                matrix[k][i] += side * a / 2.0;
            }
            if self.add_squares(&factors, &matrix, side * scale, &mut terms).is_some() {
                replaced.extend(members);
            }
        }
        expression.linear.iter().for_each(|&(x, a)| _ = terms.add_linear(scale * a, x));
        for (member, (x, y)) in pairs.into_iter().enumerate().filter(|(member, _)| !replaced.contains(member)) {
            terms.add_product(scale * expression.products[member].1, x, y);
        }
        terms
    }

    /// Adds a multiple of a sum of squares that lies just below a form. Changes nothing if there is none.
    fn add_squares(
        &mut self,
        factors: &[VarId],
        matrix: &[Vec<f64>],
        weight: f64,
        terms: &mut Quadratic,
    ) -> Option<()> {
        let lower = SHIFTS.into_iter().find_map(|shift| cholesky(matrix, shift))?;
        let concave =
            Vec::from_iter(factors.iter().zip(diagonal_below_rest(matrix, &lower)).filter(|(_, rest)| *rest < 0.0));
        if concave.iter().any(|(x, _)| !self.model.variables()[x.index()].bounds.is_bounded()) {
            return None;
        }
        concave.into_iter().for_each(|(&x, rest)| _ = terms.add_product(weight * rest, x, x));
        for column in 0..factors.len() {
            let entries = Vec::from_iter(factors.iter().zip(&lower).skip(column).map(|(&x, row)| (x, row[column])));
            let name = format!("~axis{}", self.builder.variable_count());
            let (axis, mut row) = (self.builder.add_variable(&name, Interval::ALL), Quadratic::default());
            entries.iter().chain(&[(axis, -1.0)]).for_each(|&(x, a)| _ = row.add_linear(a, x));
            self.builder.add_row(&name, row, Interval::point(0.0));
            terms.add_product(weight, axis, axis);
            let sum = Formula(entries.into_iter().map(|(x, a)| (vec![x], a)).collect());
            self.definitions.push(Definition {
                variables: vec![axis],
                function: Function::Sum,
                arguments: vec![sum],
                place: "a convex form".into(),
            });
        }
        Some(())
    }
}

/// The rows of L, up to the diagonal, for the matrix with a share of its diagonal added.
fn cholesky(matrix: &[Vec<f64>], shift: f64) -> Option<Vec<Vec<f64>>> {
    let mut lower: Vec<Vec<f64>> = Vec::new();
    for (i, entries) in matrix.iter().enumerate() {
        let mut row = Vec::with_capacity(i + 1);
        for (k, earlier) in lower.iter().enumerate() {
            row.push((entries[k] - dot(&row, earlier)) / earlier[k]);
        }
        row.push(Some((1.0 + shift) * entries[i] - dot(&row, &row)).filter(|&pivot| pivot > 0.0)?.sqrt());
        lower.push(row);
    }
    Some(lower)
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

/// A diagonal D with Q − L Lᵀ ⪰ D, by Gershgorin's theorem in units in which Q's own diagonal is near one.
fn diagonal_below_rest(matrix: &[Vec<f64>], lower: &[Vec<f64>]) -> Vec<f64> {
    let side = matrix.len();
    let lengths = Vec::from_iter(lower.iter().map(|row| dot(row, row).sqrt()));
    let units = Vec::from_iter(lengths.iter().map(|&length| exact_scale(length)));
    let of_row = |i: usize| {
        let rest = |k: usize| matrix[i][k] - dot(&lower[i], &lower[k]);
        // By Cauchy and Schwarz, the lengths bound the sum of the absolute products.
        let error = |k: usize| sum_error(side, matrix[i][k].abs() + lengths[i] * lengths[k]);
        let others: f64 = (0..side).filter(|&k| k != i).map(|k| (rest(k).abs() + error(k)) * units[k] / units[i]).sum();
        rest(i) - error(i) - others - sum_error(side, rest(i).abs() + others)
    };
    (0..side).map(of_row).collect()
}
