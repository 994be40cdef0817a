//! A model while it is being reduced.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::decimal::{enclosure, enclosure_of};
use bicut_basics::rounding::sum_error;
use bicut_model::{Domain, Interval, MAX_MAGNITUDE, Model, ModelBuilder, Propagator, Sense, VarId, Variable};

use crate::sum::{Sum, Term};

/// A row without a finite side is removed.
#[derive(Clone)]
pub struct DraftRow {
    pub name: String,
    pub sum: Sum,
    pub bounds: Interval,
}

/// The value of a removed variable.
pub struct Definition {
    pub variable: usize,
    pub sum: Sum,
    pub bounds: Interval,
}

impl Definition {
    pub fn value(&self, values: &[f64]) -> f64 {
        self.bounds.nearest(self.sum.value(values))
    }
}

pub struct Draft {
    /// All of the original's, also the removed ones, which occur nowhere.
    pub variables: Vec<Variable>,
    pub rows: Vec<DraftRow>,
    pub cost: Sum,
    sense: Sense,
    tolerance: f64,
    pub deadline: Instant,
    pub is_removed: Vec<bool>,
    /// The factors of product-only pairs, which their handler needs as they are.
    pub is_protected: Vec<bool>,
    pub definitions: Vec<Definition>,
    pub changes: usize,
    pub is_given_up: bool,
}

impl Draft {
    pub fn new(model: &Model, deadline: Instant) -> Self {
        let rows = model.rows().iter().map(|row| DraftRow {
            name: row.name.clone(),
            sum: Sum::of(model, &row.expression),
            bounds: row.bounds,
        });
        let mut cost = Sum::of(model, model.cost());
        cost.set(Term::Constant, model.cost_constant());
        let mut is_protected = vec![false; model.variables().len()];
        for (&(x, y), _) in model.products().iter().zip(model.pair_costs()).filter(|(_, cost)| cost.is_some()) {
            is_protected[x.index()] = true;
            is_protected[y.index()] = true;
        }
        Self {
            variables: model.variables().to_vec(),
            rows: rows.collect(),
            cost,
            sense: model.sense(),
            tolerance: model.tolerance(),
            deadline,
            is_removed: vec![false; is_protected.len()],
            is_protected,
            definitions: Vec::new(),
            changes: 0,
            is_given_up: false,
        }
    }

    /// The variables that may be changed.
    pub fn open_variables(&self) -> Vec<usize> {
        (0..self.variables.len()).filter(|&x| !self.is_removed[x] && !self.is_protected[x]).collect()
    }

    pub fn is_binary(&self, x: usize) -> bool {
        self.variables[x].integer && self.variables[x].bounds == Interval::UNIT
    }

    /// For each variable, the rows in which it occurs.
    pub fn occurrences(&self) -> Vec<Vec<usize>> {
        let mut rows_of = vec![Vec::new(); self.variables.len()];
        for (index, row) in self.rows.iter().enumerate() {
            row.sum.terms().flat_map(|(term, _)| term.variables()).for_each(|x| rows_of[x].push(index));
        }
        rows_of.iter_mut().for_each(Vec::dedup);
        rows_of
    }

    pub fn remove(&mut self, variable: usize, sum: Sum) {
        self.definitions.push(Definition { variable, sum, bounds: self.variables[variable].bounds });
        self.is_removed[variable] = true;
        self.changes += 1;
    }

    /// An interval that holds a term all over the box of the file's decimals.
    pub fn range(&self, term: Term) -> Interval {
        let bounds = term.variables().map(|x| enclosure_of(self.variables[x].bounds));
        let range = bounds.fold(Interval::point(1.0), Interval::times);
        if matches!(term, Term::Product(x, y) if x == y) { range.intersect(Interval::at_least(0.0)) } else { range }
    }

    pub fn activity(&self, terms: impl Iterator<Item = (Term, f64)>) -> Interval {
        terms.map(|(term, a)| self.range(term).times(enclosure(a))).fold(Interval::point(0.0), Interval::plus)
    }

    /// The model of some variables, which must hold all that occur.
    fn build(&self, kept: &[usize]) -> Option<Model> {
        let (mut builder, mut ids) = (ModelBuilder::default(), vec![VarId::new(0); self.variables.len()]);
        for &x in kept {
            ids[x] = builder.add_variable(&self.variables[x].name, self.variables[x].bounds);
            builder.variable_mut(ids[x]).integer = self.variables[x].integer;
        }
        for row in self.rows.iter().filter(|row| row.bounds != Interval::ALL) {
            builder.add_row(&row.name, row.sum.quadratic(1.0, |x| ids[x]), row.bounds);
        }
        let sign = self.sense.sign();
        builder.set_objective(self.sense, self.cost.quadratic(sign, |x| ids[x]), sign * self.cost.get(Term::Constant));
        Some(builder.build().ok()?.with_tolerance(self.tolerance))
    }

    /// With the removed variables, so that positions stay.
    pub fn model(&self) -> Option<Model> {
        self.build(&Vec::from_iter(0..self.variables.len()))
    }

    /// Without them, and with the position of each variable that is left.
    pub fn compact(&self) -> Option<(Model, Vec<usize>)> {
        let kept: Vec<usize> = (0..self.variables.len()).filter(|&x| !self.is_removed[x]).collect();
        Some((self.build(&kept)?, kept))
    }

    /// `None` if propagation finds no point, or the deadline passes.
    pub fn tighten_bounds(&mut self) -> Option<()> {
        let model = self.model()?;
        let mut domain = Domain::any(&model).ok().filter(|_| !clock::has_passed(self.deadline))?;
        Propagator::new(&model).tighten_all(&mut domain).then(|| self.take_bounds(&domain))
    }

    pub fn take_bounds(&mut self, domain: &Domain) {
        for x in self.open_variables() {
            // A derived bound is taken for a decimal from now on, which may lie on either side of it.
            let old = self.variables[x].bounds;
            let derived = enclosure_of(domain.variables[x]).intersect(old);
            let end = |derived: f64, old: f64| if derived.abs() < MAX_MAGNITUDE { derived } else { old };
            let new = Interval::new(end(derived.lower, old.lower), end(derived.upper, old.upper));
            self.changes += usize::from(new != old);
            self.variables[x].bounds = new;
        }
    }

    /// Removes the rows that the bounds imply, but for a rounding error of their sides.
    pub fn remove_redundant_rows(&mut self) {
        for index in 0..self.rows.len() {
            let DraftRow { sum, bounds, .. } = &self.rows[index];
            let Interval { lower, upper } = self.activity(sum.terms());
            let is_met = |least: f64, side: f64| least >= side - sum_error(0, side.abs());
            if *bounds != Interval::ALL && is_met(lower, bounds.lower) && is_met(-upper, -bounds.upper) {
                self.remove_row(index);
            }
        }
    }

    pub fn remove_row(&mut self, index: usize) {
        self.rows[index].sum = Sum::default();
        self.rows[index].bounds = Interval::ALL;
        self.changes += 1;
    }
}
