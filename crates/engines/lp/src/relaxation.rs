//! The LP relaxation. HiGHS holds only the rows that were tight lately; the others wait in a pool or
//! are made again by the handlers, and come back when the optimum violates them.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_handlers::{Dimension, Handlers, Needs, ReducedCosts};
use bicut_model::{Domain, Interval, Point, VarId};
use bicut_program::{Bound, Engine, Layout, LinearRow, Stop};
use bicut_separation::Cut;

use crate::pool::{Linearisation, Pool};
use crate::rows::ActiveRows;
use crate::selection::select;
use crate::{Limits, Objective, Snapshot, Solved, Stage};

/// A smaller share of a range would change nothing, given HiGHS's tolerance of 1e-7.
const MIN_VIOLATION: f64 = 2e-7;
/// The most solves that bring back the model's rows and the envelopes.
const MAX_PASSES: usize = 50;

/// The last LP that was solved to optimality.
struct Optimum {
    bound: Bound,
    point: Point,
    reduced_costs: Vec<Interval>,
    values: Vec<f64>,
    is_accurate: bool,
}

/// The McCormick relaxation of a model on a box, with cuts. Every bound is recomputed from the duals.
pub struct LpRelaxation<'m> {
    handlers: &'m Handlers<'m>,
    layout: Layout,
    domain: Domain,
    stage: Stage,
    active: ActiveRows,
    /// The model's rows and McCormick's inequalities on its own box.
    first_rows: Vec<Rc<LinearRow>>,
    /// The cuts of the root, and those of the node in hand.
    global: Pool,
    local: Pool,
    tangent_gain: f64,
    optimum: Option<Optimum>,
    /// Whether HiGHS's program has changed since that optimum.
    is_changed: bool,
}

impl<'m> LpRelaxation<'m> {
    /// The McCormick relaxation. Cones are refined until a pass gains under `tangent_gain` of a solve's gain.
    pub fn new(handlers: &'m Handlers<'m>, domain: &Domain, needs: Needs, tangent_gain: f64) -> Self {
        let (layout, rows) = handlers.mccormick(domain, needs);
        let first_rows: Vec<_> = rows.into_iter().map(Rc::new).collect();
        Self {
            handlers,
            active: ActiveRows::new(&layout.columns, first_rows.clone()),
            layout,
            domain: domain.clone(),
            stage: Stage::CutLoop,
            first_rows,
            global: Pool::default(),
            local: Pool::default(),
            tangent_gain,
            optimum: None,
            is_changed: true,
        }
    }

    /// Moves on to a later stage.
    pub fn enter(&mut self, stage: Stage) {
        debug_assert!(stage > self.stage);
        self.stage = stage;
        if stage == Stage::Nodes {
            self.active.permanent = 0;
            self.active.settle_units();
        }
    }

    /// The work so far, as [`Highs::work`](crate::Highs::work) counts it.
    pub fn work(&self) -> usize {
        self.active.highs.work
    }

    /// The optimum of the last solve, unless that stopped before it had one.
    pub fn point(&self) -> Option<&Point> {
        self.optimum.as_ref().map(|optimum| &optimum.point)
    }

    /// The reduced costs at that optimum, with their room below a cutoff.
    pub fn reduced_costs(&self, cutoff: f64) -> Option<ReducedCosts<'_>> {
        let optimum = self.optimum.as_ref().filter(|_| !self.is_changed)?;
        let room = bicut_basics::rounding::add_up(cutoff, -optimum.bound.value);
        Some(ReducedCosts { layout: &self.layout, by_column: &optimum.reduced_costs, room })
    }

    /// Moves to another box.
    pub fn set_domain(&mut self, domain: &Domain) {
        debug_assert!(self.stage > Stage::CutLoop);
        self.domain.clone_from(domain);
        let mut changes = Vec::new();
        for (column, bounds) in self.column_bounds(domain).into_iter().enumerate() {
            if self.layout.columns[column].bounds != bounds {
                self.layout.columns[column].bounds = bounds;
                changes.push((column, bounds));
            }
        }
        self.active.set_bounds(&self.layout.columns, &changes);
        if self.stage == Stage::Root {
            self.active.follow_shrinking_box(&self.layout.columns);
        }
        self.is_changed |= !changes.is_empty();
    }

    fn column_bounds(&self, domain: &Domain) -> Vec<Interval> {
        let mut bounds: Vec<Interval> = self.layout.columns.iter().map(|column| column.bounds).collect();
        self.handlers.iter().for_each(|handler| handler.bound_columns(&self.layout, domain, &mut bounds));
        bounds
    }

    /// Whether a smaller box, or an envelope on it, would remove the optimum.
    pub fn is_cut_off_by(&self, domain: &Domain) -> bool {
        let Some(Optimum { point, values, .. }) = &self.optimum else { return true };
        let mut columns = self.column_bounds(domain).into_iter().zip(values);
        columns.any(|(bounds, &value)| bounds.distance(value) > MIN_VIOLATION * bounds.magnitude().min(1.0))
            || self.envelopes(domain, point).any(|row| self.is_violated(&row))
    }

    /// Ends a node: its old slack rows leave, and the rest is what its children start from.
    pub fn end_node(&mut self) -> Snapshot {
        if !self.is_changed {
            self.retire_slack_rows();
        }
        self.active.snapshot()
    }

    /// Starts a child, whose box was branched along `dimension`, from the end of its parent.
    pub fn start_node(&mut self, parent: &Snapshot, domain: &Domain, dimension: Dimension) {
        debug_assert_eq!(self.stage, Stage::Nodes);
        self.set_domain(domain);
        let envelopes =
            self.handlers.iter().flat_map(|handler| handler.envelopes_along(&self.layout, domain, dimension));
        self.active.restore(parent, envelopes.collect());
        self.local = Pool::default();
        self.optimum = None;
        self.is_changed = true;
    }

    /// Solves, and brings in violated rows until there are none or the stage's passes are spent.
    /// If the bound reaches the cutoff, there may be no optimum.
    pub fn solve_within(&mut self, limits: Limits) -> Result<Bound, Stop> {
        let mut best = match &self.optimum {
            Some(optimum) => optimum.bound,
            None => self.run(limits)?,
        };
        let (start, policy) = (best.value, self.stage.policy());
        let mut refines = self.global.has_nonlinear() || self.local.has_nonlinear() || self.stage > Stage::CutLoop;
        for pass in 0..MAX_PASSES.max(policy.nonlinear_passes) {
            refines &= pass < policy.nonlinear_passes;
            if best.value >= limits.cutoff {
                break;
            }
            let rows = self.violated_rows(pass < policy.linear_passes, refines);
            if rows.is_empty() && !self.is_changed {
                break;
            }
            self.add_rows(rows);
            let before = best.value;
            best = best.better(self.run(limits)?);
            refines &= best.value - before >= self.tangent_gain * (best.value - start);
            // An inaccurate optimum violates rows that the LP holds already.
            if self.optimum.as_ref().is_some_and(|optimum| !optimum.is_accurate) {
                break;
            }
        }
        Ok(best)
    }

    /// A certified bound from a few iterations without new rows. It may be infinite.
    pub fn solve_briefly(&mut self, limits: Limits, iterations: usize) -> Result<f64, Stop> {
        debug_assert!(self.optimum.is_none());
        let objective = Objective { columns: &self.layout.columns, constant: self.layout.cost_constant };
        self.active.solve_briefly(objective, limits, iterations)
    }

    fn retire_slack_rows(&mut self) {
        if let Some(optimum) = &self.optimum {
            self.active.retire_slack(&optimum.values, self.stage.policy().max_age);
        }
    }

    fn add_rows(&mut self, rows: Vec<Rc<LinearRow>>) {
        if self.stage < Stage::Nodes {
            self.retire_slack_rows();
        }
        let highs = &mut self.active.highs;
        highs.add_columns(&self.layout.columns[highs.column_count()..]);
        self.active.add(rows);
    }

    fn is_violated(&self, row: &LinearRow) -> bool {
        self.optimum.as_ref().is_some_and(|optimum| row.is_violated(&self.layout.columns, &optimum.values))
    }

    fn envelopes(&self, domain: &Domain, point: &Point) -> impl Iterator<Item = LinearRow> {
        self.handlers.iter().flat_map(move |handler| handler.envelopes(&self.layout, domain, point, MIN_VIOLATION))
    }

    /// Rows that separate the optimum from the model's rows, from the envelopes and from some of the cuts.
    fn violated_rows(&mut self, with_linear: bool, with_nonlinear: bool) -> Vec<Rc<LinearRow>> {
        let Some(Optimum { point, values, .. }) = &self.optimum else { return Vec::new() };
        let left = &self.first_rows[self.active.permanent..];
        let mut rows: Vec<_> = left.iter().filter(|row| self.is_violated(row)).cloned().collect();
        if self.stage > Stage::CutLoop {
            let mut made: Vec<LinearRow> = self.envelopes(&self.domain, point).collect();
            for handler in self.handlers.iter().filter(|_| with_nonlinear) {
                made.extend(handler.tangents(&self.layout, &self.domain, point, MIN_VIOLATION));
            }
            rows.extend(made.into_iter().filter(|row| self.is_violated(row)).map(Rc::new));
        }

        let pools = [&self.global, &self.local];
        let mut cuts = Vec::new();
        if with_linear || (with_nonlinear && self.global.has_nonlinear()) {
            cuts.extend(pools.iter().flat_map(|pool| &pool.linear).filter(|row| self.is_violated(row)).cloned());
        }
        // A node's columns are those of its snapshot.
        let new_columns_in = (self.stage < Stage::Nodes).then_some(&self.domain);
        let mut at = Linearisation::new(&mut self.layout, new_columns_in, point, values);
        let share = self.stage.policy().nonlinear_slack * CUT_VIOLATION;
        for cut in pools.iter().filter(|_| with_nonlinear).flat_map(|pool| pool.violated_nonlinear(point, share)) {
            cuts.extend(at.violated_row(cut).map(Rc::new));
        }
        let Linearisation { tangents, values, .. } = at;
        rows.extend(tangents.into_iter().map(Rc::new));
        rows.extend(select(cuts, &values, &self.layout.columns));
        rows
    }

    fn run(&mut self, limits: Limits) -> Result<Bound, Stop> {
        self.optimum = None;
        self.is_changed = false;
        let objective = Objective { columns: &self.layout.columns, constant: self.layout.cost_constant };
        let Solved { bound, reduced_costs, values, is_accurate } = self.active.solve(objective, limits)?;
        self.optimum = values.map(|values| {
            let point = self.layout.point(&values);
            Optimum { bound, reduced_costs, values, point, is_accurate }
        });
        Ok(bound)
    }
}

impl Engine for LpRelaxation<'_> {
    fn add_cut(&mut self, cut: Arc<Cut>) {
        let pool = if self.stage < Stage::Nodes { &mut self.global } else { &mut self.local };
        pool.add(cut, &self.layout);
    }

    fn add_semidefinite_block(&mut self, _: &[VarId]) -> Result<(), Stop> {
        Err(Stop::Refused("semidefinite blocks need `engine = \"conic\"`"))
    }

    fn solve(&mut self, deadline: Instant) -> Result<(Bound, Point), Stop> {
        let bound = self.solve_within(Limits { deadline, cutoff: f64::INFINITY })?;
        let point = self.point().expect("without a cutoff, a solve that gives a bound ends at an optimum");
        Ok((bound, point.clone()))
    }
}
