//! The checks on a cut before a solver sees it, so that no bound rests on a cut known to be wrong.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::rounding::sum_error;
use bicut_basics::tolerance::CUT_VALIDITY;
use bicut_model::{Axis, Domain, FeasiblePoint, Model, Point, ProductId, Support, VarId};
use bicut_row_oracle::{Auditor, Verdict};
use bicut_separation::{Cut, FoundCut, Term, coefficients, pieces};

use crate::Run;
use crate::failure::{Fault, InvalidCut, Scene};

/// The claim that no solution in a box violates a cut.
#[derive(Clone, Copy)]
pub struct Claim<'a> {
    /// The model.
    pub model: &'a Model,
    /// The box.
    pub domain: &'a Domain,
    /// The cut.
    pub cut: &'a Cut,
}

/// What the solver makes of a claim.
pub enum Decision {
    /// It holds.
    Valid,
    /// The cut removes this solution.
    Invalid(FeasiblePoint),
    /// A limit came first.
    Undecided,
}

/// Decides a claim by a deadline, and says how much work that took. The solver lies above this crate, so a run brings it.
pub type Judge = fn(Claim<'_>, Instant) -> (Decision, u64);

/// What is left for the audit of one run.
pub struct Audit {
    deadline: Instant,
    judge: Option<Judge>,
    /// The solver leaves half of the time to the method.
    judge_deadline: Instant,
    judge_work: u64,
}

impl Audit {
    /// `None` unless the run asks for one.
    pub fn of(run: &Run<'_>, effort: f64, deadline: Instant) -> Option<Self> {
        let judge_deadline = Instant::now() + clock::time_left(deadline) / 2;
        run.audit.then_some(Self { deadline, judge: run.judge, judge_deadline, judge_work: (effort * 1e9) as u64 })
    }

    fn decide(&mut self, claim: Claim<'_>) -> Decision {
        let has_room = self.judge_work > 0 && !clock::has_passed(self.judge_deadline);
        let Some(judge) = self.judge.filter(|_| has_room) else { return Decision::Undecided };
        let (decision, work) = judge(claim, self.judge_deadline);
        self.judge_work = self.judge_work.saturating_sub(work);
        decision
    }
}

/// Checks cuts that must be valid in one box.
pub struct Checker<'a> {
    scene: Scene<'a>,
    solutions: Vec<&'a FeasiblePoint>,
    row_auditor: Auditor<'a>,
}

impl<'a> Checker<'a> {
    /// Of the solutions, it uses those in the box.
    pub fn new(scene: Scene<'a>, solutions: impl Iterator<Item = &'a FeasiblePoint>) -> Self {
        let solutions = solutions.filter(|solution| scene.domain.contains(solution.point())).collect();
        Self { scene, solutions, row_auditor: Auditor::new(scene.model, scene.domain) }
    }

    /// Fails unless the cut can be evaluated, and an engine can hold it.
    pub fn check_form(&self, family: &'static str, round: usize, cut: &Cut) -> Result<(), InvalidCut> {
        check_form(cut, self.scene.model, self.scene.domain).map_err(|fault| {
            let mut found = FoundCut::new(family, cut.clone());
            found.round = round;
            self.scene.invalid(&found, fault, None)
        })
    }

    /// For a cut of the right form. Returns whether the audit proved it valid.
    pub fn check(&mut self, found: &FoundCut, audit: Option<&mut Audit>) -> Result<bool, InvalidCut> {
        let (scene @ Scene { model, domain, .. }, cut) = (self.scene, found.cut.as_ref());
        for solution in &self.solutions {
            check_against(scene, found, solution)?;
        }
        let Some(audit) = audit.filter(|audit| !clock::has_passed(audit.deadline)) else { return Ok(false) };
        let of_row = self.row_auditor.audit(cut);
        if of_row == Verdict::Valid {
            return Ok(true);
        }
        match (audit.decide(Claim { model, domain, cut }), of_row) {
            (Decision::Invalid(solution), _) => {
                let fault = Fault::RemovesFoundSolution(cut.violation(solution.point()));
                Err(scene.invalid(found, fault, Some(&solution.point().variables)))
            }
            (_, Verdict::Invalid(violation)) => Err(scene.invalid(found, Fault::FailsAudit(violation), None)),
            (decision, _) => Ok(matches!(decision, Decision::Valid)),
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
pub fn check_against(scene: Scene<'_>, found: &FoundCut, solution: &FeasiblePoint) -> Result<(), InvalidCut> {
    if !removes(scene.model, &found.cut, solution) {
        return Ok(());
    }
    let fault = Fault::RemovesSolution(found.cut.violation(solution.point()));
    Err(scene.invalid(found, fault, Some(&solution.point().variables)))
}

/// Whether a solution violates a cut by more than its own tolerance explains.
pub fn removes(model: &Model, cut: &Cut, solution: &FeasiblePoint) -> bool {
    let excess = cut.violation(solution.point()) - CUT_VALIDITY * cut.scale();
    if excess <= 0.0 {
        return false;
    }
    // A square root turns an error of ε into √ε.
    let blur = blur(model, cut, solution.point());
    let coefficients: f64 = pieces(cut).flat_map(coefficients).map(f64::abs).sum();
    excess > coefficients * blur.max(blur.sqrt())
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
