//! Methods against one of them, with a point for each instance.

use bicut_basics::spelling::counted;
use bicut_records::Figure;

use super::names;
use super::selection::Selection;
use crate::figures::Undrawn;
use crate::figures::chart::{Chart, Datum, Mark};
use crate::figures::scale::{Scale, Wish};
use crate::results::{Results, Run};

/// More points are a blot, and more than TeX can hold.
const MAX_POINTS: usize = 10_000;

pub fn chart(results: &Results, figure: &Figure) -> Result<Chart, Undrawn> {
    let (first, others) = figure.methods.split_first().ok_or_else(Undrawn::without_values)?;
    let method = results.labels().position(|label| label == first).ok_or_else(Undrawn::without_values)?;
    let mut filter = figure.quantity.filter.clone();
    filter.insert("method".to_owned(), others.iter().map(|label| label.as_str().into()).collect());
    let point = |run: &Run<'_>| {
        let (x, y) =
            (Run { method, ..*run }.number(&figure.quantity, results)?, run.number(&figure.quantity, results)?);
        let runs = [Run { method, ..*run }, *run];
        let is_at_limit = runs.iter().any(Run::is_at_limit);
        Some(Datum { instance: Some(run.case.name.clone()), is_at_limit, ..Datum::at(x, y, 1) })
    };
    let (runs, without): (Vec<Run<'_>>, Vec<Run<'_>>) = results.select(&filter).partition(|run| point(run).is_some());
    if runs.len() > MAX_POINTS {
        return Err(Undrawn::Skipped(format!("it would have over {MAX_POINTS} points; add a filter")));
    }
    let selection = Selection::new(results, figure, &runs)?;
    let panels =
        selection.panels(|by_series| by_series.iter().map(|runs| runs.iter().filter_map(point).collect()).collect());

    // Both axes are the same unless both are set, so that the diagonal runs from corner to corner.
    let values: Vec<f64> =
        runs.iter().filter_map(point).flat_map(|datum| [datum.x, datum.y.unwrap_or(datum.x)]).collect();
    let is_time = figure.quantity.measure.ends_with("seconds") && values.iter().all(|&value| value > 0.0);
    let axis = |own: &bicut_records::AxisLook, other: &bicut_records::AxisLook, method: Option<&String>| {
        let quantity = names::of_quantity(figure);
        let label =
            method.map_or(quantity.clone(), |method| format!("{}: {quantity}", names::of_value(figure, method)));
        let mut look = own.clone();
        if own.range.is_none() && own.is_logarithmic.is_none() {
            (look.range, look.is_logarithmic) = (other.range, other.is_logarithmic);
        }
        Scale::new(&look, Wish { is_logarithmic: is_time, ..Wish::linear(label) }, values.iter().copied())
    };
    let x = axis(&figure.look.x, &figure.look.y, Some(first));
    let y = axis(&figure.look.y, &figure.look.x, others.first().filter(|_| others.len() == 1));

    let instances = runs.chunk_by(|a, b| std::ptr::eq(a.case, b.case)).count();
    let mut explanation = format!(
        "Each point is one of {}; on the diagonal both methods are equal.",
        counted(instances, "instance", "instances")
    );
    if !without.is_empty() {
        explanation += &format!(
            " {} left out for lack of a value.",
            counted(without.len(), "pair of runs is", "pairs of runs are")
        );
    }
    let headings = [figure.panels.clone().unwrap_or_default(), "x".to_owned(), "y".to_owned()];
    Ok(Chart { mark: Mark::Points, x, y, categories: None, series: selection.series, panels, headings, explanation })
}
