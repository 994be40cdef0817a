//! How far a variable can go in the McCormick relaxation.

use std::time::Instant;

use bicut_model::{Domain, Interval, Model, Point, VarId};
use bicut_relaxation::{Engine, Handlers, Needs, Stop};
use bicut_separation::Cut;

use crate::LpRelaxation;

/// A bound is moved out by this share of itself, so that it keeps the solutions that use their tolerance.
const PADDING: f64 = 1e-6;

/// One LP for any number of objectives, each started from the last basis.
pub struct Extremes<'m> {
    handlers: &'m Handlers<'m>,
    domain: &'m Domain,
    lp: LpRelaxation<'m>,
}

/// What one LP says of a variable.
pub struct Extreme {
    /// One side of its range.
    pub bounds: Interval,
    /// Whether that is proven in outward-rounded arithmetic.
    pub certified: bool,
    /// Where the relaxation reaches it.
    pub point: Point,
}

impl<'m> Extremes<'m> {
    /// The relaxation on a box.
    pub fn new(handlers: &'m Handlers<'m>, domain: &'m Domain) -> Self {
        Self { handlers, domain, lp: LpRelaxation::new(handlers, domain, Needs::Costs, 0.0).for_extremes() }
    }

    /// Tightens the relaxation by a linear cut.
    pub fn add_cut(&mut self, cut: Cut) {
        self.lp.hold(cut);
    }

    /// The work so far, as [`Context`](bicut_separation::Context) counts it.
    pub fn work(&self) -> u64 {
        self.lp.work()
    }

    /// The lower bound for a sign of 1, and the upper one for −1. The variable is not of a product-only pair.
    pub fn find(&mut self, variable: VarId, sign: f64, deadline: Instant) -> Result<Extreme, Stop> {
        let (bound, point) = self.lp.minimise_variable(variable, sign, deadline)?;
        let bounds = padded(self.handlers.model(), self.domain, variable, sign, bound.value);
        Ok(Extreme { bounds, certified: bound.certified, point })
    }
}

/// The side of a variable's range that follows from sign · variable ≥ least.
pub(crate) fn padded(model: &Model, domain: &Domain, variable: VarId, sign: f64, least: f64) -> Interval {
    let unit = domain.variables[variable.index()].width().min(1.0);
    let least = least - PADDING * least.abs().max(unit);
    Interval::at_least(if model.variables()[variable.index()].integer { least.ceil() } else { least }).scaled(sign)
}
