//! Rounding cuts against enumeration, and on small integer programs.

use bicut_gomory::Gomory;
use bicut_testkit::{assert_valid_on_grids, assert_valid_without_audit, bound, method};

#[test]
fn no_cut_removes_a_feasible_point() {
    for settings in ["", "gomory_cuts=tableau", "gomory_cuts=rows"] {
        let gains = assert_valid_on_grids(&method(Gomory, settings), 200);
        assert!(gains >= 10, "{settings}: {gains}");
        assert_valid_without_audit(&method(Gomory, settings), 5);
    }
}

#[test]
fn the_tableau_gives_a_cut_that_no_single_row_has() {
    // The LP's optimum is (1, 1.5), and no whole point has y above 1.
    let text = "min\n - y\nst\n 3 x + 2 y <= 6\n - 3 x + 2 y <= 0\ngeneral\n x y\nend";
    assert!((bound(&method(Gomory, "max_rounds=0"), text) + 1.5).abs() < 1e-9);
    assert!((bound(&method(Gomory, "gomory_cuts=tableau"), text) + 1.0).abs() < 1e-6);
}

#[test]
fn one_row_gets_its_mixed_integer_rounding_inequality() {
    // i + c ≥ 2.25 rounds to i + 4 c ≥ 3.
    let text = "min\n i + 2 c\nst\n i + c >= 2.25\ngeneral\n i\nend";
    assert!((bound(&method(Gomory, "gomory_cuts=rows"), text) - 2.5).abs() < 1e-6);
}

#[test]
fn a_coefficient_that_is_rounded_in_binary_cuts_off_no_solution() {
    // In floating point 0.1 · 3 is above 0.3, and 0.7 · 3 below 2.1.
    for (row, cost) in [("0.1 i <= 0.3", "- i"), ("0.7 i >= 2.1", "i")] {
        let text = format!("min\n {cost}\nst\n {row}\nbounds\n i <= 9\ngeneral\n i\nend");
        assert!((bound(&method(Gomory, ""), &text).abs() - 3.0).abs() < 1e-6);
    }
}
