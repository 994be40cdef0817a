//! A sum of sparse vectors, at a cost that follows their entries and not their length.

/// A smaller entry is a zero that rounding has blurred.
pub const NOISE: f64 = 1e-14;
const WORD: usize = u64::BITS as usize;

/// The positions and the values of a vector's entries.
pub type Sparse = Vec<(usize, f64)>;

/// It is all zero between two uses.
#[derive(Clone, Default)]
pub struct Accumulator {
    values: Vec<f64>,
    /// A bit for each position that may not be zero.
    marks: Vec<u64>,
}

impl Accumulator {
    /// Makes room for at least this many positions.
    pub fn fit(&mut self, length: usize) {
        self.marks.resize(length.div_ceil(WORD), 0);
        self.values.resize(WORD * self.marks.len(), 0.0);
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn add(&mut self, position: usize, value: f64) {
        self.values[position] += value;
        self.marks[position / WORD] |= 1 << (position % WORD);
    }

    /// For a position that is marked.
    pub fn set(&mut self, position: usize, value: f64) {
        self.values[position] = value;
    }

    /// Adds multiples of some vectors, and returns the effort.
    pub fn add_multiples<'v>(&mut self, terms: impl Iterator<Item = (f64, &'v Sparse)> + Clone) -> u64 {
        let (count, entries) = terms.clone().fold((0, 0), |(count, entries), term| (count + 1, entries + term.1.len()));
        if entries < self.values.len() {
            terms.for_each(|(factor, vector)| vector.iter().for_each(|&(position, a)| self.add(position, factor * a)));
            return (5 * count + 2 * entries) as u64;
        }
        // Marking each of so many entries would cost more than looking at all positions.
        self.marks.fill(u64::MAX);
        terms.for_each(|(factor, vector)| vector.iter().for_each(|&(position, a)| self.values[position] += factor * a));
        (5 * count + (entries + self.values.len()) / 2) as u64
    }

    /// Visits the marked positions upwards, also those that a visit marks further up.
    pub fn sweep_up(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for word in 0..self.marks.len() {
            let mut open = u64::MAX;
            while self.marks[word] & open != 0 {
                let bit = (self.marks[word] & open).trailing_zeros() as usize;
                open = !1 << bit;
                visit(self, WORD * word + bit);
            }
        }
    }

    /// Likewise downwards.
    pub fn sweep_down(&mut self, mut visit: impl FnMut(&mut Self, usize)) {
        for word in (0..self.marks.len()).rev() {
            let mut open = u64::MAX;
            while self.marks[word] & open != 0 {
                let bit = (self.marks[word] & open).ilog2() as usize;
                open = (1 << bit) - 1;
                visit(self, WORD * word + bit);
            }
        }
    }

    /// Empties it into a list. `place` gives an entry's position there, and whether it is wanted.
    pub fn drain_into(&mut self, list: &mut Sparse, place: impl Fn(usize) -> (usize, bool)) {
        let mut count = list.len();
        list.resize(count + self.marks.iter().map(|word| word.count_ones() as usize).sum::<usize>(), (0, 0.0));
        for (word, values) in self.values.as_chunks_mut::<WORD>().0.iter_mut().enumerate() {
            let (start, mut bits) = (WORD * word, std::mem::take(&mut self.marks[word]));
            while bits != 0 {
                let bit = bits.trailing_zeros() as usize;
                let (value, (position, is_wanted)) = (std::mem::take(&mut values[bit]), place(start + bit));
                // Each entry is written, and then kept or not: a branch here would often be mispredicted.
                list[count] = (position, value);
                count += usize::from((value.abs() > NOISE) & is_wanted);
                bits &= bits - 1;
            }
        }
        list.truncate(count);
    }

    pub fn clear(&mut self) {
        for (word, values) in self.marks.iter_mut().zip(self.values.as_chunks_mut::<WORD>().0) {
            if std::mem::take(word) != 0 {
                values.fill(0.0);
            }
        }
    }
}

/// The entries of a vector that are not noise.
pub fn entries_of(values: &[f64]) -> Sparse {
    let (mut list, mut count) = (vec![(0, 0.0); values.len()], 0);
    for (position, &value) in values.iter().enumerate() {
        list[count] = (position, value);
        count += usize::from(value.abs() > NOISE);
    }
    list.truncate(count);
    list
}
