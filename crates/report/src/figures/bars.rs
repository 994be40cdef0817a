//! Grouped bars with 95% intervals.

use bicut_records::Figure;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Frame, Sample, text_width};
use super::grouping::{Levels, Series, varying_columns};
use super::scale::Scale;
use super::{Undrawn, axis_label};
use crate::results::{Results, Run};
use crate::statistics::Estimate;

/// More positions along the x axis cannot be read.
const MAX_POSITIONS: usize = 60;
/// The share of a position's width that its bars take.
const FILL: f64 = 0.8;

pub fn draw(results: &Results, figure: &Figure) -> Result<String, Undrawn> {
    let numbered =
        results.select(&figure.quantity.filter).filter_map(|run| Some((run, run.number(&figure.quantity, results)?)));
    let (runs, numbers): (Vec<Run<'_>>, Vec<f64>) = numbered.unzip();
    let series = Series::new(results, figure, &runs)?;
    let (columns, positions) = x_axis(results, figure, &runs)?;
    let (count, per_position) = (positions.values.len(), series.legend.len());
    let mut samples = vec![Vec::new(); count * per_position];
    numbers
        .iter()
        .enumerate()
        .for_each(|(run, &number)| samples[positions.of_run[run] * per_position + series.of_run[run]].push(number));
    let estimates: Vec<Option<Estimate>> = samples.iter().map(|sample| Estimate::of(sample)).collect();

    // An interval from a small sample can reach past what is possible; the axis does not follow it there.
    // A difference can be negative even if none of the sample is.
    let is_difference = figure.quantity.baseline.is_some();
    let floor = if !is_difference && numbers.iter().all(|&number| number >= 0.0) { 0.0 } else { f64::NEG_INFINITY };
    let ceiling = if figure.quantity.measure.ends_with("gap_closed") { 100.0 } else { f64::INFINITY };
    let reach = estimates
        .iter()
        .flatten()
        .flat_map(|estimate| <[f64; 2]>::from(estimate.interval().unwrap_or((estimate.mean, estimate.mean))));
    let y =
        Scale::linear(&axis_label(&figure.quantity), reach.map(|value| value.clamp(floor, ceiling)).chain([0.0]), 0.0);
    let spans: Vec<Vec<(usize, usize)>> = (0..columns.len()).map(|line| spans(&positions.values, line)).collect();
    let needs =
        spans.iter().enumerate().flat_map(|(line, spans)| spans.iter().map(move |&(from, to)| (line, from, to)));
    let position_width = needs
        .map(|(line, from, to)| (text_width(&positions.values[from][line]) + 20) / (to - from) as i32)
        .fold(22 * per_position as i32, i32::max);
    let frame = Frame {
        plot_width: (position_width * count as i32).max(if count * per_position > 12 { 1300 } else { 900 }),
        left: columns.iter().map(|column| text_width(column) + 14).max().unwrap_or(0),
        lines_below: columns.len() as i32,
        y: &y,
        legend: &series.legend,
        sample: Sample::Bar,
    };
    frame.draw(|canvas| {
        let x_of = |position: f64| canvas.across(position / count as f64);
        for (position, estimates) in estimates.chunks(per_position).enumerate() {
            let present: Vec<(&Estimate, usize)> = estimates
                .iter()
                .zip(&series.legend)
                .filter_map(|(estimate, series)| Some((estimate.as_ref()?, series.1)))
                .collect();
            let edge = |slot: usize| {
                x_of(position as f64 + 0.5 + FILL * (slot as f64 - present.len() as f64 / 2.0) / per_position as f64)
            };
            for (slot, &(estimate, style)) in present.iter().enumerate() {
                draw_bar(canvas, (edge(slot), edge(slot + 1)), estimate, style)?;
            }
        }
        for (line, (column, spans)) in columns.iter().zip(&spans).enumerate() {
            let y = canvas.below(columns.len() - 1 - line);
            canvas.text(column, (canvas.left - 14, y), HPos::Right)?;
            for &(from, to) in spans {
                canvas.text(&positions.values[from][line], (x_of((from + to) as f64 / 2.0), y), HPos::Center)?;
                if line + 1 < columns.len() {
                    canvas.line(
                        (x_of(from as f64) + 10, y - 19),
                        (x_of(to as f64) - 10, y - 19),
                        RGBColor(120, 120, 120).stroke_width(1),
                    )?;
                }
            }
        }
        Ok(())
    })
}

/// The figure's columns, or as many of the varying ones as can be read.
fn x_axis(results: &Results, figure: &Figure, runs: &[Run<'_>]) -> Result<(Vec<String>, Levels), Undrawn> {
    let mut columns = figure.x.clone();
    if columns.is_empty() {
        columns = varying_columns(results, runs.iter().copied())
            .into_iter()
            .map(str::to_owned)
            .filter(|column| !figure.group.contains(column))
            .collect();
    }
    if columns.iter().any(|column| column == "class") && figure.x.is_empty() {
        columns = vec!["class".to_owned()];
    } else if columns.is_empty() {
        let one_by_one = runs.chunk_by(|a, b| std::ptr::eq(a.case, b.case)).count() <= 12
            && results.manifest.config.classes[runs[0].case.class].count == 0;
        columns.push(if one_by_one { "instance" } else { "class" }.to_owned());
    }
    loop {
        let levels = Levels::new(results, runs, &columns);
        match levels.values.len() {
            ..=MAX_POSITIONS => return Ok((columns, levels)),
            _ if figure.x.is_empty() && columns.len() > 1 => drop(columns.pop()),
            count => {
                return Err(Undrawn::Skipped(format!(
                    "it would have {count} groups of bars, and {MAX_POSITIONS} can be read; add a filter"
                )));
            }
        }
    }
}

/// The runs of positions that agree up to this column, so that each value is written once under them.
fn spans(values: &[Vec<String>], column: usize) -> Vec<(usize, usize)> {
    let lengths = values.chunk_by(|a, b| a[..=column] == b[..=column]).map(<[_]>::len);
    lengths.scan(0, |start, length| Some((std::mem::replace(start, *start + length), *start))).collect()
}

fn draw_bar(canvas: &Canvas<'_>, (left, right): (i32, i32), estimate: &Estimate, style: usize) -> Result<(), Undrawn> {
    canvas.bar(
        (left, canvas.height_of(estimate.mean.max(0.0))),
        (right, canvas.height_of(estimate.mean.min(0.0))),
        style,
    )?;
    if estimate.mean == 0.0 {
        // Otherwise a zero would look like a missing value.
        return canvas.text("0", ((left + right) / 2, canvas.height_of(0.0) - 18), HPos::Center);
    }
    let Some((low, high)) = estimate.interval() else { return Ok(()) };
    let (low, high, middle, cap) =
        (canvas.height_of(low), canvas.height_of(high), (left + right) / 2, ((right - left) / 4).clamp(3, 10));
    // A pale edge keeps the interval visible on a dark bar.
    for stroke in [WHITE.mix(0.7).stroke_width(6), BLACK.stroke_width(2)].into_iter().skip(usize::from(low - high < 8))
    {
        canvas.line((middle, low), (middle, high), stroke)?;
        [low, high].into_iter().try_for_each(|y| canvas.line((middle - cap, y), (middle + cap, y), stroke))?;
    }
    Ok(())
}
