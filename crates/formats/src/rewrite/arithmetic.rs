//! A variable and its rows for each sum, quotient, square root, absolute value and maximum.
//!
//! Most of these variables are declared without bounds, since the rows often imply tighter ones than their arguments do.

use bicut_model::rewriting::{Function, OpenDenominator};
use bicut_model::{Interval, MAX_MAGNITUDE, VarId};

use super::draft::Draft;
use super::ranges::{quotients, sizes, square_roots, sums};
use super::uses::Usage;
use crate::InputError;
use crate::functions::Node;
use crate::polynomial::Polynomial;

/// Where 0/0 is possible, a denominator is assumed to stay this many decimal places from zero.
const MARGIN_PLACES: f64 = 6.0;

/// A denominator that is always small gets a margin to match.
fn margin_for(denominator: Interval) -> f64 {
    let places = MARGIN_PLACES - denominator.magnitude().log10().clamp(-100.0, 0.0).floor();
    1.0 / 10f64.powi(places as i32)
}

impl Draft {
    pub fn add_function(&mut self, node: &Node, usage: Option<Usage>) -> Result<(), InputError> {
        let variable = usage.map(|usage| self.at(&usage.place, |draft| draft.variable_for(node, &usage)));
        self.function_variables.push(variable.transpose()?.flatten());
        Ok(())
    }

    fn variable_for(&mut self, node: &Node, usage: &Usage) -> Result<Option<VarId>, String> {
        let arguments = Vec::from_iter(node.arguments().iter().map(|argument| self.resolved(argument)));
        let (first, range) = (arguments[0].clone(), self.ranges.of(&arguments[arguments.len() - 1]));
        let variable = match node {
            Node::Quotient(_) if usage.has_cancelled && range.distance(0.0) > 0.0 => return Ok(None),
            Node::SquareRoot(_) if usage.has_cancelled && range.lower >= 0.0 => return Ok(None),
            Node::Sum(_) => self.listed("sum", |draft| draft.add_sum(first, range)),
            Node::Quotient(_) => self.listed("ratio", |draft| draft.add_quotient(first, arguments[1].0[0].0[0], usage)),
            Node::SquareRoot(_) => self.listed("square root", |draft| draft.add_square_root(first, range, usage)),
            Node::Absolute(_) => self.listed("abs", |draft| {
                draft.add_maximum(vec![first.clone(), first.negated()], sizes(range), usage.is_pushed_up)
            }),
            Node::Maximum(_) => {
                self.listed("min or max", |draft| draft.add_maximum(arguments, Interval::ALL, usage.is_pushed_up))
            }
        };
        variable.map(Some)
    }

    fn add_sum(&mut self, sum: Polynomial, range: Interval) -> Result<VarId, String> {
        // Propagation finds the other ends, but not those that come from a row with the same sum.
        let by_bounds = self.ranges.by_bounds(&sum);
        let end = |end: f64, known: f64, open: f64| if end == known { open } else { end };
        let lower = end(range.lower, by_bounds.lower, f64::NEG_INFINITY);
        let upper = end(range.upper, by_bounds.upper, f64::INFINITY);
        let id = self.define("sum", Interval::new(lower, upper), Function::Sum, std::slice::from_ref(&sum))?;
        self.ranges.narrow(id, range);
        if self.is_integral(&sum) {
            self.integral_sums.insert(id);
        }
        self.add_exact_row(sum.minus(Polynomial::variable(id)), Interval::point(0.0))?;
        Ok(id)
    }

    fn is_integral(&self, polynomial: &Polynomial) -> bool {
        let is_integer = |id: VarId| self.builder.variables()[id.index()].integer || self.integral_sums.contains(&id);
        polynomial.factors().all(is_integer) && polynomial.0.iter().all(|term| term.1.value().fract() == 0.0)
    }

    fn add_square_root(&mut self, argument: Polynomial, range: Interval, usage: &Usage) -> Result<VarId, String> {
        let id = self.define("root", Interval::at_least(0.0), Function::SquareRoot, std::slice::from_ref(&argument))?;
        self.ranges.narrow(id, square_roots(range));
        let row = argument.minus(Polynomial::term(1.0, &[id, id]));
        // Only where the argument may be negative can the row be missed.
        match range.lower >= 0.0 {
            true => {
                let sides = self.needed_sides(id, usage);
                self.add_exact_row(row, sides)?
            }
            false => self.add_row(row, Interval::point(0.0))?,
        }
        Ok(id)
    }

    /// q = n/d is q d = n. That row keeps d from zero by itself, unless n can be zero too: then it would leave q free.
    fn add_quotient(&mut self, numerator: Polynomial, denominator: VarId, usage: &Usage) -> Result<VarId, String> {
        let (above, below) = (self.ranges.of(&numerator), self.ranges.of_variable(denominator));
        let may_vanish = below.distance(0.0) == 0.0 && self.nonzero.insert(denominator);
        let has_gap = below.magnitude() == 0.0 || self.is_integral(&Polynomial::variable(denominator));
        let margin = match (may_vanish, has_gap) {
            (true, true) => 1.0,
            (true, false) if above.distance(0.0) == 0.0 => margin_for(below),
            _ => 0.0,
        };
        if margin > 0.0 {
            self.keep_from_zero(denominator, margin)?;
        } else if below.lower == 0.0 || below.upper == 0.0 {
            // A derived bound would lie a rounding error beyond zero, and so give the quotient no sign.
            let bounds = &mut self.builder.variable_mut(denominator).bounds;
            *bounds =
                bounds.intersect(if below.lower == 0.0 { Interval::at_least(0.0) } else { Interval::at_most(0.0) });
        }
        let arguments = [numerator.clone(), Polynomial::variable(denominator)];
        let id = self.define("ratio", Interval::ALL, Function::Quotient(margin), &arguments)?;
        self.ranges.narrow(id, quotients(above, self.ranges.of_variable(denominator)));
        let is_signed = below.lower >= 0.0 || below.upper <= 0.0;
        if !has_gap && (margin > 0.0 || !is_signed) {
            let place = self.place.text.clone();
            self.rewriting.open_denominators.push(OpenDenominator { place, quotient: id, denominator, margin });
        }
        let has_sign = below.distance(0.0) > 0.0;
        let sides =
            if has_sign { self.needed_sides(id, usage).scaled(below.lower.signum()) } else { Interval::point(0.0) };
        self.add_exact_row(numerator.minus(Polynomial::term(1.0, &[id, denominator])), sides)?;
        Ok(id)
    }

    /// What a function less its variable must be. If the model pushes the variable one way only, an inequality will do,
    /// which is often convex. The variable's range then bounds it the other way.
    fn needed_sides(&mut self, id: VarId, usage: &Usage) -> Interval {
        let (range, bounds) = (self.ranges.of_variable(id), &mut self.builder.variable_mut(id).bounds);
        if !usage.is_pushed_up && range.upper.abs() < MAX_MAGNITUDE {
            bounds.upper = range.upper;
            Interval::at_most(0.0)
        } else if !usage.is_pushed_down && range.lower.abs() < MAX_MAGNITUDE {
            bounds.lower = range.lower;
            Interval::at_least(0.0)
        } else {
            Interval::point(0.0)
        }
    }

    fn keep_from_zero(&mut self, denominator: VarId, margin: f64) -> Result<(), String> {
        let (range, variable) = (self.ranges.of_variable(denominator), Polynomial::variable(denominator));
        let side = if range.lower >= 0.0 {
            Interval::at_least(margin)
        } else if range.upper <= 0.0 {
            Interval::at_most(-margin)
        } else {
            let least = Polynomial::constant(margin);
            return self.add_either(least.clone().minus(variable.clone()), least.plus(variable));
        };
        self.ranges.narrow(denominator, side);
        let bounds = &mut self.builder.variable_mut(denominator).bounds;
        *bounds = bounds.intersect(side);
        Ok(())
    }

    /// t ≥ each argument. If the model gains from a larger t, a case for each argument says that t is at most that one.
    fn add_maximum(
        &mut self,
        arguments: Vec<Polynomial>,
        known: Interval,
        is_pushed_up: bool,
    ) -> Result<VarId, String> {
        let contenders = self.contenders(arguments);
        let (arguments, ranges): (Vec<Polynomial>, Vec<Interval>) = contenders.into_iter().unzip();
        let largest = |end: fn(&Interval) -> f64| ranges.iter().map(end).fold(f64::NEG_INFINITY, f64::max);
        let range = Interval::new(largest(|range| range.lower), largest(|range| range.upper)).intersect(known);
        let id = self.define("max", range, Function::Maximum, &arguments)?;
        let excess = |argument: &Polynomial| Polynomial::variable(id).minus(argument.clone()).merged();
        let sides = if arguments.len() == 1 { Interval::point(0.0) } else { Interval::at_least(0.0) };
        for argument in &arguments {
            self.add_exact_row(excess(argument), sides)?;
        }
        if is_pushed_up && arguments.len() > 1 {
            let switches = self.choose(arguments.len(), Function::LargestCase, &arguments)?;
            for ((switch, argument), most) in
                switches.iter().zip(&arguments).zip(self.most_excesses(&arguments, &ranges))
            {
                // No other exceeds an argument that only ties, but it still takes a row to hold t down to it.
                match most > 0.0 {
                    true => self.add_implication(
                        switch,
                        &excess(argument),
                        Interval::new(0.0, most),
                        Interval::at_most(0.0),
                    )?,
                    false => self.add_exact_row(excess(argument), Interval::at_most(0.0))?,
                }
            }
        }
        Ok(id)
    }

    /// The arguments that can be the largest, with their ranges.
    fn contenders(&self, arguments: Vec<Polynomial>) -> Vec<(Polynomial, Interval)> {
        let ranges = Vec::from_iter(arguments.iter().map(|argument| self.ranges.of(argument)));
        let surest = (0..ranges.len()).max_by(|&i, &k| ranges[i].lower.total_cmp(&ranges[k].lower)).unwrap_or(0);
        let floor = ranges[surest].lower.min(MAX_MAGNITUDE);
        let all = arguments.into_iter().zip(ranges).enumerate();
        all.filter(|(position, (_, range))| *position == surest || range.upper > floor).map(|(_, both)| both).collect()
    }

    /// For each of two or more arguments, the most by which another exceeds it.
    fn most_excesses(&self, arguments: &[Polynomial], ranges: &[Interval]) -> Vec<f64> {
        if let [first, second] = arguments {
            let difference = self.ranges.of(&second.clone().minus(first.clone()).merged());
            return vec![difference.upper, -difference.lower];
        }
        let mut order = Vec::from_iter(0..ranges.len());
        order.sort_by(|&i, &k| ranges[k].upper.total_cmp(&ranges[i].upper));
        let highest_other = |position: usize| ranges[order[usize::from(order[0] == position)]];
        (0..ranges.len()).map(|position| sums(highest_other(position), ranges[position].scaled(-1.0)).upper).collect()
    }
}
