//! What is left of the functions and the logic of a file once they are rewritten as bilinear rows.
//!
//! Each auxiliary variable has a definition. A solution takes its auxiliary values from those, and never from a solver, so
//! its rows are checked against the functions as the user wrote them.

mod curve;
mod definition;

use std::sync::Arc;

pub use curve::{Corner, Curve};
pub use definition::{Definition, Formula, Function};

use crate::{Model, RowId, VarId, Violation};

/// One construct of a file, and the form that it was given.
#[derive(Clone, Debug, PartialEq)]
pub struct Rewritten {
    /// Such as "ratio".
    pub construct: &'static str,
    /// Such as "row `purity`".
    pub place: Arc<str>,
    /// How many binary variables it has brought.
    pub binaries: usize,
    /// Whether its rows hold a product.
    pub has_product: bool,
}

/// A quotient whose denominator may be zero or change its sign, for all that the bounds say.
#[derive(Clone, Debug, PartialEq)]
pub struct OpenDenominator {
    /// Where the quotient stands.
    pub place: Arc<str>,
    /// The variable of the quotient.
    pub quotient: VarId,
    /// That of the denominator.
    pub denominator: VarId,
    /// It is assumed to stay this far from zero. With a margin of zero, nothing is assumed.
    pub margin: f64,
}

/// The auxiliary variables of a model, and where they come from.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rewriting {
    /// Each comes after those that it depends on.
    pub definitions: Vec<Definition>,
    /// The rows that hold by those definitions. They have no data that could have been rounded.
    pub exact_rows: Vec<RowId>,
    /// What was rewritten.
    pub constructs: Vec<Rewritten>,
    /// What a result must mention.
    pub open_denominators: Vec<OpenDenominator>,
}

impl Rewriting {
    /// The same in a model whose variables and rows have these new ids.
    pub(crate) fn renumbered(&self, variables: &[VarId], rows: &[RowId]) -> Self {
        let mut moved = self.clone();
        let renumber = |id: &mut VarId| *id = variables[id.index()];
        for definition in &mut moved.definitions {
            definition.variables.iter_mut().for_each(renumber);
            let terms = definition.arguments.iter_mut().flat_map(|formula| &mut formula.0);
            terms.flat_map(|(factors, _)| factors).for_each(renumber);
        }
        for open in &mut moved.open_denominators {
            renumber(&mut open.quotient);
            renumber(&mut open.denominator);
        }
        moved.exact_rows.iter_mut().for_each(|row| *row = rows[row.index()]);
        moved
    }
}

impl Model {
    /// What its reader has rewritten.
    #[doc(hidden)]
    pub fn rewriting(&self) -> &Rewriting {
        &self.rewriting
    }

    /// For each variable, whether bicut has added it for a function, a condition or a part of a monomial.
    pub fn auxiliary_variables(&self) -> Vec<bool> {
        let mut is_auxiliary = vec![false; self.variables.len()];
        let defined = self.rewriting.definitions.iter().flat_map(|definition| &definition.variables);
        let parts = self.partial_products.iter().map(|part| &part.variable);
        defined.chain(parts).for_each(|id| is_auxiliary[id.index()] = true);
        is_auxiliary
    }

    /// The values of another reading of the same file, which may end in other auxiliary variables, as values of this one.
    #[doc(hidden)]
    pub fn fitted(&self, values: &[f64]) -> Vec<f64> {
        let last_written = self.auxiliary_variables().iter().rposition(|&is_auxiliary| !is_auxiliary);
        let written = last_written.map_or(0, |position| position + 1);
        let mut values = values.to_vec();
        if written <= values.len() && written < self.variables.len() {
            values.resize(self.variables.len(), 0.0);
        }
        values
    }

    /// A factor that lacks a bound, as a message names it.
    #[doc(hidden)]
    pub fn describe_factor(&self, mut id: VarId) -> String {
        // A part of a monomial is unbounded for the sake of a factor.
        for part in self.partial_products.iter().rev() {
            let (x, y) = self.products[part.product.index()];
            if part.variable == id {
                id = if self.variables[y.index()].bounds.is_bounded() { x } else { y };
            }
        }
        match self.rewriting.definitions.iter().find(|definition| definition.variables.contains(&id)) {
            Some(Definition { function, place, .. }) => format!("{} in {place}", function.noun()),
            None => format!("the factor `{}`", self.variables[id.index()].name),
        }
    }

    /// Computes the auxiliary variables from the user's. One whose function is undefined keeps its value, and is the error.
    pub(crate) fn complete(&self, values: &mut [f64]) -> Result<(), Violation> {
        let definitions = &self.rewriting.definitions;
        self.multiply_parts(values);
        let mut outcome = Ok(());
        for definition in definitions {
            if let Err(cause) = definition.evaluate(values) {
                outcome = outcome.and(Err(Violation::Undefined { place: definition.place.to_string(), cause }));
            }
        }
        // The functions have seen each sum's true value. What its bounds take off now, its row must tolerate.
        for id in definitions.iter().filter(|definition| definition.function.is_sum()).flat_map(|sum| &sum.variables) {
            values[id.index()] = self.variables[id.index()].bounds.nearest(values[id.index()]);
        }
        if !definitions.is_empty() {
            self.multiply_parts(values);
        }
        outcome
    }

    fn multiply_parts(&self, values: &mut [f64]) {
        for part in &self.partial_products {
            let (x, y) = self.products[part.product.index()];
            values[part.variable.index()] = values[x.index()] * values[y.index()];
        }
    }
}
