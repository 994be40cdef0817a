//! The rows that the best bound rests on: those with a multiplier. Without the others, the same multipliers prove the same bound.

use std::collections::HashSet;
use std::sync::Arc;

use bicut_model::RowId;
use bicut_relaxation::{Bound, LinearRow};
use bicut_separation::{Cut, Fact, Multiples};

use super::LpRelaxation;
use crate::Stage;
use crate::tableau::LpTableau;

/// What the cut loop's bound rests on. It stays empty in the later stages.
#[derive(Default)]
pub(super) struct Support {
    bound: Option<Bound>,
    /// The rows with a multiplier in that bound.
    rows: Vec<(f64, Arc<LinearRow>)>,
    /// The pool's linear cuts, in its order.
    cuts: Vec<Arc<Cut>>,
    /// Whether the rows have their facts, for a proof.
    pub has_facts: bool,
}

impl LpRelaxation<'_> {
    /// Keeps track of what each row is in a proof, if that is `wanted`.
    pub fn with_facts(mut self, wanted: bool) -> Self {
        self.support.has_facts = wanted;
        for (index, row) in
            self.first_rows.iter().enumerate().take(self.handlers.model().rows().len()).filter(|_| wanted)
        {
            row.fact.get_or_init(|| Fact::row(RowId::new(index), 1.0));
        }
        self
    }

    /// For a new objective.
    pub(super) fn forget_support(&mut self) {
        self.support.bound = None;
    }

    pub(super) fn best_multiples(&self) -> Option<Multiples> {
        self.support.bound.filter(|bound| bound.certified && self.support.has_facts)?;
        let tableau = LpTableau::new(self.handlers.model(), &self.layout, &self.active, &[], true);
        let multiple = |(multiplier, row): &(f64, Arc<LinearRow>)| tableau.fact(row)?.multiple(row.bounds, *multiplier);
        Some(self.support.rows.iter().filter_map(multiple).collect())
    }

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
            self.support.rows = rows.map(|(row, &multiplier)| (multiplier, row.clone())).collect();
            self.support.bound = bound;
        }
    }

    /// `None` with nonlinear cuts, whose rows are not told apart.
    pub(super) fn cuts_with_multipliers(&self) -> Option<Vec<Arc<Cut>>> {
        let rows: HashSet<_> = self.support.rows.iter().map(|(_, row)| Arc::as_ptr(row)).collect();
        let cuts =
            self.global.linear.iter().zip(&self.support.cuts).filter(|(row, _)| rows.contains(&Arc::as_ptr(row)));
        (!self.global.has_nonlinear()).then(|| cuts.map(|(_, cut)| cut.clone()).collect())
    }
}
