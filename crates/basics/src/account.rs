//! What each family did in a run.

use serde::{Deserialize, Serialize};

/// One family's share of a run.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FamilyAccount {
    /// Its name.
    pub family: String,
    /// How often it was asked for cuts.
    pub calls: usize,
    /// Its distinct cuts, at the root and below.
    pub cuts: usize,
    /// Those of them that are tight at the root's last optimum.
    pub binding: usize,
    /// Those that come from a user's code, and that no audit has proven valid.
    pub unchecked: usize,
    /// The time in its code.
    pub seconds: f64,
    /// Its work, which is the same in every run. A billion units take about a second.
    pub work: u64,
}

/// Adds some accounts to others, family by family.
pub fn add_accounts(sums: &mut Vec<FamilyAccount>, more: impl IntoIterator<Item = FamilyAccount>) {
    for account in more {
        let Some(sum) = sums.iter_mut().find(|sum| sum.family == account.family) else {
            sums.push(account);
            continue;
        };
        sum.calls += account.calls;
        sum.cuts += account.cuts;
        sum.binding += account.binding;
        sum.unchecked += account.unchecked;
        sum.seconds += account.seconds;
        sum.work += account.work;
    }
}

/// The cuts of all families on whose validity a certified bound still depends.
pub fn unchecked_cuts(accounts: &[FamilyAccount]) -> usize {
    accounts.iter().map(|account| account.unchecked).sum()
}
