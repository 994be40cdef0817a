//! The SDP relaxation: known values, validity and Proposition 1.

use bicut_basics::parameters::Settings;
use bicut_basics::status::Status;
use bicut_cut_loop::{Relaxation, Run, relax};
use bicut_formats::parse_lp;
use bicut_model::Model;
use bicut_sdp::Sdp;
use bicut_testkit::{assert_scale_invariant, assert_valid_on_every_kind, method};

fn sdp(model: &Model, settings: &str) -> Relaxation {
    relax(model, &method(Sdp, settings), &Run::default())
}

fn generated(family: &str, n: i64, index: usize) -> Model {
    let class = Settings::default().with("m", 4).with("n", n).with("density", 0.3).with("signs", "mixed");
    bicut_generator::find(family).unwrap().generate(&class, 1, index).unwrap()
}

#[test]
fn known_values_are_reached_from_below() {
    let four = "max\n [ a*c + a*d + b*c - b*d ]\nbounds\n -1<=a<=1\n -1<=b<=1\n -1<=c<=1\n -1<=d<=1\nend";
    for (text, value) in [("min\n - x + [ x^2 ]\nbounds\n x <= 1\nend", -0.25), (four, -2.0 * 2f64.sqrt())] {
        for result in ["form=dense", "form=cliques"].map(|form| sdp(&parse_lp(text).unwrap(), form)) {
            assert!(result.certified && (value - 1e-6..=value).contains(&result.bound().unwrap()), "{result:?}");
        }
    }
}

#[test]
fn no_bound_passes_a_feasible_point() {
    for method in ["form=dense", "form=cliques"].map(|form| method(Sdp, form)) {
        assert_eq!(assert_valid_on_every_kind(&method, 8).iter().map(|kind| kind.1).sum::<usize>(), 0);
        assert_scale_invariant(&method, 3);
    }
}

#[test]
fn it_equals_mccormick_exactly_where_the_proofs_matrix_is_semidefinite() {
    for (index, form) in (0..4).zip(["form=dense", "form=cliques"].into_iter().cycle()) {
        let gain_and_eigenvalue =
            |result: Relaxation| (result.bound().unwrap() - result.rounds[0].bound.value, result.measures[0].1);
        let (gain, least) = gain_and_eigenvalue(sdp(&generated("sparse-separable", 7, index), form));
        assert!(gain < 1e-6 && least > -1e-7, "{gain} {least}");
        let (gain, least) = gain_and_eigenvalue(sdp(&generated("sparse-bipartite", 5, index), form));
        assert!(gain > 1e-2 && least < -1e-2, "{gain} {least}");
    }
}

#[test]
fn past_its_size_a_form_is_not_applicable() {
    let large = generated("sparse-separable", 500, 0);
    assert_eq!([sdp(&large, "form=dense").status, sdp(&large, "").status], [Status::NotApplicable, Status::Ok]);
    assert_eq!(sdp(&generated("sparse-bipartite", 50, 0), "").status, Status::NotApplicable);
}

#[test]
fn the_bound_is_no_lower_than_mccormicks_on_a_box_too_wide_for_the_conic_engine() {
    let text = "min\n 131072 z + 82.5 u\nst\n 0.000006 y u + 832 x z >= 0.0000155\n x^2 + x y >= 0.5\n\
        bounds\n x <= 1\n y <= 2\n z <= 10\n u <= 1e8\nend";
    let bound = bicut_testkit::bound(&bicut_testkit::method(bicut_sdp::Sdp, ""), text);
    assert!((bound / (131072.0 * 0.0000155 / 832.0) - 1.0).abs() < 1e-3, "{bound}");
}
