//! Functions and logic as the rows of a bilinear program, once a file's bounds are all known.
//!
//! The variables and rows that are made here count in a model's hash, which stored records hold.

mod arithmetic;
mod cases;
mod draft;
mod logic;
mod piecewise;
mod ranges;
mod statement;
mod uses;

use bicut_model::{Interval, Model, ModelBuilder, Quadratic};
use draft::Draft;
pub use piecewise::{Piecewise, Slopes};
pub use statement::{General, Place, SetKind, Statement, ordered_set};

use crate::InputError;
use crate::functions::Functions;
use crate::polynomial::Polynomial;

/// The model of a builder that holds a file's plain rows, with the file's other statements.
pub fn rewrite(
    mut builder: ModelBuilder,
    mut functions: Functions,
    mut statements: Vec<(Place, Statement)>,
) -> Result<Model, InputError> {
    for (place, statement) in &mut statements {
        statement.settle_domains(&mut builder);
        statement.name_functions(&mut functions).map_err(|cause| place.error(cause))?;
    }
    let uses = uses::of_functions(&functions, &statements, builder.objective_mut().0);
    if !statements.is_empty() || uses.iter().any(Option::is_some) {
        let mut draft = Draft::new(builder);
        for (node, usage) in functions.nodes.iter().zip(uses) {
            draft.add_function(node, usage)?;
        }
        for (place, statement) in statements {
            draft.at(&place, |draft| draft.add_statement(statement))?;
        }
        builder = draft.finish();
    }
    builder.build().map_err(|error| InputError::new(error.to_string()))
}

impl Draft {
    fn add_statement(&mut self, statement: Statement) -> Result<(), String> {
        match statement {
            Statement::Row { terms, pending, bounds } => self.add_row_with(terms, self.resolved(&pending), bounds),
            Statement::Objective(terms) => self.add_to_objective(self.resolved(&terms)),
            Statement::Indicator { switch, is_on, body, bounds } => self.add_indicator(switch, is_on, &body, bounds),
            Statement::Complementary { body, variable } => self.add_complementarity(self.resolved(&body), variable),
            Statement::Set { kind, members } => self.add_set(kind, &members),
            Statement::SemiContinuous { variable, when_on } => self.add_semi_continuous(variable, when_on),
            Statement::General { result, function, arguments } => self.add_and_or(result, function, arguments),
            Statement::Piecewise(piecewise) => self.add_piecewise(piecewise),
        }
    }
}

impl Statement {
    /// Changes the bounds and types that it implies, before anything is derived from them.
    fn settle_domains(&mut self, builder: &mut ModelBuilder) {
        let binaries = match self {
            Self::SemiContinuous { variable, when_on } => {
                let bounds = &mut builder.variable_mut(*variable).bounds;
                *when_on = *bounds;
                *bounds = if bounds.is_empty() { Interval::point(0.0) } else { bounds.hull(Interval::point(0.0)) };
                return;
            }
            Self::Indicator { switch, .. } => vec![*switch],
            Self::General { result, function: General::And | General::Or, arguments } => {
                arguments.iter().flat_map(Polynomial::factors).chain([*result]).collect()
            }
            _ => return,
        };
        // Gurobi takes these for binary, whatever their declaration, and writes them undeclared.
        for id in binaries {
            let variable = builder.variable_mut(id);
            variable.integer = true;
            variable.bounds = variable.bounds.intersect(Interval::UNIT);
        }
    }

    /// Turns a general constraint into a row with a function, where there is one for it.
    fn name_functions(&mut self, functions: &mut Functions) -> Result<(), String> {
        let Self::General { result, function, arguments } = self else { return Ok(()) };
        let mut sizes = |arguments: &[Polynomial]| -> Result<Vec<Polynomial>, String> {
            arguments.iter().map(|argument| functions.absolute(argument.clone())).collect()
        };
        let value = match function {
            General::And | General::Or => return Ok(()),
            General::SumOfSizes => sizes(arguments)?.into_iter().collect(),
            General::LargestSize => sizes(arguments).and_then(|sizes| functions.maximum(sizes))?,
            General::Length => functions.square_root(arguments.iter().map(|x| x.times(x)).collect())?,
            General::Maximum => functions.maximum(std::mem::take(arguments))?,
            General::Minimum => functions.minimum(std::mem::take(arguments))?,
        };
        let pending = Polynomial::variable(*result).minus(value);
        *self = Self::Row { terms: Quadratic::default(), pending, bounds: Interval::point(0.0) };
        Ok(())
    }
}
