//! Violated squares of few variables, at the optimum of the relaxation.

use std::collections::{BTreeMap, BTreeSet};

use bicut_dense::Matrix;
use bicut_model::VarId;
use bicut_separation::Context;

use crate::squares::Squares;

/// The most variables of a block from which a round starts a search.
const MAX_SEEDS: usize = 200;
const WORK_OF_A_SEED: u64 = 30_000;
/// An eigenvalue above this gives no cut worth its row.
const NEGATIVE: f64 = -1e-5;

/// For each variable x, the y with which the product is not x · y, and the difference: the matrix R = W − uuᵀ.
type Residuals = [Vec<(VarId, f64)>];

/// Squares of up to `size` variables of a block.
pub fn violated(
    block: &[VarId],
    size: usize,
    coordinates: &[f64],
    residuals: &Residuals,
    context: &Context<'_>,
) -> Vec<Squares> {
    context.charge(WORK_OF_A_SEED * block.len().min(MAX_SEEDS) as u64);
    if block.len() <= size {
        return negative_eigenvectors(block, coordinates, residuals);
    }
    let weight = |id: &VarId| residuals[id.index()].iter().map(|entry| entry.1.abs()).sum::<f64>();
    let mut seeds: Vec<(f64, VarId)> =
        block.iter().map(|id| (weight(id), *id)).filter(|seed| seed.0 > 0.0 && size > 0).collect();
    seeds.sort_by(|a, b| b.0.total_cmp(&a.0));
    let seeds = seeds.into_iter().take(MAX_SEEDS).take_while(|_| !context.is_out_of_time());
    let supports: BTreeSet<Vec<VarId>> = seeds.map(|(_, seed)| grow(seed, size, residuals)).collect();
    supports
        .iter()
        .filter_map(|support| negative_eigenvectors(support, coordinates, residuals).into_iter().next())
        .collect()
}

/// Those of the matrix [1 sᵀ; s S] of some variables in order, the most negative first.
fn negative_eigenvectors(variables: &[VarId], coordinates: &[f64], residuals: &Residuals) -> Vec<Squares> {
    let centred = |index: usize| index.checked_sub(1).map_or(1.0, |at| 2.0 * coordinates[variables[at].index()] - 1.0);
    let mut matrix = Matrix::from_fn(variables.len() + 1, variables.len() + 1, |i, k| centred(i) * centred(k));
    for (i, variable) in variables.iter().enumerate() {
        for (other, residual) in &residuals[variable.index()] {
            variables.binary_search(other).into_iter().for_each(|k| matrix[(i + 1, k + 1)] += 4.0 * residual);
        }
    }
    let Some((values, vectors)) = matrix.eigenvectors() else { return Vec::new() };
    let negative = values.iter().take_while(|&&value| value < NEGATIVE).count();
    (0..negative)
        .map(|index| Squares { variables: variables.to_vec(), vectors: vec![vectors.column(index).to_vec()] })
        .collect()
}

/// From a seed, a vector v with vᵀRv < 0 grows by the variable that lowers that sum most.
fn grow(seed: VarId, size: usize, residuals: &Residuals) -> Vec<VarId> {
    let diagonal = |id: VarId| residuals[id.index()].iter().find(|entry| entry.0 == id).map_or(0.0, |entry| entry.1);
    let (mut support, mut value) = (vec![seed], diagonal(seed));
    // For each other variable, its entries of Rv and of R's diagonal.
    let mut outside: BTreeMap<VarId, (f64, f64)> = BTreeMap::new();
    let (mut last, mut weights) = (seed, [0.0, 1.0]);
    while support.len() < size {
        outside.values_mut().for_each(|entry| entry.0 *= weights[0]);
        for &(other, residual) in residuals[last.index()].iter().filter(|entry| !support.contains(&entry.0)) {
            outside.entry(other).or_insert_with(|| (0.0, diagonal(other))).0 += weights[1] * residual;
        }
        // The least eigenvalue of R in the plane of v and one more axis.
        let least = |&(cross, own): &(f64, f64)| value.midpoint(own) - ((value - own) / 2.0).hypot(cross);
        let Some((&next, &entry)) = outside.iter().min_by(|a, b| least(a.1).total_cmp(&least(b.1))) else { break };
        let (lowered, cross) = (least(&entry), entry.0);
        let norm = cross.hypot(lowered - value);
        if norm == 0.0 {
            break;
        }
        weights = [cross / norm, (lowered - value) / norm];
        value = lowered;
        last = next;
        outside.remove(&next);
        support.push(next);
    }
    support.sort_unstable();
    support
}
