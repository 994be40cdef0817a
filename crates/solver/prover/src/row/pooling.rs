//! Blocks whose costs are the same multiple of their activities count only by their total. As one block, they spare the checker's
//! search all their subsets.

use bicut_model::VarId;

use super::Written;
use super::blocks::Block;
use crate::polynomial::{Monomial, ONE, Polynomial};
use crate::sums::Remainder;
use crate::writer::Writer;

/// Two prices that differ by less than this share are one.
const SAME: f64 = 1e-11;
/// Fewer blocks are left as they are. A pool takes every total, which binaries may not, so they are pooled only if they are many.
const MIN_POOL: usize = 4;
const MIN_POOL_WITH_INTEGERS: usize = 10;

/// The cost of a unit of activity, if that is the same all over a block.
fn price(block: &Block) -> Option<f64> {
    let &(monomial, largest) = block.activity.terms().iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))?;
    let price = block.cost.coefficient(monomial) / largest;
    let rest = Polynomial::from_iter(block.cost.scaled(1.0).chain(block.activity.scaled(-price)));
    (price > 0.0 && rest.terms().iter().all(|term| term.1.abs() <= SAME * price * largest.abs())).then_some(price)
}

/// A block's activity at each corner of its unit box.
fn corner_activities(block: &Block) -> impl Iterator<Item = f64> {
    let is_one = |corner: usize, monomial: Monomial| monomial.factors().all(|own| corner >> own.index() & 1 == 1);
    (0..4).map(move |corner| block.activity.0.iter().filter(|term| is_one(corner, term.0)).map(|term| term.1).sum())
}

impl Writer<'_> {
    pub(super) fn pooled(&mut self, written: Vec<Written>, blocks: &[Block]) -> Vec<Written> {
        // A block can join a pool if its variables are the model's own, on the unit box.
        let is_plain = |index: usize| {
            let is_unit = |(meaning, _): &(Polynomial, String)| matches!(meaning.terms(), [(Monomial(None, Some(x)), a)] if (a * self.range(*x).width() - 1.0).abs() < SAME);
            written[index].variables.len() <= 2 && written[index].variables.iter().all(is_unit)
        };
        let priced =
            (0..blocks.len()).filter_map(|index| Some((price(&blocks[index]).filter(|_| is_plain(index))?, index)));
        let mut priced = Vec::from_iter(priced);
        priced.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut written, mut pools) = (Vec::from_iter(written.into_iter().map(Some)), Vec::new());
        for group in priced.chunk_by(|a, b| b.0 - a.0 <= SAME * b.0) {
            let members = || group.iter().filter_map(|&(_, index)| written[index].as_ref());
            let has_integers = members()
                .flat_map(|block| &block.variables)
                .any(|own| super::is_integer(self.model, own.0.variables()[0]));
            if group.len() >= if has_integers { MIN_POOL_WITH_INTEGERS } else { MIN_POOL } {
                let members = group.iter().filter_map(|&(_, index)| Some((written[index].take()?, &blocks[index])));
                pools.push(self.pool(Vec::from_iter(members), group[0].0));
            }
        }
        written.into_iter().flatten().chain(pools).collect()
    }

    fn pool(&mut self, members: Vec<(Written, &Block)>, price: f64) -> Written {
        let total = Polynomial::from_iter(members.iter().flat_map(|(own, _)| own.expanded(&own.activity).0));
        let mut facts = String::new();
        for sign in [1.0, -1.0] {
            let (mut ends, mut least) = (Vec::new(), 0.0);
            for (own, block) in &members {
                let end = corner_activities(block).map(|activity| sign * activity).fold(f64::INFINITY, f64::min);
                let claim = own.expanded(&own.activity).scaled(sign).chain([(ONE, -end)]).collect();
                ends.push(self.corners(claim, &[]));
                least += end;
            }
            let claim: Polynomial = total.scaled(sign).chain([(ONE, -least)]).collect();
            let mut remainder = Remainder::of(&claim);
            ends.iter().for_each(|end| remainder.subtract(1.0, end));
            let multiples = self.paid(remainder);
            facts += &format!(" 1 {}", self.claim("sum", claim, &multiples).name);
        }
        let constant: f64 =
            members.iter().map(|(own, _)| own.cost.coefficient(ONE) - price * own.activity.coefficient(ONE)).sum();
        let own = VarId::new(0);
        Written {
            variables: vec![(total, facts)],
            activity: Polynomial::bound(own, 1.0, 0.0),
            cost: Polynomial::bound(own, price, -constant),
        }
    }
}
