//! One round: which points are cut at, and along which vectors.

use std::time::{Duration, Instant};

use bicut_basics::clock::has_passed;
use bicut_model::{Domain, Interval, Model};
use bicut_relaxation::LinearRow;
use bicut_separation::{Context, Cut, Fact, NotApplicable, Reason, Separator};

use crate::blocks::{self, SubBlock};
use crate::convex_set::Least;
use crate::directions::{self, Pair};
use crate::disjunction::ranges_between;
use crate::extreme_points::OwnLp;
use crate::options::{Convexify, MAX_INTERVALS, Options, Order};
use crate::projection::{MIN_DISTANCE, Projection};
use crate::reason::{Pieces, Setting, of_empty_range};
use crate::region::Region;
use crate::space::Space;
use crate::{Disjunction, intervals_for, vertices, zero_one};

/// All extreme points are listed only up to this many columns: those of a 2 × 2 block.
const TINY: usize = 8;
/// The listing may hold this many points more than `max_vertices` on its way down from the box.
const SPARE_VERTICES: usize = 2 << TINY;
/// A point may lie in a piece of the most violated pair, and still outside those of the next ones.
const PAIRS_TRIED: usize = 3;

pub struct Convexifier {
    space: Space,
    options: Options,
    lp: OwnLp,
    cuts: Vec<LinearRow>,
    is_tiny: bool,
    /// The sub-blocks and pairs of the sequential order. They are chosen at the first point, and kept.
    sequence: Vec<(SubBlock, Pair)>,
    /// Where in it the next round starts.
    position: usize,
}

/// A cut that no point of the box meets, for a disjunction whose pieces are all empty.
fn contradiction() -> LinearRow {
    LinearRow::new(vec![(0, 1.0)], Interval::at_least(2.0))
}

/// Of one thing for each piece, those of the pieces that may have a point.
fn with_points<T>(all: Vec<T>, bounds: &[Least]) -> Vec<T> {
    all.into_iter().zip(bounds).filter(|(_, least)| !least.is_empty()).map(|(own, _)| own).collect()
}

impl Convexifier {
    pub fn new(model: &Model, domain: &Domain, options: Options) -> Result<Self, NotApplicable> {
        let space = Space::new(model, domain);
        let side = space.partners.iter().map(|partners| partners.len()).max().unwrap_or(0).min(options.max_side);
        if side == 0 {
            return Err(NotApplicable("the model has no product of two variables that can vary".to_owned()));
        }
        // Along a unit vector, a unit cube is at most the root of its dimension long.
        let needed = options.epsilon().map(|error| intervals_for((side as f64).sqrt(), error));
        if let Some(q) = needed.filter(|&q| q > MAX_INTERVALS) {
            return Err(NotApplicable(format!(
                "`product_error` may need q = {q}, and the limit is {MAX_INTERVALS}; raise it, or lower `max_side`"
            )));
        }
        let (lp, is_tiny) = (OwnLp::new(model, domain), space.dimension() <= TINY);
        Ok(Self { space, options, lp, cuts: Vec::new(), is_tiny, sequence: Vec::new(), position: 0 })
    }

    /// The cut of one disjunction at one point.
    fn cut(
        &self,
        block: &SubBlock,
        pair: &Pair,
        at: &[f64],
        context: &mut Context<'_>,
        deadline: Instant,
    ) -> Option<LinearRow> {
        let region = Region::around(&self.space, block, at, self.options.max_columns);
        let (set, target) = (region.with_cuts(&self.space, &self.cuts, at), region.local(at));
        let direction = region.direction(&self.space, block, pair);
        let spanned = if self.options.has_fixed_breakpoints() { &region.without_cuts } else { &set };
        let (setting, extremes) =
            (Setting { space: &self.space, region: &region, set: &set }, direction.extremes(spanned, deadline));
        let ends = || Setting { set: spanned, ..setting }.ends(&direction, &extremes);
        let Some(ranges) = ranges_between(&extremes) else {
            return Some(self.because(contradiction(), context, |_| of_empty_range(ends(), &extremes)));
        };
        let widest = ranges[0].width().max(ranges[1].width());
        let q = self.options.epsilon().map_or(self.options.q, |error| intervals_for(widest, error));
        let disjunction = Disjunction::new(&direction, ranges, q);
        let pieces = disjunction.pieces(&set);
        if pieces.iter().any(|piece| piece.contains(&target, MIN_DISTANCE)) {
            return None;
        }
        let mut bounds = Vec::from_iter(pieces.iter().map(|piece| piece.least(&[], deadline)));
        let pieces = with_points(pieces, &bounds);
        let cut = match self.options.convexify {
            _ if pieces.is_empty() => contradiction(),
            Convexify::ZeroOne => {
                let (disjunction, rounds) =
                    (Disjunction(with_points(disjunction.0, &bounds)), self.options.zero_one_rounds);
                return Some(region.global(zero_one::cut(
                    &set,
                    &disjunction,
                    &target,
                    rounds,
                    context.random,
                    deadline,
                )?));
            }
            Convexify::Hull => {
                let (cut, on_pieces) = Projection::new(&pieces, &target, deadline)?.cut(deadline)?;
                bounds
                    .iter_mut()
                    .filter(|least| !least.is_empty())
                    .zip(on_pieces)
                    .for_each(|(least, own)| *least = own);
                region.global(cut)
            }
        };
        let pieces = Pieces { setting, direction: &direction, disjunction: &disjunction, ranges, q, bounds };
        Some(self.because(cut, context, |cut| pieces.reason(cut, ends())))
    }

    /// Gives a row its fact, if a proof is wanted.
    fn because(&self, row: LinearRow, context: &Context<'_>, reason: impl FnOnce(&Cut) -> Reason) -> LinearRow {
        let cut = context.wants_reasons.then(|| self.space.cut(&row));
        row.with_fact(cut.map(|cut| Fact::lemma(cut.clone().with_reason(reason(&cut)))))
    }

    /// A cut for each of the most violated sub-blocks.
    fn cuts_at(&self, at: &[f64], context: &mut Context<'_>, deadline: Instant) -> Vec<LinearRow> {
        let residuals = (0..at.len()).map(|column| self.space.residual(column, at).abs());
        let weights = residuals.map(|residual| if residual > MIN_DISTANCE { residual * residual } else { 0.0 });
        let blocks = blocks::cover(&self.space, weights.collect(), self.options.max_side).take(self.options.max_blocks);
        let cuts = blocks.take_while(|_| !has_passed(deadline)).filter_map(|block| {
            let mut pairs = directions::pairs(&self.space, &block, at, self.options.directions);
            pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut violated = pairs.iter().take(PAIRS_TRIED).filter(|pair| pair.0 > MIN_DISTANCE);
            violated.find_map(|(_, pair)| self.cut(&block, pair, at, context, deadline))
        });
        cuts.collect()
    }

    fn keep(&mut self, cuts: impl IntoIterator<Item = LinearRow>, context: &Context<'_>) {
        for cut in cuts {
            self.lp.add(&self.space.cut(&cut), context.point);
            self.cuts.push(cut);
        }
    }

    /// The extreme points of the relaxation. Cuts only add to them, so after one refusal it is not asked again.
    fn all_extreme_points(&mut self) -> Option<Vec<Vec<f64>>> {
        let limit = self.options.max_vertices;
        let listed = self.is_tiny.then(|| {
            let mut set = Region::whole(&self.space).without_cuts;
            set.0.rows.extend(self.cuts.iter().cloned());
            vertices(&set, limit + SPARE_VERTICES).filter(|all| all.len() <= limit)
        });
        self.is_tiny = matches!(listed, Some(Some(_)));
        listed.flatten()
    }

    fn by_violation(&mut self, context: &mut Context<'_>, deadline: Instant) {
        let optimum = self.space.coordinates(context.point);
        let others = self.all_extreme_points().unwrap_or_else(|| {
            let near = (0..self.options.near_optimal).filter_map(|_| self.lp.near_optimum(context.random, deadline));
            near.map(|point| self.space.coordinates(&point)).collect()
        });
        let mut visited: Vec<Vec<f64>> = Vec::new();
        for at in [optimum].into_iter().chain(others) {
            if visited.iter().all(|earlier| earlier.iter().zip(&at).any(|(a, b)| (a - b).abs() > MIN_DISTANCE)) {
                let cuts = self.cuts_at(&at, context, deadline);
                self.keep(cuts, context);
                visited.push(at);
            }
        }
    }

    /// One step of (23): each pair in turn, at the optimum that the pairs before it have left. A
    /// model with more pairs than `max_blocks` sub-blocks hold takes several rounds for it.
    fn in_sequence(&mut self, context: &mut Context<'_>, deadline: Instant) {
        let mut at = self.space.coordinates(context.point);
        if self.sequence.is_empty() {
            for block in blocks::cover(&self.space, vec![1.0; at.len()], self.options.max_side) {
                let pairs = directions::pairs(&self.space, &block, &at, self.options.directions);
                self.sequence.extend(pairs.into_iter().map(|(_, pair)| (block.clone(), pair)));
            }
        }
        let most = self.cuts.len() + self.options.max_blocks * self.options.max_side.pow(2);
        for _ in (0..self.sequence.len()).take_while(|_| !has_passed(deadline)) {
            let (block, pair) = &self.sequence[self.position];
            self.position = (self.position + 1) % self.sequence.len();
            let Some(cut) = self.cut(block, pair, &at, context, deadline) else { continue };
            self.keep([cut], context);
            let Some(optimum) = self.lp.optimum(deadline).filter(|_| self.cuts.len() < most) else { break };
            at = self.space.coordinates(&optimum);
        }
    }
}

impl Separator for Convexifier {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let (before, now) = (self.cuts.len(), Instant::now());
        let left = context.deadline.map_or(Duration::from_secs(1 << 30), |end| end.saturating_duration_since(now));
        // Cuts that take all the time could not be used any more. But a round that is cut short and
        // finds none must not pass for convergence, so it gets the rest.
        for deadline in [now + left / 2, now + left] {
            match self.options.order {
                Order::Sequential => self.in_sequence(context, deadline),
                Order::Violation => self.by_violation(context, deadline),
            }
            if self.cuts.len() > before || !has_passed(deadline) {
                break;
            }
        }
        let as_cut = |row: &LinearRow| {
            let mut cut = self.space.cut(row);
            cut.reason = row.fact.get().map(|fact| Box::new(Reason::Sum(vec![(1.0, fact.clone())])));
            cut
        };
        self.cuts[before..].iter().map(as_cut).collect()
    }
}
