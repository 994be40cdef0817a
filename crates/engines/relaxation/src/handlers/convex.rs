//! Convex quadratic forms, which lie above their tangent planes whatever the bounds of their factors.

use std::collections::{BTreeSet, HashSet};

use bicut_basics::rounding::{add_up, mul_up, sum_error};
use bicut_dense::Matrix;
use bicut_model::{Domain, Expression, Interval, Model, Point, ProductId, VarId};

use crate::{Affine, Handler, Layout, LinearRow};

/// A larger form is not examined: that takes the cube of its size.
const MAX_FACTORS: usize = 200;

/// Along an axis with less than this share of the largest curvature, a form is flat.
const FLAT: f64 = 1e-10;

/// The forms that have tangents, whichever handlers their products belong to.
pub struct ConvexForms(Vec<ConvexForm>);

impl ConvexForms {
    pub fn new(model: &Model) -> Self {
        Self(ConvexForm::all(model))
    }

    fn open(&self, domain: &Domain, loose: &BTreeSet<ProductId>) -> impl Iterator<Item = &ConvexForm> {
        self.0.iter().filter(|form| form.is_open(domain) && !form.squares().any(|square| loose.contains(&square)))
    }
}

impl Handler for ConvexForms {
    fn tangents(
        &self,
        layout: &Layout,
        domain: &Domain,
        point: &Point,
        tolerance: f64,
        only_unbounded: bool,
    ) -> Vec<LinearRow> {
        let forms = self.0.iter().filter(|form| !only_unbounded || form.is_open(domain));
        forms.filter_map(|form| form.violated_tangent(layout, domain, point, tolerance)).collect()
    }

    fn needs_tangents(&self, domain: &Domain, loose: &BTreeSet<ProductId>) -> bool {
        self.open(domain, loose).next().is_some()
    }

    fn far_tangents(
        &self,
        layout: &Layout,
        domain: &Domain,
        loose: &BTreeSet<ProductId>,
        distance: f64,
    ) -> Vec<LinearRow> {
        self.open(domain, loose).flat_map(|form| form.far_tangents(layout, domain, distance)).collect()
    }
}

/// A square, or a connected part of the products of a row or the objective that is convex.
struct ConvexForm {
    factors: Vec<VarId>,
    terms: Vec<(ProductId, (VarId, VarId), f64)>,
    /// The form is proven convex once this multiple of each square is added.
    deficit: f64,
}

impl ConvexForm {
    /// Every square, and the larger forms on the side of a row on which a tangent helps.
    fn all(model: &Model) -> Vec<Self> {
        let squares = model.products().iter().enumerate().filter(|(_, (x, y))| x == y);
        let squares = squares.map(|(index, &(x, _))| Self {
            factors: vec![x],
            terms: vec![(ProductId::new(index), (x, x), 1.0)],
            deficit: 0.0,
        });
        let mut forms: Vec<Self> = squares.collect();
        if !forms.is_empty() {
            let sides = model.rows().iter().flat_map(|row| row.sides().map(|(sign, _)| (&row.expression, -sign)));
            for (expression, sign) in sides.chain([(model.cost(), 1.0)]) {
                forms.extend(Self::larger_parts(model, expression, sign));
            }
        }
        forms
    }

    fn larger_parts(model: &Model, expression: &Expression, sign: f64) -> Vec<Self> {
        let terms =
            Vec::from_iter(expression.products.iter().map(|&(id, a)| (id, model.products()[id.index()], sign * a)));
        let rising: HashSet<VarId> =
            terms.iter().filter(|(_, (x, y), a)| x == y && *a > 0.0).map(|term| term.1.0).collect();
        if rising.len() < 2 {
            return Vec::new();
        }
        let mut forms = Vec::new();
        for (factors, members) in bicut_model::connected_parts(&Vec::from_iter(terms.iter().map(|term| term.1))) {
            if (2..=MAX_FACTORS).contains(&factors.len()) && factors.iter().all(|factor| rising.contains(factor)) {
                let form =
                    Self { factors, terms: members.into_iter().map(|index| terms[index]).collect(), deficit: 0.0 };
                forms.extend(form.proven_deficit().map(|deficit| Self { deficit, ..form }));
            }
        }
        forms
    }

    fn matrix(&self) -> Matrix {
        let mut matrix = Matrix::from_fn(self.factors.len(), self.factors.len(), |_, _| 0.0);
        for &(_, (x, y), a) in &self.terms {
            let [i, k] = [x, y].map(|factor| self.factors.partition_point(|&other| other < factor));
            matrix[(i, k)] += a / 2.0;
            matrix[(k, i)] += a / 2.0;
        }
        matrix
    }

    /// If a floating-point Cholesky factorisation succeeds, no eigenvalue is below minus a small
    /// multiple of the trace (Rump, Verification of positive definiteness).
    fn proven_deficit(&self) -> Option<f64> {
        let (matrix, side) = (self.matrix(), self.factors.len());
        let margin = sum_error(2 * side, (0..side).map(|i| matrix[(i, i)]).sum());
        let factors_with = |shift: f64| {
            Matrix::from_fn(side, side, |i, k| matrix[(i, k)] + if i == k { shift } else { 0.0 }).has_cholesky_factor()
        };
        if factors_with(-2.0 * margin) { Some(0.0) } else { factors_with(2.0 * margin).then_some(4.0 * margin) }
    }

    /// The products that are squares.
    fn squares(&self) -> impl Iterator<Item = ProductId> {
        self.terms.iter().filter(|(_, (x, y), _)| x == y).map(|term| term.0)
    }

    /// Whether a factor lacks a bound, so that McCormick's inequalities alone may leave the form unbounded.
    fn is_open(&self, domain: &Domain) -> bool {
        self.factors.iter().any(|factor| !domain.variables[factor.index()].is_bounded())
    }

    /// The tangent at a point, if the form lies too low there by more than this share of its range or of one.
    fn violated_tangent(&self, layout: &Layout, domain: &Domain, point: &Point, tolerance: f64) -> Option<LinearRow> {
        let at = |factor: VarId| point.variables[factor.index()];
        let (mut shortfall, mut unit) = (0.0, 0f64);
        for &(id, (x, y), a) in &self.terms {
            shortfall += a * (at(x) * at(y) - point.products[id.index()]);
            unit = unit.max(a.abs() * domain.products[id.index()].width().min(1.0));
        }
        (shortfall > tolerance * unit).then(|| self.tangent(layout, domain, at))
    }

    /// The tangents at some distance both ways along each principal axis. The further out, the steeper they are.
    fn far_tangents(&self, layout: &Layout, domain: &Domain, distance: f64) -> Vec<LinearRow> {
        let Some((curvatures, axes)) = self.matrix().eigenvectors() else { return Vec::new() };
        let steps = (0..curvatures.len())
            .filter(|&axis| curvatures[axis] > FLAT * curvatures[curvatures.len() - 1])
            .flat_map(|axis| [(axis, -distance), (axis, distance)]);
        let tangents = steps.map(|(axis, step)| {
            self.tangent(layout, domain, |factor| {
                let centre = domain.variables[factor.index()].nearest(0.0);
                centre + step * axes[(self.factors.partition_point(|&other| other < factor), axis)]
            })
        });
        tangents.collect()
    }

    /// The form is at least zero in x − a.
    fn tangent(&self, layout: &Layout, domain: &Domain, at: impl Fn(VarId) -> f64) -> LinearRow {
        let is_square = self.factors.len() == 1;
        let mut sum = if is_square { Affine::exact() } else { Affine::default() };
        for &(id, (x, y), a) in &self.terms {
            sum.add(id.index(), a);
            sum.add_constant(a * at(x) * at(y));
            if x == y {
                layout.add_variable(&mut sum, x, -2.0 * a * at(x));
            } else {
                layout.add_variable(&mut sum, x, -a * at(y));
                layout.add_variable(&mut sum, y, -a * at(x));
            }
        }
        if !is_square && self.is_open(domain) {
            // No bound holds everywhere, but this one does as far out as the tangent's own point.
            let size: f64 = self.terms.iter().map(|&(_, (x, y), a)| (a * at(x) * at(y)).abs()).sum();
            sum.add_constant(sum_error(self.terms.len(), 4.0 * size));
            sum.forgo_error_bound();
        }
        let mut row = sum.within(Interval::at_least(0.0), &layout.columns);
        for &factor in &self.factors {
            let reach = domain.variables[factor.index()].plus(Interval::point(-at(factor))).magnitude();
            row.error = add_up(row.error, mul_up(self.deficit, mul_up(reach, reach)));
        }
        row
    }
}
