//! `runs` and `summary` as data frames.

use std::io::Cursor;

use bicut_basics::account::FamilyAccount;
use bicut_basics::parameters::Value;
use bicut_records::{Class, Record};
use polars::prelude::*;

use crate::results::{Results, Run};
use crate::summary::{Cell, Group, Summary};

pub fn column<Row, T>(name: &str, rows: &[Row], value: impl Fn(&Row) -> T) -> Column
where
    Series: NamedFrom<Vec<T>, [T]>,
{
    Series::new(name.into(), rows.iter().map(value).collect::<Vec<T>>()).into()
}

/// The family, the parameters and the name of each row's class, each parameter in its own type.
fn class_columns(results: &Results, classes: &[&Class]) -> Vec<Column> {
    let config = &results.manifest.config;
    let names = ["family"].into_iter().chain(config.parameter_names()).chain(["class"]);
    let columns = names.map(|name| {
        let values = || config.classes.iter().filter_map(|class| class.value(name));
        if values().all(|value| matches!(value, Value::Integer(_))) {
            column(name, classes, |class| {
                class.value(name).and_then(|value| value.as_number()).map(|number| number as i64)
            })
        } else if values().all(|value| value.as_number().is_some()) {
            column(name, classes, |class| class.value(name).and_then(|value| value.as_number()))
        } else {
            column(name, classes, |class| class.value(name).map(|value| value.to_string()))
        }
    });
    columns.collect()
}

pub fn runs(results: &Results) -> PolarsResult<DataFrame> {
    let runs: Vec<Run<'_>> = results.repeats().collect();
    let classes: Vec<&Class> = runs.iter().map(|run| &results.manifest.config.classes[run.case.class]).collect();
    let number =
        |name: &str, value: fn(&Record) -> Option<f64>| column(name, &runs, |run| run.record().and_then(value));
    let count = |name: &str, value: fn(&Record) -> Option<usize>| {
        column(name, &runs, |run| run.record().and_then(value).map(|count| count as i64))
    };
    let text =
        |name: &str, value: fn(&Record) -> Option<String>| column(name, &runs, |run| run.record().and_then(value));
    let mut columns = vec![column("instance", &runs, |run| run.case.name.clone())];
    columns.extend(class_columns(results, &classes));
    columns.extend([
        column("method", &runs, |run| results.label(run.method).to_owned()),
        column("status", &runs, Run::status),
        number("bound", |record| record.bound),
        column("mccormick", &runs, |run| run.case.mccormick),
        column("best_known", &runs, |run| run.case.best_known),
        column("proven_optimal", &runs, |run| run.case.proven_optimal),
        column("gap_closed", &runs, |run| run.measure("gap_closed")),
        count("cuts", |record| Some(record.cuts)),
        count("rounds", |record| Some(record.trace.len().saturating_sub(1))),
        number("seconds", |record| Some(record.seconds)),
        number("separating_seconds", |record| Some(record.separating_seconds)),
        number("solving_seconds", |record| Some(record.solving_seconds)),
        column("solver", &runs, |run| results.manifest.config.methods[run.method].solver()),
        number("root_bound", |record| Some(record.trace.last()?.bound)),
        column("root_gap_closed", &runs, |run| run.measure("root_gap_closed")),
        number("primal_bound", |record| record.global.as_ref()?.trace.last()?.primal),
        count("nodes", |record| Some(record.global.as_ref()?.nodes)),
        column("certified", &runs, |run| run.record().map(|record| record.certified)),
        count("audited_cuts", |record| record.audited_cuts),
        number("peak_memory_mb", |record| record.peak_memory_mb),
        text("program", |record| Some(record.program.clone())),
        text("message", |record| record.message.clone()),
    ]);
    let first_own = columns.len();
    for name in ["model_variables", "model_integers", "model_rows", "model_products"] {
        columns.push(column(name, &runs, |run| run.measure(name).map(|count| count as i64)));
    }
    columns.push(text("cuts_file", |record| record.cuts_file.clone()));
    for name in
        ["solver_root_bound", "solver_root_gap_closed", "primal_integral", "dual_integral", "primal_dual_integral"]
    {
        columns.push(column(name, &runs, |run| run.measure(name)));
    }
    columns.push(column("unchecked_cuts", &runs, |run| run.measure("unchecked_cuts").map(|count| count as i64)));
    columns.push(column("repeat", &runs, |run| run.repeat.map(|repeat| repeat as i64)));
    if results.manifest.config.proofs {
        columns.extend([
            column("bound_proven", &runs, |run| {
                run.record().filter(|record| record.proof.is_some()).map(Record::is_proven)
            }),
            number("proven_bound", |record| record.proof.as_ref()?.bound),
            column("assumed_cuts", &runs, |run| run.measure("assumed_cuts").map(|count| count as i64)),
            text("proof_file", |record| record.proof.as_ref()?.file.clone()),
        ]);
    }
    for (index, name) in results.own_measures().into_iter().enumerate() {
        let mut heading = name.to_owned();
        while columns.iter().any(|column| column.name() == heading.as_str()) {
            heading.insert_str(0, "own_");
        }
        columns.insert(first_own + index, column(&heading, &runs, |run| run.record()?.measures.get(name).copied()));
    }
    DataFrame::new(runs.len(), columns)
}

/// A row for each family of each run.
pub fn families(results: &Results) -> PolarsResult<DataFrame> {
    let accounts =
        |run| Run::record(&run).into_iter().flat_map(|record| &record.families).map(move |account| (run, account));
    let rows: Vec<(Run<'_>, &FamilyAccount)> = results.repeats().flat_map(accounts).collect();
    let count = |name: &str, value: fn(&FamilyAccount) -> usize| column(name, &rows, |row| value(row.1) as i64);
    let columns = vec![
        column("instance", &rows, |row| row.0.case.name.clone()),
        column("method", &rows, |row| results.label(row.0.method).to_owned()),
        column("family", &rows, |row| row.1.family.clone()),
        count("calls", |account| account.calls),
        count("cuts", |account| account.cuts),
        count("binding", |account| account.binding),
        column("seconds", &rows, |row| row.1.seconds),
        count("unchecked", |account| account.unchecked),
        count("work", |account| account.work as usize),
        column("repeat", &rows, |row| row.0.repeat.map(|repeat| repeat as i64)),
    ];
    DataFrame::new(rows.len(), columns)
}

pub fn summary(results: &Results, summary: &Summary<'_>) -> PolarsResult<DataFrame> {
    let rows: Vec<(&Group<'_>, &Cell, &str)> = summary
        .groups
        .iter()
        .flat_map(|group| group.cells.iter().zip(results.labels()).map(move |(cell, label)| (group, cell, label)))
        .collect();
    let number = |name: &str, value: fn(&Cell) -> Option<f64>| column(name, &rows, |row| value(row.1));
    let count = |name: &str, value: fn(&Cell) -> usize| column(name, &rows, |row| value(row.1) as i64);
    let mut columns = class_columns(results, &rows.iter().map(|row| row.0.class).collect::<Vec<_>>());
    columns.extend([
        column("method", &rows, |row| row.2.to_owned()),
        number("gap_closed_mean", |cell| Some(cell.gap_closed?.mean)),
        number("gap_closed_low", |cell| Some(cell.gap_closed?.interval()?.0)),
        number("gap_closed_high", |cell| Some(cell.gap_closed?.interval()?.1)),
        column("instances", &rows, |row| row.0.cases.len() as i64),
        count("counted", |cell| cell.counts.counted),
        count("failed", |cell| cell.counts.failed),
        count("not_applicable", |cell| cell.counts.not_applicable),
        count("no_gap", |cell| cell.counts.no_gap),
        count("no_point", |cell| cell.counts.no_point),
        count("missing", |cell| cell.counts.missing),
        number("cuts_mean", |cell| cell.cuts),
        number("rounds_mean", |cell| cell.rounds),
        number("seconds_sgm", |cell| cell.seconds),
        match results.manifest.config.repeats.is_once() {
            true => count("solved", |cell| cell.solved as usize),
            false => number("solved", |cell| Some(cell.solved)),
        },
        number("nodes_mean", |cell| cell.nodes),
        number("solver_root_gap_closed_mean", |cell| Some(cell.solver_root_gap_closed?.mean)),
        count("common", |cell| cell.common.map_or(cell.counts.counted, |common| common.gap_closed.count)),
        number("gap_closed_common_mean", |cell| {
            Some(cell.common.map_or(cell.gap_closed, |common| common.gap_closed.some())?.mean)
        }),
    ]);
    DataFrame::new(rows.len(), columns)
}

/// Text that a spreadsheet would run as a formula gets a leading apostrophe.
pub fn defused(text: &str) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

pub fn csv_bytes(frame: &DataFrame) -> PolarsResult<Vec<u8>> {
    let columns = frame.columns().iter().map(|original| match original.str() {
        Ok(texts) => column(original.name(), &texts.iter().collect::<Vec<_>>(), |text| text.map(defused)),
        Err(_) => original.clone(),
    });
    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut DataFrame::new(frame.height(), columns.collect())?)?;
    Ok(bytes)
}

pub fn parquet_bytes(frame: &mut DataFrame) -> PolarsResult<Vec<u8>> {
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes).finish(frame)?;
    Ok(bytes)
}

pub fn read_parquet(bytes: &[u8]) -> PolarsResult<DataFrame> {
    ParquetReader::new(Cursor::new(bytes)).finish()
}
