//! The inequality as tangent planes, by the separation of Theorem 2.1.

use bicut_basics::rounding::sum_error;
use bicut_model::Point;
use bicut_orthogonal_hull::{Concave, Hull, InOut, Part};
use bicut_separation::{Cut, Piece};

/// A piece as a function of x, y, their product and the constant one, in which it is homogeneous.
struct Homogeneous(Piece);

impl Concave for Homogeneous {
    fn tangent(&self, at: &[f64]) -> Vec<f64> {
        // Only the direction matters, and `tangent_at` keeps its distance from the axes.
        let size = at[0].max(at[1]);
        let plane = self.0.tangent_at(at[0] / size, at[1] / size);
        vec![plane.x, plane.y, plane.xy, plane.constant]
    }
}

pub struct Planes {
    whole: Cut,
    hull: Hull<Homogeneous>,
    in_out: InOut,
}

impl Planes {
    pub fn new(whole: Cut) -> Self {
        let parts =
            whole.terms.iter().map(|term| Part::covering(term.pieces.iter().copied().map(Homogeneous).collect()));
        Self { hull: Hull(parts.collect()), whole, in_out: InOut::default() }
    }

    pub fn separate(&mut self, point: &Point) -> Option<Cut> {
        let coordinates = self.whole.terms.iter().map(|term| term.support.coordinates(point));
        let at: Vec<Vec<f64>> = coordinates.map(|[x, y, xy]| vec![x, y, xy, 1.0]).collect();
        let plane = self.in_out.separate(&at, |place| self.hull.covering_inequality(place))?;
        let mut cut = self.whole.clone();
        for (term, slopes) in cut.terms.iter_mut().zip(plane.slopes) {
            term.pieces = vec![Piece::ZERO.x(slopes[0]).y(slopes[1]).xy(slopes[2]).constant(slopes[3])];
        }
        // On an unbounded axis no box limits the rounding of a slope, but none is negative.
        cut.rhs -= sum_error(0, cut.rhs.abs());
        cut.separates(point).then_some(cut)
    }
}
