//! Means and their intervals.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// Times are averaged after adding this many seconds, so that the shortest do not dominate.
pub const TIME_SHIFT: f64 = 1.0;

/// Likewise for nodes.
pub const NODE_SHIFT: f64 = 100.0;

/// A sample mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub count: usize,
    pub mean: f64,
    /// Half the width of Student's 95% interval; a single value has none.
    pub margin: Option<f64>,
}

impl Estimate {
    /// That of no values.
    pub const NONE: Self = Self { count: 0, mean: f64::NAN, margin: None };

    /// `None` for [`NONE`](Self::NONE).
    pub fn some(self) -> Option<Self> {
        (self.count > 0).then_some(self)
    }

    pub fn of(values: &[f64]) -> Option<Self> {
        let (mean, count) = (mean(values)?, values.len() as f64);
        let margin = StudentsT::new(0.0, 1.0, count - 1.0).ok().map(|student| {
            let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0);
            student.inverse_cdf(0.975) * (variance / count).sqrt()
        });
        Some(Self { count: values.len(), mean, margin })
    }

    pub fn interval(&self) -> Option<(f64, f64)> {
        self.margin.map(|margin| (self.mean - margin, self.mean + margin))
    }
}

pub fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some(values.get(values.len() / 2)?.midpoint(values[(values.len() - 1) / 2]))
}

/// The value at a share of the way through a sorted sample, between its two neighbours.
pub fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (below, above) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    Some(below + place.fract() * (above - below))
}

/// `None` if a value is below minus the shift.
pub fn shifted_geometric_mean(values: &[f64], shift: f64) -> Option<f64> {
    let logarithms: Vec<f64> = values.iter().map(|value| (value + shift).ln()).collect();
    mean(&logarithms).map(|mean| mean.exp() - shift).filter(|mean| !mean.is_nan())
}
