//! The box in which a relaxation is built.

use bicut_basics::tolerance::FEASIBILITY;

use crate::{Interval, Model, Point, Propagator, VarId};

/// Why a model has no box to relax it in.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DomainError {
    /// A factor of a product lacks a bound.
    #[error(
        "variable `{0}` is a factor of a product but lacks a bound, and none could be derived from the rows; give it finite bounds"
    )]
    UnboundedFactor(String),
    /// The bounds alone prove the model infeasible.
    #[error("the bounds of the variables leave no feasible point")]
    Empty,
}

/// Bounds on every variable and product. Those of products and their factors are finite if it comes from [`Domain::of`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Domain {
    /// By [`VarId`](crate::VarId).
    pub variables: Vec<Interval>,
    /// By [`ProductId`](crate::ProductId).
    pub products: Vec<Interval>,
}

/// Products of larger bounds could overflow.
const MAX_DERIVED_BOUND: f64 = 1e50;

impl Domain {
    /// The declared bounds, rounded inward for integers. Only missing bounds are derived from the
    /// rows, so that the McCormick relaxation is that of the model as it was stated.
    pub fn of(model: &Model) -> Result<Self, DomainError> {
        Self::derived(model, Interval::is_bounded)
    }

    /// As `of`, but a factor needs only a lower bound.
    pub fn open(model: &Model) -> Result<Self, DomainError> {
        Self::derived(model, |bounds| bounds.lower.is_finite())
    }

    /// As `of`, but a factor needs no bound.
    pub fn any(model: &Model) -> Result<Self, DomainError> {
        Self::within(model, declared_bounds(model))
    }

    /// The declared bounds alone, rounded inward for integers.
    #[doc(hidden)]
    pub fn declared(model: &Model) -> Self {
        Self::with_variables(model, declared_bounds(model))
    }

    /// These bounds of the variables, with the missing ones derived from the rows where they can be.
    pub fn within(model: &Model, mut variables: Vec<Interval>) -> Result<Self, DomainError> {
        if variables.iter().any(|bounds| bounds.is_empty()) || model.rows().iter().any(|row| row.bounds.is_empty()) {
            return Err(DomainError::Empty);
        }
        if variables.iter().any(|bounds| !bounds.is_bounded()) {
            let mut derived = Self::with_variables(model, variables.clone());
            if !Propagator::new(model).tighten_with_ellipsoids(&mut derived) {
                return Err(DomainError::Empty);
            }
            for (bounds, derived) in variables.iter_mut().zip(derived.variables) {
                for (end, derived) in [(&mut bounds.lower, derived.lower), (&mut bounds.upper, derived.upper)] {
                    if end.is_infinite() && derived.abs() <= MAX_DERIVED_BOUND {
                        *end = derived;
                    }
                }
            }
        }
        Ok(Self::with_variables(model, variables))
    }

    fn derived(model: &Model, suits_factor: fn(Interval) -> bool) -> Result<Self, DomainError> {
        let domain = Self::any(model)?;
        match factors(model).find(|factor| !suits_factor(domain.variables[factor.index()])) {
            Some(factor) => Err(DomainError::UnboundedFactor(model.variables()[factor.index()].name.clone())),
            None => Ok(domain),
        }
    }

    /// The factors that lack a bound, each as often as it is in a product.
    pub fn unbounded_factors(&self, model: &Model) -> impl Iterator<Item = VarId> {
        factors(model).filter(|factor| !self.variables[factor.index()].is_bounded())
    }

    /// The range that the bounds of two variables give their product. A bounded square has McCormick's.
    pub fn range_of(&self, (x, y): (VarId, VarId)) -> Interval {
        let range = self.variables[x.index()].times(self.variables[y.index()]);
        if x == y && !range.is_bounded() { range.intersect(Interval::at_least(0.0)) } else { range }
    }

    /// Whether a point lies inside.
    pub fn contains(&self, point: &Point) -> bool {
        let mut coordinates =
            self.variables.iter().zip(&point.variables).chain(self.products.iter().zip(&point.products));
        coordinates.all(|(bounds, &value)| bounds.distance(value) == 0.0)
    }

    /// These bounds of the variables, and those that they give the products.
    #[doc(hidden)]
    pub fn with_variables(model: &Model, variables: Vec<Interval>) -> Self {
        let mut domain = Self { variables, products: Vec::new() };
        domain.products = model.products().iter().map(|&factors| domain.range_of(factors)).collect();
        domain
    }
}

fn factors(model: &Model) -> impl Iterator<Item = VarId> {
    model.products().iter().flat_map(|&(x, y)| [x, y])
}

impl Model {
    /// The variable or row at which the bounds and their propagation show the model infeasible, if they do.
    pub fn conflict(&self) -> Option<String> {
        let bounds = declared_bounds(self);
        if let Some(index) = bounds.iter().position(|bounds| bounds.is_empty()) {
            return Some(format!("the bounds of variable `{}` leave it no value", self.variables()[index].name));
        }
        if let Some(row) = self.rows().iter().find(|row| row.bounds.is_empty()) {
            return Some(format!("the two sides of row `{}` cross", row.name));
        }
        let (mut domain, mut propagator) = (Domain::with_variables(self, bounds), Propagator::new(self));
        propagator.tighten_with_ellipsoids(&mut domain);
        propagator.conflict()
    }
}

fn declared_bounds(model: &Model) -> Vec<Interval> {
    let variables = model.variables().iter();
    variables
        .map(|variable| if variable.integer { whole(variable.bounds, FEASIBILITY) } else { variable.bounds })
        .collect()
}

/// The whole numbers of an interval, counting those that it misses by up to `slack`.
pub(crate) fn whole(bounds: Interval, slack: f64) -> Interval {
    Interval::new((bounds.lower - slack).ceil() + 0.0, (bounds.upper + slack).floor())
}
