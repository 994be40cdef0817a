//! Intersection cuts against enumeration, and bounds that were worked out by hand.

use bicut_intersection::Intersection;
use bicut_testkit::{assert_valid_on_grids, assert_valid_without_audit, bound, method};

#[test]
fn no_cut_removes_a_feasible_point() {
    let gains = assert_valid_on_grids(&method(Intersection, ""), 200);
    assert!(gains >= 40, "{gains}");
    let counts = assert_valid_without_audit(&method(Intersection, "max_rounds=10"), 8);
    assert!(counts[..2].iter().all(|(_, cuts)| *cuts > 0), "{counts:?}");
}

#[test]
fn one_cut_makes_a_lone_pair_exact() {
    // Both secants of the cost 2√w meet at w = 1/4, where it is 1. McCormick gives 1/2.
    let text = "min\n x + y\nst\n x * y >= 0.25\nbounds\n x <= 1\n y <= 1\nend";
    assert!((bound(&method(Intersection, "max_rounds=0"), text) - 0.5).abs() < 1e-9);
    assert!((bound(&method(Intersection, "max_rounds=1"), text) - 1.0).abs() < 1e-6);
}

#[test]
fn cuts_on_a_general_product_approach_the_optimum() {
    // The largest product on the line x + y = 10 is 25, where McCormick allows 50.
    let text = "min\n - x * y\nst\n x + y <= 10\nbounds\n x <= 10\n y <= 10\nend";
    assert!((bound(&method(Intersection, "max_rounds=0"), text) + 50.0).abs() < 1e-6);
    let reached = bound(&method(Intersection, ""), text);
    assert!((-30.0..=-25.0).contains(&reached), "{reached}");
}
