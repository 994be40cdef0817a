//! Curves: the bound against round or time, performance profiles, and a family's own.

use bicut_records::{Figure, FigureKind};
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::canvas::{Frame, Pixel, STYLES, Sample};
use super::grouping::Series;
use super::scale::Scale;
use super::{Undrawn, axis_label};
use crate::results::{Results, Run};

/// Each curve is evaluated at this many places, however many runs it sums up.
const SAMPLES: usize = 120;
const MARKERS: usize = 8;
/// Shorter times cannot be measured well enough for a ratio or a logarithm.
const SHORTEST_TIME: f64 = 1e-3;

/// The mean over runs of the bound reached by a round or a time. A run that has ended keeps its last bound.
pub fn progress(results: &Results, figure: &Figure) -> Result<String, Undrawn> {
    let (measure, by_round) = (&figure.quantity.measure, figure.kind == FigureKind::Rounds);
    let runs: Vec<Run<'_>> = results
        .select(&figure.quantity.filter)
        .filter(|run| run.measure(measure).is_some() && !trace(run, by_round).is_empty())
        .collect();
    let series = Series::new(results, figure, &runs)?;
    let places = runs.iter().flat_map(|run| trace(run, by_round)).map(|step| step.0);
    let x = if by_round { Scale::linear("round", places, 1.0) } else { Scale::logarithmic("time (s)", places) };
    let grid = grid(&x, if by_round { SAMPLES.min(x.to as usize) } else { SAMPLES });

    let mut sums = vec![(vec![0.0; grid.len()], 0.0); series.legend.len()];
    for (run, &own) in runs.iter().zip(&series.of_run) {
        let (steps, mut reached) = (trace(run, by_round), 0);
        for (sum, &at) in sums[own].0.iter_mut().zip(&grid) {
            while steps.get(reached + 1).is_some_and(|next| next.0 <= at + 1e-9) {
                reached += 1;
            }
            *sum += if measure == "bound" {
                steps[reached].1
            } else {
                run.case.gap_closed(steps[reached].1).unwrap_or(0.0)
            };
        }
        sums[own].1 += 1.0;
    }
    let curves: Vec<Vec<f64>> = sums.iter().map(|(sums, count)| sums.iter().map(|sum| sum / count).collect()).collect();
    let y = Scale::linear(&format!("mean {}", axis_label(&figure.quantity)), curves.iter().flatten().copied(), 0.0);
    draw(&x, &y, &on_grid(&grid, &curves), &series.legend, false)
}

/// The place on the x axis and the bound: of each round, and against time also of branch-and-bound.
fn trace(run: &Run<'_>, by_round: bool) -> Vec<(f64, f64)> {
    let Some(record) = run.sound() else { return Vec::new() };
    if by_round {
        return record.trace.iter().enumerate().map(|(round, step)| (round as f64, step.bound)).collect();
    }
    let root_ends = record.trace.last().map_or(0.0, |step| step.seconds);
    let later = record
        .global
        .iter()
        .flat_map(|global| &global.trace)
        .filter_map(|bounds| Some((bounds.seconds, bounds.dual?)))
        .filter(|step| step.0 > root_ends);
    record
        .trace
        .iter()
        .map(|step| (step.seconds, step.bound))
        .chain(later)
        .map(|(seconds, bound)| (seconds.max(SHORTEST_TIME).log10(), bound))
        .collect()
}

/// The share of instances on which a method is within a factor of the best (Dolan and Moré,
/// Benchmarking optimization software with performance profiles). For the gap closed, the distance
/// is a difference in points. A run without a value is never within reach, and neither is the
/// effort of one that stopped at a limit.
pub fn profile(results: &Results, figure: &Figure) -> Result<String, Undrawn> {
    let (measure, runs) = (&figure.quantity.measure, Vec::from_iter(results.select(&figure.quantity.filter)));
    let series = Series::new(results, figure, &runs)?;
    let is_gap = measure.ends_with("gap_closed");
    let floor = if measure.ends_with("seconds") { SHORTEST_TIME } else { 1.0 };
    let has_finished = |run: &Run<'_>| run.record().is_some_and(|record| !record.status.is_limit());
    let costs = runs.iter().map(|run| {
        run.measure(measure)
            .filter(|_| is_gap || has_finished(run))
            .map(|value| if is_gap { -value } else { value.max(floor).log10() })
    });
    let scored: Vec<(&Run<'_>, Option<f64>, usize)> =
        runs.iter().zip(costs).zip(&series.of_run).map(|((run, cost), &own)| (run, cost, own)).collect();
    let (mut distances, mut instances) = (vec![Vec::new(); series.legend.len()], 0.0);
    for of_case in scored.chunk_by(|a, b| std::ptr::eq(a.0.case, b.0.case)) {
        let best = of_case.iter().filter_map(|run| run.1).fold(f64::INFINITY, f64::min);
        of_case.iter().for_each(|&(_, cost, own)| distances[own].extend(cost.map(|cost| cost - best)));
        instances += 1.0;
    }
    if distances.iter().all(Vec::is_empty) {
        return Err(Undrawn::Skipped("no run has a value for it".to_owned()));
    }
    let all = distances.iter().flatten().copied();
    let name = axis_label(&figure.quantity).replace(" (s)", "");
    let x = if is_gap {
        Scale::linear("points of gap behind the best method", all, 0.0)
    } else {
        Scale::logarithmic(&format!("{name}, as a multiple of the best method's"), all)
    };
    let grid = grid(&x, SAMPLES);
    let share = |distances: &[f64], at: f64| {
        100.0 * distances.iter().filter(|&&distance| distance <= at + 1e-9).count() as f64 / instances
    };
    let curves: Vec<Vec<f64>> =
        distances.iter().map(|distances| grid.iter().map(|&at| share(distances, at)).collect()).collect();
    draw(
        &x,
        &Scale::linear("instances (%)", [0.0, 100.0].into_iter(), 0.0),
        &on_grid(&grid, &curves),
        &series.legend,
        true,
    )
}

/// The curves that a family stored for the one run that the figure selects.
pub fn stored(results: &Results, figure: &Figure) -> Result<String, Undrawn> {
    let records = results.select(&figure.quantity.filter).filter_map(|run| run.sound());
    let [record] = records.filter(|record| !record.curves.is_empty()).collect::<Vec<_>>()[..] else {
        return Err(Undrawn::Skipped("its filter must select exactly one run that has curves".to_owned()));
    };
    let [x, y] = [0, 1].map(|axis| {
        let label = figure.axes.get(axis).map_or("", String::as_str);
        Scale::linear(label, record.curves.values().flatten().map(|point| point[axis]), 0.0)
    });
    let shown = || record.curves.iter().filter(|(_, points)| !points.is_empty()).take(STYLES);
    let legend: Vec<(String, usize)> = shown().map(|(name, _)| name.clone()).zip((1..STYLES).chain([0])).collect();
    draw(&x, &y, &shown().map(|(_, points)| points.clone()).collect::<Vec<_>>(), &legend, false)
}

fn on_grid(grid: &[f64], curves: &[Vec<f64>]) -> Vec<Vec<[f64; 2]>> {
    curves.iter().map(|curve| grid.iter().zip(curve).map(|(&at, &value)| [at, value]).collect()).collect()
}

fn grid(x: &Scale, intervals: usize) -> Vec<f64> {
    (0..=intervals).map(|index| x.from + (x.to - x.from) * index as f64 / intervals.max(1) as f64).collect()
}

fn draw(
    x: &Scale,
    y: &Scale,
    curves: &[Vec<[f64; 2]>],
    legend: &[(String, usize)],
    as_steps: bool,
) -> Result<String, Undrawn> {
    Frame { plot_width: 1000, left: 0, lines_below: 2, y, legend, sample: Sample::Line }.draw(|canvas| {
        for (value, text) in &x.ticks {
            let across = canvas.across(x.share(*value));
            canvas.line((across, canvas.bottom), (across, canvas.bottom + 9), BLACK.stroke_width(2))?;
            canvas.text(text, (across, canvas.below(0)), HPos::Center)?;
        }
        canvas.text(&x.label, (canvas.across(0.5), canvas.below(1) + 4), HPos::Center)?;
        for (position, (curve, (_, style))) in curves.iter().zip(legend).enumerate() {
            let points: Vec<Pixel> =
                curve.iter().map(|&[at, value]| (canvas.across(x.share(at)), canvas.height_of(value))).collect();
            let corners = points
                .windows(2)
                .flat_map(|pair| as_steps.then_some((pair[1].0, pair[0].1)).into_iter().chain([pair[1]]));
            let mut path: Vec<Pixel> = points[..1].iter().copied().chain(corners).collect();
            path.dedup();
            // Each series has its markers at other places, so that curves that coincide stay visible.
            let spacing = (points.len() / MARKERS).max(1);
            let markers: Vec<Pixel> =
                points.iter().copied().skip(position * spacing / curves.len()).step_by(spacing).collect();
            canvas.curve(&path, &markers, *style)?;
        }
        Ok(())
    })
}
