//! The checks on a cut before a solver sees it, so that no bound rests on a cut known to be wrong.

use bicut_basics::tolerance::CUT_VALIDITY;
use bicut_model::{Axis, Domain, FeasiblePoint, Model, Support};
use bicut_row_oracle::{Auditor, Verdict};
use bicut_separation::{Cut, FoundCut, coefficients, pieces};

/// A cut that failed a check, with its family and its row.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("a `{family}` cut{} is invalid: {fault}", row.as_ref().map_or_else(String::new, |row| format!(" from row `{row}`")))]
pub struct InvalidCut {
    family: &'static str,
    row: Option<String>,
    fault: Fault,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
enum Fault {
    #[error("it holds a number that is not finite")]
    NotFinite,
    #[error("a negative coefficient of √(xy), or a blend outside [0, 1], makes it non-convex")]
    NotConvex,
    #[error("a term has no piece, or is not on bounded variables of this model")]
    ForeignTerm,
    #[error("it removes a known feasible point by {0:.3e}")]
    RemovesSolution(f64),
    #[error("the audit found a point of the row that it misses by {0:.3e}")]
    FailsAudit(f64),
}

impl InvalidCut {
    fn new(model: &Model, found: &FoundCut, fault: Fault) -> Self {
        let row = found.cut.source.and_then(|source| model.rows().get(source.row.index()));
        Self { family: found.family, row: row.map(|row| row.name.clone()), fault }
    }
}

/// Checks cuts that must be valid in one domain.
pub struct Checker<'m> {
    model: &'m Model,
    domain: &'m Domain,
    solutions: Vec<&'m FeasiblePoint>,
    auditor: Option<Auditor<'m>>,
}

impl<'m> Checker<'m> {
    /// The solutions must lie in the domain.
    pub fn new(model: &'m Model, domain: &'m Domain, solutions: Vec<&'m FeasiblePoint>, audit: bool) -> Self {
        Self { model, domain, solutions, auditor: audit.then(|| Auditor::new(model, domain)) }
    }

    /// Whether the audit proved the cut valid.
    pub fn check(&mut self, found: &FoundCut) -> Result<bool, InvalidCut> {
        check_form(&found.cut, self.model, self.domain).map_err(|fault| InvalidCut::new(self.model, found, fault))?;
        for solution in &self.solutions {
            check_against(self.model, found, solution)?;
        }
        match self.auditor.as_mut().map(|auditor| auditor.audit(&found.cut)) {
            Some(Verdict::Invalid(violation)) => Err(InvalidCut::new(self.model, found, Fault::FailsAudit(violation))),
            verdict => Ok(verdict == Some(Verdict::Valid)),
        }
    }
}

fn check_form(cut: &Cut, model: &Model, domain: &Domain) -> Result<(), Fault> {
    let numbers = pieces(cut).flat_map(|piece| coefficients(piece).into_iter().chain([piece.constant]));
    if !numbers.chain([cut.rhs]).all(f64::is_finite) {
        return Err(Fault::NotFinite);
    }
    let is_share = |share: &f64| (0.0..=1.0).contains(share);
    if pieces(cut).any(|piece| piece.root < 0.0 || !piece.blend.iter().all(is_share)) {
        return Err(Fault::NotConvex);
    }
    let covers = |axis: &Axis| {
        let Some(bounds) = domain.variables.get(axis.variable.index()) else { return false };
        (bounds.is_bounded() || axis.unbounded) && axis.span > 0.0 && axis.origin <= bounds.lower
    };
    let fits = |Support { x, y, .. }: &Support| {
        covers(x)
            && y.is_none_or(|(y, id)| covers(&y) && model.products().get(id.index()) == Some(&(x.variable, y.variable)))
    };
    if cut.terms.iter().any(|term| term.pieces.is_empty() || !fits(&term.support)) {
        return Err(Fault::ForeignTerm);
    }
    Ok(())
}

/// Fails if the cut removes the solution.
pub fn check_against(model: &Model, found: &FoundCut, solution: &FeasiblePoint) -> Result<(), InvalidCut> {
    let violation = found.cut.violation(solution.point());
    // The solution itself may miss a row a little, and a square root turns a miss of ε into √ε.
    if violation > 0.0 && violation > found.cut.scale() * (CUT_VALIDITY + solution.violation().sqrt()) {
        return Err(InvalidCut::new(model, found, Fault::RemovesSolution(violation)));
    }
    Ok(())
}
