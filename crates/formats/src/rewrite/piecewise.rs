//! A piecewise-linear function as weights on its breakpoints, of which only those of one piece are positive (Dantzig,
//! On the significance of solving linear programming problems with some integer variables).

use bicut_basics::compensated;
use bicut_model::rewriting::{Corner, Curve, Function};
use bicut_model::{Interval, VarId};

use super::draft::Draft;
use super::ranges::{quotients, sums};
use crate::polynomial::Polynomial;

/// The slopes before the first and after the last breakpoint.
pub type Slopes = [f64; 2];

/// y = f(x), or a term f(x) of the objective.
pub struct Piecewise {
    pub x: VarId,
    pub y: Option<VarId>,
    pub points: Vec<[f64; 2]>,
    /// CPLEX gives these, and at a jump it admits all values between the two. In Gurobi, the end pieces go on, and a
    /// jump admits its ends alone.
    pub slopes: Option<Slopes>,
}

impl Piecewise {
    /// The direction in which the graph leaves its first or its last point.
    fn ray(&self, is_first: bool) -> Result<Corner, String> {
        let last = self.points.len() - 1;
        let [x, y] = match self.slopes {
            Some([before, _]) if is_first => [-1.0, -before],
            Some([_, after]) => [1.0, after],
            None => {
                let [end, inner] = if is_first { [0, 1] } else { [last, last - 1] }.map(|at| self.points[at]);
                [0, 1].map(|axis| compensated::sum([end[axis], -inner[axis]]))
            }
        };
        if x == 0.0 {
            return Err("a jump at an end has no slope to go on with; bound the argument there".to_owned());
        }
        Ok(Corner { x, y, is_ray: true })
    }

    /// The graph over a range of x, and the bounds of each corner's weight.
    fn curve(&self, range: Interval, sign: f64) -> Result<(Curve, Vec<Interval>), String> {
        if self.points.len() < if self.slopes.is_some() { 1 } else { 2 } {
            return Err("the function has too few points".to_owned());
        }
        if !self.points.is_sorted_by_key(|point| point[0]) {
            return Err("the points must be in the order of their first coordinates".to_owned());
        }
        let mut corners = Vec::from_iter(self.points.iter().map(|&[x, y]| Corner { x, y, is_ray: false }));
        let mut bounds = vec![Interval::UNIT; corners.len()];
        for (is_first, end) in [(true, corners[0].x), (false, corners[corners.len() - 1].x)] {
            if if is_first { range.lower < end } else { range.upper > end } {
                let (ray, position) = (self.ray(is_first)?, if is_first { 0 } else { corners.len() });
                let reach = quotients(sums(range, Interval::point(-end)), Interval::point(ray.x));
                corners.insert(position, ray);
                bounds.insert(position, Interval::new(0.0, reach.upper));
            }
        }
        let is_joined = |first: usize| {
            let Some(&[left, right]) = corners.get(first..first + 2) else { return false };
            left.is_ray || right.is_ray || left.x < right.x || self.slopes.is_some()
        };
        let pieces = (0..corners.len()).filter_map(|first| match is_joined(first) {
            true => Some(first..first + 2),
            false => (first == 0 || !is_joined(first - 1)).then_some(first..first + 1),
        });
        Ok((Curve { pieces: pieces.collect(), corners, sign }, bounds))
    }

    /// Whether the slopes rise once they are multiplied by a sign, and there is no jump.
    fn is_convex(&self, sign: f64) -> bool {
        let slopes = self.points.windows(2).map(|pair| sign * (pair[1][1] - pair[0][1]) / (pair[1][0] - pair[0][0]));
        slopes.clone().all(f64::is_finite) && slopes.is_sorted()
    }
}

impl Draft {
    pub fn add_piecewise(&mut self, function: Piecewise) -> Result<(), String> {
        if function.y.is_none() && !self.has_cost.insert(function.x) {
            let name = &self.builder.variables()[function.x.index()].name;
            return Err(format!("`{name:.60}` has another cost, which Gurobi would drop; add that to the points"));
        }
        let sign = self.builder.objective_mut().0.sign();
        let (curve, bounds) = function.curve(self.ranges.of_variable(function.x), sign)?;
        let arguments = Vec::from_iter([function.x].into_iter().chain(function.y).map(Polynomial::variable));
        self.listed("piecewise-linear", |draft| {
            let weights = draft.define_all("weight", bounds, Function::Weights(curve.clone()), &arguments)?;
            let weighted = |part: fn(&Corner) -> f64| -> Polynomial {
                curve.corners.iter().zip(&weights).map(|(corner, &id)| Polynomial::term(part(corner), &[id])).collect()
            };
            draft.add_exact_row(weighted(|corner| f64::from(!corner.is_ray)), Interval::point(1.0))?;
            draft.add_row(weighted(|corner| corner.x).minus(arguments[0].clone()), Interval::point(0.0))?;
            let value = weighted(|corner| corner.y);
            match function.y {
                Some(y) => draft.add_row(value.minus(Polynomial::variable(y)), Interval::point(0.0))?,
                None => draft.add_to_objective(value)?,
            }
            // No weights give a convex cost a lower value than those of one piece.
            if function.y.is_none() && function.is_convex(sign) {
                return Ok(());
            }
            draft.add_support(&weights, curve.pieces)
        })
    }
}
