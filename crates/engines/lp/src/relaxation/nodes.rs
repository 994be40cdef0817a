//! The relaxation at the nodes of a tree.

use std::sync::Arc;

use bicut_basics::rounding::add_up;
use bicut_model::{Domain, Interval, VarId};
use bicut_relaxation::{Dimension, Handlers, Layout, LinearRow, Stop};

use super::LpRelaxation;
use crate::extremes::padded;
use crate::pool::Pool;
use crate::rows::Home;
use crate::{ActiveRows, Limits, MAX_DENSE_KERNEL, Objective, Snapshot, Stage};

/// The nodes look through this many of the root's cuts, the tightest ones, for each tight row of its LP.
const POOL_FACTOR: usize = 2;
const MIN_POOL: usize = 200;
/// A range is probed only if no known point of the LP lies within this share of it from the bound.
const MIN_SHRINK: f64 = 0.02;
const PROBING_ITERATIONS: usize = 200;

/// All that another thread needs to solve the nodes of a tree.
#[derive(Clone)]
pub struct RootLp {
    layout: Layout,
    domain: Domain,
    first_rows: Vec<Arc<LinearRow>>,
    global: Pool,
    tangent_gain: f64,
    home: Home,
}

impl<'m> LpRelaxation<'m> {
    /// A relaxation for the nodes that starts where this root stands. The root itself can go on later.
    pub fn for_nodes(&self) -> Self {
        let (columns, values) = (&self.layout.columns, self.optimum.as_ref().map(|optimum| &optimum.values[..]));
        let start = self.active.snapshot().tight(columns.len());
        let home = Home {
            scaling: self.active.lp.scaling().clone().extended(columns),
            is_dense: start.len() <= MAX_DENSE_KERNEL,
        };
        let mut global = self.global.clone();
        if let Some(values) = values {
            let slack = |row: &LinearRow| (row.activity(values) - row.bounds.lower) / home.scaling.row_unit(row);
            let mut cuts: Vec<_> = global.linear.drain(..).map(|row| (slack(&row), row)).collect();
            cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
            global.linear.extend(cuts.into_iter().take(MIN_POOL.max(POOL_FACTOR * start.len())).map(|(_, row)| row));
        }
        let mut nodes = Self::below(self.handlers, self.root_with(global, home));
        nodes.active.restore(&start, Vec::new());
        nodes
    }

    /// Takes the units of the present box for the nodes, if it has become much smaller.
    pub fn settle_units(&mut self) {
        self.active.settle(&self.layout.columns);
    }

    /// What the root has left.
    pub fn root(&self) -> RootLp {
        self.root_with(self.global.clone(), self.active.home.clone().expect("the root has ended"))
    }

    fn root_with(&self, global: Pool, home: Home) -> RootLp {
        RootLp {
            layout: self.layout.clone(),
            domain: self.domain.clone(),
            first_rows: self.first_rows.clone(),
            global,
            tangent_gain: self.tangent_gain,
            home,
        }
    }

    /// A relaxation for the nodes below another one's root.
    pub fn below(handlers: &'m Handlers<'m>, root: RootLp) -> Self {
        let RootLp { layout, domain, first_rows, global, tangent_gain, home } = root;
        let mut active = ActiveRows::new(&layout.columns, Vec::new());
        active.go_home(home, &layout.columns, false);
        Self {
            handlers,
            active,
            layout,
            domain,
            has_moved: true,
            stage: Stage::Nodes,
            first_rows,
            global,
            local: Pool::default(),
            tangent_gain,
            loose_squares: Default::default(),
            optimum: None,
            reached: None,
            is_changed: true,
        }
    }

    /// Ends a node: its old slack rows leave, and the rest is what its children start from.
    pub fn end_node(&mut self) -> Snapshot {
        if !self.is_changed {
            self.retire_slack_rows();
        }
        self.active.snapshot()
    }

    /// Starts a node from the end of one above it, with new envelopes along the range that was branched on.
    pub fn start_node(&mut self, parent: &Snapshot, domain: &Domain, branched: Option<Dimension>) {
        debug_assert_eq!(self.stage, Stage::Nodes);
        bicut_relaxation::Engine::set_domain(self, domain);
        self.active.leave_highs(&self.layout.columns);
        let mut envelopes = Vec::new();
        if let Some(dimension) = branched {
            envelopes.extend(
                self.handlers.iter().flat_map(|handler| handler.envelopes_along(&self.layout, domain, dimension)),
            );
        }
        self.active.restore(parent, envelopes);
        self.local = Pool::default();
        self.optimum = None;
        self.is_changed = true;
    }
    /// A certified bound from a few iterations without new rows. It may be infinite.
    pub fn solve_briefly(&mut self, limits: Limits, iterations: usize) -> Result<f64, Stop> {
        debug_assert!(self.optimum.is_none());
        let objective = Objective { columns: &self.layout.columns, constant: self.layout.cost_constant };
        self.active.solve_briefly(objective, limits, iterations)
    }

    /// Bound tightening by LPs, among the points that reach the cutoff: the certified ranges of some variables, until
    /// `work` is spent. The optimum stays what it was. Only our own simplex method is fast enough for this.
    pub fn probe_ranges(&mut self, variables: &[VarId], limits: Limits, work: u64) -> Vec<(VarId, Interval)> {
        let Some(optimum) = self.optimum.as_ref().filter(|_| !self.is_changed && self.active.lp.is_dense()) else {
            return Vec::new();
        };
        let (layout, active) = (&self.layout, &mut self.active);
        let can_shrink = |&(id, sign): &(VarId, f64), values: &[f64]| {
            let column = layout.own_column(id);
            let range = layout.columns[column].bounds.scaled(sign);
            sign * values[column] - range.lower > MIN_SHRINK * range.width()
        };
        let mut sides: Vec<(VarId, f64)> = variables.iter().rev().flat_map(|&id| [(id, -1.0), (id, 1.0)]).collect();
        sides.retain(|side| can_shrink(side, &optimum.values));
        if sides.is_empty() {
            return Vec::new();
        }
        let (before, most_work) = (active.snapshot(), active.lp.effort + work);
        let costs: Vec<f64> = layout.columns.iter().map(|column| column.cost).collect();
        if limits.cutoff.is_finite() {
            let entries = costs.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
            let bounds = Interval::at_most(add_up(limits.cutoff, -layout.cost_constant));
            active.add(vec![Arc::new(LinearRow { entries, bounds, error: 0.0 })]);
        }
        let (mut columns, mut found) = (layout.columns.clone(), Vec::new());
        while active.lp.effort < most_work
            && let Some((id, sign)) = sides.pop()
        {
            let (column, scaling) = (layout.own_column(id), active.lp.scaling());
            // A power of two, so that dividing the bound by it is exact.
            let weight = scaling.cost_unit / scaling.unit(column);
            columns.iter_mut().for_each(|column| column.cost = 0.0);
            columns[column].cost = sign * weight;
            active.lp.set_costs(&Vec::from_iter(columns.iter().map(|column| column.cost)));
            let (objective, limits) =
                (Objective { columns: &columns, constant: 0.0 }, Limits { cutoff: f64::INFINITY, ..limits });
            let Ok(bound) = active.solve_briefly(objective, limits, PROBING_ITERATIONS) else { break };
            if bound.is_finite() {
                found.push((id, padded(self.handlers.model(), &self.domain, id, sign, bound / weight)));
                sides.retain(|side| can_shrink(side, &active.lp.values));
            }
        }
        active.lp.set_costs(&costs);
        active.restore(&before, Vec::new());
        found
    }
}
