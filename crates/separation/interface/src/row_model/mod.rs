//! A sum of rows as a model of one row, on which any single-row family can work.
//!
//! Each variable and product of that model is an affine function of the user's variables and products: a copy of
//! one, the slack of a row, or the Y of x · Y = x · (Σ a y + b), where several terms share the factor x.

mod draft;
mod sum;

use std::collections::BTreeMap;
use std::sync::Arc;

use bicut_basics::rounding::{add_down, sum_error};
use bicut_model::{Axis, Domain, Expression, Interval, Model, PairCost, Point, Side, Support, VarId};
use draft::Draft;
use sum::{Affine, Sum};

use crate::{Aggregation, Cut, Derivation, Piece, Term, active_piece, coefficients};

/// A sum of rows, as a model of its own.
pub struct RowModel {
    /// It has one row, which every feasible point of the user's model meets.
    pub model: Model,
    /// Its box.
    pub domain: Domain,
    aggregation: Aggregation,
    /// What its variables and its products stand for.
    variables: Vec<Affine>,
    products: Vec<Affine>,
}

impl RowModel {
    /// `None` unless all that the rows hold is bounded. `pair_costs` are the model's own.
    pub fn new(
        model: &Model,
        domain: &Domain,
        pair_costs: &[Option<PairCost>],
        aggregation: Aggregation,
    ) -> Option<Self> {
        let (mut draft, mut sum) = (Draft::new(model, domain, pair_costs, aggregation.from_zero), Sum::default());
        for multiple in &aggregation.multiples {
            let row = model.rows().get(multiple.row.index())?;
            let (sign, side) =
                if multiple.side == Side::Lower { (1.0, row.bounds.lower) } else { (-1.0, row.bounds.upper) };
            sum.add(multiple.multiplier, &row.expression, -side);
            if row.bounds.lower != row.bounds.upper {
                let slack = Affine { expression: row.expression.clone(), constant: -side }.signed(sign);
                draft.add_slack(slack, row.bounds.width(), -sign * multiple.multiplier);
            }
        }
        let (sum, error) = sum.finish(domain);
        if !error.is_finite() {
            return None;
        }
        draft.add_terms(&sum.expression);
        draft.finish(Interval::new(-error, error).plus(Interval::point(-sum.constant)), aggregation)
    }

    /// The expression and the constant that a variable stands for. The slacks come first, in the order of their rows.
    pub fn meaning(&self, variable: VarId) -> (&Expression, f64) {
        let meaning = &self.variables[variable.index()];
        (&meaning.expression, meaning.constant)
    }

    /// A point of the user's relaxation, in this model's variables.
    pub fn point(&self, point: &Point) -> Point {
        let variables = self.variables.iter().zip(&self.domain.variables);
        let variables = variables.map(|(meaning, bounds)| bounds.nearest(meaning.value(point)));
        Point::new(variables.collect(), self.products.iter().map(|meaning| meaning.value(point)).collect())
    }

    /// The linear cut that equals a cut of this model at one of its points, in the user's variables.
    pub fn tangent(&self, cut: &Cut, at: &Point, model: &Model, domain: &Domain) -> Option<Cut> {
        let (mut linear, mut size) = (cut.clone(), 0.0);
        for term in &mut linear.terms {
            let coordinates @ [x, y, _] = term.support.coordinates(at);
            let mut piece = active_piece(term, coordinates);
            if piece.root != 0.0 {
                piece = piece.tangent_at(x, y);
                size += coefficients(&piece).map(f64::abs).iter().sum::<f64>() * self.reach(&term.support);
            }
            term.pieces = vec![piece];
        }
        linear.rhs -= sum_error(0, size);
        let mut translated = self.translated(&linear, model, domain)?;
        translated.derivation = Some(Arc::new(Derivation { aggregation: self.aggregation.clone(), cut: linear }));
        Some(translated)
    }

    /// The largest coordinate of a support in the box, or one.
    fn reach(&self, support: &Support) -> f64 {
        let of_axis = |axis: Axis| (self.domain.variables[axis.variable.index()].upper - axis.origin) / axis.span;
        support.y.map_or(1.0, |(axis, _)| of_axis(axis)).max(of_axis(support.x)).max(1.0)
    }

    /// A linear cut of this model, in the user's variables.
    pub fn translated(&self, cut: &Cut, model: &Model, domain: &Domain) -> Option<Cut> {
        let mut sum = Sum::default();
        for term in &cut.terms {
            let (piece, x) = (term.pieces[0], term.support.x);
            sum.add_constant(piece.constant);
            self.add_axis(&mut sum, x, piece.x);
            let Some((y, product)) = term.support.y else {
                sum.add_constant(piece.y);
                self.add_axis(&mut sum, x, piece.xy);
                continue;
            };
            self.add_axis(&mut sum, y, piece.y);
            let weight = piece.xy / (x.span * y.span);
            let [of_x, of_y] = [x, y].map(|axis| &self.variables[axis.variable.index()]);
            let parts = [(self.products.get(product.index())?, 1.0), (of_x, -y.origin), (of_y, -x.origin)];
            parts
                .into_iter()
                .for_each(|(meaning, factor)| sum.add(weight * factor, &meaning.expression, meaning.constant));
            sum.add_constant(weight * x.origin * y.origin);
        }
        let (sum, error) = sum.finish(domain);
        let rhs = add_down(add_down(cut.rhs, -sum.constant), -error);
        rhs.is_finite().then(|| Cut::new(self.terms(sum, model), rhs))
    }

    fn add_axis(&self, sum: &mut Sum, axis: Axis, coefficient: f64) {
        let meaning = &self.variables[axis.variable.index()];
        sum.add(coefficient / axis.span, &meaning.expression, meaning.constant);
        sum.add_constant(-coefficient * axis.origin / axis.span);
    }

    /// The factors of a product-only pair must stay in the term of their product, since an engine may merge them.
    fn terms(&self, sum: Affine, model: &Model) -> Vec<Term> {
        let (mut linear, mut products) =
            (BTreeMap::from_iter(sum.expression.linear), BTreeMap::from_iter(sum.expression.products));
        for &(id, _) in self.products.iter().flat_map(|meaning| &meaning.expression.products) {
            products.entry(id).or_default();
        }
        let mut terms = Vec::new();
        for (id, a) in products {
            let (x, y) = model.products()[id.index()];
            let [of_x, of_y] = [x, y].map(|factor| linear.remove(&factor).unwrap_or(0.0));
            let piece = Piece::ZERO.x(of_x).y(of_y).xy(a);
            terms.extend((piece != Piece::ZERO).then(|| Term::new(Support::plain_pair(model, id), [piece])));
        }
        terms.extend(linear.into_iter().map(|(id, a)| Term::new(Support::single(Axis::plain(id)), [Piece::ZERO.x(a)])));
        terms
    }
}
