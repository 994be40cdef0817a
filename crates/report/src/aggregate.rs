//! One number for some runs, as figures, tables and claims need it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use bicut_basics::random::Random;
use bicut_records::{Quantity, Statistic};

use crate::results::{Results, Run};
use crate::statistics::{Estimate, TIME_SHIFT, mean, median, shifted_geometric_mean};

/// The interval of a median of classes comes from this many samples, each drawn again within the classes (Efron).
const RESAMPLES: usize = 200;

/// A statistic of a quantity over some runs, whatever its own filter says. A mean has a 95% interval.
pub fn number_of<'r>(
    results: &Results,
    quantity: &Quantity,
    statistic: Statistic,
    runs: impl Iterator<Item = Run<'r>>,
) -> Option<Estimate> {
    let mut by_class: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
    let shift = quantity.shift.unwrap_or(TIME_SHIFT);
    for run in runs {
        let geometric =
            || run.geometric(&quantity.measure, shift).filter(|_| statistic == Statistic::ShiftedGeometricMean);
        by_class.entry(run.case.class).or_default().extend(geometric().or_else(|| run.number(quantity, results)));
    }
    let values: Vec<f64> = by_class.values().flatten().copied().collect();
    let (all, count) = (values.iter().copied(), values.len());
    let value = match statistic {
        Statistic::Sum => all.reduce(|a, b| a + b),
        Statistic::Min => all.reduce(f64::min),
        Statistic::Max => all.reduce(f64::max),
        Statistic::Count => (!by_class.is_empty()).then_some(count as f64),
        Statistic::Median => median(values),
        Statistic::ShiftedGeometricMean => shifted_geometric_mean(&values, shift),
        Statistic::ClassMedian => return class_median(&Vec::from_iter(by_class.into_values())),
        _ => return Estimate::of(&values),
    };
    value.map(|mean| Estimate { count, mean, margin: None })
}

/// Some samples ask for the same instances, as those of several methods do. Where they have values on different
/// ones, their numbers cannot be compared: this gives, for each of those samples, its runs on the instances that all have.
/// A sample without any value takes no part.
pub fn on_common_instances<'r>(
    samples: &[&[Run<'r>]],
    has_value: impl Fn(&Run<'r>) -> bool,
) -> Vec<Option<Vec<Run<'r>>>> {
    let instances = |runs: &mut dyn Iterator<Item = &Run<'r>>| BTreeSet::from_iter(runs.map(|run| run.case.index));
    let mut peers: HashMap<BTreeSet<usize>, Vec<(usize, BTreeSet<usize>)>> = HashMap::new();
    for (position, runs) in samples.iter().enumerate() {
        let valued = instances(&mut runs.iter().filter(|run| has_value(run)));
        if !valued.is_empty() {
            peers.entry(instances(&mut runs.iter())).or_default().push((position, valued));
        }
    }
    let mut restricted = vec![None; samples.len()];
    for peers in peers.into_values().filter(|peers| peers.iter().any(|peer| peer.1 != peers[0].1)) {
        let common = peers.iter().fold(peers[0].1.clone(), |common, peer| &common & &peer.1);
        for (position, _) in peers {
            restricted[position] =
                Some(samples[position].iter().copied().filter(|run| common.contains(&run.case.index)).collect());
        }
    }
    restricted
}

/// Where samples differ like that: the statistic on the common instances. Its count is zero, and its mean no number, if there are none.
pub fn common_numbers(
    results: &Results,
    quantity: &Quantity,
    statistic: Statistic,
    samples: &[&[Run<'_>]],
) -> Vec<Option<Estimate>> {
    let restricted =
        on_common_instances(samples, |run| statistic != Statistic::Count && run.number(quantity, results).is_some());
    let number =
        |runs: Vec<Run<'_>>| number_of(results, quantity, statistic, runs.into_iter()).unwrap_or(Estimate::NONE);
    restricted.into_iter().map(|runs| runs.map(number)).collect()
}

fn class_median(classes: &[Vec<f64>]) -> Option<Estimate> {
    let value = median(classes.iter().filter_map(|values| mean(values)).collect())?;
    let mut random = Random::new(0, "resampling");
    let mut resampled_mean =
        |values: &Vec<f64>| mean(&Vec::from_iter(values.iter().filter_map(|_| random.choose(values))));
    let medians = (0..RESAMPLES).filter_map(|_| median(classes.iter().filter_map(&mut resampled_mean).collect()));
    let variance = medians.map(|median| (median - value).powi(2)).sum::<f64>() / RESAMPLES as f64;
    let margin = classes.iter().any(|values| values.len() > 1).then(|| 1.96 * variance.sqrt());
    Some(Estimate { count: classes.iter().map(Vec::len).sum(), mean: value, margin })
}

/// What is said of a number for which [`pools_methods`] holds.
pub const POOLED: &str = "Runs of several methods on one instance are pooled, and count as independent.";

/// Whether two runs of one instance both have a value. They must come by instance.
pub fn pools_methods<'r>(results: &Results, quantity: &Quantity, runs: impl Iterator<Item = Run<'r>>) -> bool {
    let counted: Vec<Run<'r>> = runs.filter(|run| run.number(quantity, results).is_some()).collect();
    counted.windows(2).any(|pair| std::ptr::eq(pair[0].case, pair[1].case))
}
