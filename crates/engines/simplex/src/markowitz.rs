//! Sparse Gaussian elimination, with the pivots of Markowitz (The elimination form of the inverse and its application
//! to linear programming) and the short search of Zlatev (On some pivotal strategies in Gaussian elimination).

use crate::accumulator::NOISE;

/// A pivot is at least this share of the largest entry of its row, unless it is alone in its column.
const THRESHOLD: f64 = 0.1;
/// What is left is taken for singular once it has no larger pivot.
const MIN_PIVOT: f64 = 1e-9;
/// The search for a pivot ends after this many rows and columns that have one.
const SEARCHED: usize = 3;
/// About a third of a second. No clock is read in an elimination.
const MAX_EFFORT: u64 = 150_000_000;
const NOWHERE: usize = usize::MAX;

/// A row, a column and a value.
pub type Entry = (usize, usize, f64);

/// K = L D U on the rows and the columns that have a pivot. L and U have ones on their diagonals.
#[derive(Default)]
pub struct Elimination {
    /// D, in the order of the pivots.
    pub pivots: Vec<Entry>,
    /// The other entries of L, each as its row, its pivot's number and its value.
    pub lower: Vec<Entry>,
    /// Those of U, each as its pivot's number, its column and its value.
    pub upper: Vec<Entry>,
    pub effort: u64,
}

impl Elimination {
    /// Whether it was given up.
    pub fn is_too_dense(&self) -> bool {
        self.effort > MAX_EFFORT
    }
}

#[derive(Clone, Copy)]
enum Line {
    Row(usize),
    Column(usize),
}

/// The part of the matrix that is still to be eliminated. It is kept for its memory.
#[derive(Clone, Default)]
pub struct Remainder {
    rows: Vec<Vec<(usize, f64)>>,
    /// The rows of each column.
    columns: Vec<Vec<usize>>,
    /// The lines by their length. A line stays in the lists of its earlier lengths until a search meets it there.
    by_length: Vec<Vec<Line>>,
    /// For each column, its position in the row in hand.
    positions: Vec<usize>,
}

fn empty<T>(lists: &mut Vec<Vec<T>>, count: usize) {
    lists.resize_with(count, Vec::new);
    lists.iter_mut().for_each(Vec::clear);
}

impl Remainder {
    /// The matrix need not be square or regular.
    pub fn eliminate(&mut self, rows: usize, columns: usize, entries: impl Iterator<Item = Entry>) -> Elimination {
        empty(&mut self.rows, rows);
        empty(&mut self.columns, columns);
        empty(&mut self.by_length, 1 + rows.max(columns));
        self.positions = vec![NOWHERE; columns];
        let mut done = Elimination::default();
        for (row, column, value) in entries {
            self.rows[row].push((column, value));
            self.columns[column].push(row);
            done.effort += 10;
        }
        (0..rows).map(Line::Row).chain((0..columns).map(Line::Column)).for_each(|line| self.list(line));
        while done.pivots.len() < rows.min(columns)
            && !done.is_too_dense()
            && let Some(pivot) = self.choose_pivot(&mut done.effort)
        {
            self.pivot_on(pivot, &mut done);
        }
        done
    }

    fn length(&self, line: Line) -> usize {
        match line {
            Line::Row(row) => self.rows[row].len(),
            Line::Column(column) => self.columns[column].len(),
        }
    }

    fn list(&mut self, line: Line) {
        let length = self.length(line);
        self.by_length[length].push(line);
    }

    /// Among the shortest lines, the stable entry that can make the least fill.
    fn choose_pivot(&mut self, effort: &mut u64) -> Option<Entry> {
        let (mut best, mut searched) = (None::<(usize, Entry)>, 0);
        for length in 1..self.by_length.len() {
            for index in (0..self.by_length[length].len()).rev() {
                let line = self.by_length[length][index];
                if self.length(line) != length {
                    self.by_length[length].swap_remove(index);
                    continue;
                }
                *effort += 10 * length as u64;
                let Some(found) = self.best_in(line) else { continue };
                let (fill, pivot) = best.filter(|best| best.0 <= found.0).unwrap_or(found);
                searched += 1;
                if searched == SEARCHED || fill <= (length - 1) * (length - 1) {
                    return Some(pivot);
                }
                best = Some((fill, pivot));
            }
        }
        best.map(|(_, pivot)| pivot)
    }

    fn best_in(&self, line: Line) -> Option<(usize, Entry)> {
        let largest = |row: usize| self.rows[row].iter().fold(0.0, |most: f64, entry| most.max(entry.1.abs()));
        let rated = |(row, column, value): Entry, largest: f64| {
            let others = self.columns[column].len() - 1;
            let is_stable = value.abs() > MIN_PIVOT && (others == 0 || value.abs() >= THRESHOLD * largest);
            is_stable.then_some((others * (self.rows[row].len() - 1), (row, column, value)))
        };
        match line {
            Line::Row(row) => {
                let largest = largest(row);
                let entries = self.rows[row].iter().map(|&(column, value)| (row, column, value));
                entries.filter_map(|entry| rated(entry, largest)).min_by_key(|rated| rated.0)
            }
            Line::Column(column) => {
                let entry = |row: usize| self.rows[row].iter().find(|entry| entry.0 == column).map(|entry| entry.1);
                let entries = self.columns[column].iter().filter_map(|&row| Some((row, column, entry(row)?)));
                entries.filter_map(|entry| rated(entry, largest(entry.0))).min_by_key(|rated| rated.0)
            }
        }
    }

    fn pivot_on(&mut self, (row, column, pivot): Entry, done: &mut Elimination) {
        let number = done.pivots.len();
        done.pivots.push((row, column, pivot));
        let mut entries = std::mem::take(&mut self.rows[row]);
        let mut others = std::mem::take(&mut self.columns[column]);
        entries.retain(|entry| entry.0 != column);
        for &other in others.iter().filter(|&&other| other != row) {
            let position = self.rows[other].iter().position(|entry| entry.0 == column);
            let factor = self.rows[other].swap_remove(position.expect("a column lists its rows")).1 / pivot;
            if factor.abs() > NOISE {
                done.lower.push((other, number, factor));
                self.subtract(other, factor, &entries);
            }
            done.effort += (10 + self.rows[other].len() + 2 * entries.len()) as u64;
            self.list(Line::Row(other));
        }
        for &(column, value) in &entries {
            let rows = &mut self.columns[column];
            rows.swap_remove(rows.iter().position(|&other| other == row).expect("a column lists its rows"));
            done.upper.push((number, column, value / pivot));
            done.effort += (10 + rows.len() / 4) as u64;
            self.list(Line::Column(column));
        }
        done.effort += 30;
        entries.clear();
        others.clear();
        (self.rows[row], self.columns[column]) = (entries, others);
    }

    fn subtract(&mut self, row: usize, factor: f64, entries: &[(usize, f64)]) {
        if entries.is_empty() {
            return;
        }
        let own = &mut self.rows[row];
        own.iter().enumerate().for_each(|(position, entry)| self.positions[entry.0] = position);
        for &(column, value) in entries {
            // A position that another row left points at another column, or at none.
            match own.get_mut(self.positions[column]).filter(|entry| entry.0 == column) {
                Some(entry) => entry.1 -= factor * value,
                None => {
                    own.push((column, -factor * value));
                    self.columns[column].push(row);
                }
            }
        }
    }
}
