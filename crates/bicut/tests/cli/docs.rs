//! The docs against the program and the committed results.

use crate::support::*;

/// The lines of a page's tables of claims.
fn claims(text: &str) -> Vec<&str> {
    text.lines()
        .filter(|line| ["| agrees |", "| differs |", "| within noise |"].iter().any(|verdict| line.ends_with(verdict)))
        .collect()
}

#[test]
fn each_studys_page_shows_the_claims_of_its_committed_results() {
    for (study, results) in [
        ("sparse-separable", &["sparse-separable-root", "sparse-separable-global"][..]),
        ("sdp-comparison", &["sdp-comparison"]),
        ("orthogonal-table-1", &["orthogonal-table-1"]),
        ("trim-loss", &["trim-loss"]),
        ("polynomial-covering", &["polynomial-covering"]),
        ("lifting-theory", &["lifting-theory"]),
        ("binary-cover", &["binary-cover"]),
        ("public-models", &["public-models"]),
        ("pooling", &["pooling"]),
        ("sequential-convexification", &["sequential-convexification"]),
    ] {
        let computed: String =
            results.iter().map(|name| page(&format!("results/published/{name}/summary.md"))).collect();
        assert_eq!(claims(&page(&format!("experiments/{study}/README.md"))), claims(&computed));
        assert!(!claims(&computed).is_empty());
    }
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
        assert_says(
            &summary,
            &[
                &format!("| non-negative | {} | {} |", cells[1], cells[2]),
                &format!("| mixed | {} | {} |", cells[1], cells[3]),
            ],
        );
    }
}
