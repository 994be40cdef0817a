//! Pairs of variables that occur only through their product and in the objective.

use bicut_basics::rounding::sum_error;

use crate::{Interval, Model};

/// The costs of a *product-only pair*: continuous x and y in [0, 1], with costs of at least zero,
/// that the rows see only as w = xy. The model then depends on w and on the least cost f(w) of making it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PairCost {
    /// The cost of the first factor.
    pub x: f64,
    /// The cost of the second factor.
    pub y: f64,
}

impl PairCost {
    fn ordered(self) -> (f64, f64) {
        (self.x.min(self.y), self.x.max(self.y))
    }

    /// f(w), which is concave: 2 √(lo · hi · w) until the cheaper factor reaches one, then linear.
    pub fn least(self, w: f64) -> f64 {
        let (lo, hi) = self.ordered();
        if w * hi < lo { 2.0 * (lo * hi * w.max(0.0)).sqrt() } else { hi * w + lo }
    }

    /// f′(w), for w above zero.
    pub fn slope(self, w: f64) -> f64 {
        let (lo, hi) = self.ordered();
        if w * hi < lo { (lo * hi / w).sqrt() } else { hi }
    }

    /// How far f(w) lies above its secant on [0, 1], which is the McCormick relaxation.
    pub fn excess(self, w: f64) -> f64 {
        (self.least(w) - (self.x + self.y) * w).max(0.0)
    }

    /// The slope and the intercept of the secant of f, which lies below f on a range of w.
    pub fn secant(self, range: Interval) -> (f64, f64) {
        let rise = self.least(range.upper) - self.least(range.lower);
        let slope = if range.width() > 0.0 { rise / range.width() } else { 0.0 };
        // f minus any line is concave, so the intercept holds whatever the slope's rounding.
        let intercept = |w: f64| self.least(w) - slope * w - sum_error(0, self.least(w) + slope.abs() * w);
        (slope, intercept(range.lower).min(intercept(range.upper)))
    }

    /// The x and y that make w at the cost f(w).
    pub fn factors(self, w: f64) -> (f64, f64) {
        let ((lo, hi), w) = (self.ordered(), w.clamp(0.0, 1.0));
        let cheap = if w * hi < lo { (w * hi / lo).sqrt() } else { 1.0 };
        let dear = if w > 0.0 { (w / cheap).min(1.0) } else { 0.0 };
        if self.x <= self.y { (cheap, dear) } else { (dear, cheap) }
    }
}

impl Model {
    /// The costs of each product whose factors are a product-only pair, by [`ProductId`](crate::ProductId).
    pub fn pair_costs(&self) -> Vec<Option<PairCost>> {
        let unit = self.variables.iter().zip(self.product_degrees());
        let mut costs: Vec<Option<f64>> = unit
            .map(|(variable, degree)| {
                (degree == 1 && !variable.integer && variable.bounds == Interval::UNIT).then_some(0.0)
            })
            .collect();
        for &(id, cost) in &self.cost.linear {
            costs[id.index()] = costs[id.index()].and((cost >= 0.0).then_some(cost));
        }
        for (id, _) in self.rows.iter().flat_map(|row| &row.expression.linear) {
            costs[id.index()] = None;
        }
        self.products.iter().map(|(x, y)| Some(PairCost { x: costs[x.index()]?, y: costs[y.index()]? })).collect()
    }

    /// The costs of all pairs, if the model consists of product-only pairs and nothing else.
    pub fn only_pair_costs(&self) -> Option<Vec<PairCost>> {
        let costs: Vec<PairCost> = self.pair_costs().into_iter().collect::<Option<_>>()?;
        let paired = self.product_degrees().into_iter().map(|degree| degree > 0).collect::<Vec<_>>();
        // A pair that no row uses is no product of the model; its variables only have to be bounded.
        let idle = |(variable, paired): (&crate::Variable, &bool)| {
            *paired || (variable.bounds.is_bounded() && !variable.integer)
        };
        let rows_see_products_only = self.rows.iter().all(|row| row.expression.linear.is_empty());
        (!costs.is_empty() && rows_see_products_only && self.variables.iter().zip(&paired).all(idle)).then_some(costs)
    }
}
