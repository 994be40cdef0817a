//! The figures that a config asks for.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Quantity, Statistic};

/// The form of a figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum FigureKind {
    /// Grouped bars with 95% intervals.
    Bars,
    /// The mean gap closed or bound against the round.
    Rounds,
    /// The mean gap closed or bound against time.
    Time,
    /// A performance profile.
    Profile,
    /// The curves that a family stored for one run.
    Curves,
    /// Methods against one of them, with a point for each instance.
    Scatter,
    /// Box plots.
    Box,
    /// Lines against a swept parameter.
    Line,
    /// The instances solved against time.
    Solved,
    /// Bars of the cuts, the binding cuts or the time of each family.
    Families,
}

/// A figure.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    /// The stem of its files.
    pub name: String,
    /// Its caption in the report. It is not drawn, since a paper sets its own.
    pub caption: String,
    /// Its form.
    pub kind: FigureKind,
    /// What it shows.
    pub quantity: Quantity,
    /// The columns along the x axis of bars, boxes and lines.
    pub x: Vec<String>,
    /// The columns that get a colour each.
    pub group: Vec<String>,
    /// The labels of the x and the y axis of curves.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub axes: Vec<String>,
    /// The methods of a scatter plot: that of the x axis, and then those of the y axis.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub methods: Vec<String>,
    /// The column whose values get a panel each.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub panels: Option<String>,
    /// What bars and lines show, unless it is the mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub statistic: Option<Statistic>,
    /// A paper's values, to be drawn over ours.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub paper: Vec<Printed>,
    /// How it looks.
    #[serde(default, skip_serializing_if = "Look::is_unset")]
    pub look: Look,
}

/// A value that a paper prints.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Printed {
    /// The values of the columns along the x axis.
    pub position: Vec<String>,
    /// The series that it stands beside, if any.
    pub series: Option<String>,
    /// The value.
    pub value: f64,
}

/// Red, green and blue.
pub type Colour = [u8; 3];

/// What is set of a figure's appearance. The report chooses the rest.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Look {
    /// The text above it.
    pub title: Option<String>,
    /// In millimetres.
    pub width: Option<f64>,
    /// In millimetres.
    pub height: Option<f64>,
    /// In points.
    pub font_size: Option<f64>,
    /// The x axis.
    pub x: AxisLook,
    /// The y axis.
    pub y: AxisLook,
    /// The series that come first.
    pub order: Vec<String>,
    /// By series.
    pub colours: BTreeMap<String, Colour>,
    /// The text to show for a column, a measure, a method or a value.
    pub labels: BTreeMap<String, String>,
}

/// What is set of an axis.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct AxisLook {
    /// Its label.
    pub label: Option<String>,
    /// Its two ends.
    pub range: Option<[f64; 2]>,
    /// Whether its scale is logarithmic.
    pub is_logarithmic: Option<bool>,
}

impl Look {
    /// Whether nothing is set.
    pub fn is_unset(&self) -> bool {
        *self == Self::default()
    }

    /// With the defaults of a config wherever nothing is set.
    pub fn or(&self, defaults: &Self) -> Self {
        Self {
            width: self.width.or(defaults.width),
            height: self.height.or(defaults.height),
            font_size: self.font_size.or(defaults.font_size),
            order: [&self.order[..], &defaults.order].concat(),
            colours: defaults.colours.clone().into_iter().chain(self.colours.clone()).collect(),
            labels: defaults.labels.clone().into_iter().chain(self.labels.clone()).collect(),
            ..self.clone()
        }
    }
}

impl Figure {
    /// A figure in which the report chooses all else.
    pub fn new(name: String, caption: String, kind: FigureKind, quantity: Quantity) -> Self {
        Self {
            name,
            caption,
            kind,
            quantity,
            x: Vec::new(),
            group: Vec::new(),
            axes: Vec::new(),
            methods: Vec::new(),
            panels: None,
            statistic: None,
            paper: Vec::new(),
            look: Look::default(),
        }
    }
}
