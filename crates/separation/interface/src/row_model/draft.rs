//! Choosing the variables of a row model.

use std::collections::BTreeMap;

use bicut_model::{Domain, Expression, Interval, Model, ModelBuilder, PairCost, ProductId, Quadratic, Sense, VarId};

use super::RowModel;
use super::sum::Affine;
use crate::Aggregation;

/// With a cost below zero, no variable is taken for half of a product-only pair.
const OTHER_COST: f64 = -1.0;

pub struct Draft<'m> {
    model: &'m Model,
    domain: &'m Domain,
    pair_costs: &'m [Option<PairCost>],
    from_zero: bool,
    builder: ModelBuilder,
    row: Quadratic,
    /// For each new variable, what it stands for and its cost.
    variables: Vec<(Affine, f64)>,
    /// By the factors of each new product.
    products: BTreeMap<(VarId, VarId), Affine>,
    copies: BTreeMap<VarId, VarId>,
}

impl<'m> Draft<'m> {
    pub fn new(model: &'m Model, domain: &'m Domain, pair_costs: &'m [Option<PairCost>], from_zero: bool) -> Self {
        let (builder, row, variables, products, copies) = Default::default();
        Self { model, domain, pair_costs, from_zero, builder, row, variables, products, copies }
    }

    fn variable(&mut self, meaning: Affine, bounds: Interval) -> VarId {
        self.variables.push((meaning, OTHER_COST));
        self.builder.add_variable(self.variables.len().to_string(), bounds)
    }

    fn copy(&mut self, id: VarId) -> VarId {
        if let Some(&copy) = self.copies.get(&id) {
            return copy;
        }
        let copy = self.variable(Affine::new(vec![(id, 1.0)], Vec::new(), 0.0), self.domain.variables[id.index()]);
        self.builder.variable_mut(copy).integer = self.model.variables()[id.index()].integer;
        self.copies.insert(id, copy);
        copy
    }

    fn add_product(&mut self, coefficient: f64, [x, y]: [VarId; 2], meaning: Affine) {
        for factor in [x, y] {
            let bounds = &mut self.builder.variable_mut(factor).bounds;
            if self.from_zero && bounds.width() > 0.0 {
                bounds.lower = bounds.lower.min(0.0);
            }
        }
        self.row.add_product(coefficient, x, y);
        self.products.insert((x.min(y), x.max(y)), meaning);
    }

    pub fn add_slack(&mut self, slack: Affine, most: f64, coefficient: f64) {
        let bounds = Interval::new(0.0, slack.range(self.domain).upper.min(most).max(0.0));
        let slack = self.variable(slack, bounds);
        self.row.add_linear(coefficient, slack);
    }

    /// The factor with the most terms takes them all, for as long as one has two.
    pub fn add_terms(&mut self, terms: &Expression) {
        let (mut products, mut linear) = (terms.products.clone(), BTreeMap::from_iter(terms.linear.iter().copied()));
        while let Some(shared) = self.most_shared(&products, &linear) {
            let model = self.model;
            let has_it =
                |term: &mut (ProductId, f64)| <[VarId; 2]>::from(model.products()[term.0.index()]).contains(&shared);
            let group = products.extract_if(.., has_it).collect();
            self.add_group(shared, group, linear.remove(&shared).unwrap_or(0.0));
        }
        for (id, a) in products {
            let factors = <[VarId; 2]>::from(self.model.products()[id.index()]).map(|factor| self.copy(factor));
            if let Some(cost) = self.pair_costs[id.index()] {
                self.variables[factors[0].index()].1 = cost.x;
                self.variables[factors[1].index()].1 = cost.y;
            }
            self.add_product(a, factors, Affine::new(Vec::new(), vec![(id, 1.0)], 0.0));
        }
        for (id, a) in linear {
            let copy = self.copy(id);
            self.row.add_linear(a, copy);
        }
    }

    fn most_shared(&self, products: &[(ProductId, f64)], linear: &BTreeMap<VarId, f64>) -> Option<VarId> {
        let mut counts: BTreeMap<VarId, usize> = BTreeMap::new();
        for (x, y) in products.iter().map(|term| self.model.products()[term.0.index()]) {
            for factor in [x].into_iter().chain((x != y).then_some(y)) {
                *counts.entry(factor).or_insert(usize::from(self.from_zero && linear.contains_key(&factor))) += 1;
            }
        }
        counts.into_iter().filter(|entry| entry.1 >= 2).max_by_key(|entry| entry.1).map(|entry| entry.0)
    }

    /// x · (Σ a y + b), with the sign under which the second factor is mostly positive.
    fn add_group(&mut self, x: VarId, products: Vec<(ProductId, f64)>, b: f64) {
        let other = |&(id, a): &(ProductId, f64)| {
            let (first, second) = self.model.products()[id.index()];
            (if first == x { second } else { first }, a)
        };
        let factor = Affine::new(products.iter().map(other).collect(), Vec::new(), b);
        let range = factor.range(self.domain);
        let sign = if range.upper >= -range.lower { 1.0 } else { -1.0 };
        let factors = [self.copy(x), self.variable(factor.signed(sign), range.scaled(sign))];
        self.add_product(sign, factors, Affine::new(vec![(x, b)], products, 0.0).signed(sign));
    }

    pub fn finish(mut self, bounds: Interval, aggregation: Aggregation) -> Option<RowModel> {
        let mut cost = Quadratic::default();
        for (index, (_, own)) in self.variables.iter().enumerate() {
            cost.add_linear(*own, VarId::new(index));
        }
        self.builder.set_objective(Sense::Minimize, cost, 0.0);
        self.builder.add_row("sum", self.row, bounds);
        let model = self.builder.build().ok()?;
        let products: Vec<Affine> = self.products.into_values().collect();
        let mut domain = Domain::of(&model).ok()?;
        for (range, meaning) in domain.products.iter_mut().zip(&products) {
            // A tree narrows the product of such a pair, and not its factors.
            if let [(id, _)] = meaning.expression.products[..]
                && self.pair_costs[id.index()].is_some()
            {
                *range = self.domain.products[id.index()];
            }
        }
        let variables = self.variables.into_iter().map(|(meaning, _)| meaning).collect();
        Some(RowModel { model, domain, aggregation, variables, products })
    }
}
