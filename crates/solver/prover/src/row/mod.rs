//! The rule `row`, for a cut from one row or from a sum of rows.

mod blocks;
mod pooling;

use std::fmt::Write;

use bicut_model::{Axis, Interval, Model, RowSide, SeparableRow, Side, VarId};
use bicut_separation::{Cut, Derivation, Fact, Piece, RowModel, Term};
use blocks::{Block, Layout};

use crate::polynomial::{Exact, Monomial, Polynomial};
use crate::sums::Remainder;
use crate::writer::{Known, Writer};

/// A block in the model's variables.
struct Written {
    /// What each of its variables stands for, with the names of facts that bound it.
    variables: Vec<(Polynomial, String)>,
    activity: Polynomial,
    cost: Polynomial,
}

impl Written {
    /// Its activity or its cost, in the model's variables.
    fn expanded(&self, function: &Polynomial) -> Polynomial {
        function.substituted(|own| &self.variables[own.index()].0)
    }
}

/// The variables of a separable row, in the model's.
type Meaning<'m> = &'m dyn Fn(VarId) -> (Polynomial, String);

fn terms_of_row(row: &SeparableRow) -> Vec<Term> {
    row.blocks.iter().map(|block| Term::new(block.support, [Piece::ZERO.x(block.x).y(block.y).xy(block.xy)])).collect()
}

fn own_meaning(variable: VarId) -> (Polynomial, String) {
    (Polynomial::bound(variable, 1.0, 0.0), String::new())
}

impl Writer<'_> {
    /// `is_named` says whether the cut's family has named the row.
    pub fn derive_from_row(&mut self, cut: &Cut, source: RowSide, claim: &Polynomial, is_named: bool) -> Option<Known> {
        let (model, domain) = (self.model, self.history.domain(self.here.time));
        let row = SeparableRow::new(model, &domain, source)?;
        let (terms, premise) = (terms_of_row(&row), [Fact::separable(&row)]);
        let open = self.bounds_where_it_fails(claim);
        let mut ranges = domain.variables.clone();
        open.iter().for_each(|&(variable, _, most)| ranges[variable.index()].upper = most);
        let layout = Layout::new(model, &ranges, &terms, cut);
        self.derive_from_blocks(&layout, is_named && open.is_empty(), &|writer, blocks| {
            writer
                .where_it_fails(claim, &open, |writer| writer.row_with(blocks, &own_meaning, &premise, claim, cut.rhs))
        })
    }

    /// For each variable of a claim that lacks an upper bound: its coefficient, and the bound that it has where the claim fails.
    fn bounds_where_it_fails(&self, claim: &Polynomial) -> Vec<(VarId, f64, f64)> {
        let room = -self.least(claim);
        let bound = |&(monomial, a): &(Monomial, f64)| {
            let Monomial(None, Some(variable)) = monomial else { return None };
            let (range, is_whole) = (self.range(variable), is_integer(self.model, variable));
            let most =
                Some(range.lower + room / a).filter(|most| a > 0.0 && most.is_finite() && !range.is_bounded())?;
            Some((variable, a, if is_whole { most.floor() } else { most }))
        };
        claim.terms().iter().filter_map(bound).collect()
    }

    /// The rule needs a box. A split on the claim itself gives it one, in the only case that needs a proof.
    fn where_it_fails(
        &mut self,
        claim: &Polynomial,
        bounds: &[(VarId, f64, f64)],
        steps: impl Fn(&mut Self) -> Known,
    ) -> Known {
        if bounds.is_empty() {
            return steps(self);
        }
        let mut name = String::new();
        let lines = self.held_back(|writer| {
            claim.variables().into_iter().for_each(|variable| writer.require_range(variable));
            let holds = writer.step(format_args!("split{0} :{0}", claim.as_claim()));
            let fails = writer.step(format_args!("else 1 {holds}"));
            for &(variable, a, most) in bounds {
                writer.claim("sum", Polynomial::bound(variable, -1.0, -most), &format!(" 1/{} {fails}", Exact(a)));
            }
            let shown = steps(writer);
            name = writer.step(format_args!("join 1 {}", shown.name));
        });
        self.line(format_args!("{}", lines.trim_end()));
        Known::new(name, claim.clone())
    }

    pub fn derive_from_sum_of_rows(&mut self, derivation: &Derivation, claim: &Polynomial) -> Option<Known> {
        let (model, domain) = (self.model, self.history.domain(self.here.time));
        let sum = RowModel::new(model, &domain, &self.pair_costs, derivation.aggregation.clone())?;
        let row = SeparableRow::new(&sum.model, &sum.domain, derivation.cut.source?)?;
        let weight = if row.source.side == Side::Lower { 1.0 } else { -1.0 } / row.scale;
        // An inequality cancels against its slack, which its sides bound.
        let (mut equations, mut slacks) = (Vec::new(), Vec::new());
        for multiple in &derivation.aggregation.multiples {
            let (index, bounds) = (multiple.row.index(), model.rows()[multiple.row.index()].bounds);
            if bounds.lower == bounds.upper {
                equations.extend(Fact::row(multiple.row, 1.0).multiple(bounds, weight * multiple.multiplier));
            } else {
                let sides = [('L', bounds.lower), ('U', bounds.upper)].into_iter().filter(|side| side.1.is_finite());
                slacks.push(String::from_iter(sides.map(|(letter, _)| format!(" {letter}r{index}"))));
            }
        }
        let meaning = |variable: VarId| {
            let (expression, constant) = sum.meaning(variable);
            (
                Polynomial::of_expression(model, expression, constant),
                slacks.get(variable.index()).cloned().unwrap_or_default(),
            )
        };
        let layout = Layout::new(&sum.model, &sum.domain.variables, &terms_of_row(&row), &derivation.cut);
        self.derive_from_blocks(&layout, true, &|writer, blocks| {
            writer.row_with(blocks, &meaning, &equations, claim, derivation.cut.rhs)
        })
    }

    /// A cut that follows from another.
    pub fn derive_from_stated_row(&mut self, cut: &Cut, row: &Cut) -> Known {
        self.derive_from_fact(cut, &row.terms, Fact::cut(row.clone()))
    }

    /// A claim on one product and its factors, in a case that supposes a bound on that product.
    pub fn derive_from_supposition(&mut self, cut: &Cut, claim: &Polynomial) -> Option<Known> {
        let supposed = self.here.suppositions.last()?.0.clone();
        let (x, Some((y, _))) = supposed.terms.first().map(|term| (term.support.x, term.support.y))? else {
            return None;
        };
        let is_factor =
            |variable: &VarId| [x.variable, y.variable].contains(variable) && self.range(*variable).is_bounded();
        let fits = supposed.terms.len() == 1 && claim.variables().iter().all(is_factor);
        fits.then(|| self.derive_from_fact(cut, &supposed.terms, Fact::cut(supposed.clone())))
    }

    fn derive_from_fact(&mut self, cut: &Cut, row: &[Term], fact: Fact) -> Known {
        let domain = self.history.domain(self.here.time);
        let layout = Layout::new(self.model, &domain.variables, row, cut);
        self.row_with(&layout.apart(false), &own_meaning, &[(1.0, fact)], &Polynomial::of_cut(cut), cut.rhs)
    }

    fn row_with(
        &mut self,
        blocks: &[Block],
        meaning: Meaning<'_>,
        premise: &[(f64, Fact)],
        claim: &Polynomial,
        goal: f64,
    ) -> Known {
        let written = Vec::from_iter(blocks.iter().map(|block| self.written(block, meaning)));
        let written = self.pooled(written, blocks);
        let known = self.row_step(written, premise, goal);
        self.restated(known, claim)
    }

    /// Writes the first arrangement of blocks that suffices. The checker is spared where a family has named its own.
    fn derive_from_blocks(
        &mut self,
        layout: &Layout<'_>,
        is_named: bool,
        write: &dyn Fn(&mut Self, &[Block]) -> Known,
    ) -> Option<Known> {
        if is_named && layout.is_plain() {
            return Some(write(self, &layout.apart(false)));
        }
        let attempts = [Some(layout.apart(false)), layout.joined(), layout.has_integers().then(|| layout.apart(true))];
        attempts.into_iter().flatten().find_map(|blocks| self.if_it_checks(|writer| Some(write(writer, &blocks))))
    }

    fn written(&mut self, block: &Block, meaning: Meaning<'_>) -> Written {
        let variable = |axis: &Option<Axis>| {
            let Some(axis) = axis else { return Default::default() };
            let (meaning, facts) = meaning(axis.variable);
            meaning.variables().into_iter().for_each(|variable| self.require_range(variable));
            let scaled = |name| format!(" {} {name}", Exact(1.0 / axis.span));
            let shifted = Polynomial::from_iter(meaning.scaled(1.0).chain(Polynomial::constant(-axis.origin).0));
            (shifted.scaled(1.0 / axis.span).collect(), facts.split_whitespace().map(scaled).collect())
        };
        Written {
            variables: block.axes.iter().map(variable).collect(),
            activity: block.activity.clone(),
            cost: block.cost.clone(),
        }
    }

    /// The cost of some blocks is at least `goal`, where their activity is the sum of a premise.
    fn row_step(&mut self, blocks: Vec<Written>, premise: &[(f64, Fact)], goal: f64) -> Known {
        let (mut activity, mut cost, mut text) = (Vec::new(), Polynomial::constant(-goal).0, String::new());
        for block in &blocks {
            activity.extend(block.expanded(&block.activity).0);
            cost.extend(block.expanded(&block.cost).0);
            let variable = |(meaning, facts): &(Polynomial, String)| {
                format!("{meaning}{}{facts}", if facts.is_empty() { "" } else { " :" })
            };
            let variables = Vec::from_iter(block.variables.iter().map(variable)).join(" ,");
            write!(text, " |{variables} ;{} ;{}", block.activity, block.cost).expect("a string has room");
        }
        let multiples = self.sum_of(&activity.into_iter().collect(), premise);
        Known::new(self.step(format_args!("row {} :{multiples}{text}", Exact(goal))), cost.into_iter().collect())
    }

    /// The blocks have numbers in the place of fixed variables, and the claim may not.
    fn restated(&mut self, known: Known, claim: &Polynomial) -> Known {
        let is_fixed = |range: Interval| range.width() == 0.0;
        if !claim.products().iter().flat_map(|term| term.0.factors()).any(|factor| is_fixed(self.range(factor))) {
            return known;
        }
        let mut remainder = Remainder::of(claim);
        remainder.subtract(1.0, &known);
        let multiples = self.paid(remainder);
        self.claim("sum", claim.clone(), &multiples)
    }
}

fn is_integer(model: &Model, variable: VarId) -> bool {
    model.variables()[variable.index()].integer
}
