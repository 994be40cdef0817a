//! Cuts that enter the LP when its optimum violates them.
//!
//! A linear cut is one row. A nonlinear one enters as its active pieces at the optimum, and each of
//! its square roots as a column under tangent planes.

use std::collections::HashSet;
use std::sync::Arc;

use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::{Domain, Interval, Point};
use bicut_relaxation::{Affine, Layout, LinearRow};
use bicut_separation::{Cut, Fact, Source, SquareRoot, Term, active_piece};

/// The slope α of a tangent plane stays within this factor of one, to keep rows well scaled.
const MAX_TANGENT_SLOPE: f64 = 1e3;

/// The α of the plane that touches the cone √(4r² + (u − v)²) ≤ u + v nearest to a point with this r.
pub fn nearest_slope(root: f64, [u, v]: [f64; 2]) -> f64 {
    let alpha = ((2.0 * root).hypot(u - v) - (u - v)) / (2.0 * root);
    alpha.clamp(1.0 / MAX_TANGENT_SLOPE, MAX_TANGENT_SLOPE)
}

#[derive(Clone, Default)]
pub struct Pool {
    pub linear: Vec<Arc<LinearRow>>,
    /// Each cut with its scale.
    nonlinear: Vec<(Arc<Cut>, f64)>,
}

impl Pool {
    /// The row of a linear cut gets this fact.
    pub fn add(&mut self, cut: Arc<Cut>, layout: &Layout, fact: Option<Fact>) {
        if cut.is_linear() {
            self.linear.push(Arc::new(layout.linear_row(&cut).with_fact(fact)));
        } else {
            let scale = cut.scale();
            self.nonlinear.push((cut, scale));
        }
    }

    pub fn has_nonlinear(&self) -> bool {
        !self.nonlinear.is_empty()
    }

    /// The nonlinear cuts that a point violates by more than this share of their largest coefficient.
    pub fn violated_nonlinear(&self, point: &Point, share: f64) -> impl Iterator<Item = &Cut> {
        self.nonlinear.iter().filter(move |(cut, scale)| cut.violation(point) > share * scale).map(|(cut, _)| &**cut)
    }
}

/// Makes rows of nonlinear cuts at one optimum.
pub struct Linearisation<'a> {
    layout: &'a mut Layout,
    /// The box in which a square root may get a column, if it may. Without one it is replaced by a tangent plane.
    new_columns_in: Option<&'a Domain>,
    point: &'a Point,
    /// The columns' values, with no square root below its true value.
    pub values: Vec<f64>,
    refined: HashSet<usize>,
    /// Whether the rows get their facts.
    pub has_facts: bool,
    /// Planes above the square roots.
    pub tangents: Vec<LinearRow>,
}

impl<'a> Linearisation<'a> {
    pub fn new(layout: &'a mut Layout, new_columns_in: Option<&'a Domain>, point: &'a Point, values: &[f64]) -> Self {
        Self {
            layout,
            new_columns_in,
            point,
            values: values.to_vec(),
            refined: HashSet::new(),
            has_facts: false,
            tangents: Vec::new(),
        }
    }

    /// The sum of a cut's active pieces, if the optimum violates it.
    pub fn violated_row(&mut self, cut: &Cut) -> Option<LinearRow> {
        let (mut sum, mut terms) = (Affine::default(), Vec::new());
        for term in &cut.terms {
            let at @ [x, y, _] = term.support.coordinates(self.point);
            let mut piece = active_piece(term, at);
            if let Some(square_root) = SquareRoot::of(&term.support, &piece) {
                let factors = square_root.factors(x, y);
                match self.column(&square_root, factors) {
                    Some(column) => self.refine(&square_root, column, factors),
                    None => piece = piece.tangent_at(x, y),
                }
            }
            self.layout.add_piece(&mut sum, &term.support, piece);
            terms.extend(self.has_facts.then(|| Term::new(term.support, [piece])));
        }
        let row = sum.within(Interval::at_least(cut.rhs), &self.layout.columns);
        let fact = self.has_facts.then(|| Fact::cut(cut.with_terms(terms)));
        row.is_violated(&self.layout.columns, &self.values).then(|| row.with_fact(fact))
    }

    fn column(&mut self, square_root: &SquareRoot, [u, v]: [f64; 2]) -> Option<usize> {
        self.layout.square_root_column(square_root).or_else(|| {
            let column = self.layout.add_square_root(square_root, self.new_columns_in?)?;
            debug_assert_eq!(column, self.values.len());
            self.values.push((u * v).sqrt());
            self.add_tangent(square_root, column, 1.0);
            Some(column)
        })
    }

    /// Adds a tangent plane if the column's value is too high.
    fn refine(&mut self, square_root: &SquareRoot, column: usize, [u, v]: [f64; 2]) {
        let (value, true_value) = (self.values[column], (u * v).sqrt());
        if value > true_value + CUT_VIOLATION / 10.0 && self.refined.insert(column) {
            self.add_tangent(square_root, column, nearest_slope(value, [u, v]));
        }
        self.values[column] = value.max(true_value);
    }

    fn add_tangent(&mut self, square_root: &SquareRoot, column: usize, alpha: f64) {
        let mut sum = Affine::default();
        let plane = square_root.tangent(alpha);
        self.layout.add_piece(&mut sum, &square_root.support, plane);
        sum.add(column, -1.0);
        let fact = self.has_facts.then(|| Fact(Source::Plane(Arc::new((*square_root, plane)))));
        self.tangents.push(sum.within(Interval::at_least(0.0), &self.layout.columns).with_fact(fact));
    }
}
