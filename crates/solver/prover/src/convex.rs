//! Convex polynomials as sums of squares.

use std::collections::HashMap;

use bicut_dense::Matrix;
use bicut_model::VarId;

use crate::polynomial::{Monomial, ONE, Polynomial};
use crate::sums::Remainder;
use crate::writer::{Known, Writer};

/// Along an axis with less than this share of the largest curvature, a form is flat.
const FLAT: f64 = 1e-10;
/// This share of the largest curvature is left on the squares of the variables, where it pays for rounding errors without a box.
const SPARED: f64 = 1e-14;
/// A claim may fall below zero by this share of its terms.
const ROUNDING: f64 = 1e-11;
/// A larger form takes too long to decompose.
const MAX_VARIABLES: usize = 1000;

/// The quadratic part of a polynomial in some variables, by its principal axes.
struct Form {
    variables: Vec<VarId>,
    curvatures: Vec<f64>,
    axes: Matrix,
}

impl Form {
    /// `None` unless it is convex.
    fn of(polynomial: &Polynomial, variables: Vec<VarId>) -> Option<Self> {
        let side = Some(variables.len()).filter(|side| (1..=MAX_VARIABLES).contains(side))?;
        let entry = |i: usize, k: usize| {
            polynomial.coefficient(Monomial::product(variables[i], variables[k])) * if i == k { 1.0 } else { 0.5 }
        };
        let (curvatures, axes) = Matrix::from_fn(side, side, entry).eigenvectors()?;
        (curvatures[0] >= -FLAT * curvatures[side - 1]).then_some(Self { variables, curvatures, axes })
    }

    fn curved_axes(&self) -> impl Iterator<Item = (f64, &[f64])> {
        let largest = self.curvatures[self.curvatures.len() - 1];
        let all = self.curvatures.iter().enumerate().map(|(axis, &curvature)| (curvature, self.axes.column(axis)));
        all.filter(move |axis| axis.0 > FLAT * largest)
    }

    /// The slope of a polynomial's linear part along an axis.
    fn slope(&self, polynomial: &Polynomial, axis: &[f64]) -> f64 {
        self.variables.iter().zip(axis).map(|(&x, entry)| entry * polynomial.coefficient(Monomial::variable(x))).sum()
    }

    /// Affine functions whose squares add up to the form and the linear part of a polynomial, but for a constant.
    fn roots(&self, polynomial: &Polynomial) -> Vec<Polynomial> {
        let spared = SPARED * self.variables.len() as f64 * self.curvatures[self.curvatures.len() - 1];
        let root = |(curvature, axis): (f64, &[f64])| {
            let linear = self.variables.iter().zip(axis).map(|(&x, &entry)| (Monomial::variable(x), entry));
            let centred = linear.chain([(ONE, self.slope(polynomial, axis) / (2.0 * curvature))]);
            centred.map(|(monomial, a)| (monomial, a * (curvature - spared).sqrt())).collect()
        };
        self.curved_axes().map(root).collect()
    }
}

fn sum_of_squares(roots: &[Polynomial]) -> Polynomial {
    let monomials = Polynomial::from_iter(roots.iter().flat_map(|root| &root.0).map(|term| (term.0, 1.0))).0;
    let places: HashMap<Monomial, usize> = monomials.iter().map(|term| term.0).zip(0..).collect();
    let mut sums = vec![0.0; monomials.len().pow(2)];
    for root in roots {
        let entries = Vec::from_iter(root.0.iter().map(|&(monomial, a)| (places[&monomial], a)));
        for &(i, a) in &entries {
            entries.iter().for_each(|&(k, b)| sums[i * monomials.len() + k] += a * b);
        }
    }
    let monomials = Polynomial(monomials);
    monomials.times(&monomials).zip(sums).map(|((monomial, _), sum)| (monomial, sum)).collect()
}

impl Writer<'_> {
    pub fn squares(&mut self, roots: &[Polynomial]) -> Known {
        let text = Vec::from_iter(roots.iter().map(Polynomial::to_string)).join(" ;");
        Known::new(self.step(format_args!("squares{text}")), sum_of_squares(roots))
    }

    /// A claim that is convex and at least zero everywhere, such as that of a tangent.
    pub fn convex(&mut self, claim: &Polynomial) -> Option<Known> {
        claim.products().first()?;
        let roots = Form::of(claim, claim.variables())?.roots(claim);
        let rest = Polynomial::from_iter(claim.scaled(1.0).chain(sum_of_squares(&roots).scaled(-1.0)));
        let size: f64 = claim.0.iter().map(|&(monomial, a)| a.abs() * self.range_of(monomial).magnitude()).sum();
        (self.least(&rest) >= -ROUNDING * size).then(|| {
            let mut remainder = Remainder::of(claim);
            remainder.subtract(1.0, &self.squares(&roots));
            let text = self.paid(remainder);
            self.claim("sum", claim.clone(), &text)
        })
    }

    /// sign · variable ≥ least on a side that is concave in some factors. With the multiplier of the point at which that is tight, the
    /// claim less the side is a sum of squares.
    pub fn ellipsoid(
        &mut self,
        side: &Known,
        mut factors: Vec<VarId>,
        (variable, sign, least): (VarId, f64, f64),
    ) -> Option<()> {
        factors.sort_unstable();
        factors.dedup();
        let (excess, place) = (side.polynomial.scaled(-1.0).collect(), factors.binary_search(&variable).ok()?);
        let form = Form::of(&excess, factors)?;
        let centre: f64 =
            form.curved_axes().map(|(c, axis)| -axis[place] * form.slope(&excess, axis) / (2.0 * c)).sum();
        let softness: f64 = form.curved_axes().map(|(curvature, axis)| axis[place].powi(2) / curvature).sum();
        let multiplier = softness / (2.0 * (sign * centre - least)).max(1e-12 * softness);

        let claim = Polynomial::bound(variable, sign, least);
        let rest = claim.scaled(1.0).chain(excess.scaled(multiplier)).collect();
        let mut remainder = Remainder::of(&claim);
        remainder.subtract(multiplier, side);
        remainder.subtract(1.0, &self.squares(&Form::of(&rest, form.variables)?.roots(&rest)));
        let text = self.paid(remainder);
        self.claim("sum", claim, &text);
        Some(())
    }
}
