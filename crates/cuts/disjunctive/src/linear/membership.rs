//! The LP that asks whether the optimum lies in the hull of two sides, in the form of Bonami, On optimizing over
//! lift-and-project closures. It has one copy of the columns, and its multipliers give the cut.
//!
//! With each column measured from its nearer bound, the optimum t is to be y + (t − y). The first part has the weight
//! λ and meets the first side's rows, and the second part the others. The LP minimises the miss σ.

use bicut_basics::clock;
use bicut_lp::{LpStatus, ScaledLp};
use bicut_model::Interval;
use bicut_relaxation::{Column, LinearRow};
use bicut_separation::{ColumnRow, Context, Cut, LpColumn};
use bicut_splits::{Lp, disjunctive_cut, nearer_end};

use super::region::{Region, distance};
use super::split::{Side, Split};

/// A smaller miss is the solver's noise.
const MIN_MISS: f64 = 1e-5;
/// The limit of a solve that has none.
const MAX_SECONDS: f64 = 1e7;
const WORK_OF_A_ROW: u64 = 1000;

/// Where a row holds.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Everywhere,
    On(usize),
}

/// A cut for the split, if the optimum lies outside the hull of its sides within a region.
pub fn cut(lp: &Lp<'_>, region: &Region<'_>, split: &Split, sides: [&Side; 2], context: &Context<'_>) -> Option<Cut> {
    let own_rows = own_rows(lp, region, sides);
    let common = region.rows.iter().map(|&row| (row, Holds::Everywhere));
    let mut program = Program { lp, region, rows: Vec::new(), sources: Vec::new() };
    for (row, holds) in common.chain(own_rows.iter().map(|(row, holds)| (row, *holds))) {
        program.add(row, holds);
    }
    let column = |cost, bounds| Column { cost, bounds, needed_bounds: bounds };
    let mut columns: Vec<Column> =
        region.columns.iter().map(|&index| column(0.0, Interval::new(0.0, distance(&lp.columns[index])))).collect();
    columns.extend([column(0.0, Interval::UNIT), column(1.0, Interval::at_least(0.0))]);

    let mut highs = ScaledLp::new(&columns);
    highs.add_rows(&program.rows);
    highs.stop_early(f64::INFINITY, Some(100 + 10 * columns.len()));
    let status = highs.solve(context.deadline.unwrap_or_else(|| clock::after(MAX_SECONDS)));
    context.charge(highs.effort + WORK_OF_A_ROW * program.rows.len() as u64);
    if !matches!(status, LpStatus::Optimal | LpStatus::Stopped) || *highs.values.last()? < MIN_MISS {
        return None;
    }
    let mut multiples = [Vec::new(), Vec::new()];
    let duals = highs.without_noise(&highs.duals, 1.0);
    for (((row, sign), dual), own) in program.sources.into_iter().zip(duals).zip(&program.rows) {
        // A multiplier of the wrong sign would carry a row to a side on which it may not hold.
        let end = if dual > 0.0 { own.bounds.lower } else { own.bounds.upper };
        if dual != 0.0 && end.is_finite() {
            multiples[usize::from(dual < 0.0)].push((sign * dual.abs(), row));
        }
    }
    let cut = lp.tableau.cut_of(&disjunctive_cut(&lp.columns, &multiples)?.row)?;
    Some(cut.because(context, || lp.reason(split.column, split.halves, &multiples)))
}

/// The envelopes, the secants and the bounds of both sides.
fn own_rows(lp: &Lp<'_>, region: &Region<'_>, sides: [&Side; 2]) -> Vec<(ColumnRow, Holds)> {
    let mut rows = Vec::new();
    let mut add = |[first, second]: [Option<ColumnRow>; 2]| match first == second {
        true => rows.extend(first.map(|row| (row, Holds::Everywhere))),
        false => {
            rows.extend([first, second].into_iter().zip(0..).filter_map(|(row, side)| Some((row?, Holds::On(side)))))
        }
    };
    add(sides.map(|side| side.secant.clone()));
    let mut is_product = vec![false; region.columns.len()];
    for product in &region.products {
        let [first, second] = sides.map(|side| product.envelope(|column| side.bounds[column]));
        first.into_iter().zip(second).for_each(|rows| add(rows.into()));
        region.positions[product.column].inspect(|&position| is_product[position] = true);
    }
    let at_bound = (0..lp.columns.len()).filter(|&column| {
        let LpColumn { value, .. } = lp.columns[column];
        distance(&lp.columns[column]) == 0.0 && sides.iter().any(|side| side.bounds[column].distance(value) > 0.0)
    });
    let inside = region
        .columns
        .iter()
        .zip(is_product)
        .filter(|(column, is_product)| !is_product || sides[0].bounds[**column] != sides[1].bounds[**column]);
    for column in inside.map(|(&column, _)| column).chain(at_bound) {
        for sign in [1.0, -1.0] {
            let least =
                sides.map(|side| Some(side.bounds[column].scaled(sign).lower).filter(|least| least.is_finite()));
            add(least.map(|least| Some(ColumnRow::new(vec![(column, sign)], Interval::at_least(least?)))));
        }
    }
    rows
}

struct Program<'a> {
    lp: &'a Lp<'a>,
    region: &'a Region<'a>,
    /// A lower bound is a row of the first side, and an upper bound one of the second.
    rows: Vec<LinearRow>,
    /// For each of those, the row and the sign of the side that it comes from.
    sources: Vec<(&'a ColumnRow, f64)>,
}

impl<'a> Program<'a> {
    fn add(&mut self, row: &'a ColumnRow, holds: Holds) {
        let is_equation = row.bounds.width() <= 1e-12 * row.bounds.magnitude() && row.bounds.is_bounded();
        for sign in [1.0, -1.0].into_iter().take(if is_equation { 1 } else { 2 }) {
            let rhs = row.bounds.scaled(sign).lower;
            if rhs.is_finite() {
                self.add_side(row, sign, rhs, holds, is_equation);
            }
        }
    }

    /// With a · t ≥ b, the first part needs a · y − λ b ≥ 0, and the second needs that to be at most the slack.
    fn add_side(&mut self, row: &'a ColumnRow, sign: f64, mut rhs: f64, holds: Holds, is_equation: bool) {
        let (mut entries, mut activity, mut size) = (Vec::new(), 0.0, 0f64);
        for &(index, a) in &row.entries {
            let column = &self.lp.columns[index];
            let Some((end, inward)) = nearer_end(column) else { return };
            rhs -= sign * a * end;

            if let Some(position) = self.region.positions[index] {
                entries.push((position, sign * a * inward));
                activity += sign * a * inward * distance(column);
                size = size.max(a.abs() * distance(column));
            }
        }
        if holds == Holds::Everywhere && (is_equation || rhs > activity) {
            rhs = activity;
        }
        if !is_equation && rhs <= 0.0 && entries.iter().all(|entry| entry.1 >= 0.0) {
            return;
        }
        let (weight, miss, slack) = (self.region.columns.len(), self.region.columns.len() + 1, activity - rhs);
        entries.push((weight, -rhs));
        size = size.max(rhs);

        let mut push = |coefficient: f64, bounds: Interval| {
            let entries = entries.iter().copied().chain([(miss, coefficient)]).collect();
            self.rows.push(LinearRow::new(entries, bounds));
            self.sources.push((row, sign));
        };
        match holds {
            Holds::Everywhere if is_equation => push(0.0, Interval::new(0.0, slack)),
            Holds::Everywhere => {
                push(size, Interval::at_least(0.0));
                push(-size, Interval::at_most(slack));
            }
            Holds::On(0) => push(size, Interval::at_least(0.0)),
            Holds::On(_) => push(-size, Interval::at_most(slack)),
        }
    }
}
