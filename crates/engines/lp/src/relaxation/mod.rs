//! The LP relaxation. HiGHS holds only the rows that were tight lately; the others wait in a pool or
//! are made again by the handlers, and come back when the optimum violates them.

mod nodes;
mod sides;
mod support;
mod unbounded;

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;
use std::time::Instant;

use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::{Domain, Interval, Point, ProductId, VarId};
use bicut_relaxation::{Bound, Engine, Handlers, Layout, LinearRow, Needs, ReducedCosts, Stop, envelope};
use bicut_separation::{Cut, Fact, Multiples, Reason, Tableau};

pub use self::nodes::RootLp;
pub use self::sides::McCormickSides;
use crate::pool::{Linearisation, Pool};
use crate::rows::ActiveRows;
use crate::selection::select;
use crate::tableau::LpTableau;
use crate::{Limits, Objective, Solved, Stage};

/// A smaller share of a range would change nothing, given HiGHS's tolerance of 1e-7.
const MIN_VIOLATION: f64 = 2e-7;
/// The most solves that bring back the model's rows and the envelopes.
const MAX_PASSES: usize = 50;
/// A first-order solution always violates some envelope, so only this many solves bring them back.
const MAX_ROUGH_PASSES: usize = 4;

/// A first-order solution misses the cuts that the LP holds by up to this multiple of the tolerance on cuts.
const ROUGHNESS: f64 = 2000.0;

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
    /// Whether that box is not the first one, on which the envelopes are among the first rows.
    has_moved: bool,
    stage: Stage,
    active: ActiveRows,
    /// The model's rows and McCormick's inequalities on its own box.
    first_rows: Vec<Arc<LinearRow>>,
    /// The cuts of the root, and those of the node in hand.
    global: Pool,
    local: Pool,
    tangent_gain: f64,
    /// No form with one of these squares gets far tangents.
    loose_squares: BTreeSet<ProductId>,
    optimum: Option<Optimum>,
    /// The best bound of the passes of the solve in hand.
    reached: Option<Bound>,
    support: support::Support,
    /// Whether HiGHS's program has changed since that optimum.
    is_changed: bool,
}

impl<'m> LpRelaxation<'m> {
    /// The McCormick relaxation.
    pub fn new(handlers: &'m Handlers<'m>, domain: &Domain, needs: Needs) -> Self {
        let (layout, rows) = handlers.mccormick(domain, needs);
        let first_rows: Vec<_> = rows.into_iter().map(Arc::new).collect();
        Self {
            handlers,
            active: ActiveRows::new(&layout.columns, first_rows.clone()),
            layout,
            domain: domain.clone(),
            has_moved: false,
            stage: Stage::CutLoop,
            first_rows,
            global: Pool::default(),
            local: Pool::default(),
            tangent_gain: 0.0,
            loose_squares: BTreeSet::new(),
            optimum: None,
            reached: None,
            support: Default::default(),
            is_changed: true,
        }
    }

    /// Solves by the first-order method, for as long as that converges. It gives no basis, so this is not for a tree.
    pub fn first_order(mut self, ends_at_first_stall: bool) -> Self {
        self.active.is_fine = ends_at_first_stall;
        self.active.is_rough = true;
        self
    }

    /// Solves by our own simplex method, for as long as the LP is small.
    pub fn on_own_simplex(mut self) -> Self {
        self.active.take_own_simplex(&self.layout.columns);
        self
    }

    /// Adds a linear cut that is in the LP from the next solve on, violated or not.
    pub(crate) fn hold(&mut self, cut: Cut) {
        debug_assert!(cut.is_linear() && self.stage < Stage::Nodes);
        // A cut of a tableau stands for one of its rows.
        let fact = match cut.reason.as_deref() {
            Some(Reason::Sum(multiples)) => multiples.first().map(|(_, fact)| fact.clone()),
            _ => None,
        };
        self.add_new_products(&cut);
        self.global.add(Arc::new(cut), &self.layout, fact);
        self.add_missing_columns();
        self.active.add(self.global.linear.last().cloned().into_iter().collect());
    }

    /// Ends the cut loop. From now on the box may shrink.
    pub fn enter_root(&mut self) {
        self.add_missing_columns();
        self.stage = Stage::Root;
        self.has_moved = true;
    }

    /// The optimum of the last solve, unless that stopped before it had one.
    pub fn point(&self) -> Option<&Point> {
        self.optimum.as_ref().map(|optimum| &optimum.point)
    }

    /// The reduced costs at that optimum, with their room below a cutoff. They are as good as the last pass's own
    /// bound, which may lack the certificate of an earlier pass.
    pub fn reduced_costs(&self, cutoff: f64, needs_certificate: bool) -> Option<ReducedCosts<'_>> {
        let is_usable = |optimum: &&Optimum| !self.is_changed && (optimum.bound.certified || !needs_certificate);
        let optimum = self.optimum.as_ref().filter(is_usable)?;
        let room = bicut_basics::rounding::add_up(cutoff, -optimum.bound.value);
        Some(ReducedCosts { layout: &self.layout, by_column: &optimum.reduced_costs, room })
    }

    /// Whether a smaller box, or an envelope on it, would remove the optimum.
    pub fn is_cut_off_by(&self, domain: &Domain) -> bool {
        let Some(Optimum { point, values, .. }) = &self.optimum else { return true };
        let mut columns = self.handlers.column_bounds(&self.layout, domain).into_iter().zip(values);
        columns.any(|(bounds, &value)| bounds.distance(value) > MIN_VIOLATION * bounds.magnitude().min(1.0))
            || self.envelopes(domain, point).any(|row| self.is_violated(&row))
    }

    /// Solves, and brings in violated rows until there are none or the stage's passes are spent.
    /// If the bound reaches the cutoff, there may be no optimum.
    pub fn solve_within(&mut self, limits: Limits) -> Result<Bound, Stop> {
        self.reached = None;
        let mut best = match &self.optimum {
            Some(optimum) => optimum.bound,
            None => self.run(limits)?,
        };
        let (start, policy) = (best.value, self.stage.policy());
        // McCormick's bound is the same for every method, also where it takes tangents.
        let is_mccormick = self.stage == Stage::CutLoop && !self.global.has_nonlinear();
        let tangent_gain = if is_mccormick { 0.0 } else { self.tangent_gain };
        let mut refines = self.global.has_nonlinear()
            || self.local.has_nonlinear()
            || self.stage > Stage::CutLoop
            || self.needs_tangents();
        for pass in 0..MAX_PASSES.max(policy.nonlinear_passes) {
            refines &= pass < policy.nonlinear_passes;
            if best.value >= limits.cutoff {
                break;
            }
            let mut rows = self.violated_envelopes(refines);
            if self.active.is_rough && pass >= MAX_ROUGH_PASSES {
                rows.clear();
            }
            rows.extend(self.violated_cuts(pass < policy.linear_passes, refines));
            if rows.is_empty() && !self.is_changed {
                break;
            }
            self.add_rows(rows);
            let before = best.value;
            self.reached = Some(best);
            best = best.better(self.run(limits)?);
            refines &= best.value - before >= tangent_gain * (best.value - start);
            // An inaccurate optimum violates rows that the LP holds already.
            if self.optimum.as_ref().is_some_and(|optimum| !optimum.is_accurate) {
                break;
            }
        }
        Ok(best)
    }

    /// Gives the new products of a cut their columns, unless a node's snapshot forbids it. Returns whether all have one.
    fn add_new_products(&mut self, cut: &Cut) -> bool {
        let mut factors = cut.terms.iter().filter_map(|term| term.support.new_product());
        if self.stage == Stage::Nodes {
            return factors.all(|factors| self.layout.has_new_product(factors));
        }
        for (x, y) in factors {
            if self.layout.add_new_product((x, y), &self.domain).is_some()
                && let Some(Optimum { point, values, .. }) = &mut self.optimum
            {
                values.push(point.variables[x.index()] * point.variables[y.index()]);
            }
        }
        true
    }

    /// A new product that no row holds may have any value. Its true one violates the fewest cuts.
    fn settle_idle_products(&self, values: &mut [f64]) {
        if self.layout.new_products().next().is_none() {
            return;
        }
        let mut is_idle = vec![true; values.len()];
        self.active.rows.iter().flat_map(|row| &row.entries).for_each(|&(column, _)| is_idle[column] = false);
        let variables = self.layout.point(values).variables;
        for ((x, y), column) in self.layout.new_products().filter(|&(_, column)| is_idle[column]) {
            values[column] = variables[x.index()] * variables[y.index()];
        }
    }

    fn add_missing_columns(&mut self) {
        let lp = &mut self.active.lp;
        lp.add_columns(&self.layout.columns[lp.column_count()..]);
    }

    fn retire_slack_rows(&mut self) {
        if let Some(optimum) = &self.optimum {
            self.active.retire_slack(&optimum.values);
        }
    }

    fn add_rows(&mut self, rows: Vec<Arc<LinearRow>>) {
        if self.stage < Stage::Nodes {
            self.retire_slack_rows();
        }
        self.add_missing_columns();
        self.active.add(rows);
    }

    fn is_violated(&self, row: &LinearRow) -> bool {
        self.optimum.as_ref().is_some_and(|optimum| row.is_violated(&self.layout.columns, &optimum.values))
    }

    fn envelopes(&self, domain: &Domain, point: &Point) -> impl Iterator<Item = LinearRow> {
        self.handlers.iter().flat_map(move |handler| handler.envelopes(&self.layout, domain, point, MIN_VIOLATION))
    }

    /// Rows that separate the optimum from the model's rows and from the envelopes.
    fn violated_envelopes(&self, with_nonlinear: bool) -> Vec<Arc<LinearRow>> {
        let Some(Optimum { point, values, .. }) = &self.optimum else { return Vec::new() };
        let left = &self.first_rows[self.active.permanent..];
        let mut rows: Vec<_> = left.iter().filter(|row| self.is_violated(row)).cloned().collect();
        let mut made: Vec<LinearRow> =
            if self.has_moved { self.envelopes(&self.domain, point).collect() } else { Vec::new() };
        for ((x, y), column) in self.layout.new_products() {
            if values[column] != point.variables[x.index()] * point.variables[y.index()] {
                made.extend(envelope(&self.layout, &self.domain, column, (x, y)));
            }
        }
        // The cut loop's bound is McCormick's, wherever that has all its inequalities.
        let only_unbounded = self.stage == Stage::CutLoop;
        for handler in self.handlers.iter().filter(|_| with_nonlinear) {
            made.extend(handler.tangents(&self.layout, &self.domain, point, MIN_VIOLATION, only_unbounded));
        }
        rows.extend(made.into_iter().filter(|row| self.is_violated(row)).map(Arc::new));

        rows
    }

    /// Likewise from some of the cuts.
    fn violated_cuts(&mut self, with_linear: bool, with_nonlinear: bool) -> Vec<Arc<LinearRow>> {
        let Some(Optimum { point, values, .. }) = &self.optimum else { return Vec::new() };
        let pools = [&self.global, &self.local];
        let mut cuts = Vec::new();
        if with_linear || (with_nonlinear && self.global.has_nonlinear()) {
            cuts.extend(pools.iter().flat_map(|pool| &pool.linear).filter(|row| self.is_violated(row)).cloned());
        }
        if self.active.is_rough {
            let held: HashSet<_> = self.active.rows.iter().map(Arc::as_ptr).collect();
            cuts.retain(|row| !held.contains(&Arc::as_ptr(row)));
        }
        // A node's columns are those of its snapshot.
        let new_columns_in = (self.stage < Stage::Nodes).then_some(&self.domain);
        let mut at = Linearisation::new(&mut self.layout, new_columns_in, point, values);
        at.has_facts = self.support.has_facts;
        let share = CUT_VIOLATION * if self.active.is_rough { ROUGHNESS } else { self.stage.policy().nonlinear_slack };
        for cut in pools.iter().filter(|_| with_nonlinear).flat_map(|pool| pool.violated_nonlinear(point, share)) {
            cuts.extend(at.violated_row(cut).map(Arc::new));
        }
        let Linearisation { tangents, values, .. } = at;
        let mut rows: Vec<_> = tangents.into_iter().map(Arc::new).collect();
        rows.extend(select(cuts, &values, &self.layout.columns));
        rows
    }

    fn run(&mut self, limits: Limits) -> Result<Bound, Stop> {
        self.optimum = None;
        self.is_changed = false;
        self.add_missing_columns();
        if self.stage < Stage::Nodes {
            self.active.outgrow_own_simplex(&self.layout.columns);
        }
        let solved = self.solve_with_far_tangents(limits);
        self.note_support(match &solved {
            Ok(solved) => Some(solved.bound),
            Err(Stop::Infeasible { certified: true }) => Some(Bound::proven(f64::MAX / 2.0)),
            Err(_) => self.active.interrupted_bound,
        });
        let Solved { bound, reduced_costs, values, is_accurate } = solved?;
        self.optimum = values.map(|mut values| {
            self.settle_idle_products(&mut values);
            let point = self.layout.point(&values);
            Optimum { bound, reduced_costs, values, point, is_accurate }
        });
        Ok(bound)
    }
}

impl Engine for LpRelaxation<'_> {
    fn add_cut(&mut self, cut: Arc<Cut>) {
        if !self.add_new_products(&cut) {
            return;
        }
        self.note_cut(&cut);
        let pool = if self.stage < Stage::Nodes { &mut self.global } else { &mut self.local };
        let fact = self.support.has_facts.then(|| Fact::cut(cut.clone()));
        pool.add(cut, &self.layout, fact);
    }

    fn set_domain(&mut self, domain: &Domain) {
        self.add_missing_columns();
        if self.stage == Stage::Nodes && self.domain == *domain {
            return;
        }
        self.domain.clone_from(domain);
        self.has_moved = true;
        let mut changes = Vec::new();
        for (column, bounds) in self.handlers.column_bounds(&self.layout, domain).into_iter().enumerate() {
            if self.layout.columns[column].bounds != bounds {
                self.layout.columns[column].bounds = bounds;
                changes.push((column, bounds));
            }
        }
        self.active.set_bounds(&self.layout.columns, &changes);
        if self.stage < Stage::Nodes {
            self.active.follow_shrinking_box(&self.layout.columns);
        }
        self.is_changed |= !changes.is_empty();
    }

    fn set_tangent_gain(&mut self, share: f64) {
        self.tangent_gain = share;
    }

    fn tableau(&self) -> Option<Box<dyn Tableau + '_>> {
        let values = &self.optimum.as_ref()?.values;
        Some(Box::new(LpTableau::new(
            self.handlers.model(),
            &self.layout,
            &self.active,
            values,
            self.support.has_facts,
        )))
    }

    fn work(&self) -> u64 {
        self.active.lp.effort
    }

    fn last_bound(&mut self, deadline: Instant) -> Option<Bound> {
        let objective = Objective { columns: &self.layout.columns, constant: self.layout.cost_constant };
        let bound = self.active.last_bound(objective, deadline);
        self.note_support(bound);
        bound
    }

    fn binding_cuts(&self) -> Option<Vec<Arc<Cut>>> {
        self.cuts_with_multipliers()
    }

    fn multiples(&self) -> Option<Multiples> {
        self.best_multiples()
    }

    fn interrupted_bound(&self) -> Option<Bound> {
        self.reached.into_iter().chain(self.active.interrupted_bound).reduce(Bound::better)
    }

    fn ray(&self) -> Option<Point> {
        self.active.ray.as_ref().map(|ray| self.layout.point(ray))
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
