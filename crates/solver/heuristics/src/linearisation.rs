//! The model linearised at a point, with a price on every miss of a row.

use std::cell::Cell;
use std::time::Instant;

use bicut_basics::tolerance::TIGHT_FEASIBILITY;
use bicut_lp::{Basis, LpStatus, MAX_OWN_KERNEL, ScaledLp};
use bicut_model::{Expression, Interval, Model, Point};
use bicut_relaxation::{Affine, Column, LinearRow, Scaling};

const WORK_OF_AN_ENTRY: u64 = 250;
/// The limits of a mixed-integer program, and the work of its presolving and cuts, which HiGHS does not count.
const MILP_GAP: f64 = 1e-3;
const MILP_NODES: usize = 50;
const WORK_OF_A_MILP: u64 = 20_000_000;
const WORK_OF_A_MILP_ENTRY: u64 = 30_000;

pub struct Linearisation {
    /// The model's variables, and then one for each side of a row.
    columns: Vec<Column>,
    rows: Vec<LinearRow>,
    constant: f64,
    variables: usize,
}

/// What all solves share.
pub struct Budget {
    pub deadline: Instant,
    pub work: Cell<u64>,
    pub most_work: u64,
}

impl Budget {
    pub fn is_spent(&self) -> bool {
        self.work.get() > self.most_work || bicut_basics::clock::has_passed(self.deadline)
    }

    pub fn charge(&self, work: u64) {
        self.work.set(self.work.get() + work);
    }
}

impl Linearisation {
    /// The objective and each row are in units of their largest coefficient.
    pub fn new(model: &Model, point: &Point, bounds: impl Iterator<Item = Interval>, penalty: f64) -> Self {
        let column = |cost, bounds| Column { cost, bounds, needed_bounds: bounds };
        let mut columns: Vec<Column> = bounds.map(|bounds| column(0.0, bounds)).collect();
        let cost = expansion(model, model.cost(), point).within(Interval::point(0.0), &columns);
        cost.entries.iter().for_each(|&(index, cost)| columns[index].cost = cost);
        let mut rows = Vec::new();
        for row in model.rows() {
            let mut sum = expansion(model, &row.expression, point);
            for (sign, _) in row.sides() {
                sum.add(columns.len(), sign);
                columns.push(column(penalty, Interval::at_least(0.0)));
            }
            rows.push(sum.within(row.bounds.divided(row.expression.scale()), &columns));
        }
        Self { columns, rows, constant: -cost.bounds.lower, variables: model.variables().len() }
    }

    fn entries(&self) -> u64 {
        (self.columns.len() + self.rows.iter().map(|row| row.entries.len()).sum::<usize>()) as u64
    }

    /// The optimum and its value. `basis` is carried from step to step.
    pub fn solve(&self, basis: &mut Option<Basis>, budget: &Budget) -> Option<(Vec<f64>, f64)> {
        budget.charge(WORK_OF_AN_ENTRY * self.entries());
        let mut solve_on = |mut lp: ScaledLp| {
            lp.set_feasibility_tolerance(TIGHT_FEASIBILITY);
            lp.add_rows(&self.rows);
            basis.iter().for_each(|basis| lp.set_basis(basis));
            let status = lp.solve(budget.deadline);
            budget.charge(lp.effort);
            (status == LpStatus::Optimal).then(|| {
                *basis = lp.basis();
                lp.values
            })
        };
        let own = (self.rows.len() <= MAX_OWN_KERNEL).then(|| {
            let mut scaling = Scaling::plain(&self.columns);
            scaling.cost_unit = 1.0;
            ScaledLp::own(&self.columns, scaling)
        });
        let mut values =
            own.and_then(&mut solve_on).or_else(|| solve_on(ScaledLp::unscaled(&self.columns, Some(1.0))))?;
        let value = self.columns.iter().zip(&values).map(|(column, value)| column.cost * value).sum::<f64>();
        values.truncate(self.variables);
        Some((values, value + self.constant))
    }

    /// About what [`solve_with_integers`](Self::solve_with_integers) takes at the least.
    pub fn work_of_a_milp(&self) -> u64 {
        WORK_OF_A_MILP + WORK_OF_A_MILP_ENTRY * self.entries()
    }

    /// The best point of a short search in which some columns are whole and no row is missed.
    pub fn solve_with_integers(mut self, integers: &[usize], budget: &Budget) -> Option<Vec<f64>> {
        for slack in &mut self.columns[self.variables..] {
            (slack.cost, slack.bounds) = (0.0, Interval::point(0.0));
        }
        let mut lp = ScaledLp::unscaled(&self.columns, None);
        lp.add_rows(&self.rows);
        lp.require_integers(integers, MILP_GAP, MILP_NODES);
        lp.solve(budget.deadline);
        budget.charge(self.work_of_a_milp() + lp.effort);
        Some(lp.integer_outcome().values?[..self.variables].to_vec())
    }
}

/// The first-order expansion of an expression, in units of its largest coefficient.
fn expansion(model: &Model, expression: &Expression, point: &Point) -> Affine {
    let (mut sum, scale) = (Affine::default(), expression.scale());
    expression.linear.iter().for_each(|&(id, a)| sum.add(id.index(), a / scale));
    for &(id, a) in &expression.products {
        let (x, y) = model.products()[id.index()];
        sum.add(x.index(), a / scale * point.variables[y.index()]);
        sum.add(y.index(), a / scale * point.variables[x.index()]);
        sum.add_constant(-a / scale * point.products[id.index()]);
    }
    sum
}
