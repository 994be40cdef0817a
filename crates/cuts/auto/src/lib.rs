//! bicut's own choice of families for a model, and of the effort that each one gets.
//!
//! The structure of the model decides which families take part (`plan`). They then take turns, and those that gain
//! more for their work get more of it (`schedule`). Work is counted and not timed, so every run is the same.

mod member;
mod plan;
mod schedule;

use std::sync::Arc;
use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Interval, Model, Point, VarId};
use bicut_separation::{Context, Cut, CutFamily, Description, Prepared, Separator, Tableau};
use member::Member;
use schedule::Schedule;
use serde::Deserialize;

/// The family `auto`.
pub struct Auto {
    families: Vec<Arc<dyn CutFamily>>,
}

#[derive(Clone, Copy, Deserialize)]
struct Options {
    effort: f64,
}

impl Auto {
    /// It knows the other families by their names alone, and does without any that is missing.
    pub fn among(families: Vec<Arc<dyn CutFamily>>) -> Self {
        Self { families }
    }
}

impl CutFamily for Auto {
    fn describe(&self) -> Description {
        Description::new("auto", "bicut's own choice among the other families", "every model")
            .parameter(Parameter::new(
                "effort",
                10.0,
                Admits::Positive(1e6),
                "the most work, in units of about a second",
            ))
            .free_factors()
            .uses_tableau()
            .loop_default("max_rounds", 100_000)
            .loop_default("min_progress", 0.0)
            .loop_default("patience", 100_000)
    }

    fn prepare(&self, model: &Model, domain: &Domain, settings: &Settings) -> Prepared {
        self.prepare_by(model, domain, settings, clock::never())
    }

    fn prepare_by(&self, model: &Model, domain: &Domain, settings: &Settings, deadline: Instant) -> Prepared {
        let Options { effort } = settings.read()?;
        let mut members = Vec::new();
        for entry in plan::for_model(model, domain).into_iter().take_while(|_| !clock::has_passed(deadline)) {
            members.extend(Member::new(&entry, &self.families, model, domain)?);
        }
        let terms = model.rows().iter().map(|row| row.expression.linear.len() + row.expression.products.len());
        let size = terms.sum::<usize>() + model.variables().len() + model.products().len();
        Ok(Box::new(Turns {
            schedule: Schedule::new(members.len(), effort),
            members,
            size,
            found: Vec::new(),
            last_point: None,
        }))
    }
}

/// The work of a turn that no family counts itself, for each term of the model, and for each term of a cut.
const WORK_OF_A_TERM: u64 = 300;
const WORK_OF_A_CUT_TERM: u64 = 400;

/// A turn adds cuts of this many terms, or of as many as the model has. More make the next solve take too long.
const MAX_TERMS: usize = 15_000;

struct Turns {
    members: Vec<Member>,
    schedule: Schedule,
    size: usize,
    /// The cuts of this round. They are found in `tighten`, since a round with bounds has no cuts.
    found: Vec<Cut>,
    last_point: Option<Point>,
}

impl Separator for Turns {
    fn tighten(
        &mut self,
        context: &mut Context<'_>,
        model: &Model,
        domain: &Domain,
        tableau: Option<&dyn Tableau>,
    ) -> Vec<(VarId, Interval)> {
        self.found.clear();
        let outer_limit = context.work_limit;
        if !context.may_add_products || context.haste.is_infinite() {
            for member in self.members.iter_mut().filter(|member| member.works_at_nodes) {
                self.found.extend(member.take_turn(context, model, domain, tableau).1);
            }
            return Vec::new();
        }
        let has_moved = self.last_point.replace(context.point.clone()).as_ref() != Some(context.point);
        self.schedule.settle(model.cost().value(context.point), context.solving_work, has_moved);
        let mut bounds = Vec::new();
        while let Some((index, allowance)) = self.schedule.next_turn(context.haste) {
            let before = context.work();
            context.work_limit = outer_limit.min(before + allowance);

            (bounds, self.found) = self.members[index].take_turn(context, model, domain, tableau);
            let terms = keep_first(&mut self.found, MAX_TERMS.max(self.size));
            context.charge(WORK_OF_A_TERM * self.size as u64 + WORK_OF_A_CUT_TERM * terms as u64);
            let (was_cut_short, has_found) = (context.is_out_of_time(), !bounds.is_empty() || !self.found.is_empty());
            context.work_limit = outer_limit;
            self.schedule.end_turn(index, context.work() - before, has_found, was_cut_short);
            if has_found || context.is_out_of_time() {
                break;
            }
        }
        bounds
    }

    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        std::mem::take(&mut self.found)
    }

    fn move_to(&mut self, _: &Model, _: &Domain) -> bool {
        self.members.iter_mut().for_each(Member::leave_box);
        true
    }

    fn needs_only_pair_costs(&self) -> bool {
        self.members.iter().all(|member| member.needs_only_pair_costs)
    }

    fn needs_vertex(&self) -> bool {
        self.members.iter().any(|member| member.needs_vertex)
    }

    fn members(&self) -> Vec<&'static str> {
        let mut names = Vec::new();
        for member in &self.members {
            if !names.contains(&member.name) {
                names.push(member.name);
            }
        }
        names
    }
}

/// Keeps the first cuts until they have `most_terms`, and returns their terms. Families give their best cuts first.
fn keep_first(cuts: &mut Vec<Cut>, most_terms: usize) -> usize {
    let mut terms = 0;
    cuts.retain(|cut| {
        let has_room = terms < most_terms;
        terms += if has_room { cut.terms.len() } else { 0 };
        has_room
    });
    terms
}
