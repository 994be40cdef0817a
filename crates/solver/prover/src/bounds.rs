//! The box at each time, and the steps that give the checker a bound of it.

use std::collections::HashMap;
use std::rc::Rc;

use bicut_model::{Domain, Interval, Model, Propagator, VarId};

use crate::Ledger;
use crate::polynomial::{Monomial, ONE, Polynomial};
use crate::propagation::Propagation;
use crate::writer::Writer;

/// To pay for a rounding error, any bound will do that is at most this many times as large as the box.
const ROUGHNESS: f64 = 10.0;

pub struct History<'a> {
    ledger: &'a Ledger,
    model: &'a Model,
    declared: Domain,
    /// By variable, for its lower and its upper end: the positions of its bounds in the ledger.
    positions: Vec<[Vec<usize>; 2]>,
    /// By time.
    domains: HashMap<usize, Rc<Domain>>,
    pub propagations: HashMap<usize, Rc<Propagation>>,
    pub propagator: Option<Propagator<'a>>,
}

impl<'a> History<'a> {
    pub fn new(model: &'a Model, ledger: &'a Ledger) -> Self {
        let mut positions = vec![[Vec::new(), Vec::new()]; model.variables().len()];
        for (position, bound) in ledger.bounds.iter().enumerate() {
            positions[bound.variable.index()][usize::from(bound.sign < 0.0)].push(position);
        }
        let (domains, propagations) = Default::default();
        Self { ledger, model, declared: Domain::declared(model), positions, domains, propagations, propagator: None }
    }

    /// The lower bounds of sign · variable before a time, the oldest first. All but the declared one have a position.
    fn bounds(&self, variable: VarId, sign: f64, time: usize) -> impl DoubleEndedIterator<Item = (f64, Option<usize>)> {
        let all = &self.positions[variable.index()][usize::from(sign < 0.0)];
        let earlier = all[..all.partition_point(|&position| position < time)].iter();
        let declared = (self.declared.variables[variable.index()].scaled(sign).lower, None);
        [declared].into_iter().chain(earlier.map(|&position| (self.ledger.bounds[position].cut.rhs, Some(position))))
    }

    pub fn range(&self, variable: VarId, time: usize) -> Interval {
        let least = |sign| self.bounds(variable, sign, time).next_back().map_or(f64::NEG_INFINITY, |bound| bound.0);
        Interval::new(least(1.0), -least(-1.0))
    }

    pub fn domain(&mut self, time: usize) -> Rc<Domain> {
        if !self.domains.contains_key(&time) {
            let ranges = (0..self.positions.len()).map(|index| self.range(VarId::new(index), time));
            self.domains.insert(time, Rc::new(Domain::with_variables(self.model, ranges.collect())));
        }
        self.domains[&time].clone()
    }
}

/// Where a bound is to be had.
#[derive(Clone, Copy)]
pub enum Origin {
    /// The checker has it.
    Given,
    Ledger(usize),
    /// A tightening in the propagation of the case in hand.
    Propagation(usize),
}

impl Writer<'_> {
    /// In the box of the place in hand, without what its case supposes.
    pub fn range(&self, variable: VarId) -> Interval {
        self.history.range(variable, self.here.time)
    }

    pub fn range_of(&self, Monomial(x, y): Monomial) -> Interval {
        let [first, second] = [x, y].map(|factor| factor.map_or(Interval::point(1.0), |factor| self.range(factor)));
        let product = first.times(second);
        if x == y { product.intersect(Interval::at_least(0.0)) } else { product }
    }

    /// The best lower bound of sign · monomial that the cases around suppose.
    pub fn supposed(&self, monomial: Monomial, sign: f64) -> f64 {
        let bounds = self
            .here
            .suppositions
            .iter()
            .map(|own| &own.1)
            .filter(|known| known.polynomial.terms() == [(monomial, sign)]);
        bounds.map(|known| -known.polynomial.coefficient(ONE)).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The oldest bound by which sign · variable ≥ least, since that rests on the fewest steps.
    pub fn origin(&mut self, variable: VarId, sign: f64, least: f64) -> Option<Origin> {
        if self.supposed(Monomial::variable(variable), sign) >= least {
            return Some(Origin::Given);
        }
        let known = self.history.bounds(variable, sign, self.here.time).find(|bound| bound.0 >= least);
        match known {
            Some((_, position)) => Some(position.map_or(Origin::Given, Origin::Ledger)),
            None => self.here.propagation.as_ref()?.reaching(variable, sign, least).map(Origin::Propagation),
        }
    }

    pub fn fetch(&mut self, origin: Origin) {
        match (origin, self.here.propagation.clone()) {
            (Origin::Ledger(position), _) if self.is_trial => {
                let claim = Polynomial::of_cut(&self.ledger.bounds[position].cut).as_claim();
                self.step(format_args!("assume{claim}"));
            }
            (Origin::Ledger(position), _) => _ = self.cut(&self.ledger.bounds[position].cut),
            (Origin::Propagation(position), Some(propagation)) => self.tightening(&propagation, position),
            _ => {}
        }
    }

    /// Gives the checker one end of a variable's range.
    pub fn require(&mut self, variable: VarId, sign: f64) {
        let least = self.range(variable).scaled(sign).lower;
        self.origin(variable, sign, least).into_iter().for_each(|origin| self.fetch(origin));
    }

    pub fn require_range(&mut self, variable: VarId) {
        self.require(variable, 1.0);
        self.require(variable, -1.0);
    }

    /// Gives it a range that is not far larger.
    pub fn require_roughly(&mut self, variable: VarId) {
        let range = self.range(variable);
        for sign in [1.0, -1.0] {
            let least = range.scaled(sign).lower;
            let rough = if range.is_bounded() { -ROUGHNESS * range.magnitude().max(1.0) } else { least };
            self.origin(variable, sign, rough).into_iter().for_each(|origin| self.fetch(origin));
        }
    }
}

/// The name of an end of a monomial's range, as a fact.
pub fn end_name(monomial: Monomial, sign: f64) -> String {
    format!("{}{monomial}", if sign > 0.0 { 'L' } else { 'U' })
}
