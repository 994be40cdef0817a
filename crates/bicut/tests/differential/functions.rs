//! Seeded models with ratios, roots, powers of sums, `abs`, `min`, `max` and complementarity, as NL files.
//!
//! The test evaluates their trees itself: on a grid, which no bound may pass, and at each solution.

use std::fmt;

use bicut::Random;

use crate::judge::Truth;
use crate::problem::Problem;

/// What the models must exercise.
pub const FORMS: [&str; 11] = [
    "sum",
    "ratio with a product",
    "ratio with a product and binaries",
    "denominator with a margin",
    "denominator of either sign",
    "square root",
    "abs with linear rows",
    "abs with linear rows and binaries",
    "min or max with linear rows",
    "min or max with linear rows and binaries",
    "complementarity",
];

/// Two continuous variables and an integer.
const VARIABLES: usize = 3;
/// The grid has this many steps for each unit of a continuous variable. They are exact in doubles.
const STEPS: f64 = 16.0;
/// Its points keep this far from a zero denominator, which is further than bicut assumes.
const LEAST_DENOMINATOR: f64 = 1e-4;

#[derive(Clone)]
enum Tree {
    Number(f64),
    Variable(usize),
    /// With its code in the NL format.
    Operator(u8, Vec<Tree>),
}

const PLUS: u8 = 0;
const TIMES: u8 = 2;
const OVER: u8 = 3;
const POWER: u8 = 5;
const MIN: u8 = 11;
const MAX: u8 = 12;
const ABS: u8 = 15;
const SQRT: u8 = 39;

pub struct Functions {
    bounds: [[f64; 2]; VARIABLES],
    /// What is minimised.
    objective: Tree,
    /// A body and its upper side.
    row: (Tree, f64),
    /// A body that is complementary to the first variable.
    complement: Option<Tree>,
}

pub fn draw(seed: u64) -> (Functions, Truth) {
    let random = &mut Random::new(seed, "functions");
    // One model in four lies far from the origin, where the powers of its sums would cancel.
    let centre = if seed.is_multiple_of(4) { random.choose(&[298.0, 10_000.0]).unwrap() } else { 0.0 };
    let bounds = [centre, 0.0, 0.0].map(|centre| {
        let lower = centre + random.choose(&[-2.0, -1.0, 0.0, 0.0, 1.0, 1.0]).unwrap();
        [lower, lower + 1.0 + random.below(3) as f64]
    });
    let mut trees = Trees { random, centre };
    let objective = Tree::Operator(PLUS, vec![trees.function(2), trees.linear()]);
    let body = trees.function(1);
    let complement = trees.random.chance(0.15).then(|| {
        let offset = Tree::Number(trees.random.below(5) as f64 / 2.0 - 1.0);
        Tree::Operator(PLUS, vec![Tree::Variable(1), offset])
    });
    let middle = bounds.map(|[lower, upper]| lower.midpoint(upper).ceil());
    let side = body.value(&middle, LEAST_DENOMINATOR, 0.0).map_or(1.0, |value| (10.0 * value + 1.0).round() / 10.0);
    let problem = Functions { bounds, objective, row: (body, side), complement };
    let truth = Truth::at_most(problem.best_on_grid());
    (problem, truth)
}

struct Trees<'r> {
    random: &'r mut Random,
    /// Where the first variable lies.
    centre: f64,
}

impl Trees<'_> {
    fn number(&mut self) -> Tree {
        Tree::Number(self.random.choose(&[-2.0, -1.0, -0.3, 0.1, 0.5, 1.0, 1.7, 3.0]).unwrap())
    }

    fn variable(&self, index: usize) -> Tree {
        match index % VARIABLES {
            0 => Tree::Operator(PLUS, vec![Tree::Variable(0), Tree::Number(-self.centre)]),
            index => Tree::Variable(index),
        }
    }

    fn linear(&mut self) -> Tree {
        let index = self.random.below(VARIABLES);
        match self.random.below(4) {
            0 => self.variable(index),
            1 => Tree::Operator(PLUS, vec![self.variable(index), self.number()]),
            _ => Tree::Operator(
                PLUS,
                vec![Tree::Operator(TIMES, vec![self.number(), self.variable(index)]), self.variable(index + 1)],
            ),
        }
    }

    fn function(&mut self, depth: usize) -> Tree {
        let argument = |trees: &mut Self| match depth > 1 && trees.random.chance(0.3) {
            true => trees.function(depth - 1),
            false => trees.linear(),
        };
        let first = argument(self);
        let (code, arguments) = match self.random.below(9) {
            0 => (OVER, vec![self.number(), first]),
            1 | 2 => (OVER, vec![first, self.linear()]),
            3 => (SQRT, vec![first]),
            4 => (POWER, vec![first, Tree::Number(self.random.choose(&[-2.0, -1.0, -0.5, 1.5, 2.5]).unwrap())]),
            5 => (POWER, vec![self.linear(), Tree::Number(self.random.choose(&[2.0, 3.0, 4.0]).unwrap())]),
            // Only an absolute value that is drawn upwards needs binaries.
            6 if depth > 1 => (TIMES, vec![Tree::Number(-1.0), Tree::Operator(ABS, vec![first])]),
            6 => (ABS, vec![first]),
            _ => (self.random.choose(&[MIN, MAX]).unwrap(), vec![first, argument(self), self.number()]),
        };
        Tree::Operator(TIMES, vec![self.number(), Tree::Operator(code, arguments)])
    }
}

impl Tree {
    /// `None` if a denominator is no further than `least` from zero, or the argument of a root lies over `slack` below it.
    fn value(&self, point: &[f64], least: f64, slack: f64) -> Option<f64> {
        let (code, arguments) = match self {
            Self::Number(number) => return Some(*number),
            Self::Variable(index) => return Some(point[*index]),
            Self::Operator(code, arguments) => (*code, arguments),
        };
        let values: Vec<f64> = arguments.iter().map(|tree| tree.value(point, least, slack)).collect::<Option<_>>()?;
        let power = |base: f64, exponent: f64| {
            let base = if exponent.fract() == 0.0 { base } else { (base >= -slack).then_some(base.max(0.0))? };
            (exponent > 0.0 || base.abs() > least).then(|| base.powf(exponent))
        };
        match (code, &values[..]) {
            (PLUS, &[a, b]) => Some(a + b),
            (TIMES, &[a, b]) => Some(a * b),
            (OVER, &[a, b]) => (b.abs() > least).then(|| a / b),
            (POWER, &[a, b]) => power(a, b),
            (SQRT, &[a]) => power(a, 0.5),
            (ABS, &[a]) => Some(a.abs()),
            (MIN, _) => values.into_iter().reduce(f64::min),
            _ => values.into_iter().reduce(f64::max),
        }
    }

    fn divides(&self) -> bool {
        let Self::Operator(code, arguments) = self else { return false };
        let is_negative_power = *code == POWER && matches!(arguments[1], Self::Number(..0.0));
        *code == OVER || is_negative_power || arguments.iter().any(Self::divides)
    }
}

impl Functions {
    /// The objective at a point that misses nothing by over `slack`.
    fn value(&self, point: &[f64], least: f64, slack: f64) -> Option<f64> {
        let value = |tree: &Tree| tree.value(point, least, slack);
        let [lower, upper] = self.bounds[0];
        let complement = self.complement.as_ref().map_or(Some(0.0), value)?;
        let is_complementary =
            complement.min(point[0] - lower) <= slack && (-complement).min(upper - point[0]) <= slack;
        let room = if slack > 0.0 { slack * self.row.1.abs().max(1.0) } else { -1e-9 };
        value(&self.objective)
            .filter(|_| is_complementary && value(&self.row.0).is_some_and(|body| body <= self.row.1 + room))
    }

    fn best_on_grid(&self) -> f64 {
        let axis = |index: usize, steps: f64| {
            let [lower, upper] = self.bounds[index];
            (0..=((upper - lower) * steps) as usize).map(move |step| lower + step as f64 / steps)
        };
        let points =
            axis(0, STEPS).flat_map(|x| axis(1, STEPS).flat_map(move |y| axis(2, 1.0).map(move |z| [x, y, z])));
        points.filter_map(|point| self.value(&point, LEAST_DENOMINATOR, 0.0)).fold(f64::INFINITY, f64::min)
    }
}

impl Problem for Functions {
    fn extension(&self) -> &'static str {
        "nl"
    }

    fn names(&self) -> Vec<String> {
        (1..=VARIABLES).map(|number| format!("_svar[{number}]")).collect()
    }

    fn fault(&self, point: &[f64], value: f64) -> Option<String> {
        let is_inside = self.bounds.iter().zip(point).all(|([lower, upper], value)| (lower..=upper).contains(&value));
        match self.value(point, 0.0, 2e-6) {
            Some(own) if is_inside && point[2].fract() == 0.0 => {
                // Beside a pole, the rounding of the denominator shows.
                let share = if self.is_at_pole(own) { 0.1 } else { 1e-5 + 1e-13 * own.abs().min(1e12) };
                ((own - value).abs() > share * own.abs().max(1.0)).then(|| format!("its value, {own}"))
            }
            _ => Some("a row, a bound or the domain of a function".to_owned()),
        }
    }

    fn is_at_pole(&self, value: f64) -> bool {
        self.objective.divides() && value < self.best_on_grid() - 100.0
    }

    fn has_open_factor(&self) -> bool {
        self.objective.divides() || self.row.0.divides()
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => writeln!(out, "n{number}"),
            Self::Variable(index) => writeln!(out, "v{index}"),
            Self::Operator(code, arguments) => {
                writeln!(out, "o{code}")?;
                if [MIN, MAX].contains(code) {
                    writeln!(out, "{}", arguments.len())?;
                }
                arguments.iter().try_for_each(|argument| write!(out, "{argument}"))
            }
        }
    }
}

impl fmt::Display for Functions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = 1 + usize::from(self.complement.is_some());
        writeln!(out, "g3 1 1 0\n3 {rows} 1 0 0\n{rows} 1\n0 0\n3 3 3\n0 0 0 1\n0 0 1 0 0\n0 0\n0 0\n0 0 0 0 0")?;
        write!(out, "C0\n{}O0 0\n{}", self.row.0, self.objective)?;
        self.complement.iter().try_for_each(|body| write!(out, "C1\n{body}"))?;
        writeln!(out, "r\n1 {}\n{}b", self.row.1, if rows == 2 { "5 3 1\n" } else { "" })?;
        self.bounds.iter().try_for_each(|[lower, upper]| writeln!(out, "0 {lower} {upper}"))
    }
}
