//! The McCormick + SDP relaxation: (6) in Gu, Dey and Richard, Solving sparse separable bilinear
//! programs using lifted bilinear cover inequalities.

mod cliques;
mod witness;

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_model::{Domain, Model, Point, VarId};
use bicut_separation::{Context, Cut, CutFamily, Description, NotApplicable, Separator};
use serde::Deserialize;
use witness::Witness;

/// The family `sdp`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sdp;

/// A block of d variables costs Clarabel a dense matrix of side (d + 1)(d + 2) / 2. All blocks
/// together may have this many entries in those matrices, which keeps memory under about 2 GB.
const MAX_DENSE_ENTRIES: usize = 20_000_000;

/// The least eigenvalue of the matrix in the proof of Proposition 1.
const WITNESS_EIGENVALUE: &str = "witness_eigenvalue";

/// The values of the family's parameters.
#[derive(Clone, Copy, Debug, Deserialize)]
struct Options {
    form: Form,
    max_block: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Form {
    Auto,
    Dense,
    Cliques,
}

impl CutFamily for Sdp {
    fn describe(&self) -> Description {
        Description::new(
            "sdp",
            "relaxation (6) in Gu, Dey and Richard, Solving sparse separable bilinear programs using lifted bilinear cover inequalities",
            "every model with a product whose blocks fit `max_block`",
        )
        .parameter(Parameter::new(
            "form",
            "auto",
            Admits::Words(&["auto", "dense", "cliques"]),
            "one block of all factors, or one for each clique of the product graph; auto is dense where that fits",
        ))
        .parameter(Parameter::new("max_block", 40, Admits::Integers(1, 80), "the most variables in a block; time grows with the sixth power"))
        .measure(WITNESS_EIGENVALUE)
        .conic_only()
    }

    fn prepare(
        &self,
        model: &Model,
        domain: &Domain,
        settings: &Settings,
    ) -> Result<Box<dyn Separator>, NotApplicable> {
        let degrees = model.product_degrees();
        let factors: Vec<VarId> = (0..degrees.len()).filter(|&index| degrees[index] > 0).map(VarId::new).collect();
        let Options { form, max_block } = settings.read()?;
        let blocks = if factors.is_empty() {
            return Err(NotApplicable("the model has no product".to_owned()));
        } else if form != Form::Cliques && factors.len() <= max_block {
            vec![factors]
        } else if form == Form::Dense {
            return Err(NotApplicable(format!(
                "{} factors are over `max_block` = {max_block}; use form = \"cliques\"",
                factors.len()
            )));
        } else {
            let too_large =
                || NotApplicable(format!("a clique of the product graph is over `max_block` = {max_block}"));
            cliques::of_chordal_extension(model, max_block).ok_or_else(too_large)?
        };
        if blocks.iter().map(|block| ((block.len() + 1) * (block.len() + 2) / 2).pow(2)).sum::<usize>()
            > MAX_DENSE_ENTRIES
        {
            return Err(NotApplicable(format!("the blocks together need over {MAX_DENSE_ENTRIES} matrix entries")));
        }
        Ok(Box::new(Blocks { blocks, witness: Witness::new(model, domain) }))
    }
}

struct Blocks {
    blocks: Vec<Vec<VarId>>,
    witness: Option<Witness>,
}

impl Separator for Blocks {
    fn separate(&mut self, _: &mut Context<'_>) -> Vec<Cut> {
        Vec::new()
    }

    fn semidefinite_blocks(&self) -> Vec<Vec<VarId>> {
        self.blocks.clone()
    }

    fn measure(&self, mccormick_optimum: &Point) -> Vec<(&'static str, f64)> {
        let least = self.witness.as_ref().and_then(|witness| witness.least_eigenvalue(mccormick_optimum));
        least.map(|value| (WITNESS_EIGENVALUE, value)).into_iter().collect()
    }
}
