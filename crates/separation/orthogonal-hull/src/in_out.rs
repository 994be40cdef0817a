//! In-out stabilisation: where to take tangents.
//!
//! An LP's optimum has most parts at zero or on an axis. There a tangent is arbitrary or infinitely
//! steep, and the next optimum only moves to another such place. So tangents are taken between the
//! point and the place of the last ones, as near to that as still separates well.

use crate::Inequality;

/// The weights of the last place that are tried, in turn.
const PULLS: [f64; 7] = [0.5, 0.2, 0.03, 3e-3, 1e-4, 1e-6, 1e-9];
/// A tangent must keep this share of the violation that the nearest one has.
const KEPT_VIOLATION: f64 = 0.3;
/// No coordinate of a remembered place is below this share of its largest.
const MIN_SHARE: f64 = 1e-6;

/// Remembers, for each part of a covering set, where its last tangent was taken.
#[derive(Clone, Debug, Default)]
pub struct InOut {
    places: Vec<Vec<f64>>,
}

impl InOut {
    /// An inequality that a point misses. `tangent` gives the one that touches the set's functions
    /// at a place, all of whose coordinates are above zero.
    pub fn separate(
        &mut self,
        point: &[Vec<f64>],
        tangent: impl Fn(&[Vec<f64>]) -> Option<Inequality>,
    ) -> Option<Inequality> {
        if self.places.is_empty() {
            self.places = point.iter().map(|at| vec![1.0; at.len()]).collect();
        }
        let between = |pull: f64| -> Vec<Vec<f64>> {
            let mix = |(at, last): (&f64, &f64)| (1.0 - pull) * at.max(0.0) + pull * last;
            point.iter().zip(&self.places).map(|(at, last)| at.iter().zip(last).map(mix).collect()).collect()
        };
        let deepest = Some(tangent(&between(PULLS[PULLS.len() - 1]))?.violation(point)).filter(|&depth| depth > 0.0)?;
        let (place, inequality) = PULLS.into_iter().map(between).find_map(|place| {
            let inequality = tangent(&place).filter(|found| found.violation(point) >= KEPT_VIOLATION * deepest)?;
            Some((place, inequality))
        })?;
        for ((last, new), at) in self.places.iter_mut().zip(place).zip(point) {
            let largest = new.iter().copied().fold(0.0, f64::max);
            if at.iter().any(|&at| at > 0.0) {
                *last = new.into_iter().map(|new| new.max(MIN_SHARE * largest)).collect();
            }
        }
        Some(inequality)
    }
}
