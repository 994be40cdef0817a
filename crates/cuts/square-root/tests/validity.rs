//! Cut (7).

use bicut_basics::status::Status;
use bicut_cut_loop::{Run, relax};
use bicut_formats::parse_lp;
use bicut_square_root::SquareRoot;
use bicut_testkit::{Kind, assert_scale_invariant, assert_valid_on_every_kind, method};

#[test]
fn no_cut_removes_a_feasible_point_and_scaling_moves_no_bound() {
    for method in ["engine=lp", "engine=conic"].map(|engine| method(SquareRoot, engine)) {
        assert!(assert_valid_on_every_kind(&method, 30).contains(&(Kind::Covering, 30)));
        assert_scale_invariant(&method, 10);
    }
}

#[test]
fn it_is_the_hull_where_upper_bounds_do_not_bind() {
    // The cheapest way to make 4 xy + uv ≥ 25 is x = y = 2.5.
    let model =
        parse_lp("min\n x + y + u + v\nst\n [ 4 x*y + u*v ] >= 25\nbounds\n x<=10\n y<=10\n u<=10\n v<=10\nend")
            .unwrap();
    for engine in ["engine=lp", "engine=conic"] {
        let bound = relax(&model, &method(SquareRoot, engine), &Run::default()).bound().unwrap();
        assert!((5.0 - 1e-4..=5.0).contains(&bound), "{bound}");
    }
}

#[test]
fn without_a_covering_row_it_is_not_applicable() {
    let model = parse_lp("min\n x + y\nst\n [ x*y - u*v ] >= 0.5\nbounds\n x<=1\n y<=1\n u<=1\n v<=1\nend").unwrap();
    let result = relax(&model, &method(SquareRoot, ""), &Run::default());
    assert_eq!((result.status, result.bound()), (Status::NotApplicable, None));
}
