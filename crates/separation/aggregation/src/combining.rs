//! Which rows to add up. Nothing here affects validity: any multipliers give a valid sum.

use std::collections::{BTreeMap, BTreeSet};

use bicut_basics::tolerance::FEASIBILITY;
use bicut_model::{Domain, Interval, Model, Point, Row, RowId, Side};
use bicut_separation::Multiple;

/// A longer sum gives weak and dense cuts.
const MAX_TERMS: usize = 100;
/// A coefficient below this share of the largest has cancelled.
const CANCELLED: f64 = 1e-9;

/// The terms of a row. *Atoms* number the variables, and then the products.
fn atoms<'r>(model: &Model, row: &'r Row) -> impl Iterator<Item = (usize, f64)> + use<'r> {
    let variables = model.variables().len();
    let linear = row.expression.linear.iter().map(|&(id, a)| (id.index(), a));
    linear.chain(row.expression.products.iter().map(move |&(id, a)| (variables + id.index(), a)))
}

/// A model's rows by their atoms.
pub struct Rows {
    /// By atom: its rows, the shortest first, each with its coefficient. Definitions are left out.
    rows_of: Vec<Vec<(usize, f64)>>,
    /// By variable: the equation in which it is the only linear term beside products.
    definitions: Vec<Option<(usize, f64)>>,
    is_definition: Vec<bool>,
}

impl Rows {
    pub fn new(model: &Model) -> Self {
        let mut rows_of = vec![Vec::new(); model.variables().len() + model.products().len()];
        let (mut definitions, mut is_definition) =
            (vec![None; model.variables().len()], vec![false; model.rows().len()]);
        let mut order: Vec<usize> = (0..model.rows().len()).collect();
        order.sort_by_key(|&index| atoms(model, &model.rows()[index]).count());
        for index in order {
            let row = &model.rows()[index];
            let may_define = row.bounds.lower == row.bounds.upper && !row.expression.products.is_empty();
            match row.expression.linear[..] {
                [(id, a)] if may_define && definitions[id.index()].is_none() => {
                    definitions[id.index()] = Some((index, a));
                    is_definition[index] = true;
                }
                _ => atoms(model, row).for_each(|(atom, a)| rows_of[atom].push((index, a))),
            }
        }
        Self { rows_of, definitions, is_definition }
    }

    /// For each row, the side that a point lies on.
    pub fn tight_sides(&self, model: &Model, point: &Point) -> Vec<Option<Side>> {
        let side = |row: &Row| {
            let (activity, tolerance) = (row.expression.value(point), FEASIBILITY * row.size(point));
            let is_tight = |(_, slack): &(Side, f64)| *slack <= tolerance;
            let slacks = [(Side::Lower, activity - row.bounds.lower), (Side::Upper, row.bounds.upper - activity)];
            slacks.into_iter().find(is_tight).map(|(side, _)| side)
        };
        model.rows().iter().map(side).collect()
    }
}

/// A sum of tight rows that is being built.
pub struct Sum<'a> {
    model: &'a Model,
    rows: &'a Rows,
    tight: &'a [Option<Side>],
    /// By atom.
    terms: BTreeMap<usize, f64>,
    pub multiples: Vec<Multiple>,
}

impl<'a> Sum<'a> {
    /// One row, with its definitions substituted. `None` if it is slack.
    pub fn new(model: &'a Model, rows: &'a Rows, tight: &'a [Option<Side>], first: usize) -> Option<Self> {
        let is_short = atoms(model, &model.rows()[first]).count() <= MAX_TERMS;
        let is_one_product = rows.is_definition[first] && model.rows()[first].expression.products.len() == 1;
        tight[first].filter(|_| is_short && !is_one_product)?;
        let mut sum = Self { model, rows, tight, terms: BTreeMap::new(), multiples: Vec::new() };
        sum.add(first, 1.0);
        sum.substitute_definitions();
        Some(sum)
    }

    pub fn row_set(&self) -> BTreeSet<RowId> {
        self.multiples.iter().map(|multiple| multiple.row).collect()
    }

    fn has_row(&self, row: usize) -> bool {
        self.multiples.iter().any(|multiple| multiple.row.index() == row)
    }

    fn add(&mut self, row: usize, multiplier: f64) {
        for (atom, a) in atoms(self.model, &self.model.rows()[row]) {
            let coefficient = self.terms.entry(atom).or_default();
            *coefficient += multiplier * a;
            if coefficient.abs() <= CANCELLED * (multiplier * a).abs() {
                self.terms.remove(&atom);
            }
        }
        self.multiples.push(Multiple {
            row: RowId::new(row),
            side: self.tight[row].unwrap_or(Side::Lower),
            multiplier,
        });
    }

    fn substitute_definitions(&mut self) {
        let defined = self.terms.iter().filter_map(|(&atom, &a)| Some((self.rows.definitions.get(atom).copied()??, a)));
        for ((row, own), a) in Vec::from_iter(defined) {
            if row != self.multiples[0].row.index() {
                self.add(row, -a / own);
            }
        }
    }

    fn value_and_bounds(&self, atom: usize, domain: &Domain, point: &Point) -> (f64, Interval) {
        match atom.checked_sub(point.variables.len()) {
            None => (point.variables[atom], domain.variables[atom]),
            Some(product) => (point.products[product], domain.products[product]),
        }
    }

    /// The term that a point has most wrong, and by how much: its product is not that of its factors.
    fn most_violated(&self, point: &Point) -> Option<(usize, f64)> {
        let violations = self.terms.range(point.variables.len()..).map(|(&atom, a)| {
            let product = atom - point.variables.len();
            let (x, y) = self.model.products()[product];
            let residual = point.products[product] - point.variables[x.index()] * point.variables[y.index()];
            (
                atom,
                if residual.abs() > FEASIBILITY * point.products[product].abs() { (a * residual).abs() } else { 0.0 },
            )
        });
        violations.filter(|entry| entry.1 > 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Whether it has a violated product, and is more than a row that the family has seen as it is.
    pub fn is_promising(&self, domain: &Domain, point: &Point) -> bool {
        let products = self
            .terms
            .range(point.variables.len()..)
            .map(|(atom, _)| self.model.products()[atom - point.variables.len()]);
        let mut seen = BTreeSet::new();
        let mut factors = products.flat_map(|(x, y)| [x.index(), y.index()]);
        let is_new = self.multiples.len() > 1
            || factors.any(|x| !seen.insert(x) || domain.variables[x].lower > 0.0 || self.terms.contains_key(&x));
        is_new && self.terms.len() <= MAX_TERMS && self.most_violated(point).is_some()
    }

    /// Cancels the term that lies furthest inside its bounds, of those that another tight row holds. The most
    /// violated product stays. Returns whether there was one.
    pub fn cancel_one(&mut self, domain: &Domain, point: &Point) -> bool {
        let kept = self.most_violated(point).map(|(atom, _)| atom);
        let candidates = self.terms.iter().filter(|(atom, _)| Some(**atom) != kept).filter_map(|(&atom, &a)| {
            let (value, bounds) = self.value_and_bounds(atom, domain, point);
            let distance = (value - bounds.lower).min(bounds.upper - value);
            if distance <= FEASIBILITY * value.abs() {
                return None;
            }
            let &(row, own) =
                self.rows.rows_of[atom].iter().find(|(row, _)| self.tight[*row].is_some() && !self.has_row(*row))?;
            Some((a.abs() * distance, row, -a / own))
        });
        let Some((_, row, multiplier)) = candidates.max_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
        self.add(row, multiplier);
        self.substitute_definitions();
        self.terms.len() <= MAX_TERMS
    }
}
