//! What each family of each method did, instance by instance.

use std::collections::BTreeMap;

use bicut_basics::account::FamilyAccount;

use crate::results::Run;

/// The names and the labels of the numbers of a family.
pub const MEASURES: [(&str, &str); 4] =
    [("calls", "calls"), ("cuts", "cuts"), ("binding", "binding cuts"), ("seconds", "time in its code (s)")];

/// One family of one method.
pub struct Share<'r> {
    pub method: usize,
    pub family: &'r str,
    /// By measure, a value for each instance on which the method gave a bound. It is zero where the family took no part.
    pub values: [Vec<f64>; 4],
}

/// The families that were ever asked, by method and then by name.
pub fn by_family<'r>(runs: impl Iterator<Item = Run<'r>>) -> Vec<Share<'r>> {
    let mut sums: BTreeMap<(usize, &str), [Vec<f64>; 4]> = BTreeMap::new();
    let mut instances: BTreeMap<usize, usize> = BTreeMap::new();
    for run in runs {
        let records = Vec::from_iter(run.repeats().filter_map(|repeat| repeat.sound()));
        let count = instances.entry(run.method).or_default();
        *count += usize::from(!records.is_empty());
        for account in records.iter().flat_map(|record| &record.families).filter(|account| account.calls > 0) {
            let FamilyAccount { calls, cuts, binding, seconds, .. } = *account;
            let own = [calls as f64, cuts as f64, binding as f64, seconds];
            for (values, own) in sums.entry((run.method, &account.family)).or_default().iter_mut().zip(own) {
                values.resize(*count, 0.0);
                values[*count - 1] += own / records.len() as f64;
            }
        }
    }
    let share = |((method, family), mut values): ((usize, &'r str), [Vec<f64>; 4])| {
        values.iter_mut().for_each(|values| values.resize(instances[&method], 0.0));
        Share { method, family, values }
    };
    sums.into_iter().map(share).collect()
}
