//! The inverse of a sparse kernel: its triangular factors, and a term of rank one for each pivot since.
//!
//! The rows and the columns of that inverse are its *lines*. They are numbered in the order of the elimination, and then
//! as they join the kernel. The line of one that has left stays, and is not looked at.

use crate::accumulator::{Accumulator, NOISE, Sparse};
use crate::kernel::Exchange;
use crate::markowitz::{Elimination, Entry};

const NOWHERE: usize = usize::MAX;
/// A solve does not pass on a smaller value.
const NEGLIGIBLE: f64 = NOISE / 100.0;

/// A triangular matrix with ones on its diagonal, as the steps of a solve.
#[derive(Clone)]
struct Triangle {
    /// Where the entries of each line start, and where the last ones end.
    starts: Vec<u32>,
    entries: Vec<(u32, f64)>,
}

impl Triangle {
    /// Each entry is the line that is read, the line that is changed, and its value.
    fn new(side: usize, entries: impl Iterator<Item = Entry> + Clone) -> Self {
        let mut starts = vec![0; side + 1];
        entries.clone().for_each(|(line, ..)| starts[line] += 1);
        (0..side).for_each(|line| starts[line + 1] += starts[line]);
        let mut sorted = vec![(0, 0.0); starts[side] as usize];
        for (line, other, value) in entries {
            starts[line] -= 1;
            sorted[starts[line] as usize] = (other as u32, value);
        }
        Self { starts, entries: sorted }
    }

    /// Returns the effort.
    fn pass_on(&self, line: usize, value: f64, vector: &mut Accumulator) -> u64 {
        if value.abs() <= NEGLIGIBLE {
            return 2;
        }
        let entries = &self.entries[self.starts[line] as usize..self.starts[line + 1] as usize];
        entries.iter().for_each(|&(other, entry)| vector.add(other as usize, -entry * value));
        6 + 3 * entries.len() as u64 / 2
    }
}

/// A factor of a term of rank one, by line, both in full and as a list.
#[derive(Clone)]
struct Term {
    values: Vec<f64>,
    entries: Sparse,
}

/// The rows of the kernel, or its columns.
#[derive(Clone)]
struct Side {
    /// The line of each slot, and the slot of each line.
    lines: Vec<usize>,
    slots: Vec<usize>,
    /// The two halves of the solve that takes a vector of this side.
    forward: Triangle,
    backward: Triangle,
    terms: Vec<Term>,
}

impl Side {
    fn new(side: usize, forward: Triangle, backward: Triangle) -> Self {
        Self { lines: Vec::from_iter(0..side), slots: Vec::from_iter(0..side), forward, backward, terms: Vec::new() }
    }

    fn by_line(&self, by_slot: &[(usize, f64)], factor: f64) -> Sparse {
        by_slot.iter().map(|&(slot, value)| (self.lines[slot], factor * value)).collect()
    }

    /// Takes its factor of a new term. A line may join with the entry `own`, and a slot may be freed.
    fn exchange(&mut self, mut entries: Sparse, own: Option<f64>, freed: Option<usize>) {
        if let Some(own) = own {
            entries.push((self.slots.len(), own));
            self.slots.push(self.lines.len());
            self.lines.push(self.slots.len() - 1);
        }
        let mut values = vec![0.0; self.slots.len()];
        entries.iter().for_each(|&(line, value)| values[line] = value);
        self.terms.push(Term { values, entries });
        if let Some(slot) = freed {
            self.slots[self.lines[self.lines.len() - 1]] = slot;
            self.slots[self.lines.swap_remove(slot)] = NOWHERE;
        }
    }
}

#[derive(Clone)]
pub struct Factored {
    rows: Side,
    columns: Side,
    /// Those of the pivots.
    reciprocals: Vec<f64>,
    /// The effort of the elimination.
    first_effort: u64,
    scratch: Scratch,
}

/// What a solve changes.
#[derive(Clone, Default)]
struct Scratch {
    vector: Accumulator,
    /// The effort that the terms have added to the solves.
    added_effort: u64,
}

impl Factored {
    /// The slots are the pivots' numbers. `shape` is that of the matrix that was eliminated.
    pub fn new(done: &Elimination, shape: (usize, usize), effort: &mut u64) -> Self {
        let side = done.pivots.len();
        let (mut row_lines, mut column_lines) = (vec![NOWHERE; shape.0], vec![NOWHERE; shape.1]);
        for (line, &(row, column, _)) in done.pivots.iter().enumerate() {
            (row_lines[row], column_lines[column]) = (line, line);
        }
        let has_pivots = |entry: &Entry| entry.0 != NOWHERE && entry.1 != NOWHERE;
        let lower = done.lower.iter().map(|&(row, line, value)| (row_lines[row], line, value)).filter(has_pivots);
        let upper = done.upper.iter().map(|&(line, column, value)| (line, column_lines[column], value));
        let upper = upper.filter(has_pivots);
        let transposed = |(row, column, value): Entry| (column, row, value);
        let first_effort = done.effort + (10 * side + 8 * (done.lower.len() + done.upper.len())) as u64;
        *effort += first_effort;
        Self {
            rows: Side::new(
                side,
                Triangle::new(side, lower.clone().map(transposed)),
                Triangle::new(side, upper.clone().map(transposed)),
            ),
            columns: Side::new(side, Triangle::new(side, upper), Triangle::new(side, lower)),
            reciprocals: done.pivots.iter().map(|pivot| 1.0 / pivot.2).collect(),
            first_effort,
            scratch: Scratch::default(),
        }
    }

    /// Whether new factors would have cost less than the terms have.
    pub fn is_stale(&self) -> bool {
        self.scratch.added_effort > self.first_effort
    }

    pub fn response(&mut self, changes: &[(usize, f64)], effort: &mut u64) -> Sparse {
        self.scratch.solve((&self.rows, &self.columns), &self.reciprocals, changes, effort)
    }

    pub fn sensitivity(&mut self, terms: &[(usize, f64)], effort: &mut u64) -> Sparse {
        self.scratch.solve((&self.columns, &self.rows), &self.reciprocals, terms, effort)
    }

    pub fn sensitivity_of(&self, slot: usize) -> Sparse {
        Scratch::default().solve((&self.columns, &self.rows), &self.reciprocals, &[(slot, 1.0)], &mut 0)
    }

    /// The inverse loses the response times the sensitivity, over the pivot. In that, a column that enters has the
    /// response 1, and a row that becomes tight has the sensitivity −1.
    pub fn exchange(&mut self, change: &Exchange<'_>, effort: &mut u64) {
        let &Exchange { sensitivity, response, pivot, loosened_row, leaving_column } = change;
        let (of_columns, of_rows) = (self.columns.by_line(response, 1.0), self.rows.by_line(sensitivity, 1.0 / pivot));
        self.columns.exchange(of_columns, loosened_row.is_none().then_some(1.0), leaving_column);
        self.rows.exchange(of_rows, leaving_column.is_none().then_some(-1.0 / pivot), loosened_row);
        *effort += (self.reciprocals.len() / 4 + sensitivity.len() + response.len()) as u64;
    }
}

impl Scratch {
    /// The inverse, or its transpose, times a vector. Both vectors are by slot.
    fn solve(
        &mut self,
        (from, to): (&Side, &Side),
        reciprocals: &[f64],
        given: &[(usize, f64)],
        effort: &mut u64,
    ) -> Sparse {
        let (vector, given, side) = (&mut self.vector, from.by_line(given, 1.0), reciprocals.len());
        vector.fit(from.slots.len().max(to.slots.len()));
        given.iter().for_each(|&(line, value)| vector.add(line, value));
        let mut added = 0;
        let times_given = |term: &Term| {
            let (list, values) = match term.entries.len() < given.len() {
                true => (&term.entries, vector.values()),
                false => (&given, &term.values[..]),
            };
            added += 5 + list.len() as u64 / 2;
            list.iter().map(|&(line, value)| value * values.get(line).unwrap_or(&0.0)).sum::<f64>()
        };
        let factors = Vec::from_iter(from.terms.iter().map(times_given));
        vector.sweep_up(|vector, line| match reciprocals.get(line) {
            Some(&reciprocal) => {
                *effort += from.forward.pass_on(line, vector.values()[line], vector);
                vector.set(line, vector.values()[line] * reciprocal);
            }
            None => vector.set(line, 0.0),
        });
        vector.sweep_down(|vector, line| *effort += from.backward.pass_on(line, vector.values()[line], vector));
        let terms = factors.iter().zip(&to.terms).filter(|(factor, _)| factor.abs() > NEGLIGIBLE);
        added += vector.add_multiples(terms.map(|(factor, term)| (-factor, &term.entries)));
        let mut result = Vec::new();
        let slot_of = |line: usize| to.slots.get(line).copied().unwrap_or(NOWHERE);
        vector.drain_into(&mut result, |line| (slot_of(line), slot_of(line) != NOWHERE));
        self.added_effort += added;
        *effort += added + (100 + side / 16 + given.len() + result.len()) as u64;
        result
    }
}
