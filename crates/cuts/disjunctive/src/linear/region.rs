//! The part of the LP around a split.
//!
//! A column at a bound is there on both sides of any convex combination. So only the columns inside their bounds
//! count, and only they lead on to further rows.

use bicut_model::Interval;
use bicut_separation::{ColumnRow, LpColumn};
use bicut_splits::{Lp, Product, nearer_end};

use super::split::Side;

/// A column is at its bound if it is nearer than this share of its value, or of its range if that is below one.
const AT_BOUND: f64 = 1e-8;
/// A region has at most this many of the LP's rows for each column that it may have.
const ROWS_FOR_A_COLUMN: usize = 3;

/// A column's distance from its nearer bound, or zero if that is noise.
pub fn distance(column: &LpColumn) -> f64 {
    let distance = (column.value - column.bounds.lower).min(column.bounds.upper - column.value);
    if distance > AT_BOUND * column.value.abs().max(column.bounds.width().min(1.0)) { distance } else { 0.0 }
}

pub struct Region<'l> {
    /// Those inside their bounds.
    pub columns: Vec<usize>,
    /// By column of the LP: its position among those.
    pub positions: Vec<Option<usize>>,
    pub rows: Vec<&'l ColumnRow>,
    pub products: Vec<Product>,
}

/// The rows and the products of each column.
pub struct Neighbours<'l> {
    lp: &'l Lp<'l>,
    is_inside: Vec<bool>,
    /// By row: its columns that are inside their bounds.
    inner: Vec<Vec<usize>>,
    /// By column, the shortest first.
    rows: Vec<Vec<usize>>,
    /// By column, the most violated first.
    products: Vec<Vec<usize>>,
}

impl<'l> Neighbours<'l> {
    pub fn new(lp: &'l Lp<'l>) -> Self {
        let is_inside: Vec<bool> = lp.columns.iter().map(|column| distance(column) > 0.0).collect();
        let (mut products, mut factors) = (vec![Vec::new(); lp.columns.len()], vec![None; lp.columns.len()]);
        let mut order: Vec<(f64, usize)> = lp.products.iter().map(|&product| lp.violation(product)).zip(0..).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, index) in order {
            let Product { column, factors: [x, y] } = lp.products[index];
            [column, x, y].into_iter().for_each(|member| products[member].push(index));
            factors[column] = Some([x, y]);
        }
        // A region makes its own envelopes, and no certificate can use a free column.
        let is_envelope = |row: &ColumnRow| {
            let is_within = |&(w, a): &(usize, f64)| {
                a == 1.0
                    && factors[w]
                        .is_some_and(|own| row.entries.iter().all(|entry| entry.0 == w || own.contains(&entry.0)))
            };
            (2..=3).contains(&row.entries.len())
                && row.bounds.width() == f64::INFINITY
                && row.entries.iter().any(is_within)
        };
        let is_usable = |row: &ColumnRow| {
            row.bounds != Interval::ALL
                && !is_envelope(row)
                && row.entries.iter().all(|entry| nearer_end(&lp.columns[entry.0]).is_some())
        };
        let inner_of =
            |row: &ColumnRow| row.entries.iter().map(|entry| entry.0).filter(|&column| is_inside[column]).collect();
        let inner: Vec<Vec<usize>> = lp.rows.iter().map(inner_of).collect();
        let mut order: Vec<usize> = (0..lp.rows.len()).filter(|&row| is_usable(&lp.rows[row])).collect();
        order.sort_by_key(|&row| inner[row].len());
        let mut rows = vec![Vec::new(); lp.columns.len()];
        for row in order {
            inner[row].iter().for_each(|&column| rows[column].push(row));
        }
        Self { lp, is_inside, inner, rows, products }
    }

    /// Goes outward from a column, and takes each product and row whose columns still fit.
    pub fn around(&self, start: usize, sides: [&Side; 2], most_columns: usize) -> Region<'l> {
        let positions = vec![None; self.lp.columns.len()];
        let mut region = Region { columns: Vec::new(), positions, rows: Vec::new(), products: Vec::new() };
        let of_secants = sides.iter().flat_map(|side| &side.secant).flat_map(|row| &row.entries).map(|entry| entry.0);
        self.take(&mut region, &Vec::from_iter([start].into_iter().chain(of_secants)), usize::MAX);
        let (mut has_row, mut has_product) = (vec![false; self.lp.rows.len()], vec![false; self.lp.products.len()]);
        let mut next = 0;
        while let Some(&column) = region.columns.get(next) {
            next += 1;
            for &index in &self.products[column] {
                let product @ Product { column, factors: [x, y] } = self.lp.products[index];
                let is_bounded = [x, y].iter().all(|&factor| self.lp.columns[factor].bounds.is_bounded());
                if !has_product[index] && is_bounded && self.take(&mut region, &[column, x, y], most_columns) {
                    has_product[index] = true;
                    region.products.push(product);
                }
            }
            for &index in &self.rows[column] {
                let has_room = region.rows.len() < ROWS_FOR_A_COLUMN * most_columns;
                if !has_row[index] && has_room && self.take(&mut region, &self.inner[index], most_columns) {
                    has_row[index] = true;
                    region.rows.push(&self.lp.rows[index]);
                }
            }
        }
        region
    }

    /// Adds all of some columns, or none. Returns whether it did.
    fn take(&self, region: &mut Region<'_>, columns: &[usize], most: usize) -> bool {
        let is_new = |region: &Region<'_>, column: usize| self.is_inside[column] && region.positions[column].is_none();
        let room = most.saturating_sub(region.columns.len());
        if columns.iter().filter(|&&column| is_new(region, column)).nth(room).is_some() {
            return false;
        }
        for &column in columns {
            if is_new(region, column) {
                region.positions[column] = Some(region.columns.len());
                region.columns.push(column);
            }
        }
        true
    }
}
