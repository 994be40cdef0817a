//! Bars of what each family did, with a series for each method.

use std::collections::BTreeSet;

use bicut_records::Figure;

use super::names;
use super::samples::set_side_by_side;
use super::selection::Selection;
use crate::accounts::{self, MEASURES};
use crate::figures::Undrawn;
use crate::figures::chart::{Categories, Chart, Datum, Mark};
use crate::figures::scale::{Scale, Wish};
use crate::results::{Results, Run};
use crate::statistics::Estimate;

pub fn chart(results: &Results, figure: &Figure) -> Result<Chart, Undrawn> {
    let measure =
        MEASURES.iter().position(|measure| measure.0 == figure.quantity.measure).ok_or_else(Undrawn::without_values)?;
    let shares = accounts::by_family(results.select(&figure.quantity.filter));
    let has_share = |run: &Run<'_>| shares.iter().any(|share| share.method == run.method);
    let selection =
        Selection::new(results, figure, &Vec::from_iter(results.select(&figure.quantity.filter).filter(has_share)))?;
    let families = Vec::from_iter(BTreeSet::from_iter(shares.iter().map(|share| share.family)));
    let bars = |runs: &Vec<Run<'_>>| {
        let own = shares.iter().filter(|share| runs.first().is_some_and(|run| run.method == share.method));
        let bar = |share: &accounts::Share<'_>| {
            let (position, mean) = (families.binary_search(&share.family).ok()?, Estimate::of(&share.values[measure])?);
            Some(Datum::at(position as f64, mean.mean, mean.count))
        };
        own.filter_map(bar).collect()
    };
    let mut panels = selection.panels(|by_series| by_series.iter().map(bars).collect());
    let bar_width = set_side_by_side(&mut panels, families.len());
    let data = || panels.iter().flat_map(|panel| panel.data.iter().flatten());
    let y =
        Scale::new(&figure.look.y, Wish::linear(MEASURES[measure].1), data().filter_map(|datum| datum.y).chain([0.0]));
    let explanation =
        format!("Each bar is the mean of {}.", names::of_counts(data().map(|datum| datum.count), "instance"));
    let values = Vec::from_iter(families.iter().map(|&family| vec![family.to_owned()]));
    let labels = Vec::from_iter(families.iter().map(|family| vec![names::of_value(figure, family)]));
    let categories = Categories {
        columns: vec!["family".to_owned()],
        column_labels: vec![String::new()],
        values,
        labels,
        bar_width,
    };
    let x = Scale::of_categories(families.len(), figure.look.x.label.clone().unwrap_or_default());
    let headings = [String::new(), String::new(), figure.quantity.measure.clone()];
    Ok(Chart {
        mark: Mark::Bars,
        x,
        y,
        categories: Some(categories),
        series: selection.series,
        panels,
        headings,
        explanation,
    })
}
