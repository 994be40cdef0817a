//! The graph of a piecewise-linear function, whose points are weighted sums of its corners.

use std::ops::Range;

/// An argument this near to a piece lies on it, as far as the choice at a jump goes.
const ON_PIECE: f64 = 1e-9;

/// A breakpoint, or the direction in which the graph goes on beyond the first or the last one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    /// The argument.
    pub x: f64,
    /// The value.
    pub y: f64,
    /// Whether it is a direction. The weights of the other corners add up to one.
    pub is_ray: bool,
}

/// A graph in the plane.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// From left to right.
    pub corners: Vec<Corner>,
    /// Each piece has one corner, or two neighbours.
    pub pieces: Vec<Range<usize>>,
    /// Without a given value, a jump takes the one that is least when multiplied by this.
    pub sign: f64,
}

impl Curve {
    /// The weights of the graph's point with the argument `x`. At a jump, it is the one nearest to `y`.
    pub(super) fn weights(&self, x: f64, y: Option<f64>) -> Vec<f64> {
        let distances = |piece: &Range<usize>| {
            let weighted = || self.corners[piece.clone()].iter().zip(self.weights_on(piece, x, y));
            let own_x: f64 = weighted().map(|(corner, weight)| weight * corner.x).sum();
            let own_y: f64 = weighted().map(|(corner, weight)| weight * corner.y).sum();
            let beside = (own_x - x).abs() - ON_PIECE.max(8.0 * f64::EPSILON * x.abs());
            (beside.max(0.0), y.map_or(self.sign * own_y, |y| (own_y - y).abs()))
        };
        let measured = self.pieces.iter().map(|piece| (distances(piece), piece));
        let mut weights = vec![0.0; self.corners.len()];
        if let Some((_, piece)) = measured.reduce(|best, next| if next.0 < best.0 { next } else { best }) {
            piece.clone().zip(self.weights_on(piece, x, y)).for_each(|(corner, weight)| weights[corner] = weight);
        }
        weights
    }

    fn weights_on(&self, piece: &Range<usize>, x: f64, y: Option<f64>) -> [f64; 2] {
        let &[first, second] = &self.corners[piece.clone()] else { return [1.0, 0.0] };
        if first.is_ray {
            return [((x - second.x) / first.x).max(0.0), 1.0];
        }
        if second.is_ray {
            return [1.0, ((x - first.x) / second.x).max(0.0)];
        }
        let share = match y {
            _ if first.x < second.x => (x - first.x) / (second.x - first.x),
            Some(y) if first.y != second.y => (y - first.y) / (second.y - first.y),
            _ => 0.0,
        };
        let share = share.clamp(0.0, 1.0);
        [1.0 - share, share]
    }
}
