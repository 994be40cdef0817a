//! `bicut check`, and the flag `--proof` of `bound`.

use std::path::Path;

use bicut_basics::spelling::counted;
use bicut_cut_loop::Relaxation;
use bicut_formats::{InputError, NameFiles, Powers, read_named_model, unpacked_path};
use bicut_model::Sense;
use bicut_runner::{check_proof, write_proof};
use bicut_separation::Method;
use serde_json::json;

use super::arguments::CheckArguments;
use super::single_model::check_place;
use super::{Error, Outcome, say, tell};

const MODEL_EXTENSIONS: [&str; 8] = ["lp", "mps", "qps", "rew", "qplib", "pip", "nl", "osil"];

/// Refuses before the work a proof that could not be written after it, or whose file may be a model.
pub(super) fn check_wish(path: &Path, method: &Method) -> Result<(), InputError> {
    if let Some(family) = method.families().iter().map(|family| family.describe()).find(|family| family.conic_only) {
        return Err(InputError::new(format!(
            "`{}` writes no proof; use `eigenvector`, or leave out --proof",
            family.name
        )));
    }
    let is_of_model =
        |own: &std::ffi::OsStr| MODEL_EXTENSIONS.iter().any(|extension| own.eq_ignore_ascii_case(extension));
    if unpacked_path(path).extension().is_some_and(is_of_model) {
        return Err(InputError::new("is the name of a model; end a proof's in .proof or .proof.gz").in_file(path));
    }
    check_place(path)
}

/// Returns whether there is a proof. If not, says why.
pub(super) fn save(path: &Path, result: &Relaxation) -> Result<bool, Error> {
    match &result.proof {
        Some(proof) => write_proof(path, proof)?,
        None => {
            let earlier = if path.exists() { "; the file is an earlier one" } else { "" };
            let file = path.display();
            tell(format!("{file}: not written, since only a certified bound or infeasibility has a proof{earlier}"))
        }
    }
    Ok(result.proof.is_some())
}

pub fn check(arguments: &CheckArguments) -> Result<Outcome, Error> {
    let names = NameFiles::beside(&arguments.model);
    let model = read_named_model(&arguments.model, &names, Powers::expanded_if(arguments.expand_powers))?;
    let proven = check_proof(&model, &arguments.proof)?;
    bicut_driver::note_on_denominators(&model).inspect(|note| tell(format!("warning: {note}")));
    if let Some(shortfall) = proven.shortfall {
        let (file, line, share) = (arguments.proof.display(), shortfall.line, shortfall.share);
        tell(format!(
            "note: {file}:{line} proves less than it claims, by {share:.1e} of its largest number; the bound allows for that"
        ));
    }
    if arguments.json {
        let (bound, assumed, steps) = (proven.bound, proven.assumed_cuts, proven.steps);
        say(json!({ "bound": bound, "infeasible": bound.is_none(), "assumed_cuts": assumed, "steps": steps }));
        return Ok(Outcome::Done);
    }
    let side = if model.sense() == Sense::Minimize { "lower" } else { "upper" };
    let verdict = match proven.assumed_cuts {
        0 => "proven".to_owned(),
        count => format!("proven only if {} valid", counted(count, "assumed cut is", "assumed cuts are")),
    };
    say(match proven.bound {
        Some(bound) => format!("bound    {bound} ({side}, {verdict})"),
        None => format!("status   infeasible ({verdict})"),
    });
    say(format!("assumed  {}\nsteps    {}", counted(proven.assumed_cuts, "cut", "cuts"), proven.steps));
    Ok(Outcome::Done)
}
