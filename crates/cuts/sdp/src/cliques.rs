//! Blocks for the sparse form. A matrix whose pattern is chordal has a positive semidefinite
//! completion exactly when its block on each maximal clique is positive semidefinite (Grone, Johnson,
//! Sá and Wolkowicz). So the sparse form loses only McCormick's inequalities on entries outside the cliques.

use std::collections::BTreeSet;

use bicut_model::{Model, VarId};

/// The maximal cliques of the product graph after minimum-degree elimination, or `None` as soon as
/// one has more than `max_size` variables.
pub fn of_chordal_extension(model: &Model, max_size: usize) -> Option<Vec<Vec<VarId>>> {
    let mut neighbours = vec![BTreeSet::new(); model.variables().len()];
    for &(x, y) in model.products() {
        neighbours[x.index()].extend([x, y]);
        neighbours[y.index()].extend([x, y]);
    }
    let sizes = neighbours.iter().enumerate().map(|(index, around)| (around.len(), VarId::new(index)));
    let mut by_degree: BTreeSet<(usize, VarId)> = sizes.filter(|entry| entry.0 > 0).collect();
    let mut cliques: Vec<BTreeSet<VarId>> = Vec::new();
    let mut cliques_of = vec![Vec::<usize>::new(); neighbours.len()];
    while let Some((size, variable)) = by_degree.pop_first() {
        if size > max_size {
            return None;
        }
        let clique = std::mem::take(&mut neighbours[variable.index()]);
        for &other in clique.iter().filter(|&&other| other != variable) {
            let around = &mut neighbours[other.index()];
            by_degree.remove(&(around.len(), other));
            around.extend(&clique);
            around.remove(&variable);
            by_degree.insert((around.len(), other));
        }
        if !cliques_of[variable.index()].iter().any(|&earlier| clique.is_subset(&cliques[earlier])) {
            clique.iter().for_each(|member| cliques_of[member.index()].push(cliques.len()));
            cliques.push(clique);
        }
    }
    Some(cliques.into_iter().map(Vec::from_iter).collect())
}
