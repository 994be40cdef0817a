//! Propositions 3.5 and 3.6, and Theorem 3.7.
//!
//! Each term's function is at least min(g, r) / r, where g ≥ 0 is the term and r the right-hand
//! side. That is all that validity needs, so a term of another shape can take part as g / r itself.

use bicut_basics::rounding::sum_error;
use bicut_model::{Block, SeparableRow};
use bicut_separation::{Cut, Piece, Term};

/// A root's factor with less weight than this on its own variable cannot be stored accurately. Its
/// term is then all but linear, and is taken as it is.
const MIN_OWN_WEIGHT: f64 = 1e-5;
/// Covers the relative rounding error of a root, which is largest at `MIN_OWN_WEIGHT`.
const ROUNDING_MARGIN: f64 = 1e-10;
/// Below this right-hand side, in a row whose largest coefficient is one, the solvers cannot resolve the cut.
const MIN_DEMAND: f64 = 1e-7;

/// The cuts of a row, with a right-hand side of one. A covering row has one. A row with negative
/// coefficients has up to two: with those left out, and with their terms raised to be at least zero.
pub fn cuts(row: &SeparableRow, upper_bounds: bool) -> Vec<Cut> {
    let can_raise = |block: &Block| !block.support.is_unbounded() && block.range().lower < 0.0;
    let variants = if row.blocks.iter().any(can_raise) { &[false, true][..] } else { &[false] };
    let cuts = variants.iter().filter_map(|&raises| {
        let blocks = row.blocks.iter().map(|block| match raises && can_raise(block) {
            true => (*block, -block.range().lower),
            false => (without_negatives(*block), 0.0),
        });
        cut(row, &blocks.collect::<Vec<_>>(), upper_bounds)
    });
    cuts.collect()
}

fn without_negatives(mut block: Block) -> Block {
    [block.xy, block.x, block.y] = [block.xy, block.x, block.y].map(|coefficient| coefficient.max(0.0));
    block
}

/// The cut of some blocks, each raised by a constant.
fn cut(row: &SeparableRow, blocks: &[(Block, f64)], upper_bounds: bool) -> Option<Cut> {
    let raised: f64 = blocks.iter().map(|(_, raise)| raise).sum();
    let demand = row.rhs + raised - sum_error(blocks.len(), row.rhs.abs() + 3.0 * raised);
    let (mut terms, mut has_root) = (Vec::new(), false);
    for &(block, raise) in blocks.iter().filter(|(block, _)| [block.xy, block.x, block.y] != [0.0; 3]) {
        let (a, b, c) = (block.xy / demand, block.x / demand, block.y / demand);
        let mut pieces = Vec::new();
        if let Some(((y, _), eta)) = block.support.y.filter(|_| raise == 0.0 && a > 0.0).zip(eta(a, b, c)) {
            pieces.push(eta);
            // The term extended linearly past the upper bound of y, and past that of x.
            pieces.extend((upper_bounds && !y.unbounded).then_some(Piece::ZERO.x(a + b).y(c)));
            pieces.extend((upper_bounds && !block.support.x.unbounded).then_some(Piece::ZERO.x(b).y(a + c)));
            has_root = true;
        } else {
            pieces.push(Piece::ZERO.xy(a).x(b).y(c).constant(raise / demand));
        }
        terms.push(Term::new(block.support, pieces));
    }
    (has_root && demand >= MIN_DEMAND).then(|| Cut::from_row(row, terms, 1.0 - ROUNDING_MARGIN))
}

/// η of (32) for a x y + b x + c y ≥ 1. Under its root, (b x + c y)² + 4 a x y = k (x + s y)(t x + y).
fn eta(a: f64, b: f64, c: f64) -> Option<Piece> {
    let k = b * c + 2.0 * a + 2.0 * (a * (a + b * c)).sqrt();
    let (s, t) = (c * c / k, b * b / k);
    let root = (k * (1.0 + s) * (1.0 + t)).sqrt() / 2.0;
    (1.0 / (1.0 + s.max(t)) >= MIN_OWN_WEIGHT)
        .then(|| Piece::ZERO.x(b / 2.0).y(c / 2.0).root(root).blend([s / (1.0 + s), t / (1.0 + t)]))
}
