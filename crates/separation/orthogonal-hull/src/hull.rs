//! The set X of (2), and its separation.

/// A concave, positively homogeneous function of the variables of one part.
pub trait Concave {
    /// The slopes of a linear function above it, which touches it at a point where it is differentiable.
    fn tangent(&self, at: &[f64]) -> Vec<f64>;
}

/// A linear function, by its slopes.
#[derive(Clone, Debug, PartialEq)]
pub struct Linear(pub Vec<f64>);

impl Concave for Linear {
    fn tangent(&self, _: &[f64]) -> Vec<f64> {
        self.0.clone()
    }
}

/// One of the sets: A_i of (1).
#[derive(Clone, Debug)]
pub struct Part<F> {
    /// The functions t, which are at least one on it.
    pub at_least_one: Vec<F>,
    /// The functions v, which are at least minus one on it.
    pub at_least_minus_one: Vec<F>,
    /// The functions w, which are at least zero on it.
    pub at_least_zero: Vec<F>,
}

impl<F> Part<F> {
    /// A set of the covering type, which has only functions t.
    pub fn covering(at_least_one: Vec<F>) -> Self {
        Self { at_least_one, at_least_minus_one: Vec::new(), at_least_zero: Vec::new() }
    }
}

/// Σ slopes · z ≥ rhs, with one list of slopes for each part. An empty list stands for zeros.
#[derive(Clone, Debug, PartialEq)]
pub struct Inequality {
    /// By part.
    pub slopes: Vec<Vec<f64>>,
    /// The right-hand side.
    pub rhs: f64,
}

impl Inequality {
    /// By how much a point, given by part, misses it.
    pub fn violation(&self, point: &[Vec<f64>]) -> f64 {
        self.rhs - self.slopes.iter().zip(point).map(|(slopes, at)| dot(slopes, at)).sum::<f64>()
    }
}

fn dot(slopes: &[f64], at: &[f64]) -> f64 {
    slopes.iter().zip(at).map(|(slope, at)| slope * at).sum()
}

/// The tangent that is lowest at a point.
fn lowest<F: Concave>(functions: &[F], at: &[f64]) -> Option<Vec<f64>> {
    functions.iter().map(|function| function.tangent(at)).min_by(|a, b| dot(a, at).total_cmp(&dot(b, at)))
}

/// The closed convex hull of the union of some parts.
#[derive(Clone, Debug)]
pub struct Hull<F>(pub Vec<Part<F>>);

impl<F: Concave> Hull<F> {
    /// The sum Σ t ≥ 1 that is tightest at a point, unless a part has no function t.
    pub fn covering_inequality(&self, point: &[Vec<f64>]) -> Option<Inequality> {
        let slopes = self.0.iter().zip(point).map(|(part, at)| lowest(&part.at_least_one, at));
        Some(Inequality { slopes: slopes.collect::<Option<_>>()?, rhs: 1.0 })
    }

    /// The inequality of (2) that a point misses most, as its tangent there; `None` if the point is in the hull.
    pub fn separate(&self, point: &[Vec<f64>]) -> Option<Inequality> {
        // The worst subset for Σ v ≥ −1 is that of the negative terms.
        let negative = self.0.iter().zip(point).map(|(part, at)| {
            lowest(&part.at_least_minus_one, at).filter(|slopes| dot(slopes, at) < 0.0).unwrap_or_default()
        });
        let packing = Inequality { slopes: negative.collect(), rhs: -1.0 };
        let own = self.0.iter().zip(point).enumerate().flat_map(|(position, (part, at))| {
            let (t, v) = (lowest(&part.at_least_one, at), lowest(&part.at_least_minus_one, at));
            let sum = t.as_ref().zip(v).map(|(t, v)| t.iter().zip(v).map(|(t, v)| t + v).collect());
            [sum, t, lowest(&part.at_least_zero, at)].into_iter().flatten().map(move |own| {
                let mut slopes = vec![Vec::new(); point.len()];
                slopes[position] = own;
                Inequality { slopes, rhs: 0.0 }
            })
        });
        let all = self.covering_inequality(point).into_iter().chain([packing]).chain(own);
        all.filter(|cut| cut.violation(point) > 0.0).max_by(|a, b| a.violation(point).total_cmp(&b.violation(point)))
    }
}
