//! The inverse of a small or dense kernel, entry by entry.

use crate::accumulator::{Sparse, entries_of};
use crate::kernel::Exchange;
use crate::vectors::{add_multiple, read_and_update};

#[derive(Clone, Default)]
pub struct Explicit {
    /// For each tight row, how the basic columns change with its activity.
    pub vectors: Vec<Vec<f64>>,
}

impl Explicit {
    pub fn response(&self, changes: &[(usize, f64)], effort: &mut u64) -> Sparse {
        let mut sum = vec![0.0; self.vectors.len()];
        changes.iter().for_each(|&(slot, change)| add_multiple(&mut sum, change, &self.vectors[slot]));
        *effort += ((2 + changes.len()) * sum.len() / 3) as u64;
        entries_of(&sum)
    }

    pub fn sensitivity(&self, terms: &[(usize, f64)], effort: &mut u64) -> Sparse {
        *effort += (self.vectors.len() * (2 + terms.len())) as u64;
        let of_row = |vector: &Vec<f64>| terms.iter().map(|&(slot, a)| a * vector[slot]).sum::<f64>();
        entries_of(&Vec::from_iter(self.vectors.iter().map(of_row)))
    }

    /// Subtracts the outer product of the response and the sensitivity, over the pivot. Returns the old inverse times
    /// the sensitivity, which comes cheaply in the same pass.
    pub fn exchange(&mut self, change: &Exchange<'_>, effort: &mut u64) -> Sparse {
        let &Exchange { sensitivity, pivot, loosened_row, leaving_column, .. } = change;
        let side = self.vectors.len();
        let (mut response, mut product) = (in_full(change.response, side), vec![0.0; side]);
        if loosened_row.is_none() {
            self.vectors.iter_mut().for_each(|vector| vector.push(0.0));
            response.push(1.0);
            product.push(0.0);
        }
        for &(slot, weight) in sensitivity {
            read_and_update(&mut self.vectors[slot], (weight, &mut product), (weight / pivot, &response));
        }
        if leaving_column.is_none() {
            response.iter_mut().for_each(|entry| *entry /= pivot);
            self.vectors.push(response);
        }
        if let Some(slot) = loosened_row {
            self.vectors.swap_remove(slot);
        }
        if let Some(slot) = leaving_column {
            self.vectors.iter_mut().for_each(|vector| _ = vector.swap_remove(slot));
        }
        *effort += ((8 + sensitivity.len()) * side / 2) as u64;
        entries_of(&product)
    }
}

pub fn in_full(entries: &[(usize, f64)], length: usize) -> Vec<f64> {
    let mut values = Vec::with_capacity(length + 1);
    values.resize(length, 0.0);
    entries.iter().for_each(|&(position, value)| values[position] = value);
    values
}
