//! The numbers of a figure, and what they are called.

use bicut_basics::spelling::counted;

use super::scale::Scale;
use super::style::Style;
use crate::statistics::Estimate;

/// The share of its slot that a box takes.
pub const BOX_SHARE: f64 = 0.8;

/// How the numbers are drawn.
#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Bars,
    Boxes,
    /// A marker for each number, joined.
    Line,
    /// A line with a few markers.
    Curve,
    /// A curve that keeps each value until the next.
    Steps,
    /// Markers alone, and the diagonal.
    Points,
}

#[derive(Clone)]
pub struct Series {
    /// Its name in a config and in the CSV file.
    pub name: String,
    pub label: String,
    pub style: Style,
}

/// One bar, box or point.
#[derive(Clone, Default)]
pub struct Datum {
    /// Along categories, the first one is centred on zero and the next on one.
    pub x: f64,
    /// `None` where there are runs, and none of them has a value.
    pub y: Option<f64>,
    /// A 95% interval, or the whiskers of a box.
    pub interval: Option<[f64; 2]>,
    pub quartiles: Option<[f64; 2]>,
    /// The runs that it sums up.
    pub count: usize,
    /// For a point that is one run.
    pub instance: Option<String>,
    /// Whether that run, or the one it is set against, ended at a limit.
    pub is_at_limit: bool,
    /// Its value on the instances that its peers have too, if theirs are other ones.
    pub common: Option<Estimate>,
}

impl Datum {
    pub fn at(x: f64, y: f64, count: usize) -> Self {
        Self { x, y: Some(y), count, ..Self::default() }
    }
}

#[derive(Default)]
pub struct Panel {
    /// Its value in the column of the panels, and the text above it.
    pub name: String,
    pub title: Option<String>,
    /// By series.
    pub data: Vec<Vec<Datum>>,
    /// A paper's values, with the series that they stand beside.
    pub printed: Vec<(Option<usize>, Datum)>,
}

/// Positions along the x axis, each with a value in one or more columns.
pub struct Categories {
    pub columns: Vec<String>,
    /// By column; it may be empty.
    pub column_labels: Vec<String>,
    /// By position, and then by column.
    pub values: Vec<Vec<String>>,
    pub labels: Vec<Vec<String>>,
    /// The width of a bar, as a share of a position's.
    pub bar_width: f64,
}

impl Categories {
    /// The runs of positions that agree up to a column, so that each value is written once under them.
    pub fn spans(&self, column: usize) -> Vec<std::ops::Range<usize>> {
        let lengths = self.values.chunk_by(|a, b| a[..=column] == b[..=column]).map(<[_]>::len);
        lengths.scan(0, |start, length| Some(std::mem::replace(start, *start + length)..*start)).collect()
    }
}

pub struct Chart {
    pub mark: Mark,
    pub x: Scale,
    pub y: Scale,
    pub categories: Option<Categories>,
    pub series: Vec<Series>,
    pub panels: Vec<Panel>,
    /// The headings of the CSV file for the panels, x and y.
    pub headings: [String; 3],
    /// What the marks stand for.
    pub explanation: String,
}

impl Chart {
    pub fn data(&self) -> impl Iterator<Item = &Datum> {
        self.panels.iter().flat_map(|panel| panel.data.iter().flatten())
    }

    pub fn has_printed(&self) -> bool {
        self.panels.iter().any(|panel| !panel.printed.is_empty())
    }

    /// Whether a point lies within both axes.
    pub fn shows(&self, datum: &Datum) -> bool {
        self.x.holds(datum.x) && datum.y.is_some_and(|y| self.y.holds(y))
    }

    /// What stands on the axis in place of a bar or a box that could not be seen.
    pub fn stand_in(&self, datum: &Datum) -> Option<&'static str> {
        let is_zero = |value: f64| self.y.is_zero(value);
        match (self.mark, datum.y) {
            (Mark::Bars | Mark::Boxes, None) => Some("×"),
            (Mark::Bars, Some(y)) if is_zero(y) && datum.interval.is_none_or(|ends| ends.into_iter().all(is_zero)) => {
                Some("0")
            }
            _ => None,
        }
    }

    /// The sentences that a caption needs.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = vec![self.explanation.clone()];
        if self.data().any(|datum| self.stand_in(datum) == Some("×")) {
            notes.push("A cross marks runs without a value.".to_owned());
        }
        if self.data().any(|datum| datum.is_at_limit) {
            notes.push("A ring marks a point of which a run ended at a limit.".to_owned());
        }
        notes.extend(self.unequal_samples());
        if self.has_printed() {
            notes.push("Hollow diamonds are the paper's values.".to_owned());
        }
        notes.extend(self.outside().map(|values| format!("{values} outside the axes.")));
        notes
    }

    /// How many values cannot be seen, in words, if there are any.
    pub fn outside(&self) -> Option<String> {
        let printed = self.panels.iter().flat_map(|panel| &panel.printed).map(|printed| &printed.1);
        let is_outside = |datum: &&Datum| datum.y.is_some() && self.stand_in(datum).is_none() && !self.shows(datum);
        let outside = self.data().chain(printed).filter(is_outside).count();
        (outside > 0 && !matches!(self.mark, Mark::Curve | Mark::Steps))
            .then(|| counted(outside, "value lies", "values lie"))
    }

    /// What it shows, for a figure without a caption.
    pub fn subject(&self) -> String {
        match self.mark {
            Mark::Steps if self.headings[2] == "solved" => "Instances solved against time".to_owned(),
            Mark::Steps => format!("Performance profile: {}", self.x.label),
            Mark::Points => format!("{} against {}", self.y.label, self.x.label),
            _ => {
                let mut label = self.y.label.clone();
                label.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
                label
            }
        }
    }

    /// The outline of a paper's value. Along a line, only its colour can tell its series.
    pub fn printed_colour(&self, series: Option<usize>) -> Option<bicut_records::Colour> {
        series
            .filter(|_| self.mark == Mark::Line && self.series.len() > 1)
            .map(|series| self.series[series].style.colour)
    }

    /// The corners of a series' line. On a logarithmic axis it has none at or below zero.
    pub fn path(&self, data: &[Datum]) -> Vec<[f64; 2]> {
        let points = data.iter().filter_map(|datum| Some([datum.x, datum.y?]));
        let mut path: Vec<[f64; 2]> = Vec::new();
        for [x, y] in points.filter(|&[x, y]| self.x.share(x).is_finite() && self.y.share(y).is_finite()) {
            path.extend(path.last().filter(|_| self.mark == Mark::Steps).map(|last| [x, last[1]]));
            path.push([x, y]);
        }
        path.dedup();
        path
    }

    /// Where a series has points that ended at a limit, or values on common instances.
    pub fn rings(&self, data: &[Datum]) -> Vec<[f64; 2]> {
        let ring = |datum: &Datum| {
            let y = datum.y.filter(|_| datum.is_at_limit).or_else(|| Some(datum.common?.some()?.mean))?;
            (self.x.holds(datum.x) && self.y.holds(y)).then_some([datum.x, y])
        };
        data.iter().filter_map(ring).collect()
    }

    /// The radius of a ring, as a share of the font size. Around a point it must clear the marker.
    pub fn ring_size(&self) -> f64 {
        if self.mark == Mark::Points { 0.5 } else { 0.25 }
    }

    /// What is said where samples differ: the size of each series', and of the common ones.
    fn unequal_samples(&self) -> Option<String> {
        let common = self.data().filter_map(|datum| Some(datum.common?.count));
        let span = |counts: &mut dyn Iterator<Item = usize>| {
            let (least, most) = counts.map(|count| (count, count)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
            Some(if least < most { format!("{least} to {most}") } else { least.to_string() })
        };
        let of_series = self.series.iter().enumerate().filter_map(|(index, series)| {
            let data = self.panels.iter().flat_map(|panel| &panel.data[index]).filter(|datum| datum.common.is_some());
            Some(format!("{} {}", series.label, span(&mut data.map(|datum| datum.count))?))
        });
        let (common, counts) = (span(&mut { common })?, Vec::from_iter(of_series).join(", "));
        Some(format!("The samples differ ({counts}), so a ring marks each value on the {common} common instances."))
    }

    /// Where a series has markers. Those of curves are staggered, so that curves that coincide stay visible.
    pub fn markers(&self, series: usize, data: &[Datum]) -> Vec<[f64; 2]> {
        const MARKERS: usize = 5;
        let shown = data.iter().filter(|datum| self.shows(datum)).filter_map(|datum| Some([datum.x, datum.y?]));
        if !matches!(self.mark, Mark::Curve | Mark::Steps) {
            return shown.collect();
        }
        let (spacing, mut markers) = (1.0 / MARKERS as f64, Vec::new());
        let mut due = spacing * (series as f64 + 0.5) / self.series.len() as f64;
        for point in shown {
            if self.x.share(point[0]) >= due {
                due += spacing * (1.0 + ((self.x.share(point[0]) - due) / spacing).floor());
                markers.push(point);
            }
        }
        markers
    }
}
