//! The linear form: lift-and-project (Balas, Ceria and Cornuéjols) on the split of one variable.
//!
//! A factor is split at its value, and an integer between two of its values. Each side gets the bounds that
//! propagation gives it, and McCormick's inequalities on those. One small LP over the rows near the variable then
//! says whether the optimum lies in the hull of the two sides, and gives the cut if it does not.

mod membership;
mod region;
mod split;

use bicut_model::{Domain, Model, Propagator};
use bicut_separation::{Context, Cut, Separator, Tableau};
use bicut_splits::Lp;
use region::Neighbours;
use split::Split;

/// The columns of the first regions. Small regions give sparse cuts quickly.
const FIRST_REGION: usize = 20;
/// Regions double after a round that gains under this share of all gain so far.
const STALLED: f64 = 0.01;
/// The most cuts of a round.
const MAX_CUTS: usize = 50;

pub struct LiftAndProject {
    model: Model,
    domain: Domain,
    region: usize,
    largest_region: usize,
    /// By column: how often it was split.
    visits: Vec<u32>,
    /// The objective at the first round's optimum, and at the last one's.
    objectives: Option<[f64; 2]>,
}

impl LiftAndProject {
    pub fn new(model: &Model, domain: &Domain, largest_region: usize) -> Self {
        let region = FIRST_REGION.min(largest_region);
        Self {
            model: model.clone(),
            domain: domain.clone(),
            region,
            largest_region,
            visits: Vec::new(),
            objectives: None,
        }
    }

    /// Returns whether there was room to grow.
    fn grow_regions(&mut self, columns: usize) -> bool {
        let has_room = self.region < self.largest_region.min(columns);
        self.region = (2 * self.region).min(self.largest_region);
        has_room
    }

    fn cuts(&mut self, lp: &Lp<'_>, neighbours: &Neighbours<'_>, context: &Context<'_>) -> Vec<Cut> {
        let mut splits = Split::all(&self.model, lp);
        let priority = |split: &Split| split.violation / f64::from(1 + self.visits[split.column]);
        splits.sort_by(|a, b| priority(b).total_cmp(&priority(a)));
        let (mut propagator, mut cuts) = (Propagator::new(&self.model), Vec::new());

        for split in splits {
            if cuts.len() == MAX_CUTS || context.is_out_of_time() {
                break;
            }
            self.visits[split.column] += 1;
            let sides = split.sides(lp, &self.domain, &mut propagator);
            let cut = match &sides {
                [Some(below), Some(above)] => {
                    let region = neighbours.around(split.column, [below, above], self.region);
                    membership::cut(lp, &region, &split, [below, above], context)
                }
                _ => split.bound(lp, usize::from(sides[0].is_none()), context),
            };
            cuts.extend(cut.filter(|cut| cut.violation(context.point) > 0.0));
        }
        cuts
    }
}

impl Separator for LiftAndProject {
    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        Vec::new()
    }

    fn separate_from_tableau(&mut self, context: &mut Context<'_>, tableau: &dyn Tableau) -> Vec<Cut> {
        let lp = Lp::new(&self.model, tableau, context.point);
        let neighbours = Neighbours::new(&lp);
        self.visits.resize(lp.columns.len(), 0);
        let objective = self.model.cost().value(context.point);
        if let Some([first, last]) = self.objectives
            && objective - last <= STALLED * (objective - first)
        {
            self.grow_regions(lp.columns.len());
        }
        self.objectives = Some([self.objectives.map_or(objective, |[first, _]| first), objective]);
        loop {
            let cuts = self.cuts(&lp, &neighbours, context);
            if !cuts.is_empty() || context.is_out_of_time() || !self.grow_regions(lp.columns.len()) {
                return cuts;
            }
        }
    }

    fn move_to(&mut self, _: &Model, domain: &Domain) -> bool {
        self.domain.clone_from(domain);
        true
    }

    fn needs_only_pair_costs(&self) -> bool {
        true
    }
}
