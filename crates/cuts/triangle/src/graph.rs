//! The graph of the products, its triangles, and the cut of a cycle.

use bicut_model::{Domain, Model, Point, Support, connected_parts};
use bicut_separation::{Context, Cut, Piece, Term, UnitBox};

/// A cycle is violated if its length is below this. A smaller violation is not worth a row.
pub const SHORT: f64 = 1.0 - 1e-4;
/// Of a round's cycles, at most this many share an edge.
const MAX_USES: usize = 3;
const WORK_OF_A_PATH: u64 = 20;

pub struct Graph {
    edges: Vec<Support>,
    /// By variable: its neighbours in rising order, each with the edge to it.
    pub neighbours: Vec<Vec<(usize, usize)>>,
}

pub struct Cycle {
    /// Each edge, and whether it is in the odd set.
    pub edges: Vec<(usize, bool)>,
    /// The left-hand side of its inequality.
    pub length: f64,
}

/// What an edge with this difference adds to a cycle's length.
pub fn length(difference: f64, is_odd: bool) -> f64 {
    if is_odd { 1.0 - difference } else { difference }
}

impl Graph {
    /// `None` if there is no cycle.
    pub fn new(model: &Model, domain: &Domain) -> Option<Self> {
        let unit_box = UnitBox::new(model, domain);
        let pairs = Vec::from_iter(unit_box.pairs().filter(|[x, y]| x.variable != y.variable));
        let ends = Vec::from_iter(pairs.iter().map(|[x, y]| (x.variable, y.variable)));
        let mut neighbours = vec![Vec::new(); model.variables().len()];
        for (edge, (x, y)) in ends.iter().enumerate() {
            neighbours[x.index()].push((y.index(), edge));
            neighbours[y.index()].push((x.index(), edge));
        }
        let has_cycle = connected_parts(&ends).iter().any(|(nodes, edges)| edges.len() >= nodes.len());
        has_cycle.then(|| Self { edges: pairs.into_iter().map(|[x, y]| unit_box.support(x, y)).collect(), neighbours })
    }

    /// x + y − 2xy for each edge.
    pub fn differences(&self, point: &Point) -> Vec<f64> {
        self.edges
            .iter()
            .map(|edge| edge.coordinates(point))
            .map(|[x, y, xy]| (x + y - 2.0 * xy).clamp(0.0, 1.0))
            .collect()
    }

    /// The violated triangles, thinned out whenever they are far more than the `most` that are wanted.
    pub fn violated_triangles(&self, differences: &[f64], most: usize, context: &Context<'_>) -> Vec<Cycle> {
        let (mut cycles, mut edge_to) = (Vec::new(), vec![None; self.neighbours.len()]);
        for (first, around) in self.neighbours.iter().enumerate().take_while(|_| !context.is_out_of_time()) {
            around.iter().for_each(|&(other, edge)| edge_to[other] = Some(edge));
            for &(second, a) in around.iter().filter(|neighbour| neighbour.0 > first) {
                context.charge(WORK_OF_A_PATH * self.neighbours[second].len() as u64);
                for &(third, b) in self.neighbours[second].iter().filter(|neighbour| neighbour.0 > second) {
                    let Some(c) = edge_to[third] else { continue };
                    for odd in [[true, false, false], [false, true, false], [false, false, true], [true; 3]] {
                        let edges = [(a, odd[0]), (b, odd[1]), (c, odd[2])];
                        let length: f64 = edges.iter().map(|&(edge, is_odd)| length(differences[edge], is_odd)).sum();
                        cycles.extend((length < SHORT).then(|| Cycle { edges: edges.to_vec(), length }));
                    }
                }
            }
            around.iter().for_each(|&(other, _)| edge_to[other] = None);
            if cycles.len() > 100 * most {
                cycles = spread(cycles, differences.len(), 2 * most);
            }
        }
        cycles
    }

    /// All its numbers are small and whole, so nothing is rounded.
    pub fn cut(&self, cycle: &Cycle) -> Cut {
        let terms = cycle.edges.iter().map(|&(edge, is_odd)| {
            let sign = if is_odd { -1.0 } else { 1.0 };
            Term::new(self.edges[edge], [Piece::ZERO.x(sign).y(sign).xy(-2.0 * sign)])
        });
        Cut::new(terms.collect(), 1.0 - cycle.edges.iter().filter(|edge| edge.1).count() as f64)
    }
}

/// Up to `most` of the most violated cycles, such that no edge is in many of them.
pub fn spread(mut cycles: Vec<Cycle>, edges: usize, most: usize) -> Vec<Cycle> {
    cycles.iter_mut().for_each(|cycle| cycle.edges.sort_unstable());
    let efficacy = |cycle: &Cycle| (1.0 - cycle.length) / (cycle.edges.len() as f64).sqrt();
    cycles.sort_by(|a, b| efficacy(b).total_cmp(&efficacy(a)).then_with(|| a.edges.cmp(&b.edges)));
    cycles.dedup_by(|a, b| a.edges == b.edges);
    let mut uses = vec![0; edges];
    cycles.retain(|cycle| {
        let has_room = cycle.edges.iter().all(|&(edge, _)| uses[edge] < MAX_USES);
        cycle.edges.iter().for_each(|&(edge, _)| uses[edge] += usize::from(has_room));
        has_room
    });
    cycles.truncate(most);
    cycles
}
