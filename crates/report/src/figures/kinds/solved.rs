//! How many instances each method has solved by each time.

use bicut_records::Figure;

use super::curves::{SHORTEST_TIME, data, grid, headings};
use super::names;
use super::selection::Selection;
use crate::figures::Undrawn;
use crate::figures::chart::{Chart, Datum, Mark};
use crate::figures::scale::{Scale, Wish};
use crate::results::{Results, Run};

/// The times of its repeats that ended optimal.
fn times(run: &Run<'_>) -> impl Iterator<Item = f64> + use<> {
    let solved = run.repeats().filter(|repeat| repeat.measure("solved") == Some(1.0));
    Vec::from_iter(solved.filter_map(|repeat| Some(repeat.measure("seconds")?.max(SHORTEST_TIME)))).into_iter()
}

pub fn chart(results: &Results, figure: &Figure) -> Result<Chart, Undrawn> {
    let has_solver = |run: &Run<'_>| results.manifest.config.methods[run.method].global.is_some();
    let runs = Vec::from_iter(results.select(&figure.quantity.filter).filter(has_solver));
    let selection = Selection::new(results, figure, &runs)?;
    let first = runs.iter().flat_map(times).reduce(f64::min).ok_or_else(Undrawn::without_values)?;
    let last = runs.iter().flat_map(|run| run.repeats()).filter_map(|run| run.measure("seconds")).fold(first, f64::max);
    let x = Scale::new(&figure.look.x, Wish { is_logarithmic: true, ..Wish::linear("time (s)") }, [first, last]);
    let (places, repeats) = (grid(x.from, x.to, x.is_logarithmic), results.manifest.config.repeats.count as f64);
    let curve = |runs: &Vec<Run<'_>>| {
        let mut times = Vec::from_iter(runs.iter().flat_map(times));
        times.sort_by(f64::total_cmp);
        let at =
            |&place: &f64| Datum::at(place, times.partition_point(|&time| time <= place) as f64 / repeats, runs.len());
        places.iter().filter(|_| !runs.is_empty()).map(at).collect()
    };
    let panels = selection.panels(|by_series| by_series.iter().map(curve).collect());
    let most = data(&panels).map(|datum| datum.count).max().unwrap_or(1) as f64;
    let y = Scale::new(&figure.look.y, Wish { is_whole: true, ..Wish::linear("solved") }, [0.0, most]);
    let sizes = names::of_counts(data(&panels).map(|datum| datum.count), "instance");
    let explanation = format!("Each curve says how many of {sizes} a method has solved by then.");
    let headings = headings(figure, "seconds", "solved");
    Ok(Chart { mark: Mark::Steps, x, y, categories: None, series: selection.series, panels, headings, explanation })
}
