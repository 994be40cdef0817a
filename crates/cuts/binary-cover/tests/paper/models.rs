//! The family on whole models: any coefficients and bounds, linear terms, and flow rows.

use bicut_basics::parameters::Settings;
use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_binary_cover::BinaryCover;
use bicut_cut_loop::{Relaxation, Run, relax};
use bicut_formats::parse_lp;
use bicut_model::Model;
use bicut_testkit::{Kind, assert_valid_on_every_kind, feasible_points, method, optimum_of_one_row, slack};

use crate::oracle::flow_vertices;

const SELECTIONS: [&str; 8] = [
    "all",
    "lifted-cover",
    "reverse-cover",
    "clique",
    "seed",
    "unlifted-cover",
    "flow-cover",
    "generalized-flow-cover",
];

fn audited(model: &Model, settings: &str) -> Relaxation {
    let mut run = Run::default();
    run.audit = true;
    let result = relax(model, &method(BinaryCover, settings), &run);
    assert!(!result.status.is_failure(), "{settings}: {:?}", result.message);
    result
}

/// One row with binary x, on either side of its product, and y on any box.
fn general_row(random: &mut Random, terms: usize) -> Model {
    let [mut cost, mut products, mut linear, mut bounds, mut binaries] = [(); 5].map(|()| String::new());
    let mut demand = 0.0;
    for i in 0..terms {
        let mut now_and_then = |from, to| if random.chance(0.3) { random.between(from, to) } else { 0.0 };
        let (b, c, lower) = (now_and_then(-0.5, 1.0), now_and_then(-0.5, 1.0), now_and_then(-1.0, 1.0));
        let (a, width, [first, second]) = (
            random.between(-0.3, 2.0),
            random.between(0.5, 2.0),
            if random.chance(0.5) { ["x", "y"] } else { ["y", "x"] },
        );
        cost += &format!(" + {} {first}{i} + {} {second}{i}", random.unit(), random.unit());
        (products, linear) = (products + &format!(" {a:+} x{i} * y{i}"), linear + &format!(" {b:+} x{i} {c:+} y{i}"));
        bounds += &format!(" {lower} <= y{i} <= {}\n x{i} <= 1\n", lower + width);
        binaries += &if random.chance(0.9) { format!(" x{i}") } else { String::new() };
        demand += random.between(0.1, 0.7) * ((a + c) * (lower + width) + b);
    }
    parse_lp(&format!("min\n{cost}\nst\n{linear} + [{products} ] >= {demand}\nbounds\n{bounds}binary\n{binaries}\nend"))
        .unwrap()
}

#[test]
fn every_cut_passes_the_audit_and_keeps_every_feasible_point() {
    assert!(!assert_valid_on_every_kind(&method(BinaryCover, ""), 60).contains(&(Kind::Binary, 0)));
    for selection in SELECTIONS {
        let (random, mut cuts) = (&mut Random::new(1, selection), 0);
        for terms in [3, 5, 7, 14].repeat(40) {
            let model = general_row(random, terms);
            let (result, points) =
                (audited(&model, &format!("binary_cuts={selection}")), feasible_points(&model, random, 200));
            assert_eq!(result.audited_cuts, result.cuts.len());
            assert!(result.cuts.iter().all(|found| points.iter().all(|point| slack(&found.cut, point) >= -1e-9)));
            cuts += result.cuts.len();
        }
        assert!(cuts > 10, "{selection}: {cuts}");
    }
}

#[test]
fn two_terms_are_solved_exactly_with_the_binary_factor_on_either_side_and_any_upper_bound() {
    let model = parse_lp(
        "min\n 3 x + y + 0.1 v + 2 u\nst\n [ 2 x*y + 0.5 u*v ] >= 1.7\nbounds\n y <= 3\n v <= 8\nbinary\n x u\nend",
    )
    .unwrap();
    assert!((audited(&model, "").bound().unwrap() - optimum_of_one_row(&model).unwrap()).abs() < 1e-7);
}

#[test]
fn with_linear_terms_the_cuts_imply_those_of_proposition_24() {
    // With I = {3}: 12 x₁y₁ + 10 x₂y₂ + 9 x₃y₃ ≥ 20 − 1 − 2 − 1, whose cover {1, 2} gives 6 x₁ + 4 x₂ + 9 y₃ ≥ 10.
    let row = "2 x1 + y1 + 3 x2 + 2 y2 + x3 + 4 y3 + [ 10 x1*y1 + 7 x2*y2 + 5 x3*y3 ] >= 20";
    let model = parse_lp(&format!(
        "min\n 6 x1 + 4 x2 + 9 y3\nst\n {row}\nbounds\n y1 <= 1\n y2 <= 1\n y3 <= 1\nbinary\n x1 x2 x3\nend"
    ))
    .unwrap();
    let result = audited(&model, "min_progress=0 patience=20");
    assert!(result.rounds[0].bound.value < 9.0 && (result.bound().unwrap() - 10.0).abs() < 1e-7, "{result:?}");
}

#[test]
fn a_flow_row_gets_the_cuts_of_its_bilinear_twin() {
    let a = [19.0, 17.0, 15.0, 10.0];
    // Example 8 with flows in their own units, and (5) as the objective.
    let charges = "f1 - 19 x1 <= 0\n 17 x2 - f2 >= 0\n 2 f3 - 30 x3 <= 0\n f4 - 10 x4 <= 0";
    let text = format!(
        "min\n 50 x1 + 4 f1 + 0 x2 + 9 f2 + 90 x3 + 0 f3 + 45 x4 + 0 f4\nst\n f1 + f2 + f3 + f4 >= 20\n {charges}\nbinary\n x1 x2 x3 x4\nend"
    );
    let result = audited(&parse_lp(&text).unwrap(), "min_progress=0 patience=20");
    assert!(result.rounds[0].bound.value < 130.0 && (result.bound().unwrap() - 135.0).abs() < 1e-6);
    for vertex in flow_vertices(&a, 20.0) {
        let point: Vec<f64> = vertex.iter().zip(a).flat_map(|(&[x, y], a)| [x, a * y]).collect();
        assert!(result.cuts.iter().all(|found| slack(&found.cut, &point) >= -1e-9));
    }
    assert_eq!(
        audited(
            &parse_lp(
                &text
                    .replace("binary\n", "bounds\n x1 <= 1\n x2 <= 1\n x3 <= 1\n x4 <= 1\nend")
                    .replace(" x1 x2 x3 x4\nend", "")
            )
            .unwrap(),
            ""
        )
        .status,
        Status::NotApplicable
    );
}

#[test]
fn the_generated_families_get_cuts_and_all_ones_is_feasible() {
    for family in ["binary-covering", "fixed-charge-flow"] {
        let class = Settings::default().with("m", 20).with("n", 40).with("density", 0.15);
        let model = bicut_generator::find(family).unwrap().generate(&class, 1, 0).unwrap();
        let result = audited(&model, "");
        assert!(
            model.check(vec![1.0; 80]).is_ok()
                && result.certified
                && result.bound().unwrap() > result.rounds[0].bound.value
        );
    }
}
