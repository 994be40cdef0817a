//! Rounding against exact integer arithmetic, and the validation of settings.

use bicut_basics::parameters::{Admits, Parameter, Settings};
use bicut_basics::random::Random;
use bicut_basics::rounding::*;

#[test]
fn directed_rounding_brackets_the_exact_result_within_one_step() {
    let mut random = Random::new(1, "rounding");
    for _ in 0..10_000 {
        let mut draw = || (random.between(-1.0, 1.0) * 2f64.powi(random.below(60) as i32)).round();
        let (a, b) = (draw(), draw());
        let brackets = |down: f64, up: f64, exact: i128| {
            assert!(down as i128 <= exact && exact <= up as i128 && up <= down.next_up(), "{a} {b}");
        };
        brackets(add_down(a, b), add_up(a, b), a as i128 + b as i128);
        brackets(mul_down(a, b), mul_up(a, b), a as i128 * b as i128);
        if b > 0.0 {
            assert!(div_down(a, b).mul_add(b, -a) <= 0.0 && div_up(a, b).mul_add(b, -a) >= 0.0);
        }
    }
}

#[test]
fn exact_operations_and_infinite_ends_stay_exact() {
    assert_eq!(Interval::UNIT.times(Interval::new(-2.0, 3.0)), Interval::new(-2.0, 3.0));
    assert_eq!(Interval::at_least(0.0).times(Interval::UNIT), Interval::at_least(0.0));
    assert_eq!(Interval::ALL.scaled(0.0), Interval::point(0.0));
    assert_eq!(mul_down(1e300, 1e300), f64::MAX);
}

#[test]
fn settings_are_completed_and_refused_with_the_cure() {
    let parameters = [Parameter::new("density", 0.5, Admits::Positive(1.0), "")];
    let resolve = |name, value: f64| Settings::default().with(name, value).resolve(&parameters);
    assert_eq!(Settings::default().resolve(&parameters).unwrap().real("density"), 0.5);
    assert!(resolve("density", 0.0).unwrap_err().contains("(0, 1]"));
    assert!(resolve("density", f64::NAN).is_err());
    assert!(resolve("densty", 0.1).unwrap_err().contains("the nearest is `density`"));
}
