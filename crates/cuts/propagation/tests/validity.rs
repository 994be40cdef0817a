//! Propagated bounds against enumeration, and some that were worked out by hand.

use bicut_propagation::Propagation;
use bicut_testkit::{assert_valid_on_grids, assert_valid_without_audit, bound, method};

#[test]
fn no_cut_removes_a_feasible_point() {
    let gains = assert_valid_on_grids(&method(Propagation, ""), 100);
    assert!(gains >= 10, "{gains}");
    assert_valid_without_audit(&method(Propagation, ""), 5);
}

#[test]
fn a_product_bounds_its_factors_and_an_integer_is_rounded() {
    // x y ≥ 12 and y ≤ 4 give x ≥ 3, where the tangent of x² is exact.
    let text = "min\n x^2\nst\n x y >= 12\nbounds\n x <= 1000\n y <= 4\nend";
    assert!(bound(&method(Propagation, "max_rounds=0"), text) <= 0.0);
    assert!((bound(&method(Propagation, ""), text) - 9.0).abs() < 1e-4);
    let whole = text.replace("12", "12.4").replace("end", "general\n x\nend");
    assert!((bound(&method(Propagation, ""), &whole) - 16.0).abs() < 1e-6);
}
