//! The docs against the program and the committed results.

use std::collections::BTreeSet;

use crate::support::*;

/// The lines of a page's tables of claims.
fn claims(text: &str) -> Vec<&str> {
    text.lines()
        .filter(|line| ["| agrees |", "| differs |", "| within noise |"].iter().any(|verdict| line.ends_with(verdict)))
        .collect()
}

#[test]
fn each_studys_page_shows_the_claims_of_its_committed_results() {
    let folders = |path: &str| {
        let entries = std::fs::read_dir(repository().join(path)).unwrap();
        BTreeSet::from_iter(entries.map(|entry| entry.unwrap().file_name().display().to_string()))
    };
    let mut cited = BTreeSet::new();
    for study in folders("experiments") {
        let text = page(&format!("experiments/{study}/README.md"));
        let names = text.split("results/published/").skip(1).filter_map(|link| Some(link.split_once("/summary.md")?.0));
        let names: Vec<String> = names.map(str::to_owned).collect();
        let computed: String = names.iter().map(|name| page(&format!("results/published/{name}/summary.md"))).collect();
        assert_eq!(claims(&text), claims(&computed));
        cited.extend(names);
    }
    assert_eq!(cited, folders("results/published"));
}

#[test]
fn the_headline_table_comes_from_the_committed_results() {
    let (readme, summary) = (page("README.md"), page("results/published/sparse-separable-root/summary.md"));
    let rows: Vec<Vec<&str>> = readme
        .lines()
        .filter(|line| line.starts_with("| ") && line.contains('±'))
        .map(|line| line.split('|').map(str::trim).collect())
        .collect();
    assert!(!rows.is_empty());
    for cells in rows {
        // The summary may follow the last mean with its count.
        assert_says(&summary, &[&format!("| {} | {} | {} ", cells[1], cells[2], cells[3])]);
    }
}
