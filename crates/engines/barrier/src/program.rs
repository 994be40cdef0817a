//! A model as equations over bounded variables, with their first and second derivatives.
//!
//! Each row is equal to a variable of its own, which has the row's bounds. For each side it has another one, which takes
//! up a miss at a high price. So the equations can always be met. The objective counts as one more row.

use bicut_model::{Expression, Interval, Model};

use crate::system::System;

/// A row whose variables can hardly move counts as having this share of its largest coefficient for a slope.
const MIN_SLOPE: f64 = 1e-3;

/// A linear term, and the position of its derivative in the system.
struct Linear {
    row: usize,
    variable: usize,
    coefficient: f64,
    position: usize,
}

/// A product's term, and the positions of its derivatives by either factor and by both.
struct Product {
    row: usize,
    factors: [usize; 2],
    coefficient: f64,
    positions: [usize; 3],
}

/// A variable that a row has beside the model's.
#[derive(Clone, Copy)]
pub struct Extra {
    pub row: usize,
    pub sign: f64,
    /// Whether it takes up a miss.
    pub is_elastic: bool,
}

pub struct Program {
    linear: Vec<Linear>,
    products: Vec<Product>,
    /// They follow the model's variables.
    pub extras: Vec<Extra>,
    /// By row, for the present run: its factor, and then its bounds with that factor.
    weights: Vec<f64>,
    row_bounds: Vec<Interval>,
    /// All variables, with the extra ones.
    pub variables: usize,
    pub rows: usize,
    /// The variables come first, and then the rows.
    pub system: System,
    pub diagonal: Vec<usize>,
    extra_positions: Vec<usize>,
}

impl Program {
    /// `None` if its system is too large.
    pub fn new(model: &Model) -> Option<Self> {
        let (mut extras, rows) = (Vec::new(), model.rows().len());
        for (row, own) in model.rows().iter().enumerate() {
            extras.push(Extra { row, sign: -1.0, is_elastic: false });
            extras.extend(own.sides().map(|(sign, _)| Extra { row, sign, is_elastic: true }));
        }
        let (own, variables) = (model.variables().len(), model.variables().len() + extras.len());
        let (mut linear, mut products) = (Vec::new(), Vec::new());
        let expressions = model.rows().iter().map(|row| &row.expression).chain([model.cost()]);
        for (row, Expression { linear: of_variables, products: of_products, .. }) in expressions.enumerate() {
            for &(id, coefficient) in of_variables {
                linear.push(Linear { row, variable: id.index(), coefficient, position: 0 });
            }
            for &(id, coefficient) in of_products {
                let (x, y) = model.products()[id.index()];
                products.push(Product { row, factors: [x.index(), y.index()], coefficient, positions: [0; 3] });
            }
        }
        let of_products = products.iter().flat_map(|term| term.factors.map(|factor| (term.row, factor)));
        let of_extras = extras.iter().zip(own..).map(|(extra, variable)| (extra.row, variable));
        let first = linear.iter().map(|term| (term.row, term.variable)).chain(of_products).chain(of_extras.clone());
        let first = first.filter(|&(row, _)| row < rows).map(|(row, variable)| (variables + row, variable));
        let system = System::new(variables + rows, first.chain(products.iter().map(|term| term.factors.into())))?;
        for term in &mut linear {
            term.position = system.position(variables + term.row, term.variable);
        }
        for term in &mut products {
            let ([x, y], row) = (term.factors, variables + term.row);
            term.positions = [system.position(row, x), system.position(row, y), system.position(x, y)];
        }
        let extra_positions = of_extras.map(|(row, variable)| system.position(variables + row, variable)).collect();
        let diagonal = (0..variables + rows).map(|index| system.position(index, index)).collect();
        let (weights, row_bounds) = (Vec::new(), Vec::new());
        Some(Self { linear, products, extras, weights, row_bounds, variables, rows, system, diagonal, extra_positions })
    }

    /// That of all that is done with the terms in one iteration.
    pub fn work(&self) -> u64 {
        (10 * self.linear.len() + 25 * self.products.len() + 100 * self.variables) as u64
    }

    /// Scales each row so that a step of one unit in one variable changes it by at most one, and the objective by `size`.
    pub fn scale(&mut self, model: &Model, values: &[f64], units: &[f64], size: f64) {
        let expressions = model.rows().iter().map(|row| &row.expression).chain([model.cost()]);
        let mut slopes = Vec::from_iter(expressions.map(|expression| MIN_SLOPE * expression.scale()));
        for term in &self.linear {
            slopes[term.row] = slopes[term.row].max(term.coefficient.abs() * units[term.variable]);
        }
        for term in &self.products {
            let [x, y] = term.factors;
            let reach = (units[x] * units[y].max(values[y].abs())).max(units[y] * values[x].abs());
            slopes[term.row] = slopes[term.row].max(term.coefficient.abs() * reach);
        }
        self.weights = slopes.into_iter().map(|slope| if slope > 0.0 { 1.0 / slope } else { 1.0 }).collect();
        self.weights[self.rows] *= size;
        self.row_bounds = model.rows().iter().zip(&self.weights).map(|(row, &w)| row.bounds.scaled(w)).collect();
    }

    /// The multipliers of the model's own rows and cost.
    pub fn unscaled(&self, multipliers: &[f64]) -> Vec<f64> {
        multipliers.iter().zip(&self.weights).map(|(own, weight)| own * weight / self.weights[self.rows]).collect()
    }

    pub fn bounds_of(&self, extra: &Extra) -> Interval {
        if extra.is_elastic { Interval::at_least(0.0) } else { self.row_bounds[extra.row] }
    }

    /// The sum of the rows' misses, for values in which all extra variables are zero.
    pub fn misses(&self, values: &[f64]) -> f64 {
        self.row_bounds.iter().zip(self.residuals(values)).map(|(bounds, activity)| bounds.distance(activity)).sum()
    }

    fn first_extra(&self) -> usize {
        self.variables - self.extras.len()
    }

    /// The rows' values, which should be zero, and then the objective's.
    pub fn residuals(&self, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.rows + 1];
        self.linear.iter().for_each(|term| sums[term.row] += term.coefficient * values[term.variable]);
        for Product { row, factors: [x, y], coefficient, .. } in &self.products {
            sums[*row] += coefficient * values[*x] * values[*y];
        }
        sums.iter_mut().zip(&self.weights).for_each(|(sum, weight)| *sum *= weight);
        let extras = self.extras.iter().zip(&values[self.first_extra()..]);
        extras.for_each(|(extra, value)| sums[extra.row] += extra.sign * value);
        sums
    }

    /// Fills the system with the derivatives by the variables that are free, and returns the gradient of the objective
    /// and that of the rows times their multipliers.
    pub fn differentiate(&mut self, values: &[f64], multipliers: &[f64], is_free: &[bool]) -> [Vec<f64>; 2] {
        let (first_extra, entries) = (self.first_extra(), &mut self.system.values);
        let (mut of_cost, mut of_rows) = (vec![0.0; self.variables], vec![0.0; self.variables]);
        entries.fill(0.0);
        for term in &self.products {
            let [x, y] = term.factors;
            let multiplier = multipliers.get(term.row).unwrap_or(&1.0) * self.weights[term.row];
            if is_free[x] && is_free[y] {
                entries[term.positions[2]] += multiplier * term.coefficient * if x == y { 2.0 } else { 1.0 };
            }
        }
        let mut add = |row: usize, variable: usize, position: usize, slope: f64| match multipliers.get(row) {
            _ if !is_free[variable] => {}
            Some(multiplier) => {
                entries[position] += slope;
                of_rows[variable] += multiplier * slope;
            }
            None => of_cost[variable] += slope,
        };
        for term in &self.linear {
            add(term.row, term.variable, term.position, self.weights[term.row] * term.coefficient);
        }
        for term in &self.products {
            let ([x, y], weight) = (term.factors, self.weights[term.row] * term.coefficient);
            add(term.row, x, term.positions[0], weight * values[y]);
            add(term.row, y, term.positions[1], weight * values[x]);
        }
        for ((extra, &position), variable) in self.extras.iter().zip(&self.extra_positions).zip(first_extra..) {
            add(extra.row, variable, position, extra.sign);
        }
        [of_cost, of_rows]
    }
}
