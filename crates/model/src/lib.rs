//! A bilinear program: variables, linear and product terms, and rows.
//!
//! Build a [`Model`] with a [`ModelBuilder`]. Its [`Domain`] holds the bounds of variables and
//! products, and [`SeparableRow`] shows a row as the single-row cut families see it.

mod builder;
mod domain;
mod ellipsoid;
mod feasibility;
mod fingerprint;
mod graph;
mod model;
mod permutation;
mod polynomial;
mod product_only;
mod propagation;
#[doc(hidden)]
pub mod rewriting;
mod separable;
#[doc(hidden)]
pub mod trace;
mod widening;

pub use bicut_basics::rounding::Interval;
pub use builder::{MAX_MAGNITUDE, ModelBuilder, ModelError, Quadratic};
pub use domain::{Domain, DomainError};
pub use feasibility::{FeasiblePoint, Violation};
#[doc(hidden)]
pub use fingerprint::model_fingerprint;
pub use graph::connected_parts;
pub use model::{Expression, Model, Point, ProductId, Row, RowId, Sense, VarId, Variable};
#[doc(hidden)]
pub use permutation::Permuted;
pub use polynomial::{MAX_DEGREE, Monomial, Monomials};
pub use product_only::PairCost;
pub use propagation::Propagator;
pub use separable::{Axis, Block, Form, RowSide, SeparableRow, Side, Support};
#[doc(hidden)]
pub use widening::{Retry, retry_widened};
