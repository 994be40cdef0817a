//! Section 3 on bilinear rows.

use bicut_basics::parameters::Settings;
use bicut_basics::random::Random;
use bicut_basics::status::Status;
use bicut_cut_loop::{Run, relax};
use bicut_formats::parse_lp;
use bicut_mccormick::McCormick;
use bicut_model::{Domain, Form, Model, SeparableRow};
use bicut_orthogonal::{Orthogonal, cuts};
use bicut_row_oracle::{Auditor, Verdict};
use bicut_separation::Cut;
use bicut_testkit::{Kind, assert_scale_invariant, assert_valid_on_every_kind, method, optimum_of_one_row, slack};

const FORMS: [&str; 3] = ["engine=conic", "engine=lp", "orthogonal_form=planes"];

fn drawn(n: i64, index: usize) -> Model {
    bicut_generator::find("bilinear-covering").unwrap().generate(&Settings::default().with("n", n), 1, index).unwrap()
}

fn cut_of(model: &Model, upper_bounds: bool) -> Cut {
    cuts(&SeparableRow::all(model, &Domain::open(model).unwrap(), Form::Open)[0], upper_bounds).remove(0)
}

fn bound(model: &Model, settings: &str) -> Option<f64> {
    relax(model, &method(Orthogonal, settings), &Run::default()).bound()
}

/// a, b′, c′, and the widths of x and y for each pair of a drawn model; and r′.
fn shifted(model: &Model) -> (Vec<[f64; 5]>, f64) {
    let (row, bounds) = (&model.rows()[0], |index: usize| model.variables()[index].bounds);
    let mut rest = row.bounds.lower;
    let pairs = row.expression.products.iter().enumerate().map(|(i, &(_, a))| {
        let (b, c, x, y) =
            (row.expression.linear[2 * i].1, row.expression.linear[2 * i + 1].1, bounds(2 * i), bounds(2 * i + 1));
        rest -= a * x.lower * y.lower + b * x.lower + c * y.lower;
        [a, b + a * y.lower, c + a * x.lower, x.upper - x.lower, y.upper - y.lower]
    });
    (pairs.collect(), rest)
}

fn in_box(model: &Model, shares: impl Iterator<Item = f64>) -> Vec<f64> {
    model
        .variables()
        .iter()
        .zip(shares)
        .map(|(variable, share)| variable.bounds.lower + share * variable.bounds.width())
        .collect()
}

/// The left-hand sides of (33), (36) and McCormick's (39) as printed, minus r′ and over r′.
fn printed(model: &Model, point: &[f64]) -> [f64; 3] {
    let ((pairs, r), mut sums) = (shifted(model), [-1.0; 3]);
    for (i, [a, b, c, u, v]) in pairs.into_iter().enumerate() {
        let [x, y] = [2 * i, 2 * i + 1].map(|index| point[index] - model.variables()[index].bounds.lower);
        let tau = (b * x + c * y + ((b * x + c * y).powi(2) + 4.0 * a * r * x * y).sqrt()) / 2.0;
        let envelope = ((a * v + b) * x + c * y).min(b * x + (a * u + c) * y);
        sums.iter_mut().zip([tau, tau.min(envelope), envelope]).for_each(|(sum, term)| *sum += term / r);
    }
    sums
}

#[test]
fn no_cut_removes_a_feasible_point_and_scaling_moves_no_bound() {
    for settings in FORMS.into_iter().chain(["upper_bounds=false"]) {
        let cuts = assert_valid_on_every_kind(&method(Orthogonal, settings), 25);
        assert!(
            [Kind::Covering, Kind::Mixed, Kind::Linear, Kind::Equality].iter().all(|&kind| !cuts.contains(&(kind, 0))),
            "{cuts:?}"
        );
    }
    assert_scale_invariant(&method(Orthogonal, "engine=conic"), 10);
}

#[test]
fn the_cuts_equal_the_printed_formulas_and_corollary_3_8_holds() {
    let mut random = Random::new(1, "points");
    for model in (0..100).map(|index| drawn(1 + index % 4, index as usize)) {
        let (hull, on_box) = (cut_of(&model, false), cut_of(&model, true));
        for _ in 0..50 {
            let point = in_box(&model, std::iter::repeat_with(|| random.unit().powi(3)));
            let [of_hull, of_box, mccormick] = printed(&model, &point);
            let close = |ours: f64, printed: f64| (ours - printed).abs() < 1e-8 * printed.abs().max(1.0);
            assert!(close(slack(&hull, &point), of_hull) && close(slack(&on_box, &point), of_box));
            assert!(slack(&on_box, &point) <= mccormick + 1e-8 * mccormick.abs().max(1.0));
        }
    }
}

#[test]
fn proposition_3_10_says_exactly_when_it_beats_mccormick() {
    let (mut random, mut seen) = (Random::new(1, "points"), [0; 2]);
    for model in (0..300).map(|index| drawn(2 + index % 6, index as usize)) {
        let ((pairs, r), cut) = (shifted(&model), cut_of(&model, true));
        let tops: Vec<f64> = pairs.iter().map(|[a, b, c, u, v]| a * u * v + b * u + c * v).collect();
        if let Some(i) = tops.iter().position(|&top| top > r) {
            // The proof's point.
            let point = in_box(&model, (0..).map(|index| if index / 2 == i { r / tops[i] } else { 0.0 }));
            assert!(printed(&model, &point)[2] > -1e-9 && slack(&cut, &point) < -1e-9);
        } else {
            for _ in 0..200 {
                let point = in_box(&model, std::iter::repeat_with(|| random.unit()));
                assert!((slack(&cut, &point) - printed(&model, &point)[2]).abs() < 1e-8);
            }
        }
        seen[usize::from(tops.iter().any(|&top| top > r))] += 1;
    }
    assert!(seen.iter().all(|&count| count >= 20), "{seen:?}");
}

#[test]
fn the_forms_agree_and_one_pair_is_solved_exactly() {
    for (n, index) in (0..45).map(|index| (1 + index as i64 % 3, index)) {
        let model = drawn(n, index);
        let (bounds, optimum) = (FORMS.map(|settings| bound(&model, settings)), optimum_of_one_row(&model));
        assert!(bounds.iter().all(|bound| bound.is_some() == optimum.is_some()));
        let Some(optimum) = optimum else { continue };
        let bounds = bounds.map(Option::unwrap);
        assert!(
            bounds.iter().all(|&bound| bound <= optimum && (bound - bounds[0]).abs() < 1e-4 * optimum),
            "{bounds:?}"
        );
        assert!(n > 1 || optimum - bounds[0] < 1e-4 * optimum);
    }
}

#[test]
fn example_3_9_has_the_bounds_5_and_10() {
    let model = parse_lp("min\n x + y\nst\n [ x*y ] >= 25\nbounds\n x <= 10\n y <= 10\nend").unwrap();
    assert!((relax(&model, &method(McCormick, ""), &Run::default()).bound().unwrap() - 5.0).abs() < 1e-9);
    for settings in FORMS {
        assert!((10.0 - 1e-4..=10.0).contains(&bound(&model, settings).unwrap()), "{settings}");
    }
}

#[test]
fn without_upper_bounds_it_is_the_hull() {
    // One pair alone is cheapest: (x + 2)(y + 1) ≥ 36 costs 9, against 2√34 and 34.
    let model = parse_lp("min\n x + y + u + v + z\nst\n x + 2 y + z + [ x*y + u*v ] >= 34\nend").unwrap();
    for settings in FORMS {
        let result = relax(&model, &method(Orthogonal, settings), &Run::default());
        assert!((result.bound().unwrap() - 9.0).abs() < 1e-3, "{settings}: {result:?}");
    }
    let packing = parse_lp("min\n x\nst\n [ x*y ] <= 1\nend").unwrap();
    assert_eq!(relax(&packing, &method(Orthogonal, ""), &Run::default()).status, Status::NotApplicable);
}

#[test]
fn the_audit_catches_a_cut_that_is_a_little_too_strong() {
    let model =
        parse_lp("min\n x\nst\n x + 2 y + [ 3 x*y + u*v ] >= 4\nbounds\n x<=2\n y<=2\n u<=1\n v<=1\nend").unwrap();
    let (domain, mut cut) = (Domain::of(&model).unwrap(), cut_of(&model, false));
    assert_eq!(Auditor::new(&model, &domain).audit(&cut), Verdict::Valid);
    cut.rhs += 1e-5;
    assert!(matches!(Auditor::new(&model, &domain).audit(&cut), Verdict::Invalid(by) if (by - 1e-5).abs() < 1e-6));
}
