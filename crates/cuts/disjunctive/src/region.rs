//! The relaxation C in which a sub-block's disjunction is formed: the whole relaxation if it is
//! small, and otherwise the part around the sub-block.

use std::collections::BTreeSet;

use bicut_basics::rounding::add_down;
use bicut_model::Interval;
use bicut_relaxation::LinearRow;

use crate::blocks::SubBlock;
use crate::directions::Pair;
use crate::space::Space;
use crate::{ConvexSet, Direction};

/// A region keeps this many of the model's rows, and of the cuts: those that are tightest at the point.
const MAX_ROWS: usize = 100;
const MAX_CUTS: usize = 60;

pub struct Region {
    /// The columns of the space, in rising order.
    columns: Vec<usize>,
    /// McCormick's inequalities and the model's rows.
    pub without_cuts: ConvexSet,
}

impl Region {
    pub fn whole(space: &Space) -> Self {
        Self::new(space, (0..space.dimension()).collect(), space.rows.iter())
    }

    /// The sub-block's columns, and those of its tightest rows as far as they fit.
    pub fn around(space: &Space, block: &SubBlock, at: &[f64], max_columns: usize) -> Self {
        if space.dimension() <= max_columns {
            return Self::new(space, (0..space.dimension()).collect(), tightest(space.rows.iter(), at));
        }
        let with_factors = |column: usize| space.factors[column].into_iter().flatten().chain([column]);
        let mut columns: BTreeSet<usize> = block.products(space).flat_map(with_factors).collect();
        let rows_of = |columns: &BTreeSet<usize>| {
            let indices: BTreeSet<usize> = columns.iter().flat_map(|&column| &space.rows_of[column]).copied().collect();
            tightest(indices.into_iter().map(|index| &space.rows[index]), at)
        };
        for row in rows_of(&columns).take(MAX_ROWS) {
            let own = row.entries.iter().flat_map(|entry| with_factors(entry.0));
            let new: BTreeSet<usize> = own.filter(|column| !columns.contains(column)).collect();
            if columns.len() + new.len() <= max_columns {
                columns.extend(new);
            }
        }
        let rows = rows_of(&columns);
        Self::new(space, columns.into_iter().collect(), rows)
    }

    fn new<'r>(space: &Space, columns: Vec<usize>, rows: impl Iterator<Item = &'r LinearRow>) -> Self {
        let mut region = Self { without_cuts: ConvexSet::unit_box(columns.len()), columns };
        let mut own: Vec<LinearRow> = rows.flat_map(|row| region.restricted(space, row)).take(MAX_ROWS).collect();
        for (w, &column) in region.columns.iter().enumerate() {
            let Some([x, y]) = space.factors[column].map(|pair| pair.map(|factor| region.position(factor))) else {
                continue;
            };
            let row = |entries: &[(usize, f64)], rhs| LinearRow::new(entries.to_vec(), Interval::at_least(rhs));
            own.push(row(&[(x, 1.0), (w, -1.0)], 0.0));
            match x == y {
                true => own.push(row(&[(x, -2.0), (w, 1.0)], -1.0)),
                false => own.extend([row(&[(y, 1.0), (w, -1.0)], 0.0), row(&[(x, -1.0), (y, -1.0), (w, 1.0)], -1.0)]),
            }
            region.without_cuts.0.columns[w].needed_bounds = Interval::at_least(0.0);
        }
        region.without_cuts.0.rows = own;
        region
    }

    fn position(&self, column: usize) -> usize {
        self.columns.partition_point(|&own| own < column)
    }

    /// A row in the region's columns. Any other column takes the value that helps the row most.
    fn restricted(&self, space: &Space, row: &LinearRow) -> Vec<LinearRow> {
        let (mut entries, mut outside) = (Vec::new(), Interval::point(0.0));
        for &(column, a) in &row.entries {
            match self.columns.binary_search(&column) {
                Ok(position) => entries.push((position, a)),
                Err(_) => outside = outside.plus(Interval::UNIT.scaled(a)),
            }
        }
        if entries.len() == row.entries.len() {
            return vec![LinearRow { entries, ..row.clone() }];
        }
        let sides = [(1.0, row.bounds.lower, outside.upper), (-1.0, -row.bounds.upper, -outside.lower)].map(
            |(sign, rhs, help)| {
                let entries = entries.iter().map(|&(position, a)| (position, sign * a)).collect();
                let fact =
                    row.fact.get().and_then(|lower| if sign > 0.0 { Some(lower) } else { space.opposite(lower) });
                let side = LinearRow::new(entries, Interval::at_least(add_down(rhs, -help))).with_fact(fact.cloned());
                LinearRow { error: row.error, ..side }
            },
        );
        let binds =
            |side: &LinearRow| side.entries.iter().map(|entry| entry.1.min(0.0)).sum::<f64>() < side.bounds.lower;
        sides.into_iter().filter(binds).collect()
    }

    /// The region with the cuts so far.
    pub fn with_cuts(&self, space: &Space, cuts: &[LinearRow], at: &[f64]) -> ConvexSet {
        let mut set = self.without_cuts.clone();
        set.0.rows.extend(tightest(cuts.iter(), at).flat_map(|cut| self.restricted(space, cut)).take(MAX_CUTS));
        set
    }

    /// A point of the space in the region's columns.
    pub fn local(&self, at: &[f64]) -> Vec<f64> {
        self.columns.iter().map(|&column| at[column]).collect()
    }

    /// A row of the region in the columns of the space.
    pub fn global(&self, mut row: LinearRow) -> LinearRow {
        row.entries.iter_mut().for_each(|entry| entry.0 = self.columns[entry.0]);
        row
    }

    pub fn direction(&self, space: &Space, block: &SubBlock, pair: &Pair) -> Direction {
        let [u, v] = [0, 1].map(|side| {
            block.sides[side]
                .iter()
                .map(|&column| self.position(column))
                .zip(pair[side].iter().copied())
                .collect::<Vec<_>>()
        });
        Direction::new(&u, &v, |x, y| self.position(space.partners[self.columns[x]][&self.columns[y]]))
    }
}

/// Rows by their slack at a point. The slack is rounded, so that a solver's noise breaks no tie.
fn tightest<'r, I: Iterator<Item = &'r LinearRow>>(rows: I, at: &[f64]) -> std::vec::IntoIter<&'r LinearRow> {
    let mut rows: Vec<&LinearRow> = rows.collect();
    rows.sort_by_cached_key(|row| ((row.activity(at) - row.bounds.lower) * 1e6).round() as i64);
    rows.into_iter()
}
