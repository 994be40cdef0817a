//! Cycle inequalities against enumeration, and on the cycles that they describe.

use bicut_testkit::{assert_valid_on_grids, assert_valid_without_audit, bound, method};
use bicut_triangle::Triangle;

#[test]
fn no_cut_removes_a_feasible_point() {
    for settings in ["", "odd_cycles=false"] {
        let gains = assert_valid_on_grids(&method(Triangle, settings), 150);
        assert!(gains >= 3, "{settings}: {gains}");
        assert_valid_without_audit(&method(Triangle, settings), 5);
    }
}

#[test]
fn an_odd_cycle_cuts_all_edges_but_one() {
    for length in [3, 5, 9] {
        let edges: String = (0..length).map(|i| format!(" + x{i} x{}", (i + 1) % length)).collect();
        let bounds: String = (0..length).map(|i| format!(" -1 <= x{i} <= 1\n")).collect();
        let text = format!("min\n{edges}\nbounds\n{bounds}end");
        let [optimum, of_triangles] = [2 - length, if length == 3 { -1 } else { -length }].map(f64::from);
        assert!((bound(&method(Triangle, ""), &text) - optimum).abs() < 1e-9);
        assert!((bound(&method(Triangle, "odd_cycles=false"), &text) - of_triangles).abs() < 1e-9);
    }
}
