//! `auto` as one separator, for a program that prepares it by itself and so has no scheduler.

use std::time::Instant;

use bicut_basics::clock;
use bicut_model::{Domain, Interval, Model, VarId};
use bicut_separation::{Context, Cut, Preset, Separator, Tableau};

/// The members that apply. Each round, they are asked in turn until one has cuts.
pub struct InOrder {
    members: Vec<(&'static str, Box<dyn Separator>)>,
    next: usize,
}

impl InOrder {
    pub fn new(preset: &Preset, model: &Model, domain: &Domain, deadline: Instant) -> Self {
        let in_time = preset.members.iter().take_while(|_| !clock::has_passed(deadline));
        let prepared = in_time.flat_map(|member| member.method.prepare(model, domain));
        Self { members: prepared.filter_map(|(name, separator)| Some((name, separator.ok()?))).collect(), next: 0 }
    }

    fn first_cuts(&mut self, context: &mut Context<'_>, tableau: Option<&dyn Tableau>) -> Vec<Cut> {
        for _ in 0..self.members.len() {
            let index = self.next % self.members.len();
            self.next += 1;
            let (name, separator) = &mut self.members[index];
            let mut cuts = match tableau {
                Some(tableau) => separator.separate_from_tableau(context, tableau),
                None => separator.separate(context),
            };
            cuts.retain(|cut| cut.violation(context.point) > 0.0);
            cuts.iter_mut().for_each(|cut| cut.finder = Some(name));
            if !cuts.is_empty() {
                return cuts;
            }
        }
        Vec::new()
    }
}

impl Separator for InOrder {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        self.first_cuts(context, None)
    }

    fn separate_from_tableau(&mut self, context: &mut Context<'_>, tableau: &dyn Tableau) -> Vec<Cut> {
        self.first_cuts(context, Some(tableau))
    }

    fn tighten(
        &mut self,
        context: &mut Context<'_>,
        model: &Model,
        domain: &Domain,
        tableau: Option<&dyn Tableau>,
    ) -> Vec<(VarId, Interval)> {
        self.members.iter_mut().flat_map(|(_, member)| member.tighten(context, model, domain, tableau)).collect()
    }

    fn needs_only_pair_costs(&self) -> bool {
        self.members.iter().all(|(_, member)| member.needs_only_pair_costs())
    }

    fn members(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        for (name, _) in &self.members {
            if !names.contains(name) {
                names.push(*name);
            }
        }
        names
    }
}
