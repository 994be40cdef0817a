//! The search of the rule `row`: each block takes a corner, except one, which may lie anywhere on a patch.
//!
//! Activities are rounded up and costs down onto a fine grid, which can only lower the minimum. The search then needs only integers.

use dashu_int::ops::{BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::Checked;
use crate::number::{Number, magnitude};
use crate::work::Work;

/// All activities and costs together take up to 2 to the power of this many steps of the grid.
const GRID_BITS: usize = 96;
/// A rate has this many binary places, and is at most `MAX_RATE`.
const RATE_BITS: usize = 20;
const MAX_RATE: i128 = 256 << RATE_BITS;
/// A longer or deeper search gives the bound of the linear relaxation.
const MAX_NODES: usize = 200_000;
const MAX_DEPTH: usize = 200;

pub struct Table {
    /// The activity and the cost at each corner.
    pub corners: Vec<[Number; 2]>,
    /// The corners (0, 0), (1, 0), (0, 1) and (1, 1) of the squares on which both are bilinear.
    pub patches: Vec<[usize; 4]>,
}

#[derive(Clone, Copy, Default)]
struct Point {
    activity: i128,
    cost: i128,
}

struct Block {
    patches: Vec<[Point; 4]>,
    /// The corner at which the cost less the activity is least.
    favourite: Point,
    /// The activity of the cheapest corner, and the largest one.
    useful: [i128; 2],
    has_moved: bool,
}

/// A change of one block from its favourite to another corner.
#[derive(Clone, Copy)]
struct Move {
    block: usize,
    change: Point,
    /// At most what the cost less the activity rises by, for each unit by which the activity changes.
    rate: i128,
}

struct Search<'w> {
    blocks: Vec<Block>,
    /// By rising rate.
    moves: Vec<Move>,
    /// How far one block can lower and raise its activity.
    reach: [i128; 2],
    best: i128,
    nodes: usize,
    work: &'w mut Work,
}

/// A lower bound on the cost of the points that meet the demand. It need not be more than the goal.
pub fn minimum(tables: &[Table], demand: &Number, goal: &Number, work: &mut Work) -> Checked<Number> {
    let price = price(tables, demand);
    let largest =
        |table: &Table| table.corners.iter().map(|[a, cost]| magnitude(&(a * &price)).max(magnitude(cost))).max();
    let size = tables.iter().filter_map(largest).chain([magnitude(&(demand * &price)), magnitude(goal)]).max();
    let size = size.unwrap_or_default() * Number::from(tables.len() + 2);
    let power = |bits: usize| Number::from(UBig::ONE << bits);
    let scale = power(GRID_BITS + size.denominator().bit_len()) / power(size.numerator().bit_len() + 1);
    let of_activity = &scale * price;

    let mut search = Search {
        blocks: Vec::new(),
        moves: Vec::new(),
        reach: [0; 2],
        best: whole((goal * &scale).ceil()),
        nodes: 0,
        work,
    };
    for table in tables {
        let on_grid = |[activity, cost]: &[Number; 2]| Point {
            activity: whole((activity * &of_activity).ceil()),
            cost: whole((cost * &scale).floor()),
        };
        search.add_block(table.corners.iter().map(on_grid).collect(), &table.patches);
    }
    search.moves.sort_by_key(|own| own.rate);
    let favourites = || search.blocks.iter().map(|block| block.favourite);
    let missing = whole((demand * &of_activity).floor()) - favourites().map(|point| point.activity).sum::<i128>();
    let cost = favourites().map(|point| point.cost).sum::<i128>();
    search.visit(0, 0, missing, cost)?;
    let least = if search.nodes > MAX_NODES { search.best.min(cost + missing) } else { search.best };
    Ok(Number::from(least) / scale)
}

/// What a unit of activity is worth. Any positive number is valid, and the linear relaxation's own makes the search short.
fn price(tables: &[Table], demand: &Number) -> Number {
    let rough = |number: &Number| number.to_f64_fast();
    let corners = |table: &Table| Vec::from_iter(table.corners.iter().map(|corner| corner.each_ref().map(rough)));
    let (blocks, demand) = (Vec::from_iter(tables.iter().map(corners)), rough(demand));
    let largest =
        |index: usize| blocks.iter().flatten().fold(1e-100, |most: f64, corner| most.max(corner[index].abs()));
    let (mut low, mut high) = (1e-9 * largest(1) / largest(0), 1e9 * largest(1) / largest(0));
    for _ in 0..50 {
        let price = low.sqrt() * high.sqrt();
        let by_profit = |a: &&[f64; 2], b: &&[f64; 2]| (price * a[0] - a[1]).total_cmp(&(price * b[0] - b[1]));
        let supply: f64 = blocks.iter().filter_map(|corners| Some(corners.iter().max_by(by_profit)?[0])).sum();
        *if supply < demand { &mut low } else { &mut high } = price;
    }
    Number::try_from(high).ok().filter(|price| *price > Number::ZERO).unwrap_or(Number::ONE)
}

impl Search<'_> {
    fn add_block(&mut self, mut corners: Vec<Point>, patches: &[[usize; 4]]) {
        // Along a curved level the cost has one minimum, so an activity without a product gets the smallest one.
        let curved = |mut patch: [Point; 4]| {
            patch[0].activity +=
                i128::from(patch[0].activity + patch[3].activity == patch[1].activity + patch[2].activity);
            patch
        };
        let patches = patches.iter().map(|patch| curved(patch.map(|corner| corners[corner]))).collect();
        // A corner is useless if a cheaper one has as much activity.
        corners.sort_by_key(|corner| (corner.cost, -corner.activity));
        corners.dedup_by(|later, kept| later.activity <= kept.activity);
        let favourite = corners.iter().copied().min_by_key(|corner| corner.cost - corner.activity).unwrap_or_default();
        for corner in corners.iter().filter(|corner| corner.activity != favourite.activity) {
            let change = Point { activity: corner.activity - favourite.activity, cost: corner.cost - favourite.cost };
            let rate = (((change.cost - change.activity) << RATE_BITS) / change.activity.abs()).min(MAX_RATE);
            self.moves.push(Move { block: self.blocks.len(), change, rate });
            self.reach = [self.reach[0].max(-change.activity), self.reach[1].max(change.activity)];
        }
        let useful = [corners[0].activity, corners[corners.len() - 1].activity];
        self.blocks.push(Block { patches, favourite, useful, has_moved: false });
    }

    /// Tries the corners in hand, and then each further move from `first` on. No point below costs less than `cost + missing`.
    fn visit(&mut self, depth: usize, first: usize, missing: i128, cost: i128) -> Checked<()> {
        self.nodes += if depth > MAX_DEPTH { MAX_NODES } else { 1 };
        self.work.spend(1 + self.moves.len() / 16)?;
        if cost + missing >= self.best {
            return Ok(());
        }
        if missing <= 0 {
            self.best = self.best.min(cost);
        }
        for block in self.blocks.iter().filter(|block| !block.has_moved) {
            let level = block.favourite.activity + missing;
            if block.useful[0] < level && level < block.useful[1] {
                self.work.spend(2 * block.patches.len())?;
                let least = block.patches.iter().filter_map(|patch| least_at_level(*patch, level)).min();
                self.best = least.map_or(self.best, |least| self.best.min(cost - block.favourite.cost + least));
            }
        }
        // What one block cannot settle takes moves at the next rate or a worse one, or is a surplus at the rate of one.
        let (shortage, surplus) = ((missing - self.reach[1]).max(0), (-missing - self.reach[0]).max(0));
        for next in first..self.moves.len() {
            let Move { block, change, rate } = self.moves[next];
            let more = (shortage >> RATE_BITS) * rate + (surplus >> RATE_BITS) * rate.min(1 << RATE_BITS);
            if self.nodes > MAX_NODES || cost + missing + more >= self.best {
                break;
            }
            if !self.blocks[block].has_moved && cost + missing + change.cost - change.activity < self.best {
                self.blocks[block].has_moved = true;
                self.visit(depth + 1, next + 1, missing - change.activity, cost + change.cost)?;
                self.blocks[block].has_moved = false;
            }
        }
        Ok(())
    }
}

/// A lower bound on the cost of those points of a patch whose activity is `level`, if there are any.
fn least_at_level(patch: [Point; 4], level: i128) -> Option<i128> {
    let mut candidates = Vec::new();
    // Along an edge, both are linear.
    for [from, to] in [[0, 1], [0, 2], [1, 3], [2, 3]].map(|edge| edge.map(|corner| patch[corner])) {
        let [low, high] = if from.activity < to.activity { [from, to] } else { [to, from] };
        if low.activity == level && high.activity == level {
            candidates.push(low.cost.min(high.cost));
        } else if (low.activity..=high.activity).contains(&level) {
            let rise = IBig::from(high.cost - low.cost) * IBig::from(level - low.activity);
            candidates.push(low.cost + whole(rise / IBig::from(high.activity - low.activity)) - 1);
        }
    }
    candidates.extend(least_inside(&patch, level));
    candidates.into_iter().min()
}

/// Let the activity be a u v + b u + c v, and the cost r u v + p u + q v. With S = a u + c and T = a v + b, the level is the hyperbola
/// S T = K. There a² times the cost is P S + Q T plus a constant, which is least where P S = Q T = √(P Q K).
fn least_inside(patch: &[Point; 4], level: i128) -> Option<i128> {
    let coefficients =
        |[at_00, at_10, at_01, at_11]: [i128; 4]| [at_11 - at_10 - at_01 + at_00, at_10 - at_00, at_01 - at_00];
    let [a, b, c] = coefficients(patch.map(|corner| corner.activity)).map(IBig::from);
    let [r, p, q] = coefficients(patch.map(|corner| corner.cost)).map(IBig::from);
    let level = IBig::from(level - patch[0].activity);
    let (big_p, big_q, big_k) = (&a * p - &r * &b, &a * q - &r * &c, &a * &level + &b * &c);
    let square = Some(&big_p * &big_q * big_k).filter(|square| *square > IBig::ZERO)?;
    let root = IBig::from(square.unsigned_abs().sqrt());
    // The true root lies below this one plus one.
    let is_near = |factor: &IBig, start: &IBig| {
        let [from, to] = [factor * start, factor * (start + &a)];
        from.clone().min(to.clone()) <= &root + IBig::ONE && root <= from.max(to)
    };
    if !(is_near(&big_p, &c) && is_near(&big_q, &b)) {
        return None;
    }
    let scaled = &root + &root - big_p * c - big_q * b + &a * r * level;
    // No point of a patch is cheaper than all its corners.
    let [least, most] =
        [Iterator::min, Iterator::max].map(|pick| pick(patch.iter().map(|corner| corner.cost)).unwrap_or(0));
    let cost = scaled / (&a * &a) + IBig::from(patch[0].cost - 1);
    Some(whole(cost.clamp(least.into(), most.into())))
}

fn whole(value: IBig) -> i128 {
    i128::try_from(value).expect("it is no larger than the grid")
}
