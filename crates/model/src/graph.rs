//! The graph whose edges are products.

use crate::VarId;

/// The connected parts of some products: each with its variables in order, and the positions of its products.
pub fn connected_parts(products: &[(VarId, VarId)]) -> Vec<(Vec<VarId>, Vec<usize>)> {
    let mut variables = Vec::from_iter(products.iter().flat_map(|&(x, y)| [x, y]));
    variables.sort_unstable();
    variables.dedup();
    let position = |id: VarId| variables.partition_point(|&other| other < id);
    // Union-find, in which the first variable of a part stands for it.
    let mut parents = Vec::from_iter(0..variables.len());
    for &(x, y) in products {
        let [x, y] = [x, y].map(|id| first_of_part(&mut parents, position(id)));
        parents[x.max(y)] = x.min(y);
    }
    let (mut parts, mut part_of) = (Vec::<(Vec<VarId>, Vec<usize>)>::new(), Vec::new());
    for (index, &id) in variables.iter().enumerate() {
        if parents[index] == index {
            part_of.push(parts.len());
            parts.push(Default::default());
        } else {
            part_of.push(part_of[parents[index]]);
        }
        parts[part_of[index]].0.push(id);
    }
    for (index, &(x, _)) in products.iter().enumerate() {
        parts[part_of[position(x)]].1.push(index);
    }
    parts
}

fn first_of_part(parents: &mut [usize], mut index: usize) -> usize {
    while parents[index] != index {
        parents[index] = parents[parents[index]];
        index = parents[index];
    }
    index
}
