//! Multipliers for the semidefinite relaxation, by the primal-dual method of Pock and Chambolle (Diagonal
//! preconditioning for first order primal-dual algorithms in convex optimization).
//!
//! A block's multiplier is a sum of squares, and so a valid cut however far the method has come. Were it optimal,
//! that one cut would give the LP the semidefinite bound.

use bicut_dense::Matrix;
use bicut_separation::Context;

use crate::program::Program;

/// The iterations lie between these, and their arithmetic is limited by the third.
const ITERATIONS: (usize, usize) = (200, 2000);
const MAX_WORK: usize = 1_000_000_000;
/// After this many iterations, progress is judged and the two step sizes are balanced anew.
const INTERVAL: usize = 25;
/// The method has converged once its two values differ by this share of the gain.
pub const ACCURACY: f64 = 0.01;
const WORK_OF_AN_OPERATION: u64 = 2;
const OVER_RELAXATION: f64 = 1.8;

pub struct Estimate {
    /// For each block, the vectors whose squares add up to its multiplier.
    pub vectors: Vec<Vec<Vec<f64>>>,
    /// The semidefinite bound, if the method has converged.
    pub bound: Option<f64>,
}

#[derive(Clone)]
struct Iterate {
    values: Vec<f64>,
    /// Those of the rows, and then the entries of each block's matrix.
    multipliers: Vec<f64>,
}

struct Method<'p> {
    program: &'p Program,
    /// For each column and each row, the sum of its absolute entries.
    column_sums: Vec<f64>,
    row_sums: Vec<f64>,
    /// The size of a multiplier's step over that of a value's.
    balance: f64,
}

/// `start` is the bound that the relaxation has so far.
pub fn estimate(program: &Program, start: f64, context: &Context<'_>) -> Option<Estimate> {
    let mut method = Method::new(program);
    let entries: usize = program.matrices.iter().map(|matrix| matrix.len().pow(2)).sum();
    let work: usize = program
        .matrices
        .iter()
        .map(|matrix| matrix.len().pow(3))
        .chain(program.rows.iter().map(|row| 10 * row.0.len()))
        .sum();
    let values = program.bounds.iter().map(|bounds| bounds.nearest(0.0)).collect();
    let mut iterate = Iterate { values, multipliers: vec![0.0; program.rows.len() + entries] };
    let mut best: Option<(f64, Estimate)> = None;
    for _ in 0..(MAX_WORK / work).clamp(ITERATIONS.0, ITERATIONS.1) / INTERVAL {
        let before = iterate.clone();
        for _ in (1..INTERVAL).take_while(|_| !context.is_out_of_time()) {
            iterate.move_past(&method.step(&iterate)?.0);
            context.charge(WORK_OF_AN_OPERATION * work as u64);
        }
        let (next, vectors) = method.step(&iterate)?;
        let [primal, dual] = method.objective_values(&next);
        let has_converged = (primal - dual).abs() <= ACCURACY * (dual - start);
        if has_converged || best.as_ref().is_none_or(|best| dual > best.0) {
            best = Some((dual, Estimate { vectors, bound: has_converged.then_some(dual) }));
        }
        if has_converged || context.is_out_of_time() {
            break;
        }
        iterate.move_past(&next);
        method.rebalance(&before, &iterate);
    }
    best.map(|(_, estimate)| estimate)
}

impl Iterate {
    fn move_past(&mut self, next: &Self) {
        let pairs = self.values.iter_mut().zip(&next.values).chain(self.multipliers.iter_mut().zip(&next.multipliers));
        pairs.for_each(|(own, next)| *own += OVER_RELAXATION * (next - *own));
    }
}

impl<'p> Method<'p> {
    fn new(program: &'p Program) -> Self {
        let mut column_sums = vec![f64::MIN_POSITIVE.sqrt(); program.bounds.len()];
        program.rows.iter().flat_map(|row| &row.0).for_each(|&(column, a)| column_sums[column] += a.abs());
        program.matrices.iter().flatten().flatten().for_each(|&column| column_sums[column] += 1.0);
        let row_sums =
            program.rows.iter().map(|row| row.0.iter().map(|entry| entry.1.abs()).sum::<f64>().max(1.0)).collect();
        let squares = program.costs[1..].iter().zip(&column_sums[1..]).map(|(cost, sum)| cost * cost / sum.max(1.0));
        let balance = (squares.sum::<f64>() / column_sums.iter().sum::<f64>()).sqrt().max(f64::MIN_POSITIVE.sqrt());
        Self { program, column_sums, row_sums, balance }
    }

    fn reduced_costs(&self, multipliers: &[f64]) -> Vec<f64> {
        let (mut costs, rows) = (self.program.costs.clone(), &self.program.rows);
        for (row, multiplier) in rows.iter().zip(multipliers).filter(|(_, multiplier)| **multiplier != 0.0) {
            row.0.iter().for_each(|&(column, a)| costs[column] -= multiplier * a);
        }
        let entries = self.program.matrices.iter().flatten().flatten();
        entries.zip(&multipliers[rows.len()..]).for_each(|(&column, multiplier)| costs[column] -= multiplier);
        costs
    }

    /// The next iterate, and the vectors of its matrices.
    fn step(&self, last: &Iterate) -> Option<(Iterate, Vec<Vec<Vec<f64>>>)> {
        let mut values = self.reduced_costs(&last.multipliers);
        for (column, value) in values.iter_mut().enumerate() {
            *value = self.program.bounds[column]
                .nearest(last.values[column] - *value / (self.balance * self.column_sums[column]));
        }
        let ahead = Vec::from_iter(values.iter().zip(&last.values).map(|(new, old)| 2.0 * new - old));
        let mut multipliers = Vec::with_capacity(last.multipliers.len());
        for (((entries, bounds), sum), multiplier) in
            self.program.rows.iter().zip(&self.row_sums).zip(&last.multipliers)
        {
            let step = self.balance / sum;
            let activity = entries.iter().map(|&(column, a)| a * ahead[column]).sum::<f64>() - multiplier / step;
            multipliers.push(step * (bounds.nearest(activity) - activity));
        }
        let mut all_vectors = Vec::new();
        for columns in &self.program.matrices {
            let (side, first) = (columns.len(), multipliers.len());
            let moved = Matrix::from_fn(side, side, |i, k| {
                last.multipliers[first + i * side + k] - self.balance * ahead[columns[i][k]]
            });
            let vectors = positive_part(&moved)?;
            multipliers.resize(first + side * side, 0.0);
            for vector in &vectors {
                for (row, a) in multipliers[first..].chunks_mut(side).zip(vector) {
                    row.iter_mut().zip(vector).for_each(|(entry, b)| *entry += a * b);
                }
            }
            all_vectors.push(vectors);
        }
        Some((Iterate { values, multipliers }, all_vectors))
    }

    /// The cost of the values, and the bound of the multipliers. Where a bound is missing, the value stands for it.
    fn objective_values(&self, at: &Iterate) -> [f64; 2] {
        let primal = self.program.costs.iter().zip(&at.values).map(|(cost, value)| cost * value).sum();
        let rows = self.program.rows.iter().zip(&at.multipliers);
        let mut dual: f64 = rows.map(|(row, &multiplier)| row.1.scaled(multiplier).lower).sum();
        for ((cost, bounds), value) in
            self.reduced_costs(&at.multipliers).into_iter().zip(&self.program.bounds).zip(&at.values)
        {
            dual += Some(bounds.scaled(cost).lower).filter(|least| least.is_finite()).unwrap_or(cost * value);
        }
        [primal, dual]
    }

    /// Lets values and multipliers move equally far, as in Applegate and others, Practical large-scale linear programming.
    fn rebalance(&mut self, before: &Iterate, after: &Iterate) {
        let distance = |before: &[f64], after: &[f64], weights: &[f64]| {
            let squares = before
                .iter()
                .zip(after)
                .enumerate()
                .map(|(index, (a, b))| weights.get(index).unwrap_or(&1.0) * (a - b).powi(2));
            squares.sum::<f64>().sqrt()
        };
        let ratio = distance(&before.multipliers, &after.multipliers, &self.row_sums)
            / distance(&before.values, &after.values, &self.column_sums);
        if ratio.is_normal() {
            self.balance *= (ratio / self.balance).sqrt().clamp(0.25, 4.0);
        }
    }
}

/// Vectors whose squares add up to the nearest positive semidefinite matrix.
fn positive_part(matrix: &Matrix) -> Option<Vec<Vec<f64>>> {
    let (values, vectors) = matrix.eigenvectors()?;
    let positive = values.iter().enumerate().filter(|(_, value)| **value > 0.0);
    Some(
        positive
            .map(|(index, value)| vectors.column(index).iter().map(|entry| entry * value.sqrt()).collect())
            .collect(),
    )
}
