//! Curves: the bound against round or time, performance profiles, and a family's own.

use std::collections::HashMap;

use bicut_records::{Figure, FigureKind};

use super::names;
use super::selection::{MAX_SERIES, Selection, arranged};
use crate::figures::Undrawn;
use crate::figures::chart::{Chart, Datum, Mark, Panel, Series};
use crate::figures::scale::{Scale, Wish};
use crate::figures::style::Style;
use crate::results::{Results, Run};

/// A curve has about this many points, however many runs it sums up.
const SAMPLES: usize = 150;

/// Shorter times cannot be measured well enough for a ratio or a logarithm.
pub const SHORTEST_TIME: f64 = 1e-3;

pub fn data(panels: &[Panel]) -> impl Iterator<Item = &Datum> {
    panels.iter().flat_map(|panel| panel.data.iter().flatten())
}

pub fn headings(figure: &Figure, x: &str, y: &str) -> [String; 3] {
    [figure.panels.as_deref().unwrap_or_default(), x, y].map(str::to_owned)
}

/// The mean over runs of the bound reached by a round or a time. A run that has ended keeps its last bound.
pub fn progress(results: &Results, figure: &Figure) -> Result<Chart, Undrawn> {
    let (measure, by_round) = (&figure.quantity.measure, figure.kind == FigureKind::Rounds);
    let counts = |run: &Run<'_>| {
        run.measure(measure).is_some() && run.repeats().any(|repeat| !trace(&repeat, by_round).is_empty())
    };
    let asked = Vec::from_iter(results.select(&figure.quantity.filter));
    let runs: Vec<Run<'_>> = asked.iter().copied().filter(counts).collect();
    let selection = Selection::new(results, figure, &runs)?;

    let places = || runs.iter().flat_map(|run| run.repeats()).flat_map(|run| trace(&run, by_round)).map(|step| step.0);
    let (first, last) = (places().fold(f64::INFINITY, f64::min), places().fold(0.0, f64::max));
    let wish = Wish {
        label: if by_round { "round" } else { "time (s)" }.to_owned(),
        is_logarithmic: !by_round,
        is_whole: by_round,
    };
    let x = Scale::new(&figure.look.x, wish, [first, last].into_iter().chain(by_round.then_some(1.0)));
    let mut grid = grid(x.nearest(first), x.nearest(last), x.is_logarithmic);
    if by_round {
        grid.iter_mut().for_each(|place| *place = place.round());
        grid.dedup();
    }
    let panels =
        selection.panels(|by_series| by_series.iter().map(|runs| mean_curve(runs, measure, by_round, &grid)).collect());
    let y =
        Scale::new(&figure.look.y, Wish::linear(names::of_quantity(figure)), data(&panels).filter_map(|datum| datum.y));
    let sizes = names::of_counts(data(&panels).map(|datum| datum.count), "run");
    let mut explanation = format!("Each curve is the mean of {sizes}; a run that has ended keeps its last bound.");
    if let Ok(all) = Selection::new(results, figure, &asked) {
        explanation += &all.ends_on_common(results, figure);
    }
    let headings = headings(figure, if by_round { "round" } else { "seconds" }, measure);
    Ok(Chart { mark: Mark::Curve, x, y, categories: None, series: selection.series, panels, headings, explanation })
}

pub fn grid(from: f64, to: f64, is_logarithmic: bool) -> Vec<f64> {
    let shares = (0..SAMPLES).map(|index| index as f64 / SAMPLES as f64);
    let places =
        shares.map(|share| if is_logarithmic { from * (to / from).powf(share) } else { from + (to - from) * share });
    let mut grid: Vec<f64> = places.chain([to]).collect();
    grid.dedup();
    grid
}

fn mean_curve(runs: &[Run<'_>], measure: &str, by_round: bool, grid: &[f64]) -> Vec<Datum> {
    let mut sums = vec![0.0; if runs.is_empty() { 0 } else { grid.len() }];
    for run in runs {
        let traces =
            Vec::from_iter(run.repeats().map(|repeat| trace(&repeat, by_round)).filter(|steps| !steps.is_empty()));
        for steps in &traces {
            let mut reached = 0;
            for (sum, &place) in sums.iter_mut().zip(grid) {
                while steps.get(reached + 1).is_some_and(|next| next.0 <= place) {
                    reached += 1;
                }
                let bound = steps[reached].1;
                *sum += if measure == "bound" { bound } else { run.case.gap_closed(bound).unwrap_or(0.0) }
                    / traces.len() as f64;
            }
        }
    }
    grid.iter().zip(sums).map(|(&place, sum)| Datum::at(place, sum / runs.len() as f64, runs.len())).collect()
}

/// The place on the x axis and the bound: of each round, and against time also of branch-and-bound.
fn trace(run: &Run<'_>, by_round: bool) -> Vec<(f64, f64)> {
    let Some(record) = run.sound() else { return Vec::new() };
    if by_round {
        // All that a solver does at its own root counts as one more round.
        let own_root = record.global.as_ref().and_then(|global| global.root_bound);
        let own_root = own_root.filter(|&bound| record.trace.last().is_none_or(|last| last.bound != bound));
        let bounds = record.trace.iter().map(|step| step.bound).chain(own_root);
        return bounds.enumerate().map(|(round, bound)| (round as f64, bound)).collect();
    }
    let root_ends = record.trace.last().map_or(0.0, |step| step.seconds);
    let later = record.global.iter().flat_map(|global| &global.trace);
    let later = later.filter_map(|bounds| Some((bounds.seconds, bounds.dual?))).filter(|step| step.0 > root_ends);
    let steps = record.trace.iter().map(|step| (step.seconds, step.bound)).chain(later);
    steps.map(|(seconds, bound)| (seconds.max(SHORTEST_TIME), bound)).collect()
}

/// The share of instances on which a method is within a factor of the best (Dolan and Moré,
/// Benchmarking optimization software with performance profiles). For the gap closed, the distance
/// is a difference in points. A run without a value is never within reach, and neither is the
/// effort of one that stopped at a limit.
pub fn profile(results: &Results, figure: &Figure) -> Result<Chart, Undrawn> {
    let (measure, runs) = (&figure.quantity.measure, Vec::from_iter(results.select(&figure.quantity.filter)));
    let selection = Selection::new(results, figure, &runs)?;
    let is_gap = measure.ends_with("gap_closed");
    let floor = if measure.ends_with("seconds") { SHORTEST_TIME } else { 1.0 };
    let cost = |run: &Run<'_>| match run.measure(measure)? {
        value if is_gap => Some(-value),
        value => (!run.is_at_limit()).then_some(value.max(floor)),
    };
    let mut best: HashMap<&str, f64> = HashMap::new();
    for (run, cost) in runs.iter().filter_map(|run| Some((run, cost(run)?))) {
        best.entry(&run.case.name).and_modify(|best| *best = best.min(cost)).or_insert(cost);
    }
    let distance = |run: &Run<'_>| {
        cost(run)
            .map(|cost| (cost, best[run.case.name.as_str()]))
            .map(|(cost, best)| if is_gap { cost - best } else { cost / best })
    };
    let farthest = runs.iter().filter_map(distance).reduce(f64::max).ok_or_else(Undrawn::without_values)?;

    let name = names::of_quantity(figure).replace(" (s)", "");
    let (wish, nearest) = match is_gap {
        true => (Wish::linear("points of gap behind the best method"), 0.0),
        false => {
            (Wish { is_logarithmic: true, ..Wish::linear(format!("{name}, as a multiple of the best method's")) }, 1.0)
        }
    };
    let x = Scale::new(&figure.look.x, wish, [nearest, farthest]);
    let grid = grid(x.from, x.to, x.is_logarithmic);
    let curve = |runs: &Vec<Run<'_>>| {
        let mut distances: Vec<f64> = runs.iter().filter_map(distance).collect();
        distances.sort_by(f64::total_cmp);
        // Few steps are drawn exactly where they are.
        let steps = distances.iter().copied().filter(|&distance| distances.len() <= SAMPLES && x.holds(distance));
        let mut places: Vec<f64> = grid.iter().copied().chain(steps).filter(|_| !runs.is_empty()).collect();
        places.sort_by(f64::total_cmp);
        places.dedup();
        let share = |place: f64| {
            100.0 * distances.partition_point(|&distance| distance <= place + 1e-9) as f64 / runs.len() as f64
        };
        places.into_iter().map(|place| Datum::at(place, share(place), runs.len())).collect()
    };
    let panels = selection.panels(|by_series| by_series.iter().map(curve).collect());
    let y = Scale::new(&figure.look.y, Wish::linear("instances (%)"), [0.0, 100.0]);
    let sizes = names::of_counts(data(&panels).map(|datum| datum.count), "instance");
    let explanation = format!("Each curve is the share of {sizes} on which a method is that near the best one.");
    let headings = headings(figure, if is_gap { "points_behind" } else { "ratio" }, "percent");
    Ok(Chart { mark: Mark::Steps, x, y, categories: None, series: selection.series, panels, headings, explanation })
}

/// The curves that some runs stored. Each is named by what sets it apart: its method, its instance, or its own name.
pub fn stored(results: &Results, figure: &Figure) -> Result<Chart, Undrawn> {
    let mut curves = Vec::new();
    for (run, record) in results.select(&figure.quantity.filter).filter_map(|run| Some((run, run.sound()?))) {
        let own = record.curves.iter().filter(|(_, points)| !points.is_empty());
        curves
            .extend(own.map(|(name, points)| (run.method, [results.label(run.method), &run.case.name, name], points)));
    }
    curves.truncate(MAX_SERIES + 1);
    let varies = [0, 1, 2].map(|part| curves.iter().any(|curve| curve.1[part] != curves[0].1[part]));
    let is_shown = if varies.contains(&true) { varies } else { [true, false, false] };
    let series = curves.iter().enumerate().map(|(position, (method, parts, _))| {
        let name = Vec::from_iter((0..3).filter(|&part| is_shown[part]).map(|part| parts[part])).join(", ");
        let style =
            if is_shown == [true, false, false] { Style::of_method(*method) } else { Style::of_method(position) };
        Series { label: names::of_value(figure, &name), name, style }
    });
    let series: Vec<Series> = series.collect();
    let points: HashMap<String, _> =
        series.iter().map(|series| series.name.clone()).zip(curves.iter().map(|curve| curve.2)).collect();
    let series = arranged(figure, series)?;
    let data = series.iter().map(|series| points[&series.name].iter().map(|&[x, y]| Datum::at(x, y, 1)).collect());
    let panels = vec![Panel { data: data.collect(), ..Panel::default() }];
    let [x, y] = [(0, &figure.look.x), (1, &figure.look.y)].map(|(axis, look)| {
        let label = figure.axes.get(axis).map_or("", String::as_str);
        Scale::new(look, Wish::linear(label), curves.iter().flat_map(|curve| curve.2).map(|point| point[axis]))
    });
    Ok(Chart {
        mark: Mark::Curve,
        x,
        y,
        categories: None,
        series,
        panels,
        headings: headings(figure, "x", "y"),
        explanation: String::new(),
    })
}
