//! Seeded models as people type them: short decimals, in rows that are exactly tight, redundant or dependent.
//!
//! Each side is computed in rational arithmetic, so the planted point meets the file's decimals exactly. It often
//! misses their doubles.

use std::ops::Range;

use bicut::Random;
use dashu_ratio::RBig;

use crate::enumeration::decimal;
use crate::instance::{Instance, Relation, Row, Term, Variable};

/// The variables of a model in several parts.
const LARGE: Range<usize> = 15..53;
/// Enumeration takes too long on a part with more.
const MAX_VARIABLES_OF_A_PART: usize = 8;

/// A model whose parts share no variable.
pub struct Typed {
    pub instance: Instance,
    /// Each part, with a solution of it.
    pub parts: Vec<(Instance, Vec<f64>)>,
}

/// One model in four has several parts.
pub fn draw(seed: u64) -> Typed {
    let mut random = Random::new(seed, "typed");
    let least_variables = if seed.is_multiple_of(4) { LARGE.start + random.below(LARGE.len()) } else { 1 };
    let is_enumerable = random.chance(0.7);
    let mut instance = Instance { maximises: random.chance(0.5), ..Instance::default() };
    let mut parts = Vec::new();
    while instance.variables.len() < least_variables {
        let (part, planted) = Part::draw(&mut random, is_enumerable);
        append(&mut instance, part.clone());
        parts.push((part, planted));
    }
    Typed { instance, parts }
}

fn append(whole: &mut Instance, mut part: Instance) {
    let offset = whole.variables.len();
    part.terms_mut().flat_map(|term| &mut term.factors).for_each(|factor| *factor += offset);
    for variable in part.variables {
        whole.variables.push(Variable { name: format!("x{}", whole.variables.len()), ..variable });
    }
    whole.rows.extend(part.rows);
    whole.objective.extend(part.objective);
}

fn nearest(number: RBig) -> f64 {
    number.to_f64().value()
}

pub fn plus(a: f64, b: f64) -> f64 {
    nearest(decimal(a) + decimal(b))
}

pub fn times(a: f64, b: f64) -> f64 {
    nearest(decimal(a) * decimal(b))
}

/// The sum of some terms at a point, from the decimals of both.
pub fn exact_sum(terms: &[Term], point: &[f64]) -> f64 {
    let value = |term: &Term| term.factors.iter().fold(decimal(term.coefficient), |all, &at| all * decimal(point[at]));
    nearest(terms.iter().map(value).fold(RBig::ZERO, |sum, value| sum + value))
}

struct Part<'r> {
    random: &'r mut Random,
    instance: Instance,
    planted: Vec<f64>,
}

impl<'r> Part<'r> {
    fn draw(random: &'r mut Random, is_enumerable: bool) -> (Instance, Vec<f64>) {
        let mut part = Self { random, instance: Instance::default(), planted: Vec::new() };
        let patterns = [
            Self::budget,
            Self::supply,
            Self::splitter,
            Self::chain,
            Self::switch,
            Self::at_bounds,
            Self::cancelling_terms,
            Self::batches,
            Self::lone_factor,
            Self::conjunction,
            Self::cover,
            Self::perspective,
        ];
        let count = patterns.len() - if is_enumerable { 2 } else { 0 };
        for _ in 0..1 + part.random.below(3) {
            if part.planted.len() + 4 <= MAX_VARIABLES_OF_A_PART {
                patterns[part.random.below(count)](&mut part);
            }
        }
        if part.random.chance(0.4) {
            part.dependent_row();
        }
        part.objective(is_enumerable);
        (part.instance, part.planted)
    }

    /// A positive number of one or two digits, such as 0.3, 0.45 or 2.7.
    fn number(&mut self) -> f64 {
        let (count, divisor) = [(9, 10.0), (9, 10.0), (99, 100.0), (99, 10.0)][self.random.below(4)];
        (1 + self.random.below(count)) as f64 / divisor
    }

    fn sign(&mut self) -> f64 {
        if self.random.chance(0.5) { 1.0 } else { -1.0 }
    }

    fn add(&mut self, (lower, upper): (f64, f64), integer: bool, value: f64) -> usize {
        self.instance.variables.push(Variable { name: String::new(), lower, upper, integer });
        self.planted.push(value);
        self.planted.len() - 1
    }

    fn binary(&mut self, value: bool) -> usize {
        self.add((0.0, 1.0), true, f64::from(value))
    }

    /// A new continuous variable, which often sits on a bound.
    fn flow(&mut self, value: f64) -> usize {
        let room = if self.random.chance(0.4) { 0.0 } else { self.number() };
        let lower = if self.random.chance(0.2) { value } else { value.min(0.0) };
        self.add((lower, plus(value, room)), false, value)
    }

    /// A bounded continuous variable that the part has, or a new one.
    fn any_flow(&mut self) -> usize {
        let index = self.random.below(self.planted.len() + 1);
        if self.instance.variables.get(index).is_some_and(|own| !own.integer && own.upper.is_finite()) {
            return index;
        }
        let value = self.number();
        self.flow(value)
    }

    fn any_relation(&mut self) -> Relation {
        [Relation::AtMost, Relation::AtLeast, Relation::Equal][self.random.below(3)]
    }

    /// A row that the planted point meets with equality.
    fn tight(&mut self, terms: Vec<Term>, relation: Relation) {
        let rhs = exact_sum(&terms, &self.planted);
        self.instance.rows.push(Row { terms, relation, rhs });
    }

    /// 0.1 a + 0.2 b ≤ 0.3
    fn budget(&mut self) {
        let mut terms = Vec::new();
        for _ in 0..2 + self.random.below(2) {
            let is_taken = self.random.chance(0.8);
            let item = self.binary(is_taken);
            terms.push(Term::new(self.number(), &[item]));
        }
        let relation = if self.random.chance(0.7) { Relation::AtMost } else { Relation::AtLeast };
        self.tight(terms, relation);
    }

    /// 0.1 a + 0.7 b + 5 z ≥ 0.8, with a and b fixed. The last term may be a product of integers.
    fn supply(&mut self) {
        let mut terms = Vec::new();
        for _ in 0..2 {
            let value = if self.random.chance(0.5) { 1.0 } else { self.number() };
            let fixed = self.add((value, value), false, value);
            terms.push(Term::new(self.number(), &[fixed]));
        }
        let mut factors = vec![self.binary(false)];
        if self.random.chance(0.5) {
            let is_integer = self.random.chance(0.5);
            factors.push(self.add((0.0, 3.0), is_integer, 0.0));
        }
        terms.push(Term::new(5.0, &factors));
        self.tight(terms, Relation::AtLeast);
    }

    /// Shares that sum to one, and the balance that follows from them.
    fn splitter(&mut self) {
        let feed = self.any_flow();
        let first = (1 + self.random.below(60)) as f64 / 100.0;
        let second = (1 + self.random.below(30)) as f64 / 100.0;
        let shares = match self.random.chance(0.5) {
            true => vec![first, plus(1.0, -first)],
            false => vec![first, second, plus(1.0, -plus(first, second))],
        };
        let mut balance = vec![Term::new(-1.0, &[feed])];
        for share in shares {
            let outlet = self.add((0.0, f64::INFINITY), false, times(share, self.planted[feed]));
            self.tight(vec![Term::new(1.0, &[outlet]), Term::new(-share, &[feed])], Relation::Equal);
            balance.push(Term::new(1.0, &[outlet]));
        }
        let relation = self.any_relation();
        self.tight(balance, relation);
    }

    /// Each variable is a line in the one before it, and a last row holds all along that line.
    fn chain(&mut self) {
        let first = self.any_flow();
        let (mut last, mut slope) = (first, 1.0);
        let (mut closing, mut weight) = (Vec::new(), 0.0);
        for _ in 0..2 {
            let factor = if self.random.chance(0.5) { 1.0 } else { self.number() };
            let constant = if self.random.chance(0.5) { 0.0 } else { self.number() };
            let value = plus(times(factor, self.planted[last]), constant);
            let next =
                if self.random.chance(0.5) { self.flow(value) } else { self.add((0.0, f64::INFINITY), false, value) };
            self.tight(vec![Term::new(1.0, &[next]), Term::new(-factor, &[last])], Relation::Equal);
            last = next;
            slope = times(slope, factor);
            let coefficient = self.number();
            closing.push(Term::new(coefficient, &[next]));
            weight = plus(weight, times(coefficient, slope));
        }
        closing.push(Term::new(-weight, &[first]));
        let relation = self.any_relation();
        self.tight(closing, relation);
    }

    /// 0.3 x ≤ 0.12 + M (1 − z), or the same with z, or with 0 for 0.12.
    fn switch(&mut self) {
        let (flow, sign) = (self.any_flow(), self.sign());
        let big_m = [2.5, 100.0, 1e4, 1e6][self.random.below(4)];
        let switch = self.binary(sign > 0.0);
        let terms = vec![Term::new(self.number(), &[flow]), Term::new(sign * big_m, &[switch])];
        if sign < 0.0 && self.random.chance(0.5) && self.planted[flow] < big_m / 10.0 {
            self.planted[switch] = 1.0;
            self.instance.rows.push(Row { terms, relation: Relation::AtMost, rhs: 0.0 });
        } else {
            self.tight(terms, Relation::AtMost);
        }
    }

    /// A row that the bounds just imply, or that forces its variables onto them.
    fn at_bounds(&mut self) {
        let mut terms = Vec::new();
        for _ in 0..2 + self.random.below(2) {
            let upper = self.number();
            let full = self.add((0.0, upper), false, upper);
            terms.push(Term::new(self.number(), &[full]));
        }
        let relation = self.any_relation();
        self.tight(terms, relation);
    }

    /// 0.1 x + 0.2 x − 0.3 x + 0.2 y + 0.7 = 0.8
    fn cancelling_terms(&mut self) {
        let (flow, a, b) = (self.any_flow(), self.number(), self.number());
        let mut terms = Vec::from([a, b, -plus(a, b)].map(|coefficient| Term::new(coefficient, &[flow])));
        if self.random.chance(0.5) {
            let (value, constant) = (self.number(), 1000.0 + self.random.below(1000) as f64);
            let other = self.flow(value);
            terms.push(Term::new(self.number(), &[other]));
            terms.push(Term::new(plus(constant, b), &[]));
        }
        let relation = self.any_relation();
        self.tight(terms, relation);
    }

    /// A whole number of batches, each of a continuous size.
    fn batches(&mut self) {
        let (size, count) = (self.any_flow(), 1 + self.random.below(3));
        let number = self.add((0.0, 3.0), true, count as f64);
        let (terms, relation) = (vec![Term::new(self.number(), &[size, number])], self.any_relation());
        self.tight(terms, relation);
    }

    /// A continuous variable in [0, 1] that only the objective has, beside a binary in a row.
    fn lone_factor(&mut self) {
        let (lone, switch) = (self.add((0.0, 1.0), false, 0.5), self.binary(true));
        let (flow, weight) = (self.any_flow(), self.number());
        self.instance.objective.push(Term::new(-20.0, &[lone, switch]));
        self.instance.objective.push(Term::new(10.0, &[lone]));
        self.tight(vec![Term::new(weight, &[flow]), Term::new(-1.0, &[switch])], Relation::AtLeast);
    }

    /// a w = b y z + c, for two binaries. Whether the continuous w must be whole depends on the numbers.
    fn conjunction(&mut self) {
        let (is_on, room) = (self.random.chance(0.5), self.number());
        let (first, second) = (self.binary(is_on), self.binary(true));
        let value = self.random.choose(&[1.0, 1.0, 2.0, 0.5]).unwrap();
        let both = self.add((-room, plus(value, room)), false, value);
        let [a, b] = [(); 2].map(|()| self.random.choose(&[1.0, 1.0, 1.0, -1.0, 2.0, 0.5]).unwrap());
        self.tight(vec![Term::new(a, &[both]), Term::new(-b, &[first, second])], Relation::Equal);
        let flow = self.any_flow();
        self.tight(vec![Term::new(room, &[both]), Term::new(-1.0, &[flow])], Relation::AtMost);
    }

    fn cover(&mut self) {
        let factors = [self.any_flow(), self.any_flow()];
        let (terms, relation) = (vec![Term::new(self.number(), &factors)], self.any_relation());
        self.tight(terms, relation);
    }

    /// x² ≤ t z, where x is what another flow leaves of a demand.
    fn perspective(&mut self) {
        let is_open = self.random.chance(0.5);
        let (other, switch) = (self.any_flow(), self.binary(is_open));
        let value = if is_open { self.number() } else { 0.0 };
        let flow = self.add((0.0, 10.0), false, value);
        let cost = self.add((0.0, 100.0), false, times(value, value));
        self.tight(vec![Term::new(1.0, &[flow]), Term::new(1.0, &[other])], Relation::Equal);
        self.tight(vec![Term::new(1.0, &[flow, flow]), Term::new(-1.0, &[cost, switch])], Relation::AtMost);
    }

    /// A sum of multiples of two rows, in which like terms are added up.
    fn dependent_row(&mut self) {
        let mut sum = Row { terms: Vec::new(), relation: Relation::Equal, rhs: 0.0 };
        for _ in 0..2 {
            let row = self.instance.rows[self.random.below(self.instance.rows.len())].clone();
            let sign = if row.relation == Relation::AtLeast { -1.0 } else { 1.0 };
            let multiplier = sign * (1 + self.random.below(9)) as f64 / 10.0;
            if row.relation != Relation::Equal {
                sum.relation = Relation::AtMost;
            }
            sum.rhs = plus(sum.rhs, times(multiplier, row.rhs));
            for term in row.terms {
                let coefficient = times(multiplier, term.coefficient);
                match sum.terms.iter_mut().find(|like| like.factors == term.factors) {
                    Some(like) => like.coefficient = plus(like.coefficient, coefficient),
                    None => sum.terms.push(Term { coefficient, ..term }),
                }
            }
        }
        self.instance.rows.push(sum);
    }

    fn objective(&mut self, is_enumerable: bool) {
        let count = self.planted.len();
        let mut monomials = Vec::from_iter((0..count).map(|index| vec![index]));
        for _ in 0..1 + self.random.below(3) {
            let factors = vec![self.random.below(count), self.random.below(count)];
            if !is_enumerable || factors.iter().any(|&factor| self.instance.variables[factor].integer) {
                monomials.push(factors);
            }
        }
        for factors in monomials {
            let coefficient = self.sign() * self.number();
            self.instance.objective.push(Term::new(coefficient, &factors));
        }
    }
}
