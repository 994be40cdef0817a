//! Eigenvector cuts against enumeration, and against known semidefinite bounds.

use bicut_eigenvector::Eigenvector;
use bicut_testkit::{assert_valid_on_grids, assert_valid_without_audit, bound, method};

#[test]
fn no_cut_removes_a_feasible_point() {
    for settings in ["max_rounds=10", "sparse_support=3 max_rounds=10", "new_products=4 max_rounds=10"] {
        let gains = assert_valid_on_grids(&method(Eigenvector, settings), 40);
        assert!(gains >= 5, "{settings}: {gains}");
        assert_valid_without_audit(&method(Eigenvector, settings), 5);
    }
}

#[test]
fn small_blocks_reach_their_semidefinite_bounds() {
    let method = method(Eigenvector, "min_progress=0");
    assert!((bound(&method, "min\n x^2 - x\nbounds\n x <= 1\nend") + 0.25).abs() < 1e-4);
    let bounds = ["a", "b", "x", "y"].map(|name| format!(" -1 <= {name} <= 1\n")).concat();
    let text = format!("min\n - a x - a y - b x + b y\nbounds\n{bounds}end");
    assert!((bound(&method, &text) + 8f64.sqrt()).abs() < 1e-3);
}

#[test]
fn one_dense_cut_gives_the_bound_of_a_large_clique() {
    // The sum is ((Σ x)² − Σ x²) / 2, so its semidefinite bound is −n/2, and McCormick's is −n(n − 1)/2.
    let edges: String = (0..30).flat_map(|i| (0..i).map(move |k| format!(" + x{i} x{k}"))).collect();
    let bounds: String = (0..30).map(|i| format!(" -1 <= x{i} <= 1\n")).collect();
    let reached = bound(&method(Eigenvector, "max_rounds=1"), &format!("min\n{edges}\nbounds\n{bounds}end"));
    assert!((-15.0 - 0.02 * 420.0..=-15.0).contains(&reached), "{reached}");
}

#[test]
fn no_tangent_at_a_local_optimum_removes_a_feasible_point() {
    let gains = assert_valid_on_grids(&method(Eigenvector, "at_local_optimum=true"), 1500);
    assert!(gains >= 1, "{gains}");
}

#[test]
fn one_round_of_tangents_at_a_local_optimum_solves_a_convex_model() {
    let method = method(Eigenvector, "at_local_optimum=true max_rounds=1");
    for (lower, upper) in [(-10.0, 10.0), (-1000.0, 30.0)] {
        let bounds = format!("bounds\n {lower} <= x <= {upper}\n {lower} <= y <= {upper}\nend");
        // Both optima are at x = y = 1.
        let in_cost = bound(&method, &format!("min\n x^2 + x y + y^2\nst\n x + y >= 2\n{bounds}"));
        let in_row = bound(&method, &format!("min\n - x - y\nst\n x^2 + x y + y^2 <= 3\n{bounds}"));
        assert!((2.99..=3.0).contains(&in_cost) && (-2.01..=-2.0).contains(&in_row), "{in_cost} {in_row}");
    }
}
