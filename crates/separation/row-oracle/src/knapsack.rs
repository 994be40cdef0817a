//! A covering knapsack in which each item takes one of its corners, except one that may lie between.
//!
//! The linear relaxation gives a price λ and a favourite corner for each item. Any other corner has a
//! reduced cost, and the search tries, depth first, the sets of deviations whose reduced costs leave
//! room to beat the best point. At each set, any item that has not deviated may make the row tight.

use bicut_basics::rounding::sum_error;

/// The most deviations in one set. A deeper search counts as exhausted work, and spares the stack.
const MAX_DEPTH: usize = 200;

/// A point of the row.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    /// Its cost.
    pub cost: f64,
    /// For each item, the position of its corner in the list given to [`Knapsack::add_item`].
    pub corners: Vec<usize>,
    /// The item that leaves its corner, and the activity that it takes instead.
    pub fractional: Option<(usize, f64)>,
}

/// The result of a search.
pub struct Minimum<'k> {
    /// A lower bound on every point's cost. Unless the work ran out, it is the smaller of the minimum and the cutoff.
    pub bound: f64,
    /// The best point found below the cutoff.
    pub best: Option<&'k Choice>,
}

#[derive(Clone, Copy, Default)]
struct Corner {
    activity: f64,
    cost: f64,
    position: usize,
}

/// The corners that no other beats in both activity and cost, by rising cost.
#[derive(Clone, Copy, Default)]
struct Item {
    corners: [Corner; 4],
    count: usize,
    favourite: Corner,
    deviates_to: Option<usize>,
}

impl Item {
    fn corners(&self) -> &[Corner] {
        &self.corners[..self.count]
    }

    fn least_activity(&self) -> f64 {
        self.corners[0].activity
    }

    fn most_activity(&self) -> f64 {
        self.corners[self.count - 1].activity
    }
}

#[derive(Clone, Copy)]
struct Deviation {
    item: usize,
    /// Activity and cost relative to the favourite.
    change: Corner,
    reduced_cost: f64,
    /// Reduced cost for each unit of activity.
    rate: f64,
}

/// The oracle's workspace, which is kept between calls to save allocations.
#[derive(Default)]
pub struct Knapsack {
    items: Vec<Item>,
    /// Slope and length of the pieces of each item's convex envelope.
    segments: Vec<(f64, f64)>,
    deviations: Vec<Deviation>,
    /// The items that have more than one useful corner.
    flexible: Vec<usize>,
    best: Choice,
    price: f64,
    /// How far one fractional item can raise and lower the activity.
    reach: (f64, f64),
    /// A row missed by less than the rounding error counts as met, which errs on the safe side.
    slack: f64,
    nodes_left: usize,
}

impl Knapsack {
    /// Removes all items.
    pub fn clear(&mut self) {
        self.items.clear();
    }

    /// Adds an item with one to four corners, each an activity and a cost.
    pub fn add_item(&mut self, corners: impl IntoIterator<Item = (f64, f64)>) {
        let mut item = Item::default();
        let mut given = 0;
        for (position, (activity, cost)) in corners.into_iter().enumerate() {
            item.corners[position] = Corner { activity, cost, position };
            given += 1;
        }
        item.corners[..given]
            .sort_unstable_by(|a, b| (a.cost + 0.0).total_cmp(&(b.cost + 0.0)).then(b.activity.total_cmp(&a.activity)));
        for index in 0..given {
            if item.count == 0 || item.corners[index].activity > item.most_activity() {
                item.corners[item.count] = item.corners[index];
                item.count += 1;
            }
        }
        self.items.push(item);
    }

    /// Minimises the cost subject to a total activity of at least `rhs`, among points below `cutoff`.
    /// `between(item, level)` is the item's least cost at that activity, or infinity; it must not
    /// lie below the convex envelope of the item's corners.
    pub fn minimise(
        &mut self,
        rhs: f64,
        cutoff: f64,
        max_nodes: usize,
        between: impl Fn(usize, f64) -> f64,
    ) -> Minimum<'_> {
        let size = |item: &Item| item.least_activity().abs().max(item.most_activity().abs());
        self.slack = sum_error(self.items.len(), rhs.abs() + self.items.iter().map(size).sum::<f64>());
        let Some(price) = self.price(rhs) else { return Minimum { bound: cutoff, best: None } };
        self.price = price;
        self.list_deviations();
        let missing = rhs - self.items.iter().map(|item| item.favourite.activity).sum::<f64>();
        let cost: f64 = self.items.iter().map(|item| item.favourite.cost).sum();
        let linear_bound = cost + price * (missing - 2.0 * self.slack);

        (self.best.cost, self.nodes_left) = (cutoff, max_nodes.max(1));
        self.visit(0, 0, missing, cost, linear_bound, &between);
        let bound = if self.nodes_left == 0 { linear_bound.min(self.best.cost) } else { self.best.cost };
        Minimum { bound, best: (self.best.cost < cutoff).then_some(&self.best) }
    }

    /// The dual value of the row in the linear relaxation, or `None` if the row cannot be met.
    fn price(&mut self, rhs: f64) -> Option<f64> {
        let mut missing = rhs - self.slack - self.items.iter().map(Item::least_activity).sum::<f64>();
        if missing <= 0.0 {
            return Some(0.0);
        }
        self.segments.clear();
        for item in &self.items {
            let mut rest = item.corners();
            while let [from, later @ ..] = rest {
                let slopes = later.iter().map(|to| (to.cost - from.cost) / (to.activity - from.activity));
                let Some((next, slope)) = slopes.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
                self.segments.push((slope, later[next].activity - from.activity));
                rest = &later[next..];
            }
        }
        self.segments.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        self.segments.iter().find_map(|&(slope, length)| {
            missing -= length;
            (missing <= 0.0).then_some(slope)
        })
    }

    fn list_deviations(&mut self) {
        self.deviations.clear();
        self.flexible.clear();
        self.reach = (0.0, 0.0);
        let priced = |corner: &Corner| corner.cost - self.price * corner.activity;
        for (index, item) in self.items.iter_mut().enumerate() {
            let favourite = item
                .corners()
                .iter()
                .fold(item.corners[0], |best, corner| if priced(corner) < priced(&best) { *corner } else { best });
            item.favourite = favourite;
            for corner in item.corners().iter().filter(|corner| corner.position != favourite.position) {
                let change = Corner {
                    activity: corner.activity - favourite.activity,
                    cost: corner.cost - favourite.cost,
                    ..*corner
                };
                let reduced_cost = priced(&change).max(0.0);
                self.deviations.push(Deviation {
                    item: index,
                    change,
                    reduced_cost,
                    rate: reduced_cost / change.activity.abs(),
                });
                self.reach = (self.reach.0.max(change.activity), self.reach.1.max(-change.activity));
            }
            if item.count > 1 {
                self.flexible.push(index);
            }
        }
        self.deviations.sort_unstable_by(|a, b| a.rate.total_cmp(&b.rate));
    }

    fn visit(
        &mut self,
        depth: usize,
        first: usize,
        missing: f64,
        cost: f64,
        bound: f64,
        between: &impl Fn(usize, f64) -> f64,
    ) {
        self.nodes_left = if depth > MAX_DEPTH { 0 } else { self.nodes_left - 1 };
        self.complete(missing, cost, between);
        for index in first..self.deviations.len() {
            let deviation = self.deviations[index];
            // What one fractional item cannot settle takes deviations at this rate or a worse one.
            let shortfall = (missing - self.slack - self.reach.0).max(0.0) * deviation.rate;
            let surplus = (-missing - self.reach.1).max(0.0) * deviation.rate.min(self.price);
            if self.nodes_left == 0 || bound + shortfall + surplus >= self.best.cost {
                return;
            }
            let deeper = bound + deviation.reduced_cost;
            if deeper < self.best.cost && self.items[deviation.item].deviates_to.is_none() {
                self.items[deviation.item].deviates_to = Some(deviation.change.position);
                self.visit(
                    depth + 1,
                    index + 1,
                    missing - deviation.change.activity,
                    cost + deviation.change.cost,
                    deeper,
                    between,
                );
                self.items[deviation.item].deviates_to = None;
            }
        }
    }

    /// Tries the current corners as they are, and with each item making the row tight.
    fn complete(&mut self, missing: f64, cost: f64, between: &impl Fn(usize, f64) -> f64) {
        let mut best = (if missing <= self.slack { cost } else { f64::INFINITY }, None);
        if missing < self.reach.0 && -missing < self.reach.1 {
            for &index in &self.flexible {
                let item = &self.items[index];
                let level = item.favourite.activity + missing;
                if item.deviates_to.is_none() && item.least_activity() < level && level < item.most_activity() {
                    let total = cost - item.favourite.cost + between(index, level);
                    if total < best.0 {
                        best = (total, Some((index, level)));
                    }
                }
            }
        }
        if best.0 < self.best.cost {
            (self.best.cost, self.best.fractional) = best;
            self.best.corners.clear();
            self.best.corners.extend(self.items.iter().map(|item| item.deviates_to.unwrap_or(item.favourite.position)));
        }
    }
}
