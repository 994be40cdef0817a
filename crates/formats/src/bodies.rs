//! The rows and the objective of an NL or OSiL file, from the pieces in which the file gives them to the model.

use bicut_basics::compensated::Compensated;
use bicut_model::{Interval, Model, ModelBuilder, Quadratic, Sense, VarId};

use crate::expression::Expander;
use crate::functions::{self, Node, has_function};
use crate::limits::Counted;
use crate::polynomial::{Polynomial, Term};
use crate::rewrite::{Place, Statement, rewrite};
use crate::{InputError, numbers};

/// The square of a longer sum is not multiplied out.
const MAX_EXPANDED_TERMS: usize = 100;
/// Nor is that of a sum with a term that can be larger than this: the products would cancel to a visible rounding error.
const MAX_EXPANDED_TERM: f64 = 1e4;
/// A larger constant would go to the row's side, and widen its tolerance.
const MAX_EXPANDED_CONSTANT: f64 = 1e2;

/// The left-hand side of a row, or the objective, as it is collected from several parts of a file.
#[derive(Clone, Default)]
pub struct Body {
    pub terms: Quadratic,
    pub constant: Compensated,
    /// The terms that hold a function. They wait until all bounds are known.
    pub pending: Polynomial,
}

impl Body {
    /// Adds a polynomial, and its terms to `count`.
    pub fn add(&mut self, polynomial: Polynomial, builder: &mut ModelBuilder, count: &mut usize) -> Result<(), String> {
        let Polynomial(terms) = polynomial.merged();
        *count += terms.len();
        Counted::Terms.admit(*count)?;
        for term in terms {
            let coefficient = numbers::moderate(term.1.value())?;
            if has_function(&term) {
                self.pending.0.push(term);
            } else if term.0.is_empty() {
                self.constant = self.constant + term.1;
            } else {
                builder.add_monomial(&mut self.terms, coefficient, &term.0);
                Counted::Variables.admit(builder.variable_count())?;
            }
        }
        Ok(())
    }
}

/// What a row says of its body.
#[derive(Clone, Copy)]
pub enum Requirement {
    Within(Interval),
    ComplementaryTo(VarId),
}

/// All that a file has given.
#[derive(Default)]
pub struct Bodies {
    pub builder: ModelBuilder,
    pub expander: Expander,
    pub rows: Vec<(String, Requirement, Body)>,
    pub objective: (Sense, Body),
    pub statements: Vec<(Place, Statement)>,
    pub terms: usize,
}

impl Bodies {
    pub fn into_model(mut self) -> Result<Model, InputError> {
        self.multiply_out_squares().map_err(InputError::new)?;
        let Self { mut builder, expander, rows, objective: (sense, objective), mut statements, .. } = self;
        builder.set_objective(sense, objective.terms, objective.constant.value());
        if !objective.pending.0.is_empty() {
            statements.push((Place::objective(), Statement::Objective(objective.pending)));
        }
        for (name, requirement, Body { terms, constant, pending }) in rows {
            match requirement {
                Requirement::Within(bounds) => {
                    let shifted = |side: f64| (Compensated::from(side) - constant).value();
                    let bounds = Interval::new(shifted(bounds.lower), shifted(bounds.upper));
                    match pending.0.is_empty() {
                        true => builder.add_row(name, terms, bounds),
                        false => statements.push((Place::row(&name), Statement::Row { terms, pending, bounds })),
                    }
                }
                Requirement::ComplementaryTo(variable) => {
                    let constant = Polynomial(vec![(Vec::new(), constant)]);
                    let body = Polynomial::from(&terms).plus(pending).plus(constant);
                    statements.push((Place::row(&name), Statement::Complementary { body, variable }));
                }
            }
        }
        rewrite(builder, expander.functions, statements)
    }

    /// A linear sum that is only squared needs no variable. A quadratic model is then the same in every format.
    fn multiply_out_squares(&mut self) -> Result<(), String> {
        let functions = &self.expander.functions;
        let mut is_expanded = Vec::from_iter(functions.nodes.iter().map(|node| self.is_short_sum(node)));
        let bodies = self.rows.iter().map(|row| &row.2).chain([&self.objective.1]);
        let in_bodies = bodies.flat_map(|body| &body.pending.0).filter(|term| squared(term).is_none());
        let in_functions = functions.nodes.iter().flat_map(|node| node.arguments()).flat_map(|argument| &argument.0);
        for factor in in_bodies.chain(in_functions).flat_map(|term| &term.0) {
            functions::position(*factor).inspect(|&position| is_expanded[position] = false);
        }
        for body in self.rows.iter_mut().map(|row| &mut row.2).chain([&mut self.objective.1]) {
            let mut squares = Polynomial::default();
            for term in std::mem::take(&mut body.pending.0) {
                let position = squared(&term).filter(|&position| is_expanded[position]);
                let node = position.map(|position| self.expander.functions.nodes[position].clone());
                match node.as_deref() {
                    Some(Node::Sum(sum)) if self.expander.charge(sum.0.len().pow(2), 2).is_ok() => {
                        squares = squares.plus(sum.times(sum).merged().scaled(term.1));
                    }
                    _ => body.pending.0.push(term),
                }
            }
            body.add(squares, &mut self.builder, &mut self.terms)?;
        }
        Ok(())
    }

    fn is_short_sum(&self, node: &Node) -> bool {
        let Node::Sum(sum) = node else { return false };
        let is_small = |term: &Term| match term.0[..] {
            [] => term.1.value().abs() <= MAX_EXPANDED_CONSTANT,
            [x] if !has_function(term) => {
                term.1.value().abs() * self.builder.variables()[x.index()].bounds.magnitude() <= MAX_EXPANDED_TERM
            }
            _ => false,
        };
        sum.0.len() <= MAX_EXPANDED_TERMS && sum.0.iter().all(is_small)
    }
}

/// The position of the function of which a term is a multiple of the square.
fn squared(term: &Term) -> Option<usize> {
    match term.0[..] {
        [x, y] if x == y => functions::position(x),
        _ => None,
    }
}
