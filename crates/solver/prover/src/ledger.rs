//! The reasons of a run's cuts, and the order of its bounds.

use std::collections::HashMap;
use std::sync::Arc;

use bicut_model::VarId;
use bicut_separation::{Cut, Reason};

/// A cut's reason lies here and not in the cut, so that no cut keeps all earlier ones alive.
#[derive(Clone, Default)]
pub struct Ledger {
    pub(crate) entries: Vec<Entry>,
    /// Each tightens the box that those before it leave.
    pub(crate) bounds: Vec<Bound>,
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub family: &'static str,
    pub reason: Option<Box<Reason>>,
    /// The number of bounds that its box had. A *time* is always such a number.
    pub time: usize,
}

/// sign · variable ≥ `cut.rhs`.
#[derive(Clone)]
pub(crate) struct Bound {
    pub variable: VarId,
    pub sign: f64,
    pub cut: Arc<Cut>,
}

impl Ledger {
    /// Takes a new cut's reason, and gives the cut its place.
    pub fn enter(&mut self, family: &'static str, cut: &mut Cut) {
        cut.entry = u32::try_from(self.entries.len()).ok();
        self.entries.push(Entry { family, reason: cut.reason.take(), time: self.bounds.len() });
    }

    /// Likewise for some [bounds](Cut::bound) that were all found in the present box.
    pub fn enter_bounds(&mut self, family: &'static str, cuts: &mut [Cut], reasons: Vec<(VarId, f64, Reason)>) {
        let mut reasons: HashMap<_, _> =
            reasons.into_iter().map(|(variable, sign, reason)| ((variable, sign > 0.0), reason)).collect();
        let mut bounds = Vec::new();
        for cut in cuts {
            let (variable, sign) = (cut.terms[0].support.x.variable, cut.terms[0].pieces[0].x);
            cut.reason = reasons.remove(&(variable, sign > 0.0)).map(Box::new);
            self.enter(family, cut);
            bounds.push(Bound { variable, sign, cut: Arc::new(cut.clone()) });
        }
        self.bounds.extend(bounds);
    }
}
