//! Convex quadratic forms, which lie above their tangent planes whatever the bounds of their factors.

use std::collections::{BTreeSet, HashMap, HashSet};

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
        forms.flat_map(|form| form.violated_tangents(layout, domain, point, tolerance)).collect()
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
    /// For a form of the objective: where that is least, if there were no rows and bounds. The tangent there gives that least
    /// value at once. Other tangents come only as near as the LP's tolerance, which is too far if the value is near zero.
    minimiser: Option<Vec<f64>>,
}

impl ConvexForm {
    /// Every square, and the larger forms on the side of a row on which a tangent helps.
    fn all(model: &Model) -> Vec<Self> {
        let squares = model.products().iter().enumerate().filter(|(_, (x, y))| x == y);
        let squares = squares.map(|(index, &(x, _))| Self {
            factors: vec![x],
            terms: vec![(ProductId::new(index), (x, x), 1.0)],
            deficit: 0.0,
            minimiser: None,
        });
        let mut forms: Vec<Self> = squares.collect();
        if !forms.is_empty() {
            let sides = model.rows().iter().flat_map(|row| row.sides().map(|(sign, _)| (&row.expression, -sign)));
            for (expression, sign) in sides {
                forms.extend(Self::larger_parts(model, expression, sign));
            }
            let slopes = HashMap::from_iter(model.cost().linear.iter().copied());
            for form in Self::larger_parts(model, model.cost(), 1.0) {
                forms.push(Self { minimiser: form.minimiser_with(&slopes), ..form });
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
                let terms = members.into_iter().map(|index| terms[index]).collect();
                let form = Self { factors, terms, deficit: 0.0, minimiser: None };
                forms.extend(form.proven_deficit().map(|deficit| Self { deficit, ..form }));
            }
        }
        forms
    }

    fn place_of(&self, factor: VarId) -> usize {
        self.factors.partition_point(|&other| other < factor)
    }

    /// The shortest x at which the form plus a linear function is least, leaving out its flat axes.
    fn minimiser_with(&self, slopes: &HashMap<VarId, f64>) -> Option<Vec<f64>> {
        let (curvatures, axes) = self.matrix().eigenvectors()?;
        let slopes = Vec::from_iter(self.factors.iter().map(|factor| slopes.get(factor).copied().unwrap_or(0.0)));
        let mut minimiser = vec![0.0; self.factors.len()];
        for axis in curved_axes(&curvatures) {
            let slope: f64 = axes.column(axis).iter().zip(&slopes).map(|(entry, slope)| entry * slope).sum();
            let step = -slope / (2.0 * curvatures[axis]);
            minimiser.iter_mut().zip(axes.column(axis)).for_each(|(value, entry)| *value += step * entry);
        }
        Some(minimiser)
    }

    fn matrix(&self) -> Matrix {
        let mut matrix = Matrix::from_fn(self.factors.len(), self.factors.len(), |_, _| 0.0);
        for &(_, (x, y), a) in &self.terms {
            let [i, k] = [x, y].map(|factor| self.place_of(factor));
            matrix[(i, k)] += a / 2.0;
            matrix[(k, i)] += a / 2.0;
        }
        matrix
    }

    /// If a floating-point Cholesky factorisation succeeds, no eigenvalue is below −(n + 2) ε / 2 times the trace (Rump,
    /// Verification of positive definiteness). The shift's rounding and the data's error add under 3 ε.
    fn proven_deficit(&self) -> Option<f64> {
        let (matrix, side) = (self.matrix(), self.factors.len());
        let margin = sum_error(side + 1, (0..side).map(|i| matrix[(i, i)]).sum()) / 2.0;
        let factors_with = |shift: f64| {
            Matrix::from_fn(side, side, |i, k| matrix[(i, k)] + if i == k { shift } else { 0.0 }).has_cholesky_factor()
        };
        let shift = [-1.0, 0.25, 8.0].map(|share| share * margin).into_iter().find(|&shift| factors_with(shift))?;
        Some(margin + shift)
    }

    /// The products that are squares.
    fn squares(&self) -> impl Iterator<Item = ProductId> {
        self.terms.iter().filter(|(_, (x, y), _)| x == y).map(|term| term.0)
    }

    /// Whether a factor lacks a bound, so that McCormick's inequalities alone may leave the form unbounded.
    fn is_open(&self, domain: &Domain) -> bool {
        self.factors.iter().any(|factor| !domain.variables[factor.index()].is_bounded())
    }

    /// The tangents at a point and at the minimiser, if the form lies too low at that point by more than this share of its range or of one.
    fn violated_tangents(&self, layout: &Layout, domain: &Domain, point: &Point, tolerance: f64) -> Vec<LinearRow> {
        let at = |factor: VarId| point.variables[factor.index()];
        let (mut shortfall, mut unit) = (0.0, 0f64);
        for &(id, (x, y), a) in &self.terms {
            shortfall += a * (at(x) * at(y) - point.products[id.index()]);
            unit = unit.max(a.abs() * domain.products[id.index()].width().min(1.0));
        }
        if shortfall <= tolerance * unit {
            return Vec::new();
        }
        let mut tangents = vec![self.tangent(layout, domain, at)];
        // Its slope along a flat axis is a rounding error, which an open box would turn into a ray.
        if let Some(minimiser) = self.minimiser.as_ref().filter(|_| !self.is_open(domain)) {
            let step = |factor: VarId| at(factor) - minimiser[self.place_of(factor)];
            let height: f64 = self.terms.iter().map(|&(_, (x, y), a)| a * step(x) * step(y)).sum();
            if height < shortfall {
                tangents.push(self.tangent(layout, domain, |factor| minimiser[self.place_of(factor)]));
            }
        }
        tangents
    }

    /// The tangents at some distance both ways along each principal axis. The further out, the steeper they are.
    fn far_tangents(&self, layout: &Layout, domain: &Domain, distance: f64) -> Vec<LinearRow> {
        let Some((curvatures, axes)) = self.matrix().eigenvectors() else { return Vec::new() };
        let steps = curved_axes(&curvatures).flat_map(|axis| [(axis, -distance), (axis, distance)]);
        let tangents = steps.map(|(axis, step)| {
            self.tangent(layout, domain, |factor| {
                let centre = domain.variables[factor.index()].nearest(0.0);
                centre + step * axes[(self.place_of(factor), axis)]
            })
        });
        tangents.collect()
    }

    /// The form is at least zero in x − a.
    fn tangent(&self, layout: &Layout, domain: &Domain, at: impl Fn(VarId) -> f64) -> LinearRow {
        let is_square = self.factors.len() == 1;
        let mut sum = if is_square { Affine::exact() } else { Affine::default() };
        for &(id, (x, y), a) in &self.terms {
            sum.add_as(id.index(), a, true);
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

/// Of rising curvatures, the places of those along which a form is not flat.
fn curved_axes(curvatures: &[f64]) -> impl Iterator<Item = usize> {
    (0..curvatures.len()).filter(|&axis| curvatures[axis] > FLAT * curvatures[curvatures.len() - 1])
}
