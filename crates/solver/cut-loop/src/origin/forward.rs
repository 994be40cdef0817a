//! A cut on the written model, as one on the run's.

use bicut_basics::decimal::blurred;
use bicut_basics::rounding::{add_down, sum_error};
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::{Axis, Domain, Interval, Model, Point, ProductId, Support};
use bicut_separation::{Cut, Piece, Term, active_piece};

use super::Origin;
use super::polynomial::{Monomial, Polynomial};

impl Origin<'_> {
    /// A cut on the run's model that a written one implies in a box, if there is one that says anything. A nonlinear term on
    /// a removed variable becomes its tangent at a written point. Terms of other parts take their largest value.
    pub(crate) fn forward(&self, cut: &Cut, point: &Point, run: &Model, domain: &Domain) -> Option<Cut> {
        let (mut terms, mut sum) = (Vec::new(), Polynomial::default());
        for term in &cut.terms {
            let is_linear = matches!(term.pieces[..], [piece] if piece.root == 0.0);
            match self.moved(&term.support, run, domain) {
                Some(support) if !is_linear => terms.push(Term::new(support, term.pieces.clone())),
                _ => self.add_tangent(&mut sum, term, point)?,
            }
        }
        let mut reduced = Polynomial::default();
        for (monomial, coefficient) in sum.0 {
            reduced.add(coefficient, &Polynomial([(self.reduced(monomial, run), Interval::point(1.0))].into()));
        }
        let mut rhs = cut.rhs;
        for (monomial, coefficient) in reduced.0 {
            let (term, a) = match self.support(monomial, run, domain) {
                Some(support) => (Some(support), coefficient.lower.midpoint(coefficient.upper)),
                None => (None, 0.0),
            };
            let rest = coefficient.plus(Interval::point(-a));
            if rest != Interval::point(0.0) {
                rhs = add_down(rhs, -rest.times(blurred(self.range(monomial, domain, run))).upper);
            }
            let piece = if monomial[1].is_some() { Piece::ZERO.xy(a) } else { Piece::ZERO.x(a) };
            terms.extend(term.filter(|_| a != 0.0).map(|support| Term::new(support, [piece])));
        }
        let mut forward = Cut::new(terms, rhs);
        forward.name.clone_from(&cut.name);
        // 0 ≥ rhs says nothing where it holds.
        let says_something = !forward.terms.is_empty() || rhs > CUT_VIOLATION * cut.scale();
        (rhs.is_finite() && says_something).then_some(forward)
    }

    /// The support of a monomial that can have a column in the run's relaxation.
    fn support(&self, monomial: Monomial, run: &Model, domain: &Domain) -> Option<Support> {
        let [Some(first), second] = monomial else { return None };
        let plain = |position: usize| self.places[position].map(Axis::plain);
        match second {
            None => Some(Support::single(plain(first)?)),
            Some(second) => product_support(plain(second)?, plain(first)?, run, domain),
        }
    }

    /// The same support in the run's model, if that has all its variables.
    fn moved(&self, support: &Support, run: &Model, domain: &Domain) -> Option<Support> {
        let moved = |mut axis: Axis| {
            axis.variable = self.place_of(axis.variable)?;
            Some(axis)
        };
        match support.y {
            None => Some(Support::single(moved(support.x)?)),
            Some((y, _)) => product_support(moved(support.x)?, moved(y)?, run, domain),
        }
    }

    /// Adds the affine function that lies above a concave term, and touches it at a point.
    fn add_tangent(&self, sum: &mut Polynomial, term: &Term, point: &Point) -> Option<()> {
        let one = Polynomial::constant(Interval::point(1.0));
        let coordinate = |axis: Axis| {
            let (mut coordinate, inverse) = (Polynomial::default(), Interval::point(1.0).divided(axis.span));
            coordinate.add(inverse, self.images.get(axis.variable.index())?);
            coordinate.add(inverse.scaled(-axis.origin), &one);
            Some(coordinate)
        };
        let x = coordinate(term.support.x)?;
        let y = term.support.y.map_or(Some(one.clone()), |(axis, _)| coordinate(axis))?;
        let at @ [x_value, y_value, _] = term.support.coordinates(point);
        let active = active_piece(term, at);
        let piece = if active.root == 0.0 { active } else { active.tangent_at(x_value, y_value) };
        let rounded = |own: f64, with_tangent: f64| {
            let error = if active.root == 0.0 { 0.0 } else { sum_error(8, own.abs() + with_tangent.abs()) };
            Interval::point(with_tangent).plus(Interval::new(-error, error))
        };
        sum.add(Interval::point(piece.constant), &one);
        sum.add(rounded(active.x, piece.x), &x);
        sum.add(rounded(active.y, piece.y), &y);
        if piece.xy != 0.0 {
            sum.add(Interval::point(piece.xy), &x.times(&y)?);
        }
        Some(())
    }
}

/// A product that the run's model lacks needs bounds for its envelope.
fn product_support(x: Axis, y: Axis, run: &Model, domain: &Domain) -> Option<Support> {
    let product = run.product_of(x.variable, y.variable);
    let has_column = product != ProductId::NEW || domain.range_of((x.variable, y.variable)).is_bounded();
    has_column.then(|| Support::product(x, y, product))
}
