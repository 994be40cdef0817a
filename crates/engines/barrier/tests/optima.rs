//! The barrier method on models whose optima are known.

use std::cell::Cell;

use bicut_barrier::{Barrier, Stationary};
use bicut_model::{Interval, Model};
use bicut_testkit::model;

fn bounds(model: &Model) -> Vec<Interval> {
    model.variables().iter().map(|variable| variable.bounds).collect()
}

fn descend(model: &Model, start: &[f64], bounds: &[Interval]) -> Stationary {
    Barrier::new(model, &|_| true).unwrap().run(start, bounds, 1e-8, &|_| true)
}

fn assert_near(found: &[f64], wanted: &[f64]) {
    assert!(found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-5), "{found:?}");
}

#[test]
fn it_reaches_a_circle_from_afar_and_gives_its_multiplier() {
    let circle = model("min\n x + y\nst\n x^2 + y^2 = 2\nbounds\n x free\n y free\nend");
    for start in [[-50.0, 3.0], [0.0, -0.1], [2.0, -7.0]] {
        let found = descend(&circle, &start, &bounds(&circle));
        assert_near(&found.values, &[-1.0, -1.0]);
        assert_near(&found.multipliers, &[0.5]);
    }
}

#[test]
fn it_leaves_a_saddle_for_a_corner() {
    let saddle = model("min\n x y\nbounds\n -1 <= x <= 2\n -1 <= y <= 2\nend");
    assert_near(&descend(&saddle, &[0.3, -0.2], &bounds(&saddle)).values, &[2.0, -1.0]);
}

#[test]
fn a_fixed_variable_stays_and_a_row_that_cannot_be_met_is_missed_least() {
    let cover = model("min\n x + y\nst\n x y >= 6\nbounds\n x <= 10\n y <= 10\nend");
    let mut barrier = Barrier::new(&cover, &|_| true).unwrap();
    for (x, y) in [(2.0, 3.0), (0.5, 10.0), (6.0, 1.0)] {
        let bounds = [Interval::point(x), Interval::new(0.0, 10.0)];
        assert_near(&barrier.run(&[x, 0.0], &bounds, 1e-8, &|_| true).values, &[x, y]);
    }
}

#[test]
fn a_chain_of_a_thousand_equations_takes_few_iterations_and_stops_when_told() {
    let rows: String = (0..1000).map(|i| format!(" x{} - x{i} + 0.001 x{i}^2 = 0\n", i + 1)).collect();
    let chain = model(&format!("min\n x0\nst\n{rows} x0 = 1\nend"));
    let (calls, start) = (Cell::new(0), vec![5.0; 1001]);
    let mut barrier = Barrier::new(&chain, &|_| true).unwrap();
    let mut run = |most: usize| {
        calls.set(0);
        barrier.run(&start, &bounds(&chain), 1e-8, &|_| calls.replace(calls.get() + 1) < most).values
    };
    let last = (0..1000).fold(1.0, |x: f64, _| x - 0.001 * x * x);
    assert!((run(100)[1000] - last).abs() < 1e-5);
    assert!((run(2)[1000] - last).abs() > 1e-2);
}
