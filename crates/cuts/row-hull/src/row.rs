//! One row: which of its terms take part in a separation, and the cut in the model's variables.

use bicut_basics::rounding::sum_error;
use bicut_basics::tolerance::CUT_VIOLATION;
use bicut_model::{Domain, Interval, Model, PairCost, Point, SeparableRow};
use bicut_separation::{Cut, Term};

use crate::item::{Item, Location, Shape, Vector};
use crate::separation::{Inequality, Workspace};

/// A term with less room than this counts as fixed.
const MIN_SIZE: f64 = 1e-9;

/// Σ activity of the items ≥ demand.
pub struct HullRow {
    pub row: SeparableRow,
    /// The bounds under which the items were made.
    bounds: Vec<Interval>,
    items: Vec<Item>,
    demand: f64,
    /// Points of the row from the last separation, one after another.
    remembered: Vec<Vector>,
}

impl HullRow {
    pub fn new(row: SeparableRow, model: &Model, domain: &Domain, pair_costs: &[Option<PairCost>]) -> Self {
        let (mut items, mut demand, mut size) = (Vec::new(), row.rhs, row.rhs.abs());
        for block in &row.blocks {
            let on_unit_box = |(y, _): &(bicut_model::Axis, _)| {
                [block.support.x, *y].iter().all(|axis| domain.variables[axis.variable.index()] == Interval::UNIT)
            };
            let pair = block
                .support
                .y
                .filter(on_unit_box)
                .and_then(|(_, id)| Some((pair_costs[id.index()]?, domain.products[id.index()])));
            let (item, least) =
                pair.map_or_else(|| Item::general(block), |(cost, range)| Item::pair(block, cost, range));
            size += least.abs() + item.size;
            if item.size > MIN_SIZE {
                demand -= least;
                items.push(item);
            } else {
                demand -= least + item.size;
            }
        }
        demand -= sum_error(2 * row.blocks.len(), size);
        Self { bounds: bounds_of(&row, model, domain).collect(), row, items, demand, remembered: Vec::new() }
    }

    /// Makes the items anew if a bound that they depend on has changed.
    pub fn move_to(&mut self, model: &Model, domain: &Domain, pair_costs: &[Option<PairCost>]) {
        if bounds_of(&self.row, model, domain).ne(self.bounds.iter().copied()) {
            match SeparableRow::new(model, domain, self.row.source) {
                Some(row) => *self = Self::new(row, model, domain, pair_costs),
                None => (self.items, self.bounds) = (Vec::new(), Vec::new()),
            }
        }
    }

    /// A term at its bottom is there in every point of a convex combination. With `sums_idle_terms` all such terms are
    /// summed, which finds a cut just as often in a far smaller problem, but lifts it less well.
    pub fn separate(
        &mut self,
        point: &Point,
        max_terms: usize,
        sums_idle_terms: bool,
        workspace: &mut Workspace,
    ) -> Option<Cut> {
        let locations: Vec<Location> = self.items.iter().map(|item| item.locate(point)).collect();
        if locations.iter().all(|location| location.error <= CUT_VIOLATION) {
            return None;
        }
        // A term at its top is there in every point of a convex combination, so it only lowers the demand.
        let (full, mut exact): (Vec<usize>, Vec<usize>) = (0..self.items.len())
            .partition(|&index| locations[index].share > 1.0 - MIN_SIZE && locations[index].error <= CUT_VIOLATION);
        let demand = self.demand - self.size_of(&full);
        if demand <= 0.0 {
            return None;
        }
        let is_idle = |index: &mut usize| {
            sums_idle_terms && locations[*index].share < MIN_SIZE && locations[*index].error <= CUT_VIOLATION
        };
        let idle: Vec<usize> = exact.extract_if(.., is_idle).collect();
        let mut sums = self.sum_surplus_terms(&mut exact, &locations, max_terms);
        sums.extend(Some(idle).filter(|idle| !idle.is_empty()));
        let mut items: Vec<Item> = exact.iter().map(|&index| self.items[index]).collect();
        let mut target: Vec<Vector> = exact.iter().map(|&index| locations[index].coordinates).collect();
        for members in &sums {
            let size = self.size_of(members);
            items.push(Item { size, shape: Shape::Sum });
            target.push([
                members.iter().map(|&index| self.items[index].size * locations[index].share).sum::<f64>().max(0.0)
                    / size,
                0.0,
                0.0,
                0.0,
            ]);
        }

        let mut points = Vec::new();
        if sums.is_empty() {
            points.extend(
                self.remembered
                    .chunks_exact(self.items.len())
                    .flat_map(|point| exact.iter().map(|&index| point[index])),
            );
        }
        let inequality = workspace.separate(&items, demand, &target, &mut points);
        if sums.is_empty() {
            self.remember(&points, &exact);
        }
        Some(self.cut(&inequality?, &exact, &sums))
    }

    fn size_of(&self, members: &[usize]) -> f64 {
        members.iter().map(|&index| self.items[index].size).sum()
    }

    /// The work limit: keeps the terms that are furthest from true, and puts the rest into a low and
    /// a high group. Only a group's total activity is seen, which relaxes the row.
    fn sum_surplus_terms(&self, exact: &mut Vec<usize>, locations: &[Location], max_terms: usize) -> Vec<Vec<usize>> {
        if exact.len() <= max_terms {
            return Vec::new();
        }
        let merit = |index: usize| self.items[index].size * (locations[index].error + CUT_VIOLATION);
        exact.sort_by(|&a, &b| merit(b).total_cmp(&merit(a)));
        let (low, high) = exact.drain(max_terms..).partition(|&index| locations[index].share < 0.5);
        [low, high].into_iter().filter(|members: &Vec<usize>| !members.is_empty()).collect()
    }

    fn remember(&mut self, points: &[Vector], exact: &[usize]) {
        self.remembered.clear();
        for point in points.chunks_exact(exact.len()) {
            let start = self.remembered.len();
            self.remembered.extend(self.items.iter().map(Item::top));
            exact.iter().zip(point).for_each(|(&index, &coordinates)| self.remembered[start + index] = coordinates);
        }
    }

    fn cut(&self, inequality: &Inequality, exact: &[usize], sums: &[Vec<usize>]) -> Cut {
        let mut prices: Vec<(usize, Vector)> = exact.iter().copied().zip(inequality.prices.iter().copied()).collect();
        for (members, of_sum) in sums.iter().zip(&inequality.prices[exact.len()..]) {
            let price = of_sum[0] / self.size_of(members);
            prices.extend(members.iter().map(|&index| (index, self.items[index].prices_of_activity(price))));
        }
        prices.retain(|(_, prices)| *prices != [0.0; 4]);
        let terms: Vec<Term> = prices.iter().filter_map(|(index, prices)| self.items[*index].term(prices)).collect();
        let pieces = terms.iter().flat_map(|term| &term.pieces);
        let size: f64 = pieces.map(|piece| piece.constant.abs() + piece.x.abs() + piece.y.abs() + piece.xy.abs()).sum();
        // The oracle's sums and the change of coordinates are both rounded.
        Cut::from_row(&self.row, terms, inequality.rhs - sum_error(100 * prices.len(), size))
    }
}

fn bounds_of<'d>(row: &SeparableRow, model: &'d Model, domain: &'d Domain) -> impl Iterator<Item = Interval> + use<'d> {
    let expression = &model.rows()[row.source.row.index()].expression;
    let of_products = expression.products.iter().flat_map(|&(id, _)| {
        let (x, y) = model.products()[id.index()];
        [domain.products[id.index()], domain.variables[x.index()], domain.variables[y.index()]]
    });
    of_products.chain(expression.linear.iter().map(|(id, _)| domain.variables[id.index()]))
}
