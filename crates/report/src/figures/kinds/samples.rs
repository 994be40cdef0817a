//! Bars, boxes and lines, each of which sums up a sample of runs.

use std::collections::{BTreeMap, HashMap};

use bicut_basics::parameters::Value;
use bicut_records::{Figure, FigureKind, Level, Statistic, level_texts};

use super::names;
use super::selection::Selection;
use crate::aggregate::{common_numbers, number_of};
use crate::figures::Undrawn;
use crate::figures::chart::{Categories, Chart, Datum, Mark, Panel, Series};
use crate::figures::scale::{Scale, Wish};
use crate::grouping::Groups;
use crate::results::{Results, Run};
use crate::statistics::{Estimate, quantile};
use crate::summary::varying_columns;

/// More positions along the x axis cannot be read.
const MAX_POSITIONS: usize = 60;

/// Up to this many files of one class get a position each.
const MAX_NAMED_INSTANCES: usize = 12;

/// The share of a position's width that its bars take.
const FILL: f64 = 0.8;

/// Whiskers reach the last value within this multiple of the box's length (Tukey).
const WHISKER: f64 = 1.5;

/// The baseline's own runs would be zero by definition.
fn selected<'r>(results: &'r Results, figure: &'r Figure) -> Result<Vec<Run<'r>>, Undrawn> {
    let is_baseline = |run: &Run<'_>| figure.quantity.baseline.as_deref() == Some(results.label(run.method));
    let runs: Vec<Run<'_>> = results.select(&figure.quantity.filter).filter(|run| !is_baseline(run)).collect();
    let has_values = runs.iter().any(|run| run.number(&figure.quantity, results).is_some());
    if has_values { Ok(runs) } else { Err(Undrawn::without_values()) }
}

/// Runs by their position among some levels.
fn by_position<'r>(
    results: &Results,
    columns: &[String],
    levels: &[Level],
    runs: &[Run<'r>],
) -> BTreeMap<usize, Vec<Run<'r>>> {
    let positions: HashMap<Vec<String>, usize> = levels.iter().map(level_texts).zip(0..).collect();
    let mut samples: BTreeMap<usize, Vec<Run<'_>>> = BTreeMap::new();
    for &run in runs {
        samples.entry(positions[&level_texts(&results.level(run, columns))]).or_default().push(run);
    }
    samples
}

/// The data of each series, from its samples by position. Where samples differ, the first datum of each has its value on the common instances.
fn with_common<'r>(
    results: &Results,
    figure: &Figure,
    by_series: Vec<BTreeMap<usize, Vec<Run<'r>>>>,
    data_of: impl Fn(usize, &[Run<'r>]) -> Vec<Datum>,
) -> Vec<Vec<Datum>> {
    let statistic =
        if figure.kind == FigureKind::Box { Statistic::Median } else { figure.statistic.unwrap_or(Statistic::Mean) };
    let samples = Vec::from_iter(by_series.iter().flat_map(|samples| samples.values().map(Vec::as_slice)));
    let mut common = common_numbers(results, &figure.quantity, statistic, &samples).into_iter();
    let mut of_sample = |(&position, sample): (&usize, &Vec<Run<'r>>)| {
        let mut data = data_of(position, sample);
        data[0].common = common.next().flatten();
        data
    };
    by_series.iter().map(|samples| samples.iter().flat_map(&mut of_sample).collect()).collect()
}

pub fn by_category(results: &Results, figure: &Figure) -> Result<Chart, Undrawn> {
    let runs = selected(results, figure)?;
    let selection = Selection::new(results, figure, &runs)?;
    let (columns, levels) = x_axis(results, figure, &runs)?;
    let mut panels = selection.panels(|by_series| {
        let samples = by_series.iter().map(|runs| by_position(results, &columns, &levels, runs));
        with_common(results, figure, samples.collect(), |position, sample| match figure.kind {
            FigureKind::Box => quartiles(results, figure, position as f64, sample),
            _ => vec![summed_up(results, figure, position as f64, sample)],
        })
    });
    let values: Vec<Vec<String>> = levels.iter().map(level_texts).collect();
    add_printed(figure, &selection.series, &mut panels[0], |position| {
        Some(values.iter().position(|own| own == position)? as f64)
    });
    let bar_width = set_side_by_side(&mut panels, levels.len());

    // A word needs no label to say what it is, unless it stands among other columns.
    let is_numeric = levels.iter().flatten().flatten().any(|value| !matches!(value, Value::Text(_)));
    let mut column_labels: Vec<String> = columns.iter().map(|column| names::of_column(figure, column)).collect();
    let mut label = String::new();
    if let [only] = &mut column_labels[..] {
        label = Some(std::mem::take(only))
            .filter(|_| is_numeric || figure.look.labels.contains_key(&columns[0]))
            .unwrap_or_default();
    }
    let x = Scale::of_categories(levels.len(), figure.look.x.label.clone().unwrap_or(label));
    let labels = values.iter().map(|texts| texts.iter().map(|text| names::of_value(figure, text)).collect()).collect();
    let categories = Categories { columns, column_labels, values, labels, bar_width };
    let mark = if figure.kind == FigureKind::Box { Mark::Boxes } else { Mark::Bars };
    Ok(chart(figure, mark, x, Some(categories), selection.series, panels))
}

pub fn line(results: &Results, figure: &Figure) -> Result<Chart, Undrawn> {
    let (column, mut runs) = (figure.x.first().ok_or_else(Undrawn::without_values)?, selected(results, figure)?);
    runs.retain(|&run| results.value(run, column).is_some_and(|value| value.as_number().is_some()));
    let selection = Selection::new(results, figure, &runs)?;
    let levels = Groups::new(results, &runs, &figure.x)?.levels;
    let places: Vec<f64> = levels.iter().filter_map(|level| level[0].as_ref()?.as_number()).collect();
    let mut panels = selection.panels(|by_series| {
        let samples = by_series.iter().map(|runs| by_position(results, &figure.x, &levels, runs));
        with_common(results, figure, samples.collect(), |position, sample| {
            vec![summed_up(results, figure, places[position], sample)]
        })
    });
    add_printed(figure, &selection.series, &mut panels[0], |position| position[0].parse().ok());
    let is_whole = places.iter().all(|place| place.fract() == 0.0);
    let x =
        Scale::of_sweep(&figure.look.x, Wish { is_whole, ..Wish::linear(names::of_column(figure, column)) }, &places);
    Ok(chart(figure, Mark::Line, x, None, selection.series, panels))
}

fn chart(
    figure: &Figure,
    mark: Mark,
    x: Scale,
    categories: Option<Categories>,
    series: Vec<Series>,
    panels: Vec<Panel>,
) -> Chart {
    let data = || panels.iter().flat_map(|panel| panel.data.iter().flatten());
    let statistic = figure.statistic.unwrap_or(Statistic::Mean);
    // An interval from a small sample can reach past what is possible; the axis does not follow it there.
    let can_be_negative = figure.quantity.baseline.is_some() || data().any(|datum| datum.y.is_some_and(|y| y < 0.0));
    let floor = if can_be_negative || mark == Mark::Boxes { f64::NEG_INFINITY } else { 0.0 };
    let ceiling = if figure.quantity.measure.ends_with("gap_closed") { 100.0 } else { f64::INFINITY };
    let reach = data().filter_map(|datum| datum.interval).flatten().map(|end| end.clamp(floor, ceiling));
    let printed = panels.iter().flat_map(|panel| &panel.printed).map(|printed| &printed.1);
    let values = data()
        .chain(printed)
        .filter_map(|datum| datum.y)
        .chain(reach)
        .chain(data().filter_map(|datum| Some(datum.common.and_then(Estimate::some)?.mean)))
        .chain((mark == Mark::Bars).then_some(0.0));
    let mut values: Vec<f64> = values.collect();
    if mark == Mark::Bars && figure.look.y.is_logarithmic == Some(true) {
        // The shortest bar must rise above the axis.
        values.extend(data().filter_map(|datum| Some(datum.y? / 1.5)));
    }
    // In the tables, time is a shifted geometric mean and solved is a count.
    let is_mean = statistic == Statistic::Mean
        && mark != Mark::Boxes
        && !figure.look.labels.contains_key(&figure.quantity.measure);
    let label = match figure.quantity.measure.as_str() {
        _ if statistic == Statistic::Count => "runs with a value".to_owned(),
        "seconds" if is_mean && data().any(|datum| datum.count > 1) => format!("mean {}", names::of_quantity(figure)),
        "solved" if is_mean => format!("share {}", names::of_quantity(figure)),
        _ => names::of_quantity(figure),
    };
    let y = Scale::new(&figure.look.y, Wish::linear(label), values);

    let sizes = names::of_counts(data().filter(|datum| datum.instance.is_none()).map(|datum| datum.count), "run");
    let what = match statistic {
        _ if mark == Mark::Boxes => "median and quartiles",
        Statistic::Mean => "mean",
        Statistic::Median => "median",
        Statistic::ShiftedGeometricMean => "shifted geometric mean",
        Statistic::ClassMedian => "median of the classes' means",
        Statistic::Min => "least",
        Statistic::Max => "largest",
        _ => "total",
    };
    let (noun, detail) = match (mark, data().any(|datum| datum.interval.is_some())) {
        (Mark::Boxes, _) => ("box", "; whiskers reach the last run within 1.5 times its length"),
        (Mark::Bars, true) => ("bar", ", with its 95% interval"),
        (Mark::Bars, false) => ("bar", ""),
        (_, true) => ("point", ", with its 95% interval"),
        (_, false) => ("point", ""),
    };
    let explanation = match sizes.as_str() {
        "1 run" => format!("Each {noun} is one run."),
        _ => format!("Each {noun} is the {what} of {sizes}{detail}."),
    };
    let headings = [figure.panels.clone().unwrap_or_default(), figure.x.concat(), figure.quantity.measure.clone()];
    Chart { mark, x, y, categories, series, panels, headings, explanation }
}

fn summed_up(results: &Results, figure: &Figure, x: f64, sample: &[Run<'_>]) -> Datum {
    let statistic = figure.statistic.unwrap_or(Statistic::Mean);
    let Some(number) = number_of(results, &figure.quantity, statistic, sample.iter().copied()) else {
        return Datum { x, ..Datum::default() };
    };
    Datum { interval: number.interval().map(Into::into), ..Datum::at(x, number.mean, number.count) }
}

/// A box, and then the runs beyond its whiskers.
fn quartiles(results: &Results, figure: &Figure, x: f64, sample: &[Run<'_>]) -> Vec<Datum> {
    let mut runs: Vec<(f64, &Run<'_>)> =
        sample.iter().filter_map(|run| Some((run.number(&figure.quantity, results)?, run))).collect();
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let values: Vec<f64> = runs.iter().map(|run| run.0).collect();
    let [Some(lower), Some(median), Some(upper)] = [0.25, 0.5, 0.75].map(|share| quantile(&values, share)) else {
        return vec![Datum { x, ..Datum::default() }];
    };
    let fences = lower - WHISKER * (upper - lower)..=upper + WHISKER * (upper - lower);
    let inside = values.iter().filter(|value| fences.contains(value));
    let whiskers = inside.fold([lower, upper], |ends, &value| [ends[0].min(value), ends[1].max(value)]);
    let mut data =
        vec![Datum { interval: Some(whiskers), quartiles: Some([lower, upper]), ..Datum::at(x, median, values.len()) }];
    let outliers = runs.iter().filter(|run| !fences.contains(&run.0));
    data.extend(
        outliers.map(|&(value, run)| Datum { instance: Some(run.case.name.clone()), ..Datum::at(x, value, 1) }),
    );
    data
}

fn add_printed(figure: &Figure, series: &[Series], panel: &mut Panel, place: impl Fn(&Vec<String>) -> Option<f64>) {
    for printed in &figure.paper {
        let beside = series.iter().position(|series| Some(&series.name) == printed.series.as_ref());
        panel.printed.extend(place(&printed.position).map(|x| (beside, Datum::at(x, printed.value, 0))));
    }
}

/// Moves the series that have runs at a position next to each other, and returns the width of each.
pub fn set_side_by_side(panels: &mut [Panel], positions: usize) -> f64 {
    // A paper's values that belong to no series get a place of their own.
    let present = |panel: &Panel, position: usize| -> Vec<Option<usize>> {
        let is_here = |datum: &Datum| datum.x == position as f64;
        let ours = (0..panel.data.len()).filter(|&series| panel.data[series].iter().any(is_here)).map(Some);
        ours.chain(panel.printed.iter().any(|(series, datum)| series.is_none() && is_here(datum)).then_some(None))
            .collect()
    };
    let present: Vec<Vec<Vec<Option<usize>>>> =
        panels.iter().map(|panel| (0..positions).map(|position| present(panel, position)).collect()).collect();
    let width = FILL / present.iter().flatten().map(Vec::len).max().unwrap_or(1).max(1) as f64;
    for (panel, present) in panels.iter_mut().zip(present) {
        let ours = panel
            .data
            .iter_mut()
            .enumerate()
            .flat_map(|(series, data)| data.iter_mut().map(move |datum| (Some(series), datum)));
        for (series, datum) in ours.chain(panel.printed.iter_mut().map(|(series, datum)| (*series, datum))) {
            let present = &present[datum.x as usize];
            if let Some(slot) = present.iter().position(|&own| own == series) {
                datum.x += width * (slot as f64 + 0.5 - present.len() as f64 / 2.0);
            }
        }
    }
    width
}

/// The figure's columns, or as many of the varying ones as can be read.
fn x_axis(results: &Results, figure: &Figure, runs: &[Run<'_>]) -> Result<(Vec<String>, Vec<Level>), Undrawn> {
    let mut columns = figure.x.clone();
    if columns.is_empty() {
        let varying = varying_columns(results, runs.iter().copied()).into_iter().map(str::to_owned);
        columns =
            varying.filter(|column| !figure.group.contains(column) && figure.panels.as_ref() != Some(column)).collect();
    }
    if columns.iter().any(|column| column == "class") && figure.x.is_empty() {
        columns = vec!["class".to_owned()];
    } else if columns.is_empty() {
        let are_few_files = runs.chunk_by(|a, b| std::ptr::eq(a.case, b.case)).count() <= MAX_NAMED_INSTANCES
            && results.manifest.config.classes[runs[0].case.class].count == 0;
        columns.push(if are_few_files && figure.kind == FigureKind::Bars { "instance" } else { "method" }.to_owned());
    }
    loop {
        let levels = Groups::new(results, runs, &columns)?.levels;
        match levels.len() {
            ..=MAX_POSITIONS => return Ok((columns, levels)),
            _ if figure.x.is_empty() && columns.len() > 1 => drop(columns.pop()),
            count => {
                let cause = format!(
                    "it would have {count} groups along its x axis, and {MAX_POSITIONS} can be read; add a filter"
                );
                return Err(Undrawn::Skipped(cause));
            }
        }
    }
}
