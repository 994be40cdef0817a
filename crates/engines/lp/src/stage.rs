//! The three stages of a relaxation, and all that differs between them.

/// Where in a solve the relaxation is. It only ever moves on to a later stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// The box is the model's own, unless a family tightens it. The bound is that of McCormick's inequalities and the cuts alone.
    CutLoop,
    /// The box shrinks. Envelopes follow it, and squares get tangents. Cuts hold in the whole tree.
    Root,
    /// The box changes from node to node. New cuts hold in their node and below it.
    Nodes,
}

pub struct Policy {
    /// The most solves that bring in violated linear cuts.
    pub linear_passes: usize,
    /// The most solves that refine nonlinear cuts.
    pub nonlinear_passes: usize,
    /// A nonlinear cut is refined if violated by this multiple of the tolerance on cuts.
    pub nonlinear_slack: f64,
}

impl Stage {
    pub(crate) fn policy(self) -> Policy {
        match self {
            // The next round of cuts solves again anyway, and brings back what is still violated.
            Self::CutLoop | Self::Root => Policy { linear_passes: 1, nonlinear_passes: 100, nonlinear_slack: 1.0 },
            // Branching gains more than the last digits of a cone.
            Self::Nodes => Policy { linear_passes: 50, nonlinear_passes: 4, nonlinear_slack: 100.0 },
        }
    }
}
