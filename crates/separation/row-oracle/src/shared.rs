//! The audit of a linear cut on a short row whose products may share their factors.
//!
//! If two variables inside their bounds have no product, the row is linear in them, and one can move to a bound at
//! no cost. So without a square or a triangle, some minimum has all at their bounds but the factors of one product.

use bicut_basics::tolerance::CUT_VALIDITY;
use bicut_model::{Axis, Block, SeparableRow, Support};
use bicut_separation::{Cut, Piece};

use crate::{Verdict, corners, least_at_level};

/// The work doubles with each variable.
const MAX_VARIABLES: usize = 14;

/// `None` unless the cut is linear in the variables alone, and the row is of that kind.
pub fn audit(row: &SeparableRow, cut: &Cut) -> Option<Verdict> {
    if !cut.is_linear() || cut.terms.iter().any(|term| term.support.y.is_some()) {
        return None;
    }
    let both = |support: &Support| [support.x].into_iter().chain(support.y.map(|(axis, _)| axis));
    let mut axes: Vec<Axis> = row.blocks.iter().flat_map(|block| both(&block.support)).collect();
    axes.sort_by_key(|axis| axis.variable);
    axes.dedup();
    if axes.len() > MAX_VARIABLES || axes.iter().any(|axis| axis.unbounded) {
        return None;
    }
    let position = |axis: Axis| axes.iter().position(|&other| other == axis);
    let places: Vec<(usize, Option<usize>)> = row
        .blocks
        .iter()
        .map(|block| Some((position(block.support.x)?, block.support.y.and_then(|y| position(y.0)))))
        .collect::<Option<_>>()?;
    let joins = |i: usize, k: usize| places.contains(&(i.min(k), Some(i.max(k))));
    if places
        .iter()
        .any(|&(i, k)| k.is_some_and(|k| i == k || (0..axes.len()).any(|third| joins(i, third) && joins(k, third))))
    {
        return None;
    }
    let (mut slopes, mut constant) = (vec![0.0; axes.len()], 0.0);
    for term in &cut.terms {
        let piece = term.pieces[0];
        slopes[position(term.support.x)?] += piece.x + piece.xy;
        constant += piece.constant + piece.y;
    }

    let activity = |z: &[f64]| -> f64 {
        let of_block = |(block, &(i, k)): (&Block, &(usize, Option<usize>))| {
            let (x, y) = (z[i], k.map_or(1.0, |k| z[k]));
            block.xy * x * y + block.x * x + block.y * y
        };
        row.blocks.iter().zip(&places).map(of_block).sum()
    };
    let mut least = f64::INFINITY;
    for (&(mut block), &(i, k)) in row.blocks.iter().zip(&places) {
        let free = 1usize << i | k.map_or(0, |k| 1 << k);
        let piece = Piece::ZERO.x(slopes[i]).y(k.map_or(0.0, |k| slopes[k]));
        for corner in (0..1usize << axes.len()).filter(|corner| corner & free == 0) {
            let point = |bits: usize| Vec::from_iter((0..axes.len()).map(|index| (bits >> index & 1) as f64));
            let base = activity(&point(corner));
            let rise = |index: usize| activity(&point(corner | 1 << index)) - base;
            match k {
                Some(k) => (block.x, block.y) = (rise(i), rise(k)),
                None => block.xy = rise(i),
            }
            let level = row.rhs - base;
            let at_corners =
                corners(&block).filter(|corner| corner.0 >= level).map(|(_, [x, y])| piece.value([x, y, x * y]));
            let own = at_corners
                .chain(least_at_level(&block, &piece, level).map(|found| found.0))
                .fold(f64::INFINITY, f64::min);
            least = least.min(own + point(corner).iter().zip(&slopes).map(|(z, slope)| z * slope).sum::<f64>());
        }
    }
    let violation = cut.rhs - constant - least;
    Some(if violation > CUT_VALIDITY * cut.scale() { Verdict::Invalid(violation) } else { Verdict::Valid })
}
