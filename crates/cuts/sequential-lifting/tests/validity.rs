//! Theorem 1, its examples, and feasible points.

use bicut_formats::parse_lp;
use bicut_model::{Domain, Form, SeparableRow};
use bicut_sequential_lifting::{BipartiteRow, Lifting, Refusal, SequentialLifting};
use bicut_testkit::{Kind, assert_valid_on_every_kind, method};

const TOLERANCE: f64 = 1e-7;

/// A row in a, b and c on the unit box.
fn row(text: &str) -> Result<BipartiteRow, Refusal> {
    let model = parse_lp(&format!("min\n a + b + c\nst\n {text}\nbounds\n a <= 1\n b <= 1\n c <= 1\nend")).unwrap();
    BipartiteRow::new(&SeparableRow::all(&model, &Domain::of(&model).unwrap(), Form::Paired)[0])
}

#[test]
fn example_1_gives_2_from_the_safe_side() {
    let (row, seed) = (row("[ a*b + 2 a*c ] >= 1").unwrap(), |z: &[f64]| (z[0] * z[1]).sqrt());
    let mut lifting = Lifting::new(&row, &[None, None, Some(0.0)], seed, Some(1.0), TOLERANCE).unwrap();
    assert!((2.0..=2.0 + 1.01 * TOLERANCE).contains(&lifting.lift(2).unwrap()));
    assert!((1.0 - TOLERANCE..=1.0).contains(&lifting.rhs()));
    assert_eq!(lifting.lift(2), Err(Refusal::WrongFixing));
    let refusal = |fixed: &[Option<f64>], rhs| Lifting::new(&row, fixed, seed, Some(rhs), TOLERANCE).err();
    assert!(matches!(refusal(&[None, None, Some(1.0)], 1.0), Some(Refusal::InvalidSeed(_))));
    assert_eq!(refusal(&[Some(0.0), None, None], 0.0), Some(Refusal::EmptyRestriction));
}

#[test]
fn a_supremum_that_is_only_a_limit_is_approached_and_the_inequality_stays_valid() {
    let row = row("c + [ a*b ] >= 1.5").unwrap();
    let mut lifting = Lifting::new(&row, &[None, None, Some(1.0)], |z: &[f64]| z[0] + z[1], None, TOLERANCE).unwrap();
    // a + b ≥ 2 √(3/2 − c) is concave in c, so the secant to c = 1/2 is the best line through c = 1.
    assert!((lifting.lift(2).unwrap() - (4.0 - 8f64.sqrt())).abs() < 1e-5);
    let row = self::row("[ a*c ] >= 0.25").unwrap();
    let mut lifting = Lifting::new(&row, &[None, Some(1.0)], |z: &[f64]| z[0], Some(0.25), TOLERANCE).unwrap();
    // a ≥ 1 / (4c) is convex, so only its tangent at c = 1 will do.
    assert!((lifting.lift(1).unwrap() - 0.25).abs() < 1e-3);
    assert!(
        (2500..=10_000).map(|step| f64::from(step) / 1e4).all(|c| lifting.left_side(&[0.25 / c, c]) >= lifting.rhs())
    );
}

#[test]
fn examples_2_and_3_are_refused_with_the_reason() {
    assert_eq!(row("b + [ - a^2 - b^2 ] >= 0").err(), Some(Refusal::NotBipartite));
    assert_eq!(row("[ a*b + b*c + a*c ] >= 1").err(), Some(Refusal::NotBipartite));
    // (a − 1/4)(b − 1/2) ≥ c/4 + 1/8.
    let row = row("- 0.5 a - 0.25 b - 0.25 c + [ a*b ] >= 0").unwrap();
    let mut lifting = Lifting::new(&row, &[None, None, Some(0.5)], |z: &[f64]| z[0], Some(0.75), TOLERANCE).unwrap();
    let refusal = lifting.lift(2).unwrap_err();
    assert!(refusal == Refusal::NotAtBound(0.5) && refusal.to_string().contains("not at a bound"));
}

#[test]
fn no_cut_removes_a_feasible_point() {
    let cuts = assert_valid_on_every_kind(&method(SequentialLifting, "max_variables=7"), 25);
    assert!(
        [Kind::Covering, Kind::Mixed, Kind::OneTerm, Kind::Equality].iter().all(|&kind| !cuts.contains(&(kind, 0))),
        "{cuts:?}"
    );
}
