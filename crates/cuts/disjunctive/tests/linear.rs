//! The linear form against enumeration, and on models whose optimum is known.

use bicut_disjunctive::Disjunctive;
use bicut_testkit::{assert_valid_on_grids, assert_valid_without_audit, bound, method};

#[test]
fn no_cut_removes_a_feasible_point() {
    for settings in ["", "region_columns=4"] {
        let gains = assert_valid_on_grids(&method(Disjunctive, &format!("{settings} max_rounds=10")), 150);
        assert!(gains >= 30, "{settings}: {gains}");
    }
    let counts = assert_valid_without_audit(&method(Disjunctive, "max_rounds=10"), 8);
    assert!(counts[..2].iter().all(|(_, cuts)| *cuts > 0), "{counts:?}");
}

#[test]
fn one_split_of_a_binary_gives_the_hull() {
    // The LP has z = 1/2 and x = 1/2, but x is zero for either value of z.
    let text = "min\n - x + a * b\nst\n x - z <= 0\n x + z <= 1\nbounds\n x <= 1\n a <= 1\n b <= 1\nbinary\n z\nend";
    assert!((bound(&method(Disjunctive, "max_rounds=0"), text) + 0.5).abs() < 1e-9);
    assert!(bound(&method(Disjunctive, "max_rounds=1"), text).abs() < 1e-6);
}

#[test]
fn it_closes_the_gap_of_haverlys_pool() {
    let text = "min\n 6 q * x + 16 r * x + 6 q * y + 16 r * y - 9 x - 15 y + c - 5 d\nst\n q + r = 1\n x + c <= 100\n y + d <= 200\n\
        3 q * x + r * x - 2.5 x - 0.5 c <= 0\n 3 q * y + r * y - 1.5 y + 0.5 d <= 0\n\
        q * x + r * x - x = 0\n q * y + r * y - y = 0\nend";
    assert!((bound(&method(Disjunctive, "max_rounds=0"), text) + 500.0).abs() < 1e-6);
    let reached = bound(&method(Disjunctive, ""), text);
    assert!((-401.0..=-400.0).contains(&reached), "{reached}");
}

#[test]
fn a_setting_of_the_papers_form_selects_it() {
    for (settings, form) in [("", "linear"), ("q=4", "paper"), ("q=2 disjunction=linear", "linear")] {
        assert_eq!(method(Disjunctive, settings).settings().get("disjunction"), Some(&form.into()));
    }
}
