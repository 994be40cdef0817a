//! A model while it gets its auxiliary variables and their rows.

use std::collections::HashSet;

use bicut_basics::compensated::Compensated;
use bicut_model::rewriting::{Definition, Formula, Function, Rewriting, Rewritten};
use bicut_model::{Interval, MAX_MAGNITUDE, ModelBuilder, Quadratic, RowId, VarId};

use super::Place;
use super::ranges::Ranges;
use crate::limits::Counted;
use crate::polynomial::Polynomial;
use crate::{InputError, functions, numbers};

pub struct Draft {
    pub builder: ModelBuilder,
    pub ranges: Ranges,
    pub rewriting: Rewriting,
    /// The variable of each function so far, unless it was left out.
    pub function_variables: Vec<Option<VarId>>,
    /// The variables that some row keeps from zero, although their ranges may hold it.
    pub nonzero: HashSet<VarId>,
    /// The sums whose values are all whole.
    pub integral_sums: HashSet<VarId>,
    /// The variables with a linear or a piecewise-linear cost.
    pub has_cost: HashSet<VarId>,
    /// That of the construct in hand.
    pub place: Place,
    /// The names of the file that an auxiliary variable might be given.
    taken_names: HashSet<String>,
    variables: usize,
    binaries: usize,
    products: usize,
    terms: usize,
}

impl Draft {
    pub fn new(mut builder: ModelBuilder) -> Self {
        let costs = builder.objective_mut().1.terms().0.iter().filter(|term| term.1 != 0.0);
        let has_cost = costs.map(|term| term.0).collect();
        let names = builder.variables().iter().map(|variable| &variable.name);
        let terms = builder.rows().iter().map(|row| row.1.terms().0.len() + row.1.terms().1.len());
        Self {
            ranges: Ranges::new(&builder),
            taken_names: names.filter(|name| name.starts_with('~')).cloned().collect(),
            terms: terms.sum(),
            rewriting: Rewriting::default(),
            function_variables: Vec::new(),
            nonzero: nonzero_factors(&builder),
            integral_sums: HashSet::new(),
            has_cost,
            place: Place::unknown(),
            variables: 0,
            binaries: 0,
            products: 0,
            builder,
        }
    }

    pub fn finish(mut self) -> ModelBuilder {
        self.builder.set_rewriting(self.rewriting);
        self.builder
    }

    /// Does the work of one place, which its rows and its error then name.
    pub fn at<T>(&mut self, place: &Place, work: impl FnOnce(&mut Self) -> Result<T, String>) -> Result<T, InputError> {
        self.place = place.clone();
        work(self).map_err(|cause| place.error(cause))
    }

    /// Rewrites one construct, and lists it with what it has needed.
    pub fn listed<T>(&mut self, construct: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        let (binaries, products) = (self.binaries, self.products);
        let result = work(self);
        self.rewriting.constructs.push(Rewritten {
            construct,
            place: self.place.text.clone(),
            binaries: self.binaries - binaries,
            has_product: self.products > products,
        });
        result
    }

    /// A polynomial with variables in place of its functions, merged.
    pub fn resolved(&self, polynomial: &Polynomial) -> Polynomial {
        let mut resolved = polynomial.clone();
        for (factors, _) in &mut resolved.0 {
            for factor in factors.iter_mut() {
                if let Some(position) = functions::position(*factor) {
                    *factor = self.function_variables[position].expect("a function that is used has a variable");
                }
            }
            factors.sort_unstable();
        }
        resolved.merged()
    }

    /// Adds a variable for each of some bounds, and their definition. Their names are such as `~ratio3`.
    pub fn define_all(
        &mut self,
        kind: &str,
        bounds: impl IntoIterator<Item = Interval>,
        function: Function,
        arguments: &[Polynomial],
    ) -> Result<Vec<VarId>, String> {
        let is_binary = matches!(function, Function::LargestCase | Function::HeaviestCase(_));
        let mut variables = Vec::new();
        for bounds in bounds {
            self.variables += 1;
            let mut name = format!("~{kind}{}", self.variables);
            while self.taken_names.contains(&name) {
                name.push('_');
            }
            let id = self.builder.add_variable(name, storable(bounds));
            Counted::Variables.admit(self.builder.variable_count())?;
            self.builder.variable_mut(id).integer = is_binary;
            self.binaries += usize::from(is_binary);
            self.ranges.narrow(id, bounds);
            variables.push(id);
        }
        self.rewriting.definitions.push(Definition {
            variables: variables.clone(),
            function,
            arguments: arguments.iter().map(Formula::from).collect(),
            place: self.place.text.clone(),
        });
        Ok(variables)
    }

    pub fn define(
        &mut self,
        kind: &str,
        bounds: Interval,
        function: Function,
        arguments: &[Polynomial],
    ) -> Result<VarId, String> {
        Ok(self.define_all(kind, [bounds], function, arguments)?[0])
    }

    pub fn add_row(&mut self, body: Polynomial, bounds: Interval) -> Result<(), String> {
        self.add_row_with(Quadratic::default(), body, bounds)
    }

    /// A row that holds by the definitions of its variables.
    pub fn add_exact_row(&mut self, body: Polynomial, bounds: Interval) -> Result<(), String> {
        self.add_row(body, bounds)?;
        self.rewriting.exact_rows.push(RowId::new(self.builder.rows().len() - 1));
        Ok(())
    }

    pub fn add_row_with(&mut self, mut terms: Quadratic, more: Polynomial, bounds: Interval) -> Result<(), String> {
        let constant = self.add_terms(&mut terms, more)?;
        let shifted = |side: f64| (Compensated::from(side) - constant).value();
        self.builder.add_row(&*self.place.name, terms, Interval::new(shifted(bounds.lower), shifted(bounds.upper)));
        Counted::Rows.admit(self.builder.rows().len())
    }

    /// The terms must have no constant.
    pub fn add_to_objective(&mut self, more: Polynomial) -> Result<(), String> {
        let mut terms = std::mem::take(self.builder.objective_mut().1);
        self.add_terms(&mut terms, more)?;
        *self.builder.objective_mut().1 = terms;
        Ok(())
    }

    /// Returns the polynomial's constant.
    fn add_terms(&mut self, terms: &mut Quadratic, polynomial: Polynomial) -> Result<Compensated, String> {
        let mut constant = Compensated::default();
        for (factors, a) in polynomial.merged().0 {
            let coefficient = numbers::moderate(a.value())?;
            let is_square = factors.len() > 2 && factors.chunks(2).all(|pair| pair.len() == 2 && pair[0] == pair[1]);
            if is_square {
                // As the square of its root, an even power gets tangents.
                let half = factors.iter().copied().step_by(2);
                let root = half.reduce(|product, factor| self.builder.partial_product(product, factor));
                root.inspect(|&root| _ = terms.add_product(coefficient, root, root));
            } else if factors.is_empty() {
                constant = a;
            } else {
                self.builder.add_monomial(terms, coefficient, &factors);
            }
            self.products += usize::from(factors.len() > 1);
            self.terms += 1;
            Counted::Terms.admit(self.terms)?;
            Counted::Variables.admit(self.builder.variable_count())?;
        }
        Ok(constant)
    }
}

/// Those of the rows such as x y ≥ 1.
fn nonzero_factors(builder: &ModelBuilder) -> HashSet<VarId> {
    let factors = builder.rows().iter().filter_map(|(_, terms, bounds)| match terms.terms() {
        ([], &[(x, y, _)]) if bounds.distance(0.0) > 0.0 => Some([x, y]),
        _ => None,
    });
    factors.flatten().collect()
}

/// A range without the ends that are too large for a model.
fn storable(range: Interval) -> Interval {
    let end = |end: f64, open: f64| if end.abs() < MAX_MAGNITUDE { end + 0.0 } else { open };
    Interval::new(end(range.lower, f64::NEG_INFINITY), end(range.upper, f64::INFINITY))
}
