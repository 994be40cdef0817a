//! The graph whose edges are products.

use std::collections::BTreeMap;

use crate::VarId;

/// The connected parts of some products: each with its variables in order, and the positions of its products.
pub fn connected_parts(products: &[(VarId, VarId)]) -> Vec<(Vec<VarId>, Vec<usize>)> {
    let mut users: BTreeMap<VarId, Vec<usize>> = BTreeMap::new();
    for (position, &(x, y)) in products.iter().enumerate() {
        users.entry(x).or_default().push(position);
        users.entry(y).or_default().push(position);
    }
    let mut parts = Vec::new();
    while let Some((&first, _)) = users.first_key_value() {
        let (mut variables, mut members, mut pending) = (Vec::new(), Vec::new(), vec![first]);
        while let Some(variable) = pending.pop() {
            let Some(positions) = users.remove(&variable) else { continue };
            variables.push(variable);
            pending.extend(positions.iter().flat_map(|&position| <[VarId; 2]>::from(products[position])));
            members.extend(positions);
        }
        variables.sort_unstable();
        members.sort_unstable();
        members.dedup();
        parts.push((variables, members));
    }
    parts
}
