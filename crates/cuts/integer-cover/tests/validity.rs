//! Propositions 2.11 and 2.13 against enumeration.

use std::collections::BTreeSet;

use bicut_basics::parameters::Settings;
use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_cut_loop::{Run, relax};
use bicut_formats::parse_lp;
use bicut_integer_cover::IntegerCover;
use bicut_model::{Domain, Model};
use bicut_separation::{Context, Cut, CutFamily};
use bicut_testkit::{Kind, assert_valid_on_every_kind, method, slack};

/// Σ a x y ≥ r without upper bounds, in the variables x0, y0, x1, y1, …
fn model(coefficients: &[f64], demand: f64, costs: &[f64], whole: &str) -> Model {
    let each = |text: &dyn Fn(usize) -> String| (0..coefficients.len()).map(text).collect::<String>();
    let cost = each(&|i| format!(" + {} x{i} + {} y{i}", costs[2 * i], costs[2 * i + 1]));
    let row = each(&|i| format!(" + {} x{i} * y{i}", coefficients[i]));
    let integers = each(&|i| whole.chars().map(|letter| format!(" {letter}{i}")).collect());
    parse_lp(&format!("min\n{cost}\nst\n [{row} ] >= {demand}\ngeneral\n{integers}\nend")).unwrap()
}

fn cuts_at_random_points(model: &Model, count: usize) -> Vec<Cut> {
    let mut separator = IntegerCover.prepare(model, &Domain::open(model).unwrap(), &Settings::default()).unwrap();
    let random = &mut Random::new(1, "points");
    let cuts = (0..count).flat_map(|_| {
        let point = model.lift(model.variables().iter().map(|_| 3.0 * random.unit().powi(4)).collect());
        separator.separate(&mut Context::new(&point, random))
    });
    cuts.collect()
}

#[test]
fn example_2_12_has_exactly_the_25_printed_inequalities() {
    let in_105ths = |cut: &Cut| -> Vec<[i64; 2]> {
        assert!((cut.rhs - 1.0).abs() < 1e-12);
        let exact = |slope: f64| {
            Some((105.0 * slope).round()).filter(|whole| (105.0 * slope - whole).abs() < 1e-12).unwrap() as i64
        };
        cut.terms.iter().map(|term| [term.pieces[0].x, term.pieces[0].y].map(exact)).collect()
    };
    let found: BTreeSet<_> =
        cuts_at_random_points(&model(&[1.0; 2], 10.0, &[1.0; 4], "xy"), 5000).iter().map(in_105ths).collect();
    let printed = [[0, 105], [35, 7], [15, 15], [7, 35], [105, 0]];
    assert_eq!(found, printed.iter().flat_map(|&first| printed.map(|second| vec![first, second])).collect());
}

#[test]
fn no_cut_removes_a_whole_point() {
    for (coefficients, demand) in
        [([1.0, 1.0, 1.0], 7.0), ([2.0, 2.0, 2.0], 23.0), ([0.1, 0.1, 0.1], 0.3), ([1.0, 2.5, 4.0], 17.0)]
    {
        let model = model(&coefficients, demand, &[1.0; 6], "xy");
        let points = (0..5usize.pow(6))
            .map(|code| (0..6).map(|digit| (code / 5usize.pow(digit) % 5) as f64).collect::<Vec<_>>());
        let feasible: Vec<_> = points.filter(|point| model.check(point.clone()).is_ok()).collect();
        let cuts = cuts_at_random_points(&model, 150);
        assert!(cuts.len() > 20 && cuts.iter().all(|cut| feasible.iter().all(|point| slack(cut, point) >= 0.0)));
    }
}

#[test]
fn without_upper_bounds_the_bound_is_the_optimum() {
    let random = &mut Random::new(1, "models");
    for whole in ["xy", "x", "y"].repeat(25) {
        let costs = [(); 6].map(|()| random.between(0.2, 2.0));
        let coefficients = [(); 3].map(|()| if whole == "xy" { 2.0 } else { random.between(0.5, 3.0) });
        let demand = random.between(1.0, 400.0);
        // Some optimum uses one pair alone.
        let alone = (0..3).flat_map(|i| (1..=400).map(move |k| (i, f64::from(k)))).map(|(i, k)| {
            let other = demand / coefficients[i] / k;
            let [x, y] = match whole {
                "xy" => [k, other.ceil()],
                "x" => [k, other],
                _ => [other, k],
            };
            costs[2 * i] * x + costs[2 * i + 1] * y
        });
        let optimum = alone.fold(f64::INFINITY, f64::min);
        let result = relax(&model(&coefficients, demand, &costs, whole), &method(IntegerCover, ""), &Run::default());
        assert!((result.bound().unwrap() - optimum).abs() < 1e-5 * optimum, "{whole}: {optimum} {result:?}");
    }
}

#[test]
fn other_terms_and_boxes_keep_the_cuts_valid() {
    let cuts = assert_valid_on_every_kind(&method(IntegerCover, ""), 200);
    assert!(!cuts.contains(&(Kind::Integer, 0)) && !cuts.contains(&(Kind::Binary, 0)), "{cuts:?}");
}

#[test]
fn it_needs_an_integer_factor() {
    let model = parse_lp("min\n x + y\nst\n [ x*y ] >= 2\nbounds\n x <= 5\n y <= 5\nend").unwrap();
    assert_eq!(relax(&model, &method(IntegerCover, ""), &Run::default()).status, Status::NotApplicable);
}
