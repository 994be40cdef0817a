//! One round of separation: some families are asked, repeated cuts are dropped, and the rest are checked.

use std::collections::HashSet;
use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::status::Status;
use bicut_model::{Domain, FeasiblePoint, Point, VarId};
use bicut_relaxation::Engine;
use bicut_separation::{Context, Cut, FoundCut, Separator, Tableau};

use crate::checks::Checker;
use crate::failure::Scene;
use crate::member::{Member, Role, Site};
use crate::narrowing::narrow;
use crate::signature::signature;
use crate::{InvalidCut, Separation};

/// The work of a call that no family counts itself: for each term of the model, and for each term of a cut.
const WORK_OF_A_TERM: u64 = 300;
const WORK_OF_A_CUT_TERM: u64 = 400;
/// A preset's turn adds cuts of this many terms, or of as many as the model has. More make the next solve take too long.
const MAX_TERMS_OF_A_TURN: usize = 15_000;
/// A product that the model lacks brings a column and its envelopes, and counts as this many terms more.
const TERMS_OF_A_COLUMN: usize = 10;
/// A preset's members have no turns in another solver's tree. Each call gives them this much work, about 0.02 s.
const WORK_IN_A_CALLBACK: u64 = 20_000_000;
/// The root has no more rounds once its cuts have this many terms in all, which take about 1 GB.
pub(crate) const MAX_TERMS: usize = 5_000_000;

/// Which families a round calls on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Call {
    /// All that their rules allow, or under a preset the one whose turn it is, for at most this much work.
    Root(u64),
    /// The named families, and those of a preset that also work outside their turns, each under its own rule.
    Regulars,
    /// Those whose pause is over. Their cuts hold in one node and below it.
    Node,
    /// In another solver's tree: all that cut from a tableau, or all that do not. Their cuts hold in one box.
    Callback {
        /// Which of the two.
        from_tableau: bool,
    },
}

impl Call {
    /// Whether the cuts hold for good, and may bring new products.
    fn is_global(self) -> bool {
        matches!(self, Self::Root(_) | Self::Regulars)
    }
}

/// Where and when a round takes place.
#[derive(Clone, Copy)]
pub struct Occasion<'a> {
    /// The engine, which stands at its optimum.
    pub engine: &'a dyn Engine,
    /// That optimum.
    pub point: &'a Point,
    /// The bound that it gave.
    pub bound: f64,
    /// The tree's solutions, the best one last. The cuts are checked against them, beside the run's known ones.
    pub solutions: &'a [FeasiblePoint],
    /// The number of branches above the node.
    pub depth: usize,
    /// The tree's work so far.
    pub tree_work: u64,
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
    has_repeats: bool,
    pub(crate) blocks: Vec<Vec<VarId>>,
}

impl Found {
    pub(crate) fn is_fruitful(&self) -> bool {
        !self.cuts.is_empty() || !self.blocks.is_empty() || self.has_repeats
    }
}

/// Why a round ends its run.
#[derive(Clone, Debug, thiserror::Error)]
pub enum RoundError {
    /// A cut failed a check.
    #[error(transparent)]
    Invalid(#[from] InvalidCut),
    /// A separator's script failed.
    #[error("{0}")]
    Script(String),
    /// A dormant script has a cut, so the run starts again with a relaxation that suits it.
    #[error("a script needs another relaxation")]
    Awake,
}

impl RoundError {
    /// The status of the job.
    pub fn status(&self) -> Status {
        match self {
            Self::Invalid(_) => Status::InvalidCut,
            Self::Script(_) | Self::Awake => Status::ScriptFailure,
        }
    }
}

/// A round in hand.
struct Round<'a, 's, 'm> {
    separation: &'s mut Separation<'m>,
    call: Call,
    occasion: Occasion<'a>,
    tableau: Option<Box<dyn Tableau + 'a>>,
    found: Found,
    /// The box, once a family has narrowed it.
    narrowed: Option<Domain>,
    signatures: HashSet<u64>,
    /// The counted work when it began.
    work: u64,
}

impl<'m> Separation<'m> {
    /// Tighter bounds if a family has any, and else the new cuts at a point.
    pub(crate) fn round(&mut self, call: Call, occasion: Occasion<'_>) -> Result<Found, RoundError> {
        self.members.iter_mut().for_each(|member| (member.round_work, member.has_found) = (None, false));
        let is_over = self.terms > MAX_TERMS || self.turns.as_ref().is_some_and(|turns| !turns.rule.allows_round());
        if is_over && call.is_global() {
            return Ok(Found::default());
        }
        let (found, signatures, work) = (Found::default(), HashSet::new(), self.work());
        let mut round =
            Round { separation: self, call, occasion, tableau: None, found, narrowed: None, signatures, work };
        round.run()?;
        let Round { found, narrowed, signatures, .. } = round;
        if call.is_global() {
            self.signatures.extend(signatures);
            self.terms += found.cuts.iter().map(|found| found.cut.terms.len()).sum::<usize>();
            self.root_cuts.extend(found.cuts.iter().cloned());
        }
        narrowed.inspect(|domain| self.move_to(domain));
        Ok(found)
    }
}

impl<'m> Round<'_, '_, 'm> {
    fn run(&mut self) -> Result<(), RoundError> {
        if let Call::Root(_) = self.call {
            self.take_turns()?;
        }
        let (call, now, depth) = (self.call, self.occasion.tree_work, self.occasion.depth);
        let is_called = |member: &Member<'_>| match call {
            Call::Root(_) => member.role == Role::Named && member.is_active() && member.round_work.is_none(),
            Call::Regulars => member.role != Role::Reserve && member.is_active(),
            Call::Node => member.is_due(now),
            Call::Callback { from_tableau } => member.is_called_back(from_tableau, depth),
        };
        let members = &self.separation.members;
        let mut called = Vec::from_iter((0..members.len()).filter(|&index| is_called(&members[index])));
        while !self.found.is_fruitful() && !called.is_empty() {
            self.ask(&called, u64::MAX, false)?;
            let may_retry = !self.found.is_fruitful() && call.is_global() && !self.is_over();
            called.retain(|&index| may_retry && self.separation.members[index].rule.tries_again());
            called.iter().for_each(|&index| self.separation.members[index].retries += 1);
        }
        Ok(())
    }

    /// Under a preset, the families are asked one at a time until one finds something.
    fn take_turns(&mut self) -> Result<(), RoundError> {
        let Some(mut turns) = self.separation.turns.take() else { return Ok(()) };
        let (point, haste) = (self.occasion.point, self.separation.haste);
        let has_moved = turns.last_point.replace(point.clone()).as_ref() != Some(point);
        turns.schedule.settle(
            self.separation.handlers.model().cost().value(point),
            self.occasion.engine.work(),
            has_moved,
        );
        let is_ready = |member: &Member<'_>| member.role != Role::Named || member.is_active();
        let mut outcome = Ok(());
        while outcome.is_ok()
            && let Some((index, limit)) =
                turns.schedule.next_turn(&Vec::from_iter(self.separation.members.iter().map(is_ready)), haste)
        {
            let (before, limit) = (self.separation.members[index].account.work, limit.min(self.work_left()));
            outcome = self.ask(&[index], limit, true);
            let member = &self.separation.members[index];
            let work = member.account.work - before;
            turns.schedule.spend(if member.is_counted() { work } else { 0 });
            // Only a family that heeds its limit can find more with another turn.
            let was_cut_short = member.role != Role::Named && work > limit;
            turns.schedule.end_turn(index, work, member.has_found, was_cut_short);
            if member.has_found || self.is_over() {
                break;
            }
        }
        self.separation.turns = Some(turns);
        outcome
    }

    fn work_left(&self) -> u64 {
        let limit = if let Call::Root(limit) = self.call { limit } else { u64::MAX };
        limit.saturating_sub(self.separation.work() - self.work)
    }

    fn is_over(&self) -> bool {
        self.work_left() == 0 || clock::has_passed(self.occasion.deadline)
    }

    /// Asks some families for bounds, and if none has any, for cuts.
    fn ask(&mut self, called: &[usize], limit: u64, is_turn: bool) -> Result<(), RoundError> {
        let members = &mut self.separation.members;
        if self.tableau.is_none() && called.iter().any(|&index| members[index].description.uses_tableau) {
            self.tableau = self.occasion.engine.tableau();
        }
        for &index in called.iter().filter(|_| self.call.is_global()) {
            members[index].rule.rounds += 1;
        }
        for &index in called {
            self.ask_for_bounds(index, limit)?;
        }
        for &index in called.iter().filter(|_| self.narrowed.is_none()).collect::<Vec<_>>() {
            self.ask_for_cuts(index, limit, is_turn)?;
        }
        Ok(())
    }

    /// Calls a family's separator, on the point and the box as it sees them, and books the time and the work.
    fn call<T: Default>(
        &mut self,
        index: usize,
        limit: u64,
        ask: impl FnOnce(&mut dyn Separator, &mut Context<'_>, &Domain, Option<&dyn Tableau>) -> T,
    ) -> Result<T, RoundError> {
        let (start, work_left, occasion) = (Instant::now(), self.work_left(), self.occasion);
        let Separation { handlers, members, domain, deadline, haste, rounds, ledger, .. } = &mut *self.separation;
        let (member, model) = (&mut members[index], handlers.model());
        member.follow(Site { model, domain, deadline: *deadline });
        let written_point = member.origin.map(|origin| origin.point_of(occasion.point, model));
        let mut context = Context::new(written_point.as_ref().unwrap_or(occasion.point), &mut member.random);
        context.round = if occasion.depth > 0 { 1 } else { *rounds + 1 + member.retries };
        context.depth = occasion.depth;
        context.best = occasion
            .solutions
            .last()
            .map(FeasiblePoint::cost)
            .filter(|_| member.origin.is_none_or(|origin| origin.is_whole()));
        context.deadline = Some(occasion.deadline);
        context.may_add_products = self.call.is_global();
        context.haste = *haste;
        context.wants_reasons = ledger.is_some();
        let has_no_turns = member.role != Role::Named && matches!(self.call, Call::Callback { .. });
        context.work_limit = if has_no_turns { WORK_IN_A_CALLBACK } else { limit.min(work_left) };
        context.solving_work = occasion.engine.work();
        let domain = member.written_domain.as_ref().or(self.narrowed.as_ref()).unwrap_or(domain);
        // The tableau is that of the run's own model.
        let tableau = self.tableau.as_deref().filter(|_| member.description.uses_tableau && member.origin.is_none());
        let answer = member.separator.as_mut().map(|separator| ask(separator.as_mut(), &mut context, domain, tableau));
        let (answer, work) = (answer.unwrap_or_default(), context.work());
        member.charge(work);
        member.account.seconds += start.elapsed().as_secs_f64();
        member.applicable().and_then(Separator::failure).map_or(Ok(answer), |cause| Err(RoundError::Script(cause)))
    }

    fn ask_for_bounds(&mut self, index: usize, limit: u64) -> Result<(), RoundError> {
        let (handlers, origin) = (self.separation.handlers, self.separation.members[index].origin);
        let model = origin.map_or(handlers.model(), |origin| origin.model());
        let (mut bounds, reasons) = self.call(index, limit, |separator, context, domain, tableau| {
            (separator.tighten(context, model, domain, tableau), std::mem::take(&mut context.reasons_of_bounds))
        })?;
        if let Some(origin) = origin {
            bounds =
                bounds.into_iter().filter_map(|(variable, range)| Some((origin.place_of(variable)?, range))).collect();
        }
        if bounds.is_empty() {
            return Ok(());
        }
        let mut domain = self.narrowed.clone().unwrap_or_else(|| self.separation.domain.clone());
        let mut cuts = narrow(handlers, &mut domain, bounds);
        if let Some(ledger) = &mut self.separation.ledger {
            ledger.enter_bounds(self.separation.members[index].description.name, &mut cuts, reasons);
        }
        if !cuts.is_empty() {
            self.narrowed = Some(domain);
            self.found.has_tightened = true;
            self.count_call(index, &cuts);
            self.take(index, cuts.into_iter().map(|cut| (cut, None)).collect())?;
        }
        Ok(())
    }

    fn ask_for_cuts(&mut self, index: usize, limit: u64, is_turn: bool) -> Result<(), RoundError> {
        let limit = limit.saturating_sub(self.separation.members[index].round_work.filter(|_| is_turn).unwrap_or(0));
        let mut cuts = self.call(index, limit, |separator, context, _, tableau| match tableau {
            Some(tableau) => separator.separate_from_tableau(context, tableau),
            None => separator.separate(context),
        })?;
        let (member, point) = (&self.separation.members[index], self.occasion.point);
        if member.role != Role::Named {
            cuts.retain(|cut| cut.violation(point) > 0.0);
        }
        if member.role != Role::Named && is_turn {
            keep_first(&mut cuts, MAX_TERMS_OF_A_TURN.max(self.separation.size));
        }
        if self.separation.has_dormant_scripts && member.description.script.is_some() && !cuts.is_empty() {
            return Err(RoundError::Awake);
        }
        let takes_repeats = is_turn || member.rule.settings.runs_to_closure();
        let start = Instant::now();
        self.count_call(index, &cuts);
        let mut new = self.new_cuts(index, cuts, takes_repeats);
        let member = &mut self.separation.members[index];
        if let Some(ledger) = &mut self.separation.ledger {
            new.iter_mut().for_each(|(cut, _)| ledger.enter(member.description.name, cut));
        }
        member.account.seconds += start.elapsed().as_secs_f64();
        if self.separation.takes_blocks
            && self.call.is_global()
            && !std::mem::replace(&mut member.has_given_blocks, true)
        {
            let blocks = member.applicable().map_or_else(Vec::new, Separator::semidefinite_blocks);
            member.has_found |= !blocks.is_empty();
            self.found.blocks.extend(blocks);
        }
        self.take(index, new)
    }

    fn count_call(&mut self, index: usize, cuts: &[Cut]) {
        let terms: usize = cuts.iter().map(|cut| cut.terms.len()).sum();
        let member = &mut self.separation.members[index];
        member.account.calls += usize::from(member.separator.is_ok());
        member.charge(WORK_OF_A_TERM * self.separation.size as u64 + WORK_OF_A_CUT_TERM * terms as u64);
    }

    /// The cuts that were not found before, on the run's model. Each comes with its written form, if that differs.
    fn new_cuts(&mut self, index: usize, cuts: Vec<Cut>, takes_repeats: bool) -> Vec<(Cut, Option<Cut>)> {
        let Separation { handlers, members, domain, signatures, .. } = &mut *self.separation;
        let (member, point, model) = (&mut members[index], self.occasion.point, handlers.model());
        let written_point = member.origin.filter(|_| !cuts.is_empty()).map(|origin| origin.point_of(point, model));
        let forward = |cut: Cut| match member.origin.zip(written_point.as_ref()) {
            Some((origin, point)) => Some((origin.forward(&cut, point, model, domain)?, Some(cut))),
            None => Some((cut, None)),
        };
        let mut new = Vec::new();
        for (cut, written) in Vec::from_iter(cuts.into_iter().filter_map(forward)) {
            let signature = signature(&cut);
            if signatures.contains(&signature) {
                let is_repeat = takes_repeats && cut.separates(point);
                self.found.has_repeats |= is_repeat;
                member.has_found |= is_repeat;
            } else if self.signatures.insert(signature) {
                new.push((cut, written));
            }
        }
        new
    }

    /// Checks a family's new cuts, and adds them to the round's.
    fn take(&mut self, index: usize, cuts: Vec<(Cut, Option<Cut>)>) -> Result<(), RoundError> {
        if cuts.is_empty() {
            return Ok(());
        }
        let Separation { handlers, run, members, domain, audit, audited_cuts, rounds, .. } = &mut *self.separation;
        let (member, Occasion { point, solutions, depth, .. }) = (&mut members[index], self.occasion);
        let (model, family) = (handlers.model(), member.description.name);
        let round = if depth > 0 { 1 } else { *rounds + 1 + member.retries };
        let stamped = |cut: Cut, point: &Point| {
            let mut found = FoundCut::new(family, cut);
            (found.round, found.violation) = (round, found.cut.violation(point));
            found
        };
        let mut checker = Checker::new(Scene { model, domain, depth }, run.known_points.iter().chain(solutions));
        // A script's cut is checked as it was written too, so that its author can read what is wrong with it.
        let written = member.origin.zip(member.written_domain.as_ref()).map(|(origin, domain)| {
            (Scene { model: origin.model(), domain, depth }, origin.point_of(point, model), origin.solutions(solutions))
        });
        let mut written =
            written.as_ref().map(|(scene, point, solutions)| (Checker::new(*scene, solutions.iter()), point));
        for (cut, as_written) in cuts {
            checker.check_form(family, round, &cut)?;
            let found = stamped(cut, point);
            let is_proven = match written.as_mut().zip(as_written) {
                Some(((own, point), cut)) => {
                    own.check(&stamped(cut, point), audit.as_mut())? | checker.check(&found, None)?
                }
                None => checker.check(&found, audit.as_mut())?,
            };
            *audited_cuts += usize::from(is_proven);
            member.account.cuts += 1;
            member.account.unchecked += usize::from(!is_proven && !member.description.is_built_in);
            member.has_found = true;
            self.found.cuts.push(found);
        }
        Ok(())
    }
}

/// Keeps the first cuts until they have `most_terms`. Families give their best cuts first.
fn keep_first(cuts: &mut Vec<Cut>, most_terms: usize) {
    let (mut terms, mut products) = (0, HashSet::new());
    cuts.retain(|cut| {
        let has_room = terms < most_terms;
        let factors = cut.terms.iter().filter_map(|term| term.support.new_product());
        terms += cut.terms.len() + TERMS_OF_A_COLUMN * factors.filter(|&factors| products.insert(factors)).count();
        has_room
    });
}
