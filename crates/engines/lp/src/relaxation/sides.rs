//! The two LPs on which bounds are tightened: a new McCormick relaxation, and that of a node as it stands.

use std::sync::Arc;
use std::time::Instant;

use bicut_basics::rounding::add_up;
use bicut_model::{Domain, Interval, VarId};
use bicut_relaxation::{Bound, Column, Engine, Handlers, Layout, LinearRow, Needs};
use bicut_separation::{Cut, Reason};

use super::LpRelaxation;
use crate::{ActiveRows, Demand, Extreme, Limits, Obbt, Objective, Side, SideLp};

/// Any dual solution gives a bound, so a node's LP need not be solved to the end.
const ITERATIONS_AT_A_NODE: usize = 200;

/// McCormick's relaxation on a box, for variables that the handlers [may narrow](Handlers::may_narrow).
pub struct McCormickSides<'m>(LpRelaxation<'m>);

impl<'m> McCormickSides<'m> {
    /// The relaxation on a box.
    pub fn new(handlers: &'m Handlers<'m>, domain: &Domain, demand: Demand) -> Self {
        let mut lp = LpRelaxation::new(handlers, domain, Needs::Costs).on_own_simplex().for_extremes();
        lp.active.demand = demand;
        Self(lp)
    }

    /// Gives each bound with its reason, if that is `wanted`.
    pub fn with_reasons(self, wanted: bool) -> Self {
        Self(self.0.with_facts(wanted))
    }

    /// Tightens the relaxation by a linear cut.
    pub fn add_cut(&mut self, cut: Cut) {
        self.0.hold(cut);
    }
}

impl SideLp for McCormickSides<'_> {
    fn minimise(&mut self, side: Side, deadline: Instant) -> Option<Bound> {
        self.0.minimise_variable(side.variable, side.sign, deadline).ok()
    }

    fn value(&self, variable: VarId) -> f64 {
        self.0.point().map_or(f64::NAN, |point| point.variables[variable.index()])
    }

    fn work(&self) -> u64 {
        self.0.work()
    }

    fn reason(&self) -> Option<Reason> {
        self.0.multiples().map(Reason::Sum)
    }
}

struct NodeSides<'a> {
    layout: &'a Layout,
    active: &'a mut ActiveRows,
    /// The layout's columns, with the objective in hand.
    columns: Vec<Column>,
}

impl SideLp for NodeSides<'_> {
    fn minimise(&mut self, side: Side, deadline: Instant) -> Option<Bound> {
        let (column, scaling) = (self.layout.own_column(side.variable), self.active.lp.scaling());
        // A power of two, so that dividing the bound by it is exact.
        let weight = scaling.cost_unit / scaling.unit(column);
        self.columns.iter_mut().for_each(|column| column.cost = 0.0);
        self.columns[column].cost = side.sign * weight;
        self.active.lp.set_costs(&Vec::from_iter(self.columns.iter().map(|column| column.cost)));
        let objective = Objective { columns: &self.columns, constant: 0.0 };
        let limits = Limits { deadline, cutoff: f64::INFINITY };
        let bound = self.active.solve_briefly(objective, limits, ITERATIONS_AT_A_NODE).ok()?;
        bound.is_finite().then_some(Bound::proven(bound / weight))
    }

    fn value(&self, variable: VarId) -> f64 {
        self.active.lp.values[self.layout.own_column(variable)]
    }

    fn work(&self) -> u64 {
        self.active.lp.effort
    }
}

impl LpRelaxation<'_> {
    /// Tightens bounds among the points of a node's LP that reach the cutoff, until `work` is spent. The optimum stays
    /// what it was. Only our own simplex method is fast enough for this.
    pub fn tighten_sides(&mut self, mut obbt: Obbt<'_>, limits: Limits, work: u64) -> Vec<Extreme> {
        let Some(optimum) = self.optimum.as_ref().filter(|_| !self.is_changed && self.active.lp.is_own()) else {
            return Vec::new();
        };
        let (layout, active) = (&self.layout, &mut self.active);
        obbt.filter(|variable| optimum.values[layout.own_column(variable)]);
        if obbt.next_side().is_none() {
            return Vec::new();
        }
        let (before, most_work) = (active.snapshot(), active.lp.effort + work);
        let costs: Vec<f64> = layout.columns.iter().map(|column| column.cost).collect();
        if limits.cutoff.is_finite() {
            let entries = costs.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
            let bounds = Interval::at_most(add_up(limits.cutoff, -layout.cost_constant));
            active.add(vec![Arc::new(LinearRow::new(entries, bounds))]);
        }
        let mut lp = NodeSides { layout, active, columns: layout.columns.clone() };
        let found = obbt.run(&mut lp, limits.deadline, |work, _| work < most_work);
        active.lp.set_costs(&costs);
        active.restore(&before, Vec::new());
        found
    }
}
