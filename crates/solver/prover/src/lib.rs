//! Writes the proof of a bound, in the format of `docs/proofs.md`. It starts from the last multipliers, and follows the
//! [reasons](bicut_separation::Reason) of the cuts and bounds that those rest on.
//!
//! Nothing here is trusted. It computes in doubles, and a mistake makes a proof weaker or void, but never wrong.

mod bounds;
mod convex;
mod ledger;
mod polynomial;
mod propagation;
mod roots;
mod row;
mod sums;
mod unexplained;
mod writer;

use bicut_model::Model;
use bicut_separation::Multiples;
pub use ledger::Ledger;
use polynomial::Polynomial;
use writer::Writer;

/// The writer goes back along chains of reasons, which are as long as the run has rounds. Only the part in use takes memory.
const STACK_BYTES: usize = 256 << 20;

/// What a proof is to show.
pub enum Goal {
    /// The bound of these multiples.
    Bound(Multiples),
    /// That these multiples have no point.
    Contradiction(Multiples),
    /// That propagation leaves no point.
    EmptyBox,
}

impl Ledger {
    /// The steps of a proof, unless there is no memory to write them.
    pub fn steps(&self, model: &Model, goal: Goal) -> Option<String> {
        let write = move || {
            let mut writer = Writer::new(model, self);
            match goal {
                Goal::Bound(multiples) => {
                    let text = writer.sum_of(&Polynomial::of_expression(model, model.cost(), 0.0), &multiples);
                    writer.line(format_args!("bound{text}"));
                }
                Goal::Contradiction(multiples) => {
                    let text = writer.sum_of(&Polynomial::default(), &multiples);
                    writer.contradiction(&text);
                }
                Goal::EmptyBox => writer.empty_box(),
            }
            writer.finish()
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, write).ok()?;
            Some(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    }
}

/// Some steps between a proof's first and last lines.
pub fn framed(model: &Model, steps: &str) -> String {
    format!("{}\n{}\n{steps}end\n", bicut_proof::FORMAT, bicut_proof::model_line(model))
}
