//! What made the records.

use std::collections::BTreeSet;

use crate::grid::Grid;
use crate::results::Results;

pub fn grid(results: &Results) -> Grid {
    let (config, machine) = (&results.manifest.config, &results.manifest.provenance);
    let versions: Vec<String> =
        results.versions().iter().map(|(version, count)| format!("{version} ({count} records)")).collect();
    let records = || results.repeats().filter_map(|run| run.record());
    let audited: usize = records().filter_map(|record| record.audited_cuts).sum();
    let outside: BTreeSet<&str> = records().filter_map(|record| record.global.as_ref()?.version.as_deref()).collect();
    let facts = [
        ("bicut", versions.join(", ")),
        ("commit", machine.commit.clone().unwrap_or("unknown".to_owned())),
        ("solvers", machine.solvers.iter().map(String::as_str).chain(outside).collect::<Vec<_>>().join(", ")),
        (
            "machine of the last run",
            format!("{}, {}, {} jobs at once", machine.processor, machine.platform, machine.threads),
        ),
        ("seed", config.seed.to_string()),
        (
            "repeats",
            format!(
                "{}{}",
                config.repeats.count,
                if config.repeats.permute { ", the later ones permuted" } else { "" }
            ),
        ),
        ("audit", format!("{audited} of {} cuts proven valid", records().map(|record| record.cuts).sum::<usize>())),
        (
            "feasible points",
            format!("{} restarts, at most {} s", config.feasible_points.restarts, config.feasible_points.time_limit),
        ),
    ];
    let methods = config.methods.iter().map(|method| {
        vec![
            method.label.clone(),
            format!("cuts={} {} {}", method.cuts, method.settings, method.global.clone().unwrap_or_default()),
        ]
    });
    Grid::new(
        &["what", "value"],
        2,
        facts.into_iter().map(|(what, value)| vec![what.to_owned(), value]).chain(methods).collect(),
    )
}
