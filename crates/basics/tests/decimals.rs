//! Arithmetic on the decimals that doubles stand for, against integer arithmetic.

use bicut_basics::compensated::{self, Compensated};
use bicut_basics::decimal::{DATA_ERROR, enclosure, exact_product, exact_quotient, exact_sum, is_exact};
use bicut_basics::random::Random;

fn parsed(digits: i64, exponent: i32) -> f64 {
    format!("{digits}e{exponent}").parse().unwrap()
}

#[test]
fn only_a_short_binary_fraction_is_exact() {
    assert!([0.0, 3.0, -0.375, 1e14, 1024.5, f64::INFINITY].into_iter().all(is_exact));
    assert!(![0.1, 0.3, 1e-9, 1e9 + 0.1, 1.0 + f64::EPSILON, 1.0 / 3.0].into_iter().any(is_exact));
    assert!(enclosure(0.3).lower < 0.3 && 0.3 < enclosure(0.3).upper);
}

#[test]
fn sums_products_and_quotients_of_short_decimals_are_those_of_their_digits() {
    let mut random = Random::new(1, "decimals");
    for _ in 0..20_000 {
        let [a, b] = [(); 2].map(|()| random.below(1_999_999) as i64 - 999_999).map(|digits| digits | 1);
        let (exponent, shift) = (random.below(40) as i32 - 35, random.below(4) as u32);
        let (first, second) = (parsed(a, exponent), parsed(b, exponent + shift as i32));
        let (sum, product) = (parsed(a + b * 10i64.pow(shift), exponent), parsed(a * b, 2 * exponent + shift as i32));
        assert_eq!(exact_sum(first, second), Some(sum), "{first} + {second}");
        assert_eq!(exact_product(first, second), Some(product), "{first} · {second}");
        assert_eq!(exact_quotient(product, first), Some(second), "{product} / {first}");
        assert_eq!(compensated::sum([first, second, -sum]), 0.0, "{first} + {second}");
        assert!((compensated::sum([sum, -second]) - first).abs() <= 1.5 * DATA_ERROR * first.abs(), "{sum} − {second}");
    }
}

#[test]
fn a_result_that_no_double_tells_is_refused() {
    assert_eq!(exact_quotient(0.7, 3.0), None);
    assert_eq!(exact_sum(1e10, 1e-10), None);
    assert_eq!(exact_product(0.123456789, 0.123456789), None);
    assert_eq!(exact_sum(1.0 / 3.0, 1.0), None);
    assert_eq!(exact_product(1.0 / 3.0, -2.0), Some(-2.0 / 3.0));
}

#[test]
fn a_files_numbers_add_up_as_their_decimals_do() {
    assert_eq!(compensated::sum([0.1, 0.2]), 0.3);
    assert_eq!(compensated::sum([0.1 + 0.2]), 0.1 + 0.2);
    assert_eq!(compensated::sum([1000.8, -1000.7]), 0.1);
    let [tenth, three] = [0.1, 3.0].map(Compensated::from);
    assert_eq!((tenth * tenth + Compensated::from(-0.01)).value(), 0.0);
    assert_eq!((tenth / three * three + Compensated::from(-0.1)).value(), 0.0);
}
