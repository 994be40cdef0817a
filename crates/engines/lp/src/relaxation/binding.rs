//! The cuts that the best bound rests on: those with a multiplier. Without the others, the same multipliers prove the same bound.

use std::collections::HashSet;
use std::sync::Arc;

use bicut_relaxation::{Bound, LinearRow};
use bicut_separation::Cut;

use super::LpRelaxation;
use crate::Stage;

/// What the cut loop's bound rests on. It stays empty in the later stages.
#[derive(Default)]
pub(super) struct Support {
    bound: Option<Bound>,
    /// The rows with a multiplier in that bound.
    rows: Vec<Arc<LinearRow>>,
    /// The pool's linear cuts, in its order.
    cuts: Vec<Arc<Cut>>,
}

impl LpRelaxation<'_> {
    pub(super) fn note_cut(&mut self, cut: &Arc<Cut>) {
        if self.stage == Stage::CutLoop && cut.is_linear() {
            self.support.cuts.push(cut.clone());
        }
    }

    /// Takes note of the multipliers in hand, if their bound is the best.
    pub(super) fn note_support(&mut self, bound: Option<Bound>) {
        let is_best = |bound: Bound| self.support.bound.is_none_or(|best| bound.better(best) == bound);
        if self.stage == Stage::CutLoop && bound.is_some_and(is_best) {
            let rows =
                self.active.rows.iter().zip(&self.active.multipliers).filter(|(_, multiplier)| **multiplier != 0.0);
            self.support.rows = rows.map(|(row, _)| row.clone()).collect();
            self.support.bound = bound;
        }
    }

    /// `None` with nonlinear cuts, whose rows are not told apart.
    pub(super) fn cuts_with_multipliers(&self) -> Option<Vec<Arc<Cut>>> {
        let rows: HashSet<_> = self.support.rows.iter().map(Arc::as_ptr).collect();
        let cuts =
            self.global.linear.iter().zip(&self.support.cuts).filter(|(row, _)| rows.contains(&Arc::as_ptr(row)));
        (!self.global.has_nonlinear()).then(|| cuts.map(|(_, cut)| cut.clone()).collect())
    }
}
