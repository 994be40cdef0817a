//! Means and their intervals.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// Times are averaged after adding this many seconds, so that the shortest do not dominate.
pub const TIME_SHIFT: f64 = 1.0;

/// A sample mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub count: usize,
    pub mean: f64,
    /// Half the width of Student's 95% interval; a single value has none.
    pub margin: Option<f64>,
}

impl Estimate {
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

pub fn shifted_geometric_mean(seconds: &[f64]) -> Option<f64> {
    let logarithms: Vec<f64> = seconds.iter().map(|time| (time / TIME_SHIFT).ln_1p()).collect();
    mean(&logarithms).map(|mean| TIME_SHIFT * mean.exp_m1())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        // t(0.975, 4) = 2.7764 in printed tables, and the standard error is √(2.5 / 5).
        let estimate = Estimate::of(&[1.0, 2.0, 3.0, 4.0, 5.0]).unwrap();
        assert!((estimate.margin.unwrap() - 2.7764 * 0.5f64.sqrt()).abs() < 1e-4);
        assert_eq!(Estimate::of(&[7.0]).unwrap().margin, None);
        assert_eq!(Estimate::of(&[]), None);
    }

    #[test]
    fn medians_and_shifted_means_are_the_textbook_ones() {
        assert_eq!([median(vec![9.0, 1.0, 2.0]), median(vec![4.0, 1.0]), median(vec![])], [Some(2.0), Some(2.5), None]);
        assert!((shifted_geometric_mean(&[1.0, 7.0]).unwrap() - 3.0).abs() < 1e-12);
    }
}
