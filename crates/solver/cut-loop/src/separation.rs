//! The families of one run, which move from box to box, and the one account of their calls, cuts, work and time.

use std::collections::HashSet;
use std::time::Instant;

use bicut_basics::account::{FamilyAccount, add_accounts};
use bicut_basics::clock;
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::{Domain, Point};
use bicut_prover::Ledger;
use bicut_relaxation::{Handlers, Needs};
use bicut_separation::{FoundCut, Method, NotApplicable, Preset, Separator, loop_settings, own_loop_settings};

use crate::Run;
use crate::checks::Audit;
use crate::member::{Member, Role, Site};
use crate::schedule::Schedule;
use crate::stopping::{Gain, StoppingRule};

/// In a tree, turns end this much sooner than in `bound`, since branching goes on where they stop.
const HASTE_IN_A_TREE: f64 = 2.0;

/// What the rounds are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Their own bound.
    Bound,
    /// A tree.
    Tree,
}

/// The turns of a preset.
pub(crate) struct Turns {
    pub schedule: Schedule,
    /// The preset's own rule, which all rounds count for.
    pub rule: StoppingRule,
    pub first_work: u64,
    pub last_point: Option<Point>,
}

/// The families of a method on one model.
pub struct Separation<'m> {
    pub(crate) handlers: &'m Handlers<'m>,
    pub(crate) run: &'m Run<'m>,
    pub(crate) members: Vec<Member<'m>>,
    pub(crate) turns: Option<Turns>,
    /// Why a preset has no members.
    refusals: Vec<(&'static str, NotApplicable)>,
    pub(crate) domain: Domain,
    pub(crate) deadline: Instant,
    pub(crate) haste: f64,
    pub(crate) audit: Option<Audit>,
    /// The terms of the model, its variables and its products.
    pub(crate) size: usize,
    /// The fruitful rounds at the root, since its turn began.
    pub(crate) rounds: usize,
    first_bound: Option<f64>,
    /// Semidefinite blocks belong to the first rounds, which alone may have the conic engine.
    pub(crate) takes_blocks: bool,
    /// Whether the relaxation is set up as if the scripts were not there.
    pub(crate) has_dormant_scripts: bool,
    pub(crate) signatures: HashSet<u64>,
    pub(crate) root_cuts: Vec<FoundCut>,
    /// The terms of those cuts.
    pub(crate) terms: usize,
    /// The reasons of the cuts and the bounds, if a proof is wanted.
    pub(crate) ledger: Option<Ledger>,
    /// The accounts of other threads.
    others: Vec<FamilyAccount>,
    /// How many cuts the audit proved valid.
    pub audited_cuts: usize,
}

impl<'m> Separation<'m> {
    /// Prepares every family on the first box.
    pub fn new(
        handlers: &'m Handlers<'m>,
        domain: &Domain,
        method: &Method,
        run: &'m Run<'m>,
        purpose: Purpose,
        deadline: Instant,
    ) -> Self {
        let model = handlers.model();
        let terms = model.rows().iter().map(|row| row.expression.linear.len() + row.expression.products.len());
        let mut separation = Self {
            handlers,
            run,
            members: Vec::new(),
            turns: None,
            refusals: Vec::new(),
            domain: domain.clone(),
            deadline,
            haste: if purpose == Purpose::Tree { HASTE_IN_A_TREE } else { 1.0 },
            audit: Audit::of(run, loop_settings(method).audit_effort, deadline),
            size: terms.sum::<usize>() + model.variables().len() + model.products().len(),
            rounds: 0,
            first_bound: None,
            takes_blocks: true,
            has_dormant_scripts: false,
            signatures: HashSet::new(),
            root_cuts: Vec::new(),
            terms: 0,
            ledger: None,
            others: Vec::new(),
            audited_cuts: 0,
        };
        let (site, mut preset) = (Site { model, domain, deadline }, None);
        for family in method.families() {
            match family.preset(model, domain, method.settings()) {
                None => separation.members.push(Member::new(family, method, site, run.origin, run.seed)),
                Some(Ok(own)) => preset = Some((own, StoppingRule::new(own_loop_settings(method, &family.describe())))),
                Some(Err(cause)) => separation.refusals.push((family.describe().name, cause)),
            }
        }
        if let Some((preset, rule)) = preset {
            separation.add_preset(preset, rule, site);
        }
        if purpose == Purpose::Tree {
            separation.cut_tails();
        }
        separation
    }

    /// Its members come after the named families, which so have the first turns.
    fn add_preset(&mut self, preset: Preset, rule: StoppingRule, site: Site<'_, 'm>) {
        let named = self.members.len();
        for entry in preset.members.iter().take_while(|_| !clock::has_passed(site.deadline)) {
            let mut member = Member::new(&entry.method.families()[0], &entry.method, site, None, self.run.seed);
            member.role = if entry.works_at_nodes { Role::Regular } else { Role::Reserve };
            member.rule.settings.tangent_gain = rule.settings.tangent_gain;
            self.members.extend(member.separator.is_ok().then_some(member));
        }
        let schedule = Schedule::new(self.members.len(), named, preset.work);
        self.turns = Some(Turns { schedule, rule, first_work: preset.first_work, last_point: None });
    }

    /// Gives a stopping rule to each family that would go on until it finds no cut, unless it paces itself.
    pub(crate) fn cut_tails(&mut self) {
        for member in &mut self.members {
            if member.applicable().is_none_or(|separator| separator.members().is_empty()) {
                member.rule.settings = member.rule.settings.without_tail();
            }
        }
    }

    pub(crate) fn separators(&self) -> impl Iterator<Item = &dyn Separator> {
        self.members.iter().filter_map(Member::applicable)
    }

    /// Why some families do not apply, if any does not.
    pub fn left_out(&self) -> Option<String> {
        let named =
            self.members.iter().filter_map(|member| Some((member.description.name, member.separator.as_ref().err()?)));
        let all = named.chain(self.refusals.iter().map(|(name, cause)| (*name, cause)));
        let reasons = Vec::from_iter(all.map(|(name, cause)| format!("`{name}`: {}", cause.0)));
        (!reasons.is_empty()).then(|| reasons.join("; "))
    }

    /// Whether the method has families, and none applies.
    pub fn is_inapplicable(&self) -> bool {
        self.turns.is_none() && self.separators().next().is_none() && self.left_out().is_some()
    }

    /// The families that the relaxation is set up for.
    fn awake(&self) -> impl Iterator<Item = (&Member<'m>, &dyn Separator)> {
        let awake =
            self.members.iter().filter(|member| !self.has_dormant_scripts || member.description.script.is_none());
        awake.filter_map(|member| Some((member, member.applicable()?)))
    }

    /// A script cannot say what it needs, so it needs all. If that would change the `set_up` of the relaxation, it is
    /// left out of that, and its first cut ends the run with [`RoundError::Awake`](crate::RoundError::Awake).
    pub fn let_scripts_sleep<T: PartialEq>(&mut self, set_up: impl Fn(&Self) -> T) {
        let awake = set_up(self);
        self.has_dormant_scripts = true;
        self.has_dormant_scripts = set_up(self) != awake;
    }

    /// What a relaxation must hold for these families.
    pub fn needs(&self) -> Needs {
        let needs_factors = self.awake().any(|(_, separator)| !separator.needs_only_pair_costs());
        if needs_factors && self.handlers.has_untied_products() { Needs::Factors } else { Needs::Costs }
    }

    /// Whether the relaxation may come to be more than McCormick's.
    pub(crate) fn may_cut(&self) -> bool {
        let allows_round = self.turns.as_ref().is_none_or(|turns| turns.rule.allows_round());
        allows_round && self.awake().any(|(member, _)| member.is_active())
    }

    /// Whether a family needs an exact vertex of the LP.
    pub(crate) fn needs_vertex(&self) -> bool {
        self.awake().any(|(member, separator)| member.description.uses_tableau && separator.needs_vertex())
    }

    /// The least `tangent_gain` of the families that have cuts.
    pub(crate) fn tangent_gain(&self) -> f64 {
        let with_cuts = self.members.iter().filter(|member| member.account.cuts > 0);
        with_cuts.map(|member| member.rule.settings.tangent_gain).reduce(f64::min).unwrap_or(0.0)
    }

    /// Whether all cuts so far are from a preset's reserves. No user has named those, so a tree may do without them.
    pub fn may_drop_cuts(&self) -> bool {
        self.turns.is_some()
            && self.members.iter().all(|member| member.role == Role::Reserve || member.account.cuts == 0)
    }

    /// The work that the families want before a tree first branches.
    pub fn first_work(&self) -> u64 {
        self.turns.as_ref().map_or(u64::MAX, |turns| turns.first_work)
    }

    /// The box in which the cuts hold.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Makes later cuts valid in another box.
    pub fn move_to(&mut self, domain: &Domain) {
        if self.domain == *domain {
            return;
        }
        self.domain.clone_from(domain);
        for member in &mut self.members {
            member.is_stale = true;
            if std::mem::take(&mut member.is_resting) {
                member.rule.resume();
            }
        }
    }

    /// Ends the first rounds. The families that had them go on once the box has changed.
    pub fn rest(&mut self) {
        self.takes_blocks = false;
        self.members.iter_mut().for_each(|member| member.is_resting = member.role != Role::Reserve);
    }

    /// Starts a later turn of the root, with every stopping rule as new.
    pub fn start_again(&mut self) {
        self.rounds = 0;
        for member in &mut self.members {
            (member.rule, member.retries, member.is_resting) = (StoppingRule::new(member.rule.settings), 0, false);
        }
        self.turns.iter_mut().for_each(|turns| turns.rule = StoppingRule::new(turns.rule.settings));
    }

    /// The fruitful rounds at the root.
    pub fn rounds(&self) -> usize {
        self.rounds
    }

    /// Tells the stopping rules what a fruitful round at the root has gained.
    pub(crate) fn observe_root(&mut self, before: f64, after: f64, has_tightened: bool) {
        let gain = Gain { first: *self.first_bound.get_or_insert(before), before, after };
        self.rounds += 1;
        self.turns.iter_mut().for_each(|turns| turns.rule.rounds += 1);
        // After new bounds the families have not had their turn, so the round cannot be a stall.
        let members = self.members.iter_mut().filter(|member| has_tightened || member.has_found);
        for rule in members.map(|member| &mut member.rule).chain(self.turns.iter_mut().map(|turns| &mut turns.rule)) {
            if has_tightened { rule.resume() } else { rule.after_cuts(gain) }
        }
    }

    /// Whether a family's pause between nodes is over, at this work of the tree.
    pub fn is_due(&self, now: u64) -> bool {
        self.members.iter().any(|member| member.is_due(now))
    }

    /// Takes note of the share of a node's gap that its round closed, and of the work of solving with its cuts.
    pub fn observe_node(&mut self, share: f64, solving_work: u64, now: u64) {
        for member in &mut self.members {
            match member.round_work {
                Some(work) if member.has_found => member.frequency.observe(share, work + solving_work, now),
                Some(work) => member.frequency.observe(0.0, work, now),
                None => {}
            }
        }
    }

    /// The work of this thread's families that paces the tree, as [`Context`](bicut_separation::Context) counts it.
    pub fn work(&self) -> u64 {
        self.members.iter().filter(|member| member.is_counted()).map(|member| member.account.work).sum()
    }

    /// The distinct cuts so far.
    pub fn cuts(&self) -> usize {
        self.members.iter().map(|member| &member.account).chain(&self.others).map(|account| account.cuts).sum()
    }

    /// The time in the code of this thread's families.
    pub fn seconds(&self) -> f64 {
        self.members.iter().map(|member| member.account.seconds).sum()
    }

    /// Counts the root's cuts that are tight at its last optimum.
    pub fn count_binding(&mut self, point: &Point) {
        self.members.iter_mut().for_each(|member| member.account.binding = 0);
        for found in &self.root_cuts {
            let is_tight = found.cut.violation(point) >= -CUT_VIOLATION * found.cut.scale();
            let finder = self.members.iter_mut().find(|member| member.description.name == found.family);
            finder.into_iter().for_each(|member| member.account.binding += usize::from(is_tight));
        }
    }

    /// What each family has done.
    pub fn accounts(&self) -> Vec<FamilyAccount> {
        let mut accounts = Vec::new();
        add_accounts(
            &mut accounts,
            self.members.iter().map(|member| member.account.clone()).chain(self.others.clone()),
        );
        accounts
    }

    /// What is known of the other threads' families.
    pub fn other_accounts(&self) -> &[FamilyAccount] {
        &self.others
    }

    /// Replaces that.
    pub fn set_other_accounts(&mut self, accounts: Vec<FamilyAccount>) {
        self.others = accounts;
    }

    /// The families' own measures of the whole run.
    pub fn final_measures(&self) -> Vec<(&'static str, f64)> {
        self.separators().flat_map(Separator::final_measures).collect()
    }
}
