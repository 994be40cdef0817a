//! Families that stand for others.

use crate::Method;

/// The parameter by which a preset does without some of its members.
pub const WITHOUT: &str = "without";

/// Some families for one model, which take turns.
pub struct Preset {
    /// In the order of their first turns.
    pub members: Vec<PresetMember>,
    /// The most work of all turns and their solves.
    pub work: f64,
    /// The work that the turns get before a tree first branches.
    pub first_work: u64,
}

/// One of a preset's families.
pub struct PresetMember {
    /// The family alone, with its settings.
    pub method: Method,
    /// Whether it is cheap enough to work outside its turns too: before a tree branches, and at the nodes.
    pub works_at_nodes: bool,
}
