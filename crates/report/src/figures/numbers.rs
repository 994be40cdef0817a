//! A chart's numbers as CSV, with a line for each bar, box or point.

use super::Undrawn;
use super::chart::{Chart, Datum, Mark};
use crate::tables::defused;

pub fn csv(chart: &Chart) -> Result<String, Undrawn> {
    let [of_panels, of_x, of_y] = &chart.headings;
    let number = |value: Option<f64>| value.map_or_else(String::new, |value| (value + 0.0).to_string());
    let cells = |panel: &str, series: &str, source: &str, datum: &Datum| {
        let mut cells = vec![(of_panels.as_str(), defused(panel)), ("series", defused(series))];
        match &chart.categories {
            Some(categories) => {
                let values = categories.values[datum.x.round().max(0.0) as usize].iter().map(|value| defused(value));
                cells.extend(categories.columns.iter().map(String::as_str).zip(values));
            }
            None => cells.push((of_x, number(Some(datum.x)))),
        }
        cells.extend([
            (of_y.as_str(), number(datum.y)),
            ("low", number(datum.interval.map(|ends| ends[0]))),
            ("high", number(datum.interval.map(|ends| ends[1]))),
            ("lower_quartile", number(datum.quartiles.map(|ends| ends[0]))),
            ("upper_quartile", number(datum.quartiles.map(|ends| ends[1]))),
            ("count", if source == "paper" { String::new() } else { datum.count.to_string() }),
            (
                if matches!(chart.mark, Mark::Boxes | Mark::Points) { "instance" } else { "" },
                defused(datum.instance.as_deref().unwrap_or_default()),
            ),
            (if chart.mark == Mark::Points { "at_limit" } else { "" }, datum.is_at_limit.to_string()),
            ("common", number(datum.common.and_then(|common| Some(common.some()?.mean)))),
            ("common_count", datum.common.map_or_else(String::new, |common| common.count.to_string())),
            ("source", source.to_owned()),
        ]);
        cells
    };
    let mut lines = Vec::new();
    for panel in &chart.panels {
        for (series, data) in chart.series.iter().zip(&panel.data) {
            lines.extend(data.iter().map(|datum| cells(&panel.name, &series.name, "bicut", datum)));
        }
        for (series, datum) in &panel.printed {
            lines.push(cells(&panel.name, series.map_or("", |series| &chart.series[series].name), "paper", datum));
        }
    }
    // A kind of figure always has the same columns, whatever its runs are.
    let is_kept = |heading: &str| match heading {
        "" => false,
        "low" | "high" => matches!(chart.mark, Mark::Bars | Mark::Boxes | Mark::Line),
        "lower_quartile" | "upper_quartile" => chart.mark == Mark::Boxes,
        "common" | "common_count" => chart.data().any(|datum| datum.common.is_some()),
        "source" => chart.has_printed(),
        _ => true,
    };
    let headings: Vec<&str> = lines.first().into_iter().flatten().map(|cell| cell.0).collect();
    let is_new = |column: usize| !headings[..column].contains(&headings[column]);
    let is_shown = |&column: &usize| is_kept(headings[column]) && is_new(column);
    let columns: Vec<usize> = (0..headings.len()).filter(is_shown).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(columns.iter().map(|&column| defused(headings[column])))?;
    for line in &lines {
        writer.write_record(columns.iter().map(|&column| &line[column].1))?;
    }
    Ok(String::from_utf8(writer.into_inner()?)?)
}
