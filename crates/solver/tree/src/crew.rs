//! Several threads on one tree. They work in stretches that are measured in work and not by the clock, and trade nodes
//! only between two stretches, so that a node limit gives the same result every time.

use std::sync::mpsc::{Receiver, Sender, channel};

use bicut_basics::status::Status;
use bicut_cut_loop::{Run, Separation};
use bicut_lp::LpRelaxation;
use bicut_model::FeasiblePoint;
use bicut_outcome::Task;

use crate::node::Node;
use crate::pseudo_costs::PseudoCosts;
use crate::search::Stretch;
use crate::state::{Halt, Tree};

/// The most nodes that a helper is given for one stretch.
const MAX_DEALT: usize = 2000;

/// What the threads trade.
struct Shared {
    nodes: Vec<Node>,
    best: Option<FeasiblePoint>,
    pseudo_costs: PseudoCosts,
}

struct Order {
    shared: Shared,
    /// The work and the nodes of this stretch alone.
    allowance: Stretch,
}

/// The counts are those of one stretch.
struct Report {
    shared: Shared,
    halt: Option<Halt>,
    /// The least bound of what the helper gave up, or had in hand when it halted.
    abandoned: f64,
    in_hand: f64,
    certified: bool,
    solved_nodes: usize,
    cuts: usize,
    audited_cuts: usize,
}

/// The threads beside the main one.
pub struct Crew {
    helpers: Vec<(Sender<Order>, Receiver<Report>)>,
}

impl Crew {
    /// Runs a search with helpers, which start from the tree's present root.
    pub fn with<T>(
        tree: &mut Tree<'_>,
        search: impl FnOnce(&mut Tree<'_>, &Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let Task { model, method, settings, accepts, run, .. } = tree.task;
        let (mut crew, count) = (Self { helpers: Vec::new() }, run.threads.saturating_sub(1));
        if count == 0 {
            return search(tree, &crew);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build();
        let pool =
            pool.map_err(|cause| Halt::because(Status::SolverFailure, format!("no thread could be started: {cause}")))?;
        let Run { seed, known_points, audit, deadline, .. } = *run;
        let (handlers, start) = (tree.handlers, tree.start);
        pool.in_place_scope(|scope| {
            for helper in 1..=count as u64 {
                let ((to_helper, orders), (reports, from_helper)) = (channel(), channel());
                crew.helpers.push((to_helper, from_helper));
                let (root, lp, root_lp) = (tree.root.clone(), tree.lp.root(), tree.root_lp.clone());
                // A separator cannot move between threads, so each helper makes its own.
                scope.spawn(move |_| {
                    let mut run = Run::default();
                    run.seed = seed.wrapping_add(helper);
                    run.known_points = known_points;
                    run.audit = audit;
                    run.deadline = deadline;
                    let task = Task { model, method, settings, accepts, run: &run, watch: &|_| {} };
                    let separation = Separation::new(model, &root, method, &run);
                    let mut tree = Tree::new(task, handlers, separation, LpRelaxation::below(handlers, lp), start);
                    tree.root_lp = root_lp;
                    for order in orders {
                        // The main thread waits for every report, unless it has panicked.
                        reports.send(tree.obey(order)).ok();
                    }
                });
            }
            // The helpers end when the crew is dropped.
            search(tree, &{ crew })
        })
    }

    /// One stretch on all threads.
    pub fn explore(&self, tree: &mut Tree<'_>, work: u64) -> Result<(), Halt> {
        let threads = self.helpers.len() + 1;
        let nodes_left = tree.task.settings.node_limit.saturating_sub(tree.nodes);
        if threads == 1 || nodes_left < threads {
            return tree.explore(Stretch { work: tree.work() + tree.incumbent.work() + work, nodes: usize::MAX });
        }
        // Until every thread can have some nodes, the stretches are short.
        let nodes = if tree.queue.len() < 2 * threads { 2 } else { usize::MAX };
        let allowance = Stretch { work, nodes: nodes.min(nodes_left / threads) };
        for ((orders, _), nodes) in self.helpers.iter().zip(tree.deal(threads)) {
            orders.send(Order { shared: tree.share(nodes), allowance }).expect("a helper waits for orders");
        }
        let mut halt = tree.check_limits().map_err(Halt::from).and_then(|()| tree.explore_for(allowance)).err();
        for (_, reports) in &self.helpers {
            let own = tree.take_report(reports.recv().expect("a helper reports"));
            halt = halt.into_iter().chain(own).min_by_key(|halt| halt.status.is_limit());
        }
        tree.elsewhere = f64::INFINITY;
        halt.map_or(Ok(()), Err)
    }
}

impl Tree<'_> {
    /// The helpers' shares of the best nodes, which go round like cards.
    fn deal(&mut self, threads: usize) -> Vec<Vec<Node>> {
        let mut hands: Vec<Vec<Node>> = (0..threads).map(|_| Vec::new()).collect();
        for (turn, node) in std::iter::from_fn(|| self.queue.pop()).take(MAX_DEALT * threads).enumerate() {
            hands[turn % threads].push(node);
        }
        hands.remove(0).into_iter().for_each(|node| self.queue.push(node));
        self.elsewhere = hands.iter().flatten().map(|node| node.bound).fold(f64::INFINITY, f64::min);
        hands
    }

    fn explore_for(&mut self, allowance: Stretch) -> Result<(), Halt> {
        let work = self.work() + self.incumbent.work() + allowance.work;
        self.explore(Stretch { work, nodes: self.nodes + allowance.nodes })
    }

    fn share(&self, nodes: Vec<Node>) -> Shared {
        Shared { nodes, best: self.incumbent.best.clone(), pseudo_costs: self.pseudo_costs.clone() }
    }

    fn take(&mut self, shared: Shared) {
        shared.nodes.into_iter().for_each(|node| self.queue.push(node));
        self.incumbent.best = bicut_heuristics::better(self.incumbent.best.take(), shared.best);
        self.pseudo_costs.merge(&shared.pseudo_costs);
    }

    fn obey(&mut self, order: Order) -> Report {
        self.take(order.shared);
        let before = self.nodes;
        let halt = self.explore_for(order.allowance).err();
        let nodes = self.queue.take_all();
        Report {
            shared: self.share(nodes),
            halt,
            abandoned: self.abandoned,
            in_hand: self.current,
            certified: self.certified,
            solved_nodes: self.nodes - before,
            cuts: std::mem::take(&mut self.separation.cuts),
            audited_cuts: std::mem::take(&mut self.separation.audited_cuts),
        }
    }

    fn take_report(&mut self, report: Report) -> Option<Halt> {
        self.take(report.shared);
        self.abandoned = self.abandoned.min(report.abandoned);
        self.current = self.current.min(report.in_hand);
        self.certified &= report.certified;
        self.nodes += report.solved_nodes;
        self.separation.cuts += report.cuts;
        self.separation.audited_cuts += report.audited_cuts;
        report.halt
    }
}
