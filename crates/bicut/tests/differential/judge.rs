//! Whether an answer is right.

use bicut::model::Model;
use bicut::{Relaxation, SolveResult, Status};

use crate::enumeration::{decimal, exact, optimum};
use crate::instance::{Instance, sum};
use crate::problem::Problem;
use crate::runs::Solved;
use crate::typed::{Typed, exact_sum};

/// The relative and the absolute gap of `optimal`.
const GAP: (f64, f64) = (1e-4, 1e-6);

/// The share by which the test's own arithmetic, and a shift, round the data.
const ROUNDING: f64 = 1e-14;

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Right,
    /// The family does not apply to the model.
    Inapplicable,
    /// A limit came first. The bounds so far are right.
    Unfinished,
    /// The solution meets the stated tolerance, by the test's own check, and yet beats every exact one.
    Tolerated,
    /// A failure that bicut reports as one.
    Failure(String),
    Wrong(String),
}

/// What is known of the least objective value. Infinity stands for an infeasible model.
#[derive(Clone, Copy, Debug)]
pub struct Truth {
    /// No solution is better than this, even with the rounding of the data.
    pub lower: f64,
    /// Some solution is as good as this.
    pub upper: f64,
    pub is_enumerated: bool,
    /// A point that meets the decimals exactly is as good as this, so no certified bound may pass it at all.
    ceiling: f64,
    /// The enumerated optimum of the decimals, by which a proof is judged. Their doubles may have a point that they lack.
    of_decimals: Option<f64>,
}

impl Truth {
    pub fn of(instance: &Instance, planted: Option<&[f64]>) -> Self {
        // A planted point meets an equality only to its rounding, so it counts only where nothing better is known.
        let of_planted = planted.map_or(f64::INFINITY, |point| sum(&instance.objective, point));
        let (lower, upper, is_enumerated) = match optimum(instance, 0.0, exact).zip(optimum(instance, ROUNDING, exact))
        {
            Some((f64::INFINITY, lower)) => (lower.min(of_planted), of_planted, true),
            Some((upper, lower)) => (lower, upper, true),
            None => (f64::NEG_INFINITY, of_planted, false),
        };
        Self { lower, upper, is_enumerated, ceiling: f64::INFINITY, of_decimals: optimum(instance, 0.0, decimal) }
    }

    pub fn of_decimals(typed: &Typed) -> Self {
        let (mut lower, mut ceiling) = (0.0, exact(0.0));
        for (part, planted) in &typed.parts {
            let (least, of_planted) = (optimum(part, 0.0, decimal), exact_sum(&part.objective, planted));
            assert!(least.is_none_or(|least| least <= of_planted), "the planted point is no solution of\n{part}");
            lower += least.unwrap_or(f64::NEG_INFINITY);
            ceiling += exact(least.unwrap_or(of_planted).next_up());
        }
        let ceiling = ceiling.to_f64().value();
        Self { lower, upper: ceiling, is_enumerated: lower.is_finite(), ceiling, of_decimals: None }
    }

    /// The optimum for the file's decimals, to the nearest double.
    pub fn exactly(optimum: f64) -> Self {
        let ceiling = if optimum.is_finite() { optimum.next_up() } else { optimum };
        Self { lower: optimum, upper: optimum, is_enumerated: true, ceiling, of_decimals: Some(optimum) }
    }

    /// From the value of a solution, which is infinite if none is known.
    pub fn at_most(upper: f64) -> Self {
        let ceiling = upper + 1e-11 * upper.abs().max(1.0);
        Self { lower: f64::NEG_INFINITY, upper, is_enumerated: false, ceiling, of_decimals: None }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self { lower: factor * self.lower, upper: factor * self.upper, ..self }
    }

    /// Takes in a `solve` that was judged right, so that later answers must agree with it.
    pub fn with(self, result: &SolveResult) -> Self {
        let proven = match result.status {
            Status::Infeasible => f64::INFINITY,
            _ => result.end.dual.unwrap_or(f64::NEG_INFINITY),
        };
        let found = match result.status {
            Status::Unbounded => f64::NEG_INFINITY,
            _ => result.end.primal.unwrap_or(f64::INFINITY),
        };
        let is_widened = result.message.as_ref().is_some_and(|message| message.contains("were widened"));
        if self.is_enumerated || is_widened {
            self
        } else {
            Self { lower: self.lower.max(proven), upper: self.upper.min(found), ..self }
        }
    }

    /// Whether a proven bound on the cost is false.
    pub fn is_passed_by(&self, bound: f64) -> bool {
        bound > self.ceiling || self.of_decimals.is_some_and(|optimum| exceeds(bound, optimum))
    }

    fn judge_bound(&self, status: Status, message: &Option<String>, bound: Option<f64>, certified: bool) -> Verdict {
        let described = format!("{status}, bound {bound:?}, {message:?}; truth {self:?}");
        match status {
            Status::NotApplicable => Verdict::Inapplicable,
            _ if bound.is_some_and(|bound| exceeds(bound, self.upper)) => Verdict::Wrong(described),
            _ if certified && bound.is_some_and(|bound| bound > self.ceiling) => Verdict::Wrong(described),
            Status::Infeasible if self.upper < f64::INFINITY => Verdict::Wrong(described),
            Status::InvalidBound | Status::InvalidCut => Verdict::Wrong(described),
            _ if status.is_failure() => Verdict::Failure(described),
            _ if status.is_limit() => Verdict::Unfinished,
            _ => Verdict::Right,
        }
    }
}

/// Whether a number lies above another by more than the tolerance of a solution can explain.
pub fn exceeds(number: f64, other: f64) -> bool {
    number > other && number - other > 1e-5 * number.abs().min(other.abs()) + GAP.1
}

/// `mccormick` is the result of that family, which no other may fall behind.
pub fn judge_relaxation(instance: &dyn Problem, truth: Truth, result: &Relaxation, mccormick: &Relaxation) -> Verdict {
    let verdict = truth.judge_bound(result.status, &result.message, result.bound(), result.certified);
    let bound = if result.status == Status::Unbounded { Some(f64::NEG_INFINITY) } else { result.bound() };
    if bound.zip(mccormick.bound()).is_some_and(|(bound, floor)| exceeds(floor, bound)) {
        return Verdict::Wrong(format!("the bound {bound:?} is below McCormick's, {:?}", mccormick.bound()));
    }
    // If every factor is bounded, the relaxation of a model with an optimum has one too.
    if result.status == Status::Unbounded && truth.lower.is_finite() && !instance.has_open_factor() {
        return Verdict::Wrong(format!("unbounded; truth {truth:?}"));
    }
    verdict
}

pub fn judge_solve(instance: &dyn Problem, model: &Model, truth: Truth, Solved { result, shown }: &Solved) -> Verdict {
    let wrong = |cause: &str| Verdict::Wrong(format!("{cause}: {} {:?}; truth {truth:?}", result.status, result.end));
    if let Some(solution) = &result.solution {
        let value_of = |name: &str| {
            let index = model.variables().iter().position(|variable| variable.name == name);
            solution.point().variables[index.unwrap()]
        };
        let point = Vec::from_iter(instance.names().iter().map(|name| value_of(name)));
        if let Some(fault) = instance.fault(&point, solution.cost()) {
            return wrong(&format!("the solution {point:?} fails {fault}"));
        }
    }
    if exceeds(result.end.primal.unwrap_or(f64::INFINITY), *shown) {
        return wrong(&format!("the log has shown the value {shown}"));
    }
    let beats_optimum = |value: f64| exceeds(truth.lower, value + GAP.0 * value.abs());
    let is_closed = |(value, bound): (f64, f64)| value - bound <= (GAP.0 * value.abs()).max(GAP.1);
    match result.status {
        Status::Optimal if !result.end.primal.zip(result.end.dual).is_some_and(is_closed) => wrong("the gap is open"),
        Status::Unbounded if truth.lower > f64::NEG_INFINITY => wrong("there is a bound"),
        Status::SolverFailure
            if result.end.dual.is_none() && result.end.primal.is_some_and(|value| instance.is_at_pole(value)) =>
        {
            Verdict::Right
        }
        // That is a stated limit of the method, and no solver's failure.
        Status::SolverFailure if instance.has_open_factor() && result.end.dual.is_none() => Verdict::Unfinished,
        status => match truth.judge_bound(status, &result.message, result.end.dual, result.end.certified) {
            Verdict::Right | Verdict::Unfinished if result.end.primal.is_some_and(beats_optimum) => Verdict::Tolerated,
            verdict => verdict,
        },
    }
}
