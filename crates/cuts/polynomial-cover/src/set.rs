//! A row as the set Σ s_i(z_i) ≥ r + b·z of Theorem 3.3.

use std::collections::BTreeMap;

use bicut_basics::decimal::enclosure;
use bicut_basics::rounding::{add_down, add_up, sum_error};
use bicut_model::{Domain, Interval, Model, Monomial, Monomials, RowId, VarId};

/// Monomials that share variables: s_i and b_i.
#[derive(Clone, Default)]
pub struct Block {
    pub variables: Vec<VarId>,
    /// Each coefficient, with the exponent of each variable.
    pub monomials: Vec<(f64, Vec<f64>)>,
    /// By variable.
    pub linear: Vec<f64>,
}

pub struct CoveringSet {
    /// The row, and the sign of its side.
    pub source: (RowId, f64),
    pub blocks: Vec<Block>,
    /// r.
    pub demand: f64,
}

impl CoveringSet {
    /// A term that the theorem has no place for is replaced by its largest value.
    pub fn new(
        model: &Model,
        domain: &Domain,
        reader: &Monomials<'_>,
        id: RowId,
        (sign, mut demand): (f64, f64),
    ) -> Option<Self> {
        let row = &model.rows()[id.index()];
        let products = row.expression.products.iter().map(|&(id, a)| {
            (<[VarId; 2]>::from(model.products()[id.index()]).to_vec(), sign * a, domain.products[id.index()])
        });
        let linear = row.expression.linear.iter().map(|&(id, a)| (vec![id], sign * a, domain.variables[id.index()]));
        let is_non_negative = |id: &VarId| domain.variables[id.index()].lower >= 0.0;
        let (mut helping, mut others) = (Vec::new(), Vec::new());
        for (factors, a, range) in products.chain(linear) {
            match reader.expand(&factors).filter(|monomial| monomial.keys().all(is_non_negative)) {
                Some(monomial) if a > 0.0 && range.width() > 0.0 => helping.push((a, monomial)),
                Some(monomial) if a < 0.0 && degree(&monomial) == 1 => others.push((Some(factors[0]), a, range)),
                Some(_) => others.push((None, a, range.intersect(Interval::at_least(0.0)))),
                None => others.push((None, a, range)),
            }
        }
        if helping.iter().all(|(_, monomial)| degree(monomial) < 2) {
            return None;
        }
        let mut blocks = grouped(&helping);
        // In doubles alone, terms that just meet the demand may leave a rest, which a cut would magnify.
        demand = enclosure(demand).lower;
        for (variable, a, range) in others {
            // Theorem 3.1 is concave only if every monomial of the block has the variable.
            let place = blocks.iter_mut().find_map(|block| {
                let position = block.variables.iter().position(|&id| Some(id) == variable)?;
                block
                    .monomials
                    .iter()
                    .all(|(_, exponents)| exponents[position] >= 1.0)
                    .then(|| &mut block.linear[position])
            });
            match place {
                Some(coefficient) => *coefficient = -a,
                None => {
                    let most = range.scaled(a).upper;
                    demand = add_down(demand, -add_up(most, sum_error(0, most.abs())));
                }
            }
        }
        (demand > 0.0).then_some(Self { source: (id, sign), blocks, demand })
    }
}

fn degree(monomial: &Monomial) -> usize {
    monomial.values().sum()
}

/// The connected groups of monomials.
fn grouped(monomials: &[(f64, Monomial)]) -> Vec<Block> {
    let mut users: BTreeMap<VarId, Vec<usize>> = BTreeMap::new();
    for (index, (_, monomial)) in monomials.iter().enumerate() {
        monomial.keys().for_each(|&id| users.entry(id).or_default().push(index));
    }
    let (mut blocks, mut taken) = (Vec::new(), vec![false; monomials.len()]);
    for first in 0..monomials.len() {
        let (mut pending, mut members, mut variables) = (vec![first], Vec::new(), Vec::new());
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut taken[index], true) {
                members.push(&monomials[index]);
                for (id, users) in monomials[index].1.keys().filter_map(|id| users.remove_entry(id)) {
                    variables.push(id);
                    pending.extend(users);
                }
            }
        }
        let exponents = |monomial: &Monomial| {
            variables.iter().map(|id| monomial.get(id).map_or(0.0, |&power| power as f64)).collect()
        };
        let monomials: Vec<_> = members.into_iter().map(|(a, monomial)| (*a, exponents(monomial))).collect();
        if !monomials.is_empty() {
            blocks.push(Block { linear: vec![0.0; variables.len()], variables, monomials });
        }
    }
    blocks
}
