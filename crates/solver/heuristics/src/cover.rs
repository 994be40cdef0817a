//! The sides of the products: with either one fixed, the model is linear (Berthold and Gleixner, Undercover).

use std::collections::VecDeque;

use bicut_model::{Interval, Model};

/// Two covers of the products, each as a flag for every variable. In each connected part of a bipartite graph they are its
/// two sides. The first has the side that linear rows hold more often, such as the flows of a network.
pub fn covers(model: &Model) -> [Vec<bool>; 2] {
    let mut partners = vec![Vec::new(); model.variables().len()];
    for (x, y) in model.products() {
        partners[x.index()].push(y.index());
        partners[y.index()].push(x.index());
    }
    let mut linear_uses = vec![0; partners.len()];
    for row in model.rows() {
        row.expression.linear.iter().for_each(|(x, _)| linear_uses[x.index()] += 1);
    }
    let mut starts: Vec<usize> = (0..partners.len()).collect();
    starts.sort_by_key(|&x| linear_uses[x]);
    let first = cover(&partners, &starts, &vec![false; partners.len()]);
    let second = cover(&partners, &starts, &Vec::from_iter(first.iter().map(|is_fixed| !is_fixed)));
    [first, second]
}

/// Leaves each variable free unless it is `taken`, or a partner is free already.
fn cover(partners: &[Vec<usize>], starts: &[usize], taken: &[bool]) -> Vec<bool> {
    let mut is_fixed = vec![None; partners.len()];
    for &start in starts {
        let mut pending = VecDeque::from([start]);
        while let Some(x) = pending.pop_front() {
            if is_fixed[x].is_none() {
                is_fixed[x] = Some(partners[x].iter().any(|&y| taken[x] || y == x || is_fixed[y] == Some(false)));
                pending.extend(partners[x].iter().filter(|&&y| is_fixed[y].is_none()));
            }
        }
    }
    is_fixed.into_iter().map(|is_fixed| is_fixed == Some(true)).collect()
}

/// Some bounds, with a cover fixed at some values.
pub fn fixed(cover: &[bool], bounds: &[Interval], values: &[f64]) -> impl Iterator<Item = Interval> {
    let all = cover.iter().zip(bounds).zip(values);
    all.map(|((&is_fixed, &bounds), &value)| if is_fixed { Interval::point(value) } else { bounds })
}
