//! A minimal cover, its seed inequality, and the lifting function with its bound. Numbered as in Gu,
//! Dey and Richard, Lifting convex inequalities for bipartite bilinear programs.

use bicut_basics::tolerance::TIE;
use bicut_row_oracle::Knapsack;

/// The most nodes for one value of φ. Covers of up to 20 members cannot need more.
const MAX_NODES: usize = 2_000_000;

/// The constants of Theorem 5.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slopes {
    /// Δ.
    pub excess: f64,
    /// a_i₀: the smallest member of the cover above Δ, or infinity if there is none.
    pub smallest_above: f64,
    /// l₊.
    pub steep: f64,
    /// l₋.
    pub gentle: f64,
}

impl Slopes {
    pub fn new(members: impl Iterator<Item = f64>, excess: f64) -> Self {
        let smallest_above = members.filter(|&a| a > excess + TIE).fold(f64::INFINITY, f64::min);
        let gentle = 1.0 / excess;
        let steep = if smallest_above.is_finite() {
            gentle * (1.0 + (smallest_above / (smallest_above - excess)).sqrt())
        } else {
            gentle
        };
        Self { excess, smallest_above, steep, gentle }
    }

    /// The weight of √(xy) for a member, √a / (√a − √(a − Δ)), in a form that does not cancel for small Δ.
    pub fn weight(&self, a: f64) -> f64 {
        if a > self.excess + TIE { (a + (a * (a - self.excess)).sqrt()) / self.excess } else { 1.0 }
    }
}

/// Coefficients that cover a right-hand side, and no longer do without any one of them (Definition 4).
#[derive(Clone, Debug)]
pub struct MinimalCover {
    pub(crate) members: Vec<f64>,
    pub(crate) slopes: Slopes,
}

impl MinimalCover {
    /// The cover, if the members are a minimal one of `rhs`.
    pub fn new(members: Vec<f64>, rhs: f64) -> Option<Self> {
        let excess = members.iter().sum::<f64>() - rhs;
        let is_minimal = rhs > 0.0 && excess > 0.0 && members.iter().all(|&a| a >= excess - TIE);
        is_minimal.then(|| Self { slopes: Slopes::new(members.iter().copied(), excess), members })
    }

    /// d.
    pub fn rhs(&self) -> f64 {
        self.members.iter().sum::<f64>() - self.slopes.excess
    }

    /// φ(δ) of Definition 3: the most by which the seed inequality is missed when the right-hand side
    /// falls by δ. It is exact, by the row oracle, and an upper bound if a huge cover exhausts that.
    pub fn lifting_function(&self, delta: f64) -> f64 {
        let weights: Vec<f64> = self.members.iter().map(|&a| self.slopes.weight(a)).collect();
        let mut knapsack = Knapsack::default();
        self.members.iter().zip(&weights).for_each(|(&a, &weight)| knapsack.add_item([(0.0, -weight), (a, 0.0)]));
        let between = |member: usize, level: f64| weights[member] * ((level / self.members[member]).sqrt() - 1.0);
        -1.0 - knapsack.minimise(self.rhs() - delta, f64::INFINITY, MAX_NODES, between).bound
    }

    /// ψ(δ) of Theorem 5, which is subadditive and at least φ(δ).
    pub fn subadditive_bound(&self, delta: f64) -> f64 {
        let Slopes { excess, steep, gentle, .. } = self.slopes;
        if delta >= 0.0 { steep * delta } else { (gentle * delta).min(steep * (delta + excess) - 1.0) }
    }
}
