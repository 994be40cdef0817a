//! Axes: ranges that end on round numbers, and their ticks.

/// An axis. On a logarithmic one, `from`, `to` and the ticks' positions are decimal logarithms.
pub struct Scale {
    pub from: f64,
    pub to: f64,
    pub ticks: Vec<(f64, String)>,
    pub label: String,
}

impl Scale {
    /// Covers the values, with ticks at least `min_step` apart.
    pub fn linear(label: &str, values: impl Iterator<Item = f64>, min_step: f64) -> Self {
        let (low, high) = ends(values);
        let span = if high - low > 1e-9 * high.abs() { high - low } else { high.abs().max(1.0) };
        let power = 10f64.powf((span / 8.0).log10().floor());
        let step = [1.0, 2.0, 5.0, 10.0]
            .map(|factor| factor * power)
            .into_iter()
            .find(|step| span / step <= 8.0)
            .unwrap_or(10.0 * power)
            .max(min_step);
        let first = (low / step + 1e-9).floor() as i64;
        let last = ((high / step - 1e-9).ceil() as i64).max(first + 1);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let text = |value: f64| {
            if decimals > 5 && value != 0.0 && value.abs() < 1e-3 {
                format!("{value:.1e}")
            } else {
                format!("{value:.decimals$}")
            }
        };
        let ticks = (first..=last)
            .map(|index| index as f64 * step)
            .map(|value| (value, text(value).replace('-', "−")))
            .collect();
        Self { from: first as f64 * step, to: last as f64 * step, ticks, label: label.to_owned() }
    }

    /// Covers values that are given as decimal logarithms.
    pub fn logarithmic(label: &str, logarithms: impl Iterator<Item = f64>) -> Self {
        let (low, high) = ends(logarithms);
        let (first, last) = (low.floor() as i32, (high.ceil() as i32).max(low.floor() as i32 + 1));
        let factors: &[f64] = if last - first <= 3 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let ticks = (first..=last).flat_map(|power| {
            factors.iter().map(move |factor| {
                (
                    f64::from(power) + factor.log10(),
                    format!("{:.*}", (-power).max(0) as usize, factor * 10f64.powi(power)),
                )
            })
        });
        let ticks = ticks.filter(|tick| tick.0 <= f64::from(last)).collect();
        Self { from: f64::from(first), to: f64::from(last), ticks, label: label.to_owned() }
    }

    /// Where a value lies along the axis, from zero to one.
    pub fn share(&self, value: f64) -> f64 {
        ((value - self.from) / (self.to - self.from)).clamp(0.0, 1.0)
    }
}

fn ends(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.map(|value| (value, value)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0))
}
