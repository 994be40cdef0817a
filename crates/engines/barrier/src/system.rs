//! A sparse symmetric system whose pattern stays, with the signs of its eigenvalues.

use clarabel::algebra::CscMatrix;
use clarabel::qdldl::{QDLDLFactorisation, QDLDLSettings};

/// A system whose factors take more multiplications, about a tenth of a second's, is not solved.
const MAX_MULTIPLICATIONS: usize = 100_000_000;
/// The factors are made without pivoting, so a solution is refined this often.
const REFINEMENTS: usize = 2;

pub struct System {
    /// The column and the row of each entry of the upper triangle, in rising order.
    pattern: Vec<(usize, usize)>,
    pub values: Vec<f64>,
    factors: QDLDLFactorisation,
    /// That of one factorisation and one solve.
    pub work: u64,
}

impl System {
    /// It has the diagonal, and an entry for each pair.
    pub fn new(side: usize, pairs: impl Iterator<Item = (usize, usize)>) -> Option<Self> {
        let diagonal = (0..side).map(|index| (index, index));
        let mut pattern = Vec::from_iter(pairs.map(|(a, b)| (a.max(b), a.min(b))).chain(diagonal));
        pattern.sort_unstable();
        pattern.dedup();
        let starts = Vec::from_iter((0..=side).map(|column| pattern.partition_point(|entry| entry.0 < column)));
        let rows = Vec::from_iter(pattern.iter().map(|entry| entry.1));
        let (order, _, counts) = amd::order(side, &starts, &rows, &amd::Control::default()).ok()?;
        if counts.n_mult_subs_ldl > MAX_MULTIPLICATIONS {
            return None;
        }
        let values = vec![0.0; pattern.len()];
        let settings =
            QDLDLSettings { perm: Some(order), logical: true, regularize_enable: false, ..QDLDLSettings::default() };
        let matrix = CscMatrix::new(side, side, starts, rows, values.clone());
        let factors = QDLDLFactorisation::new(&matrix, Some(settings)).ok()?;
        let work = (counts.n_mult_subs_ldl + 14 * (counts.lnz + pattern.len() + side)) as u64;
        Some(Self { pattern, values, factors, work })
    }

    /// That of an entry among the values.
    pub fn position(&self, a: usize, b: usize) -> usize {
        self.pattern.partition_point(|&entry| entry < (a.max(b), a.min(b)))
    }

    /// Factors the values, and returns the number of positive eigenvalues.
    pub fn factor(&mut self) -> Option<usize> {
        self.factors.update_values(&Vec::from_iter(0..self.values.len()), &self.values);
        self.factors.refactor().ok().map(|()| self.factors.positive_inertia())
    }

    /// `None` if the solution is not finite.
    pub fn solve(&mut self, right: &[f64]) -> Option<Vec<f64>> {
        let mut solution = right.to_vec();
        self.factors.solve(&mut solution);
        for _ in 0..REFINEMENTS {
            let mut residual = right.to_vec();
            for (&(column, row), value) in self.pattern.iter().zip(&self.values) {
                residual[row] -= value * solution[column];
                residual[column] -= if row == column { 0.0 } else { value * solution[row] };
            }
            self.factors.solve(&mut residual);
            solution.iter_mut().zip(residual).for_each(|(value, correction)| *value += correction);
        }
        solution.iter().all(|value| value.is_finite()).then_some(solution)
    }
}
