//! McCormick on any box, on both engines.

use bicut_basics::status::Status;
use bicut_cut_loop::{Relaxation, Run, relax};
use bicut_formats::parse_lp;
use bicut_mccormick::McCormick;
use bicut_testkit::{Kind, assert_scale_invariant, assert_valid_on_every_kind, method, random_model};

fn on_both_engines(text: &str) -> [Relaxation; 2] {
    ["engine=lp", "engine=conic"]
        .map(|engine| relax(&parse_lp(text).unwrap(), &method(McCormick, engine), &Run::default()))
}

#[test]
fn known_values_are_reached_from_below() {
    for (text, value) in [
        ("min\n - x + [ x^2 ]\nbounds\n x <= 1\nend", -0.5),
        ("min\n x + y\nst\n [ x * y ] >= 25\nbounds\n x <= 10\n y <= 10\nend", 5.0),
        ("max\n [ a*c + a*d + b*c - b*d ]\nbounds\n -1<=a<=1\n -1<=b<=1\n -1<=c<=1\n -1<=d<=1\nend", -4.0),
        // The bounds of x and y follow from the first row.
        ("max\n [ x * y ]\nst\n x + y <= 2\nend", -2.0),
    ] {
        for result in on_both_engines(text) {
            assert!(
                result.certified && (value - 1e-6..=value).contains(&result.bound().unwrap()),
                "{text}: {result:?}"
            );
        }
    }
}

#[test]
fn infeasible_unbounded_and_boundless_models_get_a_status_and_no_number() {
    for (text, status) in [
        ("min\n x\nst\n [ x * y ] >= 0.9\n x + y <= 1\nbounds\n x <= 1\n y <= 1\nend", Status::Infeasible),
        ("min\n x\nbounds\n 2 <= x <= 1\nend", Status::Infeasible),
        ("min\n - z + [ x * y ]\nbounds\n x <= 1\n y <= 1\nend", Status::Unbounded),
        ("min\n [ - x * y ]\nbounds\n x <= 1\nend", Status::Unbounded),
    ] {
        for result in on_both_engines(text) {
            assert_eq!(
                (result.status, result.bound(), result.certified),
                (status, None, status == Status::Infeasible),
                "{text}"
            );
        }
    }
}

#[test]
fn a_bound_that_rests_on_a_free_column_says_that_it_is_uncertified() {
    for result in on_both_engines("min\n a\nst\n 3 a + 0.7 b >= 1\n 7 a - 0.3 b >= 1\nbounds\n a free\n b free\nend") {
        assert!(!result.certified && (result.bound().unwrap() - 1.0 / 5.8).abs() < 1e-6, "{result:?}");
    }
}

#[test]
fn the_engines_agree_and_no_bound_passes_a_feasible_point() {
    let methods = ["engine=lp", "engine=conic"].map(|engine| method(McCormick, engine));
    for method in &methods {
        assert_valid_on_every_kind(method, 15);
        assert_scale_invariant(method, 10);
    }
    for model in Kind::ALL.map(|kind| random_model(kind, 0, 3, 1.0)) {
        let [lp, conic] = [0, 1].map(|index| relax(&model, &methods[index], &Run::default()).bound());
        assert!(lp.zip(conic).map_or(lp == conic, |(a, b)| (a - b).abs() < 1e-6), "{lp:?} {conic:?}");
    }
}
