//! What `bound` and `solve` both say of their cuts.

use bicut_basics::account::{FamilyAccount, unchecked_cuts};
use bicut_basics::spelling::counted;

/// How far a bound is proven. The certificate takes the cuts as given.
pub fn proof(certified: bool, families: &[FamilyAccount]) -> String {
    match unchecked_cuts(families) {
        _ if !certified => "not certified".to_owned(),
        0 => "certified".to_owned(),
        count => {
            format!("certified only if {} valid; see --audit", counted(count, "unchecked cut is", "unchecked cuts are"))
        }
    }
}

/// What the audit made of the cuts, to follow their number.
pub fn audited(cuts: usize, proven: usize) -> String {
    match cuts.saturating_sub(proven) {
        0 => format!(", {proven} proven valid by the audit (to 1e-6)"),
        undecided => format!(", {proven} proven valid by the audit (to 1e-6), {undecided} undecided"),
    }
}

/// A line for each family that was asked, if several were.
pub fn family_lines(families: &[FamilyAccount]) -> String {
    let asked = Vec::from_iter(families.iter().filter(|account| account.calls > 0));
    let line = |account: &&FamilyAccount| {
        let FamilyAccount { family, calls, cuts, binding, seconds, .. } = account;
        format!("\n  {family:<18} {calls:>7} calls {cuts:>7} cuts {binding:>6} binding {seconds:>9.3} s")
    };
    if asked.len() > 1 { asked.iter().map(line).collect() } else { String::new() }
}
