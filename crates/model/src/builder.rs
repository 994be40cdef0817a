//! Building a model, with every check that the rest of the code relies on.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use bicut_basics::compensated;

use crate::rewriting::Rewriting;
use crate::{Expression, Interval, Model, ProductId, Row, Sense, VarId, Variable};

/// Coefficients and finite bounds stay below this size, at which HiGHS refuses a matrix.
pub const MAX_MAGNITUDE: f64 = 1e15;

/// Why a model cannot be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// A number is NaN or too large.
    #[error("{place} holds the number {value:e}; rescale the model so that all numbers are below 1e15")]
    Number {
        /// The row or variable.
        place: String,
        /// The number.
        value: f64,
    },
    /// Two variables share a name.
    #[error("two variables are named `{0}`; rename one")]
    DuplicateName(String),
    /// An id comes from another builder.
    #[error("{0} uses a variable of another model")]
    ForeignVariable(String),
}

/// Terms as a user writes them, in any order and with repeats.
#[derive(Clone, Debug, Default)]
pub struct Quadratic {
    linear: Vec<(VarId, f64)>,
    products: Vec<(VarId, VarId, f64)>,
}

impl Quadratic {
    /// Adds `coefficient · x`.
    pub fn add_linear(&mut self, coefficient: f64, x: VarId) -> &mut Self {
        self.linear.push((x, coefficient));
        self
    }

    /// Adds `coefficient · x · y`.
    pub fn add_product(&mut self, coefficient: f64, x: VarId, y: VarId) -> &mut Self {
        self.products.push((x.min(y), x.max(y), coefficient));
        self
    }

    /// The linear terms and the products, as they were added.
    #[doc(hidden)]
    #[expect(clippy::type_complexity)]
    pub fn terms(&self) -> (&[(VarId, f64)], &[(VarId, VarId, f64)]) {
        (&self.linear, &self.products)
    }
}

/// Collects variables, rows and an objective.
#[derive(Clone, Debug, Default)]
pub struct ModelBuilder {
    variables: Vec<Variable>,
    rows: Vec<(String, Quadratic, Interval)>,
    objective: Quadratic,
    constant: f64,
    sense: Sense,
    tolerance: f64,
    rewriting: Arc<Rewriting>,
    /// The variables that stand for products of two others.
    pub(crate) partial_products: HashMap<(VarId, VarId), VarId>,
}

impl ModelBuilder {
    /// Adds a continuous variable.
    pub fn add_variable(&mut self, name: impl Into<String>, bounds: Interval) -> VarId {
        self.variables.push(Variable { name: name.into(), bounds, integer: false });
        VarId::new(self.variables.len() - 1)
    }

    /// How many variables were added.
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// A variable added earlier, to change its bounds or make it an integer.
    pub fn variable_mut(&mut self, id: VarId) -> &mut Variable {
        &mut self.variables[id.index()]
    }

    /// Adds the row `terms ∈ bounds`.
    pub fn add_row(&mut self, name: impl Into<String>, terms: Quadratic, bounds: Interval) {
        self.rows.push((name.into(), terms, bounds));
    }

    /// Sets the objective to `terms + constant`.
    pub fn set_objective(&mut self, sense: Sense, terms: Quadratic, constant: f64) {
        (self.sense, self.objective, self.constant) = (sense, terms, constant);
    }

    /// The variables so far.
    #[doc(hidden)]
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The name, the terms and the bounds of each row so far.
    #[doc(hidden)]
    pub fn rows(&self) -> &[(String, Quadratic, Interval)] {
        &self.rows
    }

    /// The sense of the objective, and its terms, to which more can be added.
    #[doc(hidden)]
    pub fn objective_mut(&mut self) -> (Sense, &mut Quadratic) {
        (self.sense, &mut self.objective)
    }

    /// Declares some of its variables auxiliary.
    #[doc(hidden)]
    pub fn set_rewriting(&mut self, rewriting: Rewriting) {
        self.rewriting = Arc::new(rewriting);
    }

    /// The model. Products are numbered in the order of their factors, so that the order in which
    /// terms were written changes nothing.
    pub fn build(self) -> Result<Model, ModelError> {
        let mut names = HashSet::new();
        for variable in &self.variables {
            check_bounds(variable.bounds, || format!("variable `{}`", variable.name))?;
            if !names.insert(&variable.name) {
                return Err(ModelError::DuplicateName(variable.name.clone()));
            }
        }
        drop(names);
        let count = self.variables.len();
        check_number(self.constant, || "the objective".to_owned())?;
        let cost = Merged::new(self.objective, self.sense.sign(), count, || "the objective".to_owned())?;
        let mut rows = Vec::with_capacity(self.rows.len());
        for (name, terms, bounds) in self.rows {
            check_bounds(bounds, || format!("row `{name}`"))?;
            let terms = Merged::new(terms, 1.0, count, || format!("row `{name}`"))?;
            rows.push((name, terms, bounds));
        }
        let all_terms = rows.iter().map(|row| &row.1).chain([&cost]);
        let mut products: Vec<_> = all_terms.flat_map(|terms| terms.products.iter().map(|term| term.0)).collect();
        products.sort_unstable();
        products.dedup();
        products.shrink_to_fit();
        let id = |pair| ProductId::new(products.partition_point(|&other| other < pair));
        let number = |terms: Merged| Expression {
            linear: terms.linear,
            products: terms.products.into_iter().map(|(pair, a)| (id(pair), a)).collect(),
        };
        let mut model = Model {
            rows: rows
                .into_iter()
                .map(|(name, terms, bounds)| Row { name, expression: number(terms), bounds })
                .collect(),
            cost: number(cost),
            cost_constant: self.sense.sign() * self.constant + 0.0,
            variables: self.variables,
            products,
            sense: self.sense,
            partial_products: Vec::new(),
            integral_parts: Default::default(),
            rewriting: self.rewriting,
            tolerance: self.tolerance,
        };
        model.partial_products = crate::polynomial::partial_products(&model);
        model.integral_parts = crate::polynomial::integral_parts(&model);
        Ok(model)
    }
}

/// A builder that holds a model, to which more can be added.
impl From<&Model> for ModelBuilder {
    fn from(model: &Model) -> Self {
        let terms = |expression: &Expression, sign: f64| Quadratic {
            linear: expression.linear.iter().map(|&(id, a)| (id, sign * a)).collect(),
            products: expression
                .products
                .iter()
                .map(|&(id, a)| (model.products[id.index()].0, model.products[id.index()].1, sign * a))
                .collect(),
        };
        Self {
            variables: model.variables.clone(),
            rows: model.rows.iter().map(|row| (row.name.clone(), terms(&row.expression, 1.0), row.bounds)).collect(),
            objective: terms(&model.cost, model.sense.sign()),
            constant: model.sense.sign() * model.cost_constant,
            sense: model.sense,
            tolerance: model.tolerance,
            rewriting: model.rewriting.clone(),
            partial_products: HashMap::new(),
        }
    }
}

struct Merged {
    linear: Vec<(VarId, f64)>,
    products: Vec<((VarId, VarId), f64)>,
}

impl Merged {
    fn new(terms: Quadratic, sign: f64, variables: usize, place: impl Fn() -> String) -> Result<Self, ModelError> {
        let linear = merge(terms.linear.into_iter().map(|(x, a)| (x, sign * a)).collect());
        let products = merge(terms.products.into_iter().map(|(x, y, a)| ((x, y), sign * a)).collect());
        for (last, coefficient) in linear.iter().copied().chain(products.iter().map(|&((_, y), a)| (y, a))) {
            if last.index() >= variables {
                return Err(ModelError::ForeignVariable(place()));
            }
            check_number(coefficient, &place)?;
        }
        Ok(Self { linear, products })
    }
}

fn merge<K: Ord + Copy>(mut terms: Vec<(K, f64)>) -> Vec<(K, f64)> {
    terms.sort_by_key(|term| term.0);
    for repeats in terms.chunk_by_mut(|a, b| a.0 == b.0).filter(|repeats| repeats.len() > 1) {
        repeats[0].1 = compensated::sum(repeats.iter().map(|term| term.1));
    }
    terms.dedup_by_key(|term| term.0);
    terms.retain(|term| term.1 != 0.0);
    terms.shrink_to_fit();
    terms
}

fn check_number(value: f64, place: impl Fn() -> String) -> Result<(), ModelError> {
    if value.abs() < MAX_MAGNITUDE { Ok(()) } else { Err(ModelError::Number { place: place(), value }) }
}

fn check_bounds(bounds: Interval, place: impl Fn() -> String) -> Result<(), ModelError> {
    if bounds.lower != f64::NEG_INFINITY {
        check_number(bounds.lower, &place)?;
    }
    if bounds.upper != f64::INFINITY {
        check_number(bounds.upper, &place)?;
    }
    Ok(())
}
