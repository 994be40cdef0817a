//! One number for some runs, as claims and a study's tables need it.

use std::collections::BTreeMap;

use bicut_records::{Filter, Quantity, Statistic};

use crate::results::Results;
use crate::statistics::{Estimate, mean, median};

/// Our number for some runs, with the half-width of its 95% interval if it is a mean.
pub type Number = (f64, Option<f64>);

/// A statistic of a quantity, over the runs that pass `filter` instead of its own.
pub fn number(results: &Results, quantity: &Quantity, statistic: Statistic, filter: &Filter) -> Option<Number> {
    let mut by_class: BTreeMap<usize, Vec<f64>> = BTreeMap::new();
    for run in results.select(filter) {
        by_class.entry(run.case.class).or_default().extend(run.number(quantity, results));
    }
    let all = || by_class.values().flatten().copied();
    let value = match statistic {
        Statistic::Sum => all().reduce(|a, b| a + b),
        Statistic::Min => all().reduce(f64::min),
        Statistic::Max => all().reduce(f64::max),
        Statistic::ClassMedian => median(by_class.values().filter_map(|values| mean(values)).collect()),
        _ => return Estimate::of(&all().collect::<Vec<_>>()).map(|estimate| (estimate.mean, estimate.margin)),
    };
    value.map(|value| (value, None))
}
