//! Cuts for Σ a x y ≥ d with binary x, and for fixed-charge flow rows. Theorems are numbered as in
//! Chung, Richard and Tawarmalani, Lifted inequalities for 0-1 mixed-integer bilinear covering sets.
//!
//! The cuts are stated in x and the product xy, which form a flow set (Lemma 6). No coefficient is
//! negative and xy ≤ y, so they imply the paper's form in x and y.

mod charge;
mod clique;
mod cover;
mod curves;
mod flow_row;
mod reverse_cover;
mod separation;
mod set;
mod staircase;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Model, SeparableRow};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator};
pub use clique::Clique;
pub use cover::Cover;
use flow_row::FlowRow;
pub use reverse_cover::ReverseCover;
pub use separation::{Kind, most_violated};
use serde::Deserialize;
pub use set::{CoveringSet, Inequality, Lifted};

/// The family `binary-cover`.
#[derive(Clone, Copy, Debug, Default)]
pub struct BinaryCover;

/// The values of the family's parameters.
#[derive(Clone, Copy, Debug, Deserialize)]
struct Options {
    binary_cuts: Selection,
    exact_terms: usize,
    lifting_curves: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Selection {
    All,
    LiftedCover,
    ReverseCover,
    Clique,
    Seed,
    UnliftedCover,
    FlowCover,
    GeneralizedFlowCover,
}

impl Selection {
    fn kinds(self) -> &'static [Kind] {
        match self {
            Self::All => &[Kind::Seed, Kind::LiftedCover, Kind::ReverseCover, Kind::Clique],
            Self::LiftedCover => &[Kind::LiftedCover],
            Self::ReverseCover => &[Kind::ReverseCover],
            Self::Clique => &[Kind::Clique],
            Self::Seed => &[Kind::Seed],
            Self::UnliftedCover => &[Kind::UnliftedCover],
            Self::FlowCover => &[Kind::FlowCover],
            Self::GeneralizedFlowCover => &[Kind::GeneralizedFlowCover],
        }
    }
}

impl CutFamily for BinaryCover {
    fn describe(&self) -> Description {
        Description::new(
            "binary-cover",
            "Chung, Richard and Tawarmalani, Lifted inequalities for 0-1 mixed-integer bilinear covering sets",
            "bounded rows with a product that has a binary factor, or with a flow y that another row holds to y ≤ u x",
        )
        .parameter(Parameter::new(
            "binary_cuts",
            "all",
            Admits::Words(&[
                "all",
                "lifted-cover",
                "reverse-cover",
                "clique",
                "seed",
                "unlifted-cover",
                "flow-cover",
                "generalized-flow-cover",
            ]),
            "the three families with their seed; or (45), (54), (64), (20), (36), (76) or (79) alone",
        ))
        .parameter(Parameter::new(
            "exact_terms",
            10,
            Admits::Integers(0, 16),
            "rows up to this length are separated by enumeration",
        ))
        .parameter(Parameter::new(
            "lifting_curves",
            false,
            Admits::Flag,
            "store the lifting function of the first row's smallest cover, or clique",
        ))
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let options: Options = settings.read()?;
        let rows = FlowRow::all(model, domain);
        if rows.is_empty() {
            return Err(NotApplicable(
                "no bounded row needs a product with a binary factor, or a flow with a fixed charge".to_owned(),
            ));
        }
        let settled = vec![Vec::new(); rows.len()];
        Ok(Box::new(Rows { rows, settled, kinds: options.binary_cuts.kinds(), options }))
    }
}

struct Rows {
    rows: Vec<FlowRow>,
    /// For each row, the last point at which it had no cut. Many rows keep their point from round to round.
    settled: Vec<Vec<[f64; 2]>>,
    kinds: &'static [Kind],
    options: Options,
}

impl Separator for Rows {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        let mut cuts = Vec::new();
        for (row, settled) in self.rows.iter().zip(&mut self.settled).take_while(|_| !context.is_out_of_time()) {
            let at = row.coordinates(context.point);
            let is_same = |(a, b): (&f64, &f64)| (a - b).abs() < bicut_basics::tolerance::TIGHT_FEASIBILITY;
            if !settled.is_empty() && at.as_flattened().iter().zip(settled.as_flattened()).all(is_same) {
                continue;
            }
            let cuts_of = |form: &FlowRow, at: &[[f64; 2]]| -> Vec<Cut> {
                let found =
                    self.kinds.iter().filter_map(|&kind| most_violated(&form.set, kind, at, self.options.exact_terms));
                found
                    .map(|inequality| form.cut(&inequality, context))
                    .filter(|cut| cut.separates(context.point))
                    .collect()
            };
            let mut found = cuts_of(row, &at);
            if found.is_empty() {
                let forms = row.without_linear_terms(context.point);
                found.extend(forms.iter().flat_map(|form| cuts_of(form, &form.coordinates(context.point))));
            }
            if found.is_empty() {
                *settled = at;
            }
            cuts.extend(found);
        }
        cuts
    }

    fn curves(&self) -> Vec<(&'static str, Vec<[f64; 2]>)> {
        self.options.lifting_curves.then(|| curves::of(&self.rows[0], self.kinds[0])).flatten().unwrap_or_default()
    }

    fn row_count(&self) -> Option<usize> {
        Some(SeparableRow::count_rows(self.rows.iter().map(|row| &row.row)))
    }
}
