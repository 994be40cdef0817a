//! The tolerances that decide what bicut accepts, with their reasons.

/// How far a solution may miss a bound or an integer, as in SCIP and Gurobi. It is then moved onto it.
pub const FEASIBILITY: f64 = 1e-6;

/// The share by which a large side or bound may be missed: data with ten digits is no more exact.
pub const DATA_ROUNDING: f64 = 1e-10;

/// How far a solution may miss a row. `size` is its largest term or side at that solution, and `side` is what
/// is left of its side once the integers are put in. So a big M that is switched off widens nothing.
pub fn row_tolerance(size: f64, side: f64) -> f64 {
    (FEASIBILITY * size.min(1.0)).max(DATA_ROUNDING * side.abs())
}

/// The heuristics aim at this accuracy, so that their values are not too low by a visible amount.
pub const TIGHT_FEASIBILITY: f64 = 1e-9;

/// A point is optimal when a bound is within this share of its value.
pub const OPTIMALITY: f64 = 1e-4;

/// Values this close are equal whatever their size; a relative gap means nothing near zero.
pub const ABSOLUTE_GAP: f64 = 1e-6;

/// A bound may pass a feasible value by this share, since the point is feasible to a tolerance only.
pub const BOUND_OVERSHOOT: f64 = 1e-5;

/// A cut is invalid when it removes a feasible point by more than this share of its largest
/// coefficient. It is well above rounding error and below what a solver can resolve.
pub const CUT_VALIDITY: f64 = 1e-7;

/// A cut is worth adding when violated by this share of its largest coefficient. It is above the
/// solvers' own tolerance, under which the same cut would be found again and again.
pub const CUT_VIOLATION: f64 = 1e-6;

/// Coefficients of a row scaled to a largest coefficient of one that differ by less are a tie.
pub const TIE: f64 = 1e-12;

/// How near a lower bound must come to a value to prove it optimal, in a minimisation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gap {
    /// As a share.
    pub relative: f64,
    /// As a difference.
    pub absolute: f64,
}

impl Gap {
    /// That of a solve with default settings.
    pub const DEFAULT: Self = Self { relative: OPTIMALITY, absolute: ABSOLUTE_GAP };

    /// How far below a value a bound may lie. Solvers divide the difference by either of the two, and this meets both.
    pub fn room(self, value: f64) -> f64 {
        (self.relative / (1.0 + self.relative) * value.abs()).max(self.absolute)
    }

    /// Whether a bound proves a value optimal.
    pub fn is_closed(self, bound: f64, value: f64) -> bool {
        value - bound <= self.room(value)
    }
}

/// The gap that is reported: the difference as a share of the larger size. Near zero, where the absolute gap
/// decides, it is a share of the size at which the two default gaps agree.
pub fn relative_gap(bound: f64, value: f64) -> f64 {
    (value - bound) / value.abs().max(bound.abs()).max(ABSOLUTE_GAP / OPTIMALITY)
}

/// Whether a lower bound contradicts a feasible value, in a minimisation.
pub fn overshoots(bound: f64, value: f64) -> bool {
    bound - value > BOUND_OVERSHOOT * value.abs().max(1.0)
}

/// Whether the lower bound of a proof comes within 1e-6 of one that was reported, or within that share of it.
pub fn is_proven_by(reported: f64, proven: f64) -> bool {
    reported - proven <= 1e-6 * reported.abs().max(1.0)
}
