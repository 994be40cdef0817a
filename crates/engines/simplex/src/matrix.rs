//! The rows, by row and by column.

use crate::retain;

#[derive(Clone, Default)]
pub struct Matrix {
    pub rows: Vec<Vec<(usize, f64)>>,
    pub columns: Vec<Vec<(usize, f64)>>,
    pub entry_count: usize,
}

impl Matrix {
    pub fn add_row(&mut self, entries: impl Iterator<Item = (usize, f64)>) {
        let mut row = Vec::with_capacity(entries.size_hint().1.unwrap_or(0));
        for (column, a) in entries {
            self.columns[column].push((self.rows.len(), a));
            row.push((column, a));
        }
        self.entry_count += row.len();
        self.rows.push(row);
    }

    /// Returns the new position of each row that is kept.
    pub fn retain_rows(&mut self, is_kept: &[bool]) -> Vec<usize> {
        let mut kept = 0;
        let mut positions = Vec::with_capacity(is_kept.len());
        for &is_kept in is_kept {
            positions.push(kept);
            kept += usize::from(is_kept);
        }
        retain(&mut self.rows, is_kept);
        for column in &mut self.columns {
            column.retain_mut(|(row, _)| {
                let is_kept = is_kept[*row];
                *row = positions[*row];
                is_kept
            });
        }
        self.entry_count = self.rows.iter().map(Vec::len).sum();
        positions
    }
}
