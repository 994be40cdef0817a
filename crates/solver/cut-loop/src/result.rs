//! What the cut loop reached.

use std::sync::Arc;

use bicut_basics::account::FamilyAccount;
use bicut_basics::status::Status;
use bicut_basics::tolerance;
use bicut_model::{Domain, DomainError, FeasiblePoint, Model, Point};
use bicut_relaxation::Bound;
use bicut_separation::{Cut, FoundCut};

use crate::checks::check_against;
use crate::failure::{Failure, InvalidCut, Scene};

/// The state after one solve. Round zero is the McCormick relaxation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Round {
    /// The best bound so far on the cost.
    pub bound: Bound,
    /// The cuts so far.
    pub cuts: usize,
    /// The time so far, without the checks.
    pub seconds: f64,
}

/// The result of the loop. Bounds are on the model's cost: negate them for a maximisation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Relaxation {
    /// How it ended.
    pub status: Status,
    /// The cause of any status but `Ok`, or the families of a combination that did not apply.
    pub message: Option<String>,
    /// Every solve; empty if a cut or bound was found invalid.
    pub rounds: Vec<Round>,
    /// Whether the last bound, or the infeasibility, was proven in outward-rounded arithmetic.
    pub certified: bool,
    /// Every distinct cut.
    pub cuts: Vec<FoundCut>,
    /// The optimum of the last relaxation that was solved.
    pub point: Option<Point>,
    /// Time in the separators.
    pub separating_seconds: f64,
    /// Time in the engine.
    pub solving_seconds: f64,
    /// The cuts that the audit proved valid.
    pub audited_cuts: usize,
    /// The families' own measures.
    pub measures: Vec<(&'static str, f64)>,
    /// The families' own curves.
    pub curves: Vec<(&'static str, Vec<[f64; 2]>)>,
    /// What each family did.
    pub families: Vec<FamilyAccount>,
    /// With the status `InvalidCut`, the evidence.
    pub failure: Option<Failure>,
    /// A proof of the bound or of the infeasibility, if one was asked for and that is certified. `sdp` gives none.
    pub proof: Option<String>,
    /// The cuts that the bound rests on, if the engine can tell.
    #[doc(hidden)]
    pub binding: Option<Vec<Arc<Cut>>>,
    /// The box in which the loop began.
    #[doc(hidden)]
    pub domain: Option<Domain>,
}

impl Relaxation {
    pub(crate) fn new() -> Self {
        Self {
            status: Status::Ok,
            message: None,
            rounds: Vec::new(),
            certified: false,
            cuts: Vec::new(),
            point: None,
            separating_seconds: 0.0,
            solving_seconds: 0.0,
            audited_cuts: 0,
            measures: Vec::new(),
            curves: Vec::new(),
            families: Vec::new(),
            failure: None,
            proof: None,
            binding: None,
            domain: None,
        }
    }

    /// The best lower bound on the cost, if there is a valid one.
    pub fn bound(&self) -> Option<f64> {
        self.rounds.last().filter(|_| self.status != Status::Infeasible).map(|round| round.bound.value)
    }

    /// Checks the cuts and the bound against one more feasible point, and fails if they contradict it.
    pub fn check_against(&mut self, model: &Model, point: &FeasiblePoint) {
        let overshoots = self.bound().is_some_and(|bound| tolerance::overshoots(bound, point.cost()));
        let scene = self.domain.as_ref().map(|domain| Scene { model, domain, depth: 0 });
        let check = |scene| self.cuts.iter().try_for_each(|found| check_against(scene, found, point));
        if let Some(Err(invalid)) = scene.filter(|_| self.failure.is_none()).map(check) {
            self.refute(invalid);
        } else if self.status == Status::Infeasible || overshoots {
            let value = model.sense().sign() * point.cost();
            self.end(Status::InvalidBound, format!("the relaxation excludes a feasible point of value {value}"));
        }
    }

    pub(crate) fn refute(&mut self, invalid: InvalidCut) {
        self.end(Status::InvalidCut, &invalid);
        self.failure = Some(*invalid.failure);
    }

    pub(crate) fn end(&mut self, status: Status, cause: impl ToString) {
        if matches!(status, Status::InvalidCut | Status::InvalidBound) {
            self.rounds.clear();
            self.certified = false;
            self.proof = None;
        }
        self.status = status;
        self.message = Some(cause.to_string());
    }
}

/// The result for a model that has no box to relax it in.
impl From<DomainError> for Relaxation {
    fn from(error: DomainError) -> Self {
        let mut result = Self::new();
        result.certified = error == DomainError::Empty;
        result.end(if result.certified { Status::Infeasible } else { Status::Refused }, error);
        result
    }
}
