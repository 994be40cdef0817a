//! One term of a row, in coordinates that are at least zero and in which more never hurts: if a
//! point is in the hull, so is any valid point above it. Cuts then have non-negative prices.

use bicut_model::{Block, Interval, PairCost, Point, Support};
use bicut_row_oracle::{corners, least_at_level};
use bicut_separation::{Piece, Term};

/// Coordinates or prices of one item; those past its width are zero.
pub type Vector = [f64; 4];

/// An item's activity runs from zero to `size`.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    pub size: f64,
    pub shape: Shape,
}

#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Coordinates z, the share of the activity, and s, the cost above the secant of f.
    Pair(Pair),
    /// Coordinates are the weights of the corners of the McCormick tetrahedron. `least` is the
    /// block's smallest activity.
    General { block: Block, least: f64 },
    /// Several terms of a long row, seen only through z.
    Sum,
}

/// A product-only pair whose product is `start + z · run`.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    support: Support,
    cost: PairCost,
    start: f64,
    run: f64,
    /// The secant is `base + z · rise`.
    base: f64,
    rise: f64,
    /// s is the cost above the secant times this factor.
    per_cost: f64,
}

impl Pair {
    fn s(&self, cost: f64, z: f64) -> f64 {
        ((cost - self.base - z * self.rise) * self.per_cost).max(0.0)
    }

    fn least_s(&self, z: f64) -> f64 {
        self.s(self.cost.least(self.start + z * self.run), z)
    }
}

impl Item {
    /// A product-only pair whose product lies in `range`, and the smallest activity of its term.
    pub fn pair(block: &Block, cost: PairCost, range: Interval) -> (Self, f64) {
        let (start, end) = if block.xy > 0.0 { (range.lower, range.upper) } else { (range.upper, range.lower) };
        let (run, base) = (end - start, cost.least(start));
        let per_cost = if cost.x + cost.y > 0.0 { 1.0 / ((cost.x + cost.y) * run.abs()) } else { 0.0 };
        let pair = Pair { support: block.support, cost, start, run, base, rise: cost.least(end) - base, per_cost };
        (Self { size: block.xy * run, shape: Shape::Pair(pair) }, block.xy * start)
    }

    /// Any block, and its smallest activity.
    pub fn general(block: &Block) -> (Self, f64) {
        let range = corners(block)
            .map(|(activity, _)| Interval::point(activity))
            .reduce(Interval::hull)
            .unwrap_or(Interval::UNIT);
        (Self { size: range.width(), shape: Shape::General { block: *block, least: range.lower } }, range.lower)
    }

    /// The number of coordinates.
    pub fn width(&self) -> usize {
        match &self.shape {
            Shape::Pair(_) => 2,
            Shape::General { block, .. } => corners(block).count(),
            Shape::Sum => 1,
        }
    }

    /// The activity and the coordinates of each corner.
    pub fn corners(&self) -> impl Iterator<Item = (f64, Vector)> {
        let mut all = [(0.0, [0.0; 4]), (self.size, [1.0, 0.0, 0.0, 0.0]), (0.0, [0.0; 4]), (0.0, [0.0; 4])];
        let mut count = 2;
        if let Shape::General { block, least } = &self.shape {
            count = self.width();
            all.iter_mut()
                .zip(corners(block))
                .for_each(|(slot, (activity, [x, y]))| *slot = (activity - least, weights([x, y, x * y])));
        }
        all.into_iter().take(count)
    }

    /// The coordinates of the corner with the most activity.
    pub fn top(&self) -> Vector {
        self.corners().max_by(|a, b| a.0.total_cmp(&b.0)).map_or([0.0; 4], |corner| corner.1)
    }

    /// The price and the coordinates of the cheapest true point with this activity.
    pub fn cheapest_at(&self, prices: &Vector, level: f64) -> Option<(f64, Vector)> {
        let z = level / self.size;
        match &self.shape {
            Shape::Pair(pair) => {
                let s = pair.least_s(z);
                Some((prices[0] * z + prices[1] * s, [z, s, 0.0, 0.0]))
            }
            Shape::General { block, least } => {
                let (price, [x, y]) = least_at_level(block, &interpolation(block, prices), level + least)?;
                Some((price, weights([x, y, x * y])))
            }
            Shape::Sum => Some((prices[0] * z, [z, 0.0, 0.0, 0.0])),
        }
    }

    /// Where a point of the relaxation lies.
    pub fn locate(&self, point: &Point) -> Location {
        match &self.shape {
            Shape::Pair(pair) => {
                let [x, y, w] = pair.support.coordinates(point);
                let z = ((w - pair.start) / pair.run).clamp(0.0, 1.0);
                let s = pair.s(pair.cost.x * x + pair.cost.y * y, z);
                Location { coordinates: [z, s, 0.0, 0.0], share: z, error: (pair.least_s(z) - s).max(0.0) }
            }
            Shape::General { block, least } => {
                let [x, y, w] = block.support.coordinates(point);
                let fraction = |binary: bool, value: f64| if binary { value.min(1.0 - value) } else { 0.0 };
                let error = (w - x * y)
                    .abs()
                    .max(fraction(block.support.x.binary, x))
                    .max(fraction(block.support.y.is_some_and(|y| y.0.binary), y));
                let share = (block.xy * w + block.x * x + block.y * y - least) / self.size;
                Location { coordinates: weights([x, y, w]).map(|weight| weight.max(0.0)), share, error }
            }
            Shape::Sum => Location::default(),
        }
    }

    /// The term that is `prices · coordinates`.
    pub fn term(&self, prices: &Vector) -> Option<Term> {
        match &self.shape {
            Shape::Pair(pair) => {
                let on_cost = prices[1] * pair.per_cost;
                let on_product = (prices[0] - on_cost * pair.rise) / pair.run;
                let piece = Piece::ZERO.x(on_cost * pair.cost.x).y(on_cost * pair.cost.y).xy(on_product);
                Some(Term::new(pair.support, [piece.constant(-on_cost * pair.base - on_product * pair.start)]))
            }
            Shape::General { block, .. } => Some(Term::new(block.support, [interpolation(block, prices)])),
            Shape::Sum => None,
        }
    }

    /// The prices at which the item costs `price` times its activity.
    pub fn prices_of_activity(&self, price: f64) -> Vector {
        let mut prices = [0.0; 4];
        for (activity, coordinates) in self.corners() {
            prices.iter_mut().zip(coordinates).for_each(|(slot, coordinate)| *slot += price * activity * coordinate);
        }
        prices
    }
}

/// A point of the relaxation, as one item sees it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Location {
    pub coordinates: Vector,
    /// The activity, as a share of the item's size.
    pub share: f64,
    /// How far the point is from being a true one: zero if its product and its integers are right.
    pub error: f64,
}

/// The weights of the corners (0, 1), (1, 1), (0, 0) and (1, 0), in the oracle's order.
fn weights([x, y, w]: [f64; 3]) -> Vector {
    [y - w, w, 1.0 - x - y + w, x - w]
}

/// The piece that has the given prices at the corners.
fn interpolation(block: &Block, &[at_01, at_11, at_00, at_10]: &Vector) -> Piece {
    match block.support.y {
        Some(_) => Piece::ZERO.constant(at_00).x(at_10 - at_00).y(at_01 - at_00).xy(at_11 - at_10 - at_01 + at_00),
        None => Piece::ZERO.constant(at_01).xy(at_11 - at_01),
    }
}
