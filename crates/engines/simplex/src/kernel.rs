//! The tight rows on the basic columns, with their inverse in the form that is cheaper.

use crate::accumulator::Sparse;
use crate::explicit::{Explicit, in_full};
use crate::factored::Factored;
use crate::markowitz::Elimination;

/// Up to this side the explicit inverse is the faster one, however sparse the kernel is.
const SMALL_SIDE: usize = 40;
/// Above it, the factors are, unless they fill this share of the square.
const MAX_FILL: f64 = 0.15;
/// An explicit inverse with a longer side would take over 70 MB.
const MAX_EXPLICIT_SIDE: usize = 3000;
/// Rounding errors add up, so an explicit inverse lasts for this many pivots for each of its rows, or for `MIN_LIFE`.
const LIFE: usize = 10;
const MIN_LIFE: usize = 1000;
/// A small or sparse kernel is eliminated in the time of this many pivots.
const PIVOTS_OF_AN_ELIMINATION: usize = 10;

#[derive(Clone)]
enum Inverse {
    Explicit(Explicit),
    Factored(Box<Factored>),
}

impl Default for Inverse {
    fn default() -> Self {
        Self::Explicit(Explicit::default())
    }
}

/// A pivot, as the kernel sees it. A new line takes the last slot, and then the last line takes a slot that is freed.
pub struct Exchange<'a> {
    /// That of the leaving variable.
    pub sensitivity: &'a [(usize, f64)],
    /// That to the entering variable.
    pub response: &'a [(usize, f64)],
    pub pivot: f64,
    /// The slot of the entering variable, if it is a row.
    pub loosened_row: Option<usize>,
    /// The slot of the leaving variable, if it is a column.
    pub leaving_column: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Kernel {
    /// The tight rows and the basic columns, by slot.
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    inverse: Inverse,
    /// The side when the form of the inverse was chosen, and the pivots since.
    first_side: usize,
    age: usize,
}

impl Kernel {
    /// That of the rows and columns that got a pivot in their elimination.
    pub fn new(rows: &[usize], columns: &[usize], done: &Elimination, effort: &mut u64) -> Self {
        let (side, mut factored) = (done.pivots.len(), Factored::new(done, (rows.len(), columns.len()), effort));
        let is_dense = (done.lower.len() + done.upper.len()) as f64 > MAX_FILL * (side * side) as f64;
        let inverse = if side <= SMALL_SIDE || (is_dense && side <= MAX_EXPLICIT_SIDE) {
            let vectors = (0..side).map(|slot| in_full(&factored.response(&[(slot, 1.0)], effort), side));
            Inverse::Explicit(Explicit { vectors: vectors.collect() })
        } else {
            Inverse::Factored(Box::new(factored))
        };
        let (rows, columns) = done.pivots.iter().map(|&(row, column, _)| (rows[row], columns[column])).unzip();
        Self { rows, columns, inverse, first_side: side, age: 0 }
    }

    /// Whether it should be eliminated afresh.
    pub fn is_stale(&self) -> bool {
        let side = self.rows.len();
        match &self.inverse {
            Inverse::Explicit(_) => {
                side > SMALL_SIDE.max(self.first_side) * 5 / 4 || self.age > MIN_LIFE.max(LIFE * side)
            }
            Inverse::Factored(factored) => factored.is_stale(),
        }
    }

    /// About the number of pivots that cost as much as a new inverse.
    pub fn price_in_pivots(&self) -> usize {
        match self.inverse {
            Inverse::Explicit(_) if self.first_side > SMALL_SIDE => self.rows.len(),
            _ => PIVOTS_OF_AN_ELIMINATION,
        }
    }

    /// How the basic columns change with some changes of the tight rows' activities, by slot.
    pub fn response(&mut self, changes: &[(usize, f64)], effort: &mut u64) -> Sparse {
        match &mut self.inverse {
            Inverse::Explicit(explicit) => explicit.response(changes, effort),
            Inverse::Factored(factored) => factored.response(changes, effort),
        }
    }

    /// How a sum of basic columns, given by slot, changes with the activity of each tight row.
    pub fn sensitivity(&mut self, terms: &[(usize, f64)], effort: &mut u64) -> Sparse {
        match &mut self.inverse {
            Inverse::Explicit(explicit) => explicit.sensitivity(terms, effort),
            Inverse::Factored(factored) => factored.sensitivity(terms, effort),
        }
    }

    /// That of one basic column, without counting the work.
    pub fn sensitivity_of(&self, slot: usize) -> Sparse {
        match &self.inverse {
            Inverse::Explicit(explicit) => explicit.sensitivity(&[(slot, 1.0)], &mut 0),
            Inverse::Factored(factored) => factored.sensitivity_of(slot),
        }
    }

    /// Changes the inverse, but not `rows` and `columns`. Returns the old inverse times the sensitivity, which the
    /// steepest-edge weights need.
    pub fn exchange(&mut self, change: &Exchange<'_>, effort: &mut u64) -> Sparse {
        self.age += 1;
        match &mut self.inverse {
            Inverse::Explicit(explicit) => explicit.exchange(change, effort),
            Inverse::Factored(factored) => {
                let product = factored.response(change.sensitivity, effort);
                factored.exchange(change, effort);
                product
            }
        }
    }
}
