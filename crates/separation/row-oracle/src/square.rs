//! The minimum of any concave function over one bilinear row in two variables.
//!
//! On a box, McCormick's inequalities turn the row into a polygon, and the function is least at one
//! of its vertices. The polygon errs by the square of the box's side, so splitting converges quickly.

use bicut_model::Interval;

/// Boxes are not split below this side.
const MIN_SIDE: f64 = 1e-13;

type Pair = [f64; 2];

/// The points of the unit square at which `xy · x y + x · x + y · y` lies in `level`.
#[derive(Clone, Copy, Debug)]
pub struct Bilinear {
    /// The coefficient of the product.
    pub xy: f64,
    /// The coefficient of x.
    pub x: f64,
    /// The coefficient of y.
    pub y: f64,
    /// The values that the sum may take.
    pub level: Interval,
}

/// The result of a search.
#[derive(Clone, Copy, Debug)]
pub struct Least {
    /// No point of the set has a smaller value, unless this is the cutoff.
    pub bound: f64,
    /// The best point found below the cutoff, and its value.
    pub best: Option<(f64, Pair)>,
}

impl Bilinear {
    /// Minimises a concave function to within `tolerance`, among the points below `cutoff`.
    pub fn minimise(&self, cost: impl Fn(Pair) -> f64, cutoff: f64, tolerance: f64) -> Least {
        let (mut least, mut to_beat) = (Least { bound: cutoff, best: None }, cutoff);
        let mut level = vec![([0.0; 2], 1.0)];
        // Breadth first, so that good points prune early.
        while !level.is_empty() {
            let mut open = Vec::new();
            for (corner, side) in level {
                let vertices = self.polygon(corner, side).into_iter().map(|vertex| (cost(vertex), vertex));
                let Some((bound, vertex)) = vertices.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
                for point in self.repairs(vertex) {
                    if cost(point) < to_beat {
                        (to_beat, least.best) = (cost(point), Some((cost(point), point)));
                    }
                }
                open.push((bound, corner, side));
            }
            level = Vec::new();
            for (bound, [x, y], side) in open {
                if bound >= to_beat - tolerance || side < MIN_SIDE {
                    least.bound = least.bound.min(bound);
                } else {
                    let half = side / 2.0;
                    level.extend([[x, y], [x + half, y], [x, y + half], [x + half, y + half]].map(|at| (at, half)));
                }
            }
        }
        least
    }

    /// A row that is missed by no more than its rounding error counts as met, which errs on the safe side.
    fn slack(&self) -> f64 {
        8.0 * f64::EPSILON * (self.xy.abs() + self.x.abs() + self.y.abs())
    }

    /// A square, cut by the planes that lie above the sum for its lower level and below it for its upper one.
    fn polygon(&self, [left, bottom]: Pair, side: f64) -> Vec<Pair> {
        let corners = [[left, bottom], [left + side, bottom], [left + side, bottom + side], [left, bottom + side]];
        let mut polygon = corners.to_vec();
        for (position, [a, b]) in corners.into_iter().enumerate() {
            // The plane touches the product at the corner: from below at the even ones, from above at the odd.
            let plane = |[x, y]: Pair| self.xy * (b * x + a * y - a * b) + self.x * x + self.y * y;
            let is_above = (position % 2 == 1) == (self.xy >= 0.0);
            let (sign, end) = if is_above { (1.0, self.level.lower) } else { (-1.0, self.level.upper) };
            if end.is_finite() {
                polygon = clip(&polygon, |point| sign * (plane(point) - end) + self.slack());
            }
        }
        polygon
    }

    /// Points of the set that share a coordinate with a point near it.
    fn repairs(&self, [x, y]: Pair) -> impl Iterator<Item = Pair> {
        let sum = self.xy * x * y + self.x * x + self.y * y;
        let target = self.level.nearest(sum);
        let points = [
            (self.level.distance(sum) <= 2.0 * self.slack()).then_some([x, y]),
            Some([(target - self.y * y) / (self.xy * y + self.x), y]),
            Some([x, (target - self.x * x) / (self.xy * x + self.y)]),
        ];
        points.into_iter().flatten().filter(|point| point.iter().all(|at| (0.0..=1.0).contains(at)))
    }
}

/// The part of a convex polygon where an affine function is at least zero.
fn clip(polygon: &[Pair], function: impl Fn(Pair) -> f64) -> Vec<Pair> {
    let mut kept = Vec::with_capacity(polygon.len() + 1);
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        let (start, end) = (function(from), function(to));
        kept.extend((start >= 0.0).then_some(from));
        if (start >= 0.0) != (end >= 0.0) {
            kept.push([0, 1].map(|axis| from[axis] + start / (start - end) * (to[axis] - from[axis])));
        }
    }
    kept
}
