//! The numbers that the page's scripts work on, as JSON in which no text can end a script element.

use bicut_records::MEASURES;
use serde_json::{Value, json};

use crate::figures::method_colours;
use crate::results::{Results, Run};
use crate::statistics::Estimate;
use crate::summary::Summary;

/// The measures that a reader can choose, if any run has them.
const CHOICES: [&str; 10] = [
    "gap_closed",
    "seconds",
    "cuts",
    "rounds",
    "separating_seconds",
    "solver_root_gap_closed",
    "root_gap_closed",
    "nodes",
    "solved",
    "peak_memory_mb",
];

/// Up to this many instances can also be shown one by one.
const MAX_INSTANCES: usize = 200;

fn script_safe(value: &Value) -> String {
    value.to_string().replace('<', "\\u003c")
}

/// One array a line, the header first.
pub fn runs(results: &Results) -> String {
    let header = json!([
        "instance",
        "method",
        "status",
        "bound",
        "mccormick",
        "best known",
        "gap closed (%)",
        "cuts",
        "rounds",
        "time (s)"
    ]);
    let rounded =
        |value: Option<f64>, digits: i32| value.map(|value| (value * 10f64.powi(digits)).round() / 10f64.powi(digits));
    let rows = results.runs().map(|run| {
        let (case, record) = (run.case, run.record());
        json!([
            case.name,
            results.label(run.method),
            run.status(),
            record.and_then(|record| record.bound),
            case.mccormick,
            case.best_known,
            rounded(run.measure("gap_closed"), 2),
            record.map(|record| record.cuts),
            record.map(|record| record.trace.len().saturating_sub(1)),
            rounded(record.map(|record| record.seconds), 4),
        ])
    });
    let lines: Vec<String> = [header].into_iter().chain(rows).map(|row| script_safe(&row)).collect();
    format!("[{}]", lines.join(",\n"))
}

/// For each group, measure and method: the mean, half the width of its interval, and the size of the sample.
pub fn means(results: &Results, summary: &Summary<'_>) -> String {
    let config = &results.manifest.config;
    let has_solver = config.methods.iter().any(|method| method.global.is_some());
    let is_offered = |name: &str| {
        (has_solver || !["root_gap_closed", "solved"].contains(&name))
            && results.runs().any(|run| run.measure(name).is_some())
    };
    let own = results.own_measures();
    let measures: Vec<&str> = CHOICES.into_iter().filter(|name| is_offered(name)).chain(own).collect();
    let label =
        |name: &&str| MEASURES.iter().find(|measure| measure.0 == *name).map_or(*name, |measure| measure.1).to_owned();

    let short = |value: f64| format!("{value:.4e}").parse::<f64>().ok();
    let cells = |cases: &[&crate::results::Case]| {
        let cell = |measure: &str, method: usize| {
            let values: Vec<f64> = cases.iter().filter_map(|&case| Run { case, method }.measure(measure)).collect();
            Estimate::of(&values)
                .map(|estimate| json!([short(estimate.mean), estimate.margin.and_then(short), estimate.count]))
        };
        Vec::from_iter(
            measures
                .iter()
                .map(|measure| Vec::from_iter((0..config.methods.len()).map(|method| cell(measure, method)))),
        )
    };
    let groups = summary.groups.iter().map(|group| {
        let named = summary.columns.iter().zip(&group.key).filter(|(_, value)| !value.is_empty());
        let parts = named.map(
            |(column, value)| if value.parse::<f64>().is_ok() { format!("{column} = {value}") } else { value.clone() },
        );
        let name = Some(Vec::from_iter(parts).join(", "))
            .filter(|name| !name.is_empty())
            .unwrap_or("all instances".to_owned());
        let cases = group.cases.iter().filter(|_| results.cases.len() <= MAX_INSTANCES);
        let instances = cases.map(|&case| json!({ "name": case.name, "cells": cells(&[case]) }));
        json!({ "name": name, "cells": cells(&group.cases), "instances": Vec::from_iter(instances) })
    });
    script_safe(&json!({
        "measures": Vec::from_iter(measures.iter().map(label)),
        "methods": Vec::from_iter(results.labels()),
        "colours": method_colours(config),
        "groups": Vec::from_iter(groups),
    }))
}
