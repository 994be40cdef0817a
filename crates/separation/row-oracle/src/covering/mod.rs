//! The audit of a linear cut on a covering row, whose variables may be whole, unbounded or in monomials.
//!
//! The row falls into blocks without a common variable. Divide it by its demand, and the cut by its right-hand side.
//! If each block's part of the cut is at least one, or at least its part of the row, the cut is valid. That is the
//! convex extension property of Tawarmalani, Richard and Chung. A branch-and-bound checks it for each block.
//! A row of integers alone need not have that property, and is decided by dynamic programming.

mod block;
mod polynomial;
mod whole;

use bicut_basics::tolerance::{CUT_VALIDITY, TIGHT_FEASIBILITY};
use bicut_model::{Domain, Interval, Model, Monomial, Monomials, RowSide, Side, VarId, connected_parts};
use bicut_separation::Cut;

use crate::Verdict;
use block::Block;
use polynomial::Polynomial;

type Terms = Vec<(f64, Monomial)>;

pub fn audit(model: &Model, domain: &Domain, monomials: &Monomials<'_>, source: RowSide, cut: &Cut) -> Verdict {
    let row = &model.rows()[source.row.index()];
    let (sign, mut demand) =
        if source.side == Side::Lower { (1.0, row.bounds.lower) } else { (-1.0, -row.bounds.upper) };
    let mut costs = Terms::new();
    for term in &cut.terms {
        let (piece, x, y) = (term.pieces[0], term.support.x.variable, term.support.y.map(|(axis, _)| axis.variable));
        let both = Vec::from_iter([x].into_iter().chain(y));
        for (a, factors) in
            [(piece.x, &both[..1]), (piece.y, &both[1..]), (piece.xy, &both[..]), (piece.constant, &[][..])]
        {
            match monomials.expand(factors) {
                _ if a == 0.0 => {}
                Some(monomial) if a > 0.0 && !monomial.is_empty() => costs.push((a / cut.rhs, monomial)),
                _ => return Verdict::Undecided,
            }
        }
    }
    let is_non_negative = |monomial: &Monomial| monomial.keys().all(|id| domain.variables[id.index()].lower >= 0.0);
    if !costs.iter().all(|term| is_non_negative(&term.1)) {
        return Verdict::Undecided;
    }
    if cut.rhs <= 0.0 {
        return Verdict::Valid;
    }

    // A term that the cut has no use for is replaced by its largest value. A negative one may also stay.
    let (mut helping, mut harming) = (Terms::new(), Vec::new());
    let linear = row.expression.linear.iter().map(|&(id, a)| (vec![id], sign * a, domain.variables[id.index()]));
    let products = row.expression.products.iter().map(|&(id, a)| {
        let (x, y) = model.products()[id.index()];
        (vec![x, y], sign * a, domain.range_of((x, y)))
    });
    let is_in_cut = |id: &VarId| costs.iter().any(|term| term.1.contains_key(id));
    for (factors, a, range) in linear.chain(products) {
        match monomials.expand(&factors).filter(is_non_negative) {
            Some(monomial) if a > 0.0 && range.width() > 0.0 => helping.push((a, monomial)),
            Some(monomial) if a < 0.0 && monomial.keys().all(is_in_cut) => {
                harming.push(((a, monomial), a * range.lower.max(0.0)))
            }
            Some(_) => demand -= range.intersect(Interval::at_least(0.0)).scaled(a).upper,
            None => demand -= range.scaled(a).upper,
        }
    }
    let check = |stays: &dyn Fn(&Monomial) -> bool| {
        let (kept, dropped): (Vec<_>, Vec<_>) = harming.iter().partition(|(term, _)| stays(&term.1));
        let mut demand = demand - dropped.iter().map(|(_, most)| most).sum::<f64>();
        let step = common_step(model, &helping).filter(|_| kept.is_empty());
        if let Some(step) = step {
            demand = step * (demand / step - TIGHT_FEASIBILITY).ceil();
        }
        let activities = helping
            .iter()
            .chain(kept.into_iter().map(|(term, _)| term))
            .map(|(a, monomial)| (a / demand, monomial.clone()));
        let blocks = blocks(model, domain, &costs, &activities.collect());
        if step
            .and_then(|step| whole::least_cost(&blocks, (demand / step).round()))
            .is_some_and(|least| least >= 1.0 - CUT_VALIDITY)
        {
            return Ok(());
        }
        let tolerance = CUT_VALIDITY / blocks.len().max(1) as f64;
        if demand > 0.0 { blocks.iter().try_for_each(|block| block.check(tolerance)) } else { Err(None) }
    };
    let is_on_a_helping_variable = |monomial: &Monomial| {
        let touches = |other: &Monomial| other.keys().any(|id| monomial.contains_key(id));
        monomial.len() == 1 && helping.iter().any(|term| touches(&term.1))
    };
    match check(&|_| false)
        .or_else(|first| if harming.is_empty() { Err(first) } else { check(&is_on_a_helping_variable) })
    {
        Ok(()) => Verdict::Valid,
        Err(suspect) => suspect
            .and_then(|values| violation_at(model, domain, source, cut, &values))
            .map_or(Verdict::Undecided, Verdict::Invalid),
    }
}

/// The coefficient of all terms, if they have integers alone. Their sum is then a multiple of it.
fn common_step(model: &Model, terms: &Terms) -> Option<f64> {
    let step = terms.first()?.0;
    let is_whole = |monomial: &Monomial| monomial.keys().all(|id| model.variables()[id.index()].integer);
    terms.iter().all(|(a, monomial)| *a == step && is_whole(monomial)).then_some(step)
}

/// By how much the cut misses a block's point, if that meets the row with all other variables nearest to zero.
fn violation_at(model: &Model, domain: &Domain, source: RowSide, cut: &Cut, block: &[(VarId, f64)]) -> Option<f64> {
    let mut values: Vec<f64> = domain.variables.iter().map(|bounds| bounds.nearest(0.0)).collect();
    block.iter().for_each(|&(id, value)| values[id.index()] = value);
    let (point, row) = (model.rounded(values), &model.rows()[source.row.index()]);
    let activity = row.expression.value(&point);
    let is_met = if source.side == Side::Lower { activity >= row.bounds.lower } else { activity <= row.bounds.upper };
    Some(cut.violation(&point)).filter(|&violation| is_met && violation > CUT_VALIDITY * cut.rhs)
}

fn blocks(model: &Model, domain: &Domain, costs: &Terms, activities: &Terms) -> Vec<Block> {
    let mut links = Vec::new();
    for (_, monomial) in costs.iter().chain(activities) {
        links.extend(monomial.keys().zip(monomial.keys().cycle().skip(1)).map(|(&x, &y)| (x, y)));
    }
    let blocks = connected_parts(&links).into_iter().map(|(variables, _)| {
        let part = |terms: &Terms| {
            let own = terms.iter().filter(|term| term.1.keys().any(|id| variables.binary_search(id).is_ok()));
            let exponents = |monomial: &Monomial| {
                variables.iter().map(|id| monomial.get(id).map_or(0, |&power| power as i32)).collect()
            };
            Polynomial::default().plus(1.0, &Polynomial(own.map(|(a, monomial)| (*a, exponents(monomial))).collect()))
        };
        Block {
            is_integer: variables.iter().map(|id| model.variables()[id.index()].integer).collect(),
            bounds: variables.iter().map(|id| domain.variables[id.index()]).collect(),
            cost: part(costs),
            activity: part(activities),
            variables,
        }
    });
    blocks.collect()
}
