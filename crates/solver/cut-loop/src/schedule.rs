//! Whose turn it is under a preset, and when the turns end.
//!
//! A turn costs the family's own work and that of the solve after it, and gains what that solve adds to the bound.
//! Each family is owed a share of all work that grows with its recent gain for a unit of work.

/// The work of about a second.
const SECOND: f64 = 1e9;
/// The share of a family that gains nothing, where the best one has one more. On a degenerate LP many turns
/// pass before the bound moves.
const LEAST_SHARE: f64 = 0.1;
/// Each turn leaves the earlier ones of its family this much of their weight.
const MEMORY: f64 = 0.6;
/// Each member of the preset is ahead of the next by the work of this many first solves. So a cheap one that pays has some turns before a
/// dear one makes the LP large.
const HEAD_START: f64 = 4.0;
/// A turn may take this much work, or this share of all work so far.
const TURN: (f64, f64) = (0.02 * SECOND, 0.2);
/// Work has paid once it has added this share to the gain.
const PROGRESS: f64 = 0.005;
/// The turns end when as much work has not paid as went before it, and at least this many first solves' worth,
/// within these limits.
const PATIENCE: f64 = 500.0;
const PATIENCE_RANGE: (f64, f64) = (0.2 * SECOND, 2.0 * SECOND);

#[derive(Clone, Copy, Default)]
struct Standing {
    turns: usize,
    /// Its work, each part divided by the share that it had then.
    used: f64,
    recent_gain: f64,
    recent_work: f64,
    /// Whether it has found nothing at the present optimum.
    is_spent: bool,
}

impl Standing {
    fn rate(&self) -> f64 {
        if self.recent_work > 0.0 { self.recent_gain / self.recent_work } else { 0.0 }
    }
}

/// The objective and the work at one time.
#[derive(Clone, Copy)]
struct Mark {
    objective: f64,
    work: f64,
}

pub struct Schedule {
    standings: Vec<Standing>,
    /// The first families, which a user has named. None has a head start, so one that finds nothing delays no other.
    named: usize,
    most_work: f64,
    /// The turn whose solve is yet to be counted, with its work.
    open_turn: Option<(usize, f64)>,
    solving_work: f64,
    separating_work: f64,
    /// One for each optimum.
    marks: Vec<Mark>,
}

impl Schedule {
    pub fn new(members: usize, named: usize, most_work: f64) -> Self {
        let standings = vec![Standing::default(); members];
        Self {
            standings,
            named,
            most_work,
            open_turn: None,
            solving_work: 0.0,
            separating_work: 0.0,
            marks: Vec::new(),
        }
    }

    fn work(&self) -> f64 {
        self.solving_work + self.separating_work
    }

    /// Takes note of a new optimum, and credits the turn that led to it.
    pub fn settle(&mut self, objective: f64, solving_work: u64, has_moved: bool) {
        let last = self.marks.last().map_or(objective, |mark| mark.objective);
        let of_solve = (solving_work as f64 - self.solving_work).max(0.0);
        self.solving_work = solving_work as f64;
        if self.marks.is_empty() {
            for (place, standing) in self.standings.iter_mut().skip(self.named).enumerate() {
                standing.used = place as f64 * HEAD_START * self.solving_work;
            }
        }
        if has_moved {
            self.standings.iter_mut().for_each(|standing| standing.is_spent = false);
        }
        if let Some((member, work)) = self.open_turn.take() {
            self.book(member, (objective - last).max(0.0), work + of_solve);
            self.standings[member].is_spent = !has_moved;
        }
        self.marks.push(Mark { objective: objective.max(last), work: self.work() });
    }

    fn book(&mut self, member: usize, gain: f64, work: f64) {
        let standing = &mut self.standings[member];
        standing.turns += 1;
        standing.recent_gain = MEMORY * standing.recent_gain + gain;
        standing.recent_work = MEMORY * standing.recent_work + work;
        let best = self.standings.iter().map(Standing::rate).fold(f64::MIN_POSITIVE, f64::max);
        let standing = &mut self.standings[member];
        standing.used += work / (LEAST_SHARE + standing.rate() / best);
    }

    /// Of the families that are `ready`, the one that is owed the most, and the work that it may do. `None` if the turns
    /// are over. `haste` divides the effort and the patience, and multiplies the progress that counts.
    pub fn next_turn(&self, ready: &[bool], haste: f64) -> Option<(usize, u64)> {
        let candidates = || self.standings.iter().enumerate().filter(|(member, _)| ready[*member]);
        let has_tried_all = candidates().all(|(_, standing)| standing.turns > 0);
        if self.work() >= self.most_work / haste || (has_tried_all && self.has_stalled(haste)) {
            return None;
        }
        let open = candidates().filter(|(_, standing)| !standing.is_spent);
        let (member, _) = open.min_by(|a, b| a.1.used.total_cmp(&b.1.used))?;
        Some((member, TURN.0.max(TURN.1 * self.work()) as u64))
    }

    /// Counts work against the effort of all.
    pub fn spend(&mut self, work: u64) {
        self.separating_work += work as f64;
    }

    /// A family that ran out of work may find more at the same optimum.
    pub fn end_turn(&mut self, member: usize, work: u64, has_found: bool, was_cut_short: bool) {
        if has_found {
            self.open_turn = Some((member, work as f64));
        } else {
            self.book(member, 0.0, work as f64);
            self.standings[member].is_spent = !was_cut_short;
        }
    }

    fn has_stalled(&self, haste: f64) -> bool {
        let (Some(first), Some(last)) = (self.marks.first(), self.marks.last()) else { return false };
        let noise = 1e-9 * last.objective.abs();
        let nearly = last.objective - (haste * PROGRESS * (last.objective - first.objective)).max(noise);
        let paid = self.marks[self.marks.partition_point(|mark| mark.objective < nearly)].work;
        let patience = (PATIENCE * first.work).clamp(PATIENCE_RANGE.0, PATIENCE_RANGE.1) / haste;
        self.work() - paid > paid.max(patience)
    }
}
