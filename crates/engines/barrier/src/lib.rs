//! The second-order local solver: a primal-dual barrier method with a filter (Wächter and Biegler, On the implementation
//! of an interior-point filter line-search algorithm for large-scale nonlinear programming).
//!
//! Its rows are elastic, so it needs no phase of restoration: where no step is accepted, it takes up all misses and goes on.

mod iterate;
mod program;
mod system;

use bicut_model::{Interval, Model};
use iterate::Iterate;
use program::Program;

const MAX_ITERATIONS: usize = 250;
/// A run ends after this many steps that no line search accepted.
const MAX_STALLS: usize = 4;
/// The weight of the barrier falls once the error is below this multiple of it.
const CENTRED: f64 = 10.0;

/// Is told of each piece of work, in units of about a nanosecond, and says whether more may follow.
pub type Meter<'a> = &'a dyn Fn(u64) -> bool;

/// Where a run ended: at a stationary point, unless it was given up. It may miss rows.
pub struct Stationary {
    /// Those of the variables.
    pub values: Vec<f64>,
    /// Those of the rows. The gradient of the cost, plus those of the rows times these, is zero off the bounds.
    pub multipliers: Vec<f64>,
}

/// The method for one model. Integrality is relaxed.
pub struct Barrier<'m> {
    model: &'m Model,
    program: Program,
}

impl<'m> Barrier<'m> {
    /// `None` if its linear systems would take too long.
    pub fn new(model: &'m Model, meter: Meter<'_>) -> Option<Self> {
        let program = Program::new(model)?;
        meter(20 * program.work());
        Some(Self { model, program })
    }

    /// Descends from some values, within some bounds.
    pub fn run(&mut self, start: &[f64], bounds: &[Interval], accuracy: f64, meter: Meter<'_>) -> Stationary {
        let mut iterate = Iterate::new(self.model, &mut self.program, start, bounds);
        let (last_weight, mut stalls) = (accuracy / CENTRED, 0);
        for _ in 0..MAX_ITERATIONS {
            if stalls == MAX_STALLS || !meter(iterate.program.work()) {
                break;
            }
            let gradients = iterate.differentiate();
            while iterate.error(&gradients) <= CENTRED * iterate.weight {
                if iterate.weight <= last_weight {
                    return iterate.result();
                }
                iterate.set_weight((0.2 * iterate.weight).min(iterate.weight.powf(1.5)).max(last_weight));
            }
            if !iterate.step(&gradients, meter) {
                iterate.take_up_misses();
                stalls += 1;
            }
        }
        iterate.result()
    }
}
