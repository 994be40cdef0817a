//! Which of the violated rows enter the LP.

use std::collections::HashMap;
use std::sync::Arc;

use bicut_relaxation::{Column, LinearRow};

/// Of two violated rows whose normals have a larger cosine, only the more efficacious one is added.
const MAX_PARALLELISM: f64 = 0.999;

/// A row in the units of the columns' boxes, so that the choice does not depend on the user's units.
struct Candidate {
    row: Arc<LinearRow>,
    entries: Vec<(usize, f64)>,
    norm: f64,
    /// The distance of the point from the row.
    efficacy: f64,
}

/// The rows by falling efficacy at `values`, without those that are nearly parallel to an earlier one.
pub fn select(rows: Vec<Arc<LinearRow>>, values: &[f64], columns: &[Column]) -> Vec<Arc<LinearRow>> {
    let mut candidates: Vec<Candidate> = rows.into_iter().map(|row| Candidate::new(row, values, columns)).collect();
    candidates.sort_by(|a, b| b.efficacy.total_cmp(&a.efficacy));
    // Nearly parallel rows almost always share their largest entry, so only those are compared.
    let mut by_largest: HashMap<Option<usize>, Vec<&Candidate>> = HashMap::new();
    let mut selected = Vec::new();
    for candidate in &candidates {
        let largest = candidate.entries.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let rivals = by_largest.entry(largest.map(|entry| entry.0)).or_default();
        if !rivals.iter().any(|rival| candidate.is_parallel_to(rival)) {
            rivals.push(candidate);
            selected.push(candidate.row.clone());
        }
    }
    selected
}

impl Candidate {
    fn new(row: Arc<LinearRow>, values: &[f64], columns: &[Column]) -> Self {
        let unit =
            |column: usize| Some(columns[column].bounds.magnitude()).filter(|size| size.is_normal()).unwrap_or(1.0);
        let entries: Vec<_> = row.entries.iter().map(|&(column, a)| (column, a * unit(column))).collect();
        let norm = entries.iter().map(|entry| entry.1 * entry.1).sum::<f64>().sqrt();
        Self { efficacy: row.violation(values) / norm, norm, entries, row }
    }

    fn is_parallel_to(&self, other: &Self) -> bool {
        let entries = &other.entries;
        let coefficient =
            |column| entries.binary_search_by_key(&column, |entry| entry.0).map_or(0.0, |at| entries[at].1);
        let dot: f64 = self.entries.iter().map(|&(column, a)| a * coefficient(column)).sum();
        dot > MAX_PARALLELISM * self.norm * other.norm
    }
}

#[cfg(test)]
mod tests {
    use bicut_model::Interval;

    use super::*;

    #[test]
    fn the_more_efficacious_of_two_nearly_parallel_rows_is_kept() {
        let row = |slope, rhs| LinearRow::new(vec![(0, 1.0), (1, slope)], Interval::at_least(rhs));
        let rows = [row(0.5, 1.0), row(0.501, 1.1), row(-0.5, 0.5)].map(Arc::new).to_vec();
        let column = Column { cost: 0.0, bounds: Interval::UNIT, needed_bounds: Interval::UNIT };
        let kept: Vec<f64> = select(rows, &[0.0, 0.0], &[column; 2]).iter().map(|row| row.bounds.lower).collect();
        assert_eq!(kept, [1.1, 0.5]);
    }
}
