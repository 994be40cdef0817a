//! Paired tests, and the interval of a ratio. Each pair is one instance.

use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, Normal};

use crate::statistics::{Estimate, mean};

/// A difference counts at this level.
pub const LEVEL: f64 = 0.05;
/// The chance of finding a true difference, at which further instances are estimated.
const POWER: f64 = 0.8;
/// On normal data, Wilcoxon's test does with this share of the t-test's efficiency: 3/π.
const EFFICIENCY: f64 = 0.955;
/// The signed-rank test is exact up to these sizes, without ties and zeros and with them, as in SciPy.
const MAX_EXACT: usize = 50;
const MAX_EXACT_WITH_TIES: usize = 13;

/// Wilcoxon's two-sided signed-rank test, without the zeros. Returns the p-value, and whether the positive differences outrank the others.
pub fn wilcoxon(differences: &[f64]) -> (f64, bool) {
    let mut sorted = Vec::from_iter(differences.iter().copied().filter(|&difference| difference != 0.0));
    sorted.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Twice the ranks, so that those of ties are whole too.
    let (mut ranks, mut positive) = (Vec::new(), 0);
    for ties in sorted.chunk_by(|a, b| a.abs() == b.abs()) {
        let rank = 2 * ranks.len() + ties.len() + 1;
        ranks.extend(std::iter::repeat_n(rank, ties.len()));
        positive += rank * ties.iter().filter(|&&difference| difference > 0.0).count();
    }
    let total: usize = ranks.iter().sum();
    let smaller = positive.min(total - positive);
    let is_plain = ranks.len() == differences.len() && ranks.is_sorted_by(|a, b| a < b);
    let tail = if ranks.is_empty() || differences.len() <= if is_plain { MAX_EXACT } else { MAX_EXACT_WITH_TIES } {
        let mut ways = vec![0f64; total + 1];
        ways[0] = 1.0;
        for &rank in &ranks {
            (rank..=total).rev().for_each(|sum| ways[sum] += ways[sum - rank]);
        }
        ways[..=smaller].iter().sum::<f64>() / 2f64.powi(ranks.len() as i32)
    } else {
        let variance = ranks.iter().map(|&rank| (rank as f64).powi(2)).sum::<f64>() / 4.0;
        Normal::standard().cdf((smaller as f64 - total as f64 / 2.0) / variance.sqrt())
    };
    ((2.0 * tail).min(1.0), 2 * positive > total)
}

/// McNemar's exact two-sided test, from the instances that only the one solves, and only the other.
pub fn mcnemar(wins: usize, losses: usize) -> f64 {
    let coin = Binomial::new(0.5, (wins + losses) as u64).expect("a half is a probability");
    (2.0 * coin.cdf(wins.min(losses) as u64)).min(1.0)
}

/// Holm's correction for several tests.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut order = Vec::from_iter(0..p_values.len());
    order.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut corrected, mut largest) = (vec![0.0; p_values.len()], 0f64);
    for (rank, &test) in order.iter().enumerate() {
        largest = largest.max((p_values.len() - rank) as f64 * p_values[test]).min(1.0);
        corrected[test] = largest;
    }
    corrected
}

/// A ratio of two shifted geometric means.
#[derive(Clone, Copy, Debug)]
pub struct Ratio {
    pub value: f64,
    /// At 95%.
    pub interval: Option<[f64; 2]>,
}

/// From the logarithms of the shifted values of both. The interval is Student's on the ratio's logarithm, by the delta method.
pub fn ratio(own: &[f64], reference: &[f64], shift: f64) -> Option<Ratio> {
    let [top, bottom] = [mean(own)?, mean(reference)?].map(|mean| mean.exp() - shift);
    let influences = own.iter().zip(reference).map(|(a, b)| a * (top + shift) / top - b * (bottom + shift) / bottom);
    let margin = Estimate::of(&Vec::from_iter(influences))?.margin.filter(|margin| margin.is_finite());
    let value = Some(top / bottom).filter(|value| value.is_finite())?;
    Some(Ratio { value, interval: margin.map(|margin| [value * (-margin).exp(), value * margin.exp()]) })
}

/// About how many instances would show a difference of the measured size, among some tests. `None` if it is zero.
pub fn needed_instances(differences: &[f64], tests: usize) -> Option<f64> {
    let (count, centre) = (differences.len() as f64, mean(differences)?);
    let variance = differences.iter().map(|difference| (difference - centre).powi(2)).sum::<f64>() / (count - 1.0);
    let level = LEVEL / tests as f64;
    let [of_level, of_power] = [1.0 - level / 2.0, POWER].map(|share| Normal::standard().inverse_cdf(share));
    let needed = (of_level + of_power).powi(2) * variance / centre.powi(2) / EFFICIENCY;
    // With fewer than this, not even a win on each one is rare enough.
    let fewest = (2.0 / level).log2().ceil();
    needed.is_finite().then(|| needed.max(fewest))
}
