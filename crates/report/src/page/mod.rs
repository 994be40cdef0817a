//! `report.html`: one page that needs no other file and no network.

use std::collections::BTreeSet;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use serde_json::json;

use crate::figures::Drawing;
use crate::grid::Grid;
use crate::results::Results;
use crate::summary::Summary;
use crate::tables::{self, LAYOUT, LEGEND};

/// A longer table starts folded.
const MAX_OPEN_ROWS: usize = 40;

pub fn render(results: &Results, drawings: &[Drawing]) -> String {
    let config = &results.manifest.config;
    let sections = tables::sections(results, &Summary::overview(results), &Summary::by_class(results));
    let failures = Grid::new(&["job", "status", "cause"], 3, results.failures().map(Vec::from).collect());
    let anchor = |title: &str| title.to_lowercase().replace(' ', "-");
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="generator" content=(LAYOUT);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (config.name) " – bicut" }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                h1 { (config.name) }
                p { (results.cases.len()) " instances, " (config.methods.len()) " methods, " (failures.rows.len()) " failed jobs. " (LEGEND) }
                @for caveat in results.caveats() { p.caveat { "Note: " (caveat) "." } }
                nav {
                    @for title in sections.iter().map(|section| section.0).chain(["Figures", "Runs", "Failures", "Provenance"]) {
                        a href={ "#" (anchor(title)) } { (title) }
                    }
                }
                @for (title, grid) in &sections {
                    h2 id=(anchor(title)) { (title) }
                    @if grid.rows.len() > MAX_OPEN_ROWS {
                        details { summary { "Show " (grid.rows.len()) " rows" } (table(grid)) }
                    } @else { (table(grid)) }
                }
                h2 #figures { "Figures" }
                .figures {
                    @for drawing in drawings {
                        // plotters has escaped the text inside.
                        figure { (PreEscaped(&drawing.svg)) figcaption { (drawing.caption) } }
                    }
                }
                h2 #runs { "Runs" }
                p { input #filter type="search" placeholder="Filter: words that a row must hold" aria-label="Filter the runs"; " " span #shown {} }
                noscript { p { "This table needs JavaScript; runs.csv has the same rows." } }
                .scroll { table #run-table { thead {} tbody {} } }
                p { button #more type="button" { "Show more" } }
                h2 #failures { "Failures" }
                @if failures.rows.is_empty() { p { "None." } } @else { (table(&failures)) }
                h2 #provenance { "Provenance" }
                (table(&provenance(results)))
                script #run-data type="application/json" { (PreEscaped(run_data(results))) }
                script { (PreEscaped(include_str!("runs.js"))) }
            }
        }
    };
    page.into_string() + "\n"
}

fn table(grid: &Grid) -> Markup {
    html! {
        .scroll { table {
            thead { tr { @for (column, name) in grid.header.iter().enumerate() { th.number[column >= grid.worded] { (name) } } } }
            tbody {
                @for row in &grid.rows {
                    "\n" tr { @for (column, cell) in row.iter().enumerate() { td.number[column >= grid.worded].differs[cell == "differs"] { (cell) } } }
                }
            }
        } }
    }
}

fn provenance(results: &Results) -> Grid {
    let (config, machine) = (&results.manifest.config, &results.manifest.provenance);
    let versions: Vec<String> =
        results.versions().iter().map(|(version, count)| format!("{version} ({count} records)")).collect();
    let records = || results.runs().filter_map(|run| run.record());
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
            "audit",
            format!(
                "{audited} of {} cuts proven valid by the row oracle",
                records().map(|record| record.cuts).sum::<usize>()
            ),
        ),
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

/// One JSON array a line, the header first. `<` is escaped, so that no text can end the script element.
fn run_data(results: &Results) -> String {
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
            record.map_or("missing".to_owned(), |record| record.status.to_string()),
            record.and_then(|record| record.bound),
            case.mccormick,
            case.best_known,
            rounded(run.measure("gap_closed"), 2),
            record.map(|record| record.cuts),
            record.map(|record| record.trace.len().saturating_sub(1)),
            rounded(record.map(|record| record.seconds), 4),
        ])
    });
    let lines: Vec<String> =
        [header].into_iter().chain(rows).map(|row| row.to_string().replace('<', "\\u003c")).collect();
    format!("[{}]", lines.join(",\n"))
}
