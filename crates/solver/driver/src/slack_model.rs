//! The slack of a cut as the objective of a bilinear program.

use bicut_cut_loop::Claim;
use bicut_model::{Axis, Interval, Model, ModelBuilder, Quadratic, Sense, VarId};
use bicut_separation::{Piece, Term};

/// The model within the box, with the cut's slack as its objective, in units of the largest coefficient.
pub fn slack_model(Claim { model, domain, cut }: Claim<'_>) -> Option<Model> {
    let mut builder = ModelBuilder::from(model);
    for (index, &bounds) in domain.variables.iter().enumerate() {
        builder.variable_mut(VarId::new(index)).bounds = bounds;
    }
    let mut slack = Slack { builder, ranges: domain.variables.clone(), count: 0 };
    for (&(x, y), &range) in model.products().iter().zip(&domain.products) {
        if range != domain.range_of((x, y)) {
            slack.add_row(&Sum { terms: vec![(1.0, Some(x), Some(y))] }, range);
        }
    }
    let mut objective = Sum::constant(-cut.rhs);
    for term in &cut.terms {
        objective.add(1.0, &slack.term(term));
    }
    let (terms, constant) = objective.quadratic(1.0 / cut.scale());
    slack.builder.set_objective(Sense::Minimize, terms, constant);
    slack.builder.build().ok()
}

/// Multiples of up to two variables.
#[derive(Clone, Default)]
struct Sum {
    terms: Vec<(f64, Option<VarId>, Option<VarId>)>,
}

impl Sum {
    fn constant(value: f64) -> Self {
        Self { terms: vec![(value, None, None)] }
    }

    fn variable(id: VarId) -> Self {
        Self { terms: vec![(1.0, Some(id), None)] }
    }

    fn coordinate(axis: Axis) -> Self {
        Self { terms: vec![(1.0 / axis.span, Some(axis.variable), None), (-axis.origin / axis.span, None, None)] }
    }

    fn add(&mut self, factor: f64, other: &Self) -> &mut Self {
        self.terms.extend(other.terms.iter().map(|&(a, x, y)| (factor * a, x, y)).filter(|term| term.0 != 0.0));
        self
    }

    /// Both are affine.
    fn times(&self, other: &Self) -> Self {
        let pairs = self.terms.iter().flat_map(|first| other.terms.iter().map(move |second| (first, second)));
        Self { terms: pairs.map(|(&(a, x, _), &(b, y, _))| (a * b, x.or(y), x.and(y))).collect() }
    }

    fn quadratic(&self, factor: f64) -> (Quadratic, f64) {
        let (mut terms, mut constant) = (Quadratic::default(), 0.0);
        for &(a, x, y) in &self.terms {
            match (x, y) {
                (Some(x), Some(y)) => _ = terms.add_product(factor * a, x, y),
                (Some(x), None) => _ = terms.add_linear(factor * a, x),
                _ => constant += factor * a,
            }
        }
        (terms, constant)
    }
}

/// The model, as it gains the variables and rows of a cut's minima and square roots.
struct Slack {
    builder: ModelBuilder,
    ranges: Vec<Interval>,
    count: usize,
}

impl Slack {
    fn next_name(&mut self) -> String {
        self.count += 1;
        format!("audit#{}", self.count)
    }

    fn add_variable(&mut self, bounds: Interval) -> Sum {
        let name = self.next_name();
        self.ranges.push(bounds);
        Sum::variable(self.builder.add_variable(name, bounds))
    }

    fn add_row(&mut self, sum: &Sum, bounds: Interval) {
        let (name, (terms, constant)) = (self.next_name(), sum.quadratic(1.0));
        self.builder.add_row(name, terms, bounds.plus(Interval::point(-constant)));
    }

    fn range(&self, sum: &Sum) -> Interval {
        let of = |id: Option<VarId>| id.map_or(Interval::point(1.0), |id| self.ranges[id.index()]);
        sum.terms.iter().map(|&(a, x, y)| of(x).times(of(y)).scaled(a)).fold(Interval::point(0.0), Interval::plus)
    }

    /// A sum that minimising brings down to the term's value. A minimum is the least mean of its pieces.
    fn term(&mut self, term: &Term) -> Sum {
        let x = Sum::coordinate(term.support.x);
        let y = term.support.y.map_or(Sum::constant(1.0), |(axis, _)| Sum::coordinate(axis));
        if let [piece] = term.pieces[..] {
            return self.piece(piece, &x, &y);
        }
        let (mut mean, mut weights) = (Sum::default(), Sum::default());
        for &piece in &term.pieces {
            let mut definition = self.piece(piece, &x, &y);
            let (value, weight) = (self.add_variable(self.range(&definition)), self.add_variable(Interval::UNIT));
            self.add_row(definition.add(-1.0, &value), Interval::at_most(0.0));
            mean.add(1.0, &weight.times(&value));
            weights.add(1.0, &weight);
        }
        self.add_row(&weights, Interval::point(1.0));
        mean
    }

    /// A square root is the least r ≥ 0 with r² ≥ uv.
    fn piece(&mut self, piece: Piece, x: &Sum, y: &Sum) -> Sum {
        let mut sum = Sum::constant(piece.constant);
        sum.add(piece.x, x).add(piece.y, y).add(piece.xy, &x.times(y));
        if piece.root != 0.0 {
            let [sigma, tau] = piece.blend;
            let blend = |of_x: f64, of_y: f64| Sum::default().add(of_x, x).add(of_y, y).clone();
            let mut product = blend(1.0 - sigma, sigma).times(&blend(tau, 1.0 - tau));
            let root = self.add_variable(Interval::new(0.0, self.range(&product).upper.max(0.0).sqrt().next_up()));
            self.add_row(product.add(-1.0, &root.times(&root)), Interval::at_most(0.0));
            sum.add(piece.root, &root);
        }
        sum
    }
}
