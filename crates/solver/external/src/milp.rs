//! HiGHS's MILP solver. McCormick's inequalities are exact where a factor is binary, so a model in
//! which every product has one is a mixed-integer linear program.

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_cut_loop::Relaxation;
use bicut_lp::{LpStatus, ScaledLp};
use bicut_model::{Domain, Model, VarId, retry_widened};
use bicut_plugins::Task;
use bicut_relaxation::{Handlers, Needs, envelope};

use crate::answer::Answer;
use crate::error::{Failure, SetupError};

/// Refuses a model with a product that is not exact. One with an empty box is left to the cut loop.
pub fn check_exact(model: &Model) -> Result<(), SetupError> {
    let Ok(domain) = Domain::any(model) else { return Ok(()) };
    if let Some(factor) = domain.unbounded_factors(model).next() {
        return Err(SetupError::NoBigM(model.variables()[factor.index()].name.clone()));
    }
    let has_two_values = |id: &VarId| {
        let width = domain.variables[id.index()].width();
        width == 0.0 || (model.variables()[id.index()].integer && width == 1.0)
    };
    let name = |id: &VarId| model.variables()[id.index()].name.clone();
    match model.products().iter().find(|(x, y)| !has_two_values(x) && !has_two_values(y)) {
        Some((x, y)) => Err(SetupError::NotLinear(name(x), name(y))),
        None => Ok(()),
    }
}

pub fn call(Task { model, settings, .. }: Task<'_>, root: &Relaxation, seconds: f64) -> Result<Answer, Failure> {
    let handlers = Handlers::new(model);
    // A bound becomes a big M, through which HiGHS's tolerance on an integer leaks. So it should be tight.
    let declared = Domain::of(model).or_else(|error| {
        retry_widened(model, &[model.tolerance()], |widened| Domain::of(widened).ok()).result().ok_or(error)
    })?;
    let mut tight = declared.clone();
    let domain = if handlers.propagator().tighten_all(&mut tight) { tight } else { declared };
    let (mut layout, mut rows) = handlers.mccormick(&domain, Needs::Factors);
    for factors in root.cuts.iter().flat_map(|found| &found.cut.terms).filter_map(|term| term.support.new_product()) {
        if let Some(column) = layout.add_new_product(factors, &domain) {
            rows.extend(envelope(&layout, &domain, column, factors));
        }
    }
    rows.extend(
        root.point.iter().flat_map(|point| root.cuts.iter().map(|found| layout.tangent_row(&found.cut, point))),
    );
    let integers = (0..model.variables().len()).filter(|&index| model.variables()[index].integer);
    let integers: Vec<usize> = integers.map(|index| layout.own_column(VarId::new(index))).collect();
    let mut lp = ScaledLp::unscaled(&layout.columns, None);
    lp.add_rows(&rows);
    lp.require_integers(&integers, settings.gap, settings.node_limit);
    lp.set_cost_constant(layout.cost_constant);
    let status = match lp.solve(clock::after(seconds)) {
        LpStatus::Optimal => Status::Optimal,
        LpStatus::Stopped => Status::NodeLimit,
        LpStatus::TimeLimit => Status::TimeLimit,
        LpStatus::Infeasible => Status::Infeasible,
        LpStatus::Unbounded => Status::Unbounded,
        LpStatus::Failure(cause) => return Err(Failure::GaveUp(cause)),
    };
    let outcome = lp.integer_outcome();
    let named = |values: Vec<f64>| {
        let values = model.variables().iter().zip(layout.point(&values).variables);
        values.map(|(own, value)| (own.name.clone(), if own.integer { value.round() + 0.0 } else { value })).collect()
    };
    // Without integers HiGHS solves an LP and reports no bound; the root has it already.
    let bound = Some(outcome.bound).filter(|bound| bound.is_finite() && !integers.is_empty());
    Ok(Answer {
        status: status.to_string(),
        dual_bound: bound.map(|cost| model.sense().sign() * cost),
        nodes: Some(outcome.nodes as f64),
        solution: outcome.values.map(named),
        ..Answer::default()
    })
}
