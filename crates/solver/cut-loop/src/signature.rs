//! Recognising a cut that was found before.

use std::hash::{DefaultHasher, Hash, Hasher};

use bicut_separation::{Cut, coefficients};

/// Equal for cuts on the same axes that are positive multiples of each other to about ten digits.
pub fn signature(cut: &Cut) -> u64 {
    let scale = cut.scale();
    let rounded = |number: f64| (number / scale * 1e10).round() as i64;
    let mut hasher = DefaultHasher::new();
    rounded(cut.rhs).hash(&mut hasher);
    for term in &cut.terms {
        for axis in [term.support.x].into_iter().chain(term.support.y.map(|(axis, _)| axis)) {
            (axis.variable, axis.origin.to_bits(), axis.span.to_bits()).hash(&mut hasher);
        }
        for piece in &term.pieces {
            (rounded(piece.constant), coefficients(piece).map(rounded), piece.blend.map(f64::to_bits))
                .hash(&mut hasher);
        }
    }
    hasher.finish()
}
