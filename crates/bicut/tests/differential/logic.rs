//! Seeded linear models with indicators, sets, semi-continuous variables and general constraints, as LP files.
//!
//! The test holds each of those as a list of cases, each some linear rows. The optimum is the best over all choices of cases.

use std::fmt;

use bicut::Random;

use crate::enumeration::{decimal, optimum};
use crate::instance::{Instance, Relation, Row, Term, Variable, size, sum};
use crate::judge::Truth;
use crate::problem::Problem;
use crate::typed::{plus, times};

/// What the models must exercise.
pub const FORMS: [&str; 17] = [
    "dual bounds",
    "indicator with linear rows",
    "indicator with a product",
    "SOS1 with linear rows and binaries",
    "SOS1 with a product and binaries",
    "SOS2 with linear rows and binaries",
    "SOS2 with a product and binaries",
    "semi-continuous with linear rows and binaries",
    "semi-continuous with a product and binaries",
    "semi-integer",
    "abs with linear rows and binaries",
    "min or max with linear rows and binaries",
    "min or max with a product and binaries",
    "and",
    "or",
    "piecewise-linear with linear rows and binaries",
    "piecewise-linear with a product and binaries",
];

/// The variables, by their positions: three continuous ones, an integer, and three binaries.
const CONTINUOUS: usize = 3;
const INTEGER: usize = 3;
const BINARIES: [usize; 3] = [4, 5, 6];

type Case = Vec<Row>;

#[derive(Default)]
pub struct Logic {
    /// The model with its declared bounds.
    written: Instance,
    /// Those of the semi-continuous variables hold zero here.
    variables: Vec<Variable>,
    indicators: String,
    sections: String,
    /// One case of each must hold. A case may add terms to the objective.
    choices: Vec<Vec<(Case, Vec<Term>)>>,
}

pub fn draw(seed: u64) -> (Logic, Truth) {
    let random = &mut Random::new(seed, "logic");
    let mut logic = Logic::default();
    logic.written.maximises = random.chance(0.5);
    for index in 0..=BINARIES[2] {
        let (lower, upper) = match (index, random.below(12)) {
            (INTEGER, _) => (random.below(3) as f64, 3.0),
            (CONTINUOUS.., _) => (0.0, 1.0),
            (_, 0) => (f64::NEG_INFINITY, f64::INFINITY),
            (_, 1 | 2) => (tenths(random, 0, 20), random.choose(&[1e7, f64::INFINITY]).unwrap()),
            (_, 3 | 4) => (tenths(random, -60, -20), tenths(random, -10, 60)),
            _ => (tenths(random, -10, 20).max(0.0), tenths(random, 30, 90)),
        };
        logic.written.variables.push(Variable { name: format!("x{index}"), lower, upper, integer: index >= INTEGER });
        // Most open ranges are costly, so that most models have an optimum.
        let cost = if upper > 100.0 { tenths(random, -3, 30) } else { tenths(random, -30, 30) };
        logic.written.objective.push(Term::new(cost, &[index]));
    }
    logic.variables = logic.written.variables.clone();
    for index in (0..CONTINUOUS).filter(|&index| logic.variables[index].lower.is_infinite()) {
        let terms = vec![Term::new(1.0, &[index]), Term::new(0.5, &[BINARIES[0]])];
        logic.written.rows.push(Row { terms, relation: Relation::AtLeast, rhs: tenths(random, -50, 0) });
    }
    logic.written.rows.extend((0..random.below(3)).map(|_| random_row(random)));
    for _ in 0..1 + random.below(2) {
        logic.add_construct(random);
    }
    let least = logic.optimum();
    (logic, Truth::exactly(least))
}

fn tenths(random: &mut Random, from: i32, to: i32) -> f64 {
    f64::from(from + random.below((to - from + 1) as usize) as i32) / 10.0
}

fn random_row(random: &mut Random) -> Row {
    let first = random.below(CONTINUOUS);
    let mut terms = vec![Term::new(tenths(random, 1, 30), &[first])];
    for other in (0..=INTEGER).filter(|&other| other != first) {
        terms.extend(random.chance(0.4).then(|| Term::new(tenths(random, -30, 30), &[other])));
    }
    let relations = [Relation::AtMost, Relation::AtMost, Relation::AtLeast, Relation::AtLeast, Relation::Equal];
    Row { terms, relation: random.choose(&relations).unwrap(), rhs: tenths(random, -10, 70).max(0.0) }
}

fn row(terms: &[(f64, usize)], relation: Relation, rhs: f64) -> Row {
    Row { terms: terms.iter().map(|&(a, index)| Term::new(a, &[index])).collect(), relation, rhs }
}

fn equals(index: usize, value: f64) -> Row {
    row(&[(1.0, index)], Relation::Equal, value)
}

impl Logic {
    fn add_choice(&mut self, cases: impl IntoIterator<Item = Case>) {
        self.choices.push(cases.into_iter().map(|case| (case, Vec::new())).collect());
    }

    fn add_construct(&mut self, random: &mut Random) {
        let first = random.below(CONTINUOUS);
        let [x, y, z] = [0, 1, 2].map(|step| (first + step) % CONTINUOUS);
        match random.below(12) {
            0 | 1 => self.add_indicator(random),
            2 => self.add_set(1, [x, y, INTEGER, z]),
            3 => self.add_set(2, [x, INTEGER, y, z]),
            4 | 5 => self.add_semi_continuous(random.below(INTEGER + 1)),
            6 => {
                if self.choices.is_empty() && self.variables[x].lower == 0.0 {
                    self.written.variables[x].lower = -2.5;
                    self.variables[x].lower = -2.5;
                }
                self.sections += &format!("General Constraints\n x{y} = ABS ( x{x} )\n");
                self.add_extreme(y, &[(1.0, x), (-1.0, x)], None, Relation::AtLeast);
            }
            7 => {
                let (name, relation) = random.choose(&[("MAX", Relation::AtLeast), ("MIN", Relation::AtMost)]).unwrap();
                let constant = tenths(random, -10, 50);
                self.sections += &format!("General Constraints\n m: x{y} = {name} ( x{x} , x{z} , {constant} )\n");
                self.add_extreme(y, &[(1.0, x), (1.0, z)], Some(constant), relation);
            }
            8 => self.add_and_or(random.chance(0.5)),
            11 if !self.sections.contains("PWLObj") => {
                self.written.objective[x].coefficient = 0.0;
                self.add_piecewise(random, x, None, false);
            }
            kind => self.add_piecewise(random, x, Some(y), kind == 10),
        }
    }

    fn add_indicator(&mut self, random: &mut Random) {
        let (switch, value) = (random.choose(&BINARIES).unwrap(), random.below(2) as f64);
        let implied = random_row(random);
        let terms: String =
            implied.terms.iter().map(|term| format!(" {:+} x{}", term.coefficient, term.factors[0])).collect();
        self.indicators += &format!(" x{switch} = {value} ->{terms} {} {}\n", implied.relation.symbol(), implied.rhs);
        self.add_choice([vec![equals(switch, 1.0 - value)], vec![implied]]);
    }

    fn add_set(&mut self, kind: usize, members: [usize; 4]) {
        let listed: String = [2, 0, 3, 1].map(|rank| format!(" x{}:{rank}.5", members[rank])).concat();
        self.sections += &format!("SOS\n s: S{kind}::{listed}\n");
        let zeros =
            |used: &[usize]| members.iter().filter(|at| !used.contains(at)).map(|&at| equals(at, 0.0)).collect();
        self.add_choice(members.windows(kind).map(zeros));
    }

    fn add_semi_continuous(&mut self, index: usize) {
        let Variable { lower, upper, .. } = self.written.variables[index];
        self.sections += &format!("Semi-continuous\n x{index}\n");
        self.variables[index].lower = lower.min(0.0);
        self.variables[index].upper = upper.max(0.0);
        let sides = [row(&[(1.0, index)], Relation::AtLeast, lower), row(&[(1.0, index)], Relation::AtMost, upper)];
        self.add_choice([vec![equals(index, 0.0)], sides.into_iter().filter(|side| side.rhs.is_finite()).collect()]);
    }

    /// The result has a relation to each argument, and equals one.
    fn add_extreme(&mut self, result: usize, arguments: &[(f64, usize)], constant: Option<f64>, relation: Relation) {
        let mut sides = Vec::from_iter(arguments.iter().map(|&(a, at)| row(&[(1.0, result), (-a, at)], relation, 0.0)));
        sides.extend(constant.map(|constant| row(&[(1.0, result)], relation, constant)));
        let case = |side: &Row| [&sides[..], &[Row { relation: Relation::Equal, ..side.clone() }]].concat();
        self.add_choice(sides.iter().map(case));
    }

    fn add_and_or(&mut self, is_and: bool) {
        let [result, first, second] = BINARIES;
        let name = if is_and { "AND" } else { "OR" };
        self.sections += &format!("General Constraints\n x{result} = {name}(x{first}, x{second})\n");
        self.add_choice([(false, false), (false, true), (true, false), (true, true)].map(|(a, b)| {
            let value = if is_and { a && b } else { a || b };
            vec![equals(first, a.into()), equals(second, b.into()), equals(result, value.into())]
        }));
    }

    /// Without a y, it is a term of the objective. CPLEX's form fills a jump, and has slopes at its ends.
    fn add_piecewise(&mut self, random: &mut Random, x: usize, y: Option<usize>, is_of_cplex: bool) {
        let mut points = vec![[tenths(random, -10, 10), tenths(random, 0, 50)]];
        for step in 0..3 {
            let run = if step == 1 && random.chance(0.4) { 0.0 } else { random.choose(&[0.5, 1.0, 2.0]).unwrap() };
            points.push([plus(points[step][0], run), tenths(random, 0, 50)]);
        }
        let slope = |first: usize| {
            let [[x0, y0], [x1, y1]] = [points[first], points[first + 1]];
            times(plus(y1, -y0), 1.0 / plus(x1, -x0))
        };
        let [before, after] = if is_of_cplex { [0; 2].map(|_| tenths(random, -20, 20)) } else { [slope(0), slope(2)] };
        let listed: String = points.iter().map(|[x, y]| format!(" ({x}, {y})")).collect();
        self.sections += &match y {
            Some(y) if is_of_cplex => format!("Pwl\n p: x{y} = x{x} {before}{listed} {after}\n"),
            Some(y) => format!("General Constraints\n p: x{y} = PWL ( x{x} ) :{listed}\n"),
            None => format!("PWLObj\n x{x}:{listed}\n"),
        };
        let from = |at: usize, end: f64| row(&[(1.0, at)], Relation::AtLeast, end);
        let to = |at: usize, end: f64| row(&[(1.0, at)], Relation::AtMost, end);
        let sign = if self.written.maximises { -1.0 } else { 1.0 };
        let line = |mut case: Case, [x0, y0]: [f64; 2], slope: f64| {
            let height = plus(y0, -times(slope, x0));
            case.extend(y.map(|y| row(&[(1.0, y), (-slope, x)], Relation::Equal, height)));
            (
                case,
                if y.is_some() {
                    Vec::new()
                } else {
                    vec![Term::new(sign * slope, &[x]), Term::new(sign * height, &[])]
                },
            )
        };
        let mut cases = vec![
            line(vec![to(x, points[0][0])], points[0], before),
            line(vec![from(x, points[3][0])], points[3], after),
        ];
        for first in 0..3 {
            let [[x0, y0], [x1, y1]] = [points[first], points[first + 1]];
            if x0 < x1 {
                cases.push(line(vec![from(x, x0), to(x, x1)], points[first], slope(first)));
            } else if let Some(y) = y.filter(|_| is_of_cplex) {
                cases.push((vec![equals(x, x0), from(y, y0.min(y1)), to(y, y0.max(y1))], Vec::new()));
            }
        }
        self.choices.push(cases);
    }

    /// The linear model of each choice of cases.
    fn all_cases(&self) -> Vec<Instance> {
        let mut all = vec![Instance { variables: self.variables.clone(), ..self.written.clone() }];
        for cases in &self.choices {
            let with = |(rows, terms): &(Case, Vec<Term>), mut instance: Instance| {
                instance.rows.extend(rows.clone());
                instance.objective.extend(terms.clone());
                instance
            };
            all = all.iter().flat_map(|instance| cases.iter().map(|case| with(case, instance.clone()))).collect();
        }
        all
    }

    fn optimum(&self) -> f64 {
        self.all_cases().iter().map(|case| optimum(case, 0.0, decimal).unwrap()).fold(f64::INFINITY, f64::min)
    }
}

impl Problem for Logic {
    fn extension(&self) -> &'static str {
        "lp"
    }

    fn names(&self) -> Vec<String> {
        self.written.names()
    }

    /// A case's rows are not the file's own, so they get the plain tolerance.
    fn fault(&self, point: &[f64], value: f64) -> Option<String> {
        let plain = Instance { variables: self.variables.clone(), ..self.written.clone() };
        let holds = |case: &Instance| {
            let is_met = |row: &Row| row.miss(point) <= 1e-6 + 1e-14 * size(&row.terms, point);
            let error = (value - sum(&case.objective, point)).abs();
            case.rows.iter().all(is_met) && error <= 1e-7 * size(&case.objective, point).max(1.0)
        };
        plain.violated(point).or((!self.all_cases().iter().any(holds)).then(|| "every case".to_owned()))
    }

    fn has_open_factor(&self) -> bool {
        self.variables.iter().any(|variable| variable.upper.is_infinite())
    }
}

impl fmt::Display for Logic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = self.written.to_string().replace("Bounds\n", &format!("{}Bounds\n", self.indicators));
        write!(out, "{}", text.replace("End\n", &format!("{}End\n", self.sections)))
    }
}
