//! Ctrl-C during a solve. The flag is the whole process's, so this test is alone in its binary.

use std::sync::atomic::Ordering;
use std::time::Duration;

use bicut_basics::clock;
use bicut_basics::random::Random;
use bicut_lp::{LpStatus, ScaledLp};
use bicut_model::Interval;
use bicut_relaxation::{Column, LinearRow};

/// Undisturbed, HiGHS takes many seconds to solve this dense LP.
#[test]
fn ctrl_c_stops_a_running_lp() {
    let (mut random, size) = (Random::new(1, "dense"), 1500);
    let column = |cost| Column { cost, bounds: Interval::new(-1.0, 1.0), needed_bounds: Interval::ALL };
    let columns = Vec::from_iter((0..size).map(|_| column(random.between(-1.0, 1.0))));
    let rows = Vec::from_iter((0..size).map(|_| {
        let entries = (0..size).map(|column| (column, random.between(-1.0, 1.0))).collect();
        LinearRow::new(entries, Interval::new(-1.0, 1.0))
    }));
    let mut lp = ScaledLp::new(&columns);
    lp.add_rows(&rows);
    std::thread::spawn(|| {
        std::thread::sleep(Duration::from_millis(100));
        clock::INTERRUPTED.store(true, Ordering::Relaxed);
    });
    assert_eq!(lp.solve(clock::never()), LpStatus::TimeLimit);
}
