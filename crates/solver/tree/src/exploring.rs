//! One thread's way through its nodes, and the limits that end it.

use bicut_basics::clock;
use bicut_basics::status::Status;

use crate::node::Node;
use crate::state::{Halt, Tree};

const MEGABYTE: f64 = 1048576.0;

/// How much further a thread goes before it stops.
#[derive(Clone, Copy)]
pub struct WorkLimit {
    /// With that of the heuristics.
    pub work: u64,
    pub nodes: usize,
}

impl Tree<'_> {
    /// Whether this thread has a node that may hold a better solution.
    pub(crate) fn has_gap(&self) -> bool {
        self.queue.least_bound().max(self.ledger.floor()) < self.incumbent.cutoff()
    }

    /// Takes a node from the queue and dives from it, again and again. The open nodes end up in the queue.
    pub(crate) fn explore(&mut self, limit: WorkLimit) -> Result<(), Halt> {
        let (most_work, most_nodes) = (self.all_work() + limit.work, self.nodes.saturating_add(limit.nodes));
        let mut next = None;
        while self.all_work() < most_work
            && self.nodes < most_nodes
            && let Some(node) = next.take().or_else(|| self.start_dive())
        {
            self.ledger.take_up(node.open.bound);
            self.note_progress();
            self.check_limits()?;
            let mut children = self.process(&node)?;
            let view = self.view_of(&self.root, &self.incumbent);
            next = children.pop_if(|child| self.selector.dives_into(&child.open, &view));
            children.into_iter().for_each(|child| self.queue.push(child));
            match &next {
                Some(child) => self.ledger.take_up(child.open.bound),
                None => self.ledger.put_down(),
            }
            self.search_neighbourhoods()?;
        }
        next.into_iter().for_each(|node| self.queue.push(node));
        self.ledger.put_down();
        Ok(())
    }

    /// The selector's first node that is not pruned.
    fn start_dive(&mut self) -> Option<Node> {
        while self.has_gap() {
            let node = self.queue.pop()?;
            if !self.prunes(node.open.bound) {
                let view = self.view_of(&self.root, &self.incumbent);
                self.selector.start_dive(&view);
                return Some(node);
            }
        }
        None
    }

    /// With that of the heuristics.
    pub(crate) fn all_work(&self) -> u64 {
        self.work() + self.heuristics.iter().map(|heuristic| heuristic.work()).sum::<u64>()
    }

    pub(crate) fn check_limits(&self) -> Result<(), Status> {
        let settings = self.task.settings;
        if self.nodes >= settings.node_limit {
            Err(Status::NodeLimit)
        } else if self.queue.bytes as f64 > settings.tree_memory_mb * MEGABYTE {
            Err(Status::TreeMemoryLimit)
        } else if clock::has_passed(self.deadline) {
            Err(Status::TimeLimit)
        } else {
            Ok(())
        }
    }
}
