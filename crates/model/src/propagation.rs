//! Bound tightening by interval arithmetic on rows and products, rounded outward.

use std::collections::VecDeque;

use bicut_basics::decimal::{self, DATA_ERROR};
use bicut_basics::rounding::{add_down, add_up, sum_error};
use bicut_basics::tolerance::{DATA_ROUNDING, FEASIBILITY, row_tolerance};

use crate::domain::whole;
use crate::trace::{Cause, Conflict, Trace};
use crate::{Domain, Interval, Model, ProductId, RowId};

/// A change under this share of the width is not passed on: such changes can go on for ever.
const SIGNIFICANT_SHRINK: f64 = 1e-3;
/// The work of one call, in visits of each row and product.
const MAX_VISITS: usize = 10;

/// Tightens domains of one model. *Atoms* number the variables, then the products; *rules* number
/// the rows, then the cost, then the definitions of the products.
pub struct Propagator<'m> {
    pub(crate) model: &'m Model,
    rows: Vec<Vec<(usize, f64)>>,
    /// By row: whether it has a number that only stands for a decimal.
    is_rounded: Vec<bool>,
    /// Points that cost more may be removed.
    cutoff: f64,
    /// Products whose factors are left alone.
    untied: Vec<bool>,
    rules_of_atom: Vec<Vec<usize>>,
    queue: VecDeque<usize>,
    queued: Vec<bool>,
    /// The rule that last found a domain empty.
    failed_rule: Option<usize>,
    /// Its steps, if they are wanted.
    pub(crate) trace: Option<Trace>,
}

impl<'m> Propagator<'m> {
    /// Indexes the model.
    pub fn new(model: &'m Model) -> Self {
        let variables = model.variables().len();
        let rows: Vec<Vec<(usize, f64)>> = (model.rows().iter().map(|row| &row.expression).chain([model.cost()]))
            .map(|expression| {
                let linear = expression.linear.iter().map(|&(id, a)| (id.index(), a));
                linear.chain(expression.products.iter().map(|&(id, a)| (variables + id.index(), a))).collect()
            })
            .collect();
        let mut rules_of_atom = vec![Vec::new(); variables + model.products().len()];
        for (rule, row) in rows.iter().enumerate() {
            row.iter().for_each(|&(atom, _)| rules_of_atom[atom].push(rule));
        }
        for (index, (x, y)) in model.products().iter().enumerate() {
            for atom in [x.index(), y.index(), variables + index] {
                rules_of_atom[atom].push(rows.len() + index);
            }
        }
        let sides =
            model.rows().iter().map(|row| [row.bounds.lower, row.bounds.upper]).chain([[model.cost_constant(); 2]]);
        let is_rounded = rows
            .iter()
            .zip(sides)
            .map(|(terms, sides)| !terms.iter().map(|term| term.1).chain(sides).all(decimal::is_exact));
        let is_rounded = is_rounded.collect();
        let queued = vec![false; rows.len() + model.products().len()];
        Self {
            model,
            rows,
            is_rounded,
            cutoff: f64::INFINITY,
            untied: vec![false; model.products().len()],
            rules_of_atom,
            queue: VecDeque::new(),
            queued,
            failed_rule: None,
            trace: None,
        }
    }

    /// From now on, also removes points that cost more than `cutoff`.
    pub fn set_cutoff(&mut self, cutoff: f64) {
        self.cutoff = cutoff;
    }

    /// From now on, tightens this product without regard to its factors.
    pub fn untie(&mut self, product: ProductId) {
        self.untied[product.index()] = true;
    }

    /// Applies every rule. Returns false if the domain holds no feasible point.
    pub fn tighten_all(&mut self, domain: &mut Domain) -> bool {
        self.queued.fill(true);
        self.queue = (0..self.queued.len()).collect();
        self.run(domain, MAX_VISITS * self.queued.len())
    }

    /// Follows a change of one variable's bounds through at most `visits` rows and products. Returns as `tighten_all`.
    pub fn tighten_from(&mut self, domain: &mut Domain, changed: crate::VarId, visits: usize) -> bool {
        self.wake(changed.index());
        self.run(domain, visits)
    }

    /// Follows the changes of some ranges, which number the variables and then the products, and that of the cutoff.
    /// Returns as `tighten_all`.
    pub fn tighten_after(&mut self, domain: &mut Domain, changed: impl Iterator<Item = usize>) -> bool {
        changed.for_each(|atom| self.wake(atom));
        let cost = self.rows.len() - 1;
        if !std::mem::replace(&mut self.queued[cost], true) {
            self.queue.push_back(cost);
        }
        self.run(domain, MAX_VISITS * self.queued.len())
    }

    fn wake(&mut self, atom: usize) {
        for &rule in &self.rules_of_atom[atom] {
            if !std::mem::replace(&mut self.queued[rule], true) {
                self.queue.push_back(rule);
            }
        }
    }

    fn run(&mut self, domain: &mut Domain, mut visits: usize) -> bool {
        let mut feasible = true;
        while let Some(rule) = self.queue.pop_front() {
            self.queued[rule] = false;
            if feasible && visits > 0 {
                visits -= 1;
                feasible = match rule.checked_sub(self.rows.len()) {
                    None => self.apply_row(rule, domain),
                    Some(product) => self.untied[product] || self.apply_product(product, domain),
                };
                self.failed_rule = (!feasible).then_some(rule);
            }
        }
        feasible
    }

    /// What found the domain empty in the last call, in the model's names.
    pub(crate) fn conflict(&self) -> Option<String> {
        let rule = self.failed_rule?;
        let name = |id: crate::VarId| &self.model.variables()[id.index()].name;
        let subject = match rule.checked_sub(self.rows.len()) {
            None => format!("row `{}` cannot be met", self.model.rows().get(rule)?.name),
            Some(product) => {
                let (x, y) = self.model.products()[product];
                format!("the product `{} * {}` has no value", name(x), name(y))
            }
        };
        Some(format!("{subject} within the bounds that the variables have or that the rows imply"))
    }

    /// `weight` is the most by which a unit of the atom changes its row or product.
    fn narrow(&mut self, domain: &mut Domain, atom: usize, implied: Interval, weight: f64, cause: Cause) -> bool {
        let integer = self.model.variables().get(atom).is_some_and(|variable| variable.integer);
        let bounds = bounds_mut(domain, atom);
        let old = *bounds;
        let mut new = old.intersect(if integer { whole(implied, FEASIBILITY / weight.max(1.0)) } else { implied });
        if new.is_empty() {
            // Ends that cross by the rounding of the data touch.
            if integer || new.lower - new.upper > DATA_ROUNDING * new.magnitude() {
                if let Some(trace) = &mut self.trace {
                    trace.note(atom, [old, new], cause);
                    trace.conflict = Some(Conflict::Range(atom));
                }
                return false;
            }
            new = Interval::point(old.nearest(new.lower));
        }
        let step = if old.is_bounded() { SIGNIFICANT_SHRINK * (old.upper - old.lower) } else { SIGNIFICANT_SHRINK };
        if new.lower > old.lower + step || new.upper < old.upper - step {
            *bounds = new;
            self.wake(atom);
            self.trace.iter_mut().for_each(|trace| trace.note(atom, [old, new], cause));
        }
        true
    }

    fn apply_row(&mut self, row: usize, domain: &mut Domain) -> bool {
        let of_cost = || self.model.costs_up_to(self.cutoff);
        let Interval { lower, upper } = self.model.rows().get(row).map_or_else(of_cost, |row| row.bounds);
        [(1.0, lower), (-1.0, -upper)]
            .into_iter()
            .all(|(sign, rhs)| rhs.is_infinite() || self.apply_side(row, sign, rhs, domain))
    }

    /// Each term of `sign · row ≥ rhs` must make up what the others cannot.
    fn apply_side(&mut self, row: usize, sign: f64, rhs: f64, domain: &mut Domain) -> bool {
        let largest = |domain: &mut Domain, atom, a: f64| {
            let bounds = *bounds_mut(domain, atom);
            a * if a > 0.0 { bounds.upper } else { bounds.lower }
        };
        let (mut total, mut magnitude, mut size, mut unbounded) = (0.0, 0.0, rhs.abs(), 0);
        for &(atom, a) in &self.rows[row] {
            match largest(domain, atom, sign * a) {
                most if most.is_finite() => {
                    total += most;
                    magnitude += most.abs();
                    size = size.max(most.abs());
                }
                _ => unbounded += 1,
            }
        }
        let data_error = if self.is_rounded[row] { DATA_ERROR } else { 0.0 };
        let error = sum_error(self.rows[row].len(), magnitude) + data_error * rhs.abs();
        let slack = add_up(add_up(total, error), -rhs);
        if unbounded == 0 && slack < 0.0 {
            // A row that is missed within its tolerance is left to the check of a solution.
            let is_met = -slack <= row_tolerance(size, rhs) / 2.0;
            if let Some(trace) = self.trace.as_mut().filter(|_| !is_met) {
                trace.conflict = Some(Conflict::Row(RowId::new(row), sign));
            }
            return is_met;
        }
        for position in 0..if unbounded <= 1 { self.rows[row].len() } else { 0 } {
            let (atom, a) = self.rows[row][position];
            let (bounds, most) = (*bounds_mut(domain, atom), largest(domain, atom, sign * a));
            let least = match (most.is_finite(), unbounded) {
                (true, 0) if slack < a.abs() * (bounds.upper - bounds.lower) => add_down(most, -slack),
                (false, _) => -slack,
                _ => continue,
            };
            let least = add_down(least, -data_error * least.abs());
            if !self.narrow(
                domain,
                atom,
                Interval::at_least(least).divided(sign * a),
                a.abs(),
                Cause::Row(RowId::new(row), sign),
            ) {
                return false;
            }
        }
        true
    }

    fn apply_product(&mut self, index: usize, domain: &mut Domain) -> bool {
        let (x, y) = self.model.products()[index];
        let (x, y, atom) = (x.index(), y.index(), domain.variables.len() + index);
        let mut range = domain.variables[x].times(domain.variables[y]);
        if x == y {
            range.lower = range.lower.max(0.0);
        }
        if !self.narrow(domain, atom, range, 1.0, Cause::Factors) {
            return false;
        }
        let (product, cause) = (domain.products[index], Cause::Product(ProductId::new(index)));
        if x == y {
            return self.narrow(domain, x, square_roots(product, domain.variables[x]), 1.0, cause);
        }
        [(x, y), (y, x)].into_iter().all(|(factor, other)| {
            let other = domain.variables[other];
            self.narrow(domain, factor, quotients(product, other), other.magnitude(), cause)
        })
    }
}

fn bounds_mut(domain: &mut Domain, atom: usize) -> &mut Interval {
    match atom.checked_sub(domain.variables.len()) {
        None => &mut domain.variables[atom],
        Some(product) => &mut domain.products[product],
    }
}

/// Encloses the x in `current` with x² in `square`.
fn square_roots(square: Interval, current: Interval) -> Interval {
    let outer = square.upper.max(0.0).sqrt().next_up();
    let inner = square.lower.max(0.0).sqrt().next_down().max(0.0);
    Interval::new(
        if current.lower > -inner { inner } else { -outer },
        if current.upper < inner { -inner } else { outer },
    )
}

/// Encloses the x with x · y in `product` for some y in `factor`.
fn quotients(product: Interval, factor: Interval) -> Interval {
    let by = |end: f64| if end.is_finite() { product.divided(end) } else { Interval::point(0.0) };
    if factor.lower > 0.0 || factor.upper < 0.0 {
        return by(factor.lower).hull(by(factor.upper));
    }
    let far_end = if factor.lower == 0.0 { factor.upper } else { factor.lower };
    let one_sided = far_end != 0.0 && (factor.lower == 0.0 || factor.upper == 0.0);
    match (one_sided && product.distance(0.0) > 0.0, (product.lower > 0.0) == (far_end > 0.0)) {
        (true, true) => Interval::at_least(by(far_end).lower),
        (true, false) => Interval::at_most(by(far_end).upper),
        (false, _) => Interval::ALL,
    }
}
