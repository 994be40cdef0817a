//! Optimization-based bound tightening (Quesada and Grossmann), with the filtering of Gleixner, Berthold, Müller and
//! Weltge, Three enhancements for optimization-based bound tightening.
//!
//! It serves the family `obbt`, the bounds that a model lacks, and the nodes of the tree.

use std::time::Instant;

use bicut_basics::clock;
use bicut_model::{Domain, Interval, Model, VarId};
use bicut_relaxation::Bound;
use bicut_separation::Reason;

/// A bound is moved out by this share of itself, so that it keeps the solutions that use their tolerance.
const PADDING: f64 = 1e-6;

/// One end of a variable's range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Side {
    /// The variable.
    pub variable: VarId,
    /// One for its lower bound, and minus one for its upper bound.
    pub sign: f64,
}

impl Side {
    /// The range of sign · variable, whose lower end this is.
    pub fn range(self, domain: &Domain) -> Interval {
        domain.variables[self.variable.index()].scaled(self.sign)
    }

    /// The share of that range which a new lower end removes. An end that was missing counts in full.
    fn shrink(self, domain: &Domain, lower: f64) -> f64 {
        let range = self.range(domain);
        let width = if range.is_bounded() { range.width() } else { range.lower.abs().max(1.0) };
        if range.lower.is_finite() { (lower - range.lower) / width } else { 1.0 }
    }
}

/// An LP that minimises one side after another, each from the last basis.
pub trait SideLp {
    /// A lower bound on sign · variable, if it finds one.
    fn minimise(&mut self, side: Side, deadline: Instant) -> Option<Bound>;

    /// A variable's value at the point that gave the last bound.
    fn value(&self, variable: VarId) -> f64;

    /// The work so far, as [`Context`](bicut_separation::Context) counts it.
    fn work(&self) -> u64;

    /// Why the last bound holds, if it keeps that.
    fn reason(&self) -> Option<Reason> {
        None
    }
}

/// What one LP says of a variable.
pub struct Extreme {
    /// The variable.
    pub variable: VarId,
    /// One side of its range.
    pub bounds: Interval,
    /// Whether that is proven in outward-rounded arithmetic.
    pub certified: bool,
    /// The share of the old range that it removes.
    pub shrink: f64,
    /// The LP's work when it was found.
    pub work: u64,
    /// Why it holds, if the LP says.
    pub reason: Option<Reason>,
}

impl Extreme {
    /// 1 for a lower bound, and −1 for an upper one.
    pub fn sign(&self) -> f64 {
        if self.bounds.lower.is_finite() { 1.0 } else { -1.0 }
    }
}

/// One pass over the sides of some variables.
pub struct Obbt<'a> {
    model: &'a Model,
    domain: &'a Domain,
    min_shrink: f64,
    /// The sides that are still to be tried, the next one last.
    sides: Vec<Side>,
}

impl<'a> Obbt<'a> {
    /// A side is passed over once a point of the relaxation shows that it cannot gain `min_shrink` of its range.
    pub fn new(model: &'a Model, domain: &'a Domain, variables: &[VarId], min_shrink: f64) -> Self {
        let sides = variables.iter().rev().flat_map(|&variable| [-1.0, 1.0].map(|sign| Side { variable, sign }));
        Self { model, domain, min_shrink, sides: sides.collect() }
    }

    /// Keeps only some of the sides.
    pub fn retain(&mut self, keeps: impl Fn(Side) -> bool) {
        self.sides.retain(|&side| keeps(side));
    }

    /// Drops the sides that a point of the relaxation comes near.
    pub fn filter(&mut self, value: impl Fn(VarId) -> f64) {
        self.sides.retain(|side| side.shrink(self.domain, side.sign * value(side.variable)) > self.min_shrink);
    }

    /// The side that is next, unless the pass is complete.
    pub fn next_side(&self) -> Option<Side> {
        self.sides.last().copied()
    }

    /// Tries the sides in turn. Before each one and after the last, `goes_on` is told the LP's work and all that was found.
    pub fn run(
        &mut self,
        lp: &mut impl SideLp,
        deadline: Instant,
        mut goes_on: impl FnMut(u64, &[Extreme]) -> bool,
    ) -> Vec<Extreme> {
        let mut found = Vec::new();
        while goes_on(lp.work(), &found)
            && !clock::has_passed(deadline)
            && let Some(side) = self.sides.pop()
        {
            let Some(bound) = lp.minimise(side, deadline) else { continue };
            self.filter(|variable| lp.value(variable));
            let least = self.padded(side, bound.value);
            found.push(Extreme {
                variable: side.variable,
                bounds: Interval::at_least(least).scaled(side.sign),
                certified: bound.certified,
                shrink: side.shrink(self.domain, least),
                work: lp.work(),
                reason: lp.reason(),
            });
        }
        found
    }

    fn padded(&self, side: Side, least: f64) -> f64 {
        let unit = side.range(self.domain).width().min(1.0);
        let least = least - PADDING * least.abs().max(unit);
        if self.model.variables()[side.variable.index()].integer { least.ceil() } else { least }
    }
}
