//! Paired differences between methods.

use crate::grid::{Grid, with_margin};
use crate::results::{Results, Run};
use crate::statistics::Estimate;
use crate::summary::Summary;

/// With more methods than this, each is compared with the first only.
const MAX_METHODS_FOR_ALL_PAIRS: usize = 8;

pub const NOTE: &str =
    "Mean differences on the instances where both methods count, with half the width of their 95% intervals.";

/// For each group of the overview and each pair of methods, the mean difference on the instances where both count.
pub fn grid(results: &Results, overview: &Summary<'_>) -> Grid {
    let methods = results.labels().len();
    let mut rows = Vec::new();
    for group in &overview.groups {
        let seconds_of_pair = |first: usize| 0..if methods > MAX_METHODS_FOR_ALL_PAIRS { first.min(1) } else { first };
        for (first, second) in (0..methods).flat_map(|first| seconds_of_pair(first).map(move |second| (first, second)))
        {
            let differences = |measure: &str| -> Vec<f64> {
                let of = |case, method| {
                    Run::new(case, method).measure("gap_closed").and(Run::new(case, method).measure(measure))
                };
                group.cases.iter().filter_map(|&case| Some(of(case, first)? - of(case, second)?)).collect()
            };
            let gaps = differences("gap_closed");
            let Some(gap) = Estimate::of(&gaps) else { continue };
            let count = |wins: fn(&&f64) -> bool| gaps.iter().filter(wins).count().to_string();
            let cells = [
                results.label(first).to_owned(),
                results.label(second).to_owned(),
                gap.count.to_string(),
                with_margin(Some(gap), 1),
                count(|gap| **gap > 0.01),
                count(|gap| **gap < -0.01),
                with_margin(Estimate::of(&differences("seconds")), 3),
            ];
            rows.push([&group.key[..], &cells].concat());
        }
    }
    let own =
        ["method", "minus", "instances", "gap closed (points)", "ahead on", "behind on", "mean time difference (s)"];
    Grid::new(&[&overview.columns[..], &own].concat(), overview.columns.len() + 2, rows)
}
