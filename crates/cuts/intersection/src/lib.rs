//! Intersection cuts (Balas, Intersection cuts: a new type of cutting planes for integer programming), from the
//! splits that Fischetti and Monaci use for bilinear programs.
//!
//! A violated product is split at the optimum, and each side has an inequality that the optimum violates: one of
//! McCormick's, or the secant of a product-only pair's cost. Written in the nonbasic variables, the two give a cut.

use std::collections::BTreeMap;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Interval, Model};
use bicut_separation::{ColumnRow, Context, Cut, CutFamily, Description, NotApplicable, Prepared, Separator, Tableau};
use bicut_splits::{Lp, Product, SplitCut, disjunctive_cut};
use serde::Deserialize;

/// A round tries this many products for each cut that it may keep.
const TRIED_FOR_A_CUT: usize = 5;
const WORK_OF_A_COLUMN: u64 = 100;
const WORK_OF_A_ROW: u64 = 300;

/// The family `intersection`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Intersection;

#[derive(Clone, Copy, Deserialize)]
struct Options {
    intersection_cuts: usize,
}

impl CutFamily for Intersection {
    fn describe(&self) -> Description {
        Description::new(
            "intersection",
            "Balas, Intersection cuts; for products as in Fischetti and Monaci, A branch-and-cut algorithm for mixed-integer bilinear programming",
            "every model with a product of bounded variables",
        )
        .parameter(Parameter::new("intersection_cuts", 60, Admits::Integers(1, 10_000), "the most cuts of a round"))
        .free_factors()
        .uses_tableau()
        .loop_default("max_rounds", 50)
        .loop_default("patience", 5)
    }

    fn prepare(&self, model: &Model, domain: &Domain, settings: &Settings) -> Prepared {
        if !domain.products.iter().any(|range| range.is_bounded()) {
            return Err(NotApplicable("no product has bounded factors".to_owned()));
        }
        Ok(Box::new(Splits { model: model.clone(), options: settings.read()? }))
    }
}

struct Splits {
    model: Model,
    options: Options,
}

/// The cut of two inequalities that the optimum violates, one for each half of a column's range. It comes with its efficacy.
fn cut(lp: &Lp<'_>, split: usize, sides: [ColumnRow; 2], context: &Context<'_>) -> Option<(f64, Cut)> {
    let weights = sides.each_ref().map(|side| 1.0 / (side.bounds.lower - side.activity(&lp.columns)));
    if !weights.iter().all(|weight| weight.is_finite() && *weight > 0.0) {
        return None;
    }
    // For each of the LP's rows, how much of it each side holds once its basic columns are written out.
    let mut shares: BTreeMap<usize, [f64; 2]> = BTreeMap::new();
    let mut by_column: BTreeMap<usize, [f64; 2]> = BTreeMap::new();
    for (index, side) in sides.iter().enumerate() {
        side.entries.iter().for_each(|&(column, a)| by_column.entry(column).or_default()[index] = weights[index] * a);
    }
    for (column, coefficients) in by_column {
        for (row, multiplier) in lp.tableau.multipliers(column).unwrap_or_default() {
            let share = shares.entry(row).or_default();
            (0..2).for_each(|index| share[index] += coefficients[index] * multiplier);
        }
    }
    context.charge(WORK_OF_A_COLUMN * (lp.columns.len() + lp.rows.len()) as u64 + WORK_OF_A_ROW * shares.len() as u64);
    let mut multiples = [0, 1].map(|index| vec![(weights[index], &sides[index])]);
    for (row, share) in shares {
        let row = &lp.rows[row];
        let activity = row.activity(&lp.columns);
        // The slack gets the larger of its two coefficients. That of an equation needs none.
        let common = match activity - row.bounds.lower <= row.bounds.upper - activity {
            _ if row.bounds.lower == row.bounds.upper => 0.0,
            true => share[0].max(share[1]),
            false => share[0].min(share[1]),
        };
        (0..2).for_each(|index| multiples[index].push((common - share[index], row)));
    }
    let SplitCut { row, efficacy } = disjunctive_cut(&lp.columns, &multiples)?;
    Some((efficacy, lp.tableau.cut_of(&row)?.because(context, || lp.reason(split, lp.halves(split), &multiples))))
}

/// The better of the cuts from splitting either factor.
fn cut_of_product(lp: &Lp<'_>, product: Product, context: &Context<'_>) -> Option<(f64, Cut)> {
    let violation = |row: &ColumnRow| row.bounds.lower - row.activity(&lp.columns);
    let most_violated = |factor: usize, half: Interval| {
        let envelope = product.envelope(|column| if column == factor { half } else { lp.columns[column].bounds });
        envelope.into_iter().flatten().max_by(|a, b| violation(a).total_cmp(&violation(b)))
    };
    let cuts = product.factors.into_iter().filter_map(|factor| {
        let [below, above] = lp.halves(factor).map(|half| most_violated(factor, half));
        cut(lp, factor, [below?, above?], context)
    });
    cuts.max_by(|a, b| a.0.total_cmp(&b.0))
}

impl Separator for Splits {
    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        Vec::new()
    }

    fn separate_from_tableau(&mut self, context: &mut Context<'_>, tableau: &dyn Tableau) -> Vec<Cut> {
        let mut lp = Lp::new(&self.model, tableau, context.point);
        let most_tried = TRIED_FOR_A_CUT * self.options.intersection_cuts;
        lp.pairs.sort_by(|a, b| b.violation.total_cmp(&a.violation));
        let mut products: Vec<_> = lp.products.iter().map(|&product| (lp.violation(product), product)).collect();
        products.retain(|candidate| candidate.0 > 0.0);
        products.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut cuts = Vec::new();
        for pair in lp.pairs.iter().take(most_tried).take_while(|_| !context.is_out_of_time()) {
            cuts.extend(cut(&lp, pair.column, lp.halves(pair.column).map(|half| pair.secant(half, tableau)), context));
        }
        for &(_, product) in products.iter().take(most_tried).take_while(|_| !context.is_out_of_time()) {
            cuts.extend(cut_of_product(&lp, product, context));
        }
        cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
        cuts.into_iter().take(self.options.intersection_cuts).map(|(_, cut)| cut).collect()
    }

    fn move_to(&mut self, _: &Model, _: &Domain) -> bool {
        true
    }

    fn needs_only_pair_costs(&self) -> bool {
        true
    }
}
