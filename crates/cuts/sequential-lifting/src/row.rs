//! A bipartite bilinear set (Definition 1), and the minimum of a concave function over it.

use std::cell::Cell;

use bicut_model::{Axis, Interval, RowSide, SeparableRow};
use bicut_row_oracle::Bilinear;

use crate::Refusal;

/// The most variables of a row.
pub const MAX_VARIABLES: usize = 12;

/// Unit coordinates, by the position of their axes in the row.
pub type Coordinates = [f64; MAX_VARIABLES];

/// Σ products + Σ linear ≥ rhs on the unit box, where every product joins two groups of variables.
#[derive(Clone, Debug)]
pub struct BipartiteRow {
    pub(crate) source: RowSide,
    axes: Vec<Axis>,
    linear: Coordinates,
    pub(crate) products: Vec<(usize, usize, f64)>,
    rhs: f64,
    /// How often its searches have evaluated a function.
    pub(crate) evaluations: Cell<u64>,
}

impl BipartiteRow {
    /// Joins the copies that a separable row has made of its variables.
    pub fn new(row: &SeparableRow) -> Result<Self, Refusal> {
        let mut axes: Vec<Axis> = row
            .blocks
            .iter()
            .flat_map(|block| [Some(block.support.x), block.support.y.map(|y| y.0)])
            .flatten()
            .collect();
        axes.sort_by_key(|axis| axis.variable);
        axes.dedup();
        if axes.len() > MAX_VARIABLES {
            return Err(Refusal::TooLarge);
        }
        let position = |axis: Axis| axes.partition_point(|other| other.variable < axis.variable);
        let (mut linear, mut products) = ([0.0; MAX_VARIABLES], Vec::new());
        for block in &row.blocks {
            let i = position(block.support.x);
            linear[i] += if block.support.y.is_some() { block.x } else { block.xy };
            if let Some(j) = block.support.y.map(|(axis, _)| position(axis)) {
                linear[j] += block.y;
                products.push((i, j, block.xy));
            }
        }
        let splits = |sides: usize| products.iter().all(|(i, j, _)| (sides >> i ^ sides >> j) & 1 == 1);
        let rhs = row.rhs - bicut_basics::rounding::sum_error(4 * row.blocks.len(), 3.0 * row.blocks.len() as f64);
        (0..1 << axes.len())
            .any(splits)
            .then_some(Self { source: row.source, axes, linear, products, rhs, evaluations: Cell::new(0) })
            .ok_or(Refusal::NotBipartite)
    }

    /// Its variables, in the order of the model.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The left-hand side minus the right-hand side.
    pub(crate) fn slack(&self, z: &Coordinates) -> f64 {
        let linear: f64 = self.linear.iter().zip(z).map(|(a, z)| a * z).sum();
        linear + self.products.iter().map(|&(i, j, a)| a * z[i] * z[j]).sum::<f64>() - self.rhs
    }

    /// The slope of the left-hand side in one variable.
    pub(crate) fn slope(&self, z: &Coordinates, variable: usize) -> f64 {
        let partners = self.products.iter().filter(|(i, j, _)| [i, j].contains(&&variable));
        self.linear[variable] + partners.map(|&(i, j, a)| a * z[i + j - variable]).sum::<f64>()
    }

    /// A lower bound on a concave function, and a point within `tolerance` of it if one is below `cutoff`.
    /// Some minimum has all variables at their bounds but the two factors of one product, or one other.
    pub(crate) fn minimise(
        &self,
        fixed: &[Option<f64>],
        cost: impl Fn(&Coordinates) -> f64,
        mut cutoff: f64,
        tolerance: f64,
    ) -> (f64, Option<Coordinates>) {
        let free: Vec<usize> = (0..self.axes.len()).filter(|&index| fixed[index].is_none()).collect();
        let pairs = self.products.iter().filter(|(i, j, _)| free.contains(i) && free.contains(j));
        let mut loose: Vec<(usize, Option<usize>, f64)> = pairs.map(|&(i, j, a)| (i, Some(j), a)).collect();
        let unpaired: Vec<usize> =
            free.iter().copied().filter(|&k| loose.iter().all(|&(i, j, _)| i != k && j != Some(k))).collect();
        loose.extend(unpaired.into_iter().map(|i| (i, None, 0.0)));
        let (mut bound, mut best) = (cutoff, None);
        for (i, j, xy) in loose {
            let others: Vec<usize> = free.iter().copied().filter(|&k| k != i && Some(k) != j).collect();
            for corner in 0..1usize << others.len() {
                let mut z: Coordinates = std::array::from_fn(|k| fixed.get(k).copied().flatten().unwrap_or(0.0));
                others.iter().enumerate().for_each(|(bit, &k)| z[k] = (corner >> bit & 1) as f64);
                let level = Interval::at_least(-self.slack(&z));
                let set = Bilinear { xy, x: self.slope(&z, i), y: j.map_or(0.0, |j| self.slope(&z, j)), level };
                let placed = |[x, y]: [f64; 2]| {
                    let mut z = z;
                    z[i] = x;
                    j.inspect(|&j| z[j] = y);
                    z
                };
                let counted = |at| {
                    self.evaluations.update(|count| count + 1);
                    cost(&placed(at))
                };
                let least = set.minimise(counted, cutoff, tolerance);
                bound = bound.min(least.bound);
                if let Some((value, at)) = least.best {
                    (cutoff, best) = (value, Some(placed(at)));
                }
            }
        }
        (bound, best)
    }
}
