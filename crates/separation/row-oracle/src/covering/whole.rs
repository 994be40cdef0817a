//! The least cost of meeting a whole demand with integers, by dynamic programming over the blocks.

use std::collections::BTreeMap;

use super::block::Block;

/// The most points of a block, and the most pairs of choices in one step.
const MAX_WORK: usize = 2_000_000;

/// For each activity up to the demand its least cost, where that is below one and no larger activity is as cheap.
type Choices = Vec<(u64, f64)>;

/// The least cost, or one if that is lower. The blocks' activities are in units of the demand.
pub fn least_cost(blocks: &[Block], demand: f64) -> Option<f64> {
    let mut reached = vec![(0, 0.0)];
    for block in blocks {
        let own = choices(block, demand).filter(|own| own.len() * reached.len() <= MAX_WORK)?;
        let sums = reached.iter().flat_map(|a| own.iter().map(|b| ((a.0 + b.0).min(demand as u64), a.1 + b.1)));
        reached = efficient(sums);
    }
    Some(reached.iter().find(|choice| choice.0 == demand as u64).map_or(1.0, |choice| choice.1))
}

fn choices(block: &Block, demand: f64) -> Option<Choices> {
    let Some(bounds) = block.where_cost_is_low() else { return Some(Vec::new()) };
    // No variable has to pass the demand.
    let counts =
        Vec::from_iter(bounds.iter().map(|range| (range.upper.min(demand) - range.lower).max(0.0) as usize + 1));
    let total = counts.iter().try_fold(1usize, |total, &count| total.checked_mul(count));
    let total = total.filter(|&total| total <= MAX_WORK && block.is_integer.iter().all(|&is_integer| is_integer))?;
    let points = (0..total).map(|mut rest| {
        let mut point = Vec::new();
        for (range, count) in bounds.iter().zip(&counts) {
            point.push(range.lower + (rest % count) as f64);
            rest /= count;
        }
        ((block.activity.value(&point).min(1.0) * demand).round() as u64, block.cost.value(&point))
    });
    Some(efficient(points))
}

fn efficient(choices: impl Iterator<Item = (u64, f64)>) -> Choices {
    let mut least: BTreeMap<u64, f64> = BTreeMap::new();
    for (activity, cost) in choices {
        least.entry(activity).and_modify(|least| *least = least.min(cost)).or_insert(cost);
    }
    let mut cheapest = 1.0;
    let mut kept = Vec::from_iter(least.into_iter().rev());
    kept.retain(|&(_, cost)| {
        let is_cheaper = cost < cheapest;
        cheapest = cost.min(cheapest);
        is_cheaper
    });
    kept
}
