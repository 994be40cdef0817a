//! One round of separation: every family is asked, repeated cuts are dropped, and the rest are checked.

use std::collections::HashSet;
use std::time::Instant;

use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_model::{Domain, FeasiblePoint, Model, Point};
use bicut_relaxation::Needs;
use bicut_separation::{Context, CutFamily, FoundCut, Method, Prepared, Separator, Tableau, prepare_family};

use crate::checks::Checker;
use crate::narrowing::narrow;
use crate::signature::signature;
use crate::{InvalidCut, Run};

/// Where the cuts of a round will be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// In every later relaxation, so that they need not be found again.
    Global,
    /// In one node of the tree and below it.
    Local,
}

/// Where and when a round takes place.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    /// The optimum of the relaxation.
    pub point: &'a Point,
    /// Its basis, if the engine has one.
    pub tableau: Option<&'a dyn Tableau>,
    /// The engine's work so far.
    pub solving_work: u64,
    /// The round, counted from one.
    pub round: usize,
    /// Where the cuts will be used.
    pub scope: Scope,
    /// A solution that the cuts are checked against, beside the run's known ones.
    pub incumbent: Option<&'a FeasiblePoint>,
    /// When the families must return.
    pub deadline: Instant,
}

/// What a round found.
#[derive(Default)]
pub struct Found {
    /// The new cuts.
    pub cuts: Vec<FoundCut>,
    /// Whether those are bounds, so that [`Separation::domain`] has shrunk.
    pub has_tightened: bool,
    /// Whether the point violates a cut of an earlier round, which the relaxation had set aside.
    pub has_repeats: bool,
}

/// Why a round ends its job.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RoundError {
    /// A cut failed a check.
    #[error(transparent)]
    Invalid(#[from] InvalidCut),
    /// A separator's script failed.
    #[error("{0}")]
    Script(String),
}

impl RoundError {
    /// The status of the job.
    pub fn status(&self) -> Status {
        match self {
            Self::Invalid(_) => Status::InvalidCut,
            Self::Script(_) => Status::ScriptFailure,
        }
    }
}

/// The separators of a method, which move from box to box.
pub struct Separation<'m> {
    model: &'m Model,
    method: &'m Method,
    run: &'m Run<'m>,
    /// By family: its name, and its separator for `domain` if it applies there.
    separators: Vec<(&'static str, Prepared)>,
    domain: Domain,
    deadline: Instant,
    uses_tableau: bool,
    random: Random,
    global_cuts: HashSet<u64>,
    /// As in [`Context`].
    pub haste: f64,
    /// The most work of one round.
    pub work_limit: u64,
    /// The families' work so far, as [`Context`] counts it.
    pub work: u64,
    /// The distinct cuts so far.
    pub cuts: usize,
    /// How many of them the audit proved valid.
    pub audited_cuts: usize,
    /// The time in the families' own code.
    pub seconds: f64,
}

impl<'m> Separation<'m> {
    /// Prepares every family on the model's own box.
    pub fn new(model: &'m Model, domain: &Domain, method: &'m Method, run: &'m Run<'m>, deadline: Instant) -> Self {
        let start = Instant::now();
        let prepare = |family: &dyn CutFamily| {
            (family.describe().name, prepare_family(family, model, domain, method.settings(), deadline))
        };
        Self {
            model,
            method,
            run,
            separators: method.families().iter().map(|family| prepare(family.as_ref())).collect(),
            deadline,
            domain: domain.clone(),

            uses_tableau: method.families().iter().any(|family| family.describe().uses_tableau),
            random: Random::new(run.seed, "separation"),
            global_cuts: HashSet::new(),
            haste: 1.0,
            work_limit: u64::MAX,
            work: 0,
            cuts: 0,
            audited_cuts: 0,
            seconds: start.elapsed().as_secs_f64(),
        }
    }

    /// The separators of the families that apply.
    pub(crate) fn separators(&self) -> impl Iterator<Item = &dyn Separator> {
        self.separators.iter().filter_map(|(_, prepared)| prepared.as_deref().ok())
    }

    /// Why each of the other families does not apply, if there are any.
    pub(crate) fn left_out(&self) -> Option<String> {
        let reason = |(name, prepared): &(&str, Prepared)| Some(format!("`{name}`: {}", prepared.as_ref().err()?.0));
        let reasons: Vec<String> = self.separators.iter().filter_map(reason).collect();
        (!reasons.is_empty()).then(|| reasons.join("; "))
    }

    /// What a relaxation must hold for these families.
    pub fn needs(&self) -> Needs {
        if self.separators().all(|separator| separator.needs_only_pair_costs()) { Needs::Costs } else { Needs::Factors }
    }

    /// Whether a round needs the basis, which HiGHS may have to factor for it.
    pub fn uses_tableau(&self) -> bool {
        self.uses_tableau
    }

    /// Whether a family needs an exact vertex of the LP.
    pub fn needs_vertex(&self) -> bool {
        let mut families = self.method.families().iter().zip(&self.separators);
        families.any(|(family, (_, prepared))| {
            family.describe().uses_tableau && prepared.as_ref().is_ok_and(|separator| separator.needs_vertex())
        })
    }

    /// Whether a family decides itself when to stop.
    pub fn paces_itself(&self) -> bool {
        self.separators().any(|separator| !separator.members().is_empty())
    }

    /// Makes later cuts valid in another box.
    pub fn move_to(&mut self, domain: &Domain) {
        if self.domain == *domain {
            return;
        }
        let start = Instant::now();
        self.domain.clone_from(domain);

        for (family, (_, prepared)) in self.method.families().iter().zip(&mut self.separators) {
            if !prepared.as_mut().is_ok_and(|separator| separator.move_to(self.model, domain)) {
                *prepared = prepare_family(family.as_ref(), self.model, domain, self.method.settings(), self.deadline);
            }
        }
        self.seconds += start.elapsed().as_secs_f64();
    }

    /// The model.
    pub(crate) fn model(&self) -> &'m Model {
        self.model
    }

    /// The box in which the cuts hold.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Tighter bounds if a family has any, and else the new cuts at a point.
    pub fn round(&mut self, place: Place<'_>) -> Result<Found, RoundError> {
        let start = Instant::now();
        let (mut found, mut domain) = (Found::default(), None);
        let mut context = Context::new(place.point, &mut self.random);
        context.round = place.round;
        context.deadline = Some(place.deadline);
        context.may_add_products = place.scope == Scope::Global;
        context.haste = self.haste;
        context.work_limit = self.work_limit;
        context.solving_work = place.solving_work;
        for (family, prepared) in &mut self.separators {
            let Ok(separator) = prepared else { continue };
            let bounds =
                separator.tighten(&mut context, self.model, domain.as_ref().unwrap_or(&self.domain), place.tableau);
            if !bounds.is_empty() {
                let cuts = narrow(self.model, domain.get_or_insert_with(|| self.domain.clone()), bounds);
                found.cuts.extend(cuts.into_iter().map(|cut| FoundCut::new(family, cut)));
            }
        }
        found.has_tightened = !found.cuts.is_empty();

        let mut signatures = HashSet::new();
        for (family, prepared) in self.separators.iter_mut().filter(|_| !found.has_tightened) {
            let Ok(separator) = prepared else { continue };
            let cuts = match place.tableau {
                Some(tableau) => separator.separate_from_tableau(&mut context, tableau),
                None => separator.separate(&mut context),
            };
            for cut in cuts {
                let signature = signature(&cut);
                if self.global_cuts.contains(&signature) {
                    found.has_repeats = found.has_repeats || cut.separates(place.point);
                } else if signatures.insert(signature) {
                    found.cuts.push(FoundCut::new(family, cut));
                }
            }
        }
        self.work += context.work();
        if place.scope == Scope::Global {
            self.global_cuts.extend(signatures);
        }
        self.seconds += start.elapsed().as_secs_f64();
        if let Some(cause) = self.separators().find_map(|separator| separator.failure()) {
            return Err(RoundError::Script(cause));
        }
        self.check(&found.cuts, place)?;
        for found in found.cuts.iter_mut().filter(|_| place.scope == Scope::Global) {
            found.round = place.round;
            found.violation = found.cut.violation(place.point);
        }
        self.cuts += found.cuts.len();
        domain.inspect(|domain| self.move_to(domain));
        Ok(found)
    }

    fn check(&mut self, cuts: &[FoundCut], place: Place<'_>) -> Result<(), InvalidCut> {
        let known = self.run.known_points.iter().chain(place.incumbent);
        let inside = known.filter(|solution| self.domain.contains(solution.point()));
        let mut checker = Checker::new(self.model, &self.domain, inside.collect(), self.run.audit);
        for found in cuts {
            if bicut_basics::clock::has_passed(place.deadline) {
                checker.end_audit();
            }
            self.audited_cuts += usize::from(checker.check(found)?);
        }
        Ok(())
    }
}
