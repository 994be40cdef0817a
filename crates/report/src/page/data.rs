//! The numbers that the page's scripts work on, as JSON in which no text can end a script element.

use bicut_records::{Filter, MEASURES, Quantity, Repeats, Statistic};
use serde_json::{Value, json};

use crate::aggregate::{common_numbers, number_of};
use crate::figures::method_colours;
use crate::results::{Results, Run};
use crate::statistics::Estimate;
use crate::summary::Summary;

/// The measures that a reader can choose, if any run has them.
const CHOICES: [&str; 13] = [
    "gap_closed",
    "seconds",
    "cuts",
    "rounds",
    "separating_seconds",
    "solver_root_gap_closed",
    "root_gap_closed",
    "nodes",
    "solved",
    "primal_integral",
    "dual_integral",
    "primal_dual_integral",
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
    let rows = results.repeats().map(|run| {
        let (case, record) = (run.case, run.record());
        json!([
            case.name,
            Repeats::label(results.label(run.method), run.repeat.unwrap_or(0)),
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

/// The statistic that the tables give of a measure, and its name.
fn statistic_of(measure: &str) -> (Statistic, &'static str) {
    match measure {
        "seconds" => (Statistic::ShiftedGeometricMean, "Geometric means, shifted by 1 s."),
        "solved" => (Statistic::Sum, "Numbers of instances."),
        _ => (Statistic::Mean, "Arithmetic means, with 95% intervals."),
    }
}

/// For each group, measure and method: the tables' number, half the width of its interval, and the size of the sample.
/// Where samples differ, the number on the common instances and their count follow.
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

    let short = |value: f64| format!("{value:.5e}").parse::<f64>().ok().filter(|value| value.is_finite());
    let cells = |cases: &[&crate::results::Case]| {
        let runs = Vec::from_iter(
            (0..config.methods.len()).map(|method| Vec::from_iter(cases.iter().map(|&case| Run::new(case, method)))),
        );
        let of_measure = |measure: &&str| {
            let quantity =
                Quantity { measure: (*measure).to_owned(), filter: Filter::new(), baseline: None, shift: None };
            let statistic = statistic_of(measure).0;
            let common = common_numbers(results, &quantity, statistic, &Vec::from_iter(runs.iter().map(Vec::as_slice)));
            let cell = |(runs, common): (&Vec<Run<'_>>, Option<Estimate>)| {
                let own = number_of(results, &quantity, statistic, runs.iter().copied())?;
                let numbers = [json!(short(own.mean)), json!(own.margin.and_then(short)), json!(own.count)];
                Some(Vec::from_iter(
                    numbers
                        .into_iter()
                        .chain(common.into_iter().flat_map(|common| [json!(short(common.mean)), json!(common.count)])),
                ))
            };
            Vec::from_iter(runs.iter().zip(common).map(cell))
        };
        Vec::from_iter(measures.iter().map(of_measure))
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
        "statistics": Vec::from_iter(measures.iter().map(|measure| statistic_of(measure).1)),
        "methods": Vec::from_iter(results.labels()),
        "colours": method_colours(config),
        "groups": Vec::from_iter(groups),
    }))
}
