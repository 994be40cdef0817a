//! A method's families inside the tree of SCIP or Gurobi. Neither takes a cut on a product unless that is a variable.

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_cut_loop::{Callback, RootBox, RoundError};
use bicut_model::{Expression, Interval, Model, ModelBuilder, ModelError, Quadratic, VarId};
use bicut_plugins::{SolveResult, Task, add_message};
use bicut_relaxation::Handlers;

use crate::answer::Answer;
use crate::command;
use crate::error::Failure;
use crate::export::unused_prefix;
use crate::questions::{Unanswered, answer};

/// The model's variables, and then one for each product. The rows that define those are the only nonlinear ones.
fn with_explicit_products(model: &Model) -> Result<Model, ModelError> {
    let (mut builder, prefix) = (ModelBuilder::default(), unused_prefix(model, "product"));
    for variable in model.variables() {
        let id = builder.add_variable(&variable.name, variable.bounds);
        builder.variable_mut(id).integer = variable.integer;
    }
    let linear = |expression: &Expression, sign: f64| {
        let mut terms = Quadratic::default();
        let products = expression.products.iter().map(|&(id, a)| (VarId::new(model.variables().len() + id.index()), a));
        expression.linear.iter().copied().chain(products).for_each(|(id, a)| _ = terms.add_linear(sign * a, id));
        terms
    };
    for row in model.rows() {
        builder.add_row(&row.name, linear(&row.expression, 1.0), row.bounds);
    }
    for (index, &(x, y)) in model.products().iter().enumerate() {
        let (product, mut terms) =
            (builder.add_variable(format!("{prefix}{index}"), Interval::ALL), Quadratic::default());
        terms.add_linear(1.0, product).add_product(-1.0, x, y);
        builder.add_row(format!("{prefix}{index}_is"), terms, Interval::point(0.0));
    }
    let sign = model.sense().sign();
    builder.set_objective(model.sense(), linear(model.cost(), sign), sign * model.cost_constant());
    builder.build()
}

/// The solver's answer. What the families did goes into `result`.
pub fn call(task: Task<'_>, seconds: f64, result: &mut SolveResult) -> Result<Answer, Failure> {
    let (model, deadline) = (task.model, clock::after(seconds));
    let (handlers, root) = (Handlers::new(model), RootBox::of(model, deadline)?);
    let mut callback = Callback::new(&handlers, &root.domain, task.method, task.run, deadline);
    let reasons = callback.separation.left_out();
    if callback.separation.is_inapplicable() && root.domain.unbounded_factors(model).next().is_none() {
        return Err(Failure::Families(Status::NotApplicable, reasons.unwrap_or_default()));
    }
    add_message(result, reasons.map(|reasons| format!("not applicable: {reasons}")));
    result.end.seconds += callback.separation.seconds();

    // The solver's time begins with its first question at the latest.
    let (may_cut, mut deadline) = (callback.may_cut(), None);
    let mut respond = |line: &str| {
        let deadline = *deadline.get_or_insert_with(|| clock::after(seconds));
        answer(model, &mut callback, line, deadline).map_err(|cause| match cause {
            Unanswered::Round(error) => {
                if let RoundError::Invalid(invalid) = &error {
                    result.failure = Some((*invalid.failure).clone());
                }
                Failure::Families(error.status(), error.to_string())
            }
            cause => Failure::GaveUp(cause.to_string()),
        })
    };
    let answer = command::call(task, &with_explicit_products(model)?, seconds, may_cut.then_some(&mut respond));
    let separation = &callback.separation;
    result.end.cuts = separation.cuts();
    result.families = separation.accounts();
    result.separating_seconds = separation.seconds();
    result.audited_cuts = separation.audited_cuts;
    result.measures = separation.final_measures().into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
    answer
}
