//! The relaxation at the nodes of a tree.

use std::sync::Arc;

use bicut_model::Domain;
use bicut_relaxation::{Dimension, Handlers, Layout, LinearRow, Stop};

use super::LpRelaxation;
use crate::pool::Pool;
use crate::rows::Home;
use crate::{ActiveRows, Limits, MAX_OWN_KERNEL, Objective, Snapshot, Stage};

/// The nodes look through this many of the root's cuts, the tightest ones, for each tight row of its LP.
const POOL_FACTOR: usize = 2;
const MIN_POOL: usize = 200;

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
        let home =
            Home { scaling: self.active.lp.scaling().clone().extended(columns), is_own: start.len() <= MAX_OWN_KERNEL };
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

    /// Its columns, and the entries of its tight rows and of its cuts. The work of a node grows with that.
    pub fn size(&self) -> usize {
        let (columns, cuts) = (self.layout.columns.len(), self.global.linear.iter().map(|row| row.entries.len()));
        columns + self.active.snapshot().tight(columns).entries() + cuts.sum::<usize>()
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
            support: Default::default(),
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
}
