//! Local search against brute force.

use std::time::Duration;

use bicut_basics::clock;
use bicut_heuristics::{Budget, best_corner, find_solution, mend, polish};
use bicut_testkit::{Kind, cost, model, optimum_of_one_row, random_model};

fn budget(seed: u64) -> Budget {
    Budget::new(seed, 30, Duration::from_secs(600))
}

#[test]
fn restarts_reach_most_optima_pass_none_and_repeat_with_their_seed() {
    let (mut models, mut reached) = (0, 0);
    for kind in [Kind::Covering, Kind::Mixed, Kind::Linear, Kind::AnyBox, Kind::Binary, Kind::Equality] {
        for model in (0..10).map(|seed| random_model(kind, seed, 1, 1.0)) {
            let Some(optimum) = optimum_of_one_row(&model) else { continue };
            let found = find_solution(&model, None, budget(1)).unwrap();
            assert!(
                (cost(&model, &found.point().variables) - found.cost()).abs() < 1e-9 && found.cost() > optimum - 2e-3
            );
            assert_eq!(find_solution(&model, None, budget(1)).unwrap(), found);
            models += 1;
            reached += usize::from(found.cost() < optimum + 1e-3);
        }
    }
    assert!(models > 50 && 10 * reached >= 9 * models, "{reached} of {models}");
}

#[test]
fn an_infeasible_model_has_no_solution() {
    assert!(
        (0..10).all(|seed| find_solution(&random_model(Kind::Infeasible, seed, 1, 1.0), None, budget(seed)).is_none())
    );
}

#[test]
fn a_near_miss_is_moved_onto_its_rows() {
    let hyperbola = model("min\n x + y\nst\n [ x * y ] = 2\n x - y = 1\nbounds\n x <= 5\n y <= 5\nend");
    assert!(hyperbola.solution(vec![2.00002, 1.00001]).is_err());
    let polished = polish(&hyperbola, vec![2.00002, 1.00001], clock::never()).unwrap();
    assert!((polished.cost() - 3.0).abs() < 1e-8);

    let complementary = model("min\n x + y\nst\n [ x * y ] = 0\n x + y >= 1\nbounds\n x <= 5\n y <= 5\nend");
    let mended = mend(&complementary, &[1.0, 1e-7], clock::never()).unwrap();
    assert_eq!(mended.point().products, [0.0]);
}

#[test]
fn the_best_feasible_corner_needs_no_lp() {
    let corners = model("min\n x + y\nst\n [ x * y ] >= 1\nbounds\n -2 <= x <= 3\n -1 <= y <= 4\nend");
    assert_eq!(best_corner(&corners).unwrap().point().variables, [-2.0, -1.0]);
}

#[test]
fn a_solution_is_found_where_the_nearest_integers_leave_too_little_capacity() {
    // The relaxation opens each plant a little, and all round to zero. No single one is needed, so propagation sees nothing.
    let terms = |form: fn(usize) -> String| String::from_iter((0..12).map(form));
    let text = format!(
        "min\n{}\nst\n{} = 30\n{}binary\n{}\nend",
        terms(|i| format!(" + x{i}^2 + z{i}")),
        terms(|i| format!(" + x{i}")),
        terms(|i| format!(" x{i}^2 - 100 z{i} <= 0\n")),
        terms(|i| format!(" z{i}")),
    );
    assert!((0..5).all(|seed| find_solution(&model(&text), None, budget(seed)).is_some()));
}
