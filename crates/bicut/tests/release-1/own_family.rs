//! bicut with one more family.
//!
//! A row Σ a x y ≥ d can fall short of its largest value by at most Δ = Σ a⁺ − d. So a term with
//! a > Δ has xy ≥ 1 − Δ/a, and √(xy) ≥ √(1 − Δ/a) is a convex cut that McCormick does not imply.

use std::sync::Arc;

use bicut::model::{Domain, Form, Model, SeparableRow};
use bicut::{Admits, Context, Cut, CutFamily, Description, NotApplicable, Parameter, Piece, Separator, Settings, Term};

/// Added to Δ, so that rounding cannot make a cut invalid.
const MARGIN: f64 = 1e-9;

struct ForcedTerm;

impl CutFamily for ForcedTerm {
    fn describe(&self) -> Description {
        let min_level = Parameter::new("min_level", 0.01, Admits::Positive(1.0), "no cut for a smaller forced product");
        Description::new("forced-term", "bicut's example", "rows that cannot do without one of their products")
            .parameter(min_level)
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let mut cuts = Vec::new();
        // Each side of each row, as Σ a x y ≥ d on the unit box.
        for row in SeparableRow::all(model, domain, Form::Pure) {
            let room = row.blocks.iter().map(|block| block.xy.max(0.0)).sum::<f64>() - row.rhs + MARGIN;
            for block in row.blocks.iter().filter(|block| block.xy > 0.0 && block.support.y.is_some()) {
                let level = 1.0 - room / block.xy;
                if level >= settings.real("min_level") {
                    let root = Term::new(block.support, [Piece::ZERO.root(1.0)]);
                    // A cut that names its row can be audited.
                    cuts.push(Cut::from_row(&row, vec![root], level.sqrt()));
                }
            }
        }
        if cuts.is_empty() {
            return Err(NotApplicable("no row forces a product".to_owned()));
        }
        Ok(Box::new(Candidates(cuts)))
    }
}

struct Candidates(Vec<Cut>);

impl Separator for Candidates {
    fn separate(&mut self, context: &mut Context<'_>) -> Vec<Cut> {
        self.0.iter().filter(|cut| cut.separates(context.point)).cloned().collect()
    }
}

fn main() -> std::process::ExitCode {
    let mut families = bicut::families();
    families.push(Arc::new(ForcedTerm));
    bicut::main_with(families)
}
