//! What a solver reached.

use bicut_basics::account::FamilyAccount;
use bicut_basics::status::Status;
use bicut_cut_loop::{Failure, Relaxation, Round};
use bicut_model::FeasiblePoint;

/// A trace gets an entry whenever the time has grown by this factor, or by this many seconds.
const TRACE_SPACING: f64 = 1.15;
const MAX_TRACE_INTERVAL: f64 = 10.0;

/// Both bounds at one time.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Since the start.
    pub seconds: f64,
    /// The lower bound.
    pub dual: Option<f64>,
    /// Whether it is proven in outward-rounded arithmetic.
    pub certified: bool,
    /// The objective value of the best solution.
    pub primal: Option<f64>,
    /// Nodes that were solved.
    pub nodes: usize,
    /// Nodes that wait.
    pub open: usize,
    /// Cuts so far, at the root and below.
    pub cuts: usize,
}

/// The result of branch-and-bound. Bounds are on the objective that is minimised: negate them for a maximisation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveResult {
    /// How it ended.
    pub status: Status,
    /// The cause of a failure, or what else the user should know.
    pub message: Option<String>,
    /// The state at the end.
    pub end: Progress,
    /// The best solution, checked against the original model.
    pub solution: Option<FeasiblePoint>,
    /// The state before any cut, and after each round at the root.
    pub root: Vec<Progress>,
    /// Both bounds over time, thinned out.
    pub trace: Vec<Progress>,
    /// The time in separators.
    pub separating_seconds: f64,
    /// The cuts that the audit proved valid.
    pub audited_cuts: usize,
    /// The name and version of an external solver.
    pub version: Option<String>,
    /// The bound with which the solver itself left its root, with its own cuts and bound tightening.
    pub solver_root_bound: Option<f64>,
    /// How often bicut's own tree has gone back to its root for more cuts.
    pub root_turns: usize,
    /// What each family did.
    pub families: Vec<FamilyAccount>,
    /// The families' own measures, and those of a `command`.
    pub measures: Vec<(String, f64)>,
    /// With the status `InvalidCut`, the evidence.
    pub failure: Option<Failure>,
    /// The work of bicut's own tree, which is the same in every run. A billion units take about a second.
    pub work: u64,
}

/// Whether a state is worth an entry in a trace after the last one. A better solution always is.
pub fn is_news(now: &Progress, last: Option<&Progress>) -> bool {
    last.is_none_or(|last| {
        let next = (last.seconds * TRACE_SPACING).min(last.seconds + MAX_TRACE_INTERVAL).max(0.01);
        now.primal != last.primal || now.seconds > next
    })
}

impl From<&Round> for Progress {
    fn from(round: &Round) -> Self {
        let (dual, certified) = (Some(round.bound.value), round.bound.certified);
        Self { seconds: round.seconds, dual, certified, cuts: round.cuts, ..Self::default() }
    }
}

/// A result without bounds.
impl From<Status> for SolveResult {
    fn from(status: Status) -> Self {
        Self {
            status,
            message: None,
            end: Progress::default(),
            solution: None,
            root: Vec::new(),
            trace: Vec::new(),
            separating_seconds: 0.0,
            audited_cuts: 0,
            version: None,
            solver_root_bound: None,
            root_turns: 0,
            families: Vec::new(),
            measures: Vec::new(),
            failure: None,
            work: 0,
        }
    }
}

/// The result of a solve that ends with its cut loop.
impl From<&Relaxation> for SolveResult {
    fn from(relaxation: &Relaxation) -> Self {
        let root: Vec<Progress> = relaxation.rounds.iter().map(Progress::from).collect();
        let last = root.last().copied().unwrap_or_default();
        Self {
            message: relaxation.message.clone(),
            end: Progress { dual: relaxation.bound(), certified: relaxation.certified, ..last },
            root,
            separating_seconds: relaxation.separating_seconds,
            audited_cuts: relaxation.audited_cuts,
            families: relaxation.families.clone(),
            measures: relaxation.measures.iter().map(|&(name, value)| (name.to_owned(), value)).collect(),
            failure: relaxation.failure.clone(),
            ..relaxation.status.into()
        }
    }
}

/// Puts a message after the one that a result has.
pub fn add_message(result: &mut SolveResult, message: Option<String>) {
    let messages = result.message.take().into_iter().chain(message);
    result.message = messages.reduce(|first, second| format!("{first}; {second}"));
}
