//! Which columns stand for a model's variables, products and square roots.

use std::collections::{BTreeMap, HashMap};

use bicut_basics::rounding::add_down;
use bicut_model::{Axis, Domain, Expression, Interval, Model, Point, ProductId, Support, VarId};
use bicut_separation::{Cut, Piece, SquareRoot, SquareRootKey, active_piece};

use crate::{Affine, Column, LinearRow};

/// The columns of the factors of a product w = xy. All but `Plain` need factors in [0, 1] that are
/// factors of nothing else.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PairColumns {
    /// x and y.
    Plain,
    /// x − w and y − w.
    Shifted,
    /// One column for the mean of x and y with these weights, minus w.
    Merged([f64; 2]),
}

/// A variable is its own column, plus the column of its product if it is shifted by that.
#[derive(Clone, Copy)]
struct Place {
    own: usize,
    product: Option<usize>,
}

/// The columns of a relaxation. The first ones are the products, by [`ProductId`].
#[derive(Clone)]
pub struct Layout {
    /// All columns.
    pub columns: Vec<Column>,
    /// At most the objective's constant, less the rounding error of the columns' costs.
    pub cost_constant: f64,
    places: Vec<Place>,
    pairs: Vec<PairColumns>,
    square_roots: HashMap<SquareRootKey, usize>,
    new_products: BTreeMap<(VarId, VarId), usize>,
}

impl Layout {
    /// The columns of a model, given those of each product's factors.
    pub(crate) fn new(model: &Model, domain: &Domain, pairs: Vec<PairColumns>) -> Self {
        debug_assert_eq!(pairs.len(), model.products().len());
        let mut layout = Self {
            columns: Vec::new(),
            cost_constant: 0.0,
            places: Vec::new(),
            pairs,
            square_roots: HashMap::new(),
            new_products: BTreeMap::new(),
        };
        for &bounds in &domain.products {
            layout.add_column(bounds, bounds);
        }
        let mut places = vec![None; domain.variables.len()];
        for (product, &(x, y)) in model.products().iter().enumerate() {
            let Some(own) = layout.add_pair_columns(product) else { continue };
            for (factor, own) in [x, y].into_iter().zip(own) {
                debug_assert!(places[factor.index()].is_none() && domain.variables[factor.index()] == Interval::UNIT);
                places[factor.index()] = Some(Place { own, product: Some(product) });
            }
        }
        for (place, &bounds) in places.into_iter().zip(&domain.variables) {
            let place = place.unwrap_or_else(|| Place { own: layout.add_column(bounds, bounds), product: None });
            layout.places.push(place);
        }

        let objective = layout.expression(model.cost()).within(Interval::ALL, &layout.columns);
        for &(column, cost) in &objective.entries {
            layout.columns[column].cost = cost;
        }
        layout.cost_constant = add_down(model.cost_constant(), -objective.error);
        layout
    }

    /// The columns of the two factors, unless they are plain.
    fn add_pair_columns(&mut self, product: usize) -> Option<[usize; 2]> {
        match self.pairs[product] {
            PairColumns::Plain => None,
            PairColumns::Shifted => {
                self.columns[product].needed_bounds = Interval::at_least(0.0);
                Some([(); 2].map(|()| self.add_column(Interval::UNIT, Interval::at_least(0.0))))
            }
            PairColumns::Merged(_) => Some([self.add_column(Interval::UNIT, Interval::UNIT); 2]),
        }
    }

    /// Adds a column without cost.
    pub fn add_column(&mut self, bounds: Interval, needed_bounds: Interval) -> usize {
        self.columns.push(Column { cost: 0.0, bounds, needed_bounds });
        self.columns.len() - 1
    }

    /// An expression of the model, in the columns.
    pub fn expression(&self, expression: &Expression) -> Affine {
        let mut sum = Affine::exact();
        expression.linear.iter().for_each(|&(id, a)| self.add_variable(&mut sum, id, a));
        expression.products.iter().for_each(|&(id, a)| sum.add(id.index(), a));
        sum
    }

    /// The column of a variable; unless its [`PairColumns`] are plain, of the variable minus its product.
    pub fn own_column(&self, variable: VarId) -> usize {
        self.places[variable.index()].own
    }

    /// The column of the product that a variable's own column is shifted by.
    pub fn shift_column(&self, variable: VarId) -> Option<usize> {
        self.places[variable.index()].product
    }

    /// The factors and the column of each product that the model does not have.
    pub fn new_products(&self) -> impl Iterator<Item = ((VarId, VarId), usize)> {
        self.new_products.iter().map(|(&factors, &column)| (factors, column))
    }

    /// Whether a new product has a column.
    pub fn has_new_product(&self, factors: (VarId, VarId)) -> bool {
        self.new_products.contains_key(&factors)
    }

    /// Adds the column of a new product, unless it exists. Its envelope is left to the engine.
    pub fn add_new_product(&mut self, factors: (VarId, VarId), domain: &Domain) -> Option<usize> {
        if self.has_new_product(factors) {
            return None;
        }
        let column = self.add_column(domain.range_of(factors), domain.range_of(factors));
        self.new_products.insert(factors, column);
        Some(column)
    }

    /// The column of a product. A new one must have been added.
    pub fn product_column(&self, product: ProductId, factors: (VarId, VarId)) -> usize {
        if product == ProductId::NEW { self.new_products[&factors] } else { product.index() }
    }

    /// Whether some pair has one column for both factors, so that the columns do not tell their values.
    pub fn has_merged_pairs(&self) -> bool {
        self.pairs.iter().any(|pair| matches!(pair, PairColumns::Merged(_)))
    }

    /// The weights of the mean, if a product has one column for both factors.
    pub fn merged_weights(&self, product: ProductId) -> Option<[f64; 2]> {
        match self.pairs.get(product.index()) {
            Some(&PairColumns::Merged(weights)) => Some(weights),
            _ => None,
        }
    }

    /// The row of a cut whose terms each have one piece, without a square root.
    pub fn linear_row(&self, cut: &Cut) -> LinearRow {
        let mut sum = Affine::default();
        cut.terms.iter().for_each(|term| self.add_given_piece(&mut sum, &term.support, term.pieces[0]));
        sum.within(Interval::at_least(cut.rhs), &self.columns)
    }

    /// The row that equals a cut at a point and is implied by it, without columns for the square roots.
    pub fn tangent_row(&self, cut: &Cut, point: &Point) -> LinearRow {
        let mut sum = Affine::default();
        for term in &cut.terms {
            let at @ [x, y, _] = term.support.coordinates(point);
            self.add_piece(&mut sum, &term.support, active_piece(term, at).tangent_at(x, y));
        }
        sum.within(Interval::at_least(cut.rhs), &self.columns)
    }

    /// Adds a multiple of a variable to a sum.
    pub fn add_variable(&self, sum: &mut Affine, variable: VarId, coefficient: f64) {
        self.add_variable_as(sum, variable, coefficient, false);
    }

    fn add_variable_as(&self, sum: &mut Affine, variable: VarId, coefficient: f64, is_exact: bool) {
        let place = self.places[variable.index()];
        for column in [place.own].into_iter().chain(place.product) {
            self.add_column_as(sum, column, coefficient, is_exact);
        }
    }

    /// On a bounded column, a cut's coefficient always gets the margin of a rounded one.
    fn add_column_as(&self, sum: &mut Affine, column: usize, coefficient: f64, is_exact: bool) {
        sum.add_as(column, coefficient, is_exact && !self.columns[column].bounds.is_bounded());
    }

    fn is_unbounded(&self, axis: &Axis) -> bool {
        !self.columns[self.own_column(axis.variable)].bounds.is_bounded()
    }

    fn add_axis(&self, sum: &mut Affine, axis: &Axis, coefficient: f64) {
        self.add_variable_as(sum, axis.variable, coefficient / axis.span, axis.span == 1.0);
        sum.add_constant(-coefficient * axis.origin / axis.span);
    }

    /// Adds a piece to a sum, or a function above it where the columns cannot express it. A square
    /// root that has no column is replaced by a tangent plane.
    pub fn add_piece(&self, sum: &mut Affine, support: &Support, piece: Piece) {
        if self.is_unbounded(&support.x) || support.y.is_some_and(|(y, _)| self.is_unbounded(&y)) {
            sum.forgo_error_bound();
        }
        self.add_given_piece(sum, support, piece);
    }

    /// For a piece as its family gave it, whose coefficients no engine has rounded.
    fn add_given_piece(&self, sum: &mut Affine, support: &Support, mut piece: Piece) {
        if let Some(square_root) = SquareRoot::of(support, &piece) {
            match self.square_root_column(&square_root) {
                Some(column) => sum.add(column, piece.root),
                None => piece = piece.tangent_at(1.0, 1.0),
            }
        }
        sum.add_constant(piece.constant);
        let first = &support.x;
        let Some((second, product)) = &support.y else {
            sum.add_constant(piece.y);
            self.add_axis(sum, first, piece.x);
            return self.add_axis(sum, first, piece.xy);
        };
        let weight = piece.xy / (first.span * second.span);
        let column = self.product_column(*product, (first.variable, second.variable));
        self.add_column_as(sum, column, weight, first.span == 1.0 && second.span == 1.0);
        if let Some(weights) = self.merged_weights(*product) {
            return self.add_through_mean(sum, first.variable, weights, &piece);
        }
        self.add_variable(sum, first.variable, -weight * second.origin);
        self.add_variable(sum, second.variable, -weight * first.origin);
        sum.add_constant(weight * first.origin * second.origin);
        self.add_axis(sum, first, piece.x);
        self.add_axis(sum, second, piece.y);
    }

    /// The least multiple of the weighted sum of x and y that is above the piece's terms in them. It
    /// equals those terms for the families that ask for merged columns.
    fn add_through_mean(&self, sum: &mut Affine, factor: VarId, weights: [f64; 2], piece: &Piece) {
        let mut multiple = None;
        for (coefficient, weight) in [piece.x, piece.y].into_iter().zip(weights) {
            if weight > 0.0 {
                multiple = Some((coefficient / weight).max(multiple.unwrap_or(f64::NEG_INFINITY)));
            } else {
                sum.add_constant(coefficient.max(0.0));
            }
        }
        self.add_variable(sum, factor, multiple.unwrap_or(0.0) * (weights[0] + weights[1]));
    }

    /// The column of a square root, if there is one.
    pub fn square_root_column(&self, square_root: &SquareRoot) -> Option<usize> {
        self.square_roots.get(&square_root.key()).copied()
    }

    /// Adds the column of a square root, which all cuts share, unless it exists or x and y are merged.
    pub fn add_square_root(&mut self, square_root: &SquareRoot, domain: &Domain) -> Option<usize> {
        let Support { x, y, .. } = &square_root.support;
        let is_merged = y.is_some_and(|(_, product)| self.merged_weights(product).is_some());
        if is_merged || self.square_root_column(square_root).is_some() {
            return None;
        }
        let reach = |axis: &Axis| {
            domain.variables[axis.variable.index()].plus(Interval::point(-axis.origin)).divided(axis.span).upper
        };
        let upper = reach(x).max(y.map_or(1.0, |(axis, _)| reach(&axis)));
        let column = self.add_column(Interval::new(0.0, upper), Interval::ALL);
        self.square_roots.insert(square_root.key(), column);
        Some(column)
    }

    /// The model's variables and products at the given values of the columns.
    pub fn point(&self, values: &[f64]) -> Point {
        let variables =
            self.places.iter().map(|place| values[place.own] + place.product.map_or(0.0, |product| values[product]));
        let mut point = Point::new(variables.collect(), values[..self.pairs.len()].to_vec());
        point.new_products = self.new_products().map(|(factors, column)| (factors, values[column])).collect();
        point
    }
}

#[cfg(test)]
mod tests {
    use bicut_model::{ModelBuilder, Quadratic};
    use bicut_separation::Term;

    use super::*;

    #[test]
    fn a_rounded_coefficient_of_an_unbounded_product_leaves_a_cut_without_a_certificate() {
        let mut builder = ModelBuilder::default();
        let (x, y) =
            (builder.add_variable("x", Interval::new(0.0, 3.0)), builder.add_variable("y", Interval::at_least(0.0)));
        builder.add_row("r", Quadratic::default().add_product(1.0, x, y).clone(), Interval::at_least(1.0));
        let model = builder.build().unwrap();
        let (domain, product) = (Domain::any(&model).unwrap(), ProductId::new(0));
        let layout = Layout::new(&model, &domain, vec![PairColumns::Plain]);
        let error = |support| layout.linear_row(&Cut::new(vec![Term::new(support, [Piece::ZERO.xy(1.0)])], 0.25)).error;
        // In unit coordinates the coefficient is 1/3.
        assert_eq!(error(Support::pair(&model, &domain, product)), f64::INFINITY);
        assert!(error(Support::plain_pair(&model, product)) < 1e-14);
    }
}
