//! Models that fall into independent parts.

use bicut::model::{Axis, Domain, FeasiblePoint, Model, Support, VarId};
use bicut::{
    Context, Cut, CutFamily, Description, Method, Piece, Prepared, Run, Separator, Settings, SolveResult, Solver,
    Status, Term,
};
use bicut_basics::clock;

use crate::solve::{builtin, solve};
use crate::support::wait_until;

const TWO_SIZES: &str = "min\n x + y + u + v + w\nst\n [ x * y ] >= 1\n [ u * v + v * w ] >= 1\n\
    bounds\n x <= 2\n y <= 2\n u <= 2\n v <= 2\n w <= 2\nend";

/// Part k minimises x + y subject to xy ≥ k² on [0, 2k]², for a value of 2k.
fn hyperbolas(count: usize) -> (Model, f64) {
    let (mut objective, mut rows, mut bounds) = (String::new(), String::new(), String::new());
    for k in 1..=count {
        objective += &format!(" + x{k} + y{k}");
        rows += &format!(" [ x{k} * y{k} ] >= {}\n", k * k);
        bounds += &format!(" x{k} <= {}\n y{k} <= {}\n", 2 * k, 2 * k);
    }
    let model = bicut::parse_lp(&format!("min\n{objective}\nst\n{rows}bounds\n{bounds}end")).unwrap();
    (model, (count * (count + 1)) as f64)
}

#[test]
fn any_number_of_parts_is_solved_apart() {
    let (model, optimum) = hyperbolas(300);
    let result = solve(&model, "mccormick", builtin().with("node_limit", 60_000));
    assert_eq!(result.status, Status::Optimal, "{:?}", result.end);
    assert!(result.end.certified && result.end.dual <= Some(optimum) && result.end.primal < Some(1.0001 * optimum));
}

/// Solves a model within some seconds, with a family that misbehaves on parts of one size.
fn solve_with(family: OnOneSize, model: &Model, known: &[FeasiblePoint], seconds: f64) -> SolveResult {
    let (method, mut run) = (Method::of(family).unwrap(), Run::default());
    run.known_points = known;
    run.deadline = Some(clock::after(seconds));
    Solver::new(&builtin(), &method).unwrap().solve(model, &method, &run, &|_| {})
}

#[test]
fn a_limit_keeps_the_parts_that_are_solved_and_an_estimate_of_the_others() {
    let model = bicut::parse_lp(TWO_SIZES).unwrap();
    let stopped = solve_with(OnOneSize::Stalls(3), &model, &[], 3.0);
    let (dual, primal) = (stopped.end.dual.unwrap(), stopped.end.primal.unwrap());
    // The parts have the optima 2 and 2, and McCormick's bounds 1 and 0.75.
    assert!(stopped.status == Status::TimeLimit && (2.74..4.0).contains(&dual) && primal < 4.01, "{:?}", stopped.end);
}

#[test]
fn values_that_cancel_still_close_the_gap_of_the_whole() {
    let text = "min\n x + y - 1.999 u\nst\n [ x * y ] >= 1\n [ u * v ] <= 1\n u - v <= 0\nbounds\n x <= 3\n y <= 3\n u <= 3\n v <= 3\nend";
    let result = solve(&bicut::parse_lp(text).unwrap(), "mccormick", builtin());
    let (dual, primal) = (result.end.dual.unwrap(), result.end.primal.unwrap());
    assert!(result.status == Status::Optimal && primal - dual <= 1e-6 && dual <= 0.001, "{:?}", result.end);
}

/// What it does on a model with this many variables. It leaves any other alone.
#[derive(Clone, Copy)]
enum OnOneSize {
    /// Asks for 1.5 of the first variable.
    Errs(usize),
    /// Waits for the time limit.
    Stalls(usize),
}

impl CutFamily for OnOneSize {
    fn describe(&self) -> Description {
        Description::new("faulty", "none", "every model")
    }

    fn prepare(&self, _: &Model, _: &Domain, _: &Settings) -> Prepared {
        Ok(Box::new(*self))
    }
}

impl Separator for OnOneSize {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let first = Term::new(Support::single(Axis::plain(VarId::new(0))), [Piece::ZERO.x(1.0)]);
        match *self {
            Self::Errs(size) if size == context.point.variables.len() => return vec![Cut::new(vec![first], 1.5)],
            Self::Stalls(size) if size == context.point.variables.len() => {
                wait_until("the limit", || context.is_out_of_time())
            }
            _ => {}
        }
        Vec::new()
    }
}

#[test]
fn an_invalid_cut_in_a_smaller_part_is_reported() {
    let model = bicut::parse_lp(TWO_SIZES).unwrap();
    let result = solve_with(OnOneSize::Errs(2), &model, &[model.solution(vec![1.0; 5]).unwrap()], 600.0);
    assert_eq!((result.status, result.end.dual), (Status::InvalidCut, None), "{:?}", result.message);
}
