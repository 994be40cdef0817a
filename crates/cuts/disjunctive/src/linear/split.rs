//! What can be split at an optimum, and what holds on each side.

use bicut_model::{Domain, Interval, Model, Propagator};
use bicut_separation::{ColumnRow, Context, Cut, Quantity};
use bicut_splits::{Lp, Pair};

/// An integer that is nearer to a whole number is split as a factor, if at all.
const MIN_FRACTION: f64 = 1e-3;
/// Propagation visits this many rows and products for one side.
const MAX_VISITS: usize = 300;

pub struct Split {
    pub column: usize,
    /// How wrong the optimum is in it, from zero to about one.
    pub violation: f64,
    pub halves: [Interval; 2],
    pair: Option<Pair>,
}

/// One side of a split.
pub struct Side {
    /// By column.
    pub bounds: Vec<Interval>,
    /// The secant of a product-only pair's cost.
    pub secant: Option<ColumnRow>,
}

impl Split {
    /// The fractional integers, the factors of violated products, and the violated product-only pairs.
    pub fn all(model: &Model, lp: &Lp<'_>) -> Vec<Self> {
        let mut violations = vec![0f64; lp.columns.len()];
        for &product in &lp.products {
            let violation = lp.violation(product);
            product.factors.into_iter().for_each(|factor| violations[factor] += violation);
        }
        let mut splits = Vec::new();
        for (variable, column) in model.variables().iter().zip(&lp.variables) {
            let Some(column) = *column else { continue };
            let (value, mut halves, mut violation) = (lp.columns[column].value, lp.halves(column), violations[column]);
            let fraction = (value - value.round()).abs();
            if variable.integer && (fraction > MIN_FRACTION || violation > 0.0) {
                halves[0].upper =
                    if fraction > MIN_FRACTION { value.floor() } else { value.round().min(halves[1].upper - 1.0) };
                halves[1].lower = halves[0].upper + 1.0;
                violation += 2.0 * fraction;
            }
            if violation > 0.0 {
                splits.push(Self { column, violation, halves, pair: None });
            }
        }
        for &pair in &lp.pairs {
            splits.push(Self {
                column: pair.column,
                violation: pair.violation,
                halves: lp.halves(pair.column),
                pair: Some(pair),
            });
        }
        splits
    }

    /// The bound that holds on one side, and so everywhere if the other side is empty.
    pub fn bound(&self, lp: &Lp<'_>, side: usize, context: &Context<'_>) -> Option<Cut> {
        let sign = if side == 0 { -1.0 } else { 1.0 };
        let row = ColumnRow::new(vec![(self.column, sign)], Interval::at_least(self.halves[side].scaled(sign).lower));
        Some(lp.tableau.cut_of(&row)?.because(context, || lp.reason(self.column, self.halves, &Default::default())))
    }

    /// `None` for a side that propagation shows to be empty.
    pub fn sides(&self, lp: &Lp<'_>, domain: &Domain, propagator: &mut Propagator<'_>) -> [Option<Side>; 2] {
        self.halves.map(|half| {
            let mut bounds: Vec<Interval> = lp.columns.iter().map(|column| column.bounds).collect();
            bounds[self.column] = half;
            if let Some(Quantity::Variable(id)) = lp.columns[self.column].quantity {
                let mut domain = domain.clone();
                domain.variables[id.index()] = half;
                if half.is_empty() || !propagator.tighten_from(&mut domain, id, MAX_VISITS) {
                    return None;
                }
                for (column, range) in lp.variables.iter().zip(domain.variables) {
                    column.inspect(|&column| bounds[column] = range);
                }
            }
            Some(Side { bounds, secant: self.pair.map(|pair| pair.secant(half, lp.tableau)) })
        })
    }
}
