//! Optimization-based bound tightening as a family: passes over all factors, for as long as they pay.

use std::time::Instant;

use bicut_basics::clock;
use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_lp::{Demand, McCormickSides};
use bicut_model::{Domain, Interval, Model, VarId};
use bicut_relaxation::Handlers;
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator, Tableau};
use serde::Deserialize;

/// A bound moves only if it gains this share of the width. A point of the relaxation that is nearer filters it.
const MIN_SHRINK: f64 = 1e-3;
/// Another pass follows if a bound gained this share.
const PAYING_SHRINK: f64 = 1e-2;
/// A range below this share of its size, or of one, is left alone.
const MIN_WIDTH: f64 = 1e-4;
/// A pass leaves this share of the time for the solve that turns its bounds into a result.
const SPARED_TIME: f64 = 0.2;

/// The family `obbt`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Obbt;

#[derive(Clone, Copy, Deserialize)]
struct Options {
    obbt_passes: usize,
    obbt_with_cuts: bool,
}

impl CutFamily for Obbt {
    fn describe(&self) -> Description {
        Description::new(
            "obbt",
            "Quesada and Grossmann's bound tightening by LPs, with the filtering in Gleixner, Berthold, Müller and Weltge, Three enhancements for optimization-based bound tightening",
            "the factors of a model with rows, except those of product-only pairs",
        )
        .parameter(Parameter::new("obbt_passes", 20, Admits::Integers(1, 1000), "the most passes over all factors of one box"))
        .parameter(Parameter::new("obbt_with_cuts", false, Admits::Flag, "take in the other families' cuts, and pass again after each round of them"))
        .free_factors()
        .uses_tableau()
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let handlers = Handlers::new(model);
        let factors = model.products().iter().flat_map(|&(x, y)| [x, y]);
        let mut factors: Vec<VarId> = factors.filter(|&factor| handlers.may_narrow(factor)).collect();
        factors.sort_unstable();
        factors.dedup();
        if factors.is_empty() || model.rows().is_empty() {
            return Err(NotApplicable("the model has no row, or no factor outside a product-only pair".to_owned()));
        }
        let options: Options = settings.read()?;
        Ok(Box::new(Passes {
            factors,
            options,
            last_round: 0,
            left: options.obbt_passes,
            reached: domain.variables.clone(),
        }))
    }
}

struct Passes {
    factors: Vec<VarId>,
    options: Options,
    /// The last round in which it was asked, and found a bound.
    last_round: usize,
    left: usize,
    /// The box after the last pass. Any other box gets passes of its own.
    reached: Vec<Interval>,
}

impl Separator for Passes {
    fn tighten(
        &mut self,
        context: &mut Context<'_>,
        model: &Model,
        domain: &Domain,
        tableau: Option<&dyn Tableau>,
    ) -> Vec<(VarId, Interval)> {
        let tableau = tableau.filter(|_| self.options.obbt_with_cuts);
        let has_new_cuts = tableau.is_some() && context.round != self.last_round + 1;
        if self.reached != domain.variables || has_new_cuts {
            self.reached.clone_from(&domain.variables);
            self.left = self.options.obbt_passes;
        }
        if self.left == 0 {
            return Vec::new();
        }
        let time_left = clock::time_left(context.deadline.unwrap_or_else(clock::never));
        let deadline = Instant::now() + time_left.mul_f64(1.0 - SPARED_TIME);
        let mut obbt = bicut_lp::Obbt::new(model, domain, &self.factors, MIN_SHRINK);
        obbt.retain(|side| {
            let range = side.range(domain);
            range.width() > MIN_WIDTH * range.nearest(0.0).abs().max(MIN_WIDTH)
        });
        obbt.filter(|variable| context.point.variables[variable.index()]);

        let handlers = Handlers::new(model);
        let mut lp = McCormickSides::new(&handlers, domain, Demand::CertifiedBound).with_reasons(context.wants_reasons);
        tableau.into_iter().flat_map(Tableau::cuts).for_each(|cut| lp.add_cut(cut));
        let mut charged = 0;
        let mut found = obbt.run(&mut lp, deadline, |work, _| {
            context.charge(work - std::mem::replace(&mut charged, work));
            !context.is_out_of_time()
        });
        found.retain(|extreme| extreme.certified && extreme.shrink > MIN_SHRINK);
        for extreme in &mut found {
            context
                .reasons_of_bounds
                .extend(extreme.reason.take().map(|reason| (extreme.variable, extreme.sign(), reason)));
            let reached = &mut self.reached[extreme.variable.index()];
            *reached = reached.intersect(extreme.bounds);
        }
        match obbt.next_side() {
            // The next pass goes on where the limit on work has ended this one.
            Some(next) if !clock::has_passed(deadline) => {
                let position = self.factors.iter().position(|&id| id == next.variable).unwrap_or(0);
                self.factors.rotate_left(position);
            }
            None if found.iter().any(|extreme| extreme.shrink > PAYING_SHRINK) => self.left -= 1,
            _ => self.left = 0,
        }
        if !found.is_empty() {
            self.last_round = context.round;
        }
        found.iter().map(|extreme| (extreme.variable, extreme.bounds)).collect()
    }

    fn needs_vertex(&self) -> bool {
        false
    }

    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        Vec::new()
    }

    fn move_to(&mut self, _: &Model, _: &Domain) -> bool {
        true
    }

    fn needs_only_pair_costs(&self) -> bool {
        true
    }
}
