//! One family in a run: its separator, its stopping rule and its account.

use std::sync::Arc;
use std::time::Instant;

use bicut_basics::account::FamilyAccount;
use bicut_basics::parameters::Settings;
use bicut_basics::random::Random;
use bicut_model::{Domain, Model};
use bicut_separation::{CutFamily, Description, Method, Prepared, Separator, own_loop_settings, prepare_family};

use crate::stopping::StoppingRule;
use crate::{Frequency, Origin};

/// A round at a node pays if it closes this share of the node's gap. Otherwise the same work is better spent on more nodes.
const PAYING_SHARE: f64 = 0.1;

/// How a family came into a run.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// The method names it.
    Named,
    /// A preset has it, for its turns and for the nodes.
    Regular,
    /// A preset has it for its turns alone.
    Reserve,
}

/// The model and the box of a run.
#[derive(Clone, Copy)]
pub struct Site<'a, 'm> {
    pub model: &'m Model,
    pub domain: &'a Domain,
    pub deadline: Instant,
}

pub struct Member<'m> {
    pub description: Description,
    pub role: Role,
    family: Arc<dyn CutFamily>,
    settings: Settings,
    /// For a script: the model that it sees, if that is not the run's.
    pub origin: Option<&'m Origin<'m>>,
    /// The box as that model has it.
    pub written_domain: Option<Domain>,
    pub separator: Prepared,
    /// Whether the box has changed since it was last asked.
    pub is_stale: bool,
    /// Whether it waits for such a change.
    pub is_resting: bool,
    /// Its own, so that no other family changes what it draws.
    pub random: Random,
    pub rule: StoppingRule,
    /// The rounds that it has repeated at one optimum.
    pub retries: usize,
    pub frequency: Frequency,
    /// Its work in the round in hand, if it was asked, and whether it found anything.
    pub round_work: Option<u64>,
    pub has_found: bool,
    pub has_given_blocks: bool,
    pub account: FamilyAccount,
}

impl<'m> Member<'m> {
    /// Prepares one of a method's families.
    pub fn new(
        family: &Arc<dyn CutFamily>,
        method: &Method,
        site: Site<'_, 'm>,
        origin: Option<&'m Origin<'m>>,
        seed: u64,
    ) -> Self {
        let (start, description) = (Instant::now(), family.describe());
        let origin = origin.filter(|_| description.script.is_some());
        let written_domain = origin.map(|origin| origin.domain_of(site.domain, site.model));
        let (model, domain) =
            (origin.map_or(site.model, Origin::model), written_domain.as_ref().unwrap_or(site.domain));
        let separator = prepare_family(family.as_ref(), model, domain, method.settings(), site.deadline);
        let mut account = FamilyAccount::default();
        account.family = description.name.to_owned();
        account.seconds = start.elapsed().as_secs_f64();
        Self {
            rule: StoppingRule::new(own_loop_settings(method, &description)),
            description,
            role: Role::Named,
            family: family.clone(),
            settings: method.settings().clone(),
            origin,
            written_domain,
            separator,
            is_stale: false,
            is_resting: false,
            random: Random::new(seed, "separation"),
            retries: 0,
            frequency: Frequency::new(PAYING_SHARE),
            round_work: None,
            has_found: false,
            has_given_blocks: false,
            account,
        }
    }

    /// Its separator, if it applied in the last box in which it was asked.
    pub fn applicable(&self) -> Option<&dyn Separator> {
        self.separator.as_deref().ok()
    }

    /// Whether asking it may give a cut.
    pub fn may_cut(&self) -> bool {
        self.description.has_cuts && (self.is_stale || self.separator.is_ok())
    }

    /// Whether its own stopping rule lets it have a round.
    pub fn is_active(&self) -> bool {
        self.may_cut() && !self.is_resting && self.rule.allows_round()
    }

    /// Whether it is asked at a node, at this work of the tree.
    pub fn is_due(&self, now: u64) -> bool {
        self.role != Role::Reserve && self.description.has_cuts && self.frequency.is_due(now)
    }

    /// Whether it is asked in another solver's tree, at this depth.
    pub fn is_called_back(&self, from_tableau: bool, depth: usize) -> bool {
        self.may_cut() && self.description.uses_tableau == from_tableau && (depth == 0 || self.role != Role::Reserve)
    }

    /// Work paces the tree and the turns. That of a family which has never cut would change a run that it adds
    /// nothing to, so it counts from its first cut on.
    pub fn is_counted(&self) -> bool {
        self.role != Role::Named || self.account.cuts > 0
    }

    /// Books work of the round in hand.
    pub fn charge(&mut self, work: u64) {
        *self.round_work.get_or_insert(0) += work;
        self.account.work += work;
    }

    /// Brings the separator to the run's present box.
    pub fn follow(&mut self, site: Site<'_, 'm>) {
        if !std::mem::take(&mut self.is_stale) {
            return;
        }
        self.written_domain = self.origin.map(|origin| origin.domain_of(site.domain, site.model));
        let model = self.origin.map_or(site.model, Origin::model);
        let domain = self.written_domain.as_ref().unwrap_or(site.domain);
        if !self.separator.as_mut().is_ok_and(|separator| separator.move_to(model, domain)) {
            self.separator = prepare_family(self.family.as_ref(), model, domain, &self.settings, site.deadline);
        }
    }
}
