//! (28), (29) and (30). All three sum the function Σ_k ϑ_k(z₀, z) of each block, which is concave and
//! homogeneous (Corollary 3.2). They differ in z₀: one in each block, one in all blocks together, or absent.

use bicut_model::{Axis, Domain, RowId, Support, VarId};
use bicut_orthogonal_hull::{Concave, Hull, InOut, Inequality, Part};
use bicut_separation::{Context, Cut, Piece, Term};

use crate::set::{Block, CoveringSet};

/// Covers the relative rounding error of slopes, none of which is negative or computed by a difference.
const ROUNDING_MARGIN: f64 = 1e-11;
/// The range of ln z₀, and of the logarithm of its price.
const LOG_RANGE: f64 = 35.0;
const BISECTIONS: usize = 28;
/// The work of evaluating one block.
const WORK_OF_A_BLOCK: u64 = 70;

/// The upper bounds of this many variables of a monomial are used, in all their subsets.
const MAX_CAPPED: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// (28).
    Plain,
    /// (29).
    Homogeneous,
    /// (30). It is the hull if there is no b and no two monomials share a variable. Otherwise b is
    /// left out, and each monomial gets its own copies of its variables.
    Monomial,
}

/// Σ_k ϑ_k for one block, in the variables z and, last, z₀.
struct Theta {
    block: Block,
    demand: f64,
    /// m_i.
    degree: f64,
}

impl Theta {
    fn new(block: Block, demand: f64) -> Self {
        let degree = block.monomials.iter().map(|(_, exponents)| exponents.iter().sum::<f64>()).fold(1.0, f64::max);
        Self { block, demand, degree }
    }

    /// For each monomial, (c Π z^a)^(1/m) and how far its degree is below m; and b·z.
    fn without_z0(&self, z: &[f64]) -> (Vec<(f64, f64)>, f64) {
        let roots = self.block.monomials.iter().map(|(c, exponents)| {
            let logarithm = c.ln() + exponents.iter().zip(z).map(|(a, z)| a * z.ln()).sum::<f64>();
            ((logarithm / self.degree).exp(), self.degree - exponents.iter().sum::<f64>())
        });
        (roots.collect(), self.block.linear.iter().zip(z).map(|(b, z)| b * z).sum())
    }

    /// ϑ_k, and its slope in z₀.
    fn at_z0(&self, (root, shortfall): (f64, f64), linear: f64, z0: f64) -> (f64, f64) {
        let denominator = self.demand * z0 + linear;
        let value = root * (((shortfall + 1.0) * z0.ln() - denominator.ln()) / self.degree).exp();
        (value, value * (shortfall + linear / denominator) / (self.degree * z0))
    }
}

impl Concave for Theta {
    fn tangent(&self, at: &[f64]) -> Vec<f64> {
        let (z, z0) = (&at[..at.len() - 1], at[at.len() - 1]);
        let ((roots, linear), mut slopes) = (self.without_z0(z), vec![0.0; at.len()]);
        for (root, (_, exponents)) in roots.into_iter().zip(&self.block.monomials) {
            let (value, in_z0) = self.at_z0(root, linear, z0);
            slopes[z.len()] += in_z0;
            for (j, &a) in exponents.iter().enumerate().filter(|(_, a)| **a > 0.0) {
                // a − b_j z_j / denominator, without the cancellation.
                let others = || (0..z.len()).filter(|&l| l != j).map(|l| self.block.linear[l] * z[l]).sum::<f64>();
                let kept = if self.block.linear[j] > 0.0 {
                    (self.demand * z0 + others()) / (self.demand * z0 + linear)
                } else {
                    1.0
                };
                slopes[j] += value * (a - 1.0 + kept) / (self.degree * z[j]);
            }
        }
        slopes
    }
}

/// Separates one inequality of one set.
pub struct Planes {
    /// The row, and the sign of its side.
    source: (RowId, f64),
    kind: Kind,
    hull: Hull<Theta>,
    variables: Vec<Vec<VarId>>,
    in_out: InOut,
}

impl Planes {
    /// With a `domain`, (30) uses its upper bounds.
    pub fn new(set: &CoveringSet, kind: Kind, domain: Option<&Domain>) -> Self {
        let blocks: Vec<Block> =
            if kind == Kind::Monomial { set.blocks.iter().flat_map(split).collect() } else { set.blocks.clone() };
        let variables = blocks.iter().map(|block| block.variables.clone()).collect();
        let part = |block: Block| {
            let capped = domain.filter(|_| kind == Kind::Monomial).map_or(Vec::new(), |domain| capped(&block, domain));
            Part::covering([block].into_iter().chain(capped).map(|block| Theta::new(block, set.demand)).collect())
        };
        let hull = Hull(blocks.into_iter().map(part).collect());
        Self { source: set.source, kind, hull, variables, in_out: InOut::default() }
    }

    pub fn separate(&mut self, context: &Context<'_>) -> Option<Cut> {
        let point = context.point;
        let at: Vec<Vec<f64>> =
            self.variables.iter().map(|ids| ids.iter().map(|id| point.variables[id.index()]).collect()).collect();
        let evaluations = if self.kind == Kind::Homogeneous { BISECTIONS * BISECTIONS } else { 1 };
        let plane = self.in_out.separate(&at, |place| {
            context.charge(WORK_OF_A_BLOCK * (evaluations * place.len()) as u64);
            tangent(&self.hull, self.kind, place)
        })?;
        let slopes = self.variables.iter().flatten().zip(plane.slopes.iter().flatten());
        let terms = slopes.map(|(&id, &slope)| Term::new(Support::single(Axis::plain(id)), [Piece::ZERO.x(slope)]));
        let cut = Cut::from_side(self.source.0, self.source.1, terms.collect(), plane.rhs - ROUNDING_MARGIN);
        (cut.scale().is_finite() && cut.separates(point)).then_some(cut)
    }
}

fn split(block: &Block) -> impl Iterator<Item = Block> {
    block.monomials.iter().map(|(c, exponents)| {
        let (variables, exponents): (Vec<VarId>, Vec<f64>) =
            block.variables.iter().zip(exponents).filter(|(_, a)| **a > 0.0).unzip();
        Block { linear: vec![0.0; variables.len()], variables, monomials: vec![(*c, exponents)] }
    })
}

/// The tightening (24) for a block of one monomial. Inside the box, that lies below each monomial in which some
/// of its variables stand at their upper bounds, so the term may be the least of their functions.
fn capped(block: &Block, domain: &Domain) -> Vec<Block> {
    let (coefficient, exponents) = &block.monomials[0];
    let subsets = 1..(1usize << exponents.len().min(MAX_CAPPED));
    let with_capped = |subset: usize| {
        let (mut coefficient, mut exponents) = (*coefficient, exponents.clone());
        for (position, id) in
            block.variables.iter().enumerate().take(MAX_CAPPED).filter(|(position, _)| subset >> position & 1 == 1)
        {
            coefficient *= domain.variables[id.index()].upper.powf(std::mem::take(&mut exponents[position]));
        }
        let is_usable = coefficient.is_normal() && exponents.iter().any(|&exponent| exponent > 0.0);
        is_usable.then(|| Block { monomials: vec![(coefficient, exponents)], ..block.clone() })
    };
    subsets.filter_map(with_capped).collect()
}

/// The tangent at z with z₀ projected out. It is valid wherever the z₀ were taken.
fn tangent(hull: &Hull<Theta>, kind: Kind, z: &[Vec<f64>]) -> Option<Inequality> {
    let z0 = if kind == Kind::Homogeneous { best_shares(hull, z) } else { vec![1.0; z.len()] };
    let extended: Vec<Vec<f64>> = z.iter().zip(z0).map(|(z, z0)| [z, &[z0][..]].concat()).collect();
    let mut plane = hull.covering_inequality(&extended)?;
    let in_z0 = plane.slopes.iter_mut().filter_map(Vec::pop);
    plane.rhs -= if kind == Kind::Homogeneous { in_z0.fold(0.0, f64::max) } else { in_z0.sum() };
    Some(plane)
}

/// The z₀ that add up to one and make the sum largest: those at which all blocks have the same slope in z₀.
fn best_shares(hull: &Hull<Theta>, z: &[Vec<f64>]) -> Vec<f64> {
    let blocks: Vec<_> =
        hull.0.iter().zip(z).map(|(part, z)| (&part.at_least_one[0], part.at_least_one[0].without_z0(z))).collect();
    let at_price = |price: f64| {
        blocks.iter().map(move |(theta, (roots, linear))| {
            let slope = |z0: f64| roots.iter().map(|&root| theta.at_z0(root, *linear, z0).1).sum::<f64>();
            crossing(-LOG_RANGE, 1.0, |z0| slope(z0) > price)
        })
    };
    at_price(crossing(-LOG_RANGE, LOG_RANGE, |price| at_price(price).sum::<f64>() > 1.0)).collect()
}

/// The number, with a logarithm between two ends, from which on a condition fails.
fn crossing(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..BISECTIONS {
        let middle = low.midpoint(high);
        *if holds(middle.exp()) { &mut low } else { &mut high } = middle;
    }
    high.exp()
}
