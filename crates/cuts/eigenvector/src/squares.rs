//! A sum of squares of affine functions, as a cut.

use bicut_basics::rounding::sum_error;
use bicut_model::{Support, VarId};
use bicut_separation::{Context, Cut, Fact, Piece, ProductBudget, Reason, Term, UnitBox};

/// A product whose coefficient is below this share of the largest is replaced by its bound.
const NEGLIGIBLE: f64 = 1e-5;

/// Σ (v₀ + Σ vᵢ sᵢ)² over some vectors v, where s = 2u − 1 is a variable's unit coordinate around the middle.
pub struct Squares {
    pub variables: Vec<VarId>,
    pub vectors: Vec<Vec<f64>>,
}

impl Squares {
    /// `None` if the budget does not admit its products.
    pub fn cut(&self, unit_box: &UnitBox, budget: &mut ProductBudget<'_>, context: &Context<'_>) -> Option<Cut> {
        let axes: Vec<_> = self.variables.iter().map(|&id| unit_box.axis(id)).collect::<Option<_>>()?;
        // Any vector gives a valid square, so rounding matters only from here on.
        let in_units = |v: &Vec<f64>| {
            Vec::from_iter([(v[0] - v[1..].iter().sum::<f64>()) / 2.0].into_iter().chain(v[1..].iter().copied()))
        };
        let vectors: Vec<Vec<f64>> = self.vectors.iter().map(in_units).collect();
        let entry = |i: usize, k: usize| vectors.iter().map(|v| v[i] * v[k]).sum::<f64>();
        let size: f64 = vectors.iter().map(|v| v.iter().map(|weight| weight.abs()).sum::<f64>().powi(2)).sum();
        let largest = (1..=axes.len()).map(|i| entry(i, i)).fold(0.0, f64::max);

        let (mut terms, mut rhs) = (Vec::new(), -entry(0, 0) - sum_error(vectors.len() + axes.len().pow(2), size));
        for (i, &x) in (1..).zip(&axes) {
            terms.push(Term::new(unit_box.support(x, x), [Piece::ZERO.x(2.0 * entry(0, i)).xy(entry(i, i))]));
            for (k, &y) in (1..i).zip(&axes) {
                let a = 2.0 * entry(i, k);
                if a.abs() > NEGLIGIBLE * largest {
                    terms.push(Term::new(unit_box.support(x, y), [Piece::ZERO.xy(a)]));
                } else {
                    rhs -= a.max(0.0);
                }
            }
        }
        let root = |v: &Vec<f64>| {
            let terms = axes.iter().zip(&v[1..]).map(|(&x, &a)| Term::new(Support::single(x), [Piece::ZERO.x(a)]));
            Cut::new(terms.collect(), -v[0])
        };
        let reason = || Reason::Sum(vec![(1.0, Fact::squares(vectors.iter().map(root).collect()))]);
        (largest > 0.0 && budget.take(terms.iter().map(|term| &term.support)))
            .then(|| Cut::new(terms, rhs).because(context, reason))
    }
}
