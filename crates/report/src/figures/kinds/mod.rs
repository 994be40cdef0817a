//! From runs to the numbers of each kind of figure.

mod curves;
mod families;
mod names;
mod samples;
mod scatter;
mod selection;
mod solved;

use bicut_records::{Figure, FigureKind};

use super::Undrawn;
use super::chart::Chart;
use crate::results::Results;

pub fn chart(results: &Results, figure: &Figure) -> Result<Chart, Undrawn> {
    match figure.kind {
        FigureKind::Bars | FigureKind::Box => samples::by_category(results, figure),
        FigureKind::Line => samples::line(results, figure),
        FigureKind::Scatter => scatter::chart(results, figure),
        FigureKind::Curves => curves::stored(results, figure),
        FigureKind::Profile => curves::profile(results, figure),
        FigureKind::Solved => solved::chart(results, figure),
        FigureKind::Families => families::chart(results, figure),
        _ => curves::progress(results, figure),
    }
}
