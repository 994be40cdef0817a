//! Seeded small models with the magnitudes of engineering data, each around a planted point.

use bicut::Random;

use crate::instance::{Instance, Relation, Row, Term, Variable, size, sum};

/// How the variables meet in products.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    /// No term has two continuous factors, so that enumeration finds the optimum.
    Enumerable,
    Quadratic,
    Polynomial,
    /// Rows that ask for enough of a sum of products, which most families are made for.
    Covering,
}

struct Draw {
    random: Random,
    shape: Shape,
    /// Whether a coefficient is drawn without regard to the sizes of its variables.
    is_wild: bool,
    /// Whether numbers have eight binary digits, so that a shift is exact, or two decimal ones.
    is_binary: bool,
    /// Whether a variable without bounds may be a factor.
    has_open_factors: bool,
    variables: Vec<Variable>,
    planted: Vec<f64>,
    /// The size that each variable has in the rows. Its bounds may be far wider.
    units: Vec<f64>,
}

/// A model, and a solution of it unless a row was moved past that point.
pub fn draw(seed: u64) -> (Instance, Option<Vec<f64>>) {
    let mut random = Random::new(seed, "differential");
    let shapes = [Shape::Enumerable, Shape::Enumerable, Shape::Quadratic, Shape::Polynomial, Shape::Covering];
    let (shape, is_wild) = (shapes[random.below(shapes.len())], random.chance(0.25));
    let is_binary = random.chance(0.5);
    let mut draw = Draw {
        random,
        shape,
        is_wild,
        is_binary,
        has_open_factors: seed % 4 == 3,
        variables: Vec::new(),
        planted: Vec::new(),
        units: Vec::new(),
    };
    let mut rows = draw.add_variables();
    for _ in 0..1 + draw.random.below(3) {
        rows.extend(std::iter::repeat_with(|| draw.row()).take(20).find(|row| row.rhs.abs() < 1e12));
    }
    let objective = draw.objective();
    let keeps_planted = shape != Shape::Enumerable || draw.random.chance(0.8);
    if let Some(row) = rows.last_mut().filter(|_| !keeps_planted) {
        let step = two_digits(draw.random.between(0.3, 3.0) * size(&row.terms, &draw.units));
        row.rhs += if row.relation == Relation::AtMost { -step } else { step };
    }
    let instance = Instance { variables: draw.variables, rows, objective, maximises: draw.random.chance(0.3) };
    (instance, keeps_planted.then_some(draw.planted))
}

fn two_digits(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap()
}

impl Draw {
    /// A short number between two multiples of a unit.
    fn number(&mut self, unit: f64, from: f64, to: f64) -> f64 {
        let value = unit * self.random.between(from, to);
        self.short(value)
    }

    fn short(&self, value: f64) -> f64 {
        if self.is_binary { f64::from_bits(value.to_bits() >> 45 << 45) } else { two_digits(value) }
    }

    fn power(&mut self, from: i32, to: i32) -> f64 {
        two_digits(10f64.powi(from + self.random.below((to - from + 1) as usize) as i32))
    }

    fn add(&mut self, (lower, upper): (f64, f64), integer: bool, value: f64, unit: f64) -> usize {
        self.variables.push(Variable { name: format!("x{}", self.variables.len()), lower, upper, integer });
        self.planted.push(value);
        self.units.push(unit);
        self.variables.len() - 1
    }

    /// Returns the big-M rows.
    fn add_variables(&mut self) -> Vec<Row> {
        let (integers, continuous) = match self.shape {
            Shape::Enumerable => (1 + self.random.below(2), 1 + self.random.below(3)),
            _ => (self.random.below(3), 2 + self.random.below(3)),
        };
        for _ in 0..integers {
            let lower = if self.shape != Shape::Covering && self.random.chance(0.3) { -2.0 } else { 0.0 };
            let width = 1 + self.random.below(4);
            let value = lower + self.random.below(width + 1) as f64;
            self.add((lower, lower + width as f64), true, value, 1.0);
        }
        let mut rows = Vec::new();
        for _ in 0..continuous {
            let flow = self.add_continuous();
            if self.variables[flow].lower == 0.0 && self.random.chance(0.3) {
                let big_m = (self.units[flow] * self.power(1, 9)).min(1e10);
                // The flow is closed by a zero, or by a one.
                let closed = f64::from(self.random.chance(0.3));
                let value = if self.planted[flow] > 0.0 { 1.0 - closed } else { closed };
                let switch = self.add((0.0, 1.0), true, value, 1.0);
                let terms = vec![Term::new(1.0, &[flow]), Term::new((2.0 * closed - 1.0) * big_m, &[switch])];
                rows.push(Row { terms, relation: Relation::AtMost, rhs: closed * big_m });
            }
        }
        rows
    }

    fn add_continuous(&mut self) -> usize {
        let unit = if self.random.chance(0.5) { 1.0 } else { self.power(-3, 6) };
        let value = self.number(unit, 0.5, 9.0);
        let (near, far) = (self.short(10.0 * unit), self.power(4, 10).max(10.0 * unit));
        let is_signed = self.shape != Shape::Covering;
        let bounds = match self.random.below(12) {
            0 => (value, value),
            1 if is_signed => (f64::NEG_INFINITY, f64::INFINITY),
            2 if is_signed => (0.0, f64::INFINITY),
            3 if is_signed => (-far, far),
            4 if is_signed => (-near, near),
            5 => (value - value / 1024.0, value + value / 512.0),
            6 | 7 => (0.0, far),
            _ => (0.0, near),
        };
        let is_zero = bounds.0 == 0.0 && is_signed && self.random.chance(0.2);
        self.add(bounds, false, if is_zero { 0.0 } else { value }, unit)
    }

    fn factors(&mut self) -> Vec<usize> {
        let degree = match self.shape {
            Shape::Covering => 2 + usize::from(self.random.chance(0.15)),
            Shape::Quadratic => 1 + self.random.below(2),
            Shape::Enumerable => 1 + self.random.below(2) + usize::from(self.random.chance(0.15)),
            Shape::Polynomial => 1 + self.random.below(4),
        };
        let has_open_factors = self.has_open_factors;
        let may_be_factor = |variable: &Variable| variable.upper.is_finite() || has_open_factors;
        let mut factors = vec![self.random.below(self.variables.len())];
        while factors.len() < degree && may_be_factor(&self.variables[factors[0]]) {
            let has_continuous = factors.iter().any(|&factor| !self.variables[factor].integer);
            let wants_integer = self.shape == Shape::Enumerable && has_continuous;
            let factor = self.random.below(self.variables.len());
            if may_be_factor(&self.variables[factor]) && (self.variables[factor].integer || !wants_integer) {
                factors.push(factor);
            }
        }
        factors
    }

    /// A term of about this size at the variables' units, as far as a coefficient from 1e-6 to 1e6 allows.
    fn term(&mut self, factors: &[usize], size: f64) -> Term {
        let fitting = size / Term::new(1.0, factors).value(&self.units);
        let power = if self.is_wild { self.power(-6, 5) } else { fitting.clamp(1e-6, 1e5) };
        let is_negative = self.shape != Shape::Covering && self.random.chance(0.5);
        let coefficient = self.number(power, 1.01, 9.9);
        Term::new(if is_negative { -coefficient } else { coefficient }, factors)
    }

    fn push_term(&mut self, terms: &mut Vec<Term>, factors: &[usize], size: f64) {
        let term = self.term(factors, size);
        let repeats = |other: &Term| match self.shape {
            Shape::Covering if term.factors.len() > 1 => other.factors.iter().any(|factor| factors.contains(factor)),
            _ => other.factors == term.factors,
        };
        if !terms.iter().any(repeats) {
            terms.push(term);
        }
    }

    fn row(&mut self) -> Row {
        let unit = if self.random.chance(0.5) { 1.0 } else { self.power(-4, 6) };
        let mut terms = Vec::new();
        for _ in 0..2 + self.random.below(3) {
            let factors = self.factors();
            self.push_term(&mut terms, &factors, unit);
        }
        let relation = match self.random.below(5) {
            _ if self.shape == Shape::Covering => Relation::AtLeast,
            0 => Relation::Equal,
            1 | 2 => Relation::AtMost,
            _ => Relation::AtLeast,
        };
        let is_tight = relation == Relation::Equal || self.random.chance(0.3);
        let slack = self.random.between(0.05, 0.5) * size(&terms, &self.planted);
        let rhs = sum(&terms, &self.planted);
        let rhs_with_slack = f64::from((rhs + if relation == Relation::AtMost { slack } else { -slack }) as f32);
        Row { terms, relation, rhs: if is_tight { rhs } else { rhs_with_slack } }
    }

    fn objective(&mut self) -> Vec<Term> {
        let unit = if self.random.chance(0.5) { 1.0 } else { self.power(-2, 5) };
        let mut terms = Vec::new();
        for index in 0..self.variables.len() {
            if self.random.chance(0.8) {
                self.push_term(&mut terms, &[index], unit);
            }
        }
        for _ in 0..if self.shape == Shape::Covering { 0 } else { self.random.below(3) } {
            let factors = self.factors();
            self.push_term(&mut terms, &factors, unit);
        }
        if self.random.chance(0.3) {
            terms.push(self.term(&[], 10.0 * unit));
        }
        terms
    }
}
