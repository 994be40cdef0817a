//! The bars, boxes, lines and points inside a plot.

use plotters::style::text_anchor::HPos;

use super::Plot;
use super::pen::{AXIS, Drawn, INK, Point, THIN};
use crate::figures::chart::{BOX_SHARE, Datum, Mark, Panel};
use crate::figures::style::Style;

/// The radius of a marker, as a share of the font size.
pub const MARKER: f64 = 0.24;
const SMALL_MARKER: f64 = 0.15;

const DIAGONAL: bicut_records::Colour = [120, 120, 120];

impl Plot<'_, '_> {
    pub(super) fn draw_marks(&self, panel: &Panel) -> Drawn {
        let chart = self.chart;
        if chart.mark == Mark::Points {
            let (from, to) = (chart.x.from.max(chart.y.from), chart.x.to.min(chart.y.to));
            self.pen.line(&[from, to.max(from)].map(|value| self.place([value; 2])), DIAGONAL, AXIS)?;
        }
        for (index, (data, series)) in panel.data.iter().zip(&chart.series).enumerate() {
            match chart.mark {
                Mark::Bars | Mark::Boxes => data.iter().try_for_each(|datum| self.draw_slot(datum, series.style))?,
                _ => self.draw_series(index, data, series.style)?,
            }
            chart.rings(data).into_iter().try_for_each(|point| self.pen.ring(self.place(point), chart.ring_size()))?;
        }
        for (series, datum) in panel.printed.iter().filter(|(_, datum)| chart.shows(datum)) {
            self.pen
                .hollow_diamond(self.place([datum.x, datum.y.unwrap_or_default()]), chart.printed_colour(*series))?;
        }
        Ok(())
    }

    fn place(&self, [x, y]: [f64; 2]) -> Point {
        [self.across(x), self.down(y)]
    }

    fn down_within(&self, y: f64) -> f64 {
        self.down(self.chart.y.nearest(y))
    }

    fn draw_series(&self, index: usize, data: &[Datum], style: Style) -> Drawn {
        let chart = self.chart;
        if chart.mark != Mark::Points {
            let path: Vec<Point> = chart.path(data).into_iter().map(|point| self.place(point)).collect();
            self.clipped(&path).iter().try_for_each(|part| self.pen.curve(part, style))?;
        }
        for datum in data.iter().filter(|datum| chart.shows(datum)) {
            self.draw_interval(datum, 0.25 * self.layout.font, style.colour)?;
        }
        chart.markers(index, data).into_iter().try_for_each(|point| self.pen.marker(self.place(point), style, MARKER))
    }

    fn draw_slot(&self, datum: &Datum, style: Style) -> Drawn {
        let (chart, pen, x) = (self.chart, self.pen, self.across(datum.x));
        let slot = chart.categories.as_ref().map_or(0.0, |categories| categories.bar_width);
        let (half, base) = ((self.across(slot) - self.across(0.0)) / 2.0, self.down_within(0.0));
        if let Some(text) = chart.stand_in(datum) {
            let at = (base - 0.65 * self.layout.font).max(self.area.top + 0.65 * self.layout.font);
            return pen.text(text, [x, at], HPos::Center);
        }
        let (value, cap) = (datum.y.unwrap_or_default(), (half / 2.0).min(0.3 * self.layout.font));
        let y = self.down_within(value);
        match (chart.mark, datum.quartiles) {
            (Mark::Bars, _) => {
                pen.bar([x - half, y.min(base)], [x + half, y.max(base)], style)?;
                self.draw_interval(datum, cap, INK)
            }
            (_, Some([lower, upper])) => {
                let [left, right] = [x - BOX_SHARE * half, x + BOX_SHARE * half];
                self.draw_interval(datum, cap, INK)?;
                pen.bar([left, self.down_within(upper)], [right, self.down_within(lower)], style)?;
                if chart.shows(datum) { pen.line(&[[left, y], [right, y]], INK, 3.0 * THIN) } else { Ok(()) }
            }
            _ if chart.shows(datum) => pen.marker([x, y], Style { marker: 0, ..style }, SMALL_MARKER),
            _ => Ok(()),
        }
    }

    /// An end that the axis cuts off has no cap.
    fn draw_interval(&self, datum: &Datum, cap: f64, colour: bicut_records::Colour) -> Drawn {
        let (Some(ends), x) = (datum.interval, self.across(datum.x)) else { return Ok(()) };
        self.pen.line(&ends.map(|end| [x, self.down_within(end)]), colour, AXIS)?;
        let mut shown = ends.into_iter().filter(|&end| self.chart.y.holds(end));
        shown.try_for_each(|end| self.pen.line(&[[x - cap, self.down(end)], [x + cap, self.down(end)]], colour, AXIS))
    }

    /// The parts of a path that lie in the plot (Liang and Barsky).
    fn clipped(&self, path: &[Point]) -> Vec<Vec<Point>> {
        const SLACK: f64 = 0.01;
        let walls = [[self.area.left, self.right()], [self.area.top, self.bottom()]];
        let mut parts: Vec<Vec<Point>> = Vec::new();
        for &[from, to] in path.array_windows() {
            let (mut enters, mut leaves) = (0f64, 1f64);
            for axis in 0..2 {
                let walls = [walls[axis][0] - SLACK, walls[axis][1] + SLACK];
                let [first, second] = walls.map(|wall| (wall - from[axis]) / (to[axis] - from[axis]));
                enters = enters.max(first.min(second));
                leaves = leaves.min(first.max(second));
            }
            let at = |share: f64| [0, 1].map(|axis| (1.0 - share) * from[axis] + share * to[axis]);
            match parts.last_mut() {
                _ if enters > leaves => {}
                Some(part) if part.last() == Some(&at(enters)) => part.push(at(leaves)),
                _ => parts.push(vec![at(enters), at(leaves)]),
            }
        }
        parts
    }
}
