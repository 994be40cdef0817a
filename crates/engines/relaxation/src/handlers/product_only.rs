//! Product-only pairs: x and y in [0, 1] that occur only in w = xy and, with costs of at least
//! zero, in the objective.
//!
//! The cheapest way to reach w costs a concave f(w) ([`PairCost::least`]). So the pair is relaxed by
//! the secant of f on the range of w, and branched on w. Its factors always stay on the unit box.

use bicut_basics::rounding::sum_error;
use bicut_model::{Domain, Interval, Model, PairCost, Point, ProductId, Support, VarId};
use bicut_separation::Piece;

use crate::tightening::{MIN_WIDTH, narrow};
use crate::{Affine, Dimension, Handler, Layout, LinearRow, Needs, PairColumns, ReducedCosts};

/// A pair whose cost is too low by less than this share is not branched on.
const MIN_VIOLATION: f64 = 1e-10;
const BISECTIONS: usize = 20;
/// A smaller product is the solver's noise, which would cost its square root.
const NOISE: f64 = 1e-12;

struct Pair {
    product: ProductId,
    factors: [VarId; 2],
    cost: PairCost,
    /// Whether the objective never falls as the product grows.
    is_costly: bool,
}

pub struct ProductOnly<'m> {
    model: &'m Model,
    pairs: Vec<Pair>,
    /// Whether the model is a concave minimisation over linear rows in these products.
    is_whole_model: bool,
}

impl<'m> ProductOnly<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut own_costs = vec![0.0; model.products().len()];
        for &(product, cost) in &model.cost().products {
            own_costs[product.index()] = cost;
        }
        let mut pairs = Vec::new();
        for (index, cost) in model.pair_costs().into_iter().enumerate() {
            let Some(cost) = cost else { continue };
            let factors = model.products()[index].into();
            pairs.push(Pair { product: ProductId::new(index), factors, cost, is_costly: own_costs[index] >= 0.0 });
        }
        Self { model, pairs, is_whole_model: model.only_pair_costs().is_some() }
    }

    pub fn products(&self) -> impl ExactSizeIterator<Item = ProductId> {
        self.pairs.iter().map(|pair| pair.product)
    }

    fn secants_where(&self, layout: &Layout, domain: &Domain, passes: impl Fn(&Pair) -> bool) -> Vec<LinearRow> {
        // On [0, 1] the secant is McCormick's own inequality.
        let narrowed = self.pairs.iter().filter(|pair| pair.range(domain) != Interval::UNIT);
        narrowed.filter(|pair| passes(pair)).map(|pair| pair.secant(self.model, layout, domain)).collect()
    }

    /// For each product, the most that any row can need of it, wherever the other terms lie in the box.
    fn needed_products(&self, domain: &Domain) -> Vec<f64> {
        let mut needed: Vec<f64> = domain.products.iter().map(|range| range.lower).collect();
        for row in self.model.rows() {
            for (sign, rhs) in row.sides() {
                let linear = row.expression.linear.iter().map(|&(id, a)| (domain.variables[id.index()], sign * a));
                let products = row.expression.products.iter().map(|&(id, a)| (domain.products[id.index()], sign * a));
                let (mut least_activity, mut size, mut count) = (0.0, rhs.abs(), 1);
                for (range, a) in linear.chain(products) {
                    let least = a * if a > 0.0 { range.lower } else { range.upper };
                    least_activity += least;
                    size += least.abs();
                    count += 1;
                }
                let shortfall = rhs - least_activity + sum_error(count, size);
                for &(id, a) in row.expression.products.iter().filter(|&&(_, a)| sign * a > 0.0 && shortfall > 0.0) {
                    let enough = domain.products[id.index()].lower + shortfall / (sign * a);
                    needed[id.index()] = needed[id.index()].max(enough.next_up());
                }
            }
        }
        needed
    }
}

impl Pair {
    fn range(&self, domain: &Domain) -> Interval {
        domain.products[self.product.index()]
    }

    fn factor_columns(&self, layout: &Layout) -> [usize; 2] {
        self.factors.map(|factor| layout.own_column(factor))
    }

    /// The column of the cost above the secant on [0, 1], in units of both costs, if the factors are merged.
    fn excess_column(&self, layout: &Layout) -> Option<usize> {
        let [x, y] = self.factor_columns(layout);
        (x == y).then_some(x)
    }

    /// How far the pair's cost lies below f(w).
    fn violation(&self, point: &Point) -> f64 {
        let [x, y] = self.factors.map(|factor| point.variables[factor.index()]);
        self.cost.least(point.products[self.product.index()]) - self.cost.x * x - self.cost.y * y
    }

    fn secant(&self, model: &Model, layout: &Layout, domain: &Domain) -> LinearRow {
        let cost = self.cost;
        let (slope, rhs) = cost.secant(self.range(domain));
        let mut sum = Affine::default();
        let piece = Piece::ZERO.x(cost.x).y(cost.y).xy(-slope);
        layout.add_piece(&mut sum, &Support::pair(model, domain, self.product), piece);
        sum.within(Interval::at_least(rhs), &layout.columns)
    }

    /// Reduced-cost tightening, where a product also forces the pair's cost above the secant, which has a
    /// reduced cost too. The sum is concave in the product, so past one crossing of the room it stays above.
    fn range_within(&self, costs: &ReducedCosts<'_>) -> Interval {
        let (cost, columns) = (self.cost, &costs.layout.columns);
        let (reduced, range) = (costs.by_column[self.product.index()], columns[self.product.index()].bounds);
        let [of_x, of_y] = self.factor_columns(costs.layout).map(|column| costs.by_column[column].lower.max(0.0));
        let (price, paid) = match self.excess_column(costs.layout) {
            Some(column) => (of_x / (cost.x + cost.y), of_x * columns[column].bounds.lower),
            None => ((of_x / cost.x).min(of_y / cost.y), 0.0),
        };
        let price = if price.is_finite() { price } else { 0.0 };
        let room = costs.room + sum_error(8, costs.room + reduced.magnitude() + of_x + of_y);
        let exceeds_room = |w: f64| {
            let of_product = reduced.lower.max(0.0) * (w - range.lower) + reduced.upper.min(0.0) * (w - range.upper);
            of_product + price * cost.excess(w) - paid > room
        };
        let (kept_end, mut outside) = match (exceeds_room(range.lower), exceeds_room(range.upper)) {
            (false, true) => (range.lower, range.upper),
            (true, false) => (range.upper, range.lower),
            _ => return range,
        };
        let mut inside = kept_end;
        for _ in 0..BISECTIONS {
            let middle = inside.midpoint(outside);
            if (middle - kept_end).abs() < MIN_WIDTH {
                break;
            }
            if exceeds_room(middle) {
                outside = middle;
            } else {
                inside = middle;
            }
        }
        Interval::point(kept_end).hull(Interval::point(outside))
    }
}

impl Handler for ProductOnly<'_> {
    /// With the columns w, x − w and y − w, McCormick's inequalities are three signs and one row. If
    /// no cut needs x and y, one column for the pair's cost above the secant does, without a row.
    fn choose_columns(&self, needs: Needs, columns: &mut [PairColumns]) {
        for pair in &self.pairs {
            columns[pair.product.index()] = match needs {
                Needs::Factors => PairColumns::Shifted,
                Needs::Costs => PairColumns::Merged([pair.cost.x, pair.cost.y]),
            };
        }
    }

    fn untied_products(&self) -> Vec<ProductId> {
        self.products().collect()
    }

    fn repairs_every_point(&self) -> bool {
        self.is_whole_model
    }

    /// w + (x − w) + (y − w) ≤ 1, where the factors have columns.
    fn mccormick_rows(&self, layout: &Layout, _: &Domain) -> Vec<LinearRow> {
        let rows = self.pairs.iter().filter(|pair| pair.excess_column(layout).is_none()).map(|pair| {
            let [x, y] = pair.factor_columns(layout);
            let entries = vec![(pair.product.index(), 1.0), (x, 1.0), (y, 1.0)];
            LinearRow::new(entries, Interval::at_most(1.0))
        });
        rows.collect()
    }

    fn bound_columns(&self, layout: &Layout, domain: &Domain, bounds: &mut [Interval]) {
        for pair in &self.pairs {
            debug_assert!(pair.factors.iter().all(|factor| domain.variables[factor.index()] == Interval::UNIT));
            let (cost, range) = (pair.cost, pair.range(domain));
            bounds[pair.product.index()] = range;
            if let Some(column) = pair.excess_column(layout) {
                // The excess is concave, so it is least at an end.
                let least = cost.excess(range.lower).min(cost.excess(range.upper)) / (cost.x + cost.y);
                bounds[column].lower = (least - sum_error(0, 2.0)).max(0.0);
            }
        }
    }

    fn envelopes(&self, layout: &Layout, domain: &Domain, point: &Point, tolerance: f64) -> Vec<LinearRow> {
        self.secants_where(layout, domain, |pair| {
            pair.violation(point) > tolerance * (pair.cost.x + pair.cost.y).min(1.0)
        })
    }

    fn envelopes_along(&self, layout: &Layout, domain: &Domain, dimension: Dimension) -> Vec<LinearRow> {
        self.secants_where(layout, domain, |pair| dimension == Dimension::Product(pair.product))
    }

    fn dimensions(&self) -> Vec<Dimension> {
        self.products().map(Dimension::Product).collect()
    }

    fn violations(&self, point: &Point) -> Vec<(Dimension, f64)> {
        let violation = |pair: &Pair| {
            let violation = pair.violation(point);
            if violation > MIN_VIOLATION * (pair.cost.x + pair.cost.y) { violation } else { 0.0 }
        };
        self.pairs.iter().map(|pair| (Dimension::Product(pair.product), violation(pair))).collect()
    }

    fn tighten_by_reduced_costs(&self, costs: &ReducedCosts<'_>, domain: &mut Domain) -> bool {
        let mut changed = false;
        for pair in &self.pairs {
            if pair.range(domain).width() > 0.0 {
                changed |= narrow(&mut domain.products[pair.product.index()], pair.range_within(costs));
            }
        }
        changed
    }

    /// Some optimum makes no costly product larger than a row can need it to be. The needs hold
    /// wherever the other terms lie in the box, so all such products can be lowered one after another.
    fn tighten_by_dominance(&self, domain: &mut Domain) -> bool {
        if self.pairs.is_empty() {
            return false;
        }
        let needed = self.needed_products(domain);
        let mut changed = false;
        for product in self.pairs.iter().filter(|pair| pair.is_costly).map(|pair| pair.product.index()) {
            changed |= narrow(&mut domain.products[product], Interval::at_most(needed[product]));
        }
        changed
    }

    fn repair(&self, point: &Point, values: &mut [f64]) {
        for pair in &self.pairs {
            let w = point.products[pair.product.index()];
            let (x, y) = pair.cost.factors(if w < NOISE { 0.0 } else { w });
            values[pair.factors[0].index()] = x;
            values[pair.factors[1].index()] = y;
        }
    }
}
