//! The row hull against brute force.

use bicut_basics::random::Random;
use bicut_cut_loop::{Run, relax};
use bicut_formats::parse_lp;
use bicut_row_hull::RowHull;
use bicut_testkit::{
    Kind, assert_scale_invariant, assert_valid_on_every_kind, feasible_points, method, optimum_of_one_row,
    random_model, slack,
};

#[test]
fn no_cut_removes_a_feasible_point_in_either_form_or_under_the_work_limits() {
    for settings in [
        "",
        "space=general",
        "engine=conic",
        "max_terms=1",
        "oracle_nodes=4",
        "space=general max_terms=2 oracle_nodes=6",
    ] {
        let cuts = assert_valid_on_every_kind(&method(RowHull, settings), 30);
        for kind in [Kind::Covering, Kind::Mixed, Kind::Ties, Kind::AnyBox, Kind::Binary, Kind::Equality, Kind::Shared]
        {
            // An oracle that gives up at once proves little, but must still prove something.
            assert!(
                !cuts.contains(&(kind, 0)) || (settings.contains("oracle_nodes") && kind != Kind::Covering),
                "{settings}: {cuts:?}"
            );
        }
    }
}

#[test]
fn scaling_the_rows_moves_no_bound() {
    assert_scale_invariant(&method(RowHull, ""), 20);
}

#[test]
fn on_one_separable_row_the_bound_is_the_optimum() {
    let kinds = [Kind::Covering, Kind::Mixed, Kind::Ties, Kind::OneTerm, Kind::AnyBox, Kind::Fixed, Kind::Equality];
    for (kind, seed) in kinds.into_iter().flat_map(|kind| (0..12).map(move |seed| (kind, seed))) {
        let model = random_model(kind, seed, 1, 1.0);
        let optimum = optimum_of_one_row(&model);
        for space in ["auto", "general"] {
            let result =
                relax(&model, &method(RowHull, &format!("space={space} min_progress=0 patience=20")), &Run::default());
            let Some((bound, optimum)) = result.bound().zip(optimum) else { continue };
            assert!((optimum - 2e-3..=optimum + 1e-9).contains(&bound), "{kind:?} {seed} {space}: {bound} {optimum}");
        }
    }
}

#[test]
fn a_binary_factor_makes_the_hull_smaller() {
    // With x and u binary the row needs both, at a cost of 20 + 1.5; the continuous hull gives less.
    let text =
        "min\n 10 x + y + 10 u + v\nst\n [ x*y + u*v ] >= 1.5\nbounds\n x<=1\n y<=1\n u<=1\n v<=1\nbinary\n x u\nend";
    let bound = |text: &str| relax(&parse_lp(text).unwrap(), &method(RowHull, ""), &Run::default()).bound().unwrap();
    assert!((bound(text) - 21.5).abs() < 1e-5);
    assert!((bound(&text.replace("binary\n x u\n", "")) - 17.0).abs() < 1e-2);
}

#[test]
fn a_row_of_a_thousand_terms_gets_valid_cuts() {
    let mut random = Random::new(1, "long");
    let mut each =
        |text: &dyn Fn(usize, f64) -> String| (0..1000).map(|i| text(i, random.between(0.5, 1.0))).collect::<String>();
    let (cost, terms) = (each(&|i, c| format!(" + {c} x{i} + y{i}")), each(&|i, a| format!(" + {a} x{i} * y{i}")));
    let model = parse_lp(&format!(
        "min\n{cost}\nst\n [{terms} ] >= 250\nbounds\n{}end",
        each(&|i, _| format!("x{i} <= 1\ny{i} <= 1\n"))
    ))
    .unwrap();
    let result = relax(&model, &method(RowHull, "max_rounds=5"), &Run::default());
    let points = feasible_points(&model, &mut random, 200);
    assert!(result.certified && !points.is_empty());
    assert!(result.cuts.iter().all(|found| points.iter().all(|point| slack(&found.cut, point) >= -1e-9)));
    let short = parse_lp("min\n x + y + 9 u + 9 v + 9 s + 9 t\nst\n [ x*y + u*v + s*t ] >= 0.25\nbounds\n x<=1\n y<=1\n u<=1\n v<=1\n s<=1\n t<=1\nend").unwrap();
    assert!(relax(&short, &method(RowHull, "max_terms=1"), &Run::default()).bound().unwrap() > 0.9);
}
