//! The steps of a proof, and what is known between them.

use std::collections::HashMap;
use std::rc::Rc;

use bicut_model::Model;

use crate::number::{Number, double_below, magnitude, multiplier, shortened};
use crate::polynomial::{Monomial, ONE, Polynomial};
use crate::ranges::{End, Ranges};
use crate::syntax::{claim, divided, index, monomial, pairs, polynomial};
use crate::work::Work;
use crate::{Checked, Proven, Shortfall, corners, division};

/// A step that misses its claim by less than this share is not reported.
const ROUNDING: f64 = 1e-7;

/// A split that is not yet joined.
struct Split<'t> {
    /// The supposition of its second case, until that begins.
    otherwise: Option<Polynomial>,
    /// What both cases are to show.
    claim: Polynomial,
    /// What the first case has shown, unless it has no point.
    first: Option<Polynomial>,
    /// The facts of the case in hand.
    names: Vec<&'t str>,
    // As they were before the split.
    changes: usize,
    was_contradictory: bool,
}

pub struct Checker<'m, 't> {
    pub ranges: Ranges<'m>,
    pub work: Work,
    pub shortfall: Option<Shortfall>,
    facts: HashMap<&'t str, Rc<Polynomial>>,
    splits: Vec<Split<'t>>,
    /// Whether the case in hand, or else the model, is known to have no point.
    is_contradictory: bool,
    bound: Option<Number>,
    assumed_cuts: usize,
    steps: usize,
    line: usize,
}

impl<'m, 't> Checker<'m, 't> {
    pub fn new(model: &'m Model, bytes: usize) -> Self {
        Self {
            ranges: Ranges::new(model),
            work: Work::for_bytes(bytes),
            shortfall: None,
            facts: HashMap::new(),
            splits: Vec::new(),
            is_contradictory: false,
            bound: None,
            assumed_cuts: 0,
            steps: 0,
            line: 0,
        }
    }

    pub fn variables(&self) -> usize {
        self.ranges.model.variables().len()
    }

    pub fn step(&mut self, line: usize, text: &'t str) -> Checked<()> {
        (self.line, self.steps) = (line, self.steps + 1);
        let word = |text: &'t str| text.trim_start().split_once([' ', '\t']).unwrap_or((text.trim(), ""));
        let (name, rest) = word(text);
        if name == "bound" {
            return self.bound_cost(rest);
        }
        if name.strip_prefix('s').and_then(|digits| index(digits, usize::MAX)).is_none() {
            return Err(format!("`{name:.30}` is no name for a new step"));
        }
        if self.facts.contains_key(name) {
            return Err(format!("`{name}` names an earlier step"));
        }
        let fact = match word(rest) {
            ("sum", rest) => {
                let (claimed, multiples) = divided(rest, ":")?;
                self.sum(claim(claimed, self.variables())?, multiples)?
            }
            ("corners", rest) => self.corners(rest)?,
            ("squares", rest) => self.squares(rest)?,
            ("divide", rest) => self.divide(rest)?,
            ("row", rest) => self.row(rest)?,
            ("split", rest) => self.split(rest)?,
            ("else", multiples) => self.second_case(multiples)?,
            ("join", multiples) => self.join(multiples)?,
            ("assume", rest) => {
                self.assumed_cuts += 1;
                claim(rest, self.variables())?
            }
            (rule, _) => return Err(format!("`{rule:.30}` is no rule")),
        };
        self.admit(name, fact)
    }

    fn admit(&mut self, name: &'t str, fact: Polynomial) -> Checked<()> {
        let fact = self.rounded(fact);
        self.work.store(&fact)?;
        self.is_contradictory |= self.ranges.learn(&fact);
        self.facts.insert(name, Rc::new(fact));
        self.splits.last_mut().into_iter().for_each(|split| split.names.push(name));
        Ok(())
    }

    /// If the terms of a fact are whole, its constant may be rounded down.
    fn rounded(&self, mut fact: Polynomial) -> Polynomial {
        if fact.has_whole_terms(self.ranges.model) {
            let constant = fact.take(ONE).floor();
            fact.add(constant.into(), ONE);
        }
        fact
    }

    /// An earlier step, a side of a row such as `Lr5`, or an end of a range such as `Ux3`.
    pub fn fact(&mut self, name: &'t str) -> Checked<Rc<Polynomial>> {
        if let Some(fact) = self.facts.get(name) {
            return Ok(fact.clone());
        }
        let (model, unknown) = (self.ranges.model, || format!("`{name:.30}` names nothing that is known here"));
        let (end, subject) = match name.split_at_checked(1) {
            Some(("L", subject)) => (End::Lower, subject),
            Some(("U", subject)) => (End::Upper, subject),
            _ => return Err(unknown()),
        };
        let oriented = |difference: Polynomial| if end == End::Lower { difference } else { difference.negated() };
        if let Some(digits) = subject.strip_prefix('r') {
            let row = &model.rows()[index(digits, model.rows().len()).ok_or_else(unknown)?];
            let side = if end == End::Lower { row.bounds.lower } else { row.bounds.upper };
            let fact = Rc::new(self.rounded(oriented(Polynomial::of(model, &row.expression, -side)?)));
            self.work.store(&fact)?;
            self.facts.insert(name, fact.clone());
            return Ok(fact);
        }
        let subject = monomial(subject, self.variables())?;
        let mut difference = Polynomial::term(Number::ONE, subject);
        let value = self.ranges.end(subject, end).ok_or_else(|| format!("`{name:.30}` is infinite here"))?;
        difference.add(-value, ONE);
        Ok(Rc::new(oriented(difference)))
    }

    /// A polynomial, less some multiples of facts and of their products. It is at least what is left.
    pub fn remainder(&mut self, mut rest: Polynomial, multiples: &'t str) -> Checked<Polynomial> {
        for pair in pairs(multiples) {
            let (number, names) = pair?;
            let fact = match names.split_once('*') {
                Some((first, second)) => {
                    let (first, second) = (self.fact(first)?, self.fact(second)?);
                    self.work.spend_on_product(&first, &second)?;
                    Rc::new(first.times(&second)?)
                }
                None => self.fact(names)?,
            };
            self.work.spend_on(&fact, 2)?;
            rest.add_multiple(&-multiplier(number)?, &fact)?;
            self.work.has_room(rest.0.len())?;
        }
        self.work.spend_on(&rest, 4)?;
        Ok(rest)
    }

    /// The fact that a polynomial is at least zero, or at least `least` if that is less.
    pub fn weakened(&mut self, mut claimed: Polynomial, least: Number) -> Polynomial {
        if least >= Number::ZERO {
            return claimed;
        }
        let (size, constant) = (claimed.0.values().map(magnitude).max(), claimed.0.get(&ONE).cloned());
        claimed.add(-shortened(least), ONE);
        let fact = self.rounded(claimed);
        let lost = fact.0.get(&ONE).cloned().unwrap_or_default() - constant.unwrap_or_default();
        let share = (lost / size.unwrap_or(Number::ONE)).to_f64().value();
        if share > self.shortfall.map_or(ROUNDING, |worst| worst.share) {
            self.shortfall = Some(Shortfall { line: self.line, share });
        }
        fact
    }

    /// What has no lower bound in the remainder is taken out of the claim.
    fn sum(&mut self, claimed: Polynomial, multiples: &'t str) -> Checked<Polynomial> {
        let rest = self.remainder(claimed.clone(), multiples)?;
        let (least, unbounded) = self.ranges.least(rest);
        Ok(self.weakened(claimed.minus(&unbounded), least))
    }

    fn corners(&mut self, text: &'t str) -> Checked<Polynomial> {
        let (claimed, multiples) = divided(text, ":")?;
        let claimed = claim(claimed, self.variables())?;
        let least = corners::least(&self.remainder(claimed.clone(), multiples)?, &mut self.ranges)?;
        Ok(self.weakened(claimed, least))
    }

    fn squares(&mut self, text: &str) -> Checked<Polynomial> {
        let mut sum = Polynomial::default();
        for root in text.split(';') {
            let root = polynomial(root, self.variables())?;
            self.work.spend_on_product(&root, &root)?;
            sum.add_multiple(&Number::ONE, &root.times(&root)?)?;
            self.work.has_room(sum.0.len())?;
        }
        Ok(sum)
    }

    fn divide(&mut self, text: &str) -> Checked<Polynomial> {
        let (claimed, product) = divided(text, ":")?;
        let (claimed, product) = (claim(claimed, self.variables())?, monomial(product.trim(), self.variables())?);
        let factor = match Vec::from_iter(claimed.terms())[..] {
            [(Monomial(0, x), a)] if magnitude(a).is_one() && product.0 > 0 && [product.0, product.1].contains(&x) => {
                (if a.is_one() { 1 } else { -1 }, x)
            }
            _ => return Err("the claim must bound one factor of the product".to_owned()),
        };
        let constant = claimed.0.get(&ONE).cloned().unwrap_or_default();
        let least = division::least(&mut self.ranges, factor, product).ok_or("the ranges give no such bound")?;
        Ok(self.weakened(claimed, least + constant))
    }

    /// Opens the first case, and returns its supposition.
    fn split(&mut self, text: &str) -> Checked<Polynomial> {
        let (supposed, claimed) = divided(text, ":")?;
        let supposed = claim(supposed, self.variables())?;
        let mut otherwise = supposed.negated();
        if supposed.has_whole_terms(self.ranges.model) && supposed.0.get(&ONE).is_none_or(Number::is_int) {
            otherwise.add(Number::NEG_ONE, ONE);
        }
        self.splits.push(Split {
            otherwise: Some(otherwise),
            claim: claim(claimed, self.variables())?,
            first: None,
            names: Vec::new(),
            changes: self.ranges.trail.len(),
            was_contradictory: self.is_contradictory,
        });
        Ok(supposed)
    }

    /// Forgets the case in hand, and returns its split with what it has shown, unless it has no point.
    fn close_case(&mut self, multiples: &'t str) -> Checked<(Split<'t>, Option<Polynomial>)> {
        let mut split = self.splits.pop().ok_or("no split is open")?;
        let claimed = split.first.as_ref().unwrap_or(&split.claim).clone();
        let shown = (!self.is_contradictory).then(|| self.sum(claimed, multiples)).transpose()?;
        split.names.drain(..).filter_map(|name| self.facts.remove(name)).for_each(|fact| self.work.release(&fact));
        self.ranges.go_back_to(split.changes);
        self.is_contradictory = split.was_contradictory;
        Ok((split, shown))
    }

    fn second_case(&mut self, multiples: &'t str) -> Checked<Polynomial> {
        let (mut split, first) = self.close_case(multiples)?;
        let supposed = split.otherwise.take().ok_or("the split has had its `else`")?;
        self.splits.push(Split { first, ..split });
        Ok(supposed)
    }

    fn join(&mut self, multiples: &'t str) -> Checked<Polynomial> {
        let (split, second) = self.close_case(multiples)?;
        match (split.first, second) {
            _ if split.otherwise.is_some() => Err("the split has had no `else`".to_owned()),
            (Some(first), Some(second)) => {
                let least = self.ranges.finite_least(second.clone().minus(&first))?;
                Ok(self.weakened(second, least))
            }
            (first, second) => Ok(first.or(second).unwrap_or_else(|| Polynomial::term(Number::NEG_ONE, ONE))),
        }
    }

    fn bound_cost(&mut self, multiples: &'t str) -> Checked<()> {
        if !self.splits.is_empty() {
            return Err("a bound cannot be given inside a split".to_owned());
        }
        if !self.is_contradictory {
            let model = self.ranges.model;
            let rest = self.remainder(Polynomial::of(model, model.cost(), model.cost_constant())?, multiples)?;
            self.bound = Some(self.ranges.finite_least(rest)?);
        }
        Ok(())
    }

    pub fn conclusion(self) -> Checked<Proven> {
        let bound = match self.bound {
            _ if !self.splits.is_empty() => return Err("a split is still open".to_owned()),
            _ if self.is_contradictory => None,
            Some(least) => Some(self.ranges.model.sense().sign() * double_below(&least) + 0.0),
            None => return Err("the proof has neither a bound nor a contradiction".to_owned()),
        };
        // Where there is no point, every claim is true.
        let shortfall = self.shortfall.filter(|_| bound.is_some());
        Ok(Proven { bound, assumed_cuts: self.assumed_cuts, steps: self.steps, shortfall })
    }
}
