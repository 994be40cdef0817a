//! RLT against enumeration, and bounds that were worked out by hand.

use bicut_rlt::Rlt;
use bicut_testkit::{assert_valid_on_grids, assert_valid_without_audit, bound, method};

#[test]
fn no_cut_removes_a_feasible_point() {
    for settings in ["", "new_products=0", "new_products=2"] {
        let gains = assert_valid_on_grids(&method(Rlt, settings), 100);
        assert!(gains >= 5, "{settings}: {gains}");
        assert_valid_without_audit(&method(Rlt, settings), 5);
    }
}

#[test]
fn a_row_times_a_factor_closes_the_gap_of_a_pool_however_wide_the_box() {
    // (x + y = 1) · f gives x f + y f = f, so the cost is zero. McCormick's bound is minus half of f's range.
    for upper in [1.0, 1e6] {
        let text = format!("min\n f - x f - y f\nst\n x + y = 1\n x f <= 40\nbounds\n f <= {upper}\nend");
        assert!(bound(&method(Rlt, "max_rounds=0"), &text) < -0.49);
        assert!(bound(&method(Rlt, "new_products=0"), &text).abs() < 1e-6);
    }
}

#[test]
fn new_products_pay_within_their_budget() {
    // Times y, the rows give x y + y ≤ y z ≤ y / 2, since a binary is its own square. The model lacks y z.
    let text = "min\n - x y\nst\n x + y - z <= 0\n y + z <= 1.5\nbounds\n z <= 2\nbinaries\n x y\nend";
    assert!(bound(&method(Rlt, "new_products=0"), text) < -0.1);
    assert!(bound(&method(Rlt, ""), text).abs() < 1e-6);
}
