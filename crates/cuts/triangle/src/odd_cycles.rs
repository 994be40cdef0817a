//! Exact separation by shortest paths (Barahona and Mahjoub, On the cut polytope).
//!
//! Each node has two copies, and an odd edge changes between them. A path from one copy to the other is then
//! a closed walk with an odd number of odd edges.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use bicut_separation::Context;

use crate::graph::{Cycle, Graph, SHORT, length};

/// Each edge costs this much more, so that of two equally violated cycles the shorter is found.
const COST_OF_AN_EDGE: f64 = 1e-6;
const WORK_OF_AN_EDGE: u64 = 50;

/// For each node the most violated cycle through it, if there is one.
pub fn violated(graph: &Graph, differences: &[f64], context: &Context<'_>) -> Vec<Cycle> {
    let starts = (0..graph.neighbours.len()).filter(|&node| graph.neighbours[node].len() >= 2);
    let walks = starts
        .take_while(|_| !context.is_out_of_time())
        .filter_map(|start| shortest_walk(graph, differences, start, context));
    let cycles = walks.filter_map(simple_part).map(|edges| {
        let length = edges.iter().map(|&(edge, is_odd)| length(differences[edge], is_odd)).sum();
        Cycle { edges, length }
    });
    cycles.collect()
}

/// A node, and the edge by which a walk leaves it.
type Step = (usize, (usize, bool));

/// Dijkstra's method. Copy c of node n has the number 2n + c.
fn shortest_walk(graph: &Graph, differences: &[f64], start: usize, context: &Context<'_>) -> Option<Vec<Step>> {
    // For each copy that was reached: its distance, the copy before it, and the edge between them.
    let mut reached: HashMap<usize, (f64, usize, usize)> = HashMap::from([(2 * start, (0.0, 0, 0))]);
    // Numbers of at least zero are in the order of their bits.
    let mut queue = BinaryHeap::from([Reverse((0f64.to_bits(), 2 * start))]);
    loop {
        let Reverse((bits, copy)) = queue.pop()?;
        let distance = f64::from_bits(bits);
        if copy == 2 * start + 1 {
            break;
        }
        if distance > reached[&copy].0 {
            continue;
        }
        context.charge(WORK_OF_AN_EDGE * graph.neighbours[copy / 2].len() as u64);
        for &(other, edge) in &graph.neighbours[copy / 2] {
            for is_odd in [false, true] {
                let next = 2 * other + ((copy % 2) ^ usize::from(is_odd));
                let further = distance + length(differences[edge], is_odd) + COST_OF_AN_EDGE;
                if further < SHORT && reached.get(&next).is_none_or(|known| further < known.0) {
                    reached.insert(next, (further, copy, edge));
                    queue.push(Reverse((further.to_bits(), next)));
                }
            }
        }
    }
    let (mut steps, mut copy) = (Vec::new(), 2 * start + 1);
    while copy != 2 * start {
        let (_, before, edge) = reached[&copy];
        steps.push((copy / 2, (edge, before % 2 != copy % 2)));
        copy = before;
    }
    Some(steps)
}

/// The edges up to the first return to a node. That is to its other copy, so an odd number of them are odd.
fn simple_part(walk: Vec<Step>) -> Option<Vec<(usize, bool)>> {
    let mut first_visits = HashMap::new();
    let mut nodes = walk.iter().chain(walk.first()).enumerate();
    let (from, to) = nodes.find_map(|(position, step)| Some((first_visits.insert(step.0, position)?, position)))?;
    (to - from >= 3).then(|| walk[from..to].iter().map(|step| step.1).collect())
}
