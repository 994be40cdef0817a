use std::sync::Arc;

use bicut_basics::clock;
use bicut_relaxation::LinearRow;

use super::*;

#[test]
fn a_time_limit_in_a_later_attempt_keeps_the_bound_of_an_earlier_one() {
    // min x + y with x + 2y ≥ 4 and 2x + y ≥ 5 is 3. On so wide a box, rounding errors make every attempt look inaccurate.
    let bounds = Interval::new(-1e9, 1e9);
    let columns = [Column { cost: 1.0, bounds, needed_bounds: bounds }; 2];
    let row = |a, b, least| LinearRow::new(vec![(0, a), (1, b)], Interval::at_least(least));
    let mut active = ActiveRows::new(&columns, vec![Arc::new(row(1.0, 2.0, 4.0)), Arc::new(row(2.0, 1.0, 5.0))]);
    active.take_own_simplex(&columns);
    let objective = Objective { columns: &columns, constant: 0.0 };
    let until = |deadline| Limits { deadline, cutoff: f64::INFINITY };
    assert_eq!(active.run(objective, until(clock::never()), None), LpStatus::Optimal);

    // The first attempt needs no pivot, so it does not look at the clock.
    assert_eq!(active.solve(objective, until(Instant::now())).unwrap_err(), Stop::TimeLimit);
    let bound = active.interrupted_bound.unwrap();
    assert!(bound.certified && (2.99..3.0).contains(&bound.value), "{bound:?}");
    assert!(active.multipliers.iter().all(|multiplier| (multiplier - 1.0 / 3.0).abs() < 1e-9));
}
