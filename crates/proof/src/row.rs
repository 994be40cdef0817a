//! The rule `row`: the least cost of some blocks whose activities meet a demand.
//!
//! A block has a few variables of its own, in a box. Its activity and its cost multiply only an even variable with an odd one.
//! With the odd ones fixed, the problem is an LP with one row, so some minimum has one even variable at most inside its range, and then
//! likewise one odd one. If those two lie in different blocks, the problem is an LP in them, and one more reaches an end (Dey,
//! Santana and Wang, New SOCP relaxation and branching rule for bipartite bilinear programs).

use crate::Checked;
use crate::checker::Checker;
use crate::knapsack::{self, Table};
use crate::number::{Number, multiplier, parse};
use crate::polynomial::{Monomial, ONE, Polynomial};
use crate::syntax::{divided, pairs, polynomial};

const MAX_CORNERS: usize = 1 << 16;

/// The values of a block's variable: the ends of its range, or all whole numbers in it.
struct Values {
    list: Vec<Number>,
    is_continuous: bool,
}

impl<'t> Checker<'_, 't> {
    /// `GOAL : MULTIPLES | BLOCK | BLOCK …`
    pub fn row(&mut self, text: &'t str) -> Checked<Polynomial> {
        let (goal, rest) = divided(text, ":")?;
        let (multiples, blocks) = divided(rest, "|")?;
        let (mut activity, mut cost, mut tables) = (Polynomial::default(), Polynomial::default(), Vec::new());
        for block in blocks.split('|') {
            tables.push(self.block(block, [&mut activity, &mut cost])?);
        }
        let rest = self.remainder(activity, multiples)?;
        let (demand, goal) = (self.ranges.finite_least(rest)?, parse(goal.trim())?);
        let least = knapsack::minimum(&tables, &demand, &goal, &mut self.work)?;
        cost.add(-&goal, ONE);
        Ok(self.weakened(cost, least - goal))
    }

    /// `VARIABLE , VARIABLE … ; ACTIVITY ; COST`. Both are added to their totals, in the model's variables.
    fn block(&mut self, text: &'t str, totals: [&mut Polynomial; 2]) -> Checked<Table> {
        let (variables, functions) = divided(text, ";")?;
        let (mut meanings, mut values) = (vec![Polynomial::term(Number::ONE, ONE)], Vec::new());
        for variable in variables.split(',') {
            let (meaning, multiples) = variable.split_once(':').unwrap_or((variable, ""));
            let meaning = polynomial(meaning, self.variables())?;
            values.push(self.values(&meaning, multiples)?);
            meanings.push(meaning);
        }
        let count = values.iter().fold(1usize, |count, own| count.saturating_mul(own.list.len()));
        if count > MAX_CORNERS {
            return Err(format!("a block has over {MAX_CORNERS} corners"));
        }
        let (activity, cost) = divided(functions, ";")?;
        let functions = [polynomial(activity, values.len())?, polynomial(cost, values.len())?];
        for (function, total) in functions.iter().zip(totals) {
            for &Monomial(x, y) in function.0.keys() {
                if x > 0 && x % 2 == y % 2 {
                    return Err("a product in a block must join an even variable and an odd one".to_owned());
                }
                self.work.spend_on_product(&meanings[x], &meanings[y])?;
            }
            self.work.spend_on(function, count)?;
            total.add_multiple(&Number::ONE, &function.substituted(|x| &meanings[x])?)?;
            self.work.has_room(total.0.len())?;
        }
        self.work.spend(count * values.len().pow(2))?;
        Ok(table(&values, &functions, count))
    }

    /// Its range is the tightest that the box gives, alone or with one of some multiples of facts.
    fn values(&mut self, meaning: &Polynomial, multiples: &'t str) -> Checked<Values> {
        let mut known = vec![Polynomial::default()];
        for pair in pairs(multiples) {
            let (number, name) = pair?;
            let (mut multiple, fact) = (Polynomial::default(), self.fact(name)?);
            self.work.spend_on(&fact, 2)?;
            multiple.add_multiple(&multiplier(number)?, &fact)?;
            known.push(multiple);
        }
        let mut least = |function: Polynomial| {
            let mut best = None;
            for fact in &known {
                self.work.spend_on(fact, 4).and(self.work.spend_on(&function, 4))?;
                best = best.max(self.ranges.finite_least(function.clone().minus(fact)).ok());
            }
            best.ok_or("a variable of a block lacks a bound".to_owned())
        };
        let (lower, upper) = (least(meaning.clone())?, -least(meaning.negated())?);
        if !(meaning.has_whole_terms(self.ranges.model) && meaning.0.values().all(Number::is_int)) {
            return Ok(Values { list: vec![lower, upper], is_continuous: true });
        }
        // If a range is empty, any fact is true.
        let next = |value: &Number| Some(value + Number::ONE).filter(|next| *next <= upper);
        let list = Vec::from_iter(std::iter::successors(Some(lower.ceil().into()), next).take(MAX_CORNERS + 1));
        self.work.spend(list.len())?;
        Ok(Values { list, is_continuous: false })
    }
}

/// A corner's position has a digit for each variable, which says which value that takes.
fn table(values: &[Values], functions: &[Polynomial; 2], count: usize) -> Table {
    let mut strides = vec![1];
    values.iter().for_each(|own| strides.push(strides[strides.len() - 1] * own.list.len()));
    let digit = |corner: usize, variable: usize| corner / strides[variable] % values[variable].list.len();
    let value = |function: &Polynomial, corner: usize| {
        let at = |factor: usize| factor.checked_sub(1).map(|own| &values[own].list[digit(corner, own)]);
        let term = |(&Monomial(x, y), a): (_, &Number)| {
            at(x).into_iter().chain(at(y)).fold(a.clone(), |product, own| product * own)
        };
        function.0.iter().map(term).fold(Number::ZERO, |sum, own| sum + own)
    };
    // The steps from a corner to the upper end of a continuous variable, or a step of zero on a side that has none.
    let steps = |corner: usize, parity: usize| {
        let side = Vec::from_iter((parity..values.len()).step_by(2).filter(|&own| values[own].is_continuous));
        let free = side.iter().filter(|&&own| digit(corner, own) == 0).map(|&own| strides[own]);
        if side.is_empty() { vec![0] } else { free.collect() }
    };
    let mut patches = Vec::new();
    for corner in 0..count {
        for across in steps(corner, 0) {
            let sides = steps(corner, 1).into_iter().filter(|up| across + up > 0);
            patches.extend(sides.map(|up| [corner, corner + across, corner + up, corner + across + up]));
        }
    }
    Table {
        corners: (0..count).map(|corner| functions.each_ref().map(|function| value(function, corner))).collect(),
        patches,
    }
}
