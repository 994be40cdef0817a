//! The disjunction against feasible points, and the procedures against known values.

use std::time::{Duration, Instant};

use bicut_basics::parameters::Settings;
use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_cut_loop::{Relaxation, Run, relax};
use bicut_disjunctive::{ConvexSet, Direction, Disjunction, Disjunctive, intervals_for, vertices};
use bicut_formats::parse_lp;
use bicut_model::Model;
use bicut_relaxation::Affine;
use bicut_testkit::{assert_valid_without_audit, cost, method, slack};

const FOUR_PRODUCTS: &str = "min\n [ - x1 * y1 - x1 * y2 - x2 * y1 + x2 * y2 ]\nbounds\n -1 <= x1 <= 1\n -1 <= x2 <= 1\n \
    -1 <= y1 <= 1\n -1 <= y2 <= 1\nend";

const VARIANTS: [&str; 7] = [
    "q=2",
    "q=3 breakpoints=fixed directions=cosine",
    "product_error=0.05 directions=coordinate",
    "q=2 order=sequential directions=cosine",
    "q=2 convexify=zero-one zero_one_rounds=4 max_vertices=0 near_optimal=0",
    "q=3 max_side=2 max_columns=3",
    "q=2 max_side=1 max_columns=12 engine=conic",
];

fn run(model: &Model, settings: &str) -> Relaxation {
    relax(model, &method(Disjunctive, &format!("disjunction=paper {settings}")), &Run::default())
}

fn general(m: i64, n: i64, bounds: &str, index: usize) -> Model {
    sparse(m, n, 1.0, bounds, index)
}

fn sparse(m: i64, n: i64, density: f64, bounds: &str, index: usize) -> Model {
    let generator = bicut_generator::find("general-bilinear").unwrap();
    let class = Settings::default().with("m", m).with("n", n).with("density", density).with("box", bounds);
    generator.generate(&class.resolve(&generator.parameters()).unwrap(), 1, index).unwrap()
}

/// Without rows, a bilinear objective is least at a corner.
fn best_corner(model: &Model) -> f64 {
    let corner = |code: usize| -> Vec<f64> {
        let ends = model.variables().iter().map(|variable| [variable.bounds.lower, variable.bounds.upper]);
        ends.enumerate().map(|(index, ends)| ends[code >> index & 1]).collect()
    };
    (0..1 << model.variables().len()).map(|code| cost(model, &corner(code))).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_four_product_example_approaches_minus_two() {
    let model = parse_lp(FOUR_PRODUCTS).unwrap();
    for (settings, least) in [
        ("", -2.1),
        ("q=2", -2.4),
        ("q=2 max_rounds=20 max_vertices=0 near_optimal=0", -2.45),
        ("q=4 max_rounds=20 max_vertices=0 near_optimal=0", -2.15),
        ("order=sequential max_rounds=5", -2.5),
        ("q=2 convexify=zero-one max_rounds=5", -3.9),
    ] {
        let result = run(&model, settings);
        assert!((result.rounds[0].bound.value + 4.0).abs() < 1e-9 && result.certified);
        assert!((least..=-2.0).contains(&result.bound().unwrap()), "{settings}: {:?}", result.bound());
    }
}

#[test]
fn thirty_cuts_close_nine_tenths_of_the_gap_of_random_objectives() {
    for bounds in ["unit", "centred"] {
        let closed = (0..).filter_map(|index| {
            let model = general(0, 4, bounds, index);
            let (optimum, result) = (best_corner(&model), run(&model, "q=4 near_optimal=0"));
            let (mccormick, bound) = (result.rounds[0].bound.value, result.bound().unwrap());
            assert!(result.cuts.len() <= 30 && bound <= optimum);
            (optimum - mccormick > 1e-3).then(|| (bound - mccormick) / (optimum - mccormick))
        });
        let closed: Vec<f64> = closed.take(6).collect();
        assert!(closed.iter().sum::<f64>() / 6.0 >= 0.9, "{bounds}: {closed:?}");
    }
}

#[test]
fn no_cut_removes_a_point_of_any_kind_of_row() {
    for settings in VARIANTS {
        let counts =
            assert_valid_without_audit(&method(Disjunctive, &format!("disjunction=paper {settings} max_rounds=3")), 3);
        assert!(counts.iter().map(|count| count.1).sum::<usize>() > 0, "{settings}");
    }
}

#[test]
fn with_several_rows_no_cut_removes_a_point_and_the_bound_never_falls() {
    let random = &mut Random::new(1, "points");
    for settings in VARIANTS {
        let (mut checked, mut gain) = (0, 0.0);
        // A small region can take in a sparse row whole, and a dense one only in part.
        for model in (0..8).map(|index| sparse(2, 3, [1.0, 0.4][index / 4], ["unit", "centred"][index % 2], index)) {
            let result = run(&model, &format!("{settings} max_rounds=4"));
            // A shorter run is a separate solve, so this does not rest on the loop keeping its best bound.
            let earlier = run(&model, &format!("{settings} max_rounds=2")).bound().unwrap();
            let last = result.point.as_ref().map(|point| model.cost().value(point)).unwrap();
            assert!(result.rounds[0].bound.value <= earlier && earlier <= last + 1e-6, "{settings}");
            gain += last - result.rounds[0].bound.value;
            for _ in 0..3000 {
                let values =
                    model.variables().iter().map(|variable| variable.bounds.nearest(random.between(-2.0, 2.0)));
                let Some(point) = model.check(values.collect()).ok().filter(|point| point.violation() == 0.0) else {
                    continue;
                };
                assert!(
                    result.cuts.iter().all(|found| slack(&found.cut, &point.point().variables) >= -1e-12),
                    "{settings}"
                );
                checked += result.cuts.len();
            }
        }
        assert!(checked > 500 && gain > 0.01, "{settings}: {checked} checks, gain {gain}");
    }
}

#[test]
fn the_pieces_hold_every_true_point_and_none_that_misses_by_more_than_theorem_1_allows() {
    let (random, set) = (&mut Random::new(1, "pieces"), ConvexSet::unit_box(8));
    for error in [0.2, 0.03, 0.005] {
        let [u, v] = [0, 2].map(|first| {
            let angle = random.between(0.0, 6.3);
            [(first, angle.cos()), (first + 1, angle.sin())]
        });
        let direction = Direction::new(&u, &v, |x, y| 2 + 2 * x + y);
        let ranges = direction.ranges(&set, Instant::now() + Duration::from_secs(600)).unwrap();
        let q = intervals_for(ranges[0].width().max(ranges[1].width()), error);
        let pieces = Disjunction::new(&direction, ranges, q).pieces(&set);
        assert_eq!(pieces.len(), q * q);
        let mut largest: f64 = 0.0;
        for _ in 0..3000 {
            let mut point: Vec<f64> = (0..4).map(|_| random.between(-0.2, 1.2).clamp(0.0, 1.0)).collect();
            point.extend([point[0] * point[2], point[0] * point[3], point[1] * point[2], point[1] * point[3]]);
            assert!(pieces.iter().any(|piece| piece.contains(&point, 1e-12)));
            let miss = random.between(-1.5, 1.5) * error;
            (0..4).for_each(|entry| point[4 + entry] += miss * u[entry / 2].1 * v[entry % 2].1);
            if pieces.iter().any(|piece| piece.contains(&point, 0.0)) {
                largest = largest.max(miss.abs());
            }
        }
        assert!((error / 4.0..=error).contains(&largest), "{largest} for {error}");
    }
}

#[test]
fn an_error_that_needs_too_many_intervals_is_refused() {
    let result = run(&general(0, 4, "unit", 0), "product_error=0.001");
    assert!(result.status == Status::NotApplicable && result.message.unwrap().contains("q = 32"));
}

#[test]
fn a_model_whose_pieces_are_all_empty_is_infeasible() {
    let model = parse_lp("min\n x\nst\n [ x * y ] >= 0.4\n x + y <= 1\nbounds\n x <= 1\n y <= 1\nend").unwrap();
    assert_eq!(run(&model, "max_rounds=0").status, Status::Ok);
    for settings in ["", "order=sequential", "convexify=zero-one"] {
        let result = run(&model, settings);
        assert_eq!((result.status, result.certified, result.bound()), (Status::Infeasible, true, None));
    }
}

#[test]
fn a_square_is_convexified() {
    let bound = run(&parse_lp("min\n - x + [ x ^2 ]\nbounds\n x <= 1\nend").unwrap(), "").bound().unwrap();
    assert!((-0.2501..=-0.25).contains(&bound), "{bound}");
}

#[test]
fn all_extreme_points_of_a_tiny_set_are_listed_and_cut() {
    // The boolean quadric relaxation of a 4-cycle has 16 whole and 8 half-integral vertices.
    let mut set = ConvexSet::unit_box(8);
    for (w, [x, y]) in (4..).zip([[0, 2], [0, 3], [1, 2], [1, 3]]) {
        for (constant, [a, b, c]) in [(0.0, [1.0, 0.0, -1.0]), (0.0, [0.0, 1.0, -1.0]), (1.0, [-1.0, -1.0, 1.0])] {
            let mut sum = Affine::constant(constant);
            [(x, a), (y, b), (w, c)].into_iter().for_each(|(column, a)| sum.add(column, a));
            set.require(sum);
        }
    }
    let all = vertices(&set, 1000).unwrap();
    let halves = all.iter().filter(|vertex| vertex[..4].iter().all(|x| (x - 0.5).abs() < 1e-9));
    assert!(vertices(&set, 23).is_none());
    let model = parse_lp(FOUR_PRODUCTS).unwrap();
    assert_eq!((all.len(), run(&model, "max_rounds=1").cuts.len()), (16 + halves.clone().count(), halves.count()));
    assert_eq!(run(&model, "max_rounds=1 max_vertices=0 near_optimal=0").cuts.len(), 1);
}

#[test]
fn a_model_with_hundreds_of_products_is_cut_on_sub_blocks() {
    let result = run(&general(3, 15, "centred", 0), "q=2 max_side=4 max_rounds=2 near_optimal=0");
    assert!(result.cuts.len() >= 10 && result.cuts.iter().all(|found| found.cut.terms.len() <= 60));
    assert!(result.bound().unwrap() > result.rounds[0].bound.value + 0.1);
}
