//! The exact audit of single-row cuts.

use std::collections::HashMap;

use bicut_basics::tolerance::CUT_VALIDITY;
use bicut_model::{Axis, Block, Domain, Form, Interval, Model, Monomials, PairCost, RowSide, SeparableRow};
use bicut_separation::{Cut, Derivation, Piece, RowModel, Term};

use crate::{Bilinear, Knapsack, corners, covering, least_at_level, shared};

/// The audit gives up on a cut after this many nodes, which take about a second.
const MAX_AUDIT_NODES: usize = 10_000_000;

/// The result of auditing one cut.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Verdict {
    /// No point of the row violates the cut.
    Valid,
    /// A point of the row violates the cut by this much.
    Invalid(f64),
    /// The cut is not from one row, has a form that the audit lacks, or exhausted its work limit.
    Undecided,
}

/// Minimises the left-hand side of a cut over the row it came from. That side is concave, so the
/// minimum is at one of the points that the row oracle searches.
pub struct Auditor<'m> {
    model: &'m Model,
    domain: &'m Domain,
    rows: HashMap<RowSide, Option<SeparableRow>>,
    monomials: Option<Monomials<'m>>,
    pair_costs: Option<Vec<Option<PairCost>>>,
    knapsack: Knapsack,
}

impl<'m> Auditor<'m> {
    /// An auditor for cuts that are valid in `domain`.
    pub fn new(model: &'m Model, domain: &'m Domain) -> Self {
        Self { model, domain, rows: HashMap::new(), monomials: None, pair_costs: None, knapsack: Knapsack::default() }
    }

    /// Checks a cut exactly, to [`CUT_VALIDITY`].
    pub fn audit(&mut self, cut: &Cut) -> Verdict {
        if let Some(derivation) = &cut.derivation {
            return self.audit_aggregated(derivation, cut);
        }
        let Some(source) = cut.source.filter(|source| source.row.index() < self.model.rows().len()) else {
            return Verdict::Undecided;
        };
        let is_plain = cut.terms.iter().all(|term| term.support.x == Axis::plain(term.support.x.variable));
        if is_plain && cut.is_linear() && source.form == Form::Open {
            let monomials = self.monomials.get_or_insert_with(|| Monomials::new(self.model));
            return covering::audit(self.model, self.domain, monomials, source, cut);
        }
        let row = self.rows.entry(source).or_insert_with(|| SeparableRow::new(self.model, self.domain, source));
        match row.as_ref().and_then(|row| shared::audit(row, cut)) {
            Some(verdict) => verdict,
            None => self.audit_separable(source, cut),
        }
    }

    /// Sums the rows again from their multipliers, and audits the cut on that sum.
    fn audit_aggregated(&mut self, derivation: &Derivation, cut: &Cut) -> Verdict {
        let pair_costs = self.pair_costs.get_or_insert_with(|| self.model.pair_costs());
        let Some(sum) = RowModel::new(self.model, self.domain, pair_costs, derivation.aggregation.clone()) else {
            return Verdict::Undecided;
        };
        match sum.translated(&derivation.cut, self.model, self.domain) {
            Some(own) if own.terms == cut.terms && own.rhs >= cut.rhs => {
                Auditor::new(&sum.model, &sum.domain).audit(&derivation.cut)
            }
            _ => Verdict::Undecided,
        }
    }

    fn audit_separable(&mut self, source: RowSide, cut: &Cut) -> Verdict {
        let Some((row, terms)) = self.rows[&source].as_ref().and_then(|row| Some((row, terms_by_block(row, cut)?)))
        else {
            return Verdict::Undecided;
        };
        let finish = |item: usize, level| {
            let pieces = terms[item].map_or(&[Piece::ZERO][..], |term| &term.pieces);
            pieces
                .iter()
                .map(|piece| least_cost(&row.blocks[item], piece, level, cut.scale()))
                .fold(f64::INFINITY, f64::min)
        };
        self.knapsack.clear();
        for (item, (block, term)) in row.blocks.iter().zip(&terms).enumerate() {
            let at_corners = || {
                corners(block).map(|(activity, [x, y])| (activity, term.map_or(0.0, |term| term.value([x, y, x * y]))))
            };
            // The least cost is concave in the product, so the ends of a narrowed range serve as corners.
            let at_end = |w: f64| {
                let level = block.xy * w;
                (
                    level,
                    at_corners()
                        .filter(|corner| corner.0 == level)
                        .fold(finish(item, level), |least, corner| least.min(corner.1)),
                )
            };
            match narrowed_product(block, self.domain) {
                Some(range) => self.knapsack.add_item([range.lower, range.upper].map(at_end)),
                None => self.knapsack.add_item(at_corners()),
            }
        }
        let threshold = cut.rhs - CUT_VALIDITY * cut.scale();
        let minimum = self.knapsack.minimise(row.rhs, threshold, MAX_AUDIT_NODES, finish);
        match minimum.best {
            Some(best) => Verdict::Invalid(cut.rhs - best.cost),
            None if minimum.bound >= threshold => Verdict::Valid,
            None => Verdict::Undecided,
        }
    }
}

/// The least value of a piece where a block's activity reaches `level`. A root that varies along the
/// hyperbola has no closed-form minimum, and is bounded from below well within the audit's tolerance.
fn least_cost(block: &Block, piece: &Piece, level: f64, scale: f64) -> f64 {
    let root_varies = piece.root != 0.0 && (block.x != 0.0 || block.y != 0.0 || piece.blend != [0.0; 2]);
    let is_continuous = !block.support.x.binary && block.support.y.is_some_and(|(axis, _)| !axis.binary);
    if !(root_varies && is_continuous) {
        return least_at_level(block, piece, level).map_or(f64::INFINITY, |(cost, _)| cost);
    }
    // At the level, the product is affine in x and y.
    let cost = |[x, y]: [f64; 2]| piece.value([x, y, (level - block.x * x - block.y * y) / block.xy]);
    let set = Bilinear { xy: block.xy, x: block.x, y: block.y, level: Interval::point(level) };
    set.minimise(cost, f64::INFINITY, CUT_VALIDITY * scale / 10.0).bound
}

/// The range of a pure product of continuous variables in [0, 1], if a tree has narrowed it.
fn narrowed_product(block: &Block, domain: &Domain) -> Option<Interval> {
    let (y, product) = block.support.y?;
    let is_plain = [block.support.x, y].iter().all(|axis| (axis.origin, axis.span, axis.binary) == (0.0, 1.0, false));
    Some(domain.products[product.index()])
        .filter(|&range| is_plain && (block.x, block.y) == (0.0, 0.0) && range != Interval::UNIT)
}

/// The cut's term for each block, if the terms sit on distinct, bounded blocks.
fn terms_by_block<'c>(row: &SeparableRow, cut: &'c Cut) -> Option<Vec<Option<&'c Term>>> {
    let mut terms = vec![None; row.blocks.len()];
    let mut position = 0;
    for term in &cut.terms {
        // Terms usually follow the order of the blocks, so the search goes on where it stopped.
        position =
            (position..row.blocks.len()).chain(0..position).find(|&index| row.blocks[index].support == term.support)?;
        if terms[position].replace(term).is_some() {
            return None;
        }
    }
    row.blocks.iter().all(|block| !block.support.is_unbounded()).then_some(terms)
}
