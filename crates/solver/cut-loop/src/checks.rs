//! The checks on a cut before a solver sees it, so that no bound rests on a cut known to be wrong.

use bicut_basics::rounding::sum_error;
use bicut_basics::tolerance::CUT_VALIDITY;
use bicut_model::{Axis, Domain, FeasiblePoint, Model, Point, ProductId, Support, VarId};
use bicut_row_oracle::{Auditor, Verdict};
use bicut_separation::{Cut, FoundCut, Term, coefficients, pieces};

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

    /// Leaves later cuts to the quick checks.
    pub fn end_audit(&mut self) {
        self.auditor = None;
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
    let covers = |axis: &Axis, has_root: bool| {
        let Some(bounds) = domain.variables.get(axis.variable.index()) else { return false };
        let starts_below = axis.origin <= bounds.lower || (axis.unbounded && !has_root);
        (bounds.is_bounded() || axis.unbounded) && axis.span > 0.0 && starts_below
    };
    let is_product = |id: ProductId, x: VarId, y: VarId| {
        x <= y && model.product_of(x, y) == id && (id != ProductId::NEW || domain.range_of((x, y)).is_bounded())
    };
    let fits = |term: &Term| {
        let (Support { x, y, .. }, has_root) = (&term.support, term.pieces.iter().any(|piece| piece.root != 0.0));
        covers(x, has_root) && y.is_none_or(|(y, id)| covers(&y, has_root) && is_product(id, x.variable, y.variable))
    };
    if cut.terms.iter().any(|term| term.pieces.is_empty() || !fits(term)) {
        return Err(Fault::ForeignTerm);
    }
    Ok(())
}

/// Fails if the cut removes the solution.
pub fn check_against(model: &Model, found: &FoundCut, solution: &FeasiblePoint) -> Result<(), InvalidCut> {
    let violation = found.cut.violation(solution.point());
    if violation <= CUT_VALIDITY * found.cut.scale() {
        return Ok(());
    }
    // A square root turns an error of ε into √ε.
    let blur = blur(model, &found.cut, solution.point());
    let coefficients: f64 = pieces(&found.cut).flat_map(coefficients).map(f64::abs).sum();
    if violation <= CUT_VALIDITY * found.cut.scale() + coefficients * blur.max(blur.sqrt()) {
        return Ok(());
    }
    Err(InvalidCut::new(model, found, Fault::RemovesSolution(violation)))
}

/// How far a solution may lie from an exactly feasible point, in the unit coordinates of a cut. On a
/// narrow box those magnify both the rounding of its values and its misses of the rows.
fn blur(model: &Model, cut: &Cut, solution: &Point) -> f64 {
    let (mut blur, mut spans) = (0f64, vec![0.0; model.variables().len()]);
    for Support { x, y, .. } in cut.terms.iter().map(|term| &term.support) {
        let mut magnification = 1.0;
        for axis in [*x].into_iter().chain(y.map(|(axis, _)| axis)) {
            spans[axis.variable.index()] = axis.span;
            magnification *= 1.0 + solution.variables[axis.variable.index()].abs().max(axis.origin.abs()) / axis.span;
        }
        blur = blur.max(sum_error(0, magnification));
    }
    for row in model.rows() {
        let terms = row.expression.linear.len() + row.expression.products.len();
        let (activity, rounding) =
            (row.expression.value(solution), sum_error(terms, terms as f64 * row.size(solution)));
        let miss = (row.bounds.lower - activity).max(activity - row.bounds.upper) + rounding;
        // The most that one coordinate of the cut can change the row.
        let linear = row.expression.linear.iter().map(|&(id, a)| a.abs() * spans[id.index()]);
        let products = row.expression.products.iter().map(|&(id, a)| {
            let (x, y) = model.products()[id.index()];
            let along =
                |x: VarId, y: VarId| spans[x.index()] * (solution.variables[y.index()].abs() + spans[y.index()]);
            a.abs() * along(x, y).max(along(y, x))
        });
        let reach = linear.chain(products).fold(0.0, f64::max);
        if miss > 0.0 && reach > 0.0 {
            blur = blur.max(miss / reach);
        }
    }
    blur
}
