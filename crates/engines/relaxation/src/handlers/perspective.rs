//! The square of a variable that a binary switches off. It lies above x²/z, whose tangents are x² ≥ 2 a x − a² z (Frangioni
//! and Gentile, Perspective cuts for a class of convex 0-1 mixed integer programs).

use std::collections::BTreeMap;

use bicut_basics::rounding::mul_up;
use bicut_model::{Domain, Interval, Model, Point, ProductId, VarId};

use crate::{Affine, Handler, Layout, LinearRow};

/// Below this value of the switch, x/z is mostly the LP's noise.
const MIN_SWITCH: f64 = 1e-6;

pub struct Perspectives(Vec<Switched>);

struct Switched {
    square: ProductId,
    factor: VarId,
    switch: VarId,
    /// The value of the switch at which the factor is zero.
    off: f64,
}

impl Perspectives {
    /// Finds the rows of two variables such as x ≤ u z.
    pub fn new(model: &Model) -> Self {
        let is_binary =
            |id: VarId| model.variables()[id.index()].integer && model.variables()[id.index()].bounds == Interval::UNIT;
        // For a factor, a switch and whether it is off at one: what is left of the factor's range then.
        let mut ranges: BTreeMap<(VarId, VarId, bool), Interval> = BTreeMap::new();
        for row in model.rows().iter().filter(|row| row.expression.products.is_empty()) {
            let [first, second] = row.expression.linear[..] else { continue };
            for ((x, a), (z, b)) in [(first, second), (second, first)] {
                if !is_binary(z) || model.product_of(x, x) == ProductId::NEW {
                    continue;
                }
                for (sign, rhs) in row.sides().filter(|&(sign, rhs)| rhs == 0.0 || rhs == sign * b) {
                    let range = ranges.entry((x, z, rhs != 0.0)).or_insert(model.variables()[x.index()].bounds);
                    *range = range.intersect(Interval::at_least(0.0).scaled(sign * a));
                }
            }
        }
        let switched =
            ranges.into_iter().filter(|(_, range)| *range == Interval::point(0.0)).map(|((x, z, is_off_at_one), _)| {
                Switched { square: model.product_of(x, x), factor: x, switch: z, off: f64::from(is_off_at_one) }
            });
        Self(switched.collect())
    }
}

impl Handler for Perspectives {
    fn tangents(
        &self,
        layout: &Layout,
        domain: &Domain,
        point: &Point,
        tolerance: f64,
        only_unbounded: bool,
    ) -> Vec<LinearRow> {
        let all = self.0.iter().filter(|_| !only_unbounded);
        all.filter_map(|switched| switched.violated_tangent(layout, domain, point, tolerance)).collect()
    }
}

impl Switched {
    fn violated_tangent(&self, layout: &Layout, domain: &Domain, point: &Point, tolerance: f64) -> Option<LinearRow> {
        let (value, on) =
            (point.variables[self.factor.index()], (point.variables[self.switch.index()] - self.off).abs());
        let at = domain.variables[self.factor.index()].nearest(value / on.max(MIN_SWITCH));
        let shortfall = 2.0 * at * value - at * at * on - point.products[self.square.index()];
        if on >= 1.0 || shortfall <= tolerance * domain.products[self.square.index()].width().min(1.0) {
            return None;
        }
        let (mut sum, height) = (Affine::exact(), mul_up(at, at));
        sum.add(self.square.index(), 1.0);
        layout.add_variable(&mut sum, self.factor, -2.0 * at);
        layout.add_variable(&mut sum, self.switch, (1.0 - 2.0 * self.off) * height);
        sum.add_constant(self.off * height);
        Some(sum.within(Interval::at_least(0.0), &layout.columns))
    }
}
