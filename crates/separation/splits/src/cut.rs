//! The cut of a disjunction, from multipliers of the rows of its sides.

use bicut_basics::rounding::{add_down, sum_error};
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::Interval;
use bicut_separation::{ColumnRow, LpColumn};

/// A term that can change the cut by less than this share of its violation is replaced by its bound.
const NEGLIGIBLE: f64 = 1e-5;
/// A violation below this share of the cut's terms at the point is lost when they are added up.
const SUM_NOISE: f64 = 1e-9;

/// For each side of a disjunction, multiples of rows that hold on it.
pub type Sides<'r> = [Vec<(f64, &'r ColumnRow)>; 2];

/// A cut that removes the LP's optimum.
pub struct SplitCut {
    /// It has a lower side only.
    pub row: ColumnRow,
    /// The optimum's distance from it, with each column in units of its range.
    pub efficacy: f64,
}

/// The bound of a column that is nearer to its value, with the sign of the way inward. `None` if it is free.
pub fn nearer_end(column: &LpColumn) -> Option<(f64, f64)> {
    let Interval { lower, upper } = column.bounds;
    let nearer = if column.value - lower <= upper - column.value { (lower, 1.0) } else { (upper, -1.0) };
    nearer.0.is_finite().then_some(nearer)
}

/// The sum of some multiples of rows. Each number comes with the sum of its absolute summands.
struct Side {
    coefficients: Vec<(f64, f64)>,
    rhs: (f64, f64),
    count: usize,
}

impl Side {
    /// A multiplier for a side that its row does not have is ignored.
    fn new(multiples: &[(f64, &ColumnRow)], columns: usize) -> Self {
        let mut side = Self { coefficients: vec![(0.0, 0.0); columns], rhs: (0.0, 0.0), count: multiples.len() };
        for &(multiplier, row) in multiples {
            let end = if multiplier > 0.0 { row.bounds.lower } else { row.bounds.upper };
            if multiplier != 0.0 && end.is_finite() {
                add(&mut side.rhs, multiplier * end);
                row.entries.iter().for_each(|&(column, a)| add(&mut side.coefficients[column], multiplier * a));
            }
        }
        side
    }
}

fn add(total: &mut (f64, f64), summand: f64) {
    total.0 += summand;
    total.1 += summand.abs();
}

/// Each column is measured by its distance from its nearer bound, which is never negative. So the larger
/// coefficient of the two sums, and the smaller right-hand side, hold on both sides.
pub fn disjunctive_cut(columns: &[LpColumn], multiples: &Sides<'_>) -> Option<SplitCut> {
    let mut sides = multiples.each_ref().map(|multiples| Side::new(multiples, columns.len()));
    let mut entries = Vec::new();
    for (index, column) in columns.iter().enumerate() {
        if sides.iter().all(|side| side.coefficients[index].1 == 0.0) {
            continue;
        }
        let (end, sign) = nearer_end(column)?;
        let error = |side: &Side| sum_error(side.count, side.coefficients[index].1);
        let [first, second] = sides.each_ref().map(|side| sign * side.coefficients[index].0 + error(side));
        let coefficient = sign * first.max(second);
        for side in &mut sides {
            let (own, loss) = (side.coefficients[index].0, error(side) * end.abs());
            [coefficient * end, -own * end, -loss].into_iter().for_each(|summand| add(&mut side.rhs, summand));
        }
        entries.push((index, coefficient));
    }
    let [first, second] =
        sides.map(|side| add_down(side.rhs.0, -sum_error(side.count + 3 * entries.len(), side.rhs.1)));
    cleaned(columns, entries, Some(first.min(second)).filter(|_| first.is_finite() && second.is_finite())?)
}

/// The cut without its negligible terms, if it is violated by enough.
fn cleaned(columns: &[LpColumn], mut entries: Vec<(usize, f64)>, mut rhs: f64) -> Option<SplitCut> {
    let violation = rhs - entries.iter().map(|&(index, a)| a * columns[index].value).sum::<f64>();
    let (mut norm, mut size) = (0f64, 0f64);
    entries.retain(|&(index, a)| {
        let LpColumn { bounds, value, .. } = columns[index];
        let range = bounds.scaled(a);
        if range.width() <= NEGLIGIBLE * violation {
            rhs = add_down(rhs, -range.upper);
            return false;
        }
        let distance = (value - bounds.lower).min(bounds.upper - value);
        size = size.max(a.abs() * (CUT_VIOLATION * distance).max(SUM_NOISE * value.abs()));
        norm += if range.is_bounded() { range.width() } else { a * distance.max(1.0) }.powi(2);
        true
    });
    let row = ColumnRow::new(entries, Interval::at_least(rhs));
    let violation = rhs - row.activity(columns);
    (violation > 10.0 * size && norm > 0.0).then(|| SplitCut { row, efficacy: violation / norm.sqrt() })
}
