//! The steps that repeat a propagation, as far as a bound rests on them.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use bicut_model::trace::{Cause, Conflict, Tightening, Trace};
use bicut_model::{Domain, Interval, Propagator, RowId, VarId};

use crate::polynomial::{Monomial, ONE, Polynomial};
use crate::writer::Writer;

/// In a case, propagation visits this many rows and products. No family goes further.
const MAX_VISITS: usize = 300;

pub struct Propagation {
    trace: Trace,
    /// By atom, and whether it is the lower end: the positions of its tightenings.
    positions: HashMap<(usize, bool), Vec<usize>>,
    is_written: Vec<Cell<bool>>,
}

impl Propagation {
    fn new(trace: Trace) -> Rc<Self> {
        let mut positions: HashMap<_, Vec<usize>> = HashMap::new();
        for (position, tightening) in trace.tightenings.iter().enumerate() {
            positions.entry((tightening.atom, tightening.sign > 0.0)).or_default().push(position);
        }
        Rc::new(Self { is_written: vec![Cell::new(false); trace.tightenings.len()], trace, positions })
    }

    fn of_end(&self, atom: usize, sign: f64) -> &[usize] {
        self.positions.get(&(atom, sign > 0.0)).map_or(&[], Vec::as_slice)
    }

    /// The first tightening by which sign · variable ≥ least.
    pub fn reaching(&self, variable: VarId, sign: f64, least: f64) -> Option<usize> {
        let mut positions = self.of_end(variable.index(), sign).iter().copied();
        positions.find(|&position| self.trace.tightenings[position].least >= least)
    }
}

impl Writer<'_> {
    /// That of the whole box in hand.
    fn propagation_of_box(&mut self) -> Rc<Propagation> {
        let (model, time) = (self.model, self.here.time);
        let domain = self.history.domain(time);
        let traced = || Propagation::new(Trace::of(model, Domain::clone(&domain)));
        self.history.propagations.entry(time).or_insert_with(traced).clone()
    }

    /// Returns whether propagation gives sign · variable ≥ least, and if so writes its steps.
    pub fn propagate(&mut self, variable: VarId, sign: f64, least: f64) -> bool {
        let propagation = self.propagation_of_box();
        propagation.reaching(variable, sign, least).map(|position| self.tightening(&propagation, position)).is_some()
    }

    /// Shows that the box has no point, or that the two sides of a row cross.
    pub fn empty_box(&mut self) {
        let domain = self.history.domain(self.here.time);
        if let Some(index) = self.model.rows().iter().position(|row| row.bounds.is_empty()) {
            self.contradiction(&format!(" 1 Lr{index} 1 Ur{index}"));
        } else if let Some(atom) = domain.variables.iter().position(|range| range.is_empty()) {
            self.conflict(&Propagation::new(Trace { tightenings: Vec::new(), conflict: Some(Conflict::Range(atom)) }));
        } else {
            let propagation = self.propagation_of_box();
            self.conflict(&propagation);
        }
    }

    /// If the case in hand supposes a bound, propagates that. Returns whether it leaves no point, and if so writes why.
    pub fn refute_case(&mut self) -> bool {
        let Some(supposed) = self.here.suppositions.last().map(|own| own.1.polynomial.clone()) else { return false };
        let &[(Monomial(None, Some(variable)), a)] = supposed.terms() else { return false };
        if a.abs() != 1.0 {
            return false;
        }
        let mut domain = Domain::clone(&self.history.domain(self.here.time));
        let range = &mut domain.variables[variable.index()];
        *range = range.intersect(Interval::at_least(-supposed.coefficient(ONE)).scaled(a));
        let trace = match range.is_empty() {
            true => Trace { tightenings: Vec::new(), conflict: Some(Conflict::Range(variable.index())) },
            false => {
                let propagator = self.history.propagator.get_or_insert_with(|| Propagator::new(self.model));
                propagator.trace_from(&mut domain, variable, MAX_VISITS)
            }
        };
        let propagation = Propagation::new(trace);
        self.here.propagation = Some(propagation.clone());
        self.conflict(&propagation)
    }

    /// Returns whether there is one.
    fn conflict(&mut self, propagation: &Propagation) -> bool {
        let end = propagation.trace.tightenings.len();
        match propagation.trace.conflict {
            Some(Conflict::Row(row, sign)) => {
                self.require_terms(propagation, (row, sign), None, end);
                let side = self.side(row, sign);
                self.contradiction(&format!(" 1 {}", side.name));
            }
            Some(Conflict::Range(atom)) => {
                self.require_ends(propagation, atom, end);
                let monomial = self.monomial(atom);
                self.contradiction(&format!(" 1 L{monomial} 1 U{monomial}"));
            }
            None => return false,
        }
        true
    }

    fn monomial(&self, atom: usize) -> Monomial {
        match atom.checked_sub(self.model.variables().len()).map(|product| self.model.products()[product]) {
            Some((x, y)) => Monomial::product(x, y),
            None => Monomial::variable(VarId::new(atom)),
        }
    }

    /// Gives the checker the lower bound that sign · atom had before a position.
    fn require_end(&mut self, propagation: &Propagation, atom: usize, sign: f64, before: usize) {
        match (propagation.of_end(atom, sign).iter().rfind(|&&position| position < before), self.monomial(atom)) {
            (Some(&position), _) => self.tightening(propagation, position),
            (None, Monomial(None, Some(variable))) => self.require(variable, sign),
            (None, product) => product.factors().for_each(|factor| self.require_range(factor)),
        }
    }

    fn require_ends(&mut self, propagation: &Propagation, atom: usize, before: usize) {
        self.require_end(propagation, atom, 1.0, before);
        self.require_end(propagation, atom, -1.0, before);
    }

    /// Likewise for the ends at which the terms of a side are largest. Returns the coefficient of the one atom that is spared.
    fn require_terms(
        &mut self,
        propagation: &Propagation,
        (row, sign): (RowId, f64),
        spared: Option<usize>,
        before: usize,
    ) -> f64 {
        let (expression, variables) = (&self.model.rows()[row.index()].expression, self.model.variables().len());
        let linear = expression.linear.iter().map(|&(id, a)| (id.index(), a));
        let mut coefficient = 0.0;
        for (atom, a) in linear.chain(expression.products.iter().map(|&(id, a)| (variables + id.index(), a))) {
            if Some(atom) == spared {
                coefficient = a;
            } else {
                self.require_end(propagation, atom, -sign * a.signum(), before);
            }
        }
        coefficient
    }

    pub fn tightening(&mut self, propagation: &Propagation, position: usize) {
        if propagation.is_written[position].replace(true) {
            return;
        }
        let Tightening { atom, sign, least, cause } = propagation.trace.tightenings[position];
        let monomial = self.monomial(atom);
        let claim = Polynomial::from_iter([(ONE, -least), (monomial, sign)]);
        match cause {
            Cause::Row(row, side) => {
                let coefficient = self.require_terms(propagation, (row, side), Some(atom), position);
                let side = self.side(row, side);
                self.claim("sum", claim, &format!(" 1/{:e} {}", coefficient.abs(), side.name));
            }
            Cause::Ellipsoid(row, side) => {
                let side = self.side(row, side);
                side.polynomial.variables().iter().for_each(|id| self.require_ends(propagation, id.index(), position));
                let factors = propagation.trace.tightenings.iter().filter(|other| other.cause == cause);
                let factors = Vec::from_iter(factors.map(|other| VarId::new(other.atom)));
                self.ellipsoid(&side, factors, (VarId::new(atom), sign, least));
            }
            // The checker multiplies ranges itself.
            Cause::Factors => {
                monomial.factors().for_each(|factor| self.require_ends(propagation, factor.index(), position))
            }
            Cause::Product(id) => {
                let whole = self.model.variables().len() + id.index();
                let product = self.monomial(whole);
                for atom in product.factors().map(VarId::index).chain([whole]) {
                    self.require_ends(propagation, atom, position);
                }
                self.claim("divide", claim, &format!(" {product}"));
            }
        }
    }
}
