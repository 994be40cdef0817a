//! One of the families that take turns.

use std::sync::Arc;

use bicut_basics::clock;
use bicut_basics::parameters::Settings;
use bicut_model::{Domain, Interval, Model, VarId};
use bicut_separation::{Context, Cut, CutFamily, Method, NotApplicable, Prepared, Tableau, prepare_family};

use crate::plan::Entry;

pub struct Member {
    pub name: &'static str,
    pub works_at_nodes: bool,
    pub needs_only_pair_costs: bool,
    pub needs_vertex: bool,
    family: Arc<dyn CutFamily>,
    settings: Settings,
    uses_tableau: bool,
    separator: Prepared,
    /// Whether the box has changed since its last turn.
    is_stale: bool,
}

impl Member {
    /// `None` if the family is missing, or does not apply to the model. One that refuses its settings is an error.
    pub fn new(
        entry: &Entry,
        families: &[Arc<dyn CutFamily>],
        model: &Model,
        domain: &Domain,
    ) -> Result<Option<Self>, NotApplicable> {
        if !families.iter().any(|family| family.describe().name == entry.name) {
            return Ok(None);
        }
        let method = Method::parse(entry.name, families).and_then(|method| method.configured(&entry.settings));
        let method =
            method.map_err(|cause| NotApplicable(format!("its member `{}` cannot be set up: {cause}", entry.name)))?;
        let (family, settings) = (method.families()[0].clone(), method.settings().clone());
        let Ok(separator) = prepare_family(family.as_ref(), model, domain, &settings, clock::never()) else {
            return Ok(None);
        };
        let uses_tableau = family.describe().uses_tableau;
        Ok(Some(Self {
            name: entry.name,
            works_at_nodes: entry.works_at_nodes,
            needs_only_pair_costs: separator.needs_only_pair_costs(),
            needs_vertex: uses_tableau && separator.needs_vertex(),
            family,
            settings,
            uses_tableau,
            separator: Ok(separator),
            is_stale: false,
        }))
    }

    pub fn leave_box(&mut self) {
        self.is_stale = true;
    }

    /// Its tighter bounds, or else its violated cuts.
    pub fn take_turn(
        &mut self,
        context: &mut Context<'_>,
        model: &Model,
        domain: &Domain,
        tableau: Option<&dyn Tableau>,
    ) -> (Vec<(VarId, Interval)>, Vec<Cut>) {
        if std::mem::take(&mut self.is_stale) && !self.separator.as_mut().is_ok_and(|own| own.move_to(model, domain)) {
            self.separator = prepare_family(self.family.as_ref(), model, domain, &self.settings, clock::never());
        }
        let Ok(separator) = &mut self.separator else { return Default::default() };
        let tableau = tableau.filter(|_| self.uses_tableau);
        let bounds = separator.tighten(context, model, domain, tableau);
        let mut cuts = match tableau {
            _ if !bounds.is_empty() => Vec::new(),
            Some(tableau) => separator.separate_from_tableau(context, tableau),
            None => separator.separate(context),
        };
        cuts.retain(|cut| cut.violation(context.point) > 0.0);
        cuts.iter_mut().for_each(|cut| cut.finder = Some(self.name));
        (bounds, cuts)
    }
}
