//! Feasibility-based bound tightening as a family: what each row and each product implies for its variables, by interval
//! arithmetic.

use bicut_basics::parameters::Settings;
use bicut_model::{Domain, Interval, Model, Propagator, VarId};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator, Tableau};

/// A bound moves only if it gains this share of the width.
const MIN_SHRINK: f64 = 1e-3;
/// A range below this share of its size is left alone.
const MIN_WIDTH: f64 = 1e-4;
/// A bound is moved out by this share of itself, so that it keeps the solutions that use their tolerance.
const PADDING: f64 = 1e-6;
/// A larger bound would only spoil the LP.
const MAX_BOUND: f64 = 1e9;
const WORK_OF_A_RANGE: u64 = 1000;

/// The family `propagation`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Propagation;

impl CutFamily for Propagation {
    fn describe(&self) -> Description {
        Description::new(
            "propagation",
            "feasibility-based bound tightening, as in Belotti, Lee, Liberti, Margot and Wächter, Branching and bounds tightening techniques for non-convex MINLP",
            "models with rows, unless all their products are product-only pairs",
        )
        .free_factors()
    }

    fn prepare(&self, model: &Model, _: &Domain, _: &Settings) -> Result<Box<dyn Separator>, NotApplicable> {
        if model.rows().is_empty() || model.only_pair_costs().is_some() {
            return Err(NotApplicable("the model has no row, or only product-only pairs".to_owned()));
        }
        Ok(Box::new(Intervals))
    }
}

struct Intervals;

/// What is worth keeping of a narrower range.
fn narrowed(old: Interval, new: Interval, is_integer: bool) -> Interval {
    let end = |sign: f64| {
        let (old, least) = (old.scaled(sign), new.scaled(sign).lower);
        let least = if is_integer { least } else { least - PADDING * least.abs().max(old.width().min(1.0)) };
        let reach = if old.is_bounded() { old.width() } else { least.abs().max(1.0) };
        if least.abs() < MAX_BOUND && least - old.lower > MIN_SHRINK * reach { least } else { old.lower }
    };
    let is_wide = old.width() > MIN_WIDTH * old.nearest(0.0).abs().max(MIN_WIDTH);
    if is_wide { Interval::new(end(1.0), -end(-1.0)) } else { old }
}

impl Separator for Intervals {
    /// A box that proves empty is left to the relaxation.
    fn tighten(
        &mut self,
        context: &mut Context<'_>,
        model: &Model,
        domain: &Domain,
        _: Option<&dyn Tableau>,
    ) -> Vec<(VarId, Interval)> {
        context.charge(WORK_OF_A_RANGE * (domain.variables.len() + domain.products.len()) as u64);
        let mut tighter = domain.clone();
        if !Propagator::new(model).tighten_all(&mut tighter) {
            return Vec::new();
        }
        let change = |(index, (&old, &new)): (usize, (&Interval, &Interval))| {
            let new = narrowed(old, new, model.variables()[index].integer);
            (new != old).then_some((VarId::new(index), new))
        };
        domain.variables.iter().zip(&tighter.variables).enumerate().filter_map(change).collect()
    }

    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        Vec::new()
    }

    fn needs_vertex(&self) -> bool {
        false
    }

    fn move_to(&mut self, _: &Model, _: &Domain) -> bool {
        true
    }

    fn needs_only_pair_costs(&self) -> bool {
        true
    }
}
