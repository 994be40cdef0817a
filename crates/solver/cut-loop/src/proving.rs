//! The proof of what the cut loop has reached.

use std::sync::Arc;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_lp::{LpRelaxation, linearised};
use bicut_prover::Goal;
use bicut_relaxation::{Engine, Needs};
use bicut_separation::Multiples;

use crate::{Relaxation, Separation};

/// An LP that stands in for the conic engine gets as long as the loop took, and this many seconds more.
const MORE_SECONDS: f64 = 10.0;

/// The steps of the proof, if one is wanted and the result is certified. Semidefinite blocks have no rule.
pub(crate) fn steps(separation: &Separation<'_>, engine: &dyn Engine, result: &Relaxation) -> Option<String> {
    let ledger = separation.ledger.as_ref().filter(|_| result.certified)?;
    let has_blocks = separation.members.iter().any(|member| member.description.conic_only && member.separator.is_ok());
    let multiples = engine.multiples().or_else(|| (!has_blocks).then(|| multiples_of_an_lp(separation, result))?)?;
    let goal = if result.status == Status::Infeasible { Goal::Contradiction } else { Goal::Bound };
    ledger.steps(separation.handlers.model(), goal(multiples))
}

/// The conic engine has no rows to add up. An LP with one plane for each of its cuts has the same bound.
fn multiples_of_an_lp(separation: &Separation<'_>, result: &Relaxation) -> Option<Multiples> {
    let (handlers, domain) = (separation.handlers, separation.domain());
    let deadline = clock::after(result.solving_seconds + result.separating_seconds + MORE_SECONDS);
    let mut cuts = Vec::from_iter(result.cuts.iter().map(|found| found.cut.clone()));
    if let Some(point) = result.point.as_ref().filter(|_| result.status != Status::Infeasible) {
        let planes =
            linearised(handlers.model(), domain, &Vec::from_iter(cuts.iter().map(|cut| &**cut)), point, deadline);
        cuts = planes.into_iter().map(|(cut, _)| Arc::new(cut)).collect();
    }
    let mut lp = LpRelaxation::new(handlers, domain, Needs::Factors).with_facts(true).on_own_simplex();
    cuts.into_iter().for_each(|cut| lp.add_cut(cut));
    // A solve brings in only some of the violated cuts. However the last one ends, the LP keeps the multipliers of its best bound.
    let mut last_optimum = None;
    while let Ok((_, optimum)) = lp.solve(deadline)
        && last_optimum.as_ref() != Some(&optimum)
    {
        last_optimum = Some(optimum);
    }
    lp.multiples()
}
