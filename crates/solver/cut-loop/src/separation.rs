//! One round of separation: every family is asked, repeated cuts are dropped, and the rest are checked.

use std::collections::HashSet;
use std::time::Instant;

use bicut_basics::random::Random;
use bicut_handlers::Needs;
use bicut_model::{Domain, FeasiblePoint, Model, Point};
use bicut_separation::{Context, FoundCut, Method, Prepared, Separator, prepare_family};

use crate::checks::Checker;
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

/// The separators of a method, which move from box to box.
pub struct Separation<'m> {
    model: &'m Model,
    method: &'m Method,
    run: &'m Run<'m>,
    /// By family: its name, and its separator for `domain` if it applies there.
    separators: Vec<(&'static str, Prepared)>,
    domain: Domain,
    /// Whether that box is smaller than the model's own, and so may leave out known solutions.
    has_moved: bool,
    random: Random,
    global_cuts: HashSet<u64>,
    /// The distinct cuts so far.
    pub cuts: usize,
    /// How many of them the audit proved valid.
    pub audited_cuts: usize,
    /// The time in the families' own code.
    pub seconds: f64,
}

impl<'m> Separation<'m> {
    /// Prepares every family on the model's own box.
    pub fn new(model: &'m Model, domain: &Domain, method: &'m Method, run: &'m Run<'m>) -> Self {
        let start = Instant::now();
        Self {
            model,
            method,
            run,
            separators: method.prepare(model, domain),
            domain: domain.clone(),
            has_moved: false,
            random: Random::new(run.seed, "separation"),
            global_cuts: HashSet::new(),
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

    /// Makes later cuts valid in another box.
    pub fn move_to(&mut self, domain: &Domain) {
        if self.domain == *domain {
            return;
        }
        let start = Instant::now();
        self.domain.clone_from(domain);
        self.has_moved = true;
        for (family, (_, prepared)) in self.method.families().iter().zip(&mut self.separators) {
            if !prepared.as_mut().is_ok_and(|separator| separator.move_to(self.model, domain)) {
                *prepared = prepare_family(family.as_ref(), self.model, domain, self.method.settings());
            }
        }
        self.seconds += start.elapsed().as_secs_f64();
    }

    /// The new cuts at a point. They are checked against the run's known solutions and the `incumbent`.
    pub fn round(
        &mut self,
        point: &Point,
        round: usize,
        scope: Scope,
        incumbent: Option<&FeasiblePoint>,
        deadline: Instant,
    ) -> Result<Vec<FoundCut>, InvalidCut> {
        let start = Instant::now();
        let mut context = Context::new(point, &mut self.random);
        context.round = round;
        context.deadline = Some(deadline);
        let (mut found, mut signatures) = (Vec::new(), HashSet::new());
        for (family, prepared) in &mut self.separators {
            let Ok(separator) = prepared else { continue };
            for cut in separator.separate(&mut context) {
                let signature = signature(&cut);
                if !self.global_cuts.contains(&signature) && signatures.insert(signature) {
                    found.push(FoundCut::new(family, cut));
                }
            }
        }
        if scope == Scope::Global {
            self.global_cuts.extend(signatures);
        }
        self.seconds += start.elapsed().as_secs_f64();
        self.check(&found, incumbent)?;
        self.cuts += found.len();
        Ok(found)
    }

    fn check(&mut self, cuts: &[FoundCut], incumbent: Option<&FeasiblePoint>) -> Result<(), InvalidCut> {
        let known = self.run.known_points.iter().chain(incumbent);
        let inside = known.filter(|solution| !self.has_moved || self.domain.contains(solution.point()));
        let mut checker = Checker::new(self.model, &self.domain, inside.collect(), self.run.audit);
        for found in cuts {
            self.audited_cuts += usize::from(checker.check(found)?);
        }
        Ok(())
    }
}
