//! The cells of a config's table that count on different instances, compared on the common ones.

use bicut_records::{Filter, Quantity, StudyColumn};

use crate::aggregate::common_numbers;
use crate::results::{Results, Run};
use crate::statistics::Estimate;

/// A cell whose sample is like all its peers' has its own number on the common instances.
pub fn or_own(common: &[Option<Estimate>], own: &[Option<Estimate>]) -> Vec<Option<Estimate>> {
    common.iter().zip(own).map(|(common, &own)| common.map_or(own, Estimate::some)).collect()
}

/// Cells are peers if they have the same statistic of the same measure, in any row or column.
pub fn common<'r>(results: &Results, columns: &[StudyColumn], rows: &[Vec<Run<'r>>]) -> Vec<Vec<Option<Estimate>>> {
    let mut common = vec![Vec::new(); columns.len()];
    let kind = |column: &StudyColumn| (Quantity { filter: Filter::new(), ..column.quantity.clone() }, column.statistic);
    for first in (0..columns.len())
        .filter(|&first| columns[..first].iter().all(|earlier| kind(earlier) != kind(&columns[first])))
    {
        let (quantity, statistic) = kind(&columns[first]);
        let peers =
            Vec::from_iter((first..columns.len()).filter(|&peer| kind(&columns[peer]) == kind(&columns[first])));
        let sample = |peer: usize, runs: &[Run<'r>]| {
            Vec::from_iter(runs.iter().copied().filter(|&run| results.passes(run, &columns[peer].quantity.filter)))
        };
        let samples = Vec::from_iter(peers.iter().flat_map(|&peer| rows.iter().map(move |runs| sample(peer, runs))));
        let numbers = common_numbers(results, &quantity, statistic, &Vec::from_iter(samples.iter().map(Vec::as_slice)));
        peers
            .iter()
            .zip(numbers.chunks(rows.len().max(1)))
            .for_each(|(&peer, numbers)| common[peer] = numbers.to_vec());
    }
    common
}
