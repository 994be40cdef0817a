//! The checker of proofs, whose format `docs/proofs.md` specifies.
//!
//! It computes in exact rational arithmetic, and uses nothing of the solver: only the model's variables, rows and objective.
//! A *fact* is a polynomial of degree up to two that is at least zero at every feasible point. Each step derives one.

mod checker;
mod corners;
mod division;
mod knapsack;
mod number;
mod polynomial;
mod ranges;
mod row;
mod syntax;
mod work;

use bicut_model::{Model, model_fingerprint};
use checker::Checker;

/// The first line of a proof.
pub const FORMAT: &str = "bicut-proof 1";
/// A larger proof is refused.
pub const MAX_BYTES: u64 = 500 << 20;

/// Why a line is refused.
type Checked<T> = Result<T, String>;

/// What a proof shows.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Proven {
    /// No feasible point that meets the assumed cuts has a better objective. `None` if there is no such point.
    pub bound: Option<f64>,
    /// The cuts that the proof takes as given.
    pub assumed_cuts: usize,
    /// The number of its steps.
    pub steps: usize,
    /// The step that falls furthest short of its claim, if any does by more than rounding explains.
    pub shortfall: Option<Shortfall>,
}

/// A step that proves a smaller right-hand side than it claims.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Shortfall {
    /// Its line, counted from one.
    pub line: usize,
    /// The difference, as a share of the claim's largest number.
    pub share: f64,
}

/// Why a text is no proof for a model.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct ProofError {
    /// The line, counted from one.
    pub line: usize,
    /// What is wrong with it.
    pub cause: String,
}

/// The second line of a proof. It tells models apart for the sake of a clear message; no conclusion rests on it.
pub fn model_line(model: &Model) -> String {
    format!("model {} {} {}", model.variables().len(), model.rows().len(), model_fingerprint(model))
}

/// The bound that a proof gives a model.
pub fn check(model: &Model, proof: &str) -> Result<Proven, ProofError> {
    let refusal = |line: usize, cause: &str| ProofError { line, cause: cause.to_owned() };
    let lines =
        || (1..).zip(proof.lines().map(str::trim)).filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let mut steps = lines();
    match steps.next() {
        Some((_, FORMAT)) => {}
        Some((line, text)) if text.starts_with("bicut-proof ") => {
            return Err(refusal(line, "this version of the format is unknown; use a later bicut"));
        }
        _ => return Err(refusal(1, &format!("this is no proof: it does not start with `{FORMAT}`"))),
    }
    let (last, ending) = lines().last().unwrap_or_default();
    if ending != "end" {
        return Err(refusal(last, "the proof is cut short: its last line is not `end`"));
    }
    let own = model_line(model);
    let fits = |text: &str| text == own || own.rsplit_once(' ').is_some_and(|(without_hash, _)| text == without_hash);
    if let Some((line, _)) = steps.next().filter(|(_, text)| !fits(text)) {
        return Err(refusal(line, "the proof is for another model, or for this one permuted or read with other flags"));
    }
    let mut checker = Checker::new(model, proof.len());
    for (line, text) in steps.take_while(|&(line, _)| line < last) {
        checker.step(line, text).map_err(|cause| refusal(line, &cause))?;
    }
    checker.conclusion().map_err(|cause| refusal(last, &cause))
}

/// Whether some steps, without a proof's first and last lines, all reach their claims.
#[doc(hidden)]
pub fn reach_their_claims(model: &Model, steps: &str) -> bool {
    let mut checker = Checker::new(model, steps.len());
    let mut lines = steps.lines().filter(|line| !line.starts_with('#'));
    lines.all(|text| checker.step(0, text).is_ok()) && checker.shortfall.is_none()
}
