//! The LP of a node. It holds only the rows that were tight lately; the model's rows, the root's cuts
//! and the envelopes of the node's box come back when they are violated.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use bicut_basics::rounding::sum_error;
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::{Domain, Interval, Model, PairCost, Point, ProductId, Support, VarId};
use bicut_relaxation::engine::pool;
use bicut_relaxation::program::{Affine, Basis, Bound, Coordinates, Highs, Lagrangian, Layout, LinearRow, LpStatus};
use bicut_relaxation::{Cut, Piece};

/// A row leaves after being slack at the end of this many nodes or rounds in a row.
const MAX_AGE: u8 = 8;
/// A row that is violated by less would change nothing, given HiGHS's tolerance of 1e-7.
const MIN_VIOLATION: f64 = 2e-7;

/// How a solve ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Solved {
    /// The LP's values and reduced costs are there.
    Optimal(Bound),
    /// Stopped early, with this bound.
    Bounded(Bound),
    /// There is no point; whether that is certified.
    Infeasible(bool),
    Unbounded,
    TimeLimit,
    Failed(String),
}

/// The rows and the basis with which a node ended, and its children start.
pub struct Snapshot {
    rows: Vec<Rc<LinearRow>>,
    ages: Vec<u8>,
    basis: Option<Basis>,
}

impl Snapshot {
    /// Roughly, counting a share of the rows that others hold too.
    pub fn bytes(&self, columns: usize) -> usize {
        columns
            + self
                .rows
                .iter()
                .map(|row| 10 + (100 + 16 * row.entries.capacity()) * 2 / Rc::strong_count(row).max(2))
                .sum::<usize>()
    }
}

pub struct NodeLp<'m> {
    model: &'m Model,
    pub layout: Layout,
    pub pair_costs: Vec<Option<PairCost>>,
    highs: Highs,
    rows: Vec<Rc<LinearRow>>,
    ages: Vec<u8>,
    /// Rows and cuts that hold in the whole tree.
    pool: Vec<Rc<LinearRow>>,
    curved_pool: Vec<Arc<Cut>>,
    /// From the last optimal solve.
    pub point: Point,
    pub reduced_costs: Vec<Interval>,
}

impl<'m> NodeLp<'m> {
    pub fn new(model: &'m Model, domain: &Domain, coordinates: Coordinates) -> Self {
        let (layout, rows) = Layout::for_branching(model, domain, coordinates);
        let pool: Vec<_> = rows.into_iter().map(Rc::new).collect();
        let highs = Highs::new(&layout.columns);
        let mut lp = Self {
            model,
            layout,
            pair_costs: model.pair_costs(),
            highs,
            rows: Vec::new(),
            ages: Vec::new(),
            pool: pool.clone(),
            curved_pool: Vec::new(),
            point: Point::default(),
            reduced_costs: Vec::new(),
        };
        lp.add_rows(pool);
        lp
    }

    pub fn work(&self) -> usize {
        self.highs.work
    }

    /// The column s of a product-only pair, if the pair has two columns.
    pub fn excess_column(&self, product: usize) -> Option<usize> {
        let (x, y) = self.model.products()[product];
        Some(self.layout.own_column(x)).filter(|&column| x != y && column == self.layout.own_column(y))
    }

    pub fn set_domain(&mut self, domain: &Domain) {
        let mut wanted: Vec<Interval> = self.layout.columns.iter().map(|column| column.bounds).collect();
        wanted[..domain.products.len()].copy_from_slice(&domain.products);
        for (index, &bounds) in domain.variables.iter().enumerate() {
            wanted[self.layout.own_column(VarId::new(index))] = bounds;
        }
        for (product, (cost, range)) in self.pair_costs.iter().zip(&domain.products).enumerate() {
            if let Some((cost, column)) = cost.filter(|_| *range != Interval::UNIT).zip(self.excess_column(product)) {
                // The excess is concave, so it is least at an end.
                let least = cost.excess(range.lower).min(cost.excess(range.upper)) / (cost.x + cost.y);
                wanted[column].lower = (least - sum_error(0, 2.0)).max(0.0);
            }
        }
        let changes: Vec<(usize, Interval)> = wanted
            .into_iter()
            .enumerate()
            .filter(|&(column, bounds)| self.layout.columns[column].bounds != bounds)
            .collect();
        changes.iter().for_each(|&(column, bounds)| self.layout.columns[column].bounds = bounds);
        self.highs.set_bounds(&changes);
    }

    pub fn add_rows(&mut self, rows: Vec<Rc<LinearRow>>) {
        self.highs.add_rows(rows.iter().map(|row| &**row));
        self.rows.extend(rows);
        self.ages.resize(self.rows.len(), 0);
    }

    /// Adds those of some cuts that the last optimum violates, and says whether there were any.
    /// The cuts of the root are also kept for the whole tree.
    pub fn add_cuts(&mut self, cuts: &[Arc<Cut>], at_root: bool) -> bool {
        let rows = cuts.iter().map(|cut| self.layout.tangent_row(cut, &self.point));
        let violated = rows.filter(|row| self.is_violated(row)).collect();
        let selected: Vec<_> = pool::select(violated, &self.highs.values).into_iter().map(Rc::new).collect();
        if at_root {
            self.pool.extend(selected.iter().cloned());
            self.curved_pool.extend(cuts.iter().filter(|cut| !cut.is_linear()).cloned());
        }
        let any = !selected.is_empty();
        self.add_rows(selected);
        any
    }

    /// Whether the last optimum lies outside a domain.
    pub fn is_outside(&self, domain: &Domain) -> bool {
        let variables = domain
            .variables
            .iter()
            .enumerate()
            .map(|(index, bounds)| (bounds, self.highs.values[self.layout.own_column(VarId::new(index))]));
        let products = domain.products.iter().zip(self.point.products.iter().copied());
        variables.chain(products).any(|(bounds, value)| bounds.distance(value) > MIN_VIOLATION)
    }

    fn is_violated(&self, row: &LinearRow) -> bool {
        row.bounds.distance(row.activity(&self.highs.values)) > MIN_VIOLATION
    }

    /// Adds what the last optimum violates of the pool and the envelopes, and says whether there was any.
    pub fn add_violated(&mut self, domain: &Domain, with_curved: bool) -> bool {
        let mut rows: Vec<Rc<LinearRow>> = self.pool.iter().filter(|row| self.is_violated(row)).cloned().collect();
        let curved = self
            .curved_pool
            .iter()
            .filter(|cut| with_curved && cut.violation(&self.point) > 100.0 * CUT_VIOLATION * cut.scale());
        let mut made: Vec<LinearRow> = curved.map(|cut| self.layout.tangent_row(cut, &self.point)).collect();
        for product in (0..self.pair_costs.len()).filter(|&product| self.error(product) > MIN_VIOLATION) {
            made.extend(self.envelope(product, domain));
            made.extend(self.square_tangent(product).filter(|_| with_curved));
        }
        rows.extend(made.into_iter().filter(|row| self.is_violated(row)).map(Rc::new));
        let any = !rows.is_empty();
        self.add_rows(rows);
        any
    }

    /// How far the last optimum is from true on a product: in cost for a product-only pair, else in the product.
    pub fn error(&self, product: usize) -> f64 {
        let (x, y) = self.model.products()[product];
        let (x, y, w) =
            (self.point.variables[x.index()], self.point.variables[y.index()], self.point.products[product]);
        self.pair_costs[product].map_or((w - x * y).abs(), |cost| cost.least(w) - cost.x * x - cost.y * y)
    }

    /// McCormick's inequalities on the domain; for a product-only pair, the secant of its least cost.
    pub fn envelope(&self, product: usize, domain: &Domain) -> Vec<LinearRow> {
        let ((x, y), range) = (self.model.products()[product], domain.products[product]);
        let Some(cost) = self.pair_costs[product] else {
            return self.layout.envelope(product, [x, y].map(|id| (id, domain.variables[id.index()])));
        };
        if range == Interval::UNIT {
            return Vec::new();
        }
        let slope =
            if range.width() > 0.0 { (cost.least(range.upper) - cost.least(range.lower)) / range.width() } else { 0.0 };
        // f minus any line is concave, so the right-hand side holds whatever the slope's rounding.
        let rhs = [range.lower, range.upper]
            .map(|w| cost.least(w) - slope * w - sum_error(0, cost.least(w) + slope.abs() * w));
        let mut sum = Affine::default();
        self.layout.add_piece(
            &mut sum,
            &Support::pair(self.model, domain, ProductId::new(product)),
            Piece::ZERO.x(cost.x).y(cost.y).xy(-slope),
        );
        vec![sum.normalised(Interval::at_least(rhs[0].min(rhs[1])), &self.layout.columns)]
    }

    /// (x − a)² ≥ 0 at the last optimum's a, if the product is a square that lies clearly too low.
    fn square_tangent(&self, product: usize) -> Option<LinearRow> {
        let (x, y) = self.model.products()[product];
        let at = self.point.variables[x.index()];
        (x == y && self.point.products[product] < at * at).then(|| {
            let mut sum = Affine::default();
            sum.add(product, 1.0);
            self.layout.add_variable(&mut sum, x, -2.0 * at);
            sum.add_constant(at * at);
            sum.normalised(Interval::at_least(0.0), &self.layout.columns)
        })
    }

    /// Solves, or stops once the bound reaches `cutoff` or the iterations are spent.
    pub fn solve(&mut self, deadline: Instant, cutoff: f64, iterations: Option<usize>) -> Solved {
        let margin = CUT_VIOLATION * cutoff.abs().min(1e15);
        self.highs.stop_early(cutoff + margin - self.layout.cost_constant, iterations);
        let status = self.highs.solve(deadline);
        let lagrangian = match status {
            LpStatus::Optimal | LpStatus::Stopped => {
                self.lagrangian(Lagrangian::new(&self.layout.columns, self.layout.cost_constant), &self.highs.duals)
            }
            LpStatus::Infeasible => {
                let ray = self.highs.dual_ray().unwrap_or_default();
                return Solved::Infeasible(
                    self.lagrangian(Lagrangian::without_cost(&self.layout.columns), &ray).proves_infeasibility(),
                );
            }
            LpStatus::Unbounded => return Solved::Unbounded,
            LpStatus::TimeLimit => return Solved::TimeLimit,
            LpStatus::Failure(cause) => return Solved::Failed(cause),
        };
        match (lagrangian.bound(), status) {
            (Some(bound), LpStatus::Optimal) => {
                self.reduced_costs =
                    (0..self.layout.columns.len()).map(|column| lagrangian.reduced_cost(column)).collect();
                self.point = self.layout.point(&self.highs.values);
                Solved::Optimal(bound)
            }
            (Some(bound), _) if bound.value >= cutoff || iterations.is_some() => Solved::Bounded(bound),
            // HiGHS saw the cutoff passed, but its multipliers do not prove it.
            (_, LpStatus::Stopped) if cutoff.is_finite() && iterations.is_none() => {
                self.solve(deadline, f64::INFINITY, None)
            }
            _ => Solved::Failed("HiGHS's dual solution proves no bound".to_owned()),
        }
    }

    fn lagrangian<'l>(&self, mut lagrangian: Lagrangian<'l>, multipliers: &[f64]) -> Lagrangian<'l> {
        self.rows.iter().zip(multipliers).for_each(|(row, &multiplier)| lagrangian.add_row(row, multiplier));
        lagrangian
    }

    /// Ages the rows that the last optimum leaves slack, and deletes the old ones.
    pub fn retire_slack_rows(&mut self) {
        for (age, row) in self.ages.iter_mut().zip(&self.rows) {
            let activity = row.activity(&self.highs.values);
            *age = if (activity - row.bounds.lower).min(row.bounds.upper - activity) > CUT_VIOLATION {
                *age + 1
            } else {
                0
            };
        }
        self.highs.delete_rows(&Vec::from_iter((0..self.rows.len()).filter(|&row| self.ages[row] >= MAX_AGE)));
        let mut ages = self.ages.iter();
        self.rows.retain(|_| ages.next() < Some(&MAX_AGE));
        self.ages.retain(|&age| age < MAX_AGE);
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { rows: self.rows.clone(), ages: self.ages.clone(), basis: self.highs.basis() }
    }

    /// Returns to a snapshot, with some more rows.
    pub fn restore(&mut self, snapshot: &Snapshot, more: Vec<LinearRow>) {
        let common = self.rows.iter().zip(&snapshot.rows).take_while(|(a, b)| Rc::ptr_eq(a, b)).count();
        self.highs.delete_rows(&Vec::from_iter(common..self.rows.len()));
        self.rows.truncate(common);
        self.add_rows(snapshot.rows[common..].iter().cloned().chain(more.into_iter().map(Rc::new)).collect());
        self.ages[..snapshot.ages.len()].copy_from_slice(&snapshot.ages);
        snapshot.basis.iter().for_each(|basis| self.highs.set_basis(basis));
    }
}
