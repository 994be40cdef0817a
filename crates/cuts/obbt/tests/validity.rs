//! Bound tightening against enumeration, and a bound that was worked out by hand.

use bicut_obbt::Obbt;
use bicut_testkit::{assert_valid_on_grids, assert_valid_without_audit, bound, method};

#[test]
fn no_cut_removes_a_feasible_point() {
    for settings in ["", "engine=conic"] {
        let gains = assert_valid_on_grids(&method(Obbt, settings), 60);
        assert!(gains >= 10, "{settings}: {gains}");
        assert_valid_without_audit(&method(Obbt, settings), 5);
    }
}

#[test]
fn a_bound_that_only_two_rows_together_imply_is_found() {
    // The rows add up to x ≤ 1, and then the secant of x² is exact.
    let text = "min\n - x^2\nst\n x + y <= 1\n x - y <= 1\nbounds\n x <= 1e6\n -1e6 <= y <= 1e6\nend";
    assert!((bound(&method(Obbt, "max_rounds=0"), text) + 1e6).abs() < 1.0);
    assert!((bound(&method(Obbt, ""), text) + 1.0).abs() < 1e-5);
}
