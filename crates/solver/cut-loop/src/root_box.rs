//! The box of a model whose factors may lack bounds, and what to say if its relaxation has none.

use std::collections::BTreeSet;
use std::time::Instant;

use bicut_basics::clock;
use bicut_lp::{Demand, Extreme, McCormickSides, Obbt};
use bicut_model::{Domain, DomainError, Interval, MAX_MAGNITUDE, Model, Point, VarId};
use bicut_prover::Ledger;
use bicut_relaxation::Handlers;
use bicut_separation::{Cut, Reason};

/// The LPs end after some work without a new bound: this much for each variable and each row.
const IDLE_WORK: u64 = 200_000;
/// It is at least a tenth of a second's, and at most a second's.
const IDLE_WORK_RANGE: (u64, u64) = (100_000_000, 1_000_000_000);

/// The box in which a model is relaxed.
#[derive(Clone, Debug)]
pub struct RootBox {
    /// The declared bounds, and those that were derived for the missing ones.
    pub domain: Domain,
    /// Whether each derived bound is proven in outward-rounded arithmetic.
    pub certified: bool,
}

impl RootBox {
    /// Where propagation leaves a factor unbounded, LPs over the inequalities that exist are tried, for up to
    /// half the time. Each new bound brings more of McCormick's inequalities, so that is repeated while it finds any.
    pub fn of(model: &Model, deadline: Instant) -> Result<Self, DomainError> {
        Self::entered_in(&mut None, model, deadline)
    }

    /// As `of`. The derived bounds go into the ledger, if there is one.
    pub(crate) fn entered_in(
        ledger: &mut Option<Ledger>,
        model: &Model,
        deadline: Instant,
    ) -> Result<Self, DomainError> {
        let deadline = Instant::now() + clock::time_left(deadline) / 2;
        let mut root = Self { domain: Domain::any(model)?, certified: true };
        if ledger.is_some() {
            enter(ledger, "propagation", [&Domain::declared(model).variables, &root.domain.variables], Vec::new());
        }
        let size = (model.variables().len() + model.rows().len()) as u64;
        let idle_work = (IDLE_WORK * size).clamp(IDLE_WORK_RANGE.0, IDLE_WORK_RANGE.1);
        loop {
            let open: BTreeSet<VarId> = root.domain.unbounded_factors(model).collect();
            if open.is_empty() || clock::has_passed(deadline) {
                return Ok(root);
            }
            let is_usable = |extreme: &&Extreme| extreme.bounds.nearest(0.0).abs() < MAX_MAGNITUDE;
            let mut obbt = Obbt::new(model, &root.domain, &Vec::from_iter(open), 0.0);
            obbt.retain(|side| side.range(&root.domain).lower.is_infinite());
            let found = obbt.run(
                &mut McCormickSides::new(&Handlers::new(model), &root.domain, Demand::Bound)
                    .with_reasons(ledger.is_some()),
                deadline,
                |work, found| work < found.iter().rfind(is_usable).map_or(0, |last| last.work) + idle_work,
            );
            let mut variables = root.domain.variables.clone();
            for extreme in found.iter().filter(is_usable) {
                let bounds = &mut variables[extreme.variable.index()];
                *bounds = bounds.intersect(extreme.bounds);
                root.certified &= extreme.certified;
            }
            if variables == root.domain.variables {
                return Ok(root);
            }
            let reasons =
                found.into_iter().filter_map(|extreme| Some((extreme.variable, extreme.sign(), extreme.reason?)));
            enter(ledger, "obbt", [&root.domain.variables, &variables], reasons.collect());
            match Domain::within(model, variables.clone()) {
                Ok(domain) => root.domain = domain,
                Err(error) if root.certified => return Err(error),
                Err(_) => {
                    ledger.iter_mut().for_each(|ledger| *ledger = Ledger::default());
                    // With no time left, no LP is solved.
                    return Self::entered_in(ledger, model, Instant::now());
                }
            }
            enter(ledger, "propagation", [&variables, &root.domain.variables], Vec::new());
        }
    }
}

/// Enters the bounds in which a new box differs from an old one.
fn enter(
    ledger: &mut Option<Ledger>,
    family: &'static str,
    [old, new]: [&[Interval]; 2],
    reasons: Vec<(VarId, f64, Reason)>,
) {
    let Some(ledger) = ledger else { return };
    let mut cuts = Vec::new();
    for (index, (old, new)) in old.iter().zip(new).enumerate() {
        let signs = [1.0, -1.0].into_iter().filter(|&sign| new.scaled(sign).lower > old.scaled(sign).lower);
        cuts.extend(signs.map(|sign| Cut::bound(VarId::new(index), sign, new.scaled(sign).lower)));
    }
    ledger.enter_bounds(family, &mut cuts, reasons);
}

/// The unbounded factors of the products that a ray of the relaxation changes, or of which it changes a factor.
/// If there are none, the ray is one of the model too. Without a ray, all unbounded factors are suspects.
pub fn factors_along(model: &Model, domain: &Domain, ray: Option<&Point>) -> Vec<VarId> {
    let mut factors = Vec::new();
    for (index, &(x, y)) in model.products().iter().enumerate() {
        let moves = |ray: &Point| [ray.products[index], ray.variables[x.index()], ray.variables[y.index()]] != [0.0; 3];
        if ray.is_none_or(moves) {
            factors.extend([x, y].into_iter().filter(|id| !domain.variables[id.index()].is_bounded()));
        }
    }
    factors
}

/// Says that the relaxation is unbounded, and names a variable that lets it be.
pub fn unbounded_message(model: &Model, domain: &Domain, ray: Option<&Point>) -> String {
    let name = |index: usize| &model.variables()[index].name;
    let moving = ray.and_then(|ray| ray.variables.iter().position(|&step| step != 0.0));
    match (factors_along(model, domain, ray).first(), moving) {
        (Some(factor), _) => format!(
            "the relaxation is unbounded: {} lacks a bound, and none could be derived; give it one",
            model.describe_factor(*factor)
        ),
        (None, Some(index)) => format!("the relaxation is unbounded along the variable `{}`", name(index)),
        (None, None) => "the relaxation is unbounded".to_owned(),
    }
}
