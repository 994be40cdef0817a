//! Solving a cone program so that the answer can be trusted.
//!
//! No status of Clarabel is believed. If its multipliers do not prove a bound near its value, they
//! become one row for each cone. The LP engine then goes on by outer approximation, with its own proofs.

use std::sync::Arc;
use std::time::Instant;

use bicut_lp::{ActiveRows, Limits, Objective};
use bicut_relaxation::{Bound, Lagrangian, Scaling, Stop};

use crate::ConeProgram;
use crate::cone_program::Iterate;

/// An interior-point method is this many times less accurate than the simplex method.
const LOOSENESS: f64 = 10.0;
/// The outer approximation ends after this many solves, or this many in a row that gain nothing.
const MAX_PASSES: usize = 200;
const PATIENCE: usize = 10;

/// A bound, and the columns' values at the optimum.
type Answer = (Bound, Vec<f64>);

/// A program without cones. The LP engine gives its status and its bound, so that no method's bound
/// lies below McCormick's. The optimum is Clarabel's if that is as good: from the middle of the
/// optimal face, as in the papers.
pub fn solve_linear(program: &ConeProgram, constant: f64, deadline: Instant) -> Result<Answer, Stop> {
    let objective = Objective { columns: &program.columns, constant };
    let (bound, vertex) = approximate(program, objective, None, deadline)?;
    let central = run(program, deadline).ok().filter(|iterate| is_optimal(iterate, objective, bound));
    Ok((bound, central.map_or(vertex, |iterate| iterate.values)))
}

pub fn solve(program: &ConeProgram, constant: f64, deadline: Instant) -> Result<Answer, Stop> {
    let objective = Objective { columns: &program.columns, constant };
    let iterate = match run(program, deadline) {
        Ok(iterate) => iterate,
        Err(Stop::Failure(_)) => return approximate(program, objective, None, deadline),
        Err(stop) => return Err(stop),
    };
    let mut lagrangian = Lagrangian::new(&program.columns, constant);
    iterate.multipliers.add_to(&mut lagrangian, &program.rows, &program.cones);
    let own = lagrangian.bound().filter(|bound| bound.certified);
    if let Some(bound) = own.filter(|&bound| is_optimal(&iterate, objective, bound)) {
        return Ok((bound, iterate.values));
    }
    match (approximate(program, objective, Some(&iterate), deadline), own) {
        (Ok((bound, values)), _) => Ok((own.map_or(bound, |own| own.better(bound)), values)),
        (Err(Stop::TimeLimit | Stop::Failure(_)), Some(bound)) if iterate.has_converged() => {
            Ok((bound, iterate.values))
        }
        // Where the cones leave no interior, the multipliers diverge, and their rows spoil the LP.
        (Err(Stop::Failure(_)), _) => approximate(program, objective, None, deadline),
        (Err(stop), _) => Err(stop),
    }
}

fn run(program: &ConeProgram, deadline: Instant) -> Result<Iterate, Stop> {
    program.run_scaled(&Scaling::of_box(&program.columns, &program.rows), deadline)
}

/// Whether an iterate has the value of a bound. A value far below it is that of an infeasible point.
fn is_optimal(iterate: &Iterate, objective: Objective<'_>, bound: Bound) -> bool {
    let value = objective.value(&iterate.values);
    iterate.has_converged() && objective.is_near(bound.value.min(value), bound.value.max(value), LOOSENESS)
}

fn approximate(
    program: &ConeProgram,
    objective: Objective<'_>,
    start: Option<&Iterate>,
    deadline: Instant,
) -> Result<Answer, Stop> {
    let columns = objective.columns;
    let mut lp = ActiveRows::new(columns, program.rows.iter().cloned().map(Arc::new).collect());
    if let Some(iterate) = start {
        let cones = program.cones.iter().zip(&iterate.multipliers.cones);
        lp.add(cones.map(|(cone, duals)| Arc::new(cone.supporting_row(duals, columns))).collect());
    }
    let mut solve = |rows| {
        lp.add(rows);
        let solved = lp.solve(objective, Limits { deadline, cutoff: f64::INFINITY })?;
        Ok((solved.bound, solved.values.expect("without a cutoff, a bound comes with an optimum")))
    };
    let (mut bound, mut values) = solve(Vec::new())?;
    let mut stalls = 0;
    for _ in 0..MAX_PASSES {
        if let Some(iterate) = start.filter(|iterate| is_optimal(iterate, objective, bound)) {
            return Ok((bound, iterate.values.clone()));
        }
        let mut rows = Vec::new();
        for cone in &program.cones {
            rows.extend(
                cone.separating_duals(&values).iter().map(|duals| Arc::new(cone.supporting_row(duals, columns))),
            );
        }
        if rows.is_empty() || stalls == PATIENCE {
            break;
        }
        let (next, at) = match solve(rows) {
            Err(Stop::TimeLimit | Stop::Failure(_)) => break,
            solved => solved?,
        };
        stalls = if objective.is_near(bound.value, next.value, 1.0) { stalls + 1 } else { 0 };
        bound = bound.better(next);
        values = at;
    }
    Ok((bound, values))
}
