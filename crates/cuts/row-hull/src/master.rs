//! The master problem: how far the target must be raised, along a direction, to lie above a convex
//! combination of the known points.
//!
//! That is the value of a matrix game. With the payoffs shifted to be positive it is the packing LP
//! max Σλ, Mλ ≤ 1, whose slack basis is feasible; a dense revised simplex takes a microsecond a pivot.
//! Nothing here affects validity: poor prices only make a weak cut.

const PIVOT_TOLERANCE: f64 = 1e-9;
const OPTIMALITY_TOLERANCE: f64 = 1e-10;

#[derive(Default)]
pub struct Master {
    target: Vec<f64>,
    direction: Vec<f64>,
    shift: f64,
    /// M, one point after another.
    payoffs: Vec<f64>,
    /// The inverse of the basis, by rows.
    inverse: Vec<f64>,
    /// The point that is basic in each row, or `None` for a slack.
    basis: Vec<Option<usize>>,
    values: Vec<f64>,
    duals: Vec<f64>,
    column: Vec<f64>,
    pivot_row: Vec<f64>,
}

impl Master {
    /// Starts anew, without points, from each coordinate's target and positive direction.
    pub fn reset(&mut self, coordinates: impl Iterator<Item = (f64, f64)>) {
        (self.target, self.direction) = coordinates.map(|(x, d)| (on_grid(x), on_grid(d))).unzip();
        let size = self.target.len();
        self.shift = 0.1 + self.target.iter().zip(&self.direction).map(|(x, d)| x / d).fold(0.0, f64::max);
        self.payoffs.clear();
        self.inverse.clear();
        self.inverse.resize(size * size, 0.0);
        self.inverse.iter_mut().step_by(size + 1).for_each(|diagonal| *diagonal = 1.0);
        self.basis = vec![None; size];
        // Distinct right-hand sides keep the simplex from cycling.
        self.values = (0..size).map(|row| 1.0 + 1e-9 * (row as f64).sqrt().fract()).collect();
        self.duals = vec![0.0; size];
    }

    pub fn add_point(&mut self, point: impl Iterator<Item = f64>) {
        let shift = self.shift;
        self.payoffs
            .extend(point.zip(&self.target).zip(&self.direction).map(|((p, x), d)| (on_grid(p) - x) / d + shift));
    }

    /// The points, by the order of their addition, that the last combination uses.
    pub fn used_points(&self) -> impl Iterator<Item = usize> + '_ {
        self.basis.iter().flatten().copied()
    }

    /// The distance: every known point costs at least this much more than the target at `prices`.
    pub fn solve(&mut self) -> Option<f64> {
        let size = self.target.len();
        for _ in 0..20 * size {
            let slacks = self.duals.iter().enumerate().map(|(row, &dual)| (-dual, Entering::Slack(row)));
            let points = self
                .payoffs
                .chunks_exact(size)
                .enumerate()
                .map(|(index, payoff)| (1.0 - dot(&self.duals, payoff), Entering::Point(index)));
            let (gain, entering) = slacks.chain(points).reduce(|a, b| if b.0 > a.0 { b } else { a })?;
            if gain <= OPTIMALITY_TOLERANCE {
                break;
            }
            self.pivot(entering, gain)?;
        }
        let total: f64 = self.duals.iter().sum();
        (total > 0.0).then(|| 1.0 / total - self.shift)
    }

    /// The prices of the coordinates, scaled so that the direction costs one.
    pub fn prices(&self) -> impl Iterator<Item = f64> + '_ {
        let total: f64 = self.duals.iter().sum();
        self.duals
            .iter()
            .zip(&self.direction)
            .map(move |(&dual, d)| if dual > PIVOT_TOLERANCE { dual / (total * d) } else { 0.0 })
    }

    fn pivot(&mut self, entering: Entering, gain: f64) -> Option<()> {
        let size = self.target.len();
        self.column.clear();
        self.column.extend(self.inverse.chunks_exact(size).map(|row| match entering {
            Entering::Slack(index) => row[index],
            Entering::Point(index) => dot(row, &self.payoffs[index * size..][..size]),
        }));
        let ratios = (0..size)
            .filter(|&row| self.column[row] > PIVOT_TOLERANCE)
            .map(|row| (self.values[row].max(0.0) / self.column[row], row));
        let (step, leaving) = ratios.reduce(|a, b| if b.0 < a.0 { b } else { a })?;

        let reciprocal = 1.0 / self.column[leaving];
        self.pivot_row.clear();
        self.pivot_row.extend(self.inverse[leaving * size..][..size].iter().map(|entry| entry * reciprocal));
        for ((row, value), &factor) in self.inverse.chunks_exact_mut(size).zip(&mut self.values).zip(&self.column) {
            add_multiple(row, -factor, &self.pivot_row);
            *value -= factor * step;
        }
        self.inverse[leaving * size..][..size].copy_from_slice(&self.pivot_row);
        self.values[leaving] = step;
        add_multiple(&mut self.duals, gain, &self.pivot_row);
        self.basis[leaving] = if let Entering::Point(index) = entering { Some(index) } else { None };
        Some(())
    }
}

#[derive(Clone, Copy)]
enum Entering {
    Slack(usize),
    Point(usize),
}

/// The game is degenerate, so the last bits of its data would decide which prices come out. Without
/// them, a row and a multiple of it get the same cuts.
fn on_grid(value: f64) -> f64 {
    // Floats near this number are 2⁻²⁷ apart.
    const COARSE: f64 = (3 << 24) as f64;
    (value + COARSE) - COARSE
}

/// Four running sums, so that the compiler may use vector instructions.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

fn add_multiple(to: &mut [f64], factor: f64, from: &[f64]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor * from);
}
