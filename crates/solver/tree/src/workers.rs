//! Several threads on one tree. They work in steps that are measured in work and not by the clock, and trade nodes
//! only between two steps, so that a node limit gives the same result every time.

use std::sync::mpsc::{Receiver, Sender, channel};

use bicut_basics::account::{FamilyAccount, add_accounts};
use bicut_basics::status::Status;
use bicut_cut_loop::{Purpose, Run, Separation};
use bicut_lp::LpRelaxation;
use bicut_model::FeasiblePoint;
use bicut_plugins::Task;

use crate::exploring::WorkLimit;
use crate::ledger::Ledger;
use crate::node::Node;
use crate::pseudo_costs::PseudoCosts;
use crate::state::{Halt, Tree};

/// The most nodes that a worker is given for one step.
const MAX_NODES: usize = 2000;

/// What the threads trade.
struct Shared {
    nodes: Vec<Node>,
    best: Option<FeasiblePoint>,
    pseudo_costs: PseudoCosts,
}

struct Order {
    shared: Shared,
    /// The work and the nodes of this step alone.
    limit: WorkLimit,
}

/// The counts are those of one step.
struct Report {
    shared: Shared,
    halt: Option<Halt>,
    ledger: Ledger,
    solved_nodes: usize,
    work: u64,
    /// Since the worker began.
    accounts: Vec<FamilyAccount>,
    audited_cuts: usize,
}

/// The threads beside the main one.
pub struct Workers {
    channels: Vec<(Sender<Order>, Receiver<Report>)>,
    /// Whether they owe a report.
    is_busy: bool,
}

impl Workers {
    /// Runs a search with workers, which start from the tree's present root.
    pub fn with<'m, T>(
        tree: &mut Tree<'m>,
        search: impl FnOnce(&mut Tree<'m>, &mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let Task { model, method, settings, plugins, accepts, run, .. } = tree.task;
        let (mut workers, count) = (Self { channels: Vec::new(), is_busy: false }, run.threads.saturating_sub(1));
        if count == 0 {
            return search(tree, &mut workers);
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(count).build();
        let pool =
            pool.map_err(|cause| Halt::because(Status::SolverFailure, format!("no thread could be started: {cause}")))?;
        let Run { seed, known_points, audit, deadline, origin, judge, .. } = *run;
        let (handlers, start, needs) = (tree.handlers, tree.start, tree.separation.needs());
        tree.workers_accounts = tree.separation.other_accounts().to_vec();
        pool.in_place_scope(|scope| {
            for worker in 1..=count as u64 {
                let ((to_worker, orders), (reports, from_worker)) = (channel(), channel());
                workers.channels.push((to_worker, from_worker));
                let (root, lp, root_lp) = (tree.root.clone(), tree.lp.root(), tree.root_lp.clone());
                // A separator cannot move between threads, so each worker makes its own.
                scope.spawn(move |_| {
                    let mut run = Run::default();
                    run.seed = seed.wrapping_add(worker);
                    run.known_points = known_points;
                    run.audit = audit;
                    run.deadline = deadline;
                    run.origin = origin;
                    run.judge = judge;
                    let task = Task { model, method, settings, plugins, accepts, run: &run, watch: &|_| {} };
                    let mut separation =
                        Separation::new(handlers, &root, method, &run, Purpose::Tree, task.deadline(start));
                    if separation.needs() != needs {
                        separation.let_scripts_sleep(Separation::needs);
                    }
                    let mut tree = Tree::new(task, handlers, separation, LpRelaxation::below(handlers, lp), start);
                    tree.root_lp = root_lp;
                    for order in orders {
                        // The main thread waits for every report, unless it has panicked.
                        reports.send(tree.carry_out(order)).ok();
                    }
                });
            }
            // The workers end when their channels are dropped.
            search(tree, &mut { workers })
        })
    }

    /// One step on all threads.
    pub fn explore(&mut self, tree: &mut Tree<'_>, work: u64) -> Result<(), Halt> {
        let threads = self.channels.len() + 1;
        let nodes_left = tree.task.settings.node_limit.saturating_sub(tree.nodes);
        if threads == 1 || nodes_left < threads {
            return tree.explore(WorkLimit { work, nodes: usize::MAX });
        }
        // Until every thread can have some nodes, the steps are short.
        let nodes = if tree.queue.len() < 2 * threads { 2 } else { usize::MAX };
        let limit = WorkLimit { work, nodes: nodes.min(nodes_left / threads) };
        let mut shares = tree.share_out(threads);
        shares.remove(0).into_iter().for_each(|node| tree.queue.push(node));
        self.order(tree, shares, limit);
        let own = tree.check_limits().map_err(Halt::from).and_then(|()| tree.explore(limit));
        self.gather(tree, own)
    }

    /// Lets the workers go on with the tree for some work each, while the main thread is at the root.
    pub fn stand_in(&mut self, tree: &mut Tree<'_>, work: u64) {
        let count = self.channels.len();
        let nodes = tree.task.settings.node_limit.saturating_sub(tree.nodes).checked_div(count).unwrap_or(0);
        if nodes > 0 {
            let shares = tree.share_out(count);
            self.order(tree, shares, WorkLimit { work, nodes });
        }
    }

    fn order(&mut self, tree: &mut Tree<'_>, shares: Vec<Vec<Node>>, limit: WorkLimit) {
        tree.ledger.lend(shares.iter().flatten().map(|node| node.open.bound).fold(f64::INFINITY, f64::min));
        for ((orders, _), nodes) in self.channels.iter().zip(shares) {
            orders.send(Order { shared: tree.share(nodes), limit }).expect("a worker waits for orders");
        }
        self.is_busy = true;
    }

    /// Waits for the workers, and joins their outcomes with that of the main thread. A failure comes before a limit.
    pub fn gather<T>(&mut self, tree: &mut Tree<'_>, mut outcome: Result<T, Halt>) -> Result<T, Halt> {
        if !std::mem::take(&mut self.is_busy) {
            return outcome;
        }
        let reports =
            Vec::from_iter(self.channels.iter().map(|(_, reports)| reports.recv().expect("a worker reports")));
        tree.ledger.take_back(reports.iter().map(|report| report.ledger));
        let mut accounts = tree.workers_accounts.clone();
        add_accounts(&mut accounts, reports.iter().flat_map(|report| report.accounts.clone()));
        tree.separation.set_other_accounts(accounts);
        for report in reports {
            let halt = tree.take_report(report);
            if let Some(halt) = halt.filter(|_| outcome.as_ref().err().is_none_or(|first| first.status.is_limit())) {
                outcome = Err(halt);
            }
        }
        outcome
    }
}

impl Tree<'_> {
    /// Shares of the first nodes, given out in turn.
    fn share_out(&mut self, threads: usize) -> Vec<Vec<Node>> {
        let mut shares: Vec<Vec<Node>> = (0..threads).map(|_| Vec::new()).collect();
        for (turn, node) in std::iter::from_fn(|| self.queue.pop()).take(MAX_NODES * threads).enumerate() {
            shares[turn % threads].push(node);
        }
        shares
    }

    fn share(&self, nodes: Vec<Node>) -> Shared {
        Shared { nodes, best: self.incumbent.best().cloned(), pseudo_costs: self.pseudo_costs.clone() }
    }

    fn take(&mut self, shared: Shared) {
        shared.nodes.into_iter().for_each(|node| self.queue.push(node));
        let best = bicut_heuristics::better(self.incumbent.best().cloned(), shared.best);
        if let Some(best) = best.filter(|best| Some(best.point()) != self.incumbent.best().map(FeasiblePoint::point)) {
            self.incumbent.replace(best);
        }
        self.pseudo_costs.merge(&shared.pseudo_costs);
    }

    fn carry_out(&mut self, order: Order) -> Report {
        self.take(order.shared);
        let (nodes_before, work_before) = (self.nodes, self.work());
        let halt = self.explore(order.limit).err();
        let nodes = self.queue.take_all();
        Report {
            shared: self.share(nodes),
            halt,
            ledger: self.ledger,
            solved_nodes: self.nodes - nodes_before,
            work: self.work() - work_before,
            accounts: self.separation.accounts(),
            audited_cuts: std::mem::take(&mut self.separation.audited_cuts),
        }
    }

    fn take_report(&mut self, report: Report) -> Option<Halt> {
        self.take(report.shared);
        self.nodes += report.solved_nodes;
        self.workers_work += report.work;
        self.separation.audited_cuts += report.audited_cuts;
        report.halt
    }
}
