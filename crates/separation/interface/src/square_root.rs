//! The square root in a piece, as the engines and the export need it.

use bicut_model::{Axis, Support};

use crate::Piece;

/// √(uv), where u and v are [blends](Piece::blend) of the coordinates x and y of a support.
#[derive(Clone, Copy, Debug)]
pub struct SquareRoot {
    /// Its variables.
    pub support: Support,
    /// The square root alone, with a coefficient of one.
    pub piece: Piece,
}

/// Equal for square roots that are the same function, so that all cuts can share one column for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SquareRootKey {
    axes: [Option<[u64; 3]>; 2],
    blend: [u64; 2],
}

impl SquareRoot {
    /// The square root of a piece, if it has one.
    pub fn of(support: &Support, piece: &Piece) -> Option<Self> {
        (piece.root != 0.0).then(|| Self { support: *support, piece: Piece::ZERO.root(1.0).blend(piece.blend) })
    }

    /// See [`SquareRootKey`].
    pub fn key(&self) -> SquareRootKey {
        let key = |axis: Axis| [axis.variable.index() as u64, axis.origin.to_bits(), axis.span.to_bits()];
        let axes = [Some(key(self.support.x)), self.support.y.map(|(axis, _)| key(axis))];
        SquareRootKey { axes, blend: self.piece.blend.map(f64::to_bits) }
    }

    /// u and v at the coordinates x and y.
    pub fn factors(&self, x: f64, y: f64) -> [f64; 2] {
        self.piece.factors(x, y)
    }

    /// The linear piece `of_u · u + of_v · v`.
    pub fn linear(&self, of_u: f64, of_v: f64) -> Piece {
        self.piece.of_factors(of_u, of_v)
    }

    /// The plane (α u + v / α) / 2, which lies above the square root.
    pub fn tangent(&self, alpha: f64) -> Piece {
        self.piece.tangent(alpha)
    }
}
