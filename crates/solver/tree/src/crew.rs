//! Several threads on one tree. They work in stretches that are measured in work and not by the clock, and trade nodes
//! only between two stretches, so that a node limit gives the same result every time.

use std::sync::mpsc::{Receiver, Sender, channel};

use bicut_basics::status::Status;
use bicut_cut_loop::{Run, Separation};
use bicut_lp::LpRelaxation;
use bicut_model::FeasiblePoint;
use bicut_plugins::Task;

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
    work: u64,
    cuts: usize,
    audited_cuts: usize,
}

/// The threads beside the main one.
pub struct Crew {
    helpers: Vec<(Sender<Order>, Receiver<Report>)>,
    /// Whether they owe a report.
    is_busy: bool,
}

impl Crew {
    /// Runs a search with helpers, which start from the tree's present root.
    pub fn with<'m, T>(
        tree: &mut Tree<'m>,
        search: impl FnOnce(&mut Tree<'m>, &mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let Task { model, method, settings, accepts, run, .. } = tree.task;
        let (mut crew, count) = (Self { helpers: Vec::new(), is_busy: false }, run.threads.saturating_sub(1));
        if count == 0 {
            return search(tree, &mut crew);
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
                    let separation = Separation::new(model, &root, method, &run, task.deadline(start));
                    let mut tree = Tree::new(task, handlers, separation, LpRelaxation::below(handlers, lp), start);
                    tree.root_lp = root_lp;
                    for order in orders {
                        // The main thread waits for every report, unless it has panicked.
                        reports.send(tree.obey(order)).ok();
                    }
                });
            }
            // The helpers end when the crew is dropped.
            search(tree, &mut { crew })
        })
    }

    /// One stretch on all threads.
    pub fn explore(&mut self, tree: &mut Tree<'_>, work: u64) -> Result<(), Halt> {
        let threads = self.helpers.len() + 1;
        let nodes_left = tree.task.settings.node_limit.saturating_sub(tree.nodes);
        if threads == 1 || nodes_left < threads {
            return tree.explore(Stretch { work: tree.work() + tree.incumbent.work() + work, nodes: usize::MAX });
        }
        // Until every thread can have some nodes, the stretches are short.
        let nodes = if tree.queue.len() < 2 * threads { 2 } else { usize::MAX };
        let allowance = Stretch { work, nodes: nodes.min(nodes_left / threads) };
        let mut hands = tree.deal(threads);
        hands.remove(0).into_iter().for_each(|node| tree.queue.push(node));
        self.order(tree, hands, allowance);
        let own = tree.check_limits().map_err(Halt::from).and_then(|()| tree.explore_for(allowance));
        self.gather(tree, own)
    }

    /// Lets the helpers go on with the tree for some work each, while the main thread is at the root.
    pub fn stand_in(&mut self, tree: &mut Tree<'_>, work: u64) {
        let count = self.helpers.len();
        let nodes = tree.task.settings.node_limit.saturating_sub(tree.nodes).checked_div(count).unwrap_or(0);
        if nodes > 0 {
            let hands = tree.deal(count);
            self.order(tree, hands, Stretch { work, nodes });
        }
    }

    fn order(&mut self, tree: &mut Tree<'_>, hands: Vec<Vec<Node>>, allowance: Stretch) {
        tree.elsewhere = hands.iter().flatten().map(|node| node.bound).fold(f64::INFINITY, f64::min);
        for ((orders, _), nodes) in self.helpers.iter().zip(hands) {
            orders.send(Order { shared: tree.share(nodes), allowance }).expect("a helper waits for orders");
        }
        self.is_busy = true;
    }

    /// Waits for the helpers, and joins their outcomes with that of the main thread. A failure comes before a limit.
    pub fn gather<T>(&mut self, tree: &mut Tree<'_>, mut outcome: Result<T, Halt>) -> Result<T, Halt> {
        if !std::mem::take(&mut self.is_busy) {
            return outcome;
        }
        for (_, reports) in &self.helpers {
            let halt = tree.take_report(reports.recv().expect("a helper reports"));
            if let Some(halt) = halt.filter(|_| outcome.as_ref().err().is_none_or(|first| first.status.is_limit())) {
                outcome = Err(halt);
            }
        }
        tree.elsewhere = f64::INFINITY;
        outcome
    }
}

impl Tree<'_> {
    /// Shares of the best nodes, which go round like cards.
    fn deal(&mut self, threads: usize) -> Vec<Vec<Node>> {
        let mut hands: Vec<Vec<Node>> = (0..threads).map(|_| Vec::new()).collect();
        for (turn, node) in std::iter::from_fn(|| self.queue.pop()).take(MAX_DEALT * threads).enumerate() {
            hands[turn % threads].push(node);
        }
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
        let (nodes_before, work_before) = (self.nodes, self.work());
        let halt = self.explore_for(order.allowance).err();
        let nodes = self.queue.take_all();
        Report {
            shared: self.share(nodes),
            halt,
            abandoned: self.abandoned,
            in_hand: self.current,
            certified: self.certified,
            solved_nodes: self.nodes - nodes_before,
            work: self.work() - work_before,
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
        self.helpers_work += report.work;
        self.separation.cuts += report.cuts;
        self.separation.audited_cuts += report.audited_cuts;
        report.halt
    }
}
